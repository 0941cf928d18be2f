//! From a block's log integrands to its posteriors, and to each knot's share in the gradient.

use numeric::simd::{vectorise, Isa};

use super::earlier::Task;
use super::grid::Grid;
use super::knots::Integral;
use super::walk::{Member, Walked};
use crate::model::{LocusPosterior, Model, Problem};

/// Knots with small shares enter the gradient as a sample, each standing for a larger share. That
/// share is this times the loci per population, within these bounds. The noise then moves a typical
/// locus's log-likelihood by under 0.001.
const SAMPLED_SHARE: f64 = 5e-6;
const SAMPLED_BOUNDS: (f64, f64) = (1e-5, 0.2);

pub(super) struct Weighing<'a> {
    grid: &'a Grid,
    walked: &'a Walked,
    ln_prior: [f64; 3],
    /// The mean Fst at each node that was reached.
    fst: &'a [f64],
    members: &'a [Member],
    /// The smallest share that is scored, if any is.
    least: Option<f32>,
}

impl<'a> Weighing<'a> {
    /// Shares are wanted if the gradient is `scored`, over that many loci.
    pub fn new(
        (problem, grid): (&Problem, &'a Grid),
        walked: &'a Walked,
        (fst, members): (&'a [f64], &'a [Member]),
        scored: Option<usize>,
    ) -> Self {
        let least = scored.map(|loci| {
            let share = SAMPLED_SHARE * loci as f64 / problem.env.len() as f64;
            share.clamp(SAMPLED_BOUNDS.0, SAMPLED_BOUNDS.1) as f32
        });
        Self { grid, walked, ln_prior: problem.prior.models.map(f64::ln), fst, members, least }
    }
}

/// Rounds small shares to 0 or to the `least`, so that on average they are what they were.
struct Rounding {
    least: f32,
    /// What has been passed over and not yet made up for.
    owed: f32,
}

impl Rounding {
    /// Loci start at points that are spread evenly, by the golden ratio.
    #[inline(always)]
    fn new(least: f32, locus: usize) -> Self {
        let spread = (locus as u32).wrapping_mul(0x9e37_79b9) >> 8;
        Self { least, owed: least * spread as f32 / (1 << 24) as f32 }
    }

    #[inline(always)]
    fn round(&mut self, share: f32) -> f32 {
        let is_small = share.abs() < self.least;
        self.owed += if is_small { share.abs() } else { 0.0 };
        let paid = if self.owed >= self.least { self.least } else { 0.0 };
        self.owed -= paid;
        if is_small {
            paid.copysign(share)
        } else {
            share
        }
    }
}

#[inline(always)]
fn weigh_kernel<I: Isa>(
    weighing: &Weighing,
    posteriors: &mut [LocusPosterior],
) -> (f64, Vec<Vec<f32>>) {
    let Weighing { grid, walked, ln_prior, fst, members, least } = *weighing;
    let room = |ln_integrand: &Vec<f32>| vec![0.0; least.map_or(0, |_| ln_integrand.len())];
    let mut shares: Vec<Vec<f32>> = walked.ln_integrand.iter().map(room).collect();
    let (mut integrals, mut ln_integrand) = (<[Integral; 2]>::default(), Vec::new());
    let mut ln_likelihood = 0.0;
    for (locus, &Member { place, task }) in members.iter().enumerate() {
        let mut ln_joint = ln_prior;
        ln_joint[0] += f64::from(walked.ln_integrand[0][locus]);
        let mut means = [[0.0, fst[0]]; 3];
        for (k, (axis, integral)) in grid.axes.iter().zip(&mut integrals).enumerate() {
            if let (Model::Locus, Task::Keep { ln_odds, alpha, fst_gain }) = (axis.model, task) {
                ln_joint[Model::Locus as usize] = ln_joint[0] + ln_odds;
                means[Model::Locus as usize] = [alpha, fst[0] + fst_gain];
                integral.weights.clear();
                continue;
            }
            let reach = walked.reaches[k][locus];
            let range = reach.first as usize..=reach.last as usize;
            let (knots, nodes) = (&axis.knots[range.clone()], &grid.nodes[k][range]);
            ln_integrand.resize(nodes.len(), 0.0);
            for ((ln_value, knot), &node) in ln_integrand.iter_mut().zip(knots).zip(nodes) {
                *ln_value = (walked.ln_integrand[node][locus] - reach.peak) + knot.ln_prior;
            }
            axis.integrate::<I>(reach.first as usize, &ln_integrand, integral);
            ln_joint[axis.model as usize] += f64::from(reach.peak) + integral.ln;
            let mut mean = [0.0; 2];
            for ((&weight, knot), &node) in integral.weights.iter().zip(knots).zip(nodes) {
                mean[0] += f64::from(weight) * knot.effect;
                mean[1] += f64::from(weight) * fst[node];
            }
            means[axis.model as usize] = mean;
        }
        let best = ln_joint[0].max(ln_joint[1]).max(ln_joint[2]);
        let odds = ln_joint.map(|ln| if ln == best { 1.0 } else { (ln - best).exp() });
        let total: f64 = odds.iter().sum();
        let (ln_total, probability) = (total.ln(), odds.map(|odds| odds / total));
        let mean = |model: Model, k: usize| probability[model as usize] * means[model as usize][k];
        posteriors[place] = LocusPosterior {
            ln_probability: ln_joint.map(|ln| ln - best - ln_total),
            g: mean(Model::Environment, 0).max(0.0),
            alpha: mean(Model::Locus, 0),
            fst: Model::ALL.iter().map(|&model| mean(model, 1)).sum::<f64>().clamp(0.0, 1.0),
        };
        ln_likelihood += best + ln_total;

        let Some(least) = least else { continue };
        // The shares add up to 1, so the origin has what the others leave.
        let (mut rounding, mut at_origin) = (Rounding::new(least, place), 1.0);
        for (k, (axis, integral)) in grid.axes.iter().zip(&integrals).enumerate() {
            let nodes = &grid.nodes[k][walked.reaches[k][locus].first as usize..];
            let loci = match (axis.model, task) {
                (Model::Locus, Task::Represent(loci)) => loci,
                _ => 1.0,
            };
            for (&weight, &node) in integral.weights.iter().zip(nodes).filter(|(_, &node)| node > 0)
            {
                let share = loci * weight * probability[axis.model as usize] as f32;
                shares[node][locus] = rounding.round(share);
                at_origin -= share;
            }
        }
        shares[0][locus] = rounding.round(at_origin);
    }
    (ln_likelihood, shares)
}
vectorise!(
    /// Fills in the posteriors. Returns the log-likelihood and, if it is scored, each node's shares.
    pub(super) fn weigh = weigh_kernel(weighing: &Weighing, posteriors: &mut [LocusPosterior]) -> (f64, Vec<Vec<f32>>)
);
