//! The counts of BayeScan and GESTE: a block for each population, with a line for each locus.
//!
//! The header's sizes are checked against what follows, and never used to allocate.

use numeric::memory::reserve;
use popdata::limits::{ALLELES, COUNTS, GENES, POPULATIONS};

use crate::columns::integer;
use crate::error::{quote, Error, Result, CHECK_FORMAT, COPY_AGAIN, CORRECT};
use crate::lines::Lines;
use crate::table::CountTable;
use crate::words::{fields, whole_number, Words};

#[derive(Debug, Default)]
pub struct Blocks {
    /// A dominant locus has two columns: the individuals with the band, then those without.
    pub table: CountTable,
    /// The number that starts each locus's line.
    pub indices: Vec<i32>,
    pub words: Words,
    /// What follows each `[pop]=`, as codes in `words`.
    pub labels: Vec<i32>,
}

#[derive(Default)]
struct Reader {
    blocks: Blocks,
    dominant: bool,
    loci: Option<u64>,
    populations: Option<u64>,
    /// The counts of each block so far, and the loci of the last.
    counts: Vec<Vec<i32>>,
    locus: usize,
}

pub fn read(mut lines: Lines, dominant: bool) -> Result<Blocks> {
    let mut reader = Reader { dominant, ..Reader::default() };
    while lines.advance()? {
        let line = lines.line().trim_ascii();
        let outcome = match line[0] {
            b'[' => reader.heading(line),
            b'#' => Ok(()),
            // Text above the header is a title.
            _ if reader.loci.is_none() && reader.populations.is_none() => Ok(()),
            _ => reader.locus(line),
        };
        outcome.map_err(|error| error.at(lines.number()))?;
    }
    reader.finish().map_err(|error| error.at(lines.number()))
}

/// A count, which may be written as `12` or `12.0`.
fn count(field: &[u8]) -> Result<u64> {
    let as_decimal = || {
        let value: f64 = std::str::from_utf8(field).ok()?.parse().ok()?;
        (value >= 0.0 && value.fract() == 0.0).then_some(value as u64)
    };
    let wrong = || {
        let cure = "Counts are whole numbers, and not negative; correct that line.";
        Error::new(format!("{} is not a count.", quote(field)), cure)
    };
    whole_number(field).or_else(as_decimal).ok_or_else(wrong)
}

impl Reader {
    fn heading(&mut self, line: &[u8]) -> Result<()> {
        let mut parts = line[1..].splitn(2, |&byte| byte == b']');
        let key = parts.next().unwrap_or_default().trim_ascii().to_ascii_lowercase();
        let value = parts.next().unwrap_or_default().trim_ascii();
        let value = value.strip_prefix(b"=").unwrap_or(value).trim_ascii();
        match &key[..] {
            b"loci" if self.loci.is_none() => self.loci = Some(count(value)?),
            b"populations" if self.populations.is_none() => self.populations = Some(count(value)?),
            b"pop" if self.loci.is_some() && self.populations.is_some() => {
                self.end_block()?;
                if self.populations == Some(self.counts.len() as u64) {
                    let problem = format!("[populations]={} is too few.", self.counts.len());
                    return Err(Error::new(problem, "Correct the header."));
                }
                self.blocks.labels.push(self.blocks.words.code(value)?);
                let mut block = Vec::new();
                reserve(&mut block, self.counts.first().map_or(0, Vec::len))?;
                self.counts.push(block);
            }
            _ => {
                let cure = "The file needs [loci]= and [populations]= once, then [pop]= blocks.";
                return Err(Error::new(format!("{} is out of place.", quote(line)), cure));
            }
        }
        match self.populations > Some(POPULATIONS as u64) {
            true => Err(Error::past_limit("populations", POPULATIONS)),
            false => Ok(()),
        }
    }

    fn end_block(&mut self) -> Result<()> {
        let (found, claimed) = (std::mem::take(&mut self.locus), self.loci.unwrap_or(0));
        if self.counts.is_empty() || found as u64 == claimed {
            return Ok(());
        }
        let block = self.counts.len();
        let problem = format!("Population {block} has {found} loci, but [loci]={claimed}.");
        Err(Error::new(problem, "Correct the header or, if the file is cut short, copy it again."))
    }

