//! One variable's test: how far each allele lies along the response that selection would give.
//!
//! Recent selection moves each population by its own environment `x`. Selection that has acted as
//! long as drift moves it by `Omega x`, which is smoothed over its relatives. The response is a
//! blend of the two, and `smoothing` is the share of the second.

use numeric::lanes::{any_less, group_of, inner, level, weighted, LaneMap, Line};
use numeric::linalg::{column, remainder, DMatrix, DVector};
use numeric::normal::{abs, normalise, score_of, sqrt, tail};
use numeric::simd::{vectorise, Doubles, Isa, LANES};

use crate::constants::Constants;
use crate::covariance::form::{centred, Covariance};
use crate::fit::neutral::{Neutral, Projection};
use crate::mixture::evidence::Evidence;
use crate::regime::Regime;
use crate::scans::bounds::Bounds;
use crate::scans::tails::Tails;
use crate::scores::block::ScoreBlock;

/// The score of a cline that stands out in any genome.
const CLEAR_CLINE: f64 = 5.0;

fn blend([recent, lasting]: &[DVector<f64>; 2], smoothing: f64) -> DVector<f64> {
    recent * (1.0 - smoothing) + lasting * smoothing
}

/// The most smoothing that leaves the response to a variable's `values` like them.
///
/// `Omega x` is near the main axis of drift for many a variable that has little to do with that axis. A
/// test along it would find all that is selected there, by whatever cause.
pub fn most_smoothing(covariance: &dyn Covariance, values: &[f64], constants: &Constants) -> f64 {
    let [recent, lasting] =
        covariance.responses(values).map(|own| centred(&covariance.axes().from_axes * own));
    let along = lasting.dot(&recent.normalize());
    // The blend's part across the variable may be at most the angle's tangent times its part along it.
    let across = (&lasting - recent.normalize() * along).norm();
    let by_chance = (values.len() as f64 - 2.0).sqrt() / constants.likeness_t;
    let tangent = constants.likeness.min(1.0).acos().tan().min(by_chance);
    recent.norm() / (recent.norm() + (across / tangent - along).max(0.0))
}

/// The response to a variable, of length 1, where neutral alleles have variance 1 in every direction.
pub fn whitened_response(
    covariance: &dyn Covariance,
    values: &[f64],
    smoothing: f64,
) -> DVector<f64> {
    blend(&covariance.responses(values), smoothing)
        .zip_map(&DVector::from_row_slice(&covariance.axes().drift), |u, drift| {
            u / (1.0 + drift).sqrt()
        })
        .normalize()
}

/// The weights of unit normal scores at one `scale`: each covariate's, each `fitted` response's with the
/// first one last, then each `tested` response's. Also the log volume of all but those that are tested.
fn weights_at(
    covariance: &dyn Covariance,
    scale: f64,
    covariates: &[[DVector<f64>; 2]],
    fitted: &[DVector<f64>],
    tested: &[DVector<f64>],
) -> (Vec<DVector<f64>>, f64) {
    let unit = DVector::from_fn(covariance.axes().count(), |k, _| {
        covariance.variance(k, scale).sqrt().recip()
    });
    let free = |response: &DVector<f64>, of: &[DVector<f64>]| {
        remainder(&response.component_mul(&unit), of).unwrap_or_else(|| 0.0 * &unit)
    };
    let (mut units, mut ln_volume) = (Vec::new(), 0.0);
    for response in covariates.iter().map(|[recent, _]| recent).chain(fitted) {
        let rest = free(response, &units);
        ln_volume += rest.norm().max(1e-100).ln();
        units.push(&rest / rest.norm().max(1e-100));
    }
    units[covariates.len()..].rotate_left(1);
    // A covariate can select too, and its lasting response is not quite the covariate. What it has
    // beyond that counts as noise, as large as a clear cline would make it.
    let held = &units[..covariates.len()];
    let mut noise = DMatrix::zeros(covariance.axes().count(), covariates.len());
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
    /// For each scale, the weights of unit normal scores: those that are only `held`, the variable's own, then
    /// each blend's.
    weights: LaneMap,
    held: usize,
    /// The log prior of each scale, once the variable and covariates are fitted.
    ln_prior: Vec<f64>,
    /// The populations' weights at the usual scale: a column for the variable's own score, then one
    /// for each blend's.
    usual: DMatrix<f64>,
    /// Each blend's, if the samples are individuals.
    tails: Vec<Option<Tails>>,
    bounds: Bounds,
}

