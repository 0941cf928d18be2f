//! The axes along which both drift and sampling are uncorrelated.
//!
//! Along axis k a complete sample has variance `1 + s drift[k]`, at a locus of scale `s`. The
//! populations' common mean has no axis, since a locus's own frequency is unknown.

use numeric::linalg::{dot, DMatrix, DVector, SymmetricEigen};

use crate::cells::{column, Cells};
use crate::error::{Error, Result};

/// Drift along an axis is at least this share of sampling, so that every axis has a scale.
const LEAST_DRIFT: f64 = 1e-3;
/// No allele is taken to have less than this share of a complete sample's information.
pub const LEAST_KNOWN: f64 = 0.02;
/// Completing an allele ends when its log density could rise by less than half of this.
const COMPLETED: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct Basis {
    /// The sampling variance of each population's complete sample.
    pub noise: Vec<f64>,
    /// Falling.
    pub drift: Vec<f64>,
    /// From populations to axes, and back.
    pub to_axes: DMatrix<f64>,
    pub from_axes: DMatrix<f64>,
    precision: DMatrix<f64>,
}

/// Some alleles as complete samples would have shown them.
pub struct Rotated {
    /// The expected coordinates, a column an allele.
    pub axes: DMatrix<f64>,
    /// The variance that is left of each population's score.
    pub unknown: DMatrix<f64>,
    /// The share of a complete sample's information that each allele has.
    pub known: Vec<f64>,
}

impl Basis {
    /// From the covariance of drift.
    pub fn new(omega: &DMatrix<f64>, noise: &[f64]) -> Result<Self> {
        Self::decompose(
            &(omega + DMatrix::from_diagonal(&DVector::from_row_slice(noise))),
            noise,
            None,
        )
    }

    /// From the covariance of complete samples' scores at a number of `alleles`.
    pub fn estimate(covariance: &DMatrix<f64>, noise: &[f64], alleles: f64) -> Result<Self> {
        Self::decompose(covariance, noise, Some(alleles))
    }

