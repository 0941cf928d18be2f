//! The jump between models: a multiple-try reversible jump.
//!
//! Each model owns some of the eight lanes. The locus's current parameters fill one lane, and the
//! others are drawn from the models' proposals. A lane's weight is
//!
//! ```text
//! prior(model) / lanes(model) * likelihood * prior(f, effect) / proposal(f, effect)
//! ```
//!
//! and, given the eight candidates, the locus is in each lane with probability proportional to
//! its weight. Moving by those probabilities is the paper's jump with several tries at once; their
//! sums by model are the Rao-Blackwellised model probabilities.

use numeric::simd::math::{exp, ln};
use numeric::simd::{vectorise, Doubles, Isa, Lanes};

use super::cells::Scaled;
use super::draws::Draws;
use super::lattice::{fold, lane_at, largest, position};
use super::point::Points;

/// What one step of [`super::candidates::propose`] leaves for the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Partial {
    pub effect: Lanes,
    /// The effect's density under its proposal.
    pub density: Lanes,
    /// The scale of logit(f), and its distance from the centre in those units.
    pub scale: Lanes,
    pub deviate: Lanes,
    pub logit: Lanes,
}

/// One jump's candidates, and its choice.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Jump {
    pub partial: Partial,
    pub points: Points,
    pub likelihood: Scaled,
    /// The factors of the weights that come from the proposals and the prior of f.
    pub ratio: Lanes,
    /// The lanes' probabilities.
    pub weights: Lanes,
    /// Their logs, up to a constant; these do not underflow.
    pub ln_weights: Lanes,
    pub draws: Draws,
    pub lane: usize,
}

impl Jump {
    /// Half a turn of the cumulative distribution keeps the lanes' probabilities, and leaves the
    /// current lane as often as they allow.
    #[inline]
    pub fn choose(&mut self) {
        let from = position(&self.weights, self.draws.current, self.draws.choice);
        self.lane = lane_at(&self.weights, from + 0.5 - f64::from(from >= 0.5));
    }
}

#[inline(always)]
fn normalise_kernel<I: Isa>(jumps: &mut [Jump]) {
    for jump in &mut *jumps {
        let factors = I::D::load(&jump.ratio) * I::D::load(&jump.likelihood.factor);
        let rest = I::D::load(&jump.ln_weights) + I::D::load(&jump.likelihood.ln);
        jump.ln_weights = (ln(factors) + rest).to_array();
    }
    for jump in jumps {
        let weights = exp(I::D::load(&jump.ln_weights) - I::D::splat(largest(&jump.ln_weights)));
        let total = fold(&weights.to_array(), |a, b| a + b);
        jump.weights = (weights * I::D::splat(1.0 / total)).to_array();
    }
}
vectorise!(
    /// Adds each jump's likelihood to its weights, and makes them probabilities.
    pub(super) fn normalise = normalise_kernel(jumps: &mut [Jump]) -> ()
);
