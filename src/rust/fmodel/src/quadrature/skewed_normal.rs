//! The posterior of `beta`, as a normal distribution with a skew in each population.

use numeric::linalg::{dot, Cholesky, DMatrix, DVector};
use numeric::scalar::logistic;
use rayon::prelude::*;

use super::pass::Integrator;
use super::points::{normal_levels, stratified};
use super::search::{difference, factor, gradient, rescale, Estimate, Search, Z_95};
use crate::error::Error;

/// The skewness is held within this.
const SKEW: f64 = 0.8;
/// The mean of [`eased`] over a standard normal.
const EASED_MEAN: f64 = 0.924;
const MAX_ROUNDS: usize = 8;

pub(super) struct SkewedNormal {
    pub mean: Vec<f64>,
    precision: Cholesky,
    /// Each `beta`'s conditional standard deviation and skewness.
    sd: Vec<f64>,
    skew: Vec<f64>,
}

/// The square, eased into a line so that the map of [`SkewedNormal::bend`] keeps rising; and its slope.
fn eased(z: f64) -> (f64, f64) {
    let ease = 1.0 + z * z / 16.0;
    (z * z / ease.sqrt(), z * (1.0 + ease) / ease.powf(1.5))
}

fn conditional_sd(precision: &[f64]) -> Vec<f64> {
    precision.iter().step_by(precision.len().isqrt() + 1).map(|own| own.powf(-0.5)).collect()
}

