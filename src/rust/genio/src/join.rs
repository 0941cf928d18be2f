//! The likelihoods of populations that were read from different files, side by side.

use numeric::memory::reserve;
use popdata::count_likelihood::CountLikelihood;
use popdata::likelihoods::Likelihoods;
use popdata::store::LikelihoodStore;

use crate::error::Result;

/// Each part comes with its own number, from 1, for each of the `loci`. That is 0 where it lacks the
/// locus, and negative where it has the two alleles the other way round.
pub fn likelihoods(parts: &[(Likelihoods, &[i32])], loci: usize) -> Result<LikelihoodStore> {
    let populations = parts.iter().map(|(part, _)| part.genes.len()).sum();
    let mut cells = vec![CountLikelihood::default(); populations];
    let mut joined = LikelihoodStore::default();
    reserve(&mut joined.sizes, loci)?;
    for locus in 0..loci {
        let mut first = 0;
        for (part, places) in parts {
            if let Some(own) = (places[locus].unsigned_abs() as usize).checked_sub(1) {
                for (stored, cell) in part.locus(own).zip(&mut cells[first..]) {
                    cell.read(stored);
                    if places[locus] < 0 {
                        cell.mirror();
                    }
                }
            }
            first += part.genes.len();
        }
        reserve(&mut joined.bytes, LikelihoodStore::room_for(&cells))?;
        joined.push(&mut cells, |_, _| ());
    }
    Ok(joined)
}
