//! Loci with two alleles, in the order in which they are read.

use std::f32::consts::FRAC_2_PI;

use popdata::counts::Locus;

/// Loci are sorted into this many classes of frequency.
const CLASSES: usize = 512;

/// A locus with its rarer allele first. The prior is symmetric, so neighbours in frequency then
/// read the same rows.
#[derive(Clone, Copy)]
pub(crate) struct Folded<'a> {
    pub locus: Locus<'a>,
    pub rarer: usize,
    /// The square root of that allele's pooled frequency.
    root: f32,
    /// Its place in the block before sorting.
    pub place: u32,
}

impl<'a> Folded<'a> {
    pub fn new(place: usize, locus: Locus<'a>) -> Self {
        let totals = if locus.alleles == 2 { [locus.total(0), locus.total(1)] } else { [0, 0] };
        let rarer = usize::from(totals[1] < totals[0]);
        let frequency = (totals[rarer] as f32 + 0.5) / ((totals[0] + totals[1]) as f32 + 1.0);
        Self { locus, rarer, root: frequency.sqrt(), place: place as u32 }
    }

    /// A dominant marker, which cannot be folded. Its frequency is that of the band's allele at `fis`.
    pub fn dominant(place: usize, locus: Locus<'a>, fis: f32) -> Self {
        let own = Self::new(place, locus);
        let rarer = own.root * own.root;
        let without = if own.rarer == 1 { rarer } else { 1.0 - rarer };
        let other = 2.0 * without / (fis + (fis * fis + 4.0 * (1.0 - fis) * without).sqrt());
        Self { rarer: 0, root: (1.0 - other).max(0.0).sqrt(), ..own }
    }

    #[inline(always)]
    pub fn counts(&self, j: usize) -> (u32, u32) {
        // A locus with one allele has likelihood 1, like one without data.
        match self.locus.alleles {
            2 => (self.locus.count(self.rarer, j), self.locus.count(1 - self.rarer, j)),
            _ => (0, 0),
        }
    }

    /// Where its pooled frequency lies, as a share of the frequency nodes.
    pub fn centre(&self) -> f32 {
        self.root.asin() * FRAC_2_PI
    }
}

/// The `loci` by rising frequency, so that rows are read again while they are in the cache.
pub(crate) fn sorted<'a>(loci: &[Folded<'a>]) -> Vec<Folded<'a>> {
    let class = |locus: &Folded| ((locus.root * CLASSES as f32) as usize).min(CLASSES - 1);
    let mut starts = [0; CLASSES + 1];
    loci.iter().for_each(|locus| starts[class(locus) + 1] += 1);
    (0..CLASSES).for_each(|class| starts[class + 1] += starts[class]);
    let mut sorted = loci.to_vec();
    for locus in loci {
        let next = &mut starts[class(locus)];
        sorted[*next] = *locus;
        *next += 1;
    }
    sorted
}
