//! Pooled cells, interpolated between three nodes of a lattice, whose rows all loci share.
//!
//! A cell's log-likelihood is a smooth function of its two numbers of reads, so it is tabled at a
//! lattice of them. The smaller number is met exactly unless it is large; the depth then hardly
//! matters, and both are scaled a little to meet it. The larger is interpolated, by a quadratic in
//! its log. The lattice grows denser with the grid's resolution, so the grid's reported error
//! includes this one.

use popdata::count_likelihood::CountLikelihood;
use popdata::counts::Counts;
use popdata::limits::GENES;
use popdata::pool::Pool;

use super::chances::Weights;
use crate::quadrature::pairs::Folded;

/// Each point of the lattice is this much beyond the last, or one read: for the smaller number of
/// reads, and for the larger.
const GROWTH: [f64; 2] = [0.03, 0.16];
/// Every number up to this is a point, so a shallow pool's cells are all interpolation nodes.
const WHOLE: f64 = 48.0;
/// Deep reads of a small pool tell its count, and the log-likelihood climbs in steps that no quadratic
/// follows. So a cell is summed exactly if it has more than this many reads a gene, its count has less
/// than this standard deviation, and it has about one copy or more of each allele.
const DEEP: f64 = 7.0;
const SHARP: f64 = 0.55;
const ONE_COPY: f64 = 0.7;
/// The places of whole numbers up to this are worked out once.
const LISTED: u32 = 2048;

pub(super) const POINTS: usize = 3;

/// The first of a cell's interpolation nodes, among those of its population, and their weights.
#[derive(Clone, Copy, Default)]
pub(super) struct Stencil {
    pub first: u32,
    pub weights: [f32; POINTS],
}

struct ReadAxis {
    points: Vec<f64>,
    logs: Vec<f64>,
    listed: Vec<Stencil>,
}

impl ReadAxis {
    fn new(most: u32, growth: f64) -> Self {
        let mut points = vec![0.0, 1.0];
        while points[points.len() - 3.min(points.len())] < 1.1 * f64::from(most) {
            let last = points[points.len() - 1];
            points.push(last + if last < WHOLE { 1.0 } else { (last * growth).floor().max(1.0) });
        }
        let logs = points.iter().map(|point| point.ln()).collect();
        let mut axis = Self { points, logs, listed: Vec::new() };
        axis.listed = (0..=most.min(LISTED)).map(|reads| axis.between(reads.into())).collect();
        axis
    }

    fn nearest(&self, reads: f64) -> usize {
        let above = self.points.partition_point(|&point| point < reads);
        above
            - usize::from(above > 0 && self.points[above] * self.points[above - 1] > reads * reads)
    }

    /// The three points around some `reads`.
    fn between(&self, reads: f64) -> Stencil {
        let nearest = self.nearest(reads);
        if self.points[nearest] == reads {
            return Stencil { first: nearest as u32, weights: [1.0, 0.0, 0.0] };
        }
        let (logs, own) = (&self.logs[nearest - 1..], reads.ln());
        let (a, b, c) = (logs[0] - own, logs[1] - own, logs[2] - own);
        let weight =
            |own: f64, one: f64, other: f64| (one * other / ((one - own) * (other - own))) as f32;
        Stencil {
            first: nearest as u32 - 1,
            weights: [weight(a, b, c), weight(b, a, c), weight(c, a, b)],
        }
    }

    #[inline]
    fn around(&self, reads: u32) -> Stencil {
        self.listed.get(reads as usize).copied().unwrap_or_else(|| self.between(reads.into()))
    }
}

/// Its points are numbered by the smaller number, by which allele has that, then by the larger.
struct ReadLattice {
    smaller: ReadAxis,
    larger: ReadAxis,
}

impl ReadLattice {
    fn points(&self) -> usize {
        2 * self.smaller.points.len() * self.larger.points.len()
    }

