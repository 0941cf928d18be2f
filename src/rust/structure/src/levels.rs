//! Scores of individuals, brought to one spread at every frequency.
//!
//! A rare allele cannot differ between groups as far as a common one can. The normal scores of
//! populations undo that bound. Linear scores do not, so common alleles would all look selected.

use crate::constants::Constants;
use crate::evidence::{Evidence, Sides};

/// Alleles are taken in at most this many classes of frequency, of at least this many alleles.
const CLASSES: usize = 16;
const CLASS_ALLELES: usize = 250;
/// Scores count towards a class's spread up to this many times that spread.
const REACH: f64 = 2.5;

#[derive(Clone, Copy)]
struct Level {
    evenness: f64,
    centre: f64,
    ln_spread: f64,
    /// The variance that chance gives `ln_spread`.
    error: f64,
}

impl Level {
    fn of(class: &[(&Evidence, f64)], sides: Sides) -> Self {
        let total: f64 = class.iter().map(|(_, weight)| weight).sum();
        let mean = |value: &dyn Fn(&Evidence) -> f64| {
            class.iter().map(|(own, weight)| weight * value(own)).sum::<f64>() / total
        };
        let (mut centre, mut spread) = (0.0, 1e6);
        for _ in 0..8 {
            let held = |own: &Evidence| (own.z - centre).clamp(-REACH * spread, REACH * spread);
            let step = if sides == Sides::Upper { mean(&held) } else { 0.0 };
            (centre, spread) =
                (centre + step, mean(&|own| (held(own) - step).powi(2)).sqrt().max(1e-3));
        }
        Self {
            evenness: mean(&|own| own.evenness),
            centre,
            ln_spread: spread.ln(),
            error: 0.5 / total,
        }
    }
}

/// Draws the spreads together by as much as chance explains their differences.
fn shrink(levels: &mut [Level]) {
    let sum = |term: &dyn Fn(&Level) -> f64| levels.iter().map(term).sum::<f64>();
    let size = levels.len() as f64;
    let common = sum(&|level| level.ln_spread) / size;
    let seen = sum(&|level| (level.ln_spread - common).powi(2)) / (size - 1.0);
    let real = (seen - sum(&|level| level.error) / size).max(0.0);
    for level in levels {
        level.ln_spread = common + (level.ln_spread - common) * real / (real + level.error);
    }
}

/// Levels the `evidence` of a whole sample, if its scores are linear. `links` say what each allele
/// counts for.
pub fn levelled(
    mut evidence: Vec<Evidence>,
    links: &[f64],
    sides: Sides,
    constants: &Constants,
) -> Vec<Evidence> {
    let least = 4.0 * constants.rare * (1.0 - constants.rare);
    let is_common = |(own, _): &(&Evidence, f64)| constants.linear && own.evenness >= least;
    let mut common: Vec<_> = evidence.iter().zip(links.iter().copied()).filter(is_common).collect();
    let classes = (common.len() / CLASS_ALLELES).min(CLASSES);
    if classes < 2 {
        return evidence;
    }
    // Rounding keeps ties tied, whatever order the samples were added in.
    common.sort_by_key(|(own, _)| (own.evenness * 1e9).round() as u64);
    let mut levels: Vec<Level> = common
        .chunks(common.len().div_ceil(classes))
        .map(|class| Level::of(class, sides))
        .collect();
    shrink(&mut levels);
    for own in &mut evidence {
        let above = levels
            .partition_point(|level| level.evenness < own.evenness)
            .clamp(1, levels.len() - 1);
        let (low, high) = (levels[above - 1], levels[above]);
        let share = ((own.evenness - low.evenness) / (high.evenness - low.evenness).max(1e-6))
            .clamp(0.0, 1.0);
        let between = |low: f64, high: f64| low + share * (high - low);
        own.z = (own.z - between(low.centre, high.centre))
            / between(low.ln_spread, high.ln_spread).exp();
    }
    evidence
}
