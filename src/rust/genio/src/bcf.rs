//! BCF 2, the binary form of VCF.
//!
//! The lengths in a file are checked against what follows them, and never used to allocate.

use std::io::{BufRead, Read};

use popdata::limits::PLOIDY;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result, COPY_AGAIN};
use crate::fields::total_reads;
use crate::limits::LINE_BYTES;
use crate::source::{buffered, Source};
use crate::variants::{Collector, Variants};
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
        Ok(Values { bytes, length, size, are_integers: matches!(kind & 15, 1..=3) })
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
    /// Whether vector `index` is one small integer of at least `least`.
    #[inline]
    fn starts_from(self, index: usize, least: u64) -> bool {
        let value = match (self.length, self.size) {
            (1, 1) => i16::from(self.bytes[index] as i8),
            (1, 2) => i16::from_le_bytes([self.bytes[2 * index], self.bytes[2 * index + 1]]),
            _ => -1,
        };
        u64::try_from(value).is_ok_and(|value| value >= least)
    }

    /// Vector `index` without its padding. `None` is a missing value.
    #[inline]
    fn integers(self, index: usize) -> impl Iterator<Item = Option<u64>> + 'a {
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
            .map(|(value, _)| value.try_into().ok())
    }
}

pub(crate) fn read(
    source: Source,
    names: &Dictionaries,
    mut collector: Collector,
    stop: Stop,
) -> Result<Variants> {
    let (mut source, mut record, mut number) = (buffered(source), Vec::new(), 0u64);
    let keys = ["GT", "DP", "AD", "RD"].map(|key| names.keys.get(key.as_bytes()).copied());
    while !source.fill_buf()?.is_empty() {
        if stop() {
            return Err(Error::stopped());
        }
        number += 1;
        let mut next = || {
            let (site, calls) = (read_length(&mut source)?, read_length(&mut source)?);
            read_bytes(&mut source, site + calls, &mut record)?;
            let (site, calls) = record.split_at(site);
            add_record(Bytes(site), Bytes(calls), (names, keys), &mut collector)
        };
        next().map_err(|error| Error {
            problem: format!("Record {number}: {}", error.problem),
            ..error
        })?;
    }
    Ok(collector.finish())
}

fn add_record(
    mut site: Bytes,
    mut calls: Bytes,
    (names, keys): (&Dictionaries, [Option<i32>; 4]),
    collector: &mut Collector,
) -> Result<()> {
    let contig = names.contigs.get(&(site.word()? as i32));
    let contig = contig.ok_or_else(|| damaged("its chromosome is not in the header"))?;
    let position = site.word()?.wrapping_add(1);
    // The reference's length, and the quality.
    site.take(8)?;
    let (allele_count, shape) = (site.word()? >> 16, site.word()?);
    let (samples, field_count) = (shape as usize & 0xff_ffff, shape >> 24);
    if field_count > 0 && samples != collector.tally.groups.of_sample.len() || allele_count == 0 {
        return Err(damaged("it has no allele, or other samples than the header"));
    }
    let id = site.text()?;
    let alleles: Vec<&[u8]> = (0..allele_count).map(|_| site.text()).collect::<Result<_>>()?;
    if !collector
        .admits(site.values(1)?.integers(0).any(|filter| filter.is_some_and(|key| key > 0)))
    {
        return Ok(());
    }
    let mut fields = [None; 4];
    for _ in 0..field_count {
        let (key, values) = (calls.integer()?, calls.values(samples)?);
        if let Some(place) = keys.iter().position(|&wanted| wanted == Some(key)) {
            fields[place] = Some(values).filter(|values| values.are_integers);
        }
    }
    let [Some(genotypes), depths, reads, first_reads] = fields else {
        collector.variants.notes.without_genotypes += 1;
        return Ok(());
    };
    if genotypes.length > PLOIDY {
        return Err(Error::past_limit("alleles in one genotype", PLOIDY));
    }
    collector.start_record(alleles.len(), depths.or(reads).is_some())?;
    let weighs = alleles.len() == 2 && reads.is_some() && collector.wants_reads();
    let mut known = [0; PLOIDY];
    let is_usual = genotypes.size == 1 && genotypes.length == 2 && alleles.len() >= 2 && !weighs;
    let least = collector.filters.min_depth;
    for sample in 0..samples {
        // Nearly every call is a diploid with the first two alleles, and plainly deep enough.
        if is_usual {
            let genes = [0, 1].map(|k| (genotypes.bytes[2 * sample + k] >> 1).wrapping_sub(1));
            let is_deep =
                depths.map_or(reads.is_none(), |depths| depths.starts_from(sample, least));
            if genes[0] | genes[1] <= 1 && is_deep {
                collector.tally.add_diploid(sample, usize::from(genes[0] + genes[1]));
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
        let reads = || [first_reads, reads].into_iter().flatten().flat_map(|v| v.integers(sample));
        if weighs && ploidy == 2 && count == 2 && known[0] != known[1] {
            if let [Some(first), Some(second)] = reads().collect::<Vec<_>>()[..] {
                collector.variants.notes.weigh(first, second);
            }
        }
        let depth = depths.and_then(|depths| depths.integers(sample).next()?);
        if count > 0 && depth.or_else(|| total_reads(reads())).is_some_and(|depth| depth < least) {
            collector.drop_shallow(sample);
        } else {
            collector.tally.add(sample, &known[..count], ploidy);
        }
    }
    collector.end_record(contig, position.into(), id, &alleles)
}
