//! The F model of population differentiation, free of R.
//!
//! [`model`] states the problem. [`rjmcmc`] and [`quadrature`] are two ways to its posterior, and
//! share the vectorised kernels of `likelihood`.

pub mod cline;
pub mod counts;
pub mod error;
mod likelihood;
pub mod linalg;
pub mod model;
pub mod monitor;
pub mod quadrature;
pub mod random;
pub mod rjmcmc;
pub mod simd;
pub mod simulate;
pub mod stored;
