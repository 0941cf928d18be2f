//! Cells of diploid individuals under inbreeding, with the local frequency integrated out.
//!
//! With local frequencies `p` and `q = 1 - p`, and `F` for Fis, individuals have probabilities
//!
//! | marker | first kind | second kind | heterozygote |
//! |---|---|---|---|
//! | dominant | band: `p (p + (2 - F) q)` | no band: `q (q + F p)` | |
//! | genotype | `p (p + F q)` | `q (q + F p)` | `2 (1 - F) p q` |
//!
//! So `m` of the first kind, `k` of the second and `h` heterozygotes give
//! `p^(m + h) q^(k + h) (p + c q)^m (q + F p)^k`. Expanded, that is a sum of terms `W_s p^i q^j`
//! with positive weights, and the mean of each under the beta distribution of `p` is a
//! beta-binomial. The sum is exact, so the sampler never has to carry `p`.

use numeric::simd::math::{ln, split};
use numeric::simd::portable::Portable;
use numeric::simd::{Doubles, Isa, Lanes};

use super::bound::ends;
use super::{pair_numerator, Drift, Pair, Product};

/// Fis is held this far from 0 and 1, where weights would vanish.
const FIS_MARGIN: f64 = 1e-9;

/// The individuals of one population at one locus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Individuals {
    pub dominant: bool,
    pub first: u32,
    pub second: u32,
    pub heterozygotes: u32,
}

impl Individuals {
    /// The number of ratios `W_(s+1) / W_s`.
    pub fn terms(&self) -> usize {
        (self.first + self.second) as usize
    }

    fn coefficients(&self, fis: f64) -> (f64, f64) {
        let fis = fis.clamp(FIS_MARGIN, 1.0 - FIS_MARGIN);
        (if self.dominant { 2.0 - fis } else { fis }, fis)
    }

    /// The logarithm of the factors that [`multiply`] leaves out: `W_0`, and the heterozygotes'.
    pub fn ln_constant(&self, fis: f64) -> f64 {
        let (c, fis) = self.coefficients(fis);
        f64::from(self.first) * c.ln() + f64::from(self.heterozygotes) * (2.0 - 2.0 * fis).ln()
    }

    /// Writes the ratios of successive coefficients of `(x + c)^m (1 + F x)^k`.
    ///
    /// Its differential equation gives `c (s + 1) W_(s+1) = b_s W_s + F (m + k - s + 1) W_(s-1)`.
    /// That is run upwards while `b_s` is positive and downwards from the far end after, so only
    /// positive terms are ever added.
    pub fn ratios(&self, fis: f64, ratios: &mut [f64]) {
        let (c, fis) = self.coefficients(fis);
        let (m, k) = (f64::from(self.first), f64::from(self.second));
        let b = |s: f64| (m - s) + (k - s) * fis * c;
        // Each ratio is carried as a fraction, so that no step waits for a division.
        let reduce = |above: f64, below: f64, ratio: f64| match (1e-100..1e100).contains(&above) {
            true => (above, below),
            false => (ratio, 1.0),
        };
        let (mut turn, mut s, mut above, mut below) = (0, 0.0, 1.0, 0.0);
        while turn < ratios.len() && b(s) > 0.0 {
            (above, below) =
                (b(s) * above + fis * (m + k - s + 1.0) * below, c * (s + 1.0) * above);
            ratios[turn] = above / below;
            (above, below) = reduce(above, below, ratios[turn]);
            (turn, s) = (turn + 1, s + 1.0);
        }
        let (mut s, mut above, mut below) = (ratios.len() as f64, 0.0, 1.0);
        for ratio in ratios[turn..].iter_mut().rev() {
            (above, below) =
                (fis * (m + k - s + 1.0) * below, c * (s + 1.0) * above - b(s) * below);
            *ratio = above / below;
            (above, below) = reduce(above, below, *ratio);
            s -= 1.0;
        }
    }

