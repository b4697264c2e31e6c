#![no_main]

use ixlcheck::{Assume, Rules};
use ixlcheck_fuzz::{Memory, exercise, junction, shown};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut assume = Assume::default();
    assume.rules =
        Rules::load("r", &Memory(&[("r", bytes)])).map_err(|error| shown(error.render(false))).ok();
    if assume.rules.is_some() {
        exercise(&junction(), assume);
    }
});
