//! The stored forms, as readers and the simulator write them.

use crate::band::Band;

/// The largest count that can be packed.
pub const MOST_PACKED: i32 = 15;

/// Appends an allele's count in each population, as [`crate::counts::Values::Packed`] holds it.
#[inline]
pub fn pack(column: &[i32], bytes: &mut Vec<u8>) {
    let pairs = column.chunks_exact(2);
    let last = pairs.remainder().first().map(|&count| count as u8);
    bytes.extend(pairs.map(|pair| (pair[0] | pair[1] << 4) as u8));
    bytes.extend(last);
}

/// What [`crate::likelihoods::Likelihoods`] borrows.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Bands {
    pub bytes: Vec<u8>,
    /// The bytes of each locus.
    pub sizes: Vec<i32>,
}

impl Bands {
    /// The most bytes that [`Self::push`] adds for these bands.
    pub fn room_for(bands: &[Band]) -> usize {
        bands.iter().map(|band| 6 + 2 * band.values.len()).sum()
    }

    /// Appends a locus's bands and clears them. `count` gets each population, with the whole genes
    /// of the two alleles that sum its band up.
    pub fn push(&mut self, bands: &mut [Band], mut count: impl FnMut(usize, [i32; 2])) {
        let start = self.bytes.len();
        for (population, band) in bands.iter_mut().enumerate() {
            band.trim();
            band.write(&mut self.bytes);
            let [first, second] = band.equivalent_counts().map(|genes| genes.round() as i32);
            count(population, [first, second.min(band.genes as i32 - first)]);
            band.clear();
        }
        self.sizes.push((self.bytes.len() - start) as i32);
    }
}

/// Fills `into` with some `rows` of packed columns that are `height` bytes long.
pub fn keep_rows(packed: &[u8], height: usize, rows: &[usize], into: &mut [u8]) {
    for (column, kept) in packed.chunks(height).zip(into.chunks_mut(rows.len().div_ceil(2))) {
        let count = |&row: &usize| column[row / 2] >> (4 * (row % 2)) & 15;
        for (byte, two) in kept.iter_mut().zip(rows.chunks(2)) {
            *byte = count(&two[0]) | two.get(1).map_or(0, count) << 4;
        }
    }
}
