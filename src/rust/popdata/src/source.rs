//! Where counts came from, and so how surely they tell a sample's genes.

use std::sync::Arc;

use crate::count_likelihood::CountLikelihood;
use crate::likelihoods::Likelihoods;
use crate::locus::Locus;
use crate::pool::Pool;

/// Loci have two alleles unless their genes were counted.
#[derive(Clone, Debug)]
pub enum Source<'a> {
    /// The counts are genes.
    Genes,
    /// The counts are reads, from a pool for each population.
    Reads(Arc<[Pool]>),
    /// The counts only sum these up.
    Likelihoods(Arc<Likelihoods<'a>>),
}

impl Source<'_> {
    /// The most genes that each population's count likelihoods have, unless genes were counted.
    pub fn hidden_genes(&self) -> Option<Vec<usize>> {
        match self {
            Self::Genes => None,
            Self::Reads(pools) => Some(pools.iter().map(|pool| pool.genes).collect()),
            Self::Likelihoods(likelihoods) => Some(likelihoods.genes.clone()),
        }
    }

    /// Gives `visit` each population with its count likelihood at a locus of two alleles. `likelihood` is scratch.
    pub fn each_likelihood(
        &self,
        locus: &Locus,
        likelihood: &mut CountLikelihood,
        mut visit: impl FnMut(usize, &mut CountLikelihood),
    ) {
        let mut stored = match self {
            Self::Likelihoods(likelihoods) => Some(likelihoods.locus(locus.index)),
            _ => None,
        };
        for j in 0..locus.populations {
            if let Self::Reads(pools) = self {
                pools[j].likelihood(locus.pair(j), likelihood);
            } else if let Some(own) = stored.as_mut().and_then(Iterator::next) {
                likelihood.read(own);
            } else {
                likelihood.clear();
                (likelihood.genes, likelihood.first) =
                    (locus.genes(j) as usize, locus.count(0, j) as usize);
            }
            visit(j, likelihood);
        }
    }

    /// Fills in each population's `copies` of an allele and its `genes`: as they were counted, or else
    /// those that would be as informative.
    pub fn samples(&self, locus: &Locus, allele: usize, copies: &mut [f64], genes: &mut [f64]) {
        let mut set =
            |j: usize, pair: [f64; 2]| (copies[j], genes[j]) = (pair[allele], pair[0] + pair[1]);
        match self {
            Self::Reads(pools) => pools
                .iter()
                .enumerate()
                .for_each(|(j, pool)| set(j, pool.equivalent_counts(locus.pair(j)))),
            Self::Likelihoods(_) => {
                let scratch = &mut CountLikelihood::default();
                self.each_likelihood(locus, scratch, |j, own| set(j, own.equivalent_counts()))
            }
            Self::Genes => {
                copies.fill(0.0);
                locus.add_counts(allele, copies);
                genes.copy_from_slice(copies);
                (0..locus.alleles)
                    .filter(|&k| k != allele)
                    .for_each(|k| locus.add_counts(k, genes));
            }
        }
    }
}
