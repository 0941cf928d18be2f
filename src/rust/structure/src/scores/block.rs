//! The scores of a block of alleles in each population.

use numeric::lanes::LaneMatrix;
use popdata::count_likelihood::CountLikelihood;
use popdata::source::Source;

use crate::regime::ScoreKind;
use crate::scores::alleles::{weigh, Allele};
use crate::scores::marginal::Marginal;

/// The sampling variance of a population with no data.
const NO_DATA: f64 = 1e6;

/// How counts become scores.
pub struct Scoring<'a> {
    pub source: &'a Source<'a>,
    pub fst: &'a [f64],
    pub kind: ScoreKind,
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
            Source::Genes if self.kind == ScoreKind::Linear => {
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
                hidden.each_likelihood(&allele.locus, &mut CountLikelihood::default(), |j, band| {
                    if genes[j] > 0.0 {
                        if mean > 0.5 {
                            band.mirror();
                        }
                        let marginal = marginal(j, band.genes as u32);
                        observe(j, marginal, marginal.hidden_score(band, self.kind, &mut chances));
                    }
                })
            }
        }
    }
}

/// Some alleles. Each matrix has a row a population and a column an allele.
#[derive(Clone, Debug)]
pub struct ScoreBlock {
    /// The normal scores, on the scale of `(p_j - p) / sqrt(p (1 - p))`.
    pub scores: LaneMatrix,
    /// Their variance, given the population's drift: from sampling, and from counts being whole.
    pub noise: LaneMatrix,
    /// The samples' sizes and frequencies, and their weights in the mean.
    pub genes: LaneMatrix,
    pub frequencies: LaneMatrix,
    pub weights: LaneMatrix,
    pub means: Vec<f64>,
    /// The weight of the samples that are fixed.
    pub fixed: Vec<f64>,
    /// Each population's largest noise.
    pub most_noise: Vec<f64>,
}

impl ScoreBlock {
    pub fn new(alleles: &[Allele], scoring: &Scoring) -> Self {
        let size = scoring.fst.len();
        let mut tables = [(); 5].map(|_| LaneMatrix::zeros(size, alleles.len()));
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
    pub fn heterozygosity(&self, allele: usize) -> f64 {
        4.0 * self.means[allele] * (1.0 - self.means[allele])
    }
}
