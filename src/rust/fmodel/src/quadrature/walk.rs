//! The inner loops: sums of table rows over a window of sixteen frequency nodes.

use std::array::from_fn;

use numeric::simd::math::exp_singles;
use numeric::simd::{vectorise, Isa, Singles, Window, WINDOW};

use super::tables::{window, Read, Spot, Table};

/// A window is widened while its edge is within this many log units of its peak. The likelihood
/// is log-concave in `f`, so nothing lies beyond an edge that has fallen.
const EDGE: f32 = 10.0;
/// A locus leaves a run of nodes when all that remains is under this share of its integral.
const REMAINDER: f64 = 3e-4;
/// An integral is rescaled when a term is this many log units over its scale.
const HEADROOM: f32 = 20.0;

/// Sliding along this hides the lanes of a window that an earlier one covered.
const MASKS: [[f32; WINDOW]; 3] = [[-1e30; WINDOW], [0.0; WINDOW], [-1e30; WINDOW]];

/// One locus's integral under one model, in units of `exp(scale)`.
#[derive(Clone, Copy)]
pub(super) struct Integral {
    pub scale: f32,
    pub mass: f64,
    /// The integrals of the effect, and of Fst.
    pub effect: f64,
    pub fst: f64,
}

impl Integral {
    pub const EMPTY: Self = Self { scale: f32::MIN, mass: 0.0, effect: 0.0, fst: 0.0 };

    pub fn ln(&self) -> f64 {
        f64::from(self.scale) + self.mass.ln()
    }
}

/// A locus on its way along a run of nodes.
#[derive(Clone, Copy)]
pub(super) struct Walker {
    pub locus: u32,
    /// Where its mass lay at the last node, as a share of the frequency nodes.
    pub centre: f32,
}

/// The integrand in one window, kept for the gradient.
pub(super) struct Kept {
    pub weights: Window,
    pub locus: u32,
    pub start: u32,
    /// The weights are in units of `exp(scale)`.
    pub scale: f32,
    pub mass: f32,
}

#[inline(always)]
fn visit_kernel<I: Isa, R: Read>(
    (table, reader): (&Table, &mut R),
    walkers: &mut Vec<Walker>,
    integrals: &mut [Integral],
    kept: &mut Option<Vec<Kept>>,
) {
    let (node, rule, fst) = (table.node, table.rule, table.fst);
    let offsets = I::S::load(&from_fn(|k| k as f32 + 0.5));
    let (size, last_start) = (node.size as f32, node.size - WINDOW);
    let (mut staying, mut spots) = (0, Vec::with_capacity(R::TILE.min(walkers.len())));
    for index in 0..walkers.len() {
        if index % R::TILE == 0 {
            let first = |walker: &Walker| {
                let start = ((walker.centre * size - 7.5) as i32).clamp(0, last_start as i32);
                Spot::new(walker.locus, start as usize)
            };
            spots.clear();
            spots.extend(walkers[index..].iter().take(R::TILE).map(first));
            reader.totals::<I>(&mut spots);
        }
        let spot = &mut spots[index % R::TILE];
        let (locus, mut start) = (spot.locus, spot.start as usize);
        let integral = &mut integrals[locus as usize];
        // The nodes covered so far, and the integrand at their two ends.
        let (mut low, mut high, mut ends) = (start, start + WINDOW, [0.0; 2]);
        let (mut mask, mut peak) = (WINDOW, f32::MIN);
        let (mut mass, mut moment) = (0.0, 0.0);
        loop {
            let constants = I::S::load(window(&rule.ln_weights, start))
                + I::S::load(window(MASKS.as_flattened(), mask))
                + I::S::splat(node.ln_weight);
            let values = I::S::load(&spot.values) + constants;
            let top = values.largest();
            if top > integral.scale + HEADROOM {
                let shrink = if peak == f32::MIN && integral.mass == 0.0 {
                    0.0
                } else {
                    (integral.scale - top).exp()
                };
                (mass, moment) = (mass * shrink, moment * shrink);
                let shrink = f64::from(shrink);
                *integral = Integral {
                    scale: top,
                    mass: integral.mass * shrink,
                    effect: integral.effect * shrink,
                    fst: integral.fst * shrink,
                };
            }
            let weights = exp_singles(values - I::S::splat(integral.scale));
            let sum = weights.sum();
            mass += sum;
            moment += (weights * offsets).sum() + sum * start as f32;
            if let Some(kept) = kept {
                let (start, scale) = (start as u32, integral.scale);
                kept.push(Kept { weights: weights.to_array(), locus, start, scale, mass: sum });
            }

            peak = if top > peak { top } else { peak };
            let values = values.to_array();
            if start == low && mask >= WINDOW {
                ends[0] = values[0];
            }
            if start + WINDOW == high && mask <= WINDOW {
                ends[1] = values[WINDOW - 1];
            }
            if (low > 0) & (ends[0] > peak - EDGE) {
                start = low.saturating_sub(WINDOW);
                (mask, low) = (2 * WINDOW - (low - start), start);
            } else if (high < node.size) & (ends[1] > peak - EDGE) {
                start = high.min(last_start);
                (mask, high) = (WINDOW - (high - start), start + WINDOW);
            } else {
                break;
            }
            spot.start = start as u32;
            reader.totals::<I>(std::slice::from_mut(spot));
        }
        let centre = moment / (mass * size);
        let mass = f64::from(mass);
        integral.mass += mass;
        integral.effect += mass * node.effect;
        integral.fst += mass * fst;
        walkers[staying] = Walker { locus, centre };
        staying += usize::from(mass * node.reach > REMAINDER * integral.mass);
    }
    walkers.truncate(staying);
}
vectorise!(
    /// Adds one node to the integral of each walker's locus, and drops the walkers that are done.
    pub(super) fn visit<R: Read> = visit_kernel(source: (&Table, &mut R), walkers: &mut Vec<Walker>, integrals: &mut [Integral], kept: &mut Option<Vec<Kept>>) -> ()
);

#[inline(always)]
fn score_kernel<I: Isa, R: Read>(
    reader: &mut R,
    windows: &[(&Kept, f32)],
    sums: &mut [[Window; 2]],
) {
    let mut spots = Vec::with_capacity(R::TILE.min(windows.len()));
    for tile in windows.chunks(R::TILE) {
        spots.clear();
        for &(&Kept { ref weights, locus, start, .. }, factor) in tile {
            spots.push(Spot {
                values: (I::S::load(weights) * I::S::splat(factor)).to_array(),
                locus,
                start,
            });
        }
        reader.moments::<I>(&spots, sums);
    }
}
vectorise!(
    /// Adds each population's slope, and its square, over windows whose weights times their factor
    /// are posterior probabilities.
    pub(super) fn score<R: Read> = score_kernel(reader: &mut R, windows: &[(&Kept, f32)], sums: &mut [[Window; 2]]) -> ()
);
