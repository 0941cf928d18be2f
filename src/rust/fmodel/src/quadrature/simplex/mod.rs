//! The integral over the frequencies of loci with more than two alleles.
//!
//! The likelihood is a product of one factor for each allele, and only the sum of the frequencies ties
//! them together. Times `exp(-lambda f)`, each factor is a density of its own, and the integral is
//! their masses times the density of their [`sum`] at 1. That holds for any `lambda`; the one that
//! makes the mean 1 is where a few cumulants give that density best.

mod reader;
mod sum;

use std::f32::consts::FRAC_2_PI;
use std::ops::Range;

use numeric::simd::math::exp_singles;
use numeric::simd::{vectorise, Isa, Singles, WINDOW};
use popdata::counts::Locus;

use super::grid::Needs;
use super::spec::GridSpec;
use super::table::{window, Moments, NodeTable, Tile};
use super::walk::{Marginal, Visit, RUNS};
use reader::Reader;
use sum::Cumulants;

/// By itself a frequency can pass 1, and the rule goes on until even the widest density has ended.
pub(super) const MULTIALLELIC: Needs =
    Needs { worth: 8.0, alleles: 3.0, reach: 8.0, multiple: WINDOW };

/// An allele gets more windows while an edge is within this many log units of its peak.
const EDGE: f32 = 11.0;
const MAX_STEPS: usize = 25;

/// One allele at one node. Frequencies are those of the rule, which add up to `1 / reach`.
#[derive(Clone, Copy, Default)]
struct Allele {
    /// A frequency near its mean.
    centre: f32,
    /// Its first node, and its number of windows.
    low: usize,
    windows: usize,
    /// Its density's unit, mass in that unit, and cumulants.
    unit: f32,
    mass: f32,
    cumulants: Cumulants,
}

pub(super) struct Simplices<'a> {
    reader: Reader<'a>,
    alleles: Vec<Allele>,
    /// For each run and allele: its mean at the last node.
    centres: [Vec<f32>; RUNS],
    /// If it keeps them: each allele's posterior density at each node.
    densities: Option<Vec<Tile>>,
    kept: Vec<(usize, Range<usize>)>,
    is_crude: bool,
}

impl<'a> Simplices<'a> {
    /// It `keeps` what [`Marginal::score`] needs.
    pub fn new(loci: &'a [Locus<'a>], spec: &GridSpec, keeps: bool, is_crude: bool) -> Self {
        let mut centres: [Vec<f32>; RUNS] = Default::default();
        for locus in loci {
            // Copies within one population are not independent, and count for less.
            let draws = |allele: usize| {
                let each = |j: usize| 6.0 * (locus.count(allele, j) as f32 / 6.0).ln_1p();
                1.0 + (0..locus.populations).map(each).sum::<f32>()
            };
            let draws: Vec<f32> = (0..locus.alleles).map(draws).collect();
            let total = draws.iter().sum::<f32>() * MULTIALLELIC.reach as f32;
            centres[0].extend(draws.iter().map(|draws| draws / total));
        }
        Self {
            reader: Reader::new(loci, spec),
            alleles: vec![Allele::default(); centres[0].len()],
            centres,
            densities: keeps.then(Vec::new),
            kept: Vec::new(),
            is_crude,
        }
    }
}

impl Allele {
    /// Its centre's place among the nodes.
    #[inline(always)]
    fn place(&self, size: usize) -> f32 {
        let angle = self.centre.sqrt() * (1.0 + self.centre / 6.0);
        angle * FRAC_2_PI * size as f32
    }

    /// The draws from the pool that its copies are worth, which is its factor's slope in `ln f`.
    #[inline(always)]
    fn draws(&self, table: &NodeTable, tile: &Tile) -> f32 {
        let lane =
            ((self.place(table.size) - 0.5) as usize).saturating_sub(self.low).min(WINDOW - 2);
        let f = &table.rule.singles[self.low + lane..];
        (tile.values[lane + 1] - tile.values[lane]) * 0.5 * (f[1] + f[0]) / (f[1] - f[0])
    }

    /// The distances from its centre in a window, and the log of its density there.
    #[inline(always)]
    fn tilted<S: Singles>(&self, table: &NodeTable, tile: &Tile, lambda: f32) -> (S, S) {
        let start = tile.start as usize;
        let distance = S::load(window(&table.rule.singles, start)) - S::splat(self.centre);
        let values = S::load(&tile.values) + S::load(window(&table.rule.ln_weights, start));
        (distance, distance.mul_add(S::splat(-lambda), values))
    }

