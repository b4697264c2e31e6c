//! Checks that the tables are well-formed. Whether they are right is for the verifier and the lints.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::{expressible, milliseconds, need, triggers};
use super::names::kept;
use super::{Declared, practice, shorthand};
use crate::base::source::{Concern, Problems, Spanned, quoted};
use crate::meaning::read::cells;
use crate::meaning::read::draft::{Draft, Keyword, Name, NeedDraft, RouteDraft, needs_format};
use crate::railway::scheme::{
    ApproachLocking, Bracket, Class, Closure, Column, Destination, Layout, Lie, Lock, Requirement, Route,
    RouteId, SignalId, SignalKind, StopLock, TrackId, Triggers,
};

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
    let mut by_post = Posts::default();
    for (id, row) in rows.iter_enumerated() {
        row.names[Column::Signal].first().inspect(|post| by_post.entry(&post.text).or_default().push(id));
    }
    let mut routes: IndexVec<RouteId, Route> =
        rows.iter().map(|row| route(row, &by_post, layout, declared, problems)).collect();
    let complete = |routes: &mut IndexVec<RouteId, Route>, problems: &Problems| {
        // A row with an error may have no signal to start from.
        if draft.format > 1 && problems.errors() == 0 {
            routes.iter_mut().for_each(|route| route.complete(layout, draft.sectional));
        }
    };
    complete(&mut routes, problems);
    add_releases(draft, &rows, &mut routes, layout, declared, problems);
    // A point that has a release entry brings no other with it.
    for lock in routes.iter_mut().flat_map(|route| &mut route.locks) {
        lock.implied &= lock.release.is_empty();
    }
    complete(&mut routes, problems);
    routes
}

/// The routes whose `signal` cell has each name.
type Posts<'a> = FxHashMap<&'a str, Vec<RouteId>>;

fn add_releases(
    draft: &Draft,
    rows: &IndexVec<RouteId, &RouteDraft>,
    routes: &mut IndexVec<RouteId, Route>,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) {
    let mut locks = FxHashMap::default();
    for (id, route) in routes.iter_enumerated() {
        locks.extend(route.locks.iter().enumerate().map(|(index, lock)| ((id, lock.point), index)));
    }
    let (mut heading, mut points, mut signal) = (None, Vec::new(), None);
    for entry in &draft.releases {
        let crossing = declared.crossings.get(&entry.point.text);
        // A point heads many entries, and is reported once.
        if heading.replace(&entry.point) != Some(&entry.point) {
            let is_ambiguous = practice::is_ambiguous(&entry.point, declared, problems);
            signal = declared.signals.get(&entry.point.text).filter(|_| draft.format > 2 && !is_ambiguous);
            let is_point = crossing.is_none() && signal.is_none() && !is_ambiguous;
            points = if is_point { declared.ends(&entry.point, layout, problems) } else { Vec::new() };
        }
        let route = declared.routes.find(&entry.route, problems);
        let release = triggers(&entry.triggers, layout, declared, problems);
        let Some(id) = route.filter(|_| crossing.is_some() || signal.is_some() || !points.is_empty()) else {
            continue;
        };
        if points.first().is_some_and(|&point| layout.points[point].worked.never_moves()) {
            problems.note(format!(
                "{} never moves, so its release entry for {} does nothing",
                kept(&entry.point),
                routes[id].name
            ));
            continue;
        }
        let route = &mut routes[id];
        let (mut taken, mut twice) = (false, false);
        let mut fill = |slot: &mut Triggers| {
            (taken, twice) = (true, twice || !slot.is_empty());
            slot.clone_from(&release);
        };
        for &point in &points {
            locks.get(&(id, point)).inspect(|&&index| fill(&mut route.locks[index].release));
        }
        route
            .crossings
            .iter_mut()
            .filter(|own| Some(own.crossing) == crossing)
            .for_each(|own| fill(&mut own.release));
        route
            .stops
            .iter_mut()
            .filter(|own| Some(own.signal) == signal)
            .for_each(|own| fill(&mut own.release));
        let (name, point) = (&route.name, kept(&entry.point));
        // A misspelt point in the row has been reported, and is the likely cause.
        if !taken && rows[id].locks.iter().all(|lock| declared.knows_point(&lock.point.text)) {
            problems.error(entry.route.span, no_lock(route, &point));
        } else if twice {
            problems.error(entry.route.span, format!("duplicate release entry for {name}'s lock on {point}"));
        }
    }
    // Where the listed end has an entry too, the route never locked the other.
    for route in routes.iter() {
        let brings = |lock: &&Lock| !lock.implied && lock.release.is_empty();
        let brought = |point| {
            route.locks.iter().filter(brings).any(|lock| layout.group(lock.point) == layout.group(point))
        };
        for lock in route.locks.iter().filter(|lock| lock.implied && !brought(lock.point)) {
            lock.release
                .span
                .inspect(|&span| problems.error(span, no_lock(route, &layout.points[lock.point].name)));
        }
    }
}

