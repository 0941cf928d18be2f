use std::io::{repeat, Read};

use genio::cells::{Split, TextCells};
use genio::error::Result;
use genio::lines::Lines;
use genio::table::Groups;
use genio::variants::{Filters, Variants};
use genio::{bayescan, bed, limits, vcf};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const HEADER: &str = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT";
const BLOCKS: &str =
    "[loci]=2\n[populations]=2\n[pop]=1\n1 9 2 4 5\n2 3 1 3\n[pop]=2\n1 0 2 0 0\n2 7 1 7\n";

fn never() -> bool {
    false
}

fn lines<'a>(text: impl Read + 'a) -> Result<Lines<'a>> {
    Lines::new(text, &never)
}

fn read_vcf(bytes: &[u8], groups: &Groups, min_depth: u64) -> Result<Variants> {
    vcf::read(Box::new(bytes), groups, Filters { min_depth, ..Filters::default() }, &never)
}

/// Hands out one byte at a time, so that every line end falls between two reads.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(1);
        self.0.read(&mut buffer[..length])
    }
}

fn rows(text: &[u8], split: Split) -> Vec<(f64, String)> {
    let cells = TextCells::read(lines(Trickle(text)).unwrap(), split).unwrap();
    let words: Vec<String> = cells.words.strings().0.map(String::from).collect();
    let mut values = cells.codes.iter().map(|&code| words[code as usize - 1].as_str());
    let row = |&width: &i32| values.by_ref().take(width as usize).collect::<Vec<_>>().join("|");
    cells.lines.iter().copied().zip(cells.widths.iter().map(row)).collect()
}

#[test]
fn line_ends_and_encodings_give_the_same_rows() {
    let want = [(1.0, "a|é🌻".to_string()), (4.0, "1|2".to_string())];
    for end in ["\n", "\r\n", "\r"] {
        let text = ["\u{feff}a,é🌻", "", " , ", "1, 2"].join(end);
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &little, &big, &little[2..]] {
            assert_eq!(rows(bytes, Split::At(b',')), want);
        }
    }
}

#[test]
fn utf16_that_is_cut_within_a_character_is_refused() {
    assert!(TextCells::read(lines(&b"\xff\xfea\0b"[..]).unwrap(), Split::Spaces).is_err());
}

#[test]
fn quotes_hold_separators_quotes_and_line_ends() {
    assert_eq!(rows(b"\"a;b\"; \"c\"\"\nd\";5\";", Split::At(b';'))[0].1, "a;b|c\" d|5\"|");
    assert_eq!(rows(b" \"a b\"  \"\"\t3 ", Split::Spaces)[0].1, "a b||3");
    let error = TextCells::read(lines(&b"a\n\"b\nc"[..]).unwrap(), Split::Spaces).unwrap_err();
    assert_eq!(error.line, Some(2));
}

#[test]
fn an_endless_line_is_refused() {
    let error = lines(repeat(b'1')).unwrap().advance().unwrap_err();
    assert!(error.problem.contains(&limits::LINE_BYTES.to_string()));
}

#[test]
fn vcf_calls_of_every_kind_add_up() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let numbers = [1, 2, 0, 2, 1, 1, 2];
    let (mut text, mut want) = (format!("{HEADER}{}\n", "\ts".repeat(7)), Vec::new());
    for position in 0..500 {
        let (format, tail) = [("GT", ""), ("GT:DP", ":12")][position % 2];
        text += &format!("1\t{position}\t.\tA\tC\t.\t.\t.\t{format}");
        let mut counts = [[0; 3]; 3];
        for number in numbers {
            let is_plain = position % 3 == 0;
            let ploidy = if is_plain { 2 } else { [1, 2, 2, 2, 4][rng.gen_range(0..5)] };
            let genes: Vec<usize> =
                (0..ploidy).map(|_| rng.gen_range(0..3 - usize::from(is_plain))).collect();
            genes.iter().for_each(|&gene| counts[gene][number as usize] += 1);
            let genes: Vec<&str> = genes.iter().map(|&gene| ["0", "1", "."][gene]).collect();
            text += &format!("\t{}{tail}", genes.join(["/", "|"][rng.gen_range(0..2)]));
        }
        text.push('\n');
        want.extend([counts[0][1], counts[0][2], counts[1][1], counts[1][2]]);
    }
    let groups = Groups::new(&numbers).unwrap();
    let table = read_vcf(text.as_bytes(), &groups, 1).unwrap().table;
    assert_eq!(table.counts, want);
    assert_eq!(table.heterozygotes, None);
}

