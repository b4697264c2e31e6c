//! Why the panel refuses something: each reason, with the cells that cause it and what is in the way.

use serde::Serialize;

use crate::base::source::{capitalised, list};
use crate::meaning::interpreter::{Obstacle, Reason, Reasons, State};
use crate::output::report::html::links::Links;
use crate::railway::scheme::{Column, Entry, Item, Need, Scheme, TrackId};

#[derive(Serialize)]
pub(super) struct Refusal {
    /// HTML.
    text: String,
    cells: Vec<CellLink>,
}

#[derive(Serialize)]
struct CellLink {
    address: String,
    place: String,
}

fn cell(scheme: &Scheme, links: &Links, entry: Entry) -> CellLink {
    CellLink {
        address: links.entry_address(entry.route, entry.column(scheme), &entry.name(scheme)),
        place: scheme.sources.locate(entry.span(scheme)).to_string(),
    }
}

fn train_on(scheme: &Scheme, state: &State, track: TrackId) -> String {
    match state.train_on(track) {
        Some(train) => format!("train {} is on {}", train.number, scheme.name(track)),
        None => format!("{} is clear", scheme.name(track)),
    }
}

/// How things are, where a need is not met.
fn instead(scheme: &Scheme, state: &State, need: Need) -> String {
    match need {
        Need::Clear(track) | Need::Occupied(track) => train_on(scheme, state, track),
        Need::Lies(point, lie) => format!("{} would not lie {}", scheme.name(point), lie.word()),
        Need::Red(signal) => format!(
            "{} shows proceed for route {}",
            scheme.name(signal),
            scheme.names(state.proceed.get(&signal).copied())
        ),
        Need::Set(route) => format!("route {} is not set", scheme.name(route)),
        Need::Free(route) => format!("route {} is set", scheme.name(route)),
    }
}

fn unmet(scheme: &Scheme, state: &State, entry: Option<Entry>) -> String {
    let needs = entry.and_then(|entry| match entry.item {
        Item::Condition(index) => scheme.routes[entry.route].requires.get(index),
        Item::ApproachCondition(index) => scheme.routes[entry.route].approach_conditions.get(index),
        _ => None,
    });
    match needs {
        Some(needs) => list(needs.iter().map(|&need| instead(scheme, state, need))),
        None => "a condition is not met".into(),
    }
}

fn in_the_way(scheme: &Scheme, state: &State, reason: Reason) -> String {
    match reason.obstacle {
        Obstacle::Train(track) => train_on(scheme, state, track),
        Obstacle::TrackLocking(track) => format!("{}, and so holds it still", train_on(scheme, state, track)),
        Obstacle::LockingCondition(point) => {
            format!("a condition in the `locked_by` of {} does not hold", scheme.name(point))
        }
        Obstacle::Lock(held) => format!("route {} holds `{}`", scheme.name(held.route), held.label(scheme)),
        Obstacle::RouteLock(route) => format!("route {} is set", scheme.name(route)),
        Obstacle::AtProceed(signal) => instead(scheme, state, Need::Red(signal)),
        Obstacle::AtRed(signal) => format!("{} is at red, and the driver obeys it", scheme.name(signal)),
        Obstacle::Unmet => unmet(scheme, state, reason.entry),
        Obstacle::NotHeld => "that lock has been released already".into(),
        Obstacle::NothingToDo => {
            "there is nothing of that to do: it is so already, or a train has taken the route".into()
        }
        Obstacle::NoSuchEvent => "the plan, or what is assumed of it, does not allow that at all".into(),
        Obstacle::NoTrain => "no train is there".into(),
        Obstacle::TooManyTrains => "the plan has as many trains as are assumed".into(),
        Obstacle::TooLateToStart => "trains start only before anything else happens".into(),
        Obstacle::DrivingRules => "the driving rules do not allow that".into(),
        Obstacle::HasStood(signal) => {
            format!("the train has stood at {}, and so does not pass it at red", scheme.name(signal))
        }
        Obstacle::NoOverrun(signal) => {
            format!("the scheme takes it that this train does not overrun {}", scheme.name(signal))
        }
        Obstacle::NoAuthority(cell) => {
            format!("{} has given no authority into {}", scheme.centre(), scheme.name(cell.track))
        }
        Obstacle::CellInUse(cell) => {
            format!("{} has given that part of {} already", scheme.centre(), scheme.name(cell.track))
        }
        Obstacle::NotGranted(signal) => {
            format!("{} has not let a train past {}", scheme.centre(), scheme.name(signal))
        }
        Obstacle::NotVouchedFor(signal) => {
            format!("no route that is tied to {} is at proceed", scheme.name(signal))
        }
    }
}

/// Reasons that come from the same cells are told together.
pub(super) fn all_told(scheme: &Scheme, links: &Links, state: &State, reasons: Reasons) -> Vec<Refusal> {
    let mut refusals: Vec<Refusal> = Vec::new();
    for new in reasons.all.into_iter().map(|reason| told(scheme, links, state, reason)) {
        // The ends of coupled points give the same reason.
        if refusals.iter().any(|own| own.text.split("<br>").any(|line| line == new.text)) {
            continue;
        }
        let has_its_cells = |own: &&mut Refusal| {
            !new.cells.is_empty()
                && own.cells.iter().map(|cell| &cell.place).eq(new.cells.iter().map(|cell| &cell.place))
        };
        match refusals.iter_mut().find(has_its_cells) {
            Some(earlier) => earlier.text += &format!("<br>{}", new.text),
            None => refusals.push(new),
        }
    }
    refusals
}

fn told(scheme: &Scheme, links: &Links, state: &State, reason: Reason) -> Refusal {
    let obstacle = in_the_way(scheme, state, reason);
    let text = match reason.entry {
        Some(entry) => format!("{}: {obstacle}.", entry.mention(scheme)),
        None if obstacle.starts_with(char::is_lowercase)
            && !matches!(reason.obstacle, Obstacle::AtProceed(_) | Obstacle::AtRed(_)) =>
        {
            format!("{}.", capitalised(&obstacle))
        }
        None => format!("{obstacle}."),
    };
    let mut cells: Vec<CellLink> = reason.entry.iter().map(|&entry| cell(scheme, links, entry)).collect();
    match reason.obstacle {
        Obstacle::Lock(held) => cells.push(cell(scheme, links, held)),
        Obstacle::AtProceed(signal) if let Some(&route) = state.proceed.get(&signal) => {
            cells.push(CellLink {
                address: links.cell_address(route, Column::Signal, None),
                place: scheme.sources.locate(scheme.routes[route].cell(Column::Signal)).to_string(),
            })
        }
        _ => {}
    }
    Refusal { text: links.prose(text), cells }
}
