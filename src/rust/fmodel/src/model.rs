//! The three models, their priors, and what a scan says of a locus.
//!
//! At locus i in population j, `eta` is logit(Fst) and `theta = exp(-eta)`. `beta` is a
//! population's share of `eta`. A locus's *effect* is `g`, which multiplies the environmental
//! differentiation, or `alpha`, which is added as it is. `f` is the frequency in the migrant pool.

use numeric::scalar::LN_SQRT_TAU;
use numeric::simd::Level;
use popdata::counts::Counts;
use rand_distr::Beta;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::beta::beta_reg;

use crate::error::Error;

/// The prior of each `beta` is normal with this mean and variance 1.
pub const BETA_MEAN: f64 = -1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Model {
    Neutral,
    Environment,
    Locus,
}

impl Model {
    pub const ALL: [Self; 3] = [Self::Neutral, Self::Environment, Self::Locus];

    /// An effect under this model, as `(g, alpha)`.
    #[inline(always)]
    pub fn effects(self, effect: f64) -> (f64, f64) {
        match self {
            Self::Neutral => (0.0, 0.0),
            Self::Environment => (effect, 0.0),
            Self::Locus => (0.0, effect),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Prior {
    /// The probability of each [`Model`].
    pub models: [f64; 3],
    /// `alpha` is normal with this mean and variance 1.
    pub alpha_mean: f64,
    /// `g` is uniform from 0 to this.
    pub g_max: f64,
    /// Dominant and genotype data: local frequencies nearer than this to 0 or 1 lose their prior
    /// mass. The model has 0; the C++ programs have 1e-6.
    pub latent_bound: f64,
}

impl Prior {
    /// The prior in the paper's terms: `pi` of leaving neutrality, `p` of then being locus-specific.
    pub fn new(pi: f64, p: f64, alpha_mean: f64, g_max: f64) -> Self {
        Self { models: [1.0 - pi, pi * (1.0 - p), pi * p], alpha_mean, g_max, latent_bound: 0.0 }
    }

    pub fn allows(&self, model: Model) -> bool {
        self.models[model as usize] > 0.0
    }

    /// The log density of an effect that lies in the model's range.
    pub fn ln_effect(&self, model: Model, effect: f64) -> f64 {
        match model {
            Model::Neutral => 0.0,
            Model::Environment => -self.g_max.ln(),
            Model::Locus => -0.5 * (effect - self.alpha_mean).powi(2) - LN_SQRT_TAU,
        }
    }
}

/// Fis is `low + (high - low) x`, where x is beta-distributed with these shapes.
#[derive(Clone, Copy, Debug)]
pub struct FisPrior {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) shapes: (f64, f64),
    pub(crate) beta: Beta<f64>,
}

impl FisPrior {
    pub fn new(low: f64, high: f64, shapes: (f64, f64)) -> Result<Self, Error> {
        match Beta::new(shapes.0, shapes.1) {
            Ok(beta) if 0.0 <= low && low <= high && high <= 1.0 => {
                Ok(Self { low, high, shapes, beta })
            }
            _ => Err(Error::Invalid("the prior of Fis is out of range")),
        }
    }

    /// The Fis that has this `share` of the prior under it.
    pub(crate) fn quantile(&self, share: f64) -> f64 {
        let (a, b) = self.shapes;
        let (mut under, mut over) = (0.0, 1.0);
        if (a, b) == (1.0, 1.0) {
            (under, over) = (share, share);
        } else if a.min(b) > 1e3 {
            // So narrow a prior is as good as normal, and its distribution function is slow.
            under =
                (a + Normal::standard().inverse_cdf(share) * (a * b / (a + b)).sqrt()) / (a + b);
            over = under;
        }
        while over - under > 1e-6 {
            let middle = 0.5 * (under + over);
            *(if beta_reg(a, b, middle) < share { &mut under } else { &mut over }) = middle;
        }
        self.low + (self.high - self.low) * 0.5 * (under + over)
    }
}

/// The log prior density of one `beta`, up to a constant.
pub(crate) fn ln_beta_prior(beta: f64) -> f64 {
    -0.5 * (beta - BETA_MEAN).powi(2)
}

/// One scan's data and prior.
#[derive(Clone, Debug)]
pub struct Problem<'a> {
    pub counts: Counts<'a>,
    /// The environmental differentiation of each population.
    pub env: Vec<f64>,
    pub prior: Prior,
    /// The prior of Fis, if the counts are of individuals with and without a band.
    pub dominant: Option<FisPrior>,
    pub level: Level,
}

impl<'a> Problem<'a> {
    pub fn new(counts: Counts<'a>, env: Vec<f64>, prior: Prior) -> Result<Self, Error> {
        if env.len() != counts.populations() || !env.iter().all(|e| e.is_finite() && *e >= 0.0) {
            return Err(Error::Invalid("each population needs a finite environmental distance"));
        }
        let proper = prior.models.iter().all(|p| (0.0..=1.0).contains(p))
            && prior.alpha_mean.is_finite()
            && prior.g_max.is_finite()
            && prior.g_max > 0.0;
        if !proper {
            return Err(Error::Invalid("a prior is out of range"));
        }
        Ok(Self { counts, env, prior, dominant: None, level: Level::best() })
    }

    /// The same scan of other loci.
    pub fn with(&self, counts: Counts<'a>) -> Self {
        Self { counts, env: self.env.clone(), ..*self }
    }

    /// A rough logit(Fst) for each population, by the method of moments.
    pub(crate) fn rough_beta(&self) -> Vec<f64> {
        let mut between = vec![0.0; self.env.len()];
        let mut total = vec![0.0; self.env.len()];
        let (mut copies, mut genes) = (total.clone(), total.clone());
        for locus in self.counts.spread(4096).iter() {
            for allele in 0..locus.alleles {
                self.counts.source.samples(&locus, allele, &mut copies, &mut genes);
                let pooled = copies.iter().sum::<f64>() / genes.iter().sum::<f64>();
                for (j, &n) in genes.iter().enumerate().filter(|(_, &n)| n > 1.0) {
                    let p = copies[j] / n;
                    between[j] += (p - pooled).powi(2) - p * (1.0 - p) / (n - 1.0);
                    total[j] += pooled * (1.0 - pooled);
                }
            }
        }
        // The small terms keep populations without data near the prior.
        let fst = between.iter().zip(total).map(|(b, t)| ((b + 0.03) / (t + 0.1)).clamp(2e-3, 0.8));
        fst.map(|fst| (fst / (1.0 - fst)).ln()).collect()
    }

    /// The largest environmental differentiation, kept clear of zero so that it can divide.
    pub(crate) fn largest_env(&self) -> f64 {
        self.env.iter().copied().fold(1e-9, f64::max)
    }
}

/// What a scan says of one locus. The means are averaged over models.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LocusPosterior {
    /// The log probability of each [`Model`]; logs keep the strongest loci apart.
    pub ln_probability: [f64; 3],
    pub g: f64,
    pub alpha: f64,
    pub fst: f64,
}

impl LocusPosterior {
    /// The log odds of the environment against both other models.
    pub fn environment_ln_odds(&self) -> f64 {
        let [neutral, environment, locus] = self.ln_probability;
        environment - numeric::scalar::ln_sum_exp(&[neutral, locus])
    }

    pub fn probability(&self, model: Model) -> f64 {
        self.ln_probability[model as usize].exp()
    }
}
