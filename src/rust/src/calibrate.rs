//! The paper's model on null loci, as R/scan-calibrate.R calls it.

use extendr_api::prelude::*;
use fmodel::model::{LocusPosterior, Prior, Problem};
use fmodel::quadrature::posteriors_at;
use numeric::monitor::Monitor;
use popdata::counts::Counts;
use structure::fit::initial::InitialFit;
use structure::fit::learn::USUAL_ROUNDS;
use structure::null;

use crate::job::{start, Loans};
use crate::neutral::{read_scan, settings};
use crate::scan::problem;
use crate::values::{each_list, number, numbers, stored, Fallible};

/// The environment's log odds at loci with two columns of `counts` each.
fn ln_odds(
    (env, prior): (Vec<f64>, Prior),
    counts: &[i32],
    beta: &[f64],
    monitor: &Monitor,
) -> Fallible<Vec<f64>> {
    let counts = Counts::new(counts, beta.len(), &vec![2; counts.len() / (2 * beta.len())])?;
    let problem = Problem::new(counts, env, prior)?;
    Ok(posteriors_at(&problem, beta, monitor)?
        .iter()
        .map(LocusPosterior::environment_ln_odds)
        .collect())
}

// For each of `tests`, the odds and weights of null loci. A test has the fit's `env` and `beta`, and as
// its design the variable whose clines are no part of the null. `data` has the `count` of null loci
// and the populations' `order`.
#[extendr]
fn rs_null_odds(data: List, initial: List, tests: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (problem, settings) = (problem(loans, &data)?, settings(&data)?);
        let (initial, count): (InitialFit, _) =
            (stored(&initial, "bytes")?, number(&data, "count")? as usize);
        let order: Vec<usize> = numbers(&data, "order")?.iter().map(|&j| j as usize - 1).collect();
        let tests = each_list(&tests, |test| {
            Ok((read_scan(test)?, numbers(test, "env")?, numbers(test, "beta")?))
        })?;
        Ok(move |monitor: &Monitor| {
            monitor.expect((USUAL_ROUNDS + count as u64) * tests.len() as u64);
            let set = initial.set(&problem.counts, &settings, monitor)?;
            let mut nulls = Vec::new();
            for (mut scan, env, beta) in tests {
                let learned = scan.get_mut().learn(&set, &initial)?;
                let null = null::draw(&set, &learned, &env, &order, count)?;
                nulls.push((
                    ln_odds((env, problem.prior), &null.counts, &beta, monitor)?,
                    null.weights,
                ));
            }
            Ok(nulls)
        })
    };
    start(threads, prepare, |nulls: Vec<(Vec<f64>, Vec<f64>)>| {
        let describe = |(ln_odds, weights)| list!(ln_odds = ln_odds, weight = weights);
        List::from_values(nulls.into_iter().map(describe)).into()
    })
}

// The odds of real loci, scored as null loci are: as the commonest allele against the rest.
#[extendr]
fn rs_pooled_odds(data: List, beta: Vec<f64>, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let problem = problem(loans, &data)?;
        Ok(move |monitor: &Monitor| {
            monitor.expect(problem.counts.loci() as u64);
            let counts = problem.counts.commonest_against_rest();
            ln_odds((problem.env, problem.prior), &counts, &beta, monitor)
        })
    };
    start(threads, prepare, Robj::from)
}

extendr_module! {
    mod calibrate;
    fn rs_null_odds;
    fn rs_pooled_odds;
}
