//! Cells whose count is hidden behind reads or genotype likelihoods.
//!
//! Such a cell's likelihood is the sum, over the likely counts, of each one's likelihood times its
//! beta-binomial chance. The [`chances`] are rows that all loci share. When pooled loci are many,
//! most cells are read from [`anchors`] instead, at a cost that no longer grows with their number.

mod anchors;
mod chances;
mod reader;

use std::ops::Range;

use popdata::count_likelihood::CountLikelihood;
use popdata::counts::Counts;
use popdata::source::Source;

use super::design::Design;
use super::grid::plain_nodes;
use super::pairs::Folded;
pub(super) use anchors::Anchors;
use anchors::Blend;
use chances::Weights;
pub(super) use reader::{HiddenReader, NodeRows};

/// Anchors repay their rows past this many loci. Past this many genes, they save the memory of
/// keeping the chances.
const ANCHORED_LOCI: usize = 8_000;
const ANCHORED_GENES: u32 = 20_000;
/// In one pool whose depth varies as real ones do.
const USUAL_ANCHORS: f64 = 2_000.0;
/// The knots that a pass visits, and the independent genes in a sample, both on the large side.
const USUAL_KNOTS: f64 = 40.0;
const USUAL_DRAWS: f64 = 200.0;

/// The anchors of some `counts`, if they are reads that repay them.
pub(super) fn anchors_for(counts: &Counts, design: &Design) -> Option<Anchors> {
    let repay = design.loci > ANCHORED_LOCI || design.genes.iter().sum::<u32>() > ANCHORED_GENES;
    match &counts.source {
        Source::Reads(pools) if repay => Some(Anchors::new(counts, pools, design.resolution)),
        _ => None,
    }
}

/// Roughly the bytes of one pass's rows, before `beta` is known. `genes` is the sum of the largest
/// samples. Chances are doubles, and are kept at every knot unless anchors stand in for them.
pub fn hidden_table_bytes(genes: f64, populations: f64, loci: f64, is_pooled: bool) -> f64 {
    let row = USUAL_KNOTS * plain_nodes(genes.min(USUAL_DRAWS * populations));
    let (chances, most) = (genes + 2.0 * populations, f64::from(ANCHORED_GENES));
    row * match is_pooled && (loci > ANCHORED_LOCI as f64 || genes > most) {
        true => 16.0 * chances.min(most) + 8.0 * populations * USUAL_ANCHORS.min(3.0 * loci),
        false => 16.0 * chances,
    }
}

/// A cell that is summed exactly.
struct Exact {
    population: usize,
    first: usize,
    weights: Range<usize>,
}

/// The cells of a block.
#[derive(Default)]
struct HiddenCells {
    /// For each population and locus; empty without anchors.
    blends: Vec<Vec<Blend>>,
    /// Whether a population has a cell that is not itself an anchor.
    interpolates: Vec<bool>,
    exact: Vec<Exact>,
    /// Where each locus's exact cells start, and where the last one's end.
    starts: Vec<usize>,
    weights: Weights,
}

impl HiddenCells {
    fn new(source: &Source, loci: &[Folded], design: &Design, anchors: Option<&Anchors>) -> Self {
        let (mut cells, mut likelihood) =
            (Self { starts: vec![0], ..Self::default() }, CountLikelihood::default());
        if anchors.is_some() {
            cells.blends.resize_with(design.genes.len(), || Vec::with_capacity(loci.len()));
        }
        for locus in loci {
            if let (Source::Reads(pools), Some(anchors)) = (source, anchors) {
                for (j, pool) in pools.iter().enumerate() {
                    let reads @ (a, b) = locus.counts(j);
                    let blend = anchors.blend(j, pool, reads);
                    if blend.is_none() {
                        pool.likelihood([a.into(), b.into()], &mut likelihood);
                        cells.push(j, &likelihood);
                    }
                    cells.blends[j].push(blend.unwrap_or_default());
                }
            } else {
                source.each_likelihood(&locus.locus, &mut likelihood, |j, likelihood| {
                    if likelihood.genes > 0 {
                        likelihood.widen(design.genes[j] as usize);
                        likelihood.trim();
                        if locus.rarer == 1 {
                            likelihood.mirror();
                        }
                        cells.push(j, likelihood);
                    }
                });
            }
            cells.starts.push(cells.exact.len());
        }
        let is_between = |blend: &Blend| blend.weights[1..] != [0.0; 2];
        cells.interpolates = cells.blends.iter().map(|own| own.iter().any(is_between)).collect();
        cells
    }

    fn push(&mut self, population: usize, likelihood: &CountLikelihood) {
        self.exact.push(Exact {
            population,
            first: likelihood.first,
            weights: self.weights.push(likelihood),
        });
    }
}
