//! The file readers, as R/parse-input.R calls them.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};

use extendr_api::prelude::*;
use genio::cells::{Split, TextCells};
use genio::genotypes::{self, Layout, Meanings};
use genio::lines::Lines;
use genio::source::Source;
use genio::table::{CountTable, Groups};
use genio::variants::{Filters, Variants};
use genio::words::Words;
use genio::{bayescan, beagle, bed, join, source, sync, vcf, Stop};
use numeric::memory::reserve;
use numeric::monitor::Monitor;
use popdata::alleles::{self, Pair};
use popdata::likelihoods::Likelihoods;
use popdata::limits;
use popdata::store::{self, LikelihoodStore};

use crate::job::{guarded, start, Loans};
use crate::values::{field, number, numbers, Fallible};

type Read<T> = genio::error::Result<T>;

/// A reader's value in R's terms.
trait ToR: Send + 'static {
    fn to_r(self) -> Robj;

    /// About what R's copy will take.
    fn bytes(&self) -> usize {
        0
    }
}

/// Refuses a value that R has no room for, since a container would kill R while it made its copy.
fn fitting<T: ToR>(value: T) -> Read<T> {
    reserve(&mut Vec::<u8>::new(), value.bytes())?;
    Ok(value)
}

fn fault_to_r(error: genio::error::Error) -> Robj {
    let line = error.line.map_or_else(|| ().into(), |line| Robj::from(line as f64));
    list!(problem = error.problem, cure = error.cure, line = line).into()
}

/// A fault in the file becomes a list of its `problem`, `cure` and `line`.
fn outcome<T: ToR>(read: Read<T>) -> Robj {
    read.map_or_else(fault_to_r, T::to_r)
}

/// A file whose bytes count as progress.
struct Watched<'a>(File, &'a Monitor);

impl io::Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The readers ask for themselves whether to stop.
        self.0.read(buffer).inspect(|&bytes| _ = self.1.advance(bytes as u64))
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.0.seek(place)
    }
}

/// Starts a job that reads the file whose path has the given bytes.
fn reading<T: ToR>(
    path: &[u8],
    work: impl FnOnce(Source, Stop) -> Read<T> + Send + 'static,
) -> Robj {
    #[cfg(unix)]
    let path = <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(path.to_vec());
    #[cfg(not(unix))]
    let path = String::from_utf8_lossy(path).into_owned();
    let work = move |monitor: &Monitor| {
        let read = || {
            let file = File::open(path)?;
            monitor.expect(file.metadata()?.len());
            work(source::unpack(Watched(file, monitor))?, &|| monitor.check().is_err())
        };
        Ok(read().and_then(fitting))
    };
    start(1, |_| Ok(work), outcome)
}

impl ToR for Vec<u8> {
    fn to_r(self) -> Robj {
        list!(bytes = Raw::from_bytes(&self)).into()
    }
}

impl ToR for u64 {
    fn to_r(self) -> Robj {
        list!(count = self as f64).into()
    }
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

impl ToR for TextCells {
    fn to_r(self) -> Robj {
        let Self { words, codes, widths, lines } = self;
        list!(words = words.to_r(), codes = codes, widths = widths, lines = lines).into()
    }

