//! Integration over the populations' parameters: `beta`, where loci are too few to pin it down, and
//! the Fis of dominant markers.
//!
//! The rule is a fixed set of points, bent to the [`SkewedNormal`] of the posterior. Where that is cheap,
//! there are more of them than populations, and each is weighted by the posterior over the density
//! that it stands for. Otherwise a few with equal weights serve, for the loci in most doubt. What
//! `beta` does to a locus falls as one over the number of loci, and hardly depends on the number of
//! populations, so the work shrinks as the loci grow.

use numeric::monitor::Monitor;
use rayon::prelude::*;

use super::accuracy::{accuracy_given, largest_change, Accuracy};
use super::cubature::{Cubature, Evaluation};
use super::inbreeding::{Inbreeding, FIS_PAIRS};
use super::pass::{Extra, Integrator};
use super::points::{normal_levels, stratified, uniform_levels, whitened};
use super::search::{Estimate, Search, FEW_LOCI};
use super::skewed_normal::SkewedNormal;
use crate::error::Error;
use crate::model::{ln_beta_prior, LocusPosterior, Problem};

/// A pass's tables cost as much as this many loci, times the square root of the populations.
const TABLE_LOCI: f64 = 30.0;
/// Its gradient makes it this much dearer.
const GRADIENT: f64 = 1.8;
/// The weighted rule may cost as much as one pass over this many loci or, if that is more, cells.
const BUDGET: (f64, f64) = (25_000.0, 100_000.0);
const WEIGHTED_PAIRS: (usize, usize) = (24, 512);
/// The other rule takes so many loci, and starts with a quarter of that cost.
const DOUBTFUL: usize = 256;
const EQUAL_PAIRS: (usize, usize) = (3, 32);
/// See [`SkewedNormal::fit`]: as a rule, and where Fis varies and so moves `beta` far more.
const SHAPE_TOLERANCE: (f64, f64) = (2e-3, 5e-3);
/// The points may have what the shape leaves of this error, and at least half of it.
const TOLERANCE: f64 = 0.017;
const MOST_PAIRS: usize = 600;

pub struct Integrated {
    pub loci: Vec<LocusPosterior>,
    pub estimates: Vec<Estimate>,
    pub accuracy: Accuracy,
    /// The most that any locus took.
    pub points: usize,
    /// For dominant markers: the band allele's mean frequency at each locus in each population.
    pub frequencies: Vec<f64>,
}

/// The passes over some `loci` in `size` populations that the budget has.
fn affordable(loci: usize, size: f64) -> f64 {
    BUDGET.0.max(BUDGET.1 / size) / (loci as f64 + TABLE_LOCI * size.sqrt())
}

/// The pairs of a weighted rule, if the budget has enough of them.
fn weighted_pairs(loci: usize, size: usize, resolution: f64) -> Option<usize> {
    let pairs = resolution * (0.5 * affordable(loci, size as f64) - GRADIENT * size as f64);
    let fewest = WEIGHTED_PAIRS.0.max(size + size / 4 + 2);
    (pairs as usize >= fewest).then(|| (pairs as usize).min(WEIGHTED_PAIRS.1.max(fewest)))
}

/// The places of the `count` loci whose model is in most doubt, in order.
fn doubtful(loci: &[LocusPosterior], count: usize) -> Vec<usize> {
    let best = |&i: &usize| loci[i].ln_probability.into_iter().fold(f64::MIN, f64::max);
    let mut places: Vec<usize> = (0..loci.len()).collect();
    places.sort_by(|a, b| best(a).total_cmp(&best(b)));
    places.truncate(count);
    places.sort_unstable();
    places
}

/// What a rule's points are made from.
struct Averaging<'a> {
    problem: &'a Problem<'a>,
    search: &'a Search,
    shape: &'a SkewedNormal,
    /// If Fis varies.
    inbreeding: Option<&'a Inbreeding>,
    is_weighted: bool,
    /// A locus is taken again while its error is over this, at enough points for a tenth less.
    tolerance: f64,
    monitor: &'a Monitor,
}

