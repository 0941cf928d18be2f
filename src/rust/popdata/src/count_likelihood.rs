//! The likelihood of each number of copies of the first allele among a sample's genes.

use crate::error::Misshapen;

/// Numbers of copies that are this many log units less likely than the best are left out.
pub const DEPTH: f64 = 14.0;
/// A stored value is minus the log of a likelihood, in so many parts of a unit.
const PARTS: f64 = 4096.0;
/// The bytes that hold a stored count likelihood's genes, first count and length.
const HEADER: usize = 6;
/// The genes that a stored count likelihood can have.
pub const MOST_GENES: usize = u16::MAX as usize - 1;

/// The likelihoods of `first`, `first + 1`, ... copies. The largest is 1.
#[derive(Clone, Debug, PartialEq)]
pub struct CountLikelihood {
    pub genes: usize,
    pub first: usize,
    pub values: Vec<f64>,
}

impl Default for CountLikelihood {
    /// A sample of no genes.
    fn default() -> Self {
        Self { genes: 0, first: 0, values: vec![1.0] }
    }
}

impl CountLikelihood {
    pub fn clear(&mut self) {
        (self.genes, self.first) = (0, 0);
        self.values.clear();
        self.values.push(1.0);
    }

    /// Each number of copies, with its likelihood.
    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        (self.first..).zip(self.values.iter().copied())
    }

    /// Adds an individual, given the likelihoods of its having 0, 1, ... copies. They are finite and
    /// not negative, on any scale. If all are equal it tells nothing, and counts as missing.
    pub fn add_individual(&mut self, likelihoods: &[f64]) {
        if likelihoods.iter().any(|&own| own != likelihoods[0]) {
            let best = likelihoods.iter().copied().fold(0.0, f64::max);
            self.convolve(likelihoods.len() - 1, |copies| likelihoods[copies] / best);
        }
    }

    /// The same likelihood over more `genes`, of which the further ones were not seen.
    pub fn widen(&mut self, genes: usize) {
        while self.genes < genes {
            self.convolve((genes - self.genes).min(2), |_| 1.0);
        }
    }

    /// Of k copies among all genes, the new individual holds a hypergeometric number.
    fn convolve(&mut self, ploidy: usize, likelihood: impl Fn(usize) -> f64) {
        let (before, genes) = (self.values.len(), (self.genes + ploidy) as f64);
        self.values.resize(before + ploidy, 0.0);
        if ploidy == 2 {
            let (none, one, two) = (likelihood(0), 2.0 * likelihood(1), likelihood(2));
            let (mut last, mut second_last, mut k) = (0.0, 0.0, self.first as f64);
            for value in &mut self.values {
                let rest = genes - k;
                let sum = rest * (*value * none * (rest - 1.0) + last * one * k)
                    + second_last * two * k * (k - 1.0);
                (second_last, last, *value, k) = (last, *value, sum, k + 1.0);
            }
        } else {
            for at in (0..before + ploidy).rev() {
                let k = (self.first + at) as f64;
                let term = |own: usize| {
                    let ways =
                        (0..own).map(|i| (k - i as f64) * (ploidy - i) as f64 / (i + 1) as f64);
                    let others = (0..ploidy - own).map(|i| genes - k - i as f64);
                    let chance: f64 = ways.chain(others).map(|factor| factor / genes).product();
                    chance * likelihood(own) * self.values[at - own]
                };
                self.values[at] = (at.saturating_sub(before - 1)..=at.min(ploidy)).map(term).sum();
            }
        }
        self.genes += ploidy;
        let scale =
            self.values.iter().fold(1e-300, |most, &v| if v > most { v } else { most }).recip();
        // Subnormal numbers are slow, and far past mattering.
        self.values
            .iter_mut()
            .for_each(|v| *v = if *v * scale > 1e-250 { *v * scale } else { 0.0 });
    }

    /// Makes it the count likelihood of the second allele.
    pub fn mirror(&mut self) {
        self.first = self.genes + 1 - self.first - self.values.len();
        self.values.reverse();
    }

    /// Drops the ends that lie under [`DEPTH`]. Do this once all individuals are in.
    pub fn trim(&mut self) {
        let least = (-DEPTH).exp();
        let end = self.values.iter().rposition(|&value| value >= least).unwrap_or(0);
        self.values.truncate(end + 1);
        let start = self.values.iter().position(|&value| value >= least).unwrap_or(0);
        self.values.drain(..start);
        self.first += start;
    }

    /// The genes of each allele that, counted directly, would give the population's frequency the
    /// same mean and variance under a flat prior.
    pub fn equivalent_counts(&self) -> [f64; 2] {
        let (mut total, mut first, mut second, n) = (0.0, 0.0, 0.0, self.genes as f64);
        for (k, value) in self.iter() {
            let k = k as f64 + 1.0;
            (total, first, second) =
                (total + value, first + value * k, second + value * k * (k + 1.0));
        }
        let (mean, square) = (first / total / (n + 2.0), second / total / ((n + 2.0) * (n + 3.0)));
        let size = (mean - square) / (square - mean * mean);
        let genes = [mean, 1.0 - mean].map(|share| share * size - 1.0);
        genes.map(|a| if a > 1e-6 { a.min(n) } else { 0.0 })
    }

    /// Appends its stored form: its genes, first count and length, then each value, all as
    /// little-endian 16-bit numbers. It has at most [`MOST_GENES`].
    pub fn write(&self, bytes: &mut Vec<u8>) {
        assert!(self.genes <= MOST_GENES, "a sample has too many genes to be stored");
        let header = [self.genes, self.first, self.values.len()].map(|n| n as u16);
        let values = self.values.iter().map(|value| (-value.ln() * PARTS).round() as u16);
        bytes.extend(header.into_iter().chain(values).flat_map(u16::to_le_bytes));
    }

    /// Takes the values of a stored count likelihood.
    pub fn read(&mut self, stored: Encoded) {
        (self.genes, self.first) = (stored.genes(), stored.number(1));
        self.values.clear();
        let parts = stored.0[HEADER..].chunks_exact(2);
        self.values.extend(parts.map(|pair| {
            let powers = powers();
            powers[0][usize::from(pair[0])] * powers[1][usize::from(pair[1])]
        }));
    }
}

