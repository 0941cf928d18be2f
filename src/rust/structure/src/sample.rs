//! The alleles on which the neutral model is learned, and the rounds in which that is done.

use std::sync::OnceLock;

use numeric::linalg::{dot, DMatrix, DVector};
use numeric::monitor::Monitor;
use popdata::counts::Counts;
use rayon::prelude::*;

use crate::basis::{scale_rows, Basis, Rotated};
use crate::cells::{alleles, moment_fst, Allele, Cells, Scoring};
use crate::constants::Constants;
use crate::error::{Error, Result};
use crate::lanes::{Map, Table};
use crate::linkage::{link_weights, Copies};
use crate::narrow;
use crate::neutral::{Neutral, Seen};
use crate::settling::Settling;
use crate::spectrum::{rising, Spectrum};

/// Alleles are taken in blocks of this many, and blocks summed in order, so threads change nothing.
pub const BLOCK: usize = 512;
/// Learning stops here, and says so, if it has not settled.
pub const MOST_ROUNDS: u32 = 60;
/// About how many it takes, for the progress bar.
pub const USUAL_ROUNDS: u64 = 8;
const ROUGH_ALLELES: usize = 2048;

pub struct Sample<'a> {
    pub alleles: Vec<Allele<'a>>,
    pub blocks: Vec<Cells>,
    pub spectrum: Spectrum,
    /// The alleles of each stretch in which linkage is looked for, by frequency.
    orders: OnceLock<Vec<Vec<usize>>>,
    pub constants: Constants,
    pub monitor: &'a Monitor,
}

/// The neutral model before any locus is set aside.
#[derive(Clone, Debug)]
pub struct Survey {
    pub neutral: Neutral,
    /// The user's covariance, which then stays as it is.
    pub given: Option<DMatrix<f64>>,
    /// What each allele of the sample counts for, given its copies.
    pub links: Vec<f64>,
}

/// Where learning ended.
pub struct Learned {
    pub neutral: Neutral,
    /// How far each allele of the sample counts as neutral.
    pub weights: Vec<f64>,
    pub rounds: u32,
    pub converged: bool,
}

/// Loci that are evenly spread, and have about as many alleles as `constants` allows.
fn spread<'a>(counts: &Counts<'a>, constants: &Constants) -> Counts<'a> {
    let tested: usize =
        counts.iter().map(|locus| if locus.alleles > 2 { locus.alleles } else { 1 }).sum();
    counts.spread((constants.sample * counts.loci() as f64 / tested as f64).ceil() as usize)
}

impl<'a> Sample<'a> {
    /// All alleles of `counts` that can be tested.
    pub fn of(
        counts: &Counts<'a>,
        fst: &[f64],
        constants: &Constants,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let (alleles, scoring) =
            (alleles(counts), Scoring { source: &counts.source, fst, linear: constants.linear });
        let cells =
            |alleles: &[Allele]| Ok(monitor.check().map(|_| Cells::new(alleles, &scoring))?);
        let blocks: Vec<Cells> = alleles.par_chunks(BLOCK).map(cells).collect::<Result<_>>()?;
        let evenness = blocks
            .iter()
            .flat_map(|cells| (0..cells.alleles()).map(|i| cells.evenness(i)))
            .collect();
        Ok(Self {
            alleles,
            blocks,
            spectrum: Spectrum::new(evenness, constants),
            orders: OnceLock::new(),
            constants: *constants,
            monitor,
        })
    }

    /// The sample that a survey of the same `counts` was made from.
    pub fn new(
        counts: &Counts<'a>,
        survey: &Survey,
        constants: &Constants,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        Self::of(&spread(counts, constants), &survey.neutral.fst, constants, monitor)
    }

