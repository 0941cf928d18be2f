//! BCF 2, the binary form of VCF.
//!
//! The lengths in a file are checked against what follows them, and never used to allocate.

use std::io::{BufRead, Read};

use popdata::limits::{ALLELES, PLOIDY};
use rustc_hash::FxHashMap;

use crate::error::{Error, Result, COPY_AGAIN};
use crate::fields::total_reads;
use crate::limits::LINE_BYTES;
use crate::records::{not_numbers, Collects, Key, Record, Sink, KEYS};
use crate::source::{buffered, Source};
use crate::variants::{Collector, Site, Variants};
use crate::words::whole_number;
use crate::Stop;

pub(crate) const MAGIC: &[u8] = b"BCF";

fn damaged(what: &str) -> Error {
    Error::new(format!("The file is damaged: {what}."), COPY_AGAIN)
}

fn read_length(source: &mut impl Read) -> Result<usize> {
    let mut bytes = [0; 4];
    source.read_exact(&mut bytes)?;
    match u32::from_le_bytes(bytes) as usize {
        length if length > LINE_BYTES => Err(Error::past_limit("bytes in a record", LINE_BYTES)),
        length => Ok(length),
    }
}

fn read_bytes(source: &mut impl Read, length: usize, into: &mut Vec<u8>) -> Result<()> {
    into.clear();
    match source.take(length as u64).read_to_end(into)? == length {
        true => Ok(()),
        false => Err(Error::new("The file is cut short.", COPY_AGAIN)),
    }
}

/// The header, which is that of a VCF.
pub(crate) fn header_text(source: &mut impl Read) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    read_bytes(source, 5, &mut text)?;
    if text[3] != 2 {
        let cure = "Make a VCF with the bcftools that wrote it: bcftools view.";
        return Err(Error::new("This is not version 2 of BCF.", cure));
    }
    let length = read_length(source)?;
    read_bytes(source, length, &mut text)?;
    text.truncate(memchr::memchr(0, &text).unwrap_or(length));
    Ok(text)
}

/// The names that records refer to by number.
#[derive(Default)]
pub(crate) struct Dictionaries {
    contigs: FxHashMap<i32, Vec<u8>>,
    /// Of filters and fields, except PASS, which is always 0.
    keys: FxHashMap<Vec<u8>, i32>,
}

/// The value of `key` in a header line's `ID=DP,Description="Reads, in all",IDX=3`.
fn attribute<'a>(list: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let mut pairs = list.split(|&byte| {
        is_quoted ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        byte == b',' && !is_quoted
    });
    pairs.find_map(|pair| pair.trim_ascii().strip_prefix(key))
}

impl Dictionaries {
    /// Names are numbered as they come, unless an IDX gives the number.
    pub fn add(&mut self, line: &[u8]) {
        let Some(open) = memchr::memchr(b'<', line) else { return };
        let list = line[open + 1..].trim_ascii_end();
        let list = list.strip_suffix(b">").unwrap_or(list);
        let Some(id) = attribute(list, b"ID=") else { return };
        let index = attribute(list, b"IDX=").and_then(whole_number).map(|index| index as i32);
        match &line[..open] {
            b"##contig=" => {
                self.contigs.insert(index.unwrap_or(self.contigs.len() as i32), id.to_vec());
            }
            b"##FILTER=" | b"##INFO=" | b"##FORMAT=" if id != b"PASS" => {
                let next = self.keys.len() as i32 + 1;
                self.keys.entry(id.to_vec()).or_insert(index.unwrap_or(next));
            }
            _ => {}
        }
    }
}

/// What is left of a part of a record.
struct Bytes<'a>(&'a [u8]);

/// Vectors of `length` values each, with `size` bytes a value.
#[derive(Clone, Copy)]
struct Values<'a> {
    bytes: &'a [u8],
    length: usize,
    size: usize,
    are_integers: bool,
    are_floats: bool,
}

