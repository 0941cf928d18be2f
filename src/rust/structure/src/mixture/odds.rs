//! What a [`Mixture`] says of alleles, and of bins of them.

use numeric::scalar::{LEAST_TAIL, LN_SQRT_TAU};
use numeric::simd::math::{exp, ln, ln_1p, ln_gamma};
use numeric::simd::{vectorise, Doubles, Isa, LANES};

use crate::mixture::evidence::{Bin, Bins, Evidence, Sides};
use crate::mixture::model::Mixture;
use numeric::lanes::{any_less, level, Line};
use numeric::normal::{abs, sqrt, tail};

/// Log odds under this count as no odds at all.
pub const NEGLIGIBLE: f64 = -12.0;
/// A standardised score is taken to be at least this.
const LEAST_SCORE: f64 = 1e-3;

/// The log of a weighted gamma density, over the standard normal's constant, is
/// `ln_constant + power ln z - rate z`.
#[derive(Clone, Copy)]
struct Gamma<T> {
    power: T,
    rate: T,
    ln_constant: T,
}

impl<D: Doubles> Gamma<D> {
    #[inline(always)]
    fn new(mean: D, gamma_shape: f64, weight: f64) -> Self {
        let one = D::splat(1.0);
        // Under a shape of 4 mean^2, a larger score is always the stronger evidence.
        let power = one / (D::splat(1.0 / gamma_shape) + D::splat(0.25) / (mean * mean));
        let shape = one + power;
        let rate = shape / mean;
        let ln_constant = D::splat(weight.ln() + LN_SQRT_TAU) + shape * ln(rate) - ln_gamma(shape);
        Self { power, rate, ln_constant }
    }

    #[inline(always)]
    fn ln_density(&self, z: D, ln_z: D) -> D {
        self.power.mul_add(ln_z, self.ln_constant) - self.rate * z
    }

    #[inline(always)]
    fn lines(&self) -> Gamma<Line> {
        Gamma {
            power: Line::of(self.power),
            rate: Line::of(self.rate),
            ln_constant: Line::of(self.ln_constant),
        }
    }

    #[inline(always)]
    fn splat(lines: &Gamma<Line>, lane: usize) -> Self {
        Self {
            power: D::splat(lines.power.0[lane]),
            rate: D::splat(lines.rate.0[lane]),
            ln_constant: D::splat(lines.ln_constant.0[lane]),
        }
    }
}

/// The log prior odds of alleles, and the usual and the vague distribution of their scores if selected.
#[inline(always)]
fn terms<D: Doubles>(
    mixture: &Mixture,
    information: D,
    heterozygosity: D,
    ln_heterozygosity: D,
) -> (D, [Gamma<D>; 2]) {
    let reach = sqrt(if mixture.fades { information * heterozygosity } else { information });
    let side = if mixture.sides == Sides::Both { 0.5 } else { 1.0 };
    let parts = [
        Gamma::new(
            D::splat(mixture.shift) * reach,
            mixture.gamma_shape,
            side * (1.0 - mixture.vague),
        ),
        Gamma::new(
            D::splat(mixture.vague_shift) * reach,
            mixture.vague_gamma_shape,
            side * mixture.vague,
        ),
    ];
    (ln_heterozygosity.mul_add(D::splat(mixture.power), D::splat(mixture.ln_odds)), parts)
}

/// The Bayes factor at a standardised score `z`, as the log of its larger part, and the factor by
/// which the smaller raises that.
#[inline(always)]
fn factor<D: Doubles>(parts: &[Gamma<D>; 2], z: D, ln_z: D) -> (D, D) {
    let (usual, vague, zero) =
        (parts[0].ln_density(z, ln_z), parts[1].ln_density(z, ln_z), D::splat(0.0));
    let gap = zero - abs(usual - vague);
    let more = D::splat(1.0) + gap.if_less(D::splat(NEGLIGIBLE), zero, exp(gap));
    ((D::splat(0.5) * z).mul_add(z, usual.max(vague)), more)
}

