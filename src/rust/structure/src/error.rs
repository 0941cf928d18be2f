//! What can stop a test.

use std::fmt;

use numeric::monitor::Cancelled;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The arithmetic did not reach an answer.
    Numerical(&'static str),
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Numerical(what) => write!(
                f,
                "The structure of the populations could not be learned: {what}. Check the markers \
                 with summary()."
            ),
            Self::Cancelled => Cancelled.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
