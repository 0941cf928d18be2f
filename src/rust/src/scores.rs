//! Scoring every locus under a learned model, and judging the scores.

use std::collections::BTreeMap;

use extendr_api::prelude::*;
use extendr_api::serializer::to_robj;
use extendr_api::ToVectorValue;
use numeric::monitor::Monitor;
use structure::blocks::{linked_blocks, Notable};
use structure::mixture::evidence::Evidence;
use structure::mixture::model::Mixture;
use structure::mixture::posterior::{judge, LocusPosterior, Tested};
use structure::regime::Settings;
use structure::scans::pass::{pass, Model, Scored};
use structure::scans::scan::Score;
use structure::scores::set::{AlleleSet, BLOCK, STRETCH};
use structure::scores::spectrum::Spectrum;

use crate::data::chosen_counts;
use crate::job::{start, Loans};
use crate::neutral::{read_scan, settings};
use crate::values::{each_list, field, indices, numbers, stored, sublist};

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
    let Some(first) = all.first() else { return ().into() };
    let of = |k: usize, value: fn(&Score) -> f64| joined(&all, |own| &own.scores[k], value);
    let scores = |k: usize| {
        list!(
            z = of(k, |score| score.evidence.z),
            information = of(k, |score| score.evidence.information),
            slope = of(k, |score| score.slope),
            slope_se = of(k, |score| score.slope_se)
        )
    };
    let ld_weights = |k: usize| joined(&all, |own| &own.linkage[k].0, |weight| *weight);
    let twins = |k: usize| joined(&all, |own| &own.linkage[k].1, |&twin| twin as i32);
    list!(
        locus = joined(&all, |own| &own.loci, |&k| k as i32 + 1),
        allele = joined(&all, |own| &own.alleles, |&k| k as i32 + 1),
        share = joined(&all, |own| &own.shares, |share| *share),
        heterozygosity = of(0, |score| score.evidence.heterozygosity),
        ld_weights = List::from_values((0..first.linkage.len()).map(ld_weights)),
        twins = List::from_values((0..first.linkage.len()).map(twins)),
        scores = List::from_values((0..first.scores.len()).map(scores))
    )
    .into()
}

// The loci that `rs_score()` takes together. Chunks that start at its multiples give the same scores.
#[extendr]
fn rs_stretch() -> i32 {
    STRETCH as i32
}

// Each of `models` is from `rs_learn()`. Gives `NULL` if no locus can be tested.
#[extendr]
fn rs_score(data: List, models: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (counts, settings) = (chosen_counts(loans, &data)?, settings(&data)?);
        let models: Vec<Model> = each_list(&models, |model| stored(model, "bytes"))?;
        Ok(move |monitor: &Monitor| Ok(pass(&counts, &models, &settings, monitor)?))
    };
    start(threads, prepare, describe_scores)
}

// For each locus of `data`, the one that its linked block grew from. `notable` has each one's `place` in
// the genome, and the `allele`, `test` and `size` by which it stands out.
#[extendr]
fn rs_blocks(data: List, model: List, notable: List, threads: i32) -> Robj {
    let prepare = |loans: &mut Loans| {
        let (counts, settings) = (chosen_counts(loans, &data)?, settings(&data)?);
        let Model { neutral, scan } = stored(&model, "bytes")?;
        let (wanted, tests) = (indices(&notable, "allele")?, indices(&notable, "test")?);
        let (places, sizes) = (numbers(&notable, "place")?, numbers(&notable, "size")?);
        Ok(move |monitor: &Monitor| {
            let set = AlleleSet::new(&counts, &neutral.fst, &settings, monitor)?;
            let (completed, mut rows) = (neutral.covariance().complete(&set)?, BTreeMap::new());
            for (row, own) in set.alleles.iter().enumerate() {
                if own.allele == wanted[own.place] || !rows.contains_key(&own.place) {
                    rows.insert(own.place, row);
                }
            }
            let notable = |(&k, row): (&usize, &usize)| {
                Notable::new(
                    (places[k], tests[k], sizes[k]),
                    neutral.axes(),
                    &completed[row / BLOCK],
                    row % BLOCK,
                )
            };
            let (alleles, loci): (Vec<_>, Vec<_>) =
                (rows.iter().map(notable).collect(), rows.keys().collect());
            let found =
                linked_blocks(&alleles, &scan.get().responses(&neutral), &settings.constants);
            let mut seeds: Vec<i32> = (1..=places.len() as i32).collect();
            loci.iter()
                .zip(found)
                .for_each(|(&&locus, seed)| seeds[locus] = *loci[seed] as i32 + 1);
            Ok(seeds)
        })
    };
    start(threads, prepare, Robj::from)
}

fn describe((mixture, posteriors): (Mixture, Vec<LocusPosterior>)) -> List {
    list!(
        mixture = to_robj(&mixture).unwrap_or_default(),
        best = posteriors.iter().map(|posterior| posterior.best as i32 + 1).collect::<Vec<_>>(),
        ln_odds = column(&posteriors, |posterior| posterior.ln_odds),
        ln_factor = column(&posteriors, |posterior| posterior.ln_factor),
        z = column(&posteriors, |posterior| posterior.z),
        p = column(&posteriors, |posterior| posterior.p)
    )
}

// `data` has each allele's `locus`, `share` and `heterozygosity`. Each of `designs` also has the alleles' `ld_weights`, and
// the `scores` of competing explanations. The result has a member for each explanation of each design.
#[extendr]
fn rs_judge(data: List, designs: List, threads: i32) -> Robj {
    let prepare = |_: &mut Loans| {
        let loci =
            field(&data, "locus").as_integer_vector().ok_or("`locus` must be whole numbers")?;
        let (shares, heterozygosity) =
            (numbers(&data, "share")?, numbers(&data, "heterozygosity")?);
        let read_scores =
            |scores: &List| Ok((numbers(scores, "z")?, numbers(scores, "information")?));
        let designs = each_list(&designs, |design| {
            let scores = each_list(&sublist(design, "scores")?, read_scores)?;
            Ok((read_scan(design)?.get().sides(), numbers(design, "ld_weights")?, scores))
        })?;
        let Settings { constants, regime } = settings(&data)?;
        Ok(move |monitor: &Monitor| {
            let spectrum = Spectrum::new(heterozygosity, regime.scores, &constants);
            let tested = Tested { loci, shares, spectrum };
            let evidence = |(z, information): (Vec<f64>, Vec<f64>)| {
                let alleles = z.into_iter().zip(information).zip(&tested.spectrum.heterozygosity);
                alleles
                    .map(|((z, information), &heterozygosity)| Evidence {
                        z,
                        information,
                        heterozygosity,
                    })
                    .collect()
            };
            let mut judged = Vec::new();
            monitor.expect(designs.len() as u64);
            for (sides, ld_weights, scores) in designs {
                let evidence = scores.into_iter().map(evidence).collect();
                judged.extend(judge(&tested, &ld_weights, evidence, sides, &constants, monitor)?);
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
    mod scores;
    fn rs_stretch;
    fn rs_score;
    fn rs_blocks;
    fn rs_judge;
}
