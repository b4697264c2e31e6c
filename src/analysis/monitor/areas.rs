//! Where a signal leads as the points lie, and what stands in the way there.

use super::alarm::Code;
use super::railway::{Hold, Railway};
use crate::railway::scheme::{Class, Lie, Passage, PointId, Scheme, Side, SignalId, SignalKind, TrackId};

/// Why a signal should not clear over a track.
#[derive(Clone, Copy)]
pub(super) enum Obstacle {
    Undetected(PointId),
    Against(PointId),
    Commanded(PointId, Lie),
    Trap,
    Train,
    LostTrain,
    Area(Hold),
    Overlap(Hold),
    /// A train that no signal holds back can come this way.
    Unsignalled(Passage, TrackId),
    Foul(TrackId),
    /// The way leads over the track twice before it meets a signal.
    OwnWay,
    Entry,
}

impl Obstacle {
    /// The rule, and the words that follow "clears".
    pub fn told(self, scheme: &Scheme, at: Passage) -> (Code, String) {
        let track = scheme.name(at.track);
        let over = |point: PointId, how: &str| {
            format!("over point {} on {track}, which is {how}", scheme.name(point))
        };
        let meeting = |other: Passage, what: String| {
            if other.to == at.from || other.from == at.to {
                (Code::ClearHeadOn, format!("head-on into {track}, {what}"))
            } else if other.from == at.from {
                (Code::ClearIntoOccupiedTrack, format!("into {track} behind another move, {what}"))
            } else {
                (Code::ClearFromFlank, format!("from the flank into {track}, {what}"))
            }
        };
        match self {
            Self::Undetected(point) => (Code::ClearOverUndetectedPoint, over(point, "not detected")),
            Self::Against(point) => (Code::ClearAgainstPoint, over(point, "set against the move")),
            Self::Commanded(point, lie) => {
                (Code::ClearOverCommandedPoint, over(point, &format!("commanded away to {}", lie.word())))
            }
            Self::Trap => (Code::ClearAgainstPoint, format!("into the trap on {track}")),
            Self::Train => (Code::ClearIntoOccupiedTrack, format!("into {track}, which is occupied")),
            Self::LostTrain => {
                (Code::ClearIntoOccupiedTrack, format!("into {track}, where a train was last seen"))
            }
            Self::Area(hold) | Self::Overlap(hold) => meeting(hold.passage, self.place(scheme)),
            Self::Unsignalled(passage, _) => meeting(passage, self.place(scheme)),
            Self::Foul(other) => (
                Code::ClearFoul,
                format!("over {track}, foul of a train or an area on {}", scheme.name(other)),
            ),
            Self::OwnWay => (Code::ClearFromFlank, format!("into {track}, which the move would cross twice")),
            Self::Entry => (Code::ClearTowardsEntry, format!("towards {track}, an entry that is no exit")),
        }
    }

    /// Whose a protected track is.
    pub fn place(self, scheme: &Scheme) -> String {
        match self {
            Self::Area(hold) => format!("in the area that {} protects", scheme.name(hold.signal)),
            Self::Overlap(hold) => format!("in the overlap of the move from {}", scheme.name(hold.signal)),
            Self::Unsignalled(_, origin) => {
                format!("where a train from {} can come with no signal to stop it", scheme.name(origin))
            }
            _ => "where a train was last seen".into(),
        }
    }
}

impl<'a> Railway<'a> {
    fn way_set(&self, track: TrackId, from: TrackId) -> Option<(Side, &'a [(PointId, Lie)])> {
        let mut ways = self.layout.ways_from(track, Some(from));
        ways.find(|(_, lies)| lies.iter().all(|&(point, lie)| self.points[point].lie == lie))
    }