    /// The genes that are certain, of each allele.
    #[inline(always)]
    pub fn known_genes(&self) -> (u32, u32) {
        (self.first + self.heterozygotes, self.second + self.heterozygotes)
    }
}

/// A ratio of weights, for one Fis or for one in each lane.
pub(crate) trait Ratio {
    fn vector<D: Doubles>(&self) -> D;
}

impl Ratio for f64 {
    #[inline(always)]
    fn vector<D: Doubles>(&self) -> D {
        D::splat(*self)
    }
}

impl Ratio for Lanes {
    #[inline(always)]
    fn vector<D: Doubles>(&self) -> D {
        D::load(self)
    }
}

/// Whether a bound matters. Once both alleles have been seen, the ends hold next to nothing.
#[inline(always)]
pub(crate) fn loses_ends(known: (u32, u32), bound: f64) -> bool {
    bound != 0.0 && (known.0 == 0 || known.1 == 0)
}

/// Multiplies `product` by the likelihood of a cell with `known` genes and the given ratios, over
/// local frequencies from `bound` to `1 - bound`.
#[inline(always)]
pub(crate) fn multiply<D: Doubles, R: Ratio>(
    product: &mut Product<D>,
    (known, ratios): ((u32, u32), &[R]),
    f: Pair<D>,
    drift: &Drift<D>,
    bound: f64,
) {
    if !loses_ends(known, bound) {
        return multiply_whole(product, known, ratios, f, drift);
    }
    let (mut whole, mut last_weight) = (Product::one(), Product::<D>::one());
    multiply_whole(&mut whole, known, ratios, f, drift);
    for ratio in ratios {
        last_weight.times(ratio.vector());
    }
    let theta = drift.pool / drift.step;
    let [a, b, ln_whole, ln_last] = [f.0 * theta, f.1 * theta, whole.ln(), last_weight.ln()];
    let lanes = [a.to_array(), b.to_array(), ln_whole.to_array(), ln_last.to_array()];
    product.add_ln(D::load(&without_ends::<<Portable as Isa>::D>(known, &lanes, bound)));
}

/// At `p = 0` a cell without the first allele is worth `W_0`, which is 1 here, and at `p = 1` a cell
/// without the second is worth the last weight.
#[cold]
#[inline(never)]
fn without_ends<D: Doubles>(known: (u32, u32), lanes: &[Lanes; 4], bound: f64) -> Lanes {
    let [a, b, ln_whole, ln_last] = lanes.each_ref().map(D::load);
    let most = (a + b).to_array().into_iter().fold(0.0, f64::max).min(1.0 / bound);
    let [first, second] = [known.0, known.1].map(|n| D::splat(f64::from(n == 0).ln()) - ln_whole);
    let lost = ends([a, b], most, bound, [first, second + ln_last]);
    let kept = (D::splat(1.0) - lost[0] - lost[1]).max(D::splat(1e-14));
    (a + b).if_less(D::splat(1.0 / bound), ln_whole + ln(kept), ln_whole).to_array()
}

