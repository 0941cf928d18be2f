//! What is set aside when no variable says which loci are selected: outliers, loci that share a suspect
//! pattern, and all but one locus of a linked block.

use numeric::linalg::{column, falling_eigen, DMatrix};

use crate::covariance::axes::Axes;
use crate::covariance::precision::Completed;
use crate::error::{Error, Result};
use crate::fit::initial::InitialFit;
use crate::fit::learn::Selection;
use crate::fit::neutral::{Neutral, Projections};
use crate::linkage::LdThreshold;
use crate::mixture::evidence::Sides;
use crate::mixture::model::Mixture;
use crate::mixture::responsibilities::Responsibilities;
use crate::regime::Rank;
use crate::scans::squares::SumOfSquares;
use crate::scans::variable::Variable;
use crate::scores::set::AlleleSet;

/// With fewer axes, all loci that drifted far along one are faintly alike. Taking them for a block would
/// shrink that axis, and so make them more alike in each round. Among many individuals, so are the rare
/// alleles of one family.
const FAINT_AXES: usize = 12;
/// The same goes for many axes of which a few hold the variance, as in a hierarchy.
const FAINT_INDEPENDENT_AXES: f64 = 6.0;
/// Among many individuals, rarer alleles are never set aside. Those that drift made common in a small
/// family are most of its axis, which would shrink without them until they stood out.
const FAMILY_HETEROZYGOSITY: f64 = 0.5;

/// Patterns that a group of selected loci may share.
///
/// Many such loci make a main axis of the covariance, and so hide from the test for outliers. Fewer
/// make the direction in which the scores have their heaviest tails. Two of each kind are tried.
fn suspect_patterns(axes: &Axes, completed: &[Completed]) -> Result<Vec<Vec<f64>>> {
    let mut tails = DMatrix::zeros(axes.count(), axes.count());
    for block in completed {
        let whitened = axes.whiten(&block.axes.matrix());
        let mut weighted = whitened.clone();
        weighted.column_iter_mut().for_each(|mut allele| allele *= allele.norm_squared());
        tails += weighted * whitened.transpose();
    }
    let (_, vectors) = falling_eigen(tails).ok_or(Error::Numerical("their scores have no axes"))?;
    let heavy = axes.unwhiten(&vectors);
    Ok((0..2).flat_map(|k| [&axes.from_axes, &heavy].map(|own| column(own, k).to_vec())).collect())
}

pub struct Suspects<'a> {
    set: &'a AlleleSet<'a>,
    patterns: Vec<Variable<'a>>,
    /// The patterns', and then the outliers'.
    responsibilities: Responsibilities,
    ld_weights: Vec<f64>,
    round: u32,
}

impl<'a> Suspects<'a> {
    pub fn new(
        set: &'a AlleleSet,
        InitialFit { neutral, ld_weights, .. }: &InitialFit,
    ) -> Result<Self> {
        let patterns = suspect_patterns(neutral.axes(), &neutral.covariance().complete(set)?)?;
        Ok(Self {
            set,
            responsibilities: Responsibilities::new(patterns.len() + 1, set.alleles.len()),
            patterns: patterns
                .iter()
                .map(|own| Variable::new(set, own, &[]))
                .collect::<Result<_>>()?,
            ld_weights: ld_weights.clone(),
            round: 0,
        })
    }
}

impl Selection for Suspects<'_> {
    fn directions(&self) -> Vec<Vec<f64>> {
        Vec::new()
    }

    fn weights(&self) -> Vec<f64> {
        self.set.shares()
    }

    fn judge(&mut self, neutral: &Neutral, projections: &Projections) -> Result<(Vec<f64>, bool)> {
        let (set, completed) = (self.set, &projections.completed);
        // A large block hides behind its own axis at first, and shows as that shrinks.
        self.round += 1;
        if (2..=4).contains(&self.round)
            && set.regime.rank == Rank::Full
            && neutral.axes().count() >= FAINT_AXES
            && neutral.covariance().independent_axes() >= FAINT_INDEPENDENT_AXES
        {
            self.ld_weights = neutral.axes().ld_weights(set, completed, LdThreshold::Faint);
        }
        let ld_weights = &self.ld_weights;
        for (k, weights) in self.responsibilities.weights(ld_weights).iter().enumerate() {
            let (evidence, sides) = match self.patterns.get(k) {
                Some(own) => {
                    (own.test((neutral, projections), &[0.0], ld_weights)?.remove(0), Sides::Both)
                }
                None => {
                    let squares = SumOfSquares::new(neutral, set.regime, &[]);
                    (squares.test_set(set, completed, ld_weights)?.0, Sides::Upper)
                }
            };
            let mixture = Mixture::fit(&evidence, &set.spectrum, weights, sides, &set.constants)?;
            self.responsibilities.update(k, &mixture, &evidence);
        }
        let least = if set.regime.rank == Rank::Low { FAMILY_HETEROZYGOSITY } else { 0.0 };
        let weight = |(i, neutral): (usize, f64)| {
            let neutral = if set.spectrum.heterozygosity[i] < least { 1.0 } else { neutral };
            neutral * (ld_weights[i] / set.alleles[i].share)
        };
        Ok((self.responsibilities.neutral().into_iter().enumerate().map(weight).collect(), true))
    }
}
