//! Dominant markers, at one Fis for each population.
//!
//! An individual's band, or its lack of one, gives each of its genotypes a likelihood. So a cell is a
//! band of counts like any other, and cells with the same individuals share a row.

mod inbreeding;
mod samples;

use std::ops::Range;

use numeric::simd::math::ln_singles;
use numeric::simd::{vectorise, Isa, Singles, WINDOW};
use popdata::band::Band;
use rustc_hash::FxHashMap;

use super::design::Design;
use super::pairs::Folded;
use super::table::{add_moments, window, Moments, Read, Spot, Table};
use crate::likelihood::inbred::Individuals;
pub(super) use inbreeding::{settle, Inbreeding};
pub(super) use samples::MOST_INDIVIDUALS;
use samples::{Holding, Samples, LEAST};

pub(crate) struct Dominant {
    /// The distinct cells, a population after another: each one's first count, and its weights.
    cells: Vec<(usize, Range<usize>)>,
    /// Where each population's start, and where the last one's end.
    starts: Vec<usize>,
    weights: Vec<f32>,
    samples: Samples,
    /// The cell of each locus in each population.
    slots: Vec<u32>,
    bound: f64,
    /// A row for each cell that the first spots of one node needed.
    rows: Vec<f32>,
    holds: Option<(usize, Holding)>,
    /// If it is there, [`Read::moments`] adds to this and not to the slopes: for each locus and
    /// population, the mean frequency of the band's allele.
    pub frequencies: Option<Vec<f64>>,
}

/// The likelihood of each count among `genes`, of which those of missing individuals were not seen.
fn fill_band(band: &mut Band, (first, second): (u32, u32), fis: f64, genes: usize) {
    let individuals = Individuals { dominant: true, first, second, heterozygotes: 0 };
    (band.first, band.genes) = (first as usize, 2 * individuals.terms());
    band.values.clear();
    band.values.resize(individuals.terms() + 1, 0.0);
    individuals.ratios(fis, &mut band.values[1..]);
    let mut best = 0.0;
    for at in 1..band.values.len() {
        // A weight is a likelihood times the ways of placing its copies.
        let count = (band.first + at) as f64;
        let ratio = band.values[at] * count / (band.genes as f64 + 1.0 - count);
        band.values[at] = band.values[at - 1] + ratio.ln();
        best = band.values[at].max(best);
    }
    band.values.iter_mut().for_each(|value| *value = (*value - best).exp());
    band.widen(genes);
}

impl Dominant {
    /// Local frequencies within `bound` of 0 or 1 are left out.
    pub fn new(loci: &[Folded], design: &Design, fis: &[f64], bound: f64) -> Self {
        let (mut cells, mut starts, mut weights) = (Vec::new(), vec![0], Vec::new());
        let (mut slots, mut known) = (vec![0; loci.len() * fis.len()], FxHashMap::default());
        let mut band = Band::default();
        for (j, &own) in fis.iter().enumerate() {
            known.clear();
            for (locus, slots) in loci.iter().zip(slots.chunks_mut(fis.len())) {
                slots[j] = *known.entry(locus.counts(j)).or_insert_with(|| {
                    fill_band(&mut band, locus.counts(j), own, 2 * design.genes[j] as usize);
                    let start = weights.len();
                    weights.extend(band.values.iter().map(|&value| value.max(LEAST) as f32));
                    cells.push((band.first, start..weights.len()));
                    cells.len() as u32 - 1
                });
            }
            starts.push(cells.len());
        }
        Self {
            cells,
            starts,
            weights,
            samples: Samples::default(),
            slots,
            bound,
            rows: Vec::new(),
            holds: None,
            frequencies: None,
        }
    }

    #[inline(always)]
    fn slots(&self, spot: &Spot) -> &[u32] {
        let populations = self.starts.len() - 1;
        &self.slots[spot.owner as usize * populations..][..populations]
    }

    /// Later spots of a node are further windows of the same loci.
    fn stock(&mut self, table: &Table, holding: Holding, spots: &[Spot]) {
        if self.holds.replace((table.node, holding)) != Some((table.node, holding)) {
            let mut needed = vec![false; self.cells.len()];
            spots
                .iter()
                .flat_map(|spot| self.slots(spot))
                .for_each(|&at| needed[at as usize] = true);
            self.rows.resize(self.cells.len() * table.size, 0.0);
            tabulate(table.level, self, table, holding, &needed);
        }
    }
}

