//! The log of each allele's factor in the likelihood: from a [`RowCache`] or, where samples are too large
//! or loci too few to repay one, worked out cell by cell.

use std::ops::Range;

use numeric::simd::{vectorise, Doubles, Isa, Singles, LANES, WINDOW};
use popdata::counts::Locus;
use statrs::function::factorial::ln_factorial;

use crate::likelihood::{Drift, Product};
use crate::quadrature::row_cache::{groups, Group, RowCache, Rows};
use crate::quadrature::spec::GridSpec;
use crate::quadrature::table::{lanes, singles, window, Moments, NodeTable, Part, Tile};
use crate::quadrature::EPSILON;

/// One group's rows in the cache.
#[derive(Default)]
struct Slots {
    /// The row of each count above 0, with its population's place in the group.
    counts: Vec<[u16; 2]>,
    /// Where each allele's counts start, and where the last one's end.
    starts: Vec<usize>,
    /// The row of each locus's sample in each population.
    samples: Vec<u16>,
}

pub(super) struct Reader<'a> {
    alleles: Alleles<'a>,
    groups: Vec<Group>,
    slots: Vec<Slots>,
    cache: RowCache,
}

/// The alleles of some loci, numbered one locus after another.
struct Alleles<'a> {
    loci: &'a [Locus<'a>],
    /// Each locus's first allele, and the number of all.
    firsts: Vec<usize>,
    /// Each allele's locus.
    owners: Vec<u32>,
}

impl Alleles<'_> {
    /// Each locus of some `tiles`, with the range of them that it has.
    fn runs(&self, tiles: &[Tile]) -> Vec<(usize, Range<usize>)> {
        let (owner, mut end) = (|tile: &Tile| self.owners[tile.owner as usize], 0);
        let run = |own: &[Tile]| {
            end += own.len();
            (owner(&own[0]) as usize, end - own.len()..end)
        };
        tiles.chunk_by(|a, b| owner(a) == owner(b)).map(run).collect()
    }
}

