//! One chain, from its pilot runs to its summary. It can stop after any sweep and go on later.

use std::array::from_fn;
use std::time::Instant;

use numeric::monitor::{Cancelled, Monitor};
use numeric::random::{stream, Stream};
use numeric::stored::Stored;
use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::cells::Populations;
use super::denominators::Denominators;
use super::draws::Layout;
use super::kinds::{Codominant, Hidden, Inbred, Likelihood};
use super::loci::{refit, Visit};
use super::means::{Recording, RunningMeans};
use super::shared::{Phase, Shared};
use super::state::LocusState;
use super::target::Target;
use super::{Markers, Settings};
use crate::error::Error;
use crate::model::{ln_beta_prior, LocusPosterior, Model, Problem};

/// The longest climb to the mode, in sweeps.
const CLIMB: u64 = 30;
/// The cost of a round of fitting the proposals, in sweeps, for the progress bar.
const REFIT_COST: u64 = 10;

/// The kept draws, each a row of its matrix.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Traces {
    pub ln_likelihood: Vec<f64>,
    pub beta: Vec<f64>,
    /// Empty for codominant markers.
    pub fis: Vec<f64>,
    pub moved: Vec<Moved>,
}

/// The shares that moved in one sweep.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Moved {
    pub beta: f64,
    pub loci: f64,
}

/// The pilot runs' view of one locus's effects.
#[derive(Clone, Copy, Debug)]
pub struct Proposed {
    pub g_mean: f64,
    pub g_sd: f64,
    pub alpha_mean: f64,
    pub alpha_sd: f64,
}

/// All that changes during a run. Random streams are named by sweep, so they need no state.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Chain {
    sweep: u64,
    beta: Vec<Shared>,
    /// Logits, as [`super::FisPrior`] reads them.
    fis: Vec<Shared>,
    loci: Vec<LocusState>,
    traces: Traces,
}

impl Stored for Chain {}

/// What a finished chain found.
#[derive(Clone, Debug)]
pub struct Summary {
    pub loci: Vec<LocusPosterior>,
    /// The Monte Carlo standard error of each locus's model probabilities.
    pub errors: Vec<[f64; 3]>,
    pub traces: Traces,
    /// Each locus's draws of `g` and `alpha` in turn, if they were asked for.
    pub locus_traces: Vec<[f64; 2]>,
    /// Each locus's mean first-allele frequency in each population; not for codominant markers.
    pub frequencies: Vec<f64>,
    /// The pilot runs' conditional standard deviation of each `beta`.
    pub beta_sd: Vec<f64>,
    pub proposals: Vec<Proposed>,
}

/// What stays the same during a run.
struct Run<'a, L> {
    target: Target<'a, L>,
    layout: Layout,
    full_samples: Option<Vec<u32>>,
    settings: &'a Settings,
    monitor: &'a Monitor,
}

impl Chain {
    /// A chain that starts from `beta`, or else from a rough estimate.
    pub fn new(problem: &Problem, beta: Option<&[f64]>) -> Self {
        let beta = beta.map_or_else(|| problem.rough_beta(), <[f64]>::to_vec);
        Self { beta: beta.into_iter().map(Shared::new).collect(), ..Self::default() }
    }

    /// The share of the work that is done, from 0 to 1.
    pub fn fraction(&self, settings: &Settings) -> f64 {
        work_before(self.sweep, settings) as f64
            / work_before(last_sweep(settings), settings) as f64
    }

    /// Runs for about `seconds`, and at least one sweep. Returns the summary once the chain ends.
    pub fn advance(
        &mut self,
        (problem, markers): (&Problem, Markers),
        settings: &Settings,
        seconds: f64,
        monitor: &Monitor,
    ) -> Result<Option<Summary>, Error> {
        let limits = (settings, seconds, monitor);
        match markers {
            Markers::Codominant => self.run(problem, Codominant::new(&problem.counts), limits),
            Markers::Hidden => self.run(problem, Hidden::new(&problem.counts), limits),
            Markers::Dominant(fis) => self.run(problem, Inbred::new(problem, fis, None)?, limits),
            Markers::Genotypes(fis, heterozygotes) => {
                self.run(problem, Inbred::new(problem, fis, Some(heterozygotes))?, limits)
            }
        }
    }

