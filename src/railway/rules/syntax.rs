//! Parsed driving rules.

use index_vec::IndexVec;

use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Aspect {
    Red,
    Green,
}

impl Aspect {
    pub fn word(self) -> &'static str {
        match self {
            Self::Red => "red",
            Self::Green => "green",
        }
    }
}

index_vec::define_index_type! { pub(crate) struct ProcessId = u32; }

/// What a guard can ask about where the front of the train is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    AtSignal,
    AtBuffer,
    OnEntry,
    OnTurnback,
    OnPoints,
}

impl Place {
    pub const ALL: [(&str, Self); 5] = [
        ("atSignal", Self::AtSignal),
        ("atBuffer", Self::AtBuffer),
        ("onEntry", Self::OnEntry),
        ("onTurnback", Self::OnTurnback),
        ("onPoints", Self::OnPoints),
    ];
}

/// An aspect written out, or the one bound by the input at this depth of nesting.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Aspect(Aspect),
    Bound(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Always,
    Is(Place),
    Same(Operand, Operand),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Enter,
    Move,
    Turn,
    Stay,
    /// `nextSignal?x`: binds the aspect at the next depth.
    ReadAny,
    Read(Operand),
}

#[derive(Clone, Debug)]
pub(crate) enum Process {
    Stop,
    Call(usize),
    Prefix(Action, ProcessId),
    /// External and internal choice have the same traces, and safety is a property of traces.
    Choice(Vec<ProcessId>),
    If(Condition, ProcessId, ProcessId),
}

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub span: Span,
    pub body: ProcessId,
}

#[derive(Clone, Debug)]
pub(crate) struct Script {
    pub processes: IndexVec<ProcessId, Process>,
    /// Each driver starts as the first.
    pub definitions: Vec<Definition>,
}

impl Script {
    /// The definitions that no chain of calls from the first leads to.
    pub fn uncalled(&self) -> impl Iterator<Item = &Definition> {
        let mut called = bitvec::bitvec![0; self.definitions.len()];
        called.set(0, true);
        let mut open = vec![self.definitions[0].body];
        while let Some(process) = open.pop() {
            match &self.processes[process] {
                Process::Call(name) if !called.replace(*name, true) => {
                    open.push(self.definitions[*name].body)
                }
                Process::Stop | Process::Call(_) => {}
                Process::Prefix(_, rest) => open.push(*rest),
                Process::Choice(options) => open.extend(options),
                Process::If(_, then, otherwise) => open.extend([then, otherwise]),
            }
        }
        self.definitions.iter().zip(called).filter(|(_, called)| !called).map(|(definition, _)| definition)
    }
}
