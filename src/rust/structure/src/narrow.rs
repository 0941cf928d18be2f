//! The few axes that are followed when samples are hundreds of individuals.
//!
//! Their whole covariance would cost the square of their number for each allele, and most of its axes
//! would show only chance. So the leading ones are kept, and all others share one level of drift. A
//! variable's own direction is then added as an axis. Its variance is so learned like any other, and
//! the test stays true however much structure the leading axes miss.

use numeric::linalg::{DMatrix, DVector};
use numeric::random::stream;
use rand::Rng;
use rand_distr::StandardNormal;

use crate::basis::{scale_rows, Basis, Rest};
use crate::direction::orthonormal;
use crate::error::Result;
use crate::sample::{Sample, BLOCK};

/// Each round of the power method multiplies an axis by its variance.
const POWER_ROUNDS: usize = 3;

/// Rows that take scores to coordinates with unit, independent `noise`, and that span the `patterns`
/// without their common mean. Patterns that add nothing are passed over.
fn frame(patterns: &DMatrix<f64>, noise: &[f64]) -> DMatrix<f64> {
    let scale = DVector::from_iterator(noise.len(), noise.iter().map(|noise| noise.sqrt().recip()));
    let scaled = patterns.column_iter().map(|pattern| pattern.component_mul(&scale));
    // The second pass restores what rounding costs the first.
    let units = orthonormal(std::iter::once(scale.clone()).chain(scaled), noise.len());
    let units = orthonormal(units.into_iter(), noise.len());
    DMatrix::from_fn(units.len() - 1, noise.len(), |k, j| units[k + 1][j] * scale[j])
}

/// The leading axes of the `sample`, whose alleles have `weights`. Poor samples are drawn to the mean
/// here, which does for choosing axes; their variances are yet to be learned.
pub fn leading_axes(
    sample: &Sample,
    noise: &[f64],
    weights: &[f64],
    count: usize,
) -> Result<Basis> {
    let size = noise.len();
    let blocks = sample.each_block(|block| {
        let (mut scores, own) = (sample.blocks[block].scores.matrix(), &sample.blocks[block].noise);
        for (i, scores) in scores.as_mut_slice().chunks_mut(size).enumerate() {
            let (root, cells) = (
                weights[block * BLOCK + i].sqrt(),
                scores.iter_mut().zip(own.column(i)).zip(noise),
            );
            cells.for_each(|((score, own), noise)| *score *= root * (noise / own).min(1.0));
        }
        scores
    })?;
    let sum = |weights: &(dyn Fn(usize) -> DMatrix<f64> + Sync)| -> Result<DMatrix<f64>> {
        Ok(sample.each_block(|block| &blocks[block] * weights(block))?.into_iter().sum())
    };
    // Random sums of alleles start it off, so the order of the samples changes nothing.
    let mut patterns = sum(&|block| {
        let mut rng = stream(0, &[block as u64]);
        DMatrix::from_fn(blocks[block].ncols(), count, |_, _| rng.sample(StandardNormal))
    })?;
    let mut to_axes = DMatrix::zeros(0, size);
    for _ in 0..POWER_ROUNDS {
        to_axes = frame(&patterns, noise);
        patterns = sum(&|block| (&to_axes * &blocks[block]).transpose())?;
    }
    let columns = || blocks.iter().flat_map(|block| block.as_slice().chunks(size));
    let square = |own: &[f64]| {
        own.iter().zip(noise).map(|(score, noise)| score * score / noise).sum::<f64>()
    };
    let chosen = weights.iter().sum::<f64>();
    let total = columns().map(square).sum::<f64>() / chosen;
    Basis::in_frame(&to_axes, &to_axes * patterns / chosen, noise, Some(total), None)
}

/// A narrow `basis` with more axes, so that it spans the `variables`. Those have the drift of the rest.
pub fn spanning<'a>(
    basis: &Basis,
    rest: Rest,
    variables: impl Iterator<Item = &'a Vec<f64>>,
) -> Basis {
    let known = basis.from_axes.column_iter().map(|pattern| pattern.into_owned());
    let patterns: Vec<_> =
        known.chain(variables.map(|values| DVector::from_row_slice(values))).collect();
    let to_axes = frame(&DMatrix::from_columns(&patterns), &basis.noise);
    let mut drift = basis.drift.clone();
    drift.resize(to_axes.nrows(), rest.drift);
    Basis::of(to_axes, drift, basis.noise.clone(), Some(rest))
}

/// The axes of a narrow `basis`, with the variances that the covariance of drift `omega` gives them.
pub fn given(basis: &Basis, omega: &DMatrix<f64>) -> Result<Basis> {
    let to_axes = &basis.to_axes;
    let whole = omega * to_axes.transpose() + scale_rows(&to_axes.transpose(), |j| basis.noise[j]);
    Basis::in_frame(to_axes, to_axes * whole, &basis.noise, basis.total(), None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::Table;

    #[test]
    fn a_narrow_basis_stands_for_the_dense_one_with_its_covariance() {
        let noise: Vec<f64> = (0..9).map(|j| 0.2 + 0.05 * f64::from(j)).collect();
        let patterns = DMatrix::from_fn(9, 2, |j, k| ((j * (k + 2)) as f64).sin());
        let rest = Rest { drift: 0.3, total: 16.8, chance: 0.5 };
        let first = Basis::of(frame(&patterns, &noise), vec![5.0, 2.0], noise.clone(), Some(rest));
        let values: Vec<f64> = (0..9).map(f64::from).collect();
        let narrow = spanning(&first, rest, [&values, &values].into_iter());
        assert_eq!(narrow.axes(), 3);
        assert!((narrow.omega() - first.omega()).amax() < 1e-10);
        let back = &narrow.from_axes * &narrow.to_axes * DVector::from_row_slice(&values);
        assert!((back - DVector::from_row_slice(&values)).variance() < 1e-20);

        let dense = Basis::new(&narrow.omega(), &noise).unwrap();
        let want = [5.0, 2.0, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3];
        assert!(dense.drift.iter().zip(want).all(|(got, want)| (got - want).abs() < 1e-9));
        assert!((dense.variances() - narrow.variances()).amax() < 1e-9);
        assert!((dense.independent_axes() - narrow.independent_axes()).abs() < 1e-9);
        let unknown = DMatrix::from_fn(9, 3, |j, i| 0.1 * ((i + j) % 4) as f64);
        let known =
            |basis: &Basis| basis.precision.known_of(&patterns, &Table::of(&unknown)).matrix();
        assert!(known(&dense)
            .iter()
            .zip(&known(&narrow))
            .all(|(a, b)| (a - b).abs() < 1e-9 && *b < 1.0));
    }
}
