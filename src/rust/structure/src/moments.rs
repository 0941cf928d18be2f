//! The covariance of the frequencies themselves, which is what users are shown.
//!
//! The tests use that of normal scores, which is a little larger where drift is strong.

use numeric::linalg::DMatrix;

use crate::basis::Basis;
use crate::cells::Cells;
use crate::error::Result;
use crate::sample::{Learned, Sample, BLOCK};

/// For each pair of populations, half the weighted sum of their squared differences without
/// sampling, and the sum of the weights. Differences need no common centre, so missing samples add
/// no bias.
fn differences(cells: &Cells, weights: &[f64], fst: &[f64]) -> [DMatrix<f64>; 2] {
    let cell = |value: &dyn Fn(f64, f64) -> f64| {
        DMatrix::from_fn(fst.len(), weights.len(), |j, i| {
            let (genes, spread) = (cells.genes[(j, i)], 0.25 * cells.evenness(i));
            let frequency = cells.frequencies[(j, i)];
            let sampling = if genes >= 2.0 {
                frequency * (1.0 - frequency) / (genes - 1.0) / spread
            } else {
                (1.0 - fst[j]) / genes
            };
            if genes > 0.0 {
                value((frequency - cells.means[i]) / spread.sqrt(), sampling)
            } else {
                0.0
            }
        })
    };
    let weighted = |matrix: &DMatrix<f64>| {
        DMatrix::from_fn(weights.len(), fst.len(), |i, j| matrix[(j, i)] * weights[i])
    };
    let (deviations, sampled) = (cell(&|deviation, _| deviation), cell(&|_, _| 1.0));
    let squares =
        cell(&|deviation, sampling| deviation * deviation - sampling) * weighted(&sampled);
    [
        0.5 * (&squares + squares.transpose()) - &deviations * weighted(&deviations),
        &sampled * weighted(&sampled),
    ]
}

/// The covariance of `(p_j - p) / sqrt(p (1 - p))` over the alleles that count as neutral. Each
/// counts by `p (1 - p)` too, as in the usual estimates of Fst. Where only the leading axes are
/// followed, it is the model's own.
pub fn frequency_covariance(sample: &Sample, learned: &Learned) -> Result<DMatrix<f64>> {
    let (neutral, size) = (&learned.neutral, learned.neutral.fst.len());
    if neutral.basis.rest.is_some() {
        return Ok(neutral.basis.omega());
    }
    let weight = |(i, share): (usize, f64)| learned.weights[i] * share * sample.evenness[i];
    let weights: Vec<f64> = sample.shares().enumerate().map(weight).collect();
    let (mut sums, mut totals) = (DMatrix::zeros(size, size), DMatrix::zeros(size, size));
    for (cells, weights) in sample.blocks.iter().zip(weights.chunks(BLOCK)) {
        sample.monitor.check()?;
        let [sum, total] = differences(cells, weights, &neutral.fst);
        (sums, totals) = (sums + sum, totals + total);
    }
    // Populations that share no locus are taken as unrelated.
    let distance = |a: usize, b: usize| match totals[(a, b)] {
        _ if a == b => 0.0,
        total if total > 0.0 => sums[(a, b)] / total,
        _ => 0.5 * (neutral.fst[a] + neutral.fst[b]),
    };
    Ok(Basis::new(&-DMatrix::from_fn(size, size, distance), &neutral.basis.noise)?.omega())
}
