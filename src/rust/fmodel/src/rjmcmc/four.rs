//! Four populations, whose cells at a locus may make a [`quartet`].

use std::ops::Range;

use numeric::simd::Doubles;

use super::kinds::Likelihood;
use super::target::View;
use crate::likelihood::quartet::{self, each, Samples, Terms, CELLS};
use crate::likelihood::Product;

/// Populations that go together. The last is repeated if there are too few.
#[derive(Clone, Copy)]
pub(super) struct Four {
    pub at: [usize; CELLS],
    /// How many are not repeats.
    pub count: usize,
}

impl Four {
    #[inline(always)]
    pub fn all(populations: usize) -> impl Iterator<Item = Self> {
        (0..populations.div_ceil(CELLS)).map(move |group| {
            let first = group * CELLS;
            let at = each!(|k| (first + k).min(populations - 1));
            Self { at, count: CELLS.min(populations - first) }
        })
    }

    #[inline(always)]
    pub fn populations(self) -> Range<usize> {
        self.at[0]..self.at[0] + self.count
    }

    /// Multiplies `product` by the factors of those that are not repeats.
    #[inline(always)]
    pub fn multiply<D: Doubles>(self, product: &mut Product<D>, factors: &[D; CELLS]) {
        each!(|k| if k < self.count {
            product.times(factors[k])
        });
    }

    #[inline(always)]
    pub fn terms<'a, L: Likelihood>(self, view: &'a View<L>) -> Option<[Terms<'a>; CELLS]> {
        Some(each!(|k| view.likelihood.terms(view.cell(self.at[k]))?))
    }

    /// A biallelic locus's cells, if they make a quartet for all `eta` in a range.
    #[inline(always)]
    pub fn quartet<'a, L: Likelihood>(
        self,
        view: &'a View<L>,
        eta: (f64, f64),
    ) -> Option<[Terms<'a>; CELLS]> {
        let cells = self.terms(view)?;
        quartet::holds(each!(|k| cells[k].genes()), eta).then_some(cells)
    }

    /// A multi-allelic locus's samples, if they make a quartet for all `eta` in a range.
    #[inline(always)]
    pub fn many_alleles<'a, L: Likelihood>(
        self,
        view: &'a View<L>,
        eta: (f64, f64),
    ) -> Option<Samples<'a>> {
        if !L::HAS_MANY_ALLELES || view.has_free_frequency() {
            return None;
        }
        let genes = each!(|k| view.locus.genes(self.at[k]));
        quartet::holds(genes, eta).then_some((&view.locus, self.at, genes))
    }
}
