//! Cells of moderate size and drift, four at a time. Most cells are such.
//!
//! A rising factorial's factors pair up from its two ends. With `w = x (x + n - 1)`, the `k`th
//! pair is `w + k (n - 1 - k)`, so the whole is a polynomial in `w` of half the degree, with
//! positive coefficients. Horner's rule then takes one operation for two genes. Four cells run side
//! by side, since each step waits for the one before.
//!
//! Nothing is rescaled on the way, so this holds only within [`holds`]. Every factor is multiplied
//! by [`STEP`], which cancels between numerator and denominator.

use std::sync::LazyLock;

use numeric::simd::math::split;
use numeric::simd::Doubles;
use popdata::counts::Locus;

use super::Pair;

/// The cells that run side by side.
pub(crate) const CELLS: usize = 4;
/// The scale of all factors. `theta` is given on this scale.
pub(crate) const STEP: f64 = 1.0 / 64.0;
/// The largest sample.
const MOST_GENES: usize = 128;
const DEGREE: usize = MOST_GENES / 2;
/// The largest `eta`, of either sign.
const MOST_ETA: f64 = 55.0;
/// The log of the largest denominator.
const LN_MOST: f64 = 480.0;
/// The log of the largest sum of a cell's weights, where the first is 1.
pub(crate) const LN_MOST_WEIGHT: f64 = 180.0;

/// An array of an expression's values in each cell. A closure would lose the wide instructions.
macro_rules! each {
    (|$k:ident| $body:expr) => {
        each!($k, $body, 0 1 2 3)
    };
    ($k:ident, $body:expr, $($index:literal)*) => {
        [$({
            let $k: usize = $index;
            $body
        }),*]
    };
}
pub(crate) use each;

/// A cell as a sum of beta-binomials; see [`super::inbred`]. Counted genes have no ratios.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    /// The genes of each allele that all terms have.
    pub known: (u32, u32),
    /// Each term's weight over that of the one before.
    pub ratios: &'a [f64],
}

impl Terms<'_> {
    #[inline(always)]
    pub fn genes(&self) -> u32 {
        self.known.0 + self.known.1 + self.ratios.len() as u32
    }
}

/// A locus, some of its populations, and their genes.
pub(crate) type Samples<'a> = (&'a Locus<'a>, [usize; CELLS], [u32; CELLS]);

/// The rising factorial of one count.
struct Rising {
    /// `(n - 1) STEP`.
    last: f64,
    /// The unpaired factor is `middle[0] + middle[1] x`.
    middle: [f64; 2],
    /// Those of the powers of `w`, from the highest that any count has.
    coefficients: [f64; DEGREE + 1],
}

static RISING: [Rising; MOST_GENES + 1] = {
    const NONE: Rising = Rising { last: 0.0, middle: [1.0, 0.0], coefficients: [0.0; DEGREE + 1] };
    let (mut all, mut n) = ([NONE; MOST_GENES + 1], 0);
    while n <= MOST_GENES {
        all[n] = Rising::new(n);
        n += 1;
    }
    all
};

/// For each sample size, the `eta` under which the denominator could pass [`LN_MOST`].
static LOWEST_ETA: LazyLock<[f64; MOST_GENES + 1]> = LazyLock::new(|| {
    std::array::from_fn(|n| {
        let theta = (LN_MOST / n as f64).exp() / STEP - n as f64;
        -theta.ln().min(MOST_ETA)
    })
});

impl Rising {
    const fn new(n: usize) -> Self {
        let mut coefficients = [0.0; DEGREE + 1];
        coefficients[DEGREE] = 1.0;
        let mut k = 0;
        while k < n / 2 {
            let constant = (k * (n - 1 - k)) as f64 * STEP * STEP;
            k += 1;
            let mut at = DEGREE - k;
            while at < DEGREE {
                coefficients[at] = coefficients[at] * constant + coefficients[at + 1];
                at += 1;
            }
            coefficients[DEGREE] *= constant;
        }
        let last = n.saturating_sub(1) as f64 * STEP;
        Self { last, middle: if n % 2 == 1 { [0.5 * last, 1.0] } else { [1.0, 0.0] }, coefficients }
    }
}

