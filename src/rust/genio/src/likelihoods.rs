//! Individuals' genotype likelihoods, combined within each population as they come.

use std::f64::consts::LN_10;

use numeric::memory::reserve;
use popdata::alleles::Pair;
use popdata::count_likelihood::CountLikelihood;
use popdata::limits::{LIKELIHOOD_GENES, PLOIDY};
use popdata::store::LikelihoodStore;

use crate::error::{Error, Result, CORRECT};
use crate::records::{check_reads, faulty, Collects, Key, Record, Sink};
use crate::table::{Counter, Groups};
use crate::variants::{Collector, Filters, Site, Variants};

/// The chance that a read shows the other allele, where only the depth is known: a quality of 20.
const READ_ERROR: f64 = 0.01;

pub(crate) struct Individuals<'a> {
    collector: Collector<'a>,
    /// The present site's, one a population.
    cells: Vec<CountLikelihood>,
    stored: LikelihoodStore,
    /// One call's numbers.
    numbers: Vec<f64>,
}

impl<'a> Individuals<'a> {
    pub fn new(groups: &'a Groups, samples: usize, filters: Filters) -> Result<Self> {
        let counter = Counter::of_counts(groups, groups.are_individuals());
        Ok(Self {
            collector: Collector::new(counter, samples, filters)?,
            cells: vec![CountLikelihood::default(); groups.populations],
            stored: LikelihoodStore::default(),
            numbers: Vec::new(),
        })
    }

    /// Starts a site, and forgets any that was not ended.
    pub fn start(&mut self) {
        self.cells.iter_mut().for_each(CountLikelihood::clear);
        self.collector.counter.mark();
    }

    /// Adds a sample's likelihoods of 0, 1, ... copies of the first allele.
    pub fn add(&mut self, sample: usize, likelihoods: &[f64]) -> Result<()> {
        let counter = &mut self.collector.counter;
        let Some(cell) = self.cells.get_mut(counter.groups.of_sample[sample]) else {
            return Ok(());
        };
        let before = cell.genes;
        cell.add_individual(likelihoods);
        if cell.genes > LIKELIHOOD_GENES {
            let cure = "Split that population, or count its called genotypes.";
            let what = "genes with likelihoods in one population";
            return Err(Error { cure, ..Error::past_limit(what, LIKELIHOOD_GENES) });
        }
        if cell.genes > before {
            counter.note_calls(sample, (cell.genes - before) as i32, 1);
        }
        Ok(())
    }

    /// Ends a site whose likelihoods were those of the `pair` of its alleles.
    pub fn end(&mut self, site: &Site, pair: [usize; 2]) -> Result<()> {
        reserve(&mut self.stored.bytes, LikelihoodStore::room_for(&self.cells))?;
        reserve(&mut self.stored.sizes, 1)?;
        let counter = &mut self.collector.counter;
        counter.allow(2);
        self.stored.push(&mut self.cells, |population, counts| {
            counter.add_count(population, 0, counts[0]);
            counter.add_count(population, 1, counts[1]);
        });
        counter.end_locus(&[0, 1])?;
        self.collector.add_site(site, &pair)
    }

    pub fn finish(self) -> Result<Variants> {
        Ok(Variants { likelihoods: Some(self.stored), ..self.collector.finish()? })
    }

    /// Puts the base-10 logs of a call's likelihoods in `numbers`. Returns its ploidy, unless it
    /// has no data.
    fn take(
        &mut self,
        record: &impl Record,
        (key, sample): (Key, usize),
        alleles: usize,
    ) -> Result<Option<usize>> {
        let numbers = &mut self.numbers;
        numbers.clear();
        record.numbers(key, sample, numbers)?;
        let fail = |fault: &str, cure| Err(faulty((key, sample), numbers, fault, cure));
        if key == Key::Phred && numbers.iter().any(|&value| value < 0.0) {
            return fail("but a PL cannot be negative", CORRECT);
        }
        if key == Key::Log && numbers.iter().any(|&value| value > 1e-3) {
            return fail("but a GL is a logarithm, and at most 0", CORRECT);
        }
        if is_blank(numbers) {
            return Ok(None);
        }
        if !numbers.iter().any(|value| value.is_finite()) {
            return fail("under which no genotype is possible", CORRECT);
        }
        let fits = |&ploidy: &usize| genotypes(alleles, ploidy) >= numbers.len();
        let ploidy = (1..=PLOIDY).find(fits).filter(|&n| genotypes(alleles, n) == numbers.len());
        let is_flat = numbers.iter().all(|&value| value == numbers[0]);
        if ploidy.is_none() || !is_flat && record.ploidy(sample).is_some_and(|n| Some(n) != ploidy)
        {
            return fail("which is not one value for each genotype that it could have", CORRECT);
        }
        if key == Key::Phred {
            numbers.iter_mut().for_each(|value| *value /= -10.0);
        }
        Ok(ploidy.filter(|_| !is_flat))
    }

