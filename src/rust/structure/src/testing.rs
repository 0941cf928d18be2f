//! A small study that the kernels' tests share: five related populations, and alleles enough to leave
//! the last group of lanes short.

use numeric::lanes::LaneMatrix;
use numeric::linalg::DMatrix;
use numeric::random::stream;
use rand::Rng;

use crate::scores::block::ScoreBlock;

pub const NOISE: [f64; 5] = [0.02, 0.05, 0.1, 0.02, 0.5];
pub const FST: [f64; 5] = [0.1, 0.2, 0.15, 0.1, 0.3];
pub const VALUES: [f64; 5] = [-1.3, 0.4, -0.2, 1.5, 0.1];
pub const ALLELES: usize = 19;

pub fn omega() -> DMatrix<f64> {
    DMatrix::from_fn(5, 5, |a, b| 0.2 * 0.7f64.powi(a.abs_diff(b) as i32))
}

/// Uniform from `low` to `high`, with a column an allele.
pub fn random(rows: usize, seed: u64, low: f64, high: f64) -> DMatrix<f64> {
    let mut rng = stream(seed, &[]);
    DMatrix::from_fn(rows, ALLELES, |_, _| rng.gen_range(low..high))
}

/// Unless it is `whole`, some samples are missing, and some are of one gene.
pub fn block(whole: bool) -> ScoreBlock {
    let size = |j: usize, i: usize| {
        if whole {
            20.0
        } else {
            [20.0, 0.0, 20.0, 1.0, 8.0, 20.0, 20.0][(i + j) % 7]
        }
    };
    let genes = DMatrix::from_fn(5, ALLELES, size);
    let noise = DMatrix::from_fn(5, ALLELES, |j, i| (NOISE[j] * 20.0 / genes[(j, i)]).min(1e6));
    let weights = DMatrix::from_fn(5, ALLELES, |j, i| genes[(j, i)] / genes.column(i).sum());
    let frequencies = random(5, 1, 0.0, 1.0);
    ScoreBlock {
        scores: LaneMatrix::of(&random(5, 2, -1.5, 1.5)),
        means: frequencies.component_mul(&weights).row_sum().iter().copied().collect(),
        fixed: random(1, 3, 0.0, 0.5).data.into(),
        most_noise: noise.row_iter().map(|row| row.max()).collect(),
        noise: LaneMatrix::of(&noise),
        genes: LaneMatrix::of(&genes),
        frequencies: LaneMatrix::of(&frequencies),
        weights: LaneMatrix::of(&weights),
    }
}

#[track_caller]
pub fn assert_near(got: f64, want: f64, tolerance: f64) {
    assert!((got - want).abs() <= tolerance * want.abs().max(1.0), "{got} is not {want}");
}
