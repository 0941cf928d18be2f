//! Alleles' scores, and their tally in narrow bins, on which a mixture is quick to fit.

use std::collections::BTreeMap;

use crate::constants::Constants;

/// The median of the absolute value of a standard normal.
const MEDIAN_SIZE: f64 = 0.674_489_750_196_081_7;

/// What one allele says.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    /// Nearly standard normal if it is neutral.
    pub z: f64,
    /// The share of a complete sample's information that it has.
    pub known: f64,
    pub evenness: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sides {
    /// Selection moves a score either way, from a mean of 0.
    Both,
    /// Selection raises it, from a mean that is learned.
    Upper,
}

impl Sides {
    /// What selection makes large.
    pub(crate) fn size(self, z: f64) -> f64 {
        if self == Self::Both {
            z.abs()
        } else {
            z
        }
    }
}

/// Alleles with nearly the same evidence: their total weight, and their mean.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bin {
    pub weight: f64,
    squared_weight: f64,
    pub z: f64,
    pub square: f64,
    pub known: f64,
    pub evenness: f64,
}

pub(crate) struct Bins {
    pub sides: Sides,
    /// By class, and within it by score.
    pub classes: Vec<(Bin, Vec<Bin>)>,
}

impl Bin {
    fn add(&mut self, weight: f64, z: f64, own: &Evidence) {
        self.weight += weight;
        self.squared_weight += weight * weight;
        self.z += weight * z;
        self.square += weight * z * z;
        self.known += weight * own.known;
        self.evenness += weight * own.evenness;
    }

    fn mean(self) -> Self {
        let [z, square, known, evenness] =
            [self.z, self.square, self.known, self.evenness].map(|sum| sum / self.weight);
        Self { z, square, known, evenness, ..self }
    }
}

impl Bins {
    pub fn new(
        evidence: &[Evidence],
        weights: &[f64],
        sides: Sides,
        constants: &Constants,
    ) -> Self {
        // Rare alleles' scores take few values. They count only if they are most of the data.
        let mut evenness: Vec<f64> = evidence.iter().map(|own| own.evenness).collect();
        let median = *evenness.select_nth_unstable_by(evidence.len() / 2, f64::total_cmp).1;
        let least = median.min(4.0 * constants.rare * (1.0 - constants.rare));
        let mut classes = BTreeMap::<(i32, i32), (Bin, Vec<Bin>)>::new();
        for (own, &weight) in evidence.iter().zip(weights) {
            if own.evenness >= least && weight > 1e-9 {
                let key =
                    ((own.evenness.ln() * -5.0).round() as i32, (own.known * 3.0).round() as i32);
                let (class, bins) = classes.entry(key).or_default();
                let z = sides.size(own.z);
                let place = ((z.clamp(-8.0, 40.0) + 8.0) * 10.0) as usize;
                bins.resize(bins.len().max(place + 1), Bin::default());
                class.add(weight, z, own);
                bins[place].add(weight, z, own);
            }
        }
        let means = |(class, bins): (Bin, Vec<Bin>)| {
            (class.mean(), bins.into_iter().filter(|bin| bin.weight > 0.0).map(Bin::mean).collect())
        };
        Self { sides, classes: classes.into_values().map(means).collect() }
    }

    fn sum(&self, term: impl Fn(&Bin) -> f64) -> f64 {
        self.classes.iter().flat_map(|(_, bins)| bins).map(term).sum()
    }

    /// The score below which lies a `share` of the given weights.
    fn quantile(&self, share: f64, weight: impl Fn(&Bin) -> f64) -> f64 {
        let mut bins: Vec<&Bin> = self.classes.iter().flat_map(|(_, bins)| bins).collect();
        bins.sort_by(|a, b| a.z.total_cmp(&b.z));
        let (mut left, mut last) =
            (share * self.sum(&weight), (0.0, bins.first().map_or(0.0, |bin| bin.z)));
        for bin in bins {
            let gap = 0.5 * (last.0 + weight(bin));
            if left < gap {
                return last.1 + (bin.z - last.1) * left / gap;
            }
            (left, last) = (left - gap, (weight(bin), bin.z));
        }
        last.1
    }

    /// The centre and spread that the middle of the scores suggests.
    pub fn middle(&self) -> (f64, f64) {
        let quantile = |share: f64| self.quantile(share, |bin| bin.weight);
        match self.sides {
            Sides::Both => (0.0, quantile(0.5) / MEDIAN_SIZE),
            Sides::Upper => {
                (quantile(0.5), (quantile(0.75) - quantile(0.25)) / (2.0 * MEDIAN_SIZE))
            }
        }
    }

    /// Drift spreads rare and common alleles alike, while a cline makes an allele common. So the
    /// neutral spread is no less than the rarer alleles show, but for `slack` or its
    /// standard error.
    pub fn least_spread(&self, slack: f64) -> f64 {
        let rarity = |bin: &Bin| 1.0 + 1e-9 - bin.evenness;
        let total = self.sum(|bin| bin.weight * rarity(bin));
        let alleles = total * total / self.sum(|bin| bin.squared_weight * rarity(bin).powi(2));
        let spread = match self.sides {
            Sides::Both => {
                let square = self.sum(|bin| bin.weight * rarity(bin) * bin.square) / total;
                square.sqrt().min(self.quantile(0.5, |bin| bin.weight * rarity(bin)) / MEDIAN_SIZE)
            }
            // Outliers are at the top, so the middle of all alleles can only be a little too wide.
            Sides::Upper => self.middle().1,
        };
        (spread * (-(2.0 * alleles).sqrt().recip().max(slack)).exp()).max(0.05)
    }

    /// The loss of the best single normal distribution.
    pub fn normal_loss(&self) -> f64 {
        let total = self.sum(|bin| bin.weight);
        let mean = if self.sides == Sides::Both {
            0.0
        } else {
            self.sum(|bin| bin.weight * bin.z) / total
        };
        0.5 * total
            * (1.0
                + (self.sum(|bin| bin.weight * bin.square) / total - mean * mean).max(0.0025).ln())
    }
}
