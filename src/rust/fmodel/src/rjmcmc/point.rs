//! A locus's parameters: its frequency and its effect.

use numeric::simd::math::{exp, ln};
use numeric::simd::{vectorise, Doubles, Isa, Lanes, Level};

use crate::likelihood::{Drift, Pair, MIN_FREQUENCY};
use crate::model::Model;

/// Eight values of a locus's parameters.
#[derive(Clone, Copy, Default)]
pub(super) struct Points {
    pub f: [Lanes; 2],
    pub g: Lanes,
    pub alpha: Lanes,
}

/// One value of a locus's parameters.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Point {
    pub f: [f64; 2],
    pub g: f64,
    pub alpha: f64,
}

impl Points {
    pub fn get(&self, lane: usize) -> Point {
        Point { f: self.f.map(|f| f[lane]), g: self.g[lane], alpha: self.alpha[lane] }
    }

    /// The points at some logits of f and effects of a model, and the log of each `f (1 - f)`.
    pub fn new(level: Level, model: Model, logits: &Lanes, effects: &Lanes) -> (Self, Lanes) {
        let [first, second, ln_volume] = split_logits(level, logits);
        let effects = effects.map(|effect| model.effects(effect));
        let (g, alpha) = (effects.map(|both| both.0), effects.map(|both| both.1));
        (Self { f: [first, second], g, alpha }, ln_volume)
    }

    #[inline(always)]
    pub fn pair<D: Doubles>(&self) -> Pair<D> {
        Pair(D::load(&self.f[0]), D::load(&self.f[1]))
    }

    #[inline(always)]
    pub fn drift<D: Doubles>(&self, beta: f64, env: f64) -> Drift<D> {
        Drift::new(D::load(&self.g).mul_add(D::splat(env), D::load(&self.alpha) + D::splat(beta)))
    }
}

#[inline(always)]
fn split_logits_kernel<I: Isa>(logits: &Lanes) -> [Lanes; 3] {
    let (one, least) = (I::D::splat(1.0), I::D::splat(MIN_FREQUENCY));
    let odds = exp(I::D::load(logits));
    let rest = one / (one + odds);
    let (first, second) = ((odds * rest).max(least), rest.max(least));
    [first.to_array(), second.to_array(), ln(first * second).to_array()]
}
vectorise!(
    /// Both frequencies at each logit, and the log of their product.
    pub(super) fn split_logits = split_logits_kernel(logits: &Lanes) -> [Lanes; 3]
);

impl Point {
    /// What the locus adds to `beta` in a population with differentiation `env`.
    #[inline(always)]
    pub fn offset(&self, env: f64) -> f64 {
        self.alpha + self.g * env
    }

    #[inline(always)]
    pub fn pair<D: Doubles>(&self) -> Pair<D> {
        Pair(D::splat(self.f[0]), D::splat(self.f[1]))
    }
}
