//! R's entry points to the file readers.

use extendr_api::prelude::*;

extendr_module! {
    mod read;
}
