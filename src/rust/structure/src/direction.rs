//! One variable's test: how far each allele lies along the response that selection would give.
//!
//! Recent selection moves each population by its own environment `x`. Selection that has acted as
//! long as drift moves it by `Omega x`, which is smoothed over its relatives. The response is a
//! blend of the two, and `smoothing` is the share of the second.

use numeric::linalg::{DMatrix, DVector};
use numeric::simd::math::{exp, ln};
use numeric::simd::{vectorise, Doubles, Isa, LANES};

use crate::basis::Basis;
use crate::cells::{column, Cells};
use crate::constants::Constants;
use crate::evidence::Evidence;
use crate::lanes::{any_less, group_of, inner, level, weighted, Line, Map};
use crate::neutral::{Neutral, Seen};
use crate::special::{abs, normalise, score_of, sqrt, tail};
use crate::tails::Tails;

/// The score of a cline that stands out in any genome.
const CLEAR_CLINE: f64 = 5.0;

/// The part of `vector` that the orthonormal `others` leave, if that is more than rounding.
fn remainder(vector: &DVector<f64>, others: &[DVector<f64>]) -> Option<DVector<f64>> {
    let rest = others.iter().fold(vector.clone(), |rest, other| &rest - other * other.dot(&rest));
    (rest.norm() > 1e-7 * vector.norm()).then_some(rest)
}

/// An orthonormal basis of what `vectors` span, with at most `most` members.
pub fn orthonormal(vectors: impl Iterator<Item = DVector<f64>>, most: usize) -> Vec<DVector<f64>> {
    vectors.fold(Vec::new(), |mut units, vector| {
        let rest = remainder(&vector, &units).filter(|_| units.len() < most);
        units.extend(rest.map(|rest| rest.normalize()));
        units
    })
}

fn blend([recent, lasting]: &[DVector<f64>; 2], smoothing: f64) -> DVector<f64> {
    recent * (1.0 - smoothing) + lasting * smoothing
}

/// The response to a variable, where neutral alleles have variance 1 in every direction.
pub fn whitened_response(basis: &Basis, values: &[f64], smoothing: f64) -> DVector<f64> {
    blend(&basis.responses(values), smoothing)
        .zip_map(&DVector::from_row_slice(&basis.drift), |u, drift| u / (1.0 + drift).sqrt())
}

/// The weights of unit normal scores at one `scale`: each covariate's, the variable's `own`, then
/// each `tested` response's. Also the log volume of the responses that are fitted.
fn weights_at(
    basis: &Basis,
    scale: f64,
    covariates: &[[DVector<f64>; 2]],
    own: &DVector<f64>,
    tested: &[DVector<f64>],
) -> (Vec<DVector<f64>>, f64) {
    let unit = DVector::from_fn(basis.axes(), |k, _| basis.variance(k, scale).sqrt().recip());
    let free = |response: &DVector<f64>, of: &[DVector<f64>]| {
        remainder(&response.component_mul(&unit), of).unwrap_or_else(|| 0.0 * &unit)
    };
    let (mut units, mut ln_volume) = (Vec::new(), 0.0);
    for response in covariates.iter().map(|[recent, _]| recent).chain([own]) {
        let rest = free(response, &units);
        ln_volume += rest.norm().max(1e-100).ln();
        units.push(&rest / rest.norm().max(1e-100));
    }
    // A covariate can select too, and its lasting response is not quite the covariate. What it has
    // beyond that counts as noise, as large as a clear cline would make it.
    let held = &units[..covariates.len()];
    let mut noise = DMatrix::zeros(basis.axes(), covariates.len());
    for (mut column, [_, lasting]) in noise.column_iter_mut().zip(covariates) {
        column
            .copy_from(&(free(lasting, held) * CLEAR_CLINE / lasting.component_mul(&unit).norm()));
    }
    let inner = (DMatrix::identity(held.len(), held.len()) + noise.tr_mul(&noise)).cholesky();
    let clear = |response: &DVector<f64>| {
        let rest = free(response, held);
        let rest = inner.as_ref().map_or_else(
            || rest.clone(),
            |inner| &rest - &noise * inner.solve(&noise.tr_mul(&rest)),
        );
        &rest / rest.norm().max(1e-100)
    };
    let cleared: Vec<_> = tested.iter().map(clear).collect();
    (units.iter().chain(&cleared).map(|weights| weights.component_mul(&unit)).collect(), ln_volume)
}