impl<'a> Reader<'a> {
    pub fn new(loci: &'a [Locus<'a>], spec: &GridSpec) -> Self {
        let (mut firsts, mut owners) = (vec![0], Vec::new());
        for (at, locus) in (0..).zip(loci) {
            owners.resize(owners.len() + locus.alleles, at);
            firsts.push(owners.len());
        }
        let slots = |group: &Group| {
            let mut slots = Slots { starts: vec![0], ..Slots::default() };
            for locus in loci {
                let first = slots.samples.len();
                slots.samples.extend(&group.firsts);
                for allele in 0..locus.alleles {
                    for (k, j) in group.populations.clone().enumerate() {
                        let count = locus.count(allele, j) as u16;
                        slots.samples[first + k] += count;
                        slots
                            .counts
                            .extend((count > 0).then_some([group.firsts[k] + count, k as u16]));
                    }
                    slots.starts.push(slots.counts.len());
                }
            }
            slots
        };
        let (alleles, groups) = (Alleles { loci, firsts, owners }, groups(spec));
        let slots = groups.iter().map(slots).collect();
        Self { alleles, groups, slots, cache: RowCache::default() }
    }

    #[inline(always)]
    pub fn alleles(&self, locus: u32) -> Range<usize> {
        self.alleles.firsts[locus as usize]..self.alleles.firsts[locus as usize + 1]
    }

    #[inline(always)]
    pub fn owner(&self, tile: &Tile) -> usize {
        self.alleles.owners[tile.owner as usize] as usize
    }

    /// Requests the rows for `tiles`, and says whether they repay it. An allele's cell is half a SNP's.
    fn request(&mut self, table: &NodeTable, part: Part, tiles: &[Tile]) -> bool {
        self.cache.request(table, tiles.iter().map(|tile| tile.start as usize));
        self.cache.repays(table, part, &self.groups, tiles.len() * table.eta.len() / 2)
    }

    /// Fills in the values of `tiles`, which come a locus after another. Returns the rest of each of
    /// those loci's log-likelihoods.
    pub fn totals(&mut self, table: &NodeTable, tiles: &mut [Tile]) -> Vec<f64> {
        let runs = self.alleles.runs(tiles);
        let mut constants = vec![0.0; runs.len()];
        if self.request(table, Part::Value, tiles) {
            for (group, slots) in self.groups.iter().zip(&self.slots) {
                let rows = self.cache.fill((table, Part::Value), group);
                add_rows(table.level, &rows, slots, tiles);
                for (constant, (locus, _)) in constants.iter_mut().zip(&runs) {
                    let samples =
                        &slots.samples[locus * group.firsts.len()..][..group.firsts.len()];
                    let whole = |&row: &u16| f64::from(rows.whole[usize::from(row)]);
                    *constant -= samples.iter().map(whole).sum::<f64>();
                }
            }
        } else {
            for (constant, (locus, range)) in constants.iter_mut().zip(&runs) {
                let own = (&self.alleles.loci[*locus], self.alleles.firsts[*locus]);
                *constant = work_out_totals(table.level, table, own, &mut tiles[range.clone()]);
            }
        }
        for &(j, excess) in &table.excesses {
            for (constant, (locus, _)) in constants.iter_mut().zip(&runs) {
                let locus = &self.alleles.loci[*locus];
                let seen = (0..locus.alleles).filter(|&k| locus.count(k, j) > 0).count();
                *constant -= f64::from(excess) * seen.saturating_sub(1) as f64;
            }
        }
        constants
    }

    /// Adds each locus's slopes, and their squares, times its share. The values of `tiles` are each
    /// allele's posterior density.
    pub fn moments(
        &mut self,
        table: &NodeTable,
        tiles: &[Tile],
        shares: &[f32],
        sums: &mut [Moments],
    ) {
        let runs = self.alleles.runs(tiles);
        let mut add = |locus: usize, first: usize, slopes: &[f32]| {
            for ([sum, squares], slope) in sums[first..].iter_mut().zip(slopes) {
                sum[locus % WINDOW] += shares[locus] * slope;
                squares[locus % WINDOW] += shares[locus] * slope * slope;
            }
        };
        if !self.request(table, Part::Slope, tiles) {
            for (locus, range) in runs {
                let own = (&self.alleles.loci[locus], self.alleles.firsts[locus]);
                add(locus, 0, &work_out_slopes(table.level, table, own, &tiles[range]));
            }
            return;
        }
        for (group, slots) in self.groups.iter().zip(&self.slots) {
            let rows = self.cache.fill((table, Part::Slope), group);
            let mut slopes = vec![0.0; group.firsts.len()];
            for (locus, range) in &runs {
                let samples = &slots.samples[locus * slopes.len()..];
                slopes.iter_mut().zip(samples).for_each(|(s, &n)| *s = -rows.whole[usize::from(n)]);
                add_slopes(table.level, &rows, slots, &tiles[range.clone()], &mut slopes);
                add(*locus, group.populations.start, &slopes);
            }
        }
    }
}

impl Slots {
    #[inline(always)]
    fn of(&self, tile: &Tile) -> &[[u16; 2]] {
        &self.counts[self.starts[tile.owner as usize]..self.starts[tile.owner as usize + 1]]
    }
}

#[inline(always)]
fn add_rows_kernel<I: Isa>(rows: &Rows, slots: &Slots, tiles: &mut [Tile]) {
    for tile in tiles {
        let (varying, mut total) = (&rows.varying[tile.start as usize..], I::S::splat(0.0));
        for &[row, _] in slots.of(tile) {
            total = total + I::S::load(window(varying, usize::from(row) * rows.stride));
        }
        tile.values = (I::S::load(&tile.values) + total).to_array();
    }
}
vectorise!(fn add_rows = add_rows_kernel(rows: &Rows, slots: &Slots, tiles: &mut [Tile]) -> ());

#[inline(always)]
fn add_slopes_kernel<I: Isa>(rows: &Rows, slots: &Slots, tiles: &[Tile], slopes: &mut [f32]) {
    for tile in tiles {
        let (varying, density) = (&rows.varying[tile.start as usize..], I::S::load(&tile.values));
        for &[row, place] in slots.of(tile) {
            let cell = I::S::load(window(varying, usize::from(row) * rows.stride));
            slopes[usize::from(place)] += (cell * density).sum();
        }
    }
}
vectorise!(fn add_slopes = add_slopes_kernel(rows: &Rows, slots: &Slots, tiles: &[Tile], slopes: &mut [f32]) -> ());