impl<'a> Bytes<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let (taken, rest) =
            self.0.split_at_checked(count).ok_or_else(|| damaged("a record ends early"))?;
        self.0 = rest;
        Ok(taken)
    }

    fn word(&mut self) -> Result<u32> {
        Ok(self.take(4)?.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)))
    }

    /// A type and a length, then `count` vectors of them. A length from 15 follows as an integer.
    fn values(&mut self, count: usize) -> Result<Values<'a>> {
        let kind = self.take(1)?[0];
        let length =
            if kind >> 4 == 15 { self.integer()? as usize } else { usize::from(kind >> 4) };
        let size = match kind & 15 {
            0 => 0,
            1 | 7 => 1,
            2 => 2,
            3 | 5 => 4,
            _ => return Err(damaged("a value has an unknown type")),
        };
        let bytes = self.take(length.saturating_mul(size).saturating_mul(count))?;
        let (are_integers, are_floats) = (matches!(kind & 15, 1..=3), kind & 15 == 5);
        Ok(Values { bytes, length, size, are_integers, are_floats })
    }

    /// One integer that is not negative, with its type.
    fn integer(&mut self) -> Result<i32> {
        let is_single = matches!(self.0.first(), Some(0x11..=0x13));
        let value = if is_single { self.values(1)?.integers(0).next().flatten() } else { None };
        value.map(|value| value as i32).ok_or_else(|| damaged("a number is missing"))
    }

    fn text(&mut self) -> Result<&'a [u8]> {
        let text = self.values(1)?.bytes;
        Ok(&text[..memchr::memchr(0, text).unwrap_or(text.len())])
    }
}

impl<'a> Values<'a> {
    /// A sample's value, if it is one short number that is not missing.
    #[inline]
    fn short(self, index: usize) -> Option<u64> {
        let value = match (self.length, self.size) {
            (1, 1) => i16::from(self.bytes[index] as i8),
            (1, 2) => i16::from_le_bytes([self.bytes[2 * index], self.bytes[2 * index + 1]]),
            _ => -1,
        };
        u64::try_from(value).ok()
    }

    /// Vector `index` without its padding. `None` is a missing value.
    #[inline]
    fn integers(self, index: usize) -> impl Iterator<Item = Option<u64>> + 'a {
        self.signed(index).map(|value| value?.try_into().ok())
    }

    #[inline]
    fn signed(self, index: usize) -> impl Iterator<Item = Option<i32>> + 'a {
        let width = if self.are_integers { self.length * self.size } else { 0 };
        let decode = |bytes: &[u8]| match *bytes {
            [a] => (i32::from(a as i8), i32::from(i8::MIN)),
            [a, b] => (i16::from_le_bytes([a, b]).into(), i16::MIN.into()),
            [a, b, c, d, ..] => (i32::from_le_bytes([a, b, c, d]), i32::MIN),
            _ => (i32::MIN, i32::MIN),
        };
        let values =
            self.bytes[index * width..][..width].chunks_exact(self.size.max(1)).map(decode);
        values
            .take_while(|&(value, least)| value != least + 1)
            .map(|(value, least)| (value != least).then_some(value))
    }
}

/// The fields of a record that [`KEYS`] names.
struct Calls<'a>([Option<Values<'a>>; KEYS.len()]);

/// The bits of a float that is missing, and of one that pads a vector.
const NO_FLOAT: u32 = 0x7f80_0001;
const END_OF_FLOATS: u32 = 0x7f80_0002;

