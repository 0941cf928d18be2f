//! Dominant markers.
//!
//! Given each population's Fis, their [`cells`] are rows like those of other markers. Fis itself ranges
//! over its prior ([`super::inbreeding`]), which takes many points; a [`ParameterBatch`] lets those share their rows.

mod beta_binomial;
mod cells;

use std::slice::from_ref;

use numeric::simd::{vectorise, Isa, Singles, Window};

use super::grid::Needs;
use super::pairs::Folded;
use super::parameters::{ParameterBatch, Point};
use super::spec::GridSpec;
use super::table::{add_moments, window, Moments, NodeTable, Read, Tile};
pub use beta_binomial::MOST_INDIVIDUALS;
use beta_binomial::{BetaBinomial, Quantity};
use cells::{distinct, tabulate, DistinctCells};

/// Bands tell less than genes do, and what is not known of Fis hides all but a coarse grid's error.
pub(super) const BANDS: Needs = Needs { worth: 0.15, ..Needs::BIALLELIC };

/// Reads tables for the loci of a block.
pub(super) struct Dominant<'a> {
    loci: &'a [Folded<'a>],
    /// For each population and state.
    cells: Vec<DistinctCells>,
    sample: BetaBinomial,
    /// The cells that the first tiles of one node needed.
    rows: Rows,
    holds: Option<(usize, Quantity)>,
    /// If it is there, [`Read::moments`] adds to this and not to the slopes: for each place in the
    /// block and each population, the mean frequency of the band's allele.
    pub frequencies: Option<Vec<f64>>,
}

impl<'a> Dominant<'a> {
    /// Tables are made `at` a point, whose Fis counts unless there is a `batch`. Local frequencies within `bound`
    /// of 0 or 1 are left out.
    pub fn new(
        loci: &'a [Folded<'a>],
        spec: &GridSpec,
        (at, batch): (&Point, Option<&ParameterBatch>),
        bound: f64,
    ) -> Self {
        let (populations, states) =
            (at.beta.len(), batch.map_or(from_ref(at), |batch| &batch.states));
        let ((counts, mut slots), mut cells, mut first) =
            (distinct(loci, populations), Vec::new(), 0);
        for (j, counts) in counts.iter().enumerate() {
            for (locus, slots) in loci.iter().zip(slots.chunks_mut(populations)) {
                let state = batch.map_or(0, |batch| batch.picks_at(locus.place as usize)[j]);
                slots[j] += (first + state * counts.len()) as u32;
            }
            first += states.len() * counts.len();
            cells.extend(states.iter().map(|state| {
                let own = (state.fis[j], state.beta[j] - at.beta[j]);
                DistinctCells::new(counts, (j, 2 * spec.genes[j] as usize), own, bound)
            }));
        }
        let rows = Rows { slots, populations, values: Vec::new(), size: 0 };
        Self { loci, cells, sample: BetaBinomial::default(), rows, holds: None, frequencies: None }
    }

    /// Later tiles of a node are further windows of the same loci.
    fn fill(&mut self, table: &NodeTable, quantity: Quantity, tiles: &[Tile]) {
        if self.holds.replace((table.node, quantity)) == Some((table.node, quantity)) {
            return;
        }
        let (mut needed, mut first) =
            (vec![false; self.cells.iter().map(DistinctCells::len).sum()], 0);
        for tile in tiles {
            self.rows.slots(tile).iter().for_each(|&slot| needed[slot as usize] = true);
        }
        self.rows.size = table.size;
        self.rows.values.resize(needed.len() * table.size, 0.0);
        for cells in &self.cells {
            let (needed, rows) =
                (&needed[first..][..cells.len()], &mut self.rows.values[first * table.size..]);
            if needed.contains(&true) {
                tabulate(table.level, cells, (table, quantity), needed, &mut self.sample, rows);
            }
            first += cells.len();
        }
    }
}

/// A row for each cell, at one node.
struct Rows {
    /// The row of each locus in each population.
    slots: Vec<u32>,
    populations: usize,
    values: Vec<f32>,
    size: usize,
}

impl Rows {
    #[inline(always)]
    fn slots(&self, tile: &Tile) -> &[u32] {
        &self.slots[tile.owner as usize * self.populations..][..self.populations]
    }

    /// A tile's window in each population.
    #[inline(always)]
    fn windows(&self, tile: &Tile) -> impl Iterator<Item = &Window> {
        let (values, size) = (&self.values[tile.start as usize..], self.size as u32 as usize);
        self.slots(tile).iter().map(move |&slot| window(values, slot as usize * size))
    }
}

#[inline(always)]
fn add_rows_kernel<I: Isa>(rows: &Rows, tiles: &mut [Tile]) {
    for tile in tiles {
        let mut total = I::S::splat(0.0);
        for cell in rows.windows(tile) {
            total = total + I::S::load(cell);
        }
        tile.values = total.to_array();
    }
}
vectorise!(fn add_rows = add_rows_kernel(rows: &Rows, tiles: &mut [Tile]) -> ());

#[inline(always)]
fn add_slopes_kernel<I: Isa>(rows: &Rows, tiles: &[Tile], sums: &mut [Moments]) {
    for tile in tiles {
        for (cell, sums) in rows.windows(tile).zip(sums.iter_mut()) {
            add_moments(I::S::load(cell), I::S::load(&tile.values), sums);
        }
    }
}
vectorise!(fn add_slopes = add_slopes_kernel(rows: &Rows, tiles: &[Tile], sums: &mut [Moments]) -> ());

