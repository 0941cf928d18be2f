//! A count's place in its neutral distribution, on the standard normal's scale.
//!
//! That distribution is the F model's beta-binomial. A count stands for a stretch of the normal
//! scale, which is wide if many samples would give the same count. So an absent allele says little,
//! and a rare one is no more surprising in one population than drift makes it.

use numeric::linalg::dot;
use numeric::scalar::{density, score_of, tail, LEAST_TAIL};
use popdata::count_likelihood::CountLikelihood;
use statrs::function::beta::beta_reg;

use crate::regime::ScoreKind;

/// Larger samples take a beta distribution with the same variance, in place of a sum over counts.
const SUMMED_GENES: u32 = 256;
/// A band of counts is taken in about this many stretches, which adds 3% to its variance.
const STRETCHES: usize = 24;

/// The count of an allele with mean `frequency`, at most 1/2, among `genes` drawn after drift.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Marginal {
    pub genes: u32,
    pub frequency: f64,
    pub fst: f64,
}

impl Marginal {
    /// The variance of the sample's frequency, over `frequency (1 - frequency)`.
    pub fn variance(&self) -> f64 {
        self.fst + (1.0 - self.fst) / f64::from(self.genes)
    }

    fn shapes(&self, fst: f64) -> (f64, f64) {
        let theta = 1.0 / fst - 1.0;
        (theta * self.frequency, theta * (1.0 - self.frequency))
    }

    /// Numbers in proportion to the chances of 0, 1, ... copies.
    fn weights(&self) -> impl Iterator<Item = f64> {
        let own = *self;
        (0..=self.genes)
            .scan(1.0, move |weight, k| Some(std::mem::replace(weight, *weight * own.step(k))))
    }

    /// The chance of one copy more than `count`, over that of `count`.
    #[inline(always)]
    fn step(&self, count: u32) -> f64 {
        let ((a, b), n, k) = (self.shapes(self.fst), f64::from(self.genes), f64::from(count));
        (n - k) * (k + a) / ((k + 1.0) * (n - k - 1.0 + b))
    }

    /// The chances of fewer copies than `count`, and of that many or more.
    fn split(&self, count: u32) -> (f64, f64) {
        let (a, b) = self.shapes(self.variance());
        let edge = ((f64::from(count) - 0.5) / f64::from(self.genes)).clamp(0.0, 1.0);
        (beta_reg(a, b, edge), beta_reg(b, a, 1.0 - edge))
    }

    /// The chances of fewer copies than `count`, of just that many, and of more.
    fn chances(&self, count: u32) -> [f64; 3] {
        if self.genes > SUMMED_GENES {
            let (from, to) = (self.split(count), self.split(count + 1));
            let own = if from.0 < to.1 { to.0 - from.0 } else { from.1 - to.1 };
            return [from.0, own, to.1];
        }
        let mut weights = self.weights();
        let fewer: f64 = weights.by_ref().take(count as usize).sum();
        let parts = [fewer, weights.next().unwrap_or(0.0), weights.sum()];
        let total: f64 = parts.iter().sum();
        parts.map(|part| part / total)
    }

    /// The mean and variance of a standard normal over the stretch that `count` stands for.
    pub fn score(&self, count: u32) -> (f64, f64) {
        let [fewer, own, more] = self.chances(count);
        // Working from the nearer tail keeps the digits of small chances.
        let (beyond, sign) = if fewer < more { (fewer, -1.0) } else { (more, 1.0) };
        let (near, far) = (score_of(beyond + own), score_of(beyond));
        if own < 1e-4 * beyond || own < 1e10 * LEAST_TAIL {
            return (sign * 0.5 * (near + far), 0.0);
        }
        let mean = (density(near) - density(far)) / own;
        let variance = 1.0 + (near * density(near) - far * density(far)) / own - mean * mean;
        (sign * mean, variance.clamp(0.0, 0.999))
    }

