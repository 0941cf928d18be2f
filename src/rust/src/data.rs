//! The markers' counts, reads or likelihoods (R/markers-class.R), as the crates borrow them.

use std::sync::Arc;

use extendr_api::prelude::*;
use popdata::count_likelihood::MOST_GENES;
use popdata::counts::{Counts, Totals, Values};
use popdata::coverage::Coverage;
use popdata::error::Misshapen;
use popdata::likelihoods::Likelihoods;
use popdata::pool::Pool;
use popdata::source::Source;

use crate::job::{start, Loans};
use crate::values::{field, number, optional_list, Fallible};

/// The `counts` and `n_alleles` of a list. Packed counts need its `populations` too.
fn all_counts(loans: &mut Loans, list: &List) -> Fallible<Counts<'static>> {
    let (matrix, alleles) = (field(list, "counts"), loans.integers(&field(list, "n_alleles"))?);
    let packed_rows = field(list, "populations").len();
    Ok(match matrix.is_raw() {
        true => Counts::of(Values::Packed(loans.bytes(&matrix)?), packed_rows, alleles)?,
        false => Counts::new(loans.integers(&matrix)?, matrix.nrows(), alleles)?,
    })
}

fn likelihoods(
    loans: &mut Loans,
    list: &List,
    populations: usize,
) -> Fallible<Likelihoods<'static>> {
    let (bytes, sizes) =
        (loans.bytes(&field(list, "bytes"))?, loans.integers(&field(list, "sizes"))?);
    Ok(Likelihoods::new(bytes, sizes, populations)?)
}

fn source(loans: &mut Loans, data: &List, populations: usize) -> Fallible<Source<'static>> {
    if let Some(list) = optional_list(data, "likelihoods")? {
        return Ok(Source::Likelihoods(Arc::new(likelihoods(loans, &list, populations)?)));
    }
    let Some(pools) = optional_list(data, "pools")? else { return Ok(Source::Genes) };
    let (genes, error_rate) =
        (loans.integers(&field(&pools, "genes"))?, number(&pools, "error_rate")?);
    if genes.iter().any(|&n| n < 1 || n as usize > MOST_GENES) || !(0.0..0.5).contains(&error_rate)
    {
        return Err(Misshapen.into());
    }
    Ok(Source::Reads(genes.iter().map(|&n| Pool::new(n as usize, error_rate)).collect()))
}

/// Places that count from 1, as places among `size` that count from 0.
fn places(loans: &mut Loans, vector: &Robj, size: usize) -> Fallible<Vec<usize>> {
    let given = loans.integers(vector)?;
    if given.is_empty() || given.iter().any(|&place| place < 1 || place as usize > size) {
        return Err("the loci or populations that were asked for are not among the markers".into());
    }
    Ok(given.iter().map(|&place| place as usize - 1).collect())
}

/// The `loci` of what `locus_data()` gave.
pub fn chosen_counts(loans: &mut Loans, data: &List) -> Fallible<Counts<'static>> {
    let counts = all_counts(loans, data)?;
    let source = source(loans, data, counts.populations())?;
    let loci = places(loans, &field(data, "loci"), counts.loci())?;
    Ok(counts.with_source(source)?.select(loci))
}

// See `marker_totals()` in R/markers-class.R.
#[extendr]
fn rs_totals(markers: List) -> Robj {
    let prepare = |loans: &mut Loans| {
        let counts = all_counts(loans, &markers)?;
        Ok(move |_: &_| Ok(Totals::new(&counts)))
    };
    start(1, prepare, |Totals { genes, commonest, observed, total, largest }| {
        list!(
            genes = genes,
            commonest = commonest,
            observed = observed,
            total = total,
            largest = largest
        )
        .into()
    })
}

// See `missing_shares()` in R/markers-class.R.
#[extendr]
fn rs_coverage(markers: List) -> Robj {
    let prepare = |loans: &mut Loans| {
        let counts = all_counts(loans, &markers)?;
        let source = source(loans, &markers, counts.populations())?;
        let counts = counts.with_source(source)?;
        Ok(move |_: &_| Ok(Coverage::new(&counts)))
    };
    start(1, prepare, |Coverage { loci, populations }| {
        list!(loci = loci, populations = populations).into()
    })
}

// See `keep_likelihoods()` in R/markers-likelihoods.R.
#[extendr]
fn rs_keep_likelihoods(stored: List, populations: i32, loci: Robj, rows: Robj) -> Robj {
    let prepare = |loans: &mut Loans| {
        let all = likelihoods(loans, &stored, populations as usize)?;
        let (loci, rows) =
            (places(loans, &loci, all.loci())?, places(loans, &rows, all.genes.len())?);
        Ok(move |_: &_| Ok(all.select(&loci, &rows)))
    };
    start(1, prepare, |(bytes, sizes): (Vec<u8>, Vec<i32>)| {
        list!(bytes = Raw::from_bytes(&bytes), sizes = sizes).into()
    })
}

extendr_module! {
    mod data;
    fn rs_coverage;
    fn rs_keep_likelihoods;
    fn rs_totals;
}
