//! The test for clines along some variables.

use numeric::lanes::LaneMatrix;
use numeric::linalg::{orthonormal, DVector};
use serde::{Deserialize, Serialize};

use crate::covariance::precision::{Completed, LEAST_INFORMATION};
use crate::error::Result;
use crate::fit::initial::InitialFit;
use crate::fit::learn::{learn, Learned};
use crate::fit::neutral::{Neutral, Projection, Projector};
use crate::linkage::LdThreshold;
use crate::mixture::evidence::{Evidence, Sides};
use crate::regime::Regime;
use crate::scans::cline_selection::Clines;
use crate::scans::direction::{whitened_response, Direction};
use crate::scans::scan::{Scan, Score, Scorer};
use crate::scans::slope::{self, Slopes};
use crate::scores::block::ScoreBlock;
use crate::scores::set::AlleleSet;

/// Tests that compete for the loci: one for each shape of each variable.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ClineScan {
    /// Each test's value in each population, free of the covariates.
    variables: Vec<Vec<f64>>,
    /// The variable of each test, counting up from 0.
    owners: Vec<usize>,
    covariates: Vec<Vec<f64>>,
    /// What is learned of each test.
    pub smoothings: Vec<f64>,
    learned: Vec<Option<Vec<f64>>>,
}

impl ClineScan {
    pub fn new(variables: Vec<Vec<f64>>, owners: Vec<usize>, covariates: Vec<Vec<f64>>) -> Self {
        Self { variables, owners, covariates, ..Self::default() }
    }
}

impl Scan for ClineScan {
    fn sides(&self) -> Sides {
        Sides::Both
    }

    fn learn(&mut self, set: &AlleleSet, initial: &InitialFit) -> Result<Learned> {
        let mut clines =
            Clines::new((set, initial), &self.variables, &self.owners, &self.covariates)?;
        let learned = learn(set, initial, &mut clines)?;
        self.smoothings = clines.tested;
        self.learned = clines.tests.into_iter().map(|test| test.response).collect();
        Ok(learned)
    }

    fn responses(&self, neutral: &Neutral) -> Vec<DVector<f64>> {
        let tests = self.variables.iter().zip(&self.smoothings);
        tests
            .map(|(values, &share)| whitened_response(neutral.covariance(), values, share))
            .collect()
    }

    fn scorer<'a>(&'a self, neutral: &'a Neutral, regime: Regime) -> Box<dyn Scorer + 'a> {
        let prepare = |(k, values): (usize, &'a Vec<f64>)| {
            let response = (&self.smoothings[k..=k], self.learned[k].as_deref());
            let direction = Direction::new((neutral, regime), values, &self.covariates, response);
            (&values[..], direction, Slopes::new(neutral, values))
        };
        Box::new(ClineScorer {
            neutral,
            projector: neutral.projector(),
            variables: self.variables.iter().enumerate().map(prepare).collect(),
            tested: orthonormal(self.responses(neutral).into_iter(), neutral.axes().count()),
        })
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
