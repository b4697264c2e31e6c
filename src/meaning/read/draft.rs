//! A scheme as some file gives it: names with their places, nothing yet resolved.

pub(crate) use crate::base::source::Name;
use crate::base::source::yaml::Node;
use crate::base::source::{Diagnostic, Span, Spanned};
use crate::railway::scheme::{
    Assume, ByColumn, Column, Lie, Overrun, Position, Practice, Radio, SignalKind, Worked,
};

pub(super) fn needs_format(format: u8, span: Span, what: &str) -> Diagnostic {
    let message = format!(
        "{what} belongs to scheme format {format}: write `format: {format}` at the top of the scheme"
    );
    Diagnostic::error(span, message)
}

#[derive(Clone, Debug)]
pub(crate) struct PointDraft {
    pub name: Name,
    /// None if the reader has already reported it missing. Likewise below.
    pub track: Option<Name>,
    pub legs: Option<[Name; 3]>,
    pub locked_by: Option<Vec<Name>>,
    /// Those in `locked_by`.
    pub conditions: Vec<Vec<NeedDraft>>,
    pub worked: Option<Spanned<Worked>>,
    pub trailable: Option<Span>,
    pub is_lever: bool,
}

impl PointDraft {
    pub fn new(name: Name, track: Option<Name>, legs: Option<[Name; 3]>) -> Self {
        Self {
            name,
            track,
            legs,
            locked_by: None,
            conditions: Vec::new(),
            worked: None,
            trailable: None,
            is_lever: false,
        }
    }
}

/// Two tracks, and some lies.
#[derive(Clone, Debug)]
pub(crate) struct Between {
    pub between: [Name; 2],
    pub lies: Vec<(Name, Lie)>,
}

/// A bracket in `sections`, by its first and last tracks.
#[derive(Clone, Debug)]
pub(crate) struct BracketDraft {
    pub ends: [Name; 2],
    /// In seconds.
    pub time: Option<f64>,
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
    pub kind: SignalKind,
    pub overrun: Option<Overrun>,
    pub also: Vec<Name>,
}

impl SignalDraft {
    pub fn new(name: Name, joint: Option<[Name; 2]>) -> Self {
        Self { name, joint, kind: SignalKind::Main, overrun: None, also: Vec::new() }
    }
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
    pub approach_conditions: Vec<Vec<NeedDraft>>,
    pub brackets: Vec<BracketDraft>,
    pub detects: Vec<LockDraft>,
    pub keywords: Vec<(Column, Keyword)>,
    /// Neighbours in a list of tracks that stand for all between them too.
    pub ranges: Vec<[Name; 2]>,
    /// The signal's cell is blank, and the signal is that of the row above.
    pub signal_from_above: bool,
    pub cells: ByColumn<Option<Span>>,
}

impl RouteDraft {
    pub fn new(name: Name) -> Self {
        Self {
            name,
            names: ByColumn::default(),
            triggers: Vec::new(),
            locks: Vec::new(),
            conditions: Vec::new(),
            approach_conditions: Vec::new(),
            brackets: Vec::new(),
            detects: Vec::new(),
            keywords: Vec::new(),
            ranges: Vec::new(),
            signal_from_above: false,
            cells: ByColumn::default(),
        }
    }

    /// Where the conditions in a column's brackets go.
    pub fn conditions_of(&mut self, column: Column) -> &mut Vec<Vec<NeedDraft>> {
        if column == Column::Approach { &mut self.approach_conditions } else { &mut self.conditions }
    }

    /// Adds one bracket's tracks to `sections`.
    pub fn add_bracket(&mut self, tracks: Vec<Name>, time: Option<f64>, span: Span) {
        // An empty one is left for the validator to report.
        let ends = [tracks.first(), tracks.last()].map(|end| end.cloned().unwrap_or(Name::new("", span)));
        self.brackets.push(BracketDraft { ends, time });
        self.names[Column::Sections].extend(tracks);
    }

    /// Every name that its cells use.
    pub fn names_mut(&mut self) -> impl Iterator<Item = &mut Name> {
        let needs = self.conditions.iter_mut().chain(&mut self.approach_conditions).flatten();
        (self.names.all_mut().flatten())
            .chain(self.triggers.iter_mut().map(|(_, trigger)| &mut trigger.track))
            .chain(self.locks.iter_mut().chain(&mut self.detects).map(|lock| &mut lock.point))
            .chain(self.brackets.iter_mut().flat_map(|bracket| &mut bracket.ends))
            .chain(needs.map(|(name, _)| name))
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

#[derive(Clone, Debug)]
pub(crate) struct PrincipleDraft {
    /// Such as `never` or `no-deadlock`.
    pub kind: Name,
    /// Each is a `requires` cell.
    pub conditions: Vec<Name>,
    pub reason: Option<Name>,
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
    pub foul_pairs: Vec<Between>,
    pub practice: Practice,
    pub crossings: Vec<(Name, Vec<Name>)>,
    pub sectional: bool,
    /// Its tables were not read, so nothing is to be made of their absence.
    pub is_layout_alone: bool,
    /// The rows of the virtual signals that a `layout` brings. Each counts unless the tables have one for its signal.
    pub arrivals: Vec<RouteDraft>,
    pub track_locking: bool,
    pub routes: Vec<RouteDraft>,
    pub releases: Vec<ReleaseDraft>,
    pub assume: Assume,
    pub allowances: Vec<AllowanceDraft>,
    pub principles: Vec<PrincipleDraft>,
    pub aspect_order: Vec<Name>,
    pub positions: Vec<(Name, Position)>,
    pub braking: Option<Node>,
    pub area: Option<AreaDraft>,
}

impl Draft {
    /// For an import, which has the oldest format that can say what it found.
    pub fn use_format(&mut self, format: u8) {
        self.format = self.format.max(format);
    }
    /// Points, levers, named groups and level crossings.
    pub fn points_and_crossings(&self) -> impl Iterator<Item = &str> {
        let others =
            self.group_names.iter().map(|group| &group.0).chain(self.crossings.iter().map(|own| &own.0));
        self.points.iter().map(|point| &point.name).chain(others).map(|name| name.text.as_str())
    }

    pub fn signal_names(&self) -> impl Iterator<Item = &str> {
        self.signals
            .iter()
            .flat_map(|signal| signal.also.iter().chain([&signal.name]))
            .map(|name| name.text.as_str())
    }

    /// All that can head a release table.
    pub fn lockable(&self) -> impl Iterator<Item = &str> {
        self.points_and_crossings().chain(self.signal_names().filter(|_| self.format > 2))
    }

    /// Every name of the layout.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.lockable().chain(self.lines.iter().flatten().map(|track| track.text.as_str()))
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
            foul_pairs: Vec::new(),
            practice: Practice::default(),
            crossings: Vec::new(),
            sectional: false,
            is_layout_alone: false,
            arrivals: Vec::new(),
            track_locking: false,
            routes: Vec::new(),
            releases: Vec::new(),
            assume: Assume::default(),
            allowances: Vec::new(),
            principles: Vec::new(),
            aspect_order: Vec::new(),
            positions: Vec::new(),
            braking: None,
            area: None,
        }
    }
}