    /// The mean and variance of the score, given the likelihoods of a `band` of counts. `chances` is scratch.
    pub fn hidden_score(
        &self,
        band: &CountLikelihood,
        kind: ScoreKind,
        chances: &mut Vec<f64>,
    ) -> (f64, f64) {
        self.list_chances(chances);
        let own = &chances[band.first..][..band.values.len()];
        let (total, mut first, mut second) = (dot(own, &band.values), 0.0, 0.0);
        if kind == ScoreKind::Linear {
            let (n, unit) = (
                f64::from(self.genes),
                (self.variance() * self.frequency * (1.0 - self.frequency)).sqrt().recip(),
            );
            for ((k, value), chance) in band.iter().zip(own) {
                let score = (k as f64 / n - self.frequency) * unit;
                (first, second) =
                    (first + value * chance * score, second + value * chance * score * score);
            }
        } else {
            let (mut fewer, mut start, mut low) =
                (chances[..band.first].iter().sum::<f64>(), band.first, None);
            let (widest, last) = (band.values.len().div_ceil(STRETCHES), band.first + own.len());
            while start < last {
                // Chances change fast near no copies, and near all.
                let room = 1 + start.min(self.genes as usize - start) / 4;
                let end = last.min(start + widest.min(room));
                let own = &chances[start..end];
                let (chance, mass) =
                    (own.iter().sum::<f64>(), dot(own, &band.values[start - band.first..]));
                // Working from the nearer tail keeps the digits of small chances.
                let edge = |fewer: f64, at: usize| {
                    let z = match fewer {
                        ..0.5 => -score_of(fewer),
                        ..0.999_999 => score_of(1.0 - fewer),
                        _ => score_of(chances[at..].iter().sum()),
                    };
                    (z, density(z))
                };
                low = (mass > 1e-5 * total).then(|| {
                    let (low, high) =
                        (low.unwrap_or_else(|| edge(fewer, start)), edge(fewer + chance, end));
                    let mean = ((low.1 - high.1) / chance).max(low.0).min(high.0);
                    let square = 1.0 + (low.0 * low.1 - high.0 * high.1) / chance;
                    (first, second) =
                        (first + mass * mean, second + mass * square.max(mean * mean));
                    high
                });
                (fewer, start) = (fewer + chance, end);
            }
        }
        let mean = first / total;
        (mean, (second / total - mean * mean).clamp(0.0, 0.999))
    }

    /// The chance of each count, none under a floor.
    fn list_chances(&self, chances: &mut Vec<f64>) {
        let mut weight = 1.0;
        chances.clear();
        for k in 0..=self.genes {
            if weight > 1e200 {
                chances.iter_mut().for_each(|chance| *chance /= weight);
                weight = 1.0;
            }
            chances.push(weight);
            weight *= self.step(k);
        }
        let scale = chances.iter().sum::<f64>().recip();
        chances.iter_mut().for_each(|chance| *chance = (*chance * scale).max(1e10 * LEAST_TAIL));
    }
}

/// Turns scores into counts, and keeps the chances of the last distribution for the next score.
#[derive(Clone, Default)]
pub struct Counter {
    marginal: Marginal,
    weights: Vec<f64>,
    total: f64,
}

