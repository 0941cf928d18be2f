//! What a scan of a further variable takes from the first one.
//!
//! The locus-specific model knows nothing of the variable, which only moves `beta` a little. At a
//! locus that was clearly neutral, that model is too unlikely for the move to matter, so its integral
//! is kept. One such locus in a few is integrated all the same, and stands for the others in the gradient.

use numeric::scalar::logistic;

use crate::error::Error;
use crate::model::Problem;

/// A locus stands for at most this many loci. Their probabilities of that model add up to at most this
/// share of the number of all loci.
const MOST_LOCI: f64 = 16.0;
const MOST_SHARE: f64 = 1.5e-5;
/// Up to this mean of `g`, what it added to Fst is in proportion to it, or too small to matter.
const SMALL_G: f64 = 0.01;
/// A locus keeps its integral if the move can at worst change a probability by about this much.
const NOTICEABLE: f64 = 1.5e-3;
/// A locus is an outlier if it is this likely not to be neutral.
pub(super) const OUTLYING: f64 = 0.15;

/// A finished scan of the same loci under the same prior.
#[derive(Clone, Debug)]
pub struct Earlier<'a> {
    /// Columns of its loci's [`crate::model::LocusPosterior`].
    pub ln_neutral: &'a [f64],
    pub ln_locus: &'a [f64],
    pub g: &'a [f64],
    pub alpha: &'a [f64],
    pub fst: &'a [f64],
    pub beta: Vec<f64>,
    pub env: Vec<f64>,
}

impl Earlier<'_> {
    pub(super) fn check(&self, problem: &Problem) -> Result<(), Error> {
        let columns = [self.ln_neutral, self.ln_locus, self.g, self.alpha, self.fst];
        let fits = columns.iter().all(|column| column.len() == problem.counts.loci())
            && [self.beta.len(), self.env.len()] == [problem.env.len(); 2];
        fits.then_some(()).ok_or(Error::Invalid("the earlier scan is of other data"))
    }

    /// The places of its outliers, and of its other loci.
    pub(super) fn groups(&self) -> [Vec<usize>; 2] {
        let least = (-OUTLYING).ln_1p();
        (0..self.ln_neutral.len()).partition(|&i| self.ln_neutral[i] < least).into()
    }
}

/// What a locus does about the locus-specific model.
#[derive(Clone, Copy)]
pub(super) enum Task {
    Integrate,
    /// It stands for so many loci.
    Represent(f32),
    /// It keeps that model's odds against neutrality, its mean `alpha`, and what it adds to Fst.
    Keep {
        ln_odds: f64,
        alpha: f64,
        fst_gain: f64,
    },
}

pub(super) struct Reuse<'a> {
    earlier: &'a Earlier<'a>,
    /// The probability of the locus-specific model under which a locus keeps its integral.
    most: f64,
    /// The probability that one locus may stand for.
    share: f64,
    /// The neutral Fst, and its slope in `g`.
    fst: (f64, f64),
}

impl<'a> Reuse<'a> {
    /// `change` is how far the move of `beta` can change that model's log odds, in a data set of so many `loci`.
    pub fn new(earlier: &'a Earlier, change: f64, loci: usize) -> Self {
        let (mut fst, count) = ((0.0, 0.0), earlier.beta.len() as f64);
        for (own, env) in earlier.beta.iter().copied().map(logistic).zip(&earlier.env) {
            fst = (fst.0 + own / count, fst.1 + env * own * (1.0 - own) / count);
        }
        let (most, share) = ((NOTICEABLE / change).min(OUTLYING), MOST_SHARE * loci as f64);
        Self { earlier, most, share, fst }
    }

    /// The task of the locus at a `place` in the block that starts at locus `first`.
    pub fn task(&self, first: usize, place: usize) -> Task {
        let (Earlier { ln_neutral, ln_locus, g, alpha, fst, .. }, i) =
            (self.earlier, first + place);
        let probability = ln_locus[i].exp();
        let loci = (self.share / probability).clamp(1.0, MOST_LOCI);
        if !(1e-9..self.most).contains(&probability) || g[i] > SMALL_G {
            Task::Integrate
        } else if f64::from((place as u32).wrapping_mul(0x6a09_e667)) * loci <= f64::from(u32::MAX)
        {
            Task::Represent(loci as f32)
        } else {
            let fst_gain = (fst[i] - self.fst.0 - g[i] * self.fst.1) / probability;
            let ln_odds = ln_locus[i] - ln_neutral[i];
            Task::Keep { ln_odds, alpha: alpha[i] / probability, fst_gain }
        }
    }
}