    /// Learns from all alleles alike, or takes the covariance that is `given` as it is.
    pub fn survey(
        counts: &Counts<'a>,
        given: Option<DMatrix<f64>>,
        constants: &Constants,
        monitor: &'a Monitor,
    ) -> Result<Survey> {
        let (counts, is_narrow) =
            (spread(counts, constants), constants.axes < (counts.populations() - 1) as f64);
        let alleles = alleles(&counts);
        if alleles.is_empty() {
            return Err(Error::Numerical("too few loci have data in three populations"));
        }
        // An individual's Fst only weights it a little, so a rough one serves.
        let step = if is_narrow { alleles.len().div_ceil(ROUGH_ALLELES) } else { 1 };
        let fst =
            moment_fst(&alleles.into_iter().step_by(step).collect::<Vec<_>>(), &counts.source);
        let sample = Self::of(&counts, &fst, constants, monitor)?;
        let noise = sample.complete_noise(step);
        let shares: Vec<f64> = sample.shares().collect();
        let basis = match (&given, is_narrow) {
            (_, true) => narrow::leading_axes(&sample, &noise, &shares, constants.axes as usize)?,
            (Some(omega), false) => Basis::new(omega, &noise)?,
            (None, false) => {
                Basis::new(&DMatrix::from_diagonal(&DVector::from_row_slice(&fst)), &noise)?
            }
        };
        let (mut neutral, mut weights) = (Neutral::new(fst, basis, constants), shares);
        if is_narrow {
            // Among individuals a block of linked loci makes an axis, so they are chosen again without.
            weights = sample.links(&neutral.basis, &sample.see(&neutral)?, Copies::Close);
            neutral.basis =
                narrow::leading_axes(&sample, &noise, &weights, constants.axes as usize)?;
            if let Some(omega) = &given {
                neutral.basis = narrow::given(&neutral.basis, omega)?;
            }
        }
        let mut seen = sample.see(&neutral)?;
        // Completing the samples takes the covariance, and that takes them.
        for _ in 0..if given.is_none() { MOST_ROUNDS } else { 0 } {
            let before = neutral.basis.clone();
            seen = sample.relearn(&mut neutral, seen, &weights)?;
            if change_between(&before, &neutral.basis) < 2.0 * constants.tolerance {
                break;
            }
        }
        neutral.learn_shares(&seen, &weights);
        let links =
            if is_narrow { weights } else { sample.links(&neutral.basis, &seen, Copies::Close) };
        Ok(Survey { neutral, given, links })
    }

