//! A moving-block area, and what may not stand in one.

use std::collections::BTreeMap;

use index_vec::IndexSlice;

use super::Declared;
use super::names::kept;
use crate::base::source::{Problems, Span};
use crate::meaning::read::draft::{AreaDraft, Name, PostDraft};
use crate::railway::scheme::{
    Area, Column, IdSet, Layout, Leg, Overrun, Post, Role, Route, RouteId, SignalId, SignalKind, TrackId,
};

pub(super) fn build(
    draft: &AreaDraft,
    (layout, routes): (&Layout, &IndexSlice<RouteId, [Route]>),
    declared: &Declared,
    problems: &mut Problems,
) -> Area {
    let named: Vec<_> = draft
        .tracks
        .iter()
        .filter_map(|name| Some((declared.tracks.find(name, problems)?, name.span)))
        .collect();
    let tracks = IdSet::of(layout.tracks.len(), named.iter().map(|named| named.0));
    let posts = layout.signals.iter_enumerated().filter_map(|(id, signal)| {
        let role = match [signal.berth, signal.ahead].map(|track| tracks.contains(track)) {
            [false, false] => return None,
            [false, true] => Role::WayIn,
            [true, true] => Role::Marker,
            [true, false] => Role::WayOut,
        };
        let (announce, approach) = Default::default();
        Some((id, Post { role, span: signal.span, routes: None, announce, approach, takeover: false }))
    });
    let mut area = Area {
        span: draft.span,
        centre: draft.centre.as_ref().map(kept),
        posts: BTreeMap::from_iter(posts),
        tracks,
        cells: draft.cells,
        follows_front: draft.follows_front,
        radio: draft.radio,
    };
    // With a track misspelt, the edge would be somewhere else, and every complaint about it false.
    if named.len() == draft.tracks.len() {
        let mut given = IdSet::new(layout.signals.len());
        for post in &draft.posts {
            let Some(id) = declared.signals.find(&post.signal, problems) else { continue };
            if given.contains(id) {
                problems.error(post.signal.span, "this signal is given already, under another of its names");
            }
            given.insert(id);
            fill_post(&mut area, id, post, declared, problems);
        }
        named.iter().for_each(|&(track, span)| check_track(&area, layout, track, span, problems));
        for signal in area.posts.keys().map(|&id| &layout.signals[id]) {
            if signal.is_run_past || signal.kind == SignalKind::Automatic {
                let message = format!(
                    "{} is of type `{}`, and so cannot be a signal of a moving-block area",
                    signal.name,
                    signal.kind.word()
                );
                problems.error(signal.span, message);
            }
        }
        if layout.practice.shares_overlaps
            || layout.has_overrun(Overrun::Arriving)
            || layout.has_overrun(Overrun::None)
        {
            problems.error(
                area.span,
                "a scheme that shares overlaps or limits overruns cannot have a moving-block area",
            );
        }
        routes.iter().for_each(|route| check_route(&area, layout, route, problems));
    }
    area
}

fn fill_post(area: &mut Area, id: SignalId, draft: &PostDraft, declared: &Declared, problems: &mut Problems) {
    let (name, span) = (kept(&draft.signal), draft.signal.span);
    let Some(post) = area.posts.get_mut(&id) else {
        return problems
            .error(span, format!("{name} is no signal of the area: neither of its tracks is in `tracks`"));
    };
    let keys = [
        ("announce", draft.announce.as_ref().map(|key| key.0), post.role != Role::WayIn),
        ("approach", draft.approach.as_ref().map(|key| key.0), post.role != Role::WayIn),
        ("forget", draft.takeover.map(|key| key.0), post.role == Role::WayOut),
    ];
    for (key, span) in keys.into_iter().filter_map(|(key, span, fits)| Some((key, span.filter(|_| !fits)?))) {
        problems.error(span, format!("`{key}` has no meaning on {name}, which is a {}", post.role.word()));
    }
    fn names(key: &Option<(Span, Vec<Name>)>) -> &[Name] {
        key.as_ref().map_or(&[], |key| &key.1)
    }
    for name in names(&draft.announce) {
        if declared.tracks.get(&name.text).is_some_and(|track| !area.tracks.contains(track)) {
            problems.error(
                name.span,
                format!("{} is outside the area, so no train can be announced from it", kept(name)),
            );
        }
    }
    *post = Post {
        role: post.role,
        span,
        routes: draft.routes.as_ref().map(|routes| declared.routes.find_all(routes, problems)),
        announce: declared.tracks.find_all(names(&draft.announce), problems),
        approach: declared.tracks.find_all(names(&draft.approach), problems),
        takeover: draft.takeover.is_some_and(|key| key.1),
    };
}

fn check_track(area: &Area, layout: &Layout, id: TrackId, span: Span, problems: &mut Problems) {
    let (track, name) = (&layout.tracks[id], &layout.tracks[id].name);
    let has_trap = track
        .points
        .iter()
        .filter_map(|&point| layout.points[point].legs)
        .any(|legs| legs.contains(&Leg::Trap));
    let barred = [
        (track.is_entry(), "is an entry"),
        (track.is_exit(), "is an exit"),
        (track.start.is_some(), "is a start"),
        (track.is_turnback(), "is a turnback"),
        (has_trap, "has a trap"),
        (layout.foul_joints.iter().any(|joint| joint.contains(&id)), "has a foul joint"),
        (layout.foul_pairs.iter().any(|pair| pair.tracks.contains(&id)), "is in `fouls`"),
        (track.points.iter().any(|&point| layout.points[point].is_trailable), "has a trailable point"),
        (layout.crossings_on(id).next().is_some(), "has a level crossing"),
    ];
    for (_, what) in barred.into_iter().filter(|barred| barred.0) {
        problems.error(span, format!("{name} {what}, and so cannot be in a moving-block area"));
    }
    for outside in layout.neighbours(id).filter(|&other| !area.tracks.contains(other)) {
        match (layout.signal_at(outside, Some(id)), layout.signal_at(id, Some(outside))) {
            (None, None) => problems.error(
                span,
                format!(
                    "the area ends between {name} and {}, where there is no signal",
                    layout.tracks[outside].name
                ),
            ),
            (Some(signal), _) if !track.is_plain() => problems.error(
                span,
                format!(
                    "the way in at {} leads onto {name}, which is not plain track",
                    layout.signals[signal].name
                ),
            ),
            _ => {}
        }
    }
}

fn check_route(area: &Area, layout: &Layout, route: &Route, problems: &mut Problems) {
    let timers = route.triggers().filter(|trigger| trigger.time().is_some()).map(|trigger| trigger.track());
    if let Some(timed) = timers.chain(route.timed_tracks()).find(|&track| area.tracks.contains(track)) {
        let track = &layout.tracks[timed].name;
        problems.error(
            route.span,
            format!("route {} has a timer on {track}, which is in the moving-block area", route.name),
        );
    }
    let Some(signal) = route.signals().find(|&signal| area.post(signal).is_some()) else { return };
    let barred =
        [(Column::Replacement, !route.replacement.is_empty()), (Column::Class, route.class.is_subsidiary())];
    for (column, _) in barred.into_iter().filter(|barred| barred.1) {
        let (name, signal) = (column.name(), &layout.signals[signal].name);
        problems.error(
            route.cell(column),
            format!(
                "route {} clears {signal}, a signal of the moving-block area, and so can have no `{name}`",
                route.name
            ),
        );
    }
}
