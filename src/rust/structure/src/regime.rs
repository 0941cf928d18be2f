//! The form that the model takes for each kind of sample. It is chosen here, once.

use crate::constants::Constants;

/// How a count becomes a score.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScoreKind {
    /// Its place in its neutral distribution, on the normal scale.
    Normal,
    /// The standardised frequency itself. That suits many individuals, whose samples take too few
    /// values for normal scores to differ. Such scores need genomic control by frequency.
    Linear,
}

/// Which of the two covariances is learned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rank {
    Full,
    Low,
}

/// Where a rare allele's score is judged against heavy tails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeavyTails {
    Nowhere,
    /// Scores that get no genomic control must keep their spread, since rare alleles are the measure
    /// of the neutral one.
    BeyondBody,
    Everywhere,
}

#[derive(Clone, Copy, Debug)]
pub struct Regime {
    pub scores: ScoreKind,
    pub rank: Rank,
    pub tails: HeavyTails,
}

impl Regime {
    pub const POPULATIONS: Self =
        Self { scores: ScoreKind::Normal, rank: Rank::Full, tails: HeavyTails::Nowhere };
    pub const FEW_INDIVIDUALS: Self = Self { tails: HeavyTails::BeyondBody, ..Self::POPULATIONS };
    pub const MANY_INDIVIDUALS: Self =
        Self { scores: ScoreKind::Linear, rank: Rank::Low, tails: HeavyTails::Everywhere };

    /// For a number of `samples`, which may be single `individuals`. To `draw` counts from the model
    /// takes normal scores.
    pub fn new(samples: usize, individuals: bool, draw: bool, constants: &Constants) -> Self {
        let regime = match individuals {
            false => Self::POPULATIONS,
            true if samples as f64 <= constants.few_individuals => Self::FEW_INDIVIDUALS,
            true => Self::MANY_INDIVIDUALS,
        };
        Self { scores: if draw { ScoreKind::Normal } else { regime.scores }, ..regime }
    }
}

/// All that is decided before the data are seen.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub constants: Constants,
    pub regime: Regime,
}
