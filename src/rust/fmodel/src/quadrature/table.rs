//! One node at one `beta`, and how its log-likelihoods are read.

use numeric::simd::{Doubles, Lanes, Level, Singles, Window, LANES, WINDOW};

use super::grid::{FrequencyRule, Grid};
use super::spec::GridSpec;
use crate::likelihood::{FLAT_ETA, LINEAR_ETA};
use crate::model::Problem;

/// The log-likelihood, or its slope in `eta`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Value,
    Slope,
}

pub(super) struct NodeTable<'a> {
    pub node: usize,
    pub rule: &'a FrequencyRule,
    /// The number of frequency nodes.
    pub size: usize,
    /// See [`super::grid::Needs`].
    pub reach: f64,
    /// Fst averaged over populations.
    pub fst: f64,
    pub spec: &'a GridSpec,
    pub eta: Vec<f64>,
    /// `exp(-eta)`, held within what rows can take.
    pub theta: Vec<f64>,
    /// The populations whose `eta` is past what the rows hold, and by how much.
    pub excesses: Vec<(usize, f32)>,
    pub level: Level,
}

impl<'a> NodeTable<'a> {
    pub fn new(
        (problem, spec, grid): (&Problem, &'a GridSpec, &'a Grid),
        node: usize,
        beta: &[f64],
    ) -> Self {
        let ((g, alpha), rule) = (grid.effects[node], grid.rule(spec, &problem.env, node));
        let eta: Vec<f64> = beta.iter().zip(&problem.env).map(|(b, e)| b + alpha + g * e).collect();
        let excesses = eta.iter().map(|eta| (eta - LINEAR_ETA) as f32).enumerate();
        let theta: Vec<f64> =
            eta.iter().map(|eta| (-eta.clamp(FLAT_ETA, LINEAR_ETA)).exp()).collect();
        Self {
            node,
            rule,
            size: rule.f.len(),
            reach: grid.needs.reach,
            fst: theta.iter().map(|theta| 1.0 / (1.0 + theta)).sum::<f64>() / eta.len() as f64,
            spec,
            theta,
            excesses: excesses.filter(|&(_, excess)| excess > 0.0).collect(),
            eta,
            level: problem.level,
        }
    }
}

/// Each population's sum of slopes, and of their squares, spread over lanes.
pub(super) type Moments = [Window; 2];

/// Reads the tables of loci with two alleles.
pub(super) trait Read {
    /// Fills in the values of each of `tiles`: its locus's log-likelihood, over all populations.
    fn totals(&mut self, table: &NodeTable, tiles: &mut [Tile]);

    /// Adds each population's slopes times the values of `tiles`, and their squares times them, to `sums`.
    fn moments(&mut self, table: &NodeTable, tiles: &[Tile], sums: &mut [Moments]);
}

/// A window of sixteen frequency nodes, from `start` on.
#[derive(Clone, Copy)]
pub(super) struct Tile {
    pub values: Window,
    /// The locus or, where loci have many, the allele.
    pub owner: u32,
    pub start: u32,
    /// Once the values are the integrand, the log of their unit.
    pub unit: f32,
}

impl Tile {
    #[inline(always)]
    pub fn new(owner: u32, start: usize) -> Self {
        Self { values: [0.0; WINDOW], owner, start: start as u32, unit: 0.0 }
    }
}

#[inline(always)]
pub(super) fn window(values: &[f32], start: usize) -> &Window {
    values[start..start + WINDOW].try_into().expect("the slice has that length")
}

#[inline(always)]
pub(super) fn lanes<D: Doubles>(values: &[f64], start: usize) -> D {
    D::load(<&Lanes>::try_from(&values[start..start + LANES]).expect("the slice has that length"))
}

#[inline(always)]
pub(super) fn singles<D: Doubles>([low, high]: [D; 2]) -> Window {
    let halves = [low.to_array(), high.to_array()];
    std::array::from_fn(|k| halves[k / LANES][k % LANES] as f32)
}

#[inline(always)]
pub(super) fn add_moments<S: Singles>(cell: S, weights: S, [sum, squares]: &mut Moments) {
    let weighted = weights * cell;
    *sum = (S::load(sum) + weighted).to_array();
    *squares = weighted.mul_add(cell, S::load(squares)).to_array();
}
