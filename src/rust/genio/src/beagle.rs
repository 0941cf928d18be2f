//! Beagle's genotype likelihoods, as ANGSD writes them: a marker and its two alleles, and then each
//! individual's likelihoods of two, one and no copies of the first.

use crate::error::{quote, Error, Result, CHECK_FORMAT};
use crate::likelihoods::Individuals;
use crate::lines::Lines;
use crate::rows::{Rows, FIXED};
use crate::table::Groups;
use crate::variants::{Filters, Site, Variants};
use crate::words::{number, whole_number, Words};

fn rows(lines: Lines) -> Result<Rows> {
    let rows = Rows::new(lines, |values| values[1].to_ascii_lowercase().starts_with(b"allele"))?;
    if rows.columns() % 3 != 0 {
        let problem = format!("It has {} columns of likelihoods", rows.columns());
        return Err(Error::new(format!("{problem}, not three an individual."), CHECK_FORMAT));
    }
    Ok(rows)
}

/// The names of the columns of likelihoods, which are empty if the file has no header.
pub fn columns(lines: Lines) -> Result<(Words, Vec<i32>)> {
    rows(lines)?.names()
}

pub fn read(lines: Lines, groups: &Groups) -> Result<Variants> {
    let rows = rows(lines)?;
    let mut individuals = Individuals::new(groups, rows.columns() / 3, Filters::default())?;
    rows.each(&mut individuals, |individuals, values| {
        individuals.start();
        for (sample, three) in values[FIXED..].chunks_exact(3).enumerate() {
            let own = likelihoods(three).ok_or_else(|| malformed(sample, three))?;
            // Thirds stand for no data, however they were rounded.
            if !own.iter().all(|value| (0.33..=0.34).contains(value)) {
                individuals.add(sample, &own)?;
            }
        }
        let (chromosome, position) = place(values[0]).unwrap_or((b"", 0));
        let alleles = &[base(values[1]), base(values[2])];
        individuals.end(&Site { chromosome, position, id: values[0], alleles }, [0, 1])
    })?;
    individuals.finish()
}

/// The likelihoods of no, one and two copies of the first allele.
fn likelihoods(three: &[&[u8]]) -> Option<[f64; 3]> {
    let value = |k: usize| number(three[k]).filter(|value| (0.0..=1.001).contains(value));
    Some([value(2)?, value(1)?, value(0)?]).filter(|own| own != &[0.0; 3])
}

fn malformed(sample: usize, three: &[&[u8]]) -> Error {
    Error::new(
        format!("Sample {} has the likelihoods {}.", sample + 1, quote(&three.join(&b' '))),
        "Write three numbers from 0 to 1, not all 0, and not logarithms. Equal ones mean no data.",
    )
}

/// The chromosome and the position in a name such as `chr2_1200` or `chr2:1200`.
fn place(marker: &[u8]) -> Option<(&[u8], u64)> {
    let at = marker.iter().rposition(|byte| matches!(byte, b'_' | b':'))?;
    Some((&marker[..at], whole_number(&marker[at + 1..])?))
}

/// ANGSD numbers the bases.
fn base(allele: &[u8]) -> &[u8] {
    match *allele {
        [digit @ b'0'..=b'3'] => &b"ACGT"[usize::from(digit - b'0')..][..1],
        _ => allele,
    }
}
