//! The integral over the frequency of loci with two alleles, in windows around each one's mass.

mod counted;
mod folded;

use std::array::from_fn;
use std::ops::Range;

use numeric::simd::math::{exp_singles, ln_singles};
use numeric::simd::{vectorise, Isa, Singles, WINDOW};

use super::table::{window, Moments, NodeTable, Read, Tile};
use super::walk::{Marginal, Visit, RUNS};
pub(super) use counted::Counted;
pub(super) use folded::{sorted, Folded};

/// A window is widened while its edge is within this many log units of its peak. The likelihood
/// is log-concave in `f`, so nothing lies beyond an edge that has fallen.
const EDGE: f32 = 9.0;

/// Sliding along this hides the lanes of a window that an earlier one covered.
const MASKS: [[f32; WINDOW]; 3] = [[-1e30; WINDOW], [0.0; WINDOW], [-1e30; WINDOW]];

/// Where a locus's mass lay at the last node of a run, as a share of the frequency nodes, and how
/// far it had moved.
#[derive(Clone, Copy)]
struct Track {
    centre: f32,
    drift: f32,
}

pub(super) struct Pairs<'a> {
    reader: &'a mut dyn Read,
    tracks: [Vec<Track>; RUNS],
    /// The integrand in the windows of the last node or, if it `keeps` them, of all.
    tiles: Vec<Tile>,
    keeps: bool,
    kept: Vec<(usize, Range<usize>)>,
    /// The integrals of one visit, in units of the exponential of its log integrands.
    masses: Vec<f32>,
}

impl<'a> Pairs<'a> {
    /// It `keeps` what [`Marginal::score`] needs.
    pub fn new(loci: &[Folded], reader: &'a mut dyn Read, keeps: bool) -> Self {
        let track = |locus: &Folded| Track { centre: locus.centre(), drift: 0.0 };
        let tracks =
            from_fn(|run| if run == 0 { loci.iter().map(track).collect() } else { vec![] });
        let tiles = Vec::with_capacity(loci.len() * if keeps { 20 } else { 2 });
        Self { reader, tracks, tiles, keeps, kept: Vec::new(), masses: Vec::new() }
    }
}

/// One locus's integral at one node, while windows are being added to it.
#[derive(Clone, Copy)]
struct Open {
    /// Its place among the visit's loci.
    at: usize,
    /// The nodes covered so far, and the log of the integrand at their two ends.
    low: usize,
    high: usize,
    ends: [f32; 2],
    /// The place in [`MASKS`] for its next window.
    mask: usize,
    /// The integrals of 1 and of the node's number, in units of `exp(peak)`.
    mass: f32,
    moment: f32,
    peak: f32,
}

impl Open {
    /// The integral over one window. That turns the tile's values into the integrand.
    #[inline(always)]
    fn over<S: Singles>(table: &NodeTable, tile: &mut Tile, at: usize, mask: usize) -> Self {
        let start = tile.start as usize;
        let values = S::load(&tile.values)
            + S::load(window(&table.rule.ln_weights, start))
            + S::load(window(MASKS.as_flattened(), mask));
        let peak = values.largest();
        let weights = exp_singles(values - S::splat(peak));
        let numbers = S::load(&from_fn(|k| k as f32 + 0.5)) + S::splat(tile.start as f32);
        let (mass, moment, values) = (weights.sum(), (weights * numbers).sum(), values.to_array());
        (tile.values, tile.unit) = (weights.to_array(), peak);
        let ends = [values[0], values[WINDOW - 1]];
        Self { at, low: start, high: start + WINDOW, ends, mask, mass, moment, peak }
    }

    fn join(&mut self, more: &Self) {
        let peak = self.peak.max(more.peak);
        let (own, other) = ((self.peak - peak).exp(), (more.peak - peak).exp());
        self.mass = self.mass * own + more.mass * other;
        self.moment = self.moment * own + more.moment * other;
        self.peak = peak;
        if more.low < self.low {
            (self.low, self.ends[0]) = (more.low, more.ends[0]);
        } else {
            (self.high, self.ends[1]) = (more.high, more.ends[1]);
        }
    }

