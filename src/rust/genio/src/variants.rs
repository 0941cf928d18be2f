//! What VCF and its binary form, BCF, have in common: records of calls, and what is left out.

use numeric::memory::reserve;
use popdata::alleles;
use popdata::limits::ALLELES;

use crate::error::{Error, Result};
use crate::table::{Groups, Table, Tally};
use crate::words::Words;

#[derive(Clone, Copy, Debug)]
pub struct Filters {
    /// Skip the records that failed a filter.
    pub pass_only: bool,
    /// A call with fewer reads is missing. One that does not give its depth is kept.
    pub min_depth: u64,
}

#[derive(Debug, Default)]
pub struct Variants {
    pub table: Table,
    pub words: Words,
    /// Codes in `words`. A record with no ID is named `CHROM:POS`.
    pub names: Vec<i32>,
    pub chromosomes: Vec<i32>,
    pub alleles: Vec<i32>,
    pub positions: Vec<f64>,
    pub notes: Notes,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// Records that were skipped for having no GT field.
    pub without_genotypes: u64,
    /// Records that were counted, and have neither DP nor AD.
    pub without_depth: u64,
    /// Records that failed a filter, whether they were kept or not.
    pub failed: u64,
    /// Alleles of multi-allelic records that no counted sample has, and that were left out.
    pub unseen_alleles: u64,
    /// Calls that were made missing by [`Filters::min_depth`].
    pub shallow: u64,
    /// Of the first heterozygous calls with many reads: their number, and those whose reads are too
    /// uneven for one diploid.
    pub weighed: u64,
    pub uneven: u64,
}

impl Notes {
    /// Notes a heterozygous call's reads of its two alleles.
    pub(crate) fn weigh(&mut self, first: u64, second: u64) {
        let (reads, excess) = (first as f64 + second as f64, first as f64 - second as f64);
        if reads >= 20.0 {
            self.weighed += 1;
            // Beyond three standard errors, and beyond what a bias to the reference explains.
            self.uneven += u64::from(excess.abs() > (3.0 * reads.sqrt()).max(0.3 * reads));
        }
    }
}

/// The variants so far, and the counts of the present one.
pub(crate) struct Collector<'a> {
    pub tally: Tally<'a>,
    pub variants: Variants,
    pub filters: Filters,
    /// Calls in the records that were offered for weighing.
    offered: usize,
    seen: Vec<bool>,
    kept: Vec<usize>,
}

impl<'a> Collector<'a> {
    pub fn new(groups: &'a Groups, samples: usize, filters: Filters) -> Result<Self> {
        if samples != groups.of_sample.len() {
            return Err(Error::new("The file changed while it was read.", "Read it again."));
        }
        let (tally, variants) = (Tally::new(groups), Variants::default());
        Ok(Self { tally, variants, filters, offered: 0, seen: Vec::new(), kept: Vec::new() })
    }

    /// Whether a record is read, given whether it `failed` a filter.
    pub fn admits(&mut self, failed: bool) -> bool {
        self.variants.notes.failed += u64::from(failed);
        !(failed && self.filters.pass_only)
    }

    pub fn start_record(&mut self, alleles: usize, has_depth: bool) -> Result<()> {
        if alleles > ALLELES {
            return Err(Error::past_limit("alleles", ALLELES));
        }
        self.variants.notes.without_depth += u64::from(!has_depth);
        self.tally.allow(alleles.max(2));
        Ok(())
    }

    /// Whether to weigh the reads of a record with two alleles. The first calls are enough.
    pub fn wants_reads(&mut self) -> bool {
        self.offered += self.tally.groups.of_sample.len();
        self.offered <= 200_000
    }

    /// Notes that a sample's call was made missing for its depth.
    pub fn drop_shallow(&mut self, sample: usize) {
        let groups = self.tally.groups;
        self.variants.notes.shallow += u64::from(groups.of_sample[sample] < groups.populations);
    }

    pub fn end_record(
        &mut self,
        chromosome: &[u8],
        position: u64,
        id: &[u8],
        names: &[&[u8]],
    ) -> Result<()> {
        self.kept.clear();
        if names.len() <= 2 {
            self.kept.extend(0..names.len());
        } else {
            self.seen.clear();
            self.seen.extend((0..names.len()).map(|allele| self.tally.is_seen(allele)));
            let places = alleles::kept(&self.seen).enumerate();
            self.kept.extend(places.filter_map(|(place, is_kept)| is_kept.then_some(place)));
        }
        let Variants { words, names: ids, chromosomes, alleles, positions, notes, .. } =
            &mut self.variants;
        notes.unseen_alleles += (names.len() - self.kept.len()) as u64;
        reserve(alleles, self.kept.len())?;
        reserve(positions, 1)?;
        reserve(chromosomes, 1)?;
        reserve(ids, 1)?;
        for &allele in &self.kept {
            alleles.push(words.code(names[allele])?);
        }
        positions.push(position as f64);
        chromosomes.push(words.code(chromosome)?);
        ids.push(match id {
            b"." | b"" => {
                words.append(&[chromosome, position.to_string().as_bytes()].join(&b':'))?
            }
            _ => words.append(id)?,
        });
        self.tally.end_locus(&self.kept)
    }

    pub fn finish(self) -> Variants {
        Variants { table: self.tally.finish(), ..self.variants }
    }
}
