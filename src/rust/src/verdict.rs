//! Scoring every locus under a learned model, and judging the scores.

use extendr_api::prelude::*;
use extendr_api::ToVectorValue;
use numeric::monitor::Monitor;
use structure::cline::Score;
use structure::evidence::{Evidence, Sides};
use structure::mixture::Mixture;
use structure::pass::{pass, Model, Scored, STRETCH};
use structure::spectrum::Spectrum;
use structure::verdict::{judge, Tested, Verdict};

use crate::data::chosen_counts;
use crate::job::{start, Loans};
use crate::neutral::{constants, each_list, read_design, read_neutral};
use crate::values::{field, numbers, sublist};

/// The `value` of each of `rows`, as a numeric vector.
fn column<T>(rows: &[T], value: impl Fn(&T) -> f64) -> Robj {
    rows.iter().map(value).collect_robj()
}

/// The `value` of each row of the `part` of all `stretches`.
fn joined<T, V: ToVectorValue>(
    stretches: &[Scored],
    part: impl Fn(&Scored) -> &[T],
    value: impl Fn(&T) -> V,
) -> Robj {
    let mut values = Vec::with_capacity(stretches.iter().map(|own| part(own).len()).sum());
    stretches.iter().for_each(|own| values.extend(part(own).iter().map(&value)));
    values.into_iter().collect_robj()
}

fn describe_scores(all: Vec<Scored>) -> Robj {
    let of = |k: usize, value: fn(&Score) -> f64| joined(&all, |own| &own.scores[k], value);
    let scores = |k: usize| {
        list!(
            z = of(k, |score| score.evidence.z),
            known = of(k, |score| score.evidence.known),
            slope = of(k, |score| score.slope),
            slope_se = of(k, |score| score.slope_se)
        )
    };
    let links = |k: usize| joined(&all, |own| &own.links[k], |link| *link);
    list!(
        locus = joined(&all, |own| &own.loci, |&k| k as i32 + 1),
        allele = joined(&all, |own| &own.alleles, |&k| k as i32 + 1),
        share = joined(&all, |own| &own.shares, |share| *share),
        evenness = of(0, |score| score.evidence.evenness),
        links = List::from_values((0..all[0].links.len()).map(links)),
        scores = List::from_values((0..all[0].scores.len()).map(scores))
    )
    .into()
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
        let read = |model: &List| {
            Ok((read_neutral(model)?, read_design(model)?, numbers(model, "response")?))
        };
        let packed = each_list(&models, read)?;
        Ok(move |monitor: &Monitor| {
            let mut models = Vec::new();
            for (neutral, design, response) in packed {
                models.push(Model { neutral: neutral(), design, response });
            }
            Ok(pass(&counts, &models, &constants, monitor)?)
        })
    };
    start(threads, prepare, describe_scores)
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
        best = verdicts.iter().map(|verdict| verdict.best as i32 + 1).collect::<Vec<_>>(),
        ln_odds = column(&verdicts, |verdict| verdict.ln_odds),
        ln_factor = column(&verdicts, |verdict| verdict.ln_factor),
        z = column(&verdicts, |verdict| verdict.z),
        p = column(&verdicts, |verdict| verdict.p)
    )
}

// `data` has each allele's `locus`, `share` and `evenness`. Each of `designs` has the alleles' `links`, and
// the `scores` of competing explanations. The result has a member for each explanation of each design.
#[extendr]
fn rs_judge(data: List, designs: List, both_sides: bool, threads: i32) -> Robj {
    let prepare = |_: &mut Loans| {
        let loci =
            field(&data, "locus").as_integer_vector().ok_or("`locus` must be whole numbers")?;
        let (shares, evenness) = (numbers(&data, "share")?, numbers(&data, "evenness")?);
        let read_scores = |scores: &List| Ok((numbers(scores, "z")?, numbers(scores, "known")?));
        let designs = each_list(&designs, |design| {
            Ok((numbers(design, "links")?, each_list(&sublist(design, "scores")?, read_scores)?))
        })?;
        let (sides, constants) =
            (if both_sides { Sides::Both } else { Sides::Upper }, constants(&data)?);
        Ok(move |monitor: &Monitor| {
            let tested = Tested { loci, shares, spectrum: Spectrum::new(evenness, &constants) };
            let evidence = |(z, known): (Vec<f64>, Vec<f64>)| {
                let alleles = z.into_iter().zip(known).zip(&tested.spectrum.evenness);
                alleles.map(|((z, known), &evenness)| Evidence { z, known, evenness }).collect()
            };
            let mut judged = Vec::new();
            monitor.expect(designs.len() as u64);
            for (links, scores) in designs {
                let evidence = scores.into_iter().map(evidence).collect();
                judged.extend(judge(&tested, &links, evidence, sides, &constants, monitor)?);
                monitor.advance(1)?;
            }
            Ok(judged)
        })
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
