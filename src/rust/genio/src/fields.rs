//! The fields of one sample's call in a VCF record.

use wide::{i8x16, CmpEq};

use crate::words::whole_number;

/// The places of the fields that are read, from a record's FORMAT.
pub(crate) struct Fields {
    pub genotype: usize,
    /// DP.
    depth: Option<usize>,
    /// AD: the reads of each allele. VarScan gives only the second allele's, and the first's as RD.
    reads: Option<usize>,
    first_reads: Option<usize>,
}

fn field(call: &[u8], place: Option<usize>) -> Option<&[u8]> {
    call.split(|&byte| byte == b':').nth(place?)
}

impl Fields {
    /// `None` if there is no GT.
    pub fn new(format: &[u8]) -> Option<Self> {
        let [mut genotype, mut depth, mut reads, mut first_reads] = [None; 4];
        for (place, key) in format.split(|&byte| byte == b':').enumerate() {
            match key {
                b"GT" => genotype = genotype.or(Some(place)),
                b"DP" => depth = Some(place),
                b"AD" => reads = Some(place),
                b"RD" => first_reads = Some(place),
                _ => {}
            }
        }
        Some(Self { genotype: genotype?, depth, reads, first_reads })
    }

    pub fn has_reads(&self) -> bool {
        self.reads.is_some()
    }

    pub fn has_depth(&self) -> bool {
        self.depth.is_some() || self.has_reads()
    }

    /// The one field that gives the depth, and whether it does so as a pair. 0 if there is none.
    pub fn plain_depth(&self) -> (usize, bool) {
        let reads = self.reads.filter(|_| self.first_reads.is_none());
        (self.depth.or(reads).unwrap_or(0), self.depth.is_none())
    }

    pub fn genotype<'a>(&self, call: &'a [u8]) -> &'a [u8] {
        field(call, Some(self.genotype)).unwrap_or(b".")
    }

    fn reads<'a>(&self, call: &'a [u8]) -> impl Iterator<Item = Option<u64>> + 'a {
        let lists = [self.first_reads, self.reads].map(|place| field(call, place));
        let numbers = |list: &'a [u8]| list.split(|&byte| byte == b',').map(whole_number);
        lists.into_iter().flatten().flat_map(numbers)
    }

    pub fn depth(&self, call: &[u8]) -> Option<u64> {
        field(call, self.depth).and_then(whole_number).or_else(|| total_reads(self.reads(call)))
    }

    /// The reads of the two alleles of a heterozygous diploid.
    pub fn mixed_reads(&self, call: &[u8]) -> Option<(u64, u64)> {
        let is_mixed = matches!(self.genotype(call), b"0/1" | b"0|1" | b"1/0" | b"1|0");
        let mut reads = is_mixed.then(|| self.reads(call))?;
        reads.next()?.zip(reads.next()?)
    }
}

/// The depth from each allele's reads, if all are known. One number alone is only a part of it.
pub(crate) fn total_reads(mut reads: impl Iterator<Item = Option<u64>>) -> Option<u64> {
    let two = reads.next()??.saturating_add(reads.next()??);
    reads.try_fold(two, |total, count| Some(total.saturating_add(count?)))
}

/// A bit for each of the first 16 `bytes` that is `wanted`.
#[inline]
pub(crate) fn places_of(wanted: u8, bytes: &[u8]) -> u32 {
    let bytes = i8x16::new(std::array::from_fn(|i| bytes[i] as i8));
    bytes.cmp_eq(i8x16::splat(wanted as i8)).move_mask() as u32
}