#[inline(always)]
fn largest(counts: [u32; CELLS]) -> usize {
    counts[0].max(counts[1]).max(counts[2].max(counts[3])) as usize
}

/// Whether samples of these sizes stay in range for all `eta` from `low` to `high`.
#[inline(always)]
pub(crate) fn holds(genes: [u32; CELLS], (low, high): (f64, f64)) -> bool {
    high <= MOST_ETA && LOWEST_ETA.get(largest(genes)).is_some_and(|&lowest| low >= lowest)
}

/// `x (x + STEP) ... (x + (count - 1) STEP)`. At `theta` and the genes, it is the denominator.
#[inline(always)]
pub(crate) fn rising<D: Doubles>(x: &[D; CELLS], counts: [u32; CELLS]) -> [D; CELLS] {
    let rows = each!(|k| &RISING[counts[k] as usize]);
    // Steps come in twos, which makes their number easier to predict.
    let turns = (largest(counts) / 2).div_ceil(2).min(DEGREE / 2);
    let w = each!(|k| x[k] * (x[k] + D::splat(rows[k].last)));
    let mut sum = each!(|k| D::splat(rows[k].coefficients[DEGREE - 2 * turns]));
    for turn in DEGREE / 2 - turns..DEGREE / 2 {
        sum = each!(|k| sum[k].mul_add(w[k], D::splat(rows[k].coefficients[2 * turn + 1])));
        sum = each!(|k| sum[k].mul_add(w[k], D::splat(rows[k].coefficients[2 * turn + 2])));
    }
    each!(|k| sum[k] * x[k].mul_add(D::splat(rows[k].middle[1]), D::splat(rows[k].middle[0])))
}

/// Each biallelic cell's likelihood times its denominator.
#[inline(always)]
pub(crate) fn numerators<D: Doubles>(
    cells: &[Terms; CELLS],
    f: Pair<D>,
    theta: &[D; CELLS],
) -> [D; CELLS] {
    let first = rising(&each!(|k| f.0 * theta[k]), each!(|k| cells[k].known.0));
    let second = rising(&each!(|k| f.1 * theta[k]), each!(|k| cells[k].known.1));
    let known = each!(|k| first[k] * second[k]);
    if cells.iter().all(|cell| cell.ratios.is_empty()) {
        return known;
    }
    let sums = sums(cells, f, theta);
    each!(|k| known[k] * sums[k])
}

/// The likelihoods of cells with any number of alleles, each as a factor and a power of 2.
#[inline(always)]
pub(crate) fn multiallelic<D: Doubles>(
    (locus, populations, genes): Samples,
    frequencies: &[f64],
    theta: &[D; CELLS],
) -> [(D, D); CELLS] {
    // This many rare alleles cannot underflow.
    const RUN: usize = 4;
    let mut scaled = [(D::splat(1.0), D::splat(0.0)); CELLS];
    for (run, frequencies) in frequencies.chunks(RUN).enumerate() {
        let mut products = each!(|k| scaled[k].0);
        for (allele, &f) in (run * RUN..).zip(frequencies) {
            let counts = each!(|k| locus.count(allele, populations[k]));
            if largest(counts) > 0 {
                let factors = rising(&each!(|k| D::splat(f) * theta[k]), counts);
                products = each!(|k| products[k] * factors[k]);
            }
        }
        let parts = each!(|k| split(products[k]));
        scaled = each!(|k| (parts[k].0, scaled[k].1 + parts[k].1));
    }
    let below = rising(theta, genes);
    each!(|k| (scaled[k].0 / below[k], scaled[k].1))
}

/// The mean frequency of the first allele, which is the chance that one more gene would be of it.
#[inline(always)]
pub(crate) fn mean_frequencies<D: Doubles>(
    cells: &[Terms; CELLS],
    f: Pair<D>,
    theta: &[D; CELLS],
) -> [D; CELLS] {
    let more = cells.map(|cell| Terms { known: (cell.known.0 + 1, cell.known.1), ..cell });
    let (seen, one_more) = (sums(cells, f, theta), sums(&more, f, theta));
    let up = each!(|k| f.0.mul_add(theta[k], steps(cells[k].known.0)));
    each!(|k| one_more[k] * up[k] / (seen[k] * (theta[k] + steps(cells[k].genes()))))
}

