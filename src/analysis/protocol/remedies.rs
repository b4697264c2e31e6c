//! Changes that would mend a hazard. Each is searched before it is offered.

use super::{Found, Mishap, Search, search};
use crate::base::engine::Budget;
use crate::railway::protocol::{Faults, Harm, Journey, Journeys, Variant};

/// A few seconds' work.
const STATES_FOR_A_TRY: usize = 4_000_000;

#[derive(Debug)]
pub(crate) enum Alteration {
    NoFaults,
    Repaired,
    /// The journeys that differ.
    Joined(Vec<Journey>),
}

/// Each with whether it made the file safe. None if a limit was reached.
pub(crate) fn tried(
    journeys: &Journeys,
    asked: Search,
    mishap: &Mishap,
    budget: &Budget,
) -> Vec<(Alteration, Option<bool>)> {
    let budget = budget.with_states(STATES_FOR_A_TRY);
    let is_safe = |found: &Found| {
        (!matches!(found, Found::Undecided { .. })).then_some(matches!(found, Found::Safe { .. }))
    };
    let others = [
        (
            Alteration::NoFaults,
            Search { faults: Faults::default(), ..asked },
            mishap.end.faults != asked.faults,
        ),
        (
            Alteration::Repaired,
            Search { variant: Variant::Repaired, ..asked },
            asked.variant != Variant::Repaired,
        ),
    ];
    let others = others.into_iter().filter(|other| other.2);
    let mut tried: Vec<_> =
        others.map(|(change, other, _)| (change, is_safe(&search(journeys, other, &budget)))).collect();
    if tried.iter().all(|(_, safe)| *safe != Some(true)) {
        let (joined, found) = joining(journeys, asked, mishap, &budget).unzip();
        let changed = joined.into_iter().flat_map(|joined| joined.trains).zip(&journeys.trains);
        let changed = changed.filter(|(new, old)| new.legs.len() != old.legs.len()).map(|(new, _)| new);
        tried.extend(found.map(|found| (Alteration::Joined(changed.collect()), is_safe(&found))));
    }
    tried
}

/// A train that is stuck between two legs reserves both at once instead: one such train if that will do, or else all.
fn joining(
    journeys: &Journeys,
    asked: Search,
    mishap: &Mishap,
    budget: &Budget,
) -> Option<(Journeys, Found)> {
    let trains = mishap
        .end
        .parties
        .trains
        .iter_enumerated()
        .filter(|_| matches!(mishap.harm, Harm::Deadlock | Harm::Gridlock));
    let stuck: Vec<_> = trains
        .map(|(id, own)| (id, own.leg))
        .filter(|&(id, leg)| !journeys.trains[id].keeps(leg).is_empty())
        .collect();
    let join = |some: &[_]| {
        let mut joined = journeys.clone();
        for &(train, leg) in some {
            joined.trains[train] = Journey::joined(&journeys.trains[train], leg, journeys.hold);
        }
        let found = search(&joined, asked, budget);
        (joined, found)
    };
    let alone = stuck
        .chunks(1)
        .filter(|_| stuck.len() > 1)
        .map(join)
        .find(|(_, found)| matches!(found, Found::Safe { .. }));
    match alone.or_else(|| (!stuck.is_empty()).then(|| join(&stuck)))? {
        (joined, Found::Unsafe(next)) => {
            joining(&joined, asked, &next, budget).or(Some((joined, Found::Unsafe(next))))
        }
        settled => Some(settled),
    }
}
