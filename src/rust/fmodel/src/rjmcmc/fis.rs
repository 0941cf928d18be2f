//! The inbreeding coefficient of each population.

use std::array::from_fn;

use numeric::random::Stream;
use numeric::scalar::logistic;
use numeric::simd::Lanes;
use rand::Rng;
use rand_distr::Distribution;

use crate::model::FisPrior;

impl FisPrior {
    /// Fis, from the logit of x, which is what the chain holds.
    pub(super) fn fis(&self, logit: f64) -> f64 {
        self.low + (self.high - self.low) * logistic(logit)
    }

    pub(super) fn mean_logit(&self) -> f64 {
        (self.shapes.0 / self.shapes.1).ln()
    }

    pub(super) fn draw_logit(&self, rng: &mut Stream) -> f64 {
        let x = if self.shapes == (1.0, 1.0) { rng.gen() } else { self.beta.sample(rng) };
        (x / (1.0 - x)).ln().clamp(-700.0, 700.0)
    }

    /// The log posterior of one population's Fis at eight logits, given the log-likelihood of Fis.
    pub(super) fn ln_posterior(
        &self,
        logits: &Lanes,
        ln_likelihood: impl FnOnce(&Lanes) -> Lanes,
    ) -> Lanes {
        let ln_likelihood = ln_likelihood(&logits.map(|logit| self.fis(logit)));
        let ln_logistic = |x: f64| x.min(0.0) - (-x.abs()).exp().ln_1p();
        from_fn(|k| {
            let (a, b) = self.shapes;
            ln_likelihood[k] + a * ln_logistic(logits[k]) + b * ln_logistic(-logits[k])
        })
    }
}
