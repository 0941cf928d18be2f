//! The Variant Call Format, as text or as BCF: its genotypes, its reads or its likelihoods.

use popdata::limits::ALLELES;

use crate::calls::Calls;
use crate::error::{Error, Result, CHECK_FORMAT, CORRECT};
use crate::fields::Fields;
use crate::likelihoods::Individuals;
use crate::lines::Lines;
use crate::pools::Pools;
use crate::records::{Sink, TextRecord};
use crate::source::{peek, Source};
use crate::table::{Counter, Groups};
use crate::variants::{position, Collector, Filters, Site, Variants};
use crate::words::Words;
use crate::{bcf, Stop};

/// The columns before the samples.
const FIXED: usize = 9;

/// A file after its header.
enum Body<'a> {
    Text(Lines<'a>),
    Binary(Source<'a>, bcf::Dictionaries),
}

/// The records, and the samples' names.
fn open<'a>(source: Source<'a>, stop: Stop<'a>) -> Result<(Body<'a>, (Words, Vec<i32>))> {
    let (start, mut source) = peek(source, 3)?;
    if start == bcf::MAGIC {
        let (text, mut names) = (bcf::header_text(&mut source)?, bcf::Dictionaries::default());
        let samples = header(&mut Lines::new(&text[..], stop)?, |line| names.add(line))?;
        return Ok((Body::Binary(source, names), samples));
    }
    let mut lines = Lines::new(source, stop)?;
    let samples = header(&mut lines, |_| ())?;
    Ok((Body::Text(lines), samples))
}

/// The samples' names.
pub fn samples(source: Source, stop: Stop) -> Result<(Words, Vec<i32>)> {
    Ok(open(source, stop)?.1)
}

/// Counts each sample's GT, given its DP and AD.
pub fn read(source: Source, groups: &Groups, filters: Filters, stop: Stop) -> Result<Variants> {
    let (body, (_, samples)) = open(source, stop)?;
    let collector = Collector::new(Counter::new(groups), samples.len(), filters)?;
    let mut lines = match body {
        Body::Binary(source, names) => return bcf::read(source, &names, collector, stop),
        Body::Text(lines) => lines,
    };
    let mut reader =
        Reader { collector, calls: Calls::new(groups), columns: FIXED + samples.len() };
    while lines.advance()? {
        let outcome = reader.record(lines.line());
        reader.collector.settle(outcome.map_err(|error| lines.blame(error)))?;
    }
    let Reader { mut collector, calls, .. } = reader;
    calls.diploids().for_each(|(sample, calls)| collector.counter.note_calls(sample, 2, calls));
    collector.finish()
}

/// Takes each sample as a pool, with the reads in its AD or in the fields that stand for that.
pub fn read_pools(
    source: Source,
    groups: &Groups,
    filters: Filters,
    stop: Stop,
) -> Result<Variants> {
    let (body, (_, samples)) = open(source, stop)?;
    fill(Pools::new(groups, samples.len(), filters)?, body, stop)?.finish()
}

/// Combines the samples' PL, or else their GL.
pub fn read_likelihoods(
    source: Source,
    groups: &Groups,
    filters: Filters,
    stop: Stop,
) -> Result<Variants> {
    let (body, (_, samples)) = open(source, stop)?;
    fill(Individuals::new(groups, samples.len(), filters)?, body, stop)?.finish()
}

fn fill<'a, S: Sink<'a>>(mut sink: S, body: Body, stop: Stop) -> Result<S> {
    match body {
        Body::Binary(source, names) => bcf::fill(&mut sink, source, &names, stop)?,
        Body::Text(mut lines) => {
            while lines.advance()? {
                let outcome = pour(&mut sink, lines.line());
                sink.collector().settle(outcome.map_err(|error| lines.blame(error)))?;
            }
        }
    }
    Ok(sink)
}

/// Hands one line to the `sink`.
fn pour<'a>(sink: &mut impl Sink<'a>, line: &[u8]) -> Result<()> {
    let wanted = FIXED + sink.collector().counter.groups.of_sample.len();
    let mut columns = Vec::with_capacity(wanted);
    columns.extend(line.split(|&byte| byte == b'\t'));
    if !(width(line.trim_ascii_end())..=columns.len()).contains(&wanted) {
        return Err(wrong_width(line.trim_ascii_end(), wanted));
    }
    columns.truncate(wanted);
    let [chromosome, place, id, reference, others, _, filter, _, format] =
        std::array::from_fn(|k| columns[k]);
    if !sink.collector().admits(has_failed(filter)) {
        return Ok(());
    }
    let alleles = &list_alleles(reference, others)?;
    columns.drain(..FIXED);
    let site = Site { chromosome, position: position(place)?, id, alleles };
    sink.record(&site, &TextRecord::new(format, columns))
}

