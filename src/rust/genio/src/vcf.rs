//! The Variant Call Format, as text or as BCF. Each sample's GT is read, with its DP and AD.

use popdata::limits::ALLELES;

use crate::calls::Calls;
use crate::error::{quote, Error, Result, CHECK_FORMAT, CORRECT};
use crate::fields::Fields;
use crate::lines::Lines;
use crate::source::{peek, Source};
use crate::table::Groups;
use crate::variants::{Collector, Filters, Variants};
use crate::words::{whole_number, Words};
use crate::{bcf, Stop};

/// The columns before the samples.
const FIXED: usize = 9;

/// The samples' names.
pub fn samples(source: Source, stop: Stop) -> Result<(Words, Vec<i32>)> {
    match peek(source, 3)? {
        (start, mut source) if start == bcf::MAGIC => {
            header(&mut Lines::new(&bcf::header_text(&mut source)?[..], stop)?, |_| ())
        }
        (_, source) => header(&mut Lines::new(source, stop)?, |_| ()),
    }
}

pub fn read(source: Source, groups: &Groups, filters: Filters, stop: Stop) -> Result<Variants> {
    let (start, mut source) = peek(source, 3)?;
    if start == bcf::MAGIC {
        let (text, mut names) = (bcf::header_text(&mut source)?, bcf::Dictionaries::default());
        let samples = header(&mut Lines::new(&text[..], stop)?, |line| names.add(line))?.1.len();
        return bcf::read(source, &names, Collector::new(groups, samples, filters)?, stop);
    }
    let mut lines = Lines::new(source, stop)?;
    let samples = header(&mut lines, |_| ())?.1.len();
    let collector = Collector::new(groups, samples, filters)?;
    let mut reader = Reader { collector, calls: Calls::new(groups), columns: FIXED + samples };
    while lines.advance()? {
        reader.record(lines.line()).map_err(|error| error.at(lines.number()))?;
    }
    reader.calls.diploids().for_each(|sample| reader.collector.tally.note_ploidy(sample, 2));
    Ok(reader.collector.finish())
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
    line.split(|&byte| byte == b'\t').count()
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
        let [chromosome, position, id, reference, others, _, filter, _, format, calls] =
            std::array::from_fn(|_| columns.next().unwrap_or_default());
        let fields = Fields::new(format);
        // A stray tab would also move FORMAT out of its place. From VCF 4.5 on, a sample without a
        // GT may be empty, even in the last column.
        let is_whole = match fields {
            Some(_) => !calls.is_empty(),
            None => !format.is_empty() && (width(line)..=width(whole)).contains(&self.columns),
        };
        if !is_whole {
            return Err(self.wrong_width(line));
        }
        let collector = &mut self.collector;
        if !collector.admits(!matches!(filter, b"PASS" | b"." | b"")) {
            return Ok(());
        }
        let Some(fields) = fields else {
            collector.variants.notes.without_genotypes += 1;
            return Ok(());
        };
        let others = others.split(|&byte| byte == b',').filter(|&allele| allele != b".");
        let alleles: Vec<&[u8]> = [reference].into_iter().chain(others).take(ALLELES + 1).collect();
        collector.start_record(alleles.len(), fields.has_depth())?;
        if !self.calls.count(calls, &fields, alleles.len(), collector)? {
            return Err(self.wrong_width(line));
        }
        if alleles.len() == 2 && fields.has_reads() && collector.wants_reads() {
            let reads =
                calls.split(|&byte| byte == b'\t').filter_map(|call| fields.mixed_reads(call));
            reads.for_each(|(first, second)| collector.variants.notes.weigh(first, second));
        }
        let wrong = || Error::new(format!("POS is {}, not a position.", quote(position)), CORRECT);
        collector.end_record(chromosome, whole_number(position).ok_or_else(wrong)?, id, &alleles)
    }

    fn wrong_width(&self, line: &[u8]) -> Error {
        let (found, wanted) = (width(line), self.columns);
        let problem = format!("The record has {found} columns, but the header has {wanted}.");
        Error::new(problem, "The file may be cut short; copy or write it again.")
    }
}
