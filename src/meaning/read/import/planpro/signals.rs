//! Which of a plan's signals stop a move, and where they stand.

use super::objects::{Object, Objects};
use super::topology::{Place, Topology};
use super::trace::SLACK;
use crate::railway::scheme::SignalKind;

/// None for a distant signal or a board, and for a fictive one that stands for the open line.
pub(super) fn kind_of(signal: Object) -> Option<SignalKind> {
    let real = signal.text("Signal_Art").unwrap_or("");
    let mut fictive = signal.each("Fiktives_Signal_Funktion").filter_map(Object::value);
    if ["Haupt", "Mehrabschnitt", "Zugdeckung"].iter().any(|start| real.starts_with(start)) {
        return Some(SignalKind::Main);
    }
    if real == "Sperrsignal" {
        return Some(SignalKind::Shunt);
    }
    fictive.find_map(|function| match function {
        "Rangier_Start_Ziel_ohne_Signal" => Some(SignalKind::Shunt),
        "Zug_Start_ohne_Signal" | "Zug_Ziel_ohne_Signal" | "Zug_Start_Ziel_Ne_14" => Some(SignalKind::Main),
        _ => None,
    })
}

pub(super) fn is_home(signal: Object) -> bool {
    signal.text("Signal_Funktion").is_some_and(|function| function.starts_with("Einfahr_"))
}

/// A signal on a gantry may have several places. The one on its routes' area counts.
pub(super) fn place_of<'a>(signal: Object<'a>, objects: &Objects<'a>, topology: &Topology) -> Option<Place> {
    let ways = ["ID_Start", "ID_Ziel"]
        .into_iter()
        .flat_map(|field| objects.referring("Fstr_Fahrweg", field, signal));
    let area: Vec<_> = ways.flat_map(|way| topology.area(way)).collect();
    let is_used = |place: &&Place| {
        area.iter()
            .any(|own| own.edge == place.edge && (own.low - SLACK..=own.high + SLACK).contains(&place.at))
    };
    let places = topology.places(signal);
    places.iter().find(is_used).or(places.first()).copied()
}
