//! The log-likelihoods of genes that were counted: from a [`Shelf`] or, where samples are too large
//! or loci too few to repay one, worked out cell by cell.

use numeric::simd::{vectorise, Doubles, Isa, Singles, Window, LANES, WINDOW};
use statrs::function::factorial::ln_binomial;

use super::Folded;
use crate::likelihood::{pair_numerator, Drift, Pair, Product};
use crate::quadrature::design::Design;
use crate::quadrature::shelf::{groups, Group, Rows, Shelf};
use crate::quadrature::table::{
    add_moments, lanes, singles, window, Moments, Part, Read, Spot, Table,
};
use crate::quadrature::EPSILON;

pub(crate) struct Counted<'a> {
    loci: &'a [Folded<'a>],
    groups: Vec<Group>,
    /// For each group and locus: the rows of its first allele's counts, of its second's, and of their sums.
    slots: Vec<Vec<u16>>,
    shelf: Shelf,
}

impl<'a> Counted<'a> {
    pub fn new(loci: &'a [Folded<'a>], design: &Design) -> Self {
        let (groups, populations) = (groups(design), design.genes.len());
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
        Self { loci, groups, slots, shelf: Shelf::default() }
    }

    /// Orders the rows for `spots`, and says whether they repay it.
    fn order(&mut self, table: &Table, part: Part, spots: &[Spot]) -> bool {
        let mut is_start = vec![false; table.size];
        spots.iter().for_each(|spot| is_start[spot.start as usize] = true);
        let starts = (0..table.size).filter(|&start| is_start[start]);
        self.shelf.order(table, starts.flat_map(|start| [start, table.size - WINDOW - start]));
        self.shelf.repays((table, part), &self.groups, spots.len() * table.eta.len())
    }
}

impl Read for Counted<'_> {
    fn totals(&mut self, table: &Table, spots: &mut [Spot]) {
        if !self.order(table, Part::Value, spots) {
            return work_out_totals(table.level, table, self.loci, spots);
        }
        for (group, slots) in self.groups.iter().zip(&self.slots) {
            let rows = self.shelf.stock((table, Part::Value), group);
            add_rows(table.level, (&rows, table.size), (slots, group.firsts.len()), spots);
        }
        for &(j, excess) in &table.excesses {
            for spot in spots.iter_mut() {
                let (a, b) = self.loci[spot.owner as usize].counts(j);
                if a > 0 && b > 0 {
                    spot.values.iter_mut().for_each(|value| *value -= excess);
                }
            }
        }
    }

    fn moments(&mut self, table: &Table, spots: &[Spot], sums: &mut [Moments]) {
        if !self.order(table, Part::Slope, spots) {
            return work_out_moments(table.level, table, self.loci, spots, sums);
        }
        for (group, slots) in self.groups.iter().zip(&self.slots) {
            let rows = self.shelf.stock((table, Part::Slope), group);
            let sums = &mut sums[group.populations.clone()];
            add_slopes(table.level, (&rows, table.size), slots, spots, sums);
        }
    }
}

