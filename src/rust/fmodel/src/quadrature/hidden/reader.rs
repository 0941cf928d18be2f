//! The log-likelihoods of hidden counts at one node, in a window of sixteen frequencies.

use std::array::from_fn;
use std::sync::OnceLock;

use numeric::simd::math::{exp, ln};
use numeric::simd::{vectorise, Doubles, Isa, Singles, LANES};
use popdata::source::Source;

use super::chances::{Chances, LN_LIFT};
use super::interpolation::{InterpolationNodes, PoolNodes, Stencil, POINTS};
use super::{Exact, HiddenCells};
use crate::likelihood::Product;
use crate::quadrature::pairs::Folded;
use crate::quadrature::spec::GridSpec;
use crate::quadrature::table::{
    add_moments, singles, window, Moments, NodeTable, Part, Read, Tile,
};

/// The rows of each [`Part`] of one table, which the blocks of a pass share.
pub(crate) type NodeRows = [OnceLock<HiddenRows>; 2];

pub(crate) struct HiddenRows {
    /// For each population that has exact cells: its chances, or their derivatives.
    chances: Vec<Chances>,
    /// Each interpolation node's log-likelihood, or the slope of that.
    tabled: Vec<f32>,
}

/// Appends to an interpolation node's row the logs of `sums` or, given those `logs`, their slopes.
#[inline(always)]
fn extend_row<D: Doubles, const N: usize>(row: &mut Vec<f32>, logs: Option<&[f32]>, sums: [D; N]) {
    for sum in sums {
        let entries = match logs {
            None => ln(sum) - D::splat(LN_LIFT),
            Some(values) => {
                let values = &values[row.len()..][..LANES];
                sum * exp(D::splat(-LN_LIFT) - D::load(&from_fn(|k| values[k].into())))
            }
        };
        row.extend(entries.to_array().map(|entry| entry as f32));
    }
}

/// The rows of log-likelihoods or, given those as `values`, of their slopes.
#[inline(always)]
fn tabulate_kernel<I: Isa>(
    table: &NodeTable,
    lattice: Option<&InterpolationNodes>,
    values: Option<&[f32]>,
) -> HiddenRows {
    let (size, used) = (table.size, lattice.map_or(&[][..], |lattice| &lattice.populations));
    let count = used.iter().fold(POINTS, |sum, used| sum + used.likelihoods.len());
    let mut rows = HiddenRows { chances: Vec::new(), tabled: Vec::with_capacity(count * size) };
    for (j, (&genes, &eta)) in table.spec.genes.iter().zip(&table.eta).enumerate() {
        let mut chances = Chances::new::<I::D>(genes as usize, eta, table.rule, values.is_some());
        if let Some(InterpolationNodes { weights, .. }) = lattice {
            // The first interpolation node has no reads.
            rows.tabled.resize(rows.tabled.len() + size, 0.0);
            for (first, range) in &used[j].likelihoods[1..] {
                let (weights, all) = (&weights.0[range.clone()], &mut rows.tabled);
                for start in (0..size).step_by(2 * LANES) {
                    if size - start > LANES {
                        extend_row::<I::D, 2>(all, values, chances.mix(*first, weights, start));
                    } else {
                        extend_row::<I::D, 1>(all, values, chances.mix(*first, weights, start));
                    }
                }
            }
            if !used[j].has_exact {
                chances = Chances::default();
            }
        }
        rows.chances.push(chances);
    }
    // A cell that is an interpolation node reads on past it, with no weight.
    rows.tabled.resize(rows.tabled.len() + POINTS * size, 0.0);
    rows
}
vectorise!(fn tabulate = tabulate_kernel(table: &NodeTable, lattice: Option<&InterpolationNodes>, values: Option<&[f32]>) -> HiddenRows);

/// Reads tables for the loci of a block.
pub(crate) struct HiddenReader<'a> {
    cells: HiddenCells,
    lattice: Option<&'a InterpolationNodes>,
    /// For each node of the grid.
    rows: &'a [NodeRows],
}

impl<'a> HiddenReader<'a> {
    pub fn new(
        (source, loci): (&Source, &[Folded]),
        (spec, lattice): (&GridSpec, Option<&'a InterpolationNodes>),
        rows: &'a [NodeRows],
    ) -> Self {
        Self { cells: HiddenCells::new(source, loci, spec, lattice), lattice, rows }
    }

    fn reading<'b>(&'b self, table: &NodeTable, part: Part) -> Reading<'b> {
        let (Self { cells, lattice, .. }, parts) = (self, &self.rows[table.node]);
        let rows = |part: Part, values| {
            parts[part as usize].get_or_init(|| tabulate(table.level, table, *lattice, values))
        };
        let values = rows(Part::Value, None);
        let used = lattice.map_or(&[][..], |lattice| &lattice.populations);
        Reading { size: table.size, cells, used, values, own: rows(part, Some(&values.tabled)) }
    }
}

