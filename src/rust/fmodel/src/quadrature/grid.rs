//! The nodes of the integrals. Their spacing follows from how sharp the data can make a peak.

use std::sync::{Arc, OnceLock};

use numeric::scalar::logistic;
use numeric::simd::{LANES, WINDOW};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::legendre::gauss_legendre;
use crate::model::{Model, Problem};

/// The most that one population can tell about its `eta`, as Fisher information.
const POPULATION_INFORMATION: f64 = 0.55;
/// The step between effects, in standard deviations of the sharpest peak. The trapezoid rule's
/// error on a normal density is then 2 exp(-2 pi^2 / step^2), or 3e-4.
const STEP: f64 = 1.5;
/// Frequency nodes per square root of independent genes; the error is under 2 exp(-2 x^2).
const NODES_PER_ROOT_GENE: f64 = 2.1;
/// The largest frequency rule, which serves about 60 million independent genes a locus.
const MAX_NODES: usize = 16_384;

/// The entries that the tables of all nodes may have, for values and again for slopes.
const TABLE_ENTRIES: usize = 32 << 20;
/// This many entries of a table take as long to make as one cell takes to work out.
const ENTRIES_PER_CELL: usize = 40;

/// The nodes that a grid has, and the independent genes in a sample, when both are on the large side.
const USUAL_NODES: f64 = 60.0;
const USUAL_DRAWS: f64 = 200.0;

/// Roughly the bytes of one pass's tables, before `beta` is known. `genes` is the sum of the
/// populations' largest samples.
pub fn table_bytes(genes: f64, populations: f64, loci: f64) -> f64 {
    let entries = (genes + populations) * plain_nodes(genes.min(USUAL_DRAWS * populations));
    let worthwhile = ENTRIES_PER_CELL as f64 * populations * loci;
    // Values and slopes are singles, and the ceiling leaves a margin of two.
    8.0 * (USUAL_NODES * entries.min(worthwhile)).min(2.0 * TABLE_ENTRIES as f64)
}

/// The same where counts are hidden. Chances are doubles, and are kept at every node unless anchors
/// stand in for them.
pub fn hidden_table_bytes(genes: f64, populations: f64, loci: f64, is_pooled: bool) -> f64 {
    let row = USUAL_NODES * plain_nodes(genes.min(USUAL_DRAWS * populations));
    let (chances, anchors) = super::hidden::usual_rows(genes, populations, loci, is_pooled);
    row * (16.0 * chances + 8.0 * anchors)
}

/// The frequency nodes that so many independent genes need, at the default resolution.
fn plain_nodes(draws: f64) -> f64 {
    (NODES_PER_ROOT_GENE * draws.sqrt()).max(WINDOW as f64)
}

/// What a grid is made from, besides the prior and the environment. Chunks of one data set share
/// it, so that their sums add up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Design {
    /// The largest sample of each population.
    pub genes: Vec<u32>,
    /// A `beta` near those that the grid will be used at.
    pub anchor: Vec<f64>,
    /// Nodes are this many times denser than by default.
    pub resolution: f64,
    /// The loci of the whole data set.
    pub loci: usize,
}

impl Design {
    pub fn new(problem: &Problem, anchor: &[f64], resolution: f64) -> Self {
        let mut genes = vec![0; problem.env.len()];
        if let Some(hidden) = problem.counts.source.hidden_genes() {
            genes = hidden.into_iter().map(|genes| genes as u32).collect();
        } else {
            for locus in problem.counts.iter() {
                genes
                    .iter_mut()
                    .enumerate()
                    .for_each(|(j, most)| *most = locus.genes(j).max(*most));
            }
        }
        Self { genes, anchor: anchor.to_vec(), resolution, loci: problem.counts.loci() }
    }

    /// The rows that a table needs, if there are few enough to be numbered in two bytes.
    pub fn table_rows(&self) -> Option<usize> {
        let rows = self.genes.iter().map(|&genes| genes as usize + 1).sum();
        (rows <= 1 << 16).then_some(rows)
    }
}

