//! The search for the mode of `beta`: a quasi-Newton method that is told each pass's sums.
//!
//! After its [`super::start`] on a subsample, the caller runs the passes over all loci, here or in chunks
//! on other machines. They give the posteriors too, so the last small step only calls for redoing the
//! loci that it can move.

use numeric::linalg::{dot, Cholesky, DMatrix, DMatrixView, DVector, DVectorView};
use numeric::monitor::Monitor;
use numeric::scalar::logistic;
use numeric::stored::Stored;
use serde::{Deserialize, Serialize};

use super::earlier::{Earlier, Reuse, OUTLYING};
use super::parameters::Point;
use super::pass::{Extra, Integrator, Sums};
use super::spec::GridSpec;
use crate::error::Error;
use crate::model::{ln_beta_prior, LocusPosterior, Problem, BETA_MEAN};

/// With more loci than this, `beta` is held at its mode.
pub const FEW_LOCI: usize = 2_500;
/// The search ends with a step that changes a typical locus's log-likelihood by less than this.
/// That step is still taken, so what remains is several times smaller.
const TOLERANCE: f64 = 0.015;
/// A locus is redone after the last step if that may move a probability by this much.
const NOTICEABLE: f64 = 1e-3;
/// A further variable starts near its mode, so its gradient is sampled as if loci were this many times more.
const ROUGHER: usize = 4;
/// The grid is made again when `beta` is this far from the one it was made for.
const DRIFT: f64 = 0.2;
const MAX_STEPS: u32 = 200;
/// As [`TOLERANCE`] and [`MAX_STEPS`], for [`Search::mode_from`].
const NEWTON_TOLERANCE: f64 = 0.03;
const NEWTON_STEPS: usize = 12;
/// The grid is refined until no probability changes by more than this, or it is this dense.
const GRID_TOLERANCE: f64 = 1e-3;
const FINEST_RESOLUTION: f64 = 8.0;
/// The standard normal's 97.5% point.
pub(super) const Z_95: f64 = 1.959_963_984_540_054;

/// A population's `beta` and Fst.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub beta: f64,
    pub fst: f64,
    /// The 95% interval of Fst.
    pub lower: f64,
    pub upper: f64,
}

/// The log posterior at a point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Visited {
    pub beta: Vec<f64>,
    value: f64,
    pub gradient: Vec<f64>,
    /// A rough curvature in each `beta`.
    curvature: Vec<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Search {
    pub(super) spec: GridSpec,
    /// The next point to visit, and in the end the mode.
    pub(super) beta: Vec<f64>,
    pub(super) subsample_beta: Vec<f64>,
    /// Minus the Hessian of the log posterior, as far as it is known; empty at first.
    pub(super) precision: Vec<f64>,
    pub(super) last: Option<Visited>,
    /// The size of the last step, as [`TOLERANCE`] measures it.
    pub(super) last_size: f64,
    /// How far the mode may still be.
    pub(super) remainder: Vec<f64>,
    steps: u32,
    converged: bool,
}

impl Stored for Search {}

impl Search {
    /// `precision` is empty if it is not known.
    pub(super) fn new(spec: GridSpec, precision: Vec<f64>) -> Self {
        Self {
            beta: spec.centre.clone(),
            remainder: vec![0.0; spec.centre.len()],
            spec,
            subsample_beta: Vec::new(),
            precision,
            last: None,
            last_size: 0.0,
            steps: 0,
            converged: false,
        }
    }

    /// Forgets its last point, before it goes on with other loci.
    pub(super) fn reopen(&mut self) {
        (self.last, self.last_size, self.converged) = (None, 0.0, false);
    }

    pub fn is_converged(&self) -> bool {
        self.converged
    }

    /// After the last pass, a locus is to be redone if it is less likely than this to be neutral. The
    /// log odds of the others move by at most twice the size of the step.
    pub fn settled_probability(&self) -> f64 {
        // Outliers can follow a population that means nothing to a typical locus, so all are redone.
        1.0 - (NOTICEABLE / (2.0 * self.last_size)).min(OUTLYING)
    }

    /// The posteriors and sums of the next pass over some loci. Those of consecutive chunks can be joined.
    pub fn pass(
        &self,
        (chunk, earlier): (&Problem, Option<&Earlier>),
        monitor: &Monitor,
    ) -> Result<(Vec<LocusPosterior>, Vec<f64>), Error> {
        monitor.expect(chunk.counts.loci() as u64);
        let mut integrator = Integrator::new(chunk, &self.spec, monitor)?;
        if let Some(earlier) = earlier {
            earlier.check(chunk)?;
            let change = self.change_in_odds(&difference(&self.beta, &earlier.beta));
            integrator.reuse = Some(Reuse::new(earlier, change, self.spec.loci));
        }
        let loci = self.spec.loci * earlier.map_or(1, |_| ROUGHER);
        let (at, extra) = (integrator.middle(&self.beta), Extra::Slopes(loci));
        let (loci, blocks) = integrator.pass(&at, extra)?;
        Ok((loci, blocks.iter().flat_map(Sums::numbers).collect()))
    }

