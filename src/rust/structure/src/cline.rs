//! The sums over loci that the directional test needs. R/scan-cline-null.R derives the [`Contrast`].
//!
//! A locus's *deviations* are `(p_j - p) / sqrt(p (1 - p))`, about its weighted mean frequency `p`.
//! Under neutrality their covariance is the populations' `omega`, plus `1 / n_j` for sampling.

use numeric::linalg::dot;
use numeric::monitor::{Cancelled, Monitor};
use popdata::counts::{Counts, Locus};
use rayon::prelude::*;

/// Loci are summed in blocks of this many, in order, so threads change nothing.
const BLOCK: usize = 1024;

/// The allele that is set against the rest: the first of two, or else the commonest.
pub fn focal_allele(locus: &Locus) -> usize {
    match locus.alleles {
        ..=2 => 0,
        alleles => (0..alleles).rev().max_by_key(|&allele| locus.total(allele)).unwrap_or(0),
    }
}

/// One locus's samples. Populations without data have 0 throughout.
struct Samples {
    deviations: Vec<f64>,
    /// `1 / n`.
    noise: Vec<f64>,
    /// `1 / (drift + noise)`.
    weights: Vec<f64>,
    mean: f64,
}

impl Samples {
    fn new(populations: usize) -> Self {
        let zeros = || vec![0.0; populations];
        Self { deviations: zeros(), noise: zeros(), weights: zeros(), mean: 0.0 }
    }

    /// `drift` is each population's variance. Returns whether the locus varies.
    fn load(&mut self, locus: &Locus, drift: &[f64]) -> bool {
        let allele = focal_allele(locus);
        for (j, drift) in drift.iter().enumerate() {
            let genes = f64::from(locus.genes(j));
            self.noise[j] = if genes > 0.0 { 1.0 / genes } else { 0.0 };
            self.deviations[j] = f64::from(locus.count(allele, j)) * self.noise[j];
            self.weights[j] = genes / (1.0 + genes * drift);
        }
        self.mean = dot(&self.weights, &self.deviations) / self.weights.iter().sum::<f64>();
        let scale = (self.mean * (1.0 - self.mean)).sqrt().recip();
        for (deviation, &noise) in self.deviations.iter_mut().zip(&self.noise) {
            *deviation = if noise > 0.0 { (*deviation - self.mean) * scale } else { 0.0 };
        }
        self.mean * (1.0 - self.mean) > 1e-14
    }
}

/// For each pair of populations, the weighted sum over loci of their squared difference less its
/// sampling variance; then the sum of the weights. Differences need no common centre, so loci with
/// missing populations add no bias. The diagonal holds the sums of `1 / n` in the first place.
pub fn variogram(
    counts: &Counts,
    drift: &[f64],
    weights: &[f64],
    monitor: &Monitor,
) -> Result<Vec<f64>, Cancelled> {
    let size = drift.len();
    let block = |(block, weights): (usize, &[f64])| {
        let (mut sums, mut samples) = (vec![0.0; 2 * size * size], Samples::new(size));
        let (squares, totals) = sums.split_at_mut(size * size);
        for (index, &weight) in (block * BLOCK..).zip(weights) {
            monitor.check()?;
            if !samples.load(&counts.locus(index), drift) {
                continue;
            }
            let Samples { deviations, noise, .. } = &samples;
            for j in (0..size).filter(|&j| noise[j] > 0.0) {
                let row = squares[j * size..][..size].iter_mut().zip(&mut totals[j * size..]);
                for ((square, total), (other, &other_noise)) in
                    row.zip(deviations.iter().zip(noise))
                {
                    let weight = if other_noise > 0.0 { weight } else { 0.0 };
                    *square += weight * ((deviations[j] - other).powi(2) - noise[j] - other_noise);
                    *total += weight;
                }
                squares[j * (size + 1)] += 3.0 * weight * noise[j];
            }
        }
        Ok(sums)
    };
    let mut sums = vec![0.0; 2 * size * size];
    // A few blocks at a time bound the memory when populations are many.
    for (group, weights) in weights.chunks(8 * BLOCK).enumerate() {
        let blocks = weights.par_chunks(BLOCK).enumerate().map(|(k, w)| block((8 * group + k, w)));
        for block in blocks.collect::<Result<Vec<_>, _>>()? {
            sums.iter_mut().zip(block).for_each(|(sum, term)| *sum += term);
        }
    }
    Ok(sums)
}

/// What is known of the populations. Matrices are symmetric.
pub struct Contrast {
    pub drift: Vec<f64>,
    pub omega: Vec<f64>,
    /// The standardised environment, and the covariate that the statistic follows.
    pub env: Vec<f64>,
    pub covariate: Vec<f64>,
    /// The quadratic form, in deviations times the roots of their weights, of what the statistic
    /// leaves unexplained.
    pub residual: Vec<f64>,
}

/// One locus's evidence. All is NaN for a locus that cannot be tested.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    pub frequency: f64,
    /// The weighted covariance of the deviations with the covariate, in neutral standard deviations.
    pub statistic: f64,
    /// The least and the most that the statistic could be, at this mean frequency.
    pub range: [f64; 2],
    /// Its kurtosis if the allele is rare, and so lies in a few clumps among the populations.
    pub kurtosis: f64,
    /// The residual sum of squares over its expectation, and the populations with data.
    pub dispersion: f64,
    pub populations: f64,
    /// The change in frequency with the environment.
    pub slope: f64,
}

