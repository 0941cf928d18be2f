//! Allele counts by population, built a locus at a time.

use numeric::memory::reserve;
use popdata::limits::{COUNTS, PACKED_COUNTS, POPULATIONS};
use popdata::store::{pack, MOST_PACKED};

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

    pub(crate) fn is_kept(&self, sample: usize) -> bool {
        self.of_sample[sample] < self.populations
    }

    /// Whether each population is one sample.
    pub(crate) fn are_individuals(&self) -> bool {
        let mut sizes = vec![0; self.populations + 1];
        self.of_sample.iter().for_each(|&group| sizes[group] += 1);
        sizes[..self.populations].iter().all(|&size| size == 1)
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct CountTable {
    pub populations: usize,
    /// Each allele's count in each population, with the alleles of a locus side by side.
    pub counts: Vec<i32>,
    /// The counts of individuals, in place of `counts`. They have no `heterozygotes` or `typed`.
    pub packed: Option<Vec<u8>>,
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
    /// The loci at which each sample had a genotype.
    pub called: Vec<i32>,
    /// Genotypes that had both known and missing alleles. The known ones are counted.
    pub partial: u64,
}

fn make_room(counts: &mut Vec<i32>, more: usize) -> Result<()> {
    if counts.len() + more > COUNTS {
        return Err(Error::past_limit("counts", COUNTS));
    }
    Ok(reserve(counts, more)?)
}

/// One locus's counts while its genotypes come in.
pub(crate) struct Counter<'a> {
    pub groups: &'a Groups,
    /// A row for each allele, with a place for each population and the spare one.
    counts: Vec<i32>,
    heterozygotes: Vec<i32>,
    typed: Vec<i32>,
    /// The table's `called` at [`Self::mark`], if that was within this locus.
    marked: Vec<i32>,
    table: CountTable,
}

impl<'a> Counter<'a> {
    /// For genotypes.
    pub fn new(groups: &'a Groups) -> Self {
        let mut counter = Self::of_counts(groups, groups.are_individuals());
        counter.table.heterozygotes = (!counter.is_packed()).then(Vec::new);
        counter
    }

    /// For counts alone.
    pub fn of_counts(groups: &'a Groups, is_packed: bool) -> Self {
        let table = CountTable {
            populations: groups.populations,
            packed: is_packed.then(Vec::new),
            called: vec![0; groups.of_sample.len()],
            ploidy: vec![0; groups.of_sample.len()],
            least_ploidy: vec![0; groups.of_sample.len()],
            ..CountTable::default()
        };
        let zeros = vec![0; groups.populations + 1];
        Self {
            groups,
            counts: Vec::new(),
            heterozygotes: zeros.clone(),
            typed: zeros,
            marked: Vec::new(),
            table,
        }
    }

    pub fn is_packed(&self) -> bool {
        self.table.packed.is_some()
    }

    /// Makes room for this many alleles.
    pub fn allow(&mut self, alleles: usize) {
        self.counts.resize(self.counts.len().max(alleles * self.heterozygotes.len()), 0);
    }

    /// Comes before calls that may have to be discarded.
    pub fn mark(&mut self) {
        self.marked.clone_from(&self.table.called);
    }

    /// Forgets what was added to the locus.
    pub fn discard_locus(&mut self) {
        self.table.called[..self.marked.len()].copy_from_slice(&self.marked);
        self.marked.clear();
        self.counts.clear();
        self.heterozygotes.fill(0);
        self.typed.fill(0);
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
        self.note_calls(sample, ploidy as i32, 1);
        self.table.partial += u64::from(known.len() < ploidy);
        match (known, ploidy) {
            ([a, b], 2) => self.heterozygotes[group] += i32::from(a != b),
            _ => self.leave_diploids(),
        }
    }

    /// Notes that a sample had so many `calls` of some ploidy.
    #[inline]
    pub fn note_calls(&mut self, sample: usize, ploidy: i32, calls: i32) {
        self.table.called[sample] += calls;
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
        self.note_calls(sample, 2, 1);
        self.add_diploids(self.groups.of_sample[sample], [0, 1, 2].map(|k| i32::from(copies == k)));
    }

    /// Adds a population's diploids with no, one and two copies of the second allele.
    pub fn add_diploids(&mut self, group: usize, [none, one, two]: [i32; 3]) {
        self.counts[group] += 2 * none + one;
        self.counts[self.heterozygotes.len() + group] += 2 * two + one;
        self.heterozygotes[group] += one;
        self.typed[group] += none + one + two;
    }

    /// Adds to a population's count of an allele, and returns the sum.
    #[inline]
    pub fn add_count(&mut self, group: usize, allele: usize, count: i32) -> i32 {
        if group == self.groups.populations {
            return 0;
        }
        let sum = &mut self.counts[allele * self.heterozygotes.len() + group];
        *sum += count;
        *sum
    }

    /// Sets each sample's counts of the first two alleles, where each is a population.
    #[inline]
    pub fn set_individuals(&mut self, pairs: impl Iterator<Item = [i32; 2]>) {
        let (first, second) = self.counts.split_at_mut(self.heterozygotes.len());
        for (&group, pair) in self.groups.of_sample.iter().zip(pairs) {
            [first[group], second[group]] = pair;
        }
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
        let largest = |&allele: &usize| self.row(allele).iter().fold(0, |all, count| all | count);
        if self.is_packed() && kept.iter().any(|allele| largest(allele) > MOST_PACKED) {
            self.unpack()?;
        }
        let columns = kept.iter().map(|allele| &self.counts[allele * stride..][..populations]);
        if let Some(packed) = &mut self.table.packed {
            let more = kept.len() * populations.div_ceil(2);
            if 2 * (packed.len() + more) as u64 > PACKED_COUNTS {
                return Err(Error::past_limit("counts", PACKED_COUNTS as usize));
            }
            reserve(packed, more)?;
            columns.for_each(|column| pack(column, packed));
        } else {
            make_room(&mut self.table.counts, kept.len() * populations)?;
            columns.for_each(|column| self.table.counts.extend_from_slice(column));
        }
        reserve(&mut self.table.alleles, 1)?;
        self.table.alleles.push(kept.len() as i32);
        let CountTable { heterozygotes, typed, .. } = &mut self.table;
        for (all, own) in [(heterozygotes, &mut self.heterozygotes), (typed, &mut self.typed)] {
            if let Some(all) = all {
                reserve(all, populations)?;
                all.extend_from_slice(&own[..populations]);
            }
            own.fill(0);
        }
        self.counts.clear();
        self.marked.clear();
        Ok(())
    }

    /// A ploidy has turned up that four bits cannot count.
    fn unpack(&mut self) -> Result<()> {
        let populations = self.groups.populations;
        for column in self.table.packed.take().unwrap_or_default().chunks(populations.div_ceil(2)) {
            make_room(&mut self.table.counts, populations)?;
            let counts = column.iter().flat_map(|byte| [byte & 15, byte >> 4]);
            self.table.counts.extend(counts.take(populations).map(i32::from));
        }
        Ok(())
    }

    pub fn finish(self) -> CountTable {
        let is_uneven = self.table.ploidy != self.table.least_ploidy;
        CountTable { typed: self.table.typed.filter(|_| is_uneven), ..self.table }
    }
}
