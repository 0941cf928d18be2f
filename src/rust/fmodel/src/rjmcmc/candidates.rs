//! The eight candidates of a jump.
//!
//! A candidate is a pair of uniform numbers that the proposal maps to (effect, f). The pairs of a
//! model form a Latin square, which is symmetric in its members and steadies the weights.

use std::ops::Range;

use numeric::random::Stream;
use numeric::scalar::LN_SQRT_TAU;
use numeric::simd::math::{exp, ln};
use numeric::simd::{vectorise, Doubles, Isa, Lanes, LANES};
use rand::Rng;
use serde::{Deserialize, Serialize};

use super::jump::Jump;
use super::loci::LocusState;
use super::proposal::{MAX_LOGIT, REACH};
use crate::model::{Model, Prior};

/// The share of g's proposal that is its prior, in case the posterior has a far plateau.
const PRIOR_SHARE: f64 = 0.04;

/// Which model owns which lanes.
pub(super) struct Layout {
    pub lanes: [Range<usize>; 3],
    pub models: [Model; LANES],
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

/// The uniform numbers of each lane.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Draws {
    frequency: Lanes,
    effect: Lanes,
    /// The lane that holds the locus's place.
    pub current: usize,
    /// The number that chooses among the lanes.
    pub choice: f64,
}

impl Draws {
    pub fn place(&self, layout: &Layout, lane: usize) -> Place {
        let (frequency, effect) = (self.frequency[lane], self.effect[lane]);
        Place { model: layout.models[lane], frequency, effect }
    }

    #[inline]
    pub fn fill(&mut self, layout: &Layout, place: &Place, rng: &mut Stream) {
        for (model, lanes) in Model::ALL.into_iter().zip(&layout.lanes) {
            let place = (model == place.model).then_some(place);
            // Known sizes make straight code.
            match lanes.len() {
                0 => {}
                2 => self.fill_square(lanes.start, 2, place, rng),
                3 => self.fill_square(lanes.start, 3, place, rng),
                size => self.fill_square(lanes.start, size, place, rng),
            }
        }
        self.choice = rng.gen();
    }

    /// Fills one model's lanes, around `place` if the locus is in that model.
    #[inline(always)]
    fn fill_square(&mut self, start: usize, size: usize, place: Option<&Place>, rng: &mut Stream) {
        // Lane k takes stratum k of f. The effect's strata run from the first drawn in steps of ±1.
        let bits: u64 = rng.gen();
        let stride = 1 + (bits >> 32 & 1) as usize * (size - 2);
        let (mut k, mut stratum) = (0, ((bits as u32 as u64 * size as u64) >> 32) as usize);
        if let Some(place) = place {
            let of = |u: f64| ((u * size as f64) as u32 as usize).min(size - 1);
            (k, stratum) = (of(place.frequency), of(place.effect));
            self.current = start + k;
        }
        let width = 1.0 / (size as f64 * (1u64 << 32) as f64);
        let within = |stratum: usize, bits: u32| {
            (((stratum as i64) << 32 | i64::from(bits)) as f64 + 0.5) * width
        };
        let wrap = |index: usize| index.min(index.wrapping_sub(size));
        for _ in 0..size {
            let bits: u64 = rng.gen();
            self.frequency[start + k] = within(k, bits as u32);
            self.effect[start + k] = within(stratum, (bits >> 32) as u32);
            (k, stratum) = (wrap(k + 1), wrap(stratum + stride));
        }
        if let Some(place) = place {
            self.frequency[self.current] = place.frequency;
            self.effect[self.current] = place.effect;
        }
    }
}

/// A member of each lane's proposal.
macro_rules! by_lane {
    ($layout:expr, $state:expr, $($member:tt)+) => {{
        let [neutral, g, alpha] = &$state.proposals;
        let half = D::splat(0.5);
        let rest = half.if_less(D::load(&$layout.is_g), D::splat(g.$($member)+), D::splat(neutral.$($member)+));
        half.if_less(D::load(&$layout.is_alpha), D::splat(alpha.$($member)+), rest)
    }};
}

/// What one step of [`propose`] leaves for the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Partial {
    effect: Lanes,
    /// The effect's density under its proposal.
    density: Lanes,
    /// The scale of logit(f), and its distance from the centre in those units.
    scale: Lanes,
    deviate: Lanes,
    logit: Lanes,
}

#[inline(always)]
fn draw_effect<D: Doubles>(layout: &Layout, state: &LocusState, jump: &mut Jump) {
    let one = D::splat(1.0);
    let u = D::load(&jump.draws.effect);
    let fitted = one - D::load(&layout.is_g) * D::splat(PRIOR_SHARE);
    // The share of the fitted distribution below the effect, times `fitted`.
    let start = by_lane!(layout, state, cdf_start) * fitted;
    let cdf = u.mul_add(by_lane!(layout, state, cdf_width), start);
    let odds = cdf / (fitted - cdf).max(D::splat(f64::EPSILON));
    let effect =
        ln(odds).mul_add(by_lane!(layout, state, scale), by_lane!(layout, state, location));
    let from_prior = (one - u) * D::splat(layout.prior.g_max / PRIOR_SHARE);
    jump.partial.effect = u.if_less(fitted, effect, from_prior).to_array();
}

