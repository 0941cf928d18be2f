//! The likelihood of one locus in one population (a *cell*), at eight parameter values at once.
//!
//! With rising factorials `(x)_n = x (x + 1) ... (x + n - 1)`, the Dirichlet-multinomial is
//! `prod_k (theta f_k)_{a_k} / (theta)_n`, up to a constant. Multiplying every factor by
//! `min(1, 1 / theta)` keeps all of them in range whatever `theta` is, so a whole locus is one
//! running product with a single logarithm at its end.

pub(crate) mod bound;
pub(crate) mod inbred;
mod product;
pub(crate) mod quartet;

pub(crate) use product::Product;

use numeric::simd::math::exp;
use numeric::simd::Doubles;
use popdata::counts::Locus;

/// Past this `eta`, `theta` is lost against 1 and the log-likelihood is linear in `eta`.
pub(crate) const LINEAR_ETA: f64 = 36.0;
/// Under this `eta` the likelihood is multinomial to double precision.
pub(crate) const FLAT_ETA: f64 = -100.0;
/// The smallest frequency that the kernels take.
pub(crate) const MIN_FREQUENCY: f64 = 1e-12;

/// `theta` as a ratio `pool / step` of two numbers that are at most 1.
#[derive(Clone, Copy)]
pub(crate) struct Drift<D> {
    pub pool: D,
    pub step: D,
    /// How far `eta` is past [`LINEAR_ETA`].
    excess: D,
}

impl<D: Doubles> Drift<D> {
    #[inline(always)]
    pub fn new(eta: D) -> Self {
        let (zero, one) = (D::splat(0.0), D::splat(1.0));
        let held = eta.min(D::splat(LINEAR_ETA));
        let small = exp(held.min(zero - held).max(D::splat(FLAT_ETA)));
        let (pool, step) = (eta.if_less(zero, one, small), eta.if_less(zero, small, one));
        Self { pool, step, excess: eta - held }
    }

    /// The drift of one lane, in all lanes.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Self {
        Self {
            pool: D::splat(self.pool.to_array()[lane]),
            step: D::splat(self.step.to_array()[lane]),
            excess: D::splat(self.excess.to_array()[lane]),
        }
    }

    /// Restores the `theta` of each allele after the first, which holding `eta` left out.
    #[inline(always)]
    pub fn charge_alleles(&self, product: &mut Product<D>, extra_alleles: u32) {
        product.add_ln(self.excess * D::splat(-f64::from(extra_alleles)));
    }
}

/// The frequencies of two alleles. Each is held by itself, so that both can be tiny.
#[derive(Clone, Copy)]
pub(crate) struct Pair<D>(pub D, pub D);

/// Multiplies `product` by the factors of a biallelic cell that depend on the frequencies.
#[inline(always)]
pub(crate) fn pair_numerator<D: Doubles>(
    product: &mut Product<D>,
    (a, b): (u32, u32),
    f: Pair<D>,
    drift: &Drift<D>,
) {
    product.times_rising(f.0 * drift.pool, drift.step, a);
    product.times_rising(f.1 * drift.pool, drift.step, b);
    drift.charge_alleles(product, u32::from(a > 0 && b > 0));
}

/// Multiplies `product` by the likelihood of a biallelic cell.
#[inline(always)]
pub(crate) fn biallelic<D: Doubles>(
    product: &mut Product<D>,
    counts: (u32, u32),
    f: Pair<D>,
    drift: &Drift<D>,
) {
    pair_numerator(product, counts, f, drift);
    product.over_rising(drift.pool, drift.step, counts.0 + counts.1);
}

