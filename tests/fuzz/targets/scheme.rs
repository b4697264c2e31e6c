#![no_main]

use ixlcheck_fuzz::{exercise, load};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // YAML, railML and RailJSON are told apart by their content.
    if let Some(scheme) = load("s", &[("s", bytes)]) {
        exercise(&scheme, Default::default());
    }
});
