//! The quadrature's estimate of its own error, from redoing some loci in other ways.

use numeric::monitor::Monitor;

use super::pass::Integrator;
use super::points::{normal_levels, stratified};
use super::search::Search;
use super::spec::GridSpec;
use crate::error::Error;
use crate::model::{LocusPosterior, Model, Problem};

/// Pairs of values of `beta` that show what fixing it at its mode costs.
const PAIRS: usize = 3;

/// The largest change in any model probability.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// On a grid half as dense again.
    pub grid: f64,
    /// From what is not known of `beta`.
    pub beta: f64,
    /// From the last term of the integral over more than two alleles.
    pub alleles: f64,
}

fn probabilities(loci: &[LocusPosterior]) -> impl Iterator<Item = f64> + '_ {
    loci.iter().flat_map(|locus| Model::ALL.map(|model| locus.probability(model)))
}

fn largest_gap(a: impl Iterator<Item = f64>, b: impl Iterator<Item = f64>) -> f64 {
    a.zip(b).fold(0.0, |largest, (a, b)| (a - b).abs().max(largest))
}

pub(super) fn largest_change(a: &[LocusPosterior], b: &[LocusPosterior]) -> f64 {
    largest_gap(probabilities(a), probabilities(b))
}

/// The accuracy of the `posteriors` of a `sample` at `beta`, with that taken as known.
pub(super) fn accuracy_given(
    (sample, posteriors): (&Problem, &[LocusPosterior]),
    (spec, beta): (&GridSpec, &[f64]),
    monitor: &Monitor,
) -> Result<Accuracy, Error> {
    let finer = Integrator::new(sample, &spec.refined(), monitor)?.posteriors(beta)?;
    let mut alleles = 0.0;
    if sample.counts.iter().any(|locus| locus.alleles > 2) {
        let mut crude = Integrator::new(sample, spec, monitor)?;
        crude.is_crude = true;
        alleles = largest_change(posteriors, &crude.posteriors(beta)?);
    }
    Ok(Accuracy { grid: largest_change(posteriors, &finer), beta: 0.0, alleles })
}

/// [`Search::posteriors`] for the loci of `sample`, and their accuracy.
pub fn accuracy(
    sample: &Problem,
    search: &Search,
    monitor: &Monitor,
) -> Result<(Vec<LocusPosterior>, Accuracy), Error> {
    let integrator = Integrator::new(sample, &search.spec, monitor)?;
    let at = |shift: &[f64]| -> Result<Vec<LocusPosterior>, Error> {
        let beta: Vec<f64> = search.beta.iter().zip(shift).map(|(b, s)| b + s).collect();
        Ok(integrator.posteriors(&beta)?)
    };
    let (mode, factor) = (integrator.posteriors(&search.beta)?, search.factor()?);
    let mut mean = vec![0.0; Model::ALL.len() * mode.len()];
    for mut shift in stratified(&normal_levels(PAIRS), search.beta.len(), 0) {
        factor.l_dirty().tr_solve_lower_triangular_mut(&mut shift);
        let moved = at(shift.as_slice())?;
        mean.iter_mut()
            .zip(probabilities(&moved))
            .for_each(|(sum, p)| *sum += p / (2 * PAIRS) as f64);
    }
    let beta = largest_gap(probabilities(&mode), mean.into_iter())
        + largest_change(&mode, &at(&search.remainder)?);
    let given = accuracy_given((sample, &mode), (&search.spec, &search.beta), monitor)?;
    Ok((mode, Accuracy { beta, ..given }))
}
