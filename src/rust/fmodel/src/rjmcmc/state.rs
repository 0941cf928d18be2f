//! What a chain holds for one locus.

use serde::{Deserialize, Serialize};

use super::alleles::pooled_frequencies;
use super::draws::Place;
use super::kinds::Likelihood;
use super::means::RunningMeans;
use super::point::Point;
use super::proposal::Proposal;
use super::target::Target;
use crate::model::Model;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct LocusState {
    pub place: Place,
    pub point: Point,
    pub proposals: [Proposal; 3],
    /// Empty unless the locus is multi-allelic.
    pub frequencies: Vec<f64>,
    pub means: RunningMeans,
}

impl LocusState {
    pub fn new<L: Likelihood>(target: &Target<L>, index: usize) -> Self {
        let problem = target.problem;
        let mut frequencies = pooled_frequencies(&problem.counts.locus(index));
        let logit = if let [a, b] = frequencies[..] { (a / b).ln() } else { 0.0 };
        let mut means = RunningMeans::default();
        if L::IS_LATENT {
            means.frequencies = vec![0.0; problem.env.len()];
        }
        if L::IS_LATENT || frequencies.len() == 2 {
            frequencies = Vec::new();
        }
        let model = Model::ALL.into_iter().find(|&model| problem.prior.allows(model));
        Self {
            place: Place { model: model.unwrap_or(Model::Neutral), frequency: 0.5, effect: 0.5 },
            point: Point { f: [0.5; 2], g: 0.0, alpha: 0.0 },
            proposals: Model::ALL.map(|model| Proposal::rough(model, logit, problem.largest_env())),
            frequencies,
            means,
        }
    }
}
