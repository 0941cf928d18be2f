//! The inverse covariance of complete samples' scores, and how it fills in for poor samples.

use numeric::linalg::{dot, DMatrix, DVector};

use crate::basis::scale_rows;
use crate::cells::{column, Cells};

/// No allele is taken to have less than this share of a complete sample's information.
pub const LEAST_KNOWN: f64 = 0.02;
/// Completing an allele ends when its log density could rise by less than half of this.
const COMPLETED: f64 = 1e-3;

#[derive(Clone, Debug)]
enum Form {
    Dense(DMatrix<f64>),
    /// A diagonal, plus `left * right`.
    LowRank {
        diagonal: Vec<f64>,
        left: DMatrix<f64>,
        right: DMatrix<f64>,
    },
}

#[derive(Clone, Debug)]
pub struct Precision {
    form: Form,
    /// Its diagonal.
    own: DVector<f64>,
}

impl Precision {
    /// Of scores with drift along the rows of `to_axes` and, if those are not all, `rest` along the others.
    pub fn new(to_axes: &DMatrix<f64>, drift: &[f64], noise: &[f64], rest: Option<f64>) -> Self {
        let level = rest.map_or(0.0, |rest| 1.0 / (1.0 + rest));
        let right = scale_rows(to_axes, |k| 1.0 / (1.0 + drift[k]) - level);
        if rest.is_none() {
            let matrix = to_axes.transpose() * right;
            return Self { own: matrix.diagonal(), form: Form::Dense(matrix) };
        }
        // One more term takes out the common mean.
        let inverse = DVector::from_iterator(noise.len(), noise.iter().map(|noise| noise.recip()));
        let (mut left, mut right) =
            (to_axes.transpose().insert_column(0, 0.0), right.insert_row(0, 0.0));
        left.set_column(0, &inverse);
        right.set_row(0, &(inverse.transpose() * (-level / inverse.sum())));
        let own = &inverse * level + left.component_mul(&right.transpose()).column_sum();
        Self { own, form: Form::LowRank { diagonal: (inverse * level).data.into(), left, right } }
    }

    fn times(&self, vectors: &DMatrix<f64>) -> DMatrix<f64> {
        match &self.form {
            Form::Dense(matrix) => matrix * vectors,
            Form::LowRank { diagonal, left, right } => {
                let mut product = scale_rows(vectors, |j| diagonal[j]);
                product.gemm(1.0, left, &(right * vectors), 1.0);
                product
            }
        }
    }

    /// The scores that complete samples with this `noise` would have shown, and the variance that is
    /// left of each.
    pub fn complete(&self, cells: &Cells, noise: &[f64]) -> [DMatrix<f64>; 2] {
        let (mut seen, mut unknown) = (cells.noise.clone(), cells.noise.clone());
        let (mut complete, mut is_whole) = (cells.scores.clone(), true);
        let columns = seen
            .as_mut_slice()
            .chunks_mut(noise.len())
            .zip(unknown.as_mut_slice().chunks_mut(noise.len()));
        for ((seen, unknown), complete) in
            columns.zip(complete.as_mut_slice().chunks_mut(noise.len()))
        {
            for ((((seen, unknown), complete), noise), own) in
                seen.iter_mut().zip(unknown).zip(complete).zip(noise).zip(self.own.as_slice())
            {
                // The precision of the score, as an observation of the complete sample's.
                let (more, least) = (*seen - noise, 1e-6 * noise);
                is_whole &= more <= least;
                *seen = 1.0 / if more > least { more } else { least };
                *unknown = 1.0 / (own + *seen);
                *complete *= *seen * *unknown;
            }
        }
        if !is_whole {
            self.solve(&mut complete, &cells.scores, &seen, &unknown);
        }
        [complete, unknown]
    }

    /// The share of a complete sample's information that each allele has.
    pub fn known(&self, unknown: &DMatrix<f64>) -> Vec<f64> {
        let axes = (self.own.len() - 1) as f64;
        unknown.tr_mul(&self.own).iter().map(|lost| (1.0 - lost / axes).max(LEAST_KNOWN)).collect()
    }

    /// For each column `w` of `weights`, the share of its variance that each allele keeps of the score
    /// `w' y`, whose variance is 1 in complete samples. This errs high, which errs towards neutrality.
    pub fn known_of(&self, weights: &DMatrix<f64>, unknown: &DMatrix<f64>) -> Vec<Vec<f64>> {
        let lost = weights.map(|weight| weight * weight).transpose() * unknown;
        let known = |k: usize| {
            self.kept(column(weights, k), unknown, lost.row(k).iter().copied().collect())
        };
        (0..weights.ncols()).map(known).collect()
    }

    fn kept(&self, weights: &[f64], unknown: &DMatrix<f64>, mut lost: Vec<f64>) -> Vec<f64> {
        // That takes the populations' unknown parts as independent. Those of relatives go together,
        // and cancel where their weights differ in sign. One step of steepest descent bounds that.
        let large: Vec<usize> = (0..lost.len()).filter(|&i| lost[i] > 0.1).collect();
        let steps = scale_rows(&unknown.select_columns(&large), |j| weights[j]);
        let bent = self.times(&steps);
        for (k, &i) in large.iter().enumerate() {
            let step = column(&steps, k);
            let alone: f64 = step.iter().zip(&self.own).map(|(step, own)| step * step * own).sum();
            lost[i] /= 1.0 + (dot(step, column(&bent, k)) - alone).max(0.0) / lost[i];
        }
        lost.into_iter().map(|lost| (1.0 - lost).max(LEAST_KNOWN)).collect()
    }

    /// Solves `(precision + seen) y = seen scores` for each allele, by conjugate gradients with
    /// `unknown` as the preconditioner. A small or missing sample so borrows from its relatives.
    fn solve(
        &self,
        complete: &mut DMatrix<f64>,
        scores: &DMatrix<f64>,
        seen: &DMatrix<f64>,
        unknown: &DMatrix<f64>,
    ) {
        let size = scores.nrows();
        let mut residual = (scores - &*complete).component_mul(seen) - self.times(complete);
        let mut step = residual.component_mul(unknown);
        let mut gains: Vec<f64> =
            (0..scores.ncols()).map(|i| dot(column(&residual, i), column(&step, i))).collect();
        for _ in 0..2 * size {
            let open: Vec<usize> = (0..gains.len()).filter(|&i| gains[i] > COMPLETED).collect();
            if open.is_empty() {
                break;
            }
            let mut bent = self.times(&step.select_columns(&open));
            for (&i, bent) in open.iter().zip(bent.as_mut_slice().chunks_mut(size)) {
                let span = i * size..(i + 1) * size;
                let (step, seen, unknown) =
                    (&mut step.as_mut_slice()[span.clone()], column(seen, i), column(unknown, i));
                (0..size).for_each(|j| bent[j] += seen[j] * step[j]);
                let length = gains[i] / dot(step, bent);
                let complete = &mut complete.as_mut_slice()[span.clone()];
                let residual = &mut residual.as_mut_slice()[span];
                let mut gain = 0.0;
                for j in 0..size {
                    complete[j] += length * step[j];
                    residual[j] -= length * bent[j];
                    gain += residual[j] * residual[j] * unknown[j];
                }
                (0..size)
                    .for_each(|j| step[j] = residual[j] * unknown[j] + gain / gains[i] * step[j]);
                gains[i] = gain;
            }
        }
    }
}
