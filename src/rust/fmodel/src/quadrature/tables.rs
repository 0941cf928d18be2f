//! Log-likelihoods at one node, in a window of sixteen frequencies.
//!
//! A cell with counts `a` and `b` has the log-likelihood `A[a](f) + A[b](1 - f) - A[a + b](1)`,
//! where `A[m](f)` is the log of the rising factorial `(theta f)_m` over `m!`. So a population
//! needs one row for each count, which all loci share. Where samples are too large for that, cells
//! are worked out one by one. The [`super::grid`] chooses, so chunks of loci all choose alike.

use std::sync::OnceLock;

use numeric::scalar::logistic;
use numeric::simd::math::ln;
use numeric::simd::{vectorise, Doubles, Isa, Lanes, Level, Singles, Window, LANES, WINDOW};
use statrs::function::factorial::ln_binomial;

use super::block::{Block, Folded};
use super::grid::{Design, Node, Rule};
use super::hidden::BandRows;
use crate::likelihood::{pair_numerator, Drift, Pair, Product, FLAT_ETA, LINEAR_ETA};
use crate::model::Problem;

/// The step of the difference that gives a slope directly. Its error is under that of a single.
const EPSILON: f64 = 1e-6;

/// The log-likelihood, or its slope in `eta`.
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
    pub design: &'a Design,
    pub eta: Vec<f64>,
    /// The populations whose `eta` is past what the rows hold, and by how much.
    excesses: Vec<(usize, f32)>,
    pub level: Level,
    rows: [OnceLock<Rows>; 2],
    pub band_rows: [OnceLock<BandRows>; 2],
}

/// `A` for each population and count.
pub(super) struct Rows {
    /// At each frequency node.
    varying: Vec<f32>,
    /// At `f = 1`.
    whole: Vec<f32>,
}

impl<'a> Table<'a> {
    pub fn new(problem: &Problem, design: &'a Design, node: &'a Node, beta: &[f64]) -> Self {
        let (g, alpha) = node.model.effects(node.effect);
        let eta: Vec<f64> = beta.iter().zip(&problem.env).map(|(b, e)| b + alpha + g * e).collect();
        let fst = eta.iter().map(|&eta| logistic(eta)).sum::<f64>() / eta.len() as f64;
        let excesses = eta.iter().map(|eta| (eta - LINEAR_ETA) as f32).enumerate();
        let excesses = excesses.filter(|&(_, excess)| excess > 0.0).collect();
        let (rule, level) = (node.rule(), problem.level);
        Self {
            node,
            rule,
            fst,
            design,
            eta,
            excesses,
            level,
            rows: Default::default(),
            band_rows: Default::default(),
        }
    }

    pub fn reader<'b>(&'b self, block: &'b Block, part: Part) -> Reader<'b> {
        let build = || self.rows[part as usize].get_or_init(|| tabulate(self.level, self, part));
        let rows = self.node.is_tabled.then(build);
        let scratch = vec![[0.0; WINDOW]; if rows.is_some() { 0 } else { self.eta.len() }];
        Reader { block, table: self, part, rows, scratch }
    }
}

/// Reads one part of a table, for the loci of a block. Its methods run inside kernels.
pub(super) trait Read {
    /// It is given at most this many windows at a time.
    const TILE: usize;

    /// Fills in the values of each of `spots`: its locus's sum over populations.
    fn totals<I: Isa>(&mut self, spots: &mut [Spot]);

    /// Adds each population's cells times the values of `spots`, and their squares times them, to `sums`.
    fn moments<I: Isa>(&mut self, spots: &[Spot], sums: &mut [[Window; 2]]);
}

/// A window of one locus, from frequency node `start` on.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub values: Window,
    pub locus: u32,
    pub start: u32,
}

impl Spot {
    #[inline(always)]
    pub fn new(locus: u32, start: usize) -> Self {
        Self { values: [0.0; WINDOW], locus, start: start as u32 }
    }
}

/// Reads genes that were counted.
pub(super) struct Reader<'a> {
    block: &'a Block<'a>,
    table: &'a Table<'a>,
    part: Part,
    rows: Option<&'a Rows>,
    scratch: Vec<Window>,
}

#[inline(always)]
pub(super) fn window(values: &[f32], start: usize) -> &Window {
    values[start..start + WINDOW].try_into().expect("the slice has that length")
}

impl Read for Reader<'_> {
    const TILE: usize = 64;

    #[inline(always)]
    fn totals<I: Isa>(&mut self, spots: &mut [Spot]) {
        for spot in spots {
            spot.values = self.total::<I>(spot.locus as usize, spot.start as usize).to_array();
        }
    }

    #[inline(always)]
    fn moments<I: Isa>(&mut self, spots: &[Spot], sums: &mut [[Window; 2]]) {
        for spot in spots {
            self.add_moments::<I>(
                spot.locus as usize,
                spot.start as usize,
                I::S::load(&spot.values),
                sums,
            );
        }
    }
}

