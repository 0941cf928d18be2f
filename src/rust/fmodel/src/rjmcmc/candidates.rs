//! The eight candidates of a jump, from its draws and the locus's proposals.

use numeric::simd::math::{exp, ln};
use numeric::simd::{vectorise, Doubles, Isa};

use super::draws::Layout;
use super::jump::Jump;
use super::proposal::{MAX_LOGIT, REACH};
use super::state::LocusState;

/// The share of g's proposal that is its prior, in case the posterior has a far plateau.
const PRIOR_SHARE: f64 = 0.04;

/// A member of each lane's proposal.
macro_rules! by_lane {
    ($layout:expr, $state:expr, $($member:tt)+) => {{
        let [neutral, g, alpha] = &$state.proposals;
        let half = D::splat(0.5);
        let rest = half.if_less(D::load(&$layout.is_g), D::splat(g.$($member)+), D::splat(neutral.$($member)+));
        half.if_less(D::load(&$layout.is_alpha), D::splat(alpha.$($member)+), rest)
    }};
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
