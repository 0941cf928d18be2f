//! What a scan of a further variable takes from the first one.
//!
//! The locus-specific model knows nothing of the variable, which only moves `beta` a little. At a
//! locus that was clearly neutral, that model is too unlikely for the move to matter, so its integral
//! is kept. One such locus in a few is integrated all the same, and stands for the others in the gradient.

use numeric::scalar::logistic;

use crate::model::{LocusPosterior, Model};

/// One locus in this many stands for the others.
pub(super) const STANDS_FOR: u32 = 16;
/// Up to this mean of `g`, what it added to Fst is in proportion to it, or too small to matter.
const SMALL_G: f64 = 0.01;

/// A finished scan of the same loci under the same prior.
#[derive(Clone, Debug)]
pub struct Earlier {
    pub loci: Vec<LocusPosterior>,
    pub beta: Vec<f64>,
    pub env: Vec<f64>,
}

/// What a locus does about the locus-specific model.
#[derive(Clone, Copy)]
pub(super) enum Task {
    Integrate,
    /// It stands for the others.
    Represent,
    /// It keeps that model's odds against neutrality, its mean `alpha`, and what it adds to Fst.
    Keep {
        ln_odds: f64,
        alpha: f64,
        fst_gain: f64,
    },
}

pub(super) struct Lender<'a> {
    loci: &'a [LocusPosterior],
    /// The log probability of neutrality over which a locus keeps its integral.
    ln_settled: f64,
    /// The neutral Fst, and its slope in `g`.
    fst: (f64, f64),
}

impl<'a> Lender<'a> {
    /// Loci keep their integral if they were more likely than `settled` to be neutral.
    pub fn new(earlier: &'a Earlier, settled: f64) -> Self {
        let (mut fst, count) = ((0.0, 0.0), earlier.beta.len() as f64);
        for (own, env) in earlier.beta.iter().copied().map(logistic).zip(&earlier.env) {
            fst = (fst.0 + own / count, fst.1 + env * own * (1.0 - own) / count);
        }
        Self { loci: &earlier.loci, ln_settled: settled.ln(), fst }
    }

    /// The task of the locus at a `place` in the block that starts at locus `first`.
    pub fn task(&self, first: usize, place: usize) -> Task {
        let locus = &self.loci[first + place];
        let ([neutral, _, own], probability) =
            (locus.ln_probability, locus.probability(Model::Locus));
        if neutral < self.ln_settled || probability < 1e-9 || locus.g > SMALL_G {
            Task::Integrate
        } else if (place as u32).wrapping_mul(0x6a09_e667) < u32::MAX / STANDS_FOR {
            Task::Represent
        } else {
            let fst_gain = (locus.fst - self.fst.0 - locus.g * self.fst.1) / probability;
            Task::Keep { ln_odds: own - neutral, alpha: locus.alpha / probability, fst_gain }
        }
    }
}
