//! The inverse covariance of complete samples' scores, and how it fills in for poor samples.

use numeric::lanes::{any_less, inner, level, weighted, LaneMap, LaneMatrix, Line};
use numeric::linalg::{column, scale_rows, DMatrix, DVector};
use numeric::simd::{vectorise, Doubles, Isa, Lanes, LANES};

use crate::scores::block::ScoreBlock;

/// No allele is taken to have less than this share of a complete sample's information.
pub const LEAST_INFORMATION: f64 = 0.02;
/// Completing an allele ends when its log density could rise by less than half of this.
const COMPLETED: f64 = 1e-3;
/// A sample has at least this share of noise beyond a complete one's.
const LEAST_EXCESS: f64 = 1e-6;

/// Some alleles as complete samples would have shown them.
pub struct Completed {
    /// The expected coordinates, a column an allele.
    pub axes: LaneMatrix,
    /// The variance that is left of each population's score. If all samples are complete, one column
    /// stands for all.
    pub unknown: LaneMatrix,
    /// The fraction of a complete sample's information that each allele has.
    pub information: Vec<f64>,
}

impl Completed {
    /// The sum of what is unknown of each population, over alleles with these `weights`.
    pub fn total_unknown(&self, weights: &[f64]) -> DMatrix<f64> {
        let total = [weights.iter().sum()];
        let weights = if self.unknown.columns() == 1 { &total } else { weights };
        let (weights, mut sums) =
            (LaneMatrix::weights(weights), vec![Lanes::default(); self.unknown.rows()]);
        for group in 0..weights.groups() {
            let weight = weights.group(group)[0].0;
            for (sum, own) in sums.iter_mut().zip(self.unknown.group(group)) {
                *sum = std::array::from_fn(|k| sum[k] + weight[k] * own.0[k]);
            }
        }
        DMatrix::from_iterator(sums.len(), 1, sums.iter().map(|sum| sum.iter().sum()))
    }
}

#[derive(Clone, Debug)]
enum Form {
    Dense(LaneMap),
    /// A diagonal, plus `left * right`.
    LowRank {
        diagonal: Vec<f64>,
        left: LaneMap,
        right: LaneMap,
    },
}

#[derive(Clone, Debug)]
pub struct Precision {
    form: Form,
    /// Its diagonal.
    own: Vec<f64>,
    to_axes: LaneMap,
    noise: Vec<f64>,
}

/// The vectors of the conjugate gradients, and room for [`Precision::times`].
struct Scratch {
    observed: Vec<Line>,
    residual: Vec<Line>,
    step: Vec<Line>,
    bent: Vec<Line>,
    low: Vec<Line>,
}

impl Precision {
    fn new(form: Form, own: DVector<f64>, to_axes: &DMatrix<f64>, noise: &[f64]) -> Self {
        Self { form, own: own.data.into(), to_axes: LaneMap::of(to_axes), noise: noise.to_vec() }
    }

    /// Of scores with `drift` along the rows of `to_axes`, which are all directions.
    pub fn dense(to_axes: &DMatrix<f64>, drift: &[f64], noise: &[f64]) -> Self {
        let matrix = to_axes.transpose() * scale_rows(to_axes, |k| 1.0 / (1.0 + drift[k]));
        Self::new(Form::Dense(LaneMap::of(&matrix)), matrix.diagonal(), to_axes, noise)
    }

    /// The same where the other directions have a `residual` drift.
    pub fn low_rank(to_axes: &DMatrix<f64>, drift: &[f64], noise: &[f64], residual: f64) -> Self {
        let level = 1.0 / (1.0 + residual);
        let right = scale_rows(to_axes, |k| 1.0 / (1.0 + drift[k]) - level);
        // One more term takes out the common mean.
        let inverse = DVector::from_iterator(noise.len(), noise.iter().map(|noise| noise.recip()));
        let (mut left, mut right) =
            (to_axes.transpose().insert_column(0, 0.0), right.insert_row(0, 0.0));
        left.set_column(0, &inverse);
        right.set_row(0, &(inverse.transpose() * (-level / inverse.sum())));
        let own = &inverse * level + left.component_mul(&right.transpose()).column_sum();
        let (left, right) = (LaneMap::of(&left), LaneMap::of(&right));
        Self::new(
            Form::LowRank { diagonal: (inverse * level).data.into(), left, right },
            own,
            to_axes,
            noise,
        )
    }