/// Gauss-Legendre nodes in `f`. They are nearly even in asin(sqrt(f)), where peaks have nearly
/// constant width, and they are exact for the polynomials that rare alleles make at the ends.
pub(super) struct Rule {
    pub f: Vec<f64>,
    /// `1 - f`.
    pub other: Vec<f64>,
    pub ln_weights: Vec<f32>,
}

/// One value of a model's effect.
pub(super) struct Node {
    pub model: Model,
    pub effect: f64,
    /// The log of its quadrature weight times its prior density.
    pub ln_weight: f32,
    /// The most that all further nodes can add, as a multiple of this one, once the integrand falls.
    pub reach: f64,
    /// The number of frequency nodes.
    pub size: usize,
    /// Whether its cells come from rows that all loci share.
    pub is_tabled: bool,
    rule: Arc<OnceLock<Rule>>,
}

impl Node {
    pub fn rule(&self) -> &Rule {
        self.rule.get_or_init(|| {
            let (f, weights) = gauss_legendre(self.size);
            let ln_weights = weights.iter().map(|weight| weight.ln() as f32).collect();
            Rule { other: f.iter().rev().copied().collect(), f, ln_weights }
        })
    }
}

/// Runs of nodes, each to be walked from its start until a locus has no mass left.
pub(super) struct Grid {
    pub nodes: Vec<Node>,
    pub runs: Vec<std::ops::Range<usize>>,
}

impl Grid {
    pub fn new(problem: &Problem, design: &Design) -> Self {
        let mut grid = Self { nodes: Vec::new(), runs: Vec::new() };
        let mut rules = FxHashMap::<usize, Arc<OnceLock<Rule>>>::default();
        let prior = &problem.prior;
        let mut add = |model: Model, effects: Vec<Effect>| {
            let first = grid.nodes.len();
            for Effect { value: effect, weight, reach } in effects {
                let size = frequency_nodes(design, &problem.env, model.effects(effect));
                let ln_weight = (weight.ln() + prior.ln_effect(model, effect)) as f32;
                let rule = Arc::clone(rules.entry(size).or_default());
                grid.nodes.push(Node {
                    model,
                    effect,
                    ln_weight,
                    reach,
                    size,
                    is_tabled: false,
                    rule,
                });
            }
            grid.runs.push(first..grid.nodes.len());
        };
        if prior.allows(Model::Neutral) {
            add(Model::Neutral, vec![Effect { value: 0.0, weight: 1.0, reach: 0.0 }]);
        }
        if prior.allows(Model::Environment) {
            add(Model::Environment, g_effects(problem, design));
        }
        if prior.allows(Model::Locus) {
            for effects in alpha_effects(problem, design) {
                add(Model::Locus, effects);
            }
        }
        grid.choose_tables(design);
        grid
    }

    /// Tables the nodes that repay it, while there is room. Those near a run's start are busiest.
    fn choose_tables(&mut self, design: &Design) {
        let Some(rows) = design.table_rows() else { return };
        let worthwhile = (ENTRIES_PER_CELL * design.genes.len()).saturating_mul(design.loci);
        let steps =
            self.runs.iter().flat_map(|run| run.clone().map(|node| (node - run.start, node)));
        let mut steps: Vec<(usize, usize)> = steps.collect();
        steps.sort_unstable();
        let mut room = TABLE_ENTRIES;
        for (_, node) in steps {
            let entries = rows * self.nodes[node].size;
            if entries <= room.min(worthwhile) {
                room -= entries;
                self.nodes[node].is_tabled = true;
            }
        }
    }
}

struct Effect {
    value: f64,
    weight: f64,
    reach: f64,
}

