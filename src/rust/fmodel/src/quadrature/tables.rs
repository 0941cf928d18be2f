//! The log-likelihood of cells at one node, tabled where that pays.
//!
//! A table is only a cache. A row holds the same bits whether it was looked up or worked out, so
//! results do not depend on which loci share a pass, a thread or a worker.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::OnceLock;

use super::cells::{Cell, Dictionary};
use super::grid::{Node, Rule};
use crate::likelihood::{pair_numerator, Drift, Pair, Product};
use crate::model::{logistic, Problem};
use crate::simd::{vectorise, Doubles, Isa, Lanes, Level, LANES, WINDOW};

/// The step of the difference that gives the slope in `eta`. Its error is under that of a single.
const EPSILON: f64 = 1e-6;

/// What a row holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Value,
    Slope,
}

/// One node at one `beta`.
pub(super) struct Table<'a> {
    pub node: &'a Node,
    pub rule: &'a Rule,
    /// Fst averaged over populations.
    pub fst: f64,
    eta: Vec<f64>,
    level: Level,
    visits: AtomicUsize,
    /// The values and the slopes of the dictionary's cells; `None` if there was no room.
    rows: [OnceLock<Option<Vec<f32>>>; 2],
}

impl<'a> Table<'a> {
    pub fn new(problem: &Problem, node: &'a Node, beta: &[f64]) -> Self {
        let (g, alpha) = node.model.effects(node.effect);
        let eta: Vec<f64> = beta.iter().zip(&problem.env).map(|(b, e)| b + alpha + g * e).collect();
        let fst = eta.iter().map(|&eta| logistic(eta)).sum::<f64>() / eta.len() as f64;
        let (visits, rows) = Default::default();
        Self { node, rule: node.rule(), fst, eta, level: problem.level, visits, rows }
    }

    /// Notes that `windows` more windows are about to be read.
    pub fn expect(&self, windows: usize) {
        self.visits.fetch_add(windows, Relaxed);
    }

    /// The rows, once the visits would have cost as much as building them, and if `room` (in bytes)
    /// allows.
    pub fn rows(&self, part: Part, dictionary: &Dictionary, room: &AtomicUsize) -> Option<&[f32]> {
        let entries = dictionary.rows.len() * self.node.size;
        if self.visits.load(Relaxed) * self.eta.len() * WINDOW < entries {
            return None;
        }
        let build = || {
            room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(4 * entries)).ok()?;
            let mut rows = vec![0.0; entries];
            for (cell, row) in dictionary.rows.iter().zip(rows.chunks_mut(self.node.size)) {
                self.compute(part, cell, 0, row);
            }
            Some(rows)
        };
        self.rows[part as usize].get_or_init(build).as_deref()
    }

    /// Works out a cell's row from frequency node `start` on.
    pub fn compute(&self, part: Part, cell: &(Cell, f64), start: usize, row: &mut [f32]) {
        compute(self.level, self, part, cell, start, row)
    }
}

/// The log-likelihood at `drift`, but for the terms that are the same at every frequency.
#[inline(always)]
fn numerator<D: Doubles>(counts: (u32, u32), f: Pair<D>, drift: &Drift<D>) -> D {
    let mut product = Product::one();
    pair_numerator(&mut product, counts, f, drift);
    product.ln()
}

#[inline(always)]
fn lanes<D: Doubles>(values: &[f64], start: usize) -> D {
    D::load(<&Lanes>::try_from(&values[start..start + LANES]).expect("the slice has that length"))
}

#[inline(always)]
fn compute_kernel<I: Isa>(
    table: &Table,
    part: Part,
    cell: &(Cell, f64),
    start: usize,
    row: &mut [f32],
) {
    let &(Cell { population, counts }, ln_orderings) = cell;
    let eta = table.eta[population as usize];
    // One vector gives the denominators at both ends of the difference.
    let mut etas = [eta; LANES];
    etas[1] += EPSILON;
    let both = Drift::new(I::D::load(&etas));
    let mut denominator = Product::one();
    denominator.over_rising(both.pool, both.step, counts.0 + counts.1);
    let denominator = denominator.ln().to_array();
    let (here, beside) = (both.lane(0), both.lane(1));
    for (at, row) in (start..).step_by(LANES).zip(row.chunks_exact_mut(LANES)) {
        let f = Pair(lanes::<I::D>(&table.rule.f, at), lanes(&table.rule.other, at));
        let value = numerator(counts, f, &here) + I::D::splat(denominator[0]);
        let result = match part {
            Part::Value => value + I::D::splat(ln_orderings),
            Part::Slope => {
                let shifted = numerator(counts, f, &beside) + I::D::splat(denominator[1]);
                (shifted - value) * I::D::splat(1.0 / EPSILON)
            }
        };
        for (entry, result) in row.iter_mut().zip(result.to_array()) {
            *entry = result as f32;
        }
    }
}
vectorise!(fn compute = compute_kernel(table: &Table, part: Part, cell: &(Cell, f64), start: usize, row: &mut [f32]) -> ());
