//! From alleles' evidence to loci's probabilities.

use numeric::monitor::Monitor;
use numeric::scalar::ln_sum_exp;

use crate::constants::Constants;
use crate::error::Result;
use crate::evidence::{Evidence, Sides};
use crate::levels::levelled;
use crate::marginal::tail;
use crate::mixture::Mixture;
use crate::sample::MOST_ROUNDS;

/// What a test says of a locus.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    /// The allele with the best odds, as its place among all that were tested.
    pub best: usize,
    /// The logs of the posterior odds and of the Bayes factor, both against neutrality.
    pub ln_odds: f64,
    pub ln_factor: f64,
    /// That allele's standard normal score.
    pub z: f64,
    pub p: f64,
}

/// The alleles that were tested, those of a locus side by side.
pub struct Tested {
    pub loci: Vec<i32>,
    pub shares: Vec<f64>,
    /// The shares, less for alleles that repeat others.
    pub links: Vec<f64>,
}

/// Explanations that compete for each allele. Each is fitted to what the others leave.
pub struct Rivals {
    /// The log posterior odds of each explanation (the outer index) against neutrality.
    ln_odds: Vec<Vec<f64>>,
}

impl Rivals {
    pub fn new(explanations: usize, alleles: usize) -> Self {
        Self { ln_odds: vec![vec![f64::NEG_INFINITY; alleles]; explanations] }
    }

    /// For each allele, the chance that it is neutral or else due to explanation `own`.
    pub fn open_to(&self, own: Option<usize>) -> Vec<f64> {
        let chance = |i: usize| {
            let odds = |k: usize| self.ln_odds[k][i].min(700.0).exp();
            (1.0 + own.map_or(0.0, odds)) / (1.0 + (0..self.ln_odds.len()).map(odds).sum::<f64>())
        };
        (0..self.ln_odds[0].len()).map(chance).collect()
    }

    /// What each allele counts for in fitting explanation `own`.
    pub fn weights(&self, own: usize, links: &[f64]) -> Vec<f64> {
        self.open_to(Some(own)).iter().zip(links).map(|(open, link)| open * link).collect()
    }

    pub fn update(&mut self, own: usize, mixture: &Mixture, evidence: &[Evidence]) {
        self.ln_odds[own] = evidence.iter().map(|own| mixture.posterior_ln_odds(own)).collect();
    }
}

/// The mixture of each explanation that has `evidence`, and what it says of each locus.
pub fn judge(
    tested: &Tested,
    evidence: Vec<Vec<Evidence>>,
    sides: Sides,
    constants: &Constants,
    monitor: &Monitor,
) -> Result<Vec<(Mixture, Vec<Verdict>)>> {
    let evidence = &evidence
        .into_iter()
        .map(|own| levelled(own, &tested.links, sides, constants))
        .collect::<Vec<_>>();
    let mut rivals = Rivals::new(evidence.len(), tested.loci.len());
    let fit = |evidence: &Vec<Evidence>, weights: &[f64]| {
        Mixture::fit(evidence, weights, sides, constants)
    };
    let mut mixtures: Vec<Mixture> =
        evidence.iter().map(|own| fit(own, &tested.links)).collect::<Result<_>>()?;
    // All start from their own fits, so that their order does not matter.
    for _ in 0..if evidence.len() > 1 { MOST_ROUNDS } else { 0 } {
        monitor.check()?;
        let before: Vec<_> = (0..evidence.len()).map(|k| rivals.open_to(Some(k))).collect();
        mixtures
            .iter()
            .zip(evidence)
            .enumerate()
            .for_each(|(k, (mixture, own))| rivals.update(k, mixture, own));
        let moved = |k: usize| {
            rivals.open_to(Some(k)).iter().zip(&before[k]).map(|(a, b)| (a - b).abs()).sum::<f64>()
        };
        let selected: f64 = rivals.open_to(None).iter().map(|neutral| 1.0 - neutral).sum();
        if (0..evidence.len()).all(|k| moved(k) < constants.tolerance * selected.max(10.0)) {
            break;
        }
        mixtures = evidence
            .iter()
            .enumerate()
            .map(|(k, own)| fit(own, &rivals.weights(k, &tested.links)))
            .collect::<Result<_>>()?;
    }
    Ok(mixtures
        .into_iter()
        .zip(evidence)
        .map(|(mixture, own)| (mixture, verdicts(tested, &mixture, own)))
        .collect())
}

/// A locus is selected if any of its alleles is, so their odds add up.
fn verdicts(tested: &Tested, mixture: &Mixture, evidence: &[Evidence]) -> Vec<Verdict> {
    let (mut end, mut ln_priors, mut ln_odds) = (0, Vec::new(), Vec::new());
    let verdict = |locus: &[i32]| {
        let alleles = end..end + locus.len();
        end = alleles.end;
        ln_priors.clear();
        ln_odds.clear();
        for i in alleles.clone() {
            let (ln_prior, ln_factor) = mixture.judge(&evidence[i]);
            ln_priors.push(tested.shares[i].ln() + ln_prior);
            ln_odds.push(tested.shares[i].ln() + ln_prior + ln_factor);
        }
        let best = alleles.start
            + (0..locus.len()).fold(0, |best, k| if ln_odds[k] > ln_odds[best] { k } else { best });
        let p = |i: usize| match (mixture.sides, mixture.standardise(evidence[i].z)) {
            (Sides::Both, z) => 2.0 * tail(z.abs()),
            (Sides::Upper, z) => tail(z),
        };
        // Sidak's correction for taking the best of several alleles.
        let p = -(locus.len() as f64 * (-alleles.map(p).fold(1.0, f64::min)).ln_1p()).exp_m1();
        let ln_total = ln_sum_exp(&ln_odds);
        Verdict {
            best,
            ln_odds: ln_total,
            ln_factor: ln_total - ln_sum_exp(&ln_priors),
            z: mixture.standardise(evidence[best].z),
            p: p.max(f64::MIN_POSITIVE),
        }
    };
    tested.loci.chunk_by(|a, b| a == b).map(verdict).collect()
}
