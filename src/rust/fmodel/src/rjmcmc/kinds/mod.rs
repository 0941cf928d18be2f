//! The kinds of data. Each gives the sampler a [`Likelihood`], and differs in nothing else.

mod codominant;
mod hidden;
mod inbred;

pub(super) use codominant::Codominant;
pub(super) use hidden::Hidden;
pub(super) use inbred::Inbred;

use numeric::simd::{Doubles, Lanes, LANES};
use popdata::counts::Locus;

use super::point::Point;
use crate::likelihood::quartet::Terms;
use crate::likelihood::{Drift, Pair, Product};
use crate::model::{FisPrior, Problem};

/// One locus in one population.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub locus: &'a Locus<'a>,
    /// The locus's place among those of the scan.
    pub index: usize,
    pub population: usize,
    /// The pool's frequencies at a multi-allelic locus; empty where a [`Pair`] gives them.
    pub frequencies: &'a [f64],
}

/// The methods that take vectors run inside kernels, so they must be `#[inline(always)]`.
pub(super) trait Likelihood: Sync {
    /// Whether local frequencies are latent. Loci then have two alleles, and local frequencies are reported.
    const IS_LATENT: bool;
    /// Whether a locus can have more alleles than two.
    const HAS_MANY_ALLELES: bool = false;

    /// Multiplies `out` by a cell's likelihood.
    fn multiply<D: Doubles>(&self, out: &mut Product<D>, cell: Cell, f: Pair<D>, drift: &Drift<D>);

    /// The same likelihood as a quartet takes it, if it has that form and moderate weights.
    fn terms(&self, cell: Cell) -> Option<Terms<'_>>;

    /// The genes that a cell's terms have.
    fn genes(&self, cell: Cell) -> u32;

    /// The log of all factors that [`Self::multiply`] leaves out, over all cells.
    fn ln_constant(&self) -> f64;

    /// The mean frequency of the first allele in a cell, if [`Self::IS_LATENT`].
    #[inline(always)]
    fn local_frequency<D: Doubles>(&self, _: Cell, _: Pair<D>, _: &Drift<D>) -> D {
        D::splat(f64::NAN)
    }

    /// The prior of Fis, if the likelihood depends on Fis.
    fn fis_prior(&self) -> Option<FisPrior> {
        None
    }

    /// Takes each population's Fis, for the cells that follow.
    fn set_fis(&mut self, _: &[f64]) {}

    /// Whether the data inform Fis. If they do not, it ranges over its prior.
    fn informs_fis(&self) -> bool {
        false
    }

    /// The log-likelihood of eight values of Fis, given a population with its `beta`, and each locus.
    fn fis_ln_likelihood(&self, _: &Problem, _: (usize, f64), _: &[Point], _: &Lanes) -> Lanes {
        [0.0; LANES]
    }
}
