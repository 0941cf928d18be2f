//! The first steps of a [`Search`], on a subsample. They are cheap, and teach it the curvature.

use std::slice::from_ref;

use numeric::linalg::DMatrix;
use numeric::monitor::Monitor;
use popdata::counts::Counts;

use super::earlier::Earlier;
use super::pass::{Integrator, Sums};
use super::search::{diagonal, difference, factor, rescale, visit, Search, FEW_LOCI};
use super::spec::GridSpec;
use crate::error::Error;
use crate::model::Problem;

/// They end with a step that changes a typical locus's log-likelihood by less than this: while the
/// curvature is being learned, and once it is known.
const FIRST_TOLERANCE: f64 = 4e-3;
const WARM_TOLERANCE: f64 = 0.04;
/// The longest step that [`Search::follow`] trusts.
const FOLLOWING_TOLERANCE: f64 = 0.1;
/// The subsample is a sixteenth of the loci, within these bounds.
const SUBSAMPLE: (usize, usize) = (4_096, 32_768);
/// For a further variable, it is a quarter of that from the outliers, and as many from the rest.
const STRATUM: usize = 4;
/// The step that measures the curvature. So few populations each take one of their own.
const PROBE: f64 = 0.01;
const FEW_POPULATIONS: usize = 6;
/// See [`WarmStart::lifted`].
const SUNK: f64 = 1.5;

/// What one scan learned, for a scan of the same loci with another variable or prior.
#[derive(Clone, Debug)]
pub struct WarmStart {
    pub beta: Vec<f64>,
    /// The mode on the subsample. Its distance from `beta` is mostly sampling error, which carries
    /// over to the next scan.
    pub subsample_beta: Vec<f64>,
    pub precision: Vec<f64>,
}

impl WarmStart {
    fn fits(&self, populations: usize) -> bool {
        [self.beta.len(), self.subsample_beta.len()] == [populations; 2]
            && self.precision.len() == populations * populations
    }

    /// A variable can explain one extreme population so well that its Fst sinks to near 0. The way back
    /// is long and may hold a lesser mode, so such populations start where a new fit does. `None` if none has sunk.
    fn lifted(&self, rough: &[f64]) -> Option<Self> {
        let has_sunk = |j: &usize| self.beta[*j] < rough[*j] - SUNK;
        let (mut own, mut growth) = (self.clone(), vec![1.0; rough.len()]);
        for j in (0..rough.len()).filter(has_sunk) {
            (own.beta[j], own.subsample_beta[j]) = (rough[j], rough[j]);
            growth[j] = (rough[j] - self.beta[j]).exp();
        }
        rescale(&mut own.precision, &growth);
        (own.beta != self.beta).then_some(own)
    }
}

/// Some loci that stand for all: each part with the number that one of its own stands for.
struct Subsample<'a>(Vec<(Problem<'a>, f64)>);

impl<'a> Subsample<'a> {
    /// At most `size` loci from each of some `groups`, evenly spread.
    fn of(problem: &Problem<'a>, groups: &[Counts<'a>], size: usize) -> Self {
        let part = |group: &Counts<'a>| {
            let kept = group.spread(size);
            let weight = group.loci() as f64 / kept.loci() as f64;
            (problem.with(kept), weight)
        };
        Self(groups.iter().filter(|group| group.loci() > 0).map(part).collect())
    }

    /// What gives the sums of all loci at a `beta`, on the grid of a `spec`.
    fn summer<'b>(
        &'b self,
        spec: &GridSpec,
        monitor: &'b Monitor,
    ) -> Result<impl Fn(&[f64]) -> Result<Sums, Error> + 'b, Error> {
        let integrators = self.0.iter().map(|(part, _)| Integrator::new(part, spec, monitor));
        let integrators: Vec<Integrator> = integrators.collect::<Result<_, _>>()?;
        Ok(move |beta: &[f64]| {
            let mut numbers = Vec::new();
            for (integrator, (_, weight)) in integrators.iter().zip(&self.0) {
                let own = integrator.sums(&integrator.middle(beta))?.numbers();
                numbers.extend(own.iter().map(|number| weight * number));
            }
            Ok(Sums::of_blocks(&numbers, beta.len()))
        })
    }
}

impl Search {
    pub fn warm_start(&self) -> WarmStart {
        let (beta, subsample_beta) = (self.beta.clone(), self.subsample_beta.clone());
        WarmStart { beta, subsample_beta, precision: self.precision.clone() }
    }

