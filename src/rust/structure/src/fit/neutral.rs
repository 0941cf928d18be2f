//! What is known of neutral loci: their covariance, and how much their scales differ.

use numeric::lanes::{group_of, level, weighted, LaneMap, LaneMatrix, Line};
use numeric::linalg::DMatrix;
use numeric::normal::normalise;
use numeric::simd::{vectorise, Doubles, Isa};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::constants::Constants;
use crate::covariance::axes::Axes;
use crate::covariance::dense::Dense;
use crate::covariance::form::Covariance;
use crate::covariance::low_rank::LowRank;
use crate::covariance::precision::Completed;

/// A [`Covariance`] that can be copied and stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum AnyCovariance {
    Dense(Dense),
    LowRank(LowRank),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Neutral {
    /// Each population's Fst, which puts its counts on the normal scale.
    pub fst: Vec<f64>,
    covariance: AnyCovariance,
    /// The scales that a locus's drift can have, and the share of loci that has each.
    pub scales: Vec<f64>,
    pub shares: Vec<f64>,
}

/// A block of alleles under a [`Neutral`] model.
#[derive(Clone, Copy)]
pub struct Projection<'a> {
    pub completed: &'a Completed,
    /// A row a scale and a column an allele.
    pub ln_likelihood: &'a LaneMatrix,
}

/// All blocks of a set.
pub struct Projections {
    pub completed: Vec<Completed>,
    ln_likelihoods: Vec<LaneMatrix>,
}

impl Projections {
    pub fn block(&self, block: usize) -> Projection<'_> {
        Projection { completed: &self.completed[block], ln_likelihood: &self.ln_likelihoods[block] }
    }

    /// Each block's likelihoods of the scales, as shares of their sum.
    pub fn likelihoods(&self) -> Vec<LaneMatrix> {
        self.ln_likelihoods.par_iter().map(|logs| normalised(level(), logs.clone())).collect()
    }
}

impl Neutral {
    /// A model whose scales are yet to be learned.
    pub fn new(fst: Vec<f64>, covariance: AnyCovariance, constants: &Constants) -> Self {
        let [least, most] =
            [constants.least_scale, constants.most_scale].map(|s| (2.0 * s.log2()).round() as i32);
        let scales: Vec<f64> = (least..=most).map(|k| (0.5 * f64::from(k)).exp2()).collect();
        let shares = scales.iter().map(|scale| scale.min(1.0 / scale).powi(2)).collect();
        Self { fst, covariance, scales, shares }
    }

    pub fn covariance(&self) -> &dyn Covariance {
        match &self.covariance {
            AnyCovariance::Dense(own) => own,
            AnyCovariance::LowRank(own) => own,
        }
    }

    pub fn covariance_mut(&mut self) -> &mut dyn Covariance {
        match &mut self.covariance {
            AnyCovariance::Dense(own) => own,
            AnyCovariance::LowRank(own) => own,
        }
    }

    pub fn axes(&self) -> &Axes {
        self.covariance().axes()
    }

    /// The variance along each axis (a column) at each scale (a row).
    pub fn variances(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.scales.len(), self.axes().count(), |s, k| {
            self.covariance().variance(k, self.scales[s])
        })
    }

    pub fn projector(&self) -> Projector {
        let (variances, axes) = (self.variances(), self.axes().count());
        let mut terms = variances.map(f64::recip).insert_column(axes, 0.0);
        terms.set_column(axes, &variances.map(f64::ln).column_sum());
        Projector(LaneMap::of(&(-0.5 * terms)))
    }

    pub fn project(&self, completed: Vec<Completed>) -> Projections {
        let projector = self.projector();
        let ln_likelihoods = completed.par_iter().map(|own| projector.ln_likelihood(own)).collect();
        Projections { completed, ln_likelihoods }
    }

    /// The same, but with each scale's likelihood from the allele's differentiation alone: its plain sum of
    /// squares, which is nearly a chi-squared.
    pub fn project_by_differentiation(&self, completed: Vec<Completed>) -> Projections {
        let (totals, half) =
            (self.variances().column_sum(), 0.5 * self.covariance().independent_axes());
        let axes = self.axes().count();
        let term =
            |s: usize, k: usize| -half * if k < axes { totals[s].recip() } else { totals[s].ln() };
        let projector = Projector(LaneMap::of(&DMatrix::from_fn(totals.len(), axes + 1, term)));
        let ln_likelihoods = completed.par_iter().map(|own| projector.ln_likelihood(own)).collect();
        Projections { completed, ln_likelihoods }
    }

    /// Moves the shares of the scales, by expectation and maximisation. One imagined allele is spread
    /// over all scales, so that none is ever ruled out.
    pub fn learn_shares(&mut self, projections: &Projections, weights: &[f64]) {
        let (size, total) = (self.scales.len() as f64, weights.iter().sum::<f64>() + 1.0);
        let (likelihoods, weights) = (projections.likelihoods(), LaneMatrix::weights(weights));
        for _ in 0..25 {
            let support = support(level(), &likelihoods, &weights, &self.shares);
            for (share, support) in self.shares.iter_mut().zip(support) {
                *share = (*share * support.0.iter().sum::<f64>() + 1.0 / size) / total;
            }
        }
    }
}

