//! Scores as a mixture of neutral and selected alleles, whose share and strength are learned.
//!
//! A neutral score is normal. A selected one's size has a gamma distribution, which vanishes at 0,
//! so the middle of the scores shows the neutral spread.

use std::collections::BTreeMap;

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;
use statrs::function::gamma::ln_gamma;

use crate::constants::Constants;
use crate::error::{Error, Result};

/// The median of the absolute value of a standard normal.
const MEDIAN_SIZE: f64 = 0.674_489_750_196_081_7;
const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

/// What one allele says.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    /// Nearly standard normal if it is neutral.
    pub z: f64,
    /// The share of a complete sample's information that it has.
    pub known: f64,
    pub evenness: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sides {
    /// Selection moves a score either way, from a mean of 0.
    Both,
    /// Selection raises it, from a mean that is learned.
    Upper,
}

#[derive(Clone, Copy, Debug)]
pub struct Mixture {
    pub sides: Sides,
    /// The prior odds of selection are `exp(ln_odds) evenness^power`.
    pub ln_odds: f64,
    pub power: f64,
    /// The mean score of a selected allele at frequency 1/2, and its gamma shape.
    pub shift: f64,
    pub steadiness: f64,
    /// The share of selected alleles that have a broad distribution instead, and its mean. It keeps
    /// the order of the loci sound when there are too few selected ones to learn from.
    vague: f64,
    vague_shift: f64,
    /// The neutral scores' mean and standard deviation.
    pub centre: f64,
    pub spread: f64,
    /// The log-likelihood's gain over one normal distribution.
    pub gain: f64,
}

/// A gamma density over the standard normal's, times a weight.
struct Gamma {
    shape: f64,
    rate: f64,
    ln_constant: f64,
}

impl Gamma {
    fn new(mean: f64, steadiness: f64, weight: f64) -> Self {
        // Under a shape of 4 mean^2, a larger score is always the stronger evidence.
        let shape = 1.0 + 1.0 / (1.0 / steadiness + 0.25 / (mean * mean));
        let rate = shape / mean;
        Self {
            shape,
            rate,
            ln_constant: weight.ln() + shape * rate.ln() - ln_gamma(shape) + LN_SQRT_TAU,
        }
    }
}

/// The terms that alleles of one frequency and sample size share.
struct Class {
    ln_prior: f64,
    parts: [Gamma; 2],
}

impl Class {
    /// The log Bayes factor at a standardised score `z`.
    fn ln_factor(&self, z: f64) -> f64 {
        let z = z.max(1e-3);
        let ln_z = z.ln();
        let [usual, vague] = [0, 1]
            .map(|k| &self.parts[k])
            .map(|part| part.ln_constant + (part.shape - 1.0) * ln_z - part.rate * z);
        usual.max(vague) + ln_1p_exp(-(usual - vague).abs()) + 0.5 * z * z
    }
}

impl Mixture {
    fn class(&self, known: f64, evenness: f64) -> Class {
        // Selection moves a frequency in proportion to p (1 - p), and drift to its square root.
        let (reach, side) =
            ((known * evenness).sqrt(), if self.sides == Sides::Both { 0.5 } else { 1.0 });
        let parts = [
            Gamma::new(self.shift * reach, self.steadiness, side * (1.0 - self.vague)),
            Gamma::new(self.vague_shift * reach, 3.0, side * self.vague),
        ];
        Class { ln_prior: self.ln_odds + self.power * evenness.ln(), parts }
    }

    /// A score on the standard normal's scale.
    pub fn standardise(&self, z: f64) -> f64 {
        (z - self.centre) / self.spread
    }

    /// The logs of an allele's prior odds and Bayes factor.
    pub fn judge(&self, evidence: &Evidence) -> (f64, f64) {
        let class = self.class(evidence.known, evidence.evenness);
        (class.ln_prior, class.ln_factor(self.standardise(self.sides.size(evidence.z))))
    }

    pub fn posterior_ln_odds(&self, evidence: &Evidence) -> f64 {
        let (ln_prior, ln_factor) = self.judge(evidence);
        ln_prior + ln_factor
    }

    /// The posterior mode, given what each allele counts for.
    pub fn fit(
        evidence: &[Evidence],
        weights: &[f64],
        sides: Sides,
        constants: &Constants,
    ) -> Result<Self> {
        let bins = Bins::new(evidence, weights, sides, constants);
        let (centre, spread) = bins.middle();
        let problem = Problem { floor: bins.least_spread(), bins: &bins, constants };
        // Selection may be rare or common, and each has its own peak.
        let from = |ln_odds: f64| {
            let mut start = vec![
                ln_odds,
                constants.power,
                constants.shift.ln(),
                constants.steadiness.ln(),
                spread.max(problem.floor).ln(),
                centre,
            ];
            start.truncate(if sides == Sides::Both { 5 } else { 6 });
            problem.descend(start)
        };
        let (rare, common) = (from(-5.0)?, from(-1.5)?);
        let (loss, best) = if common.0 < rare.0 - 0.01 { common } else { rare };
        Ok(Self { gain: bins.normal_loss() - loss, ..problem.mixture(&best).0 })
    }
}

