//! What is known of neutral loci: their covariance, and how much their scales differ.

use numeric::linalg::DMatrix;
use numeric::simd::{vectorise, Doubles, Isa};
use rayon::prelude::*;

use crate::basis::{Basis, Rotated};
use crate::cells::Cells;
use crate::constants::Constants;
use crate::lanes::{group_of, level, weighted, Line, Map, Table};
use crate::special;

#[derive(Clone, Debug)]
pub struct Neutral {
    /// Each population's Fst, which puts its counts on the normal scale.
    pub fst: Vec<f64>,
    pub basis: Basis,
    /// The scales that a locus's drift can have, and the share of loci that has each.
    pub scales: Vec<f64>,
    pub shares: Vec<f64>,
}

/// Some alleles under a [`Neutral`] model.
pub struct Seen {
    pub rotated: Rotated,
    /// A row a scale and a column an allele.
    pub ln_likelihood: Table,
}

impl Seen {
    /// The likelihoods of the scales, as shares of their sum.
    pub fn likelihood(&self) -> Table {
        normalised(level(), self.ln_likelihood.clone())
    }
}

impl Neutral {
    /// A model whose scales are yet to be learned.
    pub fn new(fst: Vec<f64>, basis: Basis, constants: &Constants) -> Self {
        let [least, most] =
            [constants.least_scale, constants.most_scale].map(|s| (2.0 * s.log2()).round() as i32);
        let scales: Vec<f64> = (least..=most).map(|k| (0.5 * f64::from(k)).exp2()).collect();
        let shares = scales.iter().map(|scale| scale.min(1.0 / scale).powi(2)).collect();
        Self { fst, basis, scales, shares }
    }

    /// The variance along each axis (a column) at each scale (a row).
    pub fn variances(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.scales.len(), self.basis.axes(), |s, k| {
            self.basis.variance(k, self.scales[s])
        })
    }

    /// What sees blocks of alleles under this model.
    pub fn viewer(&self) -> Viewer<'_> {
        let variances = self.variances();
        let ln_volumes = variances.map(f64::ln).column_sum();
        let mut terms = variances.map(f64::recip).insert_column(self.basis.axes(), 0.0);
        terms.set_column(self.basis.axes(), &ln_volumes);
        Viewer { basis: &self.basis, terms: Map::of(&(-0.5 * terms)) }
    }

    /// Moves the shares of the scales, by expectation and maximisation. One imagined allele is spread
    /// over all scales, so that none is ever ruled out.
    pub fn learn_shares(&mut self, seen: &[Seen], weights: &[f64]) {
        let likelihoods: Vec<Table> = seen.par_iter().map(Seen::likelihood).collect();
        let (size, total) = (self.scales.len() as f64, weights.iter().sum::<f64>() + 1.0);
        let weights = Table::weights(weights);
        for _ in 0..25 {
            let support = support(level(), &likelihoods, &weights, &self.shares);
            for (share, support) in self.shares.iter_mut().zip(support) {
                *share = (*share * support.0.iter().sum::<f64>() + 1.0 / size) / total;
            }
        }
    }
}

pub struct Viewer<'a> {
    basis: &'a Basis,
    /// From an allele's squared coordinates, and then its known share, to its log-likelihoods.
    terms: Map,
}

impl Viewer<'_> {
    pub fn see(&self, cells: &Cells) -> Seen {
        self.weigh(self.basis.precision.rotate(cells))
    }

    /// Some alleles that are already on the model's axes.
    pub fn weigh(&self, rotated: Rotated) -> Seen {
        Seen { ln_likelihood: ln_likelihood(level(), &self.terms, &rotated), rotated }
    }
}

#[inline(always)]
fn ln_likelihood_kernel<I: Isa>(terms: &Map, Rotated { axes, known, .. }: &Rotated) -> Table {
    let mut table = Table::zeros(terms.outputs(), axes.columns());
    let mut squares = vec![Line::default(); axes.rows() + 1];
    for group in 0..axes.groups() {
        for (square, own) in squares.iter_mut().zip(axes.group(group)) {
            *square = Line::of(own.get::<I::D>() * own.get());
        }
        squares[axes.rows()] = Line::of(group_of::<I::D>(known, group));
        terms.apply::<I::D>(&squares, table.group_mut(group));
    }
    table
}
vectorise!(fn ln_likelihood = ln_likelihood_kernel(terms: &Map, rotated: &Rotated) -> Table);

#[inline(always)]
fn normalised_kernel<I: Isa>(mut logs: Table) -> Table {
    for group in 0..logs.groups() {
        special::normalise::<I::D>(logs.group_mut(group));
    }
    logs
}
vectorise!(fn normalised = normalised_kernel(logs: Table) -> Table);

/// Each scale's slope of the log-likelihood in its share. All blocks but the last have whole groups.
#[inline(always)]
fn support_kernel<I: Isa>(blocks: &[Table], weights: &Table, shares: &[f64]) -> Vec<Line> {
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
vectorise!(fn support = support_kernel(blocks: &[Table], weights: &Table, shares: &[f64]) -> Vec<Line>);

/// Replaces logs by numbers in the same proportions that add up to 1.
pub fn normalise(logs: &mut [f64]) {
    let peak = logs.iter().copied().fold(f64::MIN, f64::max);
    // What is lost below this could not move a tail probability of 1e-300.
    logs.iter_mut().for_each(|ln| *ln = if *ln > peak - 700.0 { (*ln - peak).exp() } else { 0.0 });
    let total: f64 = logs.iter().sum();
    logs.iter_mut().for_each(|share| *share /= total);
}
