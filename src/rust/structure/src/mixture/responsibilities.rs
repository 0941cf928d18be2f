//! The share of each allele that each of several explanations takes.

use crate::mixture::evidence::Evidence;
use crate::mixture::model::Mixture;
use crate::mixture::odds::odds;

/// Explanations that compete for each allele. Each is fitted to what the others leave.
pub struct Responsibilities {
    /// The posterior odds of each explanation (the outer index) against neutrality.
    odds: Vec<Vec<f64>>,
}

impl Responsibilities {
    pub fn new(explanations: usize, alleles: usize) -> Self {
        Self { odds: vec![vec![0.0; alleles]; explanations] }
    }

    /// For each allele, the chance that it is neutral.
    pub fn neutral(&self) -> Vec<f64> {
        let mut totals = vec![1.0; self.odds[0].len()];
        for odds in &self.odds {
            totals.iter_mut().zip(odds).for_each(|(total, odds)| *total += odds);
        }
        totals.into_iter().map(f64::recip).collect()
    }

    /// The alleles whose chance of being due to explanation `own` is over `least`, and that chance.
    pub fn over(&self, own: usize, least: f64) -> impl Iterator<Item = (usize, f64)> + '_ {
        let chance = move |(i, odds): (usize, &f64)| {
            (i, odds / (1.0 + self.odds.iter().map(|odds| odds[i]).sum::<f64>()))
        };
        let likely = self.odds[own].iter().enumerate().filter(move |own| *own.1 > least);
        likely.map(chance).filter(move |own| own.1 > least)
    }

    /// For each explanation, the chance that each allele is neutral or else due to it.
    pub fn open(&self) -> Vec<Vec<f64>> {
        let neutral = self.neutral();
        let open =
            |odds: &Vec<f64>| odds.iter().zip(&neutral).map(|(a, b)| (1.0 + a) * b).collect();
        self.odds.iter().map(open).collect()
    }

    /// What each allele counts for in fitting each explanation.
    pub fn weights(&self, ld_weights: &[f64]) -> Vec<Vec<f64>> {
        let weigh = |open: Vec<f64>| open.iter().zip(ld_weights).map(|(a, b)| a * b).collect();
        self.open().into_iter().map(weigh).collect()
    }

    pub fn update(&mut self, own: usize, mixture: &Mixture, evidence: &[Evidence]) {
        self.odds[own] = odds(mixture, evidence);
    }
}
