//! The posterior of biallelic codominant markers, by numerical integration.
//!
//! Given `beta`, loci are independent, and each needs one integral over `f` and two over `f` and
//! an effect. A [`grid`] that all loci share makes their likelihoods rows of [`tables`], and a
//! [`pass`] sums those rows in a window around each locus's mass. A [`Search`] finds the mode of
//! `beta` from the passes' gradients. When loci are few, [`integrate`] averages over `beta`.
//! Reads and genotype likelihoods differ only in their rows ([`hidden`]).

mod accuracy;
mod block;
mod few_loci;
mod grid;
mod hidden;
mod legendre;
mod pass;
mod search;
mod tables;
mod walk;

pub use accuracy::{accuracy, Accuracy};
pub use block::LARGEST_BLOCK;
pub use few_loci::{integrate, Integrated};
pub use grid::{hidden_table_bytes, table_bytes};
pub use search::{posteriors_at, Estimate, Search, WarmStart};
