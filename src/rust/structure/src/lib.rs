//! The covariance between populations, and the tests that allow for it. `vignette("structure-model")`
//! states the model, and `tests/testthat/helper-reference.R` is its plain twin.
//!
//! Counts become [`scores`]. A neutral locus's scores have the [`covariance`] `s Omega + D`: shared
//! drift, times the locus's own scale `s`, plus sampling. Each of the [`scans`] turns a locus into one
//! standard normal score, and a [`mixture`] of neutral and selected loci turns that into a probability.
//! The [`fit`] repeats those steps, so that selected loci do not shape what counts as neutral.

pub mod blocks;
pub mod constants;
pub mod covariance;
pub mod error;
pub mod fit;
mod linkage;
pub mod mixture;
pub mod null;
pub mod regime;
pub mod scans;
pub mod scores;
#[cfg(test)]
mod testing;
