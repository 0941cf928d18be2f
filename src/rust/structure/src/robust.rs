//! The covariance without selected loci and linked blocks, when no variable says which they are.

use numeric::linalg::{DMatrix, SymmetricEigen};

use crate::basis::{scale_rows, Basis};
use crate::cells::column;
use crate::direction::Direction;
use crate::error::Result;
use crate::evidence::Sides;
use crate::linkage::Copies;
use crate::mixture::Mixture;
use crate::neutral::Seen;
use crate::sample::{Learned, Sample, Survey};
use crate::verdict::Rivals;
use crate::{cline, outlier};

/// Patterns that a group of selected loci may share.
///
/// Many such loci make a main axis of the covariance, and so hide from the test for outliers. Fewer
/// make the direction in which the scores have their heaviest tails. Two of each kind are tried.
fn suspects(basis: &Basis, seen: &[Seen]) -> Vec<Vec<f64>> {
    let size = basis.axes();
    let mut tails = DMatrix::zeros(size, size);
    for seen in seen {
        let whitened = basis.whiten(&seen.rotated.axes.matrix());
        let mut weighted = whitened.clone();
        weighted.column_iter_mut().for_each(|mut allele| allele *= allele.norm_squared());
        tails += weighted * whitened.transpose();
    }
    let eigen = SymmetricEigen::new(tails);
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let heavy =
        &basis.from_axes * scale_rows(&eigen.eigenvectors, |k| (1.0 + basis.drift[k]).sqrt());
    (0..2)
        .flat_map(|k| [column(&basis.from_axes, k).to_vec(), column(&heavy, order[k]).to_vec()])
        .collect()
}

/// Sets aside outliers and loci that share a suspect pattern, and counts a linked block as one locus.
pub fn learn(sample: &Sample, survey: &Survey) -> Result<Learned> {
    let suspects = suspects(&survey.neutral.basis, &sample.see(&survey.neutral)?);
    let covariances: Vec<_> = suspects
        .iter()
        .map(|pattern| cline::covariances(sample, pattern))
        .collect::<Result<_>>()?;
    let mut rivals = Rivals::new(suspects.len() + 1, sample.alleles.len());
    let (mut links, mut round) = (survey.links.clone(), 0);
    sample.learn(survey, &[], |neutral, seen| {
        // A large block hides behind its own axis at first, and shows as that shrinks.
        round += 1;
        if (2..=4).contains(&round) {
            links = sample.links(&neutral.basis, seen, Copies::Faint);
        }
        let weights: Vec<_> = (0..=suspects.len()).map(|k| rivals.weights(k, &links)).collect();
        for (k, weights) in weights.iter().enumerate() {
            let (evidence, sides) = match suspects.get(k) {
                Some(pattern) => {
                    let direction =
                        Direction::new((neutral, &sample.constants), pattern, &[], &[0.0]);
                    (
                        cline::test(sample, neutral, seen, (&direction, &covariances[k], &links))?
                            .remove(0),
                        Sides::Both,
                    )
                }
                None => (outlier::test_sample(sample, neutral, seen, &links), Sides::Upper),
            };
            rivals.update(
                k,
                &Mixture::fit(&evidence, &sample.spectrum, weights, sides, &sample.constants)?,
                &evidence,
            );
        }
        let own = links.iter().zip(sample.shares()).map(|(link, share)| link / share);
        Ok((
            rivals.open_to(None).iter().zip(own).map(|(neutral, link)| neutral * link).collect(),
            true,
        ))
    })
}
