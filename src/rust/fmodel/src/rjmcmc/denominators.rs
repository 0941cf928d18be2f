//! The denominators that loci share.
//!
//! A cell's denominator depends on the locus only through its effect and its sample size. So the
//! sum of their logs over full samples is tabled once a sweep, against `g` and against `alpha`, and
//! cubics interpolate it to about 1e-7 a population. A sample that lacks some genes takes their
//! factors back.

use std::array::from_fn;

use numeric::simd::math::exp;
use numeric::simd::{vectorise, Doubles, Isa, Lanes, LANES};

use super::four::Four;
use super::kinds::Likelihood;
use super::point::Points;
use super::target::Target;
use crate::likelihood::quartet::{each, holds, rising, CELLS, STEP};
use crate::likelihood::Product;
use crate::model::Problem;

/// The most that any `eta` changes from one node to the next.
const SPACING: f64 = 1.0 / 32.0;
/// `alpha` is tabled this far each way, and `g` until it adds this much to an `eta`.
const ALPHA_REACH: f64 = 6.0;
const G_REACH: f64 = 30.0;
/// With fewer loci the tables cost about as much as they save.
const FEWEST_LOCI: usize = 400;

pub(super) struct Denominators<'a> {
    /// The genes of each population's full sample.
    pub genes: &'a [u32],
    g: PiecewiseCubic,
    alpha: PiecewiseCubic,
    neutral: Option<f64>,
}

/// A function between evenly spaced effects.
struct PiecewiseCubic {
    first: f64,
    per_effect: f64,
    /// For each interval, the coefficients of the cubic through the four nodes around it.
    cubics: Vec<[f64; 4]>,
}

impl PiecewiseCubic {
    /// `offsets` gives what an effect of 1 adds to each `eta`.
    fn new(
        problem: &Problem,
        (beta, genes): (&[f64], &[u32]),
        offsets: &[f64],
        (low, high, spacing): (f64, f64, f64),
    ) -> Self {
        let node = |k: usize| low + k as f64 * spacing;
        let suits = |k: &usize| {
            let eta = |j: usize| beta[j] + node(*k) * offsets[j];
            (0..beta.len()).all(|j| holds([genes[j]; CELLS], (eta(j), eta(j))))
        };
        let mut nodes = 0..((high - low) / spacing) as usize;
        let start = nodes.find(suits).unwrap_or(0);
        let end = nodes.rfind(suits).map_or(start, |last| last + 1);
        let vector = |first: usize| {
            let effects = from_fn(|k| node((first + k).min(end - 1)));
            ln_denominators(problem.level, (beta, genes), offsets, &effects)
        };
        let values: Vec<f64> =
            (start..end).step_by(LANES).flat_map(vector).take(end - start).collect();
        let cubic = |y: &[f64]| {
            let (bend, twist) =
                (0.5 * (y[0] + y[2]) - y[1], (y[3] - y[0]) / 6.0 + 0.5 * (y[1] - y[2]));
            [y[1], y[2] - y[1] - bend - twist, bend, twist]
        };
        let cubics = values.windows(4).map(cubic).collect();
        Self { first: node(start + 1), per_effect: 1.0 / spacing, cubics }
    }

    #[inline(always)]
    fn at(&self, effect: f64) -> Option<f64> {
        let place = (effect - self.first) * self.per_effect;
        let interval = place as i32;
        let [a, b, c, d] = self.cubics.get(interval as usize).filter(|_| place >= 0.0)?;
        let t = place - f64::from(interval);
        Some(a + t * (b + t * (c + t * d)))
    }
}

impl<'a> Denominators<'a> {
    /// Each population's largest sample at a biallelic locus, if the scan gains from tables.
    pub fn full_samples<L: Likelihood>(target: &Target<L>) -> Option<Vec<u32>> {
        let counts = &target.problem.counts;
        let (mut full, mut loci) = (vec![0; counts.populations()], 0);
        for index in (0..counts.loci()).filter(|&index| counts.locus(index).alleles == 2) {
            let view = target.view(index, &[]);
            for (j, full) in full.iter_mut().enumerate() {
                *full = target.likelihood.genes(view.cell(j)).max(*full);
            }
            loci += 1;
        }
        (loci >= FEWEST_LOCI && full.iter().all(|&n| holds([n; CELLS], (0.0, 0.0)))).then_some(full)
    }

    pub fn new(problem: &Problem, beta: &[f64], genes: &'a [u32]) -> Self {
        let spacing = SPACING / problem.largest_env();
        let high = problem.prior.g_max.min(G_REACH / problem.largest_env());
        let g = (-2.0 * spacing, high + 4.0 * spacing, spacing);
        let alpha = (-ALPHA_REACH, ALPHA_REACH, SPACING);
        let alpha = PiecewiseCubic::new(problem, (beta, genes), &vec![1.0; beta.len()], alpha);
        let g = PiecewiseCubic::new(problem, (beta, genes), &problem.env, g);
        Self { genes, neutral: alpha.at(0.0), g, alpha }
    }

    /// The log of the product of the denominators at each point, if the tables reach them all. The
    /// full samples then make quartets there.
    #[inline(always)]
    pub fn ln(&self, points: &Points) -> Option<Lanes> {
        let mut values = [0.0; LANES];
        for ((value, &g), &alpha) in values.iter_mut().zip(&points.g).zip(&points.alpha) {
            *value = match (g != 0.0, alpha != 0.0) {
                (true, _) => self.g.at(g)?,
                (_, true) => self.alpha.at(alpha)?,
                _ => self.neutral?,
            };
        }
        Some(values)
    }
}

#[inline(always)]
fn ln_denominators_kernel<I: Isa>(
    (beta, genes): (&[f64], &[u32]),
    offsets: &[f64],
    effects: &Lanes,
) -> Lanes {
    let (splat, effects) = (I::D::splat, I::D::load(effects));
    let mut product = Product::one();
    for four in Four::all(beta.len()) {
        let at = four.at;
        let ln_theta = each!(|k| effects.mul_add(splat(-offsets[at[k]]), splat(-beta[at[k]])));
        let below = rising(&each!(|k| exp(ln_theta[k]) * splat(STEP)), each!(|k| genes[at[k]]));
        four.multiply(&mut product, &below);
    }
    product.ln().to_array()
}
vectorise!(fn ln_denominators = ln_denominators_kernel(samples: (&[f64], &[u32]), offsets: &[f64], effects: &Lanes) -> Lanes);
