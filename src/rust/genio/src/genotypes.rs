//! Counts from genotypes that are already in memory, as codes.

use crate::error::{Error, Result, CHECK_FORMAT};
use crate::limits::ALLELES;
use crate::table::{Groups, Table, Tally};
use crate::Stop;

/// Where the genotypes are. A sample's cells at locus `l` are at `start + l * stride`, for each of
/// its starts. That covers rows and columns, and alleles in separate cells.
pub struct Layout<'a> {
    /// Codes from 1.
    pub codes: &'a [i32],
    /// Equally many for each sample, a sample after another.
    pub starts: Vec<usize>,
    pub stride: usize,
    pub loci: usize,
}

/// What each code stands for: `width` entries, each an allele from 1, [`MISSING`] or [`NONE`].
pub struct Meanings<'a> {
    pub alleles: &'a [i32],
    pub width: usize,
    /// Alleles up to this number are kept at every locus, seen or not.
    pub fixed: usize,
}

/// A gene whose allele is not known.
pub const MISSING: i32 = 0;
/// No gene: the code has fewer than the widest.
pub const NONE: i32 = -1;

/// The counts, and the allele of each of their columns. A locus without data has one, [`MISSING`].
pub fn count(
    layout: &Layout,
    meanings: &Meanings,
    groups: &Groups,
    stop: Stop,
) -> Result<(Table, Vec<i32>)> {
    let mut tally = Tally::new(groups);
    let parts = (layout.starts.len() / groups.of_sample.len()).max(1);
    let vocabulary = meanings.alleles.iter().copied().max().unwrap_or(0).max(0) as usize;
    // Each allele's place among those of the present locus.
    let mut places = vec![None; vocabulary.max(meanings.fixed) + 1];
    let (mut columns, mut known) = (Vec::new(), Vec::new());
    for locus in 0..layout.loci {
        if stop() {
            return Err(Error::stopped());
        }
        let mut present: Vec<usize> = (1..=meanings.fixed).collect();
        present.iter().for_each(|&allele| places[allele] = Some(allele - 1));
        tally.allow(meanings.fixed.max(1));
        let samples = layout.starts.chunks(parts).zip(&groups.of_sample).enumerate();
        for (sample, (starts, _)) in samples.filter(|(_, (_, &group))| group < groups.populations) {
            let mut ploidy = 0;
            known.clear();
            for start in starts {
                let code = layout.codes[start + locus * layout.stride] as usize - 1;
                for &allele in &meanings.alleles[code * meanings.width..][..meanings.width] {
                    ploidy += usize::from(allele != NONE);
                    if allele > MISSING {
                        known.push(*places[allele as usize].get_or_insert_with(|| {
                            present.push(allele as usize);
                            tally.allow(present.len());
                            present.len() - 1
                        }));
                    }
                }
            }
            if present.len() > ALLELES {
                let problem = format!("Locus {} has more than {ALLELES} alleles.", locus + 1);
                return Err(Error::new(problem, CHECK_FORMAT));
            }
            tally.add(sample, &known, ploidy);
        }
        present.sort_unstable();
        let kept: Vec<usize> = present.iter().filter_map(|&allele| places[allele].take()).collect();
        tally.end_locus(if kept.is_empty() { &[0] } else { &kept })?;
        columns.extend(present.iter().map(|&allele| allele as i32));
        columns.extend(kept.is_empty().then_some(MISSING));
    }
    Ok((tally.finish(), columns))
}
