//! The stored forms, as readers and the simulator write them.

use crate::count_likelihood::CountLikelihood;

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
pub struct LikelihoodStore {
    pub bytes: Vec<u8>,
    /// The bytes of each locus.
    pub sizes: Vec<i32>,
}

impl LikelihoodStore {
    /// The most bytes that [`Self::push`] adds for these count likelihoods.
    pub fn room_for(cells: &[CountLikelihood]) -> usize {
        cells.iter().map(|cell| 6 + 2 * cell.values.len()).sum()
    }

    /// Appends a locus's count likelihoods and clears them. `count` gets each population, with the whole genes
    /// of the two alleles that sum its count likelihood up.
    pub fn push(&mut self, cells: &mut [CountLikelihood], mut count: impl FnMut(usize, [i32; 2])) {
        let start = self.bytes.len();
        for (population, cell) in cells.iter_mut().enumerate() {
            cell.trim();
            cell.write(&mut self.bytes);
            let [first, second] = cell.equivalent_counts().map(|genes| genes.round() as i32);
            count(population, [first, second.min(cell.genes as i32 - first)]);
            cell.clear();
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