    /// The start of the next window, if mass lies beyond an edge.
    #[inline(always)]
    fn widen(&mut self, size: usize) -> Option<usize> {
        let start;
        if (self.low > 0) & (self.ends[0] > self.peak - EDGE) {
            start = self.low.saturating_sub(WINDOW);
            self.mask = 2 * WINDOW - (self.low - start);
        } else if (self.high < size) & (self.ends[1] > self.peak - EDGE) {
            start = self.high.min(size - WINDOW);
            self.mask = WINDOW - (self.high - start);
        } else {
            return None;
        }
        Some(start)
    }
}

#[inline(always)]
fn visit_kernel<I: Isa>(pairs: &mut Pairs, table: &NodeTable, visit: Visit, ln_values: &mut [f32]) {
    let Pairs { reader, tracks, tiles, masses, .. } = pairs;
    let (tracks, size, mut first) = (&mut tracks[visit.run], table.size as f32, tiles.len());
    let last_start = (table.size - WINDOW) as i32;
    for &locus in visit.loci {
        let Track { centre, drift } = tracks[locus as usize];
        let start = (((centre + drift) * size - 7.5) as i32).min(last_start).max(0);
        tiles.push(Tile::new(locus, start as usize));
    }
    masses.clear();
    masses.resize(visit.loci.len().next_multiple_of(WINDOW), 1.0);
    // Each round reads one more window of the loci that are still open.
    let (mut open, mut further) = (Vec::<Open>::new(), Vec::new());
    while first < tiles.len() {
        reader.totals(table, &mut tiles[first..]);
        let earlier = std::mem::take(&mut open);
        for (k, tile) in tiles[first..].iter_mut().enumerate() {
            let mut own = match earlier.get(k).copied() {
                None => Open::over::<I::S>(table, tile, k, WINDOW),
                Some(mut own) => {
                    own.join(&Open::over::<I::S>(table, tile, own.at, own.mask));
                    own
                }
            };
            if let Some(start) = own.widen(table.size) {
                further.push(Tile::new(tile.owner, start));
                open.push(own);
                continue;
            }
            let (track, centre) =
                (&mut tracks[tile.owner as usize], own.moment / (own.mass * size));
            *track = Track { centre, drift: centre - track.centre };
            (ln_values[tile.owner as usize], masses[own.at]) = (own.peak, own.mass);
        }
        first = tiles.len();
        tiles.append(&mut further);
    }
    for (at, loci) in (0..).step_by(WINDOW).zip(visit.loci.chunks(WINDOW)) {
        for (&locus, ln) in loci.iter().zip(ln_singles(I::S::load(window(masses, at))).to_array()) {
            ln_values[locus as usize] += ln;
        }
    }
}
vectorise!(fn visit = visit_kernel(pairs: &mut Pairs, table: &NodeTable, visit: Visit, ln_values: &mut [f32]) -> ());

impl Marginal for Pairs<'_> {
    fn visit(&mut self, table: &NodeTable, loci: Visit, ln_values: &mut [f32]) {
        let first = self.tiles.len();
        visit(table.level, self, table, loci, ln_values);
        match self.keeps {
            true => self.kept.push((table.node, first..self.tiles.len())),
            false => self.tiles.clear(),
        }
    }

    fn branch(&mut self) {
        self.tracks[0].iter_mut().for_each(|track| track.drift = 0.0);
        self.tracks = from_fn(|_| self.tracks[0].clone());
    }

    fn score(
        &mut self,
        table: &NodeTable,
        ln_values: &[f32],
        shares: &[f32],
        sums: &mut [Moments],
    ) {
        let kept = self.kept.iter().find(|(node, _)| *node == table.node).expect("it was visited");
        let tiles = &mut self.tiles[kept.1.clone()];
        let mut chosen = 0;
        for k in 0..tiles.len() {
            let locus = tiles[k].owner as usize;
            if shares[locus] != 0.0 {
                let factor = shares[locus] * (tiles[k].unit - ln_values[locus]).max(-20.0).exp();
                tiles[chosen] = Tile { values: tiles[k].values.map(|v| v * factor), ..tiles[k] };
                chosen += 1;
            }
        }
        if chosen > 0 {
            self.reader.moments(table, &tiles[..chosen], sums);
        }
    }
}
