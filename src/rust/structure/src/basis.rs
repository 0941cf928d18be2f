//! The axes along which both drift and sampling are uncorrelated.
//!
//! Along axis k a complete sample has variance `1 + s drift[k]`, at a locus of scale `s`. The
//! populations' common mean has no axis, since a locus's own frequency is unknown.

use numeric::linalg::{DMatrix, DVector, SymmetricEigen};
use numeric::simd::Lanes;

use crate::error::{Error, Result};
use crate::lanes::Table;
use crate::precision::Precision;
use crate::shrinkage::shrunk;

/// Drift along an axis is at least this share of sampling, so that every axis has a scale.
const LEAST_DRIFT: f64 = 1e-3;

/// The directions that a [`crate::narrow`] basis has no axes for.
#[derive(Clone, Copy, Debug)]
pub struct Rest {
    pub drift: f64,
    /// The variance along all directions together, the axes' included.
    pub total: f64,
    /// The drift that an axis can show by chance.
    pub chance: f64,
}

#[derive(Clone, Debug)]
pub struct Basis {
    /// The sampling variance of each population's complete sample.
    pub noise: Vec<f64>,
    /// Falling.
    pub drift: Vec<f64>,
    /// From populations to axes, and back.
    pub to_axes: DMatrix<f64>,
    pub from_axes: DMatrix<f64>,
    pub rest: Option<Rest>,
    pub precision: Precision,
}

/// Some alleles as complete samples would have shown them.
pub struct Rotated {
    /// The expected coordinates, a column an allele.
    pub axes: Table,
    /// The variance that is left of each population's score. If all samples are complete, one column
    /// stands for all.
    pub unknown: Table,
    /// The share of a complete sample's information that each allele has.
    pub known: Vec<f64>,
}

impl Rotated {
    /// The sum of what is unknown of each population, over alleles with these `weights`.
    pub fn total_unknown(&self, weights: &[f64]) -> DMatrix<f64> {
        let total = [weights.iter().sum()];
        let weights = if self.unknown.columns() == 1 { &total } else { weights };
        let (weights, mut sums) =
            (Table::weights(weights), vec![Lanes::default(); self.unknown.rows()]);
        for group in 0..weights.groups() {
            let weight = weights.group(group)[0].0;
            for (sum, own) in sums.iter_mut().zip(self.unknown.group(group)) {
                *sum = std::array::from_fn(|k| sum[k] + weight[k] * own.0[k]);
            }
        }
        DMatrix::from_iterator(sums.len(), 1, sums.iter().map(|sum| sum.iter().sum()))
    }
}

impl Basis {
    /// From the covariance of drift.
    pub fn new(omega: &DMatrix<f64>, noise: &[f64]) -> Result<Self> {
        let size = noise.len();
        let scale = DVector::from_iterator(size, noise.iter().map(|noise| noise.sqrt().recip()));
        // A reflection turns the common mean into the first axis, which is then dropped.
        let mut mirror = scale.normalize();
        mirror[0] += 1.0;
        let mirror = mirror.normalize();
        let contrasts =
            (DMatrix::identity(size, size) - 2.0 * &mirror * mirror.transpose()).remove_row(0);
        let frame = DMatrix::from_fn(size - 1, size, |k, j| contrasts[(k, j)] * scale[j]);
        let covariance = omega + DMatrix::from_diagonal(&DVector::from_row_slice(noise));
        Self::in_frame(&frame, &frame * covariance * frame.transpose(), noise, None, None)
    }

