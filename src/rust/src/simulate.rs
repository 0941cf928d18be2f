//! R's entry points to the simulator.

use extendr_api::prelude::*;
use numeric::monitor::Monitor;
use popsim::{
    simulate, Environment, Observation, Observed, Scenario, Sequencing, Simulation, StudyDesign,
};

use crate::job;
use crate::read::{counts_to_r, likelihoods_to_r, shaped};
use crate::values::{self, Fallible};

fn read_design(design: &List) -> Fallible<StudyDesign> {
    let field = |name: &str| values::field(design, name);
    let numbers = |name: &str| values::numbers(design, name);
    let number = |name: &str| values::number(design, name);
    let whole = |values: Vec<f64>| values.into_iter().map(|value| value as u32).collect();
    Ok(StudyDesign {
        scenario: match field("scenario").as_str() {
            Some("island") => Scenario::Island,
            Some("stepping_stone") => Scenario::SteppingStone,
            Some("hierarchical") => Scenario::Hierarchical,
            _ => return Err("unknown scenario".into()),
        },
        loci: number("loci")? as usize,
        selected: number("selected")? as usize,
        sizes: whole(numbers("size")?),
        samples: whole(numbers("sample_size")?),
        missing: number("missing")?,
        environment: match field("env").as_str() {
            Some("independent") => Environment::Independent,
            Some("confounded") => Environment::Confounded,
            _ => Environment::Given(numbers("env")?),
        },
        selection: number("selection")?,
        migration: number("migration")?,
        generations: number("generations")? as u32,
        observation: Observation {
            individuals: field("individuals").as_bool() == Some(true),
            sequencing: match field("sequencing").as_str() {
                Some("pools") => Sequencing::Pools,
                Some("likelihoods") => Sequencing::Likelihoods,
                Some("calls") => Sequencing::Calls,
                _ => Sequencing::None,
            },
            depths: numbers("depth")?,
            error_rate: number("error_rate")?,
        },
    })
}

fn to_list(simulation: Simulation) -> Robj {
    let selected: Vec<i32> = simulation.selected.iter().map(|&locus| locus as i32 + 1).collect();
    let Observed { rows, counts, packed, heterozygotes, likelihoods } = simulation.observed;
    list!(
        counts = counts_to_r(counts, packed, rows),
        heterozygotes = heterozygotes.map_or_else(|| ().into(), |all| shaped(all.into(), rows)),
        likelihoods = likelihoods_to_r(likelihoods),
        env = simulation.environment,
        deviations = simulation.deviations,
        selected = selected
    )
    .into()
}

// Starts a simulation. `design` is a list of strings and doubles.
#[extendr]
fn rs_simulate(design: List, seed: i32, threads: i32) -> Robj {
    let prepare = |_: &mut job::Loans| {
        let design = read_design(&design)?;
        Ok(move |monitor: &Monitor| Ok(simulate(&design, seed as u64, monitor)?))
    };
    job::start(threads, prepare, to_list)
}

extendr_module! {
    mod simulate;
    fn rs_simulate;
}
