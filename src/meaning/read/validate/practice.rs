//! Checks what format 3 adds: how points are worked, fouling apart from a joint, and the kinds of signal.

use index_vec::IndexVec;

use super::Declared;
use super::conditions::need;
use crate::base::source::{Concern, Diagnostic, Problems, Spanned, quoted};
use crate::meaning::read::draft::{Draft, Name, NeedDraft, Wanted};
use crate::railway::scheme::{
    Class, Column, End, FoulPair, Layout, Lie, LockingCondition, Need, Requirement, Route, RouteId,
    SignalKind, Worked,
};

/// All that the row of an automatic signal may have.
const AUTOMATIC_COLUMNS: [Column; 6] =
    [Column::Signal, Column::To, Column::Clear, Column::Overlap, Column::Requires, Column::Aspects];

pub(super) fn check_points(draft: &Draft, layout: &Layout, declared: &Declared, problems: &mut Problems) {
    for point in &draft.points {
        let Some(id) = declared.points.get(&point.name.text) else { continue };
        let (name, worked) = (&layout.points[id].name, layout.points[id].worked);
        let spring =
            point.worked.filter(|_| worked == Worked::Spring).map(|worked| ("`spring`", worked.span));
        for (word, span) in spring.into_iter().chain(point.trailable.map(|span| ("`trailable`", span))) {
            if point.legs.is_none() {
                problems.error(span, format!("{word} needs a toe and two legs, and {name} has none"));
            }
        }
        if worked.never_moves()
            && layout.coupled(id).iter().any(|&end| !layout.points[end].worked.never_moves())
        {
            let message = format!("{name} never moves, so it cannot be coupled with a point that does");
            problems.error(point.name.span, message);
        }
    }
}

pub(super) fn add_foul_pairs(
    draft: &Draft,
    layout: &mut Layout,
    declared: &Declared,
    problems: &mut Problems,
) {
    for pair in &draft.foul_pairs {
        let mut lies = Vec::new();
        for (name, lie) in &pair.lies {
            for point in declared.ends(name, layout, problems) {
                if !layout.agree(&lies, &[(point, *lie)]) {
                    problems.error(
                        name.span,
                        format!("this needs {} both normal and reverse", quoted(&name.text)),
                    );
                }
                let about = &layout.points[point];
                let doubt = if about.worked.never_moves() && *lie == Lie::Reverse {
                    Some("never lies reverse, so this pair is never judged foul")
                } else {
                    about.is_trailable.then_some(
                        "does not move when it is trailed, so an overrun through it may not be judged foul",
                    )
                };
                if let Some(doubt) = doubt {
                    problems.caution(
                        Concern::Doubtful,
                        &about.name,
                        name.span,
                        format!("{} {doubt}: leave the lie out", about.name),
                    );
                }
                lies.push((point, *lie));
            }
        }
        let [Some(one), Some(other)] =
            pair.between.each_ref().map(|name| declared.tracks.find(name, problems))
        else {
            continue;
        };
        for (track, name) in [one, other].into_iter().zip(&pair.between) {
            let track = &layout.tracks[track];
            if track.is_entry() || track.is_exit() {
                problems
                    .error(name.span, format!("{} is an entry or an exit, so it cannot be foul", track.name));
            }
        }
        if one == other {
            problems.error(pair.between[1].span, "`fouls` needs two different tracks");
        } else if layout.neighbours(one).any(|neighbour| neighbour == other) {
            let message =
                format!("{} and {} are neighbours", layout.tracks[one].name, layout.tracks[other].name);
            let help = "a joint that is too near a junction belongs under `foul_joints`".to_owned();
            problems.add(Diagnostic::error(pair.between[1].span, message).help(help));
        }
        layout.foul_pairs.push(FoulPair { tracks: [one, other], lies });
    }
}

/// A shunt signal is run past, unless it is the `to` of a route that would run past it. Paths depend on this.
pub(super) fn find_signals_to_run_past(draft: &Draft, layout: &mut Layout, declared: &Declared) {
    for signal in &mut layout.signals {
        signal.is_run_past = signal.kind == SignalKind::Shunt;
    }
    for row in &draft.routes {
        let class = row.names[Column::Class].first().and_then(|word| super::tables::class_of(&word.text));
        let to = row.names[Column::To].first().and_then(|to| declared.signals.get(&to.text));
        if let Some(signal) = to.filter(|_| class != Some(Class::Shunt)) {
            layout.signals[signal].is_run_past = false;
        }
    }
}

