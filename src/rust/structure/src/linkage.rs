//! How far alleles repeat each other. Linked ones share a pattern across the populations, and a
//! block of them is one observation of history, not many.

use std::array::from_fn;

use numeric::simd::{vectorise, Isa, Singles, Window, LANES, WINDOW};
use statrs::distribution::{Beta, ContinuousCDF};

use crate::constants::Constants;
use numeric::lanes::{level, LaneMatrix};
use numeric::scalar::score_of;

/// This many alleles are compared at once with two windows of others.
const RUN: usize = 4;

/// What counts as copies of an allele.
#[derive(Clone, Copy, Debug)]
pub enum LdThreshold {
    /// Each shares over half its variation. Once a variable's clines are out of the covariance, they
    /// are more alike than chance allows, though they are not linked.
    Tight,
    /// Each is more like it than chance allows.
    Close,
    /// Also many that are each only a little like it. Those may be a large block that hides behind
    /// its own axis, but they may as well be unlinked loci under the same selection.
    Faint,
}

/// Each allele's weight, 1 over the number of copies of it; and how far before it lies the first allele
/// that a chain of near-exact copies leads to.
///
/// `blocks` have a column an allele, in genome order. Unlinked ones point at random in a space of
/// `freedom` dimensions. LdThreshold are looked for among neighbours along the genome and, since
/// positions may be unknown or a block scattered, among those of the nearest frequency: `order` lists
/// the alleles by that.
pub fn linkage(
    blocks: &[LaneMatrix],
    freedom: usize,
    order: &[usize],
    threshold: LdThreshold,
    constants: &Constants,
) -> (Vec<f64>, Vec<usize>) {
    let Ok(chance) = Beta::new(0.5, 0.5 * (freedom as f64 - 1.0)) else {
        return (vec![1.0; order.len()], vec![0; order.len()]);
    };
    let reach = constants.neighbours as usize;
    let least = if matches!(threshold, LdThreshold::Tight) { 0.5 } else { 0.0 };
    let beyond = |rate: f64| chance.inverse_cdf(1.0 - rate / (2 * reach) as f64);
    let judge = Judge {
        reach,
        twin: beyond(constants.block_rate / 10.0).max(constants.block_far) as f32,
        copy: beyond(constants.false_link).max(least) as f32,
        mean: 1.0 / freedom as f64,
        sd: (2.0 * (freedom as f64 - 1.0) / (freedom as f64 + 2.0)).sqrt() / freedom as f64,
        sure: match threshold {
            LdThreshold::Tight | LdThreshold::Close => f64::INFINITY,
            LdThreshold::Faint => score_of(constants.false_link / (2 * reach) as f64),
        },
    };
    let (mut placed, mut ranks) = (Units::new(blocks[0].rows(), order.len()), vec![0; order.len()]);
    order.iter().enumerate().for_each(|(rank, &i)| ranks[i] = rank);
    let (mut ranked, mut i) = (Units::new(blocks[0].rows(), order.len()), 0);
    for block in blocks {
        for group in 0..block.groups() {
            let lines = block.group(group);
            let mut units = [0.0; LANES];
            lines.iter().for_each(|own| units = from_fn(|k| units[k] + own.0[k] * own.0[k]));
            let units = units.map(|square| square.sqrt().max(1e-9).recip());
            for (lane, unit) in units.iter().enumerate().take(block.columns() - group * LANES) {
                let pattern = lines.iter().map(|own| (own.0[lane] * unit) as f32);
                placed.set(i, pattern.clone());
                ranked.set(ranks[i], pattern);
                i += 1;
            }
        }
    }
    let (mut copies, twins) = copies_of(level(), &judge, &placed);
    for (&i, alike) in order.iter().zip(copies_of(level(), &judge, &ranked).0) {
        copies[i] = copies[i].max(alike);
    }
    (copies.into_iter().map(|copies| 1.0 / (1.0 + copies)).collect(), twins)
}

struct Judge {
    reach: usize,
    /// A squared correlation that chance seldom gives.
    copy: f32,
    /// A higher one, which makes two alleles one block.
    twin: f32,
    /// The moments of one that chance gives.
    mean: f64,
    sd: f64,
    /// The standard deviations by which a sum of them must exceed its mean.
    sure: f64,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Row(Window);

/// Patterns of length 1, in windows of alleles that have a row for each axis. A window of zeros ends them.
struct Units {
    axes: usize,
    size: usize,
    rows: Vec<Row>,
}

impl Units {
    fn new(axes: usize, size: usize) -> Self {
        Self { axes, size, rows: vec![Row::default(); axes * (size.div_ceil(WINDOW) + 1)] }
    }

    fn set(&mut self, allele: usize, pattern: impl Iterator<Item = f32>) {
        let rows = self.rows[allele / WINDOW * self.axes..].iter_mut();
        rows.zip(pattern).for_each(|(row, value)| row.0[allele % WINDOW] = value);
    }

    #[inline(always)]
    fn window(&self, window: usize) -> &[Row] {
        &self.rows[window * self.axes..][..self.axes]
    }

