//! From scores to probabilities, by a mixture of neutral and selected alleles.

pub mod evidence;
pub mod fit;
pub mod genomic_control;
pub mod model;
pub mod odds;
pub mod posterior;
pub mod responsibilities;
