//! The integral over one model's effect.
//!
//! More populations make a locus's integrand sharper, but its log stays as smooth as one
//! population's. So the log integrand is worked out only at a few *knots*, and is interpolated
//! between them by polynomials.

use std::array::from_fn;
use std::sync::OnceLock;

use numeric::scalar::logistic;
use numeric::simd::math::exp_singles;
use numeric::simd::{Isa, Singles, Window, WINDOW};

use super::legendre::gauss_legendre;
use super::spec::GridSpec;
use crate::model::{Model, Problem};

/// The knots that one polynomial goes through.
pub(super) const STENCIL: usize = 6;
/// The most that one population's SNP can tell about its `eta`, as Fisher information. The higher
/// derivatives of its log-likelihood are no larger.
const POPULATION_INFORMATION: f64 = 0.55;
/// The sixth derivative times the sixth power of the spacing. The error of interpolation is 1 / 300 of it.
const ROUGHNESS: f64 = 0.3;
/// One panel of sixteen points serves a peak over this many standard deviations, or a fall of this
/// many log units.
const PANEL_WIDTH: f64 = 10.0;
const PANEL_FALL: f64 = 80.0;
/// A locus leaves the knots of `alpha` at this many log units under its peak.
const DEPTH: f64 = 7.5;
/// A span whose ends are both this far under the peak holds nothing.
const EMPTY: f32 = 14.0;
/// The integrand is taken again in a larger unit if it rises this far over the highest knot.
const HEADROOM: f32 = 60.0;

pub(super) struct Knot {
    pub effect: f64,
    pub ln_prior: f32,
    /// Nothing that counts lies beyond it, once a locus is this far under its peak.
    pub depth: f32,
}

/// Gauss-Legendre points in part of the span between two knots.
#[repr(align(64))]
struct Panel {
    ln_weights: Window,
    /// Each Lagrange polynomial at them, for each place that the span can have in a stencil.
    bases: [[Window; STENCIL]; STENCIL - 1],
}

/// One model's knots, rising.
pub(super) struct Axis {
    pub model: Model,
    pub knots: Vec<Knot>,
    /// The knot without an effect.
    pub origin: usize,
    /// The number of each span's panels, and those once they are needed.
    spans: Vec<(usize, OnceLock<Vec<Panel>>)>,
    points: (Vec<f64>, Vec<f64>),
}

/// What [`Axis::integrate`] leaves.
#[derive(Default)]
pub(super) struct Integral {
    pub ln: f64,
    /// For each knot: the mean of a smooth function of the effect is its values times these. They
    /// are also the slopes of `ln` in the log integrands. Some are negative.
    pub weights: Vec<f32>,
}

impl Axis {
    /// `worth` is the number of SNPs that a locus is as informative as.
    pub fn new(model: Model, problem: &Problem, spec: &GridSpec, worth: f64) -> Self {
        let each = POPULATION_INFORMATION * worth;
        let deeper = 4.0 * spec.resolution.ln();
        let (effects, panels, depths): (Vec<f64>, Vec<f64>, Vec<f64>) = if model == Model::Locus {
            let information = 2.5 + each * spec.sampled().count() as f64;
            let step = (ROUGHNESS / information).powf(1.0 / 6.0) / spec.resolution;
            // Past 25 the likelihood is level or falls, whatever beta is; the prior then ends the mass.
            let steps = ((25.0 + problem.prior.alpha_mean.abs()) / step) as usize;
            let effects = (0..=2 * steps).map(|k| (k as f64 - steps as f64) * step).collect();
            let panels = step * information.sqrt() / PANEL_WIDTH;
            (effects, vec![panels; 2 * steps], vec![DEPTH; 2 * steps + 1])
        } else {
            let effects = g_knots(problem, spec, each);
            let sharpness = |g: f64| (each * env_moment(problem, spec, g, 2)).sqrt();
            let steepest = 2.0 * each * env_moment(problem, spec, 0.0, 1);
            let panels = |ends: &[f64]| {
                let fall = if ends[0] == 0.0 { steepest / PANEL_FALL } else { 0.0 };
                (ends[1] - ends[0]) * fall.max(sharpness(ends[0]) / PANEL_WIDTH)
            };
            // The prior is flat, so the integrand may level out over all the rest of the range.
            let (g_max, sharpest) = (problem.prior.g_max, sharpness(0.0));
            let depth = |g: &f64| DEPTH + ((g_max - g) * sharpest).ln_1p();
            let (panels, depths) = (effects.windows(2).map(panels), effects.iter().map(depth));
            (effects.clone(), panels.collect(), depths.collect())
        };
        let knot = |(&effect, depth): (&f64, f64)| Knot {
            effect,
            ln_prior: problem.prior.ln_effect(model, effect) as f32,
            depth: (depth + deeper) as f32,
        };
        let span = |panels: f64| ((panels * spec.resolution) as usize + 1, OnceLock::new());
        Self {
            model,
            origin: effects.partition_point(|&effect| effect < 0.0),
            knots: effects.iter().zip(depths).map(knot).collect(),
            spans: panels.into_iter().map(span).collect(),
            points: gauss_legendre(WINDOW),
        }
    }

