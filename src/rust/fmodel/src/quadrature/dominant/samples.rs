//! The beta-binomial chance of each count in one population, at every frequency node.
//!
//! Samples are small enough for plain products of doubles, and the results are kept as singles. That
//! is several times faster than what reads need, and stops at chances of e^-138.

use std::f32::consts::LN_2;

use numeric::simd::{Doubles, Lanes, LANES};
use statrs::function::beta::beta_reg;

use crate::quadrature::table::{lanes, Table};

/// In one population.
pub(crate) const MOST_INDIVIDUALS: u32 = 500;
/// The smallest single that is kept.
pub(super) const LEAST: f64 = 1e-30;
/// The powers of 2 at which the two alleles' products start. A chance is lifted by their sum.
const STARTS: [i32; 2] = [-500, 600];
/// The step of the difference that gives the slope of what a bound takes.
const STEP: f64 = 1e-4;

/// What a cell's rows hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holding {
    LnLikelihood,
    Slope,
    /// The mean of the population's own frequency.
    Frequency,
}

#[derive(Default)]
pub(super) struct Samples {
    /// A row for each count.
    pub chances: Vec<f32>,
    /// Those times their slope, or times the mean frequency, if cells are to hold that.
    pub weighted: Vec<f32>,
    /// For each gene: `1 / (theta + i)`, and what the first allele's product takes besides its factor.
    inverses: Vec<f64>,
    factors: Vec<f64>,
    /// The second allele's product after each gene, and the slope of its log.
    seconds: Vec<[Lanes; 2]>,
}

/// The lifted chance, and its slope, that the local frequency is under the `bound`.
#[cold]
fn under_bound(f: &[f64], theta: f64, bound: f64, has_slope: bool) -> [Lanes; 2] {
    let chance = |theta: f64, f: f64| match theta * bound < 1.0 && theta * f < 12.0 {
        true => beta_reg(theta * f, theta * (1.0 - f), bound) * 2f64.powi(STARTS[0] + STARTS[1]),
        false => 0.0,
    };
    let slope =
        |f: f64| (chance(theta / STEP.exp(), f) - chance(theta * STEP.exp(), f)) / (2.0 * STEP);
    let each = |value: &dyn Fn(f64) -> f64| std::array::from_fn(|k| value(f[k]));
    [each(&|f| chance(theta, f)), if has_slope { each(&slope) } else { [0.0; LANES] }]
}

/// The nodes are symmetric, so k copies at f are as likely as n - k at 1 - f.
#[inline(always)]
fn store<D: Doubles>(rows: &mut [f32], [place, mirrored]: [usize; 2], [own, other]: [D; 2]) {
    let (own, other) = (own.to_array(), other.to_array());
    let (own, other): ([f32; LANES], [f32; LANES]) = (
        std::array::from_fn(|k| own[k] as f32),
        std::array::from_fn(|k| other[LANES - 1 - k] as f32),
    );
    rows[place..place + LANES].copy_from_slice(&own);
    rows[mirrored..mirrored + LANES].copy_from_slice(&other);
}

impl Samples {
    pub const LN_LIFT: f32 = (STARTS[0] + STARTS[1]) as f32 * LN_2;

    /// Local frequencies within `bound` of 0 or 1 are left out. They give a sample no copies, or only those.
    #[inline(always)]
    pub fn fill<D: Doubles>(&mut self, (table, j): (&Table, usize), holding: Holding, bound: f64) {
        let (genes, theta, size) = (2 * table.design.genes[j] as usize, table.theta[j], table.size);
        let (has_slope, one) = (holding == Holding::Slope, D::splat(1.0));
        if self.chances.len() < (genes + 1) * size {
            self.chances.resize((genes + 1) * size, 0.0);
            self.weighted.resize((genes + 1) * size, 0.0);
        }
        self.seconds.resize(self.seconds.len().max(genes + 1), [[0.0; LANES]; 2]);
        self.inverses.resize(genes, 0.0);
        self.factors.resize(genes + 1, 0.0);
        for ((inverse, factor), i) in
            self.inverses.iter_mut().zip(&mut self.factors).zip(0..genes as i32)
        {
            let (i, left) = (f64::from(i), f64::from(genes as i32 - i));
            (*inverse, *factor) = (1.0 / (theta + i), left / ((i + 1.0) * (theta + (left - 1.0))));
        }
        let whole: f64 = if has_slope { theta * self.inverses.iter().sum::<f64>() } else { 0.0 };
        for at in (0..size / 2).step_by(LANES) {
            let x = lanes::<D>(&table.rule.f, at) * D::splat(theta);
            let y = lanes::<D>(&table.rule.other, at) * D::splat(theta);
            let (mut second, mut slope) = (D::splat(2f64.powi(STARTS[1])), D::splat(whole));
            let mut count = D::splat(0.0);
            self.seconds[0] = [second.to_array(), slope.to_array()];
            for (after, &inverse) in self.seconds[1..].iter_mut().zip(&self.inverses) {
                second = second * ((y + count) * D::splat(inverse));
                after[0] = second.to_array();
                if has_slope {
                    slope = slope - y / (y + count);
                    after[1] = slope.to_array();
                }
                count = count + one;
            }
            let (mut first, mut slope) = (D::splat(2f64.powi(STARTS[0])), D::splat(0.0));
            let mut count = D::splat(0.0);
            for (k, (rest, &factor)) in
                self.seconds[..=genes].iter().rev().zip(&self.factors).enumerate()
            {
                let places = [k * size + at, (genes - k + 1) * size - at - LANES];
                let all = (first * D::load(&rest[0])).max(D::splat(LEAST));
                let mut lost = [D::splat(0.0); 2];
                let mut chance = all;
                if bound > 0.0 && genes > 0 && (k == 0 || k == genes) {
                    let f = if k == 0 { &table.rule.f } else { &table.rule.other };
                    let parts = under_bound(&f[at..], theta, bound, has_slope);
                    lost = [D::load(&parts[0]), D::load(&parts[1])];
                    chance = (all - lost[0]).max(all * D::splat(1e-12)).max(D::splat(LEAST));
                }
                store(&mut self.chances, places, [chance; 2]);
                if has_slope {
                    let weighted = all * (slope + D::load(&rest[1])) - lost[1];
                    store(&mut self.weighted, places, [weighted; 2]);
                    slope = slope - x / (x + count);
                } else if holding == Holding::Frequency {
                    let mean = (x + count) * D::splat(1.0 / (theta + genes as f64));
                    let weighted = if k == 0 { all * mean } else { all * mean - lost[0] };
                    store(&mut self.weighted, places, [weighted, chance - weighted]);
                }
                first = (first * ((x + count) * D::splat(factor))).max(D::splat(1e-280));
                count = count + one;
            }
        }
    }
}
