//! The density of a sum of independent frequencies, from its first four cumulants.
//!
//! Each frequency is a mixture of gamma distributions with one scale, so their sum is very nearly a
//! gamma distribution. That is matched to three cumulants, and Edgeworth's term adds the fourth. It is
//! exact for a locus without data, and its error falls as the square of the independent genes.
//!
//! This is arithmetic on single numbers, and is kept out of the vector kernels.

use numeric::scalar::LN_SQRT_TAU;

/// A tilt is good enough when the mean misses by this share of the gamma's own, or by at most this many
/// standard deviations.
const MISS: f64 = 0.02;
const LARGEST_MISS: f64 = 0.4;

#[derive(Clone, Copy, Default)]
pub(super) struct Cumulants {
    pub mean: f64,
    /// The second, third and fourth.
    higher: [f64; 3],
}

impl Cumulants {
    /// From the first four moments about `centre`.
    #[inline(never)]
    pub fn from_moments(centre: f64, [a, b, c, d]: [f64; 4]) -> Self {
        let second = (b - a * a).max(1e-30);
        let third = c - a * (3.0 * second + a * a);
        let fourth = d - a * (4.0 * third + a * (6.0 * second + a * a)) - 3.0 * second * second;
        Self { mean: centre + a, higher: [second, third, fourth] }
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        self.mean += other.mean;
        self.higher.iter_mut().zip(other.higher).for_each(|(sum, term)| *sum += term);
    }

    /// The standard deviation.
    #[inline(always)]
    pub fn spread(&self) -> f64 {
        self.higher[0].sqrt()
    }

    /// Whether `centre` is within three standard deviations of the mean.
    #[inline(always)]
    pub fn is_around(&self, centre: f64) -> bool {
        (self.mean - centre).powi(2) < 9.0 * self.higher[0]
    }

    /// The further tilt that would take a gamma distribution's mean to `target`, unless it is near.
    #[inline(never)]
    pub fn step_to(&self, target: f64) -> Option<f64> {
        let ([second, third, _], miss) = (self.higher, self.mean - target);
        let scale = (0.5 * third / second).max(0.0);
        let is_near =
            miss.abs() * scale < MISS * second && miss.abs() < LARGEST_MISS * self.spread();
        (!is_near).then(|| miss / (second - miss * scale).max(0.3 * second))
    }

    /// All four, as those of the distance from `at` in units of the spread.
    #[inline(always)]
    fn standardised(&self, at: f64) -> [f64; 4] {
        let ([second, third, fourth], spread) = (self.higher, self.spread());
        [(self.mean - at) / spread, 1.0, third / (second * spread), fourth / (second * second)]
    }

    /// The log density `at` a point near the mean. If it `is_crude`, the fourth cumulant is left out.
    #[inline(never)]
    pub fn ln_density(&self, at: f64, is_crude: bool) -> f64 {
        ln_density_at_zero(self.standardised(at), is_crude) - 0.5 * self.higher[0].ln()
    }

    /// The slopes of that in the four cumulants, when they are in units of the spread.
    pub fn slopes(&self, at: f64) -> [f64; 4] {
        const STEP: f64 = 1e-5;
        let cumulants = self.standardised(at);
        let here = ln_density_at_zero(cumulants, false);
        std::array::from_fn(|k| {
            let mut moved = cumulants;
            moved[k] += STEP;
            (ln_density_at_zero(moved, false) - here) / STEP
        })
    }

    /// How the integral follows one frequency's factor, given the sum's `slopes` and `spread`: a
    /// polynomial in the distance from that frequency's mean, in units of the spread.
    #[inline(never)]
    pub fn influence(&self, &[a, b, c, d]: &[f64; 4], spread: f64) -> [f64; 5] {
        let unit = 1.0 / (spread * spread);
        let [second, third, fourth] = self.higher;
        let (second, third, fourth) = (second * unit, third * unit / spread, fourth * unit * unit);
        [
            1.0 - b * second - c * third + d * (3.0 * second * second - fourth),
            a - 3.0 * c * second - 4.0 * d * third,
            b - 6.0 * d * second,
            c,
            d,
        ]
    }
}

fn ln_density_at_zero([mean, second, third, fourth]: [f64; 4], is_crude: bool) -> f64 {
    let spread = second.sqrt();
    let (z, skew) = (-mean / spread, (third / (second * spread)).clamp(2e-3, 1.8));
    let (shape, along) = (4.0 / (skew * skew), (0.5 * z * skew).max(-0.9));
    let stirling = (1.0 / 12.0 - 1.0 / (360.0 * shape * shape)) / shape;
    let gamma = (shape - 1.0) * along.ln_1p() - shape * along - stirling;
    let excess = if is_crude { 0.0 } else { fourth / (second * second) - 6.0 / shape };
    let ln_spread = if second == 1.0 { 0.0 } else { spread.ln() };
    gamma + excess / 24.0 * (3.0 + z * z * (z * z - 6.0)) - ln_spread - LN_SQRT_TAU
}
