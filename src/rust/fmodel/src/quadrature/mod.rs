//! The posterior by numerical integration.
//!
//! Given `beta`, loci are independent. A [`pass`] takes each along the [`knots`] of its effect
//! ([`walk`]), and at each knot integrates over its frequencies: those of two alleles ([`pairs`]) or
//! of more ([`simplex`]). A [`grid`] that all loci share makes their likelihoods sums of rows, which
//! come from a [`row_cache`] or, where counts are not seen, from [`hidden`] or [`dominant`]. A [`Search`]
//! finds the mode of `beta` from the passes' gradients. When loci are few or dominant, [`integrate`]
//! averages over `beta` and Fis.

mod accuracy;
mod average;
mod cubature;
mod dominant;
mod earlier;
mod grid;
mod hidden;
mod inbreeding;
mod knots;
mod legendre;
mod pairs;
mod parameters;
mod pass;
mod points;
mod row_cache;
mod search;
mod simplex;
mod skewed_normal;
mod spec;
mod start;
mod table;
mod walk;
mod weigh;

pub use accuracy::{accuracy, Accuracy};
pub use average::{integrate, Integrated};
pub use dominant::MOST_INDIVIDUALS;
pub use earlier::Earlier;
pub use hidden::hidden_table_bytes;
pub use inbreeding::BATCH_LOCI;
pub use search::{posteriors_at, Estimate, Search, FEW_LOCI};
pub use spec::LARGEST_BLOCK;
pub use start::WarmStart;

/// The step of the difference that gives a slope directly. Its error is under that of a single.
const EPSILON: f64 = 1e-6;
