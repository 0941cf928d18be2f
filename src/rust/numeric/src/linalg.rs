//! Dense linear algebra, from nalgebra. Its matrices are column-major, as R's are.

pub use nalgebra::{self, DMatrix, DMatrixView, DVector, DVectorView};

pub type Cholesky = nalgebra::Cholesky<f64, nalgebra::Dyn>;
pub type SymmetricEigen = nalgebra::SymmetricEigen<f64, nalgebra::Dyn>;

/// The inner product of two slices, summed in order.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}
