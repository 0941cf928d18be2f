//! From alleles' evidence to loci's probabilities.

use numeric::monitor::Monitor;
use numeric::scalar::ln_sum_exp;

use crate::constants::Constants;
use crate::error::Result;
use crate::evidence::{Evidence, Sides};
use crate::levels::levelled;
use crate::mixture::Mixture;
use crate::odds::{odds, p_values};
use crate::sample::MOST_ROUNDS;
use crate::spectrum::Spectrum;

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
    pub spectrum: Spectrum,
}

/// Explanations that compete for each allele. Each is fitted to what the others leave.
pub struct Rivals {
    /// The posterior odds of each explanation (the outer index) against neutrality.
    odds: Vec<Vec<f64>>,
}

impl Rivals {
    pub fn new(explanations: usize, alleles: usize) -> Self {
        Self { odds: vec![vec![0.0; alleles]; explanations] }
    }

    /// For each allele, the chance that it is neutral or else due to explanation `own`.
    pub fn open_to(&self, own: Option<usize>) -> Vec<f64> {
        let mut chances = vec![0.0; self.odds[0].len()];
        for odds in &self.odds {
            chances.iter_mut().zip(odds).for_each(|(sum, odds)| *sum += odds);
        }
        for (i, chance) in chances.iter_mut().enumerate() {
            *chance = (1.0 + own.map_or(0.0, |k| self.odds[k][i])) / (1.0 + *chance);
        }
        chances
    }

    /// What each allele counts for in fitting explanation `own`.
    pub fn weights(&self, own: usize, links: &[f64]) -> Vec<f64> {
        self.open_to(Some(own)).iter().zip(links).map(|(open, link)| open * link).collect()
    }

    pub fn update(&mut self, own: usize, mixture: &Mixture, evidence: &[Evidence]) {
        self.odds[own] = odds(mixture, evidence);
    }
}

/// The mixture of each explanation that has `evidence`, and what it says of each locus. `links` are the
/// alleles' shares, less for those that repeat others.
pub fn judge(
    tested: &Tested,
    links: &[f64],
    evidence: Vec<Vec<Evidence>>,
    sides: Sides,
    constants: &Constants,
    monitor: &Monitor,
) -> Result<Vec<(Mixture, Vec<Verdict>)>> {
    let evidence = &evidence
        .into_iter()
        .map(|own| levelled(own, &tested.spectrum, links, sides))
        .collect::<Vec<_>>();
    let mut rivals = Rivals::new(evidence.len(), tested.loci.len());
    let fit = |evidence: &Vec<Evidence>, weights: &[f64]| {
        Mixture::fit(evidence, &tested.spectrum, weights, sides, constants)
    };
    let mut mixtures: Vec<Mixture> =
        evidence.iter().map(|own| fit(own, links)).collect::<Result<_>>()?;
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
            .map(|(k, own)| fit(own, &rivals.weights(k, links)))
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
    let (judged, p) = (mixture.judge(evidence), p_values(mixture, evidence));
    let verdict = |locus: &[i32]| {
        let alleles = end..end + locus.len();
        end = alleles.end;
        if let (1, 1.0) = (locus.len(), tested.shares[alleles.start]) {
            let (best, (ln_prior, ln_factor)) = (alleles.start, judged[alleles.start]);
            let z = mixture.standardise(evidence[best].z);
            return Verdict { best, ln_odds: ln_prior + ln_factor, ln_factor, z, p: p[best] };
        }
        ln_priors.clear();
        ln_odds.clear();
        for i in alleles.clone() {
            let (ln_prior, ln_factor) = judged[i];
            ln_priors.push(tested.shares[i].ln() + ln_prior);
            ln_odds.push(tested.shares[i].ln() + ln_prior + ln_factor);
        }
        let best = alleles.start
            + (0..locus.len()).fold(0, |best, k| if ln_odds[k] > ln_odds[best] { k } else { best });
        // Sidak's correction for taking the best of several alleles.
        let p =
            -(locus.len() as f64 * (-alleles.map(|i| p[i]).fold(1.0, f64::min)).ln_1p()).exp_m1();
        let ln_total = ln_sum_exp(&ln_odds);
        Verdict {
            best,
            ln_odds: ln_total,
            ln_factor: ln_total - ln_sum_exp(&ln_priors),
            z: mixture.standardise(evidence[best].z),
            p,
        }
    };
    tested.loci.chunk_by(|a, b| a == b).map(verdict).collect()
}
