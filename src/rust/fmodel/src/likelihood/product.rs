//! Long products of rising factorials, without overflow and with one logarithm.

use std::f64::consts::LN_2;

use numeric::simd::math::{ln, ln_1p, split};
use numeric::simd::Doubles;

/// This many factors of at least [`super::MIN_FREQUENCY`] cannot underflow.
const RUN: u32 = 24;
/// Past this many factors, Stirling's series is cheaper than multiplying.
const STIRLING: u32 = 96;
/// The factors that are multiplied out first, to bring the series within 1e-11.
const SHIFT: u32 = 8;

/// The number `above / below * 2^exponent * exp(log)`.
#[derive(Clone, Copy)]
pub(crate) struct Product<D> {
    above: D,
    below: D,
    exponent: D,
    log: D,
}

impl<D: Doubles> Product<D> {
    #[inline(always)]
    pub fn one() -> Self {
        let (zero, one) = (D::splat(0.0), D::splat(1.0));
        Self { above: one, below: one, exponent: zero, log: zero }
    }

    #[inline(always)]
    pub fn times(&mut self, factor: D) {
        let (mantissa, exponent) = split(self.above * factor);
        self.above = mantissa;
        self.exponent = self.exponent + exponent;
    }

    /// Multiplies by `factor * 2^exponent`.
    #[inline(always)]
    pub fn times_scaled(&mut self, factor: D, exponent: D) {
        self.times(factor);
        self.exponent = self.exponent + exponent;
    }

    #[inline(always)]
    pub fn add_ln(&mut self, term: D) {
        self.log = self.log + term;
    }

    /// Multiplies by `x (x + step) ... (x + (count - 1) step)`.
    #[inline(always)]
    pub fn times_rising(&mut self, mut x: D, step: D, mut count: u32) {
        if count > STIRLING {
            self.add_ln(stirling(x, step, count));
            count = SHIFT;
        }
        while count > RUN {
            self.times(rising(x, step, RUN));
            x = step.mul_add(D::splat(RUN.into()), x);
            count -= RUN;
        }
        self.times(rising(x, step, count));
    }

    /// Divides by a rising factorial in which `x` or `step` is 1, so that it cannot underflow.
    #[inline(always)]
    pub fn over_rising(&mut self, x: D, step: D, mut count: u32) {
        if count > STIRLING {
            self.log = self.log - stirling(x, step, count);
            count = SHIFT;
        }
        let (mantissa, exponent) = split(self.below * rising(x, step, count));
        self.below = mantissa;
        self.exponent = self.exponent - exponent;
    }

    /// A factor from 1/2 to 2, and the logarithm of the rest.
    #[inline(always)]
    pub fn parts(&self) -> (D, D) {
        (self.above / self.below, self.exponent.mul_add(D::splat(LN_2), self.log))
    }

    #[inline(always)]
    pub fn ln(&self) -> D {
        let (factor, rest) = self.parts();
        rest + ln(factor)
    }
}

/// `x (x + step) ... (x + (count - 1) step)`, four factors at a time.
#[inline(always)]
fn rising<D: Doubles>(x: D, step: D, count: u32) -> D {
    let (one, twice) = (D::splat(1.0), step + step);
    let (thrice, gap) = (twice + step, twice * step);
    // The odd factors go first, chosen without a branch: counts are too irregular to predict.
    let odd = D::splat((count % 4).into());
    let mut product = D::splat(0.0).if_less(odd, x, one)
        * (one.if_less(odd, x + step, one) * D::splat(2.0).if_less(odd, x + twice, one));
    let mut y = odd.mul_add(step, x);
    for _ in 0..count / 4 {
        // With w = y (y + 3 step), the two middle factors multiply to w + 2 step^2.
        let last = y + thrice;
        let w = y * last;
        product = product * (w * (w + gap));
        y = twice.mul_add(D::splat(2.0), y);
    }
    product
}

/// The logarithm of a rising factorial without its first [`SHIFT`] factors.
#[inline(always)]
fn stirling<D: Doubles>(x: D, step: D, count: u32) -> D {
    let m = D::splat((count - SHIFT).into());
    let first = step.mul_add(D::splat(SHIFT.into()), x);
    let end = step.mul_add(m, first);
    // ln Gamma(z + m) - ln Gamma(z) + m ln(step), for z = first / step, arranged so that nothing
    // large cancels when z is huge.
    let inverse = step / first;
    let leading = (first / step - D::splat(0.5)) * ln_1p(m * inverse) - m;
    m.mul_add(ln(end), leading) + (stirling_tail(step / end) - stirling_tail(inverse))
}

/// The terms of Stirling's series in `1 / z`.
#[inline(always)]
fn stirling_tail<D: Doubles>(inverse: D) -> D {
    let square = inverse * inverse;
    let mut series = D::splat(-1.0 / 1680.0);
    for divisor in [1260.0, -360.0, 12.0] {
        series = series.mul_add(square, D::splat(1.0 / divisor));
    }
    series * inverse
}
