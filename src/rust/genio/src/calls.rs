//! The genotype calls of VCF records.
//!
//! Nearly all calls are one of 0/0, 0/1, 1/0, 1/1 and ./., phased or not. Their first four bytes
//! tell which, in branch-free loops that vectorise. Only the others are parsed one by one.

use std::ops::Range;

use popdata::limits::PLOIDY;
use wide::u32x4;

use crate::depths::{field_word, pair_sum, parse_words};
use crate::error::{quote, Error, Result, CORRECT};
use crate::fields::{places_of, Fields};
use crate::table::{Counter, Groups};
use crate::variants::Collector;
use crate::words::whole_number;

/// A kind has three counters of this many bits, for no, one and two copies of the second allele.
const BITS: u32 = 10;
/// The most kinds that can be added before a counter overflows.
const LONGEST_RUN: usize = (1 << BITS) - 1;
/// The kind of a call that is not a common one.
const OTHER: u32 = 1 << 31;

pub(crate) struct Calls {
    /// Stretches of samples from one population.
    runs: Vec<(usize, Range<usize>)>,
    /// The record's calls, and tabs after them so that four bytes can be read anywhere.
    text: Vec<u8>,
    /// Where each call starts, and then where one more would.
    starts: Vec<u32>,
    /// With up to three spare places, to fill the last vector.
    kinds: Vec<u32>,
    /// Likewise, each call's depth, or -1 where that takes more work to read.
    depths: Vec<i32>,
    /// For each sample, the common calls that it has had.
    had: Vec<i32>,
}

/// Replaces the first four bytes of each call by its kind. Returns whether any is [`OTHER`].
/// `also_ends` is the byte that may follow a common call, besides a tab.
fn classify(calls: &mut [u32], also_ends: u8) -> bool {
    let mut others = u32x4::ZERO;
    for four in calls.chunks_exact_mut(4) {
        let bytes = u32x4::new([four[0], four[1], four[2], four[3]]);
        let is = |mask: u32, text: [u8; 4]| {
            (bytes & u32x4::splat(mask)).cmp_eq(u32x4::splat(u32::from_le_bytes(text)))
        };
        let is_pair = (is(0xff00, *b"\0/\0\0") | is(0xff00, *b"\0|\0\0"))
            & (is(0xff00_0000, *b"\0\0\0\t") | is(0xff00_0000, [0, 0, 0, also_ends]));
        let has = |first: u8, second: u8| is(0x00ff_00ff, [first, 0, second, 0]);
        let (none, one, two) =
            (has(b'0', b'0'), has(b'0', b'1') | has(b'1', b'0'), has(b'1', b'1'));
        let counter = |k: u32| u32x4::splat(1 << (k * BITS));
        let counters = (none & counter(0) | one & counter(1) | two & counter(2)) & is_pair;
        let other = !(is_pair & (none | one | two | has(b'.', b'.'))) & u32x4::splat(OTHER);
        others |= other;
        four.copy_from_slice(&(counters | other).to_array());
    }
    others != u32x4::ZERO
}

/// Fills the places after the samples' with missing calls, and returns the samples'.
fn blank_spares(kinds: &mut [u32], samples: usize) -> &mut [u32] {
    kinds[samples..].fill(u32::from_le_bytes(*b"./.\t"));
    &mut kinds[..samples]
}

