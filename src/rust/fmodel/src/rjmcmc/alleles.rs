//! Moves of the frequencies at a multi-allelic locus.
//!
//! Alleles are paired at random, and each pair shares out its total frequency anew. Only that
//! pair's factors of the likelihood change.

use numeric::random::Stream;
use numeric::simd::{vectorise, Doubles, Isa, Lanes};
use popdata::counts::Locus;
use rand::seq::SliceRandom;

use super::four::Four;
use super::lattice::{Lattice, SPACING};
use super::point::{split_logits, Point};
use crate::likelihood::quartet::{each, holds, rising, CELLS, STEP};
use crate::likelihood::{Product, MIN_FREQUENCY};
use crate::model::Problem;

/// The pooled frequencies, with one gene added to each allele.
pub(super) fn pooled_frequencies(locus: &Locus) -> Vec<f64> {
    let totals: Vec<f64> = (0..locus.alleles).map(|k| locus.total(k) as f64 + 1.0).collect();
    let sum: f64 = totals.iter().sum();
    totals.iter().map(|total| total / sum).collect()
}

/// A population at one locus.
struct Sample {
    theta: f64,
    /// The share of its genes that are independent draws from the pool, roughly.
    share: f64,
    /// Whether it suits a quartet.
    is_moderate: bool,
}

pub(super) fn move_frequencies(
    problem: &Problem,
    (locus, point): (&Locus, &Point),
    beta: &[f64],
    frequencies: &mut [f64],
    rng: &mut Stream,
) {
    let sample = |(j, (beta, &env)): (usize, (&f64, &f64))| {
        let (eta, genes) = ((beta + point.offset(env)).clamp(-100.0, 100.0), locus.genes(j));
        let theta = (-eta).exp();
        let share = theta / (theta + 0.4 * f64::from(genes));
        Sample { theta, share, is_moderate: holds([genes; CELLS], (eta, eta)) }
    };
    let samples: Vec<Sample> = beta.iter().zip(&problem.env).enumerate().map(sample).collect();
    let information = |allele: usize| -> f64 {
        let cell = |(j, sample): (usize, &Sample)| {
            let count = f64::from(locus.count(allele, j));
            (count * sample.share).max(count.min(1.0))
        };
        1.0 + samples.iter().enumerate().map(cell).sum::<f64>()
    };
    let mut order: Vec<usize> = (0..locus.alleles).collect();
    order.shuffle(rng);
    for pair in order.chunks_exact(2) {
        let (a, b) = (pair[0], pair[1]);
        let sd = (1.0 / information(a) + 1.0 / information(b)).sqrt();
        let lattice = Lattice::random((frequencies[a] / frequencies[b]).ln(), SPACING * sd, rng);
        let total = frequencies[a] + frequencies[b];
        let [first, second, _] = split_logits(problem.level, &lattice.values);
        let f =
            [first, second].map(|shares| shares.map(|share| (total * share).max(MIN_FREQUENCY)));
        let ln_density = ln_density(problem.level, locus, [a, b], &f, &samples);
        let lane = lattice.reflect(problem.level, &ln_density, rng);
        (frequencies[a], frequencies[b]) = (f[0][lane], f[1][lane]);
    }
}

#[inline(always)]
fn ln_density_kernel<I: Isa>(
    locus: &Locus,
    pair: [usize; 2],
    f: &[Lanes; 2],
    samples: &[Sample],
) -> Lanes {
    let mut product = Product::one();
    for (&allele, f) in pair.iter().zip(f) {
        let f = I::D::load(f);
        // The flat prior's density in the log ratio of the two frequencies is their product.
        product.times(f);
        for four in Four::all(samples.len()) {
            if samples[four.populations()].iter().all(|sample| sample.is_moderate) {
                let x = each!(|k| f * I::D::splat(samples[four.at[k]].theta * STEP));
                four.multiply(
                    &mut product,
                    &rising(&x, each!(|k| locus.count(allele, four.at[k]))),
                );
                continue;
            }
            for j in four.populations() {
                let (pool, step) = (samples[j].theta.min(1.0), samples[j].theta.recip().min(1.0));
                let count = locus.count(allele, j);
                product.times_rising(f * I::D::splat(pool), I::D::splat(step), count);
            }
        }
    }
    product.ln().to_array()
}
vectorise!(fn ln_density = ln_density_kernel(locus: &Locus, pair: [usize; 2], f: &[Lanes; 2], samples: &[Sample]) -> Lanes);
