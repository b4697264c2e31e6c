//! What signals show, and when they have to return to stop.

use super::alarm::{Alarm, Code};
use super::areas::Obstacle;
use super::log::records::Indication;
use super::railway::{Hold, Overdue, Presence, Railway};
use crate::railway::scheme::{PointId, SignalId, TrackId};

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
                && if state.passed {
                    self.replaced_late.contains(signal)
                } else {
                    self.is_on_sight(state.class)
                };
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

    /// A train has passed the signal, so its area is now given up only behind that train.
    pub fn pass(&mut self, signal: SignalId) {
        let state = &mut self.signals[signal];
        (state.passed, state.permitted) = (true, false);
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
                && let Some(train) = self.tracks[signal.berth].train
                && self.heads_for(train, signal.berth, signal.ahead)
            {
                self.tracks[signal.berth].train = Some(Presence { gone_to: Some(signal.ahead), ..train });
            }
        }
    }

    pub fn judge_signals(&mut self) {
        for wanted in [false, true] {
            for index in 0..self.cycle.len() {
                let (Indication::Signal(signal, proceed), line) = self.cycle[index] else { continue };
                let state = &mut self.signals[signal];
                // A permit that is not used ends as a showing of proceed does.
                let withdrawn = !wanted && !proceed && std::mem::take(&mut state.permitted);
                if proceed != wanted
                    || std::mem::replace(&mut state.proceed, proceed) == proceed && !withdrawn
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

    /// An automatic signal may while no train faces it, and a shunt signal may if the area runs past it.
    fn may_clear_into(&self, signal: SignalId, hold: Hold) -> bool {
        let post = &self.layout.signals[signal];
        let runs_past = |own: &Hold| own.area == hold.area && own.passage.to == Some(post.ahead);
        self.is_unapproached(signal)
            || post.is_run_past && self.tracks[post.berth].holds.iter().any(runs_past)
    }

    fn clear(&mut self, signal: SignalId, line: u64) {
        self.give_up_unused(signal);
        let (area, on_sight) = (self.area_of(signal), self.is_on_sight(self.signals[signal].class));
        // The first fault along the area is the finding. The rest would only follow from it.
        let fault = area.iter().find_map(|&passage| Some((passage, self.obstacle(passage, on_sight)?)));
        let fault = fault.filter(
            |(_, obstacle)| !matches!(*obstacle, Obstacle::Area(hold) if self.may_clear_into(signal, hold)),
        );
        if let Some((passage, obstacle)) = fault {
            match obstacle {
                Obstacle::Area(hold) => self.forget_if_abandoned(hold),
                // The move that follows is the same fault.
                Obstacle::Undetected(point) | Obstacle::Against(point) | Obstacle::Commanded(point, _) => {
                    let (commanded, lie) = (self.commanded(point), self.points[point].lie);
                    if !matches!(obstacle, Obstacle::Against(_)) && commanded.is_some_and(|to| to != lie) {
                        self.reported_moves[self.layout.group(point)] = commanded;
                    }
                }
                _ => {}
            }
            let (code, what) = obstacle.told(self.scheme, passage);
            self.report(code, line, format!("Signal {} clears {what}", self.scheme.name(signal)));
        }
        self.protect(signal, &area);
        (self.signals[signal].reported, self.signals[signal].permitted) = (fault.is_some(), false);
    }
}
