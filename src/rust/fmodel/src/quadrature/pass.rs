//! One pass over the loci at a fixed `beta`.

use std::sync::OnceLock;

use numeric::monitor::{Cancelled, Monitor};
use numeric::simd::WINDOW;
use popdata::counts::Locus;
use popdata::source::Source;
use rayon::prelude::*;

use super::dominant::{Dominant, BANDS, MOST_INDIVIDUALS};
use super::earlier::{Reuse, Task};
use super::grid::{Grid, Needs};
use super::hidden::{interpolation_for, HiddenReader, InterpolationNodes, NodeRows};
use super::pairs::{sorted, Counted, Folded, Pairs};
use super::parameters::{ParameterBatch, Point};
use super::simplex::{Simplices, MULTIALLELIC};
use super::spec::GridSpec;
use super::table::{NodeTable, Read};
use super::walk::{walk, Marginal, Member};
use super::weigh::{weigh, Weighing};
use crate::error::Error;
use crate::model::{LocusPosterior, Problem};

/// What passes over the same loci and grid share.
pub(super) struct Integrator<'a> {
    problem: &'a Problem<'a>,
    spec: GridSpec,
    /// For loci with two alleles, and with more.
    grids: [OnceLock<Grid>; 2],
    lattice: Option<InterpolationNodes>,
    monitor: &'a Monitor,
    /// Leave out the last term of the integral over many alleles, to see what it is worth.
    pub is_crude: bool,
    pub reuse: Option<Reuse<'a>>,
    /// If its loci are copies, one for each point of this. They are then one block.
    pub batch: Option<&'a ParameterBatch>,
}

/// What a pass gives besides the posteriors and the log-likelihood.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extra {
    Nothing,
    /// Its part of a gradient over so many loci.
    Slopes(usize),
    /// Those of dominant markers.
    Frequencies,
}

/// Sums over some loci.
#[derive(Clone, Debug, Default)]
pub(super) struct Sums {
    pub loci: f64,
    pub ln_likelihood: f64,
    /// The gradient of that in `beta`, and each population's squared slopes.
    pub slopes: Vec<f64>,
    pub squares: Vec<f64>,
    /// If they were asked for: the mean frequency at each locus in each population.
    pub frequencies: Vec<f64>,
}

impl Sums {
    fn zero(populations: usize) -> Self {
        let zeros = vec![0.0; populations];
        Self { slopes: zeros.clone(), squares: zeros, ..Self::default() }
    }

    pub fn numbers(&self) -> Vec<f64> {
        [&[self.loci, self.ln_likelihood][..], &self.slopes, &self.squares].concat()
    }

    /// Adds up the numbers of consecutive blocks, in order.
    pub fn of_blocks(blocks: &[f64], populations: usize) -> Self {
        let mut total = Self::zero(populations).numbers();
        for block in blocks.chunks(total.len()) {
            total.iter_mut().zip(block).for_each(|(sum, term)| *sum += term);
        }
        let (slopes, squares) = total[2..].split_at(populations);
        let (slopes, squares) = (slopes.to_vec(), squares.to_vec());
        Self { loci: total[0], ln_likelihood: total[1], slopes, squares, frequencies: Vec::new() }
    }
}

impl<'a> Integrator<'a> {
    pub fn new(problem: &'a Problem, spec: &GridSpec, monitor: &'a Monitor) -> Result<Self, Error> {
        if spec.genes.len() != problem.env.len() {
            return Err(Error::Invalid("its saved state is of other data"));
        }
        let fits = || {
            problem.counts.iter().all(|locus| locus.alleles <= 2)
                && spec.genes.iter().all(|&individuals| individuals <= MOST_INDIVIDUALS)
        };
        if problem.dominant.is_some() && !fits() {
            return Err(Error::Invalid("a dominant marker has too many states or individuals"));
        }
        let (grids, lattice) = (Default::default(), interpolation_for(&problem.counts, spec));
        let (spec, is_crude, reuse, batch) = (spec.clone(), false, None, None);
        Ok(Self { problem, spec, grids, lattice, monitor, is_crude, reuse, batch })
    }

    /// The point with this `beta`, and with any Fis in the middle of its prior.
    pub fn middle(&self, beta: &[f64]) -> Point {
        let fis = self.problem.dominant.map(|prior| vec![prior.quantile(0.5); beta.len()]);
        Point { beta: beta.to_vec(), fis: fis.unwrap_or_default() }
    }

    /// The sums over all its loci.
    pub fn sums(&self, at: &Point) -> Result<Sums, Cancelled> {
        let blocks = self.pass(at, Extra::Slopes(self.problem.counts.loci()))?.1;
        let numbers: Vec<f64> = blocks.iter().flat_map(Sums::numbers).collect();
        Ok(Sums::of_blocks(&numbers, at.beta.len()))
    }

    /// The posterior of each locus at the [`Self::middle`].
    pub fn posteriors(&self, beta: &[f64]) -> Result<Vec<LocusPosterior>, Cancelled> {
        Ok(self.pass(&self.middle(beta), Extra::Nothing)?.0)
    }

    /// The posterior of each locus, and the sums of each block.
    pub fn pass(
        &self,
        at: &Point,
        extra: Extra,
    ) -> Result<(Vec<LocusPosterior>, Vec<Sums>), Cancelled> {
        let tables = Default::default();
        let pass = Pass { integrator: self, at, extra, tables, hidden: OnceLock::new() };
        let counts = &self.problem.counts;
        let size = self.batch.map_or(self.spec.block(counts), |_| counts.loci());
        let mut loci = vec![LocusPosterior::default(); counts.loci()];
        let blocks = loci.par_chunks_mut(size).with_max_len(1).enumerate();
        let sums = blocks.map(|(block, loci)| pass.block(block * size, loci));
        let sums = sums.collect::<Result<_, _>>()?;
        Ok((loci, sums))
    }
}

