//! What both engines take from R and give back: a problem (R/engine-problem.R) and posteriors.

use extendr_api::prelude::*;
use fmodel::model::{LocusPosterior, Model, Prior, Problem};
use numeric::simd::Level;
use popdata::counts::{Counts, Totals};
use xxhash_rust::xxh3::Xxh3;

use crate::job::{guarded, start, Loans};
use crate::values::{field, matrix, number, numbers, sublist, Fallible};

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
    let given = sublist(scan, "prior")?;
    let part = |name: &str| number(&given, name);
    let prior = Prior {
        latent_bound: part("latent_bound")?,
        ..Prior::new(part("pi")?, part("p")?, part("alpha_mean")?, part("g_max")?)
    };
    Ok(Problem::new(counts, numbers(scan, "env")?, prior)?)
}

pub fn posterior_matrix(loci: &[LocusPosterior]) -> Robj {
    matrix(
        loci,
        &[
            ("ln_neutral", |locus| locus.ln_probability[Model::Neutral as usize]),
            ("ln_env", |locus| locus.ln_probability[Model::Environment as usize]),
            ("ln_locus", |locus| locus.ln_probability[Model::Locus as usize]),
            ("g", |locus| locus.g),
            ("alpha", |locus| locus.alpha),
            ("fst", |locus| locus.fst),
        ],
    )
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
