//! The test for more differentiation than the structure gives, with no environment.
//!
//! An allele's score is its sum of squares along the axes. Each axis counts by the share of its
//! variance that is drift, as the likelihood of the scale has it. If the outliers share a pattern,
//! as those of one gradient do, that counts too.

use numeric::linalg::{dot, DMatrix, DVector, SymmetricEigen};
use numeric::scalar::logistic;
use numeric::simd::portable::D;
use numeric::simd::{Doubles, LANES};

use crate::basis::scale_rows;
use crate::cells::column;
use crate::error::Result;
use crate::evidence::{Evidence, Sides};
use crate::lanes::group_of;
use crate::levels::levelled;
use crate::linkage::Copies;
use crate::mixture::Mixture;
use crate::neutral::{Neutral, Seen};
use crate::sample::{Sample, BLOCK};
use crate::special::sqrt;
use crate::tails::Tails;

/// Each allele's sum of squares, as a normal score. `pattern` has a value a population, or none.
fn test(sample: &Sample, neutral: &Neutral, seen: &[Seen], pattern: &[f64]) -> Vec<Evidence> {
    let basis = &neutral.basis;
    let mut shares: Vec<f64> = basis.drift.iter().map(|drift| drift / (1.0 + drift)).collect();
    if basis.is_shared(0) {
        (0..shares.len()).filter(|&k| !basis.is_shared(k)).for_each(|k| shares[k] = 0.0);
    }
    let mean = shares.iter().sum::<f64>() / shares.len() as f64;
    shares.iter_mut().for_each(|share| *share /= mean);
    let along = match pattern.is_empty() {
        true => DMatrix::zeros(basis.axes(), 1),
        false => {
            basis.whiten(&(&basis.to_axes * DMatrix::from_column_slice(pattern.len(), 1, pattern)))
        }
    };
    // The trace of the quadratic form, and that of its square.
    let (squared, extra) = (along.map(|weight| weight * weight), along.norm_squared());
    let total = shares.len() as f64 + extra;
    let freedom = total * total
        / (dot(&shares, &shares) + 2.0 * dot(&shares, squared.as_slice()) + extra * extra);
    let tails = sample.constants.linear.then(|| Tails::of_one_family(basis));
    let unit = shares.iter().copied().fold(0.0, f64::max) + extra;
    let mut evidence = Vec::with_capacity(sample.alleles.len());
    for (Seen { rotated, .. }, evenness) in seen.iter().zip(sample.spectrum.evenness.chunks(BLOCK))
    {
        let whitened = basis.whiten(&rotated.axes.matrix());
        let squares = whitened.map(|t| t * t);
        let sum = |i| {
            dot(&shares, column(&squares, i)) + dot(along.as_slice(), column(&whitened, i)).powi(2)
        };
        let mut sums: Vec<f64> = (0..evenness.len()).map(sum).collect();
        if let Some(tails) = &tails {
            let lightened = |group| {
                let [sum, known, evenness] =
                    [&sums, &rotated.known, evenness].map(|own| group_of::<D>(own, group));
                let (half, unit) = (D::splat(0.5), D::splat(unit) * known);
                let rarer = half - half * sqrt((D::splat(1.0) - evenness).max(D::splat(0.0)));
                let z = tails.normal(sqrt(sum / unit), Tails::skew(rarer, known));
                (unit * z * z).to_array()
            };
            sums = (0..sums.len().div_ceil(LANES)).flat_map(lightened).collect();
        }
        for ((sum, &known), &evenness) in sums.iter().zip(&rotated.known).zip(evenness) {
            // The cube root of a chi-squared is nearly normal (Wilson and Hilferty).
            let variance = 2.0 / (9.0 * (known * freedom).max(1.0));
            let z = ((sum / (known * total)).cbrt() - 1.0 + variance) / variance.sqrt();
            evidence.push(Evidence { z, known, evenness });
        }
    }
    evidence
}

/// The same for the sample on which the model is learned, with no pattern.
pub(crate) fn test_sample(
    sample: &Sample,
    neutral: &Neutral,
    seen: &[Seen],
    links: &[f64],
) -> Vec<Evidence> {
    levelled(test(sample, neutral, seen, &[]), &sample.spectrum, links, Sides::Upper)
}

/// The pattern that the outliers share, or nothing if they point in all directions.
///
/// It is the main axis of their directions, if that stands out by twice what chance allows so many
/// alleles. It then counts as one more axis, so outliers of other kinds lose little.
pub fn shared_pattern(sample: &Sample, neutral: &Neutral, links: &[f64]) -> Result<Vec<f64>> {
    let (basis, seen) = (&neutral.basis, sample.see(neutral)?);
    let evidence = test_sample(sample, neutral, &seen, links);
    let mixture =
        Mixture::fit(&evidence, &sample.spectrum, links, Sides::Upper, &sample.constants)?;
    // Only likely outliers count, or the many unlikely ones would outweigh them.
    let weight = |((ln_prior, ln_factor), link): ((f64, f64), &f64)| {
        link * (2.0 * logistic(ln_prior + ln_factor) - 1.0).max(0.0)
    };
    let weights: Vec<f64> = mixture.judge(&evidence).into_iter().zip(links).map(weight).collect();
    let mut scatter = DMatrix::zeros(basis.axes(), basis.axes());
    for (seen, weights) in seen.iter().zip(weights.chunks(BLOCK)) {
        for (allele, &weight) in basis
            .whiten(&seen.rotated.axes.matrix())
            .column_iter()
            .zip(weights)
            .filter(|(_, &weight)| weight > 0.0)
        {
            scatter.ger(weight / allele.norm_squared(), &allele, &allele, 1.0);
        }
    }
    let (outliers, axes) = (weights.iter().sum::<f64>(), basis.axes() as f64);
    let eigen = SymmetricEigen::new(scatter);
    let (main, largest) = eigen.eigenvalues.argmax();
    if largest <= 2.0 * (1.0 + (outliers / axes).sqrt()).powi(2) {
        return Ok(Vec::new());
    }
    let axes = scale_rows(&eigen.eigenvectors, |k| (1.0 + basis.drift[k]).sqrt());
    Ok((&basis.from_axes * DVector::from_column_slice(column(&axes, main))).data.into())
}

/// The evidence of the alleles of `sample`, and what each counts for.
pub fn score(
    sample: &Sample,
    neutral: &Neutral,
    pattern: &[f64],
) -> Result<(Vec<Evidence>, Vec<f64>)> {
    let seen = sample.see(neutral)?;
    let links = sample.links(&neutral.basis, &seen, Copies::Close);
    Ok((test(sample, neutral, &seen, pattern), links))
}
