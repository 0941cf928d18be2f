//! What every test does: learn the model without the loci that it finds, then score all loci.

use numeric::lanes::LaneMatrix;
use numeric::linalg::DVector;

use crate::covariance::precision::Completed;
use crate::error::Result;
use crate::fit::initial::InitialFit;
use crate::fit::learn::Learned;
use crate::fit::neutral::Neutral;
use crate::linkage::LdThreshold;
use crate::mixture::evidence::{Evidence, Sides};
use crate::regime::Regime;
use crate::scores::block::ScoreBlock;
use crate::scores::set::AlleleSet;

/// What one allele says of one explanation.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    pub evidence: Evidence,
    /// The weighted regression of its frequency on the variable, and the standard deviation that
    /// drift and sampling give that. NaN if there is none, or the populations with data all have one
    /// value of it.
    pub slope: f64,
    pub slope_se: f64,
}

pub trait Scan: Sync {
    fn sides(&self) -> Sides;

    /// Learns the neutral model, and what the scan needs to know of selected loci.
    fn learn(&mut self, set: &AlleleSet, initial: &InitialFit) -> Result<Learned>;

    /// What selection gives a locus in each test: whitened and of length 1, or empty if it is not known.
    fn responses(&self, neutral: &Neutral) -> Vec<DVector<f64>>;

    /// The test under the `neutral` model that was learned.
    fn scorer<'a>(&'a self, neutral: &'a Neutral, regime: Regime) -> Box<dyn Scorer + 'a>;
}

pub trait Scorer: Send + Sync {
    /// Each explanation's scores of one block of alleles, and the patterns in which to look for linkage.
    fn score(&self, block: &ScoreBlock, completed: Completed) -> (Vec<Vec<Score>>, LaneMatrix);

    /// The dimensions of those patterns, and what counts as a copy in them.
    fn linkage(&self) -> (usize, LdThreshold);
}
