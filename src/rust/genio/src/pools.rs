//! The reads of pools at two alleles a site.

use popdata::alleles::Pair;
use popdata::limits::GENES;

use crate::error::{Error, Result, CHECK_FORMAT};
use crate::records::{check_reads, faulty, Key, Record, Sink};
use crate::table::{Counter, Groups};
use crate::variants::{Collector, Filters, Site, Variants};

/// Of one allele in one pool.
const MOST_READS: u64 = GENES / 2;

pub(crate) struct Pools<'a> {
    collector: Collector<'a>,
    /// At the present site: each allele's reads in all pools, and each sample's reads of them.
    totals: Vec<u64>,
    reads: Vec<u64>,
    numbers: Vec<f64>,
}

impl<'a> Pools<'a> {
    pub fn new(groups: &'a Groups, samples: usize, filters: Filters) -> Result<Self> {
        let collector = Collector::new(Counter::of_counts(groups, false), samples, filters)?;
        Ok(Self { collector, totals: Vec::new(), reads: Vec::new(), numbers: Vec::new() })
    }

    pub fn start(&mut self, alleles: usize) -> Result<()> {
        self.totals.clear();
        self.totals.resize(alleles, 0);
        self.reads.clear();
        let samples = self.collector.counter.groups.of_sample.len();
        Ok(numeric::memory::reserve(&mut self.reads, alleles * samples)?)
    }

    /// Adds the next sample's reads of each allele.
    #[inline]
    pub fn add(&mut self, sample: usize, reads: &[u64]) -> Result<()> {
        if reads.iter().any(|&count| count > MOST_READS) {
            return Err(too_deep());
        }
        if self.collector.counter.groups.is_kept(sample) {
            self.totals.iter_mut().zip(reads).for_each(|(total, count)| *total += count);
        }
        self.reads.extend_from_slice(reads);
        Ok(())
    }

    /// Keeps the site if it has two alleles. Where `all_are_listed`, an allele needs a read.
    pub fn end(&mut self, site: &Site, all_are_listed: bool) -> Result<()> {
        let Self { collector, totals, reads, .. } = self;
        let is_allele = |k: usize| site.is_sequence(k) && (totals[k] > 0 || !all_are_listed);
        let Some(pair) = collector.two_alleles(Pair::of(totals, is_allele)) else { return Ok(()) };
        if totals[pair[0]].min(totals[pair[1]]) < collector.filters.min_count {
            collector.variants.notes.rare += 1;
            return Ok(());
        }
        let has_others = totals.iter().sum::<u64>() > totals[pair[0]] + totals[pair[1]];
        collector.variants.notes.trimmed += u64::from(has_others);
        collector.counter.allow(2);
        for (sample, own) in reads.chunks(totals.len()).enumerate() {
            let (counter, counts) = (&mut collector.counter, pair.map(|allele| own[allele] as i32));
            if counter.add_pair(counter.groups.of_sample[sample], counts) as u64 > MOST_READS {
                return Err(too_deep());
            }
        }
        collector.add_site(site, &pair)?;
        collector.counter.end_locus(&[0, 1])
    }

    pub fn finish(self) -> Variants {
        self.collector.finish()
    }
}

fn too_deep() -> Error {
    Error::past_limit("reads of an allele in one pool", MOST_READS as usize)
}

impl<'a> Sink<'a> for Pools<'a> {
    fn collector(&mut self) -> &mut Collector<'a> {
        &mut self.collector
    }

    fn record(&mut self, site: &Site, record: &impl Record) -> Result<()> {
        let (first_key, key) = if record.has(Key::Reads) {
            (Key::FirstReads, Key::Reads)
        } else if record.has(Key::FirstObserved) && record.has(Key::OthersObserved) {
            (Key::FirstObserved, Key::OthersObserved)
        } else {
            self.collector.variants.notes.without_genotypes += 1;
            return Ok(());
        };
        let alleles = site.alleles.len();
        if alleles < 2 {
            self.collector.two_alleles(Pair::One);
            return Ok(());
        }
        self.start(alleles)?;
        let mut reads = Vec::with_capacity(alleles);
        for sample in 0..self.collector.counter.groups.of_sample.len() {
            let numbers = &mut self.numbers;
            for key in [Key::Depth, key] {
                numbers.clear();
                record.numbers(key, sample, numbers)?;
                check_reads((key, sample), numbers)?;
            }
            let listed = numbers.len();
            if listed < alleles && record.has(first_key) {
                record.numbers(first_key, sample, numbers)?;
                check_reads((first_key, sample), &numbers[listed..])?;
                let firsts = numbers.len() - listed;
                numbers.rotate_right(firsts);
                // VarScan gives one number, whichever of several alleles it belongs to.
                if listed == 1 && alleles > 2 && numbers.iter().any(|&count| count > 0.0) {
                    self.collector.two_alleles(Pair::Many);
                    return Ok(());
                }
            }
            if numbers.len() != alleles && numbers.iter().any(|&count| count > 0.0) {
                let fault = format!("but the record has {alleles} alleles");
                return Err(faulty((key, sample), numbers, &fault, CHECK_FORMAT));
            }
            numbers.resize(alleles, 0.0);
            reads.clear();
            // A missing number becomes 0.
            reads.extend(numbers.iter().map(|&count| count as u64));
            self.add(sample, &reads)?;
        }
        self.end(site, false)
    }
}
