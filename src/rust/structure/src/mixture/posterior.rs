//! From alleles' evidence to loci's probabilities.

use numeric::monitor::Monitor;
use numeric::scalar::ln_sum_exp;

use crate::constants::{Constants, MOST_ROUNDS};
use crate::error::Result;
use crate::mixture::evidence::{Evidence, Sides};
use crate::mixture::genomic_control::genomic_control;
use crate::mixture::model::Mixture;
use crate::mixture::odds::{self, p_values};
use crate::mixture::responsibilities::Responsibilities;
use crate::scores::spectrum::Spectrum;

/// What a test says of a locus.
#[derive(Clone, Copy, Debug)]
pub struct LocusPosterior {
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

/// The mixture of each explanation that has `evidence`, and what it says of each locus. `ld_weights` are the
/// alleles' shares, less for those that repeat others.
pub fn judge(
    tested: &Tested,
    ld_weights: &[f64],
    evidence: Vec<Vec<Evidence>>,
    sides: Sides,
    constants: &Constants,
    monitor: &Monitor,
) -> Result<Vec<(Mixture, Vec<LocusPosterior>)>> {
    let evidence = &evidence
        .into_iter()
        .map(|own| genomic_control(own, &tested.spectrum, ld_weights, sides))
        .collect::<Vec<_>>();
    let mut responsibilities = Responsibilities::new(evidence.len(), tested.loci.len());
    let fit = |evidence: &Vec<Evidence>, weights: &[f64]| {
        Mixture::fit(evidence, &tested.spectrum, weights, sides, constants)
    };
    let mut mixtures: Vec<Mixture> =
        evidence.iter().map(|own| fit(own, ld_weights)).collect::<Result<_>>()?;
    // All start from their own fits, so that their order does not matter.
    for _ in 0..if evidence.len() > 1 { MOST_ROUNDS } else { 0 } {
        monitor.check()?;
        let before = responsibilities.open();
        for (k, (mixture, own)) in mixtures.iter().zip(evidence).enumerate() {
            responsibilities.update(k, mixture, own);
        }
        let selected: f64 = responsibilities.neutral().iter().map(|neutral| 1.0 - neutral).sum();
        let is_settled = |(now, before): (&Vec<f64>, &Vec<f64>)| {
            let moved: f64 = now.iter().zip(before).map(|(a, b)| (a - b).abs()).sum();
            moved < constants.tolerance * selected.max(10.0)
        };
        if responsibilities.open().iter().zip(&before).all(is_settled) {
            break;
        }
        let explanations = evidence.iter().zip(responsibilities.weights(ld_weights));
        mixtures = explanations.map(|(own, weights)| fit(own, &weights)).collect::<Result<_>>()?;
    }
    Ok(mixtures
        .into_iter()
        .zip(evidence)
        .map(|(mixture, own)| (mixture, posteriors(tested, &mixture, own)))
        .collect())
}

/// A locus is selected if any of its alleles is, so their odds add up.
fn posteriors(tested: &Tested, mixture: &Mixture, evidence: &[Evidence]) -> Vec<LocusPosterior> {
    let (mut end, mut ln_priors, mut ln_odds) = (0, Vec::new(), Vec::new());
    let (judged, p) = (odds::judge(mixture, evidence), p_values(mixture, evidence));
    let posterior = |locus: &[i32]| {
        let alleles = end..end + locus.len();
        end = alleles.end;
        if let (1, 1.0) = (locus.len(), tested.shares[alleles.start]) {
            let (best, (ln_prior, ln_factor)) = (alleles.start, judged[alleles.start]);
            let z = mixture.standardise(evidence[best].z);
            return LocusPosterior {
                best,
                ln_odds: ln_prior + ln_factor,
                ln_factor,
                z,
                p: p[best],
            };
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
        LocusPosterior {
            best,
            ln_odds: ln_total,
            ln_factor: ln_total - ln_sum_exp(&ln_priors),
            z: mixture.standardise(evidence[best].z),
            p,
        }
    };
    tested.loci.chunk_by(|a, b| a == b).map(posterior).collect()
}