impl Direction {
    /// `values` must already be free of the `covariates`. The `smoothings` must share their
    /// [`Covariance::fitted_smoothing`]. A `learned` response is fitted as well.
    pub fn new(
        (neutral, regime): (&Neutral, Regime),
        values: &[f64],
        covariates: &[Vec<f64>],
        (smoothings, learned): (&[f64], Option<&[f64]>),
    ) -> Self {
        let covariance = neutral.covariance();
        let own = covariance.responses(values);
        let tested: Vec<DVector<f64>> =
            smoothings.iter().map(|&share| blend(&own, share)).collect();
        let others: Vec<_> = covariates.iter().map(|values| covariance.responses(values)).collect();
        let mut fitted = vec![blend(&own, covariance.fitted_smoothing(smoothings[0]))];
        fitted.extend(
            learned.map(|misfit| &neutral.axes().to_axes * DVector::from_row_slice(misfit)),
        );
        let held = others.len() + fitted.len() - 1;
        let at_scale = |scale: f64| weights_at(covariance, scale, &others, &fitted, &tested);
        let (weights, ln_sizes): (Vec<_>, Vec<f64>) =
            neutral.scales.iter().map(|&scale| at_scale(scale)).unzip();
        let on_axes = DMatrix::from_columns(&at_scale(1.0).0[held..]);
        let tails = |k: usize| Tails::along(neutral.axes(), column(&on_axes, k), regime.tails);
        let usual = neutral.axes().to_axes.tr_mul(&on_axes);
        let ln_prior = |(share, size): (&f64, f64)| share.ln() - size;
        Self {
            weights: LaneMap::of(&DMatrix::from_columns(&weights.concat()).transpose()),
            held,
            ln_prior: neutral.shares.iter().zip(ln_sizes).map(ln_prior).collect(),
            tails: (1..usual.ncols()).map(tails).collect(),
            bounds: Bounds::new(neutral, values, &usual.clone().remove_column(0)),
            usual,
        }
    }

    /// Each allele's evidence under each blend (the outer index), and its expected scale.
    /// `covariances` are from [`crate::scans::slope::covariances`].
    pub fn test(
        &self,
        neutral: &Neutral,
        (block, covariances): (&ScoreBlock, &[Line]),
        projection: Projection,
    ) -> (Vec<Vec<Evidence>>, Vec<Line>) {
        test(level(), self, neutral, block, covariances, projection)
    }
}

