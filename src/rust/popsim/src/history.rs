//! Which demes exist when, and how they exchange migrants.

use crate::design::{Scenario, StudyDesign};

/// A span of generations with fixed demes.
pub(super) struct Epoch {
    pub generations: u32,
    /// For each deme, the deme of the epoch before that founds it.
    pub founders: Vec<usize>,
    pub genes: Vec<u32>,
    /// The advantage of the second allele's homozygote over the heterozygote.
    pub selection: Vec<f64>,
    /// Row-major: the share of each deme's parents that each deme supplies.
    pub migration: Vec<f64>,
}

/// The epochs from the ancestor to the sampled populations.
pub(super) fn epochs(design: &StudyDesign, env: &[f64]) -> Vec<Epoch> {
    let populations = env.len();
    let levels = match design.scenario {
        Scenario::Hierarchical => populations.next_power_of_two().ilog2(),
        _ => 1,
    };
    // A population's path from the root, one bit a fission.
    let path = |j: usize, level: u32| match design.scenario {
        Scenario::Hierarchical => (j << level) / populations,
        _ => j * level as usize,
    };
    let mut earlier = vec![0];
    let epoch = |level: u32| {
        let all: Vec<usize> = (0..populations).collect();
        let demes: Vec<&[usize]> =
            all.chunk_by(|&a, &b| path(a, level) == path(b, level)).collect();
        let mean = |deme: &[usize], value: &dyn Fn(usize) -> f64| {
            deme.iter().map(|&j| value(j)).sum::<f64>() / deme.len() as f64
        };
        let genes = |deme| 2 * mean(deme, &|j| design.sizes[j].into()).round() as u32;
        let selection = |deme| design.selection * (mean(deme, &|j| env[j]) / 2.0).tanh();
        let founder = |j| earlier.partition_point(|&other| other < path(j, level - 1));
        let founders = demes.iter().map(|deme| founder(deme[0])).collect();
        earlier = demes.iter().map(|deme| path(deme[0], level)).collect();
        let end = |level: u32| u64::from(design.generations) * u64::from(level) / u64::from(levels);
        Epoch {
            generations: (end(level) - end(level - 1)) as u32,
            founders,
            genes: demes.iter().copied().map(genes).collect(),
            selection: demes.iter().copied().map(selection).collect(),
            migration: migration(design.scenario, design.migration, &earlier),
        }
    };
    (1..=levels).map(epoch).collect()
}

/// The migration matrix of demes with the given paths.
fn migration(scenario: Scenario, rate: f64, paths: &[usize]) -> Vec<f64> {
    let weight = |to: usize, from: usize| match scenario {
        _ if to == from => 0.0,
        Scenario::Island => 1.0,
        Scenario::SteppingStone => f64::from(to.abs_diff(from) == 1),
        // Each fission further back doubles the relatives and halves their joint share.
        Scenario::Hierarchical => 0.25_f64.powi((to ^ from).ilog2() as i32),
    };
    let row = |&to: &usize| {
        let weights: Vec<f64> = paths.iter().map(|&from| weight(to, from)).collect();
        let sum: f64 = weights.iter().sum();
        // The ends of a chain have one neighbour, and so half the immigrants.
        let scale = rate / if scenario == Scenario::SteppingStone { 2.0 } else { sum };
        let share = move |(&from, weight): (&usize, f64)| match from == to {
            true => 1.0 - scale * sum,
            false => scale * weight,
        };
        paths.iter().zip(weights).map(share).collect::<Vec<_>>()
    };
    paths.iter().flat_map(row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Environment;

    #[test]
    fn five_populations_descend_through_an_uneven_tree() {
        let design = StudyDesign {
            scenario: Scenario::Hierarchical,
            loci: 1,
            selected: 0,
            sizes: vec![10, 20, 30, 40, 50],
            samples: vec![1; 5],
            missing: 0.0,
            environment: Environment::Confounded,
            selection: 0.1,
            migration: 0.1,
            generations: 10,
            observation: Default::default(),
        };
        let epochs = epochs(&design, &[0.0; 5]);
        let founders: Vec<_> = epochs.iter().map(|epoch| epoch.founders.clone()).collect();
        assert_eq!(founders, [vec![0, 0], vec![0, 0, 1, 1], vec![0, 0, 1, 2, 3]]);
        assert_eq!(epochs[0].genes, [40, 90]);
        assert_eq!(epochs.iter().map(|epoch| epoch.generations).sum::<u32>(), 10);
        for row in epochs[2].migration.chunks(5) {
            assert!((row.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        }
    }
}
