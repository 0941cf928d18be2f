//! Fixed sets of points that stand for a standard normal or a uniform distribution. They come in mirrored pairs,
//! so that every odd moment is exact.

use numeric::linalg::{Cholesky, DMatrix, DVector};
use numeric::random::stream;
use rand::seq::SliceRandom;
use rand::Rng;
use rand_distr::StandardNormal;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::error::Error;

fn mirrored(points: &DMatrix<f64>) -> Vec<DVector<f64>> {
    points.column_iter().flat_map(|point| [-point, point.into_owned()]).collect()
}

/// Points whose covariance is the identity. There must be more `pairs` than dimensions.
pub(super) fn whitened(pairs: usize, size: usize) -> Result<Vec<DVector<f64>>, Error> {
    let mut rng = stream(0, &[]);
    let mut points = DMatrix::<f64>::from_fn(size, pairs, |_, _| rng.sample(StandardNormal));
    let factor = Cholesky::new(&points * points.transpose() / pairs as f64)
        .ok_or(Error::Numerical("its points are degenerate"))?;
    factor.l_dirty().solve_lower_triangular_mut(&mut points);
    Ok(mirrored(&points))
}

/// Evenly spaced quantiles of the upper half, stretched to a mean square of 1.
pub(super) fn normal_levels(count: usize) -> Vec<f64> {
    let quantile = |level: f64| Normal::standard().inverse_cdf(0.5 + level);
    let levels: Vec<f64> = uniform_levels(count).into_iter().map(quantile).collect();
    let spread = (levels.iter().map(|level| level * level).sum::<f64>() / count as f64).sqrt();
    levels.into_iter().map(|level| level / spread).collect()
}

/// The same for a uniform distribution from -1/2 to 1/2.
pub(super) fn uniform_levels(count: usize) -> Vec<f64> {
    (0..count).map(|k| (k as f64 + 0.5) / (2 * count) as f64).collect()
}

/// A pair of points for each of the `levels`, in which each dimension takes each level once. Sets
/// with different `names` are independent.
pub(super) fn stratified(levels: &[f64], size: usize, name: u64) -> Vec<DVector<f64>> {
    let (mut rng, mut levels, pairs) = (stream(name, &[]), levels.to_vec(), levels.len());
    let mut points = DMatrix::zeros(size, pairs);
    for mut row in points.row_iter_mut() {
        levels.shuffle(&mut rng);
        for (entry, level) in row.iter_mut().zip(&levels) {
            *entry = if rng.gen() { *level } else { -level };
        }
    }
    mirrored(&points)
}
