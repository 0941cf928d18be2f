//! Jump proposals, fitted to each locus and model in the pilot runs.
//!
//! The effect is logistic, cut to its range. Given the effect, logit(f) is logistic with a centre
//! and a log scale that are linear in it. Logistic tails are heavier than the posterior's, which
//! keeps the jump weights bounded. A poor fit costs mixing, never correctness.

use std::array::from_fn;

use numeric::linalg::dot;
use numeric::scalar::logistic;
use numeric::simd::{Lanes, Level, LANES};
use serde::{Deserialize, Serialize};

use super::cells::Populations;
use super::kinds::Likelihood;
use super::lattice::{best_lane, relative_weights};
use super::point::Points;
use super::target::View;
use crate::model::{Model, Prior};

/// A logistic scale per standard deviation: a little over the 0.551 that would match variances.
const SCALE_PER_SD: f64 = 0.6;
/// The lines in the effect are held level past this many standard deviations.
pub(super) const REACH: f64 = 2.5;
/// The range of logit(f), which matches the smallest frequency that the kernels take.
pub(super) const MAX_LOGIT: f64 = 27.0;

/// A mean and a standard deviation.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Spread {
    pub mean: f64,
    pub sd: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Proposal {
    pub effect: Spread,
    /// The effect's logistic distribution.
    pub location: f64,
    pub scale: f64,
    /// The part of that distribution that lies in the effect's range.
    pub cdf_start: f64,
    pub cdf_width: f64,
    /// The centre of logit(f): at the effect's mean, and its change per standard deviation.
    pub centre: [f64; 2],
    /// The log scale of logit(f), likewise.
    pub ln_scale: [f64; 2],
}

impl Proposal {
    /// A first guess, for a locus whose pooled frequency has the given logit.
    pub fn rough(model: Model, logit: f64, largest_env: f64) -> Self {
        let effect = match model {
            Model::Environment => Spread { mean: 0.5 / largest_env, sd: 0.5 / largest_env },
            _ => Spread { mean: 0.0, sd: 0.5 },
        };
        let (centre, ln_scale) = ([logit, 0.0], [-1.5, 0.0]);
        Self { effect, location: 0.0, scale: 1.0, cdf_start: 0.0, cdf_width: 1.0, centre, ln_scale }
    }

    /// The centre and the log scale of logit(f) at an effect.
    fn lines_at(&self, effect: f64) -> (f64, f64) {
        let z = ((effect - self.effect.mean) / self.effect.sd).clamp(-REACH, REACH);
        (self.centre[0] + self.centre[1] * z, self.ln_scale[0] + self.ln_scale[1] * z)
    }

    /// The spread of logit(f) at an effect.
    fn logit_at(&self, effect: f64) -> Spread {
        let (mean, ln_scale) = self.lines_at(effect);
        Spread { mean, sd: ln_scale.exp() / SCALE_PER_SD }
    }

    /// Fits the proposal to the locus's posterior under `model`, given `beta`.
    pub fn refit(&mut self, model: Model, view: &View<impl Likelihood>, populations: &Populations) {
        let prior = &view.problem.prior;
        let before = *self;
        if model != Model::Neutral {
            self.effect = before.find_effect(model, view, populations);
            // The frequencies of a multi-allelic locus will move away from those seen here.
            let widening = if view.has_free_frequency() { 1.0 } else { 1.25 };
            self.shape_effect(model, prior, widening);
        }
        if !view.has_free_frequency() {
            return;
        }
        let Spread { mean, sd } = self.effect;
        let at =
            |effect: f64| find_logit(view, populations, model, effect, before.logit_at(effect));
        let (low, high) = match model {
            Model::Neutral => (at(0.0), None),
            Model::Environment => (at((mean - sd).max(0.0)), Some(at(mean + sd))),
            Model::Locus => (at(mean - sd), Some(at(mean + sd))),
        };
        let high = high.unwrap_or(low);
        let line = |low: f64, high: f64| [0.5 * (high + low), 0.5 * (high - low)];
        self.centre = line(low.mean, high.mean);
        self.ln_scale = line((SCALE_PER_SD * low.sd).ln(), (SCALE_PER_SD * high.sd).ln());
    }

