//! Pooled cells as blends of a few anchors, whose rows all loci share.
//!
//! A cell's log-likelihood is a smooth function of its two numbers of reads. So it is tabled at a
//! lattice of them, and interpolated by a quadratic through six points. The lattice grows denser with
//! the grid's resolution, so the reported error of the grid includes this one.

use popdata::band::Band;
use popdata::counts::Counts;
use popdata::pool::Pool;

use super::Weights;
use crate::quadrature::block::Folded;

/// Each point of the lattice is this much beyond the last, or one read.
const GROWTH: f64 = 0.2;
/// Deep reads of a small pool tell its count, and the log-likelihood climbs in steps. Cells whose
/// count has less than this standard deviation, and is too large for the lattice to follow the steps,
/// are summed exactly.
const SHARP: f64 = 0.6;
const FOLLOWED_COPIES: f64 = 1.5;
/// The places of counts up to this are worked out once.
const LISTED: u32 = 2048;

pub(super) const POINTS: usize = 6;

/// A cell's anchors, among those of its population, and their weights.
#[derive(Clone, Copy, Default)]
pub(super) struct Blend {
    pub anchors: [u16; POINTS],
    pub weights: [f32; POINTS],
}

/// Where a number of reads lies in the lattice.
#[derive(Clone, Copy)]
struct Place {
    /// The nearest point, its neighbour on this side, and its other neighbour.
    points: [u16; 3],
    /// The neighbours' weights in the quadratic, and the first one's in a line.
    near: f32,
    far: f32,
    linear: f32,
}

struct Axis {
    points: Vec<u32>,
    listed: Vec<Place>,
}

impl Axis {
    fn new(most: u32, resolution: f64) -> Self {
        let mut points = vec![0, 1];
        while points[points.len() - 2] < most {
            let last = points[points.len() - 1];
            points.push(last + ((f64::from(last) * GROWTH / resolution) as u32).max(1));
        }
        let mut axis = Self { points, listed: Vec::new() };
        axis.listed = (0..=most.min(LISTED)).map(|reads| axis.work_out(reads)).collect();
        axis
    }

    fn work_out(&self, reads: u32) -> Place {
        let above = match self.points.binary_search(&reads) {
            Ok(at) => return Place { points: [at as u16; 3], near: 0.0, far: 0.0, linear: 0.0 },
            Err(above) => above,
        };
        let gap = |point: usize| f64::from(self.points[point]).sqrt() - f64::from(reads).sqrt();
        let points = match gap(above) < -gap(above - 1) {
            true => [above, above - 1, above + 1],
            false => [above - 1, above, above - 2],
        };
        let [own, near, far] = points.map(gap);
        Place {
            points: points.map(|point| point as u16),
            near: (own * far / ((own - near) * (far - near))) as f32,
            far: (own * near / ((own - far) * (near - far))) as f32,
            linear: (own / (own - near)) as f32,
        }
    }

    #[inline]
    fn place(&self, reads: u32) -> Place {
        self.listed.get(reads as usize).copied().unwrap_or_else(|| self.work_out(reads))
    }

    /// The points of a cell, as places in a square of the lattice, and their weights.
    #[inline]
    fn stencil(&self, (a, b): (u32, u32)) -> ([usize; POINTS], [f32; POINTS]) {
        let (a, b) = (self.place(a), self.place(b));
        let at = |(i, j): (usize, usize)| {
            usize::from(a.points[i]) * self.points.len() + usize::from(b.points[j])
        };
        let both = a.linear * b.linear;
        let own = 1.0 - a.near - a.far - b.near - b.far + both;
        (
            [(0, 0), (1, 0), (2, 0), (0, 1), (0, 2), (1, 1)].map(at),
            [own, a.near - both, a.far, b.near - both, b.far, both],
        )
    }
}

/// The anchors that one population's cells use.
pub(super) struct Used {
    /// The number of each point of the square.
    numbers: Vec<u16>,
    /// Each anchor's band.
    pub bands: Vec<(usize, std::ops::Range<usize>)>,
    /// The anchors of the populations before it.
    pub before: usize,
    /// Whether some cell is summed exactly.
    pub has_exact: bool,
}

pub(crate) struct Anchors {
    axis: Axis,
    pub(super) populations: Vec<Used>,
    pub(super) weights: Weights,
}

fn is_sharp(pool: &Pool, (a, b): (u32, u32)) -> bool {
    let (n, product, depth) = (pool.genes as f64, f64::from(a) * f64::from(b), f64::from(a + b));
    n * n * product < SHARP * SHARP * depth * depth * depth
        && n * product > FOLLOWED_COPIES * depth * depth
}

impl Anchors {
    /// `None` if the lattice would be too large to number.
    pub fn new(counts: &Counts, pools: &[Pool], resolution: f64) -> Option<Self> {
        let most =
            counts.iter().flat_map(|locus| (0..pools.len()).map(move |j| locus.genes(j))).max();
        let axis = Axis::new(most.unwrap_or(0), resolution);
        let side = u8::try_from(axis.points.len()).ok().map(usize::from)?;
        let unused = |_| Used {
            numbers: vec![0; side * side],
            bands: Vec::new(),
            before: 0,
            has_exact: false,
        };
        let mut populations: Vec<Used> = pools.iter().map(unused).collect();
        for locus in counts.iter().map(|locus| Folded::new(0, locus)) {
            for (j, (used, pool)) in populations.iter_mut().zip(pools).enumerate() {
                match is_sharp(pool, locus.counts(j)) {
                    true => used.has_exact = true,
                    false => {
                        axis.stencil(locus.counts(j)).0.iter().for_each(|&at| used.numbers[at] = 1)
                    }
                }
            }
        }
        let (mut weights, mut band, mut before) = (Weights::default(), Band::default(), 0);
        for (used, pool) in populations.iter_mut().zip(pools) {
            // A cell that is summed exactly blends the first anchor, with no weight.
            used.numbers[0] = 1;
            for (at, number) in used.numbers.iter_mut().enumerate().filter(|(_, used)| **used == 1)
            {
                *number = used.bands.len() as u16;
                pool.band([at / side, at % side].map(|point| axis.points[point].into()), &mut band);
                used.bands.push((band.first, if at == 0 { 0..0 } else { weights.push(&band) }));
            }
            (used.before, before) = (before, before + used.bands.len());
        }
        Some(Self { axis, populations, weights })
    }

    /// `None` if the cell is to be summed exactly.
    #[inline]
    pub(super) fn blend(&self, population: usize, pool: &Pool, reads: (u32, u32)) -> Option<Blend> {
        (!is_sharp(pool, reads)).then(|| {
            let (points, weights) = self.axis.stencil(reads);
            Blend { anchors: points.map(|at| self.populations[population].numbers[at]), weights }
        })
    }
}