    /// Finds its density's mass and cumulants.
    #[inline(always)]
    fn measure<S: Singles>(&mut self, table: &NodeTable, tiles: &[Tile], lambda: f32) {
        let mut top = S::splat(f32::MIN);
        for tile in tiles {
            top = top.max(self.tilted(table, tile, lambda).1);
        }
        self.unit = top.largest();
        let mut sums = [S::splat(0.0); 5];
        for tile in tiles {
            let (distance, values) = self.tilted::<S>(table, tile, lambda);
            // Powers of the distance in units of its spread neither overflow nor go subnormal.
            let distance = distance * S::splat(lambda);
            let mut term = exp_singles((values - S::splat(self.unit)).max(S::splat(-30.0)));
            for sum in &mut sums {
                *sum = *sum + term;
                term = term * distance;
            }
        }
        self.mass = sums[0].sum();
        let (mut moments, mut scale) = ([0.0; 4], 1.0 / f64::from(self.mass));
        for (moment, sum) in moments.iter_mut().zip(&sums[1..]) {
            scale *= 1.0 / f64::from(lambda);
            *moment = f64::from(sum.sum()) * scale;
        }
        self.cumulants = Cumulants::from_moments(self.centre.into(), moments);
    }

    /// Doubles its windows if mass lies beyond an edge, and says whether it did.
    #[inline(always)]
    fn widen<S: Singles>(&mut self, table: &NodeTable, tiles: &[Tile], lambda: f32) -> bool {
        let (floor, span) = (self.unit - EDGE, self.windows * WINDOW);
        let first = self.tilted::<S>(table, &tiles[0], lambda).1.to_array()[0];
        let last =
            self.tilted::<S>(table, &tiles[tiles.len() - 1], lambda).1.to_array()[WINDOW - 1];
        let below = self.low > 0 && first > floor;
        let above = self.low + span < table.size && last > floor;
        if below || above {
            self.windows = (2 * self.windows).min(table.size / WINDOW);
            let shift =
                [span / 4, span / 2, 3 * span / 4][1 + usize::from(below) - usize::from(above)];
            self.low = self.low.saturating_sub(shift).min(table.size - self.windows * WINDOW);
        }
        below || above
    }
}

/// Moves `lambda` until the alleles' means add up, and returns the cumulants of their sum.
#[inline(always)]
fn balance<S: Singles>(
    table: &NodeTable,
    (alleles, tiles): (&mut [Allele], &[Tile]),
    lambda: &mut f32,
) -> Cumulants {
    let (mut low, mut high, mut steps) = (0.0, f64::INFINITY, 0);
    loop {
        let (mut sum, mut at) = (Cumulants::default(), 0);
        for allele in alleles.iter_mut() {
            // Moments about a far centre would lose their digits.
            for is_last in [false, false, true] {
                allele.measure::<S>(table, &tiles[at..at + allele.windows], *lambda);
                if is_last || allele.cumulants.is_around(allele.centre.into()) {
                    break;
                }
                allele.centre = allele.cumulants.mean as f32;
            }
            sum.add(&allele.cumulants);
            at += allele.windows;
        }
        steps += 1;
        let Some(step) = sum.step_to(1.0 / table.reach).filter(|_| steps < MAX_STEPS) else {
            return sum;
        };
        let now = f64::from(*lambda);
        (low, high) = if step > 0.0 { (now, high) } else { (low, now) };
        let next = now + step.clamp(-0.5 * now, now);
        *lambda = if low < next && next < high { next } else { 0.5 * (low + high) } as f32;
    }
}

/// Turns the values of `tiles` into each allele's density given that the frequencies add up.
#[inline(always)]
fn condition<S: Singles>(
    table: &NodeTable,
    (alleles, tiles): (&[Allele], &mut [Tile]),
    (sum, lambda): (&Cumulants, f32),
) {
    let (slopes, spread) = (sum.slopes(1.0 / table.reach), sum.spread());
    let mut tiles = tiles.iter_mut();
    for allele in alleles {
        let terms =
            allele.cumulants.influence(&slopes, spread).map(|term| term as f32 / allele.mass);
        let offset = (allele.cumulants.mean - f64::from(allele.centre)) as f32;
        for tile in tiles.by_ref().take(allele.windows) {
            let (distance, values) = allele.tilted::<S>(table, tile, lambda);
            let distance = (distance - S::splat(offset)) * S::splat((1.0 / spread) as f32);
            let mut factor = S::splat(terms[4]);
            for &term in terms[..4].iter().rev() {
                factor = factor.mul_add(distance, S::splat(term));
            }
            let density = exp_singles((values - S::splat(allele.unit)).max(S::splat(-30.0)));
            tile.values = (density * factor).to_array();
        }
    }
}