struct Pass<'a> {
    integrator: &'a Integrator<'a>,
    at: &'a Point,
    extra: Extra,
    /// For each grid and node.
    tables: [OnceLock<Vec<OnceLock<NodeTable<'a>>>>; 2],
    /// For each node, where counts are hidden.
    hidden: OnceLock<Vec<NodeRows>>,
}

impl<'a> Pass<'a> {
    /// Fills in the `posteriors` of the loci from `first` on.
    fn block(&self, first: usize, posteriors: &mut [LocusPosterior]) -> Result<Sums, Cancelled> {
        let Integrator { problem, spec, lattice, monitor, is_crude, reuse, batch, .. } =
            self.integrator;
        let member = |place: usize| {
            let task = reuse.as_ref().map_or(Task::Integrate, |own| own.task(first, place));
            Member { place, task }
        };
        let (mut two, mut many) = (Vec::with_capacity(posteriors.len()), Vec::new());
        let (populations, fis) = (self.at.beta.len(), &self.at.fis);
        let mean_fis = (fis.iter().sum::<f64>() / populations as f64) as f32;
        for place in 0..posteriors.len() {
            match problem.counts.locus(first + place) {
                locus if !fis.is_empty() => two.push(Folded::dominant(place, locus, mean_fis)),
                locus if locus.alleles > 2 => many.push((place, locus)),
                locus => two.push(Folded::new(place, locus)),
            }
        }
        let (mut sums, keeps) = (Sums::zero(populations), self.extra != Extra::Nothing);
        let (loci, needs) = (sorted(&two), if fis.is_empty() { Needs::BIALLELIC } else { BANDS });
        let mut integrate = |reader: &mut dyn Read| {
            let members = loci.iter().map(|own| member(own.place as usize)).collect();
            let pairs = &mut Pairs::new(&loci, reader, keeps);
            self.integrate((0, needs), pairs, members, (posteriors, &mut sums))
        };
        match &problem.counts.source {
            _ if loci.is_empty() => {}
            _ if !fis.is_empty() => {
                let mut reader =
                    Dominant::new(&loci, spec, (self.at, *batch), problem.prior.latent_bound);
                let cells = loci.len() * populations;
                reader.frequencies = (self.extra == Extra::Frequencies).then(|| vec![0.0; cells]);
                integrate(&mut reader)?;
                sums.frequencies = reader.frequencies.unwrap_or_default();
            }
            Source::Genes => integrate(&mut Counted::new(&loci, spec))?,
            source => {
                let rows = self.hidden.get_or_init(|| self.grid((0, needs)).for_nodes());
                let grid = (spec, lattice.as_ref());
                integrate(&mut HiddenReader::new((source, &loci), grid, rows))?
            }
        }
        if !many.is_empty() {
            let loci: Vec<Locus> = many.iter().map(|(_, locus)| *locus).collect();
            let members = many.iter().map(|&(place, _)| member(place)).collect();
            let simplices = &mut Simplices::new(&loci, spec, keeps, *is_crude);
            self.integrate((1, MULTIALLELIC), simplices, members, (posteriors, &mut sums))?;
        }
        monitor.advance(posteriors.len() as u64)?;
        Ok(sums)
    }

    fn grid(&self, (which, needs): (usize, Needs)) -> &'a Grid {
        let Integrator { problem, spec, grids, .. } = self.integrator;
        grids[which].get_or_init(|| Grid::new(problem, spec, needs))
    }

    fn integrate(
        &self,
        (which, needs): (usize, Needs),
        marginal: &mut dyn Marginal,
        members: Vec<Member>,
        (posteriors, sums): (&mut [LocusPosterior], &mut Sums),
    ) -> Result<(), Cancelled> {
        let Integrator { problem, spec, monitor, .. } = self.integrator;
        let grid = self.grid((which, needs));
        let tables = self.tables[which].get_or_init(|| grid.for_nodes());
        let table = |node: usize| {
            monitor.check()?;
            Ok(tables[node]
                .get_or_init(|| NodeTable::new((problem, spec, grid), node, &self.at.beta)))
        };
        let walked = walk(grid, table, marginal, &members)?;
        let fst: Vec<f64> = tables.iter().map(|one| one.get().map_or(0.0, |one| one.fst)).collect();
        let scored = match self.extra {
            Extra::Nothing => None,
            Extra::Slopes(loci) => Some(loci),
            Extra::Frequencies => Some(0),
        };
        let weighing = Weighing::new((problem, grid), &walked, (&fst, &members), scored);
        let (ln_likelihood, shares) = weigh(problem.level, &weighing, posteriors);
        sums.loci += members.len() as f64;
        sums.ln_likelihood += ln_likelihood;
        let mut moments = vec![[[0.0; WINDOW]; 2]; self.at.beta.len()];
        for (node, shares) in shares.iter().enumerate().filter(|(_, shares)| !shares.is_empty()) {
            marginal.score(table(node)?, &walked.ln_integrand[node], shares, &mut moments);
        }
        for (j, parts) in moments.iter().enumerate() {
            let [slopes, squares] =
                parts.map(|lanes| lanes.into_iter().map(f64::from).sum::<f64>());
            sums.slopes[j] += slopes;
            sums.squares[j] += squares;
        }
        Ok(())
    }
}
