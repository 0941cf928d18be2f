//! One variable's test of the alleles that the model is learned from.

use numeric::lanes::Line;

use crate::error::Result;
use crate::fit::neutral::{Neutral, Projections};
use crate::mixture::evidence::{Evidence, Sides};
use crate::mixture::genomic_control::genomic_control;
use crate::scans::direction::Direction;
use crate::scans::slope;
use crate::scores::set::AlleleSet;

/// A variable, as it is tested on one set of alleles in round after round.
pub struct Variable<'a> {
    set: &'a AlleleSet<'a>,
    pub values: Vec<f64>,
    covariates: &'a [Vec<f64>],
    /// The covariance of each allele's frequencies with the values, a block after another.
    covariances: Vec<Vec<Line>>,
    /// See [`crate::scans::misfit`].
    pub response: Option<Vec<f64>>,
}

impl<'a> Variable<'a> {
    pub fn new(set: &'a AlleleSet, values: &[f64], covariates: &'a [Vec<f64>]) -> Result<Self> {
        let covariances = set.each_block(|block| slope::covariances(values, &set.blocks[block]))?;
        Ok(Self { set, values: values.to_vec(), covariates, covariances, response: None })
    }

    /// Each allele's evidence under each of the `smoothings`.
    pub fn test(
        &self,
        (neutral, projections): (&Neutral, &Projections),
        smoothings: &[f64],
        ld_weights: &[f64],
    ) -> Result<Vec<Vec<Evidence>>> {
        let (set, mut all) = (self.set, Vec::new());
        let fitted = |share: &f64| neutral.covariance().fitted_smoothing(*share);
        for smoothings in smoothings.chunk_by(|a, b| fitted(a) == fitted(b)) {
            let direction = Direction::new(
                (neutral, set.regime),
                &self.values,
                self.covariates,
                (smoothings, self.response.as_deref()),
            );
            let blocks = set.each_block(|k| {
                direction
                    .test(neutral, (&set.blocks[k], &self.covariances[k]), projections.block(k))
                    .0
            })?;
            all.extend((0..smoothings.len()).map(|k| {
                let evidence =
                    blocks.iter().map(|block| &block[k][..]).collect::<Vec<_>>().concat();
                genomic_control(evidence, &set.spectrum, ld_weights, Sides::Both)
            }));
        }
        Ok(all)
    }
}
