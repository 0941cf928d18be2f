//! Each operation of each instruction set, against the same operation on single numbers.

use std::array::from_fn;

use super::{vectorise, Doubles, Isa, Lanes, Level, Singles, Window, WINDOW};

/// Odd sixteenths of either sign. Their sums and products are exact, whether fused or not.
fn sixteenths(seed: usize, lane: usize) -> f32 {
    ((seed * 37 + lane * (seed + 11)) % 101) as f32 / 8.0 - 99.0 / 16.0
}

fn doubles<I: Isa>(values: &[Lanes; 3]) -> [Lanes; 13] {
    let [a, b, c] = values.each_ref().map(I::D::load);
    let nan = I::D::splat(f64::NAN);
    [
        a + b,
        a - b,
        a * b,
        a / b,
        a.mul_add(b, c),
        a.min(b),
        a.max(b),
        nan.min(b),
        nan.max(b),
        a.if_less(b, c, a),
        a.mask_bits(u64::MAX >> 1, 5),
        (a / b).bits_to_exponent(),
        a.exponent_to_bits(),
    ]
    .map(Doubles::to_array)
}
vectorise!(fn run_doubles = doubles(values: &[Lanes; 3]) -> [Lanes; 13]);

#[test]
fn doubles_act_lane_by_lane() {
    for level in Level::available() {
        for seed in 0..100 {
            let values: [Lanes; 3] = from_fn(|v| from_fn(|k| sixteenths(seed + 7 * v, k).into()));
            let got = run_doubles(level, &values);
            for k in 0..values[0].len() {
                let [a, b, c] = values.map(|lanes| lanes[k]);
                let want = [
                    a + b,
                    a - b,
                    a * b,
                    a / b,
                    a * b + c,
                    a.min(b),
                    a.max(b),
                    b,
                    b,
                    if a < b { c } else { a },
                    f64::from_bits(a.abs().to_bits() | 5),
                    f64::from_bits((a / b).to_bits() << 52),
                    f64::from_bits(a.to_bits() >> 52),
                ];
                assert_eq!(
                    got.map(|lanes| lanes[k].to_bits()),
                    want.map(f64::to_bits),
                    "{level:?}"
                );
            }
        }
    }
}

fn singles<I: Isa>(values: &[Window; 3]) -> [Window; 13] {
    let [a, b, c] = values.each_ref().map(I::S::load);
    [
        a + b,
        a - b,
        a * b,
        a / b,
        a.mul_add(b, c),
        a.max(b),
        I::S::splat(f32::NAN).max(b),
        a.mask_bits(u32::MAX >> 1, 5),
        (a / b).bits_to_exponent(),
        a.exponent_to_bits(),
        a.reversed(),
        I::S::splat(a.largest()),
        I::S::splat(a.sum()),
    ]
    .map(Singles::to_array)
}
vectorise!(fn run_singles = singles(values: &[Window; 3]) -> [Window; 13]);

#[test]
fn singles_act_lane_by_lane() {
    for level in Level::available() {
        for seed in 0..100 {
            let values: [Window; 3] = from_fn(|v| from_fn(|k| sixteenths(seed + 7 * v, k)));
            let got = run_singles(level, &values);
            for k in 0..WINDOW {
                let [a, b, c] = values.map(|lanes| lanes[k]);
                let want = [
                    a + b,
                    a - b,
                    a * b,
                    a / b,
                    a * b + c,
                    a.max(b),
                    b,
                    f32::from_bits(a.abs().to_bits() | 5),
                    f32::from_bits((a / b).to_bits() << 23),
                    f32::from_bits(a.to_bits() >> 23),
                    values[0][WINDOW - 1 - k],
                    values[0].into_iter().fold(f32::MIN, f32::max),
                    values[0].iter().sum(),
                ];
                assert_eq!(
                    got.map(|lanes| lanes[k].to_bits()),
                    want.map(f32::to_bits),
                    "{level:?}"
                );
            }
        }
    }
}
