//! Scores as a mixture of neutral and selected alleles, whose share and strength are learned.
//!
//! A neutral score is normal. A selected one's size has a gamma distribution, which vanishes at 0,
//! so the middle of the scores shows the neutral spread.

use serde::Serialize;

use crate::mixture::evidence::Sides;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Mixture {
    #[serde(skip)]
    pub sides: Sides,
    /// The prior odds of selection are `exp(ln_odds) heterozygosity^power`.
    pub ln_odds: f64,
    pub power: f64,
    /// The mean score of a selected allele at frequency 1/2, and its gamma shape.
    pub shift: f64,
    pub gamma_shape: f64,
    /// The share of selected alleles that have a broad distribution instead, and its mean and shape. It keeps
    /// the order of the loci sound when there are too few selected ones to learn from.
    #[serde(skip)]
    pub(crate) vague: f64,
    #[serde(skip)]
    pub(crate) vague_shift: f64,
    #[serde(skip)]
    pub(crate) vague_gamma_shape: f64,
    /// Whether the shift falls for rarer alleles, as the square root of heterozygosity.
    #[serde(skip)]
    pub(crate) fades: bool,
    /// The neutral scores' mean and standard deviation.
    pub centre: f64,
    pub spread: f64,
    /// The log-likelihood's gain over one normal distribution.
    #[serde(skip)]
    pub gain: f64,
}

impl Mixture {
    /// A score on the standard normal's scale.
    pub fn standardise(&self, z: f64) -> f64 {
        (z - self.centre) / self.spread
    }
}
