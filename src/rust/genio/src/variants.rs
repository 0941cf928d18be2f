//! What the formats with a record a site have in common: their sites, and what is left out.

use numeric::memory::reserve;
use popdata::alleles::{self, Pair};
use popdata::store::LikelihoodStore;

use crate::error::{quote, Error, Result, CORRECT};
use crate::table::{CountTable, Counter};
use crate::words::{whole_number, Words};

#[derive(Clone, Copy, Debug, Default)]
pub struct Filters {
    /// Skip the records that failed a filter.
    pub pass_only: bool,
    /// A call with fewer reads is missing. One that does not give its depth is kept.
    pub min_depth: u64,
    /// A site of pools is left out if its rarer allele has fewer reads.
    pub min_count: u64,
    /// Keep every site of pools with all its alleles, since other files have more pools.
    pub all_alleles: bool,
}

pub(crate) struct Site<'a> {
    pub chromosome: &'a [u8],
    pub position: u64,
    pub id: &'a [u8],
    pub alleles: &'a [&'a [u8]],
}

impl Site<'_> {
    /// Whether an allele is more than a mark for a deletion, or for any allele that is not listed.
    pub fn is_sequence(&self, allele: usize) -> bool {
        !matches!(self.alleles[allele], b"*" | b"<*>" | b"<X>" | b"<NON_REF>")
    }
}

pub(crate) fn position(text: &[u8]) -> Result<u64> {
    // R writes 100000 as 1e+05.
    let is_whole = |value: &f64| (0.0..1e15).contains(value) && value.fract() == 0.0;
    let written = || crate::words::number(text).filter(is_whole).map(|value| value as u64);
    let wrong = || Error::new(format!("POS is {}, not a position.", quote(text)), CORRECT);
    whole_number(text).or_else(written).ok_or_else(wrong)
}

#[derive(Debug, Default)]
pub struct Variants {
    pub table: CountTable,
    pub words: Words,
    /// Codes in `words`. A record with no ID is named `CHROM:POS`.
    pub names: Vec<i32>,
    pub chromosomes: Vec<i32>,
    pub alleles: Vec<i32>,
    pub positions: Vec<f64>,
    pub notes: Notes,
    /// For each sample, a weighted sum of its depths and the sum of the weights.
    pub depths: Vec<[f64; 2]>,
    /// Each site's mean depth in the samples that were kept and gave one; NaN if none did.
    pub site_depths: Vec<f64>,
    /// Present if the records held likelihoods.
    pub likelihoods: Option<LikelihoodStore>,
    /// What was wrong with the first of the [`Notes::odd`] records.
    pub first_fault: Option<Error>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// Records that were skipped for lacking the field that is read, such as GT.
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
    /// Sites of reads or likelihoods that were left out: with [`Pair::One`], with [`Pair::Many`],
    /// and by [`Filters::min_count`].
    pub one_allele: u64,
    pub many_alleles: u64,
    pub rare: u64,
    /// Those that were kept without their further alleles.
    pub trimmed: u64,
    /// Records that were left out for a fault.
    pub odd: u64,
    /// Calls that lacked likelihoods: homozygotes that got them from their depth, and others, which
    /// were taken as certain.
    pub from_depth: u64,
    pub from_call: u64,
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
    pub counter: Counter<'a>,
    pub variants: Variants,
    pub filters: Filters,
    records: u64,
    /// Calls in the records that were offered for weighing.
    offered: usize,
    /// The next record whose depths are noted.
    next_measured: usize,
    /// The present record's reads, and the calls that they are from.
    reads: [f64; 2],
    seen: Vec<bool>,
    kept: Vec<usize>,
}

impl<'a> Collector<'a> {
    pub fn new(counter: Counter<'a>, samples: usize, filters: Filters) -> Result<Self> {
        if samples != counter.groups.of_sample.len() {
            return Err(Error::new("The file changed while it was read.", "Read it again."));
        }
        let variants = Variants { depths: vec![[0.0; 2]; samples], ..Variants::default() };
        let (records, offered, next_measured, reads, seen, kept) = Default::default();
        Ok(Self { counter, variants, filters, records, offered, next_measured, reads, seen, kept })
    }

    /// Whether a record is read, given whether it `failed` a filter.
    pub fn admits(&mut self, failed: bool) -> bool {
        self.reads = [0.0; 2];
        self.variants.notes.failed += u64::from(failed);
        !(failed && self.filters.pass_only)
    }

