//! What was sampled in each population, in the form that every model reads.

pub mod alleles;
pub mod counts;
pub mod limits;
