//! Checks that the tables are well-formed. Whether they are right is for the verifier and the lints.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::names::kept;
use super::{Declared, shorthand};
use crate::base::source::{Diagnostic, Problems, Spanned, quoted};
use crate::meaning::read::draft::{Draft, Name, RouteDraft, TriggerDraft};
use crate::railway::scheme::{Column, Destination, Layout, Lock, Route, RouteId, SignalId, TrackId, Trigger};

/// Words that make a cell say more than "all of these".
const CONDITIONS: [&str; 14] = [
    "or", "if", "unless", "when", "after", "for", "until", "not", "timer", "delay", "sec", "seconds", "|",
    "/",
];

pub(super) fn build(
    draft: &Draft,
    layout: &Layout,
    declared: &mut Declared,
    problems: &mut Problems,
) -> IndexVec<RouteId, Route> {
    let mut rows = IndexVec::<RouteId, &RouteDraft>::new();
    for row in &draft.routes {
        if declared.routes.declare(&row.name, Some(rows.next_idx()), problems) {
            rows.push(row);
        }
    }
    let mut routes: IndexVec<RouteId, Route> =
        rows.iter().map(|row| route(row, layout, declared, problems)).collect();
    let mut locks = FxHashMap::default();
    for (id, route) in routes.iter_enumerated() {
        locks.extend(route.locks.iter().enumerate().map(|(index, lock)| ((id, lock.point), index)));
    }
    let mut last_point = None;
    for entry in &draft.releases {
        // A point heads many entries, and is reported once.
        let point = match last_point {
            Some((name, point)) if name == &entry.point => point,
            _ => last_point.insert((&entry.point, declared.points.find(&entry.point, problems))).1,
        };
        let route = declared.routes.find(&entry.route, problems);
        let release = trigger(&entry.trigger, layout, declared, problems);
        let Some((route, point)) = route.zip(point) else { continue };
        let names =
            |routes: &IndexVec<RouteId, Route>| (routes[route].name.clone(), &layout.points[point].name);
        match locks.get(&(route, point)) {
            Some(&lock) if routes[route].locks[lock].release.is_none() => {
                routes[route].locks[lock].release = release
            }
            Some(_) => {
                let (route, point) = names(&routes);
                problems.error(
                    entry.route.span,
                    format!("duplicate release entry for {route}'s lock on {point}"),
                );
            }
            // A misspelt point in the row has been reported, and is the likely cause.
            None if rows[route].locks.iter().any(|lock| !declared.points.knows(&lock.point.text)) => {}
            None => {
                let (route, point) = names(&routes);
                let message = format!("route {route} takes no lock on {point}, so there is none to release");
                problems.error(entry.route.span, message);
            }
        }
    }
    routes
}

fn route(row: &RouteDraft, layout: &Layout, declared: &Declared, problems: &mut Problems) -> Route {
    let signal = row.names[Column::Signal].first();
    if signal.is_none() {
        problems.error(row.name.span, format!("route {} has no `signal`", quoted(&row.name.text)));
    }
    let signal = signal.and_then(|signal| declared.signals.find(signal, problems));
    let mut route = Route::new(kept(&row.name), row.name.span, signal.unwrap_or(SignalId::new(0)));
    add_locks(row, &mut route, layout, declared, problems);
    route.via = declared.signals.find_all(&row.names[Column::Via], problems);
    route.via.retain(|&via| Some(via) != signal);
    let from = signal.map(|_| &route);
    route.clear = tracks(row, Column::Clear, from, layout, declared, problems);
    if signal.is_some() {
        shorthand::check_signal_from_above(row, &route, layout, problems);
    }
    if expressible(&row.names[Column::Conflicts], |word| declared.routes.knows(word), problems) {
        route.conflicts = declared.routes.find_all(&row.names[Column::Conflicts], problems);
    }
    route.release =
        row.triggers.first().and_then(|(_, release)| trigger(release, layout, declared, problems));
    route.to = row.names[Column::To].first().and_then(|to| destination(to, declared, problems));
    route.cells = row.cells.clone();
    route
}

