//! The largest data that are taken.

/// In one population at one locus.
pub const GENES: u64 = 100_000_000;
