//! The test for more differentiation than the structure gives, with no environment.
//!
//! An allele's score is its sum of squares along the axes. Each axis counts by the share of its
//! variance that is drift, as the likelihood of the scale has it. If the outliers share a pattern,
//! as those of one gradient do, that counts too.

use numeric::lanes::LaneMatrix;
use numeric::linalg::{column, DMatrix, DVector, SymmetricEigen};
use numeric::scalar::logistic;
use serde::{Deserialize, Serialize};

use crate::covariance::axes::Axes;
use crate::covariance::precision::Completed;
use crate::error::Result;
use crate::fit::initial::InitialFit;
use crate::fit::learn::{learn, Learned};
use crate::fit::neutral::Neutral;
use crate::linkage::LdThreshold;
use crate::mixture::evidence::{Evidence, Sides};
use crate::mixture::model::Mixture;
use crate::mixture::odds;
use crate::regime::Regime;
use crate::scans::inflation::Inflation;
use crate::scans::robust::Suspects;
use crate::scans::scan::{Scan, Score, Scorer};
use crate::scans::squares::SumOfSquares;
use crate::scores::block::ScoreBlock;
use crate::scores::set::{AlleleSet, BLOCK};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct OutlierScan {
    /// What the outliers share, with a value a population; empty if they point in all directions.
    pattern: Vec<f64>,
    inflation: Inflation,
}

impl Scan for OutlierScan {
    fn sides(&self) -> Sides {
        Sides::Upper
    }

    fn learn(&mut self, set: &AlleleSet, initial: &InitialFit) -> Result<Learned> {
        let learned = learn(set, initial, &mut Suspects::new(set, initial)?)?;
        let (neutral, completed) = (&learned.neutral, learned.neutral.covariance().complete(set)?);
        let test = |pattern: &[f64]| {
            let squares = SumOfSquares::new(neutral, set.regime, pattern);
            squares.test_set(set, &completed, &initial.ld_weights)
        };
        let (evidence, inflation) = test(&[])?;
        self.pattern =
            shared_pattern(set, neutral.axes(), &completed, &evidence, &initial.ld_weights)?;
        self.inflation = if self.pattern.is_empty() { inflation } else { test(&self.pattern)?.1 };
        Ok(learned)
    }

    fn responses(&self, neutral: &Neutral) -> Vec<DVector<f64>> {
        let (axes, pattern) =
            (neutral.axes(), DMatrix::from_column_slice(self.pattern.len(), 1, &self.pattern));
        let whitened = || axes.whiten(&(&axes.to_axes * &pattern)).column(0).normalize();
        vec![if pattern.is_empty() { DVector::zeros(0) } else { whitened() }]
    }

    fn scorer<'a>(&'a self, neutral: &'a Neutral, regime: Regime) -> Box<dyn Scorer + 'a> {
        let squares = SumOfSquares::new(neutral, regime, &self.pattern);
        Box::new(OutlierScorer { squares, inflation: &self.inflation })
    }
}

struct OutlierScorer<'a> {
    squares: SumOfSquares<'a>,
    inflation: &'a Inflation,
}

impl Scorer for OutlierScorer<'_> {
    fn score(&self, block: &ScoreBlock, completed: Completed) -> (Vec<Vec<Score>>, LaneMatrix) {
        let score = |ratio| {
            let evidence = self.squares.evidence(ratio, self.inflation);
            Score { evidence, slope: f64::NAN, slope_se: f64::NAN }
        };
        let scores = self.squares.ratios(block, &completed).iter().map(score).collect();
        (vec![scores], self.squares.axes.patterns(completed.axes, &[]))
    }

    fn linkage(&self) -> (usize, LdThreshold) {
        (self.squares.axes.count(), LdThreshold::Close)
    }
}

/// The main axis of the outliers' directions, if that stands out by twice what chance allows so many
/// alleles. It then counts as one more axis, so outliers of other kinds lose little.
fn shared_pattern(
    set: &AlleleSet,
    axes: &Axes,
    completed: &[Completed],
    evidence: &[Evidence],
    ld_weights: &[f64],
) -> Result<Vec<f64>> {
    let mixture = Mixture::fit(evidence, &set.spectrum, ld_weights, Sides::Upper, &set.constants)?;
    // Only likely outliers count, or the many unlikely ones would outweigh them.
    let weight = |((ln_prior, ln_factor), weight): ((f64, f64), &f64)| {
        weight * (2.0 * logistic(ln_prior + ln_factor) - 1.0).max(0.0)
    };
    let weights: Vec<f64> =
        odds::judge(&mixture, evidence).into_iter().zip(ld_weights).map(weight).collect();
    let mut scatter = DMatrix::zeros(axes.count(), axes.count());
    for (block, weights) in completed.iter().zip(weights.chunks(BLOCK)) {
        let whitened = axes.whiten(&block.axes.matrix());
        for (allele, &weight) in whitened.column_iter().zip(weights).filter(|own| *own.1 > 0.0) {
            scatter.ger(weight / allele.norm_squared(), &allele, &allele, 1.0);
        }
    }
    let (outliers, eigen) = (weights.iter().sum::<f64>(), SymmetricEigen::new(scatter));
    let (main, largest) = eigen.eigenvalues.argmax();
    if largest <= 2.0 * (1.0 + (outliers / axes.count() as f64).sqrt()).powi(2) {
        return Ok(Vec::new());
    }
    Ok(column(&axes.unwhiten(&eigen.eigenvectors), main).to_vec())
}
