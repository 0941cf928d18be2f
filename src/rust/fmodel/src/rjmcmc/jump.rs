//! The jump between models: a multiple-try reversible jump.
//!
//! Each model owns some of the eight lanes. The locus's current parameters fill one lane, and the
//! others are drawn from the models' proposals. A lane's weight is
//!
//! ```text
//! prior(model) / lanes(model) * likelihood * prior(f, effect) / proposal(f, effect)
//! ```
//!
//! and, given the eight candidates, the locus is in each lane with probability proportional to
//! its weight. Moving by those probabilities is the paper's jump with several tries at once; their
//! sums by model are the Rao-Blackwellised model probabilities.
//!
//! A candidate is a pair of uniform numbers that the proposal maps to (effect, f). The pairs of a
//! model form a Latin square, which is symmetric in its members and steadies the weights.

use std::ops::Range;

use numeric::random::Stream;
use numeric::simd::math::{exp, ln};
use numeric::simd::{vectorise, Doubles, Isa, Lanes, LANES};
use rand::Rng;
use serde::{Deserialize, Serialize};

use super::kinds::Likelihood;
use super::lattice::{best_lane, lane_at, position};
use super::proposal::{Proposal, MAX_LOGIT, REACH};
use super::target::{Points, View};
use crate::model::{Model, Prior, LN_SQRT_TAU};

/// The share of g's proposal that is its prior, in case the posterior has a far plateau.
const PRIOR_SHARE: f64 = 0.04;

/// Which model owns which lanes.
pub(super) struct Layout {
    pub lanes: [Range<usize>; 3],
    models: [Model; LANES],
    /// The log of each lane's constant factors.
    ln_prior: Lanes,
    /// 1 in the lanes of the environment model, else 0.
    is_g: Lanes,
    /// 1 in the lanes of the locus-specific model, else 0.
    is_alpha: Lanes,
    prior: Prior,
}

impl Layout {
    pub fn new(prior: &Prior) -> Self {
        let allowed = Model::ALL.map(|model| usize::from(prior.allows(model)));
        let sizes = match allowed.iter().sum::<usize>() {
            3 => [2, 3, 3],
            models => allowed.map(|allowed| allowed * LANES / models),
        };
        let lanes = [0..sizes[0], sizes[0]..LANES - sizes[2], LANES - sizes[2]..LANES];
        let models: [Model; LANES] = std::array::from_fn(|lane| {
            Model::ALL[lanes.iter().position(|lanes| lanes.contains(&lane)).unwrap_or(0)]
        });
        let density = [0.0, -prior.g_max.ln(), -LN_SQRT_TAU];
        let constant = |m: usize| (prior.models[m] / sizes[m] as f64).ln() + density[m];
        Self {
            lanes,
            models,
            ln_prior: models.map(|model| constant(model as usize)),
            is_g: models.map(|model| f64::from(model == Model::Environment)),
            is_alpha: models.map(|model| f64::from(model == Model::Locus)),
            prior: *prior,
        }
    }
}

/// Where a locus is: its model, and the uniform numbers that give its parameters.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Place {
    pub model: Model,
    pub frequency: f64,
    pub effect: f64,
}

/// One jump's candidates, and its choice.
pub(super) struct Jump {
    pub points: Points,
    /// The lanes' probabilities.
    pub weights: Lanes,
    /// Their logs, up to a constant; these do not underflow.
    pub ln_weights: Lanes,
    pub lane: usize,
    pub moved: bool,
    pub ln_likelihood: f64,
}

/// The uniform numbers and the proposal of each lane.
#[derive(Default)]
struct Draws {
    frequency: Lanes,
    effect: Lanes,
    mean: Lanes,
    sd: Lanes,
    location: Lanes,
    scale: Lanes,
    cdf_start: Lanes,
    cdf_width: Lanes,
    centre: [Lanes; 2],
    ln_scale: [Lanes; 2],
}

impl Draws {
    #[inline(always)]
    fn use_proposal(&mut self, lane: usize, proposal: &Proposal) {
        self.mean[lane] = proposal.effect.mean;
        self.sd[lane] = proposal.effect.sd;
        self.location[lane] = proposal.location;
        self.scale[lane] = proposal.scale;
        self.cdf_start[lane] = proposal.cdf_start;
        self.cdf_width[lane] = proposal.cdf_width;
        for part in 0..2 {
            self.centre[part][lane] = proposal.centre[part];
            self.ln_scale[part][lane] = proposal.ln_scale[part];
        }
    }

    /// Fills all lanes. Returns the one that holds `place`.
    fn fill(
        &mut self,
        layout: &Layout,
        all: &[Proposal; 3],
        place: &Place,
        rng: &mut Stream,
    ) -> usize {
        let mut current = 0;
        for (model, lanes) in Model::ALL.into_iter().zip(&layout.lanes) {
            let size = lanes.len();
            if size == 0 {
                continue;
            }
            // Lane k takes stratum k of f. The effect's strata run from `anchor` in steps of ±1.
            let bits: u64 = rng.gen();
            let stride = if bits >> 32 & 1 == 0 { 1 } else { size - 1 };
            let stratum = |u: f64| ((u * size as f64) as usize).min(size - 1);
            let (mut k, mut effect_stratum) = match model == place.model {
                true => (stratum(place.frequency), stratum(place.effect)),
                false => (0, ((bits as u32 as u64 * size as u64) >> 32) as usize),
            };
            let anchor = lanes.start + k;
            let width = 1.0 / size as f64;
            let wrap = |index: usize| if index < size { index } else { index - size };
            for _ in 0..size {
                let (lane, bits) = (lanes.start + k, rng.gen::<u64>());
                let open_unit = |bits: u32| (f64::from(bits) + 0.5) / (1u64 << 32) as f64;
                self.frequency[lane] = (k as f64 + open_unit(bits as u32)) * width;
                self.effect[lane] =
                    (effect_stratum as f64 + open_unit((bits >> 32) as u32)) * width;
                self.use_proposal(lane, &all[model as usize]);
                (k, effect_stratum) = (wrap(k + 1), wrap(effect_stratum + stride));
            }
            if model == place.model {
                current = anchor;
                self.frequency[current] = place.frequency;
                self.effect[current] = place.effect;
            }
        }
        current
    }
}

