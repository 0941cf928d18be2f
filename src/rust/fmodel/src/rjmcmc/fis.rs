//! The inbreeding coefficient of each population.

use std::array::from_fn;

use rand::Rng;
use rand_distr::{Beta, Distribution};

use super::inbred_cells::Group;
use super::target::Point;
use crate::error::Error;
use crate::likelihood::{inbred, Drift, Product};
use crate::model::logistic;
use crate::random::Stream;
use crate::simd::{vectorise, Doubles, Isa, Lanes, Level, LANES};

/// Fis is `low + (high - low) x`, where x is beta-distributed with these shapes.
#[derive(Clone, Copy, Debug)]
pub struct FisPrior {
    low: f64,
    high: f64,
    shapes: (f64, f64),
    beta: Beta<f64>,
}

impl FisPrior {
    pub fn new(low: f64, high: f64, shapes: (f64, f64)) -> Result<Self, Error> {
        match Beta::new(shapes.0, shapes.1) {
            Ok(beta) if 0.0 <= low && low <= high && high <= 1.0 => {
                Ok(Self { low, high, shapes, beta })
            }
            _ => Err(Error::Invalid("the prior of Fis is out of range")),
        }
    }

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

    /// The log posterior of one population's Fis at eight logits, given the state of each locus.
    pub(super) fn ln_posterior(&self, level: Level, cells: &Population, logits: &Lanes) -> Lanes {
        let fis = logits.map(|logit| self.fis(logit));
        let ln_likelihood = ln_likelihood(level, cells, &fis);
        let ln_logistic = |x: f64| x.min(0.0) - (-x.abs()).exp().ln_1p();
        from_fn(|k| {
            let (a, b) = self.shapes;
            ln_likelihood[k] + a * ln_logistic(logits[k]) + b * ln_logistic(-logits[k])
        })
    }
}

/// All that one population's Fis depends on.
pub(super) struct Population<'a> {
    pub groups: &'a [Group],
    pub points: &'a [Point],
    pub beta: f64,
    pub env: f64,
    pub latent_bound: f64,
}

#[inline(always)]
fn ln_likelihood_kernel<I: Isa>(cells: &Population, fis: &Lanes) -> Lanes {
    let mut product = Product::<I::D>::one();
    let (mut one_lane, mut ratios) = (Vec::new(), Vec::<Lanes>::new());
    for Group { individuals, loci, .. } in cells.groups {
        one_lane.resize(individuals.terms(), 0.0);
        ratios.resize(individuals.terms(), [0.0; LANES]);
        for (lane, &fis) in fis.iter().enumerate() {
            individuals.ratios(fis, &mut one_lane);
            ratios.iter_mut().zip(&one_lane).for_each(|(all, &ratio)| all[lane] = ratio);
        }
        product
            .add_ln(I::D::load(&fis.map(|fis| individuals.ln_constant(fis) * loci.len() as f64)));
        for &locus in loci {
            let point = &cells.points[locus as usize];
            let drift = Drift::new(I::D::splat(cells.beta + point.offset(cells.env)));
            let cell = (individuals.known_genes(), &ratios[..]);
            inbred::multiply(&mut product, cell, point.pair(), &drift, cells.latent_bound);
        }
    }
    product.ln().to_array()
}
vectorise!(fn ln_likelihood = ln_likelihood_kernel(cells: &Population, fis: &Lanes) -> Lanes);