    fn locus(&mut self, line: &[u8]) -> Result<()> {
        let (block, table) = (self.counts.len(), &mut self.blocks.table);
        let Some(counts) = self.counts.last_mut() else {
            return Err(Error::new("Counts come before the first [pop]= line.", CHECK_FORMAT));
        };
        if self.loci == Some(self.locus as u64) {
            let problem = format!("Population {block} has more loci than [loci]={}.", self.locus);
            return Err(Error::new(problem, "Correct the header, or add the missing [pop]= line."));
        }
        let before = counts.len();
        let index = parse_locus(line, self.dominant, counts)?;
        let alleles = (counts.len() - before) as i32;
        if counts.len() as u64 * self.populations.unwrap_or(0) > COUNTS as u64 {
            return Err(Error::past_limit("counts", COUNTS));
        }
        if block == 1 {
            reserve(counts, ALLELES)?;
            self.blocks.indices.push(index);
            table.alleles.push(alleles);
        }
        let (first_index, first_alleles) =
            (self.blocks.indices[self.locus], table.alleles[self.locus]);
        self.locus += 1;
        if index != first_index {
            let problem = format!("Locus {index} stands where population 1 has {first_index}.");
            Err(Error::new(problem, "List the same loci in the same order in every population."))
        } else if alleles != first_alleles {
            let problem = format!("Locus {index} has {alleles} alleles, not {first_alleles}.");
            Err(Error::new(problem, "List all of a locus's alleles in every population."))
        } else {
            Ok(())
        }
    }

    fn finish(mut self) -> Result<Blocks> {
        self.end_block()?;
        let (found, claimed) = (self.counts.len(), self.populations.unwrap_or(0));
        if found == 0 || self.blocks.indices.is_empty() {
            return Err(Error::new("The file ends with no [pop]= block of counts.", CHECK_FORMAT));
        }
        if found as u64 != claimed {
            let problem = format!("The file ends after {found} of [populations]={claimed}.");
            return Err(Error::new(problem, COPY_AGAIN));
        }
        let table = &mut self.blocks.table;
        table.populations = found;
        reserve(&mut table.counts, found * self.counts[0].len())?;
        for column in 0..self.counts[0].len() {
            table.counts.extend(self.counts.iter().map(|block| block[column]));
        }
        Ok(self.blocks)
    }
}

/// Appends a line's counts, and returns its index.
fn parse_locus(line: &[u8], dominant: bool, counts: &mut Vec<i32>) -> Result<i32> {
    let fail = |problem: String| Err(Error::new(problem, CORRECT));
    let mut numbers = fields(line).map(count);
    let mut next = || numbers.next().transpose();
    let (Some(index), Some(size), Some(third)) = (next()?, next()?, next()?) else {
        return Err(Error::new(format!("The line {} is cut short.", quote(line)), CORRECT));
    };
    let Ok(index) = i32::try_from(index) else { return fail(format!("{index} is no index.")) };
    if size > GENES {
        return Err(Error::past_limit("genes in one sample", GENES as usize));
    }
    if dominant {
        if next()?.is_some() {
            return fail(format!("Dominant locus {index} has more than three numbers."));
        }
        if third > size {
            return fail(format!("Locus {index} has {third} bands in {size} individuals."));
        }
        counts.extend([third as i32, (size - third) as i32]);
        return Ok(index);
    }
    if third > ALLELES as u64 {
        return Err(Error::past_limit("alleles", ALLELES));
    }
    let (mut found, mut sum) = (0, 0u64);
    while let Some(count) = next()? {
        (found, sum) = (found + 1, sum.saturating_add(count));
        counts.extend((found <= third).then_some(count as i32));
    }
    if found != third {
        return fail(format!("Locus {index} has {third} alleles but {found} counts."));
    }
    if sum != size {
        return fail(format!("The counts of locus {index} add up to {sum}, not to {size} genes."));
    }
    // Converters give a locus that was never typed no alleles; a table needs a column.
    counts.extend((third == 0).then_some(0));
    Ok(index)
}

/// The lines of one population's block, from a [`CountTable`]'s `counts` and `alleles`. Each starts with
/// its locus's index, between the two parts of `frame`.
pub fn block_text(
    (counts, alleles): (&[i32], &[i32]),
    (population, dominant): (usize, bool),
    indices: &[i32],
    frame: [&str; 2],
) -> Vec<u8> {
    let populations = counts.len() / alleles.iter().map(|&k| k as usize).sum::<usize>().max(1);
    let mut own = counts.iter().skip(population).step_by(populations.max(1));
    let (mut text, mut locus) = (Vec::new(), Vec::new());
    for (&index, &size) in indices.iter().zip(alleles) {
        locus.clear();
        locus.extend(own.by_ref().take(size as usize).map(|&count| i64::from(count)));
        text.extend(frame[0].as_bytes());
        integer(index.into(), &mut text);
        text.extend(frame[1].as_bytes());
        let sizes = [locus.iter().sum(), size.into()];
        let (sizes, counts) =
            if dominant { (&sizes[..1], &locus[..1]) } else { (&sizes[..], &locus[..]) };
        for &number in sizes.iter().chain(counts) {
            text.push(b' ');
            integer(number, &mut text);
        }
        text.push(b'\n');
    }
    text
}
