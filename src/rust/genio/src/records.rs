//! The numbers in the records of a VCF or BCF, for the readers that do not count genotypes.

use crate::error::{quote, Error, Result, CORRECT};
use crate::variants::{Collector, Site};
use crate::words::{number, whole_number};

/// The fields of a call that hold numbers, and its genotype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Genotype,
    Depth,
    Reads,
    /// VarScan's reads of the reference. Its AD then has only the other allele's.
    FirstReads,
    /// FreeBayes's reads of the reference, and of the other alleles.
    FirstObserved,
    OthersObserved,
    Phred,
    Log,
    /// Each allele's reads by strand, from bcftools.
    Forward,
    Reverse,
    /// The same from CRISP, and its reads that overlap their mates.
    CrispForward,
    CrispReverse,
    CrispBoth,
    /// The reference's reads on each strand, and then all others'.
    Strands,
    /// Platypus's reads in all, and of the variant.
    Covering,
    Variant,
}

/// In the order of [`Key`].
pub(crate) const KEYS: [&str; 16] = [
    "GT", "DP", "AD", "RD", "RO", "AO", "PL", "GL", "ADF", "ADR", "ADf", "ADr", "ADb", "DP4", "NR",
    "NV",
];

/// The calls of one record.
pub(crate) trait Record {
    fn has(&self, key: Key) -> bool;

    /// Appends the numbers of a sample's field, with NaN for each that is missing.
    fn numbers(&self, key: Key, sample: usize, into: &mut Vec<f64>) -> Result<()>;

    /// The allele of each gene of a sample's genotype, where it was called.
    fn genes(&self, sample: usize) -> impl Iterator<Item = Option<usize>>;

    /// The number of those, if any of them was called.
    fn ploidy(&self, sample: usize) -> Option<usize> {
        self.genes(sample).any(|gene| gene.is_some()).then(|| self.genes(sample).count())
    }
}

pub(crate) trait Collects<'a> {
    fn collector(&mut self) -> &mut Collector<'a>;
}

impl<'a> Collects<'a> for Collector<'a> {
    fn collector(&mut self) -> &mut Self {
        self
    }
}

/// What takes the records.
pub(crate) trait Sink<'a>: Collects<'a> {
    fn record(&mut self, site: &Site, record: &impl Record) -> Result<()>;
}

/// An error about the `values` of a sample's field.
pub(crate) fn faulty(
    (key, sample): (Key, usize),
    values: &[f64],
    fault: &str,
    cure: &'static str,
) -> Error {
    let text = |value: &f64| if value.is_nan() { ".".into() } else { (*value as f32).to_string() };
    let values = values.iter().take(40).map(text).collect::<Vec<_>>().join(",");
    let (name, values) = (KEYS[key as usize], quote(values.as_bytes()));
    Error::new(format!("Sample {} has the {name} {values}, {fault}.", sample + 1), cure)
}

pub(crate) fn not_numbers(key: Key, sample: usize, text: &[u8]) -> Error {
    let (name, text) = (KEYS[key as usize], quote(text));
    Error::new(format!("Sample {} has the {name} {text}, not numbers.", sample + 1), CORRECT)
}

/// Appends the numbers in the `text` of a sample's field.
#[inline]
pub(crate) fn parse_numbers(
    (key, sample): (Key, usize),
    text: &[u8],
    into: &mut Vec<f64>,
) -> Result<()> {
    for part in text.split(|&byte| byte == b',').filter(|_| !text.is_empty()) {
        let value = if part == b"." { Some(f64::NAN) } else { number(part) };
        into.push(value.ok_or_else(|| not_numbers(key, sample, text))?);
    }
    Ok(())
}

/// Refuses numbers that cannot be reads.
pub(crate) fn check_reads(field: (Key, usize), values: &[f64]) -> Result<()> {
    let fault = if values.iter().any(|&value| value < 0.0) {
        "which is a negative depth"
    } else if values.iter().any(|&value| !value.is_nan() && value != f64::from(value as u32)) {
        "which is no count of reads"
    } else {
        return Ok(());
    };
    Err(faulty(field, values, fault, "Write whole numbers from 0, or a dot for no data."))
}

/// The calls of a line of VCF.
pub(crate) struct TextRecord<'a> {
    places: [Option<usize>; KEYS.len()],
    calls: Vec<&'a [u8]>,
}

impl<'a> TextRecord<'a> {
    pub fn new(format: &[u8], calls: Vec<&'a [u8]>) -> Self {
        let mut places = [None; KEYS.len()];
        for (place, own) in format.split(|&byte| byte == b':').enumerate() {
            if let Some(key) = KEYS.iter().position(|key| key.as_bytes() == own) {
                places[key].get_or_insert(place);
            }
        }
        Self { places, calls }
    }

    fn field(&self, key: Key, sample: usize) -> Option<&[u8]> {
        let field = self.calls[sample].split(|&byte| byte == b':').nth(self.places[key as usize]?);
        field.map(<[u8]>::trim_ascii)
    }
}

impl Record for TextRecord<'_> {
    fn has(&self, key: Key) -> bool {
        self.places[key as usize].is_some()
    }

    fn numbers(&self, key: Key, sample: usize, into: &mut Vec<f64>) -> Result<()> {
        parse_numbers((key, sample), self.field(key, sample).unwrap_or_default(), into)
    }

    fn genes(&self, sample: usize) -> impl Iterator<Item = Option<usize>> {
        let call = self.field(Key::Genotype, sample).unwrap_or_default();
        let genes = call.split(|byte| matches!(byte, b'/' | b'|')).filter(|gene| !gene.is_empty());
        genes.map(|gene| whole_number(gene).map(|allele| allele as usize))
    }
}
