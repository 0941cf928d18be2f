//! The beta-binomial chance of each count in one population.
//!
//! Samples are small enough for plain products of doubles, and the results are kept as singles. That
//! is several times faster than what reads need, and stops at chances of e^-138.

use std::f32::consts::LN_2;

use numeric::simd::{Doubles, Lanes, Window, LANES, WINDOW};

use crate::likelihood::bound::ends;
use crate::quadrature::grid::FrequencyRule;
use crate::quadrature::table::{lanes, singles};

/// In one population.
pub const MOST_INDIVIDUALS: u32 = 500;
/// The smallest single that is kept.
pub(super) const LEAST: f64 = 1e-30;
/// The powers of 2 at which the two alleles' products start. A chance is lifted by their sum.
const STARTS: [i32; 2] = [-500, 600];
/// The step of the difference that gives the slope of what a bound takes.
const STEP: f64 = 1e-6;

/// What a cell's rows hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    LnLikelihood,
    Slope,
    /// The mean of the population's own frequency.
    Frequency,
}

/// One population, at one window of frequency nodes.
#[derive(Default)]
pub(super) struct BetaBinomial {
    /// For each count.
    pub chances: Vec<Window>,
    /// Those times their slope, or times the mean frequency, if cells are to hold that.
    pub weighted: Vec<Window>,
    theta: f64,
    /// For each gene: `1 / (theta + i)`, and what the first allele's product takes besides its factor.
    inverses: Vec<f64>,
    factors: Vec<f64>,
    /// The second allele's product after each gene, and the slope of its log, in both halves of the window.
    seconds: Vec<[[Lanes; 2]; 2]>,
}

impl BetaBinomial {
    pub const LN_LIFT: f32 = (STARTS[0] + STARTS[1]) as f32 * LN_2;

    /// Turns to a population with so many `genes`.
    #[inline(always)]
    pub fn prepare(&mut self, genes: usize, theta: f64) {
        self.theta = theta;
        self.chances.resize(genes + 1, [0.0; WINDOW]);
        self.weighted.resize(genes + 1, [0.0; WINDOW]);
        self.seconds.resize(genes + 1, Default::default());
        self.inverses.resize(genes, 0.0);
        self.factors.resize(genes + 1, 0.0);
        for ((inverse, factor), i) in
            self.inverses.iter_mut().zip(&mut self.factors).zip(0..genes as i32)
        {
            let (i, left) = (f64::from(i), f64::from(genes as i32 - i));
            (*inverse, *factor) = (1.0 / (theta + i), left / ((i + 1.0) * (theta + (left - 1.0))));
        }
    }

    /// Fills in the window from `start` on. Local frequencies within `bound` of 0 or 1 are left out.
    #[inline(always)]
    pub fn fill<D: Doubles>(
        &mut self,
        (rule, start): (&FrequencyRule, usize),
        quantity: Quantity,
        bound: f64,
    ) {
        let (theta, one, has_slope) =
            (D::splat(self.theta), D::splat(1.0), quantity == Quantity::Slope);
        let x = [lanes::<D>(&rule.f, start) * theta, lanes::<D>(&rule.f, start + LANES) * theta];
        let y = [
            lanes::<D>(&rule.other, start) * theta,
            lanes::<D>(&rule.other, start + LANES) * theta,
        ];
        let whole = if has_slope { self.theta * self.inverses.iter().sum::<f64>() } else { 0.0 };
        let (mut second, mut slope) = ([D::splat(2f64.powi(STARTS[1])); 2], [D::splat(whole); 2]);
        let mut count = D::splat(0.0);
        self.seconds[0] = [[second[0].to_array(); 2], [slope[0].to_array(); 2]];
        for (after, &inverse) in self.seconds[1..].iter_mut().zip(&self.inverses) {
            for half in 0..2 {
                second[half] = second[half] * ((y[half] + count) * D::splat(inverse));
                after[0][half] = second[half].to_array();
                if has_slope {
                    slope[half] = slope[half] - y[half] / (y[half] + count);
                    after[1][half] = slope[half].to_array();
                }
            }
            count = count + one;
        }
        let (mut first, mut slope) = ([D::splat(2f64.powi(STARTS[0])); 2], [D::splat(0.0); 2]);
        let (mut count, unit) =
            (D::splat(0.0), D::splat(1.0 / (self.theta + self.inverses.len() as f64)));
        let rows = self.chances.iter_mut().zip(&mut self.weighted);
        for ((chances, weighted), (rest, &factor)) in
            rows.zip(self.seconds.iter().rev().zip(&self.factors))
        {
            let (mut own, mut times) = (first, first);
            for half in 0..2 {
                let pool = x[half] + count;
                own[half] = (first[half] * D::load(&rest[0][half])).max(D::splat(LEAST));
                first[half] = (first[half] * (pool * D::splat(factor))).max(D::splat(1e-280));
                times[half] = pool * unit;
                if has_slope {
                    times[half] = slope[half] + D::load(&rest[1][half]);
                    slope[half] = slope[half] - x[half] / pool;
                }
            }
            *chances = singles(own);
            if quantity != Quantity::LnLikelihood {
                *weighted = singles([own[0] * times[0], own[1] * times[1]]);
            }
            count = count + one;
        }
        // Past these, what the bound takes is nothing beside the rest.
        let least = self.theta * rule.f[start].min(rule.other[start + WINDOW - 1]);
        if bound > 0.0 && !self.inverses.is_empty() && self.theta * bound < 1.0 && least < 12.0 {
            self.trim([x, y], quantity, bound);
        }
    }

    /// Local frequencies within the `bound` of 0 give a sample no copies, and those of 1 only copies.
    #[inline(always)]
    fn trim<D: Doubles>(&mut self, [x, y]: [[D; 2]; 2], quantity: Quantity, bound: f64) {
        let lift = [D::splat(Self::LN_LIFT.into()); 2];
        let (mut lost, mut weighted) = ([x, y], [[D::splat(0.0); 2]; 2]);
        for half in 0..2 {
            [lost[0][half], lost[1][half]] = ends([x[half], y[half]], self.theta, bound, lift);
            if quantity == Quantity::Slope {
                let scale = (-STEP).exp();
                let shapes = [x[half] * D::splat(scale), y[half] * D::splat(scale)];
                for (end, moved) in ends(shapes, self.theta, bound, lift).into_iter().enumerate() {
                    weighted[end][half] = (moved - lost[end][half]) * D::splat(1.0 / STEP);
                }
            } else {
                weighted[1][half] = lost[1][half];
            }
        }
        for (end, count) in [0, self.inverses.len()].into_iter().enumerate() {
            let (lost, weighted) = (singles(lost[end]), singles(weighted[end]));
            for k in 0..WINDOW {
                let chance = &mut self.chances[count][k];
                *chance = (*chance - lost[k]).max(*chance * 1e-7).max(LEAST as f32);
                self.weighted[count][k] -= weighted[k];
            }
        }
    }
}
