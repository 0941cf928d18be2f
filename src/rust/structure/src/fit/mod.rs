//! Learning the model of neutral loci. [`learn::learn`] is the loop.

pub mod damped;
pub mod initial;
pub mod learn;
pub mod neutral;
