//! The boundary with R: convert, call, convert back.

use extendr_api::prelude::*;

mod cline;
mod job;
mod memory;
mod quadrature;
mod read;
mod rjmcmc;
mod scan;
mod simulate;
mod values;

extendr_module! {
    mod bayescenv;
    use cline;
    use job;
    use memory;
    use quadrature;
    use read;
    use rjmcmc;
    use scan;
    use simulate;
}
