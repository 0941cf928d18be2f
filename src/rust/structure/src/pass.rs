//! One pass over all loci, which scores them under models that were learned on a sample.

use numeric::monitor::Monitor;
use popdata::counts::Counts;
use rayon::prelude::*;

use crate::cline::{self, Design, Score, Scorer};
use crate::constants::Constants;
use crate::error::Result;
use crate::neutral::Neutral;
use crate::outlier;
use crate::sample::Sample;

/// Loci are scored in stretches of this many, and linkage is looked for within each.
pub const STRETCH: usize = 4096;

pub struct Model {
    pub neutral: Neutral,
    /// With no design, the test is for outliers.
    pub design: Option<Design>,
    /// What was learned of selected loci: each variable's smoothing, or the outliers' pattern.
    pub response: Vec<f64>,
}

/// The alleles that could be tested.
#[derive(Default)]
pub struct Scored {
    /// The places of each one's locus, and of the allele in that.
    pub loci: Vec<usize>,
    pub alleles: Vec<usize>,
    pub shares: Vec<f64>,
    /// For each model.
    pub links: Vec<Vec<f64>>,
    /// For each variable of each model in turn.
    pub scores: Vec<Vec<Score>>,
}

/// What is found in each stretch. The `models` must come from one survey, and all or none must have a design.
pub fn pass(
    counts: &Counts,
    models: &[Model],
    constants: &Constants,
    monitor: &Monitor,
) -> Result<Vec<Scored>> {
    let scorers: Vec<Scorer> = models
        .par_iter()
        .filter_map(|own| {
            Some(Scorer::new(&own.neutral, own.design.as_ref()?, &own.response, constants))
        })
        .collect();
    let stretch = |first: usize| {
        let counts = counts.select(first..counts.loci().min(first + STRETCH));
        let sample = Sample::of(&counts, &models[0].neutral.fst, constants, monitor)?;
        let (loci, alleles) =
            sample.alleles.iter().map(|own| (first + own.place, own.allele)).unzip();
        let mut scored =
            Scored { loci, alleles, shares: sample.shares().collect(), ..Scored::default() };
        if scorers.is_empty() {
            for Model { neutral, response, .. } in models {
                let (evidence, links) = outlier::score(&sample, neutral, response)?;
                let score = |evidence| Score { evidence, slope: f64::NAN, slope_se: f64::NAN };
                scored.scores.push(evidence.into_iter().map(score).collect());
                scored.links.push(links);
            }
        } else {
            (scored.scores, scored.links) = cline::score(&sample, &scorers)?;
        }
        monitor.advance(counts.loci() as u64)?;
        Ok(scored)
    };
    monitor.expect(counts.loci() as u64);
    let firsts: Vec<usize> = (0..counts.loci()).step_by(STRETCH).collect();
    // Stretches of many individuals are large, and their blocks keep the threads busy.
    let together = if models[0].neutral.basis.is_narrow() { 4 } else { firsts.len() };
    let mut stretches = Vec::new();
    for firsts in firsts.chunks(together) {
        let scored = firsts.par_iter().copied().with_max_len(1).map(stretch);
        stretches.extend(scored.collect::<Result<Vec<Scored>>>()?);
    }
    Ok(stretches)
}
