//! The beta-binomial chance of each count, at every frequency node, and their weighted sum.

use std::f64::consts::LN_2;
use std::ops::Range;

use numeric::simd::math::split;
use numeric::simd::{Doubles, LANES};
use popdata::count_likelihood::CountLikelihood;

use crate::likelihood::{FLAT_ETA, LINEAR_ETA};
use crate::quadrature::grid::FrequencyRule;
use crate::quadrature::table::lanes;

/// Chances are held times 2 to this power, and stop as far under 1. Doubles then reach e^-1330.
const LIFT: f64 = 960.0;
pub(super) const LN_LIFT: f64 = LIFT * LN_2;

/// The values of many count likelihoods, each padded to an even length.
#[derive(Default)]
pub(super) struct Weights(pub Vec<f32>);

impl Weights {
    pub fn push(&mut self, likelihood: &CountLikelihood) -> Range<usize> {
        let start = self.0.len();
        self.0.extend(likelihood.values.iter().map(|&value| value as f32));
        self.0.resize(self.0.len().next_multiple_of(2), 0.0);
        start..self.0.len()
    }
}

/// One population at one node: a row for each count, and a spare one of zeros.
#[derive(Default)]
pub(super) struct Chances {
    size: usize,
    rows: Vec<f64>,
}

/// A product that cannot underflow, and the slope of its log in `eta`.
#[derive(Clone, Copy)]
struct Running<D> {
    mantissa: D,
    exponent: D,
    slope: D,
}

impl<D: Doubles> Running<D> {
    /// Multiplies by `factor (x + i) / (y + j)`, where `x` and `y` are in proportion to `theta`.
    #[inline(always)]
    fn times(&mut self, factor: f64, (x, i): (D, f64), (y, j): (D, f64)) {
        let (above, below) = (x + D::splat(i), y + D::splat(j));
        let inverse = D::splat(1.0) / (above * below);
        let (mantissa, exponent) =
            split(self.mantissa * (above * above * inverse * D::splat(factor)));
        self.mantissa = mantissa;
        self.exponent = self.exponent + exponent;
        self.slope = (y * D::splat(i) - x * D::splat(j)).mul_add(inverse, self.slope);
    }

    #[inline(always)]
    fn value(&self) -> D {
        let bias = D::splat((1u64 << 52) as f64 + 1023.0);
        self.mantissa * (self.exponent.max(D::splat(-LIFT)) + bias).bits_to_exponent()
    }
}

impl Chances {
    /// The chances among `genes` or, if `derived`, their derivatives in `eta`.
    #[inline(always)]
    pub fn new<D: Doubles>(genes: usize, eta: f64, rule: &FrequencyRule, derived: bool) -> Self {
        let (size, n) = (rule.f.len(), genes as f64);
        let theta = D::splat((-eta.clamp(FLAT_ETA, LINEAR_ETA)).exp());
        let mut rows = vec![0.0; (genes + 2) * size];
        // The nodes are symmetric, so k copies at f are as likely as n - k at 1 - f.
        for at in (0..size / 2).step_by(LANES) {
            let (x, y) = (lanes::<D>(&rule.f, at) * theta, lanes::<D>(&rule.other, at) * theta);
            let mut chance =
                Running { mantissa: D::splat(1.0), exponent: D::splat(LIFT), slope: D::splat(0.0) };
            for i in 0..genes {
                chance.times(1.0, (y, i as f64), (theta, i as f64));
            }
            for k in 0..=genes {
                let places = [k * size + at, (genes - k + 1) * size - at - LANES];
                let factor = if derived { chance.slope } else { D::splat(1.0) };
                store(&mut rows, places, chance.value() * factor);
                if k < genes {
                    let k = k as f64;
                    chance.times((n - k) / (k + 1.0), (x, k), (y, n - k - 1.0));
                }
            }
        }
        Self { size, rows }
    }

    /// The sum of the rows from `first` on times `weights`, which are an even number, in the `N`
    /// vectors from frequency node `start` on.
    #[inline(always)]
    pub fn mix<D: Doubles, const N: usize>(
        &self,
        first: usize,
        weights: &[f32],
        start: usize,
    ) -> [D; N] {
        let (mut sums, mut at) = ([[D::splat(0.0); N]; 2], first * self.size + start);
        for pair in weights.chunks_exact(2) {
            for (sums, &weight) in sums.iter_mut().zip(pair) {
                let (row, weight) = (&self.rows[at..at + N * LANES], D::splat(weight.into()));
                for (k, sum) in sums.iter_mut().enumerate() {
                    *sum = lanes::<D>(row, k * LANES).mul_add(weight, *sum);
                }
                at += self.size;
            }
        }
        let [mut even, odd] = sums;
        for k in 0..N {
            even[k] = even[k] + odd[k];
        }
        even
    }
}

#[inline(always)]
fn store<D: Doubles>(rows: &mut [f64], [place, mirrored]: [usize; 2], vector: D) {
    let mut values = vector.to_array();
    rows[place..place + LANES].copy_from_slice(&values);
    values.reverse();
    rows[mirrored..mirrored + LANES].copy_from_slice(&values);
}
