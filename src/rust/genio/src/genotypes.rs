//! Counts from genotypes that are already in memory, as codes.

use popdata::limits::ALLELES;

use crate::error::{Error, Result, CHECK_FORMAT};
use crate::table::{CountTable, Counter, Groups};
use crate::Stop;

/// Where the genotypes are: a cell is at the sum of one of its sample's starts and one of its
/// locus's steps. That covers rows and columns, and alleles in separate cells.
pub struct Layout<'a> {
    /// Codes from 1.
    pub codes: &'a [i32],
    /// Equally many for each sample, a sample after another.
    pub starts: Vec<usize>,
    /// `locus_cells` for each locus, a locus after another.
    pub steps: Vec<usize>,
    pub locus_cells: usize,
}

impl Layout<'_> {
    /// How often each of the first `words` codes occurs.
    pub fn count_words(&self, words: usize) -> Vec<f64> {
        let stride =
            |offsets: &[usize]| offsets.first().zip(offsets.get(1)).map(|(a, b)| a.abs_diff(*b));
        // Neighbouring cells go in the inner loop.
        let (outer, inner) = match stride(&self.starts) < stride(&self.steps) {
            true => (&self.steps, &self.starts),
            false => (&self.starts, &self.steps),
        };
        let mut times = vec![0u64; words];
        for offset in outer {
            inner.iter().for_each(|at| times[self.codes[offset + at] as usize - 1] += 1);
        }
        times.into_iter().map(|count| count as f64).collect()
    }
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
) -> Result<(CountTable, Vec<i32>)> {
    let mut counter = Counter::new(groups);
    let parts = (layout.starts.len() / groups.of_sample.len()).max(1);
    let vocabulary = meanings.alleles.iter().copied().max().unwrap_or(0).max(0) as usize;
    // Each allele's place among those of the present locus.
    let mut places = vec![None; vocabulary.max(meanings.fixed) + 1];
    let (mut columns, mut known) = (Vec::new(), Vec::new());
    for (locus, steps) in layout.steps.chunks(layout.locus_cells).enumerate() {
        if stop() {
            return Err(Error::stopped());
        }
        let mut present: Vec<usize> = (1..=meanings.fixed).collect();
        present.iter().for_each(|&allele| places[allele] = Some(allele - 1));
        counter.allow(meanings.fixed.max(1));
        let samples = layout.starts.chunks(parts).zip(&groups.of_sample).enumerate();
        for (sample, (starts, _)) in samples.filter(|(_, (_, &group))| group < groups.populations) {
            let mut ploidy = 0;
            known.clear();
            for cell in steps.iter().flat_map(|step| starts.iter().map(move |start| start + step)) {
                let code = layout.codes[cell] as usize - 1;
                for &allele in &meanings.alleles[code * meanings.width..][..meanings.width] {
                    ploidy += usize::from(allele != NONE);
                    if allele > MISSING {
                        known.push(*places[allele as usize].get_or_insert_with(|| {
                            present.push(allele as usize);
                            counter.allow(present.len());
                            present.len() - 1
                        }));
                    }
                }
            }
            if present.len() > ALLELES {
                let problem = format!("Locus {} has more than {ALLELES} alleles.", locus + 1);
                return Err(Error::new(problem, CHECK_FORMAT));
            }
            counter.add(sample, &known, ploidy);
        }
        present.sort_unstable();
        let kept: Vec<usize> = present.iter().filter_map(|&allele| places[allele].take()).collect();
        counter.end_locus(if kept.is_empty() { &[0] } else { &kept })?;
        columns.extend(present.iter().map(|&allele| allele as i32));
        columns.extend(kept.is_empty().then_some(MISSING));
    }
    Ok((counter.finish(), columns))
}
