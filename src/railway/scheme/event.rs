//! What can happen on the railway.

use super::{Aspect, Cell, CrossingId, Lie, PointId, RouteId, Scheme, SignalId, TrackId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Event {
    Request(RouteId),
    Release(RouteId),
    Key(PointId, Lie),
    Enter(TrackId),
    Start(TrackId, TrackId),
    Read(SignalId, Aspect),
    Move(TrackId, TrackId),
    Clear(TrackId),
    Turn(TrackId),
    Unlock(RouteId, TrackId),
    Time(TrackId),
    Open(CrossingId),
    Admit(SignalId),
    Grant(SignalId),
    Extend(Cell),
    Advance(Cell),
    Follow(Cell),
}

impl Event {
    /// The channel and its arguments.
    pub fn parts(self, scheme: &Scheme) -> Vec<&str> {
        let in_cell = |channel, cell: Cell| {
            let nth = usize::from(cell.nth);
            vec![channel, scheme.name(cell.from), scheme.name(cell.track), &"0123456789"[nth..=nth]]
        };
        match self {
            Self::Admit(signal) => vec!["admit", scheme.name(signal)],
            Self::Grant(signal) => vec!["grant", scheme.name(signal)],
            Self::Extend(cell) => in_cell("extend", cell),
            Self::Advance(cell) => in_cell("advance", cell),
            Self::Follow(cell) => in_cell("follow", cell),
            Self::Request(route) => vec!["request", scheme.name(route)],
            Self::Release(route) => vec!["release", scheme.name(route)],
            Self::Key(point, lie) => vec!["key", scheme.name(point), lie.word()],
            Self::Enter(track) => vec!["enter", scheme.name(track)],
            Self::Start(track, ahead) => vec!["start", scheme.name(track), scheme.name(ahead)],
            Self::Read(signal, aspect) => vec!["nextSignal", scheme.name(signal), aspect.word()],
            Self::Move(from, to) => vec!["move", scheme.name(from), scheme.name(to)],
            Self::Clear(track) => vec!["clear", scheme.name(track)],
            Self::Turn(track) => vec!["turn", scheme.name(track)],
            Self::Unlock(route, track) => vec!["unlock", scheme.name(route), scheme.name(track)],
            Self::Time(track) => vec!["time", scheme.name(track)],
            Self::Open(crossing) => vec!["open", scheme.name(crossing)],
        }
    }

    pub fn words(self, scheme: &Scheme) -> Vec<String> {
        self.parts(scheme).into_iter().map(String::from).collect()
    }

    /// The reverse of [`words`](Self::words).
    pub fn from_words(scheme: &Scheme, words: &[String]) -> Option<Self> {
        let layout = &scheme.layout;
        let track = |name: &str| scheme.track_named(name);
        let route = |name: &str| scheme.routes.position(|own| own.name == name);
        let signal = |name: &str| layout.signals.position(|own| own.name == name);
        let cell = |from, onto, nth: &str| {
            let cell = Cell { from: track(from)?, track: track(onto)?, nth: nth.parse().ok()? };
            let is_there = layout.neighbours(cell.track).any(|own| own == cell.from)
                && (1..=scheme.cells(cell.track)).contains(&cell.nth);
            Some(cell).filter(|_| is_there && scheme.area.is_some())
        };
        let post = |name| signal(name).filter(|&own| scheme.post(own).is_some());
        Some(match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["request", name] => Self::Request(route(name)?),
            ["release", name] => Self::Release(route(name)?),
            ["key", name, lie] => Self::Key(
                layout.points.position(|own| own.name == name)?,
                Lie::BOTH.into_iter().find(|own| own.word() == lie)?,
            ),
            ["enter", name] => Self::Enter(track(name)?),
            ["start", name, ahead] => Self::Start(track(name)?, track(ahead)?),
            ["nextSignal", name, aspect] => Self::Read(
                signal(name)?,
                [Aspect::Red, Aspect::Green].into_iter().find(|own| own.word() == aspect)?,
            ),
            ["move", from, to] => Self::Move(track(from)?, track(to)?),
            ["clear", name] => Self::Clear(track(name)?),
            ["turn", name] => Self::Turn(track(name)?),
            ["unlock", name, section] => Self::Unlock(route(name)?, track(section)?),
            ["time", name] => Self::Time(track(name)?),
            ["open", name] => Self::Open(layout.crossings.position(|own| own.name == name)?),
            ["admit", name] => Self::Admit(post(name)?),
            ["grant", name] => Self::Grant(post(name)?),
            ["extend", from, onto, nth] => Self::Extend(cell(from, onto, nth)?),
            ["advance", from, onto, nth] => Self::Advance(cell(from, onto, nth)?),
            ["follow", from, onto, nth] => Self::Follow(cell(from, onto, nth)?),
            _ => return None,
        })
    }

    pub fn by_signaller(self) -> bool {
        matches!(self, Self::Request(_) | Self::Release(_) | Self::Key(..) | Self::Open(_))
    }

    pub fn requested(self) -> Option<RouteId> {
        if let Self::Request(route) = self { Some(route) } else { None }
    }
}

