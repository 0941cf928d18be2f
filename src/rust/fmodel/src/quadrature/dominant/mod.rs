//! Dominant markers.
//!
//! Given each population's Fis, their [`cells`] are rows like those of other markers. Fis itself ranges
//! over its prior ([`super::inbreeding`]), which takes many points; a [`Menu`] lets those share their rows.

mod cells;
mod samples;

use std::slice::from_ref;

use numeric::simd::{vectorise, Isa, Singles, Window};

use super::design::Design;
use super::grid::Needs;
use super::pairs::Folded;
use super::parameters::{Menu, Point};
use super::table::{add_moments, window, Moments, Read, Spot, Table};
use cells::{distinct, tabulate, Cells};
pub use samples::MOST_INDIVIDUALS;
use samples::{Holding, Samples};

/// Bands tell less than genes do, and what is not known of Fis hides all but a coarse grid's error.
pub(super) const BANDS: Needs = Needs { worth: 0.15, ..Needs::BIALLELIC };

/// Reads tables for the loci of a block.
pub(super) struct Dominant<'a> {
    loci: &'a [Folded<'a>],
    /// For each population and state.
    cells: Vec<Cells>,
    samples: Samples,
    /// The cells that the first spots of one node needed.
    rows: Rows,
    holds: Option<(usize, Holding)>,
    /// If it is there, [`Read::moments`] adds to this and not to the slopes: for each place in the
    /// block and each population, the mean frequency of the band's allele.
    pub frequencies: Option<Vec<f64>>,
}

impl<'a> Dominant<'a> {
    /// Tables are made `at` a point, whose Fis counts unless there is a `menu`. Local frequencies within `bound`
    /// of 0 or 1 are left out.
    pub fn new(
        loci: &'a [Folded<'a>],
        design: &Design,
        (at, menu): (&Point, Option<&Menu>),
        bound: f64,
    ) -> Self {
        let (populations, states) = (at.beta.len(), menu.map_or(from_ref(at), |menu| &menu.states));
        let ((counts, mut slots), mut cells, mut first) =
            (distinct(loci, populations), Vec::new(), 0);
        for (j, counts) in counts.iter().enumerate() {
            for (locus, slots) in loci.iter().zip(slots.chunks_mut(populations)) {
                let state = menu.map_or(0, |menu| menu.picks_at(locus.place as usize)[j]);
                slots[j] += (first + state * counts.len()) as u32;
            }
            first += states.len() * counts.len();
            cells.extend(states.iter().map(|state| {
                let own = (state.fis[j], state.beta[j] - at.beta[j]);
                Cells::new(counts, (j, 2 * design.genes[j] as usize), own, bound)
            }));
        }
        let rows = Rows { slots, populations, values: Vec::new(), size: 0 };
        Self { loci, cells, samples: Samples::default(), rows, holds: None, frequencies: None }
    }

    /// Later spots of a node are further windows of the same loci.
    fn stock(&mut self, table: &Table, holding: Holding, spots: &[Spot]) {
        if self.holds.replace((table.node, holding)) == Some((table.node, holding)) {
            return;
        }
        let (mut needed, mut first) = (vec![false; self.cells.iter().map(Cells::len).sum()], 0);
        for spot in spots {
            self.rows.slots(spot).iter().for_each(|&slot| needed[slot as usize] = true);
        }
        self.rows.size = table.size;
        self.rows.values.resize(needed.len() * table.size, 0.0);
        for cells in &self.cells {
            let (needed, rows) =
                (&needed[first..][..cells.len()], &mut self.rows.values[first * table.size..]);
            if needed.contains(&true) {
                tabulate(table.level, cells, (table, holding), needed, &mut self.samples, rows);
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
    fn slots(&self, spot: &Spot) -> &[u32] {
        &self.slots[spot.owner as usize * self.populations..][..self.populations]
    }

    /// A spot's window in each population.
    #[inline(always)]
    fn windows(&self, spot: &Spot) -> impl Iterator<Item = &Window> {
        let (values, size) = (&self.values[spot.start as usize..], self.size as u32 as usize);
        self.slots(spot).iter().map(move |&slot| window(values, slot as usize * size))
    }
}

#[inline(always)]
fn add_rows_kernel<I: Isa>(rows: &Rows, spots: &mut [Spot]) {
    for spot in spots {
        let mut total = I::S::splat(0.0);
        for cell in rows.windows(spot) {
            total = total + I::S::load(cell);
        }
        spot.values = total.to_array();
    }
}
vectorise!(fn add_rows = add_rows_kernel(rows: &Rows, spots: &mut [Spot]) -> ());

#[inline(always)]
fn add_slopes_kernel<I: Isa>(rows: &Rows, spots: &[Spot], sums: &mut [Moments]) {
    for spot in spots {
        for (cell, sums) in rows.windows(spot).zip(sums.iter_mut()) {
            add_moments(I::S::load(cell), I::S::load(&spot.values), sums);
        }
    }
}
vectorise!(fn add_slopes = add_slopes_kernel(rows: &Rows, spots: &[Spot], sums: &mut [Moments]) -> ());

impl Read for Dominant<'_> {
    fn totals(&mut self, table: &Table, spots: &mut [Spot]) {
        self.stock(table, Holding::LnLikelihood, spots);
        add_rows(table.level, &self.rows, spots);
    }

    fn moments(&mut self, table: &Table, spots: &[Spot], sums: &mut [Moments]) {
        let holding = if self.frequencies.is_some() { Holding::Frequency } else { Holding::Slope };
        self.stock(table, holding, spots);
        let Some(frequencies) = &mut self.frequencies else {
            return add_slopes(table.level, &self.rows, spots, sums);
        };
        for spot in spots {
            let means =
                &mut frequencies[self.loci[spot.owner as usize].place as usize * sums.len()..];
            for (mean, cell) in means.iter_mut().zip(self.rows.windows(spot)) {
                *mean += f64::from(cell.iter().zip(spot.values).map(|(a, b)| a * b).sum::<f32>());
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
        let design = Design { genes, anchor: beta.to_vec(), resolution: 1.0, loci: 1 };
        let grid = Grid::new(&problem, &design, BANDS);
        let nodes = (0..grid.effects.len()).filter(|&node| grid.effects[node].1.abs() < 2.0);
        let (mut constant, at) = (None, Point { beta: beta.to_vec(), fis: fis.to_vec() });
        for (node, level) in nodes.step_by(3).zip(Level::available().into_iter().cycle()) {
            problem.level = level;
            let table = Table::new((&problem, &design, &grid), node, &beta);
            let (start, mut sums) = (table.size / 2 - 8, [[[0.0; WINDOW]; 2]; 4]);
            let mut reader = Dominant::new(&loci, &design, (&at, None), 0.0);
            let mut spots = [Spot { values: [1.0; WINDOW], ..Spot::new(0, start) }];
            reader.moments(&table, &spots, &mut sums);
            reader.frequencies = Some(vec![0.0; 4]);
            reader.moments(&table, &spots, &mut sums);
            reader.totals(&table, &mut spots);
            let mut frequency = 0.0;
            for (k, &f) in table.rule.f[start..start + WINDOW].iter().enumerate() {
                let cell =
                    |j: usize, step: f64| expanded(cells[j], fis[j], (f, table.eta[j] + step), 0);
                let miss =
                    f64::from(spots[0].values[k]) - (0..4).map(|j| cell(j, 0.0)).sum::<f64>();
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
