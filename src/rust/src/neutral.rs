//! Learning the neutral model, as R/structure-engine.R calls it. Models travel as plain lists.

use extendr_api::prelude::*;
use numeric::linalg::DMatrix;
use numeric::monitor::Monitor;
use structure::basis::Basis;
use structure::cells::testable_alleles;
use structure::cline::{self, Design};
use structure::constants::Constants;
use structure::moments::frequency_covariance;
use structure::neutral::Neutral;
use structure::sample::{Learned, Sample, Survey};
use structure::{outlier, robust};

use crate::data::chosen_counts;
use crate::job::{start, Loans};
use crate::values::{field, number, numbers, sublist, Fallible};

/// The `constants` that `data` carries.
pub fn constants(data: &List) -> Fallible<Constants> {
    let list = sublist(data, "constants")?;
    let part = |name: &str| number(&list, name);
    Ok(Constants {
        sample: part("sample")?,
        tolerance: part("tolerance")?,
        complete: part("complete")?,
        least_scale: part("least_scale")?,
        most_scale: part("most_scale")?,
        rare: part("rare")?,
        rare_odds: part("rare_odds")?,
        slack: part("slack")?,
        neighbours: part("neighbours")?,
        false_link: part("false_link")?,
        sparsity: part("sparsity")?,
        power: part("power")?,
        power_sd: part("power_sd")?,
        shift: part("shift")?,
        steadiness: part("steadiness")?,
        log_sd: part("log_sd")?,
        vague: part("vague")?,
        vague_shift: part("vague_shift")?,
        smoothing: part("smoothing")?,
    })
}

fn square(list: &List, name: &str) -> Fallible<DMatrix<f64>> {
    let size = field(list, name).nrows();
    Ok(DMatrix::from_vec(size, size, numbers(list, name)?))
}

/// A [`Neutral`] as it comes from R. Finding its axes is slow, so that is left to the job.
pub struct Packed {
    fst: Vec<f64>,
    omega: DMatrix<f64>,
    noise: Vec<f64>,
    scales: Vec<f64>,
    shares: Vec<f64>,
}

impl Packed {
    /// The member `neutral` of `list`.
    pub fn read(list: &List) -> Fallible<Self> {
        let list = sublist(list, "neutral")?;
        let part = |name: &str| numbers(&list, name);
        let (scales, shares) = (part("scales")?, part("shares")?);
        Ok(Self {
            fst: part("fst")?,
            omega: square(&list, "omega")?,
            noise: part("noise")?,
            scales,
            shares,
        })
    }

    pub fn unpack(self) -> Fallible<Neutral> {
        let Self { fst, omega, noise, scales, shares } = self;
        Ok(Neutral { fst, basis: Basis::new(&omega, &noise)?, scales, shares })
    }
}

fn square_matrix(matrix: &DMatrix<f64>) -> Robj {
    RMatrix::new_matrix(matrix.nrows(), matrix.ncols(), |a, b| matrix[(a, b)]).into()
}

fn describe(neutral: Neutral) -> List {
    list!(
        fst = neutral.fst,
        omega = square_matrix(&neutral.basis.omega()),
        noise = neutral.basis.noise,
        scales = neutral.scales,
        shares = neutral.shares
    )
}

/// What makes a [`Survey`] of the list that `rs_survey()` gave.
pub fn read_survey(list: &List) -> Fallible<impl FnOnce() -> Fallible<Survey>> {
    let (packed, links) = (Packed::read(list)?, numbers(list, "links")?);
    let given = field(list, "given").as_bool().ok_or("`given` must be TRUE or FALSE")?;
    Ok(move || Ok(Survey { neutral: packed.unpack()?, given, links }))
}

/// The `variables` and `covariates` of `list`; `None` if it has no variables.
pub fn read_design(list: &List) -> Fallible<Option<Design>> {
    let columns = |name: &str| -> Fallible<Vec<Vec<f64>>> {
        let vector =
            |vector: Robj| Ok(vector.as_real_vector().ok_or("a variable must be numeric")?);
        sublist(list, name)?.values().map(vector).collect()
    };
    let design = Design { variables: columns("variables")?, covariates: columns("covariates")? };
    Ok((!design.variables.is_empty()).then_some(design))
}

// How many loci can be tested, counted up to `most`.
#[extendr]
fn rs_testable(data: List, most: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let counts = chosen_counts(loans, &data)?;
        Ok(move |_: &Monitor| {
            let testable = counts
                .iter()
                .filter(|locus| !testable_alleles(locus, counts.populations()).is_empty());
            Ok(testable.take(most as usize).count() as i32)
        })
    };
    start(1, prepare, Robj::from)
}

// `data` may have a covariance `omega`, which is then taken as it is.
#[extendr]
fn rs_survey(data: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (counts, constants) = (chosen_counts(loans, &data)?, constants(&data)?);
        let omega =
            (!field(&data, "omega").is_null()).then(|| square(&data, "omega")).transpose()?;
        Ok(move |monitor: &Monitor| {
            Ok(Sample::survey(&counts, omega.as_ref(), &constants, monitor)?)
        })
    };
    start(threads, prepare, |Survey { neutral, given, links }| {
        list!(neutral = describe(neutral), given = given, links = links).into()
    })
}

// The model without the loci that follow the variables of `design` or, if it has none, without any
// that stand out.
#[extendr]
fn rs_learn(data: List, survey: List, design: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (counts, constants) = (chosen_counts(loans, &data)?, constants(&data)?);
        let (survey, design) = (read_survey(&survey)?, read_design(&design)?);
        Ok(move |monitor: &Monitor| {
            let survey = survey()?;
            let sample = Sample::new(&counts, &survey, &constants, monitor)?;
            let (learned, response) = match design {
                Some(design) => cline::learn(&sample, &survey, &design)?,
                None => {
                    let learned = robust::learn(&sample, &survey)?;
                    let pattern =
                        outlier::shared_pattern(&sample, &learned.neutral, &survey.links)?;
                    (learned, pattern)
                }
            };
            Ok((frequency_covariance(&sample, &learned)?, learned, response))
        })
    };
    start(threads, prepare, |(covariance, learned, response): (_, Learned, Vec<f64>)| {
        list!(
            neutral = describe(learned.neutral),
            covariance = square_matrix(&covariance),
            response = response,
            counted = learned.weights.iter().sum::<f64>() / learned.weights.len() as f64,
            rounds = learned.rounds as i32,
            converged = learned.converged
        )
        .into()
    })
}

extendr_module! {
    mod neutral;
    fn rs_testable;
    fn rs_survey;
    fn rs_learn;
}