    fn decompose(covariance: &DMatrix<f64>, noise: &[f64], alleles: Option<f64>) -> Result<Self> {
        let size = noise.len();
        let scale = DVector::from_iterator(size, noise.iter().map(|noise| noise.sqrt().recip()));
        // A reflection turns the common mean into the first axis, which is then dropped.
        let mut mirror = scale.normalize();
        mirror[0] += 1.0;
        let mirror = mirror.normalize();
        let contrasts =
            (DMatrix::identity(size, size) - 2.0 * &mirror * mirror.transpose()).remove_row(0);
        let scaled = DMatrix::from_fn(size - 1, size, |k, j| contrasts[(k, j)] * scale[j]);
        let whitened = &scaled * covariance * scaled.transpose();
        let eigen = Some(whitened)
            .filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))
            .and_then(|matrix| SymmetricEigen::try_new(matrix, 1e-15, 200 * size))
            .ok_or(Error::Numerical("their covariance has no axes"))?;
        let mut variances: Vec<f64> =
            eigen.eigenvalues.iter().map(|v| v.max(LEAST_DRIFT)).collect();
        if let Some(alleles) = alleles {
            variances = shrunk(&variances, alleles);
        }
        let mut order: Vec<usize> = (0..size - 1).collect();
        order.sort_by(|&a, &b| variances[b].total_cmp(&variances[a]));
        let drift: Vec<f64> =
            order.iter().map(|&k| (variances[k] - 1.0).max(LEAST_DRIFT)).collect();
        let to_axes = eigen.eigenvectors.select_columns(&order).transpose() * scaled;
        let from_axes = DMatrix::from_fn(size, size - 1, |j, k| to_axes[(k, j)] * noise[j]);
        let precision = to_axes.transpose() * scale_rows(&to_axes, |k| 1.0 / (1.0 + drift[k]));
        Ok(Self { noise: noise.to_vec(), drift, to_axes, from_axes, precision })
    }

    pub fn axes(&self) -> usize {
        self.drift.len()
    }

    /// How many equal axes would share the variance as unevenly as these do.
    pub fn independent_axes(&self) -> f64 {
        let sum =
            |power: i32| self.drift.iter().map(|drift| (1.0 + drift).powi(power)).sum::<f64>();
        sum(1) * sum(1) / sum(2)
    }

    /// The covariance of drift, about the mean that weights populations by their samples.
    pub fn omega(&self) -> DMatrix<f64> {
        &self.from_axes * scale_rows(&self.from_axes.transpose(), |k| self.drift[k])
    }

    /// Coordinates with variance 1 at the usual scale.
    pub fn whiten(&self, axes: &DMatrix<f64>) -> DMatrix<f64> {
        scale_rows(axes, |k| (1.0 + self.drift[k]).sqrt().recip())
    }

    pub fn rotate(&self, cells: &Cells) -> Rotated {
        let (size, alleles) = cells.scores.shape();
        // The precision of each score, as an observation of the complete sample's.
        let seen = DMatrix::from_fn(size, alleles, |j, i| {
            1.0 / (cells.noise[(j, i)] - self.noise[j]).max(1e-6 * self.noise[j])
        });
        let own = self.precision.diagonal();
        let unknown = DMatrix::from_fn(size, alleles, |j, i| 1.0 / (own[j] + seen[(j, i)]));
        let lost = |i: usize| dot(column(&unknown, i), own.as_slice()) / self.axes() as f64;
        let known = (0..alleles).map(|i| (1.0 - lost(i)).max(LEAST_KNOWN)).collect();
        Rotated {
            axes: &self.to_axes * self.complete(&cells.scores, &seen, &unknown),
            unknown,
            known,
        }
    }

    /// The share of its variance that each allele keeps of the score `weights' y`, whose variance is 1
    /// in complete samples. This errs high, which errs towards neutrality.
    pub fn known_of(&self, weights: &[f64], unknown: &DMatrix<f64>) -> Vec<f64> {
        let squares: Vec<f64> = weights.iter().map(|weight| weight * weight).collect();
        let mut lost: Vec<f64> =
            (0..unknown.ncols()).map(|i| dot(column(unknown, i), &squares)).collect();
        // That takes the populations' unknown parts as independent. Those of relatives go together,
        // and cancel where their weights differ in sign. One step of steepest descent bounds that.
        let large: Vec<usize> = (0..lost.len()).filter(|&i| lost[i] > 0.1).collect();
        let steps = scale_rows(&unknown.select_columns(&large), |j| weights[j]);
        let (bent, own) = (&self.precision * &steps, self.precision.diagonal());
        for (k, &i) in large.iter().enumerate() {
            let step = column(&steps, k);
            let alone: f64 = step.iter().zip(&own).map(|(step, own)| step * step * own).sum();
            lost[i] /= 1.0 + (dot(step, column(&bent, k)) - alone).max(0.0) / lost[i];
        }
        lost.into_iter().map(|lost| (1.0 - lost).max(LEAST_KNOWN)).collect()
    }

    /// Solves `(precision + seen) y = seen scores` for each allele, by conjugate gradients with
    /// `unknown` as the preconditioner. A small or missing sample so borrows from its relatives.
    fn complete(
        &self,
        scores: &DMatrix<f64>,
        seen: &DMatrix<f64>,
        unknown: &DMatrix<f64>,
    ) -> DMatrix<f64> {
        let size = scores.nrows();
        let mut complete = scores.component_mul(seen).component_mul(unknown);
        let mut residual = (scores - &complete).component_mul(seen) - &self.precision * &complete;
        let mut step = residual.component_mul(unknown);
        let mut gains: Vec<f64> =
            (0..scores.ncols()).map(|i| dot(column(&residual, i), column(&step, i))).collect();
        for _ in 0..2 * size {
            let open: Vec<usize> = (0..gains.len()).filter(|&i| gains[i] > COMPLETED).collect();
            if open.is_empty() {
                break;
            }
            let mut bent = &self.precision * step.select_columns(&open);
            for (&i, bent) in open.iter().zip(bent.as_mut_slice().chunks_mut(size)) {
                let span = i * size..(i + 1) * size;
                let (step, seen, unknown) =
                    (&mut step.as_mut_slice()[span.clone()], column(seen, i), column(unknown, i));
                (0..size).for_each(|j| bent[j] += seen[j] * step[j]);
                let length = gains[i] / dot(step, bent);
                let complete = &mut complete.as_mut_slice()[span.clone()];
                let residual = &mut residual.as_mut_slice()[span];
                let mut gain = 0.0;
                for j in 0..size {
                    complete[j] += length * step[j];
                    residual[j] -= length * bent[j];
                    gain += residual[j] * residual[j] * unknown[j];
                }
                (0..size)
                    .for_each(|j| step[j] = residual[j] * unknown[j] + gain / gains[i] * step[j]);
                gains[i] = gain;
            }
        }
        complete
    }
}

