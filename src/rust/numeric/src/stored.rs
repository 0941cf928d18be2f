//! The bytes of an unfinished computation, as workers and checkpoints hold them.
//!
//! The layout follows the fields of the stored types. Changing one that a checkpoint holds changes the
//! checkpoint format, which needs a new format version and a migration (R/run-checkpoint.R).

use std::fmt;

use bincode::Options;
use serde::{de::DeserializeOwned, Serialize};

/// The bytes are not those of the type that was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damaged;

impl fmt::Display for Damaged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("The scan cannot go on: its saved state is damaged.")
    }
}

impl std::error::Error for Damaged {}

/// A state that can be put away and taken up again.
pub trait Stored: Serialize + DeserializeOwned {
    fn to_bytes(&self) -> Vec<u8> {
        bincode::options().serialize(self).expect("plain numbers always serialise")
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, Damaged> {
        bincode::options().deserialize(bytes).or(Err(Damaged))
    }
}
