//! The paper's model on null loci, as R/scan-calibrate.R calls it.

use extendr_api::prelude::*;
use fmodel::model::{LocusPosterior, Problem};
use fmodel::quadrature::posteriors_at;
use numeric::monitor::Monitor;
use popdata::counts::Counts;
use structure::sample::{Sample, USUAL_ROUNDS};
use structure::{cline, null_loci};

use crate::job::{start, Loans};
use crate::neutral::{constants, read_design, read_survey};
use crate::scan::problem;
use crate::values::{number, numbers, Fallible};

/// The environment's log odds at loci with two columns of `counts` each.
fn ln_odds(
    problem: &Problem,
    counts: &[i32],
    beta: &[f64],
    monitor: &Monitor,
) -> Fallible<Vec<f64>> {
    let counts = Counts::new(counts, beta.len(), &vec![2; counts.len() / (2 * beta.len())])?;
    monitor.expect(counts.loci() as u64);
    let problem = Problem::new(counts, problem.env.clone(), problem.prior)?;
    Ok(posteriors_at(&problem, beta, monitor)?
        .iter()
        .map(LocusPosterior::environment_ln_odds)
        .collect())
}

// The odds and weights of null loci. `settings` has their `count`, the fit's `beta`, the
// populations' `order`, and as its design the variable whose clines are no part of the null.
#[extendr]
fn rs_null_odds(data: List, survey: List, settings: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (problem, constants) = (problem(loans, &data)?, constants(&data)?);
        let (survey, design) =
            (read_survey(&survey, &data)?, read_design(&settings)?.ok_or("a variable is needed")?);
        let (beta, count) = (numbers(&settings, "beta")?, number(&settings, "count")? as usize);
        let order: Vec<usize> =
            numbers(&settings, "order")?.iter().map(|&j| j as usize - 1).collect();
        Ok(move |monitor: &Monitor| {
            let survey = survey();
            monitor.expect(USUAL_ROUNDS);
            let sample = Sample::new(&problem.counts, &survey, &constants, monitor)?;
            let learned = cline::learn(&sample, &survey, &design)?.0;
            let null = null_loci::draw(&sample, &learned, &problem.env, &order, count)?;
            Ok((ln_odds(&problem, &null.counts, &beta, monitor)?, null.weights))
        })
    };
    start(threads, prepare, |(ln_odds, weights): (Vec<f64>, Vec<f64>)| {
        list!(ln_odds = ln_odds, weight = weights).into()
    })
}

// The odds of real loci, scored as null loci are: as the commonest allele against the rest.
#[extendr]
fn rs_pooled_odds(data: List, beta: Vec<f64>, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let problem = problem(loans, &data)?;
        Ok(move |monitor: &Monitor| {
            ln_odds(&problem, &problem.counts.commonest_against_rest(), &beta, monitor)
        })
    };
    start(threads, prepare, Robj::from)
}

extendr_module! {
    mod calibrate;
    fn rs_null_odds;
    fn rs_pooled_odds;
}
