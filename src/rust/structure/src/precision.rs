//! The inverse covariance of complete samples' scores, and how it fills in for poor samples.

use numeric::linalg::{quick_sum, DMatrix, DVector};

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

/// The `value` of each entry of `matrix` with its population's entry of `others`.
fn by_population(
    matrix: &DMatrix<f64>,
    others: &[f64],
    value: impl Fn(f64, f64) -> f64,
) -> DMatrix<f64> {
    let mut values = Vec::with_capacity(matrix.len());
    for own in matrix.as_slice().chunks(others.len()) {
        values.extend(own.iter().zip(others).map(|(&own, &other)| value(own, other)));
    }
    DMatrix::from_vec(matrix.nrows(), matrix.ncols(), values)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    quick_sum([a, b], |[a, b]| a * b)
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
        // The precision of each score, as an observation of the complete sample's.
        let seen =
            by_population(&cells.noise, noise, |own, noise| 1.0 / (own - noise).max(1e-6 * noise));
        let unknown = by_population(&seen, self.own.as_slice(), |seen, own| 1.0 / (own + seen));
        let shares = seen.as_slice().iter().zip(unknown.as_slice());
        let drawn = cells
            .scores
            .as_slice()
            .iter()
            .zip(shares)
            .map(|(score, (seen, unknown))| score * (seen * unknown));
        let mut complete = DMatrix::from_vec(noise.len(), cells.alleles(), drawn.collect());
        let is_whole = cells
            .noise
            .as_slice()
            .chunks(noise.len())
            .all(|own| own.iter().zip(noise).all(|(own, noise)| own - noise <= 1e-6 * noise));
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
        let known = |k: usize| {
            let weights = column(weights, k);
            let lost =
                |own| quick_sum([weights, own], |[weight, unknown]| weight * weight * unknown);
            self.kept(
                weights,
                unknown,
                unknown.as_slice().chunks(weights.len()).map(lost).collect(),
            )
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
