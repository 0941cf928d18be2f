//! One locus's counts, whole or packed.

use std::ops::AddAssign;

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
    pub(crate) fn height(&self, populations: usize) -> usize {
        match self {
            Self::Whole(_) => populations,
            Self::Packed(_) => populations.div_ceil(2),
        }
    }

    #[inline(always)]
    pub(crate) fn columns(self, populations: usize, first: usize, count: usize) -> Self {
        let height = self.height(populations);
        match self {
            Self::Whole(values) => Self::Whole(&values[first * height..][..count * height]),
            Self::Packed(bytes) => Self::Packed(&bytes[first * height..][..count * height]),
        }
    }
}

/// One locus of [`crate::counts::Counts`].
#[derive(Clone, Copy, Debug)]
pub struct Locus<'a> {
    pub(crate) values: Values<'a>,
    pub populations: usize,
    /// The number of alleles, observed or not.
    pub alleles: usize,
    /// The locus's place in the whole matrix.
    pub index: usize,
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
