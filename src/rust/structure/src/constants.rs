//! The numbers that are neither derived nor learned. R/structure-model.R sets them, and
//! `dev/validate constants` halves and doubles each one.

#[derive(Clone, Copy, Debug)]
pub struct Constants {
    /// The most alleles on which the neutral model is learned.
    pub sample: f64,
    /// The most axes that the covariance has (see `narrow`).
    pub axes: f64,
    /// Whether the samples are single individuals.
    pub individuals: bool,
    /// Whether scores are the frequencies themselves. That suits individuals, whose samples take
    /// too few values for normal scores to differ.
    pub linear: bool,
    /// Learning ends when the loci's probabilities change by less than this share of their sum.
    pub tolerance: f64,
    /// The quantile of a population's sampling variances that stands for a complete sample.
    pub complete: f64,
    /// The least and the most that a locus's drift can be, as multiples of the usual.
    pub least_scale: f64,
    pub most_scale: f64,
    /// Alleles rarer than this are tested, but do not shape the mixture.
    pub rare: f64,
    /// The highest prior odds that an allele of just that frequency is selected.
    pub rare_odds: f64,
    /// The share by which the neutral spread may fall short of the rarer alleles'.
    pub slack: f64,
    /// The neighbours on each side in which linkage is looked for.
    pub neighbours: f64,
    /// The chance that an unlinked locus is taken for a copy of one of them.
    pub false_link: f64,
    /// The prior of the share of selected loci is worth this many neutral ones.
    pub sparsity: f64,
    /// The mean and standard deviation of the prior of [`crate::mixture::Mixture::power`].
    pub power: f64,
    pub power_sd: f64,
    /// The prior medians of a selected locus's shift beyond the least, and of its gamma shape.
    pub shift: f64,
    pub steadiness: f64,
    /// The prior standard deviation of the logs of those two.
    pub log_sd: f64,
    /// The share of selected loci whose shift is not learned, and its mean.
    pub vague: f64,
    pub vague_shift: f64,
    /// The prior's pull towards responses that follow the structure.
    pub smoothing: f64,
}
