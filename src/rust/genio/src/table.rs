//! Allele counts by population, built a locus at a time.

use crate::error::{Error, Result, CHECK_FORMAT};
use crate::limits::{CELLS, POPULATIONS};

/// The population of each sample in a file.
#[derive(Clone, Debug)]
pub struct Groups {
    /// Samples that are left out are put in a spare population after the last.
    pub(crate) of_sample: Vec<usize>,
    pub(crate) populations: usize,
}

impl Groups {
    /// From populations numbered from 1. Any lower number leaves the sample out.
    pub fn new(numbers: &[i32]) -> Result<Self> {
        let populations = numbers.iter().copied().max().unwrap_or(0).max(0) as usize;
        if populations == 0 {
            return Err(Error::new("No sample has a population.", CHECK_FORMAT));
        }
        if populations > POPULATIONS {
            return Err(Error::past_limit("populations", POPULATIONS));
        }
        let place = |&number: &i32| if number > 0 { number as usize - 1 } else { populations };
        Ok(Self { of_sample: numbers.iter().map(place).collect(), populations })
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Table {
    pub populations: usize,
    /// Each allele's count in each population, with the alleles of a locus side by side.
    pub counts: Vec<i32>,
    /// The number of alleles of each locus.
    pub alleles: Vec<i32>,
    /// For each locus and population, while every genotype has been diploid and whole or missing.
    pub heterozygotes: Option<Vec<i32>>,
    /// The most genes that each sample had at a locus, missing ones included.
    pub ploidy: Vec<i32>,
    /// Genotypes that had both known and missing alleles. The known ones are counted.
    pub partial: u64,
}

/// One locus's counts while its genotypes come in.
pub(crate) struct Tally<'a> {
    pub groups: &'a Groups,
    /// A row for each allele, with a place for each population and the spare one.
    counts: Vec<i32>,
    heterozygotes: Vec<i32>,
    table: Table,
}

impl<'a> Tally<'a> {
    pub fn new(groups: &'a Groups) -> Self {
        let table = Table {
            populations: groups.populations,
            heterozygotes: Some(Vec::new()),
            ploidy: vec![0; groups.of_sample.len()],
            ..Table::default()
        };
        Self { groups, counts: Vec::new(), heterozygotes: vec![0; groups.populations + 1], table }
    }

    /// Makes room for this many alleles.
    pub fn allow(&mut self, alleles: usize) {
        self.counts.resize(self.counts.len().max(alleles * self.heterozygotes.len()), 0);
    }

    /// Adds one sample's `known` alleles, of `ploidy` in all.
    pub fn add(&mut self, sample: usize, known: &[usize], ploidy: usize) {
        let group = self.groups.of_sample[sample];
        if group == self.groups.populations {
            return;
        }
        for allele in known {
            self.counts[allele * self.heterozygotes.len() + group] += 1;
        }
        self.table.ploidy[sample] = self.table.ploidy[sample].max(ploidy as i32);
        self.table.partial += u64::from(!known.is_empty() && known.len() < ploidy);
        match (known, ploidy) {
            ([], _) => {}
            ([a, b], 2) => self.heterozygotes[group] += i32::from(a != b),
            _ => self.table.heterozygotes = None,
        }
    }

    /// Adds a population's diploids with no, one and two copies of the second allele.
    pub fn add_diploids(&mut self, group: usize, [none, one, two]: [i32; 3]) {
        self.counts[group] += 2 * none + one;
        self.counts[self.heterozygotes.len() + group] += 2 * two + one;
        self.heterozygotes[group] += one;
    }

    fn row(&self, allele: usize) -> &[i32] {
        &self.counts[allele * self.heterozygotes.len()..][..self.groups.populations]
    }

    pub fn is_seen(&self, allele: usize) -> bool {
        self.row(allele).iter().any(|&count| count > 0)
    }

    /// Ends the locus, keeping the given alleles in that order.
    pub fn end_locus(&mut self, kept: &[usize]) -> Result<()> {
        let (populations, stride) = (self.groups.populations, self.heterozygotes.len());
        if self.table.counts.len() + kept.len() * populations > CELLS {
            return Err(Error::past_limit("counts", CELLS));
        }
        for allele in kept {
            self.table.counts.extend_from_slice(&self.counts[allele * stride..][..populations]);
        }
        self.table.alleles.push(kept.len() as i32);
        if let Some(all) = &mut self.table.heterozygotes {
            all.extend_from_slice(&self.heterozygotes[..populations]);
        }
        self.counts.clear();
        self.heterozygotes.fill(0);
        Ok(())
    }

    pub fn finish(self) -> Table {
        self.table
    }
}
