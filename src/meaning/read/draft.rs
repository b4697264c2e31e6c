//! A scheme as some file gives it: names with their places, nothing yet resolved.

pub(crate) use crate::base::source::Name;
use crate::base::source::Span;
use crate::base::source::yaml::Node;
use crate::railway::scheme::{Assume, ByColumn, Column, Lie, Position};

#[derive(Clone, Debug)]
pub(crate) struct PointDraft {
    pub name: Name,
    /// None if the reader has already reported it missing. Likewise below.
    pub track: Option<Name>,
    pub legs: Option<[Name; 3]>,
}

#[derive(Clone, Debug)]
pub(crate) struct WayDraft {
    pub track: Name,
    pub between: [Name; 2],
    pub lies: Vec<(Name, Lie)>,
}

#[derive(Clone, Debug)]
pub(crate) struct SignalDraft {
    pub name: Name,
    pub joint: Option<[Name; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct TriggerDraft {
    pub track: Name,
    pub cleared: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct LockDraft {
    pub point: Name,
    pub lie: Lie,
    pub flank: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct RouteDraft {
    pub name: Name,
    /// The entries of each column that holds plain names.
    pub names: ByColumn<Vec<Name>>,
    pub triggers: Vec<(Column, TriggerDraft)>,
    pub locks: Vec<LockDraft>,
    /// Neighbours in a list of tracks that stand for all between them too.
    pub ranges: Vec<[Name; 2]>,
    /// The signal's cell is blank, and the signal is that of the row above.
    pub signal_from_above: bool,
    pub cells: ByColumn<Option<Span>>,
}

impl RouteDraft {
    pub fn new(name: Name) -> Self {
        let (names, triggers, locks, ranges, cells) = Default::default();
        Self { name, names, triggers, locks, ranges, signal_from_above: false, cells }
    }

    /// A row continued over several lines is blamed at its first.
    pub fn place(&mut self, column: Column, span: Span) {
        self.cells[column].get_or_insert(span);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ReleaseDraft {
    pub point: Name,
    pub route: Name,
    pub trigger: TriggerDraft,
}

#[derive(Clone, Debug)]
pub(crate) struct AllowanceDraft {
    pub rule: Name,
    pub route: Option<Name>,
    pub item: Option<Name>,
    pub reason: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub name: String,
    /// Where to report what is missing altogether.
    pub top: Span,
    pub table_span: Span,
    pub lines: Vec<Vec<Name>>,
    pub entries: Vec<Name>,
    pub exits: Vec<Name>,
    pub starts: Vec<Name>,
    pub turnbacks: Vec<Name>,
    pub points: Vec<PointDraft>,
    pub coupled: Vec<Vec<Name>>,
    pub ways: Vec<WayDraft>,
    pub signals: Vec<SignalDraft>,
    pub track_locking: bool,
    pub routes: Vec<RouteDraft>,
    pub releases: Vec<ReleaseDraft>,
    pub assume: Assume,
    pub allowances: Vec<AllowanceDraft>,
    pub positions: Vec<(Name, Position)>,
    pub braking: Option<Node>,
}

impl Draft {
    pub fn new(top: Span) -> Self {
        Self {
            name: String::new(),
            top,
            table_span: top,
            lines: Vec::new(),
            entries: Vec::new(),
            exits: Vec::new(),
            starts: Vec::new(),
            turnbacks: Vec::new(),
            points: Vec::new(),
            coupled: Vec::new(),
            ways: Vec::new(),
            signals: Vec::new(),
            track_locking: false,
            routes: Vec::new(),
            releases: Vec::new(),
            assume: Assume::default(),
            allowances: Vec::new(),
            positions: Vec::new(),
            braking: None,
        }
    }
}
