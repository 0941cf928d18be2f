//! The alleles that are tested, their mean frequencies, and the populations' Fst.

use popdata::counts::{Counts, Locus};
use popdata::source::Source;

/// A test needs data from this many populations.
const FEWEST_POPULATIONS: usize = 3;

/// One allele, set against the rest of its locus. Of two alleles, the first stands for both.
#[derive(Clone, Copy, Debug)]
pub struct Allele<'a> {
    pub locus: Locus<'a>,
    /// The locus's place in its [`Counts`], and the allele's in the locus.
    pub place: usize,
    pub allele: usize,
    /// What it counts for. A locus's shares add up to one less than its alleles.
    pub share: f64,
}

/// The alleles that a locus has, or none if it cannot be tested.
pub fn testable_alleles(locus: &Locus, populations: usize) -> Vec<usize> {
    let sampled = (0..populations).filter(|&j| locus.genes(j) > 0).take(FEWEST_POPULATIONS).count();
    let seen: Vec<usize> = (0..locus.alleles).filter(|&k| locus.total(k) > 0).collect();
    if sampled >= FEWEST_POPULATIONS && seen.len() >= 2 {
        seen
    } else {
        Vec::new()
    }
}

/// The alleles of the loci that can be tested.
pub fn alleles<'a>(counts: &Counts<'a>) -> Vec<Allele<'a>> {
    let mut alleles = Vec::with_capacity(counts.loci());
    for (place, locus) in counts.iter().enumerate() {
        let seen = testable_alleles(&locus, counts.populations());
        if seen.len() == 2 {
            alleles.push(Allele { locus, place, allele: seen[0], share: 1.0 });
        } else {
            let genes: f64 = seen.iter().map(|&k| locus.total(k) as f64).sum();
            let share = |k: usize| 1.0 - locus.total(k) as f64 / genes;
            alleles.extend(seen.iter().map(|&k| Allele {
                locus,
                place,
                allele: k,
                share: share(k),
            }));
        }
    }
    alleles
}

/// Fills in each population's share of the precision, and returns the mean of the `frequencies`.
pub fn weigh(fst: &[f64], genes: &[f64], frequencies: &[f64], weights: &mut [f64]) -> f64 {
    for ((weight, genes), fst) in weights.iter_mut().zip(genes).zip(fst) {
        *weight = genes / (genes * fst + 1.0 - fst);
    }
    let (mut total, mut sum) = (1e-300, 0.0);
    for (weight, frequency) in weights.iter().zip(frequencies) {
        (total, sum) = (total + weight, sum + weight * frequency);
    }
    weights.iter_mut().for_each(|weight| *weight *= total.recip());
    (sum / total).clamp(1e-9, 1.0 - 1e-9)
}

impl Allele<'_> {
    /// Fills in each population's sample size and frequency.
    pub fn samples(&self, source: &Source, genes: &mut [f64], frequencies: &mut [f64]) {
        source.samples(&self.locus, self.allele, frequencies, genes);
        frequencies.iter_mut().zip(genes).for_each(|(copies, genes)| *copies /= *genes + 1e-300);
    }
}

/// Each population's Fst, by the method of moments.
pub fn moment_fst(alleles: &[Allele], source: &Source) -> Vec<f64> {
    let size = alleles[0].locus.populations;
    let (mut genes, mut frequencies) =
        (vec![0.0; size * alleles.len()], vec![0.0; size * alleles.len()]);
    for ((allele, genes), frequencies) in
        alleles.iter().zip(genes.chunks_mut(size)).zip(frequencies.chunks_mut(size))
    {
        allele.samples(source, genes, frequencies);
    }
    let (mut fst, mut weights) = (vec![0.1; size], vec![0.0; size]);
    // The weights of the mean depend on Fst, but so little that three rounds settle both.
    for _ in 0..3 {
        let (mut excess, mut room) = (vec![0.0; size], vec![1e-9; size]);
        for (genes, frequencies) in genes.chunks(size).zip(frequencies.chunks(size)) {
            let mean = weigh(&fst, genes, frequencies, &mut weights);
            let spread = mean * (1.0 - mean);
            for j in (0..size).filter(|&j| genes[j] >= 1.0 && weights[j] < 1.0) {
                let sampling = spread / genes[j];
                excess[j] += (frequencies[j] - mean).powi(2) / (1.0 - weights[j]) - sampling;
                room[j] += spread - sampling;
            }
        }
        // One gene a sample has the same distribution at any Fst.
        let ratio = |(excess, room): (f64, f64)| if room > 1e-6 { excess / room } else { 0.0 };
        fst = excess.into_iter().zip(room).map(|sums| ratio(sums).clamp(1e-3, 0.9)).collect();
    }
    fst
}
