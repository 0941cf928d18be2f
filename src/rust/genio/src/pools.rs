//! The reads of pools at two alleles a site.

use popdata::alleles::Pair;
use popdata::limits::GENES;

use crate::error::{Error, Result, CHECK_FORMAT};
use crate::records::{check_reads, faulty, Collects, Key, Record, Sink};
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
        let Self { collector, totals, .. } = self;
        if collector.filters.all_alleles {
            let all: Vec<usize> = (0..totals.len()).collect();
            return self.keep(site, &all);
        }
        let is_allele = |k: usize| site.is_sequence(k) && (totals[k] > 0 || !all_are_listed);
        let Some(pair) = collector.two_alleles(Pair::of(totals, is_allele)) else { return Ok(()) };
        if totals[pair[0]].min(totals[pair[1]]) < collector.filters.min_count {
            collector.variants.notes.rare += 1;
            return Ok(());
        }
        let has_others = totals.iter().sum::<u64>() > totals[pair[0]] + totals[pair[1]];
        collector.variants.notes.trimmed += u64::from(has_others);
        self.keep(site, &pair)
    }

    fn keep(&mut self, site: &Site, alleles: &[usize]) -> Result<()> {
        let counter = &mut self.collector.counter;
        counter.allow(self.totals.len());
        for (sample, own) in self.reads.chunks(self.totals.len()).enumerate() {
            let group = counter.groups.of_sample[sample];
            for &allele in alleles {
                if counter.add_count(group, allele, own[allele] as i32) as u64 > MOST_READS {
                    return Err(too_deep());
                }
            }
        }
        self.collector.add_site(site, alleles)?;
        self.collector.counter.end_locus(alleles)
    }

    pub fn finish(self) -> Result<Variants> {
        self.collector.finish()
    }
}

fn too_deep() -> Error {
    Error::past_limit("reads of an allele in one pool", MOST_READS as usize)
}

impl<'a> Collects<'a> for Pools<'a> {
    fn collector(&mut self) -> &mut Collector<'a> {
        &mut self.collector
    }
}

impl<'a> Sink<'a> for Pools<'a> {
    fn record(&mut self, site: &Site, record: &impl Record) -> Result<()> {
        let mut ways = WAYS.iter().filter(|(keys, _)| keys.iter().all(|&key| record.has(key)));
        let Some(way) = ways.next() else {
            self.collector.variants.notes.without_genotypes += 1;
            return Ok(());
        };
        if site.alleles.len() < 2 && !self.collector.filters.all_alleles {
            self.collector.two_alleles(Pair::One);
            return Ok(());
        }
        // Splitting a record can leave its AD with the old alleles' reads, and its AO right.
        let is_apart = self.take(site, record, way).or_else(|fault| {
            let mended = |way| self.take(site, record, way).ok().filter(|&is_apart| is_apart);
            ways.find_map(mended).ok_or(fault)
        })?;
        if !is_apart {
            self.collector.two_alleles(Pair::Many);
            return Ok(());
        }
        self.end(site, false)
    }
}

/// How some fields give a pool's reads.
#[derive(Clone, Copy)]
enum Shape {
    /// Each allele's are in one field, unless this other one has the reference's.
    Listed(Key),
    /// Each allele's are the sum of the fields, and of this one if it is there.
    Summed(Option<Key>),
    /// Two numbers for the reference, and two for the rest.
    Strands,
    /// The variant's, and then all.
    OfTotal,
}

type Way = (&'static [Key], Shape);

/// The fields that callers write, in order of preference.
const WAYS: [Way; 6] = [
    (&[Key::Reads], Shape::Listed(Key::FirstReads)),
    (&[Key::OthersObserved, Key::FirstObserved], Shape::Listed(Key::FirstObserved)),
    (&[Key::Forward, Key::Reverse], Shape::Summed(None)),
    (&[Key::CrispForward, Key::CrispReverse], Shape::Summed(Some(Key::CrispBoth))),
    (&[Key::Strands], Shape::Strands),
    (&[Key::Variant, Key::Covering], Shape::OfTotal),
];

impl Pools<'_> {
    /// Adds every sample's reads. Returns whether the fields tell the alleles apart.
    fn take(&mut self, site: &Site, record: &impl Record, &(keys, shape): &Way) -> Result<bool> {
        let alleles = site.alleles.len();
        self.start(alleles)?;
        let mut reads = vec![0; alleles];
        for sample in 0..self.collector.counter.groups.of_sample.len() {
            let numbers = &mut self.numbers;
            let append = |key, numbers: &mut Vec<f64>| {
                let before = numbers.len();
                record.numbers(key, sample, numbers)?;
                check_reads((key, sample), &numbers[before..])
            };
            let has_reads = |numbers: &[f64]| numbers.iter().any(|&count| count > 0.0);
            let mut add = |key, numbers: &[f64]| {
                if numbers.len() != alleles && has_reads(numbers) {
                    let fault = format!("but the record has {alleles} alleles");
                    return Err(faulty((key, sample), numbers, &fault, CHECK_FORMAT));
                }
                // A missing number becomes 0.
                reads.iter_mut().zip(numbers).for_each(|(sum, &count)| *sum += count as u64);
                Ok(())
            };
            for key in [Key::Depth, keys[0]] {
                numbers.clear();
                append(key, numbers)?;
            }
            let listed = numbers.len();
            match shape {
                Shape::Listed(first) if listed < alleles.max(2) && record.has(first) => {
                    append(first, numbers)?;
                    numbers.rotate_left(listed);
                    // VarScan gives one number, whichever of several alleles it belongs to.
                    if listed == 1 && alleles > 2 && has_reads(numbers) {
                        return Ok(false);
                    }
                }
                Shape::Listed(_) => {}
                Shape::Summed(further) => {
                    for key in [Some(keys[1]), further].into_iter().flatten() {
                        append(key, numbers)?;
                        add(key, &numbers[listed..])?;
                        numbers.truncate(listed);
                    }
                }
                Shape::Strands | Shape::OfTotal if alleles > 2 => return Ok(false),
                Shape::Strands => {
                    *numbers = numbers.chunks(2).map(|strands| strands.iter().sum()).collect();
                }
                Shape::OfTotal => {
                    append(keys[1], numbers)?;
                    if let [variant, all] = numbers[..] {
                        *numbers = vec![all - variant, variant];
                        check_reads((keys[1], sample), numbers)?;
                    }
                }
            }
            // Where there is no other allele, some callers still give it a number.
            if alleles == 1 {
                numbers.truncate(1);
            }
            add(keys[0], numbers)?;
            self.add(sample, &reads)?;
            reads.fill(0);
        }
        Ok(true)
    }
}
