//! How far apart the populations' frequencies are, once sampling is taken out.

use numeric::lanes::{group_of, level, LaneMatrix, Line};
use numeric::linalg::{dot, DMatrix};
use numeric::normal::sqrt;
use numeric::simd::{vectorise, Doubles, Isa};

use crate::error::Result;
use crate::scores::block::ScoreBlock;
use crate::scores::set::{AlleleSet, BLOCK};

/// For each pair of populations, half the weighted sum of their squared differences without
/// sampling, and the sum of the weights. Differences need no common centre, so missing samples add
/// no bias.
fn differences(block: &ScoreBlock, weights: &[f64], fst: &[f64]) -> [DMatrix<f64>; 2] {
    let ([deviations, squares, sampled], is_whole) = cell_terms(level(), block, fst);
    let (squares, totals) = if is_whole {
        let (ones, size) = (LaneMatrix::weights(&vec![1.0; weights.len()]), fst.len());
        let own = squares.cross(&ones, weights);
        (
            DMatrix::from_fn(size, size, |j, _| own[j]),
            DMatrix::repeat(size, size, weights.iter().sum()),
        )
    } else {
        (squares.cross(&sampled, weights), sampled.cross(&sampled, weights))
    };
    [0.5 * (&squares + squares.transpose()) - deviations.cross(&deviations, weights), totals]
}

/// Each sample's standardised deviation, its square without sampling, and 1; all 0 if it has no data.
/// Also whether all have data.
#[inline(always)]
fn cell_terms_kernel<I: Isa>(block: &ScoreBlock, fst: &[f64]) -> ([LaneMatrix; 3], bool) {
    let mut tables = [(); 3].map(|_| LaneMatrix::zeros(fst.len(), block.alleles()));
    let (zero, one, mut least) = (I::D::splat(0.0), I::D::splat(1.0), I::D::splat(1.0));
    for group in 0..block.genes.groups() {
        let mean: I::D = group_of(&block.means, group);
        let unit = one / (mean * (one - mean));
        let root = sqrt(unit);
        for (j, (genes, frequency)) in
            block.genes.group(group).iter().zip(block.frequencies.group(group)).enumerate()
        {
            let (genes, frequency, two) = (genes.get::<I::D>(), frequency.get::<I::D>(), one + one);
            let sampling =
                genes.if_less(two, I::D::splat(1.0 - fst[j]), frequency * (one - frequency) * unit)
                    / genes.if_less(two, genes, genes - one);
            let deviation = (frequency - mean) * root;
            for (table, term) in
                tables.iter_mut().zip([deviation, deviation * deviation - sampling, one])
            {
                table.group_mut(group)[j] = Line::of(zero.if_less(genes, term, zero));
            }
            least = least.min(genes);
        }
    }
    (tables, least.to_array().iter().all(|&genes| genes > 0.0))
}
vectorise!(fn cell_terms = cell_terms_kernel(block: &ScoreBlock, fst: &[f64]) -> ([LaneMatrix; 3], bool));

/// For each pair of populations, half the mean squared difference in `p_j / sqrt(p (1 - p))`. Each allele
/// counts by its weight and its share, and by `p (1 - p)` too, as in the usual estimates of Fst. Also the
/// effective number of alleles.
pub fn distances(set: &AlleleSet, fst: &[f64], weights: &[f64]) -> Result<(DMatrix<f64>, f64)> {
    let weight = |i: usize| weights[i] * set.alleles[i].share * set.spectrum.heterozygosity[i];
    let (weights, size): (Vec<f64>, _) = ((0..weights.len()).map(weight).collect(), fst.len());
    let (mut sums, mut totals) = (DMatrix::zeros(size, size), DMatrix::zeros(size, size));
    for (block, weights) in set.blocks.iter().zip(weights.chunks(BLOCK)) {
        set.monitor.check()?;
        let [sum, total] = differences(block, weights, fst);
        (sums, totals) = (sums + sum, totals + total);
    }
    // Populations that share no locus are taken as unrelated.
    let distances = DMatrix::from_fn(size, size, |a, b| match totals[(a, b)] {
        _ if a == b => 0.0,
        total if total > 0.0 => sums[(a, b)] / total,
        _ => 0.5 * (fst[a] + fst[b]),
    });
    Ok((distances, weights.iter().sum::<f64>().powi(2) / dot(&weights, &weights)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, block, ALLELES, FST};
    use numeric::simd::Level;

    #[test]
    fn each_sample_has_the_terms_of_its_formula() {
        for (level, whole) in
            Level::available().into_iter().flat_map(|own| [(own, true), (own, false)])
        {
            let block = block(whole);
            let (terms, is_whole) = cell_terms(level, &block, &FST);
            assert_eq!(is_whole, whole);
            for at in (0..5 * ALLELES).map(|at| (at % 5, at / 5)) {
                let (n, f, p) = (block.genes[at], block.frequencies[at], block.means[at.1]);
                let deviation = (f - p) / (p * (1.0 - p)).sqrt();
                let sampling = if n < 2.0 {
                    1.0 - FST[at.0]
                } else {
                    f * (1.0 - f) / (p * (1.0 - p) * (n - 1.0))
                };
                for (got, want) in
                    terms.iter().zip([deviation, deviation * deviation - sampling, 1.0])
                {
                    assert_near(got[at], if n > 0.0 { want } else { 0.0 }, 1e-12);
                }
            }
        }
    }
}