#[inline(always)]
fn visit_kernel<I: Isa>(
    all: &mut Simplices,
    table: &NodeTable,
    visit: Visit,
    ln_values: &mut [f32],
) {
    let Simplices { reader, alleles, centres, densities, is_crude, .. } = all;
    let centres = &mut centres[visit.run];
    for k in visit.loci.iter().flat_map(|&locus| reader.alleles(locus)) {
        let allele = &mut alleles[k];
        (allele.centre, allele.windows) = (centres[k], 1);
        allele.low = ((allele.place(table.size) - 7.0) as usize).min(table.size - WINDOW);
    }
    // A locus goes round again, with its `lambda`, if an allele needs more windows.
    let mut open: Vec<(u32, Option<f32>)> = visit.loci.iter().map(|&locus| (locus, None)).collect();
    let mut tiles = Vec::new();
    while !open.is_empty() {
        tiles.clear();
        for k in open.iter().flat_map(|&(locus, _)| reader.alleles(locus)) {
            let starts = (alleles[k].low..).step_by(WINDOW).take(alleles[k].windows);
            tiles.extend(starts.map(|start| Tile::new(k as u32, start)));
        }
        let (constants, mut rest) = (reader.totals(table, &mut tiles), &mut tiles[..]);
        for ((locus, lambda), constant) in std::mem::take(&mut open).into_iter().zip(constants) {
            let (own, tiles) = (&mut alleles[reader.alleles(locus)], rest);
            let (tiles, further) = tiles.split_at_mut(own.iter().map(|one| one.windows).sum());
            rest = further;
            let mut lambda = lambda.unwrap_or_else(|| {
                let draws = own.iter().zip(&*tiles).map(|(one, tile)| 1.0 + one.draws(table, tile));
                draws.sum::<f32>().max(1.0) * table.reach as f32
            });
            let sum = balance::<I::S>(table, (own, tiles), &mut lambda);
            let (mut is_open, mut at) = (false, 0);
            for allele in own.iter_mut() {
                let range = at..at + allele.windows;
                at = range.end;
                is_open |= allele.widen::<I::S>(table, &tiles[range], lambda);
            }
            if is_open {
                open.push((locus, Some(lambda)));
                continue;
            }
            let (mut ln_value, mut rest) = (constant, 1.0 / table.reach);
            for (run, centres) in own.chunks(32).zip(centres[reader.alleles(locus)].chunks_mut(32))
            {
                let mut mass = 1.0;
                for (allele, centre) in run.iter().zip(centres) {
                    (ln_value, rest) =
                        (ln_value + f64::from(allele.unit), rest - f64::from(allele.centre));
                    mass *= f64::from(allele.mass);
                    *centre = allele.cumulants.mean as f32;
                }
                ln_value += mass.ln();
            }
            ln_value += f64::from(lambda) * rest + sum.ln_density(1.0 / table.reach, *is_crude);
            ln_values[locus as usize] = ln_value as f32;
            if let Some(densities) = densities {
                condition::<I::S>(table, (own, tiles), (&sum, lambda));
                densities.extend_from_slice(tiles);
            }
        }
    }
}
vectorise!(fn visit = visit_kernel(all: &mut Simplices, table: &NodeTable, visit: Visit, ln_values: &mut [f32]) -> ());

impl Marginal for Simplices<'_> {
    fn visit(&mut self, table: &NodeTable, loci: Visit, ln_values: &mut [f32]) {
        let count = |all: &Self| all.densities.as_ref().map_or(0, Vec::len);
        let first = count(self);
        visit(table.level, self, table, loci, ln_values);
        self.kept.push((table.node, first..count(self)));
    }

    fn branch(&mut self) {
        self.centres = std::array::from_fn(|_| self.centres[0].clone());
    }

    fn score(&mut self, table: &NodeTable, _: &[f32], shares: &[f32], sums: &mut [Moments]) {
        let kept = self.kept.iter().find(|(node, _)| *node == table.node).expect("it was visited");
        let tiles = &self.densities.as_ref().expect("they were kept")[kept.1.clone()];
        let counts = |tile: &&Tile| shares[self.reader.owner(tile)] != 0.0;
        let chosen: Vec<Tile> = tiles.iter().filter(counts).copied().collect();
        self.reader.moments(table, &chosen, shares, sums);
    }
}

#[cfg(test)]
mod tests;