impl Reader<'_> {
    #[inline(always)]
    fn total<I: Isa>(&mut self, locus: usize, start: usize) -> I::S {
        let (mut first, mut second, mut constant) = (I::S::splat(0.0), I::S::splat(0.0), 0.0);
        let Some(Rows { varying, whole }) = self.rows else {
            for cell in self.work_out(locus, start) {
                first = first + I::S::load(cell);
            }
            return first;
        };
        // The nodes are symmetric, so those of 1 - f are those of f, backwards.
        let size = self.table.node.size;
        let mirrored = size - WINDOW - start;
        for &[a, b, n] in self.block.slots(locus) {
            first = first + I::S::load(window(varying, usize::from(a) * size + start));
            second = second + I::S::load(window(varying, usize::from(b) * size + mirrored));
            constant += whole[usize::from(n)];
        }
        for &(j, excess) in &self.table.excesses {
            let (a, b) = self.block.loci[locus].counts(j);
            constant += if a > 0 && b > 0 { excess } else { 0.0 };
        }
        first + second.reversed() - I::S::splat(constant)
    }

    #[inline(always)]
    fn add_moments<I: Isa>(
        &mut self,
        locus: usize,
        start: usize,
        weights: I::S,
        sums: &mut [[Window; 2]],
    ) {
        let Some(Rows { varying, whole }) = self.rows else {
            for (cell, sums) in self.work_out(locus, start).iter().zip(sums) {
                add_moments(I::S::load(cell), weights, sums);
            }
            return;
        };
        let size = self.table.node.size;
        let mirrored = size - WINDOW - start;
        for (&[a, b, n], sums) in self.block.slots(locus).iter().zip(sums) {
            let first = I::S::load(window(varying, usize::from(a) * size + start));
            let second = I::S::load(window(varying, usize::from(b) * size + mirrored));
            add_moments(
                first + second.reversed() - I::S::splat(whole[usize::from(n)]),
                weights,
                sums,
            );
        }
    }

    /// Brings the rows into the cache if `windows` will read most of them anyway. Memory is far
    /// faster when it is read in order.
    pub fn warm(&self, windows: usize) {
        let lines = self.rows.map_or(&[][..], |rows| &rows.varying).iter().step_by(WINDOW);
        if windows * self.table.eta.len() * 4 > lines.len() {
            std::hint::black_box(lines.fold(0, |bits, entry| bits ^ entry.to_bits()));
        }
    }

    fn work_out(&mut self, locus: usize, start: usize) -> &[Window] {
        let Self { block, table, part, scratch, .. } = self;
        work_out(table.level, table, *part, &block.loci[locus], start, scratch);
        scratch
    }
}

#[inline(always)]
pub(super) fn add_moments<S: Singles>(cell: S, weights: S, [sum, squares]: &mut [Window; 2]) {
    let weighted = weights * cell;
    *sum = (S::load(sum) + weighted).to_array();
    *squares = weighted.mul_add(cell, S::load(squares)).to_array();
}

#[inline(always)]
pub(super) fn lanes<D: Doubles>(values: &[f64], start: usize) -> D {
    D::load(<&Lanes>::try_from(&values[start..start + LANES]).expect("the slice has that length"))
}

#[inline(always)]
fn tabulate_kernel<I: Isa>(table: &Table, part: Part) -> Rows {
    let (size, rows) = (table.node.size, table.design.table_rows().unwrap_or(0));
    let (mut varying, mut whole) = (vec![0.0; rows * size], vec![0.0; rows]);
    let frequencies = [&table.rule.f[..], &[1.0; LANES]].concat();
    let mut sums = vec![[0.0; LANES]; size / LANES + 1];
    let mut first = 0;
    for (&genes, &eta) in table.design.genes.iter().zip(&table.eta) {
        let theta = (-eta.clamp(FLAT_ETA, LINEAR_ETA)).exp();
        // The same term at every gene cancels in a cell. These make a full sample's row 0 at f = 1,
        // which keeps the sums small, for singles.
        let mean = |term: &dyn Fn(f64) -> f64| {
            (0..genes).map(|k| term(k.into())).sum::<f64>() / f64::from(genes)
        };
        let shared = match part {
            Part::Value => mean(&|k| ((theta + k) / (k + 1.0)).ln()).exp(),
            Part::Slope => mean(&|k| theta / (theta + k)),
        };
        sums.fill([0.0; LANES]);
        for k in 0..genes as usize {
            let (count, scale) =
                (I::D::splat(k as f64), I::D::splat(1.0 / ((k + 1) as f64 * shared)));
            for (at, sum) in sums.iter_mut().enumerate() {
                let pool = lanes::<I::D>(&frequencies, at * LANES) * I::D::splat(theta);
                let term = match part {
                    Part::Value => ln((pool + count) * scale),
                    Part::Slope => I::D::splat(shared) - pool / (pool + count),
                };
                *sum = (I::D::load(sum) + term).to_array();
            }
            let row = varying[(first + k + 1) * size..][..size].iter_mut();
            row.zip(sums.as_flattened()).for_each(|(entry, &sum)| *entry = sum as f32);
            whole[first + k + 1] = sums[size / LANES][0] as f32;
        }
        first += genes as usize + 1;
    }
    Rows { varying, whole }
}
vectorise!(fn tabulate = tabulate_kernel(table: &Table, part: Part) -> Rows);

