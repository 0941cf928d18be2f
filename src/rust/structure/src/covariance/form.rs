//! What the fit and the scans need of a covariance, whichever form it has.

use numeric::linalg::{scale_rows, DMatrix, DVector};

use crate::covariance::axes::Axes;
use crate::covariance::precision::{Completed, Precision};
use crate::error::Result;
use crate::scores::set::AlleleSet;

pub trait Covariance: Sync {
    fn axes(&self) -> &Axes;

    fn precision(&self) -> &Precision;

    /// The drift along each direction that has no axis.
    fn residual_drift(&self) -> f64;

    /// Whether an `axis` has more drift than chance gives. A locus's scale acts only on those.
    fn is_shared(&self, axis: usize) -> bool;

    /// The recent and the lasting response to a variable's `values`, on the axes, and equally large.
    fn responses(&self, values: &[f64]) -> [DVector<f64>; 2];

    /// The smoothing of the response that is fitted before a locus's scale is judged, when the response
    /// with this `smoothing` is tested.
    fn fitted_smoothing(&self, smoothing: f64) -> f64;

    /// The scores that have these `axes`. Directions without an axis come from the standard `normals`.
    fn scores(&self, axes: &DMatrix<f64>, normals: &DMatrix<f64>) -> DMatrix<f64>;

    /// Takes the variances that the covariance of drift `omega` gives.
    fn adopt(&mut self, omega: &DMatrix<f64>) -> Result<()>;

    /// Adds what axes it takes to span the `variables`, and says whether it is to be learned again.
    fn span(&mut self, variables: &[Vec<f64>]) -> bool;

    /// Learns from the weighted alleles of a `set`, and completes them again.
    fn update(
        &mut self,
        set: &AlleleSet,
        blocks: Vec<Completed>,
        weights: &[f64],
    ) -> Result<Vec<Completed>>;

    /// What users are shown: the covariance of `(p_j - p) / sqrt(p (1 - p))` over the weighted alleles.
    fn of_frequencies(&self, set: &AlleleSet, fst: &[f64], weights: &[f64])
        -> Result<DMatrix<f64>>;

    /// The alleles of a `set` as complete samples would have shown them.
    fn complete(&self, set: &AlleleSet) -> Result<Vec<Completed>> {
        let precision = self.precision();
        set.each_block(|block| precision.complete(&set.blocks[block]))
    }

    /// The variance along an `axis` at a locus of some `scale`. What sets single individuals apart is
    /// the same at every locus.
    fn variance(&self, axis: usize, scale: f64) -> f64 {
        let (drift, residual) = (self.axes().drift[axis], self.residual_drift());
        1.0 + residual + if self.is_shared(axis) { scale } else { 1.0 } * (drift - residual)
    }

    /// How many equal axes would share the variance as unevenly as these do.
    fn independent_axes(&self) -> f64 {
        let (axes, residual) = (self.axes(), std::iter::repeat(self.residual_drift()));
        let all = || axes.drift.iter().copied().chain(residual.clone()).take(axes.noise.len() - 1);
        let sum = |power: i32| all().map(|drift| (1.0 + drift).powi(power)).sum::<f64>();
        sum(1) * sum(1) / sum(2)
    }

    /// The covariance of drift, about the mean that weights populations by their samples.
    fn omega(&self) -> DMatrix<f64> {
        let (axes, residual) = (self.axes(), self.residual_drift());
        let mut omega =
            &axes.from_axes * scale_rows(&axes.from_axes.transpose(), |k| axes.drift[k] - residual);
        omega.add_scalar_mut(-residual * axes.mean_noise());
        axes.noise.iter().enumerate().for_each(|(j, noise)| omega[(j, j)] += residual * noise);
        omega
    }

    /// The variance of each population's complete sample, about that mean.
    fn variances(&self) -> DVector<f64> {
        let (axes, residual) = (self.axes(), self.residual_drift());
        let beyond = DVector::from_row_slice(&axes.drift).add_scalar(-residual);
        axes.from_axes.map(|loading| loading * loading) * beyond
            + DVector::from_row_slice(&axes.noise).add_scalar(-axes.mean_noise()) * (1.0 + residual)
    }
}

/// The `values` less their plain mean.
pub fn centred(values: DVector<f64>) -> DVector<f64> {
    values.add_scalar(-values.mean())
}
