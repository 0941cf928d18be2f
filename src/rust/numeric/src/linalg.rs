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
