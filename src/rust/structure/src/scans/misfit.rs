//! The correction for a response that is no blend of the recent and the lasting one.
//!
//! What a cline has beyond the fitted response passes for drift, so the locus gets a large scale, which
//! explains its cline away. The clear clines show the true response. It is fitted before scales are judged, but
//! is never the direction that is tested. So nothing changes until several unlinked clines are clear.

use std::collections::BTreeMap;

use numeric::linalg::{DMatrix, DVector};

use crate::constants::Constants;
use crate::covariance::axes::Axes;

/// The response that the weighted, whitened patterns of some `clines` share, with a value a population.
/// Each comes with a number for its block, since those of one block are a single observation.
/// `None` unless it differs from the `assumed` one, of length 1, by more than chance.
pub fn learned_response<'a>(
    clines: impl Iterator<Item = (&'a [f64], f64, usize)>,
    assumed: &DVector<f64>,
    axes: &Axes,
    constants: &Constants,
) -> Option<Vec<f64>> {
    let mut blocks = BTreeMap::new();
    for (pattern, weight, block) in clines {
        let unit = DVector::from_row_slice(pattern).normalize();
        let vote = blocks.entry(block).or_insert_with(|| DVector::zeros(assumed.len()));
        *vote += &unit * (weight * unit.dot(assumed).signum());
    }
    let beyond = |vote: &DVector<f64>| vote - assumed * vote.dot(assumed);
    let chance: f64 = blocks.values().map(|vote| beyond(vote).norm_squared()).sum();
    let sum = blocks.into_values().reduce(|a, b| a + b)?;
    let misfit = beyond(&sum);
    let deviation = (2.0 / (assumed.len() as f64 - 1.0)).sqrt();
    (misfit.norm_squared() > (1.0 + constants.misfit * deviation) * chance)
        .then(|| axes.unwhiten(&DMatrix::from_columns(&[sum.normalize()])).data.into())
}
