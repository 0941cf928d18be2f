//! The random numbers behind a jump's eight candidates.
//!
//! A candidate is a pair of uniform numbers that the proposal maps to (effect, f). The pairs of a
//! model form a Latin square, which is symmetric in its members and steadies the weights.

use std::ops::Range;

use numeric::random::Stream;
use numeric::scalar::LN_SQRT_TAU;
use numeric::simd::{Lanes, LANES};
use rand::Rng;
use serde::{Deserialize, Serialize};

use crate::model::{Model, Prior};

/// Which model owns which lanes.
pub(super) struct Layout {
    pub lanes: [Range<usize>; 3],
    pub models: [Model; LANES],
    /// The log of each lane's constant factors.
    pub ln_prior: Lanes,
    /// 1 in the lanes of the environment model, else 0.
    pub is_g: Lanes,
    /// 1 in the lanes of the locus-specific model, else 0.
    pub is_alpha: Lanes,
    pub prior: Prior,
}

impl Layout {
    pub fn new(prior: &Prior) -> Self {
        let allowed = Model::ALL.map(|model| usize::from(prior.allows(model)));
        let sizes = match allowed.iter().sum::<usize>() {
            3 => [2, 3, 3],
            models => allowed.map(|allowed| allowed * LANES / models),
        };
        let lanes = [0..sizes[0], sizes[0]..LANES - sizes[2], LANES - sizes[2]..LANES];
        let models: [Model; LANES] = std::array::from_fn(|lane| {
            Model::ALL[lanes.iter().position(|lanes| lanes.contains(&lane)).unwrap_or(0)]
        });
        let density = [0.0, -prior.g_max.ln(), -LN_SQRT_TAU];
        let constant = |m: usize| (prior.models[m] / sizes[m] as f64).ln() + density[m];
        Self {
            lanes,
            models,
            ln_prior: models.map(|model| constant(model as usize)),
            is_g: models.map(|model| f64::from(model == Model::Environment)),
            is_alpha: models.map(|model| f64::from(model == Model::Locus)),
            prior: *prior,
        }
    }
}

/// Where a locus is: its model, and the uniform numbers that give its parameters.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Place {
    pub model: Model,
    pub frequency: f64,
    pub effect: f64,
}

/// The uniform numbers of each lane.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Draws {
    pub frequency: Lanes,
    pub effect: Lanes,
    /// The lane that holds the locus's place.
    pub current: usize,
    /// The number that chooses among the lanes.
    pub choice: f64,
}

impl Draws {
    pub fn place(&self, layout: &Layout, lane: usize) -> Place {
        let (frequency, effect) = (self.frequency[lane], self.effect[lane]);
        Place { model: layout.models[lane], frequency, effect }
    }

    #[inline]
    pub fn fill(&mut self, layout: &Layout, place: &Place, rng: &mut Stream) {
        for (model, lanes) in Model::ALL.into_iter().zip(&layout.lanes) {
            let place = (model == place.model).then_some(place);
            // Known sizes make straight code.
            match lanes.len() {
                0 => {}
                2 => self.fill_square(lanes.start, 2, place, rng),
                3 => self.fill_square(lanes.start, 3, place, rng),
                size => self.fill_square(lanes.start, size, place, rng),
            }
        }
        self.choice = rng.gen();
    }

    /// Fills one model's lanes, around `place` if the locus is in that model.
    #[inline(always)]
    fn fill_square(&mut self, start: usize, size: usize, place: Option<&Place>, rng: &mut Stream) {
        // Lane k takes stratum k of f. The effect's strata run from the first drawn in steps of ±1.
        let bits: u64 = rng.gen();
        let stride = 1 + (bits >> 32 & 1) as usize * (size - 2);
        let (mut k, mut stratum) = (0, ((bits as u32 as u64 * size as u64) >> 32) as usize);
        if let Some(place) = place {
            let of = |u: f64| ((u * size as f64) as u32 as usize).min(size - 1);
            (k, stratum) = (of(place.frequency), of(place.effect));
            self.current = start + k;
        }
        let width = 1.0 / (size as f64 * (1u64 << 32) as f64);
        let within = |stratum: usize, bits: u32| {
            (((stratum as i64) << 32 | i64::from(bits)) as f64 + 0.5) * width
        };
        let wrap = |index: usize| index.min(index.wrapping_sub(size));
        for _ in 0..size {
            let bits: u64 = rng.gen();
            self.frequency[start + k] = within(k, bits as u32);
            self.effect[start + k] = within(stratum, (bits >> 32) as u32);
            (k, stratum) = (wrap(k + 1), wrap(stratum + stride));
        }
        if let Some(place) = place {
            self.frequency[self.current] = place.frequency;
            self.effect[self.current] = place.effect;
        }
    }
}
