//! Allele counts, borrowed from the caller.

use std::fmt;
use std::ops::AddAssign;

use crate::limits::GENES;
use crate::source::Source;

/// The counts do not fill the loci and populations that they are said to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Misshapen;

impl fmt::Display for Misshapen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("The scan cannot start: the counts do not match the numbers of alleles.")
    }
}

impl std::error::Error for Misshapen {}

#[derive(Clone, Copy, Debug)]
struct Place {
    index: u32,
    column: u32,
    alleles: u32,
}

/// The counts of some alleles, each a column with a value for every population.
#[derive(Clone, Copy, Debug)]
pub enum Values<'a> {
    Whole(&'a [i32]),
    /// Counts up to 15, two populations a byte, the first in its low bits. A column starts a new byte, and spare bits are 0.
    Packed(&'a [u8]),
}

impl Values<'_> {
    /// The length of a column.
    #[inline(always)]
    fn height(&self, populations: usize) -> usize {
        match self {
            Self::Whole(_) => populations,
            Self::Packed(_) => populations.div_ceil(2),
        }
    }

    #[inline(always)]
    fn columns(self, populations: usize, first: usize, count: usize) -> Self {
        let height = self.height(populations);
        match self {
            Self::Whole(values) => Self::Whole(&values[first * height..][..count * height]),
            Self::Packed(bytes) => Self::Packed(&bytes[first * height..][..count * height]),
        }
    }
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

/// One locus of [`Counts`].
#[derive(Clone, Copy, Debug)]
pub struct Locus<'a> {
    values: Values<'a>,
    pub populations: usize,
    /// The number of alleles, observed or not.
    pub alleles: usize,
    /// The locus's place in the whole matrix.
    pub index: usize,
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
        Self {
            values: self.values,
            populations: self.populations,
            places,
            source: self.source.clone(),
        }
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

impl Locus<'_> {
    #[inline(always)]
    pub fn count(&self, allele: usize, population: usize) -> u32 {
        match self.values {
            Values::Whole(values) => values[allele * self.populations + population] as u32,
            Values::Packed(bytes) => {
                let byte = bytes[allele * self.populations.div_ceil(2) + population / 2];
                u32::from(byte >> (population % 2 * 4) & 15)
            }
        }
    }

    /// A population's counts of the first two alleles.
    #[inline]
    pub fn pair(&self, population: usize) -> [f64; 2] {
        [0, 1].map(|allele| self.count(allele, population).into())
    }

    /// Adds an allele's count in each population to `sums`. A negative count reads as a huge one.
    #[inline]
    pub fn add_counts<T: From<u32> + AddAssign>(&self, allele: usize, sums: &mut [T]) {
        match self.values.columns(self.populations, allele, 1) {
            Values::Whole(values) => {
                sums.iter_mut().zip(values).for_each(|(sum, &count)| *sum += T::from(count as u32))
            }
            Values::Packed(bytes) => {
                let mut pairs = sums.chunks_exact_mut(2);
                for (pair, &byte) in pairs.by_ref().zip(bytes) {
                    pair[0] += T::from(u32::from(byte & 15));
                    pair[1] += T::from(u32::from(byte >> 4));
                }
                if let [last] = pairs.into_remainder() {
                    *last += T::from(u32::from(bytes[bytes.len() - 1] & 15));
                }
            }
        }
    }

    /// The sample size of a population.
    #[inline]
    pub fn genes(&self, population: usize) -> u32 {
        (0..self.alleles).map(|allele| self.count(allele, population)).sum()
    }

    /// An allele's count over all populations.
    #[inline]
    pub fn total(&self, allele: usize) -> u64 {
        match self.values.columns(self.populations, allele, 1) {
            Values::Whole(values) => values.iter().map(|&count| u64::from(count as u32)).sum(),
            Values::Packed(bytes) => {
                bytes.iter().map(|byte| u32::from((byte & 15) + (byte >> 4))).sum::<u32>().into()
            }
        }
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
