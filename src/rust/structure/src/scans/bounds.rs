//! The correction for the bounds of a frequency.
//!
//! Frequencies stop at 0 and 1, so shared drift moves a score less and less as it nears the steepest
//! cline there is, above all once populations are fixed. Such a score is stretched to make up for that.

use numeric::linalg::DMatrix;
use numeric::normal::{abs, sqrt};
use numeric::simd::math::{exp, ln};
use numeric::simd::Doubles;

use crate::fit::neutral::Neutral;

pub struct Bounds {
    /// The share of each score's variance that comes from drift that populations have in common.
    shared: Vec<f64>,
    /// The standardised covariance with the variable of an allele that is fixed either side of their median.
    steepest: f64,
    /// The most of that which an allele is taken to reach.
    cap: f64,
}

impl Bounds {
    /// For the scores along a variable's `values` that have the columns of `weights` on the populations.
    pub fn new(neutral: &Neutral, values: &[f64], weights: &DMatrix<f64>) -> Self {
        let unshared =
            weights.map(|weight| weight * weight).tr_mul(&neutral.covariance().variances());
        let precisions: Vec<f64> = neutral
            .fst
            .iter()
            .zip(&neutral.axes().noise)
            .map(|(fst, noise)| 1.0 / (fst + noise))
            .collect();
        let distance = |from: &f64| {
            values.iter().zip(&precisions).map(|(x, weight)| weight * (x - from).abs()).sum::<f64>()
        };
        let least = values.iter().map(distance).fold(f64::MAX, f64::min).max(1e-12);
        Self {
            shared: unshared.iter().map(|own| (1.0 - own).max(0.0)).collect(),
            steepest: least / precisions.iter().sum::<f64>(),
            // A correlation over so few independent axes is only known to within the rest.
            cap: 1.0 - neutral.covariance().independent_axes().sqrt().recip(),
        }
    }

    /// The factor for score `k` of alleles with this `covariance` with the variable, `p (1 - p)` and share
    /// of `fixed` samples.
    #[inline(always)]
    pub fn stretch<D: Doubles>(&self, k: usize, covariance: D, spread: D, fixed: D) -> D {
        let steepness =
            abs(covariance / (sqrt(spread) * D::splat(self.steepest))).min(D::splat(self.cap));
        let near = D::splat(self.shared[k]) * steepness * steepness;
        exp(D::splat(-0.25) * (D::splat(1.0) + fixed) * ln(D::splat(1.0) - near))
    }
}