    fn bytes(&self) -> usize {
        self.words.bytes_in_r() + 4 * self.codes.len() + 12 * self.widths.len()
    }
}

/// `values` as a matrix with so many `rows`, which divide their number.
pub fn shaped(mut values: Robj, rows: usize) -> Robj {
    let shape = [rows as i32, (values.len() / rows) as i32];
    // The shape fits the length, so this cannot fail.
    let _ = values.set_attrib("dim", shape);
    values
}

/// The counts of so many `populations`: the `packed` ones if there are any, or else the `whole`.
pub fn counts_to_r(whole: Vec<i32>, packed: Option<Vec<u8>>, populations: usize) -> Robj {
    match packed {
        Some(bytes) => shaped(Raw::from_bytes(&bytes).into(), populations.div_ceil(2)),
        None => shaped(whole.into(), populations),
    }
}

pub fn likelihoods_to_r(likelihoods: Option<LikelihoodStore>) -> Robj {
    let Some(LikelihoodStore { bytes, sizes }) = likelihoods else { return ().into() };
    list!(bytes = Raw::from_bytes(&bytes), sizes = sizes).into()
}

impl ToR for CountTable {
    fn to_r(self) -> Robj {
        let by_population = |values: Vec<i32>| shaped(values.into(), self.populations);
        list!(
            counts = counts_to_r(self.counts, self.packed, self.populations),
            n_alleles = self.alleles,
            heterozygotes = self.heterozygotes.map_or_else(|| ().into(), by_population),
            typed = self.typed.map_or_else(|| ().into(), by_population),
            ploidy = self.ploidy,
            least_ploidy = self.least_ploidy,
            called = self.called,
            partial = self.partial as f64
        )
        .into()
    }

    // Each part is freed once it is copied, and the counts are the largest.
    fn bytes(&self) -> usize {
        4 * self.counts.len() + self.packed.as_ref().map_or(0, Vec::len)
    }
}

impl ToR for (CountTable, Vec<i32>) {
    fn to_r(self) -> Robj {
        list!(table = self.0.to_r(), alleles = self.1).into()
    }
}

impl ToR for Variants {
    fn to_r(self) -> Robj {
        let notes = list!(
            without_genotypes = self.notes.without_genotypes as f64,
            without_depth = self.notes.without_depth as f64,
            failed = self.notes.failed as f64,
            unseen_alleles = self.notes.unseen_alleles as f64,
            shallow = self.notes.shallow as f64,
            weighed = self.notes.weighed as f64,
            uneven = self.notes.uneven as f64,
            one_allele = self.notes.one_allele as f64,
            many_alleles = self.notes.many_alleles as f64,
            rare = self.notes.rare as f64,
            trimmed = self.notes.trimmed as f64,
            odd = self.notes.odd as f64,
            from_depth = self.notes.from_depth as f64,
            from_call = self.notes.from_call as f64
        );
        let depths: Vec<f64> = self.depths.iter().map(|[sum, weight]| sum / weight).collect();
        list!(
            table = self.table.to_r(),
            words = self.words.to_r(),
            names = self.names,
            chromosomes = self.chromosomes,
            alleles = self.alleles,
            positions = self.positions,
            notes = notes,
            fault = self.first_fault.map_or_else(|| ().into(), fault_to_r),
            depths = depths,
            site_depths = self.site_depths,
            likelihoods = likelihoods_to_r(self.likelihoods)
        )
        .into()
    }

    fn bytes(&self) -> usize {
        let stored = self.likelihoods.as_ref().map_or(0, |store| store.bytes.len());
        self.table.bytes() + stored + self.words.bytes_in_r() + 48 * self.names.len()
    }
}

impl ToR for bayescan::Blocks {
    fn to_r(self) -> Robj {
        let Self { table, indices, words, labels } = self;
        list!(table = table.to_r(), indices = indices, words = words.to_r(), labels = labels).into()
    }