#[inline(always)]
fn multiply_whole<D: Doubles, R: Ratio>(
    product: &mut Product<D>,
    known: (u32, u32),
    ratios: &[R],
    f: Pair<D>,
    drift: &Drift<D>,
) {
    let unknown = ratios.len() as u32;
    pair_numerator(product, known, f, drift);
    product.over_rising(drift.pool, drift.step, known.0 + known.1 + unknown);
    // Horner's rule: `term` is W_s times the first allele's rising factorial, and each step gives
    // the earlier terms one more factor of the second allele's.
    let one = D::splat(1.0);
    let (x, y) = (f.0 * drift.pool, f.1 * drift.pool);
    let mut up = D::splat(known.0.into());
    let mut down = D::splat((known.1 + unknown).into());
    let (mut term, mut sum) = (one, one);
    for run in ratios.chunks(8) {
        for ratio in run {
            down = down - one;
            term = term * (up.mul_add(drift.step, x) * ratio.vector());
            sum = sum.mul_add(down.mul_add(drift.step, y), term);
            up = up + one;
        }
        let (mantissa, exponent) = split(sum);
        // The floor keeps a term that no longer counts from going subnormal.
        term = (term * (mantissa / sum)).max(D::splat(1e-150));
        sum = mantissa;
        product.add_ln(exponent * D::splat(std::f64::consts::LN_2));
    }
    product.times(sum);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::likelihood::tests::{plain, ETAS, FREQUENCIES};
    use numeric::scalar::ln_sum_exp;
    use numeric::simd::{vectorise, Isa, Level};
    use statrs::function::factorial::ln_binomial;

    fn cell<I: Isa>(known: (u32, u32), ratios: &[f64], f: f64, eta: &Lanes) -> Lanes {
        let mut product = Product::one();
        let pair = Pair(I::D::splat(f), I::D::splat(1.0 - f));
        multiply_whole(&mut product, known, ratios, pair, &Drift::new(I::D::load(eta)));
        product.ln().to_array()
    }
    vectorise!(fn run_cell = cell(known: (u32, u32), ratios: &[f64], f: f64, eta: &Lanes) -> Lanes);

    /// The log weights, by expanding both binomials term by term.
    fn expanded(cell: &Individuals, fis: f64) -> Vec<f64> {
        let (m, k) = (u64::from(cell.first), u64::from(cell.second));
        let c = if cell.dominant { 2.0 - fis } else { fis };
        let mut terms = vec![Vec::new(); cell.terms() + 1];
        for (i, j) in (0..=m).flat_map(|i| (0..=k).map(move |j| (i, j))) {
            let powers = (m - i) as f64 * c.ln() + j as f64 * fis.ln();
            terms[(i + j) as usize].push(ln_binomial(m, i) + ln_binomial(k, j) + powers);
        }
        let heterozygotes = f64::from(cell.heterozygotes) * (2.0 * (1.0 - fis)).ln();
        terms.iter().map(|terms| ln_sum_exp(terms) + heterozygotes).collect()
    }

    fn check(cell: Individuals, fis: f64) {
        let mut ratios = vec![0.0; cell.terms()];
        cell.ratios(fis, &mut ratios);
        let weights = expanded(&cell, fis);
        let (a, b) = cell.known_genes();
        for (f, eta) in FREQUENCIES.iter().flat_map(|&f| ETAS.map(|eta| (f, eta))) {
            let want = eta.map(|eta| {
                let term = |(s, weight): (usize, &f64)| {
                    let genes = [a + s as u32, b + (cell.terms() - s) as u32];
                    weight + plain(&genes, &[f, 1.0 - f], eta)
                };
                ln_sum_exp(&weights.iter().enumerate().map(term).collect::<Vec<_>>())
            });
            for level in Level::available() {
                let got = run_cell(level, (a, b), &ratios, f, &eta);
                for k in 0..eta.len() {
                    let miss = (got[k] + cell.ln_constant(fis) - want[k]).abs();
                    assert!(miss < 1e-7, "{level:?} {cell:?} {fis} {f} {}: {miss}", eta[k]);
                }
            }
        }
    }

    #[test]
    fn cells_match_the_expanded_sum() {
        for fis in [FIS_MARGIN, 0.02, 0.5, 0.999] {
            for (first, second) in [(0, 0), (1, 0), (0, 1), (20, 0), (0, 20), (7, 13), (90, 40)] {
                check(Individuals { dominant: true, first, second, heterozygotes: 0 }, fis);
                for heterozygotes in [0, 5] {
                    check(Individuals { dominant: false, first, second, heterozygotes }, fis);
                }
            }
        }
    }

    #[test]
    fn large_samples_match_the_expanded_sum() {
        check(Individuals { dominant: true, first: 300, second: 100, heterozygotes: 0 }, 0.3);
    }
}
