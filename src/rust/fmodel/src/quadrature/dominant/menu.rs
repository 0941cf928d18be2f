//! Rows that many points share.
//!
//! Each population has a few *states*, each a Fis and a `beta`, and a point picks one for each. A state's
//! rows are made once, so further points cost only the adding up.

use std::sync::OnceLock;

use super::cells::{Cells, Distinct};
use super::samples::{Holding, Samples};
use super::{add_rows, Rows};
use crate::model::Problem;
use crate::quadrature::pairs::Folded;
use crate::quadrature::pass::Point;
use crate::quadrature::table::{Moments, Read, Spot, Table};

pub(crate) const STATES: usize = 8;
/// The distinct cells whose rows are kept. Each takes up to 80 kB.
const MOST_CELLS: usize = 2_000;

/// One population in one state: its cells, and their rows at each node.
type Dish = OnceLock<(Cells, Vec<OnceLock<Vec<f32>>>)>;

pub(crate) struct Menu {
    distinct: Distinct,
    dishes: Vec<[Dish; STATES]>,
    bound: f64,
}

impl Menu {
    /// For a `problem` of one block, unless its rows would be too many.
    pub fn new(problem: &Problem) -> Option<Self> {
        let loci = problem.counts.iter().enumerate();
        let loci: Vec<Folded> =
            loci.map(|(place, locus)| Folded::dominant(place, locus, 0.0)).collect();
        let distinct = Distinct::new(&loci, problem.env.len());
        let dishes = problem.env.iter().map(|_| Default::default()).collect();
        let fits = distinct.counts.iter().map(Vec::len).sum::<usize>() <= MOST_CELLS;
        fits.then_some(Self { distinct, dishes, bound: problem.prior.latent_bound })
    }

    /// Goes on with the loci at some `places` only.
    pub fn keep(&mut self, places: &[usize]) {
        self.distinct.keep(places);
    }

    /// A reader of the values at a point that has states.
    pub fn reader<'a>(&'a self, loci: &'a [Folded<'a>], at: &'a Point) -> impl Read + 'a {
        Reader { menu: self, loci, at, samples: Samples::default() }
    }
}

struct Reader<'a> {
    menu: &'a Menu,
    loci: &'a [Folded<'a>],
    at: &'a Point,
    samples: Samples,
}

impl Read for Reader<'_> {
    fn totals(&mut self, table: &Table, spots: &mut [Spot]) {
        let Menu { distinct, dishes, bound } = self.menu;
        let rows = |(j, &state): (usize, &usize)| {
            let (cells, nodes) = dishes[j][state].get_or_init(|| {
                let cells = Cells::new((distinct, j), table.design, self.at.fis[j], *bound);
                (cells, (0..table.nodes).map(|_| OnceLock::new()).collect())
            });
            &nodes[table.node].get_or_init(|| {
                let mut rows = Vec::new();
                cells.tabulate((table, Holding::LnLikelihood), None, &mut self.samples, &mut rows);
                rows
            })[..]
        };
        let rows = self.at.states.iter().enumerate().map(rows).collect();
        add_rows(table.level, &Rows { loci: self.loci, distinct, rows, size: table.size }, spots);
    }

    fn moments(&mut self, _: &Table, _: &[Spot], _: &mut [Moments]) {
        unreachable!("points with states are not scored")
    }
}