    /// About how far `beta` having `moved` changes the log odds of `alpha` against neutrality, at a
    /// locus that is nearly neutral. The part that is common to all populations counts most.
    fn change_in_odds(&self, moved: &[f64]) -> f64 {
        let pulls: Vec<f64> =
            self.precision.chunks(moved.len()).map(|row| dot(row, moved)).collect();
        let common = pulls.iter().sum::<f64>().abs() / self.precision.iter().sum::<f64>().sqrt();
        (1.3 * common + 0.4 * dot(&pulls, moved).sqrt()) / (self.spec.loci as f64).sqrt()
    }

    /// Takes a step, given the joined sums of a pass over all loci.
    pub fn tell(&mut self, sums: &[f64]) -> Result<(), Error> {
        let sums = Sums::of_blocks(sums, self.beta.len());
        if sums.loci != self.spec.loci as f64 {
            return Err(Error::Invalid("a pass did not cover every locus once"));
        }
        // The first step rests on a curvature that was learned on other loci, or for another variable.
        self.step(&sums, if self.last.is_none() { 0.5 * TOLERANCE } else { TOLERANCE })
    }

    /// The posterior of some loci, with `beta` at the mode.
    pub fn posteriors(
        &self,
        chunk: &Problem,
        monitor: &Monitor,
    ) -> Result<Vec<LocusPosterior>, Error> {
        monitor.expect(chunk.counts.loci() as u64);
        Ok(Integrator::new(chunk, &self.spec, monitor)?.posteriors(&self.beta)?)
    }

    pub(super) fn step(&mut self, sums: &Sums, tolerance: f64) -> Result<(), Error> {
        self.steps += 1;
        if self.steps > MAX_STEPS
            || !(sums.ln_likelihood + sums.slopes.iter().sum::<f64>()).is_finite()
        {
            return Err(Error::Numerical("the search for population Fst did not settle"));
        }
        let size = self.beta.len();
        let here = visit(self.beta.clone(), sums);
        let mut far = self.precision.is_empty();
        if let Some(last) = self.last.take() {
            let moved = difference(&here.beta, &last.beta);
            // The slack covers the integrals' own error, which after a tiny step is all that differs.
            let slack = 1e-5 * (self.spec.loci * size.max(10)) as f64;
            if here.value < last.value - slack && largest(&moved) > 0.01 {
                self.beta = last.beta.iter().zip(moved).map(|(b, m)| b + 0.4 * m).collect();
                self.last = Some(last);
                return Ok(());
            }
            far = largest(&moved) > 0.7 && self.steps <= 4;
            // What was learned carries over, but for how each population's information has changed.
            let growth: Vec<f64> =
                here.curvature.iter().zip(&last.curvature).map(|(a, b)| (a / b).sqrt()).collect();
            rescale(&mut self.precision, &growth);
            self.learn(&moved, &difference(&last.gradient, &here.gradient));
        }
        if far {
            self.precision = diagonal(&here.curvature);
        }
        // Where Fst is near 0 the posterior is nearly level. Too high a precision would end the search there.
        let cap = |j: usize| (2.0 * here.curvature[j] / self.precision[j * (size + 1)]).min(1.0);
        let caps: Vec<f64> = (0..size).map(|j| cap(j).sqrt()).collect();
        rescale(&mut self.precision, &caps);
        let step = self.factor()?.solve(&DVector::from_column_slice(&here.gradient));
        let step = step.as_slice();
        let step_size = (dot(step, &here.gradient) / self.spec.loci as f64).sqrt();
        let damping = 1.0 / largest(step).max(1.0);
        self.beta.iter_mut().zip(step).for_each(|(beta, step)| *beta += damping * step);
        // The data may say little of one population, and its step may then stay large.
        let is_small = |(j, step): (usize, &f64)| {
            step.abs() < 0.05 || step.abs() * self.precision[j * (size + 1)].sqrt() < 0.1
        };
        self.converged = step_size < tolerance && step.iter().enumerate().all(is_small);
        let contraction =
            if self.last_size > 0.0 { (step_size / self.last_size).min(1.0) } else { 0.2 };
        self.remainder = step.iter().map(|step| step * contraction).collect();
        (self.last, self.last_size) = (Some(here), step_size);
        if largest(&difference(&self.beta, &self.spec.centre)) > DRIFT {
            self.spec.centre = self.beta.clone();
        }
        Ok(())
    }

