//! The boundary with R: convert, call, convert back.

use extendr_api::prelude::*;

mod cline;
mod job;
mod read;
mod simulate;

extendr_module! {
    mod bayescenv;
    use cline;
    use job;
    use read;
    use simulate;
}
