//! A pool of genes, from which reads are drawn with replacement and sometimes misread.

use crate::count_likelihood::{CountLikelihood, DEPTH};

#[derive(Clone, Debug)]
pub struct Pool {
    pub genes: usize,
    error_rate: f64,
    /// The log of the chance that a read shows an allele, for each number of its copies.
    ln_chances: Vec<f64>,
}

impl Pool {
    /// `genes` is at least 1, and `error_rate` from 0 to under 1/2.
    pub fn new(genes: usize, error_rate: f64) -> Self {
        let chance = |k: usize| error_rate + (1.0 - 2.0 * error_rate) * k as f64 / genes as f64;
        let ln_chances = (0..=genes).map(|k| chance(k).max(1e-300).ln()).collect();
        Self { genes, error_rate, ln_chances }
    }

    fn frequency(&self, [first, second]: [f64; 2]) -> f64 {
        let share = first / (first + second).max(1e-300);
        ((share - self.error_rate) / (1.0 - 2.0 * self.error_rate)).clamp(0.0, 1.0)
    }

    /// Fills `likelihood` from the `reads` of each allele, which need not be whole.
    pub fn likelihood(&self, reads: [f64; 2], likelihood: &mut CountLikelihood) {
        likelihood.clear();
        if reads == [0.0; 2] {
            return;
        }
        let (n, ln) = (self.genes, &self.ln_chances);
        let value = |k: usize| reads[0] * ln[k] + reads[1] * ln[n - k];
        // The log-likelihood is concave, so it falls on either side of its peak.
        let below = ((self.frequency(reads) * n as f64) as usize).min(n - 1);
        let best = below + usize::from(value(below + 1) > value(below));
        let peak = value(best);
        let counts = |k: &usize| value(*k) >= peak - DEPTH;
        let first = (0..best).rev().take_while(counts).last().unwrap_or(best);
        (likelihood.genes, likelihood.first) = (n, first);
        likelihood.values.clear();
        likelihood.values.extend((first..=n).take_while(counts).map(|k| (value(k) - peak).exp()));
    }

    /// The genes of each allele that, counted directly, would give a frequency the same variance.
    pub fn equivalent_counts(&self, reads: [f64; 2]) -> [f64; 2] {
        let (n, depth) = (self.genes as f64, reads[0] + reads[1]);
        let (genes, frequency) = (n * depth / (n + depth - 1.0).max(1.0), self.frequency(reads));
        [genes * frequency, genes * (1.0 - frequency)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_likely_count_is_kept() {
        let mut likelihood = CountLikelihood::default();
        for (genes, error) in [(1, 0.01), (10, 0.0), (40, 0.001), (400, 0.02)] {
            for (a, b) in [(1, 0), (0, 30), (1, 199), (12, 13), (250, 50)] {
                Pool::new(genes, error).likelihood([a.into(), b.into()], &mut likelihood);
                let plain = |k: usize| {
                    let p = k as f64 / genes as f64;
                    let seen = p * (1.0 - error) + (1.0 - p) * error;
                    seen.powi(a) * (1.0 - seen).powi(b)
                };
                let best = (0..=genes).map(plain).fold(0.0, f64::max);
                for k in 0..=genes {
                    let got = likelihood.iter().find(|own| own.0 == k).map_or(0.0, |own| own.1);
                    assert!((got - plain(k) / best).abs() < 1e-6, "{genes} {a} {b} {k}");
                }
            }
        }
    }
}
