//! How `beta` follows Fis, for dominant markers.
//!
//! Bands cannot identify Fis, so each population's ranges over its prior with no feedback from the
//! data, and `beta` has a posterior for each value. That posterior is taken to keep its shape. A wrong Fis
//! adds its square to the drift, so the odds of Fst at the mode are taken to be a quadratic in the population's own
//! *level*: the share of the prior under its Fis, less a half.

use numeric::linalg::DVector;
use numeric::monitor::Monitor;
use numeric::scalar::logistic;
use rayon::prelude::*;

use super::parameters::{ParameterBatch, Point};
use super::pass::{Extra, Integrator};
use super::points::{stratified, uniform_levels};
use super::search::{difference, Search};
use super::skewed_normal::SkewedNormal;
use super::spec::GridSpec;
use crate::error::Error;
use crate::model::{FisPrior, LocusPosterior, Problem};

/// Fis moves every locus, however many there are, so a rule starts with so many pairs of points.
pub(super) const FIS_PAIRS: usize = 16;
/// A pass takes about this many copies of loci, and so at first this many loci.
const COPIES: usize = 16_384;
pub const BATCH_LOCI: usize = COPIES / (2 * FIS_PAIRS);
/// The mode is found at this level and at its mirror image. They are Gauss's two points, so their mean
/// is right up to cubic terms.
const LEVEL: f64 = 0.288_675_134_594_812_9;
/// The states that each population has.
const STATES: usize = 8;
/// The quadratic is held over this, so that the odds stay positive.
const DEEPEST: f64 = -0.9;

pub(super) struct Inbreeding {
    prior: FisPrior,
    /// For each population: the linear and square terms of the relative rise in those odds.
    terms: Vec<[f64; 2]>,
    /// The points at which the mode was found.
    modes: Vec<Point>,
}

impl Inbreeding {
    /// The `search` is at the mode for the middle of the prior.
    pub fn new(integrator: &Integrator, search: &Search, prior: FisPrior) -> Result<Self, Error> {
        let size = search.beta.len();
        let mut own = Self { prior, terms: vec![[0.0; 2]; size], modes: Vec::new() };
        if prior.low == prior.high {
            own.modes.push(integrator.middle(&search.beta));
            return Ok(own);
        }
        // Half of the populations go each way, so that they move the loci's frequencies as little as
        // independent draws do.
        let levels: Vec<f64> = (0..size).map(|j| [LEVEL, -LEVEL][j % 2]).collect();
        let first = search.mode_from(integrator, own.at(&levels, &search.beta))?;
        let shifts = |point: &Point| difference(&point.beta, &search.beta);
        let mirrored: Vec<f64> = levels.iter().map(|level| -level).collect();
        let start = own.at(&mirrored, &difference(&search.beta, &shifts(&first)));
        let second = search.mode_from(integrator, start)?;
        // Independent draws set a population less far from the others than two even halves do.
        let apart = 1.0 - 1.0 / size as f64;
        let terms = |((there, back), level): ((f64, f64), f64)| {
            let (there, back) = (there.exp_m1(), back.exp_m1());
            [0.5 * (there - back) / level, 0.5 * apart * (there + back) / (level * level)]
        };
        own.terms =
            shifts(&first).into_iter().zip(shifts(&second)).zip(levels).map(terms).collect();
        Ok(Self { modes: vec![first, second], ..own })
    }

    pub fn varies(&self) -> bool {
        self.modes.len() > 1
    }

    /// The band allele's mean frequency at each locus in each population.
    pub fn frequencies(&self, integrator: &Integrator) -> Result<Vec<f64>, Error> {
        let mut sums = Vec::new();
        for mode in &self.modes {
            let blocks = integrator.pass(mode, Extra::Frequencies)?.1;
            sums.resize(blocks.iter().map(|block| block.frequencies.len()).sum(), 0.0);
            for (sum, mean) in
                sums.iter_mut().zip(blocks.iter().flat_map(|block| &block.frequencies))
            {
                *sum += mean.clamp(0.0, 1.0) / self.modes.len() as f64;
            }
        }
        Ok(sums)
    }

    pub fn shift(&self, j: usize, level: f64) -> f64 {
        let [linear, square] = self.terms[j];
        (level * (linear + level * square)).max(DEEPEST).ln_1p()
    }

    /// The point at some `levels`, for a `beta` that belongs to the middle of the prior.
    fn at(&self, levels: &[f64], beta: &[f64]) -> Point {
        Point {
            beta: (0..beta.len()).map(|j| beta[j] + self.shift(j, levels[j])).collect(),
            fis: levels.iter().map(|level| self.prior.quantile(0.5 + level)).collect(),
        }
    }

    /// At least so many mirrored `pairs` of points, in which each population takes each state equally often.
    /// Its states have evenly spaced levels, and a `beta` one standard deviation to one side.
    pub fn batch(&self, shape: &SkewedNormal, pairs: usize) -> ParameterBatch {
        // These sides are uncorrelated with the levels.
        const SIDES: [usize; STATES] = [0, 1, 1, 0, 1, 0, 0, 1];
        let (size, sides, count) = (self.terms.len(), shape.sides(), STATES as f64);
        let state =
            |k: usize| self.at(&vec![(k as f64 + 0.5) / count - 0.5; size], &sides[SIDES[k]]);
        let pick = |levels: &DVector<f64>| {
            levels.iter().map(|level| ((level + 0.5) * count) as usize).collect()
        };
        let levels = uniform_levels(STATES / 2).repeat(pairs.div_ceil(STATES / 2));
        let picks = stratified(&levels, size, 2).iter().map(pick).collect();
        ParameterBatch { states: (0..STATES).map(state).collect(), picks }
    }
}

impl ParameterBatch {
    /// At each point, the posterior of each locus.
    pub fn posteriors(
        &self,
        problem: &Problem,
        spec: &GridSpec,
        monitor: &Monitor,
    ) -> Result<Vec<Vec<LocusPosterior>>, Error> {
        // The loci's Fst is reckoned from each population's mean over its states.
        let mean_beta = |j: usize| {
            let sum: f64 = self.states.iter().map(|state| logistic(state.beta[j])).sum();
            (sum / (self.states.len() as f64 - sum)).ln()
        };
        let beta: Vec<f64> = (0..problem.env.len()).map(mean_beta).collect();
        let (points, places) = (self.picks.len(), (0..problem.counts.loci()).collect::<Vec<_>>());
        let take = |places: &[usize]| -> Result<Vec<LocusPosterior>, Error> {
            let copies = places.iter().flat_map(|&place| std::iter::repeat_n(place, points));
            let copies = problem.with(problem.counts.select(copies));
            let mut integrator = Integrator::new(&copies, spec, monitor)?;
            integrator.batch = Some(self);
            Ok(integrator.posteriors(&beta)?)
        };
        let parts = places.par_chunks(COPIES.div_ceil(points)).map(take);
        let all = parts.collect::<Result<Vec<_>, _>>()?.concat();
        Ok((0..points)
            .map(|point| all.iter().skip(point).step_by(points).copied().collect())
            .collect())
    }
}
