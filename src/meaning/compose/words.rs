//! Facts in the railway's words. Saved certificates hold these, so the wording is fixed.

use super::variables::{Flags, Meaning, Occupant, Variables, shows_apart};
use crate::base::engine::model::Fact;
use crate::railway::scheme::{Named, Scheme};

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn name(scheme: &Scheme, id: impl Named) -> String {
    quoted(scheme.name(id))
}

fn occupant(scheme: &Scheme, Occupant { passage, driver, tag, next_tag, flags }: Occupant) -> String {
    let [from, to] =
        [passage.from, passage.to].map(|side| side.map_or("end".into(), |track| name(scheme, track)));
    let part = driver.map_or("body".into(), |driver| format!("front {}", driver.index()));
    let mut text = format!("{part} from {from} to {to}");
    if let Some(route) = tag {
        text += &format!(" on {}", name(scheme, route));
    }
    if let Some(route) = next_tag {
        text += &format!(" then {}", name(scheme, route));
    }
    let Flags { on_sight, stood, unauthorised, saw_green, runs_past, is_arriving } = flags;
    for (is_set, words) in [
        (on_sight, " on sight"),
        (stood, " stood"),
        (unauthorised, " unauthorised"),
        (saw_green, " saw green"),
        (runs_past, " runs past"),
        (is_arriving, " arriving"),
    ] {
        if is_set {
            text += words;
        }
    }
    text
}

impl Variables {
    pub fn describe(&self, fact: Fact, scheme: &Scheme) -> String {
        let pick = |zero: &'static str, one: &'static str| if fact.value == 0 { zero } else { one };
        let nth = (fact.value as usize).checked_sub(1);
        match self.meanings.get(fact.var) {
            None => format!("trains {}", fact.value),
            Some(Meaning::Cell { .. } | Meaning::Radio { .. }) => {
                format!("area {} is {}", fact.var.index(), fact.value)
            }
            Some(Meaning::Begun) => format!("starting {}", pick("possible", "over")),
            Some(Meaning::Track { track, occupants }) => {
                let state = nth.map_or("clear".into(), |nth| occupant(scheme, occupants[nth]));
                format!("track {} {state}", name(scheme, *track))
            }
            Some(Meaning::Rear(track)) => {
                format!("track {} {}", name(scheme, *track), pick("no rear", "rear"))
            }
            Some(Meaning::Unauthorised(track)) => {
                format!("track {} {}", name(scheme, *track), pick("no overrun", "overrun"))
            }
            Some(Meaning::Lie(group)) => {
                format!(
                    "point {} {}",
                    name(scheme, scheme.layout.groups[*group][0]),
                    pick("normal", "reverse")
                )
            }
            Some(Meaning::Signal { signal, routes }) => {
                let first = &scheme.routes[routes[0]];
                let shown = match nth {
                    Some(nth) => format!("proceed for {}", name(scheme, routes[nth])),
                    None if first.signal == *signal && !shows_apart(first) => "not for its own routes".into(),
                    None => format!("not for {}", name(scheme, routes[0])),
                };
                format!("signal {} {shown}", name(scheme, *signal))
            }
            Some(Meaning::Section { route, track }) => {
                format!(
                    "section {} of {} {}",
                    name(scheme, *track),
                    name(scheme, *route),
                    pick("free", "held")
                )
            }
            Some(Meaning::Closed(crossing)) => {
                format!("crossing {} {}", name(scheme, *crossing), pick("open", "closed"))
            }
            Some(Meaning::Locks { route, until }) => {
                let mut until: Vec<_> = until.iter().map(|trigger| quoted(&trigger.text(scheme))).collect();
                until.sort();
                format!(
                    "locks of {} until [{}] {}",
                    name(scheme, *route),
                    until.join(","),
                    pick("free", "held")
                )
            }
        }
    }
}
