//! Faults in the plan itself, which show as several rows that all disagree with it.

use std::sync::Arc;

use super::{AreaChange, is_safe};
use crate::analysis::verify::{Accident, Question};
use crate::base::source::Span;
use crate::meaning::interpreter::Interpreter;
use crate::railway::scheme::{Layout, PointId, Route, RouteId, Scheme, SignalId, arrives, intended_path};

/// One wrong row is more likely than a wrong plan.
const FEWEST_ROWS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PlanChange {
    SwapLegs(PointId),
    TurnSignal(SignalId),
    Area(AreaChange),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PlanFault {
    pub change: PlanChange,
    /// The rows that agree with the plan once it is changed.
    pub rows: Vec<RouteId>,
    pub makes_safe: bool,
}

impl PlanChange {
    pub fn span(self, scheme: &Scheme) -> Span {
        match self {
            Self::SwapLegs(point) => scheme.layout.points[point].span,
            Self::TurnSignal(signal) => scheme.layout.signals[signal].span,
            Self::Area(change) => scheme.area.as_ref().map_or(scheme.table_span, |area| change.span(area)),
        }
    }

    /// None if the plan would not be valid.
    pub fn applied(self, scheme: &Scheme) -> Option<Scheme> {
        let mut layout = Layout::clone(&scheme.layout);
        match self {
            Self::Area(change) => return change.applied(scheme),
            Self::SwapLegs(point) => {
                layout.points[point].legs.as_mut()?.swap(1, 2);
                let lies =
                    layout.tracks[layout.points[point].track?].ways.iter_mut().flat_map(|way| &mut way.lies);
                for (_, lie) in lies.filter(|(needed, _)| *needed == point) {
                    *lie = lie.other();
                }
                layout.find_courses();
            }
            Self::TurnSignal(id) => {
                let (berth, ahead) = (layout.signals[id].berth, layout.signals[id].ahead);
                if layout.signal_at(ahead, Some(berth)).is_some() || scheme.post(id).is_some() {
                    return None;
                }
                (layout.signals[id].berth, layout.signals[id].ahead) = (ahead, berth);
                layout.tracks[berth].signals.retain(|&other| other != id);
                layout.tracks[ahead].signals.push(id);
            }
        }
        let mut routes = scheme.routes.clone();
        if scheme.format > 1 {
            for route in &mut routes {
                route.complete(&layout, scheme.sectional);
            }
        }
        Some(Scheme { layout: Arc::new(layout), routes, ..scheme.clone() })
    }
}

fn agrees(scheme: &Scheme, route: &Route) -> bool {
    let layout = &scheme.layout;
    intended_path(layout, route).is_some_and(|path| {
        path.lies
            .iter()
            .all(|&(point, lie)| route.sets(layout, point) == Some(lie) || layout.is_automatic(route))
            && (layout.is_on_sight(route)
                || path.occupied().all(|track| route.proves(track) || scheme.is_left_to_centre(track)))
            && route.to.is_none_or(|to| arrives(layout, path.end, to.value))
    })
}

pub(super) fn fault(question: &Question, accident: &Accident) -> Option<PlanFault> {
    let (scheme, layout) = (question.scheme, &question.scheme.layout);
    let odd = |&id: &RouteId| !agrees(scheme, &scheme.routes[id]);
    let used = accident.events.iter().filter_map(|event| event.requested()).filter(odd);
    let mut changes = Vec::new();
    for track in used.flat_map(|id| layout.touched(&scheme.routes[id])).map(|track| &layout.tracks[track]) {
        changes.extend(track.points.iter().copied().map(PlanChange::SwapLegs));
        changes.extend(track.signals.iter().copied().map(PlanChange::TurnSignal));
    }
    changes.sort_unstable();
    changes.dedup();
    if changes.is_empty() {
        return None;
    }
    let wrong: Vec<RouteId> = scheme.routes.indices().filter(odd).collect();
    if wrong.len() < FEWEST_ROWS {
        return None;
    }
    let mends = changes.into_iter().filter_map(|change| Mend::of(question, accident, change, &wrong));
    let Mend { change, rows, mended } = mends.max_by_key(|mend| mend.rows.len())?;
    Some(PlanFault { change, rows, makes_safe: is_safe(question, &mended, question.assumptions) })
}

/// A change to the plan that removes an accident, puts some rows right and no row wrong.
struct Mend {
    change: PlanChange,
    rows: Vec<RouteId>,
    mended: Scheme,
}

impl Mend {
    fn of(question: &Question, accident: &Accident, change: PlanChange, wrong: &[RouteId]) -> Option<Self> {
        let mended = change.applied(question.scheme)?;
        let is_right = |id: &RouteId| agrees(&mended, &mended.routes[*id]);
        let rows: Vec<RouteId> = wrong.iter().copied().filter(is_right).collect();
        let helps = rows.len() >= FEWEST_ROWS
            && mended.routes.indices().all(|id| wrong.binary_search(&id).is_ok() || is_right(&id))
            && Interpreter::new(&mended, question.assumptions).replay(&accident.events).is_none();
        helps.then_some(Self { change, rows, mended })
    }
}
