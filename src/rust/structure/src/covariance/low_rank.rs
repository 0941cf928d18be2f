//! The covariance of hundreds of individuals, with only a few axes.
//!
//! Their whole covariance would cost the square of their number for each allele, and most of its axes
//! would show only chance. So the leading ones are kept, and all others share one residual variance. A
//! variable's own direction is then added as an axis. Its variance is so learned like any other, and
//! the test stays true however much structure the leading axes miss.

use std::sync::OnceLock;

use numeric::lanes::LaneMap;
use numeric::linalg::{orthonormal, scale_rows, DMatrix, DVector};
use numeric::random::stream;
use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::covariance::axes::{Axes, Estimate, LEAST_DRIFT};
use crate::covariance::form::{centred, Covariance};
use crate::covariance::precision::{Completed, Precision};
use crate::error::Result;
use crate::scores::set::{AlleleSet, BLOCK};

/// The rounds of the power method that choose the axes.
const POWER_ROUNDS: usize = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LowRank {
    axes: Axes,
    residual_drift: f64,
    /// The variance along all directions together, the axes' included.
    total: f64,
    /// The drift that an axis can show by chance.
    chance: f64,
    #[serde(skip)]
    precision: OnceLock<Precision>,
}

/// Rows that take scores to coordinates with unit, independent `noise`, and that span the `patterns`
/// without their common mean. Patterns that add nothing are passed over.
fn frame(patterns: &DMatrix<f64>, noise: &[f64]) -> DMatrix<f64> {
    let scale = DVector::from_iterator(noise.len(), noise.iter().map(|noise| noise.sqrt().recip()));
    let scaled = patterns.column_iter().map(|pattern| pattern.component_mul(&scale));
    // The second pass restores what rounding costs the first.
    let units = orthonormal(std::iter::once(scale.clone()).chain(scaled), noise.len());
    let units = orthonormal(units.into_iter(), noise.len());
    DMatrix::from_fn(units.len() - 1, noise.len(), |k, j| units[k + 1][j] * scale[j])
}

/// The power method, from some `patterns`. `times` multiplies a covariance by a frame's transpose, which
/// stretches each axis by its variance. Gives the last frame, and the covariance along it.
pub fn power_method(
    mut patterns: DMatrix<f64>,
    noise: &[f64],
    rounds: usize,
    times: impl Fn(&DMatrix<f64>) -> Result<DMatrix<f64>>,
) -> Result<(DMatrix<f64>, DMatrix<f64>)> {
    let mut rows = DMatrix::zeros(0, noise.len());
    for _ in 0..rounds {
        rows = frame(&patterns, noise);
        patterns = times(&rows)?;
    }
    let covariance = &rows * patterns;
    Ok((rows, covariance))
}

