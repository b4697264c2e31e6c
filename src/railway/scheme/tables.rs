//! The control table, with the release tables folded into its rows.

use super::{
    Bracket, ByColumn, Column, CrossingId, Layout, Lie, Named, Need, PointId, Requirement, RouteId, Scheme,
    SignalId, TrackId, Trigger, Triggers, seconds,
};
use crate::base::source::{Span, Spanned};

/// A point that a route sets and locks.
#[derive(Clone, Debug)]
pub(crate) struct Lock {
    pub point: PointId,
    pub lie: Lie,
    pub flank: bool,
    /// Not listed, but brought by a coupled point that is.
    pub implied: bool,
    pub span: Span,
    pub release: Triggers,
}

impl Lock {
    pub fn new(point: PointId, lie: Lie, span: Span) -> Self {
        Self { point, lie, flank: false, implied: false, span, release: Triggers::default() }
    }
}

/// A level crossing that a route closes and locks.
#[derive(Clone, Debug)]
pub(crate) struct Closure {
    pub crossing: CrossingId,
    pub release: Triggers,
}

/// A signal that a route needs red, and holds so.
#[derive(Clone, Debug)]
pub(crate) struct StopLock {
    pub signal: SignalId,
    pub release: Triggers,
}

/// What a signal shows, while the next one shows any of some aspects. With none, it always does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AspectRule {
    pub shown: String,
    pub when: Vec<String>,
}

impl AspectRule {
    pub fn text(&self) -> String {
        if self.when.is_empty() {
            self.shown.clone()
        } else {
            format!("{} when {}", self.shown, self.when.join(" or "))
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    Signal(SignalId),
    Track(TrackId),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Class {
    #[default]
    Main,
    Shunt,
    CallOn,
}

impl Class {
    pub fn word(self) -> &'static str {
        match self {
            Self::Main => "main",
            Self::Shunt => "shunt",
            Self::CallOn => "call-on",
        }
    }

    /// A shunt move or a call-on, whether or not the railway drives those on sight.
    pub fn is_subsidiary(self) -> bool {
        self != Self::Main
    }
}

/// What must be unoccupied for a cancellation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum ApproachLocking {
    #[default]
    Berth,
    /// Held for a time whenever it is cancelled, which is modelled as the berth.
    Timed,
    Tracks(Vec<TrackId>),
}

#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub name: String,
    pub span: Span,
    pub signal: SignalId,
    /// Which of the post's other names the row uses, if any.
    pub also: Option<usize>,
    pub via: Vec<SignalId>,
    pub locks: Vec<Lock>,
    pub clear: Vec<TrackId>,
    pub conflicts: Vec<RouteId>,
    pub release: Triggers,
    pub to: Option<Spanned<Destination>>,
    pub class: Class,
    pub requires: Vec<Requirement>,
    pub sections: Vec<TrackId>,
    pub brackets: Vec<Bracket>,
    /// Otherwise they follow from `route_locking`.
    pub sections_given: bool,
    pub overlap: Vec<TrackId>,
    pub overlap_release: Triggers,
    pub approach: ApproachLocking,
    pub approach_conditions: Vec<Requirement>,
    pub replacement: Triggers,
    pub stops: Vec<StopLock>,
    pub crossings: Vec<Closure>,
    pub calls: Vec<(PointId, Option<Lie>)>,
    /// In milliseconds. It and the next three have no bearing on the verdict.
    pub approach_time: Option<u32>,
    pub approach_release: Triggers,
    pub detects: Vec<(PointId, Lie)>,
    pub aspects: Vec<AspectRule>,
    /// The row of an automatic signal that has none in the table.
    pub is_derived: bool,
    /// Where the row's cells are, for those that it has.
    pub cells: ByColumn<Option<Span>>,
}

impl Route {
    /// A row with nothing in it but its signal.
    pub fn new(name: String, span: Span, signal: SignalId) -> Self {
        Self {
            name,
            span,
            signal,
            also: None,
            via: Vec::new(),
            locks: Vec::new(),
            clear: Vec::new(),
            conflicts: Vec::new(),
            release: Triggers::default(),
            to: None,
            class: Class::Main,
            requires: Vec::new(),
            sections: Vec::new(),
            brackets: Vec::new(),
            sections_given: false,
            overlap: Vec::new(),
            overlap_release: Triggers::default(),
            approach: ApproachLocking::Berth,
            approach_conditions: Vec::new(),
            replacement: Triggers::default(),
            stops: Vec::new(),
            crossings: Vec::new(),
            calls: Vec::new(),
            approach_time: None,
            approach_release: Triggers::default(),
            detects: Vec::new(),
            aspects: Vec::new(),
            is_derived: false,
            cells: ByColumn::default(),
        }
    }

    pub fn stop(&self, signal: SignalId) -> Option<&StopLock> {
        self.stops.iter().find(|stop| stop.signal == signal)
    }