    /// The effect's spread, with logit(f) integrated out along its ridge by Laplace's method.
    fn find_effect(
        &self,
        model: Model,
        view: &View<impl Likelihood>,
        populations: &Populations,
    ) -> Spread {
        let prior = &view.problem.prior;
        let range = if model == Model::Environment { (0.0, prior.g_max) } else { (-80.0, 80.0) };
        let level = view.problem.level;
        zoom(level, self.effect, range, |effects| {
            let lines = effects.map(|effect| self.lines_at(effect));
            let (points, ln_volume) = Points::new(level, model, &lines.map(|at| at.0), effects);
            let ln_likelihood = view.ln_likelihood(populations, &points);
            from_fn(|k| {
                ln_likelihood[k] + ln_volume[k] + lines[k].1 + prior.ln_effect(model, effects[k])
            })
        })
    }

    fn shape_effect(&mut self, model: Model, prior: &Prior, widening: f64) {
        let Spread { mean, sd } = self.effect;
        self.location = mean;
        self.scale = SCALE_PER_SD * sd * widening;
        if model == Model::Environment {
            // Against a bound the posterior is nearly exponential: centre the logistic there.
            let nearness = |distance: f64| (sd / distance).min(1.0).powi(3);
            let (low, high) = (nearness(mean), nearness(prior.g_max - mean));
            self.location += sd * (high - low);
            self.scale += 0.3 * sd * low.max(high);
            self.cdf_start = logistic(-self.location / self.scale);
            self.cdf_width = logistic((prior.g_max - self.location) / self.scale) - self.cdf_start;
        }
    }
}

fn find_logit(
    view: &View<impl Likelihood>,
    populations: &Populations,
    model: Model,
    effect: f64,
    guess: Spread,
) -> Spread {
    let level = view.problem.level;
    zoom(level, guess, (-MAX_LOGIT, MAX_LOGIT), |logits| {
        let (points, ln_volume) = Points::new(level, model, logits, &[effect; LANES]);
        let ln_likelihood = view.ln_likelihood(populations, &points);
        from_fn(|k| ln_likelihood[k] + ln_volume[k])
    })
}

/// The spread of a density within `range`, from a grid that is moved and rescaled until it fits.
fn zoom(
    level: Level,
    mut guess: Spread,
    range: (f64, f64),
    ln_density: impl Fn(&Lanes) -> Lanes,
) -> Spread {
    const HALF: f64 = LANES as f64 / 2.0;
    let widest = (range.1 - range.0) / LANES as f64;
    let place = |guess: Spread| {
        let spacing = guess.sd.min(widest);
        (guess.mean.min(range.1 - HALF * spacing).max(range.0 + HALF * spacing), spacing)
    };
    for _ in 0..40 {
        let (centre, spacing) = place(guess);
        let grid: Lanes = from_fn(|k| centre + (k as f64 + 0.5 - HALF) * spacing);
        let values = ln_density(&grid);
        let best = best_lane(&values);
        let runs_off = (best == 0 && grid[0] - spacing > range.0)
            || (best == LANES - 1 && grid[best] + spacing < range.1);
        if runs_off {
            guess = Spread { mean: grid[best], sd: 2.0 * spacing };
            continue;
        }
        let weights = relative_weights(level, &values);
        let total: f64 = weights.iter().sum();
        let mean = dot(&weights, &grid) / total;
        let variance = dot(&weights, &grid.map(|x| (x - mean).powi(2))) / total;
        guess = Spread { mean, sd: variance.sqrt().max(0.25 * spacing) };
        let (next_centre, next_spacing) = place(guess);
        if (next_centre - centre).abs() < spacing && (0.7..1.15).contains(&(next_spacing / spacing))
        {
            break;
        }
    }
    guess
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zoom_finds_normal_densities_from_afar() {
        for (mean, sd) in [(0.0, 1.0), (14.0, 0.003), (-9.0, 4.0)] {
            let density = |x: &Lanes| x.map(|x| -0.5 * ((x - mean) / sd).powi(2));
            let found = zoom(Level::best(), Spread { mean: 0.3, sd: 0.2 }, (-80.0, 80.0), density);
            assert!((found.mean - mean).abs() < 0.1 * sd && (found.sd / sd - 1.0).abs() < 0.1);
        }
    }

    #[test]
    fn zoom_follows_a_density_into_its_bound() {
        let found = zoom(Level::best(), Spread { mean: 3.0, sd: 1.0 }, (0.0, 10.0), |x| {
            x.map(|x| -500.0 * x)
        });
        assert!((found.mean * 500.0 - 1.0).abs() < 0.2 && (found.sd * 500.0 - 1.0).abs() < 0.2);
    }
}
