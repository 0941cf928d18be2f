//! The loop that learns what is neutral: set aside the loci that look selected, learn the model again
//! from the rest, and so on until nothing changes.

use crate::constants::MOST_ROUNDS;
use crate::error::Result;
use crate::fit::damped::DampedIteration;
use crate::fit::initial::InitialFit;
use crate::fit::neutral::{Neutral, Projections};
use crate::scores::set::AlleleSet;

/// About how many rounds it takes, for the progress bar.
pub const USUAL_ROUNDS: u64 = 8;

/// What a scan takes for selection, while the model is learned.
pub trait Selection {
    /// The directions that the covariance must span.
    fn directions(&self) -> Vec<Vec<f64>>;

    /// What each allele counts for in the covariance, if it is neutral.
    fn weights(&self) -> Vec<f64>;

    /// How far each allele counts as neutral, and whether what the scan itself learns has settled.
    fn judge(&mut self, neutral: &Neutral, projections: &Projections) -> Result<(Vec<f64>, bool)>;
}

/// Where learning ended.
pub struct Learned {
    pub neutral: Neutral,
    /// How far each allele of the set counts as neutral.
    pub weights: Vec<f64>,
    pub rounds: u32,
    pub converged: bool,
}

pub fn learn(
    set: &AlleleSet,
    initial: &InitialFit,
    selection: &mut dyn Selection,
) -> Result<Learned> {
    let (mut neutral, base) = (initial.neutral.clone(), selection.weights());
    let is_wider = neutral.covariance_mut().span(&selection.directions());
    if let Some(omega) = initial.given.as_ref().filter(|_| is_wider) {
        neutral.covariance_mut().adopt(omega)?;
    }
    let mut completed = neutral.covariance().complete(set)?;
    if is_wider && initial.given.is_none() {
        completed = neutral.covariance_mut().update(set, completed, &base)?;
    }
    let mut projections = neutral.project(completed);
    let mut weights = DampedIteration::new(vec![1.0; base.len()]);

    for rounds in 1..=MOST_ROUNDS {
        let (judged, settled) = selection.judge(&neutral, &projections)?;
        let change = weights.move_to(&judged);
        let aside: f64 = judged.iter().map(|weight| 1.0 - weight).sum();
        // One allele in a thousand cannot move the covariance.
        let least = 10f64.max(1e-3 * judged.len() as f64);
        if settled && change < set.constants.tolerance * aside.max(least) {
            set.monitor.advance(USUAL_ROUNDS.saturating_sub(u64::from(rounds) - 1))?;
            return Ok(Learned { neutral, weights: weights.values, rounds, converged: true });
        }
        let counted: Vec<f64> = weights.values.iter().zip(&base).map(|(a, b)| a * b).collect();
        if initial.given.is_none() {
            let completed =
                neutral.covariance_mut().update(set, projections.completed, &counted)?;
            projections = neutral.project(completed);
        }
        neutral.learn_shares(&projections, &counted);
        set.monitor.advance(u64::from(u64::from(rounds) <= USUAL_ROUNDS))?;
    }
    Ok(Learned { neutral, weights: weights.values, rounds: MOST_ROUNDS, converged: false })
}