const UNTESTED: Score = Score {
    frequency: f64::NAN,
    statistic: f64::NAN,
    range: [f64::NAN; 2],
    kurtosis: f64::NAN,
    dispersion: f64::NAN,
    populations: f64::NAN,
    slope: f64::NAN,
};

/// `x' matrix x`, by sums of rows, which vectorise. `product` is scratch.
fn quadratic(matrix: &[f64], x: &[f64], product: &mut [f64]) -> f64 {
    product.fill(0.0);
    for (j, (row, &factor)) in matrix.chunks(x.len()).zip(x).enumerate() {
        product[..j].iter_mut().zip(row).for_each(|(sum, entry)| *sum += factor * entry);
        product[j] += 0.5 * factor * row[j];
    }
    2.0 * dot(product, x)
}

struct Scorer<'a> {
    contrast: &'a Contrast,
    /// `residual` times `omega`, element by element.
    expected: &'a [f64],
    /// The populations, by rising covariate.
    order: &'a [usize],
    samples: Samples,
    vector: Vec<f64>,
    scratch: Vec<f64>,
}

impl Scorer<'_> {
    fn score(&mut self, locus: &Locus) -> Score {
        let Contrast { drift, omega, env, covariate, residual } = self.contrast;
        if !self.samples.load(locus, drift) {
            return UNTESTED;
        }
        let Samples { deviations, noise, weights, mean } = &self.samples;
        let (vector, scratch) = (&mut self.vector, &mut self.scratch);
        let (total, unit) = (weights.iter().sum::<f64>(), (mean * (1.0 - mean)).sqrt());
        let centred = |values: &[f64], into: &mut [f64]| {
            let centre = dot(weights, values) / total;
            into.iter_mut().zip(weights).zip(values).for_each(|((v, w), x)| *v = w * (x - centre));
            centre
        };
        centred(env, vector);
        let spread = dot(vector, env);
        let populations = noise.iter().filter(|&&noise| noise > 0.0).count();
        if populations < 3 || spread < 1e-9 * total {
            return UNTESTED;
        }
        let slope = unit * dot(vector, deviations) / spread;

        let centre = centred(covariate, vector);
        let sampling: f64 = vector.iter().zip(noise).map(|(v, noise)| v * v * noise).sum();
        let sd = (quadratic(omega, vector, scratch).max(0.0) + sampling).sqrt();
        let statistic = dot(vector, deviations) / sd;
        // The extremes put all of the allele in the populations at one end.
        let extreme = |order: &mut dyn Iterator<Item = &usize>| {
            let (mut left, mut sum) = (mean * total, 0.0);
            for &j in order {
                let share = weights[j].min(left);
                (left, sum) = (left - share, sum + share * (covariate[j] - centre));
            }
            sum / (unit * sd)
        };
        let range = [extreme(&mut self.order.iter()), extreme(&mut self.order.iter().rev())];

        // The populations' shares of the rarer allele are nearly Dirichlet, with concentration k.
        let moment = |power: i32| {
            vector.iter().zip(covariate).map(|(v, x)| v * (x - centre).powi(power - 1)).sum::<f64>()
                / total
        };
        let k = ((total * mean.min(1.0 - mean) / (unit * sd)).powi(2) * moment(2) - 1.0).max(0.0);
        let kurtosis =
            (k + 1.0) * (3.0 * k + 6.0 * moment(4) / moment(2).powi(2)) / ((k + 2.0) * (k + 3.0));

        vector.iter_mut().zip(weights).for_each(|(root, weight)| *root = weight.sqrt());
        let own = |j: usize| residual[j * (env.len() + 1)] * weights[j] * noise[j];
        let expected =
            quadratic(self.expected, vector, scratch) + (0..env.len()).map(own).sum::<f64>();
        vector.iter_mut().zip(deviations).for_each(|(root, deviation)| *root *= deviation);
        let dispersion = quadratic(residual, vector, scratch).max(0.0) / expected;
        Score {
            frequency: *mean,
            statistic,
            range,
            kurtosis,
            dispersion,
            populations: populations as f64,
            slope,
        }
    }
}

pub fn scores(
    counts: &Counts,
    contrast: &Contrast,
    monitor: &Monitor,
) -> Result<Vec<Score>, Cancelled> {
    let size = contrast.env.len();
    let expected: Vec<f64> =
        contrast.residual.iter().zip(&contrast.omega).map(|(a, b)| a * b).collect();
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| contrast.covariate[a].total_cmp(&contrast.covariate[b]));
    let mut scores = vec![UNTESTED; counts.loci()];
    scores.par_chunks_mut(BLOCK).enumerate().try_for_each(|(block, scores)| {
        let (samples, vector, scratch) = (Samples::new(size), vec![0.0; size], vec![0.0; size]);
        let mut scorer =
            Scorer { contrast, expected: &expected, order: &order, samples, vector, scratch };
        for (index, score) in (block * BLOCK..).zip(scores) {
            monitor.check()?;
            *score = scorer.score(&counts.locus(index));
        }
        Ok(())
    })?;
    Ok(scores)
}
