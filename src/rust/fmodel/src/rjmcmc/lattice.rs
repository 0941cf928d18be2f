//! A move of one parameter among eight evenly spaced values, which one vector evaluates.
//!
//! The current value takes a random place in the lattice, so every member would have drawn the
//! same lattice with the same probability. The move then reflects the cumulative distribution.
//! That is ordered over-relaxation: it leaves the target unchanged and pushes successive values
//! apart, which offsets the drag of the other parameters.

use std::array::from_fn;

use numeric::random::Stream;
use numeric::simd::math::exp;
use numeric::simd::{vectorise, Doubles, Isa, Lanes, Level, LANES};
use rand::Rng;

/// The spacing that mixes best, in conditional standard deviations.
pub(super) const SPACING: f64 = 1.0;

pub(super) struct Lattice {
    pub values: Lanes,
    pub current: usize,
    spacing: f64,
}

impl Lattice {
    /// A lattice through `value`. Its spacing is jittered, or the chain would never leave a grid.
    pub fn random(value: f64, spacing: f64, rng: &mut Stream) -> Self {
        Self::through(value, spacing * rng.gen_range(0.7..1.3), rng.gen_range(0..LANES as u32) as _)
    }

    pub fn through(value: f64, spacing: f64, current: usize) -> Self {
        let values = from_fn(|k| value + (k as f64 - current as f64) * spacing);
        Self { values, current, spacing }
    }

    /// The lane to move to, given the log density of each.
    pub fn reflect(&self, level: Level, ln_density: &Lanes, rng: &mut Stream) -> usize {
        let weights = relative_weights(level, ln_density);
        lane_at(&weights, 1.0 - position(&weights, self.current, rng.gen()))
    }

    /// The peak and standard deviation of a parabola through the best three values.
    pub fn parabola(&self, ln_density: &Lanes) -> (f64, f64) {
        let middle = best_lane(ln_density).clamp(1, LANES - 2);
        let (left, right) = (ln_density[middle - 1], ln_density[middle + 1]);
        let bend = (2.0 * ln_density[middle] - left - right).max(1e-12);
        let peak = self.values[middle] + self.spacing * 0.5 * (right - left) / bend;
        (peak.clamp(self.values[0], self.values[LANES - 1]), self.spacing / bend.sqrt())
    }
}

pub(super) fn best_lane(values: &Lanes) -> usize {
    (1..LANES).fold(0, |best, k| if values[k] > values[best] { k } else { best })
}

/// Combines all lanes, by halves.
#[inline(always)]
pub(super) fn fold(x: &Lanes, combine: impl Fn(f64, f64) -> f64) -> f64 {
    let half = |k: usize| combine(combine(x[k], x[k + 4]), combine(x[k + 2], x[k + 6]));
    combine(half(0), half(1))
}

#[inline(always)]
pub(super) fn largest(values: &Lanes) -> f64 {
    fold(values, |a, b| if a > b { a } else { b })
}

#[inline(always)]
fn relative_weights_kernel<I: Isa>(ln_density: &Lanes) -> Lanes {
    exp(I::D::load(ln_density) - I::D::splat(largest(ln_density))).to_array()
}
vectorise!(
    /// Each lane's density over the largest.
    pub(super) fn relative_weights = relative_weights_kernel(ln_density: &Lanes) -> Lanes
);

/// The point in a lane's share of the cumulative distribution that a uniform number picks.
#[inline]
pub(super) fn position(weights: &Lanes, lane: usize, uniform: f64) -> f64 {
    let mut before = [0.0; LANES + 1];
    for (k, weight) in weights.iter().enumerate() {
        before[k + 1] = before[k] + weight;
    }
    (before[lane] + weights[lane] * uniform) / before[LANES]
}

/// The lane whose share of the cumulative distribution holds `position`.
#[inline]
pub(super) fn lane_at(weights: &Lanes, position: f64) -> usize {
    // The margin keeps rounding from choosing a lane without weight at either end.
    let level = position.clamp(1e-12, 1.0 - 1e-12) * weights.iter().sum::<f64>();
    let (mut sum, mut lane) = (0.0, 0);
    for weight in &weights[..LANES - 1] {
        sum += weight;
        lane += usize::from(sum <= level);
    }
    lane
}

#[cfg(test)]
mod tests {
    use super::*;
    use numeric::random::stream;

    /// The log of a standard exponential has mean -0.5772 and variance pi^2 / 6.
    #[test]
    fn a_skewed_density_is_left_unchanged() {
        let (level, mut rng) = (Level::best(), stream(1, &[]));
        let (mut x, mut sum, mut squares, draws) = (3.0, 0.0, 0.0, 400_000);
        for _ in 0..draws {
            let lattice = Lattice::random(x, 1.0, &mut rng);
            let ln_density = lattice.values.map(|x| x - x.exp());
            x = lattice.values[lattice.reflect(level, &ln_density, &mut rng)];
            sum += x / draws as f64;
            squares += x * x / draws as f64;
        }
        assert!((sum + 0.5772).abs() < 0.01, "{sum}");
        assert!((squares - sum * sum - 1.6449).abs() < 0.04, "{squares}");
    }
}
