//! Scoring every locus under a learned model, and judging the scores.

use extendr_api::prelude::*;
use numeric::monitor::Monitor;
use structure::cline::Score;
use structure::evidence::{Evidence, Sides};
use structure::mixture::Mixture;
use structure::pass::{pass, Model, Scored, STRETCH};
use structure::verdict::{judge, Tested, Verdict};

use crate::data::chosen_counts;
use crate::job::{start, Loans};
use crate::neutral::{constants, read_design, read_neutral};
use crate::values::{field, matrix, numbers, sublist, Fallible};

fn score_matrix(scores: &[Score]) -> Robj {
    matrix(
        scores,
        &[
            ("z", |score| score.evidence.z),
            ("known", |score| score.evidence.known),
            ("evenness", |score| score.evidence.evenness),
            ("slope", |score| score.slope),
            ("slope_se", |score| score.slope_se),
        ],
    )
}

// The loci that `rs_score()` takes together. Chunks that start at its multiples give the same scores.
#[extendr]
fn rs_stretch() -> i32 {
    STRETCH as i32
}

// Each of `models` is a design with what `rs_learn()` gave for it.
#[extendr]
fn rs_score(data: List, models: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (counts, constants) = (chosen_counts(loans, &data)?, constants(&data)?);
        let read = |model: Robj| {
            let model = model.as_list().ok_or("a model must be a list")?;
            Ok((read_neutral(&model)?, read_design(&model)?, numbers(&model, "response")?))
        };
        let packed = models.values().map(read).collect::<Fallible<Vec<_>>>()?;
        Ok(move |monitor: &Monitor| {
            let mut models = Vec::new();
            for (neutral, design, response) in packed {
                models.push(Model { neutral: neutral(), design, response });
            }
            Ok(pass(&counts, &models, &constants, monitor)?)
        })
    };
    start(threads, prepare, |scored: Scored| {
        let from_one = |places: &[usize]| places.iter().map(|&k| k as i32 + 1).collect::<Vec<_>>();
        list!(
            locus = from_one(&scored.loci),
            allele = from_one(&scored.alleles),
            share = scored.shares,
            links = List::from_values(scored.links),
            scores = List::from_values(scored.scores.iter().map(|scores| score_matrix(scores)))
        )
        .into()
    })
}

fn read_evidence(scores: Robj) -> Fallible<Vec<Evidence>> {
    let columns = scores.as_list().ok_or("scores must be a list")?;
    let (z, known, evenness) =
        (numbers(&columns, "z")?, numbers(&columns, "known")?, numbers(&columns, "evenness")?);
    Ok((0..z.len()).map(|i| Evidence { z: z[i], known: known[i], evenness: evenness[i] }).collect())
}

fn describe((mixture, verdicts): (Mixture, Vec<Verdict>)) -> List {
    let Mixture { ln_odds, power, shift, steadiness, centre, spread, .. } = mixture;
    list!(
        mixture = list!(
            ln_odds = ln_odds,
            power = power,
            shift = shift,
            steadiness = steadiness,
            centre = centre,
            spread = spread
        ),
        loci = matrix(
            &verdicts,
            &[
                ("best", |verdict| verdict.best as f64 + 1.0),
                ("ln_odds", |verdict| verdict.ln_odds),
                ("ln_factor", |verdict| verdict.ln_factor),
                ("z", |verdict| verdict.z),
                ("p", |verdict| verdict.p),
            ]
        )
    )
}

// `data` has each allele's `locus`, `share` and `links`, and the `scores` of competing explanations.
#[extendr]
fn rs_judge(data: List, both_sides: bool, threads: i32) -> Robj {
    let prepare = |_: &mut Loans| {
        let loci =
            field(&data, "locus").as_integer_vector().ok_or("`locus` must be whole numbers")?;
        let tested =
            Tested { loci, shares: numbers(&data, "share")?, links: numbers(&data, "links")? };
        let evidence =
            sublist(&data, "scores")?.values().map(read_evidence).collect::<Fallible<Vec<_>>>()?;
        let (sides, constants) =
            (if both_sides { Sides::Both } else { Sides::Upper }, constants(&data)?);
        Ok(move |monitor: &Monitor| Ok(judge(&tested, evidence, sides, &constants, monitor)?))
    };
    start(threads, prepare, |judged: Vec<_>| {
        List::from_values(judged.into_iter().map(describe)).into()
    })
}

extendr_module! {
    mod verdict;
    fn rs_stretch;
    fn rs_score;
    fn rs_judge;
}
