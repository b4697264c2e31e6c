#![no_main]

use std::sync::LazyLock;

use ixlcheck::{Monitor, Scheme};
use ixlcheck_fuzz::shown;

static TERMINUS: LazyLock<Scheme> =
    LazyLock::new(|| Scheme::from_text("s", include_str!("../../../schemes/terminus.yaml")).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut monitor = Monitor::new(&TERMINUS, &Default::default(), "log", bytes);
    for found in &mut monitor {
        shown(found.map_or_else(|error| error.render(false), |alarm| alarm.text(false)));
    }
    shown(monitor.summary());
});
