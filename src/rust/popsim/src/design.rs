//! What to simulate.

use numeric::random::Stream;
use rand::seq::SliceRandom;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scenario {
    Island,
    SteppingStone,
    Hierarchical,
}

/// The standardised environment of the populations.
#[derive(Clone, Debug)]
pub enum Environment {
    /// Evenly spaced values, in random order.
    Independent,
    /// Evenly spaced values, in order along the chain or the tips of the tree.
    Confounded,
    Given(Vec<f64>),
}

/// Sizes and samples count diploid individuals, one entry a population.
#[derive(Clone, Debug)]
pub struct StudyDesign {
    pub scenario: Scenario,
    pub loci: usize,
    /// How many of the loci are under selection.
    pub selected: usize,
    pub sizes: Vec<u32>,
    pub samples: Vec<u32>,
    /// The chance that a genotype is missing.
    pub missing: f64,
    pub environment: Environment,
    /// The selection coefficient in the most extreme environment possible.
    pub selection: f64,
    /// The share of a population that immigrates each generation.
    pub migration: f64,
    pub generations: u32,
    pub observation: Observation,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sequencing {
    /// Genotypes are known.
    #[default]
    None,
    /// Each population's genes are sequenced together.
    Pools,
    /// Each individual is sequenced, and has the likelihoods of its reads.
    Likelihoods,
    /// Each individual is sequenced, and is given its likeliest genotype.
    Calls,
}

#[derive(Clone, Debug, Default)]
pub struct Observation {
    /// Whether each individual is a population of its own.
    pub individuals: bool,
    pub sequencing: Sequencing,
    /// For each population, the mean reads of its pool or of each of its individuals.
    pub depths: Vec<f64>,
    /// The chance that a read shows the other allele.
    pub error_rate: f64,
}

impl Observation {
    fn fits(&self, populations: usize) -> bool {
        self.sequencing == Sequencing::None
            || self.depths.len() == populations
                && self.depths.iter().all(|depth| (0.0..=1e6).contains(depth))
                && (0.0..0.5).contains(&self.error_rate)
                && !(self.individuals && self.sequencing == Sequencing::Pools)
    }
}

impl StudyDesign {
    pub(super) fn is_consistent(&self) -> bool {
        let populations = self.sizes.len();
        let fits = |count: &u32| (1..=1 << 24).contains(count);
        populations >= 2
            && self.samples.len() == populations
            && self.sizes.iter().chain(&self.samples).all(fits)
            && self.observation.fits(populations)
            && self.selected <= self.loci
            && (0.0..=1.0).contains(&self.missing)
            && (0.0..=1.0).contains(&self.migration)
            && (0.0..1.0).contains(&self.selection)
            && match &self.environment {
                Environment::Given(x) => x.len() == populations && x.iter().all(|x| x.is_finite()),
                _ => true,
            }
    }
}

impl Environment {
    pub(super) fn values(&self, populations: usize, rng: &mut Stream) -> Vec<f64> {
        let n = populations as f64;
        let sd = (n * (n + 1.0) / 12.0).sqrt();
        let mut gradient: Vec<f64> =
            (0..populations).map(|j| (j as f64 - (n - 1.0) / 2.0) / sd).collect();
        match self {
            Self::Independent => gradient.shuffle(rng),
            Self::Confounded => {}
            Self::Given(values) => gradient.clone_from(values),
        }
        gradient
    }
}
