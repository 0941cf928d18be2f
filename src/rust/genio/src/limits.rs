//! What the readers refuse. docs/input.md and R/utils-limits.R state the same numbers.

pub const LINE_BYTES: usize = 128_000_000;
/// In one name or value.
pub const WORD_BYTES: usize = 1_000_000;
pub const ALLELES: usize = 1_000;
pub const POPULATIONS: usize = 10_000;
pub const PLOIDY: usize = 100;
/// In one population at one locus.
pub const GENES: u64 = 100_000_000;
/// Counts in a table, and values in a file that is not streamed.
pub const CELLS: usize = 2_000_000_000;
