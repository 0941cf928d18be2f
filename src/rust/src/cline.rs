//! The directional test's passes over the loci, as R/scan-cline-null.R calls them.

use extendr_api::prelude::*;
use numeric::monitor::Monitor;
use structure::cline::{focal_allele, scores, variogram, Contrast, Score};

use crate::job::{start, Loans};
use crate::scan::chosen_counts;
use crate::values::{matrix, numbers};

#[extendr]
fn rs_variogram(scan: List, drift: Vec<f64>, weights: Vec<f64>, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let counts = chosen_counts(loans, &scan)?;
        Ok(move |monitor: &Monitor| Ok(variogram(&counts, &drift, &weights, monitor)?))
    };
    start(threads, prepare, |sums: Vec<f64>| {
        let (squares, weights) = sums.split_at(sums.len() / 2);
        list!(squares = squares, weights = weights).into()
    })
}

#[extendr]
fn rs_cline_scores(scan: List, contrast: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let counts = chosen_counts(loans, &scan)?;
        let part = |name: &str| numbers(&contrast, name);
        let contrast = Contrast {
            drift: part("drift")?,
            omega: part("omega")?,
            env: part("env")?,
            covariate: part("covariate")?,
            residual: part("residual")?,
        };
        Ok(move |monitor: &Monitor| Ok(scores(&counts, &contrast, monitor)?))
    };
    start(threads, prepare, |scores: Vec<Score>| {
        matrix(
            &scores,
            &[
                ("frequency", |s| s.frequency),
                ("statistic", |s| s.statistic),
                ("lowest", |s| s.range[0]),
                ("highest", |s| s.range[1]),
                ("kurtosis", |s| s.kurtosis),
                ("dispersion", |s| s.dispersion),
                ("populations", |s| s.populations),
                ("slope", |s| s.slope),
            ],
        )
    })
}

// Each locus's tested allele, from 1.
#[extendr]
fn rs_focal_alleles(scan: List) -> Robj {
    let prepare = |loans: &mut Loans| {
        let counts = chosen_counts(loans, &scan)?;
        Ok(move |_: &Monitor| {
            Ok(counts.iter().map(|locus| focal_allele(&locus) as i32 + 1).collect::<Vec<_>>())
        })
    };
    start(1, prepare, Robj::from)
}

extendr_module! {
    mod cline;
    fn rs_variogram;
    fn rs_cline_scores;
    fn rs_focal_alleles;
}
