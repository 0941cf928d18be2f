//! The covariance between populations, and the tests that allow for it. Free of R.

pub mod cline;
