//! The numbers that are neither derived nor learned. `vignette("structure-model")` gives the reason for
//! each, and `dev/validate constants` halves and doubles them.

use serde::{Deserialize, Serialize};

macro_rules! constants {
    ($($(#[$meta:meta])* $name:ident = $value:expr;)*) => {
        #[derive(Clone, Copy, Debug, Serialize, Deserialize)]
        pub struct Constants {
            $($(#[$meta])* pub $name: f64,)*
        }

        impl Default for Constants {
            fn default() -> Self {
                Self { $($name: $value,)* }
            }
        }
    };
}

constants! {
    /// The most alleles on which the neutral model is learned.
    sample = 16384.0;
    /// Of more individuals than this, only the leading `axes` are followed.
    few_individuals = 100.0;
    axes = 40.0;
    /// Learning ends when the loci's probabilities change by less than this share of their sum.
    tolerance = 0.01;
    /// The quantile of a population's sampling variances that stands for a complete sample.
    complete = 0.1;
    /// The least and the most that a locus's drift can be, as multiples of the usual.
    least_scale = 0.35;
    most_scale = 256.0;
    /// Alleles rarer than this are tested, but do not shape the mixture.
    rare = 0.05;
    /// The highest prior odds that an allele of just that frequency is selected.
    rare_odds = 0.01;
    /// The share by which the spread of neutral outlier scores may fall short of theory.
    slack = 0.04;
    /// The neighbours on each side in which linkage is looked for.
    neighbours = 250.0;
    /// The chance that an unlinked locus is taken for a copy of one of them.
    false_link = 0.1;
    /// Blocks grow from the loci whose p-values are under this.
    notable = 0.0125;
    /// The share of a block's members that may be unlinked.
    block_rate = 0.01;
    /// The least squared correlation of a member with its block: if near it, and if anywhere.
    block_near = 0.25;
    block_far = 0.8;
    /// The most scatter of a member about its block's pattern, as a share of an unlinked allele's.
    block_scatter = 0.75;
    /// A variable's response is learned from the clines that are more probable than this.
    clear = 0.8;
    /// Their shared misfit counts once its square is this many standard deviations over what chance gives.
    misfit = 3.0;
    /// The least correlation of the response that is tested with its variable, among populations.
    likeness = 0.8;
    /// The least t statistic of that correlation, since chance gives few populations more.
    likeness_t = 7.0;
    /// The prior of the share of selected loci is worth this many neutral ones.
    sparsity = 10.0;
    /// The mean and standard deviation of the prior of the power of heterozygosity in the prior odds.
    power = 3.0;
    power_sd = 2.0;
    /// The prior medians of a selected locus's shift beyond the least, and of its gamma shape.
    shift = 1.0;
    gamma_shape = 16.0;
    /// The prior standard deviation of the logs of those two.
    log_sd = 1.0;
    /// The share of selected loci whose shift is not learned, and its mean.
    vague = 0.05;
    vague_shift = 3.0;
    /// The prior's pull towards responses that follow the structure.
    smoothing = 16.0;
}

/// Learning stops here, and says so, if it has not settled.
pub const MOST_ROUNDS: u32 = 60;
