//! Genotype likelihoods, as a stored count likelihood for each population, a locus after another.

use crate::count_likelihood::Encoded;
use crate::error::Misshapen;

#[derive(Debug)]
pub struct Likelihoods<'a> {
    bytes: &'a [u8],
    /// Where each locus starts, and where the last ends.
    starts: Vec<usize>,
    /// The most genes that each population has at any locus.
    pub genes: Vec<usize>,
}

impl<'a> Likelihoods<'a> {
    /// `sizes` are the bytes of each locus. Every count likelihood is checked.
    pub fn new(bytes: &'a [u8], sizes: &[i32], populations: usize) -> Result<Self, Misshapen> {
        let (mut rest, mut starts, mut genes) = (bytes, vec![0], vec![0; populations]);
        for &size in sizes {
            let before = rest.len();
            for most in &mut genes {
                *most = Encoded::take(&mut rest)?.genes().max(*most);
            }
            if before - rest.len() != size as usize {
                return Err(Misshapen);
            }
            starts.push(bytes.len() - rest.len());
        }
        rest.is_empty().then_some(Self { bytes, starts, genes }).ok_or(Misshapen)
    }

    pub fn loci(&self) -> usize {
        self.starts.len() - 1
    }

    /// Each population's count likelihood at a locus.
    pub fn locus(&self, locus: usize) -> impl Iterator<Item = Encoded<'a>> {
        let mut rest = &self.bytes[self.starts[locus]..self.starts[locus + 1]];
        std::iter::from_fn(move || Encoded::take(&mut rest).ok())
    }

    /// The bytes and sizes of some `loci` in some `populations`.
    pub fn select(&self, loci: &[usize], populations: &[usize]) -> (Vec<u8>, Vec<i32>) {
        let (mut bytes, mut cells) = (Vec::new(), Vec::new());
        let size = |&locus: &usize| {
            let before = bytes.len();
            cells.clear();
            cells.extend(self.locus(locus));
            populations.iter().for_each(|&j| bytes.extend_from_slice(cells[j].bytes()));
            (bytes.len() - before) as i32
        };
        let sizes = loci.iter().map(size).collect();
        (bytes, sizes)
    }
}
