//! The distinct cells of dominant or genotype data, and their weights at the current Fis.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use statrs::function::factorial::ln_binomial;

use crate::counts::{Counts, Locus};
use crate::error::Error;
use crate::likelihood::inbred::Individuals;

/// The loci at which one population has the same individuals.
pub(super) struct Group {
    pub individuals: Individuals,
    pub loci: Vec<u32>,
    pub ratios: Vec<f64>,
}

pub(super) struct InbredCells {
    /// The groups of each population.
    pub groups: Vec<Vec<Group>>,
    /// The group of each cell, a locus after another.
    group_of: Vec<u32>,
    fis: Vec<f64>,
    /// The log of all factors of the likelihood that only Fis changes.
    pub ln_constant: f64,
}

impl InbredCells {
    /// `heterozygotes` is `None` for dominant markers.
    pub fn new(counts: &Counts, heterozygotes: Option<&[i32]>) -> Result<Self, Error> {
        let populations = counts.populations();
        let mut groups: Vec<Vec<Group>> = (0..populations).map(|_| Vec::new()).collect();
        let mut known = FxHashMap::default();
        let mut group_of = Vec::with_capacity(counts.loci() * populations);
        for (i, locus) in counts.iter().enumerate() {
            for (j, groups) in groups.iter_mut().enumerate() {
                let at = locus.index * populations + j;
                let individuals = individuals(&locus, j, heterozygotes.map(|all| all.get(at)))
                    .ok_or(Error::Invalid("the counts are not those of diploids at two alleles"))?;
                let group = *known.entry((j, individuals)).or_insert_with(|| {
                    let ratios = vec![0.0; individuals.terms()];
                    groups.push(Group { individuals, loci: Vec::new(), ratios });
                    groups.len() - 1
                });
                groups[group].loci.push(i as u32);
                group_of.push(group as u32);
            }
        }
        Ok(Self { groups, group_of, fis: Vec::new(), ln_constant: 0.0 })
    }

    #[inline(always)]
    pub fn group(&self, locus: usize, population: usize) -> &Group {
        &self.groups[population][self.group_of[locus * self.groups.len() + population] as usize]
    }

    pub fn set_fis(&mut self, fis: &[f64]) {
        if self.fis == fis {
            return;
        }
        self.fis = fis.to_vec();
        let refresh = |(groups, &fis): (&mut Vec<Group>, &f64)| -> f64 {
            let refresh = |group: &mut Group| {
                group.individuals.ratios(fis, &mut group.ratios);
                group.individuals.ln_constant(fis) * group.loci.len() as f64
            };
            groups.iter_mut().map(refresh).sum()
        };
        let constants: Vec<f64> = self.groups.par_iter_mut().zip(fis).map(refresh).collect();
        self.ln_constant = constants.iter().sum();
    }

    /// The log of all multinomial coefficients.
    pub fn ln_orderings(&self) -> f64 {
        let orderings = |group: &Group| {
            let Individuals { first, second, heterozygotes, .. } = group.individuals;
            let (two, h) = (u64::from(first + second), u64::from(heterozygotes));
            (ln_binomial(two, first.into()) + ln_binomial(two + h, h)) * group.loci.len() as f64
        };
        self.groups.iter().flatten().map(orderings).sum()
    }
}

fn individuals(
    locus: &Locus,
    population: usize,
    heterozygotes: Option<Option<&i32>>,
) -> Option<Individuals> {
    let dominant = heterozygotes.is_none();
    let (a, b) = match locus.alleles {
        // A locus with one allele says nothing, as for codominant markers.
        1 => return Some(Individuals { dominant, first: 0, second: 0, heterozygotes: 0 }),
        2 => (locus.count(0, population), locus.count(1, population)),
        _ => return None,
    };
    let Some(heterozygotes) = heterozygotes else {
        return Some(Individuals { dominant, first: a, second: b, heterozygotes: 0 });
    };
    let heterozygotes = u32::try_from(*heterozygotes?).ok()?;
    let pairs = |genes: u32| genes.checked_sub(heterozygotes).filter(|n| n % 2 == 0).map(|n| n / 2);
    Some(Individuals { dominant, first: pairs(a)?, second: pairs(b)?, heterozygotes })
}