/// A sample of n genes holds about theta ln(1 + n / theta) independent draws from the pool.
fn frequency_nodes(design: &Design, env: &[f64], (g, alpha): (f64, f64)) -> usize {
    let draws = |((&genes, beta), env): ((&u32, &f64), &f64)| {
        let (n, theta) = (f64::from(genes), (-(beta + alpha + g * env).clamp(-50.0, 50.0)).exp());
        n.min(1.0 + theta * (n / theta).ln_1p())
    };
    let draws: f64 = design.genes.iter().zip(&design.anchor).zip(env).map(draws).sum();
    let size = plain_nodes(draws) * design.resolution;
    // Large sizes are rounded coarsely, since each distinct rule costs its size squared.
    let size = (size.ceil() as usize).min(MAX_NODES);
    size.next_multiple_of((size.next_power_of_two() / 16).max(LANES))
}

fn sampled(design: &Design) -> impl Iterator<Item = usize> + '_ {
    (0..design.genes.len()).filter(|&j| design.genes[j] > 1)
}

/// Evenly spaced nodes, upwards from 0 and then downwards.
fn alpha_effects(problem: &Problem, design: &Design) -> [Vec<Effect>; 2] {
    let information = 2.5 + POPULATION_INFORMATION * sampled(design).count() as f64;
    let weight = STEP / information.sqrt() / design.resolution;
    // Past 25 the likelihood is level or falls, whatever beta is; the prior then ends the mass.
    let steps = ((25.0 + problem.prior.alpha_mean.abs()) / weight) as i32;
    let effect = |k: i32| Effect { value: f64::from(k) * weight, weight, reach: 1.0 / weight };
    [(0..steps).map(effect).collect(), (1..steps).map(|k| effect(-k)).collect()]
}

/// Gauss-Legendre nodes in `u`, the distance from g = 0 counted in widths of the sharpest peak.
fn g_effects(problem: &Problem, design: &Design) -> Vec<Effect> {
    let g_max = problem.prior.g_max;
    let scale = (3.0 / problem.largest_env()).min(g_max);
    // du/dg. A population stops telling g apart once its Fst is near 1. The last term lets the
    // spacing grow no faster than geometrically where none is left.
    let density = |g: f64| {
        let (mut sum, mut squares) = (0.0, 0.0);
        for j in sampled(design) {
            let env = problem.env[j];
            let information = env * env * logistic(3.0 - design.anchor[j] - g * env);
            sum += information;
            squares += information * information;
        }
        (POPULATION_INFORMATION * sum + squares.sqrt() + (2.0 / (g + scale)).powi(2)).sqrt()
    };
    // Solves dg/du = 1 / density over `distance`, by Runge-Kutta steps.
    let advance = |mut g: f64, distance: f64| {
        let steps = (distance.abs() / 0.1).ceil().max(1.0);
        let h = distance / steps;
        for _ in 0..steps as usize {
            let a = h / density(g);
            let b = h / density(g + 0.5 * a);
            let c = h / density(g + 0.5 * b);
            g += (a + 2.0 * (b + c) + h / density(g + c)) / 6.0;
        }
        g
    };
    let (mut g, mut length) = (0.0, 0.0);
    while (g_max - g).abs() > 1e-9 * g_max {
        let distance = ((g_max - g) * density(g)).min(0.1);
        (g, length) = (advance(g, distance), length + distance);
    }
    // In its middle, the rule's spacing is pi / 2 times the mean.
    let size = design.resolution * (3.0 + length * std::f64::consts::FRAC_PI_2 / STEP);
    let (nodes, weights) = gauss_legendre(size.ceil() as usize);
    let (mut g, mut u) = (0.0, 0.0);
    let effect = |(node, weight): (f64, f64)| {
        (g, u) = (advance(g, node * length - u), node * length);
        let weight = weight * length / density(g);
        Effect { value: g, weight, reach: (g_max - g) / weight }
    };
    nodes.into_iter().zip(weights).map(effect).collect()
}
