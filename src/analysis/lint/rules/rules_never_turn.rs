use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::Passage;

rule! {
    /// The scheme has a turnback at which the driving rules never let a train turn.
    ///
    /// The moves that begin there are never made, so the verdict says nothing of them.
    ///
    /// Example: PL1 is a turnback, and no process of the rules offers `turn`.
    ///
    /// Fix: offer `turn` wherever a driver stands, as the standard rules do.
    "rules-never-turn", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let (layout, automaton) = (cx.layout, cx.assumptions.rules.automaton());
    for (track, about) in layout.tracks.iter_enumerated() {
        let Some(span) = about.turnback else { continue };
        let mut stands = (layout.neighbours(track).map(Some))
            .map(|from| Passage { track, from, to: layout.opposite(track, from) })
            .filter(|at| at.to.is_none() || layout.signal_at(track, at.to).is_some());
        if stands.any(|at| !automaton.can_turn(layout.places(at, false))) {
            let message =
                format!("{} is a turnback, but the driving rules never turn a train there", about.name);
            out.push(Finding::new(span, message).about(&about.name));
        }
    }
}
