//! Dominant markers and genotypes: their distinct cells, with weights at the current Fis.

use numeric::simd::math::exp;
use numeric::simd::{vectorise, Doubles, Isa, Lanes, LANES};
use popdata::counts::Locus;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use statrs::function::factorial::ln_binomial;

use super::{Cell, FisPrior, Likelihood, Point};
use crate::error::Error;
use crate::likelihood::inbred::{self, Individuals};
use crate::likelihood::quartet::{Terms, LN_MOST_WEIGHT};
use crate::likelihood::{Drift, Pair, Product};
use crate::model::Problem;

/// The loci at which one population has the same individuals.
struct Group {
    individuals: Individuals,
    loci: Vec<u32>,
    ratios: Vec<f64>,
    /// Whether the cell suits a quartet at the current Fis.
    is_plain: bool,
}

pub(crate) struct Inbred {
    /// The groups of each population.
    groups: Vec<Vec<Group>>,
    /// The group of each cell, a locus after another.
    group_of: Vec<u32>,
    fis: Vec<f64>,
    /// The log of all factors of the likelihood that only Fis changes.
    ln_fis_factors: f64,
    /// The log of all multinomial coefficients.
    ln_orderings: f64,
    prior: FisPrior,
    has_heterozygotes: bool,
    latent_bound: f64,
}

impl Inbred {
    /// `heterozygotes` is `None` for dominant markers.
    pub fn new(
        problem: &Problem,
        prior: FisPrior,
        heterozygotes: Option<&[i32]>,
    ) -> Result<Self, Error> {
        let counts = &problem.counts;
        let populations = counts.populations();
        let mut groups: Vec<Vec<Group>> = (0..populations).map(|_| Vec::new()).collect();
        let mut known = FxHashMap::default();
        let mut group_of = Vec::with_capacity(counts.loci() * populations);
        for (i, locus) in counts.iter().enumerate() {
            for (j, groups) in groups.iter_mut().enumerate() {
                let at = locus.index * populations + j;
                let individuals = individuals(&locus, j, heterozygotes.map(|all| all.get(at)))
                    .ok_or(Error::Invalid("the counts are not those of diploids at two alleles"))?;
                let group = *known.entry((j, individuals)).or_insert_with(|| {
                    let ratios = vec![0.0; individuals.terms()];
                    groups.push(Group { individuals, loci: Vec::new(), ratios, is_plain: false });
                    groups.len() - 1
                });
                groups[group].loci.push(i as u32);
                group_of.push(group as u32);
            }
        }
        Ok(Self {
            ln_orderings: groups.iter().flatten().map(ln_orderings).sum(),
            groups,
            group_of,
            fis: Vec::new(),
            ln_fis_factors: 0.0,
            prior,
            has_heterozygotes: heterozygotes.is_some(),
            latent_bound: problem.prior.latent_bound,
        })
    }

    #[inline(always)]
    fn group(&self, Cell { index, population, .. }: Cell) -> &Group {
        &self.groups[population][self.group_of[index * self.groups.len() + population] as usize]
    }
}

impl Likelihood for Inbred {
    const IS_LATENT: bool = true;

    #[inline(always)]
    fn multiply<D: Doubles>(&self, out: &mut Product<D>, cell: Cell, f: Pair<D>, drift: &Drift<D>) {
        let group = self.group(cell);
        let cell = (group.individuals.known_genes(), &group.ratios[..]);
        inbred::multiply(out, cell, f, drift, self.latent_bound)
    }

