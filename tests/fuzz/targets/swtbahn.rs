#![no_main]

use ixlcheck_fuzz::{exercise, load};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let config = include_bytes!("../../data/swtbahn/config.bahn");
    let table = include_bytes!("../../data/swtbahn/interlocking_table.yml");
    for (config, table) in [(bytes, &table[..]), (config, bytes)] {
        if let Some(scheme) = load("", &[("config.bahn", config), ("interlocking_table.yml", table)]) {
            exercise(&scheme, Default::default());
        }
    }
});
