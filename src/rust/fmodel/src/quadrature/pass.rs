//! One pass over the loci at a fixed `beta`.

use std::f64::consts::FRAC_2_PI;
use std::sync::atomic::AtomicUsize;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::cells::{Dictionary, Folded};
use super::grid::{Design, Grid};
use super::tables::{Part, Table};
use super::walk::{score, visit, Block, Integral, Kept, Reader, Walker};
use crate::error::Error;
use crate::model::{ln_sum_exp, LocusPosterior, Model, Problem};
use crate::monitor::{Cancelled, Monitor};
use crate::simd::WINDOW;

/// Loci are summed in blocks of this many. Chunks that start at its multiples give the same sums
/// as the whole, to the bit.
pub const BLOCK: usize = 512;
/// The memory that one pass's tables may take.
const TABLE_BYTES: usize = 192 << 20;
/// Windows that hold less of a locus's posterior than this are left out of the gradient.
const NEGLIGIBLE: f32 = 2e-5;

/// What passes over the same loci and grid share.
pub(super) struct Integrator<'a> {
    problem: &'a Problem<'a>,
    grid: Grid,
    dictionary: Dictionary,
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
        let grid = Grid::new(problem, design);
        // About thirty nodes are busy, each with values and slopes.
        let most = TABLE_BYTES / (30 * 8 * grid.nodes[0].size);
        let largest = design.genes.iter().copied().max().unwrap_or(0);
        Ok(Self {
            problem,
            grid,
            dictionary: Dictionary::new(&problem.counts, largest, most),
            monitor,
        })
    }

    /// The [`Sums`] of each block, one after another.
    pub fn sums(&self, beta: &[f64]) -> Result<Vec<f64>, Cancelled> {
        let pass = Pass::new(self, beta);
        let blocks = (0..self.problem.counts.loci().div_ceil(BLOCK)).into_par_iter();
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
            for (sorted, &place) in walked.order.iter().enumerate() {
                let ln_evidence;
                (loci[place], ln_evidence) = pass.posterior(&walked, sorted);
                ln_likelihood += ln_evidence;
            }
            Ok(ln_likelihood)
        };
        let blocks = loci.par_chunks_mut(BLOCK).enumerate().map(fill);
        let ln_likelihood = blocks.collect::<Result<Vec<f64>, _>>()?.iter().sum();
        Ok((loci, ln_likelihood))
    }
}

struct Pass<'a> {
    integrator: &'a Integrator<'a>,
    beta: &'a [f64],
    tables: Vec<OnceLock<Table<'a>>>,
    room: AtomicUsize,
    ln_prior: [f64; 3],
}

/// A block after its integrals. Its loci are sorted by frequency, so that neighbours read the same
/// table rows while those are in the cache.
struct Walked<'a> {
    block: Block<'a>,
    /// Each sorted locus's place in the block.
    order: Vec<usize>,
    integrals: [Vec<Integral>; 3],
    kept: Vec<Kept>,
    /// Each visited node, and the end of its windows in `kept`.
    visited: Vec<(usize, usize)>,
}

impl<'a> Pass<'a> {
    fn new(integrator: &'a Integrator<'a>, beta: &'a [f64]) -> Self {
        let tables = integrator.grid.nodes.iter().map(|_| OnceLock::new()).collect();
        let ln_prior = integrator.problem.prior.models.map(f64::ln);
        Self { integrator, beta, tables, room: AtomicUsize::new(TABLE_BYTES), ln_prior }
    }

    fn table(&self, node: usize) -> &Table<'a> {
        let Integrator { problem, grid, .. } = self.integrator;
        self.tables[node].get_or_init(|| Table::new(problem, &grid.nodes[node], self.beta))
    }

    fn reader<'b>(&'b self, block: &'b Block, node: usize, part: Part) -> Reader<'b> {
        let table = self.table(node);
        Reader { block, table, part, rows: table.rows(part, block.dictionary, &self.room) }
    }

    /// Sorts and encodes a block. Also returns a walker for each locus, at its pooled frequency.
    fn prepare(&self, block: usize) -> (Block<'a>, Vec<usize>, Vec<Walker>) {
        let Integrator { problem, dictionary, .. } = self.integrator;
        let range = block * BLOCK..problem.counts.loci().min((block + 1) * BLOCK);
        let loci: Vec<Folded> = range.map(|i| Folded::new(problem.counts.locus(i))).collect();
        let mut order: Vec<usize> = (0..loci.len()).collect();
        order.sort_by_cached_key(|&i| loci[i].frequency.to_bits());
        let populations = problem.env.len();
        let mut rows = Vec::with_capacity(loci.len() * populations);
        let (mut rare, mut has_rare, mut walkers) = (Vec::new(), Vec::new(), Vec::new());
        for (sorted, locus) in (0..).zip(order.iter().map(|&i| &loci[i])) {
            let rare_before = rare.len();
            for cell in (0..populations).map(|j| locus.cell(j)) {
                rows.push(dictionary.row(cell).unwrap_or_else(|| {
                    rare.push((cell, cell.ln_orderings()));
                    (dictionary.rows.len() + rare.len() - 1) as u32
                }));
            }
            has_rare.push(rare.len() > rare_before);
            let centre = (locus.frequency.sqrt().asin() * FRAC_2_PI) as f32;
            walkers.push(Walker { locus: sorted, centre });
        }
        (Block { dictionary, populations, rows, rare, has_rare }, order, walkers)
    }

    fn walk(&self, block: usize, mut kept: Option<Vec<Kept>>) -> Result<Walked<'a>, Cancelled> {
        let Integrator { problem, grid, monitor, .. } = self.integrator;
        let (block, order, starts) = self.prepare(block);
        let mut integrals = Model::ALL.map(|_| vec![Integral::EMPTY; order.len()]);
        let mut visited = Vec::new();
        kept.iter_mut().for_each(|kept| kept.reserve(32 * order.len()));
        // Later blocks will probably come the same way, so a visit counts for several.
        let foresight = (problem.counts.loci() / BLOCK).clamp(1, 8);
        for run in &grid.runs {
            let mut walkers = starts.clone();
            for node in run.clone() {
                monitor.check()?;
                self.table(node).expect(walkers.len() * foresight);
                let reader = self.reader(&block, node, Part::Value);
                let integrals = &mut integrals[grid.nodes[node].model as usize];
                visit(problem.level, &reader, &mut walkers, integrals, &mut kept);
                visited.push((node, kept.as_ref().map_or(0, Vec::len)));
                if walkers.is_empty() {
                    break;
                }
            }
        }
        monitor.advance(order.len() as u64)?;
        Ok(Walked { block, order, integrals, kept: kept.unwrap_or_default(), visited })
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
        let Integrator { problem, grid, monitor, .. } = self.integrator;
        let populations = problem.env.len();
        let mut sums = vec![0.0; sums_length(populations)];
        // What turns each locus's weights under each model into posterior probabilities.
        let mut factors = Vec::with_capacity(walked.order.len());
        for locus in 0..walked.order.len() {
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
            if !windows.is_empty() {
                monitor.check()?;
                let reader = self.reader(&walked.block, node, Part::Slope);
                score(problem.level, &reader, &windows, &mut slopes);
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