pub struct Direction {
    /// For each scale, the weights of unit normal scores: the covariates', the variable's own, then
    /// each blend's.
    weights: Map,
    covariates: usize,
    /// The log prior of each scale, once the variable and covariates are fitted.
    ln_prior: Vec<f64>,
    /// The populations' weights at the usual scale: a column for the variable's own score, then one
    /// for each blend's.
    usual: DMatrix<f64>,
    /// The share of each blend's variance that comes from drift that populations have in common.
    shared: Vec<f64>,
    /// Each blend's, if the samples are individuals.
    tails: Vec<Tails>,
    /// The standardised covariance with the variable of an allele that is fixed either side of their median.
    steepest: f64,
    /// The most of that which an allele is taken to reach.
    cap: f64,
}

impl Direction {
    /// `values` must already be free of the `covariates`. A narrow basis takes one smoothing at a time.
    pub fn new(
        (neutral, constants): (&Neutral, &Constants),
        values: &[f64],
        covariates: &[Vec<f64>],
        smoothings: &[f64],
    ) -> Self {
        let basis = &neutral.basis;
        let own = basis.responses(values);
        let tested: Vec<DVector<f64>> =
            smoothings.iter().map(|&share| blend(&own, share)).collect();
        let others: Vec<_> = covariates.iter().map(|values| basis.responses(values)).collect();
        // Among individuals the axes with drift are few, and a lasting cline would pass for a large scale.
        let fitted = if basis.is_narrow() { &tested[0] } else { &own[0] };
        let at_scale = |scale: f64| weights_at(basis, scale, &others, fitted, &tested);
        let (weights, ln_sizes): (Vec<_>, Vec<f64>) =
            neutral.scales.iter().map(|&scale| at_scale(scale)).unzip();
        let usual = DMatrix::from_columns(&at_scale(1.0).0[others.len()..]);
        let tails = |k: usize| Tails::along(basis, column(&usual, k));
        let tails = (1..usual.ncols()).filter(|_| constants.individuals).map(tails).collect();
        let usual = basis.to_axes.tr_mul(&usual);
        let unshared = usual.map(|weight| weight * weight).tr_mul(&basis.variances());
        Self {
            weights: Map::of(&DMatrix::from_columns(&weights.concat()).transpose()),
            covariates: others.len(),
            ln_prior: neutral
                .shares
                .iter()
                .zip(ln_sizes)
                .map(|(share, size)| share.ln() - size)
                .collect(),
            shared: unshared.iter().skip(1).map(|own| (1.0 - own).max(0.0)).collect(),
            usual,
            tails,
            steepest: steepest(neutral, values),
            // A correlation over so few independent axes is only known to within the rest.
            cap: 1.0 - basis.independent_axes().sqrt().recip(),
        }
    }

    /// Each allele's evidence under each blend (the outer index), and its expected scale.
    /// `covariances` are from [`crate::slope::covariances`].
    pub fn test(
        &self,
        neutral: &Neutral,
        (cells, covariances): (&Cells, &[Line]),
        seen: &Seen,
    ) -> (Vec<Vec<Evidence>>, Vec<Line>) {
        test(level(), self, neutral, cells, covariances, seen)
    }
}

