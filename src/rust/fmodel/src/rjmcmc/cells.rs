//! The kernels that run over cells. Each takes four populations at a time, as a
//! quartet where that holds, and one by one where it does not.

use std::array::from_fn;

use numeric::linalg::dot;
use numeric::simd::math::{exp, exp_singles, ln};
use numeric::simd::{vectorise, Doubles, Isa, Lanes, Singles, Window, LANES};

use super::denominators::Denominators;
use super::four::Four;
use super::kinds::Likelihood;
use super::point::{Point, Points};
use super::target::View;
use crate::likelihood::quartet::{
    each, mean_frequencies, multiallelic, numerators, rising, steps, CELLS, STEP,
};
use crate::likelihood::{Drift, Product};
use crate::model::Problem;

/// The least and the greatest of some values.
#[inline(always)]
fn range(values: &[f64]) -> (f64, f64) {
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for &value in values {
        low = if value < low { value } else { low };
        high = if value > high { value } else { high };
    }
    (low, high)
}

/// The populations' parameters in one sweep.
pub(super) struct Populations<'a> {
    pub beta: &'a [f64],
    env: &'a [f64],
    groups: Vec<Group>,
    largest_env: f64,
    denominators: Option<Denominators<'a>>,
}

struct Group {
    four: Four,
    beta_range: (f64, f64),
    /// Two populations a vector, each in eight lanes.
    beta: [Window; 2],
    env: [Window; 2],
}

impl<'a> Populations<'a> {
    /// `full_samples` is what [`Denominators::full_samples`] gives.
    pub fn new(problem: &'a Problem, beta: &'a [f64], full_samples: Option<&'a [u32]>) -> Self {
        let env = &problem.env[..];
        let group = |four: Four| {
            let spread = |values: &[f64]| {
                [0, 2].map(|first| from_fn(|lane| values[four.at[first + lane / LANES]] as f32))
            };
            let beta_range = range(&beta[four.populations()]);
            Group { four, beta_range, beta: spread(beta), env: spread(env) }
        };
        let groups = Four::all(beta.len()).map(group).collect();
        let denominators = full_samples.map(|genes| Denominators::new(problem, beta, genes));
        Self { beta, env, groups, largest_env: problem.largest_env(), denominators }
    }
}

/// The effects of eight points, twice over. Singles give `theta` to about seven digits.
struct Effects<S> {
    g: S,
    alpha: S,
    /// The range of what they add to any `beta`.
    range: (f64, f64),
}

impl<S: Singles> Effects<S> {
    #[inline(always)]
    fn new(points: &Points, populations: &Populations) -> Self {
        let twice = |values: &Lanes| -> Window { from_fn(|lane| values[lane % LANES] as f32) };
        let (g, alpha) = (S::load(&twice(&points.g)), S::load(&twice(&points.alpha)));
        let low = -(S::splat(0.0) - alpha).largest();
        let high = f64::from(g.largest()) * populations.largest_env + f64::from(alpha.largest());
        Self { g, alpha, range: (low.into(), high) }
    }

    #[inline(always)]
    fn eta_range(&self, group: &Group) -> (f64, f64) {
        (group.beta_range.0 + self.range.0, group.beta_range.1 + self.range.1)
    }

    /// `theta` in one half of a group.
    #[inline(always)]
    fn theta(&self, group: &Group, half: usize) -> S {
        let eta =
            self.g.mul_add(S::load(&group.env[half]), self.alpha + S::load(&group.beta[half]));
        exp_singles(S::splat(0.0) - eta.max(S::splat(-80.0)))
    }

    /// `theta` as a quartet takes it.
    #[inline(always)]
    fn thetas<D: Doubles>(&self, group: &Group) -> [D; CELLS] {
        let step = S::splat(STEP as f32);
        let halves =
            [(self.theta(group, 0) * step).to_array(), (self.theta(group, 1) * step).to_array()];
        each!(|k| D::load(&widen(&halves[k / 2], k % 2)))
    }
}

#[inline(always)]
fn widen(values: &Window, half: usize) -> Lanes {
    from_fn(|lane| values[half * LANES + lane].into())
}

/// Eight numbers `factor * exp(ln)`. The factor is near 1, and its logarithm is left for later.
#[derive(Clone, Copy, Default)]
pub(super) struct Scaled {
    pub factor: Lanes,
    pub ln: Lanes,
}

