//! The populations' parameters that a pass is taken at.

/// The populations' parameters. Only dominant markers have `fis`.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub beta: Vec<f64>,
    pub fis: Vec<f64>,
}

/// Many points for one pass. Each population has a few *states*, each a Fis and a `beta`, and a
/// point picks one for each. The loci are repeated for every point, so a state's rows are made
/// once, and are read while they are in the cache.
pub(super) struct ParameterBatch {
    pub states: Vec<Point>,
    /// For each point and population.
    pub picks: Vec<Vec<usize>>,
}

impl ParameterBatch {
    /// The states of the copy at a `place`.
    pub fn picks_at(&self, place: usize) -> &[usize] {
        &self.picks[place % self.picks.len()]
    }
}