    /// The squared correlations of the run from `first` with `window` and the next.
    #[inline(always)]
    fn squares<S: Singles>(&self, first: usize, window: usize) -> [[S; 2]; RUN] {
        let (mut sums, lane) = ([[S::splat(0.0); 2]; RUN], first % WINDOW / RUN * RUN);
        let others = self.window(window).iter().zip(self.window(window + 1));
        for (own, (low, high)) in self.window(first / WINDOW).iter().zip(others) {
            let (low, high) = (S::load(&low.0), S::load(&high.0));
            for (k, sums) in sums.iter_mut().enumerate() {
                let own = S::splat(own.0[lane + k]);
                *sums = [own.mul_add(low, sums[0]), own.mul_add(high, sums[1])];
            }
        }
        for sums in &mut sums {
            *sums = [sums[0] * sums[0], sums[1] * sums[1]];
        }
        sums
    }
}

/// The other copies of each allele: from a few close ones, or from many that are a little alike. Also
/// the distance to its first twin.
#[inline(always)]
fn copies_kernel<I: Isa>(judge: &Judge, units: &Units) -> (Vec<f64>, Vec<usize>) {
    let (size, reach, is_faint) = (units.size, judge.reach, judge.sure.is_finite());
    let (mut close, mut all) = (vec![0.0f32; size], vec![0.0f32; size + 2 * WINDOW]);
    let mut twins = vec![0; size];
    // From `2 WINDOW` places before an allele, 1 for those that it is compared with.
    let is_later = |k: usize| f32::from(k > 2 * WINDOW && k <= 2 * WINDOW + reach);
    let later: Vec<f32> = (0..reach + 6 * WINDOW).map(is_later).collect();
    for first in (0..size).step_by(RUN) {
        let (mut own_close, mut own_all) = ([0.0f32; RUN], [I::S::splat(0.0); RUN]);
        let end = size.min(first + RUN + reach).div_ceil(WINDOW);
        for window in (first / WINDOW..end).step_by(2) {
            let (mut squares, mut most) = (units.squares::<I::S>(first, window), I::S::splat(0.0));
            let is_edge = window == first / WINDOW || (window + 2) * WINDOW > first + reach;
            for (k, squares) in squares.iter_mut().enumerate() {
                for (half, square) in squares.iter_mut().enumerate() {
                    let from = (window + half + 2) * WINDOW - first - k;
                    if is_edge {
                        *square = *square
                            * I::S::load(later[from..].first_chunk().expect("it is padded"));
                    }
                    most = most.max(*square);
                    if is_faint {
                        let sums = all[(window + half) * WINDOW..]
                            .first_chunk_mut()
                            .expect("it is padded");
                        (*sums, own_all[k]) =
                            ((I::S::load(sums) + *square).to_array(), own_all[k] + *square);
                    }
                }
            }
            if most.largest() > judge.copy {
                for ((own, squares), i) in own_close.iter_mut().zip(squares).zip(first..) {
                    for (half, squares) in squares.iter().enumerate() {
                        if squares.largest() > judge.copy {
                            for (lane, square) in squares.to_array().into_iter().enumerate() {
                                if square > judge.copy {
                                    let other = (window + half) * WINDOW + lane;
                                    (*own, close[other]) = (*own + square, close[other] + square);
                                    if square > judge.twin && twins[other] == 0 {
                                        twins[other] = other - i;
                                    }
                                }
                            }
                        }
                    }
                }
            }
        }
        for (k, i) in (first..size.min(first + RUN)).enumerate() {
            close[i] += own_close[k];
            all[i] += if is_faint { own_all[k].sum() } else { 0.0 };
        }
    }
    let copies = |i: usize| {
        let others = (i.min(reach) + (size - 1 - i).min(reach)) as f64;
        let chance = others * judge.mean + judge.sure * judge.sd * others.sqrt();
        f64::from(close[i]).max(f64::from(all[i]) - chance)
    };
    (0..size).for_each(|i| twins[i] += twins[i - twins[i]]);
    ((0..size).map(copies).collect(), twins)
}
vectorise!(fn copies_of = copies_kernel(judge: &Judge, units: &Units) -> (Vec<f64>, Vec<usize>));

#[cfg(test)]
mod tests {
    use super::*;
    use numeric::simd::Level;

    #[test]
    fn copies_are_those_of_a_comparison_of_all_pairs() {
        let pattern = |i: usize| {
            let raw: [f32; 5] = from_fn(|k| ((i * i % 37 * (k + 1) + k * k) as f32).sin());
            raw.map(|own| own / raw.iter().map(|own| own * own).sum::<f32>().sqrt())
        };
        for (size, reach, sure) in
            [(1, 9, 1.0), (70, 250, f64::INFINITY), (131, 21, 0.5), (96, 32, f64::INFINITY)]
        {
            let mut units = Units::new(5, size);
            (0..size).for_each(|i| units.set(i, pattern(i).into_iter()));
            let judge = Judge { reach, copy: 0.8, twin: 0.999, mean: 0.1, sd: 0.1, sure };
            for level in Level::available() {
                let (copies, twins) = copies_of(level, &judge, &units);
                for (i, got) in copies.into_iter().enumerate() {
                    let square = |j| {
                        f64::from(
                            pattern(i).iter().zip(pattern(j)).map(|(a, b)| a * b).sum::<f32>(),
                        )
                        .powi(2)
                    };
                    let squares: Vec<f64> = (0..size)
                        .filter(|&j| j != i && j.abs_diff(i) <= reach)
                        .map(square)
                        .collect();
                    let twin = (i.saturating_sub(reach)..i).find(|&j| square(j) > 0.999);
                    assert_eq!(twins[i], twin.map_or(0, |j| i - j + twins[j]));
                    let chance =
                        0.1 * squares.len() as f64 + 0.1 * sure * (squares.len() as f64).sqrt();
                    let close: f64 = squares.iter().filter(|&&own| own > 0.8).sum();
                    assert!(
                        (got - close.max(squares.iter().sum::<f64>() - chance)).abs() < 1e-4,
                        "{size} {i}"
                    );
                }
            }
        }
    }
}