impl Sides {
    fn size(self, z: f64) -> f64 {
        if self == Self::Both {
            z.abs()
        } else {
            z
        }
    }
}

fn ln_1p_exp(x: f64) -> f64 {
    match x {
        ..-12.0 => 0.0,
        30.0.. => x,
        _ => x.exp().ln_1p(),
    }
}

/// Alleles with nearly the same evidence: their total weight, and their mean.
#[derive(Clone, Copy, Default)]
struct Bin {
    weight: f64,
    squared_weight: f64,
    z: f64,
    square: f64,
    known: f64,
    evenness: f64,
}

struct Bins {
    sides: Sides,
    /// By class, and within it by score.
    classes: Vec<(Bin, Vec<Bin>)>,
}

impl Bin {
    fn add(&mut self, weight: f64, z: f64, own: &Evidence) {
        self.weight += weight;
        self.squared_weight += weight * weight;
        self.z += weight * z;
        self.square += weight * z * z;
        self.known += weight * own.known;
        self.evenness += weight * own.evenness;
    }

    fn mean(self) -> Self {
        let [z, square, known, evenness] =
            [self.z, self.square, self.known, self.evenness].map(|sum| sum / self.weight);
        Self { z, square, known, evenness, ..self }
    }
}

impl Bins {
    fn new(evidence: &[Evidence], weights: &[f64], sides: Sides, constants: &Constants) -> Self {
        // Rare alleles' scores take few values. They count only if they are most of the data.
        let mut evenness: Vec<f64> = evidence.iter().map(|own| own.evenness).collect();
        let median = *evenness.select_nth_unstable_by(evidence.len() / 2, f64::total_cmp).1;
        let least = median.min(4.0 * constants.rare * (1.0 - constants.rare));
        let mut classes = BTreeMap::<(i32, i32), (Bin, Vec<Bin>)>::new();
        for (own, &weight) in evidence.iter().zip(weights) {
            if own.evenness >= least && weight > 1e-9 {
                let key =
                    ((own.evenness.ln() * -5.0).round() as i32, (own.known * 3.0).round() as i32);
                let (class, bins) = classes.entry(key).or_default();
                let z = sides.size(own.z);
                let place = ((z.clamp(-8.0, 40.0) + 8.0) * 10.0) as usize;
                bins.resize(bins.len().max(place + 1), Bin::default());
                class.add(weight, z, own);
                bins[place].add(weight, z, own);
            }
        }
        let means = |(class, bins): (Bin, Vec<Bin>)| {
            (class.mean(), bins.into_iter().filter(|bin| bin.weight > 0.0).map(Bin::mean).collect())
        };
        Self { sides, classes: classes.into_values().map(means).collect() }
    }

    fn sum(&self, term: impl Fn(&Bin) -> f64) -> f64 {
        self.classes.iter().flat_map(|(_, bins)| bins).map(term).sum()
    }

    /// The score below which lies a `share` of the given weights.
    fn quantile(&self, share: f64, weight: impl Fn(&Bin) -> f64) -> f64 {
        let mut bins: Vec<&Bin> = self.classes.iter().flat_map(|(_, bins)| bins).collect();
        bins.sort_by(|a, b| a.z.total_cmp(&b.z));
        let (mut left, mut last) =
            (share * self.sum(&weight), (0.0, bins.first().map_or(0.0, |bin| bin.z)));
        for bin in bins {
            let gap = 0.5 * (last.0 + weight(bin));
            if left < gap {
                return last.1 + (bin.z - last.1) * left / gap;
            }
            (left, last) = (left - gap, (weight(bin), bin.z));
        }
        last.1
    }

    /// The centre and spread that the middle of the scores suggests.
    fn middle(&self) -> (f64, f64) {
        let quantile = |share: f64| self.quantile(share, |bin| bin.weight);
        match self.sides {
            Sides::Both => (0.0, quantile(0.5) / MEDIAN_SIZE),
            Sides::Upper => {
                (quantile(0.5), (quantile(0.75) - quantile(0.25)) / (2.0 * MEDIAN_SIZE))
            }
        }
    }

    /// Drift spreads rare and common alleles alike, while a cline makes an allele common. So the
    /// neutral spread is no less than the rarer alleles show, within one standard error.
    fn least_spread(&self) -> f64 {
        let rarity = |bin: &Bin| 1.0 + 1e-9 - bin.evenness;
        let total = self.sum(|bin| bin.weight * rarity(bin));
        let alleles = total * total / self.sum(|bin| bin.squared_weight * rarity(bin).powi(2));
        let spread = match self.sides {
            Sides::Both => {
                let square = self.sum(|bin| bin.weight * rarity(bin) * bin.square) / total;
                square.sqrt().min(self.quantile(0.5, |bin| bin.weight * rarity(bin)) / MEDIAN_SIZE)
            }
            // Outliers are at the top, so the middle of all alleles can only be a little too wide.
            Sides::Upper => self.middle().1,
        };
        (spread * (-(2.0 * alleles).sqrt().recip()).exp()).max(0.05)
    }