/// The sum of the first window of `rows`, which are `size` apart, times `weights`.
#[inline(always)]
fn mix<S: Singles>(rows: &[f32], size: usize, weights: &[f32]) -> S {
    let (mut sum, mut other, mut at) = (S::splat(LEAST as f32), S::splat(0.0), 0);
    for &weight in weights {
        (sum, other) = (other, S::load(window(rows, at)).mul_add(S::splat(weight), sum));
        at += size;
    }
    sum + other
}

#[inline(always)]
fn tabulate_kernel<I: Isa>(all: &mut Dominant, table: &Table, holding: Holding, needed: &[bool]) {
    for (j, ends) in all.starts.windows(2).enumerate() {
        all.samples.fill::<I::D>((table, j), holding, all.bound);
        for cell in (ends[0]..ends[1]).filter(|&cell| needed[cell]) {
            let (first, band) = &all.cells[cell];
            let (weights, row) = (&all.weights[band.clone()], &mut all.rows[cell * table.size..]);
            // The last window may overlap the one before.
            for start in (0..table.size).step_by(WINDOW).map(|at| at.min(table.size - WINDOW)) {
                let at = first * table.size + start;
                let sum: I::S = mix(&all.samples.chances[at..], table.size, weights);
                let entries = match holding {
                    Holding::LnLikelihood => ln_singles(sum) - I::S::splat(Samples::LN_LIFT),
                    _ => mix::<I::S>(&all.samples.weighted[at..], table.size, weights) / sum,
                };
                row[start..start + WINDOW].copy_from_slice(&entries.to_array());
            }
        }
    }
}
vectorise!(fn tabulate = tabulate_kernel(all: &mut Dominant, table: &Table, holding: Holding, needed: &[bool]) -> ());

#[inline(always)]
fn add_rows_kernel<I: Isa>(all: &Dominant, size: usize, spots: &mut [Spot]) {
    for spot in spots {
        let (rows, mut total) = (&all.rows[spot.start as usize..], I::S::splat(0.0));
        for &cell in all.slots(spot) {
            total = total + I::S::load(window(rows, cell as usize * size));
        }
        spot.values = total.to_array();
    }
}
vectorise!(fn add_rows = add_rows_kernel(all: &Dominant, size: usize, spots: &mut [Spot]) -> ());

#[inline(always)]
fn add_slopes_kernel<I: Isa>(all: &Dominant, size: usize, spots: &[Spot], sums: &mut [Moments]) {
    for spot in spots {
        let (rows, weights) = (&all.rows[spot.start as usize..], I::S::load(&spot.values));
        for (&cell, sums) in all.slots(spot).iter().zip(sums.iter_mut()) {
            add_moments(I::S::load(window(rows, cell as usize * size)), weights, sums);
        }
    }
}
vectorise!(fn add_slopes = add_slopes_kernel(all: &Dominant, size: usize, spots: &[Spot], sums: &mut [Moments]) -> ());

impl Read for Dominant {
    fn totals(&mut self, table: &Table, spots: &mut [Spot]) {
        self.stock(table, Holding::LnLikelihood, spots);
        add_rows(table.level, self, table.size, spots);
    }

    fn moments(&mut self, table: &Table, spots: &[Spot], sums: &mut [Moments]) {
        let Some(mut frequencies) = self.frequencies.take() else {
            self.stock(table, Holding::Slope, spots);
            return add_slopes(table.level, self, table.size, spots, sums);
        };
        self.stock(table, Holding::Frequency, spots);
        for spot in spots {
            let means = &mut frequencies[spot.owner as usize * sums.len()..];
            for (mean, &cell) in means.iter_mut().zip(self.slots(spot)) {
                let row = window(&self.rows, cell as usize * table.size + spot.start as usize);
                *mean += f64::from(row.iter().zip(spot.values).map(|(a, b)| a * b).sum::<f32>());
            }
        }
        self.frequencies = Some(frequencies);
    }
}

#[cfg(test)]
mod tests {
    use numeric::scalar::ln_sum_exp;
    use numeric::simd::Level;
    use popdata::counts::Counts;
    use statrs::function::factorial::ln_binomial;

    use super::*;
    use crate::likelihood::tests::plain;
    use crate::model::{Prior, Problem};
    use crate::quadrature::grid::{Grid, Needs};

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
        let grid = Grid::new(&problem, &design, Needs::BIALLELIC);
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
