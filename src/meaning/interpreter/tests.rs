//! The interpreter's reasons, and the static rules that stand in for them where it would be too slow.

use std::collections::BTreeSet;

use super::*;
use crate::railway::scheme::{Entry, Item, Sharing};
use crate::testing::{any_scheme, defaults, read, seeds};

fn reasons(interpreter: Interpreter, state: &State, event: Event) -> Reasons {
    match interpreter.apply(&mut state.clone(), event) {
        Outcome::Refused(reasons) => reasons,
        Outcome::Done | Outcome::Hazard(_) => Reasons::default(),
    }
}

#[test]
fn a_refused_request_has_every_reason_with_its_entry() {
    let scheme = read(
        "{format: 2, lines: [[West, J, A, East], [J, Bay]], entries: [West, East], exits: [West, East],
          points: {P: {track: J, toe: West, normal: A, reverse: Bay}}, route_locking: sectional,
          signals: {S1: {from: West, to: J}, S2: {from: A, to: J}},
          control_table: {In: {signal: S1, reverse: P, clear: J Bay},
                          Out: {signal: S2, normal: P, clear: J West, conflicts: In, requires: S1 red}}}",
    );
    let (assumptions, [inward, outward]) = (defaults(&scheme), [0, 1].map(RouteId::new));
    let (interpreter, point) = (Interpreter::new(&scheme, &assumptions), PointId::new(0));
    let [west, junction] = [0, 1].map(TrackId::new);
    let mut state = interpreter.initial();
    assert!(
        interpreter.step(&mut state, Event::Enter(west))
            && interpreter.step(&mut state, Event::Request(inward))
    );
    let found = reasons(interpreter, &state, Event::Request(outward)).all;
    let held = |item| Obstacle::Lock(Entry { route: inward, item });
    assert_eq!(
        Vec::from_iter(found.iter().map(|reason| (reason.entry.unwrap().item, reason.obstacle))),
        [
            (Item::Clear(west), Obstacle::Train(west)),
            (Item::Lock(point), held(Item::Lock(point))),
            (Item::Conflict(inward), Obstacle::RouteLock(inward)),
            (Item::Condition(0), Obstacle::Unmet),
            (Item::Section(junction), held(Item::Section(junction))),
        ]
    );
}

#[test]
fn the_entries_that_statically_bar_a_route_are_those_that_the_interpreter_names() {
    let mut columns = BTreeSet::new();
    for (seed, scheme) in seeds(600).map(|seed| (seed, any_scheme(seed))) {
        let (assumptions, sharing) = (defaults(&scheme), Sharing::of(&scheme));
        let interpreter = Interpreter::new(&scheme, &assumptions);
        for set in scheme.routes.indices() {
            let mut state = interpreter.initial();
            if !interpreter.step(&mut state, Event::Request(set)) {
                continue;
            }
            for id in scheme.set_routes() {
                let found = reasons(interpreter, &state, Event::Request(id)).all;
                let by_route =
                    found.iter().filter(|reason| !matches!(reason.obstacle, Obstacle::LockingCondition(_)));
                let named: BTreeSet<Entry> = by_route.filter_map(|reason| reason.entry).collect();
                let barring: BTreeSet<Entry> = sharing.barring(id, set).collect();
                // A condition may also be unmet for a reason that has nothing to do with the other route.
                let only_conditions =
                    named.difference(&barring).all(|entry| matches!(entry.item, Item::Condition(_)));
                assert!(barring.is_subset(&named) && only_conditions, "seed {seed}: {barring:?} {named:?}");
                columns.extend(barring.iter().map(|entry| entry.column(&scheme).name()));
            }
        }
    }
    assert_eq!(
        Vec::from_iter(columns),
        ["conflicts", "normal", "overlap", "requires", "reverse", "sections", "stop"]
    );
}
