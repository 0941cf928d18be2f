//! A parameter that all loci share: one population's `beta` or Fis.

use numeric::random::Stream;
use numeric::simd::{Lanes, Level, LANES};
use serde::{Deserialize, Serialize};

use super::lattice::{Lattice, SPACING};

/// The part of the run that a sweep is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    /// The start of the pilot runs: go to the conditional mode. The number counts its sweeps.
    Climbing(u64),
    /// The rest of the pilot runs: sample, and adapt the spacing.
    Tuning,
    /// Burn-in and sampling: nothing adapts.
    Settled,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Shared {
    pub value: f64,
    /// The conditional standard deviation, as the pilot runs measured it.
    pub sd: f64,
}

impl Shared {
    pub fn new(value: f64) -> Self {
        Self { value, sd: 0.3 }
    }

    pub fn lattice(&self, phase: Phase, rng: &mut Stream) -> Lattice {
        match phase {
            // With many loci the posterior is far narrower than the distance to it.
            Phase::Climbing(sweep) => {
                Lattice::through(self.value, self.sd.max(0.4 / (1 + sweep) as f64), LANES / 2)
            }
            _ => Lattice::random(self.value, SPACING * self.sd, rng),
        }
    }

    /// Moves within `lattice`. Returns whether the value changed.
    pub fn step(
        &mut self,
        (phase, level): (Phase, Level),
        (lattice, ln_density): (&Lattice, &Lanes),
        rng: &mut Stream,
    ) -> bool {
        let (peak, sd) = lattice.parabola(ln_density);
        let lane = lattice.reflect(level, ln_density, rng);
        let (value, rate) = match phase {
            Phase::Climbing(_) => (peak, 0.5),
            Phase::Tuning => (lattice.values[lane], 0.1),
            Phase::Settled => (lattice.values[lane], 0.0),
        };
        self.value = value;
        self.sd *= (sd.min(2.0) / self.sd).powf(rate);
        lane != lattice.current
    }
}
