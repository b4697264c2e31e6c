#![no_main]

use ixlcheck_fuzz::load;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let scheme = include_bytes!("../../../schemes/spreadsheet/double_junction.yaml");
    let control = include_bytes!("../../../schemes/spreadsheet/control_table.csv");
    for control in [bytes, control] {
        load("s", &[("s", scheme), ("control_table.csv", control), ("release_tables.csv", bytes)]);
    }
});
