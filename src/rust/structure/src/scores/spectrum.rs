//! What alleles' frequencies alone decide, and so is the same for every variable and round.

use crate::constants::Constants;
use crate::regime::ScoreKind;

pub struct Spectrum {
    pub kind: ScoreKind,
    /// Each allele's scaled heterozygosity, `4 p (1 - p)`.
    pub heterozygosity: Vec<f64>,
    /// Each allele's class of frequency, if it shapes the mixture.
    pub(crate) classes: Vec<Option<u8>>,
    /// If scores are linear, the alleles that are not rare, by rising heterozygosity.
    pub(crate) common: Vec<usize>,
}

/// The places of the `heterozygosity`, by rising value.
pub fn rising(heterozygosity: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..heterozygosity.len()).collect();
    // Rounding keeps ties tied, whatever order the populations were added in.
    order.sort_by_cached_key(|&i| (heterozygosity[i] * 1e9).round() as u32);
    order
}

impl Spectrum {
    pub fn new(heterozygosity: Vec<f64>, kind: ScoreKind, constants: &Constants) -> Self {
        let rare = 4.0 * constants.rare * (1.0 - constants.rare);
        // Rare alleles' scores take few values. They count only if they are most of the data.
        let least = match heterozygosity.iter().filter(|&&own| own < rare).count()
            > heterozygosity.len() / 2
        {
            true => {
                *heterozygosity
                    .clone()
                    .select_nth_unstable_by(heterozygosity.len() / 2, f64::total_cmp)
                    .1
            }
            false => rare,
        };
        let class = |&own: &f64| (own >= least).then(|| (own.ln() * -5.0 + 0.5) as u8);
        let mut common =
            if kind == ScoreKind::Linear { rising(&heterozygosity) } else { Vec::new() };
        common.retain(|&i| heterozygosity[i] >= rare);
        Self { kind, classes: heterozygosity.iter().map(class).collect(), common, heterozygosity }
    }
}