impl Read for HiddenReader<'_> {
    fn totals(&mut self, table: &NodeTable, tiles: &mut [Tile]) {
        totals(table.level, &self.reading(table, Part::Value), tiles)
    }

    fn moments(&mut self, table: &NodeTable, tiles: &[Tile], sums: &mut [Moments]) {
        moments(table.level, &self.reading(table, Part::Slope), tiles, sums)
    }
}

/// One part of one table, for the loci of a block.
struct Reading<'a> {
    /// The number of frequency nodes.
    size: usize,
    cells: &'a HiddenCells,
    /// Empty without interpolation.
    used: &'a [PoolNodes],
    values: &'a HiddenRows,
    own: &'a HiddenRows,
}

impl<'a> Reading<'a> {
    /// A population's stencils, and the rows of its interpolation nodes.
    #[inline(always)]
    fn tabled(&self, j: usize) -> Interpolant<'a> {
        let (size, HiddenCells { stencils, interpolates, .. }) = (self.size, self.cells);
        let rows = &self.own.tabled[self.used[j].before * size..];
        Interpolant { stencils: &stencils[j], rows, size, interpolates: interpolates[j] }
    }

    #[inline(always)]
    fn exact(&self, locus: usize) -> &'a [Exact] {
        &self.cells.exact[self.cells.starts[locus]..self.cells.starts[locus + 1]]
    }

    #[inline(always)]
    fn mix<D: Doubles>(&self, rows: &HiddenRows, cell: &Exact, start: usize) -> [D; 2] {
        let weights = &self.cells.weights.0[cell.weights.clone()];
        rows.chances[cell.population].mix(cell.first, weights, start)
    }
}

struct Interpolant<'a> {
    stencils: &'a [Stencil],
    rows: &'a [f32],
    size: usize,
    interpolates: bool,
}

impl Interpolant<'_> {
    #[inline(always)]
    fn cell<S: Singles>(&self, tile: &Tile) -> S {
        let Stencil { first, weights } = &self.stencils[tile.owner as usize];
        let rows = &self.rows[*first as usize * self.size + tile.start as usize..];
        if !self.interpolates {
            return S::load(window(rows, 0)) * S::splat(weights[0]);
        }
        let sum = S::load(window(rows, 2 * self.size)) * S::splat(weights[2]);
        let sum = S::load(window(rows, self.size)).mul_add(S::splat(weights[1]), sum);
        S::load(window(rows, 0)).mul_add(S::splat(weights[0]), sum)
    }
}

// The interpolation nodes of all populations overflow the cache, so they take all the tiles in turns.
#[inline(always)]
fn totals_kernel<I: Isa>(reading: &Reading, tiles: &mut [Tile]) {
    for tile in tiles.iter_mut() {
        let exact = reading.exact(tile.owner as usize);
        if exact.is_empty() {
            tile.values.fill(0.0);
            continue;
        }
        let (mut low, mut high) = (Product::<I::D>::one(), Product::one());
        for cell in exact {
            let sums = reading.mix(reading.values, cell, tile.start as usize);
            low.times(sums[0]);
            high.times(sums[1]);
        }
        let lift = I::D::splat(LN_LIFT * exact.len() as f64);
        tile.values = singles([low.ln() - lift, high.ln() - lift]);
    }
    for population in (1..reading.used.len()).step_by(2) {
        let (one, other) = (reading.tabled(population - 1), reading.tabled(population));
        for tile in tiles.iter_mut() {
            tile.values =
                (one.cell::<I::S>(tile) + other.cell(tile) + I::S::load(&tile.values)).to_array();
        }
    }
    if reading.used.len() % 2 == 1 {
        let last = reading.tabled(reading.used.len() - 1);
        for tile in tiles.iter_mut() {
            tile.values = (I::S::load(&tile.values) + last.cell(tile)).to_array();
        }
    }
}
vectorise!(fn totals = totals_kernel(reading: &Reading, tiles: &mut [Tile]) -> ());