/// What kind of accident happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cause {
    /// A train runs into one that came onto the track by the same side.
    RearEnd,
    /// A train runs into one that is heading for it.
    HeadOn,
    /// A train runs into the side of another.
    Flank,
    /// A train meets points that are set against it.
    RunThrough,
    /// A point moves while its track is occupied.
    MovedUnderTrain,
    /// Two trains stand too near each other, on either side of a foul joint.
    Foul,
    /// A train is on a level crossing that is open to the road.
    Road,
    /// A train that has authority to move runs into a trap.
    Trap,
    /// A moving-block authority is given over a part of a track that a train is on.
    IntoTrain,
    /// An authority is given over points that are set against it.
    AgainstPoint,
    /// An authority is extended past a signal at red.
    PastSignal,
    /// A signal is put back to red after an authority has passed it.
    Withdrawn,
    /// A point moves within an authority.
    PointMoved,
    /// A train enters a moving-block area with no authority.
    EnteredWithout,
}

/// The kinds into which causes fall.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum HazardKind {
    Derailment,
    Collision,
    Authority,
}

impl HazardKind {
    pub fn word(self) -> &'static str {
        match self {
            Self::Derailment => "derailment",
            Self::Collision => "collision",
            Self::Authority => "authority",
        }
    }

    /// With its article.
    pub fn text(self) -> &'static str {
        match self {
            Self::Derailment => "a derailment",
            Self::Collision => "a collision",
            Self::Authority => "an unsafe authority",
        }
    }
}

impl Cause {
    /// `collision`, `derailment` or, under moving block, `authority`.
    pub fn kind(self) -> &'static str {
        self.harm().word()
    }

    pub(crate) fn harm(self) -> HazardKind {
        match self {
            Self::RearEnd | Self::HeadOn | Self::Flank | Self::Foul | Self::Road => HazardKind::Collision,
            Self::RunThrough | Self::MovedUnderTrain | Self::Trap => HazardKind::Derailment,
            Self::IntoTrain
            | Self::AgainstPoint
            | Self::PastSignal
            | Self::Withdrawn
            | Self::PointMoved
            | Self::EnteredWithout => HazardKind::Authority,
        }
    }

    /// Its name in the JSON, such as `head-on`.
    pub fn word(self) -> &'static str {
        match self {
            Self::RearEnd => "rear-end",
            Self::HeadOn => "head-on",
            Self::Flank => "flank",
            Self::RunThrough => "run-through",
            Self::MovedUnderTrain => "moved-under-train",
            Self::Foul => "foul",
            Self::Road => "road",
            Self::Trap => "trap",
            Self::IntoTrain => "into-train",
            Self::AgainstPoint => "against-point",
            Self::PastSignal => "past-signal",
            Self::Withdrawn => "withdrawn",
            Self::PointMoved => "point-moved",
            Self::EnteredWithout => "entered-without",
        }
    }
}
