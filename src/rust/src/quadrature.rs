//! The steps of the quadrature, as R/engine-quadrature.R calls them. A search travels as bytes.

use extendr_api::prelude::*;
use fmodel::error::Error;
use fmodel::model::Problem;
use fmodel::quadrature::{
    accuracy, hidden_table_bytes, integrate, table_bytes, Accuracy, Estimate, Search, WarmStart,
    LARGEST_BLOCK,
};
use fmodel::stored::Stored;
use numeric::monitor::Monitor;

use crate::job::{guarded, start, Loans};
use crate::scan::{posterior_matrix, problem};
use crate::values::{matrix, numbers, Fallible};

fn describe(search: Search) -> Robj {
    let WarmStart { beta, subsample_beta, precision } = search.warm_start();
    list!(
        bytes = Raw::from_bytes(&search.to_bytes()),
        converged = search.is_converged(),
        resolution = search.resolution(),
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
    list!(grid = accuracy.grid, beta = accuracy.beta).into()
}

fn read_warm_start(list: &List) -> Fallible<WarmStart> {
    Ok(WarmStart {
        beta: numbers(list, "beta")?,
        subsample_beta: numbers(list, "subsample_beta")?,
        precision: numbers(list, "precision")?,
    })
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

// `warm_start` is an empty list for a first scan.
#[extendr]
fn rs_search_start(scan: List, resolution: f64, warm_start: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let problem = problem(loans, &scan)?;
        let from = (!warm_start.is_empty()).then(|| read_warm_start(&warm_start)).transpose()?;
        Ok(move |monitor: &Monitor| {
            Ok(Search::warm_up(&problem, (resolution, from.as_ref()), monitor)?)
        })
    };
    start(threads, prepare, describe)
}

#[extendr]
fn rs_search_pass(scan: List, search: &[u8], threads: i32) -> Robj {
    step((scan, search, threads), |chunk, search, monitor| search.pass(chunk, monitor), Robj::from)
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

// The accuracy over a sample of loci, and the populations' estimates. If the grid was too coarse,
// `finer` is the search to go on with.
#[extendr]
fn rs_search_check(scan: List, search: &[u8], threads: i32) -> Robj {
    step(
        (scan, search, threads),
        |sample, mut search, monitor| {
            let accuracy = accuracy(sample, &search, monitor)?;
            let estimates = search.estimates()?;
            Ok((accuracy, estimates, search.refine_for(accuracy.grid).then_some(search)))
        },
        |(accuracy, estimates, finer)| {
            list!(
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
                search = describe(search)
            )
            .into()
        },
    )
}

#[extendr]
fn rs_table_bytes(genes: f64, populations: f64, loci: f64, kind: &str) -> f64 {
    match kind {
        "pools" | "likelihoods" => hidden_table_bytes(genes, populations, loci, kind == "pools"),
        _ => table_bytes(genes, populations, loci),
    }
}

// Chunks of loci that start at multiples of this add up, to the bit, to what the whole gives.
#[extendr]
fn rs_block_loci() -> i32 {
    LARGEST_BLOCK as i32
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
}
