//! The likelihood as the sampler sees it, whatever the marker type.

use statrs::function::factorial::ln_factorial;

use super::inbred_cells::InbredCells;
use super::Markers;
use crate::counts::Locus;
use crate::error::Error;
use crate::likelihood::{biallelic, inbred, multiallelic, Drift, Pair, Product, MIN_FREQUENCY};
use crate::model::{logistic, Problem};
use crate::simd::{vectorise, Doubles, Isa, Lanes, LANES};

pub(super) struct Target<'a> {
    pub problem: &'a Problem<'a>,
    pub inbred: Option<InbredCells>,
    /// The log of all multinomial coefficients.
    ln_orderings: f64,
}

/// One locus of a [`Target`].
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub problem: &'a Problem<'a>,
    pub locus: Locus<'a>,
    cells: Cells<'a>,
}

#[derive(Clone, Copy)]
enum Cells<'a> {
    Biallelic,
    /// The frequencies stay as they are while the other parameters move.
    Multiallelic(&'a [f64]),
    Inbred(&'a InbredCells, usize),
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

impl<'a> Target<'a> {
    pub fn new(problem: &'a Problem<'a>, markers: Markers) -> Result<Self, Error> {
        let inbred = match markers {
            Markers::Codominant => None,
            Markers::Dominant(_) => Some(InbredCells::new(&problem.counts, None)?),
            Markers::Genotypes(_, all) => Some(InbredCells::new(&problem.counts, Some(all))?),
        };
        let ln_orderings = match &inbred {
            Some(cells) => cells.ln_orderings(),
            None => problem.counts.iter().map(|l| ln_orderings(&l, problem.env.len())).sum(),
        };
        Ok(Self { problem, inbred, ln_orderings })
    }

    /// `frequencies` are those of a multi-allelic locus, and empty for any other.
    #[inline(always)]
    pub fn view<'b>(&'b self, index: usize, frequencies: &'b [f64]) -> View<'b> {
        let cells = match &self.inbred {
            Some(cells) => Cells::Inbred(cells, index),
            None if frequencies.is_empty() => Cells::Biallelic,
            None => Cells::Multiallelic(frequencies),
        };
        View { problem: self.problem, locus: self.problem.counts.locus(index), cells }
    }

    /// What the views' log-likelihoods leave out of the whole.
    pub fn ln_constant(&self) -> f64 {
        self.ln_orderings + self.inbred.as_ref().map_or(0.0, |cells| cells.ln_constant)
    }
}

fn ln_orderings(locus: &Locus, populations: usize) -> f64 {
    let cell = |j: usize| {
        let within: f64 = (0..locus.alleles).map(|k| ln_factorial(locus.count(k, j).into())).sum();
        ln_factorial(locus.genes(j).into()) - within
    };
    (0..populations).map(cell).sum()
}

impl View<'_> {
    /// Whether the likelihood depends on the frequencies in [`Points`].
    pub fn has_free_frequency(&self) -> bool {
        !matches!(self.cells, Cells::Multiallelic(_))
    }

    #[inline(always)]
    fn multiply<D: Doubles>(&self, into: &mut Product<D>, j: usize, f: Pair<D>, drift: &Drift<D>) {
        match self.cells {
            Cells::Biallelic => {
                biallelic(into, (self.locus.count(0, j), self.locus.count(1, j)), f, drift)
            }
            Cells::Multiallelic(all) => multiallelic(into, (&self.locus, j), all, drift),
            Cells::Inbred(cells, index) => {
                let group = cells.group(index, j);
                let cell = (group.individuals.known_genes(), &group.ratios[..]);
                inbred::multiply(into, cell, f, drift, self.problem.prior.latent_bound)
            }
        }
    }

    pub fn ln_likelihood(&self, beta: &[f64], points: &Points) -> Lanes {
        ln_likelihood(self.problem.level, self, beta, points)
    }
}

#[inline(always)]
fn ln_likelihood_kernel<I: Isa>(view: &View, beta: &[f64], points: &Points) -> Lanes {
    let mut product = Product::<I::D>::one();
    for (j, (&beta, &env)) in beta.iter().zip(&view.problem.env).enumerate() {
        view.multiply(&mut product, j, points.pair(), &points.drift(beta, env));
    }
    product.ln().to_array()
}
vectorise!(fn ln_likelihood = ln_likelihood_kernel(view: &View, beta: &[f64], points: &Points) -> Lanes);

#[inline(always)]
fn beta_kernel<I: Isa>(loci: &[(View, Point)], j: usize, env: f64, beta: &Lanes) -> Lanes {
    let beta = I::D::load(beta);
    let neutral = Drift::new(beta);
    let mut product = Product::one();
    for (view, point) in loci {
        let offset = point.offset(env);
        let drift = if offset == 0.0 { neutral } else { Drift::new(beta + I::D::splat(offset)) };
        view.multiply(&mut product, j, point.pair(), &drift);
    }
    product.ln().to_array()
}
vectorise!(
    /// The log-likelihood of population `j` over some loci, at eight values of its `beta`.
    pub(super) fn beta_ln_likelihood = beta_kernel(loci: &[(View, Point)], j: usize, env: f64, beta: &Lanes) -> Lanes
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
fn local_frequency_kernel<I: Isa>(view: &View, j: usize, beta: f64, points: &Points) -> Lanes {
    let Cells::Inbred(cells, index) = view.cells else { return [f64::NAN; LANES] };
    let group = cells.group(index, j);
    let (a, b) = group.individuals.known_genes();
    let drift = points.drift::<I::D>(beta, view.problem.env[j]);
    // The mean of p is the chance that one more gene would be of the first allele.
    let (mut seen, mut one_more) = (Product::one(), Product::one());
    let bound = view.problem.prior.latent_bound;
    inbred::multiply(&mut seen, ((a, b), &group.ratios), points.pair(), &drift, bound);
    inbred::multiply(&mut one_more, ((a + 1, b), &group.ratios), points.pair(), &drift, bound);
    crate::simd::math::exp(one_more.ln() - seen.ln()).to_array()
}
vectorise!(
    /// The mean frequency of the first allele in population `j`, for dominant or genotype data.
    pub(super) fn local_frequency = local_frequency_kernel(view: &View, j: usize, beta: f64, points: &Points) -> Lanes
);
