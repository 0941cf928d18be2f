//! The inner loops: sums of table rows over a window of sixteen frequency nodes.

use std::array::from_fn;

use super::cells::{Cell, Dictionary};
use super::tables::{Part, Table};
use crate::simd::math::exp_singles;
use crate::simd::{vectorise, Isa, Singles, Window, WINDOW};

/// A window is widened while its edge is within this many log units of its peak. The likelihood
/// is log-concave in `f`, so nothing lies beyond an edge that has fallen.
const EDGE: f32 = 10.0;
/// A locus leaves a run of nodes when all that remains is under this share of its integral.
const REMAINDER: f64 = 1e-4;
/// An integral is rescaled when a term is this many log units over its scale.
const HEADROOM: f32 = 20.0;

/// Sliding along this hides the lanes of a window that an earlier one covered.
const MASKS: [[f32; WINDOW]; 3] = [[-1e30; WINDOW], [0.0; WINDOW], [-1e30; WINDOW]];

/// A block's loci, as rows of the tables.
pub(super) struct Block<'a> {
    pub dictionary: &'a Dictionary,
    pub populations: usize,
    /// The row of each cell, a locus after another. Rows past the dictionary's are in `rare`.
    pub rows: Vec<u32>,
    pub rare: Vec<(Cell, f64)>,
    /// Whether each locus has a rare cell.
    pub has_rare: Vec<bool>,
}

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

/// Reads one part of a table, working out what it does not hold.
pub(super) struct Reader<'a> {
    pub block: &'a Block<'a>,
    pub table: &'a Table<'a>,
    pub part: Part,
    pub rows: Option<&'a [f32]>,
}

#[inline(always)]
fn window(values: &[f32], start: usize) -> &Window {
    values[start..start + WINDOW].try_into().expect("the slice has that length")
}

impl Reader<'_> {
    /// Where a locus's windows are: population `j` starts at `rows[j] * stride` in `values`.
    #[inline(always)]
    fn locate<'s>(&'s self, locus: usize, start: usize, scratch: &'s mut Scratch) -> Located<'s> {
        let block = self.block;
        let rows = &block.rows[locus * block.populations..][..block.populations];
        match self.rows {
            Some(values) if !block.has_rare[locus] => {
                Located { values: &values[start..], rows, stride: self.table.node.size }
            }
            _ => {
                self.gather(rows, start, &mut scratch.windows);
                Located {
                    values: scratch.windows.as_flattened(),
                    rows: &scratch.rows,
                    stride: WINDOW,
                }
            }
        }
    }

    #[inline(never)]
    fn gather(&self, rows: &[u32], start: usize, windows: &mut [Window]) {
        let common = &self.block.dictionary.rows;
        for (&row, out) in rows.iter().zip(windows) {
            let row = row as usize;
            match (common.get(row), self.rows) {
                (Some(_), Some(values)) => {
                    *out = *window(values, row * self.table.node.size + start)
                }
                (Some(cell), None) => self.table.compute(self.part, cell, start, out),
                (None, _) => {
                    self.table.compute(self.part, &self.block.rare[row - common.len()], start, out)
                }
            }
        }
    }
}

struct Located<'a> {
    values: &'a [f32],
    rows: &'a [u32],
    stride: usize,
}

impl Located<'_> {
    #[inline(always)]
    fn load<S: Singles>(&self, row: u32) -> S {
        S::load(window(self.values, row as usize * self.stride))
    }

    #[inline(always)]
    fn sum<S: Singles>(&self) -> S {
        let mut sums = [S::splat(0.0); 4];
        let fours = self.rows.chunks_exact(4);
        for &row in fours.remainder() {
            sums[0] = sums[0] + self.load(row);
        }
        for rows in fours {
            for k in 0..4 {
                sums[k] = sums[k] + self.load(rows[k]);
            }
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }
}

struct Scratch {
    windows: Vec<Window>,
    rows: Vec<u32>,
}

impl Scratch {
    fn new(populations: usize) -> Self {
        Self { windows: vec![[0.0; WINDOW]; populations], rows: (0..populations as u32).collect() }
    }
}

#[inline(always)]
fn visit_kernel<I: Isa>(
    reader: &Reader,
    walkers: &mut Vec<Walker>,
    integrals: &mut [Integral],
    kept: &mut Option<Vec<Kept>>,
) {
    let (node, rule) = (reader.table.node, reader.table.rule);
    let mut scratch = Scratch::new(reader.block.populations);
    let offsets = I::S::load(&from_fn(|k| k as f32 + 0.5));
    let (size, last_start) = (node.size as f32, node.size - WINDOW);
    let mut staying = 0;
    for index in 0..walkers.len() {
        let Walker { locus, centre } = walkers[index];
        let integral = &mut integrals[locus as usize];
        let mut start = ((centre * size - 7.5) as i32).clamp(0, last_start as i32) as usize;
        // The nodes covered so far, and the integrand at their two ends.
        let (mut low, mut high, mut ends) = (start, start + WINDOW, [0.0; 2]);
        let (mut mask, mut peak) = (WINDOW, f32::MIN);
        let (mut mass, mut moment) = (0.0, 0.0);
        loop {
            let constants = I::S::load(window(&rule.ln_weights, start))
                + I::S::load(window(MASKS.as_flattened(), mask))
                + I::S::splat(node.ln_weight);
            let values =
                reader.locate(locus as usize, start, &mut scratch).sum::<I::S>() + constants;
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
        }
        let centre = moment / (mass * size);
        let mass = f64::from(mass);
        integral.mass += mass;
        integral.effect += mass * node.effect;
        integral.fst += mass * reader.table.fst;
        walkers[staying] = Walker { locus, centre };
        staying += usize::from(mass * node.reach > REMAINDER * integral.mass);
    }
    walkers.truncate(staying);
}
vectorise!(
    /// Adds one node to the integral of each walker's locus, and drops the walkers that are done.
    pub(super) fn visit = visit_kernel(reader: &Reader, walkers: &mut Vec<Walker>, integrals: &mut [Integral], kept: &mut Option<Vec<Kept>>) -> ()
);

#[inline(always)]
fn score_kernel<I: Isa>(reader: &Reader, windows: &[(&Kept, f32)], sums: &mut [[Window; 2]]) {
    let mut scratch = Scratch::new(reader.block.populations);
    for &(kept, factor) in windows {
        let weights = I::S::load(&kept.weights) * I::S::splat(factor);
        let slopes = reader.locate(kept.locus as usize, kept.start as usize, &mut scratch);
        for (&row, [sum, squares]) in slopes.rows.iter().zip(sums.iter_mut()) {
            let slope: I::S = slopes.load(row);
            let weighted = weights * slope;
            *sum = (I::S::load(sum) + weighted).to_array();
            *squares = weighted.mul_add(slope, I::S::load(squares)).to_array();
        }
    }
}
vectorise!(
    /// Adds each population's slope, and its square, over windows whose weights times their factor
    /// are posterior probabilities.
    pub(super) fn score = score_kernel(reader: &Reader, windows: &[(&Kept, f32)], sums: &mut [[Window; 2]]) -> ()
);
