//! Steps the parsed driving rules directly.

use std::collections::BTreeSet;

use super::Interpreter;
use crate::railway::rules::syntax::{Action, Condition, Operand, Place, Process, ProcessId};
use crate::railway::scheme::{Aspect, Class, Passage};

/// A process, and the aspects that the inputs around it have bound.
type Term = (ProcessId, Vec<Aspect>);

/// The prefixes that a driver is ready for.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Driver(BTreeSet<Term>);

impl Driver {
    /// Ready for nothing that the rules speak of.
    pub fn under_radio() -> Self {
        Self(BTreeSet::new())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Deed {
    Enter,
    Move,
    Turn,
    Read(Aspect),
}

/// Where a front is, with the authority that says which signals are there for it.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub passage: Passage,
    pub authority: Option<Class>,
}

impl Spot {
    pub fn with_no_authority(passage: Passage) -> Self {
        Self { passage, authority: None }
    }
}

fn value(operand: Operand, bound: &[Aspect]) -> Aspect {
    match operand {
        Operand::Aspect(aspect) => aspect,
        Operand::Bound(depth) => bound[depth],
    }
}

impl Interpreter<'_> {
    pub(super) fn new_driver(&self, at: Spot) -> Driver {
        self.settle(vec![(self.assumptions.rules.script().definitions[0].body, Vec::new())], at)
    }

    /// The driver after a deed that leaves the front at `at`, if the rules allow the deed.
    pub(super) fn after(&self, driver: &Driver, deed: Deed, at: Spot) -> Option<Driver> {
        let mut next = Vec::new();
        for (process, bound) in &driver.0 {
            let Process::Prefix(action, rest) = self.assumptions.rules.script().processes[*process] else {
                continue;
            };
            match (action, deed) {
                (Action::Enter, Deed::Enter) | (Action::Move, Deed::Move) | (Action::Turn, Deed::Turn) => {
                    next.push((rest, bound.clone()));
                }
                (Action::ReadAny, Deed::Read(seen)) => {
                    next.push((rest, [bound.as_slice(), &[seen]].concat()))
                }
                (Action::Read(wanted), Deed::Read(seen)) if value(wanted, bound) == seen => {
                    next.push((rest, bound.clone()));
                }
                _ => {}
            }
        }
        (!next.is_empty()).then(|| self.settle(next, at))
    }

    /// Takes every step that nobody sees: calls, choices, guards and `stay`.
    fn settle(&self, mut terms: Vec<Term>, at: Spot) -> Driver {
        let script = self.assumptions.rules.script();
        let (mut ready, mut called) = (BTreeSet::new(), Vec::new());
        while let Some((process, bound)) = terms.pop() {
            match &script.processes[process] {
                Process::Call(name) if !called.contains(name) => {
                    called.push(*name);
                    terms.push((script.definitions[*name].body, Vec::new()));
                }
                Process::Stop | Process::Call(_) => {}
                Process::Choice(options) => {
                    terms.extend(options.iter().map(|&option| (option, bound.clone())))
                }
                Process::If(test, then, _) if self.holds(test, &bound, at) => terms.push((*then, bound)),
                Process::If(_, _, rest) | Process::Prefix(Action::Stay, rest) => terms.push((*rest, bound)),
                Process::Prefix(..) => _ = ready.insert((process, bound)),
            }
        }
        Driver(ready)
    }

    fn holds(&self, condition: &Condition, bound: &[Aspect], at: Spot) -> bool {
        let layout = &self.scheme.layout;
        let track = &layout.tracks[at.passage.track];
        match condition {
            Condition::Always => true,
            Condition::Is(Place::AtSignal) => self.signal_before(at.passage, at.authority).is_some(),
            Condition::Is(Place::AtBuffer) => at.passage.to.is_none(),
            Condition::Is(Place::OnEntry) => track.is_entry(),
            Condition::Is(Place::OnTurnback) => track.is_turnback(),
            Condition::Is(Place::OnPoints) => !track.points.is_empty(),
            Condition::Same(a, b) => value(*a, bound) == value(*b, bound),
            Condition::Not(inner) => !self.holds(inner, bound, at),
            Condition::All(parts) => parts.iter().all(|part| self.holds(part, bound, at)),
            Condition::Any(parts) => parts.iter().any(|part| self.holds(part, bound, at)),
        }
    }
}
