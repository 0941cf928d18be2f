//! The Variant Call Format. Only the GT field of each sample is read.

use crate::calls::Calls;
use crate::error::{quote, Error, Result, CHECK_FORMAT, CORRECT};
use crate::limits::ALLELES;
use crate::lines::Lines;
use crate::table::{Groups, Table, Tally};
use crate::words::{whole_number, Words};

/// The columns before the samples.
const FIXED: usize = 9;

#[derive(Debug, Default)]
pub struct Vcf {
    pub table: Table,
    pub words: Words,
    /// Codes in `words`. A record with no ID is named `CHROM:POS`.
    pub names: Vec<i32>,
    pub chromosomes: Vec<i32>,
    pub alleles: Vec<i32>,
    pub positions: Vec<f64>,
    /// Records that were skipped for having no GT field.
    pub without_genotypes: u64,
    /// Records that failed a filter, whether they were kept or not.
    pub failed: u64,
    /// Alleles of multi-allelic records that no counted sample has, and that were left out.
    pub unseen_alleles: u64,
}

/// Reads the header, and returns the samples' names.
pub fn samples(lines: &mut Lines) -> Result<(Words, Vec<i32>)> {
    while lines.advance()? && lines.line().starts_with(b"##") {}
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

pub fn read(mut lines: Lines, groups: &Groups, pass_only: bool) -> Result<Vcf> {
    if samples(&mut lines)?.1.len() != groups.of_sample.len() {
        return Err(Error::new("The file changed while it was read.", "Read it again."));
    }
    let mut reader = Reader {
        vcf: Vcf::default(),
        tally: Tally::new(groups),
        calls: Calls::new(groups),
        pass_only,
    };
    while lines.advance()? {
        reader.record(lines.line().trim_ascii_end()).map_err(|error| error.at(lines.number()))?;
    }
    let mut table = reader.tally.finish();
    for (ploidy, diploid) in table.ploidy.iter_mut().zip(reader.calls.diploid()) {
        *ploidy = (*ploidy).max(2 * i32::from(diploid));
    }
    Ok(Vcf { table, ..reader.vcf })
}

struct Reader<'a> {
    vcf: Vcf,
    tally: Tally<'a>,
    calls: Calls,
    pass_only: bool,
}

impl Reader<'_> {
    fn record(&mut self, line: &[u8]) -> Result<()> {
        let mut columns = line.splitn(FIXED + 1, |&byte| byte == b'\t');
        let [chromosome, position, id, reference, others, _, filter, _, format, calls] =
            std::array::from_fn(|_| columns.next().unwrap_or_default());
        if calls.is_empty() {
            return Err(self.wrong_width(line));
        }
        let failed = !matches!(filter, b"PASS" | b"." | b"");
        self.vcf.failed += u64::from(failed);
        if failed && self.pass_only {
            return Ok(());
        }
        let Some(field) = format.split(|&byte| byte == b':').position(|key| key == b"GT") else {
            // A stray tab would also move FORMAT out of its place.
            if calls.split(|&byte| byte == b'\t').count() != self.tally.groups.of_sample.len() {
                return Err(self.wrong_width(line));
            }
            self.vcf.without_genotypes += 1;
            return Ok(());
        };
        let others = others.split(|&byte| byte == b',').filter(|&allele| allele != b".");
        let alleles: Vec<&[u8]> = [reference].into_iter().chain(others).take(ALLELES + 1).collect();
        if alleles.len() > ALLELES {
            return Err(Error::past_limit("alleles", ALLELES));
        }
        self.tally.allow(alleles.len().max(2));
        if !self.calls.count(calls, (field, alleles.len()), &mut self.tally)? {
            return Err(self.wrong_width(line));
        }
        self.keep_alleles(&alleles)?;

        let vcf = &mut self.vcf;
        let wrong = || Error::new(format!("POS is {}, not a position.", quote(position)), CORRECT);
        vcf.positions.push(whole_number(position).ok_or_else(wrong)? as f64);
        vcf.chromosomes.push(vcf.words.code(chromosome)?);
        vcf.names.push(match id {
            b"." | b"" => vcf.words.append(&[chromosome, position].join(&b':'))?,
            _ => vcf.words.append(id)?,
        });
        Ok(())
    }

    fn wrong_width(&self, line: &[u8]) -> Error {
        let (found, wanted) =
            (line.split(|&b| b == b'\t').count(), FIXED + self.tally.groups.of_sample.len());
        let problem = format!("The record has {found} columns, but the header has {wanted}.");
        Error::new(problem, "The file may be cut short; copy or write it again.")
    }

    /// Keeps the alleles that were seen and, up to two in all, the first of the others.
    fn keep_alleles(&mut self, names: &[&[u8]]) -> Result<()> {
        let mut kept: Vec<usize> = (0..names.len()).collect();
        for allele in (0..names.len()).rev() {
            if kept.len() > 2 && !self.tally.is_seen(allele) {
                kept.remove(allele);
                self.vcf.unseen_alleles += 1;
            }
        }
        for &allele in &kept {
            self.vcf.alleles.push(self.vcf.words.code(names[allele])?);
        }
        self.tally.end_locus(&kept)
    }
}
