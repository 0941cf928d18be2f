//! The alleles that are worked on together: those that the model is learned from, or a stretch of
//! the genome.

use std::sync::OnceLock;

use numeric::lanes::LaneMatrix;
use numeric::monitor::Monitor;
use popdata::counts::Counts;
use rayon::prelude::*;

use crate::constants::Constants;
use crate::error::Result;
use crate::linkage::{linkage, LdThreshold};
use crate::regime::{Regime, Settings};
use crate::scores::alleles::{alleles, Allele};
use crate::scores::block::{ScoreBlock, Scoring};
use crate::scores::spectrum::{rising, Spectrum};

/// Alleles are taken in blocks of this many, and blocks summed in order, so threads change nothing.
pub const BLOCK: usize = 512;
/// Linkage is looked for within stretches of this many.
pub const STRETCH: usize = 8 * BLOCK;

pub struct AlleleSet<'a> {
    pub alleles: Vec<Allele<'a>>,
    pub blocks: Vec<ScoreBlock>,
    pub spectrum: Spectrum,
    /// The alleles of each stretch, by frequency.
    orders: OnceLock<Vec<Vec<usize>>>,
    pub constants: Constants,
    pub regime: Regime,
    pub monitor: &'a Monitor,
}

/// The loci that the model is learned from: evenly spread, with about as many alleles as `constants`
/// allows.
pub fn learning_loci<'a>(counts: &Counts<'a>, constants: &Constants) -> Counts<'a> {
    let tested: usize =
        counts.iter().map(|locus| if locus.alleles > 2 { locus.alleles } else { 1 }).sum();
    counts.spread((constants.sample * counts.loci() as f64 / tested as f64).ceil() as usize)
}

impl<'a> AlleleSet<'a> {
    /// All alleles of `counts` that can be tested.
    pub fn new(
        counts: &Counts<'a>,
        fst: &[f64],
        &Settings { constants, regime }: &Settings,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let (alleles, scoring) =
            (alleles(counts), Scoring { source: &counts.source, fst, kind: regime.scores });
        let block =
            |alleles: &[Allele]| Ok(monitor.check().map(|_| ScoreBlock::new(alleles, &scoring))?);
        let blocks: Vec<ScoreBlock> =
            alleles.par_chunks(BLOCK).map(block).collect::<Result<_>>()?;
        let heterozygosity = blocks
            .iter()
            .flat_map(|block| (0..block.alleles()).map(|i| block.heterozygosity(i)))
            .collect();
        let spectrum = Spectrum::new(heterozygosity, regime.scores, &constants);
        Ok(Self { alleles, blocks, spectrum, orders: OnceLock::new(), constants, regime, monitor })
    }

    pub fn shares(&self) -> Vec<f64> {
        self.alleles.iter().map(|allele| allele.share).collect()
    }

    /// The sampling variance of each population's complete sample, from every `step`th allele.
    pub fn complete_noise(&self, step: usize) -> Vec<f64> {
        let quantile = |j: usize| {
            let mut noise: Vec<f64> = self
                .blocks
                .iter()
                .flat_map(|block| {
                    (0..block.alleles()).step_by(step).map(move |i| block.noise[(j, i)])
                })
                .collect();
            let rank = (self.constants.complete * noise.len() as f64) as usize;
            // One gene has less than this, so a population with more counts as mostly missing.
            noise.select_nth_unstable_by(rank, f64::total_cmp).1.min(4.0)
        };
        (0..self.blocks[0].noise.rows()).map(quantile).collect()
    }

    /// What `work` gives for each block, by its index.
    pub fn each_block<T: Send>(&self, work: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
        (0..self.blocks.len())
            .into_par_iter()
            .map(|block| Ok(self.monitor.check().map(|_| work(block))?))
            .collect()
    }

    /// The [`linkage`] of each block's `patterns`, which have `freedom` dimensions. The weights are times
    /// the alleles' shares. Rare alleles have no twins, since so many are alike by chance.
    pub fn linkage(
        &self,
        patterns: &[LaneMatrix],
        freedom: usize,
        threshold: LdThreshold,
    ) -> (Vec<f64>, Vec<usize>) {
        let search = |(blocks, order): (&[LaneMatrix], &Vec<usize>)| {
            linkage(blocks, freedom, order, threshold, &self.constants)
        };
        let orders = self
            .orders
            .get_or_init(|| self.spectrum.heterozygosity.chunks(STRETCH).map(rising).collect());
        let stretches: Vec<_> =
            patterns.par_chunks(STRETCH / BLOCK).zip(orders).map(search).collect();
        let found =
            stretches.into_iter().flat_map(|(weights, twins)| weights.into_iter().zip(twins));
        let alleles = found.zip(&self.alleles).zip(&self.spectrum.classes);
        alleles
            .map(|(((weight, twin), own), class)| (weight * own.share, class.map_or(0, |_| twin)))
            .unzip()
    }
}