/// A spot's rows of each allele, and its slots. The nodes are symmetric, so those of `1 - f` are
/// those of `f`, backwards.
#[inline(always)]
fn locate<'a>(
    (rows, size): (&Rows<'a>, usize),
    (slots, width): (&'a [u16], usize),
    spot: &Spot,
) -> ([&'a [f32]; 2], [&'a [u16]; 3]) {
    let (start, own) = (spot.start as usize, &slots[3 * width * spot.owner as usize..]);
    let sides = [&rows.varying[start..], &rows.varying[size - WINDOW - start..]];
    (sides, [&own[..width], &own[width..][..width], &own[2 * width..][..width]])
}

#[inline(always)]
fn add_rows_kernel<I: Isa>(source: (&Rows, usize), slots: (&[u16], usize), spots: &mut [Spot]) {
    // The stride is under 2^32, and saying so lets the compiler drop its checks for overflow.
    let (stride, whole) = (source.0.stride as u32 as usize, source.0.whole);
    for spot in spots {
        let ([rarer, commoner], [a, b, n]) = locate(source, slots, spot);
        let (mut first, mut second, mut constant) = (I::S::splat(0.0), I::S::splat(0.0), 0.0);
        for k in 0..slots.1 {
            first = first + I::S::load(window(rarer, usize::from(a[k]) * stride));
            second = second + I::S::load(window(commoner, usize::from(b[k]) * stride));
            constant += whole[usize::from(n[k])];
        }
        let total = first + second.reversed() - I::S::splat(constant);
        spot.values = (I::S::load(&spot.values) + total).to_array();
    }
}
vectorise!(fn add_rows = add_rows_kernel(source: (&Rows, usize), slots: (&[u16], usize), spots: &mut [Spot]) -> ());

#[inline(always)]
fn add_slopes_kernel<I: Isa>(
    source: (&Rows, usize),
    slots: &[u16],
    spots: &[Spot],
    sums: &mut [Moments],
) {
    let (stride, whole) = (source.0.stride as u32 as usize, source.0.whole);
    for spot in spots {
        let ([rarer, commoner], [a, b, n]) = locate(source, (slots, sums.len()), spot);
        let weights = I::S::load(&spot.values);
        for (k, sums) in sums.iter_mut().enumerate() {
            let first = I::S::load(window(rarer, usize::from(a[k]) * stride));
            let second = I::S::load(window(commoner, usize::from(b[k]) * stride));
            let slopes = first + second.reversed() - I::S::splat(whole[usize::from(n[k])]);
            add_moments(slopes, weights, sums);
        }
    }
}
vectorise!(fn add_slopes = add_slopes_kernel(source: (&Rows, usize), slots: &[u16], spots: &[Spot], sums: &mut [Moments]) -> ());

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
    (table, part): (&Table, Part),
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
fn work_out_totals_kernel<I: Isa>(table: &Table, loci: &[Folded], spots: &mut [Spot]) {
    for spot in spots {
        let (locus, mut total) = (&loci[spot.owner as usize], [0.0; WINDOW]);
        for j in 0..table.eta.len() {
            let cell = work_out::<I::D>((table, Part::Value), (locus, j), spot.start as usize);
            total.iter_mut().zip(cell).for_each(|(sum, value)| *sum += f64::from(value));
        }
        spot.values = total.map(|sum| sum as f32);
    }
}
vectorise!(fn work_out_totals = work_out_totals_kernel(table: &Table, loci: &[Folded], spots: &mut [Spot]) -> ());

#[inline(always)]
fn work_out_moments_kernel<I: Isa>(
    table: &Table,
    loci: &[Folded],
    spots: &[Spot],
    sums: &mut [Moments],
) {
    for spot in spots {
        for (j, sums) in sums.iter_mut().enumerate() {
            let cell = (&loci[spot.owner as usize], j);
            let slopes = work_out::<I::D>((table, Part::Slope), cell, spot.start as usize);
            add_moments(I::S::load(&slopes), I::S::load(&spot.values), sums);
        }
    }
}
vectorise!(fn work_out_moments = work_out_moments_kernel(table: &Table, loci: &[Folded], spots: &[Spot], sums: &mut [Moments]) -> ());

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
        // The third population's largest sample makes two groups, and rows that one spot does not repay.
        let genes = vec![20, 30, 4000, 200];
        let design = Design { genes, anchor: beta.to_vec(), resolution: 1.0, loci: 1 };
        let grid = Grid::new(&problem, &design, Needs::BIALLELIC);
        for (copies, level) in Level::available().into_iter().flat_map(|l| [(1, l), (64, l)]) {
            problem.level = level;
            let mut reader = Counted::new(&loci, &design);
            assert_eq!(reader.groups.len(), 2);
            for node in 0..grid.effects.len() {
                let table = Table::new((&problem, &design, &grid), node, &beta);
                let start = table.size - WINDOW;
                let mut spots = vec![Spot::new(0, start); copies];
                assert_eq!(reader.order(&table, Part::Value, &spots), copies > 1);
                reader.totals(&table, &mut spots);
                let (totals, mut sums) = (spots[0].values, [[[0.0; WINDOW]; 2]; 4]);
                spots.iter_mut().for_each(|spot| spot.values = [1.0 / copies as f32; WINDOW]);
                reader.moments(&table, &spots, &mut sums);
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