/// The log-likelihood at `drift`, but for the terms that are the same at every frequency.
#[inline(always)]
fn numerator<D: Doubles>(counts: (u32, u32), f: Pair<D>, drift: &Drift<D>) -> D {
    let mut product = Product::one();
    pair_numerator(&mut product, counts, f, drift);
    product.ln()
}

#[inline(always)]
fn work_out_kernel<I: Isa>(
    table: &Table,
    part: Part,
    locus: &Folded,
    start: usize,
    cells: &mut [Window],
) {
    for (j, (&eta, cell)) in table.eta.iter().zip(cells).enumerate() {
        let counts @ (a, b) = locus.counts(j);
        // One vector gives the denominators at both ends of the difference.
        let mut etas = [eta; LANES];
        etas[1] += EPSILON;
        let both = Drift::new(I::D::load(&etas));
        let mut denominator = Product::one();
        denominator.over_rising(both.pool, both.step, a + b);
        let denominator = denominator.ln().to_array();
        let (here, beside) = (both.lane(0), both.lane(1));
        let ln_orderings =
            if part == Part::Value { ln_binomial((a + b).into(), a.into()) } else { 0.0 };
        for (at, half) in (start..).step_by(LANES).zip(cell.chunks_exact_mut(LANES)) {
            let f = Pair(lanes::<I::D>(&table.rule.f, at), lanes(&table.rule.other, at));
            let value = numerator(counts, f, &here) + I::D::splat(denominator[0]);
            let result = match part {
                Part::Value => value + I::D::splat(ln_orderings),
                Part::Slope => {
                    let shifted = numerator(counts, f, &beside) + I::D::splat(denominator[1]);
                    (shifted - value) * I::D::splat(1.0 / EPSILON)
                }
            };
            for (entry, result) in half.iter_mut().zip(result.to_array()) {
                *entry = result as f32;
            }
        }
    }
}
vectorise!(fn work_out = work_out_kernel(table: &Table, part: Part, locus: &Folded, start: usize, cells: &mut [Window]) -> ());

#[cfg(test)]
mod tests {
    use super::*;
    use crate::likelihood::tests::plain;
    use crate::model::Prior;
    use crate::quadrature::grid::Grid;
    use popdata::counts::Counts;

    fn read<I: Isa>(reader: &mut Reader, start: usize) -> [Window; 2] {
        let mut sums = [[[0.0; WINDOW]; 2]; 4];
        reader.add_moments::<I>(0, start, I::S::splat(1.0), &mut sums);
        [reader.total::<I>(0, start).to_array(), sums[0][0]]
    }
    vectorise!(fn run_read = read(reader: &mut Reader, start: usize) -> [Window; 2]);

    #[test]
    fn tabled_and_direct_cells_match_the_plain_likelihood() {
        let (first, second) = ([3, 0, 0, 40], [17, 12, 0, 160]);
        let values = [first, second].concat();
        let counts = Counts::new(&values, 4, &[2]).unwrap();
        let (env, beta) = (vec![60.0, 8.0, 1.0, 0.1], [-2.0, 0.5, -1.0, -7.0]);
        let mut problem = Problem::new(counts, env, Prior::new(0.1, 0.5, -1.0, 10.0)).unwrap();
        // The grid tables nodes only where there are loci enough to repay it.
        for (loci, level) in Level::available().into_iter().flat_map(|l| [(1, l), (100_000, l)]) {
            problem.level = level;
            let design = Design {
                genes: vec![20, 30, 5, 200],
                anchor: beta.to_vec(),
                resolution: 1.0,
                loci,
            };
            let (grid, block) =
                (Grid::new(&problem, &design), Block::new(&problem.counts, 0..1, &design, None));
            assert_eq!(grid.nodes[0].is_tabled, loci > 1);
            for node in &grid.nodes {
                let table = Table::new(&problem, &design, node, &beta);
                let start = node.size - WINDOW;
                let [totals, _] = run_read(level, &mut table.reader(&block, Part::Value), start);
                let [_, slopes] = run_read(level, &mut table.reader(&block, Part::Slope), start);
                for (k, &f) in table.rule.f[start..].iter().enumerate() {
                    let cell = |j: usize, step: f64| {
                        let (a, b) = (first[j] as u32, second[j] as u32);
                        plain(&[a, b], &[f, 1.0 - f], table.eta[j] + step)
                            + ln_binomial((a + b).into(), a.into())
                    };
                    let want: f64 = (0..4).map(|j| cell(j, 0.0)).sum();
                    assert!(
                        (f64::from(totals[k]) - want).abs() < 1e-4 + 1e-6 * want.abs(),
                        "{want}"
                    );
                    let slope = (cell(0, 1e-4) - cell(0, -1e-4)) / 2e-4;
                    assert!((f64::from(slopes[k]) - slope).abs() < 1e-4, "{slope}");
                }
            }
        }
    }
}