    fn run(
        &mut self,
        problem: &Problem,
        likelihood: impl Likelihood,
        (settings, seconds, monitor): (&Settings, f64, &Monitor),
    ) -> Result<Option<Summary>, Error> {
        let started = Instant::now();
        let target = Target { problem, likelihood };
        let (layout, full_samples) =
            (Layout::new(&problem.prior), Denominators::full_samples(&target));
        let mut run = Run { target, layout, full_samples, settings, monitor };
        if self.sweep == 0 {
            self.start(&run);
        }
        if self.loci.len() != problem.counts.loci() || self.beta.len() != problem.env.len() {
            return Err(Error::Invalid("its saved state is of other data"));
        }
        if settings.pilot_sweeps() == 0 || settings.sampling_sweeps() == 0 {
            return Err(Error::Invalid("it needs a pilot run and a draw"));
        }
        let work = |sweep: u64| work_before(sweep, settings);
        monitor.expect(work(last_sweep(settings)));
        monitor.advance(work(self.sweep))?;
        while self.sweep < last_sweep(settings) {
            self.step(&mut run)?;
            self.sweep += 1;
            monitor.advance(work(self.sweep) - work(self.sweep - 1))?;
            if started.elapsed().as_secs_f64() >= seconds && self.sweep < last_sweep(settings) {
                return Ok(None);
            }
        }
        Ok(Some(self.summary(settings)))
    }

    fn start(&mut self, run: &Run<impl Likelihood>) {
        let loci = 0..run.target.problem.counts.loci();
        self.loci = loci.into_par_iter().map(|i| LocusState::new(&run.target, i)).collect();
        if let Some(prior) = run.target.likelihood.fis_prior() {
            self.fis = vec![Shared::new(prior.mean_logit()); self.beta.len()];
        }
    }

    fn step(&mut self, run: &mut Run<impl Likelihood>) -> Result<(), Cancelled> {
        let (settings, sweep) = (run.settings, self.sweep);
        let phase = match settings.pilot_sweeps() {
            pilot if sweep < CLIMB.min(pilot / 2) => Phase::Climbing(sweep),
            pilot if sweep < pilot => Phase::Tuning,
            _ => Phase::Settled,
        };
        let rng = &mut stream(settings.seed, &[settings.chain, sweep, u64::MAX]);
        if sweep == settings.pilot_sweeps() && settings.chain > 0 {
            // Extra chains start apart, or R-hat could not tell that they fail to meet.
            for beta in &mut self.beta {
                beta.value += 3.0 * beta.sd * rng.sample::<f64, _>(StandardNormal);
            }
        }
        let fis = self.prepare_fis(run, phase, rng);
        let beta: Vec<f64> = self.beta.iter().map(|beta| beta.value).collect();
        let populations = Populations::new(run.target.problem, &beta, run.full_samples.as_deref());
        if phase != Phase::Settled && sweep % settings.pilot_length == 0 {
            let rounds = if sweep == 0 { 2 } else { 1 };
            refit(&run.target, &mut self.loci, (&populations, rounds), run.monitor)?;
        }

        let lattices: Vec<_> = self.beta.iter().map(|beta| beta.lattice(phase, rng)).collect();
        let recording =
            sweep.checked_sub(settings.warm_up_sweeps()).map(|i| Recording::new(i, settings));
        let visit = Visit {
            target: &run.target,
            layout: &run.layout,
            populations: &populations,
            beta_values: &lattices.iter().map(|lattice| lattice.values).collect::<Vec<_>>(),
            recording,
            position: [settings.seed, settings.chain, sweep],
            monitor: run.monitor,
        };
        let totals = visit.run(&mut self.loci)?;
        let (level, mut moved) = (run.target.problem.level, 0.0);
        for (j, (lattice, sums)) in lattices.iter().zip(&totals.beta_ln_likelihood).enumerate() {
            let ln_density = from_fn(|k| sums[k] + ln_beta_prior(lattice.values[k]));
            moved += f64::from(self.beta[j].step((phase, level), (lattice, &ln_density), rng));
        }
        self.estimate_fis(run, phase, rng)?;

        if recording.is_some_and(|recording| recording.keeps_draw) {
            let loci_moved = totals.moved as f64 / self.loci.len() as f64;
            self.traces.moved.push(Moved { beta: moved / beta.len() as f64, loci: loci_moved });
            self.traces
                .ln_likelihood
                .push(totals.ln_likelihood + run.target.likelihood.ln_constant());
            self.traces.beta.extend(beta);
            self.traces.fis.extend(fis);
        }
        Ok(())
    }