/// The standardised sizes of a `group` of scores.
#[inline(always)]
fn sizes<D: Doubles>(mixture: &Mixture, evidence: &[Evidence], group: usize) -> D {
    let z: D = Line::gather(evidence, group, |own| mixture.sides.size(own.z)).get();
    (z - D::splat(mixture.centre)) / D::splat(mixture.spread)
}

/// The logs of a `group` of alleles' prior odds and Bayes factors.
#[inline(always)]
fn judged<D: Doubles>(mixture: &Mixture, evidence: &[Evidence], group: usize) -> (D, D) {
    let information = Line::gather(evidence, group, |own| own.information).get();
    let heterozygosity = Line::gather(evidence, group, |own| own.heterozygosity).get();
    let (ln_prior, parts) = terms::<D>(mixture, information, heterozygosity, ln(heterozygosity));
    let z = sizes::<D>(mixture, evidence, group).max(D::splat(LEAST_SCORE));
    let (ln_larger, more) = factor(&parts, z, ln(z));
    (ln_prior, ln_larger + ln(more))
}

/// The logs of each allele's prior odds and Bayes factor.
pub fn judge(mixture: &Mixture, evidence: &[Evidence]) -> Vec<(f64, f64)> {
    run_judge(level(), mixture, evidence)
}

#[inline(always)]
fn judge_kernel<I: Isa>(mixture: &Mixture, evidence: &[Evidence]) -> Vec<(f64, f64)> {
    let mut all = Vec::with_capacity(evidence.len() + LANES);
    for group in 0..evidence.len().div_ceil(LANES) {
        let (ln_prior, ln_factor) = judged::<I::D>(mixture, evidence, group);
        all.extend(ln_prior.to_array().into_iter().zip(ln_factor.to_array()));
    }
    all.truncate(evidence.len());
    all
}
vectorise!(fn run_judge = judge_kernel(mixture: &Mixture, evidence: &[Evidence]) -> Vec<(f64, f64)>);

/// Each allele's posterior odds, up to `exp(700)`.
pub fn odds(mixture: &Mixture, evidence: &[Evidence]) -> Vec<f64> {
    run_odds(level(), mixture, evidence)
}

#[inline(always)]
fn odds_kernel<I: Isa>(mixture: &Mixture, evidence: &[Evidence]) -> Vec<f64> {
    let mut all = Vec::with_capacity(evidence.len() + LANES);
    for group in 0..evidence.len().div_ceil(LANES) {
        let (ln_prior, ln_factor) = judged::<I::D>(mixture, evidence, group);
        all.extend(exp(ln_prior + ln_factor).to_array());
    }
    all.truncate(evidence.len());
    all
}
vectorise!(fn run_odds = odds_kernel(mixture: &Mixture, evidence: &[Evidence]) -> Vec<f64>);

/// Each allele's p-value. It never reaches 0.
pub fn p_values(mixture: &Mixture, evidence: &[Evidence]) -> Vec<f64> {
    run_p_values(level(), mixture, evidence)
}

#[inline(always)]
fn p_values_kernel<I: Isa>(mixture: &Mixture, evidence: &[Evidence]) -> Vec<f64> {
    let sides = I::D::splat(if mixture.sides == Sides::Both { 2.0 } else { 1.0 });
    let mut all = Vec::with_capacity(evidence.len() + LANES);
    for group in 0..evidence.len().div_ceil(LANES) {
        let p = (sides * tail(sizes::<I::D>(mixture, evidence, group))).min(I::D::splat(1.0));
        all.extend(
            p.if_less(I::D::splat(LEAST_TAIL), I::D::splat(f64::MIN_POSITIVE), p).to_array(),
        );
    }
    all.truncate(evidence.len());
    all
}
vectorise!(fn run_p_values = p_values_kernel(mixture: &Mixture, evidence: &[Evidence]) -> Vec<f64>);

/// Eight bins of one class, by falling score.
struct Run {
    z: Line,
    ln_z: Line,
    weight: Line,
}

/// Eight classes.
struct Classes {
    weight: Line,
    information: Line,
    heterozygosity: Line,
    ln_heterozygosity: Line,
    runs: Vec<Vec<Run>>,
}

