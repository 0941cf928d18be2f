//! What can stop a scan.

use std::fmt;

use numeric::monitor::Cancelled;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The input breaks a rule that the caller should have checked.
    Invalid(&'static str),
    /// The arithmetic did not reach an answer.
    Numerical(&'static str),
    Cancelled,
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(what) => write!(f, "The scan cannot start: {what}."),
            Self::Numerical(what) => {
                write!(f, "The quadrature failed: {what}. Use method = \"rjmcmc\".")
            }
            Self::Cancelled => Cancelled.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