#[inline(always)]
fn draw_deviate<D: Doubles>(jump: &mut Jump) {
    let u = D::load(&jump.draws.frequency);
    jump.partial.deviate = ln(u / (D::splat(1.0) - u)).to_array();
}

#[inline(always)]
fn weigh_effect<D: Doubles>(layout: &Layout, state: &LocusState, jump: &mut Jump) {
    let one = D::splat(1.0);
    let (is_g, is_alpha) = (D::load(&layout.is_g), D::load(&layout.is_alpha));
    let (effect, scale) = (D::load(&jump.partial.effect), by_lane!(layout, state, scale));
    let share = is_g * D::splat(PRIOR_SHARE);
    let z = (effect - by_lane!(layout, state, location)) / scale;
    let tail = exp(z.min(D::splat(0.0) - z));
    let spread = (one + tail) * (one + tail) * (scale * by_lane!(layout, state, cdf_width));
    let density = share.mul_add(D::splat(1.0 / layout.prior.g_max), (one - share) * tail / spread);
    jump.partial.density = (is_g + is_alpha).if_less(D::splat(0.5), one, density).to_array();
    jump.points.g = (is_g * effect).to_array();
    jump.points.alpha = (is_alpha * effect).to_array();
}

#[inline(always)]
fn draw_logit<D: Doubles>(layout: &Layout, state: &LocusState, jump: &mut Jump) {
    let distance = D::load(&jump.partial.effect) - by_lane!(layout, state, effect.mean);
    let z = distance / by_lane!(layout, state, effect.sd);
    let z = z.max(D::splat(-REACH)).min(D::splat(REACH));
    let scale =
        exp(z.mul_add(by_lane!(layout, state, ln_scale[1]), by_lane!(layout, state, ln_scale[0])));
    let centre = z.mul_add(by_lane!(layout, state, centre[1]), by_lane!(layout, state, centre[0]));
    jump.partial.scale = scale.to_array();
    jump.partial.logit = D::load(&jump.partial.deviate).mul_add(scale, centre).to_array();
}

#[inline(always)]
fn draw_frequency<D: Doubles>(jump: &mut Jump) {
    let one = D::splat(1.0);
    let odds = exp(D::load(&jump.partial.logit).max(D::splat(-MAX_LOGIT)).min(D::splat(MAX_LOGIT)));
    let other = one / (one + odds);
    jump.points.f = [(odds * other).to_array(), other.to_array()];
}

#[inline(always)]
fn weigh<D: Doubles>(layout: &Layout, state: &LocusState, jump: &mut Jump) {
    let (one, u) = (D::splat(1.0), D::load(&jump.draws.frequency));
    let (f, density) = (jump.points.pair::<D>(), D::load(&jump.partial.density));
    // A uniform f has density f (1 - f) in its logit; the proposal's is u (1 - u) / scale.
    let ratio = match state.frequencies.is_empty() {
        true => f.0 * f.1 * D::load(&jump.partial.scale) / (u * (one - u) * density),
        false => one / density,
    };
    let distance = D::load(&jump.partial.effect) - D::splat(layout.prior.alpha_mean);
    let deviation = D::load(&layout.is_alpha) * distance;
    let ln_prior = (deviation * deviation).mul_add(D::splat(-0.5), D::load(&layout.ln_prior));
    jump.ln_weights = ln_prior.to_array();
    jump.ratio = ratio.to_array();
}

/// Each step waits on a logarithm or an exponential, so it runs over all loci before the next.
#[inline(always)]
fn propose_kernel<I: Isa>(layout: &Layout, loci: &[LocusState], jumps: &mut [Jump]) {
    for (state, jump) in loci.iter().zip(&mut *jumps) {
        draw_effect::<I::D>(layout, state, jump);
        draw_deviate::<I::D>(jump);
    }
    for (state, jump) in loci.iter().zip(&mut *jumps) {
        weigh_effect::<I::D>(layout, state, jump);
        draw_logit::<I::D>(layout, state, jump);
    }
    for jump in &mut *jumps {
        draw_frequency::<I::D>(jump);
    }
    for (state, jump) in loci.iter().zip(jumps) {
        weigh::<I::D>(layout, state, jump);
    }
}
vectorise!(
    /// Turns each jump's draws into its points, with the parts of their weights but for the likelihood.
    pub(super) fn propose = propose_kernel(layout: &Layout, loci: &[LocusState], jumps: &mut [Jump]) -> ()
);
