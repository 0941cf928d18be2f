//! Exponentials, logarithms and the gamma function of vectors.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use super::{Doubles, Singles};
use crate::scalar::LN_SQRT_TAU;

const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// The exponential, with the argument held within ±700.
#[inline(always)]
pub fn exp<D: Doubles>(x: D) -> D {
    // ln 2 in two parts, the first short enough that its multiples are exact.
    const LN_2_HIGH: f64 = 0.693_145_751_953_125;
    const LN_2_LOW: f64 = 1.428_606_820_309_417_3e-6;
    let x = x.max(D::splat(-700.0)).min(D::splat(700.0));
    // Adding 2^52 rounds to a whole number, and leaves the biased exponent in the low bits.
    let bias = D::splat(TWO_TO_52 + 1023.0);
    let biased = x.mul_add(D::splat(LOG2_E), bias);
    let whole = biased - bias;
    let r = whole.mul_add(D::splat(-LN_2_LOW), whole.mul_add(D::splat(-LN_2_HIGH), x));
    // The Taylor series' even and odd terms, as two chains that run side by side.
    let square = r * r;
    let mut even = D::splat(1.0 / 3_628_800.0);
    let mut odd = D::splat(1.0 / 39_916_800.0);
    for (e, o) in [(40_320.0, 362_880.0), (720.0, 5_040.0), (24.0, 120.0), (2.0, 6.0), (1.0, 1.0)] {
        even = even.mul_add(square, D::splat(1.0 / e));
        odd = odd.mul_add(square, D::splat(1.0 / o));
    }
    odd.mul_add(r, even) * biased.bits_to_exponent()
}

/// A positive normal number's mantissa, in [1, 2), and its binary exponent.
#[inline(always)]
pub fn split<D: Doubles>(x: D) -> (D, D) {
    let mantissa = x.mask_bits((1 << 52) - 1, 1f64.to_bits());
    let biased = x.exponent_to_bits().mask_bits(u64::MAX, TWO_TO_52.to_bits());
    (mantissa, biased - D::splat(TWO_TO_52 + 1023.0))
}

/// The logarithm of a positive normal number.
#[inline(always)]
pub fn ln<D: Doubles>(x: D) -> D {
    let one = D::splat(1.0);
    let (mantissa, exponent) = split(x);
    let exponent = mantissa.if_less(D::splat(SQRT_2), exponent, exponent + one);
    let mantissa = mantissa.if_less(D::splat(SQRT_2), mantissa, mantissa * D::splat(0.5));
    // ln m = 2 atanh(s), and |s| < 0.172.
    let s = (mantissa - one) / (mantissa + one);
    let square = s * s;
    let mut series = D::splat(2.0 / 17.0);
    for power in [15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series.mul_add(square, D::splat(2.0 / power));
    }
    exponent.mul_add(D::splat(LN_2), s * series)
}

/// ln(1 + x), accurate for tiny x.
#[inline(always)]
pub fn ln_1p<D: Doubles>(x: D) -> D {
    let one = D::splat(1.0);
    let sum = one + x;
    ln(sum) + (x - (sum - one)) / sum
}

/// The polynomial with an even number of `coefficients`, as two chains that run side by side.
#[inline(always)]
pub fn polynomial<D: Doubles, const N: usize>(coefficients: &[f64; N], x: D) -> D {
    let (square, mut odd, mut even) = (x * x, D::splat(coefficients[0]), D::splat(coefficients[1]));
    for k in 1..N / 2 {
        odd = odd.mul_add(square, D::splat(coefficients[2 * k]));
        even = even.mul_add(square, D::splat(coefficients[2 * k + 1]));
    }
    odd.mul_add(x, even)
}

/// The log of the gamma function from 1 up, by Stirling's series at `x + 8`.
#[inline(always)]
pub fn ln_gamma<D: Doubles>(x: D) -> D {
    const SERIES: [f64; 6] =
        [-691.0 / 360_360.0, 1.0 / 1188.0, -1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0];
    // x (x + 1) ... (x + 7), with its factors paired from the ends.
    let pair = x * (x + D::splat(7.0));
    let rising =
        pair * (pair + D::splat(6.0)) * ((pair + D::splat(10.0)) * (pair + D::splat(12.0)));
    let x = x + D::splat(8.0);
    let inverse = D::splat(1.0) / x;
    let series = inverse.mul_add(polynomial(&SERIES, inverse * inverse), D::splat(LN_SQRT_TAU));
    (x - D::splat(0.5)) * ln(x) - x + series - ln(rising)
}