    pub fn shares(&self) -> impl Iterator<Item = f64> + '_ {
        self.alleles.iter().map(|allele| allele.share)
    }

    /// From every `step`th allele.
    fn complete_noise(&self, step: usize) -> Vec<f64> {
        let quantile = |j: usize| {
            let mut noise: Vec<f64> = self
                .blocks
                .iter()
                .flat_map(|cells| {
                    (0..cells.alleles()).step_by(step).map(move |i| cells.noise[(j, i)])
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

    pub fn see(&self, neutral: &Neutral) -> Result<Vec<Seen>> {
        let viewer = neutral.viewer();
        self.each_block(|block| viewer.see(&self.blocks[block]))
    }

    /// The [`link_weights`], times the alleles' shares.
    pub fn links(&self, basis: &Basis, seen: &[Seen], copies: Copies) -> Vec<f64> {
        let patterns = |seen: &Seen| basis.patterns(seen.rotated.axes.clone(), &[]);
        self.links_of(&seen.par_iter().map(patterns).collect::<Vec<_>>(), basis.axes(), copies)
    }

    /// The same from each block's [`Basis::patterns`], which have `freedom` dimensions.
    pub fn links_of(&self, patterns: &[Table], freedom: usize, copies: Copies) -> Vec<f64> {
        let links = |(blocks, order): (&[Table], &Vec<usize>)| {
            link_weights(blocks, freedom, order, copies, &self.constants)
        };
        let orders = self
            .orders
            .get_or_init(|| self.spectrum.evenness.chunks(8 * BLOCK).map(rising).collect());
        let stretches = patterns.par_chunks(8).zip(orders);
        let links = stretches.map(links).collect::<Vec<_>>().concat();
        links.iter().zip(self.shares()).map(|(link, share)| link * share).collect()
    }

    /// The basis of the weighted alleles' covariance, counting what is unknown of their scores.
    fn covariance(&self, basis: &Basis, seen: &[Seen], weights: &[f64]) -> Result<Basis> {
        let size = basis.axes();
        let (mut products, mut unknown) =
            (DMatrix::zeros(size, size), DMatrix::zeros(basis.noise.len(), 1));
        let sums = |(seen, weights): (&Seen, &[f64])| {
            let axes = &seen.rotated.axes;
            (axes.cross(axes, weights), seen.rotated.total_unknown(weights))
        };
        // A few blocks at a time bound the memory when populations are many.
        for (seen, weights) in seen.chunks(8).zip(weights.chunks(8 * BLOCK)) {
            self.monitor.check()?;
            for sums in seen.par_iter().zip(weights.par_chunks(BLOCK)).map(sums).collect::<Vec<_>>()
            {
                products += sums.0;
                unknown += sums.1;
            }
        }
        let total: f64 = weights.iter().sum();
        let sum =
            products + &basis.to_axes * scale_rows(&basis.to_axes.transpose(), |j| unknown[j]);
        let alleles = total * total / dot(weights, weights);
        Basis::in_frame(&basis.to_axes, sum / total, &basis.noise, basis.total(), Some(alleles))
    }

    /// Gives `neutral` that basis, and sees the alleles under it. Within a narrow basis they are only
    /// turned, since so small a change of the covariance hardly moves what poor samples borrow.
    fn relearn(
        &self,
        neutral: &mut Neutral,
        seen: Vec<Seen>,
        weights: &[f64],
    ) -> Result<Vec<Seen>> {
        let basis = self.covariance(&neutral.basis, &seen, weights)?;
        let before = std::mem::replace(&mut neutral.basis, basis);
        if !before.is_narrow() {
            drop(seen);
            return self.see(neutral);
        }
        let (turn, viewer) =
            (Map::of(&(&neutral.basis.to_axes * before.from_axes)), neutral.viewer());
        let turned = |Seen { rotated, .. }| {
            viewer.weigh(Rotated { axes: turn.times(&rotated.axes), ..rotated })
        };
        Ok(seen.into_par_iter().map(turned).collect())
    }

    /// The survey's model, with axes that span the `variables`, and the alleles under it.
    fn start(&self, survey: &Survey, variables: &[Vec<f64>]) -> Result<(Neutral, Vec<Seen>)> {
        let mut neutral = survey.neutral.clone();
        let Some(rest) = neutral.basis.rest.filter(|_| !variables.is_empty()) else {
            return self.see(&neutral).map(|seen| (neutral, seen));
        };
        neutral.basis = narrow::spanning(&neutral.basis, rest, variables.iter());
        if let Some(omega) = &survey.given {
            neutral.basis = narrow::given(&neutral.basis, omega)?;
        }
        let mut seen = self.see(&neutral)?;
        if survey.given.is_none() {
            seen = self.relearn(&mut neutral, seen, &survey.links)?;
        }
        Ok((neutral, seen))
    }

    /// Sets aside what `judge` finds, learns the model again, and so on until nothing changes.
    ///
    /// `judge` gives how far each allele counts as neutral, and whether it has settled itself. It may
    /// test the directions of the `variables`.
    pub fn learn(
        &self,
        survey: &Survey,
        variables: &[Vec<f64>],
        mut judge: impl FnMut(&Neutral, &[Seen]) -> Result<(Vec<f64>, bool)>,
    ) -> Result<Learned> {
        let (mut neutral, mut seen) = self.start(survey, variables)?;
        // Among individuals a block of linked loci would make an axis, so it counts as one. `judge` sees
        // to that itself if there are no variables.
        let by_links = neutral.basis.is_narrow() && !variables.is_empty();
        let base: Vec<f64> = if by_links { survey.links.clone() } else { self.shares().collect() };
        let mut weights = Settling::new(vec![1.0; self.alleles.len()]);
        for rounds in 1..=MOST_ROUNDS {
            let (judged, settled) = judge(&neutral, &seen)?;
            let change = weights.move_to(&judged);
            let aside: f64 = judged.iter().map(|weight| 1.0 - weight).sum();
            // One allele in a thousand cannot move the covariance.
            let least = 10f64.max(1e-3 * judged.len() as f64);
            if settled && change < self.constants.tolerance * aside.max(least) {
                self.monitor.advance(USUAL_ROUNDS.saturating_sub(u64::from(rounds) - 1))?;
                return Ok(Learned { neutral, weights: weights.values, rounds, converged: true });
            }
            let counted: Vec<f64> = weights.values.iter().zip(&base).map(|(a, b)| a * b).collect();
            if survey.given.is_none() {
                seen = self.relearn(&mut neutral, seen, &counted)?;
            }
            neutral.learn_shares(&seen, &counted);
            self.monitor.advance(u64::from(u64::from(rounds) <= USUAL_ROUNDS))?;
        }
        Ok(Learned { neutral, weights: weights.values, rounds: MOST_ROUNDS, converged: false })
    }
}

/// The root mean square change in the variances and covariances of the `old` whitened axes.
fn change_between(old: &Basis, new: &Basis) -> f64 {
    let turned = old.whiten(&(&old.to_axes * &new.from_axes));
    let weighted = scale_rows(&turned.transpose(), |k| 1.0 + new.drift[k]);
    (turned * weighted - DMatrix::identity(old.axes(), old.axes())).norm()
        / (old.axes() as f64).sqrt()
}
