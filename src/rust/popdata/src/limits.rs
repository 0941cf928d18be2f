//! The largest data that are taken. R asks for these numbers, and `vignette("input")` states them.

/// At one locus.
pub const ALLELES: usize = 1_000;
pub const POPULATIONS: usize = 10_000;
pub const PLOIDY: usize = 100;
/// In one population at one locus.
pub const GENES: u64 = 100_000_000;
/// In one table.
pub const COUNTS: usize = 2_000_000_000;
/// In one table of individuals, where a count takes half a byte.
pub const PACKED_COUNTS: u64 = 16_000_000_000;
/// In one pool.
pub const POOL_GENES: usize = 5_000;
/// In one population of individuals with genotype likelihoods.
pub const LIKELIHOOD_GENES: usize = 5_000;
