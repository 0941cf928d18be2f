//! A cubature rule: the weighted mean of posteriors at mirrored pairs of points.

use numeric::scalar::{ln_sum_exp, logistic};

use super::search::{Estimate, Z_95};
use crate::model::{LocusPosterior, Model};

/// The posteriors at one `beta`.
pub(super) struct Evaluation {
    pub beta: Vec<f64>,
    pub loci: Vec<LocusPosterior>,
    pub ln_weight: f64,
}

/// Points with weights that add up to 1.
pub(super) struct Cubature {
    points: Vec<Evaluation>,
    weights: Vec<f64>,
}

impl Cubature {
    pub fn new(mut points: Vec<Evaluation>) -> Self {
        let ln_total = ln_sum_exp(&points.iter().map(|point| point.ln_weight).collect::<Vec<_>>());
        points.iter_mut().for_each(|point| point.ln_weight -= ln_total);
        Self { weights: points.iter().map(|point| point.ln_weight.exp()).collect(), points }
    }

    fn mean(&self, value: impl Fn(&Evaluation) -> f64) -> f64 {
        self.points.iter().zip(&self.weights).map(|(point, weight)| weight * value(point)).sum()
    }

    pub fn locus(&self, i: usize) -> LocusPosterior {
        let ln_probability = std::array::from_fn(|model| {
            let term = |point: &Evaluation| point.ln_weight + point.loci[i].ln_probability[model];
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
    pub fn error(&self, i: usize, mean: &LocusPosterior) -> f64 {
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
    pub fn estimate(&self, j: usize) -> Estimate {
        let beta = self.mean(|point| point.beta[j]);
        let moment = |power: i32| self.mean(|point| (point.beta[j] - beta).powi(power));
        let sd = moment(2).sqrt();
        let shift = (moment(3) / sd.powi(3)).clamp(-1.0, 1.0) * (Z_95 * Z_95 - 1.0) / 6.0;
        let bound = |z: f64| logistic(beta + sd * (z + shift));
        let fst = self.mean(|point| logistic(point.beta[j]));
        Estimate { beta, fst, lower: bound(-Z_95), upper: bound(Z_95) }
    }
}
