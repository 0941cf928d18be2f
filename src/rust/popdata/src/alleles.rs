//! Which of a locus's alleles markers keep.

/// Whether each allele is kept, given whether each was `seen`: all that were and, up to two in all,
/// the first of the others. A SNP so keeps both its alleles where one is absent.
pub fn kept(seen: &[bool]) -> impl Iterator<Item = bool> + '_ {
    let mut spare = 2usize.saturating_sub(seen.iter().filter(|&&is_seen| is_seen).count());
    seen.iter().map(move |&is_seen| {
        let fills = !is_seen && spare > 0;
        spare -= usize::from(fills);
        is_seen || fills
    })
}

/// The two alleles at which a site's reads or likelihoods are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pair {
    /// The two commonest, in the site's order.
    Two([usize; 2]),
    One,
    /// The others have more than two of the reads or genes, and more than a twentieth.
    Many,
}

impl Pair {
    /// From the reads or genes of each allele. Only those that `qualify` can be of the two.
    pub fn of(weights: &[u64], qualify: impl Fn(usize) -> bool) -> Self {
        let commonest = |but: Option<usize>| {
            let open = (0..weights.len()).filter(|&k| Some(k) != but && qualify(k));
            open.rev().max_by_key(|&k| weights[k])
        };
        let first = commonest(None);
        let Some((first, second)) = first.zip(commonest(first)) else { return Self::One };
        let total: u64 = weights.iter().sum();
        match total - weights[first] - weights[second] {
            others if others > 2 && 20 * others > total => Self::Many,
            _ => Self::Two([first.min(second), first.max(second)]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Pair;

    #[test]
    fn a_third_allele_spoils_a_site_only_past_both_thresholds() {
        let pair = |weights: &[u64]| Pair::of(weights, |_| true);
        assert_eq!(pair(&[5, 45, 50]), Pair::Two([1, 2]));
        assert_eq!(pair(&[6, 44, 50]), Pair::Many);
        assert_eq!(pair(&[3, 2, 3]), Pair::Two([0, 2]));
        assert_eq!(pair(&[0, 9, 0]), Pair::Two([0, 1]));
        assert_eq!(Pair::of(&[9, 9], |allele| allele == 0), Pair::One);
    }

    #[test]
    fn unseen_alleles_only_fill_up_to_two() {
        let kept = |seen: &[bool]| super::kept(seen).collect::<Vec<_>>();
        assert_eq!(kept(&[false, false, true, false]), [true, false, true, false]);
        assert_eq!(kept(&[false, true, true, true]), [false, true, true, true]);
        assert_eq!(kept(&[false, false, false]), [true, true, false]);
    }
}
