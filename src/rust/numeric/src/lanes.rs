//! Alleles eight at a time: each takes a lane of the vectors, and all go through the same steps.

use std::ops::Index;
use std::sync::OnceLock;

use crate::linalg::{DMatrix, DVector};
use crate::simd::{vectorise, Doubles, Isa, Lanes, Level, LANES};

/// The instruction set that the kernels run on.
pub fn level() -> Level {
    static LEVEL: OnceLock<Level> = OnceLock::new();
    *LEVEL.get_or_init(Level::best)
}

/// One value of each allele of a group.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Line(pub Lanes);

impl Line {
    #[inline(always)]
    pub fn of<D: Doubles>(vector: D) -> Self {
        Self(vector.to_array())
    }

    #[inline(always)]
    pub fn get<D: Doubles>(&self) -> D {
        D::load(&self.0)
    }

    /// The `value` of each of some `items` in a `group`. The last item fills the lanes that are left.
    #[inline(always)]
    pub fn gather<T>(items: &[T], group: usize, value: impl Fn(&T) -> f64) -> Self {
        let items = &items[group * LANES..];
        match items.first_chunk::<LANES>() {
            Some(whole) => Self(std::array::from_fn(|k| value(&whole[k]))),
            None => Self(std::array::from_fn(|k| value(&items[k.min(items.len() - 1)]))),
        }
    }
}

/// A `group` of `values`, as [`Line::gather`] takes it.
#[inline(always)]
pub fn group_of<D: Doubles>(values: &[f64], group: usize) -> D {
    Line::gather(values, group, |value| *value).get()
}

/// A matrix whose columns are kept in groups of eight, with a [`Line`] for each row of a group. The
/// lanes past the last column hold finite numbers that mean nothing.
#[derive(Clone, Debug)]
pub struct LaneMatrix {
    rows: usize,
    columns: usize,
    lines: Vec<Line>,
}

impl LaneMatrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, lines: vec![Line::default(); rows * columns.div_ceil(LANES)] }
    }

    pub fn of(matrix: &DMatrix<f64>) -> Self {
        let mut table = Self::zeros(matrix.nrows(), matrix.ncols());
        let columns = matrix.as_slice().chunks(matrix.nrows().max(1));
        columns.enumerate().for_each(|(i, column)| table.set_column(i, column));
        table
    }

    /// One row of weights, which are 0 past the last.
    pub fn weights(values: &[f64]) -> Self {
        let mut table = Self::zeros(1, values.len());
        for (line, values) in table.lines.iter_mut().zip(values.chunks(LANES)) {
            values.iter().zip(&mut line.0).for_each(|(value, lane)| *lane = *value);
        }
        table
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn groups(&self) -> usize {
        self.columns.div_ceil(LANES)
    }

    #[inline(always)]
    pub fn group(&self, group: usize) -> &[Line] {
        &self.lines[group * self.rows..][..self.rows]
    }

    #[inline(always)]
    pub fn group_mut(&mut self, group: usize) -> &mut [Line] {
        &mut self.lines[group * self.rows..][..self.rows]
    }

    #[inline]
    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> + Clone + '_ {
        self.group(column / LANES).iter().map(move |line| line.0[column % LANES])
    }

    pub fn row(&self, row: usize) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.groups() * LANES);
        (0..self.groups()).for_each(|group| values.extend(self.group(group)[row].0));
        values.truncate(self.columns);
        values
    }

    /// The last column also fills the lanes after it.
    pub fn set_column(&mut self, column: usize, values: &[f64]) {
        let end = if column + 1 == self.columns { LANES } else { column % LANES + 1 };
        for lane in column % LANES..end {
            let lines = self.group_mut(column / LANES).iter_mut();
            lines.zip(values).for_each(|(line, value)| line.0[lane] = *value);
        }
    }

    pub fn matrix(&self) -> DMatrix<f64> {
        let mut values = Vec::with_capacity(self.rows * self.columns);
        (0..self.columns).for_each(|column| values.extend(self.column(column)));
        DMatrix::from_vec(self.rows, self.columns, values)
    }

    /// Each row times its `factor`, and then each column less its parts along the orthonormal `vectors`.
    pub fn scaled_without(self, factors: &[f64], vectors: &[DVector<f64>]) -> Self {
        scaled_without(level(), self, factors, vectors)
    }

    /// The sum over the columns of each one's product with the transpose of `other`'s, by `weights`.
    pub fn cross(&self, other: &Self, weights: &[f64]) -> DMatrix<f64> {
        cross(level(), self, other, &Self::weights(weights))
    }
}