    /// The passages from a joint on, as the points are detected, up to an exit or a doubtful point.
    pub fn way_ahead(&self, from: TrackId, onto: TrackId) -> impl Iterator<Item = Passage> {
        let mut next = Some((from, onto));
        std::iter::from_fn(move || {
            let (from, track) = next.filter(|&(_, track)| !self.layout.tracks[track].is_exit())?;
            let way = self.way_set(track, from);
            let to = way.and_then(|(to, _)| to);
            let known = way.is_some_and(|(_, lies)| lies.iter().all(|need| self.points[need.0].detected));
            next = to.filter(|_| known).map(|to| (track, to));
            Some(Passage { track, from: Some(from), to })
        })
    }

    /// The same, as far as the next signal that the train heeds.
    pub fn area_from(&self, from: TrackId, onto: TrackId, runs_past: bool) -> Vec<Passage> {
        let mut area: Vec<Passage> = Vec::new();
        for passage in self.way_ahead(from, onto) {
            if area.iter().any(|earlier| earlier.track == passage.track) {
                break;
            }
            area.push(passage);
            if self.layout.signal_heeded(passage.track, passage.to, runs_past).is_some() {
                break;
            }
        }
        area
    }

    /// Where an area was cut short because it comes back to one of its own tracks.
    pub fn crosses_itself(&self, area: &[Passage]) -> Option<(Passage, Obstacle)> {
        let last = area.last().filter(|last| {
            self.layout
                .signal_at(last.track, last.to)
                .is_none_or(|signal| self.layout.signals[signal].is_run_past)
        })?;
        area.iter().find(|at| Some(at.track) == last.to).map(|&at| (at, Obstacle::OwnWay))
    }

    pub fn area_of(&self, signal: SignalId) -> Vec<Passage> {
        self.area_for(signal, self.signals[signal].class)
    }

    pub fn area_for(&self, signal: SignalId, class: Class) -> Vec<Passage> {
        let post = &self.layout.signals[signal];
        self.area_from(post.berth, post.ahead, class.runs_past_shunt_signals())
    }

    pub fn point_in_the_way(&self, passage: Passage) -> Option<Obstacle> {
        let layout = self.layout;
        let way = passage.from.and_then(|from| self.way_set(passage.track, from));
        let (_, lies) = way.or_else(|| layout.ways_from(passage.track, passage.from).next())?;
        lies.iter().find_map(|&(point, needed)| match self.points[point] {
            state if !state.detected => Some(Obstacle::Undetected(point)),
            state if state.lie != needed => Some(Obstacle::Against(point)),
            _ => {
                self.commanded(point).filter(|&lie| lie != needed).map(|lie| Obstacle::Commanded(point, lie))
            }
        })
    }

    /// Where the point or one coupled with it has been told to go.
    pub fn commanded(&self, point: PointId) -> Option<Lie> {
        self.layout.coupled(point).iter().find_map(|&end| self.points[end].commanded)
    }

    pub fn obstacle(&self, passage: Passage, on_sight: bool) -> Option<Obstacle> {
        let (layout, state) = (self.layout, &self.tracks[passage.track]);
        let trap = layout.is_trap(passage).then_some(Obstacle::Trap);
        if let Some(obstacle) = self.point_in_the_way(passage).or(trap) {
            return Some(obstacle);
        }
        let follows = |from| on_sight && from == passage.from;
        let entry = layout.tracks[passage.track].is_entry().then_some(Obstacle::Entry);
        if let Some(train) = state.train {
            // A train that started here may face any of the track's signals.
            let may_face = self.filtering && layout.signal_at(passage.track, passage.from).is_some();
            let goes_ahead = train.from.map_or(on_sight && !may_face, follows);
            let may_wait = on_sight && layout.end_of(passage).is_some() || goes_ahead;
            return (!may_wait).then_some(Obstacle::Train).or(entry);
        }
        let held = state.holds.iter().find(|&&hold| !follows(hold.passage.from) && !self.is_idle(hold));
        held.map(|&hold| Obstacle::Area(hold)).or(entry)
    }

