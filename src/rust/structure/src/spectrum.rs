//! What alleles' frequencies alone decide, and so is the same for every variable and round.

use crate::constants::Constants;

pub struct Spectrum {
    /// Each allele's `4 p (1 - p)`.
    pub evenness: Vec<f64>,
    /// Each allele's class of frequency, if it shapes the mixture.
    pub(crate) classes: Vec<Option<u8>>,
    /// If scores are linear, the alleles that are not rare, by rising evenness.
    pub(crate) common: Vec<usize>,
}

/// The places of the `evenness`, by rising value.
pub fn rising(evenness: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..evenness.len()).collect();
    // Rounding keeps ties tied, whatever order the populations were added in.
    order.sort_by_cached_key(|&i| (evenness[i] * 1e9).round() as u32);
    order
}

impl Spectrum {
    pub fn new(evenness: Vec<f64>, constants: &Constants) -> Self {
        let rare = 4.0 * constants.rare * (1.0 - constants.rare);
        // Rare alleles' scores take few values. They count only if they are most of the data.
        let least = match evenness.iter().filter(|&&own| own < rare).count() > evenness.len() / 2 {
            true => *evenness.clone().select_nth_unstable_by(evenness.len() / 2, f64::total_cmp).1,
            false => rare,
        };
        let class = |&own: &f64| (own >= least).then(|| (own.ln() * -5.0 + 0.5) as u8);
        let mut common = if constants.linear { rising(&evenness) } else { Vec::new() };
        common.retain(|&i| evenness[i] >= rare);
        Self { classes: evenness.iter().map(class).collect(), common, evenness }
    }
}
