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

#[cfg(test)]
mod tests {
    #[test]
    fn unseen_alleles_only_fill_up_to_two() {
        let kept = |seen: &[bool]| super::kept(seen).collect::<Vec<_>>();
        assert_eq!(kept(&[false, false, true, false]), [true, false, true, false]);
        assert_eq!(kept(&[false, true, true, true]), [false, true, true, true]);
        assert_eq!(kept(&[false, false, false]), [true, true, false]);
    }
}
