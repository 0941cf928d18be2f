//! Steps towards a fixed point.

use numeric::linalg::dot;

/// Values that move to each new estimate. A move that undoes the last one halves this and all later
/// moves, which ends a swing between two states at the point between them.
pub struct DampedIteration {
    pub values: Vec<f64>,
    last: Vec<f64>,
    step: f64,
}

impl DampedIteration {
    pub fn new(values: Vec<f64>) -> Self {
        Self { last: vec![0.0; values.len()], values, step: 1.0 }
    }

    /// Returns how far the values moved in all.
    pub fn move_to(&mut self, targets: &[f64]) -> f64 {
        let gaps: Vec<f64> =
            targets.iter().zip(&self.values).map(|(target, now)| target - now).collect();
        if dot(&gaps, &self.last) < -0.25 * dot(&self.last, &self.last) {
            self.step /= 2.0;
        }
        self.values.iter_mut().zip(&gaps).for_each(|(value, gap)| *value += self.step * gap);
        self.last = gaps;
        self.step * self.last.iter().map(|gap| gap.abs()).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_swing_between_two_states_ends_at_their_border() {
        let mut iteration = DampedIteration::new(vec![0.0]);
        let target = |now: f64| if now < 0.3 { 1.0 } else { 0.0 };
        let rounds = (0..60).position(|_| iteration.move_to(&[target(iteration.values[0])]) < 1e-3);
        assert!(rounds.is_some() && (iteration.values[0] - 0.3).abs() < 0.01);
    }
}
