//! The posterior mode of a [`Mixture`].

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;

use crate::constants::Constants;
use crate::error::{Error, Result};
use crate::mixture::evidence::{Bins, Evidence, Sides};
use crate::mixture::model::Mixture;
use crate::mixture::odds::{self, BinnedLikelihood};
use crate::regime::ScoreKind;
use crate::scores::spectrum::Spectrum;

impl Mixture {
    /// The posterior mode, given what each allele counts for.
    pub fn fit(
        evidence: &[Evidence],
        spectrum: &Spectrum,
        weights: &[f64],
        sides: Sides,
        constants: &Constants,
    ) -> Result<Self> {
        let bins = Bins::new(evidence, spectrum, weights, sides);
        let binned = &BinnedLikelihood::new(&bins);
        let (centre, spread) = bins.middle();
        let problem = Problem {
            floor: bins.least_spread(constants.slack),
            binned,
            sides,
            scores: spectrum.kind,
            constants,
        };
        // Selection may be rare or common, and each has its own peak.
        let from = |ln_odds: f64| {
            let mut start = vec![
                ln_odds,
                constants.power,
                constants.shift.ln(),
                constants.gamma_shape.ln(),
                spread.max(problem.floor).ln(),
                centre.max(0.0),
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
    binned: &'a BinnedLikelihood,
    sides: Sides,
    scores: ScoreKind,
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
        let (ln_shift, ln_gamma_shape) = (held(2, -5.0, 4.0), held(3, 1.0, 6.0));
        let spread = held(4, self.floor.ln(), 4.0).exp();
        // Nor are sums of squares smaller than in theory, or the upper half of them would be outliers.
        let centre = if self.sides == Sides::Upper { held(5, 0.0, 40.0) } else { 0.0 };
        let Constants { power_sd, shift, gamma_shape, log_sd, vague, vague_shift, .. } =
            *self.constants;
        cost += self.constants.sparsity * ln_1p_exp(ln_odds);
        cost += 0.5 * ((power - self.constants.power) / power_sd).powi(2);
        cost += 0.5
            * ((ln_shift - shift.ln()).powi(2) + (ln_gamma_shape - gamma_shape.ln()).powi(2))
            / (log_sd * log_sd);
        // A share q of alleles can be told from the rest only if it is shifted by sqrt(2 ln(1 / q)).
        // Anything less is the same as a wider null.
        let shift = (2.0 * ln_1p_exp(-ln_odds)).sqrt() + ln_shift.exp();
        let sides = self.sides;
        (
            Mixture {
                sides,
                ln_odds,
                power,
                shift,
                gamma_shape: ln_gamma_shape.exp(),
                vague,
                vague_shift,
                vague_gamma_shape: gamma_shape / 2.0,
                // Selection moves a frequency in proportion to p (1 - p), and drift to its square
                // root. Genomic control takes that unit from linear scores.
                fades: self.scores == ScoreKind::Normal,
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
        Ok(cost + self.binned.loss(&mixture))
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

    /// Scores with a neutral spread of 1.3. Of 20,000 common alleles, the first `selected` are shifted by 4.5
    /// of that. Then come `rarer` neutral ones, which show the least spread.
    fn fitted(selected: usize, rarer: usize, sides: Sides) -> (Vec<Evidence>, Mixture) {
        let (mut rng, constants) = (stream(1, &[]), Constants::default());
        let allele = |i: usize| Evidence {
            z: 1.3 * (rng.sample::<f64, _>(StandardNormal) + if i < selected { 4.5 } else { 0.0 }),
            information: 1.0,
            heterozygosity: if i < 20_000 { 0.99 } else { 0.3 },
        };
        let evidence: Vec<_> = (0..20_000 + rarer).map(allele).collect();
        let heterozygosity = evidence.iter().map(|own| own.heterozygosity).collect();
        let (spectrum, weights) = (
            Spectrum::new(heterozygosity, ScoreKind::Normal, &constants),
            vec![1.0; evidence.len()],
        );
        let mixture = Mixture::fit(&evidence, &spectrum, &weights, sides, &constants).unwrap();
        (evidence, mixture)
    }

    #[test]
    fn the_share_and_shift_of_a_known_mixture_are_found() {
        for sides in [Sides::Both, Sides::Upper] {
            let Mixture { ln_odds, shift, centre, spread, .. } = fitted(400, 10_000, sides).1;
            assert!(
                (logistic(ln_odds) - 0.02).abs() < 0.003 && (shift - 4.5).abs() < 0.3,
                "{ln_odds} {shift}"
            );
            assert!(centre.abs() < 0.03 && (spread - 1.3).abs() < 0.03, "{centre} {spread}");
        }
    }

    #[test]
    fn neutral_scores_are_not_likely_selected_and_rank_by_size() {
        let (mut evidence, mixture) = fitted(0, 0, Sides::Both);
        evidence.sort_by(|a, b| a.z.abs().total_cmp(&b.z.abs()));
        let odds: Vec<f64> =
            odds::judge(&mixture, &evidence).iter().map(|own| own.0 + own.1).collect();
        assert!(
            odds.windows(2).all(|pair| pair[0] <= pair[1] + 1e-4) && odds[odds.len() - 1] < 1.0
        );
    }

    #[test]
    fn bayes_factors_have_a_mean_of_one_under_neutrality() {
        let mixture = fitted(400, 0, Sides::Both).1;
        let term = |k: i32| {
            let z = f64::from(k) * 0.01;
            let evidence =
                Evidence { z: z * mixture.spread, information: 0.6, heterozygosity: 0.4 };
            (odds::judge(&mixture, &[evidence])[0].1 - 0.5 * z * z - LN_SQRT_TAU).exp() * 0.01
        };
        assert!(((-2000..2000).map(term).sum::<f64>() - 1.0).abs() < 1e-3);
    }
}