/// Multiplies `product` by the likelihood of a cell with any number of alleles.
#[inline(always)]
pub(crate) fn multiallelic<D: Doubles>(
    product: &mut Product<D>,
    (locus, population): (&Locus, usize),
    frequencies: &[f64],
    drift: &Drift<D>,
) {
    let (mut genes, mut observed) = (0, 0u32);
    for (allele, &f) in frequencies.iter().enumerate() {
        let count = locus.count(allele, population);
        if count > 0 {
            product.times_rising(D::splat(f) * drift.pool, drift.step, count);
            genes += count;
            observed += 1;
        }
    }
    drift.charge_alleles(product, observed.saturating_sub(1));
    product.over_rising(drift.pool, drift.step, genes);
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use numeric::simd::{vectorise, Isa, Lanes, Level};
    use popdata::counts::Counts;

    pub const ETAS: [Lanes; 2] = [
        [-600.0, -40.0, -12.0, -6.9, -2.2, -1e-9, 0.0, 0.4],
        [2.0, 9.0, 20.0, 35.9, 36.1, 80.0, 600.0, 6e4],
    ];
    pub const FREQUENCIES: [f64; 6] = [MIN_FREQUENCY, 1e-5, 0.03, 0.5, 0.9, 1.0 - 1e-9];

    /// The Dirichlet-multinomial, one gene at a time and wholly in logs.
    pub fn plain(counts: &[u32], frequencies: &[f64], eta: f64) -> f64 {
        let ln_rising = |f: f64, n: u32| -> f64 {
            let term = |k: u32| numeric::scalar::ln_sum_exp(&[f.ln() - eta, f64::from(k).ln()]);
            (0..n).map(term).sum()
        };
        let above: f64 = counts.iter().zip(frequencies).map(|(&n, &f)| ln_rising(f, n)).sum();
        above - ln_rising(1.0, counts.iter().sum())
    }

    fn cell<I: Isa>(locus: &Locus, f: &[f64], eta: &Lanes) -> [Lanes; 2] {
        let drift = Drift::new(I::D::load(eta));
        let (mut two, mut many) = (Product::one(), Product::one());
        let pair = Pair(I::D::splat(f[0]), I::D::splat(f[1]));
        biallelic(&mut two, (locus.count(0, 0), locus.count(1, 0)), pair, &drift);
        multiallelic(&mut many, (locus, 0), f, &drift);
        [two.ln().to_array(), many.ln().to_array()]
    }
    vectorise!(fn run_cell = cell(locus: &Locus, f: &[f64], eta: &Lanes) -> [Lanes; 2]);

    fn check(counts: &[u32], f: &[f64]) {
        let values: Vec<i32> = counts.iter().map(|&n| n as i32).collect();
        let matrix = Counts::new(&values, 1, &[counts.len() as i32]).unwrap();
        for eta in ETAS {
            let want = eta.map(|eta| plain(counts, f, eta));
            for level in Level::available() {
                let results = run_cell(level, &matrix.locus(0), f, &eta);
                for got in &results[usize::from(counts.len() > 2)..] {
                    for k in 0..eta.len() {
                        // The plain sum itself loses digits to terms of the size of eta.
                        let slack = 1e-9 + 2e-11 * f64::from(counts.iter().sum::<u32>()).powf(1.5);
                        let close = (got[k] - want[k]).abs() <= slack + 1e-13 * want[k].abs();
                        assert!(close, "{level:?} {counts:?} {f:?} {}: {got:?} {want:?}", eta[k]);
                    }
                }
            }
        }
    }

    #[test]
    fn biallelic_cells_match_the_plain_likelihood() {
        let counts = [0, 1, 2, 3, 4, 7, 23, 24, 25, 47, 48, 49, 95, 96, 97, 120, 2000];
        for f in FREQUENCIES {
            for a in counts {
                for b in counts {
                    check(&[a, b], &[f, 1.0 - f]);
                }
            }
        }
    }

    #[test]
    fn multiallelic_cells_match_the_plain_likelihood() {
        check(&[5, 0, 11, 1, 130], &[0.2, 0.1, 0.3, MIN_FREQUENCY, 0.4]);
        check(&[24; 40], &[0.025; 40]);
        check(&[0, 0, 0], &[0.2, 0.3, 0.5]);
    }
}