/// [`Bins`], laid out for their likelihood to be taken many times.
pub struct BinnedLikelihood {
    classes: Vec<Classes>,
    /// The weighted sums of 1, of the scores and of their squares.
    sums: [f64; 3],
}

/// The weights of up to eight `bins`, and then zeros.
fn weights(bins: &[Bin]) -> Line {
    Line(std::array::from_fn(|k| bins.get(k).map_or(0.0, |bin| bin.weight)))
}

impl BinnedLikelihood {
    pub(crate) fn new(bins: &Bins) -> Self {
        let run = |bins: &[Bin]| Run {
            z: Line::gather(bins, 0, |bin| bin.z),
            ln_z: Line::gather(bins, 0, |bin| bin.z.max(f64::MIN_POSITIVE).ln()),
            weight: weights(bins),
        };
        let runs = |(_, bins): &(Bin, Vec<Bin>)| {
            bins.iter().rev().copied().collect::<Vec<_>>().chunks(LANES).map(run).collect()
        };
        let classes = |classes: &[(Bin, Vec<Bin>)]| {
            let all: Vec<Bin> = classes.iter().map(|class| class.0).collect();
            Classes {
                weight: weights(&all),
                information: Line::gather(&all, 0, |all| all.information),
                heterozygosity: Line::gather(&all, 0, |all| all.heterozygosity),
                ln_heterozygosity: Line::gather(&all, 0, |all| all.heterozygosity.ln()),
                runs: classes.iter().map(runs).collect(),
            }
        };
        let sum = |value: fn(&Bin) -> f64| {
            bins.classes.iter().map(|(all, _)| all.weight * value(all)).sum()
        };
        Self {
            classes: bins.classes.chunks(LANES).map(classes).collect(),
            sums: [sum(|_| 1.0), sum(|all| all.z), sum(|all| all.square)],
        }
    }

    /// Minus the log-likelihood of a `mixture`.
    pub fn loss(&self, mixture: &Mixture) -> f64 {
        loss(level(), self, mixture)
    }
}

