//! The quadrature's estimate of its own error, from redoing some loci in other ways.

use numeric::linalg::DVector;
use numeric::monitor::Monitor;
use numeric::random::stream;
use rand::Rng;

use super::pass::Integrator;
use super::Search;
use crate::error::Error;
use crate::model::{LocusPosterior, Model, Problem};

/// Pairs of values of `beta` that show what fixing it at its mode costs.
const PAIRS: usize = 4;

/// The largest change in any model probability.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// On a grid half as dense again.
    pub grid: f64,
    /// From what is not known of `beta`.
    pub beta: f64,
}

fn probabilities(loci: &[LocusPosterior]) -> Vec<f64> {
    loci.iter().flat_map(|locus| Model::ALL.map(|model| locus.probability(model))).collect()
}

fn largest_change(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |largest, (a, b)| (a - b).abs().max(largest))
}

/// [`Accuracy::grid`] over the loci of `sample`.
pub(super) fn grid_error(
    sample: &Problem,
    search: &Search,
    monitor: &Monitor,
) -> Result<f64, Error> {
    let mut finer = search.clone();
    finer.refine();
    let coarse = probabilities(&search.posteriors(sample, monitor)?);
    Ok(largest_change(&coarse, &probabilities(&finer.posteriors(sample, monitor)?)))
}

/// The accuracy of [`Search::posteriors`] over the loci of `sample`.
pub fn accuracy(sample: &Problem, search: &Search, monitor: &Monitor) -> Result<Accuracy, Error> {
    let integrator = Integrator::new(sample, &search.design, monitor)?;
    let at = |shift: &[f64], sign: f64| -> Result<Vec<f64>, Error> {
        let beta: Vec<f64> = search.beta.iter().zip(shift).map(|(b, s)| b + sign * s).collect();
        Ok(probabilities(&integrator.posteriors(&beta)?.0))
    };
    let mode = at(&search.remainder, 0.0)?;
    let (factor, mut rng) = (search.factor()?, stream(0, &[]));
    let mut mean = vec![0.0; mode.len()];
    for _ in 0..PAIRS {
        let sign = |_, _| if rng.gen() { 1.0 } else { -1.0 };
        let mut shift = DVector::from_fn(search.beta.len(), sign);
        factor.l_dirty().tr_solve_lower_triangular_mut(&mut shift);
        for sign in [1.0, -1.0] {
            mean.iter_mut()
                .zip(at(shift.as_slice(), sign)?)
                .for_each(|(sum, p)| *sum += p / (2 * PAIRS) as f64);
        }
    }
    let beta = largest_change(&mode, &mean) + largest_change(&mode, &at(&search.remainder, 1.0)?);
    Ok(Accuracy { grid: grid_error(sample, search, monitor)?, beta })
}