impl LowRank {
    /// The leading axes of a `set`, whose alleles have `weights`. Poor samples are drawn to the mean
    /// here, which does for choosing axes; their variances are yet to be learned.
    pub fn new(set: &AlleleSet, noise: &[f64], weights: &[f64]) -> Result<Self> {
        let blocks = set.each_block(|block| {
            let (mut scores, own) = (set.blocks[block].scores.matrix(), &set.blocks[block].noise);
            for (i, scores) in scores.as_mut_slice().chunks_mut(noise.len()).enumerate() {
                let root = weights[block * BLOCK + i].sqrt();
                let cells = scores.iter_mut().zip(own.column(i)).zip(noise);
                cells.for_each(|((score, own), noise)| *score *= root * (noise / own).min(1.0));
            }
            scores
        })?;
        let sum = |weights: &(dyn Fn(usize) -> DMatrix<f64> + Sync)| -> Result<DMatrix<f64>> {
            Ok(set.each_block(|block| &blocks[block] * weights(block))?.into_iter().sum())
        };
        // Random sums of alleles start it off, so the order of the samples changes nothing. Each is
        // turned to have its long tail upwards, so neither does which allele is named first.
        let side = |scores: &[f64]| match scores.iter().map(|score| score.powi(3)).sum::<f64>() {
            skew if skew.abs() > 1e-6 => skew.signum(),
            _ => 0.0,
        };
        let start = sum(&|block| {
            let (mut rng, count) = (stream(0, &[block as u64]), set.constants.axes as usize);
            let sides: Vec<f64> = blocks[block].as_slice().chunks(noise.len()).map(side).collect();
            DMatrix::from_fn(sides.len(), count, |i, _| {
                sides[i] * rng.sample::<f64, _>(StandardNormal)
            })
        })?;
        let times = |rows: &DMatrix<f64>| sum(&|block| (rows * &blocks[block]).transpose());
        let (rows, products) = power_method(start, noise, POWER_ROUNDS, times)?;
        let columns = blocks.iter().flat_map(|block| block.as_slice().chunks(noise.len()));
        let square = |own: &[f64]| {
            own.iter().zip(noise).map(|(score, noise)| score * score / noise).sum::<f64>()
        };
        let chosen = weights.iter().sum::<f64>();
        let total = columns.map(square).sum::<f64>() / chosen;
        Self::principal(
            &rows,
            Estimate { covariance: products / chosen, alleles: None },
            noise,
            total,
        )
    }

    fn principal(
        frame: &DMatrix<f64>,
        estimate: Estimate,
        noise: &[f64],
        total: f64,
    ) -> Result<Self> {
        // The edge of Marchenko and Pastur's law.
        let spread = estimate.alleles.map_or(0.0, |alleles| (noise.len() as f64 / alleles).sqrt());
        let (axes, along) = Axes::principal(frame, estimate, noise)?;
        let each = (total - along) / (noise.len() - 1 - axes.count()).max(1) as f64;
        let residual_drift = (each - 1.0).max(LEAST_DRIFT);
        let chance = (1.0 + residual_drift) * (1.0 + spread).powi(2) - 1.0;
        Ok(Self { axes, residual_drift, total, chance, precision: OnceLock::new() })
    }

    fn refit(&self, estimate: Estimate) -> Result<Self> {
        Self::principal(&self.axes.to_axes, estimate, &self.axes.noise, self.total)
    }
}

impl Covariance for LowRank {
    fn axes(&self) -> &Axes {
        &self.axes
    }

    fn precision(&self) -> &Precision {
        let Axes { to_axes, drift, noise, .. } = &self.axes;
        self.precision
            .get_or_init(|| Precision::low_rank(to_axes, drift, noise, self.residual_drift))
    }

    fn residual_drift(&self) -> f64 {
        self.residual_drift
    }

    fn is_shared(&self, axis: usize) -> bool {
        self.axes.drift[axis] > self.chance
    }

    /// An individual is no sample of anything, so what sets it apart is drift too. Its own value then
    /// stands out so far from that drift that sizes are only comparable once it is allowed for.
    fn responses(&self, values: &[f64]) -> [DVector<f64>; 2] {
        let (Axes { to_axes, from_axes, drift, .. }, values) =
            (&self.axes, centred(DVector::from_row_slice(values)));
        let variances = DVector::from_row_slice(drift).add_scalar(1.0);
        let size = |axes: &DVector<f64>| axes.component_div(&variances).dot(axes).sqrt();
        let lasting = from_axes.tr_mul(&values).component_mul(&variances);
        [to_axes * values, lasting].map(|axes| &axes / size(&axes))
    }

    /// The axes with drift are few, so a lasting cline that was not fitted would pass for a large scale.
    fn fitted_smoothing(&self, smoothing: f64) -> f64 {
        smoothing
    }

    fn scores(&self, axes: &DMatrix<f64>, normals: &DMatrix<f64>) -> DMatrix<f64> {
        let Axes { to_axes, from_axes, noise, .. } = &self.axes;
        let all = scale_rows(normals, |j| (noise[j] * (1.0 + self.residual_drift)).sqrt());
        from_axes * (axes - to_axes * &all) + all
    }

