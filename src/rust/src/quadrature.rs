//! The steps of the quadrature, as R/engine-quadrature.R calls them. A search travels as bytes.

use std::array::from_fn;

use extendr_api::prelude::*;
use fmodel::error::Error;
use fmodel::model::Problem;
use fmodel::quadrature::{
    accuracy, hidden_table_bytes, integrate, Accuracy, Earlier, Estimate, Search, WarmStart,
    BATCH_LOCI, FEW_LOCI, LARGEST_BLOCK, MOST_INDIVIDUALS,
};
use numeric::monitor::Monitor;
use numeric::stored::Stored;

use crate::job::{guarded, start, Loans};
use crate::scan::{posterior_matrix, problem};
use crate::values::{field, matrix, numbers, sublist, Fallible};

fn describe(search: Search) -> Robj {
    let WarmStart { beta, subsample_beta, precision } = search.warm_start();
    list!(
        bytes = Raw::from_bytes(&search.to_bytes()),
        converged = search.is_converged(),
        resolution = search.resolution(),
        settled = search.settled_probability(),
        warm_start = list!(beta = beta, subsample_beta = subsample_beta, precision = precision)
    )
    .into()
}

fn estimate_matrix(estimates: &[Estimate]) -> Robj {
    matrix(
        estimates,
        &[
            ("beta", |one| one.beta),
            ("fst", |one| one.fst),
            ("lower", |one| one.lower),
            ("upper", |one| one.upper),
        ],
    )
}

fn accuracy_list(accuracy: Accuracy) -> Robj {
    list!(grid = accuracy.grid, beta = accuracy.beta, alleles = accuracy.alleles).into()
}

fn read_warm_start(list: &List) -> Fallible<WarmStart> {
    Ok(WarmStart {
        beta: numbers(list, "beta")?,
        subsample_beta: numbers(list, "subsample_beta")?,
        precision: numbers(list, "precision")?,
    })
}

/// The list is empty, or has another variable's `posterior` matrix of the same loci, `warm_start` and `env`.
fn read_earlier(loans: &mut Loans, list: &List) -> Fallible<Option<Earlier<'static>>> {
    if list.is_empty() {
        return Ok(None);
    }
    let values = loans.doubles(&field(list, "posterior"))?;
    let loci = values.len() / 6;
    let [ln_neutral, _, ln_locus, g, alpha, fst] = from_fn(|k| &values[k * loci..][..loci]);
    let (beta, env) = (numbers(&sublist(list, "warm_start")?, "beta")?, numbers(list, "env")?);
    Ok(Some(Earlier { ln_neutral, ln_locus, g, alpha, fst, beta, env }))
}

/// Starts a job that takes one step of a stored search over the loci of `scan`.
fn step<T: Send + 'static>(
    (scan, search, threads): (List, &[u8], i32),
    work: impl FnOnce(&Problem, Search, &Monitor) -> std::result::Result<T, Error> + Send + 'static,
    convert: fn(T) -> Robj,
) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (problem, search) = (problem(loans, &scan)?, Search::from_bytes(search)?);
        Ok(move |monitor: &Monitor| Ok(work(&problem, search, monitor)?))
    };
    start(threads, prepare, convert)
}

// `warm_start` is an empty list for a first scan, and `earlier` unless the warm start is that scan's.
#[extendr]
fn rs_search_start(
    scan: List,
    resolution: f64,
    warm_start: List,
    earlier: List,
    threads: i32,
) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (problem, earlier) = (problem(loans, &scan)?, read_earlier(loans, &earlier)?);
        let from = (!warm_start.is_empty()).then(|| read_warm_start(&warm_start)).transpose()?;
        Ok(move |monitor: &Monitor| {
            Ok(Search::warm_up(&problem, (resolution, from.as_ref(), earlier.as_ref()), monitor)?)
        })
    };
    start(threads, prepare, describe)
}

#[extendr]
fn rs_search_pass(scan: List, search: &[u8], earlier: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (chunk, search) = (problem(loans, &scan)?, Search::from_bytes(search)?);
        let earlier = read_earlier(loans, &earlier)?;
        Ok(move |monitor: &Monitor| Ok(search.pass((&chunk, earlier.as_ref()), monitor)?))
    };
    start(threads, prepare, |(loci, sums): (Vec<_>, Vec<f64>)| {
        list!(posterior = posterior_matrix(&loci), sums = sums).into()
    })
}

#[extendr]
fn rs_search_tell(search: &[u8], sums: &[f64]) -> Robj {
    guarded(|| {
        let mut search = Search::from_bytes(search)?;
        search.tell(sums)?;
        Ok(describe(search))
    })
}

#[extendr]
fn rs_search_posteriors(scan: List, search: &[u8], threads: i32) -> Robj {
    step(
        (scan, search, threads),
        |chunk, search, monitor| search.posteriors(chunk, monitor),
        |loci| posterior_matrix(&loci),
    )
}

// The posterior and accuracy of a sample of loci, and the populations' estimates. If the grid was too coarse,
// `finer` is the search to go on with.
#[extendr]
fn rs_search_check(scan: List, search: &[u8], threads: i32) -> Robj {
    step(
        (scan, search, threads),
        |sample, mut search, monitor| {
            let (loci, accuracy) = accuracy(sample, &search, monitor)?;
            let estimates = search.estimates()?;
            Ok((loci, accuracy, estimates, search.refine_for(accuracy.grid).then_some(search)))
        },
        |(loci, accuracy, estimates, finer)| {
            list!(
                posterior = posterior_matrix(&loci),
                accuracy = accuracy_list(accuracy),
                estimates = estimate_matrix(&estimates),
                finer = finer.map_or_else(|| ().into(), describe)
            )
            .into()
        },
    )
}

#[extendr]
fn rs_search_integrate(scan: List, search: &[u8], threads: i32) -> Robj {
    step(
        (scan, search, threads),
        |problem, mut search, monitor| Ok((integrate(problem, &mut search, monitor)?, search)),
        |(integrated, search)| {
            list!(
                posterior = posterior_matrix(&integrated.loci),
                accuracy = accuracy_list(integrated.accuracy),
                estimates = estimate_matrix(&integrated.estimates),
                points = integrated.points as i32,
                frequencies = integrated.frequencies,
                search = describe(search)
            )
            .into()
        },
    )
}

#[extendr]
fn rs_table_bytes(genes: f64, populations: f64, loci: f64, is_pooled: bool) -> f64 {
    hidden_table_bytes(genes, populations, loci, is_pooled)
}

// Chunks of loci that start at multiples of this add up, to the bit, to what the whole gives.
#[extendr]
fn rs_block_loci() -> i32 {
    LARGEST_BLOCK as i32
}

// With more loci than this, `beta` is held at its mode.
#[extendr]
fn rs_few_loci() -> i32 {
    FEW_LOCI as i32
}

// For dominant markers: the most `individuals` in a population, and the `loci` that a thread holds.
#[extendr]
fn rs_dominant_limits() -> List {
    list!(individuals = MOST_INDIVIDUALS as i32, loci = BATCH_LOCI as i32)
}

extendr_module! {
    mod quadrature;
    fn rs_search_start;
    fn rs_search_pass;
    fn rs_search_tell;
    fn rs_search_posteriors;
    fn rs_search_check;
    fn rs_search_integrate;
    fn rs_table_bytes;
    fn rs_block_loci;
    fn rs_few_loci;
    fn rs_dominant_limits;
}