#[inline(always)]
fn moments_kernel<I: Isa>(reading: &Reading, tiles: &[Tile], sums: &mut [Moments]) {
    for (population, sums) in sums.iter_mut().enumerate().take(reading.used.len()) {
        let (tabled, mut own) = (reading.tabled(population), *sums);
        for tile in tiles {
            add_moments(tabled.cell(tile), I::S::load(&tile.values), &mut own);
        }
        *sums = own;
    }
    for tile in tiles {
        for cell in reading.exact(tile.owner as usize) {
            let above: [I::D; 2] = reading.mix(reading.own, cell, tile.start as usize);
            let below: [I::D; 2] = reading.mix(reading.values, cell, tile.start as usize);
            let slopes = I::S::load(&singles([above[0] / below[0], above[1] / below[1]]));
            add_moments(slopes, I::S::load(&tile.values), &mut sums[cell.population]);
        }
    }
}
vectorise!(fn moments = moments_kernel(reading: &Reading, tiles: &[Tile], sums: &mut [Moments]) -> ());

#[cfg(test)]
mod tests {
    use numeric::scalar::ln_sum_exp;
    use numeric::simd::{Level, WINDOW};
    use popdata::count_likelihood::CountLikelihood;
    use popdata::counts::Counts;
    use popdata::pool::Pool;
    use statrs::function::factorial::ln_binomial;

    use super::*;
    use crate::likelihood::tests::plain;
    use crate::model::{Prior, Problem};
    use crate::quadrature::grid::{Grid, Needs};
    use crate::quadrature::hidden::interpolation_for;

    #[test]
    fn exact_and_interpolated_cells_match_the_plain_sum() {
        let (first, second) = ([23, 0, 0, 147, 1], [61, 12, 0, 353, 190]);
        let (values, pools) =
            ([first, second].concat(), [40, 400, 5, 10, 40].map(|n| Pool::new(n, 0.001)));
        let counts =
            Counts::new(&values, 5, &[2]).unwrap().with_source(Source::Reads(pools.clone().into()));
        let (env, beta) = (vec![1.0, 8.0, 1.0, 0.1, 0.0], [-2.0, 0.5, -1.0, -4.0, -1.0]);
        let mut problem =
            Problem::new(counts.unwrap(), env, Prior::new(0.1, 0.5, -1.0, 1.0)).unwrap();
        for (loci, level) in Level::available().into_iter().flat_map(|l| [(1, l), (100_000, l)]) {
            problem.level = level;
            let spec = GridSpec { loci, ..GridSpec::new(&problem, &beta, 1.0) };
            let lattice = interpolation_for(&problem.counts, &spec);
            assert_eq!(lattice.is_some(), loci > 1);
            let locus = [Folded::new(0, problem.counts.locus(0))];
            let slack = if loci > 1 { 0.02 } else { 1e-4 };
            let grid = Grid::new(&problem, &spec, Needs::BIALLELIC);
            let (cells, rows) = ((&problem.counts.source, &locus[..]), grid.for_nodes());
            let mut reader = HiddenReader::new(cells, (&spec, lattice.as_ref()), &rows);
            let nodes = (0..grid.effects.len()).step_by(2);
            for node in nodes.filter(|&node| grid.effects[node].1.abs() < 2.0) {
                let table = NodeTable::new((&problem, &spec, &grid), node, &beta);
                let (start, mut sums) = (table.size / 4 - 4, [[[0.0; WINDOW]; 2]; 5]);
                let mut tiles = [Tile { values: [1.0; WINDOW], ..Tile::new(0, start) }];
                reader.moments(&table, &tiles, &mut sums);
                reader.totals(&table, &mut tiles);
                let (totals, slopes) = (tiles[0].values, sums[0][0]);
                let cell = |j: usize, f: f64, step: f64| {
                    let mut likelihood = CountLikelihood::default();
                    pools[j].likelihood([first[j].into(), second[j].into()], &mut likelihood);
                    let term = |(k, value): (usize, f64)| {
                        let (k, n) = (k as u32, likelihood.genes as u32);
                        value.ln()
                            + plain(&[k, n - k], &[f, 1.0 - f], table.eta[j] + step)
                            + ln_binomial(n.into(), k.into())
                    };
                    ln_sum_exp(&likelihood.iter().map(term).collect::<Vec<_>>())
                };
                for (k, &f) in table.rule.f[start..start + WINDOW].iter().enumerate() {
                    let want: f64 = (0..5).map(|j| cell(j, f, 0.0)).sum();
                    let slope = (cell(0, f, 1e-4) - cell(0, f, -1e-4)) / 2e-4;
                    // Far from the mass, a share of the log-likelihood is enough.
                    assert!(
                        (f64::from(totals[k]) - want).abs() < slack * (1.0 + 0.1 * want.abs()),
                        "{} {want}",
                        totals[k]
                    );
                    assert!(
                        (f64::from(slopes[k]) - slope).abs() < slack * (1.0 + slope.abs()),
                        "{} {slope}",
                        slopes[k]
                    );
                }
            }
        }
    }
}
