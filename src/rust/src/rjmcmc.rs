//! The sampler, as R/engine-rjmcmc.R calls it.

use extendr_api::prelude::*;
use fmodel::model::Model;
use fmodel::rjmcmc::{Chain, Markers, Settings, Summary};
use numeric::stored::Stored;

use crate::job::{start, Loans};
use crate::scan::{fis_prior, posterior_matrix, problem};
use crate::values::{field, matrix, number, Fallible};

enum Reached {
    /// The chain's bytes, and the share of its work that is done.
    Pause(Vec<u8>, f64),
    End(Box<Summary>),
}

fn markers(loans: &mut Loans, scan: &List) -> Fallible<Markers<'static>> {
    let fis = fis_prior(scan)?;
    Ok(match field(scan, "likelihood").as_str() {
        Some("codominant") => Markers::Codominant,
        Some("pools" | "likelihoods") => Markers::Hidden,
        Some("dominant") => Markers::Dominant(fis),
        Some("genotypes") => {
            Markers::Genotypes(fis, loans.integers(&field(scan, "heterozygotes"))?)
        }
        _ => return Err("the sampler has no likelihood for this kind of data".into()),
    })
}

fn read_settings(list: &List) -> Fallible<Settings> {
    let whole = |name: &str| number(list, name).map(|value| value as i64 as u64);
    Ok(Settings {
        seed: whole("seed")?,
        chain: whole("chain")?,
        pilot_runs: whole("pilot_runs")?,
        pilot_length: whole("pilot_length")?,
        burn_in: whole("burn_in")?,
        draws: whole("draws")?,
        thin: whole("thin")?,
        locus_traces: whole("locus_traces")? == 1,
    })
}

fn convert(reached: Reached) -> Robj {
    let summary = match reached {
        Reached::Pause(bytes, fraction) => {
            return list!(state = Raw::from_bytes(&bytes), fraction = fraction).into()
        }
        Reached::End(summary) => *summary,
    };
    let (traces, loci) = (summary.traces, summary.loci.len());
    let (draws, populations) = (traces.ln_likelihood.len(), summary.beta_sd.len());
    let by_draw = |values: &[f64]| {
        let columns = values.len() / draws;
        RMatrix::new_matrix(draws, columns, |i, j| values[i * columns + j])
    };
    let effect = |k: usize| {
        let values = &summary.locus_traces;
        RMatrix::new_matrix(draws, values.len() / draws, |i, j| values[j * draws + i][k])
    };
    let frequencies = &summary.frequencies;
    list!(
        posterior = posterior_matrix(&summary.loci),
        mc_error = matrix(
            &summary.errors,
            &[
                ("neutral", |errors| errors[Model::Neutral as usize]),
                ("env", |errors| errors[Model::Environment as usize]),
                ("locus", |errors| errors[Model::Locus as usize])
            ]
        ),
        ln_likelihood = traces.ln_likelihood.as_slice(),
        beta = by_draw(&traces.beta),
        fis = by_draw(&traces.fis),
        moved =
            matrix(&traces.moved, &[("beta", |moved| moved.beta), ("loci", |moved| moved.loci)]),
        g = effect(0),
        alpha = effect(1),
        frequencies = RMatrix::new_matrix(frequencies.len() / loci, loci, |j, i| {
            frequencies[i * populations + j]
        }),
        beta_sd = summary.beta_sd.as_slice(),
        proposals = matrix(
            &summary.proposals,
            &[
                ("g_mean", |locus| locus.g_mean),
                ("g_sd", |locus| locus.g_sd),
                ("alpha_mean", |locus| locus.alpha_mean),
                ("alpha_sd", |locus| locus.alpha_sd)
            ]
        )
    )
    .into()
}

// Runs a chain for about `seconds`. `state` is the bytes of a paused chain, or the `beta` to start
// a new one from, or `NULL`.
#[extendr]
fn rs_chain(scan: List, settings: List, state: Robj, seconds: f64, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (problem, markers) = (problem(loans, &scan)?, markers(loans, &scan)?);
        let settings = read_settings(&settings)?;
        let mut chain = match state.as_raw_slice() {
            Some(bytes) => Chain::from_bytes(bytes)?,
            None => Chain::new(&problem, state.as_real_slice()),
        };
        Ok(move |monitor: &_| {
            Ok(match chain.advance((&problem, markers), &settings, seconds, monitor)? {
                Some(summary) => Reached::End(Box::new(summary)),
                None => Reached::Pause(chain.to_bytes(), chain.fraction(&settings)),
            })
        })
    };
    start(threads, prepare, convert)
}

extendr_module! {
    mod rjmcmc;
    fn rs_chain;
}
