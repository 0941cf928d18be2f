//! The log-likelihoods of genes that were counted: from a [`RowCache`] or, where samples are too large
//! or loci too few to repay one, worked out cell by cell.

use numeric::simd::{vectorise, Doubles, Isa, Singles, Window, LANES, WINDOW};
use statrs::function::factorial::ln_binomial;

use super::Folded;
use crate::likelihood::{pair_numerator, Drift, Pair, Product};
use crate::quadrature::row_cache::{groups, Group, RowCache, Rows};
use crate::quadrature::spec::GridSpec;
use crate::quadrature::table::{
    add_moments, lanes, singles, window, Moments, NodeTable, Part, Read, Tile,
};
use crate::quadrature::EPSILON;

pub(crate) struct Counted<'a> {
    loci: &'a [Folded<'a>],
    groups: Vec<Group>,
    /// For each group and locus: the rows of its first allele's counts, of its second's, and of their sums.
    slots: Vec<Vec<u16>>,
    cache: RowCache,
}

impl<'a> Counted<'a> {
    pub fn new(loci: &'a [Folded<'a>], spec: &GridSpec) -> Self {
        let (groups, populations) = (groups(spec), spec.genes.len());
        let room = |group: &Group| vec![0; 3 * group.firsts.len() * loci.len()];
        let mut slots: Vec<Vec<u16>> = groups.iter().map(room).collect();
        let mut counts = vec![0u32; 2 * populations];
        for (at, locus) in loci.iter().enumerate() {
            counts.fill(0);
            let (rarer, commoner) = counts.split_at_mut(populations);
            if locus.locus.alleles == 2 {
                locus.locus.add_counts(locus.rarer, rarer);
                locus.locus.add_counts(1 - locus.rarer, commoner);
            }
            for (group, slots) in groups.iter().zip(&mut slots) {
                let (width, own) = (group.firsts.len(), group.populations.start);
                let (first, rest) = slots[3 * width * at..].split_at_mut(width);
                let (second, rest) = rest.split_at_mut(width);
                let (sum, a, b) =
                    (&mut rest[..width], &rarer[own..][..width], &commoner[own..][..width]);
                for (k, &row) in group.firsts.iter().enumerate() {
                    (first[k], second[k]) = (row + a[k] as u16, row + b[k] as u16);
                    sum[k] = first[k] + b[k] as u16;
                }
            }
        }
        Self { loci, groups, slots, cache: RowCache::default() }
    }

    /// Requests the rows for `tiles`, and says whether they repay it.
    fn request(&mut self, table: &NodeTable, part: Part, tiles: &[Tile]) -> bool {
        let mut is_start = vec![false; table.size];
        tiles.iter().for_each(|tile| is_start[tile.start as usize] = true);
        let starts = (0..table.size).filter(|&start| is_start[start]);
        self.cache.request(table, starts.flat_map(|start| [start, table.size - WINDOW - start]));
        self.cache.repays(table, part, &self.groups, tiles.len() * table.eta.len())
    }
}

impl Read for Counted<'_> {
    fn totals(&mut self, table: &NodeTable, tiles: &mut [Tile]) {
        if !self.request(table, Part::Value, tiles) {
            return work_out_totals(table.level, table, self.loci, tiles);
        }
        for (group, slots) in self.groups.iter().zip(&self.slots) {
            let rows = self.cache.fill((table, Part::Value), group);
            add_rows(table.level, (&rows, table.size), (slots, group.firsts.len()), tiles);
        }
        for &(j, excess) in &table.excesses {
            for tile in tiles.iter_mut() {
                let (a, b) = self.loci[tile.owner as usize].counts(j);
                if a > 0 && b > 0 {
                    tile.values.iter_mut().for_each(|value| *value -= excess);
                }
            }
        }
    }

    fn moments(&mut self, table: &NodeTable, tiles: &[Tile], sums: &mut [Moments]) {
        if !self.request(table, Part::Slope, tiles) {
            return work_out_moments(table.level, table, self.loci, tiles, sums);
        }
        for (group, slots) in self.groups.iter().zip(&self.slots) {
            let rows = self.cache.fill((table, Part::Slope), group);
            let sums = &mut sums[group.populations.clone()];
            add_slopes(table.level, (&rows, table.size), slots, tiles, sums);
        }
    }
}

