//! A scheme in format 3, with the verdicts that it had in an older one.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::railway::scheme::{
    Class, Destination, FORMAT, IdSet, Layout, Lie, Lock, Need, Passage, Route, Scheme, SignalId, SignalKind,
};

/// Its notes say what had to be written so as to keep the meaning.
pub(crate) fn migrated(old: &Scheme) -> Scheme {
    let mut scheme = Scheme { format: FORMAT, ..old.clone() };
    if old.format == FORMAT {
        return scheme;
    }
    let mut notes = Vec::new();
    keep_shunt_signals_stopping(&mut scheme, &mut notes);
    keep_unworked_points_still(&mut scheme, &mut notes);
    rename_signals_that_head_release_tables(&mut scheme, &mut notes);
    let layout = scheme.layout.clone();
    for route in &mut scheme.routes {
        route.complete(&layout, scheme.sectional);
    }
    scheme.add_notes(notes);
    scheme
}

/// The signals that a train can come to face with main or call-on authority, whatever the points and the driver do.
fn faced_with_main_authority(scheme: &Scheme) -> IdSet<SignalId> {
    let layout = &*scheme.layout;
    let cleared = scheme.routes.iter().filter(|route| route.class != Class::Shunt).flat_map(Route::signals);
    let passing = |id: SignalId| Passage {
        track: layout.signals[id].berth,
        from: None,
        to: Some(layout.signals[id].ahead),
    };
    let mut open: Vec<Passage> = cleared.map(passing).collect();
    let (mut faced, mut seen) = (IdSet::new(layout.signals.len()), FxHashSet::default());
    while let Some(at) = open.pop() {
        if let Some(signal) = layout.signal_at(at.track, at.to) {
            faced.insert(signal);
        }
        open.extend(layout.onward(at).filter(|&next| seen.insert(next)));
    }
    faced
}

fn keep_shunt_signals_stopping(scheme: &mut Scheme, notes: &mut Vec<String>) {
    let (faced, mut layout) = (faced_with_main_authority(scheme), Layout::clone(&scheme.layout));
    let cut = scheme.cut_routes();
    for (id, signal) in
        layout.signals.iter_mut_enumerated().filter(|(_, signal)| signal.kind == SignalKind::Shunt)
    {
        let names_it = |route: &Route| {
            route.class != Class::Shunt && route.to.is_some_and(|to| to.value == Destination::Signal(id))
        };
        let is_end = scheme.routes.iter().any(names_it);
        if !faced.contains(id) {
            signal.is_run_past = !is_end;
        } else if !is_end || cut.iter().any(|&(_, at)| at == id) {
            signal.kind = SignalKind::Main;
            notes.push(format!(
                "{} is written as a main signal, so that it still stops every train. If main routes run past it, give it `type: shunt` again",
                signal.name
            ));
        }
    }
    scheme.layout = Arc::new(layout);
}

/// No `worked` says that a point moves under `keyed` alone, so a row that can never be set lists such points.
fn keep_unworked_points_still(scheme: &mut Scheme, notes: &mut Vec<String>) {
    let layout = scheme.layout.clone();
    let called: Vec<_> =
        scheme.routes.iter().flat_map(|route| &route.calls).map(|call| layout.group(call.0)).collect();
    let groups = scheme.unworked_groups().into_iter().filter(|group| !called.contains(group));
    let points: Vec<_> = groups.flat_map(|group| layout.groups[group].clone()).collect();
    let (Some(like), false) = (scheme.routes.first(), points.is_empty()) else { return };
    let mut row = Route { name: "never".to_owned(), ..like.clone() };
    while scheme.routes.iter().any(|route| route.name == row.name)
        || layout.signals.iter().any(|signal| signal.name == row.name)
    {
        row.name.push('_');
    }
    // It needs a point reverse that it sets normal.
    row.locks
        .extend(points.iter().map(|&point| Lock { flank: true, ..Lock::new(point, Lie::Normal, row.span) }));
    row.requires.push(vec![Need::Lies(points[0], Lie::Reverse)]);
    notes.push(format!(
        "no row sets {}, which format 3 would let move under `routed`. The row `{}`, which can never be set, keeps the old meaning. \
         Put `worked: secured` or `worked: hand` in its place",
        scheme.names(points),
        row.name
    ));
    scheme.routes.push(row);
}

/// From format 3 on, signals have release tables too.
fn rename_signals_that_head_release_tables(scheme: &mut Scheme, notes: &mut Vec<String>) {
    let mut tables = Vec::new();
    for route in &scheme.routes {
        tables.extend(
            route
                .locks
                .iter()
                .filter(|lock| !lock.release.is_empty())
                .map(|lock| scheme.name(lock.point).to_owned()),
        );
        tables.extend(
            route
                .crossings
                .iter()
                .filter(|own| !own.release.is_empty())
                .map(|own| scheme.name(own.crossing).to_owned()),
        );
    }
    let layout = Arc::make_mut(&mut scheme.layout);
    let taken: Vec<String> =
        layout.signals.iter().flat_map(|signal| signal.also.iter().chain([&signal.name])).cloned().collect();
    for signal in &mut layout.signals {
        for name in signal.also.iter_mut().chain([&mut signal.name]).filter(|name| tables.contains(name)) {
            let old = name.clone();
            while taken.contains(name) || tables.contains(name) {
                name.push('s');
            }
            notes.push(format!(
                "signal {old} is renamed {name}, since a release table for {old} could be for either"
            ));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::verify::{Answer, Engine, Question};
    use crate::base::engine::Budget;
    use crate::railway::scheme::{Assumptions, Trains};
    use crate::testing::{every_assumption, random_scheme_in, read, seeds};

    #[test]
    fn a_migrated_scheme_has_the_verdicts_that_it_had() {
        let (assumptions, mut changed) = (every_assumption(Trains::AtMost(2.try_into().unwrap())), 0);
        for seed in seeds(120) {
            let old = random_scheme_in(1 + u8::from(seed % 4 > 0), seed);
            let text = migrated(&old).to_yaml();
            let (new, assumptions) = (read(&text), &assumptions[seed as usize % assumptions.len()]);
            assert_eq!(new.format, 3);
            let [was, is] = [&old, &new].map(|scheme| shortest(scheme, assumptions));
            assert_eq!(was, is, "{}{text}", old.to_yaml());
            changed += usize::from(text.starts_with('#'));
        }
        assert!(changed > 8, "{changed}");
    }

    /// The events in a shortest accident, if there is one.
    fn shortest(scheme: &Scheme, assumptions: &Assumptions) -> Option<usize> {
        let budget = Budget::new(1 << 30);
        match Question::new(scheme, assumptions, &budget).ask(Engine::Search.plan()) {
            Answer::Unsafe(accident) => Some(accident.events.len()),
            answer => {
                assert!(answer.is_safe());
                None
            }
        }
    }
}