    /// Converges on a subsample, or on all loci if there are not many. `earlier` is the scan of another
    /// variable, if that is what gave the `start`.
    pub fn warm_up(
        problem: &Problem,
        (resolution, start, earlier): (f64, Option<&WarmStart>, Option<&Earlier>),
        monitor: &Monitor,
    ) -> Result<Self, Error> {
        let loci = problem.counts.loci();
        let start = start.filter(|start| start.fits(problem.env.len()));
        let size = (loci / 16).clamp(SUBSAMPLE.0, SUBSAMPLE.1).min(loci);
        monitor.expect(10 * size as u64);
        let lifted = earlier.and(start).and_then(|start| start.lifted(&problem.rough_beta()));
        let may_follow = lifted.is_none() && loci > FEW_LOCI && problem.dominant.is_none();
        if let Some(both) = start.zip(earlier).filter(|_| may_follow) {
            let search = Self::follow(problem, (resolution, size / STRATUM), both, monitor)?;
            if let Some(search) = search {
                return Ok(search);
            }
        }
        let start = lifted.as_ref().or(start);
        let beta = start.map_or_else(|| problem.rough_beta(), |s| s.subsample_beta.clone());
        let precision = start.map_or_else(Vec::new, |start| start.precision.clone());
        let mut search = Self::new(GridSpec::new(problem, &beta, resolution), precision);
        let sample = Subsample::of(problem, from_ref(&problem.counts), size);
        let tolerance = if start.is_some() { WARM_TOLERANCE } else { FIRST_TOLERANCE };
        search.converge(&sample, tolerance, monitor)?;
        // With few loci the curvature is measured later, with the whole shape.
        if start.is_none() && loci > FEW_LOCI {
            search.probe_curvature(&sample, monitor)?;
        }
        search.subsample_beta = search.beta.clone();
        if let Some(start) = start.filter(|_| size < loci) {
            search.beta = difference(&search.beta, &difference(&start.subsample_beta, &start.beta));
        }
        search.reopen();
        Ok(search)
    }

    /// One step from the `earlier` scan's mode, if it is short. All loci have no gradient there, so what a
    /// subsample has is its error. A variable moves `beta` mostly through the outliers, so half of it is of those.
    fn follow(
        problem: &Problem,
        (resolution, size): (f64, usize),
        (start, earlier): (&WarmStart, &Earlier),
        monitor: &Monitor,
    ) -> Result<Option<Self>, Error> {
        earlier.check(problem)?;
        let spec = GridSpec::new(problem, &start.beta, resolution);
        let groups = earlier.groups().map(|places| problem.counts.select(places));
        let mut sample = Subsample::of(problem, &groups, size);
        let mut sums = sample.summer(&spec, monitor)?(&start.beta)?;
        sample.0.iter_mut().for_each(|(part, _)| part.env.clone_from(&earlier.env));
        let before = sample.summer(&spec, monitor)?(&start.beta)?;
        sums.slopes = difference(&sums.slopes, &visit(start.beta.clone(), &before).gradient);
        let mut search = Self::new(spec, start.precision.clone());
        search.step(&sums, 0.0)?;
        search.subsample_beta =
            difference(&search.beta, &difference(&start.beta, &start.subsample_beta));
        let is_short = search.last_size < FOLLOWING_TOLERANCE && search.spec.centre == start.beta;
        search.reopen();
        Ok(is_short.then_some(search))
    }

    fn converge(
        &mut self,
        sample: &Subsample,
        tolerance: f64,
        monitor: &Monitor,
    ) -> Result<(), Error> {
        while !self.is_converged() {
            let (centre, sums) = (self.spec.centre.clone(), sample.summer(&self.spec, monitor)?);
            while !self.is_converged() && self.spec.centre == centre {
                self.step(&sums(&self.beta)?, tolerance)?;
            }
        }
        Ok(())
    }

    /// Measures the precision. With many populations it is nearly a diagonal plus a term common to all populations:
    /// a step of alternating signs shows the first, and a step of one sign the second.
    fn probe_curvature(&mut self, sample: &Subsample, monitor: &Monitor) -> Result<(), Error> {
        let Some(last) = self.last.clone() else { return Ok(()) };
        let (size, sums) = (self.beta.len(), sample.summer(&self.spec, monitor)?);
        let probe = |step: &[f64]| -> Result<Vec<f64>, Error> {
            let beta: Vec<f64> = last.beta.iter().zip(step).map(|(b, s)| b + s).collect();
            let sums = sums(&beta)?;
            Ok(difference(&last.gradient, &visit(beta, &sums).gradient))
        };
        if size <= FEW_POPULATIONS {
            let own = |j: usize| (0..size).map(|k| if k == j { PROBE } else { 0.0 }).collect();
            let falls = (0..size).map(own).map(|step: Vec<f64>| probe(&step));
            let falls =
                DMatrix::from_vec(size, size, falls.collect::<Result<Vec<_>, _>>()?.concat());
            let precision = (&falls + falls.transpose()) / (2.0 * PROBE);
            if factor(precision.as_slice()).is_ok() {
                self.precision = precision.data.into();
            }
            return Ok(());
        }
        let alternating: Vec<f64> = (0..size).map(|j| [PROBE, -PROBE][j % 2]).collect();
        let common = vec![PROBE; size];
        let (first, second) = (probe(&alternating)?, probe(&common)?);
        let known = |j: usize| self.precision[j * (size + 1)];
        let measured = |j: usize| (first[j] / alternating[j]).clamp(known(j) / 4.0, known(j) * 4.0);
        self.precision = diagonal(&(0..size).map(measured).collect::<Vec<_>>());
        self.learn(&alternating, &first);
        self.learn(&common, &second);
        Ok(())
    }
}
