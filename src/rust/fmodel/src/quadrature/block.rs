//! A block of loci, laid out for the inner loops.

use std::f64::consts::FRAC_2_PI;
use std::ops::Range;

use popdata::counts::{Counts, Locus};
use popdata::source::Source;

use super::grid::Design;
use super::hidden::{Anchors, Bands};

/// Every size of block divides this.
pub const LARGEST_BLOCK: usize = 4096;

impl Design {
    /// Loci are summed in blocks of this many. Chunks that start at its multiples give the same sums
    /// as the whole, to the bit. Large blocks reuse table rows; small ones share out among threads.
    pub fn block(&self) -> usize {
        (self.loci / 24).next_power_of_two().clamp(256, LARGEST_BLOCK)
    }
}

/// One population's rows in a table: those of its two counts, and of their sum.
pub(super) type Slots = [u16; 3];

/// A locus with its rarer allele first. The prior is symmetric, so neighbours in frequency then
/// read the same rows.
#[derive(Clone, Copy)]
pub(super) struct Folded<'a> {
    pub locus: Locus<'a>,
    pub rarer: usize,
    /// The pooled frequency of that allele.
    frequency: f64,
    /// Its place in the block before sorting.
    pub place: usize,
}

impl<'a> Folded<'a> {
    pub fn new(place: usize, locus: Locus<'a>) -> Self {
        let totals = if locus.alleles == 2 { [locus.total(0), locus.total(1)] } else { [0, 0] };
        let rarer = usize::from(totals[1] < totals[0]);
        let frequency = (totals[rarer] as f64 + 0.5) / ((totals[0] + totals[1]) as f64 + 1.0);
        Self { locus, rarer, frequency, place }
    }

    #[inline(always)]
    pub fn counts(&self, j: usize) -> (u32, u32) {
        // A locus with one allele has likelihood 1, like one without data.
        match self.locus.alleles {
            2 => (self.locus.count(self.rarer, j), self.locus.count(1 - self.rarer, j)),
            _ => (0, 0),
        }
    }

    /// Where its pooled frequency lies, as a share of the frequency nodes.
    pub fn centre(&self) -> f32 {
        (self.frequency.sqrt().asin() * FRAC_2_PI) as f32
    }
}

pub(super) struct Block<'a> {
    /// By rising frequency, so that table rows are read again while they are in the cache.
    pub loci: Vec<Folded<'a>>,
    /// For each locus and population; empty if the samples are too large for tables.
    slots: Vec<Slots>,
    populations: usize,
    /// Takes the place of the slots where counts are hidden.
    pub bands: Option<Bands>,
}

impl<'a> Block<'a> {
    pub fn new(
        counts: &Counts<'a>,
        range: Range<usize>,
        design: &Design,
        anchors: Option<&Anchors>,
    ) -> Self {
        let folded = range.enumerate().map(|(place, i)| Folded::new(place, counts.locus(i)));
        let mut loci: Vec<Folded> = folded.collect();
        loci.sort_by_cached_key(|locus| locus.frequency.to_bits());
        let bands = (!matches!(counts.source, Source::Genes))
            .then(|| Bands::new(&counts.source, &loci, design, anchors));
        let mut slots = Vec::new();
        if bands.is_none() && design.table_rows().is_some() {
            slots.reserve(loci.len() * design.genes.len());
            for locus in &loci {
                let mut first = 0;
                slots.extend(design.genes.iter().enumerate().map(|(j, genes)| {
                    let (a, b) = locus.counts(j);
                    let slots = [a, b, a + b].map(|count| (first + count) as u16);
                    first += genes + 1;
                    slots
                }));
            }
        }
        Self { loci, slots, populations: design.genes.len(), bands }
    }

    #[inline(always)]
    pub fn slots(&self, locus: usize) -> &[Slots] {
        &self.slots[locus * self.populations..][..self.populations]
    }
}
