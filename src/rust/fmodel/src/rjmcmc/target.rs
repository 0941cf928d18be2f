//! The likelihood as the sampler sees it, whatever the marker type.

use popdata::counts::Locus;

use super::kinds::{Cell, Likelihood};
use crate::model::Problem;

pub(super) struct Target<'a, L> {
    pub problem: &'a Problem<'a>,
    pub likelihood: L,
}

/// One locus of a [`Target`].
pub(super) struct View<'a, L> {
    pub problem: &'a Problem<'a>,
    pub likelihood: &'a L,
    pub locus: Locus<'a>,
    index: usize,
    /// Those of a multi-allelic locus, which stay as they are while the other parameters move.
    pub frequencies: &'a [f64],
}

impl<L> Target<'_, L> {
    /// `frequencies` are those of a multi-allelic locus, and empty for any other.
    #[inline(always)]
    pub fn view<'b>(&'b self, index: usize, frequencies: &'b [f64]) -> View<'b, L> {
        let (problem, likelihood) = (self.problem, &self.likelihood);
        View { problem, likelihood, locus: problem.counts.locus(index), index, frequencies }
    }
}

impl<L: Likelihood> View<'_, L> {
    /// Whether the likelihood depends on the frequencies in [`super::point::Points`].
    pub fn has_free_frequency(&self) -> bool {
        self.frequencies.is_empty()
    }

    #[inline(always)]
    pub fn cell(&self, population: usize) -> Cell<'_> {
        Cell { locus: &self.locus, index: self.index, population, frequencies: self.frequencies }
    }
}
