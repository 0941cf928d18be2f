//! The tests. Each is a [`scan::Scan`], and each correction of a score has a file of its name.

mod bounds;
pub mod cline;
mod cline_selection;
mod deviance;
mod direction;
mod inflation;
mod misfit;
pub mod outlier;
pub mod pass;
mod robust;
mod saddlepoint;
pub mod scan;
mod slope;
mod squares;
mod tails;
mod variable;
