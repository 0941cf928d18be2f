//! What is set aside while the model is learned for a cline scan, and what is learned of the clines.

use numeric::linalg::dot;
use numeric::scalar::normalise;
use rayon::prelude::*;

use crate::blocks::{linked_blocks, Notable};
use crate::error::Result;
use crate::fit::damped::DampedIteration;
use crate::fit::initial::InitialFit;
use crate::fit::learn::Selection;
use crate::fit::neutral::{Neutral, Projections};
use crate::mixture::evidence::{Evidence, Sides};
use crate::mixture::model::Mixture;
use crate::mixture::responsibilities::Responsibilities;
use crate::regime::Rank;
use crate::scans::direction::{most_smoothing, whitened_response};
use crate::scans::misfit::learned_response;
use crate::scans::variable::Variable;
use crate::scores::set::{AlleleSet, BLOCK};

/// The blends of response that are compared (see [`crate::scans::direction`]), and the prior's centre.
const SMOOTHINGS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
const USUAL_SMOOTHING: f64 = 0.75;

/// There is a test for each shape of each variable, and all compete for the loci.
pub struct Clines<'a> {
    set: &'a AlleleSet<'a>,
    initial: &'a InitialFit,
    covariates: &'a [Vec<f64>],
    pub tests: Vec<Variable<'a>>,
    /// The variable of each test.
    owners: &'a [usize],
    /// Each variable's smoothing, and the test that it is learned from: the one that gains most.
    smoothings: Vec<(DampedIteration, usize)>,
    /// The smoothing that each test was last made with.
    pub tested: Vec<f64>,
    responsibilities: Responsibilities,
}

impl<'a> Clines<'a> {
    pub fn new(
        (set, initial): (&'a AlleleSet, &'a InitialFit),
        values: &[Vec<f64>],
        owners: &'a [usize],
        covariates: &'a [Vec<f64>],
    ) -> Result<Self> {
        let tests =
            values.iter().map(|own| Variable::new(set, own, covariates)).collect::<Result<_>>()?;
        let firsts = (0..owners.len()).filter(|&k| k == 0 || owners[k] != owners[k - 1]);
        let smoothings = firsts.map(|k| (DampedIteration::new(vec![USUAL_SMOOTHING]), k)).collect();
        let responsibilities = Responsibilities::new(owners.len(), set.alleles.len());
        Ok(Self {
            set,
            initial,
            covariates,
            tests,
            owners,
            smoothings,
            tested: vec![0.0; owners.len()],
            responsibilities,
        })
    }

    fn smoothing(&self, test: usize) -> f64 {
        self.smoothings[self.owners[test]].0.values[0]
    }

    /// The smoothings that a `test` is made with. The present one is the last.
    fn blends(&self, neutral: &Neutral, test: usize) -> Vec<f64> {
        let is_leader = self.smoothings[self.owners[test]].1 == test;
        let blends = SMOOTHINGS.into_iter().filter(|_| is_leader).chain([self.smoothing(test)]);
        // Individuals differ within their groups in ways that no shared drift follows, so their lasting
        // response is never much like the variable.
        let most = match self.set.regime.rank {
            Rank::Full => {
                most_smoothing(neutral.covariance(), &self.tests[test].values, &self.set.constants)
            }
            Rank::Low => 1.0,
        };
        blends.map(|share| share.min(most)).collect()
    }

