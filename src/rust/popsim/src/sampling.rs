//! What a study sees of the sampled genotypes.
//!
//! Dealing the genotypes to individuals, and sequencing, each have random streams of their own. So
//! one seed gives every design the same genes, and calls and likelihoods the same reads.

use numeric::memory::{reserve, Exhausted};
use numeric::random::{stream, Stream};
use popdata::count_likelihood::CountLikelihood;
use popdata::store::{pack, LikelihoodStore};
use rand::seq::SliceRandom;
use rand_distr::{Distribution, Poisson};

use crate::design::{Observation, Sequencing, StudyDesign};

/// Loci of two alleles, in the layouts of `popdata`.
#[derive(Debug, Default, PartialEq)]
pub struct Observed {
    /// The populations, or the individuals.
    pub rows: usize,
    pub counts: Vec<i32>,
    /// The counts of individuals, in place of `counts`.
    pub packed: Option<Vec<u8>>,
    /// For each locus, a count for each population, if they have genotypes.
    pub heterozygotes: Option<Vec<i32>>,
    pub likelihoods: Option<LikelihoodStore>,
}

impl Observed {
    pub(super) fn append(&mut self, part: Self) -> Result<(), Exhausted> {
        fn extend<T>(all: Option<&mut Vec<T>>, more: Option<Vec<T>>) -> Result<(), Exhausted> {
            let Some((all, more)) = all.zip(more) else { return Ok(()) };
            reserve(all, more.len()).map(|()| all.extend(more))
        }
        extend(Some(&mut self.counts), Some(part.counts))?;
        extend(self.packed.as_mut(), part.packed)?;
        extend(self.heterozygotes.as_mut(), part.heterozygotes)?;
        let both = self.likelihoods.as_mut().zip(part.likelihoods);
        let Some((all, more)) = both else {
            return Ok(());
        };
        extend(Some(&mut all.bytes), Some(more.bytes))?;
        extend(Some(&mut all.sizes), Some(more.sizes))
    }

    /// Appends a locus, given each row's counts of the two alleles.
    fn push(&mut self, pairs: &[[i32; 2]]) {
        for allele in 0..2 {
            let column = pairs.iter().map(|pair| pair[allele]);
            match &mut self.packed {
                Some(bytes) => pack(&column.collect::<Vec<_>>(), bytes),
                None => self.counts.extend(column),
            }
        }
    }
}

/// A population's individuals with no, one and two copies of the second allele.
type Genotypes = [u32; 3];

fn genes([none, one, two]: Genotypes) -> [i32; 2] {
    [2 * none + one, 2 * two + one].map(|count| count as i32)
}

pub(super) struct Sampler<'a> {
    observation: &'a Observation,
    samples: &'a [u32],
    seed: u64,
}

impl<'a> Sampler<'a> {
    pub fn new(design: &'a StudyDesign, seed: u64) -> Self {
        Self { observation: &design.observation, samples: &design.samples, seed }
    }

    /// An observation of no loci.
    pub fn start(&self) -> Observed {
        let &Observation { individuals, sequencing, .. } = self.observation;
        let has_genotypes = matches!(sequencing, Sequencing::None | Sequencing::Calls);
        let sampled = self.samples.iter().map(|&count| count as usize).sum();
        Observed {
            rows: if individuals { sampled } else { self.samples.len() },
            counts: Vec::new(),
            packed: individuals.then(Vec::new),
            heterozygotes: (has_genotypes && !individuals).then(Vec::new),
            likelihoods: (sequencing == Sequencing::Likelihoods).then(LikelihoodStore::default),
        }
    }

    /// Adds a locus, given each population's true genotypes.
    pub fn observe(&self, locus: usize, truth: &[Genotypes], observed: &mut Observed) {
        let rng = &mut stream(self.seed, &[4, locus as u64]);
        let mut called = vec![[0; 3]; observed.rows];
        match self.observation.sequencing {
            Sequencing::None if !self.observation.individuals => called.copy_from_slice(truth),
            Sequencing::None => self.each(locus, truth, |_, row, copies| called[row][copies] += 1),
            Sequencing::Calls => self.each(locus, truth, |population, row, copies| {
                let own = self.likelihoods(population, copies, rng);
                if let Some(best) = own.iter().position(|&value| value == 1.0) {
                    called[row][2 - best] += u32::from(own != [1.0; 3]);
                }
            }),
            Sequencing::Pools => {
                let pool = |(population, &own): (usize, &Genotypes)| {
                    let [first, second] = genes(own).map(f64::from);
                    self.reads(population, second / (first + second), rng)
                };
                return observed.push(&truth.iter().enumerate().map(pool).collect::<Vec<_>>());
            }
            Sequencing::Likelihoods => {
                let mut cells = vec![CountLikelihood::default(); observed.rows];
                self.each(locus, truth, |population, row, copies| {
                    cells[row].add_individual(&self.likelihoods(population, copies, rng));
                });
                let mut pairs = Vec::with_capacity(cells.len());
                if let Some(stored) = &mut observed.likelihoods {
                    stored.push(&mut cells, |_, pair| pairs.push(pair));
                }
                return observed.push(&pairs);
            }
        }
        if let Some(heterozygotes) = &mut observed.heterozygotes {
            heterozygotes.extend(called.iter().map(|own| own[1] as i32));
        }
        observed.push(&called.into_iter().map(genes).collect::<Vec<_>>());
    }

    /// Deals the genotypes out, and gives `visit` each individual that has one: its population, its
    /// row in the observation, and its copies of the second allele.
    fn each(&self, locus: usize, truth: &[Genotypes], mut visit: impl FnMut(usize, usize, usize)) {
        let rng = &mut stream(self.seed, &[3, locus as u64]);
        let (mut dealt, mut first) = (Vec::new(), 0);
        for (population, (own, &sample)) in truth.iter().zip(self.samples).enumerate() {
            dealt.clear();
            (0..3u8).for_each(|k| dealt.resize(dealt.len() + own[k as usize] as usize, Some(k)));
            dealt.resize(sample as usize, None);
            dealt.shuffle(rng);
            for (individual, copies) in (first..).zip(&dealt) {
                let row = if self.observation.individuals { individual } else { population };
                copies.inspect(|&copies| visit(population, row, copies.into()));
            }
            first += dealt.len();
        }
    }

    /// The reads of each allele, where the second has some `share` of the genes.
    fn reads(&self, population: usize, share: f64, rng: &mut Stream) -> [i32; 2] {
        let Observation { depths, error_rate, .. } = self.observation;
        let shown = share + error_rate * (1.0 - 2.0 * share);
        // A Poisson depth splits into two independent Poisson counts.
        [1.0 - shown, shown].map(|chance| {
            let draw = |poisson: Poisson<f64>| poisson.sample(rng).max(0.0) as i32;
            Poisson::new(depths[population] * chance).map_or(0, draw)
        })
    }

    /// Sequences a diploid with so many `copies` of the second allele. Returns the likelihoods of
    /// no, one and two copies of the first, of which the largest is 1.
    fn likelihoods(&self, population: usize, copies: usize, rng: &mut Stream) -> [f64; 3] {
        let [first, second] = self.reads(population, copies as f64 / 2.0, rng);
        let error = self.observation.error_rate;
        let log = |reads: i32, p: f64| if reads > 0 { f64::from(reads) * p.ln() } else { 0.0 };
        let logs = [error, 0.5, 1.0 - error].map(|p| log(first, p) + log(second, 1.0 - p));
        let best = logs.into_iter().fold(f64::MIN, f64::max);
        logs.map(|own| (own - best).exp())
    }
}
