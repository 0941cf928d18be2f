//! Allele counts, borrowed from the caller.

use crate::error::Error;

/// The most genes that one population may have at one locus.
pub const MAX_GENES: u64 = 100_000_000;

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
    values: &'a [i32],
    populations: usize,
    places: Vec<Place>,
}

/// One locus of [`Counts`].
#[derive(Clone, Copy, Debug)]
pub struct Locus<'a> {
    values: &'a [i32],
    populations: usize,
    /// The number of alleles, observed or not.
    pub alleles: usize,
    /// The locus's place in the whole matrix.
    pub index: usize,
}

impl<'a> Counts<'a> {
    /// All loci of a matrix. This checks the shape; [`Totals`] checks the values.
    pub fn new(values: &'a [i32], populations: usize, alleles: &[i32]) -> Result<Self, Error> {
        let columns: i64 = alleles.iter().map(|&k| i64::from(k)).sum();
        let whole = populations > 0
            && alleles.iter().all(|&k| k > 0)
            && columns <= i64::from(u32::MAX)
            && (columns as usize).checked_mul(populations) == Some(values.len());
        if !whole {
            return Err(Error::Invalid("the counts do not match the numbers of alleles"));
        }
        let mut column = 0;
        let place = |(index, &alleles): (usize, &i32)| {
            let place = Place { index: index as u32, column, alleles: alleles as u32 };
            column += place.alleles;
            place
        };
        Ok(Self { values, populations, places: alleles.iter().enumerate().map(place).collect() })
    }

    /// The loci at the given positions.
    pub fn select(&self, loci: impl IntoIterator<Item = usize>) -> Self {
        let places = loci.into_iter().map(|locus| self.places[locus]).collect();
        Self { values: self.values, populations: self.populations, places }
    }

    /// At most `most` loci, evenly spread.
    pub fn spread(&self, most: usize) -> Self {
        let kept = most.min(self.loci());
        self.select((0..kept).map(|k| (k as u64 * self.loci() as u64 / kept as u64) as usize))
    }

    pub fn loci(&self) -> usize {
        self.places.len()
    }

    pub fn populations(&self) -> usize {
        self.populations
    }

    #[inline]
    pub fn locus(&self, locus: usize) -> Locus<'a> {
        let Place { index, column, alleles } = self.places[locus];
        let (populations, alleles) = (self.populations, alleles as usize);
        let values = &self.values[column as usize * populations..][..alleles * populations];
        Locus { values, populations, alleles, index: index as usize }
    }

    pub fn iter(&self) -> impl Iterator<Item = Locus<'a>> + '_ {
        (0..self.loci()).map(|locus| self.locus(locus))
    }

    /// A rough logit(Fst) for each population, by the method of moments.
    pub fn rough_beta(&self) -> Vec<f64> {
        let mut between = vec![0.0; self.populations];
        let mut total = vec![0.0; self.populations];
        for locus in self.spread(4096).iter() {
            let genes: Vec<f64> = (0..self.populations).map(|j| locus.genes(j).into()).collect();
            let all_genes: f64 = genes.iter().sum();
            for allele in 0..locus.alleles {
                let pooled = locus.total(allele) as f64 / all_genes;
                for (j, &n) in genes.iter().enumerate().filter(|(_, &n)| n > 1.0) {
                    let p = f64::from(locus.count(allele, j)) / n;
                    between[j] += (p - pooled).powi(2) - p * (1.0 - p) / (n - 1.0);
                    total[j] += pooled * (1.0 - pooled);
                }
            }
        }
        // The small terms keep populations without data near the prior.
        let fst = between.iter().zip(total).map(|(b, t)| ((b + 0.03) / (t + 0.1)).clamp(2e-3, 0.8));
        fst.map(|fst| (fst / (1.0 - fst)).ln()).collect()
    }
}

impl Locus<'_> {
    #[inline(always)]
    pub fn count(&self, allele: usize, population: usize) -> u32 {
        self.values[allele * self.populations + population] as u32
    }

    /// The sample size of a population.
    pub fn genes(&self, population: usize) -> u32 {
        (0..self.alleles).map(|allele| self.count(allele, population)).sum()
    }

    /// An allele's count over all populations.
    pub fn total(&self, allele: usize) -> u64 {
        self.values[allele * self.populations..][..self.populations].iter().map(|&n| n as u64).sum()
    }
}

/// The margins of [`Counts`].
#[derive(Debug, Default)]
pub struct Totals {
    /// For each locus: its genes, and those of its commonest allele.
    pub genes: Vec<f64>,
    pub commonest: Vec<f64>,
    /// The alleles seen at each locus; -1 if a count is negative or a sample over [`MAX_GENES`].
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
            for allele in locus.values.chunks(counts.populations) {
                let mut copies = 0;
                for (sample, &count) in samples.iter_mut().zip(allele) {
                    // A negative count reads as a huge one.
                    *sample += u64::from(count as u32);
                    copies += u64::from(count as u32);
                }
                (genes, commonest) = (genes + copies, commonest.max(copies));
                observed += i32::from(copies > 0);
            }
            for ((total, largest), &sample) in total.iter_mut().zip(&mut largest).zip(&samples) {
                (*total, *largest) = (*total + sample, sample.max(*largest));
            }
            let is_valid = genes <= MAX_GENES || samples.iter().all(|&n| n <= MAX_GENES);
            totals.genes.push(genes as f64);
            totals.commonest.push(commonest as f64);
            totals.observed.push(if is_valid { observed } else { -1 });
        }
        let doubles = |values: Vec<u64>| values.into_iter().map(|n| n as f64).collect();
        Self { total: doubles(total), largest: doubles(largest), ..totals }
    }
}