    /// From the `covariance` of complete samples along the rows of `frame`, which have unit noise. If
    /// those are not all directions, `total` is [`Rest::total`]. If it was estimated, `alleles` says
    /// from how many.
    pub fn in_frame(
        frame: &DMatrix<f64>,
        covariance: DMatrix<f64>,
        noise: &[f64],
        total: Option<f64>,
        alleles: Option<f64>,
    ) -> Result<Self> {
        let eigen = Some(covariance)
            .filter(|matrix| !matrix.is_empty() && matrix.iter().all(|entry| entry.is_finite()))
            .and_then(|matrix| SymmetricEigen::try_new(matrix, 1e-15, 200 * noise.len()))
            .ok_or(Error::Numerical("their covariance has no axes"))?;
        let mut order: Vec<usize> = (0..eigen.eigenvalues.len()).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let mut variances: Vec<f64> =
            order.iter().map(|&k| eigen.eigenvalues[k].max(LEAST_DRIFT)).collect();
        if let Some(alleles) = alleles {
            variances = shrunk(&variances, alleles);
        }
        let drift = variances.iter().map(|variance| (variance - 1.0).max(LEAST_DRIFT)).collect();
        let to_axes = eigen.eigenvectors.select_columns(&order).transpose() * frame;
        let rest = total.map(|total| {
            let each = (total - variances.iter().sum::<f64>())
                / (noise.len() - 1 - variances.len()).max(1) as f64;
            let drift = (each - 1.0).max(LEAST_DRIFT);
            // The edge of Marchenko and Pastur's law.
            let spread = alleles.map_or(0.0, |alleles| (noise.len() as f64 / alleles).sqrt());
            Rest { drift, total, chance: (1.0 + drift) * (1.0 + spread).powi(2) - 1.0 }
        });
        Ok(Self::of(to_axes, drift, noise.to_vec(), rest))
    }

    /// From axes that are known.
    pub fn of(to_axes: DMatrix<f64>, drift: Vec<f64>, noise: Vec<f64>, rest: Option<Rest>) -> Self {
        let from_axes = scale_rows(&to_axes.transpose(), |j| noise[j]);
        let precision = Precision::new(&to_axes, &drift, &noise, rest.map(|rest| rest.drift));
        Self { noise, drift, to_axes, from_axes, rest, precision }
    }

    pub fn axes(&self) -> usize {
        self.drift.len()
    }

    /// Whether only some directions have axes (see [`crate::narrow`]).
    pub fn is_narrow(&self) -> bool {
        self.rest.is_some()
    }

    /// Whether an `axis` has more drift than chance gives.
    pub fn is_shared(&self, axis: usize) -> bool {
        self.rest.is_none_or(|rest| self.drift[axis] > rest.chance)
    }

    /// The variance along an `axis` at a locus of some `scale`. What sets single individuals apart is
    /// the same at every locus.
    pub fn variance(&self, axis: usize, scale: f64) -> f64 {
        let drift = self.drift[axis];
        match self.rest {
            None => 1.0 + scale * drift,
            Some(rest) if self.is_shared(axis) => 1.0 + rest.drift + scale * (drift - rest.drift),
            Some(_) => 1.0 + drift,
        }
    }

    pub fn total(&self) -> Option<f64> {
        self.rest.map(|rest| rest.total)
    }

    fn rest_drift(&self) -> f64 {
        self.rest.map_or(0.0, |rest| rest.drift)
    }

    /// How many equal axes would share the variance as unevenly as these do.
    pub fn independent_axes(&self) -> f64 {
        let rest = std::iter::repeat(self.rest_drift());
        let all = || self.drift.iter().copied().chain(rest.clone()).take(self.noise.len() - 1);
        let sum = |power: i32| all().map(|drift| (1.0 + drift).powi(power)).sum::<f64>();
        sum(1) * sum(1) / sum(2)
    }

    /// The sampling variance of the mean that weights populations by their samples.
    fn mean_noise(&self) -> f64 {
        self.noise.iter().map(|noise| noise.recip()).sum::<f64>().recip()
    }

    /// The covariance of drift, about that mean.
    pub fn omega(&self) -> DMatrix<f64> {
        let rest = self.rest_drift();
        let mut omega =
            &self.from_axes * scale_rows(&self.from_axes.transpose(), |k| self.drift[k] - rest);
        omega.add_scalar_mut(-rest * self.mean_noise());
        self.noise.iter().enumerate().for_each(|(j, noise)| omega[(j, j)] += rest * noise);
        omega
    }

    /// The variance of each population's complete sample, about that mean.
    pub fn variances(&self) -> DVector<f64> {
        let rest = self.rest_drift();
        let beyond = DVector::from_row_slice(&self.drift).add_scalar(-rest);
        self.from_axes.map(|loading| loading * loading) * beyond
            + DVector::from_row_slice(&self.noise).add_scalar(-self.mean_noise()) * (1.0 + rest)
    }

