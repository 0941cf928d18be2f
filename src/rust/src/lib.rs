//! The boundary with R: convert, call, convert back.

use extendr_api::prelude::*;

mod calibrate;
mod checks;
mod data;
mod job;
mod memory;
mod neutral;
mod quadrature;
mod read;
mod rjmcmc;
mod scan;
mod scores;
mod simulate;
mod values;
mod write;

extendr_module! {
    mod bayescenv;
    use calibrate;
    use checks;
    use data;
    use job;
    use memory;
    use neutral;
    use quadrature;
    use read;
    use rjmcmc;
    use scan;
    use scores;
    use simulate;
    use write;
}