/// Moves `place` by one jump.
pub(super) fn jump(
    view: &View<impl Likelihood>,
    beta: &[f64],
    layout: &Layout,
    (proposals, place): (&[Proposal; 3], &mut Place),
    rng: &mut Stream,
) -> Jump {
    let level = view.problem.level;
    let mut draws = Draws::default();
    let current = draws.fill(layout, proposals, place, rng);
    let (points, mut ln_weights) = propose(level, layout, &draws, view.has_free_frequency());
    let ln_likelihood = view.ln_likelihood(beta, &points);
    ln_weights.iter_mut().zip(ln_likelihood).for_each(|(weight, term)| *weight += term);
    let weights = normalise(level, &ln_weights);
    // Half a turn of the cumulative distribution keeps these probabilities, and leaves the
    // current lane as often as they allow.
    let from = position(&weights, current, rng);
    let lane = lane_at(&weights, if from < 0.5 { from + 0.5 } else { from - 0.5 });
    let (frequency, effect) = (draws.frequency[lane], draws.effect[lane]);
    *place = Place { model: layout.models[lane], frequency, effect };
    let ln_likelihood = ln_likelihood[lane];
    Jump { points, weights, ln_weights, lane, moved: lane != current, ln_likelihood }
}

/// The effect of each lane, and the proposal's density there.
#[inline(always)]
fn propose_effect<D: Doubles>(layout: &Layout, draws: &Draws) -> (D, D) {
    let one = D::splat(1.0);
    let g_max = D::splat(layout.prior.g_max);
    let (location, scale) = (D::load(&draws.location), D::load(&draws.scale));
    let (u, width) = (D::load(&draws.effect), D::load(&draws.cdf_width));
    let share = D::load(&layout.is_g) * D::splat(PRIOR_SHARE);
    let fitted = one - share;
    let cdf = (u / fitted).mul_add(width, D::load(&draws.cdf_start));
    let cdf = cdf.min(D::splat(1.0 - f64::EPSILON));
    let from_prior = (one - u) * g_max * D::splat(1.0 / PRIOR_SHARE);
    let effect = u.if_less(fitted, ln(cdf / (one - cdf)).mul_add(scale, location), from_prior);
    let z = (effect - location) / scale;
    let tail = exp(z.min(D::splat(0.0) - z));
    let density = fitted * tail / ((one + tail) * (one + tail) * scale * width) + share / g_max;
    (effect, density)
}

#[inline(always)]
fn propose_kernel<I: Isa>(layout: &Layout, draws: &Draws, free: bool) -> (Points, Lanes) {
    let splat = I::D::splat;
    let one = splat(1.0);
    let (is_g, is_alpha) = (I::D::load(&layout.is_g), I::D::load(&layout.is_alpha));
    let (effect, density) = propose_effect::<I::D>(layout, draws);
    let density = (is_g + is_alpha).if_less(splat(0.5), one, density);

    let z = (effect - I::D::load(&draws.mean)) / I::D::load(&draws.sd);
    let z = z.max(splat(-REACH)).min(splat(REACH));
    let scale = exp(z.mul_add(I::D::load(&draws.ln_scale[1]), I::D::load(&draws.ln_scale[0])));
    let centre = z.mul_add(I::D::load(&draws.centre[1]), I::D::load(&draws.centre[0]));
    let u = I::D::load(&draws.frequency);
    let logit = ln(u / (one - u)).mul_add(scale, centre);
    let odds = exp(logit.max(splat(-MAX_LOGIT)).min(splat(MAX_LOGIT)));
    let other = one / (one + odds);
    let first = odds * other;

    // A uniform f has density f (1 - f) in its logit; the proposal's is u (1 - u) / scale.
    let ratio = match free {
        true => first * other * scale / (u * (one - u) * density),
        false => one / density,
    };
    let deviation = is_alpha * (effect - splat(layout.prior.alpha_mean));
    let ln_prior = (deviation * deviation).mul_add(splat(-0.5), I::D::load(&layout.ln_prior));
    let points = Points {
        f: [first.to_array(), other.to_array()],
        g: (is_g * effect).to_array(),
        alpha: (is_alpha * effect).to_array(),
    };
    (points, (ln(ratio) + ln_prior).to_array())
}
vectorise!(
    /// The candidates, and their log weights but for the likelihood.
    fn propose = propose_kernel(layout: &Layout, draws: &Draws, free: bool) -> (Points, Lanes)
);

#[inline(always)]
fn normalise_kernel<I: Isa>(ln_weights: &Lanes) -> Lanes {
    let weights = exp(I::D::load(ln_weights) - I::D::splat(ln_weights[best_lane(ln_weights)]));
    (weights * I::D::splat(1.0 / weights.to_array().iter().sum::<f64>())).to_array()
}
vectorise!(fn normalise = normalise_kernel(ln_weights: &Lanes) -> Lanes);
