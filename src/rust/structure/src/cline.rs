//! The test for clines: learning what is neutral given some variables, then scoring every locus.

use numeric::linalg::{dot, DVector};
use rayon::prelude::*;

use crate::cells::Cells;
use crate::constants::Constants;
use crate::direction::{orthonormal, whitened_response, Direction};
use crate::error::Result;
use crate::evidence::{Evidence, Sides};
use crate::lanes::{Line, Table};
use crate::levels::levelled;
use crate::linkage::Copies;
use crate::mixture::Mixture;
use crate::neutral::{normalise, Neutral, Seen, Viewer};
use crate::precision::LEAST_KNOWN;
use crate::sample::{Learned, Sample, Survey};
use crate::settling::Settling;
use crate::slope::{self, Slopes};
use crate::verdict::Rivals;

/// The blends of response that are compared (see [`crate::direction`]).
const SMOOTHINGS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

/// Variables that compete for the loci. Each has a value a population, free of the covariates.
#[derive(Clone, Debug)]
pub struct Design {
    pub variables: Vec<Vec<f64>>,
    pub covariates: Vec<Vec<f64>>,
}

/// The covariance of each allele's frequencies with `values`, a block after another.
pub(crate) fn covariances(sample: &Sample, values: &[f64]) -> Result<Vec<Vec<Line>>> {
    sample.each_block(|block| slope::covariances(values, &sample.blocks[block]))
}

/// Each allele's evidence under each blend of a `direction`.
pub(crate) fn test(
    sample: &Sample,
    neutral: &Neutral,
    seen: &[Seen],
    (direction, covariances, links): (&Direction, &[Vec<Line>], &[f64]),
) -> Result<Vec<Vec<Evidence>>> {
    let blocks = sample.each_block(|block| {
        direction.test(neutral, (&sample.blocks[block], &covariances[block]), &seen[block]).0
    })?;
    Ok((0..blocks[0].len())
        .map(|k| blocks.iter().map(|block| &block[k][..]).collect::<Vec<_>>().concat())
        .map(|evidence| levelled(evidence, &sample.spectrum, links, Sides::Both))
        .collect())
}

/// The neutral model without the loci that follow the variables, and each variable's smoothing.
pub fn learn(sample: &Sample, survey: &Survey, design: &Design) -> Result<(Learned, Vec<f64>)> {
    let constants = &sample.constants;
    let mut smoothings: Vec<_> =
        design.variables.iter().map(|_| Settling::new(vec![0.75])).collect();
    let covariances: Vec<_> =
        design.variables.iter().map(|values| covariances(sample, values)).collect::<Result<_>>()?;
    let mut rivals = Rivals::new(design.variables.len(), sample.alleles.len());
    let learned = sample.learn(
        survey,
        &[&design.covariates[..], &design.variables].concat(),
        |neutral, seen| {
            let weights: Vec<_> =
                (0..smoothings.len()).map(|k| rivals.weights(k, &survey.links)).collect();
            let mut settled = true;
            for (k, values) in design.variables.iter().enumerate() {
                let (mut blends, present) = (SMOOTHINGS.to_vec(), smoothings[k].values[0]);
                let own = blends.iter().position(|&share| share == present).unwrap_or_else(|| {
                    blends.push(present);
                    SMOOTHINGS.len()
                });
                let of = |blends: &[f64]| {
                    let direction =
                        Direction::new((neutral, constants), values, &design.covariates, blends);
                    test(sample, neutral, seen, (&direction, &covariances[k], &survey.links))
                };
                let evidence = match neutral.basis.is_narrow() {
                    true => blends.chunks(1).map(of).collect::<Result<Vec<_>>>()?.concat(),
                    false => of(&blends)?,
                };
                let fit = |evidence: &Vec<Evidence>| {
                    Mixture::fit(evidence, &sample.spectrum, &weights[k], Sides::Both, constants)
                };
                let mixtures: Vec<Mixture> = evidence.par_iter().map(fit).collect::<Result<_>>()?;
                rivals.update(k, &mixtures[own], &evidence[own]);
                let ln_posterior = |(mixture, share): (&Mixture, f64)| {
                    mixture.gain - constants.smoothing * (share - 0.75).powi(2)
                };
                let mut posterior: Vec<f64> =
                    mixtures.iter().zip(SMOOTHINGS).map(ln_posterior).collect();
                normalise(&mut posterior);
                settled &= smoothings[k].move_to(&[dot(&posterior, &SMOOTHINGS)])
                    < 2.0 * constants.tolerance;
            }
            Ok((rivals.open_to(None), settled))
        },
    )?;
    Ok((learned, smoothings.iter().map(|share| share.values[0]).collect()))
}