    /// The loss of the best single normal distribution.
    fn normal_loss(&self) -> f64 {
        let total = self.sum(|bin| bin.weight);
        let mean = if self.sides == Sides::Both {
            0.0
        } else {
            self.sum(|bin| bin.weight * bin.z) / total
        };
        0.5 * total
            * (1.0
                + (self.sum(|bin| bin.weight * bin.square) / total - mean * mean).max(0.0025).ln())
    }
}

#[derive(Clone, Copy)]
struct Problem<'a> {
    bins: &'a Bins,
    floor: f64,
    constants: &'a Constants,
}

impl Problem<'_> {
    /// The mixture at a point, and minus its log prior. Past a bound, a cost leads back.
    fn mixture(&self, point: &[f64]) -> (Mixture, f64) {
        let mut cost = 0.0;
        let mut held = |k: usize, least: f64, most: f64| {
            cost += (point[k] - point[k].clamp(least, most)).powi(2);
            point[k].clamp(least, most)
        };
        // Most loci are neutral. Rare alleles are selected no more often than common ones, and
        // seldom enough to serve as the measure of the neutral spread.
        let ln_odds = held(0, -16.0, 0.0);
        let Constants { rare, rare_odds, .. } = *self.constants;
        let power =
            held(1, ((rare_odds.ln() - ln_odds) / (4.0 * rare * (1.0 - rare)).ln()).max(0.0), 50.0);
        let (ln_shift, ln_steadiness) = (held(2, -5.0, 4.0), held(3, 1.0, 6.0));
        let spread = held(4, self.floor.ln(), 4.0).exp();
        let Constants { power_sd, shift, steadiness, log_sd, vague, vague_shift, .. } =
            *self.constants;
        cost += self.constants.sparsity * ln_1p_exp(ln_odds);
        cost += 0.5 * ((power - self.constants.power) / power_sd).powi(2);
        cost += 0.5 * ((ln_shift - shift.ln()).powi(2) + (ln_steadiness - steadiness.ln()).powi(2))
            / (log_sd * log_sd);
        // A share q of alleles can be told from the rest only if it is shifted by sqrt(2 ln(1 / q)).
        // Anything less is the same as a wider null.
        let shift = (2.0 * ln_1p_exp(-ln_odds)).sqrt() + ln_shift.exp();
        let (sides, centre) = (self.bins.sides, point.get(5).copied().unwrap_or(0.0));
        (
            Mixture {
                sides,
                ln_odds,
                power,
                shift,
                steadiness: ln_steadiness.exp(),
                vague,
                vague_shift,
                centre,
                spread,
                gain: 0.0,
            },
            cost,
        )
    }

    /// The loss at the nearest peak, and its place.
    fn descend(&self, start: Vec<f64>) -> Result<(f64, Vec<f64>)> {
        let steps = [1.0, 1.0, 0.5, 0.7, 0.03, 0.03];
        let corner = |moved: usize| {
            (0..start.len()).map(|k| start[k] + if k == moved { steps[k] } else { 0.0 }).collect()
        };
        let search = NelderMead::new((0..=start.len()).map(corner).collect())
            .with_sd_tolerance(1e-3)
            .and_then(|search| {
                Executor::new(*self, search)
                    .configure(|state| state.max_iters(1000))
                    .timer(false)
                    .run()
            });
        search
            .ok()
            .and_then(|end| Some((end.state.get_best_cost(), end.state.best_param?)))
            .filter(|(loss, _)| loss.is_finite())
            .ok_or(Error::Numerical("their scores fit no mixture"))
    }
}

impl CostFunction for Problem<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> std::result::Result<f64, argmin::core::Error> {
        let (mixture, mut loss) = self.mixture(point);
        let Mixture { centre, spread, .. } = mixture;
        for (all, bins) in &self.bins.classes {
            let class = mixture.class(all.known, all.evenness);
            let square = (all.square - 2.0 * centre * all.z + centre * centre) / (spread * spread);
            loss += all.weight * (0.5 * square + spread.ln() + class.ln_prior.exp().ln_1p());
            // The odds rise with the score, so the bins below a negligible one are negligible too.
            for bin in bins.iter().rev() {
                let gain = ln_1p_exp(class.ln_prior + class.ln_factor(mixture.standardise(bin.z)));
                if gain == 0.0 {
                    break;
                }
                loss -= bin.weight * gain;
            }
        }
        Ok(loss)
    }
}
