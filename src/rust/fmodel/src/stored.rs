//! The bytes of an unfinished computation, as workers and checkpoints hold them.
//!
//! The layout follows the fields of the stored types. Changing one of them changes the checkpoint
//! format, which needs a new format version and a migration (R/run-checkpoint.R).

use bincode::Options;
use serde::{de::DeserializeOwned, Serialize};

use crate::error::Error;

/// A state that can be put away and taken up again.
pub trait Stored: Serialize + DeserializeOwned {
    fn to_bytes(&self) -> Vec<u8> {
        bincode::options().serialize(self).expect("plain numbers always serialise")
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        bincode::options().deserialize(bytes).or(Err(Error::Invalid("its saved state is damaged")))
    }
}
