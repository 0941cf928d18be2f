//! Genomic control by frequency: linear scores, brought to one spread at every frequency.
//!
//! A rare allele cannot differ between groups as far as a common one can. The normal scores of
//! populations undo that bound. Linear scores do not, so common alleles would all look selected.

use numeric::linalg::quick_sum;

use crate::mixture::evidence::{Evidence, Sides};
use crate::scores::spectrum::Spectrum;

/// Alleles are taken in at most this many classes of frequency, of at least this many alleles.
const CLASSES: usize = 16;
const CLASS_ALLELES: usize = 250;
/// Scores count towards a class's spread up to this many times that spread.
const REACH: f64 = 2.5;

#[derive(Clone, Copy)]
struct Class {
    heterozygosity: f64,
    ln_spread: f64,
    /// The variance that chance gives `ln_spread`.
    error: f64,
}

impl Class {
    fn of(alleles: &[usize], evidence: &[Evidence], ld_weights: &[f64]) -> Self {
        let (z, weights): (Vec<f64>, Vec<f64>) =
            alleles.iter().map(|&i| (evidence[i].z, ld_weights[i])).unzip();
        let total: f64 = weights.iter().sum();
        let mut spread = 1e6;
        for _ in 0..8 {
            let held = |z: f64| z.abs().min(REACH * spread);
            let squares = quick_sum([&z, &weights], |[z, weight]| weight * held(z).powi(2));
            spread = (squares / total).sqrt().max(1e-3);
        }
        Self {
            heterozygosity: alleles
                .iter()
                .map(|&i| ld_weights[i] * evidence[i].heterozygosity)
                .sum::<f64>()
                / total,
            ln_spread: spread.ln(),
            error: 0.5 / total,
        }
    }
}

/// Draws the spreads together by as much as chance explains their differences.
fn shrink(moments: &mut [Class]) {
    let sum = |term: &dyn Fn(&Class) -> f64| moments.iter().map(term).sum::<f64>();
    let size = moments.len() as f64;
    let common = sum(&|class| class.ln_spread) / size;
    let seen = sum(&|class| (class.ln_spread - common).powi(2)) / (size - 1.0);
    let real = (seen - sum(&|class| class.error) / size).max(0.0);
    for class in moments {
        class.ln_spread = common + (class.ln_spread - common) * real / (real + class.error);
    }
}

/// The `evidence` of a whole set, controlled if its scores are linear. `ld_weights` say what each allele
/// counts for. Sums of squares have their own control, before they become scores.
pub fn genomic_control(
    mut evidence: Vec<Evidence>,
    Spectrum { common, .. }: &Spectrum,
    ld_weights: &[f64],
    sides: Sides,
) -> Vec<Evidence> {
    let classes = (common.len() / CLASS_ALLELES).min(CLASSES);
    if classes < 2 || sides == Sides::Upper {
        return evidence;
    }
    let mut moments: Vec<Class> = common
        .chunks(common.len().div_ceil(classes))
        .map(|class| Class::of(class, &evidence, ld_weights))
        .collect();
    shrink(&mut moments);
    for own in &mut evidence {
        let above = moments
            .partition_point(|class| class.heterozygosity < own.heterozygosity)
            .clamp(1, moments.len() - 1);
        let (low, high) = (moments[above - 1], moments[above]);
        let share = ((own.heterozygosity - low.heterozygosity)
            / (high.heterozygosity - low.heterozygosity).max(1e-6))
        .clamp(0.0, 1.0);
        own.z /= (low.ln_spread + share * (high.ln_spread - low.ln_spread)).exp();
    }
    evidence
}
