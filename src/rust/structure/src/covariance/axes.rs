//! The axes along which both drift and sampling are uncorrelated.
//!
//! Along axis k a complete sample has variance `1 + drift[k]`. The populations' common mean has no
//! axis, since a locus's own frequency is unknown.

use numeric::lanes::LaneMatrix;
use numeric::linalg::{dot, falling_eigen, scale_rows, DMatrix, DVector};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::covariance::precision::Completed;
use crate::covariance::shrinkage::shrunk;
use crate::error::{Error, Result};
use crate::linkage::LdThreshold;
use crate::scores::set::{AlleleSet, BLOCK};

/// Drift along an axis is at least this share of sampling, so that every axis has a scale.
pub const LEAST_DRIFT: f64 = 1e-3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Axes {
    /// The sampling variance of each population's complete sample.
    pub noise: Vec<f64>,
    /// Falling.
    pub drift: Vec<f64>,
    /// From populations to axes, and back.
    pub to_axes: DMatrix<f64>,
    pub from_axes: DMatrix<f64>,
}

/// The `covariance` of complete samples along the rows of some frame, which have unit noise.
pub struct Estimate {
    pub covariance: DMatrix<f64>,
    /// The effective number of alleles behind it, unless it is known exactly.
    pub alleles: Option<f64>,
}

impl Axes {
    pub fn new(to_axes: DMatrix<f64>, drift: Vec<f64>, noise: &[f64]) -> Self {
        let from_axes = scale_rows(&to_axes.transpose(), |j| noise[j]);
        Self { noise: noise.to_vec(), drift, to_axes, from_axes }
    }

    /// The principal axes of an `estimate` along the rows of `frame`, and their total variance.
    pub fn principal(
        frame: &DMatrix<f64>,
        estimate: Estimate,
        noise: &[f64],
    ) -> Result<(Self, f64)> {
        let (mut variances, vectors) = falling_eigen(estimate.covariance)
            .ok_or(Error::Numerical("their covariance has no axes"))?;
        variances.iter_mut().for_each(|variance| *variance = variance.max(LEAST_DRIFT));
        if let Some(alleles) = estimate.alleles {
            variances = shrunk(&variances, alleles);
        }
        let drift = variances.iter().map(|variance| (variance - 1.0).max(LEAST_DRIFT)).collect();
        Ok((Self::new(vectors.transpose() * frame, drift, noise), variances.iter().sum()))
    }

    pub fn count(&self) -> usize {
        self.drift.len()
    }

    /// The covariance along these axes of the weighted alleles, counting what is unknown of their scores.
    pub fn estimate(
        &self,
        set: &AlleleSet,
        blocks: &[Completed],
        weights: &[f64],
    ) -> Result<Estimate> {
        let mut products = DMatrix::zeros(self.count(), self.count());
        let mut unknown = DMatrix::zeros(self.noise.len(), 1);
        let sums = |(block, weights): (&Completed, &[f64])| {
            (block.axes.cross(&block.axes, weights), block.total_unknown(weights))
        };
        // A few blocks at a time bound the memory when populations are many.
        for (blocks, weights) in blocks.chunks(8).zip(weights.chunks(8 * BLOCK)) {
            set.monitor.check()?;
            for sums in
                blocks.par_iter().zip(weights.par_chunks(BLOCK)).map(sums).collect::<Vec<_>>()
            {
                products += sums.0;
                unknown += sums.1;
            }
        }
        let total: f64 = weights.iter().sum();
        let sum = products + &self.to_axes * scale_rows(&self.to_axes.transpose(), |j| unknown[j]);
        Ok(Estimate {
            covariance: sum / total,
            alleles: Some(total * total / dot(weights, weights)),
        })
    }

    /// The root mean square change from these whitened axes' variances and covariances to the `new`.
    pub fn change_to(&self, new: &Self) -> f64 {
        let turned = self.whiten(&(&self.to_axes * &new.from_axes));
        let weighted = scale_rows(&turned.transpose(), |k| 1.0 + new.drift[k]);
        (turned * weighted - DMatrix::identity(self.count(), self.count())).norm()
            / (self.count() as f64).sqrt()
    }

    /// The sampling variance of the mean that weights populations by their samples.
    pub fn mean_noise(&self) -> f64 {
        self.noise.iter().map(|noise| noise.recip()).sum::<f64>().recip()
    }

    /// Coordinates with variance 1 at the usual scale.
    pub fn whiten(&self, axes: &DMatrix<f64>) -> DMatrix<f64> {
        scale_rows(axes, |k| (1.0 + self.drift[k]).sqrt().recip())
    }

    /// The populations' scores that have these `whitened` coordinates.
    pub fn unwhiten(&self, whitened: &DMatrix<f64>) -> DMatrix<f64> {
        &self.from_axes * scale_rows(whitened, |k| (1.0 + self.drift[k]).sqrt())
    }

    /// Whitened `axes`, in which to look for linkage. What lies along the orthonormal vectors `tested`
    /// is no sign of that, since selection puts it there.
    pub fn patterns(&self, axes: LaneMatrix, tested: &[DVector<f64>]) -> LaneMatrix {
        let units: Vec<f64> = self.drift.iter().map(|drift| (1.0 + drift).sqrt().recip()).collect();
        axes.scaled_without(&units, tested)
    }

    /// What each allele of a `set` counts for, given its copies in all directions.
    pub fn ld_weights(
        &self,
        set: &AlleleSet,
        blocks: &[Completed],
        threshold: LdThreshold,
    ) -> Vec<f64> {
        let patterns = blocks.par_iter().map(|block| self.patterns(block.axes.clone(), &[]));
        set.linkage(&patterns.collect::<Vec<_>>(), self.count(), threshold).0
    }
}
