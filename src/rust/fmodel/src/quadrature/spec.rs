//! The specification of a grid. Chunks of one data set share it, so that their sums add up.

use popdata::counts::Counts;
use popdata::source::Source;
use serde::{Deserialize, Serialize};

use crate::model::Problem;

/// Every size of block divides this.
pub const LARGEST_BLOCK: usize = 4096;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct GridSpec {
    /// The largest sample of each population.
    pub genes: Vec<u32>,
    /// A `beta` near those that the grid will be used at.
    pub centre: Vec<f64>,
    /// Nodes are this many times denser than by default.
    pub resolution: f64,
    /// The loci of the whole data set.
    pub loci: usize,
}

impl GridSpec {
    pub fn new(problem: &Problem, centre: &[f64], resolution: f64) -> Self {
        let mut genes = vec![0; problem.env.len()];
        if let Some(hidden) = problem.counts.source.hidden_genes() {
            genes = hidden.into_iter().map(|genes| genes as u32).collect();
        } else {
            let mut samples = genes.clone();
            for locus in problem.counts.iter() {
                samples.fill(0);
                (0..locus.alleles).for_each(|allele| locus.add_counts(allele, &mut samples));
                genes.iter_mut().zip(&samples).for_each(|(most, &own)| *most = own.max(*most));
            }
        }
        Self { genes, centre: centre.to_vec(), resolution, loci: problem.counts.loci() }
    }

    /// With a grid half as dense again.
    pub fn refined(&self) -> Self {
        Self { resolution: 1.5 * self.resolution, ..self.clone() }
    }

    /// Loci are summed in blocks of this many. Chunks that start at its multiples give the same sums
    /// as the whole, to the bit. Small blocks share out among threads, but a block of counted genes
    /// has to repay tables of its own.
    pub fn block(&self, counts: &Counts) -> usize {
        let smallest = if matches!(counts.source, Source::Genes) { 2048 } else { 256 };
        (self.loci / 24).next_power_of_two().clamp(smallest, LARGEST_BLOCK)
    }

    /// The populations whose samples can tell anything of their Fst.
    pub fn sampled(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.genes.len()).filter(|&j| self.genes[j] > 1)
    }
}
