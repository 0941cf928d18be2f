//! How much of each locus and population has data, where the counts' sums do not show it.

use crate::counts::Counts;
use crate::source::Source;

/// Sums over cells. A cell adds 1 if it has any count or, for likelihoods, its genes with data.
#[derive(Debug, PartialEq)]
pub struct Coverage {
    pub loci: Vec<f64>,
    pub populations: Vec<f64>,
}

impl Coverage {
    pub fn new(counts: &Counts) -> Self {
        let mut cells = vec![0u32; counts.populations()];
        let mut populations = vec![0u64; cells.len()];
        let loci = counts.iter().map(|locus| {
            if let Source::Likelihoods(all) = &counts.source {
                let pairs = cells.iter_mut().zip(all.locus(locus.index));
                pairs.for_each(|(cell, stored)| *cell = stored.genes() as u32);
            } else {
                cells.fill(0);
                (0..locus.alleles).for_each(|allele| locus.add_counts(allele, &mut cells));
                cells.iter_mut().for_each(|cell| *cell = u32::from(*cell > 0));
            }
            populations.iter_mut().zip(&cells).for_each(|(sum, &cell)| *sum += u64::from(cell));
            f64::from(cells.iter().sum::<u32>())
        });
        let loci = loci.collect();
        Self { loci, populations: populations.into_iter().map(|sum| sum as f64).collect() }
    }
}