/// A number of genes, on the scale of `theta`.
#[inline(always)]
pub(crate) fn steps<D: Doubles>(genes: u32) -> D {
    D::splat(f64::from(genes) * STEP)
}

/// What the numerators have beyond the factors of the known genes.
#[inline(always)]
fn sums<D: Doubles>(cells: &[Terms; CELLS], f: Pair<D>, theta: &[D; CELLS]) -> [D; CELLS] {
    let mut sums = each!(|k| Sum::new(&cells[k], f, theta[k]));
    let shared = cells.iter().fold(MOST_GENES, |fewest, cell| fewest.min(cell.ratios.len()));
    let [a, b, c, d] = each!(|k| &cells[k].ratios[..shared]);
    for (((&a, &b), &c), &d) in a.iter().zip(b).zip(c).zip(d) {
        let ratios = [a, b, c, d];
        sums = each!(|k| sums[k].next(ratios[k]));
    }
    each!(|k| sums[k].finish(&cells[k].ratios[shared..]))
}

/// Horner's rule over a cell's terms. `term` is the weight times the first allele's rising
/// factorial, and each step gives the earlier terms one more factor of the second allele's.
#[derive(Clone, Copy)]
struct Sum<D> {
    term: D,
    sum: D,
    /// The first allele's next factor.
    up: D,
    /// The second allele's factor is `y + down`, kept apart so that a tiny `y` is not lost.
    y: D,
    down: usize,
}

/// The multiples of [`STEP`], for any byte.
static STEPS: [f64; 256] = {
    let (mut steps, mut n) = ([0.0; 256], 0);
    while n < steps.len() {
        steps[n] = n as f64 * STEP;
        n += 1;
    }
    steps
};

impl<D: Doubles> Sum<D> {
    #[inline(always)]
    fn new(cell: &Terms, f: Pair<D>, theta: D) -> Self {
        let up = f.0.mul_add(theta, steps(cell.known.0));
        let down = cell.known.1 as usize + cell.ratios.len();
        Self { term: D::splat(1.0), sum: D::splat(1.0), up, y: f.1 * theta, down }
    }

    #[inline(always)]
    fn next(self, ratio: f64) -> Self {
        let down = self.down - 1;
        let term = self.term * (self.up * D::splat(ratio));
        let sum = self.sum.mul_add(self.y + D::splat(STEPS[down % STEPS.len()]), term);
        Self { term, sum, up: self.up + D::splat(STEP), y: self.y, down }
    }

