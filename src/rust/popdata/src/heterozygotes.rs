//! Diploid heterozygotes, beside the number that random mating within each group would give.

use crate::counts::{Counts, Locus};
use crate::error::Misshapen;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Diploids {
    /// The diploids with a genotype.
    pub typed: f64,
    pub observed: f64,
    /// The mean and variance of `observed` if each group's genes were paired at random.
    pub expected: f64,
    pub variance: f64,
}

pub struct Heterozygotes {
    pub loci: Vec<Diploids>,
    /// These have no variance, since linked loci are not independent.
    pub populations: Vec<Diploids>,
}

/// Sums over one group's alleles. With c copies of one, `pairs` is c (c - 1).
#[derive(Clone, Copy, Default)]
struct Genes {
    total: f64,
    pairs: f64,
    /// What choosing both pairs from one allele takes from the square of `pairs`.
    overlap: f64,
}

impl Genes {
    fn add(&mut self, copies: f64) {
        let pairs = copies * (copies - 1.0);
        self.total += copies;
        self.pairs += pairs;
        self.overlap += pairs * (4.0 * copies - 6.0);
    }

    /// The heterozygotes' mean and variance, from the factorial moments of the homozygotes.
    fn moments(self) -> (f64, f64) {
        let Self { total, pairs, overlap } = self;
        if total < 2.0 {
            return (0.0, 0.0);
        }
        let alike = pairs / (2.0 * (total - 1.0));
        let two = (pairs * pairs - overlap) / (4.0 * (total - 1.0) * (total - 3.0).max(1.0));
        (total / 2.0 - alike, (two + alike - alike * alike).max(0.0))
    }
}

impl Heterozygotes {
    /// `known` has the heterozygotes of each population at each locus that `counts` was chosen from.
    /// Without it each population is one individual, which is left out where it is not diploid.
    /// `groups` numbers the populations that mate at random together, from 0.
    pub fn new(
        counts: &Counts,
        known: Option<&[i32]>,
        groups: &[usize],
    ) -> Result<Self, Misshapen> {
        let size = counts.populations();
        if groups.len() != size || groups.iter().any(|&group| group >= size) {
            return Err(Misshapen);
        }
        let mut populations = vec![Diploids::default(); size];
        let mut of_groups = vec![Genes::default(); groups.iter().max().map_or(0, |last| last + 1)];
        let (mut genes, mut mixed, mut copies) =
            (vec![0u32; size], vec![0; size], vec![0u32; size]);
        let (mut pooled, mut chances) = (vec![0.0; of_groups.len()], vec![0.0; of_groups.len()]);
        let mut diploids = |locus: Locus| {
            genes.fill(0);
            (0..locus.alleles).for_each(|allele| locus.add_counts(allele, &mut genes));
            match known {
                Some(all) => {
                    mixed.copy_from_slice(all.chunks_exact(size).nth(locus.index).ok_or(Misshapen)?)
                }
                None => {
                    genes.iter_mut().for_each(|genes| *genes *= u32::from(*genes == 2));
                    mixed.fill(0);
                }
            }
            of_groups.fill(Genes::default());
            for allele in 0..locus.alleles {
                copies.fill(0);
                pooled.fill(0.0);
                locus.add_counts(allele, &mut copies);
                for j in (0..size).filter(|&j| genes[j] > 0) {
                    pooled[groups[j]] += f64::from(copies[j]);
                    mixed[j] |= i32::from(known.is_none() && copies[j] == 1);
                }
                of_groups.iter_mut().zip(&pooled).for_each(|(group, &copies)| group.add(copies));
            }
            let mut all = Diploids::default();
            for (group, chance) in of_groups.iter().zip(&mut chances) {
                let (mean, variance) = group.moments();
                all.expected += mean;
                all.variance += variance;
                *chance = 2.0 * mean / group.total.max(1.0);
            }
            for (j, own) in populations.iter_mut().enumerate() {
                let (typed, observed) = (f64::from(genes[j] / 2), f64::from(mixed[j]));
                own.typed += typed;
                own.observed += observed;
                own.expected += typed * chances[groups[j]];
                all.typed += typed;
                all.observed += observed;
            }
            Ok(all)
        };
        let loci = counts.iter().map(&mut diploids).collect::<Result<_, _>>()?;
        Ok(Self { loci, populations })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The heterozygotes in every way of pairing the `genes`.
    fn pairings(genes: &[u8]) -> Vec<f64> {
        let Some((first, rest)) = genes.split_first() else { return vec![0.0] };
        let with = |k: usize| {
            let own = f64::from(u8::from(*first != rest[k]));
            pairings(&[&rest[..k], &rest[k + 1..]].concat()).into_iter().map(move |all| all + own)
        };
        (0..rest.len()).flat_map(with).collect()
    }

    #[test]
    fn moments_are_those_of_all_pairings() {
        for copies in [&[1, 1][..], &[2], &[2, 2], &[5, 3], &[4, 3, 2, 1], &[8, 2]] {
            let mut sums = Genes::default();
            copies.iter().for_each(|&count| sums.add(count as f64));
            let genes = (0u8..).zip(copies).flat_map(|(allele, &count)| vec![allele; count]);
            let all = pairings(&genes.collect::<Vec<_>>());
            let mean = all.iter().sum::<f64>() / all.len() as f64;
            let variance = all.iter().map(|h| (h - mean).powi(2)).sum::<f64>() / all.len() as f64;
            let moments = sums.moments();
            assert!((moments.0 - mean).abs() + (moments.1 - variance).abs() < 1e-12, "{copies:?}");
        }
    }
}