fn no_lock(route: &Route, point: &str) -> String {
    format!("route {} takes no lock on {point}, so there is none to release", route.name)
}

fn route(
    row: &RouteDraft,
    by_post: &Posts,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Route {
    let post = row.names[Column::Signal].first();
    if post.is_none() {
        problems.error(row.name.span, format!("route {} has no `signal`", quoted(&row.name.text)));
    }
    let signal = post.and_then(|signal| declared.signals.find(signal, problems));
    let mut route = Route::new(kept(&row.name), row.name.span, signal.unwrap_or(SignalId::new(0)));
    route.also = signal
        .zip(post)
        .and_then(|(signal, post)| layout.signals[signal].also.iter().position(|also| *also == post.text));
    add_locks(row, &mut route, layout, declared, problems);
    route.via = declared.signals.find_all(&row.names[Column::Via], problems);
    route.via.retain(|&via| Some(via) != signal);
    let from = signal.map(|_| &route);
    let [clear, sections, overlap, approach] =
        [Column::Clear, Column::Sections, Column::Overlap, Column::Approach]
            .map(|column| tracks(row, column, from, layout, declared, problems));
    (route.clear, route.sections, route.overlap) = (clear, sections, overlap);
    if signal.is_some() {
        shorthand::check_signal_from_above(row, &route, layout, problems);
    }
    route.conflicts = conflicts(&row.names[Column::Conflicts], by_post, layout, declared, problems);
    [route.release, route.overlap_release, route.replacement, route.approach_release] =
        [Column::Release, Column::OverlapRelease, Column::Replacement, Column::ApproachRelease].map(
            |column| {
                triggers(
                    row.triggers.iter().filter(|own| own.0 == column).map(|own| &own.1),
                    layout,
                    declared,
                    problems,
                )
            },
        );
    route.to = row.names[Column::To].first().and_then(|to| destination(to, declared, problems));
    route.class = row.names[Column::Class].first().and_then(|word| class(word, problems)).unwrap_or_default();
    route.requires = conditions(&row.conditions, layout, declared, problems);
    route.approach_conditions = conditions(&row.approach_conditions, layout, declared, problems);
    route.brackets = brackets(row, &route.sections, declared, problems);
    let stops = declared.signals.find_all(&row.names[Column::Stop], problems);
    route.stops = stops.into_iter().map(|signal| StopLock { signal, release: Triggers::default() }).collect();
    add_columns_beside_the_verdict(row, &mut route, layout, declared, problems);
    let says = |column, keyword| row.keywords.contains(&(column, keyword));
    route.sections_given = !route.sections.is_empty() || says(Column::Sections, Keyword::None);
    route.approach = match row.cells[Column::Approach] {
        None => ApproachLocking::Berth,
        Some(_) if says(Column::Approach, Keyword::Timed) && approach.is_empty() => ApproachLocking::Timed,
        Some(span) => {
            if says(Column::Approach, Keyword::Timed) {
                problems.error(span, "approach locking is either by tracks or timed");
            }
            ApproachLocking::Tracks(approach)
        }
    };
    let crossings = declared.crossings.find_all(&row.names[Column::Crossings], problems);
    route.crossings =
        crossings.into_iter().map(|crossing| Closure { crossing, release: Triggers::default() }).collect();
    for word in &row.names[Column::Calls] {
        let setting = cells::setting(word)
            .filter(|lock| !declared.knows_point(&word.text) && declared.knows_point(&lock.point.text));
        let (name, lie) = setting.map_or((word.clone(), None), |lock| (lock.point, Some(lock.lie)));
        route.calls.extend(declared.ends(&name, layout, problems).into_iter().map(|point| (point, lie)));
    }
    route.cells = row.cells.clone();
    if signal.is_some() && layout.is_automatic(&route) {
        // A sheet has a blank under each heading, which in `approach` would otherwise say that there is none.
        route.approach = ApproachLocking::Berth;
        let is_filled = |column: Column| match column {
            Column::Normal | Column::Reverse => row.locks.iter().any(|lock| column == lock.lie.into()),
            Column::Class => route.class != Class::Main,
            Column::Detects => !row.detects.is_empty(),
            Column::Approach if says(column, Keyword::Timed) || !row.approach_conditions.is_empty() => true,
            _ => !row.names[column].is_empty() || row.triggers.iter().any(|own| own.0 == column),
        };
        practice::check_automatic_row(&route, is_filled, problems);
        route.sections_given = false;
    }
    route
}

fn conditions(
    drafts: &[Vec<NeedDraft>],
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Vec<Requirement> {
    drafts
        .iter()
        .map(|needs| needs.iter().filter_map(|own| need(own, layout, declared, problems)).collect())
        .collect()
}

/// Each has all that stands between its two ends, since a range or a scissors may have added tracks.
fn brackets(
    row: &RouteDraft,
    sections: &[TrackId],
    declared: &Declared,
    problems: &mut Problems,
) -> Vec<Bracket> {
    let mut brackets = Vec::new();
    for draft in &row.brackets {
        let span = draft.ends[0].span;
        if draft.ends[0].text.is_empty() {
            problems.error(span, "there is no track in these brackets");
        }
        let place =
            |end: &Name| sections.iter().position(|&track| Some(track) == declared.tracks.get(&end.text));
        let milliseconds = draft.time.map(|time| milliseconds(time, span, problems));
        if let [Some(first), Some(last)] = draft.ends.each_ref().map(place)
            && first <= last
            && (first < last || milliseconds.is_some())
        {
            brackets.push(Bracket { tracks: sections[first..=last].to_vec(), milliseconds });
        }
    }
    brackets
}

fn add_columns_beside_the_verdict(
    row: &RouteDraft,
    route: &mut Route,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) {
    if let Some(cell) = row.names[Column::ApproachTime].first() {
        match cells::time(&cell.text) {
            Some(time) => route.approach_time = Some(milliseconds(time, cell.span, problems)),
            None => problems
                .error(cell.span, format!("expected a time, such as `120 s`, not {}", quoted(&cell.text))),
        }
    }
    for detected in &row.detects {
        for point in declared.ends(&detected.point, layout, problems) {
            if !route.detects.contains(&(point, detected.lie)) {
                route.detects.push((point, detected.lie));
            }
        }
    }
    for text in &row.names[Column::Aspects] {
        match cells::aspect_rule(&text.text) {
            Some(rule) => route.aspects.push(rule),
            None => problems.error(
                text.span,
                format!("expected an aspect, such as `yellow when red`, not {}", quoted(&text.text)),
            ),
        }
    }
}

pub(super) fn class_of(word: &str) -> Option<Class> {
    let letters: String = word.chars().filter(|c| !" -_()".contains(*c)).collect();
    match letters.to_lowercase().as_str() {
        "main" | "m" => Some(Class::Main),
        "shunt" | "shunting" | "s" => Some(Class::Shunt),
        "callon" | "callingon" | "c" => Some(Class::CallOn),
        _ => None,
    }
}

fn class(word: &Name, problems: &mut Problems) -> Option<Class> {
    let class = class_of(&word.text);
    if class.is_none() {
        problems
            .error(word.span, format!("expected `main`, `shunt` or `call-on`, not {}", quoted(&word.text)));
    }
    class
}

fn conflicts(
    names: &[Name],
    by_post: &Posts,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Vec<RouteId> {
    let is_post = |word: &str| !declared.routes.knows(word) && declared.signals.knows(word);
    let (mut routes, mut seen) = (Vec::new(), FxHashSet::default());
    if !expressible(names, |word| declared.routes.knows(word) || is_post(word), declared.format, problems) {
        return routes;
    }
    for name in names {
        if !is_post(&name.text) {
            routes.extend(declared.routes.find(name, problems).filter(|&id| seen.insert(id)));
        } else if declared.format < 2 {
            problems.add(needs_format(
                2,
                name.span,
                &format!("a signal such as {} in `conflicts`", quoted(&name.text)),
            ));
        } else if declared
            .signals
            .get(&name.text)
            .is_some_and(|id| layout.signals[id].kind == SignalKind::Automatic)
        {
            problems.error(name.span, format!("{} is automatic, and `conflicts` cannot name it", kept(name)));
        } else if let Some(own) = by_post.get(name.text.as_str()) {
            routes.extend(own.iter().filter(|&&id| seen.insert(id)));
        } else {
            problems.caution(
                Concern::Doubtful,
                &name.text,
                name.span,
                format!(
                    "no route has {} in its `signal` cell, so this conflict bars nothing",
                    quoted(&name.text)
                ),
            );
        }
    }
    routes
}

fn tracks(
    row: &RouteDraft,
    column: Column,
    route: Option<&Route>,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Vec<TrackId> {
    if !expressible(&row.names[column], |word| declared.tracks.knows(word), declared.format, problems) {
        return Vec::new();
    }
    let Some(route) = route.filter(|_| !row.ranges.is_empty()) else {
        report_repeats(row, column, &row.names[column], declared.format, problems);
        return declared.tracks.find_all(&row.names[column], problems);
    };
    let names = shorthand::with_ranges(row, column, route, layout, declared, problems);
    report_repeats(row, column, &names, declared.format, problems);
    declared.tracks.find_all(&names, problems)
}

/// Only in `sections` does a repeat say something, since their order matters. It is often a slip for another track.
fn report_repeats(row: &RouteDraft, column: Column, names: &[Name], format: u8, problems: &mut Problems) {
    if column != Column::Sections {
        return;
    }
    let mut seen = FxHashSet::default();
    for name in names {
        if !seen.insert(&name.text) {
            let (route, track) = (kept(&row.name), kept(name));
            if format > 2 {
                problems.error(name.span, format!("route {route} lists {track} twice in `sections`"));
                continue;
            }
            let message =
                format!("route {route} lists {track} twice in `sections`, and only the first counts");
            problems.caution(Concern::Doubtful, &format!("{track} in {route}"), name.span, message);
        }
    }
}

fn add_locks(
    row: &RouteDraft,
    route: &mut Route,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) {
    if !expressible(
        row.locks.iter().map(|lock| &lock.point),
        |word| declared.knows_point(word),
        declared.format,
        problems,
    ) {
        return;
    }
    let (mut by_group, mut listed) = (FxHashMap::default(), FxHashSet::default());
    for lock in &row.locks {
        // A point's own name may end with the flank mark.
        let starred = lock.flank.then(|| declared.points.get(&format!("{}*", lock.point.text))).flatten();
        for point in starred.map_or_else(|| declared.ends(&lock.point, layout, problems), |point| vec![point])
        {
            let (name, worked) = (&layout.points[point].name, layout.points[point].worked);
            if worked.never_moves() {
                if lock.lie == Lie::Reverse {
                    problems.error(
                        lock.point.span,
                        format!("{name} is `{}`, and never moves to reverse", worked.word()),
                    );
                } else {
                    problems.note(format!(
                        "route {}: {name} is `{}`, so listing it as normal does nothing",
                        route.name,
                        worked.word()
                    ));
                }
                continue;
            }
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
                route.locks.push(Lock {
                    flank: lock.flank && starred.is_none(),
                    ..Lock::new(point, lie, lock.point.span)
                });
            }
        }
    }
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