/// The exponential of singles up to 80. Those under -60 count as -60, which keeps later products
/// clear of subnormal numbers and their slow arithmetic.
#[inline(always)]
pub fn exp_singles<S: Singles>(x: S) -> S {
    let x = x.max(S::splat(-60.0));
    let bias = S::splat((1u32 << 23) as f32 + 127.0);
    let biased = x.mul_add(S::splat(LOG2_E as f32), bias);
    let r = (biased - bias).mul_add(S::splat(-LN_2 as f32), x);
    let mut series = S::splat(1.0 / 720.0);
    for factorial in [120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
        series = series.mul_add(r, S::splat(1.0 / factorial));
    }
    series * biased.bits_to_exponent()
}

/// The logarithm of positive normal singles. Its error is that of rounding the result, or 1e-7.
#[inline(always)]
pub fn ln_singles<S: Singles>(x: S) -> S {
    const TWO_TO_23: f32 = (1u32 << 23) as f32;
    // The power of two nearest to x, and what it leaves: a number from sqrt(1/2) to sqrt(2).
    let power = (x * S::splat(SQRT_2 as f32)).mask_bits(0xff << 23, 0);
    let biased = power.exponent_to_bits().mask_bits(u32::MAX, TWO_TO_23.to_bits());
    let s = (x - power) / (x + power);
    let square = s * s;
    let mut series = S::splat(2.0 / 7.0);
    for power in [5.0, 3.0, 1.0] {
        series = series.mul_add(square, S::splat(2.0 / power));
    }
    (biased - S::splat(TWO_TO_23 + 127.0)).mul_add(S::splat(LN_2 as f32), s * series)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{vectorise, Isa, Lanes, Level, Window};
    use std::array::from_fn;

    fn doubles<I: Isa>(x: &Lanes) -> [Lanes; 4] {
        let x = I::D::load(x);
        [exp(x), exp(I::D::splat(0.0) - x), ln(x), ln_1p(x)].map(Doubles::to_array)
    }
    vectorise!(fn run_doubles = doubles(x: &Lanes) -> [Lanes; 4]);

    fn singles<I: Isa>(x: &Window) -> (Window, f32, f32) {
        let x = I::S::load(x);
        (exp_singles(x).to_array(), x.largest(), x.sum())
    }
    vectorise!(fn run_singles = singles(x: &Window) -> (Window, f32, f32));

    fn logs<I: Isa>(x: &Window) -> Window {
        ln_singles(I::S::load(x)).to_array()
    }
    vectorise!(fn run_logs = logs(x: &Window) -> Window);

    #[test]
    fn logs_of_singles_match_the_standard_library() {
        for level in Level::available() {
            for step in -800..800 {
                let x: Window = from_fn(|k| (step as f32 * 0.1 + k as f32 * 0.007).exp());
                for (x, got) in x.iter().zip(run_logs(level, &x)) {
                    let want = f64::from(*x).ln();
                    assert!((f64::from(got) - want).abs() < 1.2e-7 * (1.0 + want.abs()), "{x}");
                }
            }
        }
    }

    fn gammas<I: Isa>(x: f64) -> f64 {
        ln_gamma(I::D::splat(x)).to_array()[0]
    }
    vectorise!(fn run_gammas = gammas(x: f64) -> f64);

    #[test]
    fn ln_gamma_matches_that_of_statrs() {
        for level in Level::available() {
            for x in (0..3700).map(|step| 1.0 + f64::from(step * step) * 1e-4) {
                let want = statrs::function::gamma::ln_gamma(x);
                assert!((run_gammas(level, x) - want).abs() < 1e-12 * (1.0 + want.abs()), "{x}");
            }
        }
    }

    #[test]
    fn doubles_match_the_standard_library() {
        for level in Level::available() {
            for step in -4000..4000 {
                let x: Lanes = from_fn(|k| (step as f64 * 0.17 + k as f64 * 0.021).exp());
                let [up, down, log, log_1p] = run_doubles(level, &x);
                for k in 0..x.len() {
                    let held = x[k].min(700.0);
                    let got = [up[k], down[k], log[k], log_1p[k]];
                    let want = [held.exp(), (-held).exp(), x[k].ln(), x[k].ln_1p()];
                    for (got, want) in got.iter().zip(want) {
                        assert!((got - want).abs() <= 2e-14 * want.abs(), "{level:?} {}", x[k]);
                    }
                }
            }
        }
    }

    #[test]
    fn singles_match_the_standard_library() {
        for level in Level::available() {
            for step in -600..600 {
                let x: Window =
                    from_fn(|k| step as f32 * 0.1 + ((k as i32 * 7 + step) & 15) as f32);
                let (powers, largest, sum) = run_singles(level, &x);
                assert!(x.iter().zip(powers).all(|(x, got)| (got / x.exp() - 1.0).abs() < 5e-6));
                assert_eq!(largest, x.iter().copied().fold(f32::MIN, f32::max));
                assert!((sum - x.iter().sum::<f32>()).abs() < 1e-3);
            }
        }
    }
}
