//! What both engines take from R and give back: a problem (R/engine-problem.R) and posteriors.

use extendr_api::prelude::*;
use fmodel::model::{FisPrior, LocusPosterior, Model, Prior, Problem};
use numeric::simd::Level;
use xxhash_rust::xxh3::Xxh3;

use crate::data::chosen_counts;
use crate::job::{guarded, Loans};
use crate::values::{field, matrix, number, numbers, sublist, Fallible};

pub fn problem(loans: &mut Loans, scan: &List) -> Fallible<Problem<'static>> {
    let counts = chosen_counts(loans, scan)?;
    let given = sublist(scan, "prior")?;
    let part = |name: &str| number(&given, name);
    let prior = Prior {
        latent_bound: part("latent_bound")?,
        ..Prior::new(part("pi")?, part("p")?, part("alpha_mean")?, part("g_max")?)
    };
    let is_dominant = field(scan, "likelihood").as_str() == Some("dominant");
    let dominant = is_dominant.then(|| fis_prior(scan)).transpose()?;
    Ok(Problem { dominant, ..Problem::new(counts, numbers(scan, "env")?, prior)? })
}

pub fn fis_prior(scan: &List) -> Fallible<FisPrior> {
    let given = sublist(scan, "fis_prior")?;
    let part = |name: &str| number(&given, name);
    Ok(FisPrior::new(part("low")?, part("high")?, (part("shape1")?, part("shape2")?))?)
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
    fn rs_digest;
    fn rs_simd;
}
