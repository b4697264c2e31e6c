//! Compiles driving rules to a deterministic automaton.
//!
//! A state is the set of prefixes that the driver is ready for, once guards, choices, calls and the
//! silent `stay` have been resolved at the place where the train is. Two terms that offer the same are
//! one state, which is why staying at a red signal changes nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::DRIVER_STATES;
use super::syntax::Aspect;
use super::syntax::{Action, Condition, Operand, Place, Process, ProcessId, Script};

index_vec::define_index_type! { pub(crate) struct DriverId = u16; }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channel {
    Move,
    Turn,
    Red,
    Green,
}

/// Which of [`Place::ALL`] hold, one bit each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Places(usize);

impl Places {
    const COUNT: usize = 1 << Place::ALL.len();

    pub fn new(holds: impl Fn(Place) -> bool) -> Self {
        Self(
            Place::ALL.iter().filter(|(_, place)| holds(*place)).map(|(_, place)| 1 << *place as usize).sum(),
        )
    }
}

type Successors = Option<[DriverId; Places::COUNT]>;

#[derive(Debug)]
pub(crate) struct Automaton {
    entering: [Option<DriverId>; Places::COUNT],
    next: index_vec::IndexVec<DriverId, [Successors; 4]>,
}

/// A process with the aspects bound around it: a marker bit, then one bit per input, set for green.
type Closure = (ProcessId, u16);
const UNBOUND: u16 = 1;

impl Automaton {
    /// The state of a driver who has just entered or started at such a place.
    pub fn enter(&self, at: Places) -> Option<DriverId> {
        self.entering[at.0]
    }

    /// The state after an event that leaves the train at such a place, if the driver allows the event.
    pub fn after(&self, driver: DriverId, input: Channel, at: Places) -> Option<DriverId> {
        self.next[driver][input as usize].map(|states| states[at.0])
    }

    pub fn allows(&self, driver: DriverId, input: Channel) -> bool {
        self.next[driver][input as usize].is_some()
    }

    /// Whether some driver who has come to such a place may turn there, at once or after reading red.
    pub fn can_turn(&self, at: Places) -> bool {
        let arrived = self.next.indices().filter_map(|driver| self.after(driver, Channel::Move, at));
        arrived.chain(self.enter(at)).any(|driver| {
            let standing =
                std::iter::successors(Some(driver), |&driver| self.after(driver, Channel::Red, at));
            standing.take(self.next.len()).any(|driver| self.allows(driver, Channel::Turn))
        })
    }

    pub(super) fn compile(script: &Script) -> Result<Self, String> {
        let mut compiler = Compiler { script, states: Vec::new(), ids: FxHashMap::default(), work: 0 };
        let mut entering = [None; Places::COUNT];
        for (at, state) in entering.iter_mut().enumerate() {
            let ready = compiler.resolve(vec![(script.definitions[0].body, UNBOUND)], Places(at))?;
            let entered = compiler.continuations(&ready, None);
            if !entered.is_empty() {
                *state = Some(compiler.state(entered, Places(at))?);
            }
        }
        if entering.iter().all(Option::is_none) {
            return Err("the first process never offers `enter`, so no train could appear".into());
        }
        let mut next = index_vec::IndexVec::new();
        while let Some(ready) = compiler.states.get(next.len()).cloned() {
            let mut row = [None; 4];
            for input in [Channel::Move, Channel::Turn, Channel::Red, Channel::Green] {
                let terms = compiler.continuations(&ready, Some(input));
                if !terms.is_empty() {
                    let states = row[input as usize].insert([DriverId::new(0); Places::COUNT]);
                    for (at, state) in states.iter_mut().enumerate() {
                        *state = compiler.state(terms.clone(), Places(at))?;
                    }
                }
            }
            next.push(row);
        }
        Ok(Self { entering, next })
    }
}

struct Compiler<'a> {
    script: &'a Script,
    states: Vec<Vec<Closure>>,
    ids: FxHashMap<Vec<Closure>, DriverId>,
    work: usize,
}

fn too_many_states() -> String {
    format!("these driving rules are too intricate: a driver is limited to {DRIVER_STATES} states")
}

fn aspect(operand: Operand, bound: u16) -> Aspect {
    match operand {
        Operand::Aspect(aspect) => aspect,
        Operand::Bound(depth) if bound >> (bound.ilog2() as usize - 1 - depth) & 1 == 1 => Aspect::Green,
        Operand::Bound(_) => Aspect::Red,
    }
}

impl Compiler<'_> {
    fn state(&mut self, terms: Vec<Closure>, at: Places) -> Result<DriverId, String> {
        let ready = self.resolve(terms, at)?;
        if let Some(&id) = self.ids.get(&ready) {
            return Ok(id);
        }
        if self.states.len() == DRIVER_STATES {
            return Err(too_many_states());
        }
        let id = DriverId::new(self.states.len());
        self.ids.insert(ready.clone(), id);
        self.states.push(ready);
        Ok(id)
    }

    fn resolve(&mut self, mut open: Vec<Closure>, at: Places) -> Result<Vec<Closure>, String> {
        let (mut seen, mut ready) = (FxHashSet::default(), Vec::new());
        while let Some((process, bound)) = open.pop() {
            self.work += 1;
            if self.work > 10_000_000 {
                return Err(too_many_states());
            }
            if !seen.insert((process, bound)) {
                continue;
            }
            match &self.script.processes[process] {
                Process::Stop => {}
                Process::Call(called) => open.push((self.script.definitions[*called].body, UNBOUND)),
                Process::Prefix(Action::Stay, rest) => open.push((*rest, bound)),
                Process::Prefix(..) => ready.push((process, bound)),
                Process::Choice(options) => open.extend(options.iter().map(|&option| (option, bound))),
                Process::If(test, then, otherwise) => {
                    open.push((if self.holds(test, bound, at) { *then } else { *otherwise }, bound));
                }
            }
        }
        ready.sort_unstable();
        Ok(ready)
    }

    fn holds(&mut self, condition: &Condition, bound: u16, at: Places) -> bool {
        self.work += 1;
        match condition {
            Condition::Always => true,
            Condition::Is(place) => at.0 >> *place as usize & 1 == 1,
            Condition::Same(a, b) => aspect(*a, bound) == aspect(*b, bound),
            Condition::Not(inner) => !self.holds(inner, bound, at),
            Condition::All(parts) => parts.iter().all(|part| self.holds(part, bound, at)),
            Condition::Any(parts) => parts.iter().any(|part| self.holds(part, bound, at)),
        }
    }

    /// What follows an input, or `enter` for none.
    fn continuations(&self, ready: &[Closure], input: Option<Channel>) -> Vec<Closure> {
        let follow = |&(process, bound): &Closure| {
            let Process::Prefix(action, rest) = self.script.processes[process] else { return None };
            let green = input == Some(Channel::Green);
            match (action, input) {
                (Action::Enter, None)
                | (Action::Move, Some(Channel::Move))
                | (Action::Turn, Some(Channel::Turn)) => Some((rest, bound)),
                (Action::ReadAny, Some(Channel::Red | Channel::Green)) => {
                    Some((rest, bound << 1 | u16::from(green)))
                }
                (Action::Read(wanted), Some(Channel::Red | Channel::Green)) => {
                    ((aspect(wanted, bound) == Aspect::Green) == green).then_some((rest, bound))
                }
                _ => None,
            }
        };
        ready.iter().filter_map(follow).collect()
    }
}