    #[inline(always)]
    fn panels(&self, span: usize) -> &[Panel] {
        let (count, panels) = &self.spans[span];
        panels.get_or_init(|| (0..*count).map(|part| self.panel(span, part)).collect())
    }

    fn panel(&self, span: usize, part: usize) -> Panel {
        let (low, high) = (self.knots[span].effect, self.knots[span + 1].effect);
        let (width, (points, weights)) = ((high - low) / self.spans[span].0 as f64, &self.points);
        let effects: [f64; WINDOW] = from_fn(|p| low + width * (part as f64 + points[p]));
        let basis = |place: usize, own: usize| {
            let stencil = span.checked_sub(place).and_then(|at| self.knots.get(at..at + STENCIL));
            let Some(stencil) = stencil else { return [0.0; WINDOW] };
            let mut values = [1.0; WINDOW];
            for (_, other) in stencil.iter().enumerate().filter(|&(k, _)| k != own) {
                let scale = 1.0 / (stencil[own].effect - other.effect);
                values.iter_mut().zip(effects).for_each(|(v, x)| *v *= (x - other.effect) * scale);
            }
            values.map(|value| value as f32)
        };
        Panel {
            ln_weights: from_fn(|p| (width * weights[p]).ln() as f32),
            bases: from_fn(|place| from_fn(|own| basis(place, own))),
        }
    }

    /// Integrates the exponential of `ln_values`, which are at least a stencil's, from knot `first` on.
    /// The highest is 0.
    #[inline(always)]
    pub fn integrate<I: Isa>(&self, first: usize, ln_values: &[f32], into: &mut Integral) {
        into.weights.resize(ln_values.len(), 0.0);
        let (mut unit, weights) = (0.0, &mut into.weights[..]);
        loop {
            let top = self.weigh::<I::S>((first, ln_values), unit, weights);
            if top > HEADROOM && unit == 0.0 {
                unit = top;
            } else {
                break;
            }
        }
        let mass: f32 = weights.iter().sum();
        let inverse = 1.0 / mass;
        weights.iter_mut().for_each(|weight| *weight *= inverse);
        into.ln = f64::from(unit) + f64::from(mass.ln());
    }

    /// Fills in the integral of each knot's polynomials times the integrand, in units of `exp(unit)`.
    /// Returns the log of the largest term.
    #[inline(always)]
    fn weigh<S: Singles>(
        &self,
        (first, ln_values): (usize, &[f32]),
        unit: f32,
        weights: &mut [f32],
    ) -> f32 {
        let (mut sums, mut start, mut top) = ([S::splat(0.0); STENCIL], 0, S::splat(f32::MIN));
        for span in 0..ln_values.len() - 1 {
            // The stencil slides on once the span is past its middle.
            if span >= start + STENCIL / 2 && start + STENCIL < ln_values.len() {
                weights[start] = sums[0].sum();
                sums = [sums[1], sums[2], sums[3], sums[4], sums[5], S::splat(0.0)];
                start += 1;
            }
            if ln_values[span] < -EMPTY && ln_values[span + 1] < -EMPTY {
                continue;
            }
            let stencil = &ln_values[start..start + STENCIL];
            for panel in self.panels(first + span) {
                let bases = &panel.bases[span - start];
                let mut halves = [S::load(&panel.ln_weights), S::splat(-unit)];
                for k in 0..STENCIL {
                    halves[k % 2] = S::load(&bases[k]).mul_add(S::splat(stencil[k]), halves[k % 2]);
                }
                let value = halves[0] + halves[1];
                let mass = exp_singles(value);
                for k in 0..STENCIL {
                    sums[k] = S::load(&bases[k]).mul_add(mass, sums[k]);
                }
                top = top.max(value);
            }
        }
        for (weight, sum) in weights[start..].iter_mut().zip(sums) {
            *weight = sum.sum();
        }
        top.largest()
    }
}

