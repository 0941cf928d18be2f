//! How far linear scores' sums of squares exceed their mean, by an allele's frequency and information.
//!
//! One covariance stands for all alleles. But a common allele can differ between groups further than a
//! rare one, and a well typed one has shaped the axes more. This is genomic control of the sum itself:
//! a factor that hardly moves the middle of its normal scores moves their tail a long way.

use numeric::linalg::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

/// Sums count up to this many standard deviations over their mean, which holds back outliers.
const REACH: f64 = 4.0;

/// An allele's sum of squares over its neutral mean, and what else decides its score.
#[derive(Clone, Copy)]
pub struct Ratio {
    pub value: f64,
    pub information: f64,
    pub heterozygosity: f64,
}

/// The coefficients of a regression on [`terms`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Inflation([f64; 4]);

fn terms(&Ratio { heterozygosity, information, .. }: &Ratio) -> [f64; 4] {
    [1.0, heterozygosity, heterozygosity * heterozygosity, information]
}

impl Inflation {
    /// By least squares, for ratios with this neutral standard `deviation`.
    pub fn fit(ratios: &[Ratio], ld_weights: &[f64], deviation: f64) -> Self {
        let (mut products, mut sums) = ([[0.0; 4]; 4], [0.0; 4]);
        for (ratio, weight) in ratios.iter().zip(ld_weights) {
            let terms = terms(ratio);
            for (k, term) in terms.map(|term| term * weight).into_iter().enumerate() {
                sums[k] += term * (ratio.value - 1.0).min(REACH * deviation);
                products[k].iter_mut().zip(terms).for_each(|(sum, other)| *sum += term * other);
            }
        }
        // A ridge of one allele settles the terms that do not vary.
        let products = DMatrix::from_fn(4, 4, |a, b| products[a][b] + f64::from(a == b));
        let solved = products.cholesky().map(|own| own.solve(&DVector::from_row_slice(&sums)));
        solved.map_or_else(Self::default, |own| Self(std::array::from_fn(|k| own[k])))
    }

    /// The factor of one allele. It is never under 1, so it can only make a score smaller.
    pub fn of(&self, ratio: &Ratio) -> f64 {
        1.0 + terms(ratio).iter().zip(self.0).map(|(term, own)| term * own).sum::<f64>().max(0.0)
    }
}
