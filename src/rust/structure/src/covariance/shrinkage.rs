//! Eigenvalues without the spread that a finite sample gives them.

/// Ledoit and Wolf's quadratic shrinkage (2022, doi:10.3150/20-BEJ1315) of falling `variances`. It has no
/// constant to choose.
pub fn shrunk(variances: &[f64], samples: f64) -> Vec<f64> {
    let size = variances.len() as f64;
    // The formula needs more samples than dimensions.
    let ratio = (size / samples).min(2.0 / 3.0);
    let width = (ratio * ratio / size).powf(0.35);
    let estimate = |own: &f64| {
        let (mut pull, mut crowding) = (0.0, 0.0);
        for other in variances {
            let gap = 1.0 - other / own;
            let kernel = 1.0 / (size * (gap * gap + width * width));
            (pull, crowding) = (pull + gap * kernel, crowding + width * kernel);
        }
        own / ((1.0 - ratio + ratio * pull).powi(2) + (ratio * crowding).powi(2))
    };
    // The formula pulls close values past each other. Their axes are as good as arbitrary, so rounding
    // would decide which gets more, and each round of learning would enlarge that.
    let estimates = falling(variances.iter().map(estimate));
    let level = variances.iter().sum::<f64>() / estimates.iter().sum::<f64>();
    estimates.into_iter().map(|estimate| estimate * level).collect()
}

/// The nearest `values` that never rise: neighbours that do are replaced by their mean.
fn falling(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut runs: Vec<(f64, usize)> = Vec::new();
    for value in values {
        let (mut mean, mut count) = (value, 1);
        while let Some(&(before, more)) = runs.last().filter(|run| run.0 < mean) {
            count += more;
            mean += (before - mean) * more as f64 / count as f64;
            runs.pop();
        }
        runs.push((mean, count));
    }
    runs.into_iter().flat_map(|(mean, count)| std::iter::repeat_n(mean, count)).collect()
}

#[cfg(test)]
mod tests {
    use numeric::linalg::{DMatrix, SymmetricEigen};
    use numeric::random::stream;
    use rand::Rng;
    use rand_distr::StandardNormal;

    use super::*;

    #[test]
    fn shrinking_removes_chance_spread_and_keeps_a_real_axis() {
        let mut rng = stream(1, &[]);
        let data = DMatrix::from_fn(50, 200, |k, _| {
            rng.sample::<f64, _>(StandardNormal) * if k == 0 { 4.0 } else { 1.0 }
        });
        let mut raw: Vec<f64> =
            SymmetricEigen::new(&data * data.transpose() / 200.0).eigenvalues.data.into();
        raw.sort_by(|a, b| b.total_cmp(a));
        let estimates = shrunk(&raw, 200.0);
        assert!(raw[49] < 0.4 && estimates[49] > 0.75 && estimates[1] < 1.4, "{estimates:?}");
        assert!((estimates[0] - 16.0).abs() < 4.0);
    }

    #[test]
    fn close_values_are_not_pulled_past_each_other() {
        let estimates = shrunk(&[3.0, 1.002, 1.0, 0.5], 5000.0);
        assert_eq!(estimates[1], estimates[2]);
        assert_eq!(falling([4.0, 1.0, 2.0, 3.0, 0.0].into_iter()), [4.0, 2.0, 2.0, 2.0, 0.0]);
    }
}
