//! The integral over many alleles, against its exact value as a polynomial.

use numeric::scalar::ln_sum_exp;
use numeric::simd::Level;
use popdata::counts::Counts;
use statrs::function::factorial::ln_factorial;

use super::*;
use crate::model::{Prior, Problem};
use crate::quadrature::grid::Grid;

/// The product of two polynomials, all as the logs of their coefficients.
fn convolve(a: &[f64], b: &[f64]) -> Vec<f64> {
    let coefficient = |power: usize| {
        let places = power.saturating_sub(b.len() - 1)..=power.min(a.len() - 1);
        ln_sum_exp(&places.map(|k| a[k] + b[power - k]).collect::<Vec<_>>())
    };
    (0..a.len() + b.len() - 1).map(coefficient).collect()
}

/// Each allele's factor is a polynomial in its frequency, and the integral of a product of powers is
/// a Dirichlet's constant. It leaves out what does not depend on `eta`.
fn exact(counts: &[Vec<i32>], eta: &[f64]) -> f64 {
    let (mut all, mut denominator) = (vec![0.0], 0.0);
    for allele in counts {
        let mut own = vec![0.0];
        for (&count, &eta) in allele.iter().zip(eta) {
            (0..count).for_each(|k| own = convolve(&own, &[f64::from(k).ln(), -eta]));
        }
        own.iter_mut().zip(0..).for_each(|(term, power)| *term += ln_factorial(power));
        all = convolve(&all, &own);
    }
    for (j, eta) in eta.iter().enumerate() {
        let genes: i32 = counts.iter().map(|allele| allele[j]).sum();
        denominator += (0..genes).map(|k| ln_sum_exp(&[f64::from(k).ln(), -eta])).sum::<f64>();
    }
    let term = |(power, ln): (usize, &f64)| ln - ln_factorial((power + counts.len() - 1) as u64);
    ln_sum_exp(&all.iter().enumerate().map(term).collect::<Vec<_>>()) - denominator
}

/// Checks the log integrands against the origin's, and their slopes, at every third node with an `alpha`
/// under 4. One copy of the locus is worked out, and many are tabled.
fn check(counts: &[Vec<i32>], beta: &[f64], env: &[f64], within: f64) {
    let values = counts.concat();
    let matrix = Counts::new(&values, beta.len(), &[counts.len() as i32]).unwrap();
    let (locus, prior) = (matrix.locus(0), Prior::new(0.1, 0.5, -1.0, 10.0));
    let mut problem = Problem::new(matrix, env.to_vec(), prior).unwrap();
    let mut spec = GridSpec::new(&problem, beta, 1.0);
    spec.genes[0] += 1000;
    let grid = Grid::new(&problem, &spec, MULTIALLELIC);
    let nodes = (0..grid.effects.len()).step_by(3).filter(|&node| grid.effects[node].1.abs() < 4.0);
    let mut origin = None;
    for node in nodes {
        let eta = NodeTable::new((&problem, &spec, &grid), node, beta).eta;
        let moved = |step: f64| exact(counts, &[&[eta[0] + step], &eta[1..]].concat());
        let (want, slope) = (moved(0.0), (moved(1e-4) - moved(-1e-4)) / 2e-4);
        for (copies, level) in Level::available().into_iter().flat_map(|l| [(1, l), (100, l)]) {
            problem.level = level;
            let table = NodeTable::new((&problem, &spec, &grid), node, beta);
            let (loci, all): (Vec<Locus>, Vec<u32>) = (0..copies).map(|k| (locus, k)).unzip();
            let mut simplices = Simplices::new(&loci, &spec, true, false);
            let (mut ln_values, mut sums) =
                (vec![0.0; all.len()], vec![[[0.0; WINDOW]; 2]; eta.len()]);
            simplices.visit(&table, Visit { run: 0, loci: &all }, &mut ln_values);
            simplices.score(&table, &ln_values, &vec![1.0 / copies as f32; all.len()], &mut sums);
            let miss = f64::from(ln_values[0]) - want;
            let miss = miss - *origin.get_or_insert(miss);
            assert!(miss.abs() < within + 2e-6 * want.abs(), "{:?}: {miss}", grid.effects[node]);
            let miss = f64::from(sums[0][0].iter().sum::<f32>()) - slope;
            assert!(miss.abs() < 2.0 * within, "slope at {:?}: {miss}", grid.effects[node]);
        }
    }
}

#[test]
fn a_microsatellite_matches_the_exact_integral() {
    let counts = [
        vec![9, 1, 4, 12, 0, 7],
        vec![3, 11, 2, 0, 0, 6],
        vec![0, 0, 1, 0, 0, 0],
        vec![5, 6, 9, 4, 0, 2],
        vec![0, 0, 0, 7, 0, 0],
        vec![0, 0, 0, 0, 0, 0],
    ];
    check(&counts, &[-3.0, -2.0, -4.0, -1.0, -2.0, -2.5], &[0.3, 1.0, 2.0, 0.0, 1.0, 9.0], 1e-3);
}

#[test]
fn a_nearly_fixed_site_matches_the_exact_integral() {
    let counts = [vec![30, 28, 30, 29, 30], vec![0, 2, 0, 0, 0], vec![0, 0, 0, 1, 0]];
    check(&counts, &[-2.0; 5], &[1.5, 0.2, 1.0, 0.7, 0.0], 2e-3);
}

#[test]
fn large_samples_far_from_the_first_guess_match_the_exact_integral() {
    check(&[vec![260, 255], vec![9, 12], vec![2, 1], vec![0, 3]], &[-8.0, -7.0], &[0.0, 0.1], 1e-3);
}

#[test]
fn two_small_samples_match_the_exact_integral() {
    check(&[vec![9, 0], vec![1, 11], vec![4, 2]], &[-1.0, 0.0], &[0.3, 1.6], 4e-3);
}

#[test]
fn a_locus_without_data_is_level() {
    check(&[vec![0, 0], vec![0, 0], vec![0, 0]], &[-1.0, 0.0], &[0.3, 1.6], 2e-4);
}
