//! Many points in one pass.
//!
//! Each population has a few *states*, each a Fis and a `beta`, and a point picks one for each. The loci are
//! repeated for every point, so a state's rows are made once, and are read while they are in the cache.

use numeric::monitor::Monitor;
use numeric::scalar::logistic;
use rayon::prelude::*;

use crate::error::Error;
use crate::model::{LocusPosterior, Problem};
use crate::quadrature::design::Design;
use crate::quadrature::pass::{Integrator, Point};

/// A pass takes about this many copies of loci.
const COPIES: usize = 16_384;

pub(crate) struct Menu {
    pub states: Vec<Point>,
    /// For each point and population.
    pub picks: Vec<Vec<usize>>,
}

impl Menu {
    /// The states of the copy at a `place`.
    pub fn picks_at(&self, place: usize) -> &[usize] {
        &self.picks[place % self.picks.len()]
    }

    /// At each point, the posterior of each locus.
    pub fn posteriors(
        &self,
        problem: &Problem,
        design: &Design,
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
            let mut integrator = Integrator::new(&copies, design, monitor)?;
            integrator.menu = Some(self);
            Ok(integrator.posteriors(&beta)?)
        };
        let parts = places.par_chunks(COPIES.div_ceil(points)).map(take);
        let all = parts.collect::<Result<Vec<_>, _>>()?.concat();
        Ok((0..points)
            .map(|point| all.iter().skip(point).step_by(points).copied().collect())
            .collect())
    }
}
