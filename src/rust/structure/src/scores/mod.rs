//! From counts to scores: each allele's deviation in each population, and the noise in that.

pub mod alleles;
pub mod block;
pub mod marginal;
pub mod set;
pub mod spectrum;