    /// Takes the `outcome` of each record. One with a fault is left out and counted.
    #[inline]
    pub fn settle(&mut self, outcome: Result<()>) -> Result<()> {
        self.records += 1;
        let Err(fault) = outcome else { return Ok(()) };
        if fault.is_fatal {
            return Err(fault);
        }
        self.counter.discard_locus();
        self.variants.notes.odd += 1;
        self.variants.first_fault.get_or_insert(fault);
        // A genome of nothing but faults need not be read to its end.
        if self.variants.notes.odd >= 10_000 {
            self.check_few_odd()?;
        }
        Ok(())
    }

    /// Faults in over a tenth of the records are the file's, and what is left would be biased.
    fn check_few_odd(&self) -> Result<()> {
        match &self.variants.first_fault {
            Some(fault) if 10 * self.variants.notes.odd > self.records => Err(fault.clone()),
            _ => Ok(()),
        }
    }

    pub fn start_record(&mut self, alleles: usize, has_depth: bool) {
        self.variants.notes.without_depth += u64::from(!has_depth);
        self.counter.allow(alleles.max(2));
    }

    /// Whether to weigh the reads of a record with two alleles. The first calls are enough.
    pub fn wants_reads(&mut self) -> bool {
        self.offered += self.counter.groups.of_sample.len();
        self.offered <= 200_000
    }

    /// The records that the present one's depths stand for, if they are to be noted. Ever fewer
    /// are, since parsing them all would slow the reading of genotypes.
    pub fn depth_weight(&mut self) -> Option<f64> {
        let record = self.variants.names.len();
        let step = 1 + record / 200;
        (record >= self.next_measured).then(|| {
            self.next_measured = record + step;
            step as f64
        })
    }

    pub fn note_depth(&mut self, sample: usize, depth: u64, weight: f64) {
        let [sum, weights] = &mut self.variants.depths[sample];
        (*sum, *weights) = (*sum + weight * depth as f64, *weights + weight);
    }

    /// Adds the `total` depth of so many `calls` to the present record's.
    pub fn add_reads(&mut self, total: u64, calls: usize) {
        self.reads = [self.reads[0] + total as f64, self.reads[1] + calls as f64];
    }

    /// The alleles of a site that has two. Any other is noted as left out.
    pub fn two_alleles(&mut self, pair: Pair) -> Option<[usize; 2]> {
        match pair {
            Pair::Two(two) => return Some(two),
            Pair::One => self.variants.notes.one_allele += 1,
            Pair::Many => self.variants.notes.many_alleles += 1,
        }
        None
    }

    /// Notes that a sample's call was made missing for its depth.
    pub fn drop_shallow(&mut self, sample: usize) {
        self.variants.notes.shallow += u64::from(self.counter.groups.is_kept(sample));
    }

    /// Ends a record of genotypes.
    pub fn end_record(&mut self, site: &Site) -> Result<()> {
        let (mut kept, count) = (std::mem::take(&mut self.kept), site.alleles.len());
        kept.clear();
        if count <= 2 {
            kept.extend(0..count);
        } else {
            self.seen.clear();
            self.seen.extend((0..count).map(|allele| self.counter.is_seen(allele)));
            let places = alleles::kept(&self.seen).enumerate();
            kept.extend(places.filter_map(|(place, is_kept)| is_kept.then_some(place)));
        }
        self.variants.notes.unseen_alleles += (count - kept.len()) as u64;
        self.add_site(site, &kept)?;
        self.kept = kept;
        self.counter.end_locus(&self.kept)
    }

    /// Notes a site's name, its place and its `kept` alleles.
    pub fn add_site(&mut self, site: &Site, kept: &[usize]) -> Result<()> {
        // Half a site cannot be taken back.
        self.push_site(site, kept).map_err(Error::fatal)
    }

    fn push_site(&mut self, site: &Site, kept: &[usize]) -> Result<()> {
        reserve(&mut self.variants.site_depths, 1)?;
        self.variants.site_depths.push(self.reads[0] / self.reads[1]);
        let Variants { words, names, chromosomes, alleles, positions, .. } = &mut self.variants;
        reserve(alleles, kept.len())?;
        reserve(positions, 1)?;
        reserve(chromosomes, 1)?;
        reserve(names, 1)?;
        for &allele in kept {
            alleles.push(words.code(site.alleles[allele])?);
        }
        positions.push(site.position as f64);
        chromosomes.push(words.code(site.chromosome)?);
        let place = || [site.chromosome, site.position.to_string().as_bytes()].join(&b':');
        names.push(match site.id {
            b"." | b"" => words.append(&place())?,
            id => words.append(id)?,
        });
        Ok(())
    }

    pub fn finish(self) -> Result<Variants> {
        self.check_few_odd()?;
        Ok(Variants { table: self.counter.finish(), ..self.variants })
    }
}
