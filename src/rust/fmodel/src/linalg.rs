//! The little dense algebra that population-sized matrices need. Matrices are row-major.

/// The inner product.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// The product of a square matrix and a vector.
pub fn multiply(matrix: &[f64], vector: &[f64]) -> Vec<f64> {
    matrix.chunks(vector.len()).map(|row| dot(row, vector)).collect()
}

/// The lower-triangular factor `L` of a positive definite matrix `L L'`.
#[derive(Clone, Debug)]
pub struct Cholesky {
    size: usize,
    lower: Vec<f64>,
}

impl Cholesky {
    /// Factors a symmetric matrix, or returns `None` if it is not positive definite.
    pub fn new(matrix: &[f64], size: usize) -> Option<Self> {
        let mut lower = vec![0.0; size * size];
        for i in 0..size {
            for j in 0..=i {
                let known = dot(&lower[i * size..][..j], &lower[j * size..][..j]);
                let rest = matrix[i * size + j] - known;
                lower[i * size + j] = match i == j {
                    true if rest > 0.0 => rest.sqrt(),
                    true => return None,
                    false => rest / lower[j * size + j],
                };
            }
        }
        Some(Self { size, lower })
    }

    /// Replaces `x` by the solution of `L y = x`.
    pub fn forward(&self, x: &mut [f64]) {
        for (i, row) in self.lower.chunks(self.size).enumerate() {
            x[i] = (x[i] - dot(&row[..i], &x[..i])) / row[i];
        }
    }

    /// Replaces `x` by the solution of `L' y = x`.
    pub fn backward(&self, x: &mut [f64]) {
        for (i, row) in self.lower.chunks(self.size).enumerate().rev() {
            x[i] /= row[i];
            let solved = x[i];
            for (earlier, factor) in x[..i].iter_mut().zip(row) {
                *earlier -= factor * solved;
            }
        }
    }

    /// The solution of `L L' y = x`.
    pub fn solve(&self, x: &[f64]) -> Vec<f64> {
        let mut y = x.to_vec();
        self.forward(&mut y);
        self.backward(&mut y);
        y
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solving_undoes_multiplying() {
        let matrix = [4.0, 1.0, 0.5, 1.0, 3.0, -1.0, 0.5, -1.0, 2.0];
        let x = [1.0, -2.0, 0.25];
        let solved = Cholesky::new(&matrix, 3).unwrap().solve(&multiply(&matrix, &x));
        assert!(solved.iter().zip(x).all(|(a, b)| (a - b).abs() < 1e-12));
    }

    #[test]
    fn an_indefinite_matrix_has_no_factor() {
        assert!(Cholesky::new(&[1.0, 2.0, 2.0, 1.0], 2).is_none());
    }
}
