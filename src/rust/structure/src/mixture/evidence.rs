//! Alleles' scores, and their tally in narrow bins, on which a mixture is quick to fit.

use crate::scores::spectrum::Spectrum;

/// The median of the absolute value of a standard normal.
const MEDIAN_SIZE: f64 = 0.674_489_750_196_081_7;

/// What one allele says.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    /// Nearly standard normal if it is neutral.
    pub z: f64,
    /// The share of a complete sample's information that it has.
    pub information: f64,
    pub heterozygosity: f64,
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
    pub information: f64,
    pub heterozygosity: f64,
}

pub(crate) struct Bins {
    pub sides: Sides,
    /// By class, and within it by score.
    pub classes: Vec<(Bin, Vec<Bin>)>,
    /// All of them, by score.
    rising: Vec<Bin>,
}

impl Bin {
    fn add(&mut self, weight: f64, z: f64, own: &Evidence) {
        self.weight += weight;
        self.squared_weight += weight * weight;
        self.z += weight * z;
        self.square += weight * z * z;
        self.information += weight * own.information;
        self.heterozygosity += weight * own.heterozygosity;
    }

    fn join(self, other: Self) -> Self {
        Self {
            weight: self.weight + other.weight,
            squared_weight: self.squared_weight + other.squared_weight,
            z: self.z + other.z,
            square: self.square + other.square,
            information: self.information + other.information,
            heterozygosity: self.heterozygosity + other.heterozygosity,
        }
    }

    fn mean(self) -> Self {
        let [z, square, information, heterozygosity] =
            [self.z, self.square, self.information, self.heterozygosity]
                .map(|sum| sum / self.weight);
        Self { z, square, information, heterozygosity, ..self }
    }
}

impl Bins {
    pub fn new(evidence: &[Evidence], spectrum: &Spectrum, weights: &[f64], sides: Sides) -> Self {
        let mut classes = Vec::<Vec<Bin>>::new();
        let lowest = if sides == Sides::Both { 80 } else { 0 };
        for ((own, class), &weight) in evidence.iter().zip(&spectrum.classes).zip(weights) {
            if let Some(class) = class.filter(|_| weight > 1e-9) {
                let key =
                    4 * usize::from(class) + ((own.information * 3.0 + 0.5) as u8).min(3) as usize;
                if key >= classes.len() {
                    classes.resize(key + 1, Default::default());
                }
                let bins = &mut classes[key];
                let z = sides.size(own.z);
                let place = ((z.clamp(-8.0, 40.0) + 8.0) * 10.0) as u32 as usize;
                let place = place.saturating_sub(lowest);
                if place >= bins.len() {
                    bins.resize(place + 16, Bin::default());
                }
                bins[place].add(weight, z, own);
            }
        }
        let means = |mut bins: Vec<Bin>| {
            bins.retain(|bin| bin.weight > 0.0);
            let all = bins.iter().copied().reduce(Bin::join)?;
            Some((all.mean(), bins.into_iter().map(Bin::mean).collect::<Vec<_>>()))
        };
        let classes: Vec<_> = classes.into_iter().filter_map(means).collect();
        let mut rising: Vec<Bin> = classes.iter().flat_map(|(_, bins)| bins).copied().collect();
        rising.sort_by(|a, b| a.z.total_cmp(&b.z));
        Self { sides, classes, rising }
    }

    fn sum(&self, term: impl Fn(&Bin) -> f64) -> f64 {
        self.classes.iter().flat_map(|(_, bins)| bins).map(term).sum()
    }

    /// The score below which lies a `share` of the given weights.
    fn quantile(&self, share: f64, weight: impl Fn(&Bin) -> f64) -> f64 {
        let bins = &self.rising;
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
    /// neutral spread is no less than the rarer alleles show, but for its standard error.
    ///
    /// Sums of squares of alleles with little information vary less than their distribution allows, and
    /// would make outliers of the rest. So their spread is no less than in theory, but for `slack`.
    pub fn least_spread(&self, slack: f64) -> f64 {
        if self.sides == Sides::Upper {
            return (-slack).exp();
        }
        let rarity = |bin: &Bin| 1.0 + 1e-9 - bin.heterozygosity;
        let total = self.sum(|bin| bin.weight * rarity(bin));
        let alleles = total * total / self.sum(|bin| bin.squared_weight * rarity(bin).powi(2));
        let square = self.sum(|bin| bin.weight * rarity(bin) * bin.square) / total;
        let spread =
            square.sqrt().min(self.quantile(0.5, |bin| bin.weight * rarity(bin)) / MEDIAN_SIZE);
        (spread * (-(2.0 * alleles).sqrt().recip()).exp()).max(0.05)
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