    #[inline(always)]
    fn finish(mut self, ratios: &[f64]) -> D {
        for &ratio in ratios {
            self = self.next(ratio);
        }
        self.sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::likelihood::tests::{plain, FREQUENCIES};
    use crate::likelihood::MIN_FREQUENCY;
    use numeric::scalar::ln_sum_exp;
    use numeric::simd::math::ln;
    use numeric::simd::{vectorise, Isa, Lanes, Level};
    use popdata::counts::Counts;
    use std::f64::consts::LN_2;

    fn chances<I: Isa>(cells: &[Terms; CELLS], f: f64, eta: &Lanes) -> [Lanes; CELLS] {
        let theta = [I::D::load(&eta.map(|eta| (-eta).exp() * STEP)); CELLS];
        let above = numerators(cells, Pair(I::D::splat(f), I::D::splat(1.0 - f)), &theta);
        let below = rising(&theta, each!(|k| cells[k].genes()));
        each!(|k| (above[k] / below[k]).to_array())
    }
    vectorise!(fn run = chances(cells: &[Terms; CELLS], f: f64, eta: &Lanes) -> [Lanes; CELLS]);

    fn plain_sum(Terms { known, ratios }: &Terms, f: f64, eta: f64) -> f64 {
        let term = |s: usize| {
            let genes = [known.0 + s as u32, known.1 + (ratios.len() - s) as u32];
            ratios[..s].iter().map(|r| r.ln()).sum::<f64>() + plain(&genes, &[f, 1.0 - f], eta)
        };
        ln_sum_exp(&(0..=ratios.len()).map(term).collect::<Vec<_>>())
    }

    /// Checks the cells up to both ends of the range that is claimed for them.
    fn check(cells: [Terms; CELLS]) {
        let genes = cells.map(|cell| cell.genes());
        let low = LOWEST_ETA[largest(genes)];
        assert!(holds(genes, (low, MOST_ETA)) && !holds(genes, (low - 0.1, 0.0)));
        let eta = [low, -6.9, -2.2, 0.0, 0.4, 9.0, 36.1, MOST_ETA];
        for f in FREQUENCIES {
            let want = cells.map(|cell| eta.map(|eta| plain_sum(&cell, f, eta)));
            for level in Level::available() {
                let got = run(level, &cells, f, &eta);
                for (got, want) in got.as_flattened().iter().zip(want.as_flattened()) {
                    assert!((got.ln() - want).abs() < 1e-9, "{genes:?} {f}: {got} {want}");
                }
            }
        }
    }

    #[test]
    fn counts_match_the_plain_likelihood() {
        for n in 0..=MOST_GENES as u32 {
            let counts = [(n, 0), (0, n), (n / 2, n - n / 2), (n / 7, n / 3)];
            check(counts.map(|known| Terms { known, ratios: &[] }));
        }
        assert!(!holds([0, MOST_GENES as u32 + 1, 0, 0], (0.0, 0.0)));
    }

    fn many<I: Isa>(locus: &Locus, f: &[f64], eta: &Lanes) -> [Lanes; CELLS] {
        let theta = [I::D::load(&eta.map(|eta| (-eta).exp() * STEP)); CELLS];
        let cells = multiallelic((locus, each!(|k| k), each!(|k| locus.genes(k))), f, &theta);
        cells.map(|(factor, exponent)| (ln(factor) + exponent * I::D::splat(LN_2)).to_array())
    }
    vectorise!(fn run_many = many(locus: &Locus, f: &[f64], eta: &Lanes) -> [Lanes; CELLS]);

    #[test]
    fn many_alleles_match_the_plain_likelihood() {
        let values: Vec<i32> =
            (0..32).flat_map(|k| [4, i32::from(k == 5) * 128, k % 3, 0]).collect();
        let locus = Counts::new(&values, CELLS, &[32]).unwrap().locus(0);
        let eta = [LOWEST_ETA[MOST_GENES], -6.9, -2.2, 0.0, 0.4, 9.0, 36.1, MOST_ETA];
        let rare: [f64; 32] = std::array::from_fn(|k| if k == 0 { 1.0 } else { MIN_FREQUENCY });
        for f in [[1.0 / 32.0; 32], rare] {
            for level in Level::available() {
                for (j, got) in run_many(level, &locus, &f, &eta).iter().enumerate() {
                    let counts: Vec<u32> = (0..32).map(|k| locus.count(k, j)).collect();
                    let close = |k: usize| (got[k] - plain(&counts, &f, eta[k])).abs() < 1e-9;
                    assert!((0..eta.len()).all(close), "{counts:?}: {got:?}");
                }
            }
        }
    }

    #[test]
    fn sums_match_the_plain_likelihood() {
        let uneven: Vec<f64> = (0..20).map(|s| 9.0 / f64::from(1 + s * s)).collect();
        let (steep, falling) = ([(LN_MOST_WEIGHT / 64.0).exp(); 64], [1e-9; 64]);
        let cell = |known, ratios| Terms { known, ratios };
        let (few, more) = (&uneven[..3], &uneven[..]);
        check([cell((20, 0), more), cell((0, 20), more), cell((0, 0), few), cell((7, 9), more)]);
        check([
            cell((64, 0), &steep),
            cell((0, 64), &falling),
            cell((1, 2), &[]),
            cell((0, 0), few),
        ]);
    }
}
