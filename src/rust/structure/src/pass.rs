//! One pass over all loci, which scores them under models that were learned on a sample.

use numeric::monitor::Monitor;
use popdata::counts::Counts;
use rayon::prelude::*;

use crate::cline::{Design, Score, Scorer};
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

/// The `models` must come from one survey.
pub fn pass(
    counts: &Counts,
    models: &[Model],
    constants: &Constants,
    monitor: &Monitor,
) -> Result<Scored> {
    let scorers: Vec<Option<Scorer>> = models
        .par_iter()
        .map(|own| Some(Scorer::new(&own.neutral, own.design.as_ref()?, &own.response, constants)))
        .collect();
    let stretch = |first: usize| {
        let counts = counts.select(first..counts.loci().min(first + STRETCH));
        let sample = Sample::of(&counts, &models[0].neutral.fst, constants, monitor)?;
        let (loci, alleles) =
            sample.alleles.iter().map(|own| (first + own.place, own.allele)).unzip();
        let mut scored =
            Scored { loci, alleles, shares: sample.shares().collect(), ..Scored::default() };
        for (Model { neutral, response, .. }, scorer) in models.iter().zip(&scorers) {
            let (scores, links) = match scorer {
                Some(scorer) => scorer.score(&sample)?,
                None => {
                    let (evidence, links) = outlier::score(&sample, neutral, response)?;
                    let score = |evidence| Score { evidence, slope: f64::NAN, slope_se: f64::NAN };
                    (vec![evidence.into_iter().map(score).collect()], links)
                }
            };
            scored.scores.extend(scores);
            scored.links.push(links);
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
    let join = |mut all: Scored, next: Scored| {
        all.loci.extend(next.loci);
        all.alleles.extend(next.alleles);
        all.shares.extend(next.shares);
        all.links.iter_mut().zip(next.links).for_each(|(all, next)| all.extend(next));
        all.scores.iter_mut().zip(next.scores).for_each(|(all, next)| all.extend(next));
        all
    };
    Ok(stretches.into_iter().reduce(join).unwrap_or_default())
}