    fn bytes(&self) -> usize {
        self.table.bytes()
    }
}

// The first `count` bytes of the file, once it is unpacked.
#[extendr]
fn rs_read_start(path: &[u8], count: i32) -> Robj {
    reading(path, move |mut source, _| Ok(source::take(&mut source, count as u64)?))
}

// Unpacks the whole file, which checks it, and counts its bytes.
#[extendr]
fn rs_unpacked_size(path: &[u8]) -> Robj {
    reading(path, |mut source, _| Ok(io::copy(&mut source, &mut io::sink())?))
}

#[extendr]
fn rs_read_head(path: &[u8], most: i32, bytes: i32, width: i32) -> Robj {
    reading(path, move |source, stop| {
        Lines::new(source, stop)?.head(most as usize, bytes as usize, width as usize)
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
    reading(path, move |source, stop| TextCells::read(Lines::new(source, stop)?, split))
}

#[extendr]
fn rs_read_vcf_samples(path: &[u8]) -> Robj {
    reading(path, |source, stop| vcf::samples(source, stop))
}

#[extendr]
fn rs_read_sync_samples(path: &[u8]) -> Robj {
    reading(path, |source, stop| sync::samples(Lines::new(source, stop)?))
}

#[extendr]
fn rs_read_beagle_columns(path: &[u8]) -> Robj {
    reading(path, |source, stop| beagle::columns(Lines::new(source, stop)?))
}

// `what` is "sync", "beagle", or what to take from a VCF: "genotypes", "reads" or "likelihoods".
// With "all " before it, the sites of pools are kept whatever their alleles.
#[extendr]
fn rs_read_sites(
    path: &[u8],
    what: String,
    groups: &[i32],
    pass_only: bool,
    min_depth: i32,
    min_count: i32,
) -> Robj {
    let [min_depth, min_count] = [min_depth, min_count].map(|least| least as u64);
    let filters =
        Filters { pass_only, min_depth, min_count, all_alleles: what.starts_with("all ") };
    let groups = Groups::new(groups);
    reading(path, move |source, stop| {
        let groups = &groups?;
        match what.trim_start_matches("all ") {
            "sync" => sync::read(Lines::new(source, stop)?, groups, filters),
            "beagle" => beagle::read(Lines::new(source, stop)?, groups),
            "reads" => vcf::read_pools(source, groups, filters, stop),
            "likelihoods" => vcf::read_likelihoods(source, groups, filters, stop),
            _ => vcf::read(source, groups, filters, stop),
        }
    })
}

#[extendr]
fn rs_read_bed(path: &[u8], loci: i32, groups: &[i32]) -> Robj {
    let groups = Groups::new(groups);
    reading(path, move |source, stop| bed::read(source, loci as usize, &groups?, stop))
}

#[extendr]
fn rs_read_bayescan(path: &[u8], dominant: bool) -> Robj {
    reading(path, move |source, stop| bayescan::read(Lines::new(source, stop)?, dominant))
}

/// `grid` is as in R/parse-grid.R.
fn layout(loans: &mut Loans, grid: &List) -> Fallible<Layout<'static>> {
    let offsets = |name, first| -> Fallible<Vec<usize>> {
        Ok(numbers(grid, name)?.iter().map(|&offset| offset as usize - first).collect())
    };
    Ok(Layout {
        codes: loans.integers(&field(grid, "codes"))?,
        starts: offsets("starts", 1)?,
        steps: offsets("steps", 0)?,
        locus_cells: number(grid, "locus_cells")? as usize,
    })
}

#[extendr]
fn rs_count_words(grid: List) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (layout, words) = (layout(loans, &grid)?, field(&grid, "words").len());
        Ok(move |_: &Monitor| Ok(layout.count_words(words)))
    };
    start(1, prepare, Robj::from)
}

// `alleles` has a column for each code.
#[extendr]
fn rs_count_genotypes(grid: List, alleles: Robj, fixed: i32, groups: &[i32]) -> Robj {
    let prepare = |loans: &mut Loans| {
        let layout = layout(loans, &grid)?;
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
        Ok(Raw::from_bytes(&text).into())
    })
}

// Some `rows`, from 1, of a matrix of packed counts.
#[extendr]
fn rs_keep_packed(counts: Robj, rows: &[i32]) -> Robj {
    guarded(|| {
        let packed = counts.as_raw_slice().ok_or("the counts must be packed")?;
        let rows: Vec<usize> = rows.iter().map(|&row| row as usize - 1).collect();
        let length = rows.len().div_ceil(2) * counts.ncols();
        reserve(&mut Vec::<u8>::new(), length).or(Err("There is not enough memory."))?;
        let mut kept = Robj::from(Raw::new(length));
        let into = kept.as_raw_slice_mut().ok_or("expected a raw vector")?;
        store::keep_rows(packed, counts.nrows(), &rows, into);
        Ok(shaped(kept, rows.len().div_ceil(2)))
    })
}