#[inline(always)]
fn test_kernel<I: Isa>(
    direction: &Direction,
    neutral: &Neutral,
    cells: &Cells,
    covariances: &[Line],
    seen: &Seen,
) -> (Vec<Vec<Evidence>>, Vec<Line>) {
    let Direction { weights, covariates: own, ln_prior, shared, .. } = direction;
    let (splat, own, width) = (I::D::splat, *own, own + 1 + shared.len());
    let known = neutral.basis.precision.known_of(&direction.usual, &seen.rotated.unknown);
    let mut evidence: Vec<_> =
        shared.iter().map(|_| Vec::with_capacity(cells.alleles() + LANES)).collect();
    let mut scores = vec![Line::default(); weights.outputs()];
    let (mut posterior, mut scales) = (vec![Line::default(); ln_prior.len()], Vec::new());
    for (group, covariance) in covariances.iter().enumerate() {
        weights.apply::<I::D>(seen.rotated.axes.group(group), &mut scores);
        let known = known.group(group.min(known.groups() - 1));
        // The scale is judged by what the variable itself leaves unexplained. So an outlier
        // along the structure is not taken for a cline in whatever happens to follow it loosely.
        let own_unit = splat(1.0) / known[0].get();
        for (s, ln_likelihood) in seen.ln_likelihood.group(group).iter().enumerate() {
            let (held, score) =
                (&scores[s * width..][..own], scores[s * width + own].get::<I::D>());
            let explained = (score * score).mul_add(own_unit, inner(held, held));
            posterior[s] =
                Line::of(splat(ln_prior[s]) + ln_likelihood.get() + splat(0.5) * explained);
        }
        normalise::<I::D>(&mut posterior);
        scales.push(Line::of(weighted::<I::D>(&posterior, &neutral.scales)));
        let frequency: I::D = group_of(&cells.means, group);
        let spread = frequency * (splat(1.0) - frequency);
        let steepness = abs(covariance.get::<I::D>() / (sqrt(spread) * splat(direction.steepest)))
            .min(splat(direction.cap));
        let power = splat(-0.25) * (splat(1.0) + group_of(&cells.fixed, group));
        for (k, evidence) in evidence.iter_mut().enumerate() {
            let known: I::D = known[k + 1].get();
            let mut z = averaged_score(
                &posterior,
                (&scores[own + 1 + k..], width),
                splat(1.0) / sqrt(known),
            );
            if let Some(tails) = direction.tails.get(k) {
                let skew = Tails::skew(frequency, known);
                z = match neutral.basis.is_narrow() {
                    true => tails.normal(z, skew),
                    false => tails.normal_beyond_body(z, skew),
                };
            }
            // Frequencies stop at 0 and 1, so shared drift moves the score less and less as it
            // nears the steepest cline there is, above all once populations are fixed.
            let near = splat(shared[k]) * steepness * steepness;
            let z = (z * exp(power * ln(splat(1.0) - near))).to_array();
            let (known, evenness) = (known.to_array(), (splat(4.0) * spread).to_array());
            evidence.extend((0..LANES).map(|i| Evidence {
                z: z[i],
                known: known[i],
                evenness: evenness[i],
            }));
        }
    }
    evidence.iter_mut().for_each(|evidence| evidence.truncate(cells.alleles()));
    (evidence, scales)
}
vectorise!(fn test = test_kernel(direction: &Direction, neutral: &Neutral, cells: &Cells, covariances: &[Line], seen: &Seen) -> (Vec<Vec<Evidence>>, Vec<Line>));

fn steepest(neutral: &Neutral, values: &[f64]) -> f64 {
    let weights: Vec<f64> = neutral
        .fst
        .iter()
        .zip(&neutral.basis.noise)
        .map(|(fst, noise)| 1.0 / (fst + noise))
        .collect();
    let distance = |from: &f64| {
        values.iter().zip(&weights).map(|(x, weight)| weight * (x - from).abs()).sum::<f64>()
    };
    values.iter().map(distance).fold(f64::MAX, f64::min).max(1e-12) / weights.iter().sum::<f64>()
}

/// The normal score whose tail is the mean of the tails at each scale. The scales' `scores` are `width`
/// apart, and are yet to be multiplied by `unit`.
#[inline(always)]
fn averaged_score<D: Doubles>(posterior: &[Line], (scores, width): (&[Line], usize), unit: D) -> D {
    let (zero, mut mean) = (D::splat(0.0), D::splat(0.0));
    for (s, share) in posterior.iter().enumerate() {
        mean = share.get::<D>().mul_add(scores[s * width].get(), mean);
    }
    let sign = mean.if_less(zero, D::splat(-1.0), D::splat(1.0));
    let least = D::splat(3.0).if_less(abs(mean * unit), zero, D::splat(1e-9));
    let (unit, mut total) = (sign * unit, zero);
    // Large scales have the heavy tails, and mostly leave nothing for the rest to add.
    for (s, share) in posterior.iter().enumerate().rev() {
        let share: D = share.get();
        if any_less(least, share) {
            let share = least.max(D::splat(1e-5) * total).if_less(share, share, zero);
            total = share.mul_add(tail(unit * scores[s * width].get()), total);
        }
    }
    sign * score_of(total)
}
