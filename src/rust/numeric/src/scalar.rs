//! Functions of plain numbers.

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