impl Counter {
    /// The count whose stretch of the `marginal` holds the standard normal `score`.
    pub fn count(&mut self, marginal: Marginal, score: f64) -> u32 {
        let share = tail(-score);
        if marginal.genes > SUMMED_GENES {
            let (mut low, mut high) = (0, marginal.genes);
            while low < high {
                let middle = (low + high).div_ceil(2);
                (low, high) = if marginal.split(middle).0 < share {
                    (middle, high)
                } else {
                    (low, middle - 1)
                };
            }
            return low;
        }
        if marginal != self.marginal {
            self.weights.clear();
            self.weights.extend((0..=marginal.genes).map(|count| marginal.step(count)));
            let (mut weight, mut total) = (1.0, 0.0);
            for own in &mut self.weights {
                (*own, total, weight) = (weight, total + weight, weight * *own);
            }
            (self.marginal, self.total) = (marginal, total);
        }
        let mut left = share * self.total;
        let passed = self.weights.iter().take_while(|&weight| {
            left -= weight;
            left > 0.0
        });
        (passed.count() as u32).min(marginal.genes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::function::beta::ln_beta;
    use statrs::function::factorial::ln_binomial;

    fn marginals() -> impl Iterator<Item = Marginal> {
        let cases = [(0.5, 0.1), (0.02, 0.3), (0.2, 0.001), (0.4, 0.9)];
        [1, 2, 40, 256, 600]
            .into_iter()
            .flat_map(move |genes| cases.map(|(frequency, fst)| Marginal { genes, frequency, fst }))
    }

    fn chance(marginal: &Marginal, count: u32) -> f64 {
        let ((a, b), n, k) = (marginal.shapes(marginal.fst), marginal.genes, count);
        let ln_ways = ln_binomial(n.into(), k.into());
        (ln_ways + ln_beta(a + f64::from(k), b + f64::from(n - k)) - ln_beta(a, b)).exp()
    }

    #[test]
    fn scores_have_the_moments_of_a_standard_normal() {
        for marginal in marginals() {
            let (mut first, mut second) = (0.0, 0.0);
            for count in 0..=marginal.genes {
                let (mean, variance) = marginal.score(count);
                first += chance(&marginal, count) * mean;
                second += chance(&marginal, count) * (mean * mean + variance);
            }
            let slack = if marginal.genes > SUMMED_GENES { 0.02 } else { 2e-3 };
            assert!(first.abs() < slack && (second - 1.0).abs() < slack, "{marginal:?} {second}");
        }
    }

    #[test]
    fn scores_of_reads_have_the_moments_of_a_standard_normal() {
        let (mut band, depth) = (CountLikelihood::default(), 12);
        for (marginal, kind) in
            marginals().flat_map(|own| [(own, ScoreKind::Normal), (own, ScoreKind::Linear)])
        {
            let (pool, mut first, mut second) =
                (popdata::pool::Pool::new(marginal.genes as usize, 0.0), 0.0, 0.0);
            for reads in 0..=depth {
                let given = |count: u32| {
                    let p = f64::from(count) / f64::from(marginal.genes);
                    chance(&marginal, count) * p.powi(reads) * (1.0 - p).powi(depth - reads)
                };
                let chance = ln_binomial(depth as u64, reads as u64).exp()
                    * (0..=marginal.genes).map(given).sum::<f64>();
                pool.likelihood([reads.into(), (depth - reads).into()], &mut band);
                let (mean, variance) = marginal.hidden_score(&band, kind, &mut Vec::new());
                (first, second) =
                    (first + chance * mean, second + chance * (mean * mean + variance));
            }
            // A linear score's variance can pass its cap of 1.
            let least = if kind == ScoreKind::Linear { 0.7 } else { 0.98 };
            assert!(
                first.abs() < 0.01 && second > least && second < 1.02,
                "{marginal:?} {first} {second}"
            );
        }
    }

    #[test]
    fn a_score_leads_back_to_its_count() {
        let mut counter = Counter::default();
        for marginal in marginals() {
            for count in (0..=marginal.genes).filter(|&count| chance(&marginal, count) > 1e-8) {
                assert_eq!(counter.count(marginal, marginal.score(count).0), count, "{marginal:?}");
            }
        }
    }

    #[test]
    fn impossible_counts_have_finite_scores() {
        for genes in [256, 100_000_000] {
            let (mean, variance) = Marginal { genes, frequency: 1e-6, fst: 1e-3 }.score(genes);
            assert!(mean > 20.0 && mean < 40.0 && variance < 0.01, "{mean} {variance}");
        }
    }
}
