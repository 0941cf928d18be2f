//! What the readers refuse, besides data past [`popdata::limits`]. `vignette("input")` states the same.

/// In one line of text, or one record of a BCF file.
pub const LINE_BYTES: usize = 128_000_000;
/// In one name or value.
pub const WORD_BYTES: usize = 1_000_000;
/// In a file that is not streamed.
pub const VALUES: usize = 2_000_000_000;