#[inline(always)]
fn test_kernel<I: Isa>(
    direction: &Direction,
    neutral: &Neutral,
    block: &ScoreBlock,
    covariances: &[Line],
    projection: Projection,
) -> (Vec<Vec<Evidence>>, Vec<Line>) {
    let Direction { weights, held: own, ln_prior, tails, bounds, .. } = direction;
    let (splat, own, width) = (I::D::splat, *own, own + 1 + tails.len());
    let information = neutral
        .covariance()
        .precision()
        .information_of(&direction.usual, &projection.completed.unknown);
    let mut evidence: Vec<_> =
        tails.iter().map(|_| Vec::with_capacity(block.alleles() + LANES)).collect();
    let mut scores = vec![Line::default(); weights.outputs()];
    let (mut posterior, mut scales) = (vec![Line::default(); ln_prior.len()], Vec::new());
    for (group, covariance) in covariances.iter().enumerate() {
        weights.apply::<I::D>(projection.completed.axes.group(group), &mut scores);
        let information = information.group(group.min(information.groups() - 1));
        // The scale is judged by what the fitted responses leave unexplained.
        let own_unit = splat(1.0) / information[0].get();
        for (s, ln_likelihood) in projection.ln_likelihood.group(group).iter().enumerate() {
            let (held, score) =
                (&scores[s * width..][..own], scores[s * width + own].get::<I::D>());
            let explained = (score * score).mul_add(own_unit, inner(held, held));
            posterior[s] =
                Line::of(splat(ln_prior[s]) + ln_likelihood.get() + splat(0.5) * explained);
        }
        normalise::<I::D>(&mut posterior);
        scales.push(Line::of(weighted::<I::D>(&posterior, &neutral.scales)));
        let frequency: I::D = group_of(&block.means, group);
        let spread = frequency * (splat(1.0) - frequency);
        let fixed: I::D = group_of(&block.fixed, group);
        for (k, evidence) in evidence.iter_mut().enumerate() {
            let information: I::D = information[k + 1].get();
            let mut z = averaged_score(
                &posterior,
                (&scores[own + 1 + k..], width),
                splat(1.0) / sqrt(information),
            );
            if let Some(tails) = &tails[k] {
                z = tails.correct(z, Tails::skew(frequency, information));
            }
            let z = (z * bounds.stretch(k, covariance.get(), spread, fixed)).to_array();
            let (information, heterozygosity) =
                (information.to_array(), (splat(4.0) * spread).to_array());
            evidence.extend((0..LANES).map(|i| Evidence {
                z: z[i],
                information: information[i],
                heterozygosity: heterozygosity[i],
            }));
        }
    }
    evidence.iter_mut().for_each(|evidence| evidence.truncate(block.alleles()));
    (evidence, scales)
}
vectorise!(fn test = test_kernel(direction: &Direction, neutral: &Neutral, block: &ScoreBlock, covariances: &[Line], projection: Projection) -> (Vec<Vec<Evidence>>, Vec<Line>));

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::neutral::tests::neutral;
    use crate::scans::slope::covariances;
    use crate::testing::{assert_near, block, omega, ALLELES, NOISE, VALUES};
    use numeric::scalar;
    use numeric::simd::{portable::D, Level};

    /// Generalised least squares on the populations' own scores, with no axes.
    #[test]
    fn scores_are_those_of_a_regression_averaged_over_scales() {
        let (neutral, block, x) = (neutral(), block(true), DVector::from_row_slice(&VALUES));
        let contrasts = DMatrix::from_fn(4, 5, |k, j| f64::from(j == k) - f64::from(j == 4));
        let completed = neutral.covariance().precision().complete(&block);
        let ln_likelihood = &neutral.projector().ln_likelihood(&completed);
        let direction =
            Direction::new((&neutral, Regime::POPULATIONS), &VALUES, &[], (&[0.0, 1.0], None));
        let along = covariances(&VALUES, &block);
        let responses = [&contrasts * &x, &contrasts * omega() * x.add_scalar(-x.mean())];
        for (level, i) in
            Level::available().into_iter().flat_map(|own| (0..ALLELES).map(move |i| (own, i)))
        {
            let projection = Projection { completed: &completed, ln_likelihood };
            let (evidence, scales) = test(level, &direction, &neutral, &block, &along, projection);
            let y = &contrasts * block.scores.matrix().column(i);
            let at_scale = |(&scale, share): (&f64, &f64)| {
                let whole =
                    omega() * scale + DMatrix::from_diagonal(&DVector::from_row_slice(&NOISE));
                let inverse = (&contrasts * whole * contrasts.transpose()).try_inverse().unwrap();
                let inner = |a: &DVector<f64>, b: &DVector<f64>| (&inverse * a).dot(b);
                let z = [0, 1]
                    .map(|k| inner(&responses[k], &y) / inner(&responses[k], &responses[k]).sqrt());
                let volume = (inverse.determinant() / inner(&responses[0], &responses[0])).sqrt();
                (share * volume * (0.5 * (z[0] * z[0] - inner(&y, &y))).exp(), scale, z)
            };
            let parts: Vec<_> = neutral.scales.iter().zip(&neutral.shares).map(at_scale).collect();
            let mean = |value: &dyn Fn(f64, [f64; 2]) -> f64| {
                parts.iter().map(|own| own.0 * value(own.1, own.2)).sum::<f64>()
                    / parts.iter().map(|own| own.0).sum::<f64>()
            };
            assert_near(scales[i / LANES].0[i % LANES], mean(&|scale, _| scale), 1e-4);
            for (k, evidence) in evidence.iter().enumerate() {
                let [covariance, spread, fixed] =
                    [along[i / LANES].0[i % LANES], block.heterozygosity(i) / 4.0, block.fixed[i]]
                        .map(D::splat);
                let stretch = direction.bounds.stretch(k, covariance, spread, fixed).to_array()[0];
                // Scales with under 1e-5 of the tail are passed over.
                assert_near(
                    evidence[i].z,
                    stretch * scalar::score_of(mean(&|_, z| scalar::tail(z[k]))),
                    2e-4,
                );
            }
        }
    }
}
