//! How `beta` follows Fis, for dominant markers.
//!
//! Bands cannot identify Fis, so each population's ranges over its prior with no feedback from the
//! data, and `beta` has a posterior for each value. That posterior is taken to keep its shape, and its
//! mode to be a quadratic in the population's own *level*: the share of the prior under its Fis, less a half.

use numeric::linalg::{dot, DVector};
use rayon::prelude::*;

use crate::error::Error;
use crate::model::FisPrior;
use crate::quadrature::pass::{Integrator, Point};
use crate::quadrature::points::{stratified, uniform_levels};
use crate::quadrature::search::gradient;
use crate::quadrature::Search;

/// The pairs of points at which the mode is found.
const PAIRS: usize = 2;
/// Newton's method ends with a step that changes a typical locus's log-likelihood by less than this.
const TOLERANCE: f64 = 0.06;
const MAX_STEPS: usize = 12;

pub(crate) struct Inbreeding {
    prior: FisPrior,
    /// For each population: the constant, linear and square terms of the shift in its mode.
    terms: Vec<[f64; 3]>,
    /// The points at which the mode was found.
    pub modes: Vec<Point>,
}

/// Moves a point's `beta` to the mode, with the curvature that the `search` found.
pub(crate) fn settle(
    integrator: &Integrator,
    search: &Search,
    mut at: Point,
) -> Result<Point, Error> {
    let factor = search.factor()?;
    for _ in 0..MAX_STEPS {
        let gradient = gradient(integrator, &at)?;
        let step = factor.solve(&DVector::from_column_slice(&gradient));
        let damping = 1.0 / step.amax().max(1.0);
        at.beta.iter_mut().zip(&step).for_each(|(beta, step)| *beta += damping * step);
        if dot(step.as_slice(), &gradient) < TOLERANCE * TOLERANCE * search.design.loci as f64 {
            break;
        }
    }
    Ok(at)
}

impl Inbreeding {
    /// The `search` is at the mode for the middle of the prior.
    pub fn new(integrator: &Integrator, search: &Search, prior: FisPrior) -> Result<Self, Error> {
        let size = search.beta.len();
        let mut own = Self { prior, terms: vec![[0.0; 3]; size], modes: Vec::new() };
        if prior.low == prior.high {
            own.modes.push(integrator.middle(&search.beta));
            return Ok(own);
        }
        let levels = stratified(&uniform_levels(PAIRS), size, 1);
        let pair = |pair: &[DVector<f64>]| {
            let first = settle(integrator, search, own.at(&pair[0], search.beta.clone()))?;
            let mirrored = search.beta.iter().zip(&first.beta).map(|(m, b)| 2.0 * m - b).collect();
            Ok([first, settle(integrator, search, own.at(&pair[1], mirrored))?])
        };
        let modes =
            levels.par_chunks(2).map(pair).collect::<Result<Vec<[Point; 2]>, Error>>()?.concat();
        for (j, terms) in own.terms.iter_mut().enumerate() {
            // Least squares, in polynomials that are orthogonal over the levels.
            let square =
                levels.iter().map(|level| level[j] * level[j]).sum::<f64>() / modes.len() as f64;
            let term = |basis: &dyn Fn(f64) -> f64| {
                let values: Vec<f64> = levels.iter().map(|level| basis(level[j])).collect();
                let shifts: Vec<f64> =
                    modes.iter().map(|mode| mode.beta[j] - search.beta[j]).collect();
                dot(&values, &shifts) / dot(&values, &values)
            };
            let bend = term(&|level| level * level - square);
            *terms = [term(&|_| 1.0) - bend * square, term(&|level| level), bend];
        }
        Ok(Self { modes, ..own })
    }

    pub fn varies(&self) -> bool {
        self.modes.len() > 1
    }

    pub fn shift(&self, j: usize, level: f64) -> f64 {
        let [constant, linear, square] = self.terms[j];
        constant + level * (linear + level * square)
    }

    /// The point at some `levels`, for a `beta` that belongs to the middle of the prior.
    pub fn at(&self, levels: &DVector<f64>, mut beta: Vec<f64>) -> Point {
        beta.iter_mut().enumerate().for_each(|(j, beta)| *beta += self.shift(j, levels[j]));
        Point { beta, fis: levels.iter().map(|level| self.prior.quantile(0.5 + level)).collect() }
    }
}