    /// Brings the target to this sweep's Fis, and returns it.
    fn prepare_fis(
        &mut self,
        run: &mut Run<impl Likelihood>,
        phase: Phase,
        rng: &mut Stream,
    ) -> Vec<f64> {
        let likelihood = &mut run.target.likelihood;
        let Some(prior) = likelihood.fis_prior() else {
            return Vec::new();
        };
        // The pilot runs stay at the prior mean, so that the proposals suit every later draw.
        if phase == Phase::Settled && !likelihood.informs_fis() {
            self.fis.iter_mut().for_each(|fis| fis.value = prior.draw_logit(rng));
        }
        let fis: Vec<f64> = self.fis.iter().map(|logit| prior.fis(logit.value)).collect();
        likelihood.set_fis(&fis);
        fis
    }

    fn estimate_fis(
        &mut self,
        run: &Run<impl Likelihood>,
        phase: Phase,
        rng: &mut Stream,
    ) -> Result<(), Cancelled> {
        let Target { problem, likelihood } = &run.target;
        let Some(prior) = likelihood.fis_prior().filter(|_| likelihood.informs_fis()) else {
            return Ok(());
        };
        let points: Vec<_> = self.loci.iter().map(|locus| locus.point).collect();
        let lattices: Vec<_> = self.fis.iter().map(|fis| fis.lattice(phase, rng)).collect();
        let ln_density = |j: usize| {
            run.monitor.check()?;
            Ok(prior.ln_posterior(&lattices[j].values, |fis| {
                likelihood.fis_ln_likelihood(problem, (j, self.beta[j].value), &points, fis)
            }))
        };
        let ln_densities: Vec<_> = (0..lattices.len())
            .into_par_iter()
            .map(ln_density)
            .collect::<Result<_, Cancelled>>()?;
        for (fis, lattice) in self.fis.iter_mut().zip(lattices.iter().zip(&ln_densities)) {
            fis.step((phase, problem.level), lattice, rng);
        }
        Ok(())
    }

    fn summary(&self, settings: &Settings) -> Summary {
        let sweeps = settings.sampling_sweeps();
        let all = || self.loci.iter().map(|locus| &locus.means);
        let proposals = |locus: &LocusState| {
            let [g, alpha] =
                [Model::Environment, Model::Locus].map(|m| locus.proposals[m as usize].effect);
            Proposed { g_mean: g.mean, g_sd: g.sd, alpha_mean: alpha.mean, alpha_sd: alpha.sd }
        };
        let sums = all().flat_map(|means| &means.frequencies);
        Summary {
            loci: all().map(|means| means.posterior(sweeps)).collect(),
            errors: all().map(|means| means.errors(sweeps)).collect(),
            traces: self.traces.clone(),
            locus_traces: all().flat_map(|means| means.trace.iter().copied()).collect(),
            frequencies: sums.map(|sum| sum / RunningMeans::slow_sweeps(sweeps)).collect(),
            beta_sd: self.beta.iter().map(|beta| beta.sd).collect(),
            proposals: self.loci.iter().map(proposals).collect(),
        }
    }
}

fn last_sweep(settings: &Settings) -> u64 {
    settings.warm_up_sweeps() + settings.sampling_sweeps()
}

/// The work up to a sweep, counted in sweeps. The first pilot run fits its proposals twice.
fn work_before(sweep: u64, settings: &Settings) -> u64 {
    let refits = sweep.min(settings.pilot_sweeps()).div_ceil(settings.pilot_length);
    sweep + REFIT_COST * (refits + refits.min(1))
}
