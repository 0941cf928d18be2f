//! Linked blocks: neighbouring alleles that stand out together, and so are one observation.
//!
//! Unlinked alleles can look alike too, through shared history or the same selection. History is taken
//! out by whitening, and selection by ignoring the response that was tested. Where selection gives them
//! more in common than that, each still has drift and sampling of its own, which linked alleles share.

use numeric::linalg::{dot, DVector};
use statrs::function::beta::beta_reg;

use crate::constants::Constants;
use crate::covariance::axes::Axes;
use crate::covariance::precision::Completed;

/// A block stops growing after this many rounds. Its reach about doubles in each.
const GROWTH_ROUNDS: usize = 16;
/// Copies of this many of the best alleles are looked for in the whole genome, since a block may be
/// scattered over contigs, or the loci be in no order.
const SCATTERED: usize = 100;

/// An allele that stands out in some test.
pub struct Notable {
    /// Its rank along the genome.
    place: f64,
    /// The test, and the size of its score there.
    test: usize,
    size: f64,
    /// Its whitened coordinates, their sum of squares, and its information fraction.
    pattern: Vec<f64>,
    square: f64,
    information: f64,
}

impl Notable {
    /// Of column `at` of some `completed` alleles.
    pub fn new(
        (place, test, size): (f64, usize, f64),
        axes: &Axes,
        completed: &Completed,
        at: usize,
    ) -> Self {
        let whiten = |(own, drift): (f64, &f64)| own / (1.0 + drift).sqrt();
        let pattern: Vec<f64> = completed.axes.column(at).zip(&axes.drift).map(whiten).collect();
        let (square, information) = (dot(&pattern, &pattern), completed.information[at]);
        Self { place, test, size, pattern, square, information }
    }

    pub fn pattern(&self) -> &[f64] {
        &self.pattern
    }
}

/// A block as it grows.
struct Block<'a> {
    /// The sum of its members' patterns, each turned to agree with those before.
    sum: Vec<f64>,
    members: f64,
    /// The response that was tested, of length 1; empty if there is none.
    response: &'a [f64],
    constants: &'a Constants,
}

impl Block<'_> {
    fn add(&mut self, allele: &Notable) {
        let sign = dot(&self.sum, &allele.pattern).signum();
        self.sum.iter_mut().zip(&allele.pattern).for_each(|(sum, own)| *sum += sign * own);
        self.members += 1.0;
    }

    /// For each of `candidates` whose squared correlation with the block, beyond the response, is over
    /// `least`: its index, and the chance of so much in an unlinked allele.
    fn alike(&self, alleles: &[Notable], candidates: &[usize], least: f64) -> Vec<(usize, f64)> {
        let (square, along) = (dot(&self.sum, &self.sum), dot(self.response, &self.sum));
        let others = self.sum.len() as f64 - 1.0;
        let freedom = others - f64::from(!self.response.is_empty());
        let chance = |&i: &usize| {
            let own = &alleles[i];
            let (product, own_along) =
                (dot(&self.sum, &own.pattern), dot(self.response, &own.pattern));
            let beyond = (product - along * own_along).powi(2)
                / ((square - along * along) * (own.square - own_along * own_along)).max(1e-12);
            // The scatter about the block's pattern, less what the error of that pattern adds.
            let part = product * product / square;
            let scatter = (own.square - part) / (1.0 + part * self.members / square);
            let is_close = scatter < self.constants.block_scatter * own.information * others;
            (beyond > least && is_close && freedom >= 1.0)
                .then(|| (i, beta_reg(0.5 * freedom, 0.5, 1.0 - beyond.min(1.0))))
        };
        candidates.iter().filter_map(chance).collect()
    }
}

/// Those of some `chances`, out of a number of `tests`, that pass Benjamini and Hochberg's rule.
fn discoveries(mut chances: Vec<(usize, f64)>, tests: usize, rate: f64) -> Vec<usize> {
    chances.sort_by(|a, b| a.1.total_cmp(&b.1));
    let passes = |&count: &usize| chances[count - 1].1 * tests as f64 <= rate * count as f64;
    let count = (1..=chances.len()).rfind(passes).unwrap_or(0);
    chances[..count].iter().map(|own| own.0).collect()
}