#[inline(always)]
fn logarithm_kernel<I: Isa>(scaled: &Scaled) -> Lanes {
    (ln(I::D::load(&scaled.factor)) + I::D::load(&scaled.ln)).to_array()
}
vectorise!(fn logarithm = logarithm_kernel(scaled: &Scaled) -> Lanes);

impl<L: Likelihood> View<'_, L> {
    pub fn ln_likelihood(&self, populations: &Populations, points: &Points) -> Lanes {
        logarithm(self.problem.level, &likelihood(self.problem.level, self, populations, points))
    }
}

#[inline(always)]
fn likelihood_kernel<I: Isa, L: Likelihood>(
    view: &View<L>,
    populations: &Populations,
    points: &Points,
) -> Scaled {
    let effects = Effects::<I::S>::new(points, populations);
    let mut product = Product::<I::D>::one();
    let tabled = match &populations.denominators {
        Some(all) if view.has_free_frequency() => all.ln(points).map(|ln| (all.genes, ln)),
        _ => None,
    };
    for group in &populations.groups {
        let four = group.four;
        let cells = match tabled {
            Some(_) => four.terms(view),
            None => four.quartet(view, effects.eta_range(group)),
        };
        let Some(cells) = cells else {
            if let Some(samples) = four.many_alleles(view, effects.eta_range(group)) {
                let cells = multiallelic(samples, view.frequencies, &effects.thetas(group));
                for &(factor, exponent) in &cells[..four.count] {
                    product.times_scaled(factor, exponent);
                }
                continue;
            }
            for j in four.populations() {
                let drift = points.drift(populations.beta[j], populations.env[j]);
                view.likelihood.multiply(&mut product, view.cell(j), points.pair(), &drift);
            }
            if let Some((full, _)) = tabled {
                let unwanted = rising(&effects.thetas(group), each!(|k| full[four.at[k]]));
                four.multiply(&mut product, &unwanted);
            }
            continue;
        };
        let (theta, genes) = (effects.thetas::<I::D>(group), each!(|k| cells[k].genes()));
        let mut factors = numerators(&cells, points.pair(), &theta);
        match tabled {
            None => {
                let below = rising(&theta, genes);
                factors = each!(|k| factors[k] / below[k]);
            }
            Some((full, _)) => {
                let lacking = each!(|k| full[four.at[k]] - genes[k]);
                if lacking.iter().any(|&genes| genes > 0) {
                    let from = each!(|k| theta[k] + steps(genes[k]));
                    let unwanted = rising(&from, lacking);
                    factors = each!(|k| factors[k] * unwanted[k]);
                }
            }
        }
        four.multiply(&mut product, &factors);
    }
    if let Some((_, ln_denominators)) = &tabled {
        product.add_ln(I::D::splat(0.0) - I::D::load(ln_denominators));
    }
    let (factor, ln) = product.parts();
    Scaled { factor: factor.to_array(), ln: ln.to_array() }
}
vectorise!(
    /// A locus's likelihood at eight points.
    pub(super) fn likelihood<L: Likelihood> = likelihood_kernel(view: &View<L>, populations: &Populations, points: &Points) -> Scaled
);

