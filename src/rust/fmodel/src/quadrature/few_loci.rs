//! Integration over `beta`, for data with too few loci to pin it down.
//!
//! The rule is a fixed set of points, in mirrored pairs with exactly the second moments of a
//! standard normal, bent to the curvature and skew of the posterior at its mode. Each point is
//! weighted by the posterior over the density that it stands for.

use numeric::linalg::{Cholesky, DMatrix, DVector};
use numeric::monitor::Monitor;
use numeric::random::stream;
use numeric::scalar::{ln_sum_exp, logistic};
use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::accuracy::{grid_error, Accuracy};
use super::pass::Integrator;
use super::search::{gradient, Estimate, Z_95};
use super::Search;
use crate::error::Error;
use crate::model::{ln_beta_prior, LocusPosterior, Model, Problem};

pub struct Integrated {
    pub loci: Vec<LocusPosterior>,
    pub estimates: Vec<Estimate>,
    pub accuracy: Accuracy,
    pub points: usize,
}

/// The posterior of `beta` near its mode.
struct Shape {
    precision: Cholesky,
    /// Each `beta`'s conditional standard deviation and skewness.
    sd: Vec<f64>,
    skew: Vec<f64>,
}

impl Shape {
    /// Differences the gradient one standard deviation to each side of the mode.
    fn measure(integrator: &Integrator, search: &Search) -> Result<Self, Error> {
        let size = search.beta.len();
        let steps: Vec<f64> =
            (0..size).map(|j| search.precision[j * (size + 1)].powf(-0.5).min(1.0)).collect();
        let side = |index: usize| {
            let mut beta = search.beta.clone();
            beta[index / 2] += steps[index / 2] * [1.0, -1.0][index % 2];
            gradient(integrator, beta)
        };
        let sides: Vec<Vec<f64>> =
            (0..2 * size).into_par_iter().map(side).collect::<Result<_, _>>()?;
        let middle = gradient(integrator, search.beta.clone())?;
        let bend = |i: usize, j: usize| (sides[2 * i + 1][j] - sides[2 * i][j]) / (2.0 * steps[i]);
        let matrix = DMatrix::from_fn(size, size, |i, j| 0.5 * (bend(i, j) + bend(j, i)));
        let sd: Vec<f64> = (0..size).map(|j| bend(j, j).max(0.25).powf(-0.5)).collect();
        let third =
            |j: usize| (sides[2 * j][j] + sides[2 * j + 1][j] - 2.0 * middle[j]) / steps[j].powi(2);
        let skew = (0..size).map(|j| (third(j) * sd[j].powi(3)).clamp(-0.8, 0.8)).collect();
        let precision = Cholesky::new(matrix).map_or_else(|| search.factor(), Ok)?;
        Ok(Self { precision, sd, skew })
    }

    /// Maps a standard normal point to `beta`. Also returns the log density that it stands for.
    fn place(&self, mode: &[f64], normal: DVector<f64>) -> (Vec<f64>, f64) {
        let mut ln_density = -0.5 * normal.norm_squared();
        let mut beta = normal;
        self.precision.l_dirty().tr_solve_lower_triangular_mut(&mut beta);
        for (j, beta) in beta.iter_mut().enumerate() {
            // z + skew (z^2 + 2) / 6 gives a normal density the cubic term of this skewness and
            // keeps its mode. The square is eased into a line, so that the map keeps rising.
            let (z, bend) = (*beta / self.sd[j], self.skew[j] / 6.0);
            let ease = 1.0 + z * z / 16.0;
            *beta = mode[j] + self.sd[j] * (z + bend * (z * z / ease.sqrt() + 2.0));
            ln_density -= (1.0 + bend * z * (1.0 + ease) / ease.powf(1.5)).ln();
        }
        (beta.data.into(), ln_density)
    }
}

/// Mirrored pairs of points whose covariance is the identity.
fn normal_points(pairs: usize, size: usize) -> Result<Vec<DVector<f64>>, Error> {
    let mut rng = stream(0, &[]);
    let mut points = DMatrix::<f64>::from_fn(size, pairs, |_, _| rng.sample(StandardNormal));
    let factor = Cholesky::new(&points * points.transpose() / pairs as f64)
        .ok_or(Error::Numerical("its points are degenerate"))?;
    factor.l_dirty().solve_lower_triangular_mut(&mut points);
    Ok(points.column_iter().flat_map(|point| [-point, point.into_owned()]).collect())
}