impl Read for Dominant<'_> {
    fn totals(&mut self, table: &NodeTable, tiles: &mut [Tile]) {
        self.fill(table, Quantity::LnLikelihood, tiles);
        add_rows(table.level, &self.rows, tiles);
    }

    fn moments(&mut self, table: &NodeTable, tiles: &[Tile], sums: &mut [Moments]) {
        let quantity =
            if self.frequencies.is_some() { Quantity::Frequency } else { Quantity::Slope };
        self.fill(table, quantity, tiles);
        let Some(frequencies) = &mut self.frequencies else {
            return add_slopes(table.level, &self.rows, tiles, sums);
        };
        for tile in tiles {
            let means =
                &mut frequencies[self.loci[tile.owner as usize].place as usize * sums.len()..];
            for (mean, cell) in means.iter_mut().zip(self.rows.windows(tile)) {
                *mean += f64::from(cell.iter().zip(tile.values).map(|(a, b)| a * b).sum::<f32>());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use numeric::scalar::ln_sum_exp;
    use numeric::simd::{Level, WINDOW};
    use popdata::counts::Counts;
    use statrs::function::factorial::ln_binomial;

    use super::*;
    use crate::likelihood::tests::plain;
    use crate::model::{Prior, Problem};
    use crate::quadrature::grid::Grid;

    /// The mean of `p^(m + more) (p + (2 - F) q)^m q^k (q + F p)^k`, with both powers expanded.
    fn expanded((m, k): (u32, u32), fis: f64, (f, eta): (f64, f64), more: u32) -> f64 {
        let means: Vec<f64> = (0..=m + k)
            .map(|s| plain(&[m + s + more, m + 2 * k - s], &[f, 1.0 - f], eta))
            .collect();
        let term = |(i, j): (u32, u32)| {
            let ways = ln_binomial(m.into(), i.into()) + ln_binomial(k.into(), j.into());
            ways + f64::from(m - i) * (2.0 - fis).ln()
                + f64::from(j) * fis.ln()
                + means[(i + j) as usize]
        };
        ln_sum_exp(
            &(0..=m).flat_map(|i| (0..=k).map(move |j| (i, j))).map(term).collect::<Vec<_>>(),
        )
    }

    #[test]
    fn cells_match_the_expanded_sum() {
        let (cells, fis) = ([(7, 9), (0, 12), (70, 0), (0, 0)], [0.3, 0.02, 0.95, 0.5]);
        let values = [cells.map(|cell| cell.0 as i32), cells.map(|cell| cell.1 as i32)].concat();
        let counts = Counts::new(&values, 4, &[2]).unwrap();
        let loci = [Folded::dominant(0, counts.locus(0), 0.5)];
        let (env, beta) = (vec![3.0, 0.0, 1.0, 0.1], [-2.0, 0.5, -1.0, -3.0]);
        let mut problem = Problem::new(counts, env, Prior::new(0.1, 0.5, -1.0, 10.0)).unwrap();
        let genes = vec![20, 12, 70, MOST_INDIVIDUALS];
        let spec = GridSpec { genes, centre: beta.to_vec(), resolution: 1.0, loci: 1 };
        let grid = Grid::new(&problem, &spec, BANDS);
        let nodes = (0..grid.effects.len()).filter(|&node| grid.effects[node].1.abs() < 2.0);
        let (mut constant, at) = (None, Point { beta: beta.to_vec(), fis: fis.to_vec() });
        for (node, level) in nodes.step_by(3).zip(Level::available().into_iter().cycle()) {
            problem.level = level;
            let table = NodeTable::new((&problem, &spec, &grid), node, &beta);
            let (start, mut sums) = (table.size / 2 - 8, [[[0.0; WINDOW]; 2]; 4]);
            let mut reader = Dominant::new(&loci, &spec, (&at, None), 0.0);
            let mut tiles = [Tile { values: [1.0; WINDOW], ..Tile::new(0, start) }];
            reader.moments(&table, &tiles, &mut sums);
            reader.frequencies = Some(vec![0.0; 4]);
            reader.moments(&table, &tiles, &mut sums);
            reader.totals(&table, &mut tiles);
            let mut frequency = 0.0;
            for (k, &f) in table.rule.f[start..start + WINDOW].iter().enumerate() {
                let cell =
                    |j: usize, step: f64| expanded(cells[j], fis[j], (f, table.eta[j] + step), 0);
                let miss =
                    f64::from(tiles[0].values[k]) - (0..4).map(|j| cell(j, 0.0)).sum::<f64>();
                assert!((miss - *constant.get_or_insert(miss)).abs() < 1e-4, "{node} {miss}");
                let slope = (cell(0, 1e-4) - cell(0, -1e-4)) / 2e-4;
                assert!((f64::from(sums[0][0][k]) - slope).abs() < 1e-4, "{node} {slope}");
                frequency +=
                    (expanded(cells[0], fis[0], (f, table.eta[0]), 1) - cell(0, 0.0)).exp();
            }
            assert!((reader.frequencies.unwrap()[0] - frequency).abs() < 1e-4, "{node}");
        }
    }
}
