//! Tries to bring a condition about in the obvious way, on the interpreter: set the routes, and bring the trains.
//!
//! Most conditions that can hold do so at once, and this spares them a model.

use super::runs::request;
use super::{Question, Runs, preparations};
use crate::meaning::interpreter::{Interpreter, Obstacle, Outcome, Reasons, State};
use crate::railway::scheme::{Condition, Entry, Event, Need, Observation, RouteId};

/// Ways of choosing among a condition's alternatives. A signal has as many as it has routes.
const MOST_CHOICES: usize = 64;

/// What stopped the tries.
#[derive(Default)]
pub(crate) struct Refusals {
    /// For each try that an entry of the tables stopped, the entries that did.
    pub entries: Vec<Vec<Entry>>,
}

struct Attempt<'a> {
    interpreter: Interpreter<'a>,
    runs: &'a Runs,
    state: State,
    events: Vec<Event>,
}

/// A run that the interpreter has granted, after which the condition's requirements hold.
pub(crate) fn run_to(question: &Question, condition: &Condition) -> Result<Vec<Event>, Refusals> {
    let interpreter = Interpreter::new(question.scheme, question.assumptions);
    let (runs, mut refusals) = (question.pilot().runs(), Refusals::default());
    for mut wanted in choices(interpreter, condition) {
        for _ in 0..2 {
            let mut attempt = Attempt { interpreter, runs, state: interpreter.initial(), events: Vec::new() };
            match attempt.bring_all_about(&wanted, condition) {
                Ok(()) => return Ok(attempt.events),
                Err(reasons) => {
                    refusals.entries.extend(Some(entries_in(&reasons)).filter(|own| !own.is_empty()))
                }
            }
            wanted.reverse();
        }
    }
    Err(refusals)
}

/// Of a lock that is asked for and one that is held against it, either may be the one too many.
fn entries_in(reasons: &Reasons) -> Vec<Entry> {
    let mut entries = Vec::new();
    for reason in &reasons.all {
        entries.extend(reason.entry);
        if let Obstacle::Lock(held) = reason.obstacle {
            entries.push(held);
        }
    }
    entries.sort_unstable();
    entries.dedup();
    entries
}

/// Each has one observation for each requirement, and a route in place of a signal.
fn choices(interpreter: Interpreter, condition: &Condition) -> Vec<Vec<Observation>> {
    let routes = &interpreter.scheme.routes;
    let spelt_out = |&seen: &Observation| match seen {
        Observation::SignalProceeds(signal) => {
            let clearing = routes.indices().filter(|&id| routes[id].signals().any(|own| own == signal));
            clearing.map(Observation::RouteProceeds).collect()
        }
        _ => vec![seen],
    };
    let mut choices = vec![Vec::new()];
    for any_of in &condition.requires {
        let options: Vec<Observation> = any_of.iter().flat_map(spelt_out).collect();
        let longer = choices
            .iter()
            .flat_map(|chosen: &Vec<_>| options.iter().map(|&seen| [&chosen[..], &[seen]].concat()));
        choices = longer.take(MOST_CHOICES).collect();
    }
    choices
}

impl Attempt<'_> {
    fn apply(&mut self, events: impl IntoIterator<Item = Event>) -> Result<(), Reasons> {
        for event in events {
            match self.interpreter.apply(&mut self.state, event) {
                Outcome::Done => self.events.push(event),
                Outcome::Refused(reasons) => return Err(reasons),
                Outcome::Hazard(_) => return Err(Reasons::default()),
            }
        }
        Ok(())
    }

    fn bring_all_about(&mut self, wanted: &[Observation], condition: &Condition) -> Result<(), Reasons> {
        for &seen in wanted {
            self.bring_about(seen)?;
        }
        if self.interpreter.satisfies(&self.state, condition) {
            return Ok(());
        }
        let mut reasons = Reasons::default();
        for &seen in wanted {
            if let Observation::RouteProceeds(id) = seen {
                reasons.all.extend(self.interpreter.against_proceed(&self.state, id).all);
            }
        }
        Err(reasons)
    }

    fn bring_about(&mut self, seen: Observation) -> Result<(), Reasons> {
        if self.interpreter.observes(&self.state, seen, false) {
            return Ok(());
        }
        match seen {
            Observation::RouteProceeds(id) | Observation::Is(Need::Set(id)) => self.set(id),
            Observation::Is(Need::Occupied(track)) => {
                self.apply(self.runs.bringing_onto(track).unwrap_or_default())
            }
            Observation::Is(Need::Lies(point, lie)) => {
                self.apply([Event::Key(self.interpreter.scheme.layout.coupled(point)[0], lie)])
            }
            _ => Ok(()),
        }
    }

    fn set(&mut self, id: RouteId) -> Result<(), Reasons> {
        let scheme = self.interpreter.scheme;
        for need in scheme.routes[id].sure_needs(&scheme.layout) {
            if matches!(need, Need::Occupied(_)) {
                self.bring_about(Observation::Is(need))?;
            }
        }
        if let Some(request) = request(scheme, id) {
            let mut state = self.state.clone();
            if self.interpreter.step(&mut state, request) {
                return self.apply([request]);
            }
        }
        self.apply(preparations(self.interpreter, &self.state, id))
    }
}
