//! Feeds damaged copies of some files to every parser. `dev/fuzz` runs it.
//!
//! Usage: fuzz SECONDS SEED FOLDER. It stops at the first panic, slow input, inconsistent table or
//! use of memory out of proportion, and leaves that input in FOLDER as `failure`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Cursor;
use std::panic::catch_unwind;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::{Duration, Instant};

use genio::cells::{Split, TextCells};
use genio::error::Result;
use genio::lines::Lines;
use genio::source::{take, unpack, Source};
use genio::table::{CountTable, Groups};
use genio::variants::{Filters, Variants};
use genio::{bayescan, beagle, bed, join, sync, vcf};
use popdata::likelihoods::Likelihoods;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The inputs have a few kilobytes.
const MOST_BYTES: usize = 32 << 20;
const LONGEST: Duration = Duration::from_secs(5);

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call goes to `System` with the caller's own arguments.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(HELD.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        System.alloc(layout)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        System.dealloc(block, layout)
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn never() -> bool {
    false
}

fn check(table: &CountTable) {
    let columns: usize = table.alleles.iter().map(|&count| count as usize).sum();
    match &table.packed {
        Some(bytes) => assert_eq!(bytes.len(), columns * table.populations.div_ceil(2)),
        None => assert_eq!(table.counts.len(), columns * table.populations),
    }
    assert!(table.counts.iter().all(|&count| count >= 0));
    for cells in [&table.heterozygotes, &table.typed].into_iter().flatten() {
        assert_eq!(cells.len(), table.alleles.len() * table.populations);
    }
}

/// The table of `variants` whose sites and likelihoods fit it.
fn checked(Variants { table, names, likelihoods, notes, first_fault, .. }: Variants) -> CountTable {
    assert_eq!(notes.odd > 0, first_fault.is_some());
    assert!(table.called.iter().all(|&loci| loci as usize <= names.len()));
    assert_eq!(names.len(), table.alleles.len());
    if let Some(likelihoods) = likelihoods {
        let stored =
            Likelihoods::new(&likelihoods.bytes, &likelihoods.sizes, table.populations).unwrap();
        assert_eq!(stored.loci(), names.len());
        let turned: Vec<i32> = (1..=names.len() as i32).map(|locus| -locus).chain([0]).collect();
        let joined = join::likelihoods(&[(stored, &turned)], turned.len()).unwrap();
        Likelihoods::new(&joined.bytes, &joined.sizes, table.populations).unwrap();
    }
    table
}

/// Runs every parser on the bytes, and returns how many of those that count took them.
fn parse(bytes: &[u8], choice: usize) -> usize {
    let source = || -> Result<Source> { unpack(Cursor::new(bytes)) };
    let lines = || Lines::new(source()?, &never);
    // One time in seven, each sample is its own population.
    let group = |k: i32| if choice % 7 == 0 { k + 1 } else { (k + 1) % 4 };
    let groups = |samples: i32| Groups::new(&(0..samples).map(group).collect::<Vec<_>>());
    let splits =
        [Split::At(b','), Split::At(b'\t'), Split::Spaces, Split::SpacesAndCommas, Split::Bytes];
    let cells = lines().and_then(|lines| TextCells::read(lines, splits[choice % splits.len()]));
    if let Ok(cells) = cells {
        assert_eq!(cells.widths.iter().sum::<i32>() as usize, cells.codes.len());
        assert!(cells.words.strings().0.count() > 0);
    }
    let _ = lines().and_then(|lines| lines.head(20, 1000, 7));
    let filters = Filters {
        pass_only: choice % 2 == 0,
        min_depth: [0, 1, 12][choice % 3],
        min_count: [0, 0, 3][choice / 3 % 3],
        all_alleles: choice % 5 == 0,
    };
    let in_vcf = || groups(vcf::samples(source()?, &never)?.1.len() as i32);
    let in_sync = || groups(sync::samples(lines()?)?.1.len() as i32);
    let in_beagle = || groups(beagle::columns(lines()?)?.1.len() as i32 / 3);
    let [genotypes, pools, likelihoods] = [vcf::read, vcf::read_pools, vcf::read_likelihoods]
        .map(|read| in_vcf().and_then(|groups| read(source()?, &groups, filters, &never)));
    let tables = [
        genotypes.map(checked),
        pools.map(checked),
        likelihoods.map(checked),
        in_sync().and_then(|groups| sync::read(lines()?, &groups, filters)).map(checked),
        in_beagle().and_then(|groups| beagle::read(lines()?, &groups)).map(checked),
        lines().and_then(|lines| bayescan::read(lines, choice % 2 == 0)).map(|blocks| blocks.table),
        source().and_then(|source| bed::read(source, bytes.len() / 2 - 1, &groups(8)?, &never)),
    ];
    tables.iter().flatten().inspect(|table| check(table)).count()
}

