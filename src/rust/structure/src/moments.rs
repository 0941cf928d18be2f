//! The covariance of the frequencies themselves, which is what users are shown.
//!
//! The tests use that of normal scores, which is a little larger where drift is strong.

use numeric::linalg::DMatrix;
use numeric::simd::{vectorise, Doubles, Isa};

use crate::basis::Basis;
use crate::cells::Cells;
use crate::error::Result;
use crate::lanes::{group_of, level, Line, Table};
use crate::sample::{Learned, Sample, BLOCK};
use crate::special::sqrt;

/// For each pair of populations, half the weighted sum of their squared differences without
/// sampling, and the sum of the weights. Differences need no common centre, so missing samples add
/// no bias.
fn differences(cells: &Cells, weights: &[f64], fst: &[f64]) -> [DMatrix<f64>; 2] {
    let ([deviations, squares, sampled], is_whole) = cell_terms(level(), cells, fst);
    let (squares, totals) = if is_whole {
        let (ones, size) = (Table::weights(&vec![1.0; weights.len()]), fst.len());
        let own = squares.cross(&ones, weights);
        (
            DMatrix::from_fn(size, size, |j, _| own[j]),
            DMatrix::repeat(size, size, weights.iter().sum()),
        )
    } else {
        (squares.cross(&sampled, weights), sampled.cross(&sampled, weights))
    };
    [0.5 * (&squares + squares.transpose()) - deviations.cross(&deviations, weights), totals]
}

/// Each sample's standardised deviation, its square without sampling, and 1; all 0 if it has no data.
/// Also whether all have data.
#[inline(always)]
fn cell_terms_kernel<I: Isa>(cells: &Cells, fst: &[f64]) -> ([Table; 3], bool) {
    let mut tables = [(); 3].map(|_| Table::zeros(fst.len(), cells.alleles()));
    let (zero, one, mut least) = (I::D::splat(0.0), I::D::splat(1.0), I::D::splat(1.0));
    for group in 0..cells.genes.groups() {
        let mean: I::D = group_of(&cells.means, group);
        let unit = one / (mean * (one - mean));
        let root = sqrt(unit);
        for (j, (genes, frequency)) in
            cells.genes.group(group).iter().zip(cells.frequencies.group(group)).enumerate()
        {
            let (genes, frequency, two) = (genes.get::<I::D>(), frequency.get::<I::D>(), one + one);
            let sampling =
                genes.if_less(two, I::D::splat(1.0 - fst[j]), frequency * (one - frequency) * unit)
                    / genes.if_less(two, genes, genes - one);
            let deviation = (frequency - mean) * root;
            for (table, term) in
                tables.iter_mut().zip([deviation, deviation * deviation - sampling, one])
            {
                table.group_mut(group)[j] = Line::of(zero.if_less(genes, term, zero));
            }
            least = least.min(genes);
        }
    }
    (tables, least.to_array().iter().all(|&genes| genes > 0.0))
}
vectorise!(fn cell_terms = cell_terms_kernel(cells: &Cells, fst: &[f64]) -> ([Table; 3], bool));

/// The covariance of `(p_j - p) / sqrt(p (1 - p))` over the alleles that count as neutral. Each
/// counts by `p (1 - p)` too, as in the usual estimates of Fst. Where only the leading axes are
/// followed, it is the model's own.
pub fn frequency_covariance(sample: &Sample, learned: &Learned) -> Result<DMatrix<f64>> {
    let (neutral, size) = (&learned.neutral, learned.neutral.fst.len());
    if neutral.basis.is_narrow() {
        return Ok(neutral.basis.omega());
    }
    let weight =
        |(i, share): (usize, f64)| learned.weights[i] * share * sample.spectrum.evenness[i];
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
