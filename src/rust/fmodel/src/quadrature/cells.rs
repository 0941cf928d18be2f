//! The distinct samples in the data. Few recur at very many loci, so their likelihoods are tabled.

use rustc_hash::FxHashMap;
use statrs::function::factorial::ln_binomial;

use crate::counts::{Counts, Locus};

/// The loci that are looked at to find the common cells.
const SURVEYED: usize = 20_000;
/// Counts under this are looked up in an array, which is several times faster than hashing.
const SMALL: u32 = 128;

/// One population's counts at one locus, the rarer allele of the whole locus first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Cell {
    pub population: u32,
    pub counts: (u32, u32),
}

impl Cell {
    /// With this term the log-likelihoods are small numbers, which singles hold well.
    pub fn ln_orderings(&self) -> f64 {
        ln_binomial(u64::from(self.counts.0 + self.counts.1), self.counts.0.into())
    }
}

/// A locus with its rarer allele first. The prior is symmetric, so this halves the tables.
#[derive(Clone, Copy)]
pub(super) struct Folded<'a> {
    locus: Locus<'a>,
    rarer: usize,
    /// The pooled frequency of that allele.
    pub frequency: f64,
}

impl<'a> Folded<'a> {
    pub fn new(locus: Locus<'a>) -> Self {
        let totals = if locus.alleles == 2 { [locus.total(0), locus.total(1)] } else { [0, 0] };
        let rarer = usize::from(totals[1] < totals[0]);
        let frequency = (totals[rarer] as f64 + 0.5) / ((totals[0] + totals[1]) as f64 + 1.0);
        Self { locus, rarer, frequency }
    }

    #[inline(always)]
    pub fn cell(&self, j: usize) -> Cell {
        // A locus with one allele has likelihood 1, like one without data.
        let counts = match self.locus.alleles {
            2 => (self.locus.count(self.rarer, j), self.locus.count(1 - self.rarer, j)),
            _ => (0, 0),
        };
        Cell { population: j as u32, counts }
    }
}

/// A number for each cell, 0 until it is set.
struct CellMap {
    /// The side of each population's square of small counts.
    side: u32,
    small: Vec<u32>,
    large: FxHashMap<Cell, u32>,
}

impl CellMap {
    fn new(side: u32, populations: usize) -> Self {
        let small = vec![0; (side * side) as usize * populations];
        Self { side, small, large: FxHashMap::default() }
    }

    #[inline(always)]
    fn slot(&self, cell: Cell) -> Option<usize> {
        let ((a, b), side) = (cell.counts, self.side as usize);
        // Grouping by sample size keeps the cells that occur together in few cache lines.
        (a + b < self.side)
            .then(|| (cell.population as usize * side + (a + b) as usize) * side + a as usize)
    }

    #[inline(always)]
    fn get(&self, cell: Cell) -> u32 {
        match self.slot(cell) {
            Some(slot) => self.small[slot],
            None => self.large.get(&cell).copied().unwrap_or(0),
        }
    }

    fn entry(&mut self, cell: Cell) -> &mut u32 {
        match self.slot(cell) {
            Some(slot) => &mut self.small[slot],
            None => self.large.entry(cell).or_default(),
        }
    }
}

/// The cells that have a row in the tables.
pub(super) struct Dictionary {
    /// Each row's cell and its [`Cell::ln_orderings`].
    pub rows: Vec<(Cell, f64)>,
    /// One more than each cell's row.
    row_of: CellMap,
}

impl Dictionary {
    /// Up to `most` cells, the commonest, of those that recur often enough to repay a row.
    pub fn new(counts: &Counts, largest_sample: u32, most: usize) -> Self {
        let sample = counts.spread(SURVEYED);
        let map = || CellMap::new((largest_sample + 1).min(SMALL), counts.populations());
        let (mut seen, mut cells) = (map(), Vec::new());
        for locus in sample.iter().map(Folded::new) {
            for cell in (0..counts.populations()).map(|j| locus.cell(j)) {
                let times = seen.entry(cell);
                *times += 1;
                if *times == 1 {
                    cells.push(cell);
                }
            }
        }
        cells.retain(|&cell| seen.get(cell) as usize * counts.loci() >= 2 * sample.loci());
        if cells.len() > most {
            cells.sort_by_cached_key(|&cell| std::cmp::Reverse(seen.get(cell)));
            cells.truncate(most);
        }
        cells.sort_unstable();
        let mut row_of = map();
        (1..).zip(&cells).for_each(|(row, &cell)| *row_of.entry(cell) = row);
        Self { rows: cells.iter().map(|cell| (*cell, cell.ln_orderings())).collect(), row_of }
    }

    #[inline(always)]
    pub fn row(&self, cell: Cell) -> Option<u32> {
        self.row_of.get(cell).checked_sub(1)
    }
}
