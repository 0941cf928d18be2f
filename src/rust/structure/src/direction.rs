//! One variable's test: how far each allele lies along the response that selection would give.
//!
//! Recent selection moves each population by its own environment `x`. Selection that has acted as
//! long as drift moves it by `Omega x`, which is smoothed over its relatives. The response is a
//! blend of the two, and `smoothing` is the share of the second.

use numeric::linalg::{dot, quick_sum, DMatrix, DVector};

use crate::basis::Basis;
use crate::cells::{column, Cells};
use crate::constants::Constants;
use crate::evidence::Evidence;
use crate::marginal::{score_of, tail};
use crate::neutral::{normalise, Neutral, Seen};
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

/// The recent and the lasting response to a variable, on the axes, and equally large.
fn responses(basis: &Basis, values: &[f64]) -> [DVector<f64>; 2] {
    let centred = |values: DVector<f64>| values.add_scalar(-values.mean());
    let values = centred(DVector::from_row_slice(values));
    let (recent, along) = (&basis.to_axes * &values, basis.from_axes.tr_mul(&values));
    let drift = DVector::from_row_slice(&basis.drift);
    if basis.rest.is_none() {
        return [recent, along.component_mul(&drift)]
            .map(|axes| &axes / centred(&basis.from_axes * &axes).norm());
    }
    // An individual is no sample of anything, so what sets it apart is drift too. Its own value then
    // stands out so far from that drift that sizes are only comparable once it is allowed for.
    let variances = drift.add_scalar(1.0);
    let size = |axes: &DVector<f64>| axes.component_div(&variances).dot(axes).sqrt();
    [recent, along.component_mul(&variances)].map(|axes| &axes / size(&axes))
}

fn blend([recent, lasting]: &[DVector<f64>; 2], smoothing: f64) -> DVector<f64> {
    recent * (1.0 - smoothing) + lasting * smoothing
}

/// The response to a variable, where neutral alleles have variance 1 in every direction.
pub fn whitened_response(basis: &Basis, values: &[f64], smoothing: f64) -> DVector<f64> {
    blend(&responses(basis, values), smoothing)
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
    weights: DMatrix<f64>,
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
        let own = responses(basis, values);
        let tested: Vec<DVector<f64>> =
            smoothings.iter().map(|&share| blend(&own, share)).collect();
        let others: Vec<_> = covariates.iter().map(|values| responses(basis, values)).collect();
        // Among individuals the axes with drift are few, and a lasting cline would pass for a large scale.
        let fitted = if basis.rest.is_some() { &tested[0] } else { &own[0] };
        let at_scale = |scale: f64| weights_at(basis, scale, &others, fitted, &tested);
        let (weights, ln_sizes): (Vec<_>, Vec<f64>) =
            neutral.scales.iter().map(|&scale| at_scale(scale)).unzip();
        let usual = DMatrix::from_columns(&at_scale(1.0).0[others.len()..]);
        let tails = |k: usize| Tails::along(basis, column(&usual, k));
        let tails = (1..usual.ncols()).filter(|_| constants.individuals).map(tails).collect();
        let usual = basis.to_axes.tr_mul(&usual);
        let unshared = usual.map(|weight| weight * weight).tr_mul(&basis.variances());
        Self {
            weights: DMatrix::from_columns(&weights.concat()).transpose(),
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
        }
    }

    /// Each allele's evidence under each blend (the outer index), and its expected scale.
    /// `covariances` are the first results of [`regress`].
    pub fn test(
        &self,
        neutral: &Neutral,
        (cells, covariances): (&Cells, &[f64]),
        seen: &Seen,
    ) -> (Vec<Vec<Evidence>>, Vec<f64>) {
        // A correlation over so few independent axes is only known to within the rest.
        let cap = 1.0 - neutral.basis.independent_axes().sqrt().recip();
        let scores = &self.weights * &seen.rotated.axes;
        let known = neutral.basis.precision.known_of(&self.usual, &seen.rotated.unknown);
        let (own, width) = (self.covariates, self.covariates + 1 + self.shared.len());
        let mut evidence = vec![Vec::with_capacity(cells.alleles()); self.shared.len()];
        let (mut posterior, mut scales) = (self.ln_prior.clone(), Vec::new());
        for (i, own_known) in known[0].iter().enumerate() {
            let scores = column(&scores, i);
            // The scale is judged by what the variable itself leaves unexplained. So an outlier
            // along the structure is not taken for a cline in whatever happens to follow it loosely.
            for (s, scores) in scores.chunks(width).enumerate() {
                let explained =
                    dot(&scores[..own], &scores[..own]) + scores[own].powi(2) / own_known;
                posterior[s] = self.ln_prior[s] + seen.ln_likelihood[(s, i)] + 0.5 * explained;
            }
            normalise(&mut posterior);
            scales.push(dot(&posterior, &neutral.scales));
            let steepness =
                (covariances[i] / (0.5 * cells.evenness(i).sqrt() * self.steepest)).abs().min(cap);
            for (k, evidence) in evidence.iter_mut().enumerate() {
                let unit = known[k + 1][i].sqrt().recip();
                let z = averaged_score(&posterior, |s| scores[s * width + own + 1 + k] * unit);
                let skew = Tails::skew(cells.means[i], known[k + 1][i]);
                let z = match self.tails.get(k) {
                    Some(tails) if neutral.basis.rest.is_some() => tails.normal(z, skew),
                    Some(tails) => tails.normal_beyond_body(z, skew),
                    None => z,
                };
                // Frequencies stop at 0 and 1, so shared drift moves the score less and less as it
                // nears the steepest cline there is, above all once populations are fixed.
                let near = self.shared[k] * steepness * steepness;
                let z = z * (1.0 - near).powf(-0.25 * (1.0 + cells.fixed[i]));
                evidence.push(Evidence { z, known: known[k + 1][i], evenness: cells.evenness(i) });
            }
        }
        (evidence, scales)
    }
}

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

/// The weighted covariance of an allele's frequencies with `values`, and their variance and mean.
pub fn regress(values: &[f64], cells: &Cells, allele: usize) -> (f64, f64, f64) {
    let (weights, frequencies) =
        (column(&cells.weights, allele), column(&cells.frequencies, allele));
    let mean = quick_sum([weights, values], |[weight, value]| weight * value);
    let variance = quick_sum([weights, values], |[weight, value]| weight * (value - mean).powi(2));
    let covariance = quick_sum([weights, values, frequencies], |[weight, value, frequency]| {
        weight * (value - mean) * frequency
    });
    (covariance, variance, mean)
}

/// The normal score whose tail is the mean of the tails at each scale.
fn averaged_score(posterior: &[f64], score: impl Fn(usize) -> f64) -> f64 {
    let mean: f64 = posterior.iter().enumerate().map(|(s, share)| share * score(s)).sum();
    let sign = 1f64.copysign(mean);
    let mut total = 0.0;
    // Large scales have the heavy tails, and mostly leave nothing for the rest to add.
    for (s, &share) in posterior.iter().enumerate().rev() {
        if share > 1e-5 * total && (share > 1e-9 || mean.abs() > 3.0) {
            total += share * tail(sign * score(s));
        }
    }
    sign * score_of(total)
}