fn has_failed(filter: &[u8]) -> bool {
    !matches!(filter, b"PASS" | b"." | b"")
}

fn list_alleles<'a>(reference: &'a [u8], others: &'a [u8]) -> Result<Vec<&'a [u8]>> {
    let others = others.split(|&byte| byte == b',').filter(|&allele| allele != b".");
    let alleles: Vec<&[u8]> = [reference].into_iter().chain(others).take(ALLELES + 1).collect();
    match alleles.len() > ALLELES {
        true => Err(Error::past_limit("alleles", ALLELES)),
        false => Ok(alleles),
    }
}

fn wrong_width(line: &[u8], wanted: usize) -> Error {
    let problem = format!("The record has {} columns, but the header has {wanted}.", width(line));
    Error::new(problem, "The file may be cut short; copy or write it again.")
}

/// Hands each `##` line to `meta`, and returns the samples' names.
fn header(lines: &mut Lines, mut meta: impl FnMut(&[u8])) -> Result<(Words, Vec<i32>)> {
    while lines.advance()? && lines.line().starts_with(b"##") {
        meta(lines.line());
    }
    let fail = |problem: &str, cure| Err(Error::new(problem, cure).at(lines.number()));
    if !lines.line().starts_with(b"#CHROM") {
        return fail("The #CHROM line that names the samples is missing.", CHECK_FORMAT);
    }
    if !lines.line().starts_with(b"#CHROM\t") {
        return fail("The columns are not separated by tabs, as VCF requires.", CORRECT);
    }
    let mut words = Words::default();
    let names = lines.line().trim_ascii_end().split(|&byte| byte == b'\t').skip(FIXED);
    let codes: Vec<i32> = names.map(|name| words.code(name)).collect::<Result<_>>()?;
    match codes.is_empty() {
        true => fail("The VCF has no samples.", "Use a VCF with genotypes, not sites alone."),
        false => Ok((words, codes)),
    }
}

fn width(line: &[u8]) -> usize {
    1 + memchr::memchr_iter(b'\t', line).count()
}

struct Reader<'a> {
    collector: Collector<'a>,
    calls: Calls,
    columns: usize,
}

impl Reader<'_> {
    fn record(&mut self, whole: &[u8]) -> Result<()> {
        let line = whole.trim_ascii_end();
        let mut columns = line.splitn(FIXED + 1, |&byte| byte == b'\t');
        let [chromosome, place, id, reference, others, _, filter, _, format, calls] =
            std::array::from_fn(|_| columns.next().unwrap_or_default());
        let fields = Fields::new(format);
        // A stray tab would also move FORMAT out of its place. From VCF 4.5 on, a sample without a
        // GT may be empty, even in the last column.
        let is_whole = match fields {
            Some(_) => !calls.is_empty(),
            None => !format.is_empty() && (width(line)..=width(whole)).contains(&self.columns),
        };
        if !is_whole {
            return Err(wrong_width(line, self.columns));
        }
        let collector = &mut self.collector;
        if !collector.admits(has_failed(filter)) {
            return Ok(());
        }
        let Some(fields) = fields else {
            collector.variants.notes.without_genotypes += 1;
            return Ok(());
        };
        let (alleles, position) = (&list_alleles(reference, others)?, position(place)?);
        collector.start_record(alleles.len(), fields.has_depth());
        if !self.calls.count(calls, &fields, alleles.len(), collector)? {
            return Err(wrong_width(line, self.columns));
        }
        if alleles.len() == 2 && fields.has_reads() && collector.wants_reads() {
            let reads =
                calls.split(|&byte| byte == b'\t').filter_map(|call| fields.mixed_reads(call));
            reads.for_each(|(first, second)| collector.variants.notes.weigh(first, second));
        }
        if let Some(weight) = fields.has_depth().then(|| collector.depth_weight()).flatten() {
            let depths = calls.split(|&byte| byte == b'\t').map(|call| fields.depth(call));
            for (sample, depth) in depths.enumerate() {
                depth.inspect(|&depth| collector.note_depth(sample, depth, weight));
            }
        }
        collector.end_record(&Site { chromosome, position, id, alleles })
    }
}
