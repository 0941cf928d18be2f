//! What both engines take from R and give back: a scan (`new_scan()` in R/scan.R) and posteriors.

use extendr_api::prelude::*;
use fmodel::counts::{Counts, Totals};
use fmodel::model::{LocusPosterior, Prior, Problem};
use fmodel::simd::Level;
use xxhash_rust::xxh3::Xxh3;

use crate::job::{guarded, start, Failure, Loans};

pub type Fallible<T> = std::result::Result<T, Failure>;

/// A member of a named list; `NULL` if it has none of that name.
pub fn field(list: &List, name: &str) -> Robj {
    list.iter().find(|(key, _)| *key == name).map_or_else(|| ().into(), |(_, value)| value)
}

pub fn numbers(list: &List, name: &str) -> Fallible<Vec<f64>> {
    Ok(field(list, name).as_real_vector().ok_or(format!("`{name}` must be numeric"))?)
}

pub fn exactly<const N: usize>(list: &List, name: &str) -> Fallible<[f64; N]> {
    Ok(numbers(list, name)?.try_into().or(Err(format!("`{name}` must have {N} values")))?)
}

fn all_counts(loans: &mut Loans, list: &List) -> Fallible<Counts<'static>> {
    let matrix = field(list, "counts");
    let (values, alleles) = (loans.integers(&matrix)?, loans.integers(&field(list, "n_alleles"))?);
    Ok(Counts::new(values, matrix.nrows(), alleles)?)
}

/// The counts of a scan's `loci`.
pub fn chosen_counts(loans: &mut Loans, scan: &List) -> Fallible<Counts<'static>> {
    let counts = all_counts(loans, scan)?;
    let loci = loans.integers(&field(scan, "loci"))?;
    if loci.is_empty() || loci.iter().any(|&locus| locus < 1 || locus as usize > counts.loci()) {
        return Err("the loci to scan are not among the markers".into());
    }
    Ok(counts.select(loci.iter().map(|&locus| locus as usize - 1)))
}

pub fn problem(loans: &mut Loans, scan: &List) -> Fallible<Problem<'static>> {
    let counts = chosen_counts(loans, scan)?;
    let [pi, p, alpha_mean, g_max, latent_bound] = exactly(scan, "prior")?;
    let prior = Prior { latent_bound, ..Prior::new(pi, p, alpha_mean, g_max) };
    Ok(Problem::new(counts, numbers(scan, "env")?, prior)?)
}

/// A matrix with a row for each of `rows`.
pub fn matrix<T, const N: usize>(rows: &[T], row: impl Fn(&T) -> [f64; N]) -> Robj {
    RMatrix::new_matrix(rows.len(), N, |i, j| row(&rows[i])[j]).into()
}

/// The columns are `posterior_columns` in R/fit.R.
pub fn posterior_matrix(loci: &[LocusPosterior]) -> Robj {
    matrix(loci, |locus| {
        let [neutral, environment, specific] = locus.ln_probability;
        [neutral, environment, specific, locus.g, locus.alpha, locus.fst]
    })
}

// See `marker_totals()` in R/markers.R.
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

// The XXH3 digest of a raw or integer vector, the same on every platform.
#[extendr]
fn rs_digest(vector: Robj) -> Robj {
    guarded(|| {
        let mut hasher = Xxh3::new();
        hasher.update(vector.as_raw_slice().unwrap_or_default());
        for part in vector.as_integer_slice().unwrap_or_default().chunks(4096) {
            hasher.update(&part.iter().flat_map(|n| n.to_le_bytes()).collect::<Vec<u8>>());
        }
        Ok(format!("{:032x}", hasher.digest128()).into())
    })
}

// The instruction set that the kernels use here.
#[extendr]
fn rs_simd() -> &'static str {
    Level::best().name()
}

extendr_module! {
    mod scan;
    fn rs_totals;
    fn rs_digest;
    fn rs_simd;
}