    /// Whether a signal is automatic, with no train before it. It then holds nothing, but a filter cannot count on that.
    pub fn is_unapproached(&self, signal: SignalId) -> bool {
        let post = &self.layout.signals[signal];
        let is_faced = || {
            self.tracks[post.berth].train.is_some_and(|train| self.heads_for(train, post.berth, post.ahead))
        };
        post.kind == SignalKind::Automatic && !self.filtering && !is_faced()
    }

    pub fn is_idle(&self, hold: Hold) -> bool {
        !hold.in_use && self.is_unapproached(hold.signal)
    }

    /// Makes the passages a signal's latest area.
    pub fn protect(&mut self, signal: SignalId, passages: &[Passage]) {
        // An automatic signal clears before any train has been placed.
        self.may_start &= self.layout.signals[signal].kind == SignalKind::Automatic;
        self.areas += 1;
        // A signal that clears as permitted keeps its area, and with it its overlap.
        let area = if self.signals[signal].permitted { self.signals[signal].area } else { self.areas };
        for &passage in passages {
            // The area of an earlier train stays while that train is on its way, for one on sight may follow.
            let mut holds = std::mem::take(&mut self.tracks[passage.track].holds);
            let here = self.occupied(passage.track);
            holds.retain(|&hold| hold.signal != signal || hold.in_use && (here || self.is_awaited(hold)));
            holds.push(Hold { signal, area, passage, in_use: false });
            self.tracks[passage.track].holds = holds;
        }
        let state = &mut self.signals[signal];
        state.tracks.clear();
        state.tracks.extend(passages.iter().map(|passage| passage.track));
        (state.area, state.passed) = (area, false);
    }

    /// Whether a signal's latest area stands, with no train in it yet.
    pub fn awaits_train(&self, signal: SignalId) -> bool {
        let state = &self.signals[signal];
        let stands = |&first: &TrackId| self.tracks[first].holds.iter().any(|hold| hold.area == state.area);
        !state.passed && state.tracks.first().is_some_and(stands)
    }

    pub fn end_approach_locking(&mut self, signal: SignalId) {
        self.approach_locked.retain(|&(locked, _)| locked != signal);
    }

    /// Ends a signal's area unless a train has gone into it.
    pub fn give_up_unused(&mut self, signal: SignalId) {
        self.end_approach_locking(signal);
        let state = &self.signals[signal];
        if let Some(&first) = state.tracks.first().filter(|_| !state.passed) {
            self.give_up(state.area, first);
        }
    }

    /// Gives up an area from one of its tracks on.
    pub fn give_up(&mut self, area: u64, from: TrackId) {
        let mut next = Some(from);
        while let Some(track) = next {
            let holds = &mut self.tracks[track].holds;
            next = holds
                .iter()
                .position(|hold| hold.area == area)
                .and_then(|at| holds.swap_remove(at).passage.to);
        }
    }

    /// The tracks that an area still holds before one of its own, nearest first.
    fn held_before(&self, hold: Hold) -> impl Iterator<Item = TrackId> {
        let own = move |track: TrackId| self.tracks[track].holds.iter().find(|other| other.area == hold.area);
        std::iter::successors(hold.passage.from.and_then(own), move |hold| hold.passage.from.and_then(own))
            .map(|hold| hold.passage.track)
            .take(self.tracks.len())
    }

    /// Whether a train in the area has still to come to this track.
    pub fn is_awaited(&self, hold: Hold) -> bool {
        self.held_before(hold).any(|track| self.occupied(track) && !self.clears_in_cycle(track))
    }

    /// An area whose train was lost would be held for ever. It is given up after one finding against it.
    pub fn forget_if_abandoned(&mut self, hold: Hold) {
        let tracks = || std::iter::once(hold.passage.track).chain(self.held_before(hold));
        // A filter has to stay on the safe side.
        let abandoned = hold.in_use && !self.filtering && tracks().all(|track| !self.occupied(track));
        if let Some(rearmost) = tracks().last().filter(|_| abandoned) {
            self.give_up(hold.area, rearmost);
        }
    }
}
