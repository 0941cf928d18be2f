//! A count's place in its neutral distribution, on the standard normal's scale.
//!
//! That distribution is the F model's beta-binomial. A count stands for a stretch of the normal
//! scale, which is wide if many samples would give the same count. So an absent allele says little,
//! and a rare one is no more surprising in one population than drift makes it.

use statrs::function::beta::beta_reg;
use statrs::function::erf::{erfc, erfc_inv};

/// Larger samples take a beta distribution with the same variance, in place of a sum over counts.
const SUMMED_GENES: u32 = 256;
/// Tail probabilities stop here, at a score of 37.
const LEAST_TAIL: f64 = 1e-300;

/// The chance that a standard normal exceeds `z`.
pub fn tail(z: f64) -> f64 {
    0.5 * erfc(z * std::f64::consts::FRAC_1_SQRT_2)
}

/// The score that a standard normal exceeds with chance `tail`.
pub fn score_of(tail: f64) -> f64 {
    std::f64::consts::SQRT_2 * erfc_inv(2.0 * tail.clamp(LEAST_TAIL, 1.0 - 1e-16))
}

fn density(z: f64) -> f64 {
    (-0.5 * z * z).exp() * 0.398_942_280_401_432_7
}

/// The count of an allele with mean `frequency`, at most 1/2, among `genes` drawn after drift.
#[derive(Clone, Copy, Debug)]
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
        let ((a, b), n) = (self.shapes(self.fst), f64::from(self.genes));
        (0..=self.genes).scan(1.0, move |weight, k| {
            let (now, k) = (*weight, f64::from(k));
            *weight *= (n - k) * (k + a) / ((k + 1.0) * (n - k - 1.0 + b));
            Some(now)
        })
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

    /// The count whose stretch holds the standard normal `score`.
    pub fn count(&self, score: f64) -> u32 {
        let share = tail(-score);
        if self.genes > SUMMED_GENES {
            let (mut low, mut high) = (0, self.genes);
            while low < high {
                let middle = (low + high).div_ceil(2);
                (low, high) =
                    if self.split(middle).0 < share { (middle, high) } else { (low, middle - 1) };
            }
            return low;
        }
        let mut left = share * self.weights().sum::<f64>();
        let passed = self.weights().take_while(|weight| {
            left -= weight;
            left > 0.0
        });
        (passed.count() as u32).min(self.genes)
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
    fn a_score_leads_back_to_its_count() {
        for marginal in marginals() {
            for count in (0..=marginal.genes).filter(|&count| chance(&marginal, count) > 1e-8) {
                assert_eq!(marginal.count(marginal.score(count).0), count, "{marginal:?}");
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