    /// The response that the clear clines of a `test` share, where each linked block of them has one vote.
    fn shared_response(
        &self,
        (neutral, projections): (&Neutral, &Projections),
        test: usize,
        evidence: &[Evidence],
    ) -> Option<Vec<f64>> {
        let (AlleleSet { alleles, constants, .. }, covariance) = (self.set, neutral.covariance());
        let clear = |(i, chance): (usize, f64)| {
            let (rank, block) = (
                (alleles[i].place as f64, 0, evidence[i].z.abs()),
                &projections.completed[i / BLOCK],
            );
            let weight = alleles[i].share * (chance - constants.clear) / (1.0 - constants.clear);
            (Notable::new(rank, neutral.axes(), block, i % BLOCK), weight)
        };
        let (clines, weights): (Vec<_>, Vec<_>) =
            self.responsibilities.over(test, constants.clear).map(clear).unzip();
        let [tested, assumed] = [self.tested[test], covariance.fitted_smoothing(self.tested[test])]
            .map(|share| whitened_response(covariance, &self.tests[test].values, share));
        let (seeds, mut sizes) =
            (linked_blocks(&clines, &[tested], constants), vec![0.0; clines.len()]);
        seeds.iter().for_each(|&seed| sizes[seed] += 1.0);
        let votes = (0..clines.len())
            .map(|i| (clines[i].pattern(), weights[i] / sizes[seeds[i]], seeds[i]));
        learned_response(votes, &assumed, neutral.axes(), constants)
    }

    /// Moves a `variable`'s smoothing to its posterior mean, and says whether it has settled.
    fn learn_smoothing(&mut self, variable: usize, mixtures: &[Vec<Mixture>]) -> bool {
        let (constants, (smoothing, leader)) =
            (&self.set.constants, &mut self.smoothings[variable]);
        let ln_posterior = |(mixture, share): (&Mixture, f64)| {
            mixture.gain - constants.smoothing * (share - USUAL_SMOOTHING).powi(2)
        };
        let mut posterior: Vec<f64> =
            mixtures[*leader].iter().zip(SMOOTHINGS).map(ln_posterior).collect();
        normalise(&mut posterior);
        let (before, gain) =
            (*leader, |test: usize| mixtures[test].last().map_or(0.0, |own| own.gain));
        for test in (0..mixtures.len()).filter(|&test| self.owners[test] == variable) {
            // The margin keeps shapes that gain nothing from taking turns.
            *leader = if gain(test) > gain(*leader) + 2.0 { test } else { *leader };
        }
        smoothing.move_to(&[dot(&posterior, &SMOOTHINGS)]) < 2.0 * constants.tolerance
            && *leader == before
    }
}

impl Selection for Clines<'_> {
    fn directions(&self) -> Vec<Vec<f64>> {
        self.covariates.iter().chain(self.tests.iter().map(|own| &own.values)).cloned().collect()
    }

    fn weights(&self) -> Vec<f64> {
        self.initial.ld_weights.clone()
    }

    fn judge(&mut self, neutral: &Neutral, projections: &Projections) -> Result<(Vec<f64>, bool)> {
        let (AlleleSet { spectrum, constants, .. }, ld_weights) =
            (self.set, &self.initial.ld_weights);
        let (mut mixtures, mut present) = (Vec::new(), Vec::new());
        for (k, weights) in self.responsibilities.weights(ld_weights).iter().enumerate() {
            let blends = self.blends(neutral, k);
            // Blends that the limit makes alike are tested once.
            let mut distinct = blends.clone();
            distinct.sort_by(f64::total_cmp);
            distinct.dedup();
            let mut evidence = self.tests[k].test((neutral, projections), &distinct, ld_weights)?;
            let fit = |own: &Vec<_>| Mixture::fit(own, spectrum, weights, Sides::Both, constants);
            let fits: Vec<Mixture> = evidence.par_iter().map(fit).collect::<Result<_>>()?;
            let place = |share: &f64| distinct.partition_point(|own| own < share);
            self.tested[k] = blends[blends.len() - 1];
            let own = place(&self.tested[k]);
            self.responsibilities.update(k, &fits[own], &evidence[own]);
            mixtures.push(blends.iter().map(|share| fits[place(share)]).collect());
            present.push(evidence.swap_remove(own));
        }
        for (k, evidence) in present.iter().enumerate() {
            self.tests[k].response = self.shared_response((neutral, projections), k, evidence);
        }
        let variables = 0..self.smoothings.len();
        let unsettled = variables.filter(|&own| !self.learn_smoothing(own, &mixtures)).count();
        Ok((self.responsibilities.neutral(), unsettled == 0))
    }
}
