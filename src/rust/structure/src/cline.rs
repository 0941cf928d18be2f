//! The test for clines: learning what is neutral given some variables, then scoring every locus.

use numeric::linalg::{dot, DVector};
use rayon::prelude::*;

use crate::basis::Basis;
use crate::cells::{column, Cells};
use crate::direction::{orthonormal, regress, whitened_response, Direction};
use crate::error::Result;
use crate::evidence::{Evidence, Sides};
use crate::levels::levelled;
use crate::linkage::Copies;
use crate::mixture::Mixture;
use crate::neutral::{normalise, Neutral, Seen};
use crate::precision::LEAST_KNOWN;
use crate::sample::{Learned, Sample, Survey};
use crate::settling::Settling;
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
pub(crate) fn covariances(sample: &Sample, values: &[f64]) -> Result<Vec<Vec<f64>>> {
    sample.each_block(|block| {
        let cells = &sample.blocks[block];
        (0..cells.alleles()).map(|i| regress(values, cells, i).0).collect()
    })
}

/// Each allele's evidence under each blend of a `direction`.
pub(crate) fn test(
    sample: &Sample,
    neutral: &Neutral,
    seen: &[Seen],
    (direction, covariances, links): (&Direction, &[Vec<f64>], &[f64]),
) -> Result<Vec<Vec<Evidence>>> {
    let blocks = sample.each_block(|block| {
        direction.test(neutral, (&sample.blocks[block], &covariances[block]), &seen[block]).0
    })?;
    Ok((0..blocks[0].len())
        .map(|k| blocks.iter().flat_map(|block| block[k].iter().copied()).collect())
        .map(|evidence| levelled(evidence, links, Sides::Both, &sample.constants))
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
                let blends = [&smoothings[k].values, &SMOOTHINGS[..]].concat();
                let of = |blends: &[f64]| {
                    test(
                        sample,
                        neutral,
                        seen,
                        (
                            &Direction::new(
                                (neutral, &sample.constants),
                                values,
                                &design.covariates,
                                blends,
                            ),
                            &covariances[k],
                            &survey.links,
                        ),
                    )
                };
                let evidence = match neutral.basis.rest {
                    Some(_) => blends.chunks(1).map(of).collect::<Result<Vec<_>>>()?.concat(),
                    None => of(&blends)?,
                };
                let fit = |evidence: &Vec<Evidence>| {
                    Mixture::fit(evidence, &weights[k], Sides::Both, constants)
                };
                let mixtures: Vec<Mixture> = evidence.par_iter().map(fit).collect::<Result<_>>()?;
                rivals.update(k, &mixtures[0], &evidence[0]);
                let ln_posterior = |(mixture, share): (&Mixture, f64)| {
                    mixture.gain - constants.smoothing * (share - 0.75).powi(2)
                };
                let mut posterior: Vec<f64> =
                    mixtures[1..].iter().zip(SMOOTHINGS).map(ln_posterior).collect();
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

/// Each variable's scores of the alleles of `sample`, and what each allele counts for.
pub fn score(
    sample: &Sample,
    neutral: &Neutral,
    design: &Design,
    smoothings: &[f64],
) -> Result<(Vec<Vec<Score>>, Vec<f64>)> {
    let (seen, basis) = (sample.see(neutral)?, &neutral.basis);
    let variables = || design.variables.iter().zip(smoothings);
    let scores = variables().map(|(values, &smoothing)| {
        let direction =
            Direction::new((neutral, &sample.constants), values, &design.covariates, &[smoothing]);
        let blocks = sample.each_block(|block| {
            let cells = &sample.blocks[block];
            let fits: Vec<_> = (0..cells.alleles()).map(|i| regress(values, cells, i)).collect();
            let covariances: Vec<f64> = fits.iter().map(|fit| fit.0).collect();
            let (evidence, scales) = direction.test(neutral, (cells, &covariances), &seen[block]);
            let slopes = slopes((values, &fits), cells, &scales, basis, &neutral.fst);
            let score =
                |(&evidence, (slope, slope_se)): (&Evidence, (f64, f64))| match slope.is_nan() {
                    true => Score {
                        evidence: Evidence { z: 0.0, known: LEAST_KNOWN, ..evidence },
                        slope,
                        slope_se,
                    },
                    false => Score { evidence, slope, slope_se },
                };
            evidence[0].iter().zip(slopes).map(score).collect::<Vec<_>>()
        });
        Ok(blocks?.concat())
    });
    let tested = orthonormal(
        variables().map(|(values, &share)| whitened_response(basis, values, share)),
        basis.axes(),
    );
    Ok((scores.collect::<Result<_>>()?, sample.links(basis, &seen, &tested, Copies::Tight)))
}

/// Each allele's [`Score::slope`] and its standard error.
fn slopes(
    (values, fits): (&[f64], &[(f64, f64, f64)]),
    cells: &Cells,
    scales: &[f64],
    basis: &Basis,
    fst: &[f64],
) -> Vec<(f64, f64)> {
    let least = 1e-12 * DVector::from_row_slice(values).variance();
    let mut leverage = cells.weights.clone();
    for (own, &(_, variance, mean)) in leverage.as_mut_slice().chunks_mut(values.len()).zip(fits) {
        let scale = variance.max(least).recip();
        own.iter_mut().zip(values).for_each(|(weight, value)| *weight *= (value - mean) * scale);
    }
    let along = (basis.from_axes.transpose() * &leverage).map(|loading| loading * loading);
    let slope = |(i, &(covariance, variance, _)): (usize, &(f64, f64, f64))| {
        let samples = column(&leverage, i).iter().zip(fst).zip(column(&cells.genes, i));
        let sampling: f64 =
            samples.map(|((own, fst), genes)| own * own * (1.0 - fst) / genes.max(1e-9)).sum();
        let axes = column(&along, i).iter().enumerate();
        let drift: f64 = axes.map(|(k, own)| own * (basis.variance(k, scales[i]) - 1.0)).sum();
        let se = (0.25 * cells.evenness(i) * (drift + sampling)).sqrt();
        if variance > least {
            (covariance / variance, se)
        } else {
            (f64::NAN, f64::NAN)
        }
    };
    fits.iter().enumerate().map(slope).collect()
}
