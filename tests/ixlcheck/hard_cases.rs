//! Schemes that neither the pairwise invariant nor a plain slice settles.

use crate::support::*;

fn verdict(name: &str) -> serde_json::Value {
    run(&format!("tests/data/hard/{name}.yaml --format json")).json()
}

#[test]
fn two_trains_from_different_starts_meet() {
    assert_eq!(verdict("loops8.depot.1")["verdict"], "unsafe");
}

#[test]
fn a_fault_on_a_closed_ring_is_found() {
    assert_eq!(verdict("loops8.ring.169")["verdict"], "unsafe");
}

#[test]
fn a_single_line_that_takes_one_train_at_a_time_is_safe() {
    assert_eq!(verdict("token_line_6")["verdict"], "safe");
}

#[test]
fn route_locking_may_stand_in_for_clear() {
    assert_eq!(verdict("station.routelock")["verdict"], "safe");
}