#[inline(always)]
fn cross_kernel<I: Isa>(
    left: &LaneMatrix,
    right: &LaneMatrix,
    weights: &LaneMatrix,
) -> DMatrix<f64> {
    let (groups, is_square) = (left.groups(), std::ptr::eq(left, right));
    let mut product = DMatrix::zeros(left.rows, right.rows);
    // Tiles of three rows by two keep their sums in registers. The last row fills a tile that is short.
    let mut pairs = Vec::with_capacity(right.rows.div_ceil(2) * groups);
    for first in (0..right.rows).step_by(2) {
        let rows = [first, (first + 1).min(right.rows - 1)];
        pairs.extend((0..groups).map(|group| rows.map(|row| right.group(group)[row])));
    }
    let mut triples = vec![[Line::default(); 3]; groups];
    for first in (0..left.rows).step_by(3) {
        for (group, triple) in triples.iter_mut().enumerate() {
            for (k, line) in triple.iter_mut().enumerate() {
                let own: I::D = left.group(group)[(first + k).min(left.rows - 1)].get();
                *line = Line::of(own * weights.lines[group].get());
            }
        }
        let tiles = if is_square { (first + 3).div_ceil(2) } else { right.rows };
        for (tile, pairs) in pairs.chunks(groups).take(tiles).enumerate() {
            let mut sums = [[I::D::splat(0.0); 2]; 3];
            for (triple, [low, high]) in triples.iter().zip(pairs) {
                for (sums, own) in sums.iter_mut().zip(triple) {
                    let own: I::D = own.get();
                    *sums = [own.mul_add(low.get(), sums[0]), own.mul_add(high.get(), sums[1])];
                }
            }
            for (a, sums) in sums.iter().enumerate() {
                for (b, sum) in sums.iter().enumerate() {
                    if let Some(entry) = product.get_mut((first + a, 2 * tile + b)) {
                        *entry = sum.to_array().iter().sum();
                    }
                }
            }
        }
    }
    if is_square {
        product.fill_upper_triangle_with_lower_triangle();
    }
    product
}
vectorise!(fn cross = cross_kernel(left: &LaneMatrix, right: &LaneMatrix, weights: &LaneMatrix) -> DMatrix<f64>);

#[inline(always)]
fn scaled_without_kernel<I: Isa>(
    mut table: LaneMatrix,
    factors: &[f64],
    vectors: &[DVector<f64>],
) -> LaneMatrix {
    for group in 0..table.groups() {
        let lines = table.group_mut(group);
        for (line, factor) in lines.iter_mut().zip(factors) {
            *line = Line::of(line.get::<I::D>() * I::D::splat(*factor));
        }
        for vector in vectors {
            let part: I::D = weighted(lines, vector.as_slice());
            for (line, own) in lines.iter_mut().zip(vector.as_slice()) {
                *line = Line::of(part.mul_add(I::D::splat(-own), line.get()));
            }
        }
    }
    table
}
vectorise!(fn scaled_without = scaled_without_kernel(table: LaneMatrix, factors: &[f64], vectors: &[DVector<f64>]) -> LaneMatrix);

impl Index<(usize, usize)> for LaneMatrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.group(column / LANES)[row].0[column % LANES]
    }
}

/// A matrix that is laid out to multiply groups of alleles.
#[derive(Clone, Debug)]
pub struct LaneMap(LaneMatrix);

