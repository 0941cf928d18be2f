//! Binomial draws whose probability changes at every draw.
//!
//! Drift is nearly all of a simulation's cost. `rand_distr` spends most of each draw on set-up
//! that is never reused, and its inversion can fail to end when the mean is tiny.

use rand::Rng;
use statrs::function::factorial::ln_factorial;

/// Below this mean, inversion is used; the rejection method's hat does not hold there.
const SMALL_MEAN: f64 = 10.0;

/// Draws from binomial distributions of up to a fixed number of trials.
pub(super) struct Binomials {
    ln_factorials: Vec<f64>,
}

impl Binomials {
    pub fn new(most_trials: u32) -> Self {
        Self { ln_factorials: (0..=u64::from(most_trials)).map(ln_factorial).collect() }
    }

    #[inline]
    pub fn draw(&self, n: u32, p: f64, rng: &mut impl Rng) -> u32 {
        let lesser = p.min(1.0 - p);
        let count = match f64::from(n) * lesser < SMALL_MEAN {
            true => invert(n, lesser, rng),
            false => self.reject(n, lesser, rng),
        };
        if p > 0.5 {
            n - count
        } else {
            count
        }
    }

    /// Hoermann's (1993) transformed rejection with squeeze, in that paper's notation.
    #[inline]
    fn reject(&self, n: u32, p: f64, rng: &mut impl Rng) -> u32 {
        let trials = f64::from(n);
        let sd = (trials * p * (1.0 - p)).sqrt();
        let b = 1.15 + 2.53 * sd;
        let a = -0.0873 + 0.0248 * b + 0.01 * p;
        let c = trials * p + 0.5;
        loop {
            let (u, v) = (rng.gen::<f64>() - 0.5, rng.gen::<f64>());
            let us = 0.5 - u.abs();
            let place = (2.0 * a / us + b) * u + c;
            if !(0.0..trials + 1.0).contains(&place) {
                continue;
            }
            let k = place as u32;
            if us >= 0.07 && v * b <= 0.92 * b - 4.2 {
                return k;
            }
            let mode = ((trials + 1.0) * p) as u32;
            let ln_ways =
                |k: u32| -self.ln_factorials[k as usize] - self.ln_factorials[(n - k) as usize];
            let ln_odds = (p / (1.0 - p)).ln();
            let ln_ratio = ln_ways(k) - ln_ways(mode) + (f64::from(k) - f64::from(mode)) * ln_odds;
            if (v * (2.83 + 5.1 / b) * sd / (a / (us * us) + b)).ln() <= ln_ratio {
                return k;
            }
        }
    }
}

fn invert(n: u32, p: f64, rng: &mut impl Rng) -> u32 {
    let odds = p / (1.0 - p);
    let mut mass = (1.0 - p).powi(n as i32);
    let mut left: f64 = rng.gen();
    let mut k = 0;
    while left >= mass && k < n && mass > 0.0 {
        left -= mass;
        mass *= odds * f64::from(n - k) / f64::from(k + 1);
        k += 1;
    }
    k
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, DiscreteCDF};

    use super::*;
    use numeric::random::stream;

    #[test]
    fn draws_follow_the_distribution_function() {
        const DRAWS: usize = 200_000;
        let binomials = Binomials::new(50_000);
        let cases = [(1, 0.3), (20, 0.5), (40, 0.2), (1000, 0.0101), (1000, 0.997), (50_000, 0.7)];
        for (n, p) in cases {
            let mut rng = stream(1, &[n.into()]);
            let mut seen = vec![0_u32; n as usize + 1];
            (0..DRAWS).for_each(|_| seen[binomials.draw(n, p, &mut rng) as usize] += 1);
            let exact = Binomial::new(p, n.into()).unwrap();
            let mut below = 0;
            for (k, count) in seen.iter().enumerate().filter(|(_, &count)| count > 0) {
                below += count;
                let gap = (f64::from(below) / DRAWS as f64 - exact.cdf(k as u64)).abs();
                // Kolmogorov's 0.1% point.
                assert!(gap < 1.95 / (DRAWS as f64).sqrt(), "n = {n}, p = {p}, k = {k}: {gap}");
            }
        }
    }

    #[test]
    fn certain_events_are_certain() {
        let (binomials, mut rng) = (Binomials::new(100), stream(1, &[]));
        assert_eq!(binomials.draw(100, 0.0, &mut rng), 0);
        assert_eq!(binomials.draw(100, 1.0, &mut rng), 100);
        assert_eq!(binomials.draw(0, 0.4, &mut rng), 0);
    }
}
