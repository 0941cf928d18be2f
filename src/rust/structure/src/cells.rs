//! The alleles that are tested, and their normal scores in each population.

use numeric::linalg::{dot, DMatrix};
use popdata::counts::{Counts, Locus};

use crate::marginal::Marginal;

/// A test needs data from this many populations.
const FEWEST_POPULATIONS: usize = 3;
/// The sampling variance of a population with no data.
const NO_DATA: f64 = 1e6;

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
    let sampled = (0..populations).filter(|&j| locus.genes(j) > 0).count();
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

impl Allele<'_> {
    /// Fills in each population's frequency and its share of the precision, and returns the mean.
    fn frequencies(&self, fst: &[f64], frequencies: &mut [f64], weights: &mut [f64]) -> f64 {
        for (j, fst) in fst.iter().enumerate() {
            let genes = f64::from(self.locus.genes(j));
            frequencies[j] = f64::from(self.locus.count(self.allele, j)) / genes.max(1.0);
            weights[j] = genes / (genes * fst + 1.0 - fst);
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        dot(weights, frequencies).clamp(1e-9, 1.0 - 1e-9)
    }
}

/// Each population's Fst, by the method of moments.
pub fn moment_fst(alleles: &[Allele], populations: usize) -> Vec<f64> {
    let mut fst = vec![0.1; populations];
    let (mut frequencies, mut weights) = (fst.clone(), fst.clone());
    // The weights of the mean depend on Fst, but so little that three rounds settle both.
    for _ in 0..3 {
        let (mut excess, mut room) = (vec![0.0; populations], vec![1e-9; populations]);
        for allele in alleles {
            let mean = allele.frequencies(&fst, &mut frequencies, &mut weights);
            let spread = mean * (1.0 - mean);
            for j in (0..populations).filter(|&j| weights[j] > 0.0) {
                let sampling = spread / f64::from(allele.locus.genes(j));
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

/// Some alleles. Each matrix has a row a population and a column an allele.
#[derive(Clone, Debug)]
pub struct Cells {
    /// The normal scores, on the scale of `(p_j - p) / sqrt(p (1 - p))`.
    pub scores: DMatrix<f64>,
    /// Their variance, given the population's drift: from sampling, and from counts being whole.
    pub noise: DMatrix<f64>,
    /// The samples' sizes and frequencies, and their weights in the mean.
    pub genes: DMatrix<f64>,
    pub frequencies: DMatrix<f64>,
    pub weights: DMatrix<f64>,
    pub means: Vec<f64>,
    /// The weight of the samples that are fixed.
    pub fixed: Vec<f64>,
}

impl Cells {
    pub fn new(alleles: &[Allele], fst: &[f64]) -> Self {
        let (size, zeros) = (fst.len(), || DMatrix::zeros(fst.len(), alleles.len()));
        let (mut scores, mut noise) = (zeros(), zeros().add_scalar(NO_DATA));
        let (mut frequencies, mut weights) = (zeros(), zeros());
        let (mut means, mut fixed) = (Vec::new(), vec![0.0; alleles.len()]);
        for (i, allele) in alleles.iter().enumerate() {
            let weights = &mut weights.as_mut_slice()[i * size..][..size];
            let mean = allele.frequencies(
                fst,
                &mut frequencies.as_mut_slice()[i * size..][..size],
                weights,
            );
            means.push(mean);
            for j in (0..size).filter(|&j| weights[j] > 0.0) {
                let (genes, count) = (allele.locus.genes(j), allele.locus.count(allele.allele, j));
                let marginal = Marginal { genes, frequency: mean.min(1.0 - mean), fst: fst[j] };
                let (rarer, sign) = if mean > 0.5 { (genes - count, -1.0) } else { (count, 1.0) };
                // This normal observation of the score would leave the same mean and variance.
                let (score, left) = marginal.score(rarer);
                scores[(j, i)] = sign * score * marginal.variance().sqrt() / (1.0 - left);
                noise[(j, i)] = marginal.variance() / (1.0 - left) - fst[j];
                fixed[i] += if count == 0 || count == genes { weights[j] } else { 0.0 };
            }
        }
        let genes = DMatrix::from_fn(size, alleles.len(), |j, i| alleles[i].locus.genes(j).into());
        Self { scores, noise, genes, frequencies, weights, means, fixed }
    }

    pub fn alleles(&self) -> usize {
        self.means.len()
    }

    /// `4 p (1 - p)`: 1 at a frequency of 1/2, and near 0 for a rare allele.
    pub fn evenness(&self, allele: usize) -> f64 {
        4.0 * self.means[allele] * (1.0 - self.means[allele])
    }
}

/// One column of a matrix.
#[inline]
pub fn column(matrix: &DMatrix<f64>, index: usize) -> &[f64] {
    &matrix.as_slice()[index * matrix.nrows()..][..matrix.nrows()]
}
