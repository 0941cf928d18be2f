//! The test for clines along some variables.

use numeric::lanes::{LaneMatrix, Line};
use numeric::linalg::{dot, orthonormal, DVector};
use numeric::scalar::normalise;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::covariance::precision::{Completed, LEAST_INFORMATION};
use crate::error::Result;
use crate::fit::damped::DampedIteration;
use crate::fit::initial::InitialFit;
use crate::fit::learn::{learn, Learned, Selection};
use crate::fit::neutral::{Neutral, Projection, Projections, Projector};
use crate::linkage::LdThreshold;
use crate::mixture::evidence::{Evidence, Sides};
use crate::mixture::genomic_control::genomic_control;
use crate::mixture::model::Mixture;
use crate::mixture::responsibilities::Responsibilities;
use crate::regime::Regime;
use crate::scans::direction::{whitened_response, Direction};
use crate::scans::scan::{Scan, Score, Scorer};
use crate::scans::slope::{self, Slopes};
use crate::scores::block::ScoreBlock;
use crate::scores::set::AlleleSet;

/// The blends of response that are compared (see [`crate::scans::direction`]), and the prior's centre.
const SMOOTHINGS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
const USUAL_SMOOTHING: f64 = 0.75;

/// Variables that compete for the loci. Each has a value a population, free of the covariates.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ClineScan {
    variables: Vec<Vec<f64>>,
    covariates: Vec<Vec<f64>>,
    pub smoothings: Vec<f64>,
}

impl ClineScan {
    pub fn new(variables: Vec<Vec<f64>>, covariates: Vec<Vec<f64>>) -> Self {
        Self { smoothings: vec![USUAL_SMOOTHING; variables.len()], variables, covariates }
    }
}

impl Scan for ClineScan {
    fn sides(&self) -> Sides {
        Sides::Both
    }

    fn learn(&mut self, set: &AlleleSet, initial: &InitialFit) -> Result<Learned> {
        let variable = |values: &Vec<f64>| Variable::new(set, values, &self.covariates);
        let mut clines = Clines {
            set,
            initial,
            covariates: &self.covariates,
            variables: self.variables.iter().map(variable).collect::<Result<_>>()?,
            smoothings: self
                .smoothings
                .iter()
                .map(|&own| DampedIteration::new(vec![own]))
                .collect(),
            responsibilities: Responsibilities::new(self.variables.len(), set.alleles.len()),
        };
        let learned = learn(set, initial, &mut clines)?;
        self.smoothings = clines.smoothings.iter().map(|own| own.values[0]).collect();
        Ok(learned)
    }

    fn scorer<'a>(&'a self, neutral: &'a Neutral, regime: Regime) -> Box<dyn Scorer + 'a> {
        let variables = || self.variables.iter().zip(&self.smoothings);
        let prepare = |(values, &share): (&'a Vec<f64>, &f64)| {
            let direction = Direction::new((neutral, regime), values, &self.covariates, &[share]);
            (&values[..], direction, Slopes::new(neutral, values))
        };
        let responses = variables()
            .map(|(values, &share)| whitened_response(neutral.covariance(), values, share));
        Box::new(ClineScorer {
            neutral,
            projector: neutral.projector(),
            variables: variables().map(prepare).collect(),
            tested: orthonormal(responses, neutral.axes().count()),
        })
    }
}

/// A variable, as it is tested on one set of alleles in round after round.
pub struct Variable<'a> {
    set: &'a AlleleSet<'a>,
    values: Vec<f64>,
    covariates: &'a [Vec<f64>],
    /// The covariance of each allele's frequencies with the values, a block after another.
    covariances: Vec<Vec<Line>>,
}

impl<'a> Variable<'a> {
    pub fn new(set: &'a AlleleSet, values: &[f64], covariates: &'a [Vec<f64>]) -> Result<Self> {
        let covariances = set.each_block(|block| slope::covariances(values, &set.blocks[block]))?;
        Ok(Self { set, values: values.to_vec(), covariates, covariances })
    }

