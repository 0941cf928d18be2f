//! The checks of the markers' quality (R/markers-checks.R).

use extendr_api::prelude::*;
use popdata::heterozygotes::{Diploids, Heterozygotes};

use crate::data::chosen_counts;
use crate::job::{start, Loans};
use crate::values::{field, matrix};

fn tally_matrix(tallies: &[Diploids]) -> Robj {
    matrix(
        tallies,
        &[
            ("typed", |diploids| diploids.typed),
            ("observed", |diploids| diploids.observed),
            ("expected", |diploids| diploids.expected),
            ("variance", |diploids| diploids.variance),
        ],
    )
}

// `data` is from `locus_data()`, with the populations' `groups` and any `heterozygotes`.
#[extendr]
fn rs_heterozygotes(data: List) -> Robj {
    let prepare = |loans: &mut Loans| {
        let counts = chosen_counts(loans, &data)?;
        let known = field(&data, "heterozygotes");
        let known = (!known.is_null()).then(|| loans.integers(&known)).transpose()?;
        let groups = loans.integers(&field(&data, "groups"))?;
        let groups: Vec<_> = groups.iter().map(|&group| (group as usize).wrapping_sub(1)).collect();
        Ok(move |_: &_| Ok(Heterozygotes::new(&counts, known, &groups)?))
    };
    start(1, prepare, |Heterozygotes { loci, populations }| {
        list!(loci = tally_matrix(&loci), populations = tally_matrix(&populations)).into()
    })
}

extendr_module! {
    mod checks;
    fn rs_heterozygotes;
}
