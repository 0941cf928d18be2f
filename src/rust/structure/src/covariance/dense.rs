//! The covariance with an axis for every contrast between the samples.

use std::sync::OnceLock;

use numeric::linalg::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use crate::covariance::axes::{Axes, Estimate};
use crate::covariance::form::{centred, Covariance};
use crate::covariance::frequencies::distances;
use crate::covariance::precision::{Completed, Precision};
use crate::error::Result;
use crate::scores::set::AlleleSet;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dense {
    axes: Axes,
    #[serde(skip)]
    precision: OnceLock<Precision>,
}

impl Dense {
    /// From the covariance of drift, and the `noise` of complete samples.
    pub fn new(omega: &DMatrix<f64>, noise: &[f64]) -> Result<Self> {
        Self::measured(omega, noise, None)
    }

    /// The same if it was measured on an effective number of `alleles`.
    fn measured(omega: &DMatrix<f64>, noise: &[f64], alleles: Option<f64>) -> Result<Self> {
        let size = noise.len();
        let scale = DVector::from_iterator(size, noise.iter().map(|noise| noise.sqrt().recip()));
        // A reflection turns the common mean into the first axis, which is then dropped.
        let mut mirror = scale.normalize();
        mirror[0] += 1.0;
        let mirror = mirror.normalize();
        let contrasts =
            (DMatrix::identity(size, size) - 2.0 * &mirror * mirror.transpose()).remove_row(0);
        let frame = DMatrix::from_fn(size - 1, size, |k, j| contrasts[(k, j)] * scale[j]);
        let whole = omega + DMatrix::from_diagonal(&DVector::from_row_slice(noise));
        let covariance = &frame * whole * frame.transpose();
        Self::principal(&frame, Estimate { covariance, alleles }, noise)
    }

    fn principal(frame: &DMatrix<f64>, estimate: Estimate, noise: &[f64]) -> Result<Self> {
        Ok(Self { axes: Axes::principal(frame, estimate, noise)?.0, precision: OnceLock::new() })
    }
}

impl Covariance for Dense {
    fn axes(&self) -> &Axes {
        &self.axes
    }

    fn precision(&self) -> &Precision {
        let Axes { to_axes, drift, noise, .. } = &self.axes;
        self.precision.get_or_init(|| Precision::dense(to_axes, drift, noise))
    }

    fn residual_drift(&self) -> f64 {
        0.0
    }

    fn is_shared(&self, _: usize) -> bool {
        true
    }

    fn responses(&self, values: &[f64]) -> [DVector<f64>; 2] {
        let (Axes { to_axes, from_axes, drift, .. }, values) =
            (&self.axes, centred(DVector::from_row_slice(values)));
        let lasting = from_axes.tr_mul(&values).component_mul(&DVector::from_row_slice(drift));
        [to_axes * values, lasting].map(|axes| &axes / centred(from_axes * &axes).norm())
    }

    /// The variable itself. So an outlier along the structure is not taken for a cline in whatever
    /// happens to follow it loosely.
    fn fitted_smoothing(&self, _: f64) -> f64 {
        0.0
    }

    fn scores(&self, axes: &DMatrix<f64>, _: &DMatrix<f64>) -> DMatrix<f64> {
        &self.axes.from_axes * axes
    }

    fn adopt(&mut self, omega: &DMatrix<f64>) -> Result<()> {
        *self = Self::new(omega, &self.axes.noise)?;
        Ok(())
    }

    fn span(&mut self, _: &[Vec<f64>]) -> bool {
        false
    }

    fn update(
        &mut self,
        set: &AlleleSet,
        blocks: Vec<Completed>,
        weights: &[f64],
    ) -> Result<Vec<Completed>> {
        let estimate = self.axes.estimate(set, &blocks, weights)?;
        drop(blocks);
        *self = Self::principal(&self.axes.to_axes, estimate, &self.axes.noise)?;
        self.complete(set)
    }

    /// That of normal scores is a little larger where drift is strong, so this is measured anew.
    fn of_frequencies(
        &self,
        set: &AlleleSet,
        fst: &[f64],
        weights: &[f64],
    ) -> Result<DMatrix<f64>> {
        let (distances, alleles) = distances(set, fst, weights)?;
        Ok(Self::measured(&-distances, &self.axes.noise, Some(alleles))?.omega())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{omega, NOISE};

    #[test]
    fn axes_are_uncorrelated_and_ignore_the_mean() {
        let Axes { to_axes, from_axes, drift, .. } = Dense::new(&omega(), &NOISE).unwrap().axes;
        let along = &to_axes * omega() * to_axes.transpose();
        assert!((along - DMatrix::from_diagonal(&drift.into())).amax() < 1e-10);
        assert!((&to_axes * from_axes - DMatrix::identity(4, 4)).amax() < 1e-10);
        assert!(to_axes.column_sum().amax() < 1e-10);
    }
}