/// What one allele says of one variable.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    pub evidence: Evidence,
    /// The weighted regression of its frequency on the variable, and the standard deviation that
    /// drift and sampling give that. NaN if the populations with data all have one value.
    pub slope: f64,
    pub slope_se: f64,
}

/// One variable's, for some alleles.
pub type Scores = Vec<Score>;

/// The tests of a design's variables under the model that was learned for it.
pub struct Scorer<'a> {
    neutral: &'a Neutral,
    viewer: Viewer<'a>,
    variables: Vec<(&'a [f64], Direction, Slopes<'a>)>,
    /// What the responses span, on the whitened axes.
    tested: Vec<DVector<f64>>,
}

impl<'a> Scorer<'a> {
    pub fn new(
        neutral: &'a Neutral,
        design: &'a Design,
        smoothings: &[f64],
        constants: &Constants,
    ) -> Self {
        let (basis, variables) = (&neutral.basis, || design.variables.iter().zip(smoothings));
        let prepare = |(values, &share): (&'a Vec<f64>, &f64)| {
            let direction =
                Direction::new((neutral, constants), values, &design.covariates, &[share]);
            (&values[..], direction, Slopes::new(neutral, values))
        };
        let responses = variables().map(|(values, &share)| whitened_response(basis, values, share));
        Self {
            neutral,
            viewer: neutral.viewer(),
            variables: variables().map(prepare).collect(),
            tested: orthonormal(responses, basis.axes()),
        }
    }

    /// Each variable's scores of one block of alleles, and their patterns.
    fn score(&self, cells: &Cells) -> (Vec<Vec<Score>>, Table) {
        let score = |(&evidence, (slope, slope_se)): (&Evidence, (f64, f64))| match slope.is_nan() {
            true => Score {
                evidence: Evidence { z: 0.0, known: LEAST_KNOWN, ..evidence },
                slope,
                slope_se,
            },
            false => Score { evidence, slope, slope_se },
        };
        let seen = self.viewer.see(cells);
        let scores = self.variables.iter().map(|(values, direction, slopes)| {
            let covariances = slope::covariances(values, cells);
            let (evidence, scales) = direction.test(self.neutral, (cells, &covariances), &seen);
            evidence[0].iter().zip(slopes.of(cells, &scales)).map(score).collect()
        });
        (scores.collect(), self.neutral.basis.patterns(seen.rotated.axes, &self.tested))
    }
}

/// Each variable's scores of the alleles of `sample`, and what each allele counts for under each model.
pub fn score(sample: &Sample, scorers: &[Scorer]) -> Result<(Vec<Scores>, Vec<Vec<f64>>)> {
    let (mut scores, mut links) = (Vec::new(), Vec::new());
    // Models take a block in turn while it is in the cache: as many as have an axis a population in all.
    let basis = &scorers[0].neutral.basis;
    for scorers in scorers.chunks(basis.noise.len() / basis.axes()) {
        let mut blocks = sample.each_block(|block| {
            scorers
                .iter()
                .map(|own| own.score(&sample.blocks[block]))
                .collect::<Vec<_>>()
                .into_iter()
        })?;
        for Scorer { neutral, variables, tested, .. } in scorers {
            let (own, patterns): (Vec<_>, Vec<_>) =
                blocks.iter_mut().filter_map(Iterator::next).unzip();
            let joined =
                |k: usize| own.iter().map(|block| &block[k][..]).collect::<Vec<_>>().concat();
            scores.extend((0..variables.len()).map(joined));
            links.push(sample.links_of(
                &patterns,
                neutral.basis.axes() - tested.len(),
                Copies::Tight,
            ));
        }
    }
    Ok((scores, links))
}
