//! Dominant markers.
//!
//! Given each population's Fis, their [`cells`] are rows like those of other markers. Fis itself ranges
//! over its prior ([`inbreeding`]), which takes many passes; a [`Menu`] lets those share their rows.

mod cells;
mod inbreeding;
mod menu;
mod samples;

use numeric::simd::{vectorise, Isa, Singles, Window};

use super::design::Design;
use super::grid::Needs;
use super::pairs::Folded;
use super::table::{add_moments, window, Moments, Read, Spot, Table};
use cells::{Cells, Distinct};
pub(super) use inbreeding::{settle, Inbreeding};
pub(super) use menu::Menu;
use menu::STATES;
pub(super) use samples::MOST_INDIVIDUALS;
use samples::{Holding, Samples};

/// Bands tell less than genes do, and what is not known of Fis hides all but a coarse grid's error.
pub(super) const BANDS: Needs = Needs { worth: 0.15, ..Needs::BIALLELIC };

/// Reads tables for the loci of a block.
pub(super) struct Dominant<'a> {
    loci: &'a [Folded<'a>],
    distinct: Distinct,
    cells: Vec<Cells>,
    samples: Samples,
    /// For each population, a row for each cell that the first spots of one node needed.
    rows: Vec<Vec<f32>>,
    holds: Option<(usize, Holding)>,
    /// If it is there, [`Read::moments`] adds to this and not to the slopes: for each place in the
    /// block and each population, the mean frequency of the band's allele.
    pub frequencies: Option<Vec<f64>>,
}

impl<'a> Dominant<'a> {
    /// Local frequencies within `bound` of 0 or 1 are left out.
    pub fn new(loci: &'a [Folded<'a>], design: &Design, fis: &[f64], bound: f64) -> Self {
        let distinct = Distinct::new(loci, fis.len());
        let cells =
            (0..fis.len()).map(|j| Cells::new((&distinct, j), design, fis[j], bound)).collect();
        let (samples, rows) = (Samples::default(), vec![Vec::new(); fis.len()]);
        Self { loci, distinct, cells, samples, rows, holds: None, frequencies: None }
    }

    /// Later spots of a node are further windows of the same loci.
    fn stock(&mut self, table: &Table, holding: Holding, spots: &[Spot]) -> Rows<'_> {
        if self.holds.replace((table.node, holding)) != Some((table.node, holding)) {
            let mut needed = Vec::new();
            for (j, (cells, rows)) in self.cells.iter().zip(&mut self.rows).enumerate() {
                needed.clear();
                needed.resize(self.distinct.counts[j].len(), false);
                for spot in spots {
                    needed[self.distinct.slots(&self.loci[spot.owner as usize])[j] as usize] = true;
                }
                cells.tabulate((table, holding), Some(&needed), &mut self.samples, rows);
            }
        }
        let rows = self.rows.iter().map(Vec::as_slice).collect();
        Rows { loci: self.loci, distinct: &self.distinct, rows, size: table.size }
    }
}

/// Each population's rows at one node.
struct Rows<'a> {
    loci: &'a [Folded<'a>],
    distinct: &'a Distinct,
    rows: Vec<&'a [f32]>,
    size: usize,
}

impl Rows<'_> {
    /// A spot's window in each population.
    #[inline(always)]
    fn windows(&self, spot: &Spot) -> impl Iterator<Item = &Window> {
        let (slots, start) =
            (self.distinct.slots(&self.loci[spot.owner as usize]), spot.start as usize);
        self.rows
            .iter()
            .zip(slots)
            .map(move |(rows, &cell)| window(rows, cell as usize * self.size + start))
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
        add_rows(table.level, &self.stock(table, Holding::LnLikelihood, spots), spots);
    }

    fn moments(&mut self, table: &Table, spots: &[Spot], sums: &mut [Moments]) {
        let Some(mut frequencies) = self.frequencies.take() else {
            return add_slopes(table.level, &self.stock(table, Holding::Slope, spots), spots, sums);
        };
        let rows = self.stock(table, Holding::Frequency, spots);
        for spot in spots {
            let means =
                &mut frequencies[rows.loci[spot.owner as usize].place as usize * sums.len()..];
            for (mean, cell) in means.iter_mut().zip(rows.windows(spot)) {
                *mean += f64::from(cell.iter().zip(spot.values).map(|(a, b)| a * b).sum::<f32>());
            }
        }
        self.frequencies = Some(frequencies);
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
        let mut constant = None;
        for (node, level) in nodes.step_by(3).zip(Level::available().into_iter().cycle()) {
            problem.level = level;
            let table = Table::new((&problem, &design, &grid), node, &beta);
            let (start, mut sums) = (table.size / 2 - 8, [[[0.0; WINDOW]; 2]; 4]);
            let mut reader = Dominant::new(&loci, &design, &fis, 0.0);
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
