//! The nodes of the integrals. Their spacing follows from how sharp the data can make a peak.

use std::sync::{Arc, Mutex, OnceLock};

use numeric::simd::{LANES, WINDOW};
use rustc_hash::FxHashMap;

use super::knots::Axis;
use super::legendre::gauss_legendre;
use super::spec::GridSpec;
use crate::model::{Model, Problem};

/// Frequency nodes per square root of independent genes; the error is under 2 exp(-2 x^2).
const NODES_PER_ROOT_GENE: f64 = 2.1;
/// The largest frequency rule, which serves about 60 million independent genes a locus.
const MAX_NODES: usize = 16_384;

/// The frequency nodes that so many independent genes need, at the default resolution.
pub(super) fn plain_nodes(draws: f64) -> f64 {
    (NODES_PER_ROOT_GENE * draws.sqrt()).max(WINDOW as f64)
}

/// What the loci of one grid need of it.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    /// The SNPs that a locus is as informative as.
    pub worth: f64,
    /// The alleles that a sample has, however high its Fst is said to be.
    pub alleles: f64,
    /// A rule's frequencies stand for this many times as much.
    pub reach: f64,
    /// Its size is a multiple of this.
    pub multiple: usize,
}

impl Needs {
    pub const BIALLELIC: Self = Self { worth: 1.0, alleles: 1.0, reach: 1.0, multiple: LANES };
}

/// Gauss-Legendre nodes in `f`. They are nearly even in asin(sqrt(f)), where peaks have nearly
/// constant width, and they are exact for the polynomials that rare alleles make at the ends.
pub(super) struct FrequencyRule {
    pub f: Vec<f64>,
    /// `1 - f`.
    pub other: Vec<f64>,
    /// `f`, filled up to whole windows.
    pub singles: Vec<f32>,
    pub ln_weights: Vec<f32>,
}

impl FrequencyRule {
    fn new(size: usize) -> Self {
        let (f, weights) = gauss_legendre(size);
        let mut singles: Vec<f32> = f.iter().map(|&f| f as f32).collect();
        singles.resize(size.next_multiple_of(WINDOW), 1.0);
        let ln_weights = weights.iter().map(|weight| weight.ln() as f32).collect();
        Self { other: f.iter().rev().copied().collect(), f, singles, ln_weights }
    }
}

/// The knots of the models that the prior allows. Each is a *node*; the first has no effect, and
/// serves all three models.
pub(super) struct Grid {
    pub axes: Vec<Axis>,
    /// For each axis, the node of each knot.
    pub nodes: Vec<Vec<usize>>,
    /// Each node's `(g, alpha)`.
    pub effects: Vec<(f64, f64)>,
    pub needs: Needs,
    rules: Vec<OnceLock<Arc<FrequencyRule>>>,
    by_size: Mutex<FxHashMap<usize, Arc<FrequencyRule>>>,
}

impl Grid {
    pub fn new(problem: &Problem, spec: &GridSpec, needs: Needs) -> Self {
        let models = Model::ALL[1..].iter().filter(|&&model| problem.prior.allows(model));
        let axes: Vec<Axis> =
            models.map(|&model| Axis::new(model, problem, spec, needs.worth)).collect();
        let mut effects = vec![(0.0, 0.0)];
        let mut node = |axis: &Axis, knot: usize| {
            if knot == axis.origin {
                return 0;
            }
            effects.push(axis.model.effects(axis.knots[knot].effect));
            effects.len() - 1
        };
        let nodes = axes
            .iter()
            .map(|axis| (0..axis.knots.len()).map(|k| node(axis, k)).collect())
            .collect();
        let rules = effects.iter().map(|_| OnceLock::new()).collect();
        Self { axes, nodes, effects, needs, rules, by_size: Mutex::default() }
    }

    /// An empty place for each node.
    pub fn for_nodes<T: Default>(&self) -> Vec<T> {
        self.effects.iter().map(|_| T::default()).collect()
    }

    pub fn rule(&self, spec: &GridSpec, env: &[f64], node: usize) -> &FrequencyRule {
        self.rules[node].get_or_init(|| {
            let size = self.frequency_nodes(spec, env, self.effects[node]);
            let mut by_size = self.by_size.lock().expect("making a rule does not panic");
            Arc::clone(by_size.entry(size).or_insert_with(|| Arc::new(FrequencyRule::new(size))))
        })
    }

    /// A sample of n genes holds about theta ln(1 + n / theta) independent draws from the pool.
    fn frequency_nodes(&self, spec: &GridSpec, env: &[f64], (g, alpha): (f64, f64)) -> usize {
        let Needs { alleles, reach, multiple, .. } = self.needs;
        let draws = |((&genes, beta), env): ((&u32, &f64), &f64)| {
            let theta = (-(beta + alpha + g * env).clamp(-50.0, 50.0)).exp();
            f64::from(genes).min(alleles + theta * (f64::from(genes) / theta).ln_1p())
        };
        let draws: f64 = spec.genes.iter().zip(&spec.centre).zip(env).map(draws).sum();
        let size = plain_nodes(draws) * reach.sqrt() * spec.resolution;
        // Large sizes are rounded coarsely, since each distinct rule costs its size squared.
        let size = (size.ceil() as usize).min(MAX_NODES);
        size.next_multiple_of((size.next_power_of_two() / 16).max(multiple))
    }
}
