//! Prints the nanoseconds that this processor needs to load and add one window of sixteen singles:
//! from a table in its first cache, then from one the size of the quadrature's. The second is the
//! limit of the quadrature's inner loop. `dev/bench profile` builds this for the native processor.

use std::hint::black_box;
use std::time::Instant;

fn nanoseconds_a_window(entries: usize) -> f64 {
    let table = vec![1.0f32; entries + 16];
    let starts: Vec<usize> = (0..52 * 64).map(|k| k * 7919 * 31 % entries).collect();
    let (rounds, started) = (20_000, Instant::now());
    for _ in 0..rounds {
        let mut sums = [[0.0f32; 16]; 4];
        for four in black_box(&starts).chunks_exact(4) {
            for (sum, &start) in sums.iter_mut().zip(four) {
                sum.iter_mut().zip(&table[start..start + 16]).for_each(|(sum, term)| *sum += term);
            }
        }
        black_box(sums);
    }
    started.elapsed().as_secs_f64() * 1e9 / (rounds * starts.len()) as f64
}

fn main() {
    for entries in [4_000, 95_000] {
        println!("{}", (0..3).map(|_| nanoseconds_a_window(entries)).fold(f64::MAX, f64::min));
    }
}