/// For each of `alleles`, which are in genome order, the one that its block grew from. `responses` has
/// each test's, whitened and of length 1, or empty.
pub fn linked_blocks(
    alleles: &[Notable],
    responses: &[DVector<f64>],
    constants: &Constants,
) -> Vec<usize> {
    let mut ranked: Vec<usize> = (0..alleles.len()).collect();
    // Rounding keeps ties tied, whatever order the populations were added in.
    ranked.sort_by_cached_key(|&i| (alleles[i].size * -1e6).round() as i64);
    let mut seeds: Vec<Option<usize>> = vec![None; alleles.len()];
    let rank = |place: f64| alleles.partition_point(|own| own.place < place);
    for (better, &seed) in ranked.iter().enumerate() {
        if seeds[seed].is_some() {
            continue;
        }
        seeds[seed] = Some(seed);
        let Notable { place, test, ref pattern, .. } = alleles[seed];
        let mut block = Block {
            sum: pattern.clone(),
            members: 1.0,
            response: responses[test].as_slice(),
            constants,
        };
        let mut join = |block: &mut Block, range: std::ops::Range<usize>, least: f64, rate: f64| {
            let free: Vec<usize> = range.filter(|&i| seeds[i].is_none()).collect();
            let joined = discoveries(block.alike(alleles, &free, least), free.len(), rate);
            for &i in &joined {
                seeds[i] = Some(seed);
                block.add(&alleles[i]);
            }
            joined
        };
        let (mut first, mut last) = (place, place);
        for _ in 0..GROWTH_ROUNDS {
            let reach = constants.neighbours + 0.5 * (last - first);
            let near = rank(first - reach)..rank(last + reach + 1.0);
            let joined = join(&mut block, near, constants.block_near, constants.block_rate);
            if joined.is_empty() {
                break;
            }
            for i in joined {
                (first, last) = (first.min(alleles[i].place), last.max(alleles[i].place));
            }
        }
        if better < SCATTERED {
            join(&mut block, 0..alleles.len(), constants.block_far, constants.block_rate / 10.0);
        }
    }
    seeds.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use numeric::random::stream;
    use rand::Rng;
    use rand_distr::StandardNormal;

    const AXES: usize = 24;

    /// Alleles at these places. Each is its `group`'s pattern, times `shared`, plus a cline along the first
    /// axis and `noise` of its own.
    fn seeds(alleles: &[(f64, u64)], shared: f64, noise: f64) -> Vec<usize> {
        let normals = |seed: [u64; 2]| {
            let mut rng = stream(1, &seed);
            DVector::from_fn(AXES, |_, _| rng.sample::<f64, _>(StandardNormal))
        };
        let response = DVector::from_fn(AXES, |k, _| f64::from(k == 0));
        let notable = |(i, &(place, group)): (usize, &(f64, u64))| {
            let own =
                &response * 8.0 + normals([0, group]) * shared + normals([1, i as u64]) * noise;
            let own = own * if i % 2 == 0 { 1.0 } else { -1.0 };
            let (square, pattern) = (own.norm_squared(), own.data.into());
            Notable { place, test: 0, size: 9.0 - place * 1e-6, pattern, square, information: 1.0 }
        };
        let alleles: Vec<_> = alleles.iter().enumerate().map(notable).collect();
        linked_blocks(&alleles, std::slice::from_ref(&response), &Constants::default())
    }

    fn count(mut seeds: Vec<usize>) -> usize {
        seeds.sort_unstable();
        seeds.chunk_by(|a, b| a == b).count()
    }

    #[test]
    fn two_long_inversions_that_overlap_are_two_blocks() {
        let alleles: Vec<_> = (0..200).map(|i| (i as f64 * 40.0, i / 2 % 2)).collect();
        let want: Vec<usize> = (0..200).map(|i| 2 * (i / 2 % 2)).collect();
        assert_eq!(seeds(&alleles, 0.9, 0.45), want);
    }

    #[test]
    fn neighbours_with_drift_of_their_own_mostly_stay_apart() {
        let alleles: Vec<_> = (0..100).map(|i| (f64::from(i), 0)).collect();
        assert!(count(seeds(&alleles, 0.0, 1.0)) >= 90);
        // Far more of them would join without the limit on their scatter.
        assert!(count(seeds(&alleles, 0.7, 1.0)) >= 60);
    }

    #[test]
    fn distant_alleles_join_only_if_they_are_copies() {
        let alleles: Vec<_> = (0..10).map(|i| (f64::from(i) * 1000.0, 0)).collect();
        assert_eq!([count(seeds(&alleles, 1.0, 0.1)), count(seeds(&alleles, 0.7, 0.7))], [1, 10]);
    }
}
