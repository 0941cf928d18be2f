//! Scores of individuals, brought to one spread at every frequency.
//!
//! A rare allele cannot differ between groups as far as a common one can. The normal scores of
//! populations undo that bound. Linear scores do not, so common alleles would all look selected.

use numeric::linalg::quick_sum;

use crate::evidence::{Evidence, Sides};
use crate::spectrum::Spectrum;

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
    fn of(class: &[usize], evidence: &[Evidence], links: &[f64], sides: Sides) -> Self {
        let (z, weights): (Vec<f64>, Vec<f64>) =
            class.iter().map(|&i| (evidence[i].z, links[i])).unzip();
        let total: f64 = weights.iter().sum();
        let (mut centre, mut spread) = (0.0, 1e6);
        for _ in 0..8 {
            let held = |z: f64| (z - centre).max(-REACH * spread).min(REACH * spread);
            let step = match sides {
                Sides::Upper => quick_sum([&z, &weights], |[z, weight]| weight * held(z)) / total,
                Sides::Both => 0.0,
            };
            let squares =
                quick_sum([&z, &weights], |[z, weight]| weight * (held(z) - step).powi(2));
            (centre, spread) = (centre + step, (squares / total).sqrt().max(1e-3));
        }
        Self {
            evenness: class.iter().map(|&i| links[i] * evidence[i].evenness).sum::<f64>() / total,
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
    Spectrum { common, .. }: &Spectrum,
    links: &[f64],
    sides: Sides,
) -> Vec<Evidence> {
    let classes = (common.len() / CLASS_ALLELES).min(CLASSES);
    if classes < 2 {
        return evidence;
    }
    let mut levels: Vec<Level> = common
        .chunks(common.len().div_ceil(classes))
        .map(|class| Level::of(class, &evidence, links, sides))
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