impl LaneMap {
    pub fn of(matrix: &DMatrix<f64>) -> Self {
        Self(LaneMatrix::of(&matrix.transpose()))
    }

    pub fn outputs(&self) -> usize {
        self.0.columns
    }

    #[inline(always)]
    pub fn apply<D: Doubles>(&self, input: &[Line], output: &mut [Line]) {
        for (part, output) in output.chunks_mut(LANES).enumerate() {
            let mut sums = [D::splat(0.0); LANES];
            for (factors, own) in self.0.group(part).iter().zip(input) {
                let own: D = own.get();
                for (sum, factor) in sums.iter_mut().zip(&factors.0) {
                    *sum = D::splat(*factor).mul_add(own, *sum);
                }
            }
            for (k, sum) in sums.iter().enumerate() {
                if let Some(line) = output.get_mut(k) {
                    *line = Line::of(*sum);
                }
            }
        }
    }

    pub fn times(&self, table: &LaneMatrix) -> LaneMatrix {
        times(level(), self, table)
    }
}

#[inline(always)]
fn times_kernel<I: Isa>(map: &LaneMap, table: &LaneMatrix) -> LaneMatrix {
    let mut product = LaneMatrix::zeros(map.outputs(), table.columns);
    for group in 0..table.groups() {
        map.apply::<I::D>(table.group(group), product.group_mut(group));
    }
    product
}
vectorise!(fn times = times_kernel(map: &LaneMap, table: &LaneMatrix) -> LaneMatrix);

/// The inner product of each allele's values in `a` and in `b`.
#[inline(always)]
pub fn inner<D: Doubles>(a: &[Line], b: &[Line]) -> D {
    let mut sum = D::splat(0.0);
    for (a, b) in a.iter().zip(b) {
        sum = a.get::<D>().mul_add(b.get(), sum);
    }
    sum
}

/// The sum of each allele's values in `lines`, by `weights`.
#[inline(always)]
pub fn weighted<D: Doubles>(lines: &[Line], weights: &[f64]) -> D {
    let mut sum = D::splat(0.0);
    for (line, weight) in lines.iter().zip(weights) {
        sum = line.get::<D>().mul_add(D::splat(*weight), sum);
    }
    sum
}

/// Whether `low < high` in some lane.
#[inline(always)]
pub fn any_less<D: Doubles>(low: D, high: D) -> bool {
    let mut any = false;
    for (low, high) in low.to_array().iter().zip(&high.to_array()) {
        any |= low < high;
    }
    any
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_of_tables_are_those_of_their_matrices() {
        let matrix =
            |rows, columns| DMatrix::from_fn(rows, columns, |a, b| ((a * 7 + b * b) as f64).sin());
        let (left, right, other) = (matrix(11, 5), matrix(5, 19), matrix(3, 19));
        let weights: Vec<f64> = (0..19).map(f64::from).collect();
        let (own, lanes) = (LaneMatrix::of(&right), LaneMatrix::weights(&weights));
        let weighted = &right * DMatrix::from_diagonal(&weights.into());
        let (factors, unit) = ([2.0, 1.0, 0.5, 3.0, 1.5], matrix(5, 1).column(0).normalize());
        let scaled = DMatrix::from_diagonal(&DVector::from_row_slice(&factors)) * &right;
        for level in Level::available() {
            let misses = [
                times(level, &LaneMap::of(&left), &own).matrix() - &left * &right,
                cross(level, &own, &LaneMatrix::of(&other), &lanes) - &weighted * other.transpose(),
                cross(level, &own, &own, &lanes) - &weighted * right.transpose(),
                scaled_without(level, own.clone(), &factors, std::slice::from_ref(&unit)).matrix()
                    - (&scaled - &unit * unit.tr_mul(&scaled)),
            ];
            assert!(misses.iter().all(|miss| miss.amax() < 1e-12));
        }
        assert_eq!(own.row(2), right.transpose().column(2).as_slice());
    }
}
