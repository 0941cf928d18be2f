//! Rows of log-likelihoods that the loci of a block share.
//!
//! A cell with counts `a`, `b`, ... has the log-likelihood `A[a](f_a) + A[b](f_b) + ... - A[n](1)`,
//! where `A[m](f)` is the log of the rising factorial `(theta f)_m` over `m!`. So a population needs
//! one row for each count. Making rows is faster than fetching them from memory, so a block makes
//! them as it goes: for one node and a few populations at a time, at the frequencies in use.

use std::ops::Range;

use numeric::simd::math::ln_singles;
use numeric::simd::{vectorise, Isa, Singles, WINDOW};

use super::spec::GridSpec;
use super::table::{window, NodeTable, Part};

/// A group has at most so many populations, which keeps sums of singles accurate, and unless it is a
/// single population so many rows, which keeps them in the processor's cache.
const GROUP_POPULATIONS: usize = 16;
const GROUP_ROWS: usize = 4096;
/// The most entries that the cache holds.
pub(super) const ROOM: usize = 8 << 20;
/// Making this many windows of rows takes as long as working out one window of one cell.
const ROWS_PER_CELL: usize = 100;
/// Terms are added in runs of this many, so that rounding does not build up.
const RUN: usize = 32;

/// Populations whose rows are in the cache together.
pub(super) struct Group {
    pub populations: Range<usize>,
    /// Each one's first row.
    pub firsts: Vec<u16>,
    rows: usize,
}

/// The groups of all populations; none if a sample is too large for rows to be numbered in two bytes.
pub(super) fn groups(spec: &GridSpec) -> Vec<Group> {
    let (count, mut groups) = (spec.genes.len(), Vec::<Group>::new());
    if spec.genes.iter().any(|&genes| genes > u32::from(u16::MAX)) {
        return groups;
    }
    let most = count.div_ceil(count.div_ceil(GROUP_POPULATIONS));
    for (j, &genes) in spec.genes.iter().enumerate() {
        let rows = genes as usize + 1;
        match groups.last_mut() {
            Some(group) if group.firsts.len() < most && group.rows + rows <= GROUP_ROWS => {
                group.firsts.push(group.rows as u16);
                (group.populations.end, group.rows) = (j + 1, group.rows + rows);
            }
            _ => groups.push(Group { populations: j..j + 1, firsts: vec![0], rows }),
        }
    }
    groups
}

/// One group's rows.
pub(super) struct Rows<'a> {
    /// At each frequency node, `stride` apart.
    pub varying: &'a [f32],
    pub stride: usize,
    /// At a frequency of 1.
    pub whole: &'a [f32],
}

#[derive(Default)]
pub(super) struct RowCache {
    varying: Vec<f32>,
    whole: Vec<f32>,
    /// The node, part and first population that it holds.
    holds: Option<(usize, Part, usize)>,
    /// For each column of sixteen frequency nodes.
    made: Vec<bool>,
    wanted: Vec<bool>,
}

impl RowCache {
    /// Notes the windows from `starts` on as those that [`Self::fill`] is to make.
    pub fn request(&mut self, table: &NodeTable, starts: impl Iterator<Item = usize>) {
        self.wanted.clear();
        self.wanted.resize(table.size.div_ceil(WINDOW), false);
        for start in starts {
            self.wanted[start / WINDOW] = true;
            self.wanted[start.div_ceil(WINDOW)] = true;
        }
    }

    /// Whether making what was requested is faster than working out so many windows of `cells`.
    pub fn repays(&self, table: &NodeTable, part: Part, groups: &[Group], cells: usize) -> bool {
        let is_held = groups.len() == 1 && self.holds == Some((table.node, part, 0));
        let is_missing = |&column: &usize| self.wanted[column] && !(is_held && self.made[column]);
        let columns = (0..self.wanted.len()).filter(is_missing).count() + usize::from(!is_held);
        let rows = groups.iter().map(|group| group.rows);
        let fits = rows.clone().max().is_some_and(|most| most * table.size <= ROOM);
        fits && columns * rows.sum::<usize>() <= ROWS_PER_CELL * cells
    }