impl Averaging<'_> {
    /// The rule of so many `pairs`, for the loci at some `places`.
    fn rule(&self, places: &[usize], pairs: usize) -> Result<Cubature, Error> {
        let (size, spec) = (self.problem.env.len(), &self.search.spec);
        let sample = self.problem.with(self.problem.counts.select(places.iter().copied()));
        if let Some(inbreeding) = self.inbreeding {
            let points =
                inbreeding.batch(self.shape, pairs).posteriors(&sample, spec, self.monitor)?;
            let point = |loci| Evaluation { beta: Vec::new(), loci, ln_weight: 0.0 };
            return Ok(Cubature::new(points.into_iter().map(point).collect()));
        }
        let integrator = Integrator::new(&sample, spec, self.monitor)?;
        let points = match self.is_weighted {
            true => whitened(pairs, size)?,
            false => stratified(&normal_levels(pairs), size, 0),
        };
        let take = |normal| -> Result<Evaluation, Error> {
            let (beta, ln_density) = self.shape.place(normal);
            let at = integrator.middle(&beta);
            let (loci, blocks) = integrator.pass(&at, Extra::Nothing)?;
            let ln_terms = blocks.iter().map(|block| block.ln_likelihood);
            let ln_posterior: f64 =
                ln_terms.chain(at.beta.iter().copied().map(ln_beta_prior)).sum();
            let ln_weight = if self.is_weighted { ln_posterior - ln_density } else { 0.0 };
            Ok(Evaluation { beta: at.beta, loci, ln_weight })
        };
        Ok(Cubature::new(points.into_par_iter().map(take).collect::<Result<_, _>>()?))
    }

    /// Averages the loci at some `places` of the `result`, from so many `pairs` on. Weights need all loci.
    fn average(
        &self,
        mut places: Vec<usize>,
        mut pairs: usize,
        result: &mut Integrated,
    ) -> Result<(), Error> {
        while !places.is_empty() {
            let (rule, mut errors) = (self.rule(&places, pairs)?, Vec::new());
            for (i, &place) in places.iter().enumerate() {
                result.loci[place] = rule.locus(i);
                errors.push(rule.error(i, &result.loci[place]));
            }
            if self.is_weighted {
                result.estimates = (0..self.problem.env.len()).map(|j| rule.estimate(j)).collect();
            }
            let worst = errors.iter().copied().fold(0.0, f64::max);
            let is_open = |&i: &usize| {
                let error = if self.is_weighted { worst } else { errors[i] };
                error > self.tolerance && pairs < MOST_PAIRS
            };
            let (open, done): (Vec<usize>, Vec<usize>) = (0..places.len()).partition(is_open);
            result.accuracy.beta =
                done.iter().map(|&i| errors[i]).fold(result.accuracy.beta, f64::max);
            result.points = result.points.max(2 * pairs);
            places = open.iter().map(|&i| places[i]).collect();
            let growth = (worst / (0.9 * self.tolerance)).powi(2).max(2.0);
            pairs = ((pairs as f64 * growth) as usize).min(MOST_PAIRS);
        }
        Ok(())
    }
}