    #[inline(always)]
    fn terms(&self, cell: Cell) -> Option<Terms<'_>> {
        let Group { individuals, ratios, is_plain, .. } = self.group(cell);
        is_plain.then_some(Terms { known: individuals.known_genes(), ratios })
    }

    fn genes(&self, cell: Cell) -> u32 {
        let Group { individuals, ratios, .. } = self.group(cell);
        Terms { known: individuals.known_genes(), ratios }.genes()
    }

    fn ln_constant(&self) -> f64 {
        self.ln_orderings + self.ln_fis_factors
    }

    /// The mean of p is the chance that one more gene would be of the first allele.
    #[inline(always)]
    fn local_frequency<D: Doubles>(&self, cell: Cell, f: Pair<D>, drift: &Drift<D>) -> D {
        let group = self.group(cell);
        let (a, b) = group.individuals.known_genes();
        let mut logs = [D::splat(0.0); 2];
        for (more, log) in (0..).zip(&mut logs) {
            let (mut product, terms) = (Product::one(), ((a + more, b), &group.ratios[..]));
            inbred::multiply(&mut product, terms, f, drift, self.latent_bound);
            *log = product.ln();
        }
        exp(logs[1] - logs[0])
    }

    fn fis_prior(&self) -> Option<FisPrior> {
        Some(self.prior)
    }

    fn informs_fis(&self) -> bool {
        self.has_heterozygotes
    }

    fn fis_ln_likelihood(
        &self,
        problem: &Problem,
        (j, beta): (usize, f64),
        points: &[Point],
        fis: &Lanes,
    ) -> Lanes {
        let (groups, env, latent_bound) = (&self.groups[j], problem.env[j], self.latent_bound);
        ln_likelihood(problem.level, &Population { groups, points, beta, env, latent_bound }, fis)
    }

    fn set_fis(&mut self, fis: &[f64]) {
        if self.fis == fis {
            return;
        }
        self.fis = fis.to_vec();
        let (dominant, bound) = (!self.has_heterozygotes, self.latent_bound);
        let refresh = |(groups, &fis): (&mut Vec<Group>, &f64)| -> f64 {
            let one =
                |first, heterozygotes| Individuals { dominant, first, second: 0, heterozygotes };
            let (ln_c, ln_heterozygote) = (one(1, 0).ln_constant(fis), one(0, 1).ln_constant(fis));
            let refresh = |group: &mut Group| {
                group.individuals.ratios(fis, &mut group.ratios);
                let Individuals { first, heterozygotes, .. } = group.individuals;
                // The weights add up to (1 + 1 / c)^m (1 + F)^k, and c is at most 2.
                let ln_first = f64::from(first) * ln_c;
                let ln_weights = group.ratios.len() as f64 * 3f64.ln() - ln_first;
                group.is_plain = ln_weights < LN_MOST_WEIGHT
                    && !inbred::loses_ends(group.individuals.known_genes(), bound);
                (ln_first + f64::from(heterozygotes) * ln_heterozygote) * group.loci.len() as f64
            };
            groups.iter_mut().map(refresh).sum()
        };
        let constants: Vec<f64> = self.groups.par_iter_mut().zip(fis).map(refresh).collect();
        self.ln_fis_factors = constants.iter().sum();
    }
}

fn ln_orderings(group: &Group) -> f64 {
    let Individuals { first, second, heterozygotes, .. } = group.individuals;
    let (two, h) = (u64::from(first + second), u64::from(heterozygotes));
    (ln_binomial(two, first.into()) + ln_binomial(two + h, h)) * group.loci.len() as f64
}

fn individuals(
    locus: &Locus,
    population: usize,
    heterozygotes: Option<Option<&i32>>,
) -> Option<Individuals> {
    let dominant = heterozygotes.is_none();
    let (a, b) = match locus.alleles {
        // A locus with one allele says nothing, as for codominant markers.
        1 => return Some(Individuals { dominant, first: 0, second: 0, heterozygotes: 0 }),
        2 => (locus.count(0, population), locus.count(1, population)),
        _ => return None,
    };
    let Some(heterozygotes) = heterozygotes else {
        return Some(Individuals { dominant, first: a, second: b, heterozygotes: 0 });
    };
    let heterozygotes = u32::try_from(*heterozygotes?).ok()?;
    let pairs = |genes: u32| genes.checked_sub(heterozygotes).filter(|n| n % 2 == 0).map(|n| n / 2);
    Some(Individuals { dominant, first: pairs(a)?, second: pairs(b)?, heterozygotes })
}

/// All that one population's Fis depends on.
struct Population<'a> {
    groups: &'a [Group],
    points: &'a [Point],
    beta: f64,
    env: f64,
    latent_bound: f64,
}

#[inline(always)]
fn ln_likelihood_kernel<I: Isa>(cells: &Population, fis: &Lanes) -> Lanes {
    let mut product = Product::<I::D>::one();
    let (mut one_lane, mut ratios) = (Vec::new(), Vec::<Lanes>::new());
    for Group { individuals, loci, .. } in cells.groups {
        one_lane.resize(individuals.terms(), 0.0);
        ratios.resize(individuals.terms(), [0.0; LANES]);
        for (lane, &fis) in fis.iter().enumerate() {
            individuals.ratios(fis, &mut one_lane);
            ratios.iter_mut().zip(&one_lane).for_each(|(all, &ratio)| all[lane] = ratio);
        }
        product
            .add_ln(I::D::load(&fis.map(|fis| individuals.ln_constant(fis) * loci.len() as f64)));
        for &locus in loci {
            let point = &cells.points[locus as usize];
            let drift = Drift::new(I::D::splat(cells.beta + point.offset(cells.env)));
            let cell = (individuals.known_genes(), &ratios[..]);
            inbred::multiply(&mut product, cell, point.pair(), &drift, cells.latent_bound);
        }
    }
    product.ln().to_array()
}
vectorise!(fn ln_likelihood = ln_likelihood_kernel(cells: &Population, fis: &Lanes) -> Lanes);
