//! The inverse covariance of complete samples' scores, and how it fills in for poor samples.

use numeric::linalg::{DMatrix, DVector};
use numeric::simd::{vectorise, Doubles, Isa, LANES};

use crate::basis::{scale_rows, Rotated};
use crate::cells::{column, Cells};
use crate::lanes::{any_less, inner, level, weighted, Line, Map, Table};

/// No allele is taken to have less than this share of a complete sample's information.
pub const LEAST_KNOWN: f64 = 0.02;
/// Completing an allele ends when its log density could rise by less than half of this.
const COMPLETED: f64 = 1e-3;
/// A sample has at least this share of noise beyond a complete one's.
const LEAST_EXCESS: f64 = 1e-6;

#[derive(Clone, Debug)]
enum Form {
    Dense(Map),
    /// A diagonal, plus `left * right`.
    LowRank {
        diagonal: Vec<f64>,
        left: Map,
        right: Map,
    },
}

#[derive(Clone, Debug)]
pub struct Precision {
    form: Form,
    /// Its diagonal.
    own: Vec<f64>,
    to_axes: Map,
    noise: Vec<f64>,
}

/// The vectors of the conjugate gradients, and room for [`Precision::times`].
struct Scratch {
    seen: Vec<Line>,
    residual: Vec<Line>,
    step: Vec<Line>,
    bent: Vec<Line>,
    low: Vec<Line>,
}

impl Precision {
    /// Of scores with drift along the rows of `to_axes` and, if those are not all, `rest` along the others.
    pub fn new(to_axes: &DMatrix<f64>, drift: &[f64], noise: &[f64], rest: Option<f64>) -> Self {
        let of = |form, own: DVector<f64>| Self {
            form,
            own: own.data.into(),
            to_axes: Map::of(to_axes),
            noise: noise.to_vec(),
        };
        let level = rest.map_or(0.0, |rest| 1.0 / (1.0 + rest));
        let right = scale_rows(to_axes, |k| 1.0 / (1.0 + drift[k]) - level);
        if rest.is_none() {
            let matrix = to_axes.transpose() * right;
            return of(Form::Dense(Map::of(&matrix)), matrix.diagonal());
        }
        // One more term takes out the common mean.
        let inverse = DVector::from_iterator(noise.len(), noise.iter().map(|noise| noise.recip()));
        let (mut left, mut right) =
            (to_axes.transpose().insert_column(0, 0.0), right.insert_row(0, 0.0));
        left.set_column(0, &inverse);
        right.set_row(0, &(inverse.transpose() * (-level / inverse.sum())));
        let own = &inverse * level + left.component_mul(&right.transpose()).column_sum();
        let (left, right) = (Map::of(&left), Map::of(&right));
        of(Form::LowRank { diagonal: (inverse * level).data.into(), left, right }, own)
    }

    fn scratch(&self) -> Scratch {
        let [seen, residual, step, bent] = [(); 4].map(|_| vec![Line::default(); self.own.len()]);
        Scratch {
            seen,
            residual,
            step,
            bent,
            low: vec![Line::default(); self.to_axes.outputs() + 1],
        }
    }

    #[inline(always)]
    fn times<D: Doubles>(&self, vectors: &[Line], low: &mut [Line], product: &mut [Line]) {
        match &self.form {
            Form::Dense(matrix) => matrix.apply::<D>(vectors, product),
            Form::LowRank { diagonal, left, right } => {
                right.apply::<D>(vectors, low);
                left.apply::<D>(low, product);
                for ((sum, own), factor) in product.iter_mut().zip(vectors).zip(diagonal) {
                    *sum = Line::of(own.get::<D>().mul_add(D::splat(*factor), sum.get()));
                }
            }
        }
    }

    /// The alleles as complete samples would have shown them.
    pub fn rotate(&self, cells: &Cells) -> Rotated {
        rotate(level(), self, cells)
    }

    /// For each column `w` of `weights`, a row with the share of its variance that each column of
    /// `unknown` keeps of the score `w' y`, whose variance is 1 in complete samples. This errs high,
    /// which errs towards neutrality.
    pub fn known_of(&self, weights: &DMatrix<f64>, unknown: &Table) -> Table {
        let lost = Map::of(&weights.map(|weight| weight * weight).transpose()).times(unknown);
        kept(level(), self, weights, unknown, lost)
    }

    fn is_whole(&self, cells: &Cells) -> bool {
        cells
            .most_noise
            .iter()
            .zip(&self.noise)
            .all(|(own, noise)| own - noise <= LEAST_EXCESS * noise)
    }

