//! The covariance of neutral scores: one trait, with a dense and a low-rank form.

pub mod axes;
pub mod dense;
pub mod form;
mod frequencies;
pub mod low_rank;
pub mod precision;
mod shrinkage;
