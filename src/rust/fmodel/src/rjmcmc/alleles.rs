//! Moves of the frequencies at a multi-allelic locus.
//!
//! Alleles are paired at random, and each pair shares out its total frequency anew. Only that
//! pair's factors of the likelihood change.

use std::array::from_fn;

use numeric::random::Stream;
use numeric::scalar::logistic;
use numeric::simd::{vectorise, Doubles, Isa, Lanes};
use popdata::counts::Locus;
use rand::seq::SliceRandom;

use super::lattice::{Lattice, SPACING};
use super::target::Point;
use crate::likelihood::{Product, MIN_FREQUENCY};
use crate::model::Problem;

/// The pooled frequencies, with one gene added to each allele.
pub(super) fn pooled_frequencies(locus: &Locus) -> Vec<f64> {
    let totals: Vec<f64> = (0..locus.alleles).map(|k| locus.total(k) as f64 + 1.0).collect();
    let sum: f64 = totals.iter().sum();
    totals.iter().map(|total| total / sum).collect()
}

pub(super) fn move_frequencies(
    problem: &Problem,
    (locus, point): (&Locus, &Point),
    beta: &[f64],
    frequencies: &mut [f64],
    rng: &mut Stream,
) {
    let ratio = |(beta, &env): (&f64, &f64)| {
        let eta = (beta + point.offset(env)).clamp(-100.0, 100.0);
        [(-eta).exp().min(1.0), eta.exp().min(1.0)]
    };
    let thetas: Vec<[f64; 2]> = beta.iter().zip(&problem.env).map(ratio).collect();
    // The share of each sample's genes that are independent draws from the pool, roughly.
    let share = |(j, [pool, step]): (usize, &[f64; 2])| {
        pool / (pool + 0.4 * step * f64::from(locus.genes(j)))
    };
    let shares: Vec<f64> = thetas.iter().enumerate().map(share).collect();
    let information = |allele: usize| -> f64 {
        let cell = |(j, share): (usize, &f64)| {
            let count = f64::from(locus.count(allele, j));
            (count * share).max(count.min(1.0))
        };
        1.0 + shares.iter().enumerate().map(cell).sum::<f64>()
    };
    let mut order: Vec<usize> = (0..locus.alleles).collect();
    order.shuffle(rng);
    for pair in order.chunks_exact(2) {
        let (a, b) = (pair[0], pair[1]);
        let sd = (1.0 / information(a) + 1.0 / information(b)).sqrt();
        let lattice = Lattice::random((frequencies[a] / frequencies[b]).ln(), SPACING * sd, rng);
        let total = frequencies[a] + frequencies[b];
        let split = |sign: f64| -> Lanes {
            from_fn(|k| (total * logistic(sign * lattice.values[k])).max(MIN_FREQUENCY))
        };
        let f = [split(1.0), split(-1.0)];
        let lane = lattice.reflect(&ln_density(problem.level, locus, [a, b], &f, &thetas), rng);
        (frequencies[a], frequencies[b]) = (f[0][lane], f[1][lane]);
    }
}

#[inline(always)]
fn ln_density_kernel<I: Isa>(
    locus: &Locus,
    pair: [usize; 2],
    f: &[Lanes; 2],
    thetas: &[[f64; 2]],
) -> Lanes {
    let mut product = Product::one();
    for (&allele, f) in pair.iter().zip(f) {
        let f = I::D::load(f);
        // The flat prior's density in the log ratio of the two frequencies is their product.
        product.times(f);
        for (j, &[pool, step]) in thetas.iter().enumerate() {
            product.times_rising(f * I::D::splat(pool), I::D::splat(step), locus.count(allele, j));
        }
    }
    product.ln().to_array()
}
vectorise!(fn ln_density = ln_density_kernel(locus: &Locus, pair: [usize; 2], f: &[Lanes; 2], thetas: &[[f64; 2]]) -> Lanes);
