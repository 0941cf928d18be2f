//! An allele's weighted sum of squares along the axes, as a normal score.

use numeric::lanes::{LaneMap, LaneMatrix};
use numeric::linalg::{column, dot, DMatrix, DVector};

use crate::covariance::axes::Axes;
use crate::covariance::precision::{Completed, LEAST_INFORMATION};
use crate::error::Result;
use crate::fit::neutral::Neutral;
use crate::mixture::evidence::Evidence;
use crate::regime::{Regime, ScoreKind};
use crate::scans::deviance::deviance_shares;
use crate::scans::inflation::{Inflation, Ratio};
use crate::scans::saddlepoint::Saddlepoint;
use crate::scores::block::ScoreBlock;
use crate::scores::set::AlleleSet;

pub struct SumOfSquares<'a> {
    pub axes: &'a Axes,
    /// The weight of each whitened axis, and the whitened pattern that counts as one more.
    weights: Vec<f64>,
    pattern: Vec<f64>,
    /// The sum's mean in complete samples, and its distribution there.
    mean: f64,
    null: Saddlepoint,
    /// From what is unknown of each population's score to the share of that mean that is lost.
    lost: LaneMap,
    /// If scores are linear: from coordinates to the samples' scores, along the axes that count.
    to_scores: Option<LaneMap>,
}

impl<'a> SumOfSquares<'a> {
    /// `pattern` has a value a population, or none.
    pub fn new(neutral: &'a Neutral, regime: Regime, pattern: &[f64]) -> Self {
        let (covariance, axes) = (neutral.covariance(), neutral.axes());
        let mut weights = DVector::from_fn(axes.count(), |k, _| {
            f64::from(k == 0 || covariance.is_shared(k)) * axes.drift[k] / (1.0 + axes.drift[k])
        });
        weights /= weights.mean();
        let pattern =
            DMatrix::from_fn(axes.noise.len(), 1, |j, _| pattern.get(j).copied().unwrap_or(0.0));
        let pattern = axes.whiten(&(&axes.to_axes * pattern));
        let form = DMatrix::from_diagonal(&weights) + &pattern * pattern.transpose();
        let (mean, whitening) = (form.trace(), axes.whiten(&axes.to_axes));
        let lost = (&form * &whitening).component_mul(&whitening).row_sum() / mean;
        let counted = weights.map(|weight| f64::from(weight > 0.0));
        let to_scores = || LaneMap::of(&(&axes.from_axes * DMatrix::from_diagonal(&counted)));
        Self {
            axes,
            weights: weights.data.into(),
            pattern: pattern.data.into(),
            mean,
            null: Saddlepoint::new(form.symmetric_eigenvalues().as_slice()),
            lost: LaneMap::of(&DMatrix::from_row_slice(1, lost.len(), lost.as_slice())),
            to_scores: (regime.scores == ScoreKind::Linear).then(to_scores),
        }
    }

    pub fn ratios(&self, block: &ScoreBlock, completed: &Completed) -> Vec<Ratio> {
        let whitened = self.axes.whiten(&completed.axes.matrix());
        let squares = whitened.map(|t| t * t);
        let lost = self.lost.times(&completed.unknown).row(0);
        let ratio = |i: usize| {
            let sum = dot(&self.weights, column(&squares, i))
                + dot(&self.pattern, column(&whitened, i)).powi(2);
            let information = (1.0 - lost[i.min(lost.len() - 1)]).max(LEAST_INFORMATION);
            let heterozygosity = block.heterozygosity(i);
            Ratio { value: sum / (information * self.mean), information, heterozygosity }
        };
        let mut ratios: Vec<Ratio> = (0..block.alleles()).map(ratio).collect();
        if let Some(to_scores) = &self.to_scores {
            // The body of the ratios keeps its mean and spread.
            let body = 1.0 + self.null.deviation();
            let beyond: Vec<usize> =
                (0..ratios.len()).filter(|&i| ratios[i].value > body).collect();
            let scores =
                to_scores.times(&LaneMatrix::of(&completed.axes.matrix().select_columns(&beyond)));
            let means: Vec<f64> = beyond.iter().map(|&i| block.means[i]).collect();
            for (&i, share) in beyond.iter().zip(deviance_shares(&scores, &means)) {
                ratios[i].value = body + (ratios[i].value - body) * share;
            }
        }
        ratios
    }

    pub fn evidence(&self, ratio: &Ratio, inflation: &Inflation) -> Evidence {
        let Ratio { value, information, heterozygosity } = *ratio;
        let z = self.null.score(value / inflation.of(ratio), information);
        Evidence { z, information, heterozygosity }
    }

    /// The evidence of a whole `set`, and the inflation that was taken out of it.
    pub fn test_set(
        &self,
        set: &AlleleSet,
        completed: &[Completed],
        ld_weights: &[f64],
    ) -> Result<(Vec<Evidence>, Inflation)> {
        let ratios = set.each_block(|k| self.ratios(&set.blocks[k], &completed[k]))?.concat();
        let inflation = match set.regime.scores {
            ScoreKind::Linear => Inflation::fit(&ratios, ld_weights, self.null.deviation()),
            ScoreKind::Normal => Inflation::default(),
        };
        Ok((ratios.iter().map(|ratio| self.evidence(ratio, &inflation)).collect(), inflation))
    }
}
