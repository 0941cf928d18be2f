//! What the prior loses when local frequencies within a `bound` of 0 or 1 are left out.

use numeric::simd::math::{exp, ln, ln_gamma};
use numeric::simd::Doubles;

/// The chances that a beta distribution with two `shapes` lies within `bound` of 0, and of 1, each
/// times the exponential of its `ln_units`. This is the hypergeometric series of the incomplete
/// beta function. The shapes add up to `most` or less, and `most * bound` must be at most about 1.
/// Past that Fst is under the bound, and callers take the loss as nothing.
#[inline(always)]
pub(crate) fn ends<D: Doubles>(shapes: [D; 2], most: f64, bound: f64, ln_units: [D; 2]) -> [D; 2] {
    let (one, theta) = (D::splat(1.0), shapes[0] + shapes[1]);
    let ln_scale =
        ln_gamma(theta + one) - ln(theta) - ln_gamma(shapes[0] + one) - ln_gamma(shapes[1] + one);
    let (mut ends, logs) = (ln_units, [D::splat(bound.ln()), D::splat((-bound).ln_1p())]);
    for (end, [own, other]) in ends.iter_mut().zip([shapes, [shapes[1], shapes[0]]]) {
        let (mut sum, mut term, mut largest, mut count) = (one, one, 1.0, 0.0);
        while largest > 1e-14 {
            term =
                term * (theta + D::splat(count)) * D::splat(bound) / (own + D::splat(count + 1.0));
            (largest, count) = (largest * (most + count) * bound / (count + 1.0), count + 1.0);
            sum = sum + term;
        }
        *end = other * sum * exp(own.mul_add(logs[0], other.mul_add(logs[1], ln_scale + *end)));
    }
    ends
}

#[cfg(test)]
mod tests {
    use numeric::simd::{portable::Portable, Isa};
    use statrs::function::beta::beta_reg;

    use super::*;

    #[test]
    fn ends_match_the_incomplete_beta_function() {
        let splat = <Portable as Isa>::D::splat;
        for (a, b) in [(1e-9, 3e-8), (0.02, 0.7), (3.0, 0.4), (0.5, 9e4)] {
            let got = ends([a, b].map(splat), a + b, 1e-5, [0.0, 2f64.ln()].map(splat));
            let want = [beta_reg(a, b, 1e-5), 2.0 * beta_reg(b, a, 1e-5)];
            for (got, want) in got.map(|end| end.to_array()[0]).into_iter().zip(want) {
                assert!((got - want).abs() < 1e-9 * want + 1e-290, "{a} {b}: {got} {want}");
            }
        }
    }
}