    #[inline]
    fn around(&self, (a, b): (u32, u32)) -> Stencil {
        let (smaller, larger) = (a.min(b), a.max(b));
        let Stencil { first, weights } = self.smaller.around(smaller);
        let level = first + u32::from(weights[1] != 0.0);
        let met = self.smaller.points[level as usize];
        let mut stencil = match met == f64::from(smaller) {
            true => self.larger.around(larger),
            false => self.larger.between(f64::from(larger) * met / f64::from(smaller)),
        };
        stencil.first += (2 * level + u32::from(b < a)) * self.larger.points.len() as u32;
        stencil
    }

    /// Each allele's reads at a point.
    fn reads(&self, point: usize) -> [f64; 2] {
        let (line, larger) = (point / self.larger.points.len(), point % self.larger.points.len());
        let mut reads = [self.smaller.points[line / 2], self.larger.points[larger]];
        reads.rotate_left(line % 2);
        reads
    }
}

/// The interpolation nodes that one population's cells use.
#[derive(Default)]
pub(super) struct PoolNodes {
    /// The interpolation node at each point of the lattice.
    numbers: Vec<u32>,
    /// Each interpolation node's count likelihood.
    pub likelihoods: Vec<(usize, std::ops::Range<usize>)>,
    /// The interpolation nodes of the populations before it.
    pub before: usize,
    /// Whether some cell is summed exactly.
    pub has_exact: bool,
}

pub(crate) struct InterpolationNodes {
    lattice: ReadLattice,
    pub(super) populations: Vec<PoolNodes>,
    pub(super) weights: Weights,
}

fn is_sharp(pool: &Pool, (a, b): (u32, u32)) -> bool {
    let (n, product, depth) = (pool.genes as f64, f64::from(a) * f64::from(b), f64::from(a + b));
    depth > DEEP * n
        && n * n * product < SHARP * SHARP * depth * depth * depth
        && n * product > ONE_COPY * depth * depth
}

impl InterpolationNodes {
    pub fn new(counts: &Counts, pools: &[Pool], resolution: f64) -> Self {
        let most =
            counts.iter().map(|locus| (locus.total(0) + locus.total(1)).min(GENES) as u32).max();
        let [smaller, larger] =
            GROWTH.map(|growth| ReadAxis::new(most.unwrap_or(0), growth / resolution));
        let lattice = ReadLattice { smaller, larger };
        let unused = |_| PoolNodes { numbers: vec![0; lattice.points()], ..Default::default() };
        let mut populations: Vec<PoolNodes> = pools.iter().map(unused).collect();
        for locus in counts.iter().map(|locus| Folded::new(0, locus)) {
            for (j, (used, pool)) in populations.iter_mut().zip(pools).enumerate() {
                if is_sharp(pool, locus.counts(j)) {
                    used.has_exact = true;
                    continue;
                }
                let Stencil { first, weights } = lattice.around(locus.counts(j));
                let numbers = used.numbers[first as usize..].iter_mut().zip(weights);
                numbers.for_each(|(number, weight)| *number |= u32::from(weight != 0.0));
            }
        }
        let (mut weights, mut likelihood, mut before) =
            (Weights::default(), CountLikelihood::default(), 0);
        for (used, pool) in populations.iter_mut().zip(pools) {
            // A cell that is summed exactly points to the first node, with no weight.
            used.numbers[0] = 1;
            for (at, number) in used.numbers.iter_mut().enumerate().filter(|(_, used)| **used == 1)
            {
                *number = used.likelihoods.len() as u32;
                pool.likelihood(lattice.reads(at), &mut likelihood);
                used.likelihoods.push((likelihood.first, weights.push(&likelihood)));
            }
            (used.before, before) = (before, before + used.likelihoods.len());
        }
        Self { lattice, populations, weights }
    }

    /// `None` if the cell is to be summed exactly.
    #[inline]
    pub(super) fn stencil(&self, j: usize, pool: &Pool, reads: (u32, u32)) -> Option<Stencil> {
        (!is_sharp(pool, reads)).then(|| {
            let mut stencil = self.lattice.around(reads);
            stencil.first = self.populations[j].numbers[stencil.first as usize];
            stencil
        })
    }
}
