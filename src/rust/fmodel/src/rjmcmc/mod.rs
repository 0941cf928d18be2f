//! The reversible-jump sampler.
//!
//! A sweep visits each locus with a multiple-try jump between the three models ([`jump`]), moves
//! the frequencies of multi-allelic loci ([`alleles`]), and then moves every `beta`
//! ([`lattice`]) and Fis ([`fis`]). The [`kinds`] of data differ only in their likelihood,
//! which [`cells`] evaluates.

mod alleles;
mod candidates;
mod cells;
mod chain;
mod denominators;
mod draws;
mod fis;
mod four;
mod jump;
mod kinds;
mod lattice;
mod loci;
mod means;
mod point;
mod proposal;
mod shared;
mod state;
mod target;

pub use chain::{Chain, Moved, Proposed, Summary, Traces};

use crate::model::FisPrior;

/// What the counts are.
#[derive(Clone, Copy, Debug)]
pub enum Markers<'a> {
    /// Genes of each allele.
    Codominant,
    /// Reads or genotype likelihoods, as the counts' source has them.
    Hidden,
    /// Individuals with and without a band. Fis ranges over its prior.
    Dominant(FisPrior),
    /// Genes of two alleles, with the heterozygotes of each locus and population. Fis is estimated.
    Genotypes(FisPrior, &'a [i32]),
}

/// The lengths of a chain, in sweeps.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub seed: u64,
    /// Chains of one seed differ by this number.
    pub chain: u64,
    pub pilot_runs: u64,
    pub pilot_length: u64,
    pub burn_in: u64,
    /// The draws kept in traces. Per-locus means use every sweep.
    pub draws: u64,
    pub thin: u64,
    pub locus_traces: bool,
}

impl Settings {
    fn pilot_sweeps(&self) -> u64 {
        self.pilot_runs * self.pilot_length
    }

    fn warm_up_sweeps(&self) -> u64 {
        self.pilot_sweeps() + self.burn_in
    }

    fn sampling_sweeps(&self) -> u64 {
        self.draws * self.thin
    }
}
