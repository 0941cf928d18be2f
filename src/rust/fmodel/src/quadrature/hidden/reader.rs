//! The log-likelihoods of hidden counts at one node, in a window of sixteen frequencies.

use numeric::simd::math::ln;
use numeric::simd::{vectorise, Doubles, Isa, Singles, Window, LANES};

use super::anchors::{Anchors, Blend, Used};
use super::chances::{Chances, LN_LIFT};
use super::{Bands, Exact};
use crate::likelihood::Product;
use crate::quadrature::tables::{add_moments, window, Part, Read, Table};

/// One part of a table.
pub(crate) struct BandRows {
    /// For each population that has exact cells: its chances, or their derivatives.
    chances: Vec<Chances>,
    /// Each anchor's log-likelihood, or the slope of that.
    anchored: Vec<f32>,
}

#[inline(always)]
fn tabulate_kernel<I: Isa>(table: &Table, anchors: Option<&Anchors>, part: Part) -> BandRows {
    let mut rows = BandRows { chances: Vec::new(), anchored: Vec::new() };
    for (j, (&genes, &eta)) in table.design.genes.iter().zip(&table.eta).enumerate() {
        let [values, slopes] =
            Chances::new::<I::D>(genes as usize, eta, table.rule, part == Part::Slope);
        if let Some(Anchors { populations, weights, .. }) = anchors {
            // The first anchor has no reads.
            rows.anchored.resize(rows.anchored.len() + table.node.size, 0.0);
            for (first, band) in &populations[j].bands[1..] {
                for start in (0..table.node.size).step_by(LANES) {
                    let [sum] = values.mix::<I::D, 1>(*first, &weights.0[band.clone()], start);
                    let entries = match part {
                        Part::Value => ln(sum) - I::D::splat(LN_LIFT),
                        Part::Slope => {
                            slopes.mix::<I::D, 1>(*first, &weights.0[band.clone()], start)[0] / sum
                        }
                    };
                    rows.anchored.extend(entries.to_array().map(|entry| entry as f32));
                }
            }
        }
        rows.chances.push(match part {
            _ if anchors.is_some_and(|anchors| !anchors.populations[j].has_exact) => {
                Chances::default()
            }
            Part::Value => values,
            Part::Slope => slopes,
        });
    }
    rows
}
vectorise!(fn tabulate = tabulate_kernel(table: &Table, anchors: Option<&Anchors>, part: Part) -> BandRows);

/// Reads one part of a table, for the loci of a block.
pub(crate) struct BandReader<'a> {
    table: &'a Table<'a>,
    bands: &'a Bands,
    /// Empty without anchors.
    used: &'a [Used],
    values: &'a BandRows,
    own: &'a BandRows,
}

#[inline(always)]
fn singles<D: Doubles, S: Singles>([low, high]: [D; 2]) -> S {
    let halves = [low.to_array(), high.to_array()];
    S::load(&std::array::from_fn(|k| halves[k / LANES][k % LANES] as f32))
}

impl<'a> BandReader<'a> {
    pub fn new(
        table: &'a Table<'a>,
        bands: &'a Bands,
        anchors: Option<&'a Anchors>,
        part: Part,
    ) -> Self {
        let rows = |part: Part| {
            table.band_rows[part as usize]
                .get_or_init(|| tabulate(table.level, table, anchors, part))
        };
        let used = anchors.map_or(&[][..], |anchors| &anchors.populations);
        Self { table, bands, used, values: rows(Part::Value), own: rows(part) }
    }

    #[inline(always)]
    fn blends(&self, locus: usize) -> impl Iterator<Item = (&'a Blend, &'a Used)> {
        self.bands.blends[locus * self.used.len()..].iter().zip(self.used)
    }

    #[inline(always)]
    fn blend<S: Singles>(&self, (blend, used): (&Blend, &Used), start: usize) -> S {
        let mut sum = S::splat(0.0);
        for (&anchor, &weight) in blend.anchors.iter().zip(&blend.weights) {
            let at = (used.before + usize::from(anchor)) * self.table.node.size + start;
            sum = S::load(window(&self.own.anchored, at)).mul_add(S::splat(weight), sum);
        }
        sum
    }

    #[inline(always)]
    fn exact(&self, locus: usize) -> &'a [Exact] {
        &self.bands.exact[self.bands.starts[locus]..self.bands.starts[locus + 1]]
    }

    #[inline(always)]
    fn mix<D: Doubles>(&self, rows: &BandRows, cell: &Exact, start: usize) -> [D; 2] {
        rows.chances[cell.population].mix(
            cell.first,
            &self.bands.weights.0[cell.weights.clone()],
            start,
        )
    }
}

