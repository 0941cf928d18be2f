//! Random streams named by position, so that results do not depend on threads.

use rand::{RngCore, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// The generator used throughout. Its output is the same on every platform.
pub type Stream = Xoshiro256PlusPlus;

/// The stream of `seed` at a position such as `[chain, sweep, block]`.
#[inline]
pub fn stream(seed: u64, position: &[u64]) -> Stream {
    let scramble = |key: u64| SplitMix64::seed_from_u64(key).next_u64();
    Stream::seed_from_u64(position.iter().fold(scramble(seed), |key, part| scramble(key ^ part)))
}
