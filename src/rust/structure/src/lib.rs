//! The covariance between populations, and the tests that allow for it. `vignette("structure")`
//! states the model.
//!
//! Counts become normal scores ([`marginal`], [`cells`]). A neutral locus's scores have covariance
//! `s Omega + D`: shared drift, times the locus's own scale `s`, plus sampling ([`basis`],
//! [`neutral`]). Each test turns a locus into one standard normal score, and a [`mixture`] of
//! neutral and selected loci turns that into a probability.

pub mod basis;
pub mod cells;
pub mod cline;
pub mod constants;
mod direction;
pub mod error;
pub mod evidence;
pub mod lanes;
mod levels;
pub mod linkage;
mod marginal;
pub mod mixture;
pub mod moments;
mod narrow;
pub mod neutral;
pub mod null_loci;
mod odds;
pub mod outlier;
pub mod pass;
mod precision;
pub mod robust;
pub mod sample;
mod settling;
mod shrinkage;
mod slope;
mod special;
pub mod spectrum;
mod tails;
pub mod verdict;