    /// The rows of a `group`, good in the windows that were requested.
    pub fn fill(&mut self, (table, part): (&NodeTable, Part), group: &Group) -> Rows<'_> {
        // An odd number of cache lines spreads the rows over the whole cache.
        let (stride, label) =
            ((self.wanted.len() | 1) * WINDOW, Some((table.node, part, group.populations.start)));
        let is_new = self.holds != label;
        if is_new {
            (self.holds, self.made) = (label, vec![false; self.wanted.len()]);
            self.whole.resize(group.rows, 0.0);
            if self.varying.len() < group.rows * stride + WINDOW {
                self.varying = vec![0.0; group.rows * stride * 3 / 2 + WINDOW];
            }
        }
        let columns: Vec<usize> =
            (0..self.made.len()).filter(|&at| self.wanted[at] && !self.made[at]).collect();
        columns.iter().for_each(|&at| self.made[at] = true);
        // Rows start on cache lines.
        let skipped = self.varying.as_ptr().align_offset(4 * WINDOW).min(WINDOW);
        let varying = &mut self.varying[skipped..][..group.rows * stride];
        let whole = is_new.then_some(&mut self.whole[..]);
        tabulate(table.level, (table, part), group, &columns, varying, whole);
        Rows { varying, stride, whole: &self.whole }
    }
}

/// One population's rising factorials, at sixteen frequencies.
struct Factors<S> {
    part: Part,
    /// `theta f` and 1, on one scale.
    pool: S,
    step: f32,
    /// Taken off every slope.
    level: S,
}

impl<S: Singles> Factors<S> {
    /// The same term at every gene cancels in a cell. So `theta` is taken against one gene of the
    /// sample, which keeps the sums small, for singles.
    #[inline(always)]
    fn new(part: Part, f: S, theta: f64, genes: usize) -> Self {
        let typical = genes as f64 / 3.0;
        let step = (typical + 1.0) / (theta + typical.max(1.0));
        let (pool, level) = ((theta * step) as f32, (theta / (theta + typical)) as f32);
        let step = (step as f32).max(1e-30);
        Self { part, pool: f * S::splat(pool), step, level: S::splat(level) }
    }

    /// Writes the first `N` lanes of each row, which are `stride` apart.
    #[inline(always)]
    fn write<const N: usize>(&self, rows: &mut [f32], stride: usize, inverses: &[f32]) {
        let (one, step) = (S::splat(1.0), S::splat(self.step));
        let (mut before, mut count, mut at) = (S::splat(0.0), S::splat(0.0), 0);
        rows[..N].fill(0.0);
        for run in inverses.chunks(RUN) {
            let mut sum = S::splat(0.0);
            for &inverse in run {
                let factor = count.mul_add(step, self.pool);
                sum = sum
                    + match self.part {
                        Part::Value => ln_singles(factor * S::splat(inverse)),
                        Part::Slope => self.level - self.pool / factor,
                    };
                (count, at) = (count + one, at + stride);
                rows[at..at + N].copy_from_slice(&(before + sum).to_array()[..N]);
            }
            before = before + sum;
        }
    }
}

#[inline(always)]
fn tabulate_kernel<I: Isa>(
    (table, part): (&NodeTable, Part),
    group: &Group,
    columns: &[usize],
    varying: &mut [f32],
    mut whole: Option<&mut [f32]>,
) {
    let (stride, reach) = (varying.len() / group.rows, I::S::splat(table.reach as f32));
    let most = table.spec.genes[group.populations.clone()].iter().max().copied().unwrap_or(0);
    let inverses: Vec<f32> = (0..most as i32).map(|k| 1.0 / (k + 1) as f32).collect();
    for (j, &first) in group.populations.clone().zip(&group.firsts) {
        let (genes, first) = (table.spec.genes[j] as usize, usize::from(first));
        for &column in columns {
            let f = I::S::load(window(&table.rule.singles, column * WINDOW)) * reach;
            let rows = &mut varying[first * stride + column * WINDOW..];
            let factors = Factors::new(part, f, table.theta[j], genes);
            factors.write::<WINDOW>(rows, stride, &inverses[..genes]);
        }
        if let Some(whole) = &mut whole {
            let factors = Factors::new(part, I::S::splat(1.0), table.theta[j], genes);
            factors.write::<1>(&mut whole[first..], 1, &inverses[..genes]);
        }
    }
}
vectorise!(fn tabulate = tabulate_kernel(source: (&NodeTable, Part), group: &Group, columns: &[usize], varying: &mut [f32], whole: Option<&mut [f32]>) -> ());
