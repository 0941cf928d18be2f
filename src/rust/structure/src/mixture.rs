//! Scores as a mixture of neutral and selected alleles, whose share and strength are learned.
//!
//! A neutral score is normal. A selected one's size has a gamma distribution, which vanishes at 0,
//! so the middle of the scores shows the neutral spread.

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;

use crate::constants::Constants;
use crate::error::{Error, Result};
use crate::evidence::{Bins, Evidence, Sides};
use crate::odds::{self, Tally};
use crate::spectrum::Spectrum;

#[derive(Clone, Copy, Debug)]
pub struct Mixture {
    pub sides: Sides,
    /// The prior odds of selection are `exp(ln_odds) evenness^power`.
    pub ln_odds: f64,
    pub power: f64,
    /// The mean score of a selected allele at frequency 1/2, and its gamma shape.
    pub shift: f64,
    pub steadiness: f64,
    /// The share of selected alleles that have a broad distribution instead, and its mean and shape. It keeps
    /// the order of the loci sound when there are too few selected ones to learn from.
    pub(crate) vague: f64,
    pub(crate) vague_shift: f64,
    pub(crate) vague_steadiness: f64,
    /// Whether the shift falls for rarer alleles, as the square root of evenness.
    pub(crate) fades: bool,
    /// The neutral scores' mean and standard deviation.
    pub centre: f64,
    pub spread: f64,
    /// The log-likelihood's gain over one normal distribution.
    pub gain: f64,
}

impl Mixture {
    /// A score on the standard normal's scale.
    pub fn standardise(&self, z: f64) -> f64 {
        (z - self.centre) / self.spread
    }

    /// The logs of each allele's prior odds and Bayes factor.
    pub fn judge(&self, evidence: &[Evidence]) -> Vec<(f64, f64)> {
        odds::judge(self, evidence)
    }

    /// The posterior mode, given what each allele counts for.
    pub fn fit(
        evidence: &[Evidence],
        spectrum: &Spectrum,
        weights: &[f64],
        sides: Sides,
        constants: &Constants,
    ) -> Result<Self> {
        let bins = Bins::new(evidence, spectrum, weights, sides);
        let tally = &Tally::new(&bins);
        let (centre, spread) = bins.middle();
        let problem =
            Problem { floor: bins.least_spread(constants.slack), tally, sides, constants };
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

fn ln_1p_exp(x: f64) -> f64 {
    match x {
        ..odds::NEGLIGIBLE => 0.0,
        30.0.. => x,
        _ => (1.0 + x.exp()).ln(),
    }
}

#[derive(Clone, Copy)]
struct Problem<'a> {
    tally: &'a Tally,
    sides: Sides,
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
        let (sides, centre) = (self.sides, point.get(5).copied().unwrap_or(0.0));
        (
            Mixture {
                sides,
                ln_odds,
                power,
                shift,
                steadiness: ln_steadiness.exp(),
                vague,
                vague_shift,
                vague_steadiness: steadiness / 2.0,
                // Selection moves a frequency in proportion to p (1 - p), and drift to its square
                // root. Levelled scores have lost that unit.
                fades: !self.constants.linear,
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
        let (mixture, cost) = self.mixture(point);
        Ok(cost + self.tally.loss(&mixture))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use numeric::random::stream;
    use numeric::scalar::logistic;
    use numeric::scalar::LN_SQRT_TAU;
    use rand::Rng;
    use rand_distr::StandardNormal;

    const CONSTANTS: Constants = Constants {
        sample: 1e4,
        axes: 50.0,
        individuals: false,
        linear: false,
        tolerance: 0.01,
        complete: 0.1,
        least_scale: 0.5,
        most_scale: 8.0,
        rare: 0.05,
        rare_odds: 0.1,
        slack: 0.04,
        neighbours: 10.0,
        false_link: 0.1,
        sparsity: 10.0,
        power: 1.0,
        power_sd: 2.0,
        shift: 1.0,
        steadiness: 16.0,
        log_sd: 1.0,
        vague: 0.05,
        vague_shift: 3.0,
        smoothing: 16.0,
    };

    /// Scores with a neutral spread of 1.3, of which the first `selected` are shifted by 4.5 of that.
    fn fitted(selected: usize, sides: Sides) -> (Vec<Evidence>, Mixture) {
        let mut rng = stream(1, &[]);
        let mut score = |i: usize| {
            1.3 * (rng.sample::<f64, _>(StandardNormal) + if i < selected { 4.5 } else { 0.0 })
        };
        let evidence: Vec<_> =
            (0..20_000).map(|i| Evidence { z: score(i), known: 1.0, evenness: 0.99 }).collect();
        let mixture = Mixture::fit(
            &evidence,
            &Spectrum::new(vec![0.99; 20_000], &CONSTANTS),
            &[1.0; 20_000],
            sides,
            &CONSTANTS,
        )
        .unwrap();
        (evidence, mixture)
    }

    #[test]
    fn the_share_and_shift_of_a_known_mixture_are_found() {
        for sides in [Sides::Both, Sides::Upper] {
            let Mixture { ln_odds, shift, centre, spread, .. } = fitted(400, sides).1;
            assert!(
                (logistic(ln_odds) - 0.02).abs() < 0.003 && (shift - 4.5).abs() < 0.3,
                "{ln_odds} {shift}"
            );
            assert!(centre.abs() < 0.03 && (spread - 1.3).abs() < 0.03, "{centre} {spread}");
        }
    }

    #[test]
    fn neutral_scores_are_not_likely_selected_and_rank_by_size() {
        let (mut evidence, mixture) = fitted(0, Sides::Both);
        evidence.sort_by(|a, b| a.z.abs().total_cmp(&b.z.abs()));
        let odds: Vec<f64> = mixture.judge(&evidence).iter().map(|own| own.0 + own.1).collect();
        assert!(
            odds.windows(2).all(|pair| pair[0] <= pair[1] + 1e-4) && odds[odds.len() - 1] < 1.0
        );
    }

    #[test]
    fn bayes_factors_have_a_mean_of_one_under_neutrality() {
        let mixture = fitted(400, Sides::Both).1;
        let term = |k: i32| {
            let z = f64::from(k) * 0.01;
            let evidence = Evidence { z: z * mixture.spread, known: 0.6, evenness: 0.4 };
            (mixture.judge(&[evidence])[0].1 - 0.5 * z * z - LN_SQRT_TAU).exp() * 0.01
        };
        assert!(((-2000..2000).map(term).sum::<f64>() - 1.0).abs() < 1e-3);
    }
}
