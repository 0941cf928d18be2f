//! R's entry points to the directional test.

use extendr_api::prelude::*;

extendr_module! {
    mod cline;
}
