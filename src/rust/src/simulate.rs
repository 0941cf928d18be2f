//! R's entry points to the simulator.

use extendr_api::prelude::*;

extendr_module! {
    mod simulate;
}
