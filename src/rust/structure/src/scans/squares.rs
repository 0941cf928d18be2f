//! An allele's weighted sum of squares along the axes, as a normal score.

use numeric::lanes::group_of;
use numeric::linalg::{column, dot, DMatrix};
use numeric::normal::sqrt;
use numeric::simd::portable::D;
use numeric::simd::{Doubles, LANES};

use crate::covariance::axes::Axes;
use crate::covariance::precision::Completed;
use crate::error::Result;
use crate::fit::neutral::Neutral;
use crate::mixture::evidence::{Evidence, Sides};
use crate::mixture::genomic_control::genomic_control;
use crate::regime::{HeavyTails, Regime};
use crate::scans::tails::Tails;
use crate::scores::block::ScoreBlock;
use crate::scores::set::AlleleSet;

pub struct SumOfSquares<'a> {
    pub axes: &'a Axes,
    /// The weight of each whitened axis, and the whitened pattern that counts as one more.
    weights: Vec<f64>,
    pattern: Vec<f64>,
    /// The sum's mean, and the degrees of freedom of the chi-squared that has its variance.
    mean: f64,
    freedom: f64,
    /// The most that one direction weighs.
    largest: f64,
    tails: Option<Tails>,
}

impl<'a> SumOfSquares<'a> {
    /// `pattern` has a value a population, or none.
    pub fn new(neutral: &'a Neutral, regime: Regime, pattern: &[f64]) -> Self {
        let (covariance, axes) = (neutral.covariance(), neutral.axes());
        let counts = |k: usize| f64::from(covariance.is_shared(k) || !covariance.is_shared(0));
        let mut weights: Vec<f64> = axes
            .drift
            .iter()
            .enumerate()
            .map(|(k, drift)| counts(k) * drift / (1.0 + drift))
            .collect();
        let usual = weights.iter().sum::<f64>() / weights.len() as f64;
        weights.iter_mut().for_each(|weight| *weight /= usual);
        let pattern =
            DMatrix::from_fn(axes.noise.len(), 1, |j, _| pattern.get(j).copied().unwrap_or(0.0));
        let pattern = axes.whiten(&(&axes.to_axes * pattern));
        // The trace of the quadratic form, and that of its square.
        let (squared, extra) = (pattern.map(|weight| weight * weight), pattern.norm_squared());
        let mean = weights.len() as f64 + extra;
        let square =
            dot(&weights, &weights) + 2.0 * dot(&weights, squared.as_slice()) + extra * extra;
        Self {
            axes,
            largest: weights.iter().copied().fold(0.0, f64::max) + extra,
            weights,
            pattern: pattern.data.into(),
            mean,
            freedom: mean * mean / square,
            tails: (regime.tails == HeavyTails::Everywhere)
                .then(|| Tails::of_one_family(axes))
                .flatten(),
        }
    }

    pub fn test(&self, block: &ScoreBlock, completed: &Completed) -> Vec<Evidence> {
        let whitened = self.axes.whiten(&completed.axes.matrix());
        let squares = whitened.map(|t| t * t);
        let sum = |i| {
            dot(&self.weights, column(&squares, i))
                + dot(&self.pattern, column(&whitened, i)).powi(2)
        };
        let mut sums: Vec<f64> = (0..block.alleles()).map(sum).collect();
        if let Some(tails) = &self.tails {
            let lightened = |group| {
                let [sum, information, mean] = [&sums, &completed.information, &block.means]
                    .map(|own| group_of::<D>(own, group));
                let (unit, rarer) =
                    (D::splat(self.largest) * information, mean.min(D::splat(1.0) - mean));
                let z = tails.correct(sqrt(sum / unit), Tails::skew(rarer, information));
                (unit * z * z).to_array()
            };
            sums = (0..sums.len().div_ceil(LANES)).flat_map(lightened).collect();
        }
        let evidence = |(i, &information): (usize, &f64)| {
            // The cube root of a chi-squared is nearly normal (Wilson and Hilferty).
            let variance = 2.0 / (9.0 * (information * self.freedom).max(1.0));
            let z =
                ((sums[i] / (information * self.mean)).cbrt() - 1.0 + variance) / variance.sqrt();
            Evidence { z, information, heterozygosity: block.heterozygosity(i) }
        };
        completed.information.iter().enumerate().map(evidence).collect()
    }

    /// The same for a whole `set`.
    pub fn test_set(
        &self,
        set: &AlleleSet,
        completed: &[Completed],
        ld_weights: &[f64],
    ) -> Result<Vec<Evidence>> {
        let evidence = set.each_block(|k| self.test(&set.blocks[k], &completed[k]))?.concat();
        Ok(genomic_control(evidence, &set.spectrum, ld_weights, Sides::Upper))
    }
}