    /// Each allele's evidence under each of the `smoothings`.
    pub fn test(
        &self,
        (neutral, projections): (&Neutral, &Projections),
        smoothings: &[f64],
        ld_weights: &[f64],
    ) -> Result<Vec<Vec<Evidence>>> {
        let (set, mut all) = (self.set, Vec::new());
        let fitted = |share: &f64| neutral.covariance().fitted_smoothing(*share);
        for smoothings in smoothings.chunk_by(|a, b| fitted(a) == fitted(b)) {
            let direction =
                Direction::new((neutral, set.regime), &self.values, self.covariates, smoothings);
            let blocks = set.each_block(|k| {
                direction
                    .test(neutral, (&set.blocks[k], &self.covariances[k]), projections.block(k))
                    .0
            })?;
            all.extend((0..smoothings.len()).map(|k| {
                let evidence =
                    blocks.iter().map(|block| &block[k][..]).collect::<Vec<_>>().concat();
                genomic_control(evidence, &set.spectrum, ld_weights, Sides::Both)
            }));
        }
        Ok(all)
    }
}

/// The loci that follow the variables, and each variable's smoothing.
struct Clines<'a> {
    set: &'a AlleleSet<'a>,
    initial: &'a InitialFit,
    covariates: &'a [Vec<f64>],
    variables: Vec<Variable<'a>>,
    smoothings: Vec<DampedIteration>,
    responsibilities: Responsibilities,
}

impl Selection for Clines<'_> {
    fn directions(&self) -> Vec<Vec<f64>> {
        self.covariates
            .iter()
            .chain(self.variables.iter().map(|own| &own.values))
            .cloned()
            .collect()
    }

    fn weights(&self) -> Vec<f64> {
        self.initial.weights.clone()
    }

    fn judge(&mut self, neutral: &Neutral, projections: &Projections) -> Result<(Vec<f64>, bool)> {
        let (AlleleSet { spectrum, constants, .. }, ld_weights) =
            (self.set, &self.initial.ld_weights);
        let weights = self.responsibilities.weights(ld_weights);
        let mut settled = true;
        for (k, variable) in self.variables.iter().enumerate() {
            let (mut blends, present) = (SMOOTHINGS.to_vec(), self.smoothings[k].values[0]);
            let own = blends.iter().position(|&share| share == present).unwrap_or_else(|| {
                blends.push(present);
                SMOOTHINGS.len()
            });
            let evidence = variable.test((neutral, projections), &blends, ld_weights)?;
            let fit =
                |own: &Vec<_>| Mixture::fit(own, spectrum, &weights[k], Sides::Both, constants);
            let mixtures: Vec<Mixture> = evidence.par_iter().map(fit).collect::<Result<_>>()?;
            self.responsibilities.update(k, &mixtures[own], &evidence[own]);
            let ln_posterior = |(mixture, share): (&Mixture, f64)| {
                mixture.gain - constants.smoothing * (share - USUAL_SMOOTHING).powi(2)
            };
            let mut posterior: Vec<f64> =
                mixtures.iter().zip(SMOOTHINGS).map(ln_posterior).collect();
            normalise(&mut posterior);
            settled &= self.smoothings[k].move_to(&[dot(&posterior, &SMOOTHINGS)])
                < 2.0 * constants.tolerance;
        }
        Ok((self.responsibilities.neutral(), settled))
    }
}

struct ClineScorer<'a> {
    neutral: &'a Neutral,
    projector: Projector,
    variables: Vec<(&'a [f64], Direction, Slopes<'a>)>,
    /// What the responses span, on the whitened axes.
    tested: Vec<DVector<f64>>,
}

impl Scorer for ClineScorer<'_> {
    fn score(&self, block: &ScoreBlock, completed: Completed) -> (Vec<Vec<Score>>, LaneMatrix) {
        let score = |(&evidence, (slope, slope_se)): (&Evidence, (f64, f64))| {
            let silent = Evidence { z: 0.0, information: LEAST_INFORMATION, ..evidence };
            Score { evidence: if slope.is_nan() { silent } else { evidence }, slope, slope_se }
        };
        let ln_likelihood = &self.projector.ln_likelihood(&completed);
        let scores = self.variables.iter().map(|(values, direction, slopes)| {
            let (covariances, projection) = (
                slope::covariances(values, block),
                Projection { completed: &completed, ln_likelihood },
            );
            let (evidence, scales) =
                direction.test(self.neutral, (block, &covariances), projection);
            evidence[0].iter().zip(slopes.of(block, &scales)).map(score).collect()
        });
        (scores.collect(), self.neutral.axes().patterns(completed.axes, &self.tested))
    }

    fn linkage(&self) -> (usize, LdThreshold) {
        (self.neutral.axes().count() - self.tested.len(), LdThreshold::Tight)
    }
}