/// The posterior with the populations' parameters integrated out. The search is refined as far as it needs.
pub fn integrate(
    problem: &Problem,
    search: &mut Search,
    monitor: &Monitor,
) -> Result<Integrated, Error> {
    let (count, size, resolution) = (problem.counts.loci(), problem.env.len(), search.resolution());
    let integrator = Integrator::new(problem, &search.spec, monitor)?;
    monitor.expect((problem.dominant.map_or(10, |_| 50) * count) as u64 + BUDGET.0 as u64);
    if count > FEW_LOCI {
        search.beta = search.mode_from(&integrator, integrator.middle(&search.beta))?.beta;
    }
    let inbreeding = problem.dominant.map(|prior| Inbreeding::new(&integrator, search, prior));
    let inbreeding = inbreeding.transpose()?;
    let varies = inbreeding.as_ref().is_some_and(Inbreeding::varies);
    let weighted = weighted_pairs(count, size, resolution).filter(|_| !varies && count <= FEW_LOCI);
    let equal =
        ((affordable(count, size as f64) / 8.0) as usize).clamp(EQUAL_PAIRS.0, EQUAL_PAIRS.1);
    let tolerance = if varies { SHAPE_TOLERANCE.1 } else { SHAPE_TOLERANCE.0 };
    let (shape, remainder) = match weighted {
        Some(_) => (SkewedNormal::measure(&integrator, search)?, Vec::new()),
        None => SkewedNormal::fit(&integrator, search, ((equal / 4).max(2), tolerance))?,
    };

    let remainder = weighted.is_none().then_some(&remainder[..]);
    let (mut result, places) = at_mean(problem, search, (&shape, remainder), monitor)?;

    let of_shape = std::mem::take(&mut result.accuracy.beta);
    let (is_weighted, inbreeding) = (weighted.is_some(), inbreeding.as_ref());
    let places = if is_weighted || varies { (0..count).collect() } else { places };
    let equal = if varies { FIS_PAIRS.max(equal / 2) } else { equal } as f64 * resolution;
    let averaging = Averaging {
        problem,
        search,
        shape: &shape,
        inbreeding: inbreeding.filter(|_| varies),
        is_weighted,
        tolerance: TOLERANCE - of_shape.min(0.5 * TOLERANCE),
        monitor,
    };
    // Chunks bound the memory.
    for chunk in places.chunks(FEW_LOCI) {
        averaging.average(chunk.to_vec(), weighted.unwrap_or(equal as usize), &mut result)?;
    }
    result.accuracy.beta += of_shape;
    if !is_weighted {
        let levels: Vec<f64> = uniform_levels(12).into_iter().flat_map(|x| [-x, x]).collect();
        result.estimates = shape.estimates(|j| match averaging.inbreeding {
            Some(own) => levels.iter().map(|&level| own.shift(j, level)).collect(),
            None => vec![0.0],
        });
    }
    if let Some(inbreeding) = inbreeding {
        result.frequencies = inbreeding.frequencies(&integrator)?;
    }
    Ok(result)
}

/// The posterior at the mean of a `shape`, on a grid that is fine enough, and the places of the loci in most
/// doubt. If the shape was fitted, the accuracy includes its `remainder`.
fn at_mean(
    problem: &Problem,
    search: &mut Search,
    (shape, remainder): (&SkewedNormal, Option<&[f64]>),
    monitor: &Monitor,
) -> Result<(Integrated, Vec<usize>), Error> {
    loop {
        let loci = Integrator::new(problem, &search.spec, monitor)?.posteriors(&shape.mean)?;
        let places = doubtful(&loci, DOUBTFUL);
        let sample = problem.with(problem.counts.select(places.iter().copied()));
        let at_mean: Vec<LocusPosterior> = places.iter().map(|&i| loci[i]).collect();
        let mut accuracy =
            accuracy_given((&sample, &at_mean), (&search.spec, &shape.mean), monitor)?;
        if search.refine_for(accuracy.grid) {
            continue;
        }
        if let Some(remainder) = remainder {
            // The shape has the first term beyond the mode, and the next is smaller by half the variance.
            let next = |j: usize| 0.5 * shape.variance() * (shape.mean[j] - search.beta[j]);
            let further: Vec<f64> =
                (0..remainder.len()).map(|j| shape.mean[j] + remainder[j] + next(j)).collect();
            let moved = Integrator::new(&sample, &search.spec, monitor)?.posteriors(&further)?;
            accuracy.beta = largest_change(&at_mean, &moved);
        }
        let (estimates, frequencies) = (Vec::new(), Vec::new());
        return Ok((Integrated { loci, estimates, accuracy, points: 0, frequencies }, places));
    }
}