fn tracks(
    row: &RouteDraft,
    column: Column,
    route: Option<&Route>,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Vec<TrackId> {
    if !expressible(&row.names[column], |word| declared.tracks.knows(word), problems) {
        return Vec::new();
    }
    let Some(route) = route.filter(|_| !row.ranges.is_empty()) else {
        return declared.tracks.find_all(&row.names[column], problems);
    };
    let names = shorthand::with_ranges(row, column, route, layout, declared, problems);
    declared.tracks.find_all(&names, problems)
}

fn add_locks(
    row: &RouteDraft,
    route: &mut Route,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) {
    if !expressible(row.locks.iter().map(|lock| &lock.point), |word| declared.points.knows(word), problems) {
        return;
    }
    let (mut by_group, mut listed) = (FxHashMap::default(), rustc_hash::FxHashSet::default());
    for lock in &row.locks {
        // A point's own name may end with the flank mark.
        let starred = lock.flank.then(|| declared.points.get(&format!("{}*", lock.point.text))).flatten();
        let Some(point) = starred.or_else(|| declared.points.find(&lock.point, problems)) else { continue };
        let (first, lie) = *by_group.entry(layout.group(point)).or_insert((point, lock.lie));
        if lie != lock.lie {
            let (name, first_name) = (&layout.points[point].name, &layout.points[first].name);
            let how = if first == point {
                String::new()
            } else {
                format!(", through its coupling with {first_name}")
            };
            problems.error(
                lock.point.span,
                format!("route {} sets {name} both normal and reverse{how}", route.name),
            );
        }
        if listed.insert(point) {
            let flank = lock.flank && starred.is_none();
            route.locks.push(Lock { point, lie, flank, span: lock.point.span, release: None });
        }
    }
}

fn inexpressible(word: &str, span: crate::base::source::Span) -> Diagnostic {
    let message = format!(
        "the model cannot express the condition {}: it has no alternatives and no timers",
        quoted(word)
    );
    Diagnostic::error(span, message)
        .help("write the weakest case, or one row for each alternative".to_owned())
}

fn is_condition(word: &str) -> bool {
    let word = word.trim_matches(['(', ')', '[', ']', '+']).to_lowercase();
    let unit = word.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    CONDITIONS.contains(&word.as_str())
        || unit.len() < word.len() && ["s", "sec", "secs", "min"].contains(&unit)
}

fn expressible<'a>(
    words: impl IntoIterator<Item = &'a Name>,
    known: impl Fn(&str) -> bool,
    problems: &mut Problems,
) -> bool {
    let condition = words.into_iter().find(|word| !known(&word.text) && is_condition(&word.text));
    condition.inspect(|word| problems.add(inexpressible(&word.text, word.span))).is_none()
}

fn trigger(
    draft: &TriggerDraft,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Option<Spanned<Trigger>> {
    let text = &draft.track.text;
    if !declared.tracks.knows(text) {
        let mut words = text.split_whitespace().filter(|word| !declared.tracks.knows(word));
        if let Some(word) = words.find(|word| is_condition(word) || word.eq_ignore_ascii_case("and")) {
            problems.add(inexpressible(word, draft.span));
            return None;
        }
    }
    let track = declared.tracks.find(&draft.track, problems)?;
    if draft.cleared && layout.tracks[track].is_exit() {
        let name = &layout.tracks[track].name;
        let message = format!("{name} is an exit, which a train never occupies, so it is never `cleared`");
        problems.add(Diagnostic::error(draft.span, message).help(format!("use `{name} occupied`")));
    }
    let value = if draft.cleared { Trigger::Cleared(track) } else { Trigger::Occupied(track) };
    Some(Spanned { value, span: draft.span })
}

fn destination(name: &Name, declared: &Declared, problems: &mut Problems) -> Option<Spanned<Destination>> {
    if !declared.signals.knows(&name.text) && !declared.tracks.knows(&name.text) {
        problems.unknown(
            name.span,
            "signal or track",
            &name.text,
            declared.signals.all().chain(declared.tracks.all()),
        );
    }
    let signal = declared.signals.get(&name.text).map(Destination::Signal);
    let value = signal.or_else(|| declared.tracks.get(&name.text).map(Destination::Track))?;
    Some(Spanned { value, span: name.span })
}