/// A tile's rows of each allele, and its slots. The nodes are symmetric, so those of `1 - f` are
/// those of `f`, backwards.
#[inline(always)]
fn locate<'a>(
    (rows, size): (&Rows<'a>, usize),
    (slots, width): (&'a [u16], usize),
    tile: &Tile,
) -> ([&'a [f32]; 2], [&'a [u16]; 3]) {
    let (start, own) = (tile.start as usize, &slots[3 * width * tile.owner as usize..]);
    let sides = [&rows.varying[start..], &rows.varying[size - WINDOW - start..]];
    (sides, [&own[..width], &own[width..][..width], &own[2 * width..][..width]])
}

#[inline(always)]
fn add_rows_kernel<I: Isa>(source: (&Rows, usize), slots: (&[u16], usize), tiles: &mut [Tile]) {
    // The stride is under 2^32, and saying so lets the compiler drop its checks for overflow.
    let (stride, whole) = (source.0.stride as u32 as usize, source.0.whole);
    for tile in tiles {
        let ([rarer, commoner], [a, b, n]) = locate(source, slots, tile);
        let (mut first, mut second, mut constant) = (I::S::splat(0.0), I::S::splat(0.0), 0.0);
        for k in 0..slots.1 {
            first = first + I::S::load(window(rarer, usize::from(a[k]) * stride));
            second = second + I::S::load(window(commoner, usize::from(b[k]) * stride));
            constant += whole[usize::from(n[k])];
        }
        let total = first + second.reversed() - I::S::splat(constant);
        tile.values = (I::S::load(&tile.values) + total).to_array();
    }
}
vectorise!(fn add_rows = add_rows_kernel(source: (&Rows, usize), slots: (&[u16], usize), tiles: &mut [Tile]) -> ());

#[inline(always)]
fn add_slopes_kernel<I: Isa>(
    source: (&Rows, usize),
    slots: &[u16],
    tiles: &[Tile],
    sums: &mut [Moments],
) {
    let (stride, whole) = (source.0.stride as u32 as usize, source.0.whole);
    for tile in tiles {
        let ([rarer, commoner], [a, b, n]) = locate(source, (slots, sums.len()), tile);
        let weights = I::S::load(&tile.values);
        for (k, sums) in sums.iter_mut().enumerate() {
            let first = I::S::load(window(rarer, usize::from(a[k]) * stride));
            let second = I::S::load(window(commoner, usize::from(b[k]) * stride));
            let slopes = first + second.reversed() - I::S::splat(whole[usize::from(n[k])]);
            add_moments(slopes, weights, sums);
        }
    }
}
vectorise!(fn add_slopes = add_slopes_kernel(source: (&Rows, usize), slots: &[u16], tiles: &[Tile], sums: &mut [Moments]) -> ());

/// The log-likelihood at `drift`, but for the terms that are the same at every frequency.
#[inline(always)]
fn numerator<D: Doubles>(counts: (u32, u32), f: Pair<D>, drift: &Drift<D>) -> D {
    let mut product = Product::one();
    pair_numerator(&mut product, counts, f, drift);
    product.ln()
}

/// One part of a cell's log-likelihood, in the window from `start` on.
#[inline(always)]
fn work_out<D: Doubles>(
    (table, part): (&NodeTable, Part),
    (locus, j): (&Folded, usize),
    start: usize,
) -> Window {
    let counts @ (a, b) = locus.counts(j);
    // One vector gives the denominators at both ends of the difference.
    let mut etas = [table.eta[j]; LANES];
    etas[1] += EPSILON;
    let both = Drift::new(D::load(&etas));
    let mut denominator = Product::one();
    denominator.over_rising(both.pool, both.step, a + b);
    let denominator = denominator.ln().to_array();
    let (here, beside) = (both.lane(0), both.lane(1));
    let ln_orderings =
        if part == Part::Value { ln_binomial((a + b).into(), a.into()) } else { 0.0 };
    let mut cell = [D::splat(0.0); 2];
    for (at, half) in (start..).step_by(LANES).zip(&mut cell) {
        let f = Pair(lanes::<D>(&table.rule.f, at), lanes(&table.rule.other, at));
        let value = numerator(counts, f, &here) + D::splat(denominator[0]);
        *half = match part {
            Part::Value => value + D::splat(ln_orderings),
            Part::Slope => {
                let shifted = numerator(counts, f, &beside) + D::splat(denominator[1]);
                (shifted - value) * D::splat(1.0 / EPSILON)
            }
        };
    }
    singles(cell)
}

#[inline(always)]
fn work_out_totals_kernel<I: Isa>(table: &NodeTable, loci: &[Folded], tiles: &mut [Tile]) {
    for tile in tiles {
        let (locus, mut total) = (&loci[tile.owner as usize], [0.0; WINDOW]);
        for j in 0..table.eta.len() {
            let cell = work_out::<I::D>((table, Part::Value), (locus, j), tile.start as usize);
            total.iter_mut().zip(cell).for_each(|(sum, value)| *sum += f64::from(value));
        }
        tile.values = total.map(|sum| sum as f32);
    }
}
vectorise!(fn work_out_totals = work_out_totals_kernel(table: &NodeTable, loci: &[Folded], tiles: &mut [Tile]) -> ());

#[inline(always)]
fn work_out_moments_kernel<I: Isa>(
    table: &NodeTable,
    loci: &[Folded],
    tiles: &[Tile],
    sums: &mut [Moments],
) {
    for tile in tiles {
        for (j, sums) in sums.iter_mut().enumerate() {
            let cell = (&loci[tile.owner as usize], j);
            let slopes = work_out::<I::D>((table, Part::Slope), cell, tile.start as usize);
            add_moments(I::S::load(&slopes), I::S::load(&tile.values), sums);
        }
    }
}
vectorise!(fn work_out_moments = work_out_moments_kernel(table: &NodeTable, loci: &[Folded], tiles: &[Tile], sums: &mut [Moments]) -> ());

#[cfg(test)]
mod tests {
    use numeric::simd::Level;
    use popdata::counts::Counts;

    use super::*;
    use crate::likelihood::tests::plain;
    use crate::model::{Prior, Problem};
    use crate::quadrature::grid::{Grid, Needs};

    #[test]
    fn tabled_and_direct_cells_match_the_plain_likelihood() {
        let (first, second) = ([3, 0, 0, 40], [17, 12, 0, 160]);
        let values = [first, second].concat();
        let counts = Counts::new(&values, 4, &[2]).unwrap();
        let (env, beta) = (vec![60.0, 8.0, 1.0, 0.1], [-2.0, 0.5, -1.0, -7.0]);
        let loci = [Folded::new(0, counts.locus(0))];
        let mut problem = Problem::new(counts, env, Prior::new(0.1, 0.5, -1.0, 10.0)).unwrap();
        // The third population's largest sample makes two groups, and rows that one tile does not repay.
        let genes = vec![20, 30, 4000, 200];
        let spec = GridSpec { genes, centre: beta.to_vec(), resolution: 1.0, loci: 1 };
        let grid = Grid::new(&problem, &spec, Needs::BIALLELIC);
        for (copies, level) in Level::available().into_iter().flat_map(|l| [(1, l), (64, l)]) {
            problem.level = level;
            let mut reader = Counted::new(&loci, &spec);
            assert_eq!(reader.groups.len(), 2);
            for node in 0..grid.effects.len() {
                let table = NodeTable::new((&problem, &spec, &grid), node, &beta);
                let start = table.size - WINDOW;
                let mut tiles = vec![Tile::new(0, start); copies];
                assert_eq!(reader.request(&table, Part::Value, &tiles), copies > 1);
                reader.totals(&table, &mut tiles);
                let (totals, mut sums) = (tiles[0].values, [[[0.0; WINDOW]; 2]; 4]);
                tiles.iter_mut().for_each(|tile| tile.values = [1.0 / copies as f32; WINDOW]);
                reader.moments(&table, &tiles, &mut sums);
                for (k, &f) in table.rule.f[start..].iter().enumerate() {
                    let cell = |j: usize, step: f64| {
                        let (a, b) = (first[j] as u32, second[j] as u32);
                        plain(&[a, b], &[f, 1.0 - f], table.eta[j] + step)
                            + ln_binomial((a + b).into(), a.into())
                    };
                    let want: f64 = (0..4).map(|j| cell(j, 0.0)).sum();
                    let miss = f64::from(totals[k]) - want;
                    assert!(miss.abs() < 1e-4 + 1e-6 * want.abs(), "{want} {miss}");
                    let slope = (cell(0, 1e-4) - cell(0, -1e-4)) / 2e-4;
                    assert!((f64::from(sums[0][0][k]) - slope).abs() < 1e-4, "{slope}");
                }
            }
        }
    }
}
