use crate::analysis::lint::{Context, Finding};

rule! {
    /// What bars a main route's flank can be let go before the train has left the track that it protects.
    ///
    /// The principle `flank-protection` fails.
    ///
    /// Example: with long trains, 3A's lock on P2 goes on `B occupied`, while the rear may still be on the junction before B.
    ///
    /// Fix: release the lock when the protected track is cleared.
    "flank-released-early", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_principles(&RULE, cx, out);
}