fn gradients(integrator: &Integrator, points: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, Error> {
    points.par_iter().map(|beta| gradient(integrator, &integrator.middle(beta))).collect()
}

impl SkewedNormal {
    /// Differences the gradient one standard deviation to each side of the mode, in each population.
    pub fn measure(integrator: &Integrator, search: &Search) -> Result<Self, Error> {
        let size = search.beta.len();
        let steps: Vec<f64> =
            conditional_sd(&search.precision).iter().map(|sd| sd.min(1.0)).collect();
        let mut points = vec![search.beta.clone(); 2 * size + 1];
        (0..2 * size).for_each(|k| points[k][k / 2] += steps[k / 2] * [1.0, -1.0][k % 2]);
        let sides = gradients(integrator, &points)?;
        let bend = |i: usize, j: usize| (sides[2 * i + 1][j] - sides[2 * i][j]) / (2.0 * steps[i]);
        let matrix = DMatrix::from_fn(size, size, |i, j| 0.5 * (bend(i, j) + bend(j, i)));
        let precision = Cholesky::new(matrix).map_or_else(|| search.factor(), Ok)?;
        let sd: Vec<f64> = (0..size).map(|j| bend(j, j).max(0.25).powf(-0.5)).collect();
        let third = |j: usize| {
            (sides[2 * j][j] + sides[2 * j + 1][j] - 2.0 * sides[2 * size][j]) / steps[j].powi(2)
        };
        let skew: Vec<f64> =
            (0..size).map(|j| (third(j) * sd[j].powi(3)).clamp(-SKEW, SKEW)).collect();
        let step = precision.solve(&DVector::from_column_slice(&sides[2 * size]));
        // The mean lies half the skewness beyond the mode.
        let mean = (0..size).map(|j| search.beta[j] + step[j] + 0.5 * skew[j] * sd[j]).collect();
        Ok(Self { mean, precision, sd, skew })
    }

    /// Moves all populations at once, at so many `pairs` of points, so that the cost does not grow with
    /// their number. Over the true posterior the gradient averages 0, and its product with each `beta`
    /// averages -1; the mean and the spread are mended until what remains would change a typical locus's
    /// log-likelihood by less than the `tolerance`. Also returns how far the mean may still be.
    pub fn fit(
        integrator: &Integrator,
        search: &Search,
        (pairs, tolerance): (usize, f64),
    ) -> Result<(Self, Vec<f64>), Error> {
        let (size, mut precision) = (search.beta.len(), search.precision.clone());
        let (normals, mut remainder) = (stratified(&normal_levels(pairs), size, 0), Vec::new());
        let mut shape = Self::about(search.beta.clone(), &search.beta, &precision)?;
        for _ in 0..MAX_ROUNDS {
            let points: Vec<Vec<f64>> = normals.iter().map(|z| shape.place(z.clone()).0).collect();
            let (mut mean, mut seen, mut expected) =
                (vec![0.0; size], vec![0.0; size], vec![0.0; size]);
            for (point, gradient) in points.iter().zip(gradients(integrator, &points)?) {
                let away = difference(point, &shape.mean);
                for (j, row) in precision.chunks(size).enumerate() {
                    mean[j] += gradient[j] / points.len() as f64;
                    seen[j] -= gradient[j] * away[j];
                    expected[j] += dot(row, &away) * away[j];
                }
            }
            let growth = |(seen, expected): (&f64, &f64)| {
                let ratio = 1.0 + (seen - expected) / points.len() as f64;
                ratio.clamp(0.4, 2.5).sqrt()
            };
            rescale(&mut precision, &seen.iter().zip(&expected).map(growth).collect::<Vec<_>>());
            let step = factor(&precision)?.solve(&DVector::from_column_slice(&mean));
            let moved = shape.mean.iter().zip(&step).map(|(mean, step)| mean + step).collect();
            shape = Self::about(moved, &search.beta, &precision)?;
            let contraction = (0.15 + shape.variance()).min(1.0);
            remainder = step.iter().map(|step| step * contraction).collect();
            let size = (dot(step.as_slice(), &mean) / search.spec.loci as f64).sqrt();
            if size * contraction < tolerance {
                break;
            }
        }
        Ok((shape, remainder))
    }

    /// The skew is that which puts the `mean` so far from the `mode`.
    fn about(mean: Vec<f64>, mode: &[f64], precision: &[f64]) -> Result<Self, Error> {
        let sd = conditional_sd(precision);
        let skew = |j: usize| (2.0 * (mean[j] - mode[j]) / sd[j]).clamp(-SKEW, SKEW);
        let skew = (0..mean.len()).map(skew).collect();
        Ok(Self { mean, precision: factor(precision)?, sd, skew })
    }

    /// The populations' mean conditional variance.
    pub fn variance(&self) -> f64 {
        dot(&self.sd, &self.sd) / self.sd.len() as f64
    }

    /// Gives a normal `distance` from the mean its skew. Returns that `beta`, and the map's slope.
    fn bend(&self, j: usize, distance: f64) -> (f64, f64) {
        let ((square, slope), bend) = (eased(distance / self.sd[j]), self.skew[j] / 6.0);
        (self.mean[j] + distance + self.sd[j] * bend * (square - EASED_MEAN), 1.0 + bend * slope)
    }

    /// Maps a standard normal point to `beta`. Also returns the log density that it stands for.
    pub fn place(&self, normal: DVector<f64>) -> (Vec<f64>, f64) {
        let mut ln_density = -0.5 * normal.norm_squared();
        let mut beta = normal;
        self.precision.l_dirty().tr_solve_lower_triangular_mut(&mut beta);
        for (j, beta) in beta.iter_mut().enumerate() {
            let slope;
            (*beta, slope) = self.bend(j, *beta);
            ln_density -= slope.ln();
        }
        (beta.data.into(), ln_density)
    }

    /// Each `beta` at one standard deviation under its mean, and at one over.
    pub fn sides(&self) -> [Vec<f64>; 2] {
        let variances = self.precision.inverse().diagonal();
        [-1.0, 1.0]
            .map(|z| self.mean.iter().zip(&variances).map(|(m, v)| m + z * v.sqrt()).collect())
    }

    /// `shifts` gives equally likely amounts that are added to a population's `beta`.
    pub fn estimates(&self, shifts: impl Fn(usize) -> Vec<f64>) -> Vec<Estimate> {
        let (covariance, levels) = (self.precision.inverse(), normal_levels(20));
        let estimate = |j: usize| {
            let (beta, shifts) =
                (|z: f64| self.bend(j, z * covariance[(j, j)].sqrt()).0, shifts(j));
            let own = levels.iter().flat_map(|&z| [beta(z), beta(-z)]);
            let mut all: Vec<f64> = own.flat_map(|b| shifts.iter().map(move |s| b + s)).collect();
            all.sort_by(f64::total_cmp);
            let (count, tail) = (all.len() as f64, all.len() / 40);
            let (lower, upper) = match shifts[..] {
                [shift] => (beta(-Z_95) + shift, beta(Z_95) + shift),
                _ => (all[tail], all[all.len() - 1 - tail]),
            };
            Estimate {
                beta: all.iter().sum::<f64>() / count,
                fst: all.iter().copied().map(logistic).sum::<f64>() / count,
                lower: logistic(lower),
                upper: logistic(upper),
            }
        };
        (0..self.mean.len()).map(estimate).collect()
    }
}
