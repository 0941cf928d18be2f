//! Learning the neutral model, as R/structure-engine.R calls it. Models travel as plain lists.

use extendr_api::prelude::*;
use numeric::linalg::DMatrix;
use numeric::monitor::Monitor;
use structure::basis::{Basis, Rest};
use structure::cells::testable_alleles;
use structure::cline::{self, Design};
use structure::constants::Constants;
use structure::moments::frequency_covariance;
use structure::neutral::Neutral;
use structure::sample::{Learned, Sample, Survey, USUAL_ROUNDS};
use structure::{outlier, robust};

use crate::data::chosen_counts;
use crate::job::{start, Loans};
use crate::values::{field, number, numbers, optional_list, sublist, Fallible};

/// The `constants` that `data` carries.
pub fn constants(data: &List) -> Fallible<Constants> {
    let list = sublist(data, "constants")?;
    let part = |name: &str| number(&list, name);
    let flag =
        |name: &str| field(&list, name).as_bool().ok_or(format!("`{name}` must be TRUE or FALSE"));
    Ok(Constants {
        sample: part("sample")?,
        axes: part("axes")?,
        individuals: flag("individuals")?,
        linear: flag("linear")?,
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

fn read_matrix(list: &List, name: &str) -> Fallible<DMatrix<f64>> {
    let given = field(list, name);
    Ok(DMatrix::from_vec(given.nrows(), given.ncols(), numbers(list, name)?))
}

/// The covariance `omega` of `data`, if the user gave one.
fn given(data: &List) -> Fallible<Option<DMatrix<f64>>> {
    (!field(data, "omega").is_null()).then(|| read_matrix(data, "omega")).transpose()
}

/// What makes a [`Neutral`] of the member `neutral` of `list`. That is slow, so it is left to the job.
pub fn read_neutral(list: &List) -> Fallible<impl FnOnce() -> Neutral> {
    let list = sublist(list, "neutral")?;
    let part = |name: &str| numbers(&list, name);
    let (fst, scales, shares) = (part("fst")?, part("scales")?, part("shares")?);
    let (to_axes, drift, noise) = (read_matrix(&list, "to_axes")?, part("drift")?, part("noise")?);
    let rest = match optional_list(&list, "rest")? {
        Some(rest) => Some(Rest {
            drift: number(&rest, "drift")?,
            total: number(&rest, "total")?,
            chance: number(&rest, "chance")?,
        }),
        None => None,
    };
    Ok(move || Neutral { fst, basis: Basis::of(to_axes, drift, noise, rest), scales, shares })
}

fn r_matrix(matrix: &DMatrix<f64>) -> Robj {
    RMatrix::new_matrix(matrix.nrows(), matrix.ncols(), |a, b| matrix[(a, b)]).into()
}

fn describe(Neutral { fst, basis, scales, shares }: Neutral) -> List {
    let rest =
        |Rest { drift, total, chance }| list!(drift = drift, total = total, chance = chance).into();
    list!(
        fst = fst,
        to_axes = r_matrix(&basis.to_axes),
        drift = basis.drift,
        noise = basis.noise,
        rest = basis.rest.map_or_else(|| Robj::from(()), rest),
        scales = scales,
        shares = shares
    )
}

/// What makes a [`Survey`] of the list that `rs_survey()` gave for `data`.
pub fn read_survey(list: &List, data: &List) -> Fallible<impl FnOnce() -> Survey> {
    let (neutral, links, given) = (read_neutral(list)?, numbers(list, "links")?, given(data)?);
    Ok(move || Survey { neutral: neutral(), given, links })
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

/// What `read` makes of each member of a list of lists.
pub fn each_list<T>(lists: &List, read: impl Fn(&List) -> Fallible<T>) -> Fallible<Vec<T>> {
    lists.values().map(|own| read(&own.as_list().ok_or("a list of lists is needed")?)).collect()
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
        let omega = given(&data)?;
        Ok(move |monitor: &Monitor| Ok(Sample::survey(&counts, omega, &constants, monitor)?))
    };
    start(threads, prepare, |Survey { neutral, links, .. }| {
        list!(neutral = describe(neutral), links = links).into()
    })
}

/// What was learned for one design.
struct Model {
    learned: Learned,
    response: Vec<f64>,
    covariance: DMatrix<f64>,
    omega: Option<DMatrix<f64>>,
}

fn learn(sample: &Sample, survey: &Survey, design: &Option<Design>) -> Fallible<Model> {
    let (learned, response) = match design {
        Some(design) => cline::learn(sample, survey, design)?,
        None => {
            let learned = robust::learn(sample, survey)?;
            let pattern = outlier::shared_pattern(sample, &learned.neutral, &survey.links)?;
            (learned, pattern)
        }
    };
    let omega = design.is_none().then(|| learned.neutral.basis.omega());
    Ok(Model { covariance: frequency_covariance(sample, &learned)?, omega, learned, response })
}

fn describe_model(Model { learned, response, covariance, omega }: Model) -> List {
    list!(
        neutral = describe(learned.neutral),
        covariance = r_matrix(&covariance),
        omega = omega.as_ref().map_or_else(|| ().into(), r_matrix),
        response = response,
        counted = learned.weights.iter().sum::<f64>() / learned.weights.len() as f64,
        rounds = learned.rounds as i32,
        converged = learned.converged
    )
}

// For each of `designs`, the model without the loci that follow its variables or, if it has none,
// without any that stand out.
#[extendr]
fn rs_learn(data: List, survey: List, designs: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (counts, constants) = (chosen_counts(loans, &data)?, constants(&data)?);
        let survey = read_survey(&survey, &data)?;
        let designs = each_list(&designs, read_design)?;
        Ok(move |monitor: &Monitor| {
            let survey = survey();
            monitor.expect(USUAL_ROUNDS * designs.len() as u64);
            let sample = Sample::new(&counts, &survey, &constants, monitor)?;
            designs.iter().map(|design| learn(&sample, &survey, design)).collect()
        })
    };
    start(threads, prepare, |models: Vec<Model>| {
        List::from_values(models.into_iter().map(describe_model)).into()
    })
}

extendr_module! {
    mod neutral;
    fn rs_testable;
    fn rs_survey;
    fn rs_learn;
}
