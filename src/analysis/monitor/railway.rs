//! What the monitor believes about the railway, and the order in which it judges a cycle.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::MonitorOptions;
use super::alarm::{Alarm, Code};
use super::aspects::{Showing, TooHigh};
use super::log::records::{Indication, Meaning};
use super::log::time::Nanos;
use crate::railway::scheme::{
    AspectOrder, Class, GroupId, IdSet, Layout, Lie, Passage, PointId, Scheme, Side, SignalId, TrackId,
};

/// A track's place in a protected area.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub signal: SignalId,
    /// Tells apart two areas of one signal, on diverging routes.
    pub area: u64,
    pub passage: Passage,
    /// The train has passed the signal, so the track is given up behind it.
    pub in_use: bool,
}

/// What is known of a train on a track.
#[derive(Clone, Copy, Default)]
pub(super) struct Presence {
    /// The side it came in by, if that is known.
    pub from: Option<Side>,
    /// Where its front has gone on to.
    pub gone_to: Option<TrackId>,
    /// It appeared out of sequence, so its going is not reported as well.
    pub doubtful: bool,
}

#[derive(Clone, Default)]
pub(super) struct TrackState {
    pub train: Option<Presence>,
    /// A train that vanished from here, and may be seen again here or on the next track.
    pub lost: Option<Presence>,
    pub holds: Vec<Hold>,
    /// When it last became occupied.
    pub since: Nanos,
}

#[derive(Clone, Default)]
pub(super) struct SignalState {
    pub proceed: bool,
    /// A filter has let it clear, and it has not yet done so.
    pub permitted: bool,
    /// The latest area, and its tracks.
    pub area: u64,
    pub tracks: Vec<TrackId>,
    pub passed: bool,
    /// Of the move that it last showed proceed for.
    pub class: Class,
    /// Something has been reported about this showing of proceed.
    pub reported: bool,
}

#[derive(Clone, Copy)]
pub(super) struct PointState {
    /// As last detected.
    pub lie: Lie,
    pub detected: bool,
    /// A command that has not taken effect.
    pub commanded: Option<Lie>,
}

/// A signal that has to return to stop.
pub(super) struct Overdue {
    pub signal: SignalId,
    pub deadline: Nanos,
    pub track: TrackId,
    pub point: Option<PointId>,
    pub line: u64,
    pub stamp: String,
}

pub(super) struct Railway<'a> {
    pub scheme: &'a Scheme,
    pub layout: &'a Layout,
    pub approach_time: Nanos,
    pub reaction_time: Nanos,
    pub tracks: IndexVec<TrackId, TrackState>,
    pub signals: IndexVec<SignalId, SignalState>,
    pub points: IndexVec<PointId, PointState>,
    /// The lie that a group is already reported to be going to.
    pub reported_moves: IndexVec<GroupId, Option<Lie>>,
    /// Signals that a passing train need not put back at once.
    pub replaced_late: IdSet<SignalId>,
    pub approach_locked: Vec<(SignalId, Nanos)>,
    pub overdue: Vec<Overdue>,
    pub aspect_order: AspectOrder,
    pub showing: IndexVec<SignalId, Showing>,
    /// Whether the log has given an aspect that could be too high.
    pub has_aspects: bool,
    /// The line of this cycle's last change of aspect.
    pub aspect_line: Option<u64>,
    pub too_high: Vec<TooHigh>,
    pub may_start: bool,
    /// Commands are answered from this, so it protects more and forgets less.
    pub filtering: bool,
    pub areas: u64,
    pub now: Nanos,
    pub stamp: String,
    /// The cycle's records with their lines: the last of each kind for each element, so it cannot grow.
    pub cycle: Vec<(Indication, u64)>,
    slots: Vec<Option<usize>>,
    pub alarms: VecDeque<Alarm>,
}

impl<'a> Railway<'a> {
    pub fn new(scheme: &'a Scheme, options: &MonitorOptions) -> Self {
        let layout = &*scheme.layout;
        let (tracks, signals, points) = (layout.tracks.len(), layout.signals.len(), layout.points.len());
        Self {
            scheme,
            layout,
            approach_time: options.approach_time.as_nanos() as Nanos,
            reaction_time: options.reaction_time.as_nanos() as Nanos,
            tracks: index_vec![TrackState::default(); tracks],
            signals: index_vec![SignalState::default(); signals],
            points: index_vec![PointState { lie: Lie::Normal, detected: true, commanded: None }; points],
            reported_moves: index_vec![None; layout.groups.len()],
            replaced_late: IdSet::of(
                signals,
                scheme.routes.iter().filter(|route| !route.replacement.is_empty()).map(|route| route.signal),
            ),
            approach_locked: Vec::new(),
            overdue: Vec::new(),
            aspect_order: scheme.aspects(),
            showing: index_vec![Showing::RED; signals],
            has_aspects: false,
            aspect_line: None,
            too_high: Vec::new(),
            may_start: true,
            filtering: false,
            areas: 0,
            now: 0,
            stamp: String::new(),
            cycle: Vec::new(),
            slots: vec![None; 4 * tracks.max(signals).max(points)],
            alarms: VecDeque::new(),
        }
    }

    fn slot(change: Indication) -> usize {
        match change {
            Indication::Track(track, _) => 4 * track.index(),
            Indication::Signal(signal, _) => 4 * signal.index() + 1,
            Indication::Detected(point, _) => 4 * point.index() + 2,
            Indication::Commanded(point, _) => 4 * point.index() + 3,
        }
    }

    pub fn begin_cycle(&mut self, now: Nanos, stamp: &str) {
        self.now = now;
        stamp.clone_into(&mut self.stamp);
        self.let_time_pass();
        self.report_high_aspects();
    }

    pub fn take(&mut self, change: Indication, meaning: Meaning, line: u64) {
        if let Indication::Signal(signal, proceed) = change {
            if proceed {
                self.signals[signal].class = meaning.class;
            }
            self.take_aspect(signal, meaning.aspect, line);
        }
        match *self.slots[Self::slot(change)].get_or_insert(self.cycle.len()) {
            new if new == self.cycle.len() => self.cycle.push((change, line)),
            earlier if self.cycle[earlier].0 != change => self.cycle[earlier] = (change, line),
            _ => {}
        }
    }

    /// Whether this cycle has the record.
    pub fn in_cycle(&self, change: Indication) -> bool {
        self.slots[Self::slot(change)].is_some_and(|at| self.cycle[at].0 == change)
    }

    /// Points go first, against the areas as they were. Signals clear last, over everything as it now is.
    pub fn judge_cycle(&mut self) {
        let told = self.alarms.len();
        self.judge_points();
        self.judge_occupations();
        self.pass_into_exits();
        self.judge_clearances();
        self.judge_signals();
        self.judge_aspects();
        self.cycle.drain(..).for_each(|(change, _)| self.slots[Self::slot(change)] = None);
        if self.alarms.len() > told + 1 {
            self.alarms.make_contiguous()[told..].sort_by_key(Alarm::line);
        }
    }

    pub fn report(&mut self, code: Code, line: u64, message: String) {
        self.alarms.push_back(Alarm { code, line, time: self.stamp.clone(), message });
    }

    pub fn is_on_sight(&self, class: Class) -> bool {
        self.layout.practice.on_sight.contains(&class)
    }

    pub fn occupied(&self, track: TrackId) -> bool {
        self.tracks[track].train.is_some()
    }

    pub fn clears_in_cycle(&self, track: TrackId) -> bool {
        self.in_cycle(Indication::Track(track, false))
    }
}
