//! The distinct cells of some loci, at one Fis.
//!
//! An individual's band, or its lack of one, gives each of its genotypes a likelihood. So a cell is a
//! count likelihood like any other, and cells with the same individuals share a row.

use std::ops::Range;

use numeric::simd::math::ln_singles;
use numeric::simd::{vectorise, Isa, Singles, Window, WINDOW};
use popdata::count_likelihood::CountLikelihood;
use rustc_hash::FxHashMap;

use super::beta_binomial::{BetaBinomial, Quantity, LEAST};
use crate::likelihood::inbred::Individuals;
use crate::quadrature::pairs::Folded;
use crate::quadrature::table::NodeTable;

/// One population's, in one state.
pub(super) struct DistinctCells {
    population: usize,
    genes: usize,
    /// The state's `theta` is this times a table's.
    scale: f64,
    /// Each one's first count, and its weights.
    supports: Vec<(usize, Range<usize>)>,
    weights: Vec<f32>,
    /// Local frequencies within this of 0 or 1 are left out.
    bound: f64,
}

/// Each population's distinct individuals, and for each locus and population, which of them it has.
pub(super) fn distinct(loci: &[Folded], populations: usize) -> (Vec<Vec<(u32, u32)>>, Vec<u32>) {
    let (mut slots, mut known) = (vec![0; loci.len() * populations], FxHashMap::default());
    let population = |j: usize| {
        let mut counts = Vec::new();
        known.clear();
        for (locus, slots) in loci.iter().zip(slots.chunks_mut(populations)) {
            slots[j] = *known.entry(locus.counts(j)).or_insert_with_key(|&own| {
                counts.push(own);
                counts.len() as u32 - 1
            });
        }
        counts
    };
    ((0..populations).map(population).collect(), slots)
}

/// The likelihood of each count among `genes`, of which those of missing individuals were not seen.
fn fill_counts(own: &mut CountLikelihood, (first, second): (u32, u32), fis: f64, genes: usize) {
    let individuals = Individuals { dominant: true, first, second, heterozygotes: 0 };
    (own.first, own.genes) = (first as usize, 2 * individuals.terms());
    own.values.clear();
    own.values.resize(individuals.terms() + 1, 0.0);
    individuals.ratios(fis, &mut own.values[1..]);
    let mut best = 0.0;
    for at in 1..own.values.len() {
        // A weight is a likelihood times the ways of placing its copies.
        let count = (own.first + at) as f64;
        let ratio = own.values[at] * count / (own.genes as f64 + 1.0 - count);
        own.values[at] = own.values[at - 1] + ratio.ln();
        best = own.values[at].max(best);
    }
    own.values.iter_mut().for_each(|value| *value = (*value - best).exp());
    own.widen(genes);
}

impl DistinctCells {
    /// The `counts` of population `j`, which has at most so many `genes`. Its `beta` is `shift` over a table's.
    pub fn new(
        counts: &[(u32, u32)],
        (j, genes): (usize, usize),
        (fis, shift): (f64, f64),
        bound: f64,
    ) -> Self {
        let (mut weights, mut own) = (Vec::new(), CountLikelihood::default());
        let cell = |&counts: &(u32, u32)| {
            let start = weights.len();
            fill_counts(&mut own, counts, fis, genes);
            weights.extend(own.values.iter().map(|&value| value.max(LEAST) as f32));
            (own.first, start..weights.len())
        };
        let supports = counts.iter().map(cell).collect();
        Self { population: j, genes, scale: (-shift).exp(), supports, weights, bound }
    }

    pub fn len(&self) -> usize {
        self.supports.len()
    }
}

/// The sums of `rows` from count `first` on, times `weights`: at the window's own nodes, and at their
/// mirror images. The nodes are symmetric, so k copies at f are as likely as n - k at 1 - f.
#[inline(always)]
fn mix<S: Singles>(rows: &[Window], first: usize, weights: &[f32]) -> [S; 2] {
    let (own, mirrored) = (&rows[first..], &rows[..rows.len() - first]);
    let mut sums = [S::splat(LEAST as f32); 2];
    for ((own, mirrored), &weight) in own.iter().zip(mirrored.iter().rev()).zip(weights) {
        let weight = S::splat(weight);
        sums = [S::load(own).mul_add(weight, sums[0]), S::load(mirrored).mul_add(weight, sums[1])];
    }
    sums
}

#[inline(always)]
fn tabulate_kernel<I: Isa>(
    cells: &DistinctCells,
    (table, quantity): (&NodeTable, Quantity),
    needed: &[bool],
    sample: &mut BetaBinomial,
    rows: &mut [f32],
) {
    sample.prepare(cells.genes, table.theta[cells.population] * cells.scale);
    for start in (0..table.size / 2).step_by(WINDOW) {
        sample.fill::<I::D>((table.rule, start), quantity, cells.bound);
        for (cell, ((first, range), row)) in
            cells.supports.iter().zip(rows.chunks_mut(table.size)).enumerate()
        {
            if !needed[cell] {
                continue;
            }
            let weights = &cells.weights[range.clone()];
            let [own, mirrored] = mix::<I::S>(&sample.chances, *first, weights);
            let [own, mirrored] = if quantity == Quantity::LnLikelihood {
                let lift = I::S::splat(BetaBinomial::LN_LIFT);
                [ln_singles(own) - lift, ln_singles(mirrored) - lift]
            } else {
                let sums = mix::<I::S>(&sample.weighted, *first, weights);
                let other = if quantity == Quantity::Slope { sums[1] } else { mirrored - sums[1] };
                [sums[0] / own, other / mirrored]
            };
            row[table.size - WINDOW - start..][..WINDOW]
                .copy_from_slice(&mirrored.reversed().to_array());
            row[start..][..WINDOW].copy_from_slice(&own.to_array());
        }
    }
}
vectorise!(
    /// Makes a row for each cell that is `needed`. `sample` is scratch.
    pub(super) fn tabulate = tabulate_kernel(cells: &DistinctCells, source: (&NodeTable, Quantity), needed: &[bool], sample: &mut BetaBinomial, rows: &mut [f32]) -> ()
);