#[inline(always)]
fn loss_kernel<I: Isa>(binned: &BinnedLikelihood, mixture: &Mixture) -> f64 {
    let (splat, Mixture { centre, spread, .. }) = (I::D::splat, *mixture);
    let (ln_spread, unit, negligible) = (spread.ln(), splat(1.0 / spread), splat(NEGLIGIBLE.exp()));
    let mut loss = splat(0.0);
    for Classes { weight, information, heterozygosity, ln_heterozygosity, runs } in &binned.classes
    {
        let (ln_prior, parts) = terms::<I::D>(
            mixture,
            information.get(),
            heterozygosity.get(),
            ln_heterozygosity.get(),
        );
        loss = ln_1p(exp(ln_prior)).mul_add(weight.get(), loss);
        let (ln_priors, parts) = (ln_prior.to_array(), [parts[0].lines(), parts[1].lines()]);
        for (lane, (runs, ln_prior)) in runs.iter().zip(ln_priors).enumerate() {
            let parts = [Gamma::splat(&parts[0], lane), Gamma::splat(&parts[1], lane)];
            for run in runs {
                let z = ((run.z.get::<I::D>() - splat(centre)) * unit).max(splat(LEAST_SCORE));
                let ln_z = match mixture.sides {
                    Sides::Both => {
                        (run.ln_z.get::<I::D>() - splat(ln_spread)).max(splat(LEAST_SCORE.ln()))
                    }
                    Sides::Upper => ln(z),
                };
                let (ln_larger, more) = factor(&parts, z, ln_z);
                // Odds too large to hold are taken in two parts.
                let ln_odds = splat(ln_prior) + ln_larger;
                let held = ln_odds.min(splat(600.0));
                let odds = exp(held) * more;
                let gains = (ln(splat(1.0) + odds) + (ln_odds - held)) * run.weight.get();
                // The odds rise with the score, so the bins below a negligible one are negligible too.
                if any_less(odds, negligible) {
                    let mut first = LANES as f64;
                    let places = I::D::load(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
                    for place in odds.if_less(negligible, places, splat(first)).to_array() {
                        first = if place < first { place } else { first };
                    }
                    loss = loss - places.if_less(splat(first), gains, splat(0.0));
                    break;
                }
                loss = loss - gains;
            }
        }
    }
    let [total, z, square] = binned.sums;
    let square = (square - 2.0 * centre * z + centre * centre * total) / (spread * spread);
    0.5 * square + total * ln_spread + loss.to_array().iter().sum::<f64>()
}
vectorise!(fn loss = loss_kernel(binned: &BinnedLikelihood, mixture: &Mixture) -> f64);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constants::Constants;
    use crate::regime::ScoreKind;
    use crate::scores::spectrum::Spectrum;
    use crate::testing::assert_near;
    use numeric::scalar::{density, tail};
    use numeric::simd::Level;
    use statrs::distribution::{Continuous, Gamma};

    /// An allele's prior odds and Bayes factor, from statrs's densities.
    fn plain(mixture: &Mixture, own: &Evidence) -> (f64, f64) {
        let z = mixture.standardise(mixture.sides.size(own.z)).max(LEAST_SCORE);
        let gamma = |shift: f64, shape: f64| {
            let mean = shift * (own.information * own.heterozygosity).sqrt();
            let shape = 1.0 + 1.0 / (1.0 / shape + 0.25 / (mean * mean));
            Gamma::new(shape, shape / mean).unwrap().pdf(z)
        };
        let selected = 0.95 * gamma(4.0, 20.0) + 0.05 * gamma(3.0, 8.0);
        let sides = if mixture.sides == Sides::Both { 2.0 } else { 1.0 };
        ((-3f64).exp() * own.heterozygosity.powi(2), selected / sides / density(z))
    }

    #[test]
    fn odds_p_values_and_loss_are_those_of_the_densities() {
        // Each allele has a bin to itself, and each class is alike within itself.
        let allele = |i: u32| Evidence {
            z: f64::from(i) * 0.23 - 0.9,
            information: [1.0, 0.6][i as usize % 2],
            heterozygosity: [0.95, 0.5, 0.3][i as usize % 3],
        };
        let evidence: Vec<Evidence> = (0..37).map(allele).collect();
        let spectrum = Spectrum::new(
            evidence.iter().map(|own| own.heterozygosity).collect(),
            ScoreKind::Normal,
            &Constants::default(),
        );
        for (level, sides) in
            Level::available().into_iter().flat_map(|own| [(own, Sides::Both), (own, Sides::Upper)])
        {
            let mixture = Mixture {
                sides,
                ln_odds: -3.0,
                power: 2.0,
                shift: 4.0,
                gamma_shape: 20.0,
                vague: 0.05,
                vague_shift: 3.0,
                vague_gamma_shape: 8.0,
                fades: true,
                centre: if sides == Sides::Both { 0.0 } else { 0.2 },
                spread: 1.1,
                gain: 0.0,
            };
            let (judged, odds) =
                (run_judge(level, &mixture, &evidence), run_odds(level, &mixture, &evidence));
            let (p, mut want) = (run_p_values(level, &mixture, &evidence), 0.0);
            for (i, own) in evidence.iter().enumerate() {
                let ((prior, factor), z) =
                    (plain(&mixture, own), mixture.standardise(sides.size(own.z)));
                // The smaller gamma is dropped where it is `NEGLIGIBLE` beside the larger.
                assert_near(judged[i].0, prior.ln(), 1e-10);
                assert_near(judged[i].1, factor.ln(), 1e-5);
                assert_near(odds[i] / (prior * factor), 1.0, 1e-5);
                assert_near(p[i] / tail(z), if sides == Sides::Both { 2.0 } else { 1.0 }, 1e-8);
                want += 0.5 * z * z + 1.1f64.ln() + prior.ln_1p() - (prior * factor).ln_1p();
            }
            let bins = Bins::new(&evidence, &spectrum, &[1.0; 37], sides);
            assert_near(loss(level, &BinnedLikelihood::new(&bins), &mixture), want, 1e-5);
        }
    }
}