#[inline(always)]
fn beta_kernel<I: Isa, L: Likelihood>(
    loci: &[(View<L>, Point)],
    env: &[f64],
    values: &[Lanes],
) -> Vec<Lanes> {
    let (zero, one, step) = (I::D::splat(0.0), I::D::splat(1.0), I::D::splat(STEP));
    let mut sums = Vec::with_capacity(env.len());
    for four in Four::all(env.len()) {
        let (low, high) = range(values[four.populations()].as_flattened());
        let (beta, env) = (each!(|k| I::D::load(&values[four.at[k]])), each!(|k| env[four.at[k]]));
        // Neutral loci share theta, and with it the denominators of samples of one size.
        let mut neutral_drift = [None; CELLS];
        let neutral = each!(|k| exp(zero - beta[k]) * step);
        let (mut last_genes, mut last_inverse) = ([0; CELLS], [one; CELLS]);
        let mut products = [Product::<I::D>::one(); CELLS];
        for (view, point) in loci {
            let is_neutral = point.g == 0.0 && point.alpha == 0.0;
            let offsets = each!(|k| point.offset(env[k]));
            let (least, most) = if is_neutral { (0.0, 0.0) } else { range(&offsets) };
            let (eta, mut theta) = ((low + least, high + most), neutral);
            if !is_neutral {
                let factors = exp(zero - I::D::load(&from_fn(|k| offsets[k % CELLS]))).to_array();
                theta = each!(|k| neutral[k] * I::D::splat(factors[k]));
            }
            let Some(cells) = four.quartet(view, eta) else {
                if let Some(samples) = four.many_alleles(view, eta) {
                    let cells = multiallelic(samples, view.frequencies, &theta);
                    each!(|k| products[k].times_scaled(cells[k].0, cells[k].1));
                    continue;
                }
                for (k, j) in four.populations().enumerate() {
                    let drift = match neutral_drift[k] {
                        Some(drift) if is_neutral => drift,
                        _ => Drift::new(beta[k] + I::D::splat(offsets[k])),
                    };
                    if is_neutral {
                        neutral_drift[k] = Some(drift);
                    }
                    view.likelihood.multiply(&mut products[k], view.cell(j), point.pair(), &drift);
                }
                continue;
            };
            let (genes, mut inverse) = (each!(|k| cells[k].genes()), last_inverse);
            if !is_neutral || genes != last_genes {
                let below = rising(&theta, genes);
                inverse = each!(|k| one / below[k]);
                if is_neutral {
                    (last_genes, last_inverse) = (genes, inverse);
                }
            }
            let above = numerators(&cells, point.pair(), &theta);
            each!(|k| products[k].times(above[k] * inverse[k]));
        }
        for product in &products[..four.count] {
            sums.push(product.ln().to_array());
        }
    }
    sums
}
vectorise!(
    /// Each population's log-likelihood over some loci, at eight values of its `beta`.
    pub(super) fn beta_ln_likelihood<L: Likelihood> = beta_kernel(loci: &[(View<L>, Point)], env: &[f64], values: &[Lanes]) -> Vec<Lanes>
);

#[inline(always)]
fn mean_fst_kernel<I: Isa>(populations: &Populations, points: &Points) -> Lanes {
    let effects = Effects::<I::S>::new(points, populations);
    let (one, mut sum) = (I::S::splat(1.0), I::D::splat(0.0));
    for group in &populations.groups {
        let fst = [
            (one / (one + effects.theta(group, 0))).to_array(),
            (one / (one + effects.theta(group, 1))).to_array(),
        ];
        each!(|k| if k < group.four.count {
            sum = sum + I::D::load(&widen(&fst[k / 2], k % 2))
        });
    }
    (sum / I::D::splat(populations.beta.len() as f64)).to_array()
}
vectorise!(
    /// Fst averaged over populations.
    pub(super) fn mean_fst = mean_fst_kernel(populations: &Populations, points: &Points) -> Lanes
);

