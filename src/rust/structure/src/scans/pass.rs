//! One pass over all loci, which scores them under models that were learned on some.

use numeric::monitor::Monitor;
use numeric::stored::Stored;
use popdata::counts::Counts;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::fit::neutral::Neutral;
use crate::regime::Settings;
use crate::scans::cline::ClineScan;
use crate::scans::outlier::OutlierScan;
use crate::scans::scan::{Scan, Score, Scorer};
use crate::scores::set::{AlleleSet, STRETCH};

/// The stretches that are scored at once have at most this many samples in all, or are this many.
const SAMPLES_AT_ONCE: usize = 4096;
const FEWEST_AT_ONCE: usize = 4;

/// A [`Scan`] that can be stored.
#[derive(Serialize, Deserialize)]
pub enum AnyScan {
    Cline(ClineScan),
    Outlier(OutlierScan),
}

impl AnyScan {
    pub fn get(&self) -> &dyn Scan {
        match self {
            Self::Cline(scan) => scan,
            Self::Outlier(scan) => scan,
        }
    }

    pub fn get_mut(&mut self) -> &mut dyn Scan {
        match self {
            Self::Cline(scan) => scan,
            Self::Outlier(scan) => scan,
        }
    }
}

/// A scan that has learned.
#[derive(Serialize, Deserialize)]
pub struct Model {
    pub neutral: Neutral,
    pub scan: AnyScan,
}

impl Stored for Model {}

/// The alleles that could be tested.
#[derive(Default)]
pub struct Scored {
    /// The places of each one's locus, and of the allele in that.
    pub loci: Vec<usize>,
    pub alleles: Vec<usize>,
    pub shares: Vec<f64>,
    /// For each model, what [`AlleleSet::linkage`] gives.
    pub linkage: Vec<(Vec<f64>, Vec<usize>)>,
    /// For each explanation of each model in turn.
    pub scores: Vec<Vec<Score>>,
}

/// Scores the alleles of a `set`, whose loci are numbered from `first`.
fn score(
    set: &AlleleSet,
    first: usize,
    scorers: &[(&Neutral, Box<dyn Scorer + '_>)],
) -> Result<Scored> {
    let (loci, alleles) = set.alleles.iter().map(|own| (first + own.place, own.allele)).unzip();
    let mut scored = Scored { loci, alleles, shares: set.shares(), ..Scored::default() };
    // Models take a block in turn while it is in the cache: as many as have an axis a population in all.
    let axes = scorers[0].0.axes();
    for scorers in scorers.chunks(axes.noise.len() / axes.count()) {
        let mut blocks = set.each_block(|k| {
            let score = |(neutral, scorer): &(&Neutral, Box<dyn Scorer + '_>)| {
                scorer.score(
                    &set.blocks[k],
                    neutral.covariance().precision().complete(&set.blocks[k]),
                )
            };
            scorers.iter().map(score).collect::<Vec<_>>().into_iter()
        })?;
        for (_, scorer) in scorers {
            let (own, patterns): (Vec<_>, Vec<_>) =
                blocks.iter_mut().filter_map(Iterator::next).unzip();
            let joined =
                |k: usize| own.iter().map(|block| &block[k][..]).collect::<Vec<_>>().concat();
            let (freedom, threshold) = scorer.linkage();
            scored.scores.extend((0..own[0].len()).map(joined));
            scored.linkage.push(set.linkage(&patterns, freedom, threshold));
        }
    }
    Ok(scored)
}

/// What is found in each stretch that has a locus to test. The `models` must come from one initial fit.
pub fn pass(
    counts: &Counts,
    models: &[Model],
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Vec<Scored>> {
    let scorers: Vec<_> = models
        .par_iter()
        .map(|Model { neutral, scan }| (neutral, scan.get().scorer(neutral, settings.regime)))
        .collect();
    let stretch = |first: usize| {
        let counts = counts.select(first..counts.loci().min(first + STRETCH));
        let set = AlleleSet::new(&counts, &models[0].neutral.fst, settings, monitor)?;
        monitor.advance(counts.loci() as u64)?;
        (!set.alleles.is_empty()).then(|| score(&set, first, &scorers)).transpose()
    };
    monitor.expect(counts.loci() as u64);
    let (firsts, mut stretches): (Vec<usize>, _) =
        ((0..counts.loci()).step_by(STRETCH).collect(), Vec::new());
    // Stretches of many samples are large, and their blocks keep the threads busy.
    for firsts in firsts.chunks((SAMPLES_AT_ONCE / counts.populations()).max(FEWEST_AT_ONCE)) {
        let scored = firsts.par_iter().copied().with_max_len(1).map(stretch);
        stretches.extend(scored.collect::<Result<Vec<_>>>()?.into_iter().flatten());
    }
    Ok(stretches)
}