/// What the low and the high byte of a stored value each stand for.
fn powers() -> &'static [[f64; 256]; 2] {
    static POWERS: std::sync::OnceLock<[[f64; 256]; 2]> = std::sync::OnceLock::new();
    POWERS.get_or_init(|| {
        [1.0, 256.0].map(|unit| std::array::from_fn(|k| (-unit * k as f64 / PARTS).exp()))
    })
}

/// The bytes of one count likelihood.
#[derive(Clone, Copy, Debug)]
pub struct Encoded<'a>(&'a [u8]);

impl<'a> Encoded<'a> {
    /// Takes the first count likelihood off `bytes`.
    pub fn take(bytes: &mut &'a [u8]) -> Result<Self, Misshapen> {
        let header = Self(bytes.get(..HEADER).ok_or(Misshapen)?);
        let length = header.number(2);
        if length == 0 || header.number(1) + length > header.genes() + 1 {
            return Err(Misshapen);
        }
        let (own, rest) = bytes.split_at_checked(HEADER + 2 * length).ok_or(Misshapen)?;
        *bytes = rest;
        Ok(Self(own))
    }

    fn number(&self, place: usize) -> usize {
        u16::from_le_bytes([self.0[2 * place], self.0[2 * place + 1]]).into()
    }

    /// The genes of the individuals that had any data.
    pub fn genes(&self) -> usize {
        self.number(0)
    }

    pub fn bytes(&self) -> &'a [u8] {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INDIVIDUALS: [&[f64]; 5] =
        [&[0.9, 0.5, 0.01], &[0.2, 3.0], &[0.1, 0.3, 1.0, 0.0, 0.2], &[1.0; 3], &[0.0, 0.4, 0.7]];

    fn likelihood_of(individuals: &[&[f64]]) -> CountLikelihood {
        let mut likelihood = CountLikelihood::default();
        individuals.iter().for_each(|own| likelihood.add_individual(own));
        likelihood
    }

    /// The mean over every placing of k copies on the genes, with the largest mean as 1.
    fn enumerated(individuals: &[&[f64]]) -> Vec<f64> {
        let genes: usize = individuals.iter().map(|own| own.len() - 1).sum();
        let (mut sums, mut ways) = (vec![0.0; genes + 1], vec![0.0; genes + 1]);
        for placing in 0..1u32 << genes {
            let (mut rest, mut product) = (placing, 1.0);
            for own in individuals {
                product *= own[(rest % (1 << (own.len() - 1))).count_ones() as usize];
                rest >>= own.len() - 1;
            }
            sums[placing.count_ones() as usize] += product;
            ways[placing.count_ones() as usize] += 1.0;
        }
        let means: Vec<f64> = sums.iter().zip(ways).map(|(sum, ways)| sum / ways).collect();
        means.iter().map(|mean| mean / means.iter().copied().fold(0.0, f64::max)).collect()
    }

    #[test]
    fn the_convolution_averages_over_every_placing() {
        let mut likelihood = likelihood_of(&INDIVIDUALS);
        assert_eq!(likelihood.genes, 9);
        likelihood.trim();
        likelihood.widen(11);
        let want = enumerated(&INDIVIDUALS);
        assert!(likelihood.first == 1 && want[0] == 0.0 && likelihood.values.len() == 11);
        assert!(likelihood.iter().all(|(k, value)| (value - want[k]).abs() < 1e-12));
    }

    #[test]
    fn storage_keeps_the_values_and_damage_is_refused() {
        let (mut likelihood, mut bytes, mut back) =
            (likelihood_of(&INDIVIDUALS), Vec::new(), CountLikelihood::default());
        likelihood.trim();
        likelihood.write(&mut bytes);
        back.read(Encoded::take(&mut &bytes[..]).unwrap());
        assert_eq!((back.genes, back.first, back.values.len()), (9, 1, likelihood.values.len()));
        assert!(back
            .values
            .iter()
            .zip(&likelihood.values)
            .all(|(a, b)| (a / b - 1.0).abs() < 2e-4));
        assert!(Encoded::take(&mut &bytes[..bytes.len() - 1]).is_err());
        bytes[0] = 3;
        assert!(Encoded::take(&mut &bytes[..]).is_err());
    }

    #[test]
    fn sure_genotypes_and_single_reads_count_as_their_genes() {
        let sure = likelihood_of(&[&[0.0, 1.0, 0.0], &[0.0, 0.0, 1.0]]).equivalent_counts();
        let reads = likelihood_of(&[&[0.0, 0.5, 1.0], &[1.0, 0.5, 0.0], &[1.0, 0.5, 0.0]]);
        let got = [sure, reads.equivalent_counts(), CountLikelihood::default().equivalent_counts()]
            .concat();
        assert!(got.iter().zip([3.0, 1.0, 1.0, 2.0, 0.0, 0.0]).all(|(a, b)| (a - b).abs() < 1e-9));
    }
}
