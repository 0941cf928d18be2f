//! Functions of plain numbers.

use statrs::function::erf::{erfc, erfc_inv};

/// The standard normal's density at 0.
pub const PEAK_DENSITY: f64 = 0.398_942_280_401_432_7;
/// Tail probabilities stop here, at a score of 37.
pub const LEAST_TAIL: f64 = 1e-300;
/// The log of the square root of 2 pi.
pub const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

#[inline]
pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// ln(sum(exp(terms))), where terms may be minus infinity.
#[inline]
pub fn ln_sum_exp(terms: &[f64]) -> f64 {
    let peak = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    match peak.is_finite() {
        true => peak + terms.iter().map(|term| (term - peak).exp()).sum::<f64>().ln(),
        false => peak,
    }
}

/// The chance that a standard normal exceeds `z`.
#[inline]
pub fn tail(z: f64) -> f64 {
    0.5 * erfc(z * std::f64::consts::FRAC_1_SQRT_2)
}

/// The score that a standard normal exceeds with chance `tail`.
#[inline]
pub fn score_of(tail: f64) -> f64 {
    std::f64::consts::SQRT_2 * erfc_inv(2.0 * tail.clamp(LEAST_TAIL, 1.0 - 1e-16))
}

/// The standard normal's density.
#[inline]
pub fn density(z: f64) -> f64 {
    (-0.5 * z * z).exp() * PEAK_DENSITY
}

/// Replaces logs by numbers in the same proportions that add up to 1.
pub fn normalise(logs: &mut [f64]) {
    let peak = logs.iter().copied().fold(f64::MIN, f64::max);
    // What is lost below this could not move a tail probability of 1e-300.
    logs.iter_mut().for_each(|ln| *ln = if *ln > peak - 700.0 { (*ln - peak).exp() } else { 0.0 });
    let total: f64 = logs.iter().sum();
    logs.iter_mut().for_each(|share| *share /= total);
}