    fn adopt(&mut self, omega: &DMatrix<f64>) -> Result<()> {
        let Axes { to_axes, from_axes, .. } = &self.axes;
        let covariance = to_axes * (omega * to_axes.transpose() + from_axes);
        *self = self.refit(Estimate { covariance, alleles: None })?;
        Ok(())
    }

    fn span(&mut self, variables: &[Vec<f64>]) -> bool {
        if variables.is_empty() {
            return false;
        }
        let Axes { from_axes, drift, noise, .. } = &self.axes;
        let known = from_axes.column_iter().map(|pattern| pattern.into_owned());
        let patterns: Vec<_> =
            known.chain(variables.iter().map(|values| DVector::from_row_slice(values))).collect();
        let (to_axes, mut drift) = (frame(&DMatrix::from_columns(&patterns), noise), drift.clone());
        drift.resize(to_axes.nrows(), self.residual_drift);
        (self.axes, self.precision) = (Axes::new(to_axes, drift, noise), OnceLock::new());
        true
    }

    /// The alleles are only turned, since so small a change hardly moves what poor samples borrow.
    fn update(
        &mut self,
        set: &AlleleSet,
        blocks: Vec<Completed>,
        weights: &[f64],
    ) -> Result<Vec<Completed>> {
        let new = self.refit(self.axes.estimate(set, &blocks, weights)?)?;
        let turn = LaneMap::of(&(&new.axes.to_axes * &self.axes.from_axes));
        *self = new;
        let turned = |block: Completed| Completed { axes: turn.times(&block.axes), ..block };
        Ok(blocks.into_par_iter().map(turned).collect())
    }

    fn of_frequencies(&self, _: &AlleleSet, _: &[f64], _: &[f64]) -> Result<DMatrix<f64>> {
        Ok(self.omega())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::covariance::dense::Dense;
    use numeric::lanes::LaneMatrix;

    #[test]
    fn a_low_rank_covariance_stands_for_the_dense_one_with_its_entries() {
        let noise: Vec<f64> = (0..9).map(|j| 0.2 + 0.05 * f64::from(j)).collect();
        let patterns = DMatrix::from_fn(9, 2, |j, k| ((j * (k + 2)) as f64).sin());
        let axes = Axes::new(frame(&patterns, &noise), vec![5.0, 2.0], &noise);
        let first = LowRank {
            axes,
            residual_drift: 0.3,
            total: 16.8,
            chance: 0.5,
            precision: OnceLock::new(),
        };
        let (values, mut low): (Vec<f64>, _) = ((0..9).map(f64::from).collect(), first.clone());
        assert!(low.span(&[values.clone(), values.clone()]));
        assert_eq!(low.axes.count(), 3);
        assert!((low.omega() - first.omega()).amax() < 1e-10);
        let back = &low.axes.from_axes * &low.axes.to_axes * DVector::from_row_slice(&values);
        assert!((back - DVector::from_row_slice(&values)).variance() < 1e-20);

        let dense = Dense::new(&low.omega(), &noise).unwrap();
        let want = [5.0, 2.0, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3];
        assert!(dense.axes().drift.iter().zip(want).all(|(got, want)| (got - want).abs() < 1e-9));
        assert!((dense.variances() - low.variances()).amax() < 1e-9);
        assert!((dense.independent_axes() - low.independent_axes()).abs() < 1e-9);
        let unknown = LaneMatrix::of(&DMatrix::from_fn(9, 3, |j, i| 0.1 * ((i + j) % 4) as f64));
        let [dense, low] = [dense.precision(), low.precision()]
            .map(|precision| precision.information_of(&patterns, &unknown).matrix());
        assert!(dense.iter().zip(&low).all(|(a, b)| (a - b).abs() < 1e-9 && *b < 1.0));
    }
}
