//! Cells whose count is hidden behind reads or genotype likelihoods.
//!
//! Such a cell's likelihood is the sum, over the likely counts, of each one's likelihood times its
//! beta-binomial chance. The [`chances`] are rows that all loci share. When pooled loci are many,
//! most cells are found by [`interpolation`] instead, at a cost that does not grow with the counts.

mod chances;
mod interpolation;
mod reader;

use std::ops::Range;

use popdata::count_likelihood::CountLikelihood;
use popdata::counts::Counts;
use popdata::source::Source;

use super::grid::plain_nodes;
use super::pairs::Folded;
use super::spec::GridSpec;
use chances::Weights;
pub(super) use interpolation::InterpolationNodes;
use interpolation::Stencil;
pub(super) use reader::{HiddenReader, NodeRows};

/// Interpolation repays its rows past this many loci. Past this many genes, it saves the memory of
/// keeping the chances.
const MANY_LOCI: usize = 8_000;
const MANY_GENES: u32 = 20_000;
/// The interpolation nodes of one pool whose depth varies as real ones do.
const USUAL_NODES: f64 = 2_000.0;
/// The knots that a pass visits, and the independent genes in a sample, both on the large side.
const USUAL_KNOTS: f64 = 40.0;
const USUAL_DRAWS: f64 = 200.0;

/// The interpolation nodes of some `counts`, if they are reads that repay them.
pub(super) fn interpolation_for(counts: &Counts, spec: &GridSpec) -> Option<InterpolationNodes> {
    let repay = spec.loci > MANY_LOCI || spec.genes.iter().sum::<u32>() > MANY_GENES;
    match &counts.source {
        Source::Reads(pools) if repay => {
            Some(InterpolationNodes::new(counts, pools, spec.resolution))
        }
        _ => None,
    }
}

/// Roughly the bytes of one pass's rows, before `beta` is known. `genes` is the sum of the largest
/// samples. Chances are doubles, and are kept at every knot unless cells are interpolated.
pub fn hidden_table_bytes(genes: f64, populations: f64, loci: f64, is_pooled: bool) -> f64 {
    let row = USUAL_KNOTS * plain_nodes(genes.min(USUAL_DRAWS * populations));
    let (chances, most) = (genes + 2.0 * populations, f64::from(MANY_GENES));
    row * match is_pooled && (loci > MANY_LOCI as f64 || genes > most) {
        true => 16.0 * chances.min(most) + 8.0 * populations * USUAL_NODES.min(3.0 * loci),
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
    /// For each population and locus; empty without interpolation.
    stencils: Vec<Vec<Stencil>>,
    /// Whether a population has a cell that is not itself an interpolation node.
    interpolates: Vec<bool>,
    exact: Vec<Exact>,
    /// Where each locus's exact cells start, and where the last one's end.
    starts: Vec<usize>,
    weights: Weights,
}

impl HiddenCells {
    fn new(
        source: &Source,
        loci: &[Folded],
        spec: &GridSpec,
        lattice: Option<&InterpolationNodes>,
    ) -> Self {
        let (mut cells, mut own) =
            (Self { starts: vec![0], ..Self::default() }, CountLikelihood::default());
        if lattice.is_some() {
            cells.stencils.resize_with(spec.genes.len(), || Vec::with_capacity(loci.len()));
        }
        for locus in loci {
            if let (Source::Reads(pools), Some(lattice)) = (source, lattice) {
                for (j, pool) in pools.iter().enumerate() {
                    let reads @ (a, b) = locus.counts(j);
                    let stencil = lattice.stencil(j, pool, reads);
                    if stencil.is_none() {
                        pool.likelihood([a.into(), b.into()], &mut own);
                        cells.push(j, &own);
                    }
                    cells.stencils[j].push(stencil.unwrap_or_default());
                }
            } else {
                source.each_likelihood(&locus.locus, &mut own, |j, own| {
                    if own.genes > 0 {
                        own.widen(spec.genes[j] as usize);
                        own.trim();
                        if locus.rarer == 1 {
                            own.mirror();
                        }
                        cells.push(j, own);
                    }
                });
            }
            cells.starts.push(cells.exact.len());
        }
        let is_between = |stencil: &Stencil| stencil.weights[1..] != [0.0; 2];
        cells.interpolates = cells.stencils.iter().map(|own| own.iter().any(is_between)).collect();
        cells
    }

    fn push(&mut self, population: usize, own: &CountLikelihood) {
        self.exact.push(Exact { population, first: own.first, weights: self.weights.push(own) });
    }
}
