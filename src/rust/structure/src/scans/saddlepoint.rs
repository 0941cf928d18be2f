//! The tail of a weighted sum of squared standard normals (Kuonen 1999, doi:10.1093/biomet/86.4.929).
//!
//! Far out, it is that of the largest weight alone. A chi-squared with the sum's mean and variance is
//! then much too light, if a few weights are larger than the rest.

/// The tilts `t` of the table are `1 - exp(-STEP (k + 1/2))` over twice the largest weight, for `k`
/// from `-TILTS` to `TILTS`. The half keeps them from 0, where the formula is 0 / 0.
const STEP: f64 = 0.04;
const TILTS: i32 = 150;

pub struct Saddlepoint {
    /// By rising sum: the root of the sum over its mean, the signed root of the deviance, and
    /// Barndorff-Nielsen's correction of that.
    table: Vec<[f64; 3]>,
    /// The degrees of freedom of the chi-squared that has the sum's mean and variance.
    freedom: f64,
}

impl Saddlepoint {
    pub fn new(weights: &[f64]) -> Self {
        let sum = |term: &dyn Fn(f64) -> f64| weights.iter().copied().map(term).sum::<f64>();
        let (mean, largest) = (sum(&|w| w), weights.iter().copied().fold(0.0, f64::max));
        let row = |k: i32| {
            let tilt = -(-STEP * (f64::from(k) + 0.5)).exp_m1() / (2.0 * largest);
            let tilted = |weight: f64| weight / (1.0 - 2.0 * tilt * weight);
            let (at, variance) = (sum(&tilted), sum(&|w| 2.0 * tilted(w).powi(2)));
            let deviance = 2.0 * tilt * at + sum(&|w| (-2.0 * tilt * w).ln_1p());
            let root = deviance.sqrt().copysign(tilt);
            [(at / mean).sqrt(), root, (tilt * variance.sqrt() / root).ln() / root]
        };
        Self { table: (-TILTS..TILTS).map(row).collect(), freedom: mean * mean / sum(&|w| w * w) }
    }

    /// The standard deviation of the sum over its mean.
    pub fn deviation(&self) -> f64 {
        (2.0 / self.freedom).sqrt()
    }

    /// The normal score of a sum that is `ratio` times its mean, if only a `share` of each square's
    /// degree of freedom is left. At least one is counted in all, and what that adds has its mean.
    pub fn score(&self, ratio: f64, share: f64) -> f64 {
        let counted = share.max(self.freedom.recip());
        let size = (1.0 + (ratio - 1.0) * share / counted).sqrt();
        let above = self.table.partition_point(|row| row[0] < size).clamp(1, self.table.len() - 1);
        let (low, high) = (self.table[above - 1], self.table[above]);
        let between = |k: usize| low[k] + (high[k] - low[k]) * (size - low[0]) / (high[0] - low[0]);
        between(1) * counted.sqrt() + between(2).max(0.0) / counted.sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use numeric::scalar::score_of;
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    #[test]
    fn equal_weights_give_the_tail_of_a_chi_squared() {
        for (axes, share) in [(1, 1.0), (4, 1.0), (4, 0.5), (60, 1.0), (60, 0.1)] {
            let (null, freedom) = (Saddlepoint::new(&vec![0.7; axes]), axes as f64 * share);
            for ratio in [1.0, 1.5, 3.0, 8.0] {
                let want = score_of(ChiSquared::new(freedom).unwrap().sf(ratio * freedom));
                let got = null.score(ratio, share);
                assert!((got - want).abs() < 0.04, "{axes} {share} {ratio}: {got} {want}");
            }
        }
    }

    /// Each pair of equal weights makes an exponential, and a sum of two has a plain tail.
    #[test]
    fn the_largest_weights_decide_the_far_tail() {
        let null = Saddlepoint::new(&[1.0, 1.0, 0.1, 0.1]);
        for sum in [2.0f64, 10.0, 40.0, 200.0] {
            let want = score_of(((-sum / 2.0).exp() - 0.1 * (-sum / 0.2).exp()) / 0.9);
            assert!((null.score(sum / 2.2, 1.0) - want).abs() < 0.04, "{sum}");
        }
        let scores = [0.0, 0.01, 1.0, 1e3, 1e6].map(|ratio| null.score(ratio, 1.0));
        assert!(scores[0].is_finite() && scores.is_sorted(), "{scores:?}");
    }
}
