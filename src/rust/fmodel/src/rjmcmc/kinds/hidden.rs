//! Reads and genotype likelihoods: each cell is a sum of beta-binomials over the likely counts.

use numeric::simd::Doubles;
use popdata::count_likelihood::CountLikelihood;
use popdata::counts::Counts;
use popdata::source::Source;
use rustc_hash::FxHashMap;
use statrs::function::factorial::ln_binomial;

use super::{Cell, Likelihood};
use crate::likelihood::inbred::multiply;
use crate::likelihood::quartet::{Terms, LN_MOST_WEIGHT};
use crate::likelihood::{Drift, Pair, Product};

/// A count likelihood, as [`multiply`] takes it.
#[derive(Clone, Copy)]
struct Sum {
    /// The genes of each allele that every likely count has.
    known: (u16, u16),
    terms: u16,
    /// Whether the weights suit a quartet.
    is_moderate: bool,
    start: usize,
}

#[derive(Default)]
pub(crate) struct Hidden {
    /// A locus after another.
    sums: Vec<Sum>,
    populations: usize,
    /// Each count's likelihood times its orderings, over the last one's.
    ratios: Vec<f64>,
    /// The log of all first terms' weights.
    ln_firsts: f64,
}

impl Hidden {
    pub fn new(counts: &Counts) -> Self {
        let mut all = Self { populations: counts.populations(), ..Self::default() };
        let (mut own, mut known) = (CountLikelihood::default(), FxHashMap::default());
        for locus in counts.iter() {
            counts.source.each_likelihood(&locus, &mut own, |j, own| {
                // The same reads of pools of one size share their ratios.
                let sum = match counts.source {
                    Source::Reads(_) => *known
                        .entry((own.genes, locus.count(0, j), locus.count(1, j)))
                        .or_insert_with(|| all.store(own)),
                    _ => all.store(own),
                };
                all.sums.push(sum);
                all.ln_firsts +=
                    own.values[0].ln() + ln_binomial(own.genes as u64, own.first as u64);
            });
        }
        all
    }

    fn store(&mut self, own: &CountLikelihood) -> Sum {
        let (start, terms) = (self.ratios.len(), own.values.len() - 1);
        let ratio = |((k, value), next): ((usize, f64), &f64)| {
            next / value * (own.genes - k) as f64 / (k + 1) as f64
        };
        self.ratios.extend(own.iter().zip(&own.values[1..]).map(ratio));
        let weights = self.ratios[start..].iter().scan(1.0, |weight, ratio| {
            *weight *= ratio;
            Some(*weight)
        });
        Sum {
            known: (own.first as u16, (own.genes - own.first - terms) as u16),
            terms: terms as u16,
            is_moderate: weights.sum::<f64>() < LN_MOST_WEIGHT.exp(),
            start,
        }
    }

    /// A cell's terms, and whether they suit a quartet.
    #[inline(always)]
    fn cell(&self, cell: Cell) -> (Terms<'_>, bool) {
        let Sum { known, terms, is_moderate, start } =
            self.sums[cell.index * self.populations + cell.population];
        let ratios = &self.ratios[start..start + usize::from(terms)];
        (Terms { known: (known.0.into(), known.1.into()), ratios }, is_moderate)
    }
}

impl Likelihood for Hidden {
    const IS_LATENT: bool = false;

    #[inline(always)]
    fn multiply<D: Doubles>(&self, out: &mut Product<D>, cell: Cell, f: Pair<D>, drift: &Drift<D>) {
        let Terms { known, ratios } = self.cell(cell).0;
        multiply(out, (known, ratios), f, drift, 0.0)
    }

    #[inline(always)]
    fn terms(&self, cell: Cell) -> Option<Terms<'_>> {
        let (terms, is_moderate) = self.cell(cell);
        is_moderate.then_some(terms)
    }

    fn genes(&self, cell: Cell) -> u32 {
        self.cell(cell).0.genes()
    }

    /// Each cell's best count has likelihood 1.
    fn ln_constant(&self) -> f64 {
        self.ln_firsts
    }
}