    fn scratch(&self) -> Scratch {
        let [observed, residual, step, bent] =
            [(); 4].map(|_| vec![Line::default(); self.own.len()]);
        Scratch {
            observed,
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
    pub fn complete(&self, block: &ScoreBlock) -> Completed {
        complete_block(level(), self, block)
    }

    /// For each column `w` of `weights`, a row with the share of its variance that each column of
    /// `unknown` keeps of the score `w' y`, whose variance is 1 in complete samples. This errs high,
    /// which errs towards neutrality.
    pub fn information_of(&self, weights: &DMatrix<f64>, unknown: &LaneMatrix) -> LaneMatrix {
        let lost = LaneMap::of(&weights.map(|weight| weight * weight).transpose()).times(unknown);
        kept(level(), self, weights, unknown, lost)
    }

    fn is_whole(&self, block: &ScoreBlock) -> bool {
        block
            .most_noise
            .iter()
            .zip(&self.noise)
            .all(|(own, noise)| own - noise <= LEAST_EXCESS * noise)
    }

    /// Solves `(precision + observed) y = observed scores` for each allele, by conjugate gradients with
    /// `unknown` as the preconditioner. A small or missing sample so borrows from its relatives.
    #[inline(always)]
    fn solve<D: Doubles>(
        &self,
        complete: &mut [Line],
        scores: &[Line],
        unknown: &[Line],
        Scratch { observed, residual, step, bent, low }: &mut Scratch,
    ) {
        let (size, zero, enough) = (scores.len(), D::splat(0.0), D::splat(COMPLETED));
        self.times::<D>(complete, low, bent);
        for j in 0..size {
            let left =
                (scores[j].get::<D>() - complete[j].get()) * observed[j].get() - bent[j].get();
            (residual[j], step[j]) = (Line::of(left), Line::of(left * unknown[j].get()));
        }
        let mut gain: D = inner(residual, step);
        for _ in 0..2 * size {
            if !any_less(enough, gain) {
                break;
            }
            self.times::<D>(step, low, bent);
            for j in 0..size {
                bent[j] = Line::of(observed[j].get::<D>().mul_add(step[j].get(), bent[j].get()));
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
fn complete_kernel<I: Isa>(precision: &Precision, block: &ScoreBlock) -> Completed {
    let (size, alleles, one) = (precision.own.len(), block.alleles(), I::D::splat(1.0));
    let is_whole = precision.is_whole(block);
    let mut axes = LaneMatrix::zeros(precision.to_axes.outputs(), alleles);
    let mut unknown = LaneMatrix::zeros(size, if is_whole { 1 } else { alleles });
    let (mut complete, mut scratch) = (vec![Line::default(); size], precision.scratch());
    let (mut information, mut own_information) = (Vec::with_capacity(alleles + LANES), one);
    for group in 0..axes.groups() {
        let (scores, first) = (block.scores.group(group), if is_whole { 0 } else { group });
        let unknown = unknown.group_mut(first);
        if first == group {
            for (j, own) in block.noise.group(group).iter().enumerate() {
                // The precision of each score, as an observation of the complete sample's.
                let noise = I::D::splat(precision.noise[j]);
                let observed =
                    one / (own.get::<I::D>() - noise).max(I::D::splat(LEAST_EXCESS) * noise);
                scratch.observed[j] = Line::of(observed);
                unknown[j] = Line::of(one / (I::D::splat(precision.own[j]) + observed));
            }
            let lost = weighted::<I::D>(unknown, &precision.own) / I::D::splat((size - 1) as f64);
            own_information = (one - lost).max(I::D::splat(LEAST_INFORMATION));
        }
        for j in 0..size {
            let share = scratch.observed[j].get::<I::D>() * unknown[j].get();
            complete[j] = Line::of(share * scores[j].get());
        }
        if !is_whole {
            precision.solve::<I::D>(&mut complete, scores, unknown, &mut scratch);
        }
        precision.to_axes.apply::<I::D>(&complete, axes.group_mut(group));
        information.extend(own_information.to_array());
    }
    information.truncate(alleles);
    Completed { axes, unknown, information }
}
vectorise!(fn complete_block = complete_kernel(precision: &Precision, block: &ScoreBlock) -> Completed);

/// What is `lost` takes the populations' unknown parts as independent. Those of relatives go together,
/// and cancel where their weights differ in sign. One step of steepest descent bounds that.
#[inline(always)]
fn kept_kernel<I: Isa>(
    precision: &Precision,
    weights: &DMatrix<f64>,
    unknown: &LaneMatrix,
    mut lost: LaneMatrix,
) -> LaneMatrix {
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
            *line = Line::of((I::D::splat(1.0) - line.get()).max(I::D::splat(LEAST_INFORMATION)));
        }
    }
    lost
}
vectorise!(fn kept = kept_kernel(precision: &Precision, weights: &DMatrix<f64>, unknown: &LaneMatrix, lost: LaneMatrix) -> LaneMatrix);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::covariance::dense::Dense;
    use crate::covariance::form::Covariance;
    use crate::testing::{assert_near, block, omega, random, ALLELES, NOISE};
    use numeric::simd::Level;

    /// The covariance of scores with this `noise`. A huge common variance stands for the unknown mean.
    fn with(noise: DVector<f64>) -> DMatrix<f64> {
        omega().add_scalar(1e7) + DMatrix::from_diagonal(&noise)
    }

    #[test]
    fn poor_samples_are_completed_as_a_direct_solution_does() {
        let dense = Dense::new(&omega(), &NOISE).unwrap();
        let (axes, whole) = (dense.axes(), with(DVector::from_row_slice(&NOISE)));
        let precision = whole.clone().try_inverse().unwrap();
        for (level, is_whole) in
            Level::available().into_iter().flat_map(|own| [(own, true), (own, false)])
        {
            let block = block(is_whole);
            let got = complete_block(level, dense.precision(), &block);
            let (scores, noise) = (block.scores.matrix(), block.noise.matrix());
            for i in 0..ALLELES {
                let want =
                    &whole * with(noise.column(i).into()).lu().solve(&scores.column(i)).unwrap();
                let miss = got.axes.matrix().columns(i, 1) - (&axes.to_axes * want).columns(0, 1);
                // The search ends once the log density is within `COMPLETED` of its peak.
                assert!(
                    axes.whiten(&miss).amax() < if is_whole { 1e-5 } else { 0.03 },
                    "{i} {miss}"
                );
                let lost =
                    |j: usize| 1.0 / (1.0 + 1.0 / (precision[(j, j)] * (noise[(j, i)] - NOISE[j])));
                assert_near(got.information[i], 1.0 - (0..5).map(lost).sum::<f64>() / 4.0, 1e-5);
            }
        }
    }

    #[test]
    fn the_information_of_a_score_is_that_of_its_formula() {
        let dense = Dense::new(&omega(), &NOISE).unwrap();
        let mut others = with(DVector::from_row_slice(&NOISE)).try_inverse().unwrap();
        others.fill_diagonal(0.0);
        let (weights, unknown) =
            (random(5, 4, -1.5, 1.5).columns(0, 2).into_owned(), random(5, 5, 0.0, 0.2));
        let lost = weights.map(|weight| weight * weight).tr_mul(&unknown);
        assert!(lost.min() < 0.1 && lost.max() > 0.1);
        for level in Level::available() {
            let got = kept(
                level,
                dense.precision(),
                &weights,
                &LaneMatrix::of(&unknown),
                LaneMatrix::of(&lost),
            );
            for (k, i) in (0..2 * ALLELES).map(|at| (at % 2, at / 2)) {
                let (step, own) =
                    (unknown.column(i).component_mul(&weights.column(k)), lost[(k, i)]);
                let together = if own > 0.1 { (&others * &step).dot(&step).max(0.0) } else { 0.0 };
                assert_near(
                    got[(k, i)],
                    (1.0 - own * own / (own + together)).max(LEAST_INFORMATION),
                    1e-6,
                );
            }
        }
    }
}