/// Multiplies `products` by one cell's factor, in the two halves of the window from `start` on.
#[inline(always)]
fn multiply<D: Doubles>(
    products: &mut [Product<D>; 2],
    (table, start): (&NodeTable, usize),
    drift: &Drift<D>,
    count: u32,
) {
    for (half, product) in products.iter_mut().enumerate() {
        let f = lanes::<D>(&table.rule.f, start + half * LANES) * D::splat(table.reach);
        product.times_rising(f * drift.pool, drift.step, count);
    }
}

/// A locus comes with the number of its first allele. Returns the rest of its log-likelihood.
#[inline(always)]
fn work_out_totals_kernel<I: Isa>(
    table: &NodeTable,
    (locus, first): (&Locus, usize),
    tiles: &mut [Tile],
) -> f64 {
    let (mut drifts, mut denominator, mut rest) = (Vec::new(), Product::one(), 0.0);
    for (j, &eta) in table.eta.iter().enumerate() {
        let drift = Drift::new(I::D::splat(eta));
        denominator.over_rising(drift.pool, drift.step, locus.genes(j));
        drifts.push(drift);
        rest += ln_factorial(locus.genes(j).into());
        rest -= (0..locus.alleles).map(|k| ln_factorial(locus.count(k, j).into())).sum::<f64>();
    }
    for own in tiles.chunk_by_mut(|a, b| a.owner == b.owner) {
        // An allele's values are taken against one of them, which keeps them small, for singles.
        let mut level = None;
        for tile in own {
            let mut products = [Product::one(); 2];
            for (j, drift) in drifts.iter().enumerate() {
                let count = locus.count(tile.owner as usize - first, j);
                multiply(&mut products, (table, tile.start as usize), drift, count);
            }
            let (low, high) = (products[0].ln(), products[1].ln());
            let level = I::D::splat(*level.get_or_insert(high.to_array()[0]));
            tile.values = singles([low - level, high - level]);
        }
        rest += level.unwrap_or(0.0);
    }
    rest + denominator.ln().to_array()[0]
}
vectorise!(fn work_out_totals = work_out_totals_kernel(table: &NodeTable, locus: (&Locus, usize), tiles: &mut [Tile]) -> f64);

#[inline(always)]
fn work_out_slopes_kernel<I: Isa>(
    table: &NodeTable,
    (locus, first): (&Locus, usize),
    tiles: &[Tile],
) -> Vec<f32> {
    let mut slopes = Vec::new();
    for (j, &eta) in table.eta.iter().enumerate() {
        let mut change = 0.0;
        for (sign, eta) in [(-1.0, eta), (1.0, eta + EPSILON)] {
            let (drift, mut rest) = (Drift::new(I::D::splat(eta)), Product::one());
            let seen = (0..locus.alleles).filter(|&k| locus.count(k, j) > 0).count() as u32;
            rest.over_rising(drift.pool, drift.step, locus.genes(j));
            drift.charge_alleles(&mut rest, seen.saturating_sub(1));
            change += sign * rest.ln().to_array()[0];
        }
        let mut slope = (change / EPSILON) as f32;
        let here = Drift::new(I::D::splat(eta));
        let beside = Drift::new(I::D::splat(eta + EPSILON));
        for tile in tiles {
            let (count, at) =
                (locus.count(tile.owner as usize - first, j), (table, tile.start as usize));
            let (mut before, mut after) = ([Product::one(); 2], [Product::one(); 2]);
            multiply(&mut before, at, &here, count);
            multiply(&mut after, at, &beside, count);
            let changes = singles([after[0].ln() - before[0].ln(), after[1].ln() - before[1].ln()]);
            slope += (I::S::load(&changes) * I::S::load(&tile.values)).sum() / EPSILON as f32;
        }
        slopes.push(slope);
    }
    slopes
}
vectorise!(fn work_out_slopes = work_out_slopes_kernel(table: &NodeTable, locus: (&Locus, usize), tiles: &[Tile]) -> Vec<f32>);