    /// The recent and the lasting response to a variable, on the axes, and equally large.
    pub fn responses(&self, values: &[f64]) -> [DVector<f64>; 2] {
        let centred = |values: DVector<f64>| values.add_scalar(-values.mean());
        let values = centred(DVector::from_row_slice(values));
        let (recent, along) = (&self.to_axes * &values, self.from_axes.tr_mul(&values));
        let drift = DVector::from_row_slice(&self.drift);
        if !self.is_narrow() {
            return [recent, along.component_mul(&drift)]
                .map(|axes| &axes / centred(&self.from_axes * &axes).norm());
        }
        // An individual is no sample of anything, so what sets it apart is drift too. Its own value then
        // stands out so far from that drift that sizes are only comparable once it is allowed for.
        let variances = drift.add_scalar(1.0);
        let size = |axes: &DVector<f64>| axes.component_div(&variances).dot(axes).sqrt();
        [recent, along.component_mul(&variances)].map(|axes| &axes / size(&axes))
    }

    /// The scores that have these `axes`. Directions without an axis come from the standard `normals`.
    pub fn scores(&self, axes: &DMatrix<f64>, normals: &DMatrix<f64>) -> DMatrix<f64> {
        let Some(rest) = self.rest else { return &self.from_axes * axes };
        let all = scale_rows(normals, |j| (self.noise[j] * (1.0 + rest.drift)).sqrt());
        &self.from_axes * (axes - &self.to_axes * &all) + all
    }

    /// Whitened `axes`, in which to look for linkage. What lies along the orthonormal vectors `tested`
    /// is no sign of that, since selection puts it there.
    pub fn patterns(&self, axes: Table, tested: &[DVector<f64>]) -> Table {
        let units: Vec<f64> = self.drift.iter().map(|drift| (1.0 + drift).sqrt().recip()).collect();
        axes.scaled_without(&units, tested)
    }

    /// Coordinates with variance 1 at the usual scale.
    pub fn whiten(&self, axes: &DMatrix<f64>) -> DMatrix<f64> {
        scale_rows(axes, |k| (1.0 + self.drift[k]).sqrt().recip())
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cells::Cells;

    const NOISE: [f64; 5] = [0.02, 0.05, 0.1, 0.02, 0.5];

    fn omega() -> DMatrix<f64> {
        DMatrix::from_fn(5, 5, |a, b| 0.2 * 0.7f64.powi(a.abs_diff(b) as i32))
    }

    #[test]
    fn axes_are_uncorrelated_and_ignore_the_mean() {
        let basis = Basis::new(&omega(), &NOISE).unwrap();
        let drift = &basis.to_axes * omega() * basis.to_axes.transpose();
        assert!((drift - DMatrix::from_diagonal(&basis.drift.clone().into())).amax() < 1e-10);
        assert!((&basis.to_axes * &basis.from_axes - DMatrix::identity(4, 4)).amax() < 1e-10);
        assert!(basis.to_axes.column_sum().amax() < 1e-10);
    }

    #[test]
    fn poor_samples_are_completed_as_a_direct_solution_does() {
        let basis = Basis::new(&omega(), &NOISE).unwrap();
        let scores = DMatrix::from_column_slice(5, 1, &[0.9, 0.0, 0.4, -0.5, -1.0]);
        let noise = DMatrix::from_column_slice(5, 1, &[0.02, 1e6, 0.6, 0.03, 0.5]);
        let [genes, frequencies, weights] = [(); 3].map(|_| Table::of(&scores));
        let cells = Cells {
            scores: Table::of(&scores),
            noise: Table::of(&noise),
            genes,
            frequencies,
            weights,
            means: vec![0.5],
            fixed: vec![0.0],
            most_noise: noise.as_slice().to_vec(),
        };
        // A huge common variance stands for the unknown mean.
        let with = |noise: &[f64]| {
            omega().add_scalar(1e7) + DMatrix::from_diagonal(&DVector::from_row_slice(noise))
        };
        let expected = with(&NOISE) * with(noise.as_slice()).lu().solve(&scores).unwrap();
        assert!(
            basis
                .whiten(&(basis.precision.rotate(&cells).axes.matrix() - &basis.to_axes * expected))
                .amax()
                < 0.03
        );
    }
}
