//! The normal distribution, on vectors.

use crate::simd::math::{exp, ln, polynomial};
use crate::simd::Doubles;

use crate::lanes::Line;
use crate::scalar::{LEAST_TAIL, PEAK_DENSITY};

/// A least-squares polynomial in `2 t - 1` for `tail(z) exp(z^2 / 2) / t`, where `t = 4 / (4 + z)` and z is
/// from 0 to 40. The highest power comes first.
const SCALED_TAIL: [f64; 16] = [
    -1.14173033837829e-07,
    -4.47430396059231e-08,
    1.24944678912094e-06,
    7.55106577077609e-08,
    -8.58771076613793e-06,
    -4.19908744727179e-07,
    5.76779618628823e-05,
    3.33166274374580e-05,
    -4.07678786881961e-04,
    -8.69919135885112e-04,
    1.88504360226539e-03,
    1.50991432955257e-02,
    4.66304647162617e-02,
    9.67843502040839e-02,
    1.51974160488962e-01,
    1.88821282603803e-01,
];

#[inline(always)]
pub fn abs<D: Doubles>(x: D) -> D {
    x.mask_bits(u64::MAX >> 1, 0)
}

#[inline(always)]
pub fn sqrt<D: Doubles>(x: D) -> D {
    let mut lanes = x.to_array();
    for lane in &mut lanes {
        *lane = lane.sqrt();
    }
    D::load(&lanes)
}

#[inline(always)]
fn scaled_tail<D: Doubles>(z: D) -> D {
    let t = D::splat(4.0) / (D::splat(4.0) + z);
    t * polynomial(&SCALED_TAIL, t.mul_add(D::splat(2.0), D::splat(-1.0)))
}

/// The chance that a standard normal exceeds `z`, to ten digits down to [`LEAST_TAIL`].
#[inline(always)]
pub fn tail<D: Doubles>(z: D) -> D {
    let beyond = scaled_tail(abs(z).min(D::splat(40.0))) * exp(D::splat(-0.5) * z * z);
    z.if_less(D::splat(0.0), D::splat(1.0) - beyond, beyond)
}

/// The score that a standard normal exceeds with chance `tail`.
#[inline(always)]
pub fn score_of<D: Doubles>(tail: D) -> D {
    let (zero, half, one) = (D::splat(0.0), D::splat(0.5), D::splat(1.0));
    let ln_tail =
        ln(tail.max(D::splat(LEAST_TAIL)).min((one - tail).max(D::splat(f64::EPSILON / 2.0))));
    // Abramowitz and Stegun's 26.2.23 is within 5e-4, and a step of Halley's method cubes that.
    let t = sqrt(D::splat(-2.0) * ln_tail);
    let above = polynomial(&[0.0, 0.010_328, 0.802_853, 2.515_517], t);
    let z = (t - above / polynomial(&[0.001_308, 0.189_269, 1.432_788, 1.0], t)).max(zero);
    let scaled = scaled_tail(z);
    let step = (ln(scaled) - half * z * z - ln_tail) * scaled * D::splat(1.0 / PEAK_DENSITY);
    let z = z + step / (one + half * step * (D::splat(PEAK_DENSITY) / scaled - z));
    half.if_less(tail, zero - z, z)
}

/// Replaces each allele's logs by numbers in the same proportions that add up to 1.
#[inline(always)]
pub fn normalise<D: Doubles>(logs: &mut [Line]) {
    let (mut peak, mut total) = (D::splat(f64::MIN), D::splat(0.0));
    for line in logs.iter() {
        peak = peak.max(line.get());
    }
    for line in logs.iter_mut() {
        // What is lost below this could not move a tail probability of 1e-300.
        let gap = line.get::<D>() - peak;
        let share = D::splat(-700.0).if_less(gap, exp(gap), D::splat(0.0));
        (*line, total) = (Line::of(share), total + share);
    }
    let scale = D::splat(1.0) / total;
    for line in logs {
        *line = Line::of(line.get::<D>() * scale);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scalar;
    use crate::simd::{vectorise, Isa, Level};

    fn kernel<I: Isa>(z: f64, chance: f64) -> [f64; 2] {
        [tail(I::D::splat(z)), score_of(I::D::splat(chance))].map(|vector| vector.to_array()[0])
    }
    vectorise!(fn run = kernel(z: f64, chance: f64) -> [f64; 2]);

    #[test]
    fn functions_match_those_of_statrs() {
        for level in Level::available() {
            for z in (-500..3700).map(|step| f64::from(step) * 0.01) {
                let chance = scalar::tail(z);
                let [tail, score] = run(level, z, chance);
                assert!((tail / chance - 1.0).abs() < 1e-9, "{z} {tail} {chance}");
                assert!((score - scalar::score_of(chance)).abs() < 1e-9, "{z} {score}");
            }
            assert!((run(level, 99.0, 0.0)[1] - scalar::score_of(0.0)).abs() < 1e-9);
        }
    }
}
