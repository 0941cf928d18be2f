//! The one way in which borrowed data can be wrong.

use std::fmt;

/// The counts do not fill the loci and populations that they are said to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Misshapen;

impl fmt::Display for Misshapen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("The scan cannot start: the counts do not match the numbers of alleles.")
    }
}

impl std::error::Error for Misshapen {}