    /// Solves `(precision + seen) y = seen scores` for each allele, by conjugate gradients with
    /// `unknown` as the preconditioner. A small or missing sample so borrows from its relatives.
    #[inline(always)]
    fn solve<D: Doubles>(
        &self,
        complete: &mut [Line],
        scores: &[Line],
        unknown: &[Line],
        Scratch { seen, residual, step, bent, low }: &mut Scratch,
    ) {
        let (size, zero, enough) = (scores.len(), D::splat(0.0), D::splat(COMPLETED));
        self.times::<D>(complete, low, bent);
        for j in 0..size {
            let left = (scores[j].get::<D>() - complete[j].get()) * seen[j].get() - bent[j].get();
            (residual[j], step[j]) = (Line::of(left), Line::of(left * unknown[j].get()));
        }
        let mut gain: D = inner(residual, step);
        for _ in 0..2 * size {
            if !any_less(enough, gain) {
                break;
            }
            self.times::<D>(step, low, bent);
            for j in 0..size {
                bent[j] = Line::of(seen[j].get::<D>().mul_add(step[j].get(), bent[j].get()));
            }
            // An allele that is done takes steps of no length.
            let (length, mut next) = (enough.if_less(gain, gain / inner(step, bent), zero), zero);
            for j in 0..size {
                complete[j] = Line::of(length.mul_add(step[j].get(), complete[j].get()));
                let left = residual[j].get::<D>() - length * bent[j].get();
                (residual[j], next) =
                    (Line::of(left), (left * left).mul_add(unknown[j].get(), next));
            }
            let turn = enough.if_less(gain, next / gain, zero);
            for j in 0..size {
                let fresh = residual[j].get::<D>() * unknown[j].get();
                step[j] = Line::of(turn.mul_add(step[j].get(), fresh));
            }
            gain = enough.if_less(gain, next, zero);
        }
    }
}

#[inline(always)]
fn rotate_kernel<I: Isa>(precision: &Precision, cells: &Cells) -> Rotated {
    let (size, alleles, one) = (precision.own.len(), cells.alleles(), I::D::splat(1.0));
    let is_whole = precision.is_whole(cells);
    let mut axes = Table::zeros(precision.to_axes.outputs(), alleles);
    let mut unknown = Table::zeros(size, if is_whole { 1 } else { alleles });
    let (mut complete, mut scratch) = (vec![Line::default(); size], precision.scratch());
    let (mut known, mut own_known) = (Vec::with_capacity(alleles + LANES), one);
    for group in 0..axes.groups() {
        let (scores, first) = (cells.scores.group(group), if is_whole { 0 } else { group });
        let unknown = unknown.group_mut(first);
        if first == group {
            for (j, own) in cells.noise.group(group).iter().enumerate() {
                // The precision of each score, as an observation of the complete sample's.
                let noise = I::D::splat(precision.noise[j]);
                let seen = one / (own.get::<I::D>() - noise).max(I::D::splat(LEAST_EXCESS) * noise);
                scratch.seen[j] = Line::of(seen);
                unknown[j] = Line::of(one / (I::D::splat(precision.own[j]) + seen));
            }
            let lost = weighted::<I::D>(unknown, &precision.own) / I::D::splat((size - 1) as f64);
            own_known = (one - lost).max(I::D::splat(LEAST_KNOWN));
        }
        for j in 0..size {
            let share = scratch.seen[j].get::<I::D>() * unknown[j].get();
            complete[j] = Line::of(share * scores[j].get());
        }
        if !is_whole {
            precision.solve::<I::D>(&mut complete, scores, unknown, &mut scratch);
        }
        precision.to_axes.apply::<I::D>(&complete, axes.group_mut(group));
        known.extend(own_known.to_array());
    }
    known.truncate(alleles);
    Rotated { axes, unknown, known }
}
vectorise!(fn rotate = rotate_kernel(precision: &Precision, cells: &Cells) -> Rotated);

/// What is `lost` takes the populations' unknown parts as independent. Those of relatives go together,
/// and cancel where their weights differ in sign. One step of steepest descent bounds that.
#[inline(always)]
fn kept_kernel<I: Isa>(
    precision: &Precision,
    weights: &DMatrix<f64>,
    unknown: &Table,
    mut lost: Table,
) -> Table {
    let Scratch { mut step, mut bent, mut low, .. } = precision.scratch();
    for k in 0..weights.ncols() {
        let own = lost.row(k);
        let large: Vec<usize> = (0..own.len()).filter(|&i| own[i] > 0.1).collect();
        for large in large.chunks(LANES) {
            for (lane, &i) in large.iter().enumerate() {
                for ((step, unknown), weight) in
                    step.iter_mut().zip(unknown.column(i)).zip(column(weights, k))
                {
                    step.0[lane] = unknown * weight;
                }
            }
            precision.times::<I::D>(&step, &mut low, &mut bent);
            for ((bent, step), own) in bent.iter_mut().zip(&step).zip(&precision.own) {
                *bent = Line::of(step.get::<I::D>().mul_add(I::D::splat(-own), bent.get()));
            }
            for (&i, together) in large.iter().zip(inner::<I::D>(&step, &bent).to_array()) {
                lost.group_mut(i / LANES)[k].0[i % LANES] /= 1.0 + together.max(0.0) / own[i];
            }
        }
    }
    for group in 0..lost.groups() {
        for line in lost.group_mut(group) {
            *line = Line::of((I::D::splat(1.0) - line.get()).max(I::D::splat(LEAST_KNOWN)));
        }
    }
    lost
}
vectorise!(fn kept = kept_kernel(precision: &Precision, weights: &DMatrix<f64>, unknown: &Table, lost: Table) -> Table);
