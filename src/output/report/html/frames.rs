//! The state of the railway, as the page's scripts draw it on the plan.

use std::collections::BTreeSet;

use serde::Serialize;

use super::route_marks::overlap_passages;
use crate::meaning::interpreter::{Interpreter, State};
use crate::output::draw::Plan;
use crate::output::report::story::Story;
use crate::railway::scheme::{Assumptions, Cell, Passage, RouteId, Scheme, TrackId};

#[derive(Serialize)]
pub(super) struct PlayedRun {
    /// The track on which it ends.
    track: usize,
    is_accident: bool,
    /// The one before the first line, and then one after each.
    frames: Vec<Frame>,
    /// How many of its events each frame comes after.
    events_before: Vec<usize>,
    events: Vec<Vec<String>>,
}

/// The numbers are those of the plan's segments, unless a field names things of another kind.
#[derive(Serialize)]
pub(in crate::output::report) struct Frame {
    trains: Vec<DrawnTrain>,
    green_signals: Vec<usize>,
    reversed_points: Vec<usize>,
    locked_points: Vec<usize>,
    held_signals: Vec<usize>,
    closed_crossings: Vec<usize>,
    ahead: Vec<usize>,
    sections: Vec<usize>,
    overlaps: Vec<usize>,
    authorities: Vec<usize>,
    /// The routes and the locks, in words.
    status: String,
}

#[derive(Serialize)]
struct DrawnTrain {
    number: usize,
    /// That of its front.
    track: usize,
    right: bool,
    segments: Vec<usize>,
}

impl PlayedRun {
    pub fn of(
        scheme: &Scheme,
        assumptions: &Assumptions,
        plan: &Plan,
        story: &Story,
        accident: Option<TrackId>,
    ) -> Self {
        let events_before: Vec<usize> =
            std::iter::once(0).chain(story.lines.iter().map(|(events, _)| events.end)).collect();
        let interpreter = Interpreter::new(scheme, assumptions);
        Self {
            track: accident.or_else(|| story.place_of_the_end(scheme)).map_or(0, TrackId::index),
            is_accident: accident.is_some(),
            frames: events_before
                .iter()
                .map(|&count| Frame::of(interpreter, plan, &story.states[count]))
                .collect(),
            events_before,
            events: story.events.iter().map(|event| event.words(scheme)).collect(),
        }
    }
}

/// The part of a set route that still lies ahead of its train, or all of it before the train has passed.
fn ahead(scheme: &Scheme, state: &State, id: RouteId) -> Vec<Passage> {
    let route = &scheme.routes[id];
    let passages = scheme.layout.reach(route).passages;
    let entered = |passage: &Passage| {
        let mut fronts = state.trains.iter().filter_map(|train| train.front());
        fronts.any(|front| (front.track, front.from) == (passage.track, passage.from))
    };
    match passages.iter().position(entered) {
        _ if state.proceed.get(&route.signal) == Some(&id) => passages,
        front => front.map_or(Vec::new(), |front| passages[front + 1..].to_vec()),
    }
}

/// Those that hold anything, but for the rows of automatic signals.
pub(in crate::output::report) fn routes_in_use(scheme: &Scheme, state: &State) -> BTreeSet<RouteId> {
    let tracks =
        state.section_locks.keys().chain(state.overlap_locks.keys()).copied().map(|(route, _)| route);
    (state.proceed.values().chain(&state.route_locks).copied())
        .chain(state.point_locks.iter().map(|&(route, _)| route))
        .chain(state.stop_locks.iter().map(|&(route, _)| route))
        .chain(state.crossing_locks.iter().map(|&(route, _)| route))
        .chain(tracks)
        .filter(|&id| !scheme.layout.is_automatic(&scheme.routes[id]))
        .collect()
}

/// The part of each track that the route which locks it runs over, or else all of it.
fn locked<'a>(
    scheme: &Scheme,
    plan: &Plan,
    locks: impl Iterator<Item = &'a (RouteId, TrackId)>,
) -> Vec<usize> {
    let mut segments = Vec::new();
    for &(route, track) in locks {
        let route = &scheme.routes[route];
        let mut passages = scheme.layout.reach(route).passages;
        passages.extend(overlap_passages(&scheme.layout, route, &passages));
        passages.retain(|passage| passage.track == track);
        if passages.is_empty() {
            segments.extend(plan.segments_of_track(track));
        }
        segments.extend(passages.into_iter().flat_map(|passage| plan.segments_of(passage)));
    }
    segments
}

fn listed(items: Vec<String>) -> String {
    const MOST: usize = 12;
    match items.len() {
        0 => "none".into(),
        1..=MOST => items.join(", "),
        count => format!("{} and {} more", items[..MOST].join(", "), count - MOST),
    }
}

impl Frame {
    pub fn of(interpreter: Interpreter, plan: &Plan, state: &State) -> Self {
        let scheme = interpreter.scheme;
        let of_cell = |&cell: &Cell| {
            let way = interpreter.way_set(state, cell.track, Some(cell.from));
            plan.segments_of_cell(cell, way.and_then(|way| way.to))
        };
        let trains = state.trains.iter().map(|train| {
            let head = train.on[train.on.len() - 1];
            let lineside = train.on.iter().filter(|at| !scheme.in_area(at.track));
            let mut segments: Vec<usize> = lineside.flat_map(|&at| plan.segments_of(at)).collect();
            segments.extend(interpreter.cells_under(train).iter().flat_map(of_cell));
            DrawnTrain {
                number: train.number,
                track: head.track.index(),
                right: plan.runs_right(head),
                segments,
            }
        });
        let routes = routes_in_use(scheme, state);
        let locks = state
            .point_locks
            .iter()
            .map(|&(route, point)| format!("{} by {}", scheme.name(point), scheme.name(route)));
        let beyond = state.centre.open.iter().map(|&signal| interpreter.beyond(signal));
        Self {
            trains: trains.collect(),
            green_signals: state.proceed.keys().map(|signal| signal.index()).collect(),
            reversed_points: state.reversed.iter_ones().collect(),
            locked_points: state.point_locks.iter().map(|(_, point)| point.index()).collect(),
            held_signals: state.stop_locks.iter().map(|(_, signal)| signal.index()).collect(),
            closed_crossings: state.closed.iter().map(|crossing| crossing.index()).collect(),
            ahead: routes
                .iter()
                .flat_map(|&id| ahead(scheme, state, id))
                .flat_map(|at| plan.segments_of(at))
                .collect(),
            sections: locked(scheme, plan, state.section_locks.keys()),
            overlaps: locked(scheme, plan, state.overlap_locks.keys()),
            authorities: state
                .centre
                .given
                .iter()
                .copied()
                .chain(beyond)
                .flat_map(|cell| of_cell(&cell))
                .collect(),
            status: format!(
                "Routes set: {}. Points locked: {}.",
                listed(routes.iter().map(|&route| scheme.name(route).to_owned()).collect()),
                listed(locks.collect())
            ),
        }
    }
}