/// From an allele's squared coordinates, and then its information fraction, to the log-likelihood of
/// each scale.
pub struct Projector(LaneMap);

impl Projector {
    pub fn ln_likelihood(&self, completed: &Completed) -> LaneMatrix {
        ln_likelihood(level(), &self.0, completed)
    }
}

#[inline(always)]
fn ln_likelihood_kernel<I: Isa>(
    terms: &LaneMap,
    Completed { axes, information, .. }: &Completed,
) -> LaneMatrix {
    let mut table = LaneMatrix::zeros(terms.outputs(), axes.columns());
    let mut squares = vec![Line::default(); axes.rows() + 1];
    for group in 0..axes.groups() {
        for (square, own) in squares.iter_mut().zip(axes.group(group)) {
            *square = Line::of(own.get::<I::D>() * own.get());
        }
        squares[axes.rows()] = Line::of(group_of::<I::D>(information, group));
        terms.apply::<I::D>(&squares, table.group_mut(group));
    }
    table
}
vectorise!(fn ln_likelihood = ln_likelihood_kernel(terms: &LaneMap, completed: &Completed) -> LaneMatrix);

#[inline(always)]
fn normalised_kernel<I: Isa>(mut logs: LaneMatrix) -> LaneMatrix {
    for group in 0..logs.groups() {
        normalise::<I::D>(logs.group_mut(group));
    }
    logs
}
vectorise!(fn normalised = normalised_kernel(logs: LaneMatrix) -> LaneMatrix);

/// Each scale's slope of the log-likelihood in its share. All blocks but the last have whole groups.
#[inline(always)]
fn support_kernel<I: Isa>(
    blocks: &[LaneMatrix],
    weights: &LaneMatrix,
    shares: &[f64],
) -> Vec<Line> {
    let (mut support, mut first) = (vec![Line::default(); shares.len()], 0);
    let mut factors = Vec::new();
    for block in blocks {
        factors.clear();
        for group in 0..block.groups() {
            let weight: I::D = weights.group(first + group)[0].get();
            factors.push(Line::of(weight / weighted(block.group(group), shares)));
        }
        for (group, factor) in factors.iter().enumerate() {
            let factor: I::D = factor.get();
            for (sum, own) in support.iter_mut().zip(block.group(group)) {
                *sum = Line::of(factor.mul_add(own.get(), sum.get()));
            }
        }
        first += block.groups();
    }
    support
}
vectorise!(fn support = support_kernel(blocks: &[LaneMatrix], weights: &LaneMatrix, shares: &[f64]) -> Vec<Line>);

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::testing::{assert_near, block, omega, random, ALLELES, FST, NOISE};
    use numeric::simd::Level;

    pub fn neutral() -> Neutral {
        let covariance = AnyCovariance::Dense(Dense::new(&omega(), &NOISE).unwrap());
        Neutral::new(FST.to_vec(), covariance, &Constants::default())
    }

    #[test]
    fn the_scales_have_their_normal_likelihoods_and_support() {
        let (neutral, weights) = (neutral(), random(1, 6, 0.0, 1.0));
        let completed = neutral.covariance().precision().complete(&block(false));
        let want = DMatrix::from_fn(neutral.scales.len(), ALLELES, |s, i| {
            let term = |(u, drift): (f64, &f64)| {
                let variance = 1.0 + neutral.scales[s] * drift;
                -0.5 * (u * u / variance + completed.information[i] * variance.ln())
            };
            completed.axes.column(i).zip(&neutral.axes().drift).map(term).sum::<f64>().exp()
        });
        let marginal = want.tr_mul(&DMatrix::from_column_slice(want.nrows(), 1, &neutral.shares));
        for level in Level::available() {
            let logs = ln_likelihood(level, &neutral.projector().0, &completed);
            let shares = normalised(level, logs.clone());
            let got = support(
                level,
                std::slice::from_ref(&shares),
                &LaneMatrix::weights(weights.as_slice()),
                &neutral.shares,
            );
            for (s, got) in got.iter().enumerate() {
                for i in 0..ALLELES {
                    assert_near(logs[(s, i)], want[(s, i)].ln(), 1e-12);
                    assert_near(shares[(s, i)], want[(s, i)] / want.column(i).sum(), 1e-10);
                }
                let slope = (0..ALLELES).map(|i| weights[i] * want[(s, i)] / marginal[i]).sum();
                assert_near(got.0.iter().sum(), slope, 1e-10);
            }
        }
    }
}