#[test]
fn the_quick_look_at_depth_agrees_with_each_calls_reads() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(3);
    let groups = Groups::new(&[1; 40]).unwrap();
    for format in ["GT:DP", "GT:AD:DP:GQ", "GT:AD", "GT:GQ:PL:AD:DP", "DP:GT", "GT:DP:AD"] {
        let (mut text, mut depths) = (format!("{HEADER}{}\n", "\ts".repeat(40)), Vec::new());
        text += &format!("1\t1\t.\tA\tC\t.\t.\t.\t{format}");
        for _ in 0..40 {
            let reads = [(); 2].map(|_| [0usize, 0, 1, 4, 9, 10, 150][rng.gen_range(0..7)]);
            let value = |key| match key {
                "GT" => ["0/1", "1|0"][reads[0] % 2].to_string(),
                "DP" => (reads[0] + reads[1]).to_string(),
                "AD" => format!("{},{}", reads[0], reads[1]),
                _ => "0,100,1000".to_string(),
            };
            text += &format!("\t{}", format.split(':').map(value).collect::<Vec<_>>().join(":"));
            depths.push(reads[0] + reads[1]);
        }
        for least in [0, 1, 2, 10, 11, 151] {
            let deep = depths.iter().filter(|&&depth| depth >= least).count();
            let read = read_vcf(text.as_bytes(), &groups, least as u64).unwrap();
            assert_eq!(read.table.counts, [deep as i32; 2], "{format} from {least}");
            assert_eq!(read.notes.shallow, 40 - deep as u64);
        }
    }
}

#[test]
fn a_large_population_is_counted_whole() {
    for call in ["\t1/1", "\t1/1:8"] {
        let text = format!(
            "{HEADER}{}\n1\t1\t.\tA\tC\t.\t.\t.\tGT:DP{}",
            "\ts".repeat(3000),
            call.repeat(3000)
        );
        let groups = Groups::new(&[1; 3000]).unwrap();
        let table = read_vcf(text.as_bytes(), &groups, 1).unwrap().table;
        assert_eq!((table.counts, table.ploidy), (vec![0, 6000], vec![2; 3000]));
    }
}

#[test]
fn bed_follows_plinks_bit_order_and_checks_its_length() {
    let groups = Groups::new(&[1, 1, 2, 2, 2]).unwrap();
    let bytes = [0x6c, 0x1b, 1, 0b11_01_10_00, 0b10];
    let table = bed::read(&bytes[..], 1, &groups, &never).unwrap();
    assert_eq!((table.counts, table.heterozygotes), (vec![3, 1, 1, 3], Some(vec![1, 1])));
    assert!(bed::read(&bytes[..4], 1, &groups, &never).is_err());
    assert!(bed::read(&bytes[..], 0, &groups, &never).is_err());
}

#[test]
fn blocks_are_written_as_they_were_read() {
    let table = bayescan::read(lines(BLOCKS.as_bytes()).unwrap(), false).unwrap().table;
    assert_eq!(table.counts, [4, 0, 5, 0, 3, 7]);
    let text = bayescan::block_text((&table.counts, &table.alleles), (1, false), &[1, 2], [""; 2]);
    assert_eq!(text, b"1 0 2 0 0\n2 7 1 7\n");
}

#[test]
fn blocks_cut_anywhere_are_refused() {
    for end in 0..BLOCKS.len() - 1 {
        let cut = lines(&BLOCKS.as_bytes()[..end]).and_then(|lines| bayescan::read(lines, false));
        assert!(cut.is_err(), "{end}");
    }
}

#[test]
fn damaged_text_gives_an_error_or_a_consistent_table() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    let calls = format!("{HEADER}\ta\tb\n1\t5\tx\tA\tC,G\t.\t.\t.\tGT:DP\t0/1:3\t2|.\n");
    let groups = Groups::new(&[1, 2]).unwrap();
    let alphabet = b"\t\n\r 0129./|:,[]=-#\"\0\xff";
    for round in 0..20_000 {
        let mut bytes = [BLOCKS, &calls][round % 2].as_bytes().to_vec();
        for _ in 0..rng.gen_range(1..4) {
            let at = rng.gen_range(0..bytes.len());
            let new = rng.gen_bool(0.7).then(|| alphabet[rng.gen_range(0..alphabet.len())]);
            bytes.splice(at..at + rng.gen_range(0..2), new);
        }
        let table = lines(&bytes[..]).and_then(|lines| match round % 2 {
            0 => Ok(bayescan::read(lines, round % 4 == 0)?.table),
            _ => Ok(read_vcf(&bytes, &groups, 1)?.table),
        });
        if let Ok(table) = table {
            let columns: i32 = table.alleles.iter().sum();
            let (length, height) = match &table.packed {
                Some(bytes) => (bytes.len(), table.populations.div_ceil(2)),
                None => (table.counts.len(), table.populations),
            };
            assert_eq!(length, columns as usize * height);
            assert!(table.counts.iter().all(|&count| count >= 0));
        }
    }
}
