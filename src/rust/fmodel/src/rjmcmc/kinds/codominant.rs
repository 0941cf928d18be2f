//! Genes that were counted directly.

use numeric::simd::Doubles;
use popdata::counts::{Counts, Locus};
use statrs::function::factorial::ln_factorial;

use super::{Cell, Likelihood};
use crate::likelihood::quartet::Terms;
use crate::likelihood::{biallelic, multiallelic, Drift, Pair, Product};

pub(crate) struct Codominant {
    /// The log of all multinomial coefficients.
    ln_orderings: f64,
}

impl Codominant {
    pub fn new(counts: &Counts) -> Self {
        let orderings = |locus| ln_orderings(&locus, counts.populations());
        Self { ln_orderings: counts.iter().map(orderings).sum() }
    }
}

impl Likelihood for Codominant {
    const IS_LATENT: bool = false;
    const HAS_MANY_ALLELES: bool = true;

    #[inline(always)]
    fn multiply<D: Doubles>(&self, out: &mut Product<D>, cell: Cell, f: Pair<D>, drift: &Drift<D>) {
        let Cell { locus, population, frequencies, .. } = cell;
        if frequencies.is_empty() {
            biallelic(out, (locus.count(0, population), locus.count(1, population)), f, drift)
        } else {
            multiallelic(out, (locus, population), frequencies, drift)
        }
    }

    #[inline(always)]
    fn terms(&self, Cell { locus, population, frequencies, .. }: Cell) -> Option<Terms<'_>> {
        if !frequencies.is_empty() {
            return None;
        }
        Some(Terms { known: (locus.count(0, population), locus.count(1, population)), ratios: &[] })
    }

    fn genes(&self, cell: Cell) -> u32 {
        cell.locus.genes(cell.population)
    }

    fn ln_constant(&self) -> f64 {
        self.ln_orderings
    }
}

fn ln_orderings(locus: &Locus, populations: usize) -> f64 {
    let cell = |j: usize| {
        let within: f64 = (0..locus.alleles).map(|k| ln_factorial(locus.count(k, j).into())).sum();
        ln_factorial(locus.genes(j).into()) - within
    };
    (0..populations).map(cell).sum()
}