/// The posterior with `beta` integrated out. The search is refined as far as it needs.
pub fn integrate(
    problem: &Problem,
    search: &mut Search,
    monitor: &Monitor,
) -> Result<Integrated, Error> {
    let (loci, size) = (problem.counts.loci(), problem.env.len());
    // The fewer the loci, the more beta matters and the less a point costs.
    let pairs = (search.resolution() * (12_000 / loci).clamp(24, 512) as f64) as usize;
    let pairs = pairs.max(size + size / 4 + 2);
    monitor.expect((2 * (pairs + size) * loci) as u64);
    let mut grid = grid_error(problem, search, monitor)?;
    while search.refine_for(grid) {
        grid = grid_error(problem, search, monitor)?;
    }
    let integrator = Integrator::new(problem, &search.design, monitor)?;
    let shape = Shape::measure(&integrator, search)?;
    let evaluate = |normal: DVector<f64>| -> Result<Point, Error> {
        let (beta, ln_density) = shape.place(&search.beta, normal);
        let (loci, ln_likelihood) = integrator.posteriors(&beta)?;
        let ln_prior: f64 = beta.iter().copied().map(ln_beta_prior).sum();
        Ok(Point { beta, loci, ln_weight: ln_likelihood + ln_prior - ln_density })
    };
    let points = normal_points(pairs, size)?.into_par_iter().map(evaluate);
    let rule = Rule::new(points.collect::<Result<_, _>>()?);
    let loci: Vec<LocusPosterior> = (0..loci).map(|i| rule.locus(i)).collect();
    let beta = loci.iter().enumerate().fold(0.0, |most, (i, locus)| rule.error(i, locus).max(most));
    let estimates = (0..size).map(|j| rule.estimate(j)).collect();
    Ok(Integrated { loci, estimates, accuracy: Accuracy { grid, beta }, points: 2 * pairs })
}

struct Point {
    beta: Vec<f64>,
    loci: Vec<LocusPosterior>,
    ln_weight: f64,
}

/// Points with weights that add up to 1.
struct Rule {
    points: Vec<Point>,
    weights: Vec<f64>,
}

impl Rule {
    fn new(mut points: Vec<Point>) -> Self {
        let ln_total = ln_sum_exp(&points.iter().map(|point| point.ln_weight).collect::<Vec<_>>());
        points.iter_mut().for_each(|point| point.ln_weight -= ln_total);
        Self { weights: points.iter().map(|point| point.ln_weight.exp()).collect(), points }
    }

    fn mean(&self, value: impl Fn(&Point) -> f64) -> f64 {
        self.points.iter().zip(&self.weights).map(|(point, weight)| weight * value(point)).sum()
    }

    fn locus(&self, i: usize) -> LocusPosterior {
        let ln_probability = std::array::from_fn(|model| {
            let term = |point: &Point| point.ln_weight + point.loci[i].ln_probability[model];
            ln_sum_exp(&self.points.iter().map(term).collect::<Vec<_>>()).min(0.0)
        });
        LocusPosterior {
            ln_probability,
            g: self.mean(|point| point.loci[i].g),
            alpha: self.mean(|point| point.loci[i].alpha),
            fst: self.mean(|point| point.loci[i].fst),
        }
    }

    /// Twice the standard error that a locus's probabilities would have if the pairs were random.
    fn error(&self, i: usize, mean: &LocusPosterior) -> f64 {
        let of_model = |model: Model| {
            let centre = mean.probability(model);
            let term =
                |k: usize| self.weights[k] * (self.points[k].loci[i].probability(model) - centre);
            let pairs = (0..self.points.len()).step_by(2);
            2.0 * pairs.map(|k| (term(k) + term(k + 1)).powi(2)).sum::<f64>().sqrt()
        };
        Model::ALL.map(of_model).into_iter().fold(0.0, f64::max)
    }

    /// The interval comes from three moments (Cornish-Fisher), since tails hold few points.
    fn estimate(&self, j: usize) -> Estimate {
        let beta = self.mean(|point| point.beta[j]);
        let moment = |power: i32| self.mean(|point| (point.beta[j] - beta).powi(power));
        let sd = moment(2).sqrt();
        let shift = (moment(3) / sd.powi(3)).clamp(-1.0, 1.0) * (Z_95 * Z_95 - 1.0) / 6.0;
        let bound = |z: f64| logistic(beta + sd * (z + shift));
        let fst = self.mean(|point| logistic(point.beta[j]));
        Estimate { beta, fst, lower: bound(-Z_95), upper: bound(Z_95) }
    }
}
