//! The part of a sweep that visits the loci, in blocks that threads share.

use numeric::memory::prefetch;
use numeric::monitor::{Cancelled, Monitor};
use numeric::random::{stream, Stream};
use numeric::simd::{Lanes, LANES};
use rayon::prelude::*;

use super::alleles::move_frequencies;
use super::candidates::propose;
use super::cells::{beta_ln_likelihood, likelihood, Populations};
use super::draws::Layout;
use super::jump::{normalise, Jump};
use super::kinds::Likelihood;
use super::means::Recording;
use super::state::LocusState;
use super::target::Target;
use crate::model::Model;

/// The loci that go through the steps of a jump together.
const TOGETHER: usize = 8;

/// Fits every locus's proposals at `beta`, in `rounds` rounds.
pub(super) fn refit(
    target: &Target<impl Likelihood>,
    loci: &mut [LocusState],
    (populations, rounds): (&Populations, usize),
    monitor: &Monitor,
) -> Result<(), Cancelled> {
    loci.par_iter_mut().with_max_len(64).enumerate().try_for_each(|(index, state)| {
        let view = target.view(index, &state.frequencies);
        for model in Model::ALL.into_iter().filter(|&model| target.problem.prior.allows(model)) {
            (0..rounds)
                .for_each(|_| state.proposals[model as usize].refit(model, &view, populations));
        }
        monitor.check()
    })
}

/// What a visit to all loci needs.
pub(super) struct Visit<'a, L> {
    pub target: &'a Target<'a, L>,
    pub layout: &'a Layout,
    pub populations: &'a Populations<'a>,
    /// The values at which each population's `beta` is to be evaluated.
    pub beta_values: &'a [Lanes],
    pub recording: Option<Recording>,
    /// The seed, chain and sweep, which with the block name a random stream.
    pub position: [u64; 3],
    pub monitor: &'a Monitor,
}

/// Sums over loci.
#[derive(Default)]
pub(super) struct Totals {
    pub beta_ln_likelihood: Vec<Lanes>,
    pub ln_likelihood: f64,
    pub moved: usize,
}

impl<L: Likelihood> Visit<'_, L> {
    pub fn run(&self, loci: &mut [LocusState]) -> Result<Totals, Cancelled> {
        // Blocks depend on the data alone and are summed in order, so threads change nothing.
        let size = (loci.len() / 24).clamp(4, 64);
        // Each block is a task of its own, so that no thread waits on another's long stretch.
        let blocks = loci.par_chunks_mut(size).with_max_len(1).enumerate();
        let blocks: Vec<Totals> =
            blocks.map(|(b, loci)| self.block(b * size, loci)).collect::<Result<_, _>>()?;
        let beta_ln_likelihood = vec![[0.0; LANES]; self.beta_values.len()];
        let mut totals = Totals { beta_ln_likelihood, ..Totals::default() };
        for block in blocks {
            let sums = totals.beta_ln_likelihood.as_flattened_mut().iter_mut();
            sums.zip(block.beta_ln_likelihood.as_flattened()).for_each(|(sum, term)| *sum += term);
            totals.ln_likelihood += block.ln_likelihood;
            totals.moved += block.moved;
        }
        Ok(totals)
    }

    fn block(&self, first: usize, loci: &mut [LocusState]) -> Result<Totals, Cancelled> {
        let [seed, chain, sweep] = self.position;
        let rng = &mut stream(seed, &[chain, sweep, first as u64]);
        let problem = self.target.problem;
        let (mut totals, mut jumps) = (Totals::default(), [Jump::default(); TOGETHER]);
        let mut factor = 1f64;
        for (first, loci) in (first..).step_by(TOGETHER).zip(loci.chunks_mut(TOGETHER)) {
            let jumps = &mut jumps[..loci.len()];
            self.jump(first, loci, jumps, rng)?;
            for ((index, state), jump) in (first..).zip(loci).zip(&*jumps) {
                totals.ln_likelihood += jump.likelihood.ln[jump.lane];
                factor *= jump.likelihood.factor[jump.lane];
                totals.moved += usize::from(jump.lane != jump.draws.current);
                self.settle(index, state, jump, rng)?;
            }
        }
        totals.ln_likelihood += factor.ln();
        let states = (first..).zip(loci.iter());
        let views: Vec<_> = states
            .map(|(i, state)| (self.target.view(i, &state.frequencies), state.point))
            .collect();
        totals.beta_ln_likelihood =
            beta_ln_likelihood(problem.level, &views, &problem.env, self.beta_values);
        Ok(totals)
    }

    /// Draws, weighs and chooses among the candidates of some loci.
    fn jump(
        &self,
        first: usize,
        loci: &[LocusState],
        jumps: &mut [Jump],
        rng: &mut Stream,
    ) -> Result<(), Cancelled> {
        let level = self.target.problem.level;
        for (state, jump) in loci.iter().zip(&mut *jumps) {
            jump.draws.fill(self.layout, &state.place, rng);
        }
        propose(level, self.layout, loci, jumps);
        for ((index, state), jump) in (first..).zip(loci).zip(&mut *jumps) {
            self.monitor.check()?;
            prefetch(state, TOGETHER);
            let view = self.target.view(index, &state.frequencies);
            jump.likelihood = likelihood(level, &view, self.populations, &jump.points);
        }
        normalise(level, jumps);
        jumps.iter_mut().for_each(Jump::choose);
        Ok(())
    }

    /// Takes a locus where its jump leads, and moves its frequencies if it has many alleles.
    fn settle(
        &self,
        index: usize,
        state: &mut LocusState,
        jump: &Jump,
        rng: &mut Stream,
    ) -> Result<(), Cancelled> {
        state.place = jump.draws.place(self.layout, jump.lane);
        state.point = jump.points.get(jump.lane);
        if let Some(recording) = self.recording {
            let view = self.target.view(index, &state.frequencies);
            state.means.record(recording, jump, self.layout, &view, self.populations);
        }
        if !state.frequencies.is_empty() {
            self.monitor.check()?;
            let problem = self.target.problem;
            let locus = (&problem.counts.locus(index), &state.point);
            move_frequencies(problem, locus, self.populations.beta, &mut state.frequencies, rng);
        }
        Ok(())
    }
}