impl Record for Calls<'_> {
    fn has(&self, key: Key) -> bool {
        self.0[key as usize].is_some()
    }

    fn numbers(&self, key: Key, sample: usize, into: &mut Vec<f64>) -> Result<()> {
        let Some(values) = self.0[key as usize] else { return Ok(()) };
        let width = values.length * values.size;
        let own = &values.bytes[sample * width..][..width];
        if values.are_integers {
            into.extend(values.signed(sample).map(|value| value.map_or(f64::NAN, f64::from)));
        } else if values.are_floats {
            let all = own.chunks_exact(4).map(|b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]));
            for bits in all.take_while(|&bits| bits != END_OF_FLOATS) {
                if bits != NO_FLOAT && f32::from_bits(bits).is_nan() {
                    return Err(not_numbers(key, sample, b"nan"));
                }
                into.push(f32::from_bits(bits).into());
            }
        } else {
            // A field that the header does not declare is stored as text.
            let text = &own[..memchr::memchr(0, own).unwrap_or(width)];
            return crate::records::parse_numbers((key, sample), text, into);
        }
        Ok(())
    }

    fn genes(&self, sample: usize) -> impl Iterator<Item = Option<usize>> {
        let genes =
            self.0[Key::Genotype as usize].into_iter().flat_map(move |v| v.integers(sample));
        genes.map(|gene| (gene? as usize >> 1).checked_sub(1))
    }
}

/// Hands each record that the `sink` admits to `visit`.
fn each_record<'a, S: Collects<'a>>(
    sink: &mut S,
    (source, names): (Source, &Dictionaries),
    stop: Stop,
    visit: impl Fn(&mut S, &Site, Calls) -> Result<()>,
) -> Result<()> {
    let samples = sink.collector().counter.groups.of_sample.len();
    let (mut source, mut record, mut number) = (buffered(source), Vec::new(), 0u64);
    let keys = KEYS.map(|key| names.keys.get(key.as_bytes()).copied());
    while !source.fill_buf()?.is_empty() {
        if stop() {
            return Err(Error::stopped());
        }
        number += 1;
        let blame = |error: Error| Error {
            problem: format!("Record {number}: {}", error.problem),
            ..error
        };
        let mut outcome = Ok(());
        let mut take = |site: &Site, failed, calls: Calls| {
            if sink.collector().admits(failed) {
                outcome = visit(sink, site, calls);
            }
        };
        let mut next = || {
            let (site, calls) = (read_length(&mut source)?, read_length(&mut source)?);
            read_bytes(&mut source, site + calls, &mut record)?;
            let (site, calls) = record.split_at(site);
            take_record([Bytes(site), Bytes(calls)], (names, &keys), samples, &mut take)
        };
        // After a fault in its framing, no later record can be trusted.
        next().map_err(blame)?;
        sink.collector().settle(outcome.map_err(blame))?;
    }
    Ok(())
}

fn take_record(
    [mut site, mut calls]: [Bytes; 2],
    (names, keys): (&Dictionaries, &[Option<i32>]),
    samples: usize,
    visit: &mut impl FnMut(&Site, bool, Calls),
) -> Result<()> {
    let contig = names.contigs.get(&(site.word()? as i32));
    let chromosome = contig.ok_or_else(|| damaged("its chromosome is not in the header"))?;
    let position = site.word()?.wrapping_add(1).into();
    // The reference's length, and the quality.
    site.take(8)?;
    let (allele_count, shape) = (site.word()? >> 16, site.word()?);
    let field_count = shape >> 24;
    if field_count > 0 && shape as usize & 0xff_ffff != samples || allele_count == 0 {
        return Err(damaged("it has no allele, or other samples than the header"));
    }
    if allele_count as usize > ALLELES {
        return Err(Error::past_limit("alleles", ALLELES));
    }
    let id = site.text()?;
    let alleles: Vec<&[u8]> = (0..allele_count).map(|_| site.text()).collect::<Result<_>>()?;
    let failed = site.values(1)?.integers(0).any(|filter| filter.is_some_and(|key| key > 0));
    let mut fields = [None; KEYS.len()];
    for _ in 0..field_count {
        let (key, values) = (calls.integer()?, calls.values(samples)?);
        if let Some(place) = keys.iter().position(|&wanted| wanted == Some(key)) {
            fields[place] = Some(values);
        }
    }
    visit(&Site { chromosome, position, id, alleles: &alleles }, failed, Calls(fields));
    Ok(())
}

