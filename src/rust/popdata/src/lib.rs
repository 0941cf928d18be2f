//! What was sampled in each population, in the form that every model reads.

pub mod alleles;
pub mod count_likelihood;
pub mod counts;
pub mod coverage;
pub mod error;
pub mod heterozygotes;
pub mod likelihoods;
pub mod limits;
mod locus;
pub mod pool;
pub mod source;
pub mod store;
