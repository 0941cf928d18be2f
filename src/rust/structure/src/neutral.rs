//! What is known of neutral loci: their covariance, and how much their scales differ.

use numeric::linalg::{dot, DMatrix};
use rayon::prelude::*;

use crate::basis::{Basis, Rotated};
use crate::cells::Cells;
use crate::constants::Constants;

#[derive(Clone, Debug)]
pub struct Neutral {
    /// Each population's Fst, which puts its counts on the normal scale.
    pub fst: Vec<f64>,
    pub basis: Basis,
    /// The scales that a locus's drift can have, and the share of loci that has each.
    pub scales: Vec<f64>,
    pub shares: Vec<f64>,
}

/// Some alleles under a [`Neutral`] model.
pub struct Seen {
    pub rotated: Rotated,
    /// A row a scale and a column an allele.
    pub ln_likelihood: DMatrix<f64>,
}

impl Neutral {
    /// A model whose scales are yet to be learned.
    pub fn new(fst: Vec<f64>, basis: Basis, constants: &Constants) -> Self {
        let [least, most] =
            [constants.least_scale, constants.most_scale].map(|s| (2.0 * s.log2()).round() as i32);
        let scales: Vec<f64> = (least..=most).map(|k| (0.5 * f64::from(k)).exp2()).collect();
        let shares = scales.iter().map(|scale| scale.min(1.0 / scale).powi(2)).collect();
        Self { fst, basis, scales, shares }
    }

    /// The variance along each axis (a column) at each scale (a row).
    pub fn variances(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.scales.len(), self.basis.axes(), |s, k| {
            self.basis.variance(k, self.scales[s])
        })
    }

    pub fn see(&self, cells: &Cells) -> Seen {
        self.weigh(self.basis.rotate(cells))
    }

    /// Some alleles that are already on this model's axes.
    pub fn weigh(&self, rotated: Rotated) -> Seen {
        let variances = self.variances();
        let ln_volumes = variances.map(f64::ln).column_sum();
        let mut ln_likelihood =
            variances.map(|variance| -0.5 / variance) * rotated.axes.map(|t| t * t);
        for (mut column, known) in ln_likelihood.column_iter_mut().zip(&rotated.known) {
            column.axpy(-0.5 * known, &ln_volumes, 1.0);
        }
        Seen { rotated, ln_likelihood }
    }

    /// Moves the shares of the scales, by expectation and maximisation. One imagined allele is spread
    /// over all scales, so that none is ever ruled out.
    pub fn learn_shares(&mut self, seen: &[Seen], weights: &[f64]) {
        let size = self.scales.len();
        let likelihood = |seen: &Seen| {
            let mut likelihood = seen.ln_likelihood.clone();
            likelihood.as_mut_slice().chunks_mut(size).for_each(normalise);
            likelihood
        };
        let likelihoods: Vec<DMatrix<f64>> = seen.par_iter().map(likelihood).collect();
        let total = weights.iter().sum::<f64>() + 1.0;
        for _ in 0..25 {
            let mut support = vec![0.0; size];
            let alleles = likelihoods.iter().flat_map(|block| block.as_slice().chunks(size));
            for (likelihood, weight) in alleles.zip(weights) {
                let factor = weight / dot(likelihood, &self.shares);
                support.iter_mut().zip(likelihood).for_each(|(sum, own)| *sum += factor * own);
            }
            for (share, support) in self.shares.iter_mut().zip(support) {
                *share = (*share * support + 1.0 / size as f64) / total;
            }
        }
    }
}

/// Replaces logs by numbers in the same proportions that add up to 1.
pub fn normalise(logs: &mut [f64]) {
    let peak = logs.iter().copied().fold(f64::MIN, f64::max);
    // What is lost below this could not move a tail probability of 1e-300.
    logs.iter_mut().for_each(|ln| *ln = if *ln > peak - 700.0 { (*ln - peak).exp() } else { 0.0 });
    let total: f64 = logs.iter().sum();
    logs.iter_mut().for_each(|share| *share /= total);
}
