//! Running means for one locus, averaged over each jump's candidates and not only its choice.

use numeric::linalg::dot;
use numeric::scalar::ln_sum_exp;
use serde::{Deserialize, Serialize};

use super::cells::{add_local_frequencies, mean_fst, Populations};
use super::draws::Layout;
use super::jump::Jump;
use super::kinds::Likelihood;
use super::target::View;
use super::Settings;
use crate::model::LocusPosterior;

/// Monte Carlo errors come from the means of this many stretches of the chain.
const BATCHES: u64 = 20;
/// Fst and local frequencies vary little and cost more, so they are taken once in this many sweeps.
/// It is odd because successive sweeps are anticorrelated.
const SLOW_INTERVAL: u64 = 5;
/// Probabilities under this are summed as logs.
const TINY: f64 = 1e-200;

/// What to record at one sweep of the sampling phase.
#[derive(Clone, Copy)]
pub(super) struct Recording {
    slow: bool,
    ends_batch: bool,
    pub keeps_draw: bool,
    locus_traces: bool,
}

impl Recording {
    /// `index` counts the sweeps since burn-in.
    pub fn new(index: u64, settings: &Settings) -> Self {
        let batch = |index: u64| {
            u128::from(index) * u128::from(BATCHES) / u128::from(settings.sampling_sweeps())
        };
        Self {
            slow: index % SLOW_INTERVAL == 0,
            ends_batch: batch(index + 1) > batch(index),
            keeps_draw: (index + 1) % settings.thin == 0,
            locus_traces: settings.locus_traces,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct RunningMeans {
    /// Sums of the model probabilities in the open batch, and its length.
    batch: [f64; 3],
    batch_length: f64,
    /// Over closed batches: the sums, and the sums of squared batch sums over their lengths.
    sums: [f64; 3],
    squares: [f64; 3],
    /// The log of the sum of probabilities under [`TINY`], where there were any.
    ln_tiny: [Option<f64>; 3],
    g: f64,
    alpha: f64,
    fst: f64,
    pub frequencies: Vec<f64>,
    /// `g` and `alpha` at each kept draw, on request.
    pub trace: Vec<[f64; 2]>,
}

impl RunningMeans {
    pub fn record<L: Likelihood>(
        &mut self,
        recording: Recording,
        jump: &Jump,
        layout: &Layout,
        view: &View<L>,
        populations: &Populations,
    ) {
        for (model, lanes) in layout.lanes.iter().enumerate() {
            let probability: f64 = jump.weights[lanes.clone()].iter().sum();
            if probability >= TINY {
                self.batch[model] += probability;
            } else if !lanes.is_empty() {
                self.add_tiny(model, &jump.ln_weights[lanes.clone()], &jump.ln_weights);
            }
        }
        self.batch_length += 1.0;
        self.g += dot(&jump.weights, &jump.points.g);
        self.alpha += dot(&jump.weights, &jump.points.alpha);
        if recording.slow {
            let level = view.problem.level;
            self.fst += dot(&jump.weights, &mean_fst(level, populations, &jump.points));
            if L::IS_LATENT {
                let weighted = (&jump.points, &jump.weights);
                add_local_frequencies(level, view, populations, weighted, &mut self.frequencies);
            }
        }
        if recording.ends_batch {
            for model in 0..3 {
                self.sums[model] += self.batch[model];
                self.squares[model] += self.batch[model].powi(2) / self.batch_length;
            }
            (self.batch, self.batch_length) = ([0.0; 3], 0.0);
        }
        if recording.keeps_draw && recording.locus_traces {
            self.trace.push([jump.points.g[jump.lane], jump.points.alpha[jump.lane]]);
        }
    }

    /// Kept out of line, or the compiler takes these exponentials at every sweep.
    #[cold]
    #[inline(never)]
    fn add_tiny(&mut self, model: usize, own: &[f64], all: &[f64]) {
        let before = self.ln_tiny[model].unwrap_or(f64::NEG_INFINITY);
        self.ln_tiny[model] = Some(ln_sum_exp(&[before, ln_sum_exp(own) - ln_sum_exp(all)]));
    }

    /// The number of sweeps, of `sweeps` in all, at which the slow sums were taken.
    pub fn slow_sweeps(sweeps: u64) -> f64 {
        sweeps.div_ceil(SLOW_INTERVAL) as f64
    }

    pub fn posterior(&self, sweeps: u64) -> LocusPosterior {
        let ln_probability = std::array::from_fn(|model| {
            let tiny = self.ln_tiny[model].unwrap_or(f64::NEG_INFINITY);
            (ln_sum_exp(&[self.sums[model].ln(), tiny]) - (sweeps as f64).ln()).min(0.0)
        });
        let (g, alpha) = (self.g / sweeps as f64, self.alpha / sweeps as f64);
        LocusPosterior { ln_probability, g, alpha, fst: self.fst / Self::slow_sweeps(sweeps) }
    }

    /// The standard error of each model's probability, by batch means.
    pub fn errors(&self, sweeps: u64) -> [f64; 3] {
        let (n, batches) = (sweeps as f64, BATCHES.min(sweeps) as f64);
        std::array::from_fn(|model| {
            let spread = (self.squares[model] - self.sums[model].powi(2) / n).max(0.0);
            (spread / (batches - 1.0) / n).sqrt()
        })
    }
}
