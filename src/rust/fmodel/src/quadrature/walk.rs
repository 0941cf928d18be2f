//! Takes the loci of a block along the knots, each until it has no mass left.

use numeric::monitor::Cancelled;

use super::earlier::Task;
use super::grid::Grid;
use super::knots::STENCIL;
use super::table::{Moments, NodeTable};
use crate::model::Model;

/// The runs of knots away from the origin: `g` upwards, and `alpha` both ways.
pub(super) const RUNS: usize = 3;

/// The `loci` of a block that reach a node, on one `run`.
#[derive(Clone, Copy)]
pub(super) struct Visit<'a> {
    pub run: usize,
    pub loci: &'a [u32],
}

/// Integrates the frequencies out. Slices have a place for each locus of the block.
pub(super) trait Marginal {
    /// Fills in the `ln_values` of the visit's loci: the log of each one's integrand at the node.
    fn visit(&mut self, table: &NodeTable, visit: Visit, ln_values: &mut [f32]);

    /// Starts every run from where the origin, visited as run 0, found the mass.
    fn branch(&mut self);

    /// Adds the slopes of those `ln_values` in each `beta`, times their `shares`, to `sums`.
    fn score(&mut self, table: &NodeTable, ln_values: &[f32], shares: &[f32], sums: &mut [Moments]);
}

/// A locus of a block.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub place: usize,
    pub task: Task,
}

/// The knots that one locus reached on one axis, and its highest there, with the prior.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub first: u32,
    pub last: u32,
    pub peak: f32,
}

pub(super) struct Walked {
    /// For each node and locus; empty for a node that none reached.
    pub ln_integrand: Vec<Vec<f32>>,
    /// For each axis and locus.
    pub reaches: Vec<Vec<Reach>>,
}

/// A run of knots to one side of the origin.
struct Run {
    number: usize,
    direction: isize,
    /// The steps that every locus takes, so that a stencil is filled.
    fewest: usize,
    loci: Vec<u32>,
}

/// `table` gives a node's table, unless the work is to stop.
pub(super) fn walk<'a>(
    grid: &Grid,
    table: impl Fn(usize) -> Result<&'a NodeTable<'a>, Cancelled>,
    marginal: &mut dyn Marginal,
    members: &[Member],
) -> Result<Walked, Cancelled> {
    let loci = members.len();
    let all: Vec<u32> = (0..loci as u32).collect();
    let mut ln_integrand = vec![Vec::new(); grid.effects.len()];
    ln_integrand[0] = vec![0.0; loci];
    marginal.visit(table(0)?, Visit { run: 0, loci: &all }, &mut ln_integrand[0]);
    marginal.branch();
    let mut reaches = Vec::new();
    for (axis, nodes) in grid.axes.iter().zip(&grid.nodes) {
        let (origin, ln_prior) = (axis.origin as u32, axis.knots[axis.origin].ln_prior);
        let start =
            |ln_value: &f32| Reach { first: origin, last: origin, peak: ln_value + ln_prior };
        let mut reach: Vec<Reach> = ln_integrand[0].iter().map(start).collect();
        let mut all = all.clone();
        if axis.model == Model::Locus {
            all.retain(|&locus| !matches!(members[locus as usize].task, Task::Keep { .. }));
        }
        let run = |number, direction, fewest| Run { number, direction, fewest, loci: all.clone() };
        let mut runs = match origin {
            0 => vec![run(0, 1, STENCIL - 1)],
            _ => vec![run(1, -1, STENCIL / 2), run(2, 1, STENCIL / 2 - 1)],
        };
        // The two sides take turns, so that the far one stops as soon as the peak is known.
        for step in 1..axis.knots.len() - axis.origin {
            for run in runs.iter_mut().filter(|run| !run.loci.is_empty()) {
                let at = axis.origin.wrapping_add_signed(run.direction * step as isize);
                let before = at.wrapping_add_signed(-run.direction);
                let (mut own, visit) =
                    (vec![0.0; loci], Visit { run: run.number, loci: &run.loci });
                marginal.visit(table(nodes[at])?, visit, &mut own);
                let (knot, previous) = (&axis.knots[at], &ln_integrand[nodes[before]]);
                let mut staying = 0;
                for k in 0..run.loci.len() {
                    let locus = run.loci[k] as usize;
                    let (ln_value, reach) = (own[locus] + knot.ln_prior, &mut reach[locus]);
                    // Two knots past the peak keep it near the middle of a stencil.
                    let stays = (step < run.fewest)
                        | (ln_value > reach.peak - knot.depth)
                        | (previous[locus] + axis.knots[before].ln_prior >= reach.peak);
                    reach.peak = if ln_value > reach.peak { ln_value } else { reach.peak };
                    (reach.first, reach.last) =
                        (reach.first.min(at as u32), reach.last.max(at as u32));
                    run.loci[staying] = locus as u32;
                    staying += usize::from(stays);
                }
                run.loci.truncate(staying);
                ln_integrand[nodes[at]] = own;
            }
        }
        reaches.push(reach);
    }
    Ok(Walked { ln_integrand, reaches })
}
