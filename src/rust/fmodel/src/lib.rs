//! The F model of population differentiation, free of R.

pub mod cline;
pub mod linalg;
pub mod monitor;
pub mod random;
pub mod simulate;
