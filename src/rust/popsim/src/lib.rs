//! Wright-Fisher simulation of structured populations.
//!
//! Loci are unlinked and fitness is multiplicative, so each locus evolves alone: every generation
//! brings selection, migration, mutation and drift, in that order.

mod binomial;
mod design;
mod history;
mod sampling;

use std::fmt;

use numeric::linalg::dot;
use numeric::memory::Exhausted;
use numeric::monitor::{Cancelled, Monitor};
use numeric::random::{stream, Stream};
use rand::seq::index;
use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use binomial::Binomials;
pub use design::{Environment, Observation, Scenario, Sequencing, StudyDesign};
use history::Epoch;
pub use sampling::Observed;
use sampling::Sampler;

const MUTATION_RATE: f64 = 1e-7;
const ANCESTRAL_FREQUENCIES: std::ops::Range<f64> = 0.1..0.9;
/// The loci that one thread simulates at a time, and the blocks that are held before they are joined.
const BLOCK: usize = 16;
const BATCH: usize = 256;

/// What can stop a simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    Inconsistent,
    Cancelled,
    Exhausted,
}

impl From<Exhausted> for Error {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Inconsistent => f.write_str("The simulation's design is inconsistent."),
            Self::Cancelled => Cancelled.fmt(f),
            Self::Exhausted => f.write_str("There is not enough memory. Simulate fewer loci."),
        }
    }
}

impl std::error::Error for Error {}

/// A sample of the last generation.
#[derive(Debug, PartialEq)]
pub struct Simulation {
    pub observed: Observed,
    pub environment: Vec<f64>,
    /// For each individual that is observed on its own, a standard normal number.
    pub deviations: Vec<f64>,
    /// The selected loci, in order.
    pub selected: Vec<usize>,
}

pub fn simulate(design: &StudyDesign, seed: u64, monitor: &Monitor) -> Result<Simulation, Error> {
    design.is_consistent().then_some(()).ok_or(Error::Inconsistent)?;
    let populations = design.sizes.len();
    let environment = design.environment.values(populations, &mut stream(seed, &[0]));
    let mut selected =
        index::sample(&mut stream(seed, &[1]), design.loci, design.selected).into_vec();
    selected.sort_unstable();
    let epochs = history::epochs(design, &environment);
    let largest = design.sizes.iter().chain(&design.samples).max().unwrap_or(&0);
    let binomials = Binomials::new(2 * largest);

    let sampler = Sampler::new(design, seed);
    let block = |first: usize| -> Result<Observed, Error> {
        let (mut observed, mut genotypes) = (sampler.start(), Vec::new());
        for locus in first..design.loci.min(first + BLOCK) {
            let rng = &mut stream(seed, &[2, locus as u64]);
            let is_selected = selected.binary_search(&locus).is_ok();
            let frequencies = evolve(&epochs, is_selected, &binomials, rng, monitor)?;
            genotypes.clear();
            for (&p, &sample) in frequencies.iter().zip(&design.samples) {
                let typed = binomials.draw(sample, 1.0 - design.missing, rng);
                let mixed = binomials.draw(typed, 2.0 * p * (1.0 - p), rng);
                let of_second = p * p / (p * p + (1.0 - p).powi(2));
                let second = binomials.draw(typed - mixed, of_second, rng);
                genotypes.push([typed - mixed - second, mixed, second]);
            }
            sampler.observe(locus, &genotypes, &mut observed);
            monitor.advance(1)?;
        }
        Ok(observed)
    };
    monitor.expect(design.loci as u64);
    let mut observed = sampler.start();
    for start in (0..design.loci).step_by(BLOCK * BATCH) {
        let firsts = (start..design.loci.min(start + BLOCK * BATCH)).into_par_iter().step_by(BLOCK);
        for part in firsts.map(block).collect::<Result<Vec<_>, _>>()? {
            observed.append(part)?;
        }
    }
    let individuals = if design.observation.individuals { observed.rows } else { 0 };
    let deviations = stream(seed, &[5]).sample_iter(StandardNormal).take(individuals).collect();
    Ok(Simulation { observed, environment, deviations, selected })
}

/// The final frequencies of one locus's second allele.
fn evolve(
    epochs: &[Epoch],
    is_selected: bool,
    binomials: &Binomials,
    rng: &mut Stream,
    monitor: &Monitor,
) -> Result<Vec<f64>, Cancelled> {
    let mut frequencies = vec![rng.gen_range(ANCESTRAL_FREQUENCIES)];
    for epoch in epochs {
        frequencies = epoch.founders.iter().map(|&founder| frequencies[founder]).collect();
        let mut gametes = frequencies.clone();
        for _ in 0..epoch.generations {
            monitor.check()?;
            if is_selected {
                // Fitnesses are 1 + s, 1 and 1 - s.
                for (p, s) in frequencies.iter_mut().zip(&epoch.selection) {
                    *p *= (1.0 + s * *p) / (1.0 + s * (2.0 * *p - 1.0));
                }
            }
            for (gamete, shares) in
                gametes.iter_mut().zip(epoch.migration.chunks(epoch.genes.len()))
            {
                *gamete = MUTATION_RATE + (1.0 - 2.0 * MUTATION_RATE) * dot(shares, &frequencies);
            }
            for ((p, &gamete), &genes) in frequencies.iter_mut().zip(&gametes).zip(&epoch.genes) {
                *p = f64::from(binomials.draw(genes, gamete, rng)) / f64::from(genes);
            }
        }
    }
    Ok(frequencies)
}
