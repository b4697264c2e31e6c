//! The panel as the browser shows it: the run so far, what is held, and what can be done next.

use serde::Serialize;

use super::refusals::{self, Refusal};
use crate::analysis::blame::faults::Fault;
use crate::analysis::panel::{Action, Panel};
use crate::analysis::verify::Accident;
use crate::base::source::{capitalised, list};
use crate::meaning::interpreter::{Reasons, State};
use crate::output::draw::Plan;
use crate::output::report::html::frames::{Frame, routes_in_use};
use crate::output::report::html::links::Links;
use crate::output::report::html::runs::{LinkedFix, Step, steps};
use crate::output::report::radio;
use crate::output::report::story::{Story, headline};
use crate::railway::scheme::{Event, RouteId, Scheme, Thing};

#[derive(Serialize)]
pub(crate) struct PanelView {
    run: Vec<Vec<String>>,
    steps: Vec<Step>,
    frame: Frame,
    refusals: Vec<Refusal>,
    accident: Option<ShownAccident>,
    held: Vec<HeldBy>,
    trains: Vec<ShownTrain>,
    offers: Vec<Offer>,
}

#[derive(Serialize)]
struct ShownAccident {
    track: usize,
    /// HTML.
    headline: String,
}

#[derive(Serialize)]
struct HeldBy {
    /// HTML.
    text: String,
    cancel: Option<Offer>,
}

#[derive(Serialize)]
struct ShownTrain {
    number: usize,
    /// HTML.
    text: String,
    offers: Vec<Offer>,
}

#[derive(Serialize)]
struct Offer {
    label: String,
    action: Vec<String>,
    /// That of the thing on the plan which it is for.
    address: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct BlameView {
    /// HTML.
    advice: Vec<String>,
    fixes: Vec<LinkedFix>,
}

impl BlameView {
    pub fn of(fault: &Fault) -> Self {
        let links = Links::of(&fault.scheme);
        Self {
            advice: fault.advice().into_iter().map(|own| links.prose(own)).collect(),
            fixes: LinkedFix::best_of(fault, &links),
        }
    }
}

impl Panel<'_> {
    pub fn accident(&self) -> Option<Accident> {
        let approach = vec![false; self.events.len()];
        Some(Accident { events: self.events.clone(), approach, hazard: self.hazard?, shortest: false })
    }
}

fn offer(panel: &Panel, links: &Links, action: Action) -> Offer {
    let scheme = panel.interpreter.scheme;
    let (label, thing) = match action {
        Action::Drive(track) => ("Move on".to_owned(), Some(Thing::Track(track))),
        Action::Stretch(_) => ("Front only".into(), None),
        Action::Wait(track) => (format!("Let the timer run on {}", scheme.name(track)), None),
        Action::Key(point) => (format!("Key {}", scheme.name(point)), Some(Thing::Point(point))),
        Action::Event(Event::Clear(track)) => (format!("Rear leaves {}", scheme.name(track)), None),
        Action::Event(Event::Turn(_)) => ("Turn".into(), None),
        Action::Event(Event::Enter(track)) => {
            (format!("Bring in at {}", scheme.name(track)), Some(Thing::Track(track)))
        }
        Action::Event(Event::Start(track, ahead)) => {
            let signal = scheme.names(scheme.layout.signal_at(track, Some(ahead)));
            (format!("Start on {}, facing {signal}", scheme.name(track)), None)
        }
        Action::Event(Event::Open(crossing)) => {
            (format!("Open {}", scheme.name(crossing)), Some(Thing::Crossing(crossing)))
        }
        Action::Event(Event::Release(route)) => {
            (format!("Cancel {}", scheme.name(route)), Some(Thing::Signal(scheme.routes[route].signal)))
        }
        Action::Event(event) => {
            (radio::event(panel.interpreter, event, &panel.state).unwrap_or_default(), None)
        }
    };
    Offer { label, action: action.words(scheme), address: thing.map(|thing| links.address(thing)) }
}

fn holdings(scheme: &Scheme, state: &State, id: RouteId) -> String {
    let route = &scheme.routes[id];
    let points = route.locks.iter().filter(|lock| state.point_locks.contains(&(id, lock.point)));
    let parts = [
        ("proceed at", scheme.names(route.signals().filter(|signal| state.proceed.get(signal) == Some(&id)))),
        ("points", list(points.map(|lock| format!("{} {}", scheme.name(lock.point), lock.lie.word())))),
        (
            "sections",
            scheme.names(
                route.sections.iter().copied().filter(|&own| state.section_locks.contains_key(&(id, own))),
            ),
        ),
        (
            "overlap",
            scheme.names(
                route.overlap.iter().copied().filter(|&own| state.overlap_locks.contains_key(&(id, own))),
            ),
        ),
        (
            "at stop",
            scheme.names(
                route.stops.iter().map(|own| own.signal).filter(|&own| state.stop_locks.contains(&(id, own))),
            ),
        ),
        (
            "closed",
            scheme.names(
                route
                    .crossings
                    .iter()
                    .map(|own| own.crossing)
                    .filter(|&own| state.crossing_locks.contains(&(id, own))),
            ),
        ),
    ];
    let mut held: Vec<String> = parts
        .into_iter()
        .filter(|(_, names)| !names.is_empty())
        .map(|(what, names)| format!("{what} {names}"))
        .collect();
    held.extend(state.route_locks.contains(&id).then(|| "its route lock".to_owned()));
    format!("Route {}: {}.", route.name, held.join("; "))
}

impl PanelView {
    pub fn of(panel: &Panel, plan: &Plan, refused: Reasons) -> Self {
        let (scheme, assumptions, state) =
            (panel.interpreter.scheme, panel.interpreter.assumptions, &panel.state);
        let links = Links::of(scheme);
        let story = match panel.accident() {
            Some(accident) => Story::of(scheme, assumptions, &accident),
            None => Story::of_run(scheme, assumptions, &panel.events),
        };
        let goes_on = panel.hazard.is_none();
        let offers = |actions: Vec<Action>| {
            actions.into_iter().filter(|_| goes_on).map(|own| offer(panel, &links, own)).collect()
        };
        let held = routes_in_use(scheme, state).into_iter().map(|id| {
            let shows_proceed = state.proceed.get(&scheme.routes[id].signal) == Some(&id);
            HeldBy {
                text: links.prose(holdings(scheme, state, id)),
                cancel: (goes_on && shows_proceed)
                    .then(|| offer(panel, &links, Action::Event(Event::Release(id)))),
            }
        });
        let trains = state.trains.iter().map(|train| ShownTrain {
            number: train.number,
            text: links.prose(format!(
                "Train {} is on {}.",
                train.number,
                scheme.names(train.on.iter().map(|own| own.track))
            )),
            offers: offers(panel.actions_of(train)),
        });
        Self {
            run: panel.events.iter().map(|event| event.words(scheme)).collect(),
            steps: steps(&story, &links),
            frame: Frame::of(panel.interpreter, plan, state),
            refusals: refusals::all_told(scheme, &links, state, refused),
            accident: panel.hazard.map(|hazard| ShownAccident {
                track: hazard.track.index(),
                headline: links.prose(capitalised(&headline(scheme, hazard)) + "."),
            }),
            held: held.collect(),
            trains: trains.collect(),
            offers: offers(panel.other_events().into_iter().map(Action::Event).collect()),
        }
    }
}