impl Read for BandReader<'_> {
    #[inline(always)]
    fn total<I: Isa>(&mut self, locus: usize, start: usize) -> I::S {
        let (mut total, exact) = (I::S::splat(0.0), self.exact(locus));
        for blend in self.blends(locus) {
            total = total + self.blend(blend, start);
        }
        if exact.is_empty() {
            return total;
        }
        let (mut low, mut high) = (Product::<I::D>::one(), Product::one());
        for cell in exact {
            let sums = self.mix(self.values, cell, start);
            low.times(sums[0]);
            high.times(sums[1]);
        }
        let lift = I::D::splat(LN_LIFT * exact.len() as f64);
        total + singles([low.ln() - lift, high.ln() - lift])
    }

    #[inline(always)]
    fn add_moments<I: Isa>(
        &mut self,
        locus: usize,
        start: usize,
        weights: I::S,
        sums: &mut [[Window; 2]],
    ) {
        for (blend, sums) in self.blends(locus).zip(sums.iter_mut()) {
            add_moments(self.blend(blend, start), weights, sums);
        }
        for cell in self.exact(locus) {
            let above: [I::D; 2] = self.mix(self.own, cell, start);
            let below: [I::D; 2] = self.mix(self.values, cell, start);
            let slopes = singles([above[0] / below[0], above[1] / below[1]]);
            add_moments(slopes, weights, &mut sums[cell.population]);
        }
    }
}

#[cfg(test)]
mod tests {
    use numeric::scalar::ln_sum_exp;
    use numeric::simd::{Level, WINDOW};
    use popdata::band::Band;
    use popdata::counts::Counts;
    use popdata::pool::Pool;
    use popdata::source::Source;
    use statrs::function::factorial::ln_binomial;

    use super::*;
    use crate::likelihood::tests::plain;
    use crate::model::{Prior, Problem};
    use crate::quadrature::block::Block;
    use crate::quadrature::grid::{Design, Grid};
    use crate::quadrature::hidden::anchors_for;

    fn read<I: Isa>(reader: &mut BandReader, start: usize) -> [Window; 2] {
        let mut sums = [[[0.0; WINDOW]; 2]; 5];
        reader.add_moments::<I>(0, start, I::S::splat(1.0), &mut sums);
        [reader.total::<I>(0, start).to_array(), sums[0][0]]
    }
    vectorise!(fn run_read = read(reader: &mut BandReader, start: usize) -> [Window; 2]);

    #[test]
    fn exact_and_anchored_cells_match_the_plain_sum() {
        let (first, second) = ([23, 0, 0, 147, 1], [61, 12, 0, 353, 190]);
        let (values, pools) =
            ([first, second].concat(), [40, 400, 5, 10, 40].map(|n| Pool::new(n, 0.001)));
        let counts =
            Counts::new(&values, 5, &[2]).unwrap().with_source(Source::Reads(pools.clone().into()));
        let (env, beta) = (vec![1.0, 8.0, 1.0, 0.1, 0.0], [-2.0, 0.5, -1.0, -4.0, -1.0]);
        let mut problem =
            Problem::new(counts.unwrap(), env, Prior::new(0.1, 0.5, -1.0, 1.0)).unwrap();
        for (loci, level) in Level::available().into_iter().flat_map(|l| [(1, l), (100_000, l)]) {
            problem.level = level;
            let design = Design { loci, ..Design::new(&problem, &beta, 1.0) };
            let anchors = anchors_for(&problem.counts, &design);
            assert_eq!(anchors.is_some(), loci > 1);
            let block = Block::new(&problem.counts, 0..1, &design, anchors.as_ref());
            let slack = if loci > 1 { 0.02 } else { 1e-4 };
            for node in
                Grid::new(&problem, &design).nodes.iter().filter(|node| node.effect.abs() < 2.0)
            {
                let (table, start) =
                    (Table::new(&problem, &design, node, &beta), node.size / 4 - 4);
                let reader = |part| {
                    BandReader::new(&table, block.bands.as_ref().unwrap(), anchors.as_ref(), part)
                };
                let [totals, _] = run_read(level, &mut reader(Part::Value), start);
                let [_, slopes] = run_read(level, &mut reader(Part::Slope), start);
                let cell = |j: usize, f: f64, step: f64| {
                    let mut band = Band::default();
                    pools[j].band([first[j].into(), second[j].into()], &mut band);
                    let term = |(k, value): (usize, f64)| {
                        let (k, n) = (k as u32, band.genes as u32);
                        value.ln()
                            + plain(&[k, n - k], &[f, 1.0 - f], table.eta[j] + step)
                            + ln_binomial(n.into(), k.into())
                    };
                    ln_sum_exp(&band.iter().map(term).collect::<Vec<_>>())
                };
                for (k, &f) in table.rule.f[start..start + WINDOW].iter().enumerate() {
                    let want: f64 = (0..5).map(|j| cell(j, f, 0.0)).sum();
                    let slope = (cell(0, f, 1e-4) - cell(0, f, -1e-4)) / 2e-4;
                    // Far from the mass, a share of the log-likelihood is enough.
                    assert!(
                        (f64::from(totals[k]) - want).abs() < slack * (1.0 + 0.1 * want.abs()),
                        "{} {want}",
                        totals[k]
                    );
                    assert!(
                        (f64::from(slopes[k]) - slope).abs() < slack * (1.0 + slope.abs()),
                        "{} {slope}",
                        slopes[k]
                    );
                }
            }
        }
    }
}
