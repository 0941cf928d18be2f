//! The alleles that are tested, and their normal scores in each population.

use numeric::linalg::DMatrix;
use popdata::band::Band;
use popdata::counts::{Counts, Locus};
use popdata::source::Source;

use crate::lanes::Table;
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
fn weigh(fst: &[f64], genes: &[f64], frequencies: &[f64], weights: &mut [f64]) -> f64 {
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
    fn samples(&self, source: &Source, genes: &mut [f64], frequencies: &mut [f64]) {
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

/// How counts become scores.
pub struct Scoring<'a> {
    pub source: &'a Source<'a>,
    pub fst: &'a [f64],
    /// See [`crate::constants::Constants::linear`].
    pub linear: bool,
}

impl Scoring<'_> {
    /// Gives `keep` each sampled population's score and noise, at an allele with this `mean`.
    fn score(
        &self,
        allele: &Allele,
        mean: f64,
        genes: &[f64],
        frequencies: &[f64],
        mut keep: impl FnMut(usize, f64, f64),
    ) {
        let (frequency, sign) = if mean > 0.5 { (1.0 - mean, -1.0) } else { (mean, 1.0) };
        let marginal = |j: usize, genes: u32| Marginal { genes, frequency, fst: self.fst[j] };
        // This normal observation of the score would leave the same mean and variance.
        let mut observe = |j: usize, marginal: Marginal, (score, left): (f64, f64)| {
            let variance = marginal.variance();
            keep(
                j,
                sign * score * variance.sqrt() / (1.0 - left),
                variance / (1.0 - left) - marginal.fst,
            )
        };
        let sampled = (0..genes.len()).filter(|&j| genes[j] > 0.0);
        match self.source {
            Source::Genes if self.linear => {
                let unit = (mean * (1.0 - mean)).sqrt().recip();
                sampled.for_each(|j| {
                    keep(j, (frequencies[j] - mean) * unit, (1.0 - self.fst[j]) / genes[j])
                })
            }
            Source::Genes => sampled.for_each(|j| {
                let (marginal, count) =
                    (marginal(j, genes[j] as u32), allele.locus.count(allele.allele, j));
                observe(
                    j,
                    marginal,
                    marginal.score(if mean > 0.5 { marginal.genes - count } else { count }),
                )
            }),
            hidden => {
                let mut chances = Vec::new();
                hidden.each_band(&allele.locus, &mut Band::default(), |j, band| {
                    if genes[j] > 0.0 {
                        if mean > 0.5 {
                            band.mirror();
                        }
                        let marginal = marginal(j, band.genes as u32);
                        observe(
                            j,
                            marginal,
                            marginal.hidden_score(band, self.linear, &mut chances),
                        );
                    }
                })
            }
        }
    }
}

/// Some alleles. Each table has a row a population and a column an allele.
#[derive(Clone, Debug)]
pub struct Cells {
    /// The normal scores, on the scale of `(p_j - p) / sqrt(p (1 - p))`.
    pub scores: Table,
    /// Their variance, given the population's drift: from sampling, and from counts being whole.
    pub noise: Table,
    /// The samples' sizes and frequencies, and their weights in the mean.
    pub genes: Table,
    pub frequencies: Table,
    pub weights: Table,
    pub means: Vec<f64>,
    /// The weight of the samples that are fixed.
    pub fixed: Vec<f64>,
    /// Each population's largest noise.
    pub most_noise: Vec<f64>,
}

impl Cells {
    pub fn new(alleles: &[Allele], scoring: &Scoring) -> Self {
        let size = scoring.fst.len();
        let mut tables = [(); 5].map(|_| Table::zeros(size, alleles.len()));
        let mut columns = [(); 5].map(|_| vec![0.0; size]);
        let (mut means, mut fixed, mut most_noise) = (Vec::new(), Vec::new(), vec![0.0; size]);
        for (i, allele) in alleles.iter().enumerate() {
            columns
                .iter_mut()
                .zip([0.0, NO_DATA, 0.0, 0.0, 0.0])
                .for_each(|(own, value)| own.fill(value));
            let [scores, noise, genes, frequencies, weights] = &mut columns;
            allele.samples(scoring.source, genes, frequencies);
            let mean = weigh(scoring.fst, genes, frequencies, weights);
            scoring.score(allele, mean, genes, frequencies, |j, score, own| {
                (scores[j], noise[j]) = (score, own)
            });
            let is_fixed = |(weight, frequency): (&f64, &f64)| {
                weight * f64::from(frequency * (1.0 - frequency) == 0.0)
            };
            fixed.push(weights.iter().zip(&*frequencies).map(is_fixed).sum());
            means.push(mean);
            most_noise
                .iter_mut()
                .zip(&*noise)
                .for_each(|(most, &own)| *most = if own > *most { own } else { *most });
            tables.iter_mut().zip(&columns).for_each(|(table, own)| table.set_column(i, own));
        }
        let [scores, noise, genes, frequencies, weights] = tables;
        Self { scores, noise, genes, frequencies, weights, means, fixed, most_noise }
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
