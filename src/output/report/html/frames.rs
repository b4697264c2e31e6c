//! What the page's script needs to move trains over the plan.

use serde_json::{Value, json};

use crate::meaning::interpreter::{Interpreter, State};
use crate::output::draw::Plan;
use crate::output::report::story::Story;
use crate::railway::scheme::{Assumptions, Cell, Lie, Passage, RouteId, Scheme, TrackId};

/// A run that the page can play.
pub(super) struct Run<'a> {
    pub scheme: &'a Scheme,
    pub assumptions: Assumptions,
    pub story: Story,
    /// Where it ends in an accident.
    pub accident: Option<TrackId>,
}

pub(super) fn json(scheme: &Scheme, plan: &Plan, runs: &[Run]) -> String {
    let blades = plan.segments.iter().enumerate().filter(|(_, segment)| !segment.set_when.is_empty()).map(
        |(index, segment)| {
            let needs = |lies: &Vec<(_, Lie)>| {
                lies.iter()
                    .map(|&(point, lie)| json!([usize::from(point), lie == Lie::Reverse]))
                    .collect::<Value>()
            };
            json!([index, segment.set_when.iter().map(needs).collect::<Value>()])
        },
    );
    let faults = runs.iter().map(|Run { scheme, assumptions, story, accident }| {
let stops = std::iter::once(0).chain(story.lines.iter().map(|(events, _)| events.end));
let frames = stops.map(|stop| frame(Interpreter::new(scheme, assumptions), plan, &story.states[stop]));
let at = accident.or_else(|| story.place_of_the_end(scheme)).unwrap_or(TrackId::new(0));
json!({"at": place(scheme, plan, at), "accident": accident.is_some(), "frames": frames.collect::<Value>()})
});
    let routes = scheme.routes.iter().map(|route| segments(plan, &scheme.layout.reach(route).passages));
    let scene = json!({"blades": blades.collect::<Value>(), "routes": routes.collect::<Value>(), "faults": faults.collect::<Value>()});
    // Inside a script element nothing is unescaped, and only `<` can end it.
    scene.to_string().replace('<', "\\u003c")
}

fn place(scheme: &Scheme, plan: &Plan, track: TrackId) -> Value {
    json!({"track": scheme.name(track), "x": plan.centres[track].x, "y": plan.centres[track].y})
}

fn segments(plan: &Plan, passages: &[Passage]) -> Value {
    passages.iter().flat_map(|&passage| plan.segments_of(passage)).collect()
}

/// The part of a set route that still lies ahead of its train, or all of it before the train has passed.
fn ahead(scheme: &Scheme, state: &State, id: RouteId) -> Vec<Passage> {
    let route = &scheme.routes[id];
    let passages = scheme.layout.reach(route).passages;
    let entered = |passage: &Passage| {
        state
            .trains
            .iter()
            .filter_map(|train| train.front())
            .any(|front| (front.track, front.from) == (passage.track, passage.from))
    };
    match passages.iter().position(entered) {
        _ if state.proceed.get(&route.signal) == Some(&id) => passages,
        front => front.map_or(Vec::new(), |front| passages[front + 1..].to_vec()),
    }
}

fn frame(interpreter: Interpreter, plan: &Plan, state: &State) -> Value {
    let scheme = interpreter.scheme;
    let of_cell = |&cell: &Cell| {
        plan.segments_of_cell(
            cell,
            interpreter.way_set(state, cell.track, Some(cell.from)).and_then(|way| way.to),
        )
    };
    let trains = state.trains.iter().map(|train| {
        let head = train.on[train.on.len() - 1];
        let lineside = train.on.iter().filter(|at| !scheme.in_area(at.track)).flat_map(|&at| plan.segments_of(at));
        let under: Value = lineside.chain(interpreter.cells_under(train).iter().flat_map(of_cell)).collect();
        json!({"number": train.number, "at": place(scheme, plan, head.track), "right": plan.runs_right(head), "segments": under})
    });
    let tracks = state.section_locks.keys().chain(state.overlap_locks.keys()).map(|lock| lock.0);
    let held = state.point_locks.iter().map(|&(route, _)| route).chain(tracks);
    let set: std::collections::BTreeSet<RouteId> = state
        .proceed
        .values()
        .chain(&state.route_locks)
        .copied()
        .chain(held)
        .filter(|&id| !scheme.layout.is_automatic(&scheme.routes[id]))
        .collect();
    let locks = state.point_locks.iter().map(|&(route, point)| {
        json!([point.index(), format!("{} by {}", scheme.name(point), scheme.name(route))])
    });
    let beyond = state.centre.open.iter().map(|&signal| interpreter.beyond(signal));
    let authorities: Value =
        state.centre.given.iter().copied().chain(beyond).flat_map(|cell| of_cell(&cell)).collect();
    json!({
        "authorities": authorities,
        "trains": trains.collect::<Value>(),
        "green": state.proceed.keys().map(|signal| signal.index()).collect::<Value>(),
        "reversed": state.reversed.iter_ones().collect::<Value>(),
        "closed": state.closed.iter().map(|crossing| crossing.index()).collect::<Value>(),
        "locks": locks.collect::<Value>(),
        "routes": set.iter().map(|&route| scheme.name(route)).collect::<Value>(),
        "ahead": segments(plan, &set.iter().flat_map(|&route| ahead(scheme, state, route)).collect::<Vec<_>>()),
    })
}