// Each of the `parts` has the `bytes` and `sizes` of its `populations`, and the `places` that
// `join::likelihoods` takes.
#[extendr]
fn rs_join_likelihoods(parts: List) -> Robj {
    let prepare = |loans: &mut Loans| {
        let lend = |part: Robj| -> Fallible<_> {
            let part = part.as_list().ok_or("expected a list")?;
            let (bytes, sizes) = (field(&part, "bytes"), field(&part, "sizes"));
            let populations = number(&part, "populations")? as usize;
            let own = Likelihoods::new(loans.bytes(&bytes)?, loans.integers(&sizes)?, populations)?;
            Ok((own, loans.integers(&field(&part, "places"))?))
        };
        let parts = parts.values().map(lend).collect::<Fallible<Vec<_>>>()?;
        Ok(move |_: &Monitor| Ok(join::likelihoods(&parts, parts[0].1.len())?))
    };
    start(1, prepare, |joined| likelihoods_to_r(Some(joined)))
}

// Which alleles markers keep, given whether each was `seen` (1 or 0) and the number at each locus.
#[extendr]
fn rs_kept_alleles(seen: &[i32], n_alleles: &[i32]) -> Robj {
    guarded(|| {
        let (mut seen, mut kept) = (seen.iter().map(|&flag| flag > 0), Vec::new());
        for &count in n_alleles {
            kept.extend(alleles::kept(&seen.by_ref().take(count as usize).collect::<Vec<_>>()));
        }
        Ok(kept.into())
    })
}

// For each locus, the places of its two commonest alleles given each allele's `reads`. They are 0
// if it has one allele, and -1 if it has too many. A minus sign marks what cannot be one of the two.
#[extendr]
fn rs_allele_pairs(reads: &[f64], n_alleles: &[i32]) -> Robj {
    guarded(|| {
        let mut reads = reads.iter();
        let pair = |&count: &i32| {
            let own: Vec<&f64> = reads.by_ref().take(count as usize).collect();
            let weights: Vec<u64> = own.iter().map(|reads| reads.abs() as u64).collect();
            match Pair::of(&weights, |allele| own[allele].is_sign_positive()) {
                Pair::Two(two) => two.map(|place| place as i32 + 1),
                Pair::One => [0; 2],
                Pair::Many => [-1; 2],
            }
        };
        Ok(shaped(n_alleles.iter().flat_map(pair).collect::<Vec<_>>().into(), 2))
    })
}

#[extendr]
fn rs_limits() -> Robj {
    list!(
        alleles = limits::ALLELES as f64,
        populations = limits::POPULATIONS as f64,
        ploidy = limits::PLOIDY as f64,
        genes = limits::GENES as f64,
        counts = limits::COUNTS as f64,
        packed_counts = limits::PACKED_COUNTS as f64,
        pool_genes = limits::POOL_GENES as f64,
        likelihood_genes = limits::LIKELIHOOD_GENES as f64
    )
    .into()
}

extendr_module! {
    mod read;
    fn rs_limits;
    fn rs_kept_alleles;
    fn rs_allele_pairs;
    fn rs_keep_packed;
    fn rs_join_likelihoods;
    fn rs_read_start;
    fn rs_unpacked_size;
    fn rs_count_words;
    fn rs_read_head;
    fn rs_read_cells;
    fn rs_read_vcf_samples;
    fn rs_read_sites;
    fn rs_read_sync_samples;
    fn rs_read_beagle_columns;
    fn rs_read_bed;
    fn rs_read_bayescan;
    fn rs_count_genotypes;
    fn rs_bayescan_block;
}
