//! PLINK's binary genotypes: two bits a sample, a locus after another.

use std::io::{ErrorKind, Read};

use crate::error::{Error, Result, CHECK_FORMAT};
use crate::table::{CountTable, Counter, Groups};
use crate::{source, Stop};

const SAME_RUN: &str = "Check that the .bed, .bim and .fam files are whole and belong together.";

/// The copies of each allele that two bits stand for.
const GENES: [[i32; 2]; 4] = [[2, 0], [0, 0], [1, 1], [0, 2]];

/// The counts of `loci` loci, with the alleles in the order of the .bim file.
pub fn read(source: impl Read, loci: usize, groups: &Groups, stop: Stop) -> Result<CountTable> {
    let mut source = source::buffered(source);
    let mut magic = [0; 3];
    source.read_exact(&mut magic)?;
    match magic {
        [0x6c, 0x1b, 1] => {}
        [0x6c, 0x1b, _] => {
            let cure = "Write it again with plink --make-bed.";
            return Err(Error::new("The file is not in PLINK's usual locus-major order.", cure));
        }
        _ => return Err(Error::new("This is not a PLINK .bed file.", CHECK_FORMAT)),
    }
    let samples = groups.of_sample.len();
    let mismatch = |what: String| {
        let expected = format!("{loci} loci of {samples} samples");
        Error::new(format!("{what}; the .bim and .fam files list {expected}."), SAME_RUN)
    };
    let mut counter = Counter::new(groups);
    let mut bytes = vec![0; samples.div_ceil(4)];
    let mut kinds = vec![[0; 4]; groups.populations + 1];
    // The loci that each sample lacks, by its place in its byte.
    let mut absent = [(); 4].map(|()| vec![0; bytes.len()]);
    for locus in 1..=loci {
        if stop() {
            return Err(Error::stopped());
        }
        source.read_exact(&mut bytes).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => mismatch(format!("The file is cut short at locus {locus}")),
            _ => error.into(),
        })?;
        for (place, absent) in absent.iter_mut().enumerate() {
            let is_missing = |byte: &u8| i32::from(byte >> (2 * place) & 3 == 1);
            absent.iter_mut().zip(&bytes).for_each(|(loci, byte)| *loci += is_missing(byte));
        }
        counter.allow(2);
        if counter.is_packed() {
            let code = |sample: usize| usize::from(bytes[sample / 4] >> (2 * (sample % 4)) & 3);
            counter.set_individuals((0..samples).map(|sample| GENES[code(sample)]));
        } else {
            for (byte, four) in bytes.iter().zip(groups.of_sample.chunks(4)) {
                for (place, &group) in four.iter().enumerate() {
                    kinds[group][usize::from(byte >> (2 * place) & 3)] += 1;
                }
            }
            for (group, kinds) in kinds.iter_mut().enumerate() {
                let [first, _missing, mixed, second] = std::mem::take(kinds);
                counter.add_diploids(group, [first, mixed, second]);
            }
        }
        counter.end_locus(&[0, 1])?;
    }
    if source.read(&mut magic)? > 0 {
        return Err(mismatch("The file is too long".into()));
    }
    for sample in 0..samples {
        counter.note_calls(sample, 2, loci as i32 - absent[sample % 4][sample / 4]);
    }
    Ok(counter.finish())
}