pub(crate) fn fill<'a>(
    sink: &mut impl Sink<'a>,
    source: Source,
    names: &Dictionaries,
    stop: Stop,
) -> Result<()> {
    each_record(sink, (source, names), stop, |sink, site, calls| sink.record(site, &calls))
}

pub(crate) fn read(
    source: Source,
    names: &Dictionaries,
    mut collector: Collector,
    stop: Stop,
) -> Result<Variants> {
    each_record(&mut collector, (source, names), stop, add_genotypes)?;
    collector.finish()
}

fn add_genotypes(collector: &mut Collector, site: &Site, calls: Calls) -> Result<()> {
    let (alleles, samples) = (site.alleles, collector.counter.groups.of_sample.len());
    let fields = [Key::Genotype, Key::Depth, Key::Reads, Key::FirstReads]
        .map(|key| calls.0[key as usize].filter(|values| values.are_integers));
    let [Some(genotypes), depths, reads, first_reads] = fields else {
        collector.variants.notes.without_genotypes += 1;
        return Ok(());
    };
    if genotypes.length > PLOIDY {
        return Err(Error::past_limit("alleles in one genotype", PLOIDY));
    }
    collector.start_record(alleles.len(), depths.or(reads).is_some());
    collector.counter.mark();
    let reads_of =
        |sample| [first_reads, reads].into_iter().flatten().flat_map(move |v| v.integers(sample));
    let depth_of = |sample| {
        let depth = depths.and_then(|depths| depths.integers(sample).next()?);
        depth.or_else(|| total_reads(reads_of(sample)))
    };
    if let Some(weight) = depths.or(reads).and_then(|_| collector.depth_weight()) {
        for sample in 0..samples {
            depth_of(sample).inspect(|&depth| collector.note_depth(sample, depth, weight));
        }
    }
    if depths.or(reads).is_some() {
        let groups = collector.counter.groups;
        let kept = (0..samples).filter(|&sample| groups.is_kept(sample));
        let known = kept.filter_map(|sample| {
            depths.and_then(|all| all.short(sample)).or_else(|| depth_of(sample))
        });
        let (total, calls) =
            known.fold((0u64, 0), |(total, calls), depth| (total.saturating_add(depth), calls + 1));
        collector.add_reads(total, calls);
    }
    let weighs = alleles.len() == 2 && reads.is_some() && collector.wants_reads();
    let mut known = [0; PLOIDY];
    let is_usual = genotypes.size == 1 && genotypes.length == 2 && alleles.len() >= 2 && !weighs;
    let least = collector.filters.min_depth;
    for sample in 0..samples {
        // Nearly every call is a diploid with the first two alleles, and plainly deep enough.
        if is_usual {
            let genes = [0, 1].map(|k| (genotypes.bytes[2 * sample + k] >> 1).wrapping_sub(1));
            let is_deep =
                depths.map_or(reads.is_none(), |depths| depths.short(sample) >= Some(least));
            if genes[0] | genes[1] <= 1 && is_deep {
                collector.counter.add_diploid(sample, usize::from(genes[0] + genes[1]));
                continue;
            }
        }
        let (mut count, mut ploidy) = (0, 0);
        // A gene is twice one more than its allele, plus its phase; 0 and 1 are missing.
        for gene in genotypes.integers(sample) {
            ploidy += 1;
            if let Some(allele) = (gene.unwrap_or(0) as usize >> 1).checked_sub(1) {
                if allele >= alleles.len() {
                    return Err(damaged("a genotype has an allele that the record lacks"));
                }
                (known[count], count) = (allele, count + 1);
            }
        }
        if weighs && ploidy == 2 && count == 2 && known[0] != known[1] {
            if let [Some(first), Some(second)] = reads_of(sample).collect::<Vec<_>>()[..] {
                collector.variants.notes.weigh(first, second);
            }
        }
        if count > 0 && depth_of(sample).is_some_and(|depth| depth < least) {
            collector.drop_shallow(sample);
        } else {
            collector.counter.add(sample, &known[..count], ploidy);
        }
    }
    collector.end_record(site)
}