pub(super) fn locking_conditions(
    draft: &Draft,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Vec<LockingCondition> {
    let mut conditions = Vec::new();
    let names_route = |own: &NeedDraft| matches!(own.1, Some(Wanted::Set | Wanted::Free));
    let is_layout_alone = draft.is_layout_alone;
    for draft in &draft.points {
        for needs in &draft.conditions {
            if is_layout_alone && needs.iter().any(names_route) {
                problems.note(format!(
                    "left out: a condition in the `locked_by` of {} that names a route",
                    quoted(&draft.name.text)
                ));
                continue;
            }
            let needs = needs.iter().filter_map(|own| need(own, layout, declared, problems)).collect();
            conditions
                .extend(declared.points.get(&draft.name.text).map(|point| LockingCondition { point, needs }));
        }
    }
    conditions
}

/// For tables that have no other error.
pub(super) fn check_signals(
    layout: &Layout,
    routes: &IndexVec<RouteId, Route>,
    conditions: &[LockingCondition],
    problems: &mut Problems,
) {
    let automatic_in = |needs: &Requirement| {
        needs.iter().find_map(|&need| match need {
            Need::Red(signal) if layout.signals[signal].kind == SignalKind::Automatic => {
                Some(&layout.signals[signal].name)
            }
            Need::Set(id) | Need::Free(id) if layout.is_automatic(&routes[id]) => Some(&routes[id].name),
            _ => None,
        })
    };
    let not_named = |name: &str, place: &str| format!("{name} is automatic, and {place} cannot name it");
    for condition in conditions {
        if let Some(name) = automatic_in(&condition.needs) {
            problems.error(layout.points[condition.point].span, not_named(name, "a condition"));
        }
    }
    for (id, route) in routes.iter_enumerated() {
        for (column, conditions) in
            [(Column::Requires, &route.requires), (Column::Approach, &route.approach_conditions)]
        {
            if let Some(name) = conditions.iter().find_map(automatic_in) {
                problems.error(route.cell(column), not_named(name, "a condition"));
            }
        }
        for &other in route.conflicts.iter().filter(|&&other| layout.is_automatic(&routes[other])) {
            problems.error(route.cell(Column::Conflicts), not_named(&routes[other].name, "`conflicts`"));
        }
        check_row(layout, route, problems);
        if layout.is_automatic(route) && routes[..id].iter().any(|earlier| earlier.signal == route.signal) {
            let signal = &layout.signals[route.signal].name;
            problems.error(route.span, format!("the automatic signal {signal} has a row already"));
        }
    }
}

fn check_row(layout: &Layout, route: &Route, problems: &mut Problems) {
    let (name, own) = (&route.name, &layout.signals[route.signal]);
    if own.kind == SignalKind::Stop {
        problems
            .error(route.cell(Column::Signal), format!("{} is always red, so it can have no row", own.name));
    }
    for via in route.via.iter().map(|&via| &layout.signals[via]) {
        if matches!(via.kind, SignalKind::Automatic | SignalKind::Stop) {
            let message = format!("{} is of type `{}`, so it cannot be a `via`", via.name, via.kind.word());
            problems.error(route.cell(Column::Via), message);
        }
    }
    for stop in &route.stops {
        let signal = &layout.signals[stop.signal];
        if signal.kind == SignalKind::Automatic {
            problems.error(
                route.cell(Column::Stop),
                format!("{} is automatic, so no route can hold it at stop", signal.name),
            );
        } else if route.signals().any(|shown| shown == stop.signal) {
            problems.error(
                route.cell(Column::Stop),
                format!("route {name} clears {}, so it cannot hold it at stop", signal.name),
            );
        }
    }
    for signal in layout.cut_at(route).into_iter().map(|signal| &layout.signals[signal].name) {
        let message = format!("route {name} reaches the shunt signal {signal}, at which another route ends");
        let help =
            format!("name {signal} under `to` if this route ends there too, or under `via` if it runs on");
        problems.add(Diagnostic::error(route.span, message).help(help));
    }
}

/// Whether a cell has something that the row of an automatic signal may not.
pub(super) fn check_automatic_row(
    route: &Route,
    is_filled: impl Fn(Column) -> bool,
    problems: &mut Problems,
) {
    for column in Column::all().filter(|column| !AUTOMATIC_COLUMNS.contains(column) && is_filled(*column)) {
        let message = format!(
            "{} is the row of an automatic signal, and so can have no `{}`",
            route.name,
            column.name()
        );
        problems.error(route.cell(column), message);
    }
}

/// An automatic signal with no row proves its path clear.
pub(super) fn add_automatic_rows(
    layout: &Layout,
    routes: &mut IndexVec<RouteId, Route>,
    problems: &mut Problems,
) {
    for (id, signal) in
        layout.signals.iter_enumerated().filter(|(_, signal)| signal.kind == SignalKind::Automatic)
    {
        if routes.iter().any(|route| route.signal == id) {
            continue;
        }
        let mut name = signal.name.clone();
        while routes.iter().any(|route| route.name == name) {
            name.push('\'');
        }
        let mut route = Route { is_derived: true, ..Route::new(name, signal.span, id) };
        let reach = layout.reach(&route);
        let has_points = reach.passages.iter().any(|at| !layout.tracks[at.track].points.is_empty());
        if has_points || !matches!(reach.ends[..], [(_, End::Signal(_) | End::Exit(_) | End::Buffer(_))]) {
            let message = format!(
                "the automatic signal {} has no row, and no one path that is free of points",
                signal.name
            );
            problems.add(Diagnostic::error(signal.span, message).help("give it a row".to_owned()));
        }
        route.clear = reach
            .passages
            .iter()
            .map(|at| at.track)
            .filter(|&track| !layout.tracks[track].is_exit())
            .collect();
        if let [(_, end)] = reach.ends[..] {
            route.to = Some(Spanned { value: end.destination(), span: signal.span });
        }
        routes.push(route);
        problems.derive(
            "automatic signals with no row",
            format!("{} has no row, so it proves its path clear", signal.name),
        );
    }
}

/// Whether a name heads a release table for more than one thing, which is reported.
pub(super) fn is_ambiguous(heading: &Name, declared: &Declared, problems: &mut Problems) -> bool {
    let other = if declared.knows_point(&heading.text) {
        "a point or a lever"
    } else if declared.crossings.knows(&heading.text) {
        "a level crossing"
    } else {
        return false;
    };
    if declared.format < 3 || !declared.signals.knows(&heading.text) {
        return false;
    }
    let message = format!(
        "{} is both a signal and {other}, so this release table could be for either",
        quoted(&heading.text)
    );
    problems.add(Diagnostic::error(heading.span, message).help("rename one of them".to_owned()));
    true
}