#[inline(always)]
fn local_frequencies_kernel<I: Isa, L: Likelihood>(
    view: &View<L>,
    populations: &Populations,
    (points, weights): (&Points, &Lanes),
    sums: &mut [f64],
) {
    let effects = Effects::<I::S>::new(points, populations);
    for group in &populations.groups {
        let mut means = [[0.0; LANES]; CELLS];
        match group.four.quartet(view, effects.eta_range(group)) {
            Some(cells) => {
                let all = mean_frequencies(&cells, points.pair(), &effects.thetas::<I::D>(group));
                means = each!(|k| all[k].to_array());
            }
            None => {
                for (j, mean) in group.four.populations().zip(&mut means) {
                    let drift = points.drift::<I::D>(populations.beta[j], populations.env[j]);
                    let cell = view.cell(j);
                    *mean = view.likelihood.local_frequency(cell, points.pair(), &drift).to_array();
                }
            }
        }
        for (sum, means) in sums[group.four.populations()].iter_mut().zip(&means) {
            *sum += dot(weights, means);
        }
    }
}
vectorise!(
    /// Adds the first allele's latent frequency in each population, averaged over weighted points.
    pub(super) fn add_local_frequencies<L: Likelihood> = local_frequencies_kernel(view: &View<L>, populations: &Populations, weighted: (&Points, &Lanes), sums: &mut [f64]) -> ()
);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::likelihood::tests::plain;
    use crate::model::{Model, Prior};
    use crate::rjmcmc::kinds::Codominant;
    use crate::rjmcmc::target::Target;
    use numeric::simd::Level;
    use popdata::counts::Counts;

    const BETA: [f64; 6] = [-2.2, -5.0, 0.3, -1.0, -3.1, -2.0];
    const ENV: [f64; 6] = [0.0, 0.4, 1.9, 1.0, 0.1, 2.5];
    /// Full samples, samples that lack genes, and three alleles with a sample that no quartet takes.
    const ALLELES: [i32; 3] = [2, 2, 3];
    const COUNTS: [[i32; 6]; 7] = [
        [13, 0, 40, 64, 3, 9],
        [27, 20, 0, 64, 4, 21],
        [12, 0, 0, 100, 3, 0],
        [25, 20, 1, 5, 4, 0],
        [5, 0, 9, 30, 200, 1],
        [0, 7, 9, 2, 10, 1],
        [11, 3, 0, 0, 40, 1],
    ];
    const FREQUENCIES: [&[f64]; 3] = [&[], &[], &[0.5, 0.3, 0.2]];
    const LOGITS: Lanes = [-20.0, -3.0, -0.4, 0.0, 0.2, 1.0, 4.0, 25.0];
    /// Effects within the tables, past them, and past all quartets.
    const EFFECTS: [(Model, Lanes); 5] = [
        (Model::Environment, [0.0, 1e-6, 0.01, 0.3, 0.77, 2.0, 6.1, 10.0]),
        (Model::Locus, [-3.0, -1.3, -0.2, 0.0, 0.01, 0.9, 2.5, 5.8]),
        (Model::Locus, [-3.0, -1.3, -0.2, 0.0, 0.01, 0.9, 2.5, 9.0]),
        (Model::Locus, [-30.0, -9.0, -0.2, 0.0, 0.01, 0.9, 2.5, 9.0]),
        (Model::Environment, [0.0, 1e-6, 0.01, 0.3, 0.77, 2.0, 30.0, 90.0]),
    ];

    fn on_each_level(check: impl Fn(&Target<Codominant>)) {
        for level in Level::available() {
            let counts = Counts::new(COUNTS.as_flattened(), BETA.len(), &ALLELES).unwrap();
            let problem = Problem::new(counts, ENV.to_vec(), Prior::new(0.1, 0.5, -1.0, 10.0));
            let problem = Problem { level, ..problem.unwrap() };
            check(&Target { problem: &problem, likelihood: Codominant::new(&problem.counts) });
        }
    }

    fn plain_cell(view: &View<Codominant>, j: usize, beta: f64, point: &Point) -> f64 {
        let counts: Vec<u32> = (0..view.locus.alleles).map(|k| view.locus.count(k, j)).collect();
        let f = if view.has_free_frequency() { &point.f } else { view.frequencies };
        plain(&counts, f, beta + point.offset(ENV[j]))
    }

    #[test]
    fn loci_match_the_plain_likelihood_with_and_without_tables() {
        on_each_level(|target| {
            for full in [None, Some(&[40, 20, 40, 128, 7, 30][..])] {
                let populations = Populations::new(target.problem, &BETA, full);
                for (case, (model, effects)) in EFFECTS.iter().enumerate() {
                    let points = Points::new(target.problem.level, *model, &LOGITS, effects).0;
                    if let Some(tables) = &populations.denominators {
                        assert_eq!(tables.ln(&points).is_some(), case < 2);
                    }
                    for (index, frequencies) in FREQUENCIES.into_iter().enumerate() {
                        let view = target.view(index, frequencies);
                        for (k, got) in view.ln_likelihood(&populations, &points).iter().enumerate()
                        {
                            let cell = |j| plain_cell(&view, j, BETA[j], &points.get(k));
                            let want: f64 = (0..BETA.len()).map(cell).sum();
                            assert!((got - want).abs() < 1e-4, "{case} {index} {k}: {got} {want}");
                        }
                    }
                }
            }
        });
    }

    #[test]
    fn betas_match_the_plain_likelihood() {
        on_each_level(|target| {
            let level = target.problem.level;
            let mut loci = Vec::new();
            for (model, effects) in EFFECTS {
                let points = Points::new(level, model, &LOGITS, &effects).0;
                for (index, frequencies) in FREQUENCIES.into_iter().enumerate() {
                    loci.extend(
                        (0..LANES).map(|k| (target.view(index, frequencies), points.get(k))),
                    );
                }
            }
            let values = BETA.map(|beta| from_fn(|k| beta + 0.3 * k as f64));
            for (j, sums) in beta_ln_likelihood(level, &loci, &ENV, &values).iter().enumerate() {
                for (got, &beta) in sums.iter().zip(&values[j]) {
                    let cells = loci.iter().map(|(view, point)| plain_cell(view, j, beta, point));
                    assert!((got - cells.sum::<f64>()).abs() < 1e-6, "{j} {beta}");
                }
            }
        });
    }
}
