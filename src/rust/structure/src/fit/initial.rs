//! The neutral model before any locus is set aside. All scans of the same markers start from it.

use numeric::linalg::{DMatrix, DVector};
use numeric::monitor::Monitor;
use numeric::stored::Stored;
use popdata::counts::Counts;
use serde::{Deserialize, Serialize};

use crate::constants::MOST_ROUNDS;
use crate::covariance::dense::Dense;
use crate::covariance::form::Covariance;
use crate::covariance::low_rank::LowRank;
use crate::error::{Error, Result};
use crate::fit::neutral::{AnyCovariance, Neutral};
use crate::linkage::LdThreshold;
use crate::regime::{Rank, Settings};
use crate::scores::alleles::{alleles, moment_fst};
use crate::scores::set::{learning_loci, AlleleSet};

/// An individual's Fst only weights it a little, so one from about this many alleles serves.
const ROUGH_ALLELES: usize = 2048;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InitialFit {
    pub neutral: Neutral,
    /// The user's covariance, which then stays as it is.
    pub given: Option<DMatrix<f64>>,
    /// What each allele counts for, given its copies.
    pub ld_weights: Vec<f64>,
}

impl Stored for InitialFit {}

impl InitialFit {
    /// Learns from all alleles alike, or takes the covariance that is `given` as it is.
    pub fn new(
        counts: &Counts,
        given: Option<DMatrix<f64>>,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (counts, rank) = (learning_loci(counts, &settings.constants), settings.regime.rank);
        let alleles = alleles(&counts);
        if alleles.is_empty() {
            return Err(Error::Numerical("too few loci have data in three populations"));
        }
        let step = if rank == Rank::Low { alleles.len().div_ceil(ROUGH_ALLELES) } else { 1 };
        let fst =
            moment_fst(&alleles.into_iter().step_by(step).collect::<Vec<_>>(), &counts.source);
        let set = AlleleSet::new(&counts, &fst, settings, monitor)?;
        let noise = set.complete_noise(step);
        let (covariance, ld_weights) = match rank {
            Rank::Full => {
                let unrelated = DMatrix::from_diagonal(&DVector::from_row_slice(&fst));
                (AnyCovariance::Dense(Dense::new(&unrelated, &noise)?), None)
            }
            // Among individuals a block of linked loci makes an axis, so it counts as one locus.
            Rank::Low => {
                let first = LowRank::new(&set, &noise, &set.shares())?;
                let weights =
                    first.axes().ld_weights(&set, &first.complete(&set)?, LdThreshold::Close);
                (AnyCovariance::LowRank(LowRank::new(&set, &noise, &weights)?), Some(weights))
            }
        };
        let weights = ld_weights.clone().unwrap_or_else(|| set.shares());
        let mut neutral = Neutral::new(fst, covariance, &set.constants);
        if let Some(omega) = &given {
            neutral.covariance_mut().adopt(omega)?;
        }
        let mut completed = neutral.covariance().complete(&set)?;
        // Completing the samples takes the covariance, and that takes them.
        for _ in 0..if given.is_none() { MOST_ROUNDS } else { 0 } {
            let before = neutral.axes().clone();
            completed = neutral.covariance_mut().update(&set, completed, &weights)?;
            if before.change_to(neutral.axes()) < 2.0 * set.constants.tolerance {
                break;
            }
        }
        let projections = neutral.project(completed);
        neutral.learn_shares(&projections, &weights);
        let ld_weights = ld_weights.unwrap_or_else(|| {
            neutral.axes().ld_weights(&set, &projections.completed, LdThreshold::Close)
        });
        Ok(Self { neutral, given, ld_weights })
    }

    /// The alleles of `counts` that this was learned from.
    pub fn set<'a>(
        &self,
        counts: &Counts<'a>,
        settings: &Settings,
        monitor: &'a Monitor,
    ) -> Result<AlleleSet<'a>> {
        AlleleSet::new(
            &learning_loci(counts, &settings.constants),
            &self.neutral.fst,
            settings,
            monitor,
        )
    }
}
