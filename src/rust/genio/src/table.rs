//! Allele counts by population, built a locus at a time.

use numeric::memory::reserve;
use popdata::limits::{COUNTS, POPULATIONS};

use crate::error::{Error, Result, CHECK_FORMAT};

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
    /// For each locus and population, the individuals with a genotype, if some sample's ploidy
    /// differs between loci.
    pub typed: Option<Vec<i32>>,
    /// The most and the fewest genes that each sample had in a genotype; 0 if it had none.
    pub ploidy: Vec<i32>,
    pub least_ploidy: Vec<i32>,
    /// Genotypes that had both known and missing alleles. The known ones are counted.
    pub partial: u64,
}

/// One locus's counts while its genotypes come in.
pub(crate) struct Tally<'a> {
    pub groups: &'a Groups,
    /// A row for each allele, with a place for each population and the spare one.
    counts: Vec<i32>,
    heterozygotes: Vec<i32>,
    typed: Vec<i32>,
    table: Table,
}

impl<'a> Tally<'a> {
    pub fn new(groups: &'a Groups) -> Self {
        let table = Table {
            populations: groups.populations,
            heterozygotes: Some(Vec::new()),
            ploidy: vec![0; groups.of_sample.len()],
            least_ploidy: vec![0; groups.of_sample.len()],
            ..Table::default()
        };
        let zeros = vec![0; groups.populations + 1];
        Self { groups, counts: Vec::new(), heterozygotes: zeros.clone(), typed: zeros, table }
    }

    /// Makes room for this many alleles.
    pub fn allow(&mut self, alleles: usize) {
        self.counts.resize(self.counts.len().max(alleles * self.heterozygotes.len()), 0);
    }

    /// Adds one sample's `known` alleles, of `ploidy` in all.
    #[inline]
    pub fn add(&mut self, sample: usize, known: &[usize], ploidy: usize) {
        let group = self.groups.of_sample[sample];
        if group == self.groups.populations || known.is_empty() {
            return;
        }
        for allele in known {
            self.counts[allele * self.heterozygotes.len() + group] += 1;
        }
        self.typed[group] += 1;
        self.note_ploidy(sample, ploidy as i32);
        self.table.partial += u64::from(known.len() < ploidy);
        match (known, ploidy) {
            ([a, b], 2) => self.heterozygotes[group] += i32::from(a != b),
            _ => self.leave_diploids(),
        }
    }

    #[inline]
    pub fn note_ploidy(&mut self, sample: usize, ploidy: i32) {
        let (most, least) = (&mut self.table.ploidy[sample], &mut self.table.least_ploidy[sample]);
        *least = if *most == 0 { ploidy } else { ploidy.min(*least) };
        *most = ploidy.max(*most);
    }

    /// The loci so far held whole diploids, so their counts tell how many were typed.
    fn leave_diploids(&mut self) {
        let Some(mut typed) = self.table.heterozygotes.take() else { return };
        let mut columns = self.table.counts.chunks(self.groups.populations);
        for (typed, &alleles) in typed.chunks_mut(self.groups.populations).zip(&self.table.alleles)
        {
            typed.fill(0);
            for column in columns.by_ref().take(alleles as usize) {
                typed.iter_mut().zip(column).for_each(|(genes, count)| *genes += count);
            }
            typed.iter_mut().for_each(|genes| *genes /= 2);
        }
        self.table.typed = Some(typed);
    }

    /// Adds one diploid with so many `copies` of the second allele.
    #[inline]
    pub fn add_diploid(&mut self, sample: usize, copies: usize) {
        self.note_ploidy(sample, 2);
        self.add_diploids(self.groups.of_sample[sample], [0, 1, 2].map(|k| i32::from(copies == k)));
    }

    /// Adds a population's diploids with no, one and two copies of the second allele.
    pub fn add_diploids(&mut self, group: usize, [none, one, two]: [i32; 3]) {
        self.counts[group] += 2 * none + one;
        self.counts[self.heterozygotes.len() + group] += 2 * two + one;
        self.heterozygotes[group] += one;
        self.typed[group] += none + one + two;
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
        if self.table.counts.len() + kept.len() * populations > COUNTS {
            return Err(Error::past_limit("counts", COUNTS));
        }
        reserve(&mut self.table.counts, kept.len() * populations)?;
        reserve(&mut self.table.alleles, 1)?;
        for allele in kept {
            self.table.counts.extend_from_slice(&self.counts[allele * stride..][..populations]);
        }
        self.table.alleles.push(kept.len() as i32);
        let Table { heterozygotes, typed, .. } = &mut self.table;
        for (all, own) in [(heterozygotes, &mut self.heterozygotes), (typed, &mut self.typed)] {
            if let Some(all) = all {
                reserve(all, populations)?;
                all.extend_from_slice(&own[..populations]);
            }
            own.fill(0);
        }
        self.counts.clear();
        Ok(())
    }

    pub fn finish(self) -> Table {
        let is_uneven = self.table.ploidy != self.table.least_ploidy;
        Table { typed: self.table.typed.filter(|_| is_uneven), ..self.table }
    }
}
