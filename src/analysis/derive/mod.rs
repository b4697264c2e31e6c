//! Works out control and release tables from the layout alone.

mod locking;
mod practice;
mod principles;
mod protection;

use std::ops::ControlFlow;
use std::sync::Arc;

use index_vec::IndexVec;
use protection::Obstruction;

use crate::base::source::{Diagnostic, Error, Spanned, count};
use crate::railway::scheme::limits::ELEMENTS;
use crate::railway::scheme::{
    Assume, Class, Demand, End, FORMAT, Lie, Lock, Need, Path, PointId, Route, Scheme, SignalId, SignalKind,
    Trigger, Triggers, add_conflicts,
};

/// What to put in the tables.
pub(crate) struct Wishes<'a> {
    pub overlap: usize,
    pub flank_protection: bool,
    pub aspects: bool,
    /// The least format to write.
    pub format: u8,
    /// To be written into the scheme.
    pub assume: &'a Assume,
}

/// The scheme with one route for each path from each signal, in place of any tables that it had.
pub(crate) fn tables(layout: &Scheme, options: &Wishes) -> Result<Scheme, Error> {
    let needs_format_3 =
        options.aspects || layout.lists(&Demand::Detection) || layout.lists(&Demand::Aspects);
    let scheme = tables_in(layout, options, if needs_format_3 { FORMAT } else { options.format })?;
    if options.flank_protection && scheme.format < FORMAT && principles::needs_a_signal_held(&scheme) {
        let mut scheme = tables_in(layout, options, FORMAT)?;
        scheme.add_notes(vec![
            "the scheme is in format 3, because flank protection holds signals at stop".into(),
        ]);
        return Ok(scheme);
    }
    Ok(scheme)
}

/// `format` is the least to write.
fn tables_in(layout: &Scheme, options: &Wishes, format: u8) -> Result<Scheme, Error> {
    let mut scheme = Scheme { allowances: layout.allowances.clone(), ..layout.with_routes(IndexVec::new()) };
    let mut notes = Vec::new();
    for condition in
        layout.locking_conditions.iter().filter(|own| own.needs.iter().any(|need| need.route().is_some()))
    {
        let (text, point) = (Need::bracketed(&condition.needs, layout), layout.name(condition.point));
        notes.push(format!("left out: `{text}` in the `locked_by` of {point}, which names a route"));
    }
    for principle in layout.principles.iter().filter(|own| own.demand.names_a_route()) {
        notes.push(format!(
            "left out: the principle `{}`, which names a route",
            principle.demand.text(layout)
        ));
    }
    let written = layout.routes.iter().filter(|route| !route.is_derived).count();
    if written > 0 {
        notes.push(format!("the {} that the scheme had are replaced", count(written, "route")));
    }
    scheme.allowances.retain(|allowance| {
        let route = allowance.route.map(|route| layout.name(route));
        notes.extend(
            route.map(|route| format!("left out: the allowance of `{}` for route {route}", allowance.rule)),
        );
        route.is_none()
    });
    scheme.format = layout.format.max(format.min(FORMAT)).max(if options.overlap > 0 { 2 } else { 1 });
    if scheme.format > 2 {
        // No derived main route ends at a shunt signal.
        for signal in &mut Arc::make_mut(&mut scheme.layout).signals {
            signal.is_run_past = signal.kind == SignalKind::Shunt;
        }
    }
    let layout = &scheme.with_routes(IndexVec::new());
    let sectional = scheme.format > 1;
    if sectional && !std::mem::replace(&mut scheme.track_locking, true) {
        notes.push("`track_locking` is set, because overlaps, flanks and crossings may be released with a train on them".into());
    }
    if options.flank_protection && !std::mem::replace(&mut scheme.track_locking, true) {
        notes.push("`track_locking` is set, because flank protection moves points on tracks that a route does not prove clear".into());
    }
    let (given, own) = (options.assume, &mut scheme.assume);
    (own.trains, own.length, own.points) =
        (given.trains.or(own.trains), given.length.or(own.length), given.points.or(own.points));
    own.rules = given.rules.clone().or(own.rules.take());

    let mut paths = IndexVec::new();
    for (signal, about) in
        layout.layout.signals.iter_enumerated().filter(|(_, about)| about.kind != SignalKind::Stop)
    {
        let mut found = paths_from(layout, signal, ELEMENTS - paths.len(), &mut notes)?;
        if about.kind == SignalKind::Automatic && found.len() > 1 {
            found.truncate(1);
            notes.push(format!(
                "left out: all but the first path from {}, since an automatic signal has one row",
                about.name
            ));
        }
        for (number, path) in (1..).zip(found) {
            let mut route =
                row(layout, format!("{}_{number}", layout.name(signal)), signal, &path, sectional);
            let obstruction = protection::add_overlap(&layout.layout, &mut route, &path, options.overlap);
            notes.extend(obstruction.map(|why| {
                let why = match why {
                    Obstruction::PointsAgainst(track) => format!(
                        "route {} has to set the points of {} against it",
                        route.name,
                        layout.name(track)
                    ),
                    Obstruction::Unprovable(track) => {
                        format!("route {} cannot keep {} clear", route.name, layout.name(track))
                    }
                };
                unprotected(layout.name(path.end.destination()), &why)
            }));
            protection::add_flanks(&layout.layout, &mut route, &path, options.flank_protection);
            protection::add_partners(&layout.layout, &mut route);
            if sectional {
                locking::add_locking(&layout.layout, &mut route, &path);
            }
            scheme.routes.push(if about.kind == SignalKind::Automatic {
                practice::automatic_row(route)
            } else {
                route
            });
            paths.push(Some(path));
        }
    }
    if scheme.routes.is_empty() {
        let message = "no route can be derived: no signal leads to another signal, an exit or a buffer stop";
        return Err(layout.error(Diagnostic::error(layout.table_span, message)));
    }
    let passes_by = |path: &Path| {
        path.tracks()
            .flat_map(|track| &layout.layout.tracks[track].points)
            .any(|&point| !path.runs_over(point) && !layout.layout.points[point].worked.never_moves())
    };
    if paths.iter().flatten().any(passes_by) && !std::mem::replace(&mut scheme.track_locking, true) {
        notes.push(
            "`track_locking` is set, because a route runs through a track without using all its points"
                .into(),
        );
    }
    practice::add_directions(&mut scheme, &paths, &mut notes);
    if options.flank_protection {
        principles::protect_flanks(&mut scheme, &mut notes);
    }
    if options.aspects || scheme.lists(&Demand::Aspects) {
        principles::add_aspects(&mut scheme, &paths);
    }
    if scheme.lists(&Demand::Detection) {
        principles::add_detection(&mut scheme);
    }
    locking::add_foul_conflicts(&mut scheme, &paths);
    add_conflicts(&mut scheme, &paths, |_| true);
    for (origin, signal) in layout.layout.faced_without_route().into_iter().filter(|_| options.overlap > 0) {
        let why = format!(
            "a train that sets off from {} faces it with no route, and so with no overlap",
            layout.name(origin)
        );
        notes.push(unprotected(layout.name(signal), &why));
    }
    scheme.add_notes(notes);
    Ok(scheme)
}

