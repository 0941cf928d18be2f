//! One pass over the loci at a fixed `beta`.

use std::sync::OnceLock;

use numeric::monitor::{Cancelled, Monitor};
use numeric::scalar::ln_sum_exp;
use numeric::simd::WINDOW;
use rayon::prelude::*;

use super::block::Block;
use super::grid::{Design, Grid};
use super::hidden::{anchors_for, Anchors, BandReader};
use super::tables::{Part, Table};
use super::walk::{score, visit, Integral, Kept, Walker};
use crate::error::Error;
use crate::model::{LocusPosterior, Model, Problem};

/// Windows that hold less of a locus's posterior than this are left out of the gradient.
const NEGLIGIBLE: f32 = 5e-6;

/// What passes over the same loci and grid share.
pub(super) struct Integrator<'a> {
    problem: &'a Problem<'a>,
    design: Design,
    grid: Grid,
    anchors: Option<Anchors>,
    monitor: &'a Monitor,
}

/// The log-likelihood of `beta`, then its gradient, then each population's mean squared slope.
pub(super) type Sums = Vec<f64>;

/// The length of [`Sums`].
pub(super) fn sums_length(populations: usize) -> usize {
    1 + 2 * populations
}

/// Adds up the sums of consecutive blocks, in order.
pub(super) fn add_blocks(blocks: &[f64], populations: usize) -> Sums {
    let mut total = vec![0.0; sums_length(populations)];
    for block in blocks.chunks(total.len()) {
        total.iter_mut().zip(block).for_each(|(sum, term)| *sum += term);
    }
    total
}

impl<'a> Integrator<'a> {
    pub fn new(problem: &'a Problem, design: &Design, monitor: &'a Monitor) -> Result<Self, Error> {
        if problem.counts.iter().any(|locus| locus.alleles > 2) {
            return Err(Error::Invalid("the quadrature needs biallelic loci"));
        }
        if design.genes.len() != problem.env.len() {
            return Err(Error::Invalid("its saved state is of other data"));
        }
        let (grid, anchors) = (Grid::new(problem, design), anchors_for(&problem.counts, design));
        Ok(Self { problem, design: design.clone(), grid, anchors, monitor })
    }

    /// The [`Sums`] of each block, one after another.
    pub fn sums(&self, beta: &[f64]) -> Result<Vec<f64>, Cancelled> {
        let pass = Pass::new(self, beta);
        let blocks = (0..self.problem.counts.loci().div_ceil(self.design.block()))
            .into_par_iter()
            .with_max_len(1);
        let sums = blocks.map(|block| pass.sums(&pass.walk(block, Some(Vec::new()))?));
        Ok(sums.collect::<Result<Vec<Sums>, _>>()?.concat())
    }

    /// The posterior of each locus, and the log-likelihood of `beta`.
    pub fn posteriors(&self, beta: &[f64]) -> Result<(Vec<LocusPosterior>, f64), Cancelled> {
        let pass = Pass::new(self, beta);
        let mut loci = vec![LocusPosterior::default(); self.problem.counts.loci()];
        let fill = |(block, loci): (usize, &mut [LocusPosterior])| {
            let walked = pass.walk(block, None)?;
            let mut ln_likelihood = 0.0;
            for (sorted, locus) in walked.block.loci.iter().enumerate() {
                let ln_evidence;
                (loci[locus.place], ln_evidence) = pass.posterior(&walked, sorted);
                ln_likelihood += ln_evidence;
            }
            Ok(ln_likelihood)
        };
        let blocks = loci.par_chunks_mut(self.design.block()).with_max_len(1).enumerate().map(fill);
        let ln_likelihood = blocks.collect::<Result<Vec<f64>, _>>()?.iter().sum();
        Ok((loci, ln_likelihood))
    }
}

struct Pass<'a> {
    integrator: &'a Integrator<'a>,
    beta: &'a [f64],
    tables: Vec<OnceLock<Table<'a>>>,
    ln_prior: [f64; 3],
}

/// A block after its integrals.
struct Walked<'a> {
    block: Block<'a>,
    integrals: [Vec<Integral>; 3],
    kept: Vec<Kept>,
    /// Each visited node, and the end of its windows in `kept`.
    visited: Vec<(usize, usize)>,
}

impl<'a> Pass<'a> {
    fn new(integrator: &'a Integrator<'a>, beta: &'a [f64]) -> Self {
        let tables = integrator.grid.nodes.iter().map(|_| OnceLock::new()).collect();
        let ln_prior = integrator.problem.prior.models.map(f64::ln);
        Self { integrator, beta, tables, ln_prior }
    }