/// The sum of a `power` of the environmental differentiation. A population stops telling `g` apart
/// once its Fst is near 1.
fn env_moment(problem: &Problem, spec: &GridSpec, g: f64, power: i32) -> f64 {
    let term = |j: usize| {
        let env = problem.env[j];
        env.powi(power) * logistic(3.0 - spec.centre[j] - g * env)
    };
    spec.sampled().map(term).sum()
}

fn g_knots(problem: &Problem, spec: &GridSpec, information: f64) -> Vec<f64> {
    // Most loci have their mass at 0, where a stencil is all to one side and needs closer knots.
    const OPENING: [f64; 2] = [0.45, 0.8];
    let g_max = problem.prior.g_max;
    let scale = (2.0 / problem.largest_env()).min(g_max);
    let mut knots = vec![0.0];
    while knots[knots.len() - 1] < g_max || knots.len() < STENCIL {
        let g = knots[knots.len() - 1];
        let smooth = (ROUGHNESS / (information * env_moment(problem, spec, g, 6))).powf(1.0 / 6.0);
        // Where no population is left, the spacing grows no faster than geometrically.
        let step = smooth.min(0.35 * (g + scale)) / spec.resolution;
        knots.push(g + step * OPENING.get(knots.len() - 1).unwrap_or(&1.0));
    }
    // The last few are drawn in, to end at the prior's bound.
    let last = knots.len() - 1;
    let fixed = if knots[last - 1] < g_max { last - 4 } else { 0 };
    let (from, shrink) = (knots[fixed], (g_max - knots[fixed]) / (knots[last] - knots[fixed]));
    knots[fixed..].iter_mut().for_each(|g| *g = from + (*g - from) * shrink);
    knots[last] = g_max;
    knots
}

#[cfg(test)]
mod tests {
    use numeric::scalar::ln_sum_exp;
    use numeric::simd::{vectorise, Level};
    use popdata::counts::Counts;

    use super::*;
    use crate::model::Prior;

    fn kernel<I: Isa>(axis: &Axis, ln_values: &[f32], into: &mut Integral) {
        axis.integrate::<I>(0, ln_values, into)
    }
    vectorise!(fn integrate = kernel(axis: &Axis, ln_values: &[f32], into: &mut Integral) -> ());

    #[test]
    fn sharp_and_flat_integrands_match_a_dense_sum() {
        for populations in [2, 30, 3000, 100_000] {
            let values = vec![10; 2 * populations];
            let counts = Counts::new(&values, populations, &[2]).unwrap();
            let prior = Prior::new(0.1, 0.5, -1.0, 10.0);
            let problem = Problem::new(counts, vec![1.0; populations], prior).unwrap();
            let spec = GridSpec::new(&problem, &vec![-9.0; populations], 1.0);
            for model in [Model::Environment, Model::Locus] {
                let axis = Axis::new(model, &problem, &spec, 1.0);
                let (low, high) = (axis.knots[0].effect, axis.knots[axis.knots.len() - 1].effect);
                for (peak, level) in
                    [0.13, 2.4, -0.7].into_iter().zip(Level::available().into_iter().cycle())
                {
                    // The log-likelihood of the variance of normal samples, as with many genes.
                    let ln_value =
                        |x: f64| 0.5 * populations as f64 * (peak - x - (peak - x).exp());
                    let top =
                        axis.knots.iter().map(|k| ln_value(k.effect)).fold(f64::MIN, f64::max);
                    let ln_values: Vec<f32> =
                        axis.knots.iter().map(|k| (ln_value(k.effect) - top) as f32).collect();
                    let mut got = Integral::default();
                    integrate(level, &axis, &ln_values, &mut got);

                    // The points crowd towards the low end, where the fall can be steep.
                    let point = |k: i32| {
                        let t = (f64::from(k) + 0.5) / 4e4;
                        let x = low + (high - low) * t * t;
                        (x, ln_value(x) + ((high - low) * t / 2e4).ln())
                    };
                    let (dense, terms): (Vec<f64>, Vec<f64>) = (0..40_000).map(point).unzip();
                    let ln = ln_sum_exp(&terms);
                    let mean: f64 =
                        dense.iter().zip(terms).map(|(x, term)| x * (term - ln).exp()).sum();
                    let terms = got.weights.iter().zip(&axis.knots);
                    let own: f64 = terms.map(|(&w, knot)| f64::from(w) * knot.effect).sum();
                    let miss = got.ln + top - ln;
                    assert!(miss.abs() < 3e-3, "{populations} {model:?} {peak}: {miss}");
                    assert!((own - mean).abs() < 3e-3, "{populations} {model:?} {own} {mean}");
                }
            }
        }
    }
}
