//! The F model of population differentiation, free of R.
//!
//! [`model`] states the problem. [`rjmcmc`] and [`quadrature`] are two ways to its posterior, and
//! share the vectorised kernels of `likelihood`.

pub mod error;
mod likelihood;
pub mod model;
pub mod quadrature;
pub mod rjmcmc;