    pub fn signals(&self) -> impl Iterator<Item = SignalId> + '_ {
        std::iter::once(self.signal).chain(self.via.iter().copied())
    }

    /// The name in its `signal` cell.
    pub fn post<'a>(&self, layout: &'a Layout) -> &'a str {
        let signal = &layout.signals[self.signal];
        self.also.map_or(&signal.name, |also| &signal.also[also])
    }

    pub fn lock(&self, point: PointId) -> Option<&Lock> {
        self.locks.iter().find(|lock| lock.point == point)
    }

    pub fn closure(&self, crossing: CrossingId) -> Option<&Closure> {
        self.crossings.iter().find(|closure| closure.crossing == crossing)
    }

    /// The lie that this route gives a point, directly or through coupling.
    pub fn sets(&self, layout: &Layout, point: PointId) -> Option<Lie> {
        self.locks.iter().find(|lock| layout.group(lock.point) == layout.group(point)).map(|lock| lock.lie)
    }

    /// The tracks that must be unoccupied, whatever else is so.
    pub fn proved(&self) -> impl Iterator<Item = TrackId> + '_ {
        self.clear.iter().chain(&self.overlap).copied()
    }

    pub fn proves(&self, track: TrackId) -> bool {
        self.clear.contains(&track) || self.overlap.contains(&track)
    }

    /// Whether it needs a point to lie against the way in which it sets it.
    pub fn can_never_be_set(&self, layout: &Layout) -> bool {
        self.requires.iter().any(|needs| matches!(needs[..], [Need::Lies(point, lie)] if self.sets(layout, point) == Some(lie.other())))
    }

    pub fn needs(&self) -> impl Iterator<Item = Need> + '_ {
        self.requires.iter().flatten().copied()
    }

    /// The needs that have no alternative, once the points that the route sets itself are allowed for.
    pub fn sure_needs<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = Need> + 'a {
        self.requires.iter().filter_map(move |needs| {
            let denied = |need: &&Need| matches!(**need, Need::Lies(point, lie) if self.sets(layout, point) == Some(lie.other()));
            let mut left = needs.iter().filter(|need| !denied(need));
            left.next().filter(|_| left.next().is_none()).copied()
        })
    }

    pub fn approach_tracks<'a>(&'a self, layout: &'a Layout) -> &'a [TrackId] {
        match &self.approach {
            ApproachLocking::Tracks(tracks) => tracks,
            _ => std::slice::from_ref(&layout.signals[self.signal].berth),
        }
    }

    /// Every trigger by which the row lets something go.
    pub fn triggers(&self) -> impl Iterator<Item = Trigger> + '_ {
        let locks =
            self.locks.iter().map(|lock| &lock.release).chain(self.crossings.iter().map(|own| &own.release));
        locks
            .chain(self.stops.iter().map(|stop| &stop.release))
            .chain([&self.release, &self.overlap_release, &self.replacement])
            .flat_map(Triggers::iter)
    }

    /// The cell, or the row's name when the row has no such cell.
    pub fn cell(&self, column: Column) -> Span {
        self.cells[column].unwrap_or(self.span)
    }

    /// What a cell holds, entry by entry, as it is written.
    pub fn entries(&self, column: Column, scheme: &Scheme) -> Vec<String> {
        fn names<'a, I: Named + 'a>(scheme: &Scheme, ids: impl IntoIterator<Item = &'a I>) -> Vec<String> {
            ids.into_iter().map(|&id| scheme.name(id).to_owned()).collect()
        }
        let triggers = |cell: &Triggers| cell.iter().map(|trigger| trigger.text(scheme)).collect();
        match column {
            Column::Signal => vec![self.post(&scheme.layout).to_owned()],
            Column::Via => names(scheme, &self.via),
            Column::To => names(scheme, self.to.iter().map(|to| &to.value)),
            Column::Normal | Column::Reverse => (self.locks.iter())
                .filter(|lock| column == lock.lie.into() && !lock.implied)
                .map(|lock| format!("{}{}", scheme.name(lock.point), if lock.flank { "*" } else { "" }))
                .collect(),
            Column::Clear => names(scheme, &self.clear),
            Column::Conflicts => names(scheme, &self.conflicts),
            Column::Release => triggers(&self.release),
            Column::Class => Vec::from_iter(self.class.is_subsidiary().then(|| self.class.word().into())),
            Column::Requires => self.requires.iter().map(|needs| Need::any_text(needs, scheme)).collect(),
            Column::Sections if self.sections_given && self.sections.is_empty() => vec!["none".into()],
            Column::Sections if self.sections_given => {
                self.whole_sections().map(|section| section.text(self, scheme)).collect()
            }
            Column::Sections => Vec::new(),
            Column::Overlap => names(scheme, &self.overlap),
            Column::OverlapRelease => triggers(&self.overlap_release),
            Column::Approach => {
                let mut entries = match &self.approach {
                    ApproachLocking::Berth => Vec::new(),
                    ApproachLocking::Timed => vec!["timed".into()],
                    ApproachLocking::Tracks(tracks)
                        if tracks.is_empty() && self.approach_conditions.is_empty() =>
                    {
                        vec!["none".into()]
                    }
                    ApproachLocking::Tracks(tracks) => names(scheme, tracks),
                };
                entries.extend(self.approach_conditions.iter().map(|needs| Need::bracketed(needs, scheme)));
                entries
            }
            Column::Stop => names(scheme, self.stops.iter().map(|stop| &stop.signal)),
            Column::ApproachTime => Vec::from_iter(self.approach_time.map(seconds)),
            Column::ApproachRelease => triggers(&self.approach_release),
            Column::Detects => self
                .detects
                .iter()
                .map(|&(point, lie)| format!("{}{}", scheme.name(point), lie.letter()))
                .collect(),
            Column::Aspects => self.aspects.iter().map(AspectRule::text).collect(),
            Column::Replacement => triggers(&self.replacement),
            Column::Crossings => names(scheme, self.crossings.iter().map(|closure| &closure.crossing)),
            Column::Calls => (self.calls.iter())
                .map(|&(point, lie)| {
                    format!(
                        "{}{}",
                        scheme.name(point),
                        lie.map_or("", |lie| if lie == Lie::Normal { "(N)" } else { "(R)" })
                    )
                })
                .collect(),
        }
    }
}
