//! Dense linear algebra, from nalgebra. Its matrices are column-major, as R's are.

pub use nalgebra::{self, DMatrix, DMatrixView, DVector, DVectorView};

pub type Cholesky = nalgebra::Cholesky<f64, nalgebra::Dyn>;
pub type SymmetricEigen = nalgebra::SymmetricEigen<f64, nalgebra::Dyn>;

/// The inner product of two slices, summed in order.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// The sum of `term` over the places of `N` slices, in four interleaved parts. One running sum would
/// wait on each addition.
#[inline(always)]
pub fn quick_sum<const N: usize>(slices: [&[f64]; N], term: impl Fn([f64; N]) -> f64) -> f64 {
    let length = slices[0].len();
    let slices = slices.map(|slice| &slice[..length]);
    let (mut sums, whole) = ([0.0; 4], length / 4 * 4);
    for first in (0..whole).step_by(4) {
        let parts: [&[f64]; N] = std::array::from_fn(|i| &slices[i][first..first + 4]);
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum += term(std::array::from_fn(|i| parts[i][k]));
        }
    }
    let rest = (whole..length).map(|k| term(std::array::from_fn(|i| slices[i][k])));
    sums.into_iter().chain(rest).sum()
}

/// One column of a matrix.
#[inline]
pub fn column(matrix: &DMatrix<f64>, index: usize) -> &[f64] {
    &matrix.as_slice()[index * matrix.nrows()..][..matrix.nrows()]
}

/// A matrix with each row times its `factor`.
pub fn scale_rows(matrix: &DMatrix<f64>, factor: impl Fn(usize) -> f64) -> DMatrix<f64> {
    let factors: Vec<f64> = (0..matrix.nrows()).map(factor).collect();
    let mut scaled = matrix.clone();
    for column in scaled.as_mut_slice().chunks_mut(factors.len().max(1)) {
        column.iter_mut().zip(&factors).for_each(|(entry, factor)| *entry *= factor);
    }
    scaled
}

/// The part of `vector` that the orthonormal `others` leave, if that is more than rounding.
pub fn remainder(vector: &DVector<f64>, others: &[DVector<f64>]) -> Option<DVector<f64>> {
    let rest = others.iter().fold(vector.clone(), |rest, other| &rest - other * other.dot(&rest));
    (rest.norm() > 1e-7 * vector.norm()).then_some(rest)
}

/// An orthonormal basis of what `vectors` span, with at most `most` members.
pub fn orthonormal(vectors: impl Iterator<Item = DVector<f64>>, most: usize) -> Vec<DVector<f64>> {
    vectors.fold(Vec::new(), |mut units, vector| {
        let rest = remainder(&vector, &units).filter(|_| units.len() < most);
        units.extend(rest.map(|rest| rest.normalize()));
        units
    })
}

/// The eigenvalues of a symmetric `matrix`, falling, and their vectors; `None` if it has none.
pub fn falling_eigen(matrix: DMatrix<f64>) -> Option<(Vec<f64>, DMatrix<f64>)> {
    let steps = 200 * (matrix.nrows() + 1);
    let eigen = Some(matrix)
        .filter(|matrix| !matrix.is_empty() && matrix.iter().all(|entry| entry.is_finite()))
        .and_then(|matrix| SymmetricEigen::try_new(matrix, 1e-15, steps))?;
    let mut order: Vec<usize> = (0..eigen.eigenvalues.len()).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let values = order.iter().map(|&k| eigen.eigenvalues[k]).collect();
    Some((values, eigen.eigenvectors.select_columns(&order)))
}