    /// Moves a point's `beta` to the mode for its Fis by Newton's method, with the curvature found here.
    pub(super) fn mode_from(&self, integrator: &Integrator, mut at: Point) -> Result<Point, Error> {
        let (factor, least) = (self.factor()?, NEWTON_TOLERANCE.powi(2) * self.spec.loci as f64);
        for _ in 0..NEWTON_STEPS {
            let gradient = gradient(integrator, &at)?;
            let step = factor.solve(&DVector::from_column_slice(&gradient));
            let damping = 1.0 / step.amax().max(1.0);
            at.beta.iter_mut().zip(&step).for_each(|(beta, step)| *beta += damping * step);
            if dot(step.as_slice(), &gradient) < least {
                break;
            }
        }
        Ok(at)
    }

    /// The BFGS update, from a step and the fall in the gradient over it.
    pub(super) fn learn(&mut self, step: &[f64], fall: &[f64]) {
        let size = step.len();
        let predicted = DMatrixView::from_slice(&self.precision, size, size)
            .tr_mul(&DVectorView::from_slice(step, size));
        let (seen, expected) = (dot(step, fall), dot(step, predicted.as_slice()));
        if expected > 0.0 && seen > 0.02 * expected {
            for (i, row) in self.precision.chunks_mut(step.len()).enumerate() {
                for (j, entry) in row.iter_mut().enumerate() {
                    *entry += fall[i] * fall[j] / seen - predicted[i] * predicted[j] / expected;
                }
            }
        }
    }

    pub(super) fn factor(&self) -> Result<Cholesky, Error> {
        factor(&self.precision)
    }

    pub fn resolution(&self) -> f64 {
        self.spec.resolution
    }

    /// Refines the grid if its `error` calls for that and it can be, and says whether it did.
    pub fn refine_for(&mut self, error: f64) -> bool {
        let refines = error > GRID_TOLERANCE && self.resolution() < FINEST_RESOLUTION;
        if refines {
            self.spec = self.spec.refined();
        }
        refines
    }

    /// Each population's estimate, from the normal approximation at the mode.
    pub fn estimates(&self) -> Result<Vec<Estimate>, Error> {
        let covariance = self.factor()?.inverse();
        let estimate = |(j, &beta): (usize, &f64)| {
            let margin = Z_95 * covariance[(j, j)].sqrt();
            let (lower, upper) = (logistic(beta - margin), logistic(beta + margin));
            Estimate { beta, fst: logistic(beta), lower, upper }
        };
        Ok(self.beta.iter().enumerate().map(estimate).collect())
    }
}

/// The posterior of each locus, with `beta` given.
pub fn posteriors_at(
    problem: &Problem,
    beta: &[f64],
    monitor: &Monitor,
) -> Result<Vec<LocusPosterior>, Error> {
    Ok(Integrator::new(problem, &GridSpec::new(problem, beta, 1.0), monitor)?.posteriors(beta)?)
}

/// Adds the prior to the sums of all loci.
pub(super) fn visit(beta: Vec<f64>, sums: &Sums) -> Visited {
    let value = sums.ln_likelihood + beta.iter().copied().map(ln_beta_prior).sum::<f64>();
    let gradient = beta.iter().zip(&sums.slopes).map(|(b, sum)| sum - (b - BETA_MEAN)).collect();
    // Squared slopes estimate the information. Where Fst is near 0 the log-likelihood is linear in
    // exp(beta), and its curvature is its slope.
    let curvature = |(slope, square): (&f64, &f64)| 1.0 + square.max(0.0) - slope.min(0.0);
    let curvature = sums.slopes.iter().zip(&sums.squares).map(curvature).collect();
    Visited { beta, value, gradient, curvature }
}

/// The gradient of the log posterior in `beta`.
pub(super) fn gradient(integrator: &Integrator, at: &Point) -> Result<Vec<f64>, Error> {
    Ok(visit(at.beta.clone(), &integrator.sums(at)?).gradient)
}

pub(super) fn factor(precision: &[f64]) -> Result<Cholesky, Error> {
    let size = precision.len().isqrt();
    Cholesky::new(DMatrix::from_column_slice(size, size, precision))
        .ok_or(Error::Numerical("the posterior of population Fst has no clear peak"))
}

/// Multiplies each row of a `precision`, and each column, by its `growth`.
pub(super) fn rescale(precision: &mut [f64], growth: &[f64]) {
    for (row, own) in precision.chunks_mut(growth.len()).zip(growth) {
        row.iter_mut().zip(growth).for_each(|(entry, other)| *entry *= own * other);
    }
}

pub(super) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

pub(super) fn diagonal(entries: &[f64]) -> Vec<f64> {
    DMatrix::from_diagonal(&DVector::from_column_slice(entries)).data.into()
}
