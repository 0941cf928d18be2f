//! The file readers, as R/parse-input.R calls them.

use std::path::PathBuf;

use extendr_api::prelude::*;
use genio::cells::{Cells, Split};
use genio::genotypes::{self, Layout, Meanings};
use genio::lines::Lines;
use genio::table::{Groups, Table};
use genio::words::Words;
use genio::{bayescan, bed, vcf, Stop};
use numeric::monitor::Monitor;

use crate::job::{guarded, start, Loans};
use crate::values::{exactly, field, numbers};

type Read<T> = genio::error::Result<T>;

/// A reader's value in R's terms.
trait ToR: Send + 'static {
    fn to_r(self) -> Robj;
}

/// A fault in the file becomes a list of its `problem`, `cure` and `line`.
fn outcome<T: ToR>(read: Read<T>) -> Robj {
    read.map(T::to_r).unwrap_or_else(|error| {
        let line = error.line.map(|line| line as f64);
        list!(problem = error.problem, cure = error.cure, line = line).into()
    })
}

/// Starts a job that reads the file whose path has the given bytes.
fn reading<T: ToR>(
    path: &[u8],
    work: impl FnOnce(PathBuf, Stop) -> Read<T> + Send + 'static,
) -> Robj {
    #[cfg(unix)]
    let path = <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(path.to_vec());
    #[cfg(not(unix))]
    let path = String::from_utf8_lossy(path).into_owned();
    let work = move |monitor: &Monitor| Ok(work(path.into(), &|| monitor.check().is_err()));
    start(1, |_| Ok(work), outcome)
}

impl ToR for Words {
    fn to_r(self) -> Robj {
        let (text, is_utf8) = self.strings();
        list!(text = Strings::from_values(text), is_utf8 = is_utf8).into()
    }
}

impl ToR for (Words, Vec<i32>) {
    fn to_r(self) -> Robj {
        list!(words = self.0.to_r(), codes = self.1).into()
    }
}

impl ToR for Cells {
    fn to_r(self) -> Robj {
        let Self { words, codes, widths, lines } = self;
        list!(words = words.to_r(), codes = codes, widths = widths, lines = lines).into()
    }
}

impl ToR for Table {
    fn to_r(self) -> Robj {
        let by_population = |values: Vec<i32>| {
            let shape = [self.populations as i32, (values.len() / self.populations) as i32];
            let mut matrix = Robj::from(values);
            // The shape fits the length, so this cannot fail.
            let _ = matrix.set_attrib("dim", shape);
            matrix
        };
        list!(
            counts = by_population(self.counts),
            n_alleles = self.alleles,
            heterozygotes = self.heterozygotes.map_or_else(|| ().into(), by_population),
            ploidy = self.ploidy,
            partial = self.partial as f64
        )
        .into()
    }
}

impl ToR for (Table, Vec<i32>) {
    fn to_r(self) -> Robj {
        list!(table = self.0.to_r(), alleles = self.1).into()
    }
}

impl ToR for vcf::Vcf {
    fn to_r(self) -> Robj {
        list!(
            table = self.table.to_r(),
            words = self.words.to_r(),
            names = self.names,
            chromosomes = self.chromosomes,
            alleles = self.alleles,
            positions = self.positions,
            without_genotypes = self.without_genotypes as f64,
            failed = self.failed as f64,
            unseen_alleles = self.unseen_alleles as f64
        )
        .into()
    }
}

impl ToR for bayescan::Blocks {
    fn to_r(self) -> Robj {
        let Self { table, indices, words, labels } = self;
        list!(table = table.to_r(), indices = indices, words = words.to_r(), labels = labels).into()
    }
}

#[extendr]
fn rs_read_head(path: &[u8], most: i32, bytes: i32, width: i32) -> Robj {
    reading(path, move |path, stop| {
        Lines::open(&path, stop)?.head(most as usize, bytes as usize, width as usize)
    })
}

// `split` is a separator, " " for runs of spaces, "genepop", or "" for single characters.
#[extendr]
fn rs_read_cells(path: &[u8], split: &str) -> Robj {
    let split = match split.as_bytes() {
        [] => Split::Bytes,
        [b' '] => Split::Spaces,
        [separator] => Split::At(*separator),
        _ => Split::SpacesAndCommas,
    };
    reading(path, move |path, stop| Cells::read(Lines::open(&path, stop)?, split))
}

#[extendr]
fn rs_read_vcf_samples(path: &[u8]) -> Robj {
    reading(path, |path, stop| vcf::samples(&mut Lines::open(&path, stop)?))
}

#[extendr]
fn rs_read_vcf(path: &[u8], groups: &[i32], pass_only: bool) -> Robj {
    let groups = Groups::new(groups);
    reading(path, move |path, stop| vcf::read(Lines::open(&path, stop)?, &groups?, pass_only))
}

#[extendr]
fn rs_read_bed(path: &[u8], loci: i32, groups: &[i32]) -> Robj {
    let groups = Groups::new(groups);
    reading(path, move |path, stop| bed::open(&path, loci as usize, &groups?, stop))
}

#[extendr]
fn rs_read_bayescan(path: &[u8], dominant: bool) -> Robj {
    reading(path, move |path, stop| bayescan::read(Lines::open(&path, stop)?, dominant))
}

// `grid` is as in R/parse-grid.R. `alleles` has a column for each code.
#[extendr]
fn rs_count_genotypes(grid: List, alleles: Robj, fixed: i32, groups: &[i32]) -> Robj {
    let prepare = |loans: &mut Loans| {
        let ([stride], [loci]) = (exactly(&grid, "stride")?, exactly(&grid, "loci")?);
        let layout = Layout {
            codes: loans.integers(&field(&grid, "codes"))?,
            starts: numbers(&grid, "starts")?.iter().map(|&start| start as usize - 1).collect(),
            stride: stride as usize,
            loci: loci as usize,
        };
        let (width, fixed) = (alleles.nrows(), fixed as usize);
        let meanings = Meanings { alleles: loans.integers(&alleles)?, width, fixed };
        let groups = Groups::new(groups)?;
        Ok(move |monitor: &Monitor| {
            Ok(genotypes::count(&layout, &meanings, &groups, &|| monitor.check().is_err()))
        })
    };
    start(1, prepare, outcome)
}

// The lines of a population's block in the BayeScan format, as bytes.
#[extendr]
fn rs_bayescan_block(
    markers: List,
    population: i32,
    indices: &[i32],
    before: &str,
    after: &str,
) -> Robj {
    guarded(|| {
        let [counts, alleles] = ["counts", "n_alleles"].map(|name| field(&markers, name));
        let table = counts.as_integer_slice().zip(alleles.as_integer_slice());
        let dominant = field(&markers, "type").as_str() == Some("dominant");
        let block = (population as usize - 1, dominant);
        let table = table.ok_or("the counts must be integers")?;
        let text = bayescan::block_text(table, block, indices, [before, after]);
        Ok(Raw::from_bytes(text.as_bytes()).into())
    })
}

extendr_module! {
    mod read;
    fn rs_read_head;
    fn rs_read_cells;
    fn rs_read_vcf_samples;
    fn rs_read_vcf;
    fn rs_read_bed;
    fn rs_read_bayescan;
    fn rs_count_genotypes;
    fn rs_bayescan_block;
}
