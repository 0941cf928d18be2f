//! Learning the neutral model, as R/structure-engine.R calls it. Models travel as bytes.

use extendr_api::deserializer::from_robj;
use extendr_api::prelude::*;
use extendr_api::serializer::to_robj;
use numeric::linalg::{falling_eigen, DMatrix};
use numeric::monitor::Monitor;
use numeric::stored::Stored;
use structure::constants::Constants;
use structure::covariance::low_rank::power_method;
use structure::fit::initial::InitialFit;
use structure::fit::learn::{Learned, USUAL_ROUNDS};
use structure::regime::{Regime, Settings};
use structure::scans::cline::ClineScan;
use structure::scans::outlier::OutlierScan;
use structure::scans::pass::{AnyScan, Model};
use structure::scores::alleles::testable_alleles;

use crate::data::chosen_counts;
use crate::job::{guarded, start, Loans};
use crate::values::{each_list, field, indices, number, numbers, stored, sublist, Fallible};

/// The `settings` that `data` carries.
pub fn settings(data: &List) -> Fallible<Settings> {
    let list = sublist(data, "settings")?;
    let constants = from_robj(&field(&list, "constants")).map_err(|error| error.to_string())?;
    let flag = |name: &str| field(&list, name).as_bool() == Some(true);
    let samples = number(&list, "samples")? as usize;
    Ok(Settings {
        regime: Regime::new(samples, flag("individuals"), flag("draw"), &constants),
        constants,
    })
}

fn read_matrix(list: &List, name: &str) -> Fallible<DMatrix<f64>> {
    let given = field(list, name);
    Ok(DMatrix::from_vec(given.nrows(), given.ncols(), numbers(list, name)?))
}

fn r_matrix(matrix: &DMatrix<f64>) -> Robj {
    RMatrix::new_matrix(matrix.nrows(), matrix.ncols(), |a, b| matrix[(a, b)]).into()
}

/// The scan that a design describes.
pub fn read_scan(design: &List) -> Fallible<AnyScan> {
    let columns = |name: &str| -> Fallible<Vec<Vec<f64>>> {
        let vector =
            |vector: Robj| Ok(vector.as_real_vector().ok_or("a variable must be numeric")?);
        sublist(design, name)?.values().map(vector).collect()
    };
    match field(design, "scan").as_str() {
        Some("cline") => Ok(AnyScan::Cline(ClineScan::new(
            columns("variables")?,
            indices(design, "owners")?,
            columns("covariates")?,
        ))),
        Some("outlier") => Ok(AnyScan::Outlier(OutlierScan::default())),
        _ => Err("a design must name its scan".into()),
    }
}

#[extendr]
fn rs_constants() -> Robj {
    guarded(|| Ok(to_robj(&Constants::default()).map_err(|error| error.to_string())?))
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
fn rs_initial_fit(data: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (counts, settings) = (chosen_counts(loans, &data)?, settings(&data)?);
        let omega =
            (!field(&data, "omega").is_null()).then(|| read_matrix(&data, "omega")).transpose()?;
        Ok(move |monitor: &Monitor| Ok(InitialFit::new(&counts, omega, &settings, monitor)?))
    };
    start(threads, prepare, |fit: InitialFit| {
        list!(bytes = Raw::from_bytes(&fit.to_bytes())).into()
    })
}

/// `frequencies` is their covariance.
fn describe((scan, learned, frequencies): (AnyScan, Learned, DMatrix<f64>)) -> List {
    let Learned { neutral, weights, rounds, converged } = learned;
    let (smoothings, omega) = match &scan {
        AnyScan::Cline(scan) => (scan.smoothings.clone().into(), ().into()),
        AnyScan::Outlier(_) => (Robj::from(()), r_matrix(&neutral.covariance().omega())),
    };
    list!(
        covariance = r_matrix(&frequencies),
        omega = omega,
        noise = &neutral.axes().noise,
        smoothings = smoothings,
        counted = weights.iter().sum::<f64>() / weights.len() as f64,
        rounds = rounds as i32,
        converged = converged,
        bytes = Raw::from_bytes(&Model { neutral, scan }.to_bytes())
    )
}

// For each of `designs`, the model without the loci that its scan finds.
#[extendr]
fn rs_learn(data: List, initial: List, designs: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (counts, settings) = (chosen_counts(loans, &data)?, settings(&data)?);
        let (initial, scans): (InitialFit, _) =
            (stored(&initial, "bytes")?, each_list(&designs, read_scan)?);
        Ok(move |monitor: &Monitor| {
            monitor.expect(USUAL_ROUNDS * scans.len() as u64);
            let set = initial.set(&counts, &settings, monitor)?;
            let learn = |mut scan: AnyScan| {
                let learned = scan.get_mut().learn(&set, &initial)?;
                let Learned { neutral, weights, .. } = &learned;
                let frequencies =
                    neutral.covariance().of_frequencies(&set, &neutral.fst, weights)?;
                Ok((scan, learned, frequencies))
            };
            scans.into_iter().map(learn).collect()
        })
    };
    start(threads, prepare, |models: Vec<_>| {
        List::from_values(models.into_iter().map(describe)).into()
    })
}

// What `rs_learn()` gave for one design, as plain lists.
#[extendr]
fn rs_model_parts(model: List) -> Robj {
    guarded(|| Ok(to_robj(&stored::<Model>(&model, "bytes")?).map_err(|error| error.to_string())?))
}

// The leading eigenvalues and vectors of a centred `covariance`, from the columns of `start`.
#[extendr]
fn rs_leading_eigen(matrices: List, rounds: i32) -> Robj {
    let prepare = |_: &mut Loans| {
        let (covariance, start) =
            (read_matrix(&matrices, "covariance")?, read_matrix(&matrices, "start")?);
        Ok(move |_: &Monitor| {
            let times = |rows: &DMatrix<f64>| Ok(&covariance * rows.transpose());
            let (rows, within) =
                power_method(start, &vec![1.0; covariance.nrows()], rounds as usize, times)?;
            let (values, vectors) = falling_eigen(within).ok_or("the covariance has no axes")?;
            Ok((values, rows.tr_mul(&vectors)))
        })
    };
    start(1, prepare, |(values, vectors)| {
        list!(values = values, vectors = r_matrix(&vectors)).into()
    })
}

extendr_module! {
    mod neutral;
    fn rs_constants;
    fn rs_testable;
    fn rs_initial_fit;
    fn rs_learn;
    fn rs_model_parts;
    fn rs_leading_eigen;
}