impl Calls {
    pub fn new(groups: &Groups) -> Self {
        let (mut runs, mut start) = (Vec::new(), 0);
        for run in groups.of_sample.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(LONGEST_RUN))
        {
            runs.push((run[0], start..start + run.len()));
            start += run.len();
        }
        Self {
            runs,
            text: Vec::new(),
            starts: Vec::new(),
            kinds: vec![0; start.next_multiple_of(4)],
            depths: vec![0; start.next_multiple_of(4)],
            had: vec![0; start],
        }
    }

    /// The samples that have had common calls, which are diploid, and the number of those.
    pub fn diploids(&self) -> impl Iterator<Item = (usize, i32)> + '_ {
        self.had.iter().copied().enumerate().filter(|&(_, calls)| calls > 0)
    }

    /// Adds a record's `calls` to the counter. Returns whether there was one for each sample.
    pub fn count(
        &mut self,
        calls: &[u8],
        fields: &Fields,
        alleles: usize,
        collector: &mut Collector,
    ) -> Result<bool> {
        self.text.clear();
        self.text.extend_from_slice(calls);
        self.text.resize(calls.len() + 64, b'\t');
        let is_usual = fields.genotype == 0 && alleles >= 2;
        let has_others =
            if is_usual && self.take_bare(calls.len()) && !classify(&mut self.kinds, b'\t') {
                false
            } else if self.find_starts(calls.len()) {
                self.take_at_starts(is_usual);
                let has_others = classify(&mut self.kinds, b':');
                if fields.has_depth() {
                    self.read_depths(fields, collector);
                }
                has_others
            } else {
                return Ok(false);
            };
        let counter = &mut collector.counter;
        let counters =
            |sum: u32| [0, 1, 2].map(|k| (sum >> (k * BITS)) as i32 & LONGEST_RUN as i32);
        if counter.is_packed() {
            let genes = |[none, one, two]: [i32; 3]| [2 * none + one, 2 * two + one];
            counter.set_individuals(self.kinds.iter().map(|&kind| genes(counters(kind))));
        } else {
            for (group, run) in &self.runs {
                let kinds = self.kinds[run.clone()].iter();
                let sum = kinds.fold(0u32, |sum, &kind| sum.wrapping_add(kind));
                counter.add_diploids(*group, counters(sum));
            }
        }
        if has_others {
            counter.mark();
            for (sample, _) in self.kinds.iter().enumerate().filter(|(_, &kind)| kind == OTHER) {
                add_any(counter, sample, fields.genotype(self.call(sample)), alleles)?;
            }
        }
        let is_common = |kind: u32| i32::from(kind & !OTHER != 0);
        self.had.iter_mut().zip(&self.kinds).for_each(|(had, &kind)| *had += is_common(kind));
        Ok(true)
    }

    fn call(&self, sample: usize) -> &[u8] {
        &self.text[self.starts[sample] as usize..self.starts[sample + 1] as usize - 1]
    }

    /// Adds up the depths of the samples that are kept, and makes those with too few reads missing.
    fn read_depths(&mut self, fields: &Fields, collector: &mut Collector) {
        let (least, (field, is_pair)) = (collector.filters.min_depth, fields.plain_depth());
        match (field, is_pair) {
            (_, true) => self.depths.fill(0),
            (1, _) => self.take_words(1),
            (2, _) => self.take_words(2),
            _ => self.take_words(field),
        }
        parse_words(&mut self.depths);
        let (mut total, mut known, plainly_deep) = (0u64, 0, least.min(1000) as i32);
        let populations = collector.counter.groups.populations;
        for (_, run) in self.runs.iter().filter(|(group, _)| *group < populations) {
            let depths = &self.depths[run.clone()];
            total += depths.iter().map(|&depth| depth.max(0)).sum::<i32>() as u64;
            known += depths.len();
            if !depths.iter().fold(false, |any, &depth| any | (depth < plainly_deep)) {
                continue;
            }
            for (sample, &plain) in run.clone().zip(depths).filter(|(_, &d)| d < plainly_deep) {
                let window = self.text[self.starts[sample] as usize..].first_chunk();
                let depth = u64::try_from(plain)
                    .ok()
                    .or_else(|| pair_sum(window.filter(|_| is_pair)?, field))
                    .or_else(|| fields.depth(self.call(sample)));
                // The cap keeps the total from overflowing.
                total += depth.filter(|_| plain < 0).unwrap_or(0).min(u32::MAX.into());
                known -= usize::from(depth.is_none());
                let is_called =
                    || fields.genotype(self.call(sample)).iter().any(u8::is_ascii_digit);
                if depth.is_some_and(|depth| depth < least)
                    && self.kinds[sample] != 0
                    && is_called()
                {
                    self.kinds[sample] = 0;
                    collector.drop_shallow(sample);
                }
            }
        }
        collector.add_reads(total, known);
    }

    #[inline(always)]
    fn take_words(&mut self, field: usize) {
        for (word, &start) in self.depths[..self.had.len()].iter_mut().zip(&self.starts) {
            let window = self.text[start as usize..].first_chunk();
            *word = window.map_or(0, |text| field_word(text, field));
        }
    }

    /// Takes the calls as three bytes each, if their `length` allows that.
    fn take_bare(&mut self, length: usize) -> bool {
        let kinds = blank_spares(&mut self.kinds, self.had.len());
        let fits = length + 1 == 4 * kinds.len();
        if fits {
            for (into, bytes) in kinds.iter_mut().zip(self.text.chunks_exact(4)) {
                *into = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
            }
        }
        fits
    }

    /// Returns whether there is a call for each sample.
    fn find_starts(&mut self, length: usize) -> bool {
        let samples = self.had.len();
        self.starts.resize(samples + 1 + 64, 0);
        let (starts, mut found) = (&mut self.starts[..], 1);
        for (at, block) in (1..).step_by(64).zip(self.text.chunks_exact(64)) {
            let mut tabs = 0u64;
            for (k, part) in block.chunks_exact(16).enumerate() {
                tabs |= u64::from(places_of(b'\t', part)) << (16 * k);
            }
            while tabs != 0 {
                starts[found] = at + tabs.trailing_zeros();
                (found, tabs) = (found + 1, tabs & (tabs - 1));
            }
            if found > samples {
                return starts[samples] as usize == length + 1;
            }
        }
        false
    }

    fn take_at_starts(&mut self, is_usual: bool) {
        let kinds = blank_spares(&mut self.kinds, self.had.len());
        if !is_usual {
            return kinds.fill(0);
        }
        let text = &self.text[..];
        for (into, &start) in kinds.iter_mut().zip(&self.starts) {
            let bytes = &text[start as usize..start as usize + 4];
            *into = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
        }
    }
}

fn add_any(counter: &mut Counter, sample: usize, call: &[u8], alleles: usize) -> Result<()> {
    let is_slash = |byte: &u8| matches!(byte, b'/' | b'|');
    // From VCF 4.4 on, the first allele may have a phase mark of its own.
    let genes = &call[usize::from(call.first().is_some_and(is_slash))..];
    let (mut known, mut count, mut ploidy) = ([0; PLOIDY], 0, 0);
    for gene in genes.split(is_slash) {
        ploidy += 1;
        if ploidy > PLOIDY {
            return Err(Error::past_limit("alleles in one genotype", PLOIDY));
        }
        if gene != b"." {
            let wrong = || {
                let (sample, call, last) = (sample + 1, quote(call), alleles - 1);
                let problem = format!("Sample {sample} has the genotype {call}");
                Error::new(format!("{problem}; the alleles are 0 to {last}."), CORRECT)
            };
            let allele = whole_number(gene).filter(|&allele| allele < alleles as u64);
            known[count] = allele.ok_or_else(wrong)? as usize;
            count += 1;
        }
    }
    counter.add(sample, &known[..count], ploidy);
    Ok(())
}