fn unprotected(signal: &str, why: &str) -> String {
    format!("an overrun at signal {signal} is not protected: {why}")
}

fn paths_from(
    scheme: &Scheme,
    signal: SignalId,
    room: usize,
    notes: &mut Vec<String>,
) -> Result<Vec<Path>, Error> {
    let (layout, mut paths) = (&scheme.layout, Vec::new());
    let visit = |path: &Path, _| {
        if matches!(path.end, End::Trap(_)) {
            return ControlFlow::Continue(usize::MAX);
        }
        let crosses_itself =
            path.tracks().enumerate().any(|(index, track)| path.position(track) != Some(index));
        let why = match path.end {
            End::Buffer(track) if layout.tracks[track].is_entry() => {
                Some("an entry that is no exit, which no table can protect")
            }
            _ => crosses_itself.then_some("on which a long train would meet its own rear"),
        };
        match why {
            Some(why) => {
                let (from, to) = (scheme.name(signal), scheme.name(path.end.destination()));
                notes.push(format!(
                    "left out: the route from {from} over {} to {to}, {why}",
                    scheme.names(path.tracks())
                ));
            }
            None => paths.push(path.clone()),
        }
        if paths.len() > room { ControlFlow::Break(()) } else { ControlFlow::Continue(usize::MAX) }
    };
    let passes = |next: SignalId| layout.signals[next].is_run_past && !layout.signals[signal].is_run_past;
    if !layout.each_path(signal, passes, |_, _| 0, visit) || paths.len() > room {
        let message = format!(
            "there are too many paths from signal {} to derive a route for each",
            scheme.name(signal)
        );
        return Err(scheme.error(Diagnostic::error(layout.signals[signal].span, message)));
    }
    Ok(paths)
}

/// The row that proves a path clear, and locks each point until the train has left it.
fn row(scheme: &Scheme, name: String, signal: SignalId, path: &Path, sectional: bool) -> Route {
    let span = scheme.layout.signals[signal].span;
    let lock = |&(point, lie): &(PointId, Lie)| {
        let home = scheme.layout.points[point].track.filter(|_| !sectional);
        let release = home.map(|home| Triggers::one(Trigger::Cleared(home), span));
        Lock { release: release.unwrap_or_default(), ..Lock::new(point, lie, span) }
    };
    Route {
        class: if scheme.layout.signals[signal].is_run_past { Class::Shunt } else { Class::Main },
        locks: path.lies.iter().map(lock).collect(),
        clear: path.occupied().collect(),
        to: Some(Spanned { value: path.end.destination(), span }),
        ..Route::new(name, span, signal)
    }
}
