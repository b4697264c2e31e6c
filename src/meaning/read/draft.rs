//! A scheme as some file gives it: names with their places, nothing yet resolved.

pub(crate) use crate::base::source::Name;
use crate::base::source::yaml::Node;
use crate::base::source::{Diagnostic, Span};
use crate::railway::scheme::{Assume, ByColumn, Column, Lie, Position, Radio};

pub(super) fn needs_format_2(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("{what} belongs to scheme format 2: write `format: 2` at the top of the scheme"),
    )
}

#[derive(Clone, Debug)]
pub(crate) struct PointDraft {
    pub name: Name,
    /// None if the reader has already reported it missing. Likewise below.
    pub track: Option<Name>,
    pub legs: Option<[Name; 3]>,
    pub locked_by: Option<Vec<Name>>,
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
    pub shunt: bool,
    pub also: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct TriggerDraft {
    pub track: Name,
    pub cleared: bool,
    /// In seconds.
    pub time: Option<f64>,
    pub span: Span,
}

/// What a condition wants of the thing that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    Clear,
    Occupied,
    Lies(Lie),
    Red,
    Set,
    Free,
}

/// One alternative of a condition. A bare word is a track, or a point with its lie.
pub(crate) type NeedDraft = (Name, Option<Wanted>);

/// A word that stands in place of tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    None,
    Timed,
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
    pub conditions: Vec<Vec<NeedDraft>>,
    pub keywords: Vec<(Column, Keyword)>,
    /// Neighbours in a list of tracks that stand for all between them too.
    pub ranges: Vec<[Name; 2]>,
    /// The signal's cell is blank, and the signal is that of the row above.
    pub signal_from_above: bool,
    pub cells: ByColumn<Option<Span>>,
}

impl RouteDraft {
    pub fn new(name: Name) -> Self {
        let (names, triggers, locks, conditions, keywords, ranges, cells) = Default::default();
        Self { name, names, triggers, locks, conditions, keywords, ranges, signal_from_above: false, cells }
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
    pub triggers: Vec<TriggerDraft>,
}

#[derive(Clone, Debug)]
pub(crate) struct AllowanceDraft {
    pub rule: Name,
    pub route: Option<Name>,
    pub item: Option<Name>,
    pub reason: String,
}

/// Each key that is written comes with its place.
#[derive(Clone, Debug)]
pub(crate) struct PostDraft {
    pub signal: Name,
    pub routes: Option<Vec<Name>>,
    pub announce: Option<(Span, Vec<Name>)>,
    pub approach: Option<(Span, Vec<Name>)>,
    pub takeover: Option<(Span, bool)>,
}

#[derive(Clone, Debug)]
pub(crate) struct AreaDraft {
    pub span: Span,
    pub centre: Option<Name>,
    pub tracks: Vec<Name>,
    pub cells: u8,
    pub follows_front: Option<Span>,
    pub posts: Vec<PostDraft>,
    pub radio: Radio,
}

#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub format: u8,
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
    /// Each with its index in `coupled`.
    pub group_names: Vec<(Name, usize)>,
    pub foul_joints: Vec<[Name; 2]>,
    pub crossings: Vec<(Name, Vec<Name>)>,
    pub sectional: bool,
    pub track_locking: bool,
    pub routes: Vec<RouteDraft>,
    pub releases: Vec<ReleaseDraft>,
    pub assume: Assume,
    pub allowances: Vec<AllowanceDraft>,
    pub positions: Vec<(Name, Position)>,
    pub braking: Option<Node>,
    pub area: Option<AreaDraft>,
}

impl Draft {
    /// All that can head a release table: points, named groups and level crossings.
    pub fn lockable(&self) -> impl Iterator<Item = &str> {
        let others =
            self.group_names.iter().map(|group| &group.0).chain(self.crossings.iter().map(|own| &own.0));
        self.points.iter().map(|point| &point.name).chain(others).map(|name| name.text.as_str())
    }

    pub fn new(top: Span) -> Self {
        Self {
            format: 1,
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
            group_names: Vec::new(),
            foul_joints: Vec::new(),
            crossings: Vec::new(),
            sectional: false,
            track_locking: false,
            routes: Vec::new(),
            releases: Vec::new(),
            assume: Assume::default(),
            allowances: Vec::new(),
            positions: Vec::new(),
            braking: None,
            area: None,
        }
    }
}
