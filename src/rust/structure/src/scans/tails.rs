//! The heavy tail of a rare allele's score among individuals.
//!
//! A few copies in individuals that the test leans on, or drift in their family, make a score that no
//! normal distribution would. Each individual's part is taken as a negative binomial: Poisson for
//! sampling, mixed over a gamma for drift. The score is then replaced by the signed root of twice the
//! rate of its large deviation, which is nearly normal however rare the allele.

use numeric::linalg::DVector;
use numeric::simd::Doubles;

use crate::covariance::axes::Axes;
use crate::regime::HeavyTails;
use numeric::normal::{abs, sqrt};

/// The slopes at which the cumulant generating function is taken, in units of the largest jump.
const FIRST_SLOPE: f64 = 0.02;
const GROWTH: f64 = 1.1;
const SLOPES: i32 = 60;
/// The scores that show a distribution's spread end here.
const BODY: f64 = 2.0;

pub struct Tails {
    /// For scores that rise with the rarer allele and for those that fall: slopes, and the function there.
    points: [Vec<(f64, f64)>; 2],
    reach: HeavyTails,
}

impl Tails {
    /// Of the score that has these `weights` on the axes, and variance 1.
    pub fn along(axes: &Axes, weights: &[f64], reach: HeavyTails) -> Option<Self> {
        let weights = DVector::from_row_slice(weights);
        let drift = &axes.from_axes * weights.component_mul(&DVector::from_row_slice(&axes.drift));
        let (own, sampling) = (axes.to_axes.tr_mul(&weights), &axes.from_axes * weights);
        let new =
            || Self { reach, ..Self::new(own.as_slice(), drift.as_slice(), sampling.as_slice()) };
        (reach != HeavyTails::Nowhere).then(new)
    }

    /// From each individual's weight, and the covariances with the score of its `drift` and of its
    /// `sampling`.
    fn new(weights: &[f64], drift: &[f64], sampling: &[f64]) -> Self {
        let part = |((weight, drift), sampling): ((&f64, &f64), &f64)| {
            let (jump, share) = (drift + sampling, drift.abs() / (drift.abs() + sampling.abs()));
            (weight * jump > 1e-12).then(|| (weight * jump, jump, share.clamp(1e-3, 1.0 - 1e-3)))
        };
        let parts: Vec<_> = weights.iter().zip(drift).zip(sampling).filter_map(part).collect();
        let total: f64 = parts.iter().map(|part| part.0).sum();
        let largest = parts.iter().fold(1e-9, |most, part| part.1.abs().max(most));
        let generating = |slope: f64| {
            let term = |&(variance, jump, share): &(f64, f64, f64)| {
                let (drift, sampling) = (jump * share, jump * (1.0 - share));
                let mixed = -(-drift * (sampling * slope).exp_m1() / sampling).ln_1p() / drift;
                variance * (mixed - slope) / jump
            };
            parts.iter().map(term).sum::<f64>() / total
        };
        let points = [1.0, -1.0].map(|sign| {
            let slopes = (0..SLOPES).map(|k| FIRST_SLOPE * GROWTH.powi(k) / largest);
            slopes
                .map(|slope| (slope, generating(sign * slope)))
                .take_while(|own| own.1.is_finite())
                .collect()
        });
        Self { points, reach: HeavyTails::Everywhere }
    }

    /// The skew of one gene of an allele with this `frequency`, in a sample with a share `known` of a
    /// complete one's information.
    #[inline(always)]
    pub fn skew<D: Doubles>(frequency: D, information: D) -> D {
        let one = D::splat(1.0);
        (one - D::splat(2.0) * frequency) / sqrt(frequency * (one - frequency) * information)
    }

    /// [`Self::normal`], where the regime has heavy tails.
    #[inline(always)]
    pub fn correct<D: Doubles>(&self, z: D, skew: D) -> D {
        if self.reach == HeavyTails::Everywhere {
            return self.normal(z, skew);
        }
        let edge = z.if_less(D::splat(0.0), D::splat(-BODY), D::splat(BODY));
        D::splat(BODY).if_less(abs(z), edge + self.normal(z, skew) - self.normal(edge, skew), z)
    }

    /// The normal score as rare as `z`, but never a larger one.
    #[inline(always)]
    fn normal<D: Doubles>(&self, z: D, skew: D) -> D {
        let (reach, one, mut shares) = (abs(z * skew), D::splat(1.0), [D::splat(1.0); 2]);
        for (share, points) in shares.iter_mut().zip(&self.points) {
            let mut rate = D::splat(0.0);
            for &(slope, value) in points {
                rate = rate.max(reach.mul_add(D::splat(slope), D::splat(-value)));
            }
            if let Some(first) = points.first() {
                *share =
                    reach.if_less(D::splat(first.0), one, (sqrt(rate + rate) / reach).min(one));
            }
        }
        z * (z * skew).if_less(D::splat(0.0), shares[1], shares[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use numeric::scalar::tail;
    use numeric::simd::portable::D;
    use statrs::distribution::{ContinuousCDF, DiscreteCDF, Gamma, Poisson};

    fn normal(tails: &Tails, z: f64, skew: f64) -> f64 {
        tails.normal(D::splat(z), D::splat(skew)).to_array()[0]
    }

    /// The score of ten individuals, whose rare allele has a mean count of `10 / skew^2`.
    #[test]
    fn tails_are_near_those_of_poisson_and_gamma_sums() {
        let (unit, none) = ([0.1f64.sqrt(); 10], [0.0; 10]);
        for (mean, count) in [(0.5, 6), (2.0, 12), (20.0, 45)] {
            let (z, skew) = ((count as f64 - mean) / f64::sqrt(mean), (10.0 / mean).sqrt());
            let poisson = Poisson::new(mean).unwrap().sf(count - 1);
            let gamma = Gamma::new(mean, 1.0).unwrap().sf(count as f64);
            for (tails, want) in [
                (Tails::new(&unit, &none, &unit), poisson),
                (Tails::new(&unit, &unit, &none), gamma),
            ] {
                let got = tail(normal(&tails, z, skew));
                assert!(
                    got > want / 3.0 && got < want * 4.0 && tail(z) < want / 30.0,
                    "{got} {want}"
                );
                assert_eq!(normal(&tails, -z, -skew), -normal(&tails, z, skew));
                assert!(normal(&tails, -0.5, skew) < -0.49 && normal(&tails, z, 0.0) == z);
            }
        }
    }
}