/// A matrix with each row times its `factor`.
pub fn scale_rows(matrix: &DMatrix<f64>, factor: impl Fn(usize) -> f64) -> DMatrix<f64> {
    let factors: Vec<f64> = (0..matrix.nrows()).map(factor).collect();
    DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |k, i| matrix[(k, i)] * factors[k])
}

/// Eigenvalues without the spread that a finite sample gives them, by Ledoit and Wolf's quadratic
/// shrinkage (2022, doi:10.3150/20-BEJ1315). It has no constant to choose.
fn shrunk(variances: &[f64], samples: f64) -> Vec<f64> {
    let size = variances.len() as f64;
    // The formula needs more samples than dimensions.
    let ratio = (size / samples).min(2.0 / 3.0);
    let width = (ratio * ratio / size).powf(0.35);
    let estimate = |own: &f64| {
        let (mut pull, mut crowding) = (0.0, 0.0);
        for other in variances {
            let gap = 1.0 - other / own;
            let kernel = 1.0 / (size * (gap * gap + width * width));
            (pull, crowding) = (pull + gap * kernel, crowding + width * kernel);
        }
        own / ((1.0 - ratio + ratio * pull).powi(2) + (ratio * crowding).powi(2))
    };
    let estimates: Vec<f64> = variances.iter().map(estimate).collect();
    let level = variances.iter().sum::<f64>() / estimates.iter().sum::<f64>();
    estimates.into_iter().map(|estimate| estimate * level).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use numeric::random::stream;
    use rand::Rng;
    use rand_distr::StandardNormal;

    const NOISE: [f64; 5] = [0.02, 0.05, 0.1, 0.02, 0.5];

    fn omega() -> DMatrix<f64> {
        DMatrix::from_fn(5, 5, |a, b| 0.2 * 0.7f64.powi(a.abs_diff(b) as i32))
    }

    #[test]
    fn axes_are_uncorrelated_and_ignore_the_mean() {
        let basis = Basis::new(&omega(), &NOISE).unwrap();
        let drift = &basis.to_axes * omega() * basis.to_axes.transpose();
        assert!((drift - DMatrix::from_diagonal(&basis.drift.clone().into())).amax() < 1e-10);
        assert!((&basis.to_axes * &basis.from_axes - DMatrix::identity(4, 4)).amax() < 1e-10);
        assert!(basis.to_axes.column_sum().amax() < 1e-10);
    }

    #[test]
    fn poor_samples_are_completed_as_a_direct_solution_does() {
        let basis = Basis::new(&omega(), &NOISE).unwrap();
        let scores = DMatrix::from_column_slice(5, 1, &[0.9, 0.0, 0.4, -0.5, -1.0]);
        let noise = DMatrix::from_column_slice(5, 1, &[0.02, 1e6, 0.6, 0.03, 0.5]);
        let [genes, frequencies, weights] = [(); 3].map(|_| scores.clone());
        let cells = Cells {
            scores,
            noise,
            genes,
            frequencies,
            weights,
            means: vec![0.5],
            fixed: vec![0.0],
        };
        // A huge common variance stands for the unknown mean.
        let with = |noise: &[f64]| {
            omega().add_scalar(1e7) + DMatrix::from_diagonal(&DVector::from_row_slice(noise))
        };
        let expected =
            with(&NOISE) * with(cells.noise.as_slice()).lu().solve(&cells.scores).unwrap();
        assert!(
            basis.whiten(&(basis.rotate(&cells).axes - &basis.to_axes * expected)).amax() < 0.03
        );
    }

    #[test]
    fn shrinking_removes_chance_spread_and_keeps_a_real_axis() {
        let mut rng = stream(1, &[]);
        let data = DMatrix::from_fn(50, 200, |k, _| {
            rng.sample::<f64, _>(StandardNormal) * if k == 0 { 4.0 } else { 1.0 }
        });
        let raw = SymmetricEigen::new(&data * data.transpose() / 200.0).eigenvalues;
        let mut estimates = shrunk(raw.as_slice(), 200.0);
        estimates.sort_by(f64::total_cmp);
        assert!(raw.min() < 0.4 && estimates[0] > 0.75 && estimates[48] < 1.4, "{estimates:?}");
        assert!((estimates[49] - 16.0).abs() < 4.0);
    }
}
