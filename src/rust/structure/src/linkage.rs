//! How far alleles repeat each other. Linked ones share a pattern across the populations, and a
//! block of them is one observation of history, not many.

use numeric::linalg::DMatrix;
use statrs::distribution::{Beta, ContinuousCDF};

use crate::constants::Constants;
use crate::marginal::score_of;

/// Alleles are compared in runs of this many.
const RUN: usize = 128;

/// What counts as copies of an allele.
#[derive(Clone, Copy, Debug)]
pub enum Copies {
    /// Each shares over half its variation. Once a variable's clines are out of the covariance, they
    /// are more alike than chance allows, though they are not linked.
    Tight,
    /// Each is more like it than chance allows.
    Close,
    /// Also many that are each only a little like it. Those may be a large block that hides behind
    /// its own axis, but they may as well be unlinked loci under the same selection.
    Faint,
}

/// Each allele's weight: 1 over the number of copies of it.
///
/// `patterns` has a column an allele, in genome order. Unlinked ones point at random in a space of
/// `freedom` dimensions. Copies are looked for among neighbours along the genome and, since
/// positions may be unknown or a block scattered, among those of the nearest frequency.
pub fn link_weights(
    patterns: &DMatrix<f64>,
    freedom: usize,
    evenness: &[f64],
    copies: Copies,
    constants: &Constants,
) -> Vec<f64> {
    let Ok(chance) = Beta::new(0.5, 0.5 * (freedom as f64 - 1.0)) else {
        return vec![1.0; evenness.len()];
    };
    let reach = constants.neighbours as usize;
    let least = if matches!(copies, Copies::Tight) { 0.5 } else { 0.0 };
    let judge = Judge {
        reach,
        copy: chance.inverse_cdf(1.0 - constants.false_link / (2 * reach) as f64).max(least) as f32,
        mean: 1.0 / freedom as f64,
        sd: (2.0 * (freedom as f64 - 1.0) / (freedom as f64 + 2.0)).sqrt() / freedom as f64,
        sure: match copies {
            Copies::Tight | Copies::Close => f64::INFINITY,
            Copies::Faint => score_of(constants.false_link / (2 * reach) as f64),
        },
    };
    let mut units = patterns.clone();
    units.column_iter_mut().for_each(|mut unit| unit /= unit.norm().max(1e-9));
    let units = units.cast::<f32>();
    let mut copies = judge.copies(&units);
    let mut order: Vec<usize> = (0..evenness.len()).collect();
    // Rounding keeps ties tied, whatever order the populations were added in.
    order.sort_by_key(|&i| (evenness[i] * 1e9).round() as u64);
    for (&i, alike) in order.iter().zip(judge.copies(&units.select_columns(&order))) {
        copies[i] = copies[i].max(alike);
    }
    copies.into_iter().map(|copies| 1.0 / (1.0 + copies)).collect()
}

struct Judge {
    reach: usize,
    /// A squared correlation that chance seldom gives.
    copy: f32,
    /// The moments of one that chance gives.
    mean: f64,
    sd: f64,
    /// The standard deviations by which a sum of them must exceed its mean.
    sure: f64,
}

impl Judge {
    /// The other copies of each column: from a few close ones, or from many that are a little alike.
    fn copies(&self, units: &DMatrix<f32>) -> Vec<f64> {
        let size = units.ncols();
        let (mut close, mut all) = (vec![0.0f32; size], vec![0.0f32; size]);
        let rows = units.transpose();
        for first in (0..size).step_by(RUN) {
            let (run, end) = (RUN.min(size - first), size.min(first + RUN + self.reach));
            let products = rows.rows(first, end - first) * units.columns(first, run);
            for (k, products) in products.as_slice().chunks(end - first).enumerate() {
                let (i, later) = (first + k, k + 1..products.len().min(k + 1 + self.reach));
                let (mut own_close, mut own_all) = (0.0, 0.0);
                let sums = close[i + 1..].iter_mut().zip(&mut all[i + 1..]);
                for (product, (close, all)) in products[later].iter().zip(sums) {
                    let square = product * product;
                    let copy = if square > self.copy { square } else { 0.0 };
                    (*close, *all) = (*close + copy, *all + square);
                    (own_close, own_all) = (own_close + copy, own_all + square);
                }
                (close[i], all[i]) = (close[i] + own_close, all[i] + own_all);
            }
        }
        let copies = |i: usize| {
            let others = (i.min(self.reach) + (size - 1 - i).min(self.reach)) as f64;
            let chance = others * self.mean + self.sure * self.sd * others.sqrt();
            f64::from(close[i]).max(f64::from(all[i]) - chance)
        };
        (0..size).map(copies).collect()
    }
}
