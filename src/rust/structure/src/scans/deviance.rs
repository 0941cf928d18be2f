//! The heavy tail of a sum of squares of linear scores.
//!
//! Drift and sampling make a rare allele common in a few relatives far more often than a normal
//! distribution would. How seldom they do is told by the deviance, and not by the square.

use numeric::lanes::{group_of, level, LaneMatrix};
use numeric::normal::sqrt;
use numeric::simd::math::ln;
use numeric::simd::{vectorise, Doubles, Isa};

/// Frequencies stay this far from 0 and 1.
const EDGE: f64 = 1e-9;

/// Each allele's deviance as a share of its sum of squares, from its `scores` and its mean frequency.
pub fn deviance_shares(scores: &LaneMatrix, means: &[f64]) -> Vec<f64> {
    shares(level(), scores, means)
}

#[inline(always)]
fn shares_kernel<I: Isa>(scores: &LaneMatrix, means: &[f64]) -> Vec<f64> {
    let (splat, one, mut shares) = (I::D::splat, I::D::splat(1.0), Vec::new());
    for group in 0..scores.groups() {
        let mean: I::D = group_of(means, group);
        let variance = mean * (one - mean);
        let (root, unit) = (sqrt(variance), splat(0.5) / variance);
        let (ln_mean, ln_rest) = (ln(mean), ln(one - mean));
        let (mut deviance, mut squares) = (splat(0.0), splat(0.0));
        for score in scores.group(group) {
            let own =
                score.get::<I::D>().mul_add(root, mean).max(splat(EDGE)).min(splat(1.0 - EDGE));
            let (up, down) = (ln(own) - ln_mean, ln(one - own) - ln_rest);
            // The rates of large deviation of a binomial and of a beta distribution, and a normal's.
            let sampling = own * up + (one - own) * down;
            let drift = (mean - one) * down - mean * up;
            let square = (own - mean) * (own - mean) * unit;
            (deviance, squares) = (deviance + sampling.min(drift).min(square), squares + square);
        }
        shares.extend((deviance / squares).to_array());
    }
    shares.truncate(means.len());
    shares
}
vectorise!(fn shares = shares_kernel(scores: &LaneMatrix, means: &[f64]) -> Vec<f64>);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;
    use numeric::linalg::DMatrix;
    use numeric::simd::Level;

    #[test]
    fn a_rare_allele_in_one_family_counts_for_less_than_its_square() {
        // One sample rises from the mean to 1/2, or to 1, and one falls to 1/4 from 1/2.
        let (means, risen) = ([0.1, 0.1, 0.5], [0.5, 1.0, 0.25]);
        let score = |i: usize| (risen[i] - means[i]) / f64::sqrt(means[i] * (1.0 - means[i]));
        let scores = LaneMatrix::of(&DMatrix::from_fn(2, 3, |j, i| j as f64 * score(i)));
        let beta = 0.1 * 0.2f64.ln() + 0.9 * 1.8f64.ln();
        let want = [2.0 * beta / score(0).powi(2), 2.0 * 10f64.ln() / 9.0, 1.0];
        for level in Level::available() {
            let got = shares(level, &scores, &means);
            (0..3).for_each(|i| assert_near(got[i], want[i], 1e-6));
        }
    }
}
