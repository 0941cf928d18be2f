//! Gauss-Legendre rules on the unit interval.

use std::f64::consts::PI;

/// The nodes, rising, and their weights.
pub(super) fn gauss_legendre(size: usize) -> (Vec<f64>, Vec<f64>) {
    let (mut nodes, mut weights) = (vec![0.0; size], vec![0.0; size]);
    let n = size as f64;
    let ratios: Vec<f64> = (1..size).map(|k| k as f64 / (k + 1) as f64).collect();
    for i in 0..size.div_ceil(2) {
        // Newton's method on the Legendre polynomial, from Tricomi's approximation of its root.
        let mut x =
            (1.0 - (n - 1.0) / (8.0 * n.powi(3))) * (PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        let mut slope = 1.0;
        for _ in 0..20 {
            let (mut before, mut value) = (1.0, x);
            for ratio in &ratios {
                (before, value) = (value, x * value + ratio * (x * value - before));
            }
            slope = n * (before - x * value) / (1.0 - x * x);
            x -= value / slope;
            if (value / slope).abs() < 1e-14 {
                break;
            }
        }
        (nodes[i], nodes[size - 1 - i]) = (0.5 * (1.0 - x), 0.5 * (1.0 + x));
        weights[i] = 1.0 / ((1.0 - x * x) * slope * slope);
        weights[size - 1 - i] = weights[i];
    }
    (nodes, weights)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomials_are_integrated_exactly() {
        for size in [2, 7, 16, 500] {
            let (nodes, weights) = gauss_legendre(size);
            for power in [0, 1, 2 * size as i32 - 1] {
                let sum: f64 = nodes.iter().zip(&weights).map(|(x, w)| w * x.powi(power)).sum();
                assert!((sum * f64::from(power + 1) - 1.0).abs() < 1e-9, "{size} {power}");
            }
        }
    }
}
