#![no_main]

use ixlcheck::Scheme;
use sha2::{Digest, Sha256};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let scheme = Scheme::from_text("s", include_str!("../../data/late_release.yaml")).unwrap();
    // With the right checksum, or no input would get past it.
    let sum: String = Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
    let outcome = ixlcheck::certify(&scheme, &[bytes, b"end ", sum.as_bytes()].concat());
    ixlcheck_fuzz::shown(outcome.unwrap_or_else(|refusal| refusal.to_string()));
});