    fn table(&self, node: usize) -> &Table<'a> {
        let Integrator { problem, design, grid, .. } = self.integrator;
        self.tables[node].get_or_init(|| Table::new(problem, design, &grid.nodes[node], self.beta))
    }

    fn walk(&self, block: usize, mut kept: Option<Vec<Kept>>) -> Result<Walked<'a>, Cancelled> {
        let Integrator { problem, design, grid, anchors, monitor } = self.integrator;
        let range = block * design.block()..problem.counts.loci().min((block + 1) * design.block());
        let block = Block::new(&problem.counts, range, design, anchors.as_ref());
        let starts: Vec<Walker> = (0..)
            .zip(&block.loci)
            .map(|(locus, own)| Walker { locus, centre: own.centre() })
            .collect();
        let mut integrals = Model::ALL.map(|_| vec![Integral::EMPTY; starts.len()]);
        let mut visited = Vec::new();
        kept.iter_mut().for_each(|kept| kept.reserve(32 * starts.len()));
        for run in &grid.runs {
            let mut walkers = starts.clone();
            for node in run.clone() {
                monitor.check()?;
                let (table, integrals) =
                    (self.table(node), &mut integrals[grid.nodes[node].model as usize]);
                if let Some(bands) = &block.bands {
                    let reader = &mut BandReader::new(table, bands, anchors.as_ref(), Part::Value);
                    visit(problem.level, (table, reader), &mut walkers, integrals, &mut kept);
                } else {
                    let reader = &mut table.reader(&block, Part::Value);
                    reader.warm(walkers.len());
                    visit(problem.level, (table, reader), &mut walkers, integrals, &mut kept);
                }
                visited.push((node, kept.as_ref().map_or(0, Vec::len)));
                if walkers.is_empty() {
                    break;
                }
            }
        }
        monitor.advance(starts.len() as u64)?;
        Ok(Walked { block, integrals, kept: kept.unwrap_or_default(), visited })
    }

    /// A sorted locus's posterior, and the log of its likelihood averaged over the prior.
    fn posterior(&self, walked: &Walked, locus: usize) -> (LocusPosterior, f64) {
        let integrals = Model::ALL.map(|model| &walked.integrals[model as usize][locus]);
        let ln_joint: [f64; 3] = std::array::from_fn(|m| self.ln_prior[m] + integrals[m].ln());
        let ln_evidence = ln_sum_exp(&ln_joint);
        let ln_probability = ln_joint.map(|ln_joint| (ln_joint - ln_evidence).min(0.0));
        let mut posterior = LocusPosterior { ln_probability, ..LocusPosterior::default() };
        for (model, integral) in Model::ALL.into_iter().zip(integrals).filter(|(_, i)| i.mass > 0.0)
        {
            let weight = posterior.probability(model) / integral.mass;
            let (g, alpha) = model.effects(weight * integral.effect);
            posterior.g += g;
            posterior.alpha += alpha;
            posterior.fst += weight * integral.fst;
        }
        (posterior, ln_evidence)
    }

    fn sums(&self, walked: &Walked) -> Result<Sums, Cancelled> {
        let Integrator { problem, grid, anchors, monitor, .. } = self.integrator;
        let populations = problem.env.len();
        let mut sums = vec![0.0; sums_length(populations)];
        // What turns each locus's weights under each model into posterior probabilities.
        let mut factors = Vec::with_capacity(walked.block.loci.len());
        for locus in 0..walked.block.loci.len() {
            let (posterior, ln_evidence) = self.posterior(walked, locus);
            let mass = |model: Model| walked.integrals[model as usize][locus].mass;
            factors
                .push(Model::ALL.map(|model| (posterior.probability(model) / mass(model)) as f32));
            sums[0] += ln_evidence;
        }
        let mut slopes = vec![[[0.0; WINDOW]; 2]; populations];
        let (mut windows, mut first) = (Vec::new(), 0);
        for &(node, end) in &walked.visited {
            let model = grid.nodes[node].model as usize;
            windows.clear();
            for kept in &walked.kept[first..end] {
                let scale = walked.integrals[model][kept.locus as usize].scale;
                let rescaling = if kept.scale == scale { 1.0 } else { (kept.scale - scale).exp() };
                let factor = factors[kept.locus as usize][model] * rescaling;
                if factor * kept.mass > NEGLIGIBLE {
                    windows.push((kept, factor));
                }
            }
            first = end;
            if windows.is_empty() {
                continue;
            }
            monitor.check()?;
            if let Some(bands) = &walked.block.bands {
                let reader =
                    &mut BandReader::new(self.table(node), bands, anchors.as_ref(), Part::Slope);
                score(problem.level, reader, &windows, &mut slopes);
            } else {
                let reader = &mut self.table(node).reader(&walked.block, Part::Slope);
                reader.warm(windows.len());
                score(problem.level, reader, &windows, &mut slopes);
            }
        }
        for (j, parts) in slopes.iter().enumerate() {
            for (part, lanes) in parts.iter().enumerate() {
                sums[1 + part * populations + j] = lanes.iter().map(|&lane| f64::from(lane)).sum();
            }
        }
        Ok(sums)
    }
}