    /// Adds a call that has a genotype but no likelihoods. Merging leaves the homozygotes of the
    /// reference so, and to drop them would inflate the other allele.
    fn add_called(
        &mut self,
        record: &impl Record,
        (sample, depth): (usize, Option<u64>),
        pair: [usize; 2],
    ) -> Result<()> {
        let copies = |allele| record.genes(sample).filter(|&gene| gene == Some(allele)).count();
        let ([first, second], ploidy) = (pair.map(copies), record.genes(sample).count());
        if first + second != ploidy || !(1..=PLOIDY).contains(&ploidy) {
            return Ok(());
        }
        if depth.is_some_and(|depth| depth < self.collector.filters.min_depth) {
            self.collector.drop_shallow(sample);
            return Ok(());
        }
        let reads = depth.filter(|_| first == 0 || second == 0);
        let likelihood = |copies: usize| {
            let others = copies.abs_diff(first) as f64 / ploidy as f64;
            // Each read shows the homozygote's allele; this is relative to its own chance of that.
            let chance = 1.0 - others + others * READ_ERROR / (1.0 - READ_ERROR);
            reads.map_or(f64::from(copies == first), |reads| chance.powf(reads as f64))
        };
        let is_kept = self.collector.counter.groups.is_kept(sample);
        let notes = &mut self.collector.variants.notes;
        *if reads.is_some() { &mut notes.from_depth } else { &mut notes.from_call } +=
            u64::from(is_kept);
        self.add(sample, &(0..=ploidy).map(likelihood).collect::<Vec<_>>())
    }

    /// Notes a call's depth, and returns it.
    fn depth(&mut self, record: &impl Record, sample: usize) -> Result<Option<u64>> {
        for key in [Key::Depth, Key::Reads] {
            self.numbers.clear();
            record.numbers(key, sample, &mut self.numbers)?;
            check_reads((key, sample), &self.numbers)?;
            let depth: f64 = self.numbers.iter().sum();
            // One allele's reads are only a part of the depth.
            if self.numbers.len() > usize::from(key == Key::Reads) && !depth.is_nan() {
                self.collector.note_depth(sample, depth as u64, 1.0);
                if self.collector.counter.groups.is_kept(sample) {
                    self.collector.add_reads(depth as u64, 1);
                }
                return Ok(Some(depth as u64));
            }
        }
        Ok(None)
    }

    /// How often each allele is in the samples' likeliest genotypes.
    fn weigh_alleles(&mut self, record: &impl Record, key: Key, count: usize) -> Result<Vec<u64>> {
        let (mut weights, groups) = (vec![0; count], self.collector.counter.groups);
        for sample in (0..groups.of_sample.len()).filter(|&sample| groups.is_kept(sample)) {
            let Some(ploidy) = self.take(record, (key, sample), count)? else {
                let called = record.genes(sample).flatten().filter(|&allele| allele < count);
                called.for_each(|allele| weights[allele] += u64::from(is_blank(&self.numbers)));
                continue;
            };
            let best = self.numbers.iter().copied().fold(f64::MIN, f64::max);
            let mut index = self.numbers.iter().position(|&value| value == best).unwrap_or(0);
            for genes in (1..=ploidy).rev() {
                let last = (0..count).rev().find(|&k| genotypes(k, genes) <= index).unwrap_or(0);
                index -= genotypes(last, genes);
                weights[last] += 1;
            }
        }
        Ok(weights)
    }
}

/// Whether a call gives no likelihoods at all, as opposed to equal ones.
fn is_blank(numbers: &[f64]) -> bool {
    numbers.iter().all(|value| value.is_nan()) || numbers == [0.0]
}

/// The genotypes of so many genes that some alleles can make. VCF lists first those that lack the
/// last allele, so a genotype's place is the sum of this over its sorted alleles and their ranks.
fn genotypes(alleles: usize, ploidy: usize) -> usize {
    (1..=ploidy).fold(1, |count: usize, k| count.saturating_mul(alleles + k - 1) / k)
}

impl<'a> Collects<'a> for Individuals<'a> {
    fn collector(&mut self) -> &mut Collector<'a> {
        &mut self.collector
    }
}

impl<'a> Sink<'a> for Individuals<'a> {
    fn record(&mut self, site: &Site, record: &impl Record) -> Result<()> {
        let Some(key) = [Key::Phred, Key::Log].into_iter().find(|&key| record.has(key)) else {
            self.collector.variants.notes.without_genotypes += 1;
            return Ok(());
        };
        let alleles = site.alleles.len();
        let weights =
            if alleles > 2 { self.weigh_alleles(record, key, alleles)? } else { vec![0; alleles] };
        let pair = Pair::of(&weights, |allele| site.is_sequence(allele));
        let Some(pair) = self.collector.two_alleles(pair) else { return Ok(()) };
        let notes = &mut self.collector.variants.notes;
        notes.trimmed += u64::from((0..alleles).any(|k| weights[k] > 0 && !pair.contains(&k)));
        notes.without_depth += u64::from(!record.has(Key::Depth) && !record.has(Key::Reads));
        self.start();
        let (mut places, mut own) = (Vec::new(), Vec::new());
        for sample in 0..self.collector.counter.groups.of_sample.len() {
            let depth = self.depth(record, sample)?;
            let Some(ploidy) = self.take(record, (key, sample), alleles)? else {
                if is_blank(&self.numbers) {
                    self.add_called(record, (sample, depth), pair)?;
                }
                continue;
            };
            if depth.is_some_and(|depth| depth < self.collector.filters.min_depth) {
                self.collector.drop_shallow(sample);
                continue;
            }
            if places.len() != ploidy + 1 {
                let place = |copies: usize| -> usize {
                    (1..=ploidy).map(|rank| genotypes(pair[usize::from(rank > copies)], rank)).sum()
                };
                places = (0..=ploidy).map(place).collect();
            }
            let logs = places.iter().map(|&place| self.numbers[place]);
            let best = logs.clone().fold(f64::MIN, f64::max);
            own.clear();
            own.extend(logs.map(|log| ((log - best) * LN_10).exp()));
            // Merged files lack the values of alleles that a sample was not called with.
            if own.iter().any(|value| value.is_nan()) {
                self.add_called(record, (sample, depth), pair)?;
            } else {
                self.add(sample, &own)?;
            }
        }
        self.end(site, pair)
    }
}
