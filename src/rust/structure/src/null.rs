//! Counts like the real ones that have nothing to do with a variable, for calibrating any test.
//!
//! A null locus takes a real neutral-looking allele's frequency, sample sizes and scale, and drifts
//! anew. So outliers stay outliers, in random directions. Loci with a large scale, and drift in the
//! populations that the test leans on, are drawn more often than they occur and weighted down. That
//! measures tail probabilities far under one over the number drawn.

use numeric::linalg::{scale_rows, DMatrix, SymmetricEigen};
use numeric::random::stream;
use numeric::scalar::{ln_sum_exp, normalise};
use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use crate::error::Result;
use crate::fit::learn::Learned;
use crate::fit::neutral::Neutral;
use crate::scores::marginal::{Counter, Marginal};
use crate::scores::set::{AlleleSet, BLOCK};

/// How surprising each part of the draws is, as its Kullback-Leibler divergence from neutrality.
const SURPRISES: [f64; 6] = [0.0, 0.0, 1.5, 4.0, 9.0, 18.0];

pub struct NullLoci {
    /// Each locus's counts of two alleles, a population after another.
    pub counts: Vec<i32>,
    /// They add up to 1.
    pub weights: Vec<f64>,
}

/// Draws with more variance where `emphasis` is high.
struct Tilt {
    /// From independent normals, one a population, to independent normals along the directions.
    directions: DMatrix<f64>,
    /// From those to whitened axes.
    to_axes: DMatrix<f64>,
    /// The emphasis of each direction; the largest is 1.
    emphasis: Vec<f64>,
    /// A direction's precision is `1 - strength emphasis`.
    strengths: [f64; SURPRISES.len()],
}

impl Tilt {
    fn new(neutral: &Neutral, emphasis: &[f64]) -> Self {
        let axes = neutral.axes();
        let loadings =
            scale_rows(&axes.from_axes.transpose(), |k| (1.0 + axes.drift[k]).sqrt()).transpose();
        let weighted = scale_rows(&loadings, |j| emphasis[j] / (neutral.fst[j] + axes.noise[j]));
        let eigen = SymmetricEigen::new(loadings.transpose() * weighted);
        let largest = eigen.eigenvalues.max().max(1e-300);
        let emphasis: Vec<f64> =
            eigen.eigenvalues.iter().map(|value| value.max(0.0) / largest).collect();
        let strengths = SURPRISES.map(|wanted| {
            let surprise = |strength: f64| {
                emphasis
                    .iter()
                    .map(|e| 1.0 - strength * e)
                    .map(|p| 0.5 * (1.0 / p - 1.0 + p.ln()))
                    .sum::<f64>()
            };
            (1..40).fold(0.0, |low, bit| {
                Some(low + 0.5f64.powi(bit)).filter(|&high| surprise(high) < wanted).unwrap_or(low)
            })
        });
        let unit = scale_rows(&axes.to_axes.transpose(), |j| axes.noise[j].sqrt()).transpose();
        Self {
            directions: eigen.eigenvectors.transpose() * unit,
            to_axes: eigen.eigenvectors,
            emphasis,
            strengths,
        }
    }

    /// Tilts the columns of `normals`, each part in turn. Returns whitened axes and log weights.
    fn apply(&self, normals: &DMatrix<f64>, first: usize) -> (DMatrix<f64>, Vec<f64>) {
        let ln_volumes = self.strengths.map(|strength| {
            self.emphasis.iter().map(|e| 0.5 * (1.0 - strength * e).ln()).sum::<f64>()
        });
        let (mut draws, mut ln_weights) = (&self.directions * normals, Vec::new());
        for (i, draw) in draws.as_mut_slice().chunks_mut(self.emphasis.len()).enumerate() {
            let (strength, mut size) = (self.strengths[(first + i) % SURPRISES.len()], 0.0);
            for (draw, emphasis) in draw.iter_mut().zip(&self.emphasis) {
                *draw /= (1.0 - strength * emphasis).sqrt();
                size += 0.5 * emphasis * *draw * *draw;
            }
            // Against the mixture of all parts, which keeps every weight bounded.
            let parts: Vec<f64> = self
                .strengths
                .iter()
                .zip(ln_volumes)
                .map(|(strength, volume)| strength * size + volume)
                .collect();
            ln_weights.push(-ln_sum_exp(&parts));
        }
        (&self.to_axes * draws, ln_weights)
    }
}