fn damage(bytes: &mut Vec<u8>, others: &[Vec<u8>], rng: &mut impl Rng) {
    const PIECES: [&[u8]; 18] = [
        b"-",
        b"nan",
        b"-inf",
        b"1e308",
        b"\t",
        b"\n",
        b"\r",
        b":",
        b",",
        b"/",
        b".",
        b"0",
        b"\"",
        b"\0",
        b"\xf3\xff\xff\xff\x7f",
        b"\x81",
        b"99999999999999999999",
        b"[pop]=",
    ];
    let at = rng.gen_range(0..=bytes.len());
    let end = bytes.len().min(at + [0, 1, 1, 1, 4, 60][rng.gen_range(0..6)]);
    let new = match rng.gen_range(0..8) {
        0 => return bytes.truncate(at),
        1 => Vec::new(),
        2 => bytes[at..end].repeat(rng.gen_range(2..200)),
        3 => {
            let other = &others[rng.gen_range(0..others.len())];
            other.iter().skip(rng.gen_range(0..=other.len())).take(40).copied().collect()
        }
        4 | 5 => (at..end).map(|_| rng.gen()).collect(),
        _ => PIECES[rng.gen_range(0..PIECES.len())].to_vec(),
    };
    bytes.splice(at..end, new);
}

/// Each file as it is and, where that differs, unpacked, so that damage gets past the checksums.
fn read_samples(folder: &Path) -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut samples = Vec::new();
    for path in paths {
        let bytes = std::fs::read(path).unwrap();
        let unpacked = take(&mut unpack(Cursor::new(&bytes)).unwrap(), 1 << 20).unwrap();
        samples.extend([bytes, unpacked]);
    }
    samples.dedup();
    samples
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let [seconds, seed] = [1, 2].map(|k| arguments[k].parse::<u64>().unwrap());
    let folder = Path::new(&arguments[3]);
    let samples = read_samples(folder);
    let (inputs, to_parse) = channel::<(Vec<u8>, usize)>();
    let (parsed, outcomes) = channel();
    std::thread::spawn(move || {
        for (bytes, choice) in to_parse {
            parsed.send(catch_unwind(|| parse(&bytes, choice))).unwrap();
        }
    });
    let (rng, start) = (&mut Xoshiro256PlusPlus::seed_from_u64(seed), Instant::now());
    let (mut rounds, mut accepted) = (0, 0);
    while start.elapsed().as_secs() < seconds {
        let mut bytes = samples[rng.gen_range(0..samples.len())].clone();
        (0..rng.gen_range(1..4)).for_each(|_| damage(&mut bytes, &samples, rng));
        bytes.resize(bytes.len().max(2), 0);
        inputs.send((bytes.clone(), rounds)).unwrap();
        let fault = match outcomes.recv_timeout(LONGEST) {
            Err(RecvTimeoutError::Timeout) => "hung",
            Ok(Ok(_)) if PEAK.load(Relaxed) > MOST_BYTES => "took too much memory",
            Ok(Ok(count)) => {
                (rounds, accepted) = (rounds + 1, accepted + count);
                continue;
            }
            _ => "panicked",
        };
        std::fs::write(folder.join("failure"), bytes).unwrap();
        eprintln!("A parser {fault} in round {rounds}, on {}/failure.", folder.display());
        std::process::exit(1);
    }
    let peak = PEAK.load(Relaxed) as f64 / 1e6;
    println!(
        "{rounds} inputs, {accepted} still read as counts, at most {peak:.1} MB held: no fault."
    );
}
