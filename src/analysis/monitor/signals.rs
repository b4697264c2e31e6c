//! Signals, and the areas that they protect.

use super::alarm::{Alarm, Code};
use super::log::records::Indication;
use super::railway::{Hold, Overdue, Railway};
use crate::railway::scheme::{Passage, PointId, SignalId, TrackId};

impl Railway<'_> {
    pub fn let_time_pass(&mut self) {
        while let Some(at) = self.approach_locked.iter().position(|&(_, until)| until <= self.now) {
            let (signal, _) = self.approach_locked.swap_remove(at);
            self.give_up_unused(signal);
        }
        while let Some(at) = self.overdue.iter().position(|overdue| overdue.deadline < self.now) {
            let overdue = self.overdue.remove(at);
            self.overdue.retain(|other| other.signal != overdue.signal);
            let cause = match overdue.point {
                Some(point) => format!("point {} in its area has lost detection", self.scheme.name(point)),
                None => format!("{} in its area has become occupied", self.scheme.name(overdue.track)),
            };
            let (signal, allowed) = (self.scheme.name(overdue.signal), self.reaction_time as f64 / 1e9);
            let message = format!("Signal {signal} stays at proceed for more than {allowed} s after {cause}");
            self.signals[overdue.signal].reported = true;
            self.alarms.push_back(Alarm {
                code: Code::SignalStaysAtProceed,
                line: overdue.line,
                time: overdue.stamp,
                message,
            });
        }
    }

    /// Starts the reaction time of each signal that shows proceed over a track.
    pub fn call_for_stop(&mut self, track: TrackId, point: Option<PointId>, line: u64) {
        for hold in &self.tracks[track].holds {
            let (signal, state) = (hold.signal, &self.signals[hold.signal]);
            // A train ahead of one on sight may move about, and so may one that has not reached the replacement.
            let expected = point.is_none()
                && if state.passed { self.replaced_late.contains(signal) } else { state.on_sight };
            let showing = !expected
                && state.proceed
                && state.area == hold.area
                && !state.reported
                && !self.in_cycle(Indication::Signal(signal, false));
            if showing
                && self
                    .overdue
                    .iter()
                    .all(|overdue| (overdue.signal, overdue.track, overdue.point) != (signal, track, point))
            {
                self.overdue.push(Overdue {
                    signal,
                    deadline: self.now + self.reaction_time,
                    track,
                    point,
                    line,
                    stamp: self.stamp.clone(),
                });
            }
        }
    }

    fn give_up_unused(&mut self, signal: SignalId) {
        let state = &self.signals[signal];
        if let Some(&first) = state.tracks.first().filter(|_| !state.passed) {
            self.give_up(state.area, first);
        }
    }

    /// A train has passed the signal, so its area is now given up only behind that train.
    pub fn pass(&mut self, signal: SignalId) {
        let state = &mut self.signals[signal];
        state.passed = true;
        for &track in &state.tracks {
            self.tracks[track].holds.iter_mut().for_each(|hold| hold.in_use |= hold.area == state.area);
        }
    }

    /// An exit is not logged, so the signal's return to stop is the only sign that a train has gone there.
    pub fn pass_into_exits(&mut self) {
        for &(change, _) in &self.cycle {
            let Indication::Signal(id, false) = change else { continue };
            let signal = &self.layout.signals[id];
            if self.signals[id].proceed
                && self.layout.tracks[signal.ahead].is_exit()
                && let Some(train) = &mut self.tracks[signal.berth].train
            {
                train.gone_to.get_or_insert(signal.ahead);
            }
        }
    }

    pub fn judge_signals(&mut self) {
        for wanted in [false, true] {
            for index in 0..self.cycle.len() {
                let (Indication::Signal(signal, proceed), line) = self.cycle[index] else { continue };
                if proceed != wanted
                    || std::mem::replace(&mut self.signals[signal].proceed, proceed) == proceed
                {
                    continue;
                }
                if proceed {
                    self.clear(signal, line);
                } else if !self.signals[signal].passed && self.occupied(self.layout.signals[signal].berth) {
                    self.approach_locked.push((signal, self.now + self.approach_time));
                } else {
                    self.give_up_unused(signal);
                }
            }
        }
        let (signals, points, tracks) = (&self.signals, &self.points, &self.tracks);
        self.overdue.retain(|overdue| {
            let state = &signals[overdue.signal];
            let persists =
                overdue.point.map_or(state.passed || tracks[overdue.track].train.is_some(), |point| {
                    !points[point].detected
                });
            state.proceed && persists
        });
    }

    fn clear(&mut self, id: SignalId, line: u64) {
        self.approach_locked.retain(|&(signal, _)| signal != id);
        self.give_up_unused(id);
        self.may_start = false;
        self.areas += 1;
        let (layout, area) = (self.layout, self.areas);
        let mut tracks = std::mem::take(&mut self.signals[id].tracks);
        tracks.clear();
        let (mut fault, mut next) = (None, Some((layout.signals[id].berth, layout.signals[id].ahead)));
        while let Some((from, track)) =
            next.filter(|(_, track)| !layout.tracks[*track].is_exit() && !tracks.contains(track))
        {
            let way = layout
                .ways_from(track, Some(from))
                .find(|(_, lies)| lies.iter().all(|&(point, lie)| self.points[point].lie == lie));
            let passage = Passage { track, from: Some(from), to: way.and_then(|(to, _)| to) };
            // The first fault along the area is the finding. The rest would only follow from it.
            fault = fault
                .or_else(|| self.fault_on(passage, way.map(|(_, lies)| lies), self.signals[id].on_sight));
            let holds = &mut self.tracks[track].holds;
            holds.retain(|hold| hold.signal != id);
            holds.push(Hold { signal: id, area, passage, in_use: false });
            tracks.push(track);
            let known =
                way.is_some_and(|(_, lies)| lies.iter().all(|&(point, _)| self.points[point].detected));
            next = passage
                .to
                .filter(|_| known && layout.signal_at(track, passage.to).is_none())
                .map(|to| (track, to));
        }
        let state = &mut self.signals[id];
        (state.area, state.tracks, state.passed, state.reported) = (area, tracks, false, fault.is_some());
        if let Some((code, what)) = fault {
            self.report(code, line, format!("Signal {} clears {what}", self.scheme.name(id)));
        }
    }

    fn fault_on(
        &mut self,
        passage: Passage,
        way: Option<&[(PointId, crate::railway::scheme::Lie)]>,
        on_sight: bool,
    ) -> Option<(Code, String)> {
        let (scheme, layout, track) = (self.scheme, self.layout, self.scheme.name(passage.track));
        let lies = way
            .or_else(|| layout.ways_from(passage.track, passage.from).next().map(|(_, lies)| lies))
            .unwrap_or(&[]);
        for &(point, needed) in lies {
            let (name, state) = (scheme.name(point), self.points[point]);
            let commanded = layout
                .coupled(point)
                .iter()
                .find_map(|&point| self.points[point].commanded)
                .filter(|&lie| lie != needed);
            if let Some(lie) = commanded {
                self.reported_moves[layout.group(point)] = Some(lie);
            }
            match commanded {
                _ if !state.detected => {
                    return Some((
                        Code::ClearOverUndetectedPoint,
                        format!("over point {name} on {track}, which is not detected"),
                    ));
                }
                _ if state.lie != needed => {
                    return Some((
                        Code::ClearAgainstPoint,
                        format!("over point {name} on {track}, which is set against the move"),
                    ));
                }
                Some(lie) => {
                    return Some((
                        Code::ClearOverCommandedPoint,
                        format!("over point {name} on {track}, which is commanded away to {}", lie.word()),
                    ));
                }
                None => {}
            }
        }
        if way.is_some() && layout.is_trap(passage) {
            return Some((Code::ClearAgainstPoint, format!("into the trap on {track}")));
        }
        let follows = |from| on_sight && from == passage.from;
        if let Some(train) = self.tracks[passage.track].train {
            let may_wait =
                on_sight && layout.end_of(passage).is_some() || follows(train.from.unwrap_or(passage.from));
            return (!may_wait)
                .then(|| (Code::ClearIntoOccupiedTrack, format!("into {track}, which is occupied")));
        }
        if let Some(&hold) = self.tracks[passage.track].holds.iter().find(|hold| !follows(hold.passage.from))
        {
            self.forget_if_abandoned(hold);
            let head_on = hold.passage.to == passage.from || hold.passage.from == passage.to;
            let (code, how) = if head_on {
                (Code::ClearHeadOn, "head-on")
            } else {
                (Code::ClearFromFlank, "from the flank")
            };
            return Some((
                code,
                format!("{how} into {track}, in the area that {} protects", scheme.name(hold.signal)),
            ));
        }
        layout.tracks[passage.track]
            .is_entry()
            .then(|| (Code::ClearTowardsEntry, format!("towards {track}, an entry that is no exit")))
    }
}
