//! The likelihood as the sampler sees it, whatever the marker type.

use numeric::scalar::logistic;
use numeric::simd::{vectorise, Doubles, Isa, Lanes};
use popdata::counts::Locus;

use super::kinds::{Cell, Likelihood};
use crate::likelihood::{Drift, Pair, Product, MIN_FREQUENCY};
use crate::model::Problem;

pub(super) struct Target<'a, L> {
    pub problem: &'a Problem<'a>,
    pub likelihood: L,
}

/// One locus of a [`Target`].
pub(super) struct View<'a, L> {
    pub problem: &'a Problem<'a>,
    likelihood: &'a L,
    locus: Locus<'a>,
    index: usize,
    /// Those of a multi-allelic locus, which stay as they are while the other parameters move.
    frequencies: &'a [f64],
}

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

    pub fn set(&mut self, lane: usize, logit: f64, (g, alpha): (f64, f64)) {
        self.f[0][lane] = logistic(logit).max(MIN_FREQUENCY);
        self.f[1][lane] = logistic(-logit).max(MIN_FREQUENCY);
        self.g[lane] = g;
        self.alpha[lane] = alpha;
    }

    #[inline(always)]
    fn pair<D: Doubles>(&self) -> Pair<D> {
        Pair(D::load(&self.f[0]), D::load(&self.f[1]))
    }

    #[inline(always)]
    fn drift<D: Doubles>(&self, beta: f64, env: f64) -> Drift<D> {
        Drift::new(D::load(&self.g).mul_add(D::splat(env), D::load(&self.alpha) + D::splat(beta)))
    }
}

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

impl<L> Target<'_, L> {
    /// `frequencies` are those of a multi-allelic locus, and empty for any other.
    #[inline(always)]
    pub fn view<'b>(&'b self, index: usize, frequencies: &'b [f64]) -> View<'b, L> {
        let (problem, likelihood) = (self.problem, &self.likelihood);
        View { problem, likelihood, locus: problem.counts.locus(index), index, frequencies }
    }
}

impl<L: Likelihood> View<'_, L> {
    /// Whether the likelihood depends on the frequencies in [`Points`].
    pub fn has_free_frequency(&self) -> bool {
        self.frequencies.is_empty()
    }

    #[inline(always)]
    fn cell(&self, population: usize) -> Cell<'_> {
        Cell { locus: &self.locus, index: self.index, population, frequencies: self.frequencies }
    }

    pub fn ln_likelihood(&self, beta: &[f64], points: &Points) -> Lanes {
        ln_likelihood(self.problem.level, self, beta, points)
    }
}

#[inline(always)]
fn ln_likelihood_kernel<I: Isa, L: Likelihood>(
    view: &View<L>,
    beta: &[f64],
    points: &Points,
) -> Lanes {
    let mut product = Product::<I::D>::one();
    for (j, (&beta, &env)) in beta.iter().zip(&view.problem.env).enumerate() {
        view.likelihood.multiply(
            &mut product,
            view.cell(j),
            points.pair(),
            &points.drift(beta, env),
        );
    }
    product.ln().to_array()
}
vectorise!(fn ln_likelihood<L: Likelihood> = ln_likelihood_kernel(view: &View<L>, beta: &[f64], points: &Points) -> Lanes);

#[inline(always)]
fn beta_kernel<I: Isa, L: Likelihood>(
    loci: &[(View<L>, Point)],
    j: usize,
    env: f64,
    beta: &Lanes,
) -> Lanes {
    let beta = I::D::load(beta);
    let neutral = Drift::new(beta);
    let mut product = Product::one();
    for (view, point) in loci {
        let offset = point.offset(env);
        let drift = if offset == 0.0 { neutral } else { Drift::new(beta + I::D::splat(offset)) };
        view.likelihood.multiply(&mut product, view.cell(j), point.pair(), &drift);
    }
    product.ln().to_array()
}
vectorise!(
    /// The log-likelihood of population `j` over some loci, at eight values of its `beta`.
    pub(super) fn beta_ln_likelihood<L: Likelihood> = beta_kernel(loci: &[(View<L>, Point)], j: usize, env: f64, beta: &Lanes) -> Lanes
);

#[inline(always)]
fn mean_fst_kernel<I: Isa>(env: &[f64], beta: &[f64], points: &Points) -> Lanes {
    let mut sum = I::D::splat(0.0);
    for (&beta, &env) in beta.iter().zip(env) {
        sum = sum + points.drift::<I::D>(beta, env).fst();
    }
    (sum / I::D::splat(beta.len() as f64)).to_array()
}
vectorise!(
    /// Fst averaged over populations.
    pub(super) fn mean_fst = mean_fst_kernel(env: &[f64], beta: &[f64], points: &Points) -> Lanes
);

#[inline(always)]
fn local_frequency_kernel<I: Isa, L: Likelihood>(
    view: &View<L>,
    j: usize,
    beta: f64,
    points: &Points,
) -> Lanes {
    let drift = points.drift::<I::D>(beta, view.problem.env[j]);
    view.likelihood.local_frequency(view.cell(j), points.pair(), &drift).to_array()
}
vectorise!(
    /// The mean frequency of the first allele in population `j`, where it is latent.
    pub(super) fn local_frequency<L: Likelihood> = local_frequency_kernel(view: &View<L>, j: usize, beta: f64, points: &Points) -> Lanes
);
