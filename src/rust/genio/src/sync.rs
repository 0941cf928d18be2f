//! PoPoolation2's sync format: a position's chromosome, number and reference base, and then each
//! pool's reads as `A:T:C:G:N:deletions`.

use crate::error::{quote, Error, Result};
use crate::lines::Lines;
use crate::pools::Pools;
use crate::rows::{Rows, FIXED};
use crate::table::Groups;
use crate::variants::{position, Filters, Site, Variants};
use crate::words::{whole_number, Words};

/// Deletions can spoil a site, but are never one of its two alleles.
const ALLELES: [&[u8]; 5] = [b"A", b"T", b"C", b"G", b"*"];

fn rows(lines: Lines) -> Result<Rows> {
    Rows::new(lines, |values| whole_number(values[1]).is_none() && !values[FIXED].contains(&b':'))
}

/// The pools' names, which are empty if the file has no header.
pub fn samples(lines: Lines) -> Result<(Words, Vec<i32>)> {
    rows(lines)?.names()
}

pub fn read(lines: Lines, groups: &Groups, filters: Filters) -> Result<Variants> {
    let rows = rows(lines)?;
    let mut pools = Pools::new(groups, rows.columns(), filters)?;
    rows.each(&mut pools, |pools, values| {
        let (chromosome, position) = (values[0], position(values[1])?);
        // The reference comes first, as in a VCF.
        let mut order = [0, 1, 2, 3, 4];
        let reference = ALLELES.iter().position(|base| base.eq_ignore_ascii_case(values[2]));
        order[..=reference.unwrap_or(0)].rotate_right(1);
        pools.start(ALLELES.len())?;
        for (pool, cell) in values[FIXED..].iter().enumerate() {
            let [a, t, c, g, _, deleted] = reads(cell).ok_or_else(|| malformed(pool, cell))?;
            pools.add(pool, &order.map(|allele| [a, t, c, g, deleted][allele]))?;
        }
        let alleles = &order.map(|allele| ALLELES[allele]);
        pools.end(&Site { chromosome, position, id: b"", alleles }, true)
    })?;
    pools.finish()
}

/// A masked position, `.:.:.:.:.:.` or `-`, has no reads.
fn reads(cell: &[u8]) -> Option<[u64; 6]> {
    let (mut counts, mut at, mut digits) = ([0; 6], 0, 0);
    for &byte in cell {
        match byte {
            b'0'..=b'9' if digits < 18 => {
                (counts[at], digits) = (10 * counts[at] + u64::from(byte - b'0'), digits + 1);
            }
            b':' if digits > 0 && at < 5 => (at, digits) = (at + 1, 0),
            _ => {
                let is_masked = cell[0] == b'.' && cell.iter().all(|byte| b".:".contains(byte));
                return (is_masked || matches!(cell, b"-" | b"NA")).then_some([0; 6]);
            }
        }
    }
    (at == 5 && digits > 0).then_some(counts)
}

fn malformed(pool: usize, cell: &[u8]) -> Error {
    let fault = if cell.contains(&b'-') { "a negative depth" } else { "not six counts of reads" };
    Error::new(
        format!("Pool {} has {}, which is {fault}.", pool + 1, quote(cell)),
        "Write whole numbers from 0, as A:T:C:G:N:deletions, or .:.:.:.:.:. for no data.",
    )
}
