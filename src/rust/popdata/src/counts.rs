//! Allele counts, borrowed from the caller.

use crate::error::Misshapen;
use crate::limits::GENES;
pub use crate::locus::{Locus, Values};
use crate::source::Source;

#[derive(Clone, Copy, Debug)]
struct Place {
    index: u32,
    column: u32,
    alleles: u32,
}

/// Chosen loci of a matrix that holds each allele's counts, a population after another, with the
/// alleles of a locus side by side.
#[derive(Clone, Debug)]
pub struct Counts<'a> {
    values: Values<'a>,
    populations: usize,
    places: Vec<Place>,
    pub source: Source<'a>,
}

impl<'a> Counts<'a> {
    /// All loci of a matrix. This checks the shape; [`Totals`] checks the values.
    pub fn new(values: &'a [i32], populations: usize, alleles: &[i32]) -> Result<Self, Misshapen> {
        Self::of(Values::Whole(values), populations, alleles)
    }

    pub fn of(values: Values<'a>, populations: usize, alleles: &[i32]) -> Result<Self, Misshapen> {
        let length = match values {
            Values::Whole(values) => values.len(),
            Values::Packed(bytes) => bytes.len(),
        };
        let columns: i64 = alleles.iter().map(|&k| i64::from(k)).sum();
        let whole = populations > 0
            && alleles.iter().all(|&k| k > 0)
            && columns <= i64::from(u32::MAX)
            && (columns as usize).checked_mul(values.height(populations)) == Some(length);
        if !whole {
            return Err(Misshapen);
        }
        let mut column = 0;
        let place = |(index, &alleles): (usize, &i32)| {
            let place = Place { index: index as u32, column, alleles: alleles as u32 };
            column += place.alleles;
            place
        };
        let places = alleles.iter().enumerate().map(place).collect();
        Ok(Self { values, populations, places, source: Source::Genes })
    }

    /// All loci, as counts that came from `source`.
    pub fn with_source(self, source: Source<'a>) -> Result<Self, Misshapen> {
        let biallelic = || self.places.iter().all(|place| place.alleles == 2);
        let fits = match &source {
            Source::Genes => true,
            Source::Reads(pools) => pools.len() == self.populations && biallelic(),
            Source::Likelihoods(all) => {
                (all.loci(), all.genes.len()) == (self.loci(), self.populations) && biallelic()
            }
        };
        fits.then_some(Self { source, ..self }).ok_or(Misshapen)
    }

    /// The loci at the given positions.
    pub fn select(&self, loci: impl IntoIterator<Item = usize>) -> Self {
        let places = loci.into_iter().map(|locus| self.places[locus]).collect();
        Self { places, source: self.source.clone(), ..*self }
    }

    /// At most `most` loci, evenly spread.
    pub fn spread(&self, most: usize) -> Self {
        let kept = most.min(self.loci());
        self.select((0..kept).map(|k| (k as u64 * self.loci() as u64 / kept as u64) as usize))
    }

    #[inline]
    pub fn loci(&self) -> usize {
        self.places.len()
    }

    #[inline]
    pub fn populations(&self) -> usize {
        self.populations
    }

    #[inline]
    pub fn locus(&self, locus: usize) -> Locus<'a> {
        let Place { index, column, alleles } = self.places[locus];
        let (populations, alleles) = (self.populations, alleles as usize);
        let values = self.values.columns(populations, column as usize, alleles);
        Locus { values, populations, alleles, index: index as usize }
    }

    /// A matrix with two columns a locus: its commonest allele, and all the others together.
    pub fn commonest_against_rest(&self) -> Vec<i32> {
        let mut values = Vec::with_capacity(2 * self.loci() * self.populations);
        for locus in self.iter() {
            let commonest = (0..locus.alleles).max_by_key(|&k| locus.total(k)).unwrap_or(0);
            let own = (0..self.populations).map(|j| locus.count(commonest, j));
            let rest = own.clone().enumerate().map(|(j, own)| locus.genes(j) - own);
            values.extend(own.chain(rest).map(|count| count as i32));
        }
        values
    }

    pub fn iter(&self) -> impl Iterator<Item = Locus<'a>> + '_ {
        (0..self.loci()).map(|locus| self.locus(locus))
    }
}

/// The margins of [`Counts`].
#[derive(Debug, Default)]
pub struct Totals {
    /// For each locus: its genes, and those of its commonest allele.
    pub genes: Vec<f64>,
    pub commonest: Vec<f64>,
    /// The alleles seen at each locus; -1 if a count is negative or a sample over [`GENES`].
    pub observed: Vec<i32>,
    /// For each population: its genes over all loci, and its largest sample.
    pub total: Vec<f64>,
    pub largest: Vec<f64>,
}

impl Totals {
    pub fn new(counts: &Counts) -> Self {
        let zeros = || vec![0u64; counts.populations];
        let (mut totals, mut samples) = (Self::default(), zeros());
        let (mut total, mut largest) = (zeros(), zeros());
        for locus in counts.iter() {
            let (mut genes, mut commonest, mut observed) = (0, 0, 0);
            samples.fill(0);
            for allele in 0..locus.alleles {
                locus.add_counts(allele, &mut samples);
                let copies = locus.total(allele);
                (genes, commonest) = (genes + copies, commonest.max(copies));
                observed += i32::from(copies > 0);
            }
            for ((total, largest), &sample) in total.iter_mut().zip(&mut largest).zip(&samples) {
                (*total, *largest) = (*total + sample, sample.max(*largest));
            }
            let is_valid = genes <= GENES || samples.iter().all(|&n| n <= GENES);
            totals.genes.push(genes as f64);
            totals.commonest.push(commonest as f64);
            totals.observed.push(if is_valid { observed } else { -1 });
        }
        let doubles = |values: Vec<u64>| values.into_iter().map(|n| n as f64).collect();
        Self { total: doubles(total), largest: doubles(largest), ..totals }
    }
}
