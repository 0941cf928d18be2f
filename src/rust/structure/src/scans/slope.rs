//! The weighted regression of each allele's frequencies on a variable.

use numeric::linalg::DVector;
use numeric::simd::{vectorise, Doubles, Isa, LANES};

use crate::fit::neutral::Neutral;
use crate::scores::block::ScoreBlock;
use numeric::lanes::{group_of, level, weighted, LaneMap, Line};
use numeric::normal::sqrt;

/// A group's weighted mean and variance of the `values`, and its frequencies' covariance with them.
#[inline(always)]
fn regress<D: Doubles>(values: &[f64], block: &ScoreBlock, group: usize) -> [D; 3] {
    let weights = block.weights.group(group);
    let (mean, mut variance, mut covariance) =
        (weighted::<D>(weights, values), D::splat(0.0), D::splat(0.0));
    for ((weight, frequency), value) in
        weights.iter().zip(block.frequencies.group(group)).zip(values)
    {
        let gap = D::splat(*value) - mean;
        let part = weight.get::<D>() * gap;
        (variance, covariance) =
            (part.mul_add(gap, variance), part.mul_add(frequency.get(), covariance));
    }
    [mean, variance, covariance]
}

/// The covariance of each allele's frequencies with `values`, a group after another.
pub fn covariances(values: &[f64], block: &ScoreBlock) -> Vec<Line> {
    run_covariances(level(), values, block)
}

#[inline(always)]
fn covariances_kernel<I: Isa>(values: &[f64], block: &ScoreBlock) -> Vec<Line> {
    let mut covariances = Vec::with_capacity(block.weights.groups());
    for group in 0..block.weights.groups() {
        covariances.push(Line::of(regress::<I::D>(values, block, group)[2]));
    }
    covariances
}
vectorise!(fn run_covariances = covariances_kernel(values: &[f64], block: &ScoreBlock) -> Vec<Line>);

/// The slopes along one variable, under one model.
pub struct Slopes<'a> {
    values: &'a [f64],
    fst: &'a [f64],
    /// From populations' weights to their loadings on the axes.
    along: LaneMap,
    /// The drift along each axis at a scale of 0, and its rise with the scale.
    drift: Vec<[f64; 2]>,
    /// A variance of the values that is only rounding.
    least: f64,
}

impl<'a> Slopes<'a> {
    pub fn new(neutral: &'a Neutral, values: &'a [f64]) -> Self {
        let covariance = neutral.covariance();
        let drift = |k| {
            [
                covariance.variance(k, 0.0) - 1.0,
                covariance.variance(k, 1.0) - covariance.variance(k, 0.0),
            ]
        };
        Self {
            values,
            fst: &neutral.fst,
            along: LaneMap::of(&neutral.axes().from_axes.transpose()),
            drift: (0..neutral.axes().count()).map(drift).collect(),
            least: 1e-12 * DVector::from_row_slice(values).variance(),
        }
    }

    /// Each allele's slope, and the standard deviation that sampling and drift at its expected scale
    /// give that. Both are NaN if the populations with data all have one value.
    pub fn of(&self, block: &ScoreBlock, scales: &[Line]) -> Vec<(f64, f64)> {
        slopes(level(), self, block, scales)
    }
}

#[inline(always)]
fn slopes_kernel<I: Isa>(own: &Slopes, block: &ScoreBlock, scales: &[Line]) -> Vec<(f64, f64)> {
    let (splat, mut slopes) = (I::D::splat, Vec::with_capacity(block.alleles() + LANES));
    let mut leverage = vec![Line::default(); own.values.len()];
    let mut along = vec![Line::default(); own.drift.len()];
    for (group, scale) in scales.iter().enumerate() {
        let [mean, variance, covariance] = regress::<I::D>(own.values, block, group);
        let (unit, mut spread) = (splat(1.0) / variance.max(splat(own.least)), splat(0.0));
        for (j, (weight, genes)) in
            block.weights.group(group).iter().zip(block.genes.group(group)).enumerate()
        {
            let part = weight.get::<I::D>() * (splat(own.values[j]) - mean) * unit;
            leverage[j] = Line::of(part);
            let sampling = splat(1.0 - own.fst[j]) / genes.get::<I::D>().max(splat(1e-9));
            spread = (part * part).mul_add(sampling, spread);
        }
        own.along.apply::<I::D>(&leverage, &mut along);
        for (loading, &[fixed, rise]) in along.iter().zip(&own.drift) {
            let drift = scale.get::<I::D>().mul_add(splat(rise), splat(fixed));
            spread = (loading.get::<I::D>() * loading.get()).mul_add(drift, spread);
        }
        let frequency: I::D = group_of(&block.means, group);
        let se = sqrt(frequency * (splat(1.0) - frequency) * spread);
        let slope = splat(own.least).if_less(variance, covariance / variance, splat(f64::NAN));
        let se = splat(own.least).if_less(variance, se, splat(f64::NAN));
        slopes.extend(slope.to_array().into_iter().zip(se.to_array()));
    }
    slopes.truncate(block.alleles());
    slopes
}
vectorise!(fn slopes = slopes_kernel(own: &Slopes, block: &ScoreBlock, scales: &[Line]) -> Vec<(f64, f64)>);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::neutral::tests::neutral;
    use crate::testing::{assert_near, block, omega, ALLELES, FST, VALUES};
    use numeric::simd::Level;

    #[test]
    fn slopes_are_those_of_weighted_least_squares() {
        let (neutral, block, x) = (neutral(), block(false), DVector::from_row_slice(&VALUES));
        let (weights, frequencies) = (block.weights.matrix(), block.frequencies.matrix());
        for level in Level::available() {
            let got =
                slopes(level, &Slopes::new(&neutral, &VALUES), &block, &[Line([2.0; LANES]); 3]);
            let covariances = run_covariances(level, &VALUES, &block);
            for i in 0..ALLELES {
                let parts =
                    x.add_scalar(-weights.column(i).dot(&x)).component_mul(&weights.column(i));
                let (leverage, p) = (&parts / parts.dot(&x), block.means[i]);
                let sampling =
                    |j: usize| leverage[j].powi(2) * (1.0 - FST[j]) / block.genes[(j, i)].max(1.0);
                let variance =
                    2.0 * (omega() * &leverage).dot(&leverage) + (0..5).map(sampling).sum::<f64>();
                assert_near(
                    covariances[i / LANES].0[i % LANES],
                    parts.dot(&frequencies.column(i)),
                    1e-12,
                );
                assert_near(got[i].0, leverage.dot(&frequencies.column(i)), 1e-12);
                assert_near(got[i].1, (p * (1.0 - p) * variance).sqrt(), 1e-10);
            }
        }
    }
}