/// The allele and scale of each of `count` null loci, and the log of its weight.
fn templates(set: &AlleleSet, learned: &Learned, count: usize) -> Result<Vec<(usize, usize, f64)>> {
    let weights: Vec<f64> = learned.weights.iter().zip(set.shares()).map(|(a, b)| a * b).collect();
    // The paper's model sees how far a locus differs, and not along which axes. An outlier on one axis has a
    // modest scale by its likelihood, and null loci of that scale would differ far less than it does.
    let mut neutral = learned.neutral.clone();
    let projections = neutral.project_by_differentiation(neutral.covariance().complete(set)?);
    (0..4).for_each(|_| neutral.learn_shares(&projections, &weights));
    let (shares, mut chances) = (&neutral.shares, Vec::new());
    let roots: Vec<f64> = shares.iter().map(|share| share.sqrt()).collect();
    for (likelihood, weights) in projections.likelihoods().iter().zip(weights.chunks(BLOCK)) {
        for (i, weight) in weights.iter().enumerate() {
            let own = likelihood.column(i).zip(shares).map(|(own, share)| own * share);
            let scale = weight / own.clone().sum::<f64>();
            chances.extend(own.zip(&roots).map(|(own, root)| scale * own / root));
        }
    }
    // Evenly spaced through the chances, which leaves less noise than random draws.
    let (gap, size) = (chances.iter().sum::<f64>() / count as f64, shares.len());
    let (mut templates, mut reached) = (Vec::with_capacity(count), 0.5 * gap);
    for (at, chance) in chances.iter().enumerate() {
        reached += chance;
        while reached >= gap {
            reached -= gap;
            templates.push((at / size, at % size, 0.5 * shares[at % size].ln()));
        }
    }
    Ok(templates)
}

/// About `count` null loci. `emphasis` says how much the test leans on each population, and `order`
/// is the order in which populations take their random numbers, so that their own does not matter.
pub fn draw(
    set: &AlleleSet,
    learned: &Learned,
    emphasis: &[f64],
    order: &[usize],
    count: usize,
) -> Result<NullLoci> {
    let (neutral, size) = (&learned.neutral, emphasis.len());
    let (tilt, variances) = (Tilt::new(neutral, emphasis), neutral.variances());
    let block = |(block, templates): (usize, &[(usize, usize, f64)])| {
        set.monitor.check()?;
        let (mut rng, mut normals) =
            (stream(0, &[block as u64]), DMatrix::zeros(size, templates.len()));
        for mut normal in normals.column_iter_mut() {
            order.iter().for_each(|&j| normal[j] = rng.sample(StandardNormal));
        }
        let (whitened, ln_weights) = tilt.apply(&normals, block * BLOCK);
        let axes = DMatrix::from_fn(neutral.axes().count(), templates.len(), |k, i| {
            whitened[(k, i)] * variances[(templates[i].1, k)].sqrt()
        });
        let (scores, mut counts) =
            (neutral.covariance().scores(&axes, &normals), vec![0; 2 * size * templates.len()]);
        let mut counters = vec![Counter::default(); size];
        for (i, (&(allele, ..), counts)) in
            templates.iter().zip(counts.chunks_mut(2 * size)).enumerate()
        {
            let (block, at) = (&set.blocks[allele / BLOCK], allele % BLOCK);
            let frequency = block.means[at].min(1.0 - block.means[at]);
            for &j in order.iter().filter(|&&j| block.genes[(j, at)] > 0.0) {
                // Reads and likelihoods stand for genes that are not a whole number.
                let part = block.genes[(j, at)].fract();
                let genes =
                    block.genes[(j, at)] as u32 + u32::from(part > 0.0 && rng.gen_bool(part));
                if genes == 0 {
                    continue;
                }
                let marginal = Marginal { genes, frequency, fst: neutral.fst[j] };
                // A sample that is smaller than the complete one has more noise.
                let more = (marginal.variance() - marginal.fst - neutral.axes().noise[j]).max(0.0);
                let score = scores[(j, i)] + more.sqrt() * rng.sample::<f64, _>(StandardNormal);
                let count = counters[j].count(marginal, score / marginal.variance().sqrt());
                (counts[j], counts[size + j]) = (count as i32, (marginal.genes - count) as i32);
            }
        }
        Ok((
            counts,
            ln_weights
                .iter()
                .zip(templates)
                .map(|(tilt, template)| tilt + template.2)
                .collect::<Vec<_>>(),
        ))
    };
    let blocks: Vec<_> = templates(set, learned, count)?
        .par_chunks(BLOCK)
        .enumerate()
        .map(block)
        .collect::<Result<_>>()?;
    let (counts, weights): (Vec<_>, Vec<_>) = blocks.into_iter().unzip();
    let mut weights = weights.concat();
    normalise(&mut weights);
    Ok(NullLoci { counts: counts.concat(), weights })
}
