//! Follows trains from track to track.

use super::alarm::Code;
use super::log::records::Indication;
use super::railway::{Presence, Railway};
use crate::railway::scheme::{SignalId, TrackId};

/// How a track's becoming occupied is explained, the most innocent way first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Arrival {
    Starts,
    /// From a neighbour, along a protected area.
    Expected(TrackId),
    Moves(TrackId),
    Enters,
    /// A train that was reported lost is seen again: here, or coming from a neighbour.
    Found(TrackId),
    PassesAtStop(TrackId, SignalId),
    Unexplained,
}

impl Railway<'_> {
    /// Whether the front of a train on a track can next be on a neighbour.
    pub fn heads_for(&self, train: Presence, track: TrackId, next: TrackId) -> bool {
        let towards = || {
            self.layout
                .ways_from(track, Some(next))
                .filter(|(back, _)| train.from.is_none_or(|from| from == *back))
        };
        let is_set = |lies: &[_]| {
            lies.iter().all(|&(point, lie): &(crate::railway::scheme::PointId, _)| {
                self.points[point].lie == lie || !self.points[point].detected
            })
        };
        let turns = self.layout.tracks[track].is_turnback()
            && train.from == Some(Some(next))
            && !self.has_tail(track, train);
        train.gone_to.is_none() && (turns || towards().any(|(_, lies)| is_set(lies)))
    }

    /// Whether the same train is still on the track behind.
    fn has_tail(&self, track: TrackId, train: Presence) -> bool {
        let behind = train.from.flatten().filter(|&behind| !self.clears_in_cycle(behind));
        behind.and_then(|behind| self.tracks[behind].train).is_some_and(|tail| tail.gone_to == Some(track))
    }

    /// The signal between two tracks, if it is at stop and does not clear in this cycle.
    fn at_stop(&self, from: TrackId, to: TrackId) -> Option<SignalId> {
        let signal = self.layout.signal_at(from, Some(to))?;
        (!self.signals[signal].proceed && !self.in_cycle(Indication::Signal(signal, true))).then_some(signal)
    }

    fn arrival(&self, track: TrackId) -> Arrival {
        let (about, state) = (&self.layout.tracks[track], &self.tracks[track]);
        let from_neighbours = self.layout.neighbours(track).filter(|_| !about.is_exit()).filter_map(|from| {
            let there = &self.tracks[from];
            let mut train = there.train.or(there.lost)?;
            // A signal into an exit may only have been put back, and then its train can still go the other way.
            train.gone_to.take_if(|to| self.filtering && self.layout.tracks[*to].is_exit());
            self.heads_for(train, from, track).then_some(())?;
            Some(match self.at_stop(from, track) {
                Some(signal) => there.train.and(Some(Arrival::PassesAtStop(from, signal)))?,
                None if there.train.is_none() => Arrival::Found(from),
                None if state.holds.iter().any(|hold| hold.passage.from == Some(from)) => {
                    Arrival::Expected(from)
                }
                None => Arrival::Moves(from),
            })
        });
        let own = [
            (self.may_start && about.start.is_some() && !about.is_entry()).then_some(Arrival::Starts),
            about.entry.map(|_| Arrival::Enters),
            state.lost.map(|_| Arrival::Found(track)),
        ];
        from_neighbours.chain(own.into_iter().flatten()).min().unwrap_or(Arrival::Unexplained)
    }

    pub fn judge_occupations(&mut self) {
        self.judge_lone_repeat();
        // A fast train can reach two tracks in one cycle, so the innocent explanations are settled first.
        for bar in [Arrival::Enters, Arrival::Unexplained] {
            let mut index = 0;
            while let Some(&(change, line)) = self.cycle.get(index) {
                index += 1;
                let Indication::Track(track, true) = change else { continue };
                if let Some(arrival) =
                    (!self.occupied(track)).then(|| self.arrival(track)).filter(|&arrival| arrival <= bar)
                {
                    self.occupy(track, arrival, line);
                    self.follow_on(track);
                }
            }
        }
    }

    /// Takes a train on over any further tracks that it reaches in the same cycle.
    fn follow_on(&mut self, mut track: TrackId) {
        loop {
            let reached =
                |&next: &TrackId| !self.occupied(next) && self.in_cycle(Indication::Track(next, true));
            let mut onward =
                self.layout.neighbours(track).filter(reached).map(|next| (next, self.arrival(next)));
            let Some((next, arrival)) = onward.find(|(_, arrival)| matches!(*arrival, Arrival::Expected(from) | Arrival::Moves(from) if from == track)) else {
                return;
            };
            let line = self
                .cycle
                .iter()
                .find(|record| record.0 == Indication::Track(next, true))
                .map_or(0, |record| record.1);
            self.occupy(next, arrival, line);
            track = next;
        }
    }

    /// A long train that overruns onto an occupied track changes no state. Its one trace is a repeated record.
    fn judge_lone_repeat(&mut self) {
        let mut others = self
            .cycle
            .iter()
            .filter(|record| !matches!(record.0, Indication::Track(track, false) if self.occupied(track)));
        if let (Some(&(Indication::Track(track, true), line)), None) = (others.next(), others.next())
            && let Some(train) = self.tracks[track].train
            && let arrival @ Arrival::PassesAtStop(..) = self.arrival(track)
        {
            self.occupy(track, arrival, line);
            self.tracks[track].train = Some(Presence { doubtful: true, ..train });
        }
    }

    fn occupy(&mut self, track: TrackId, arrival: Arrival, line: u64) {
        let (scheme, lost) = (self.scheme, self.tracks[track].lost.take());
        let mut train = Presence::default();
        match arrival {
            Arrival::Starts => {}
            Arrival::Enters => train.from = Some(None),
            Arrival::Found(same) if same == track => train = lost.unwrap_or_default(),
            Arrival::Unexplained => {
                train.doubtful = true;
                let message = format!(
                    "Track {} becomes occupied, but no train can have come onto it",
                    scheme.name(track)
                );
                self.report(Code::OccupiedOutOfSequence, line, message);
            }
            Arrival::Expected(from)
            | Arrival::Moves(from)
            | Arrival::Found(from)
            | Arrival::PassesAtStop(from, _) => {
                (train.from, self.may_start) = (Some(Some(from)), false);
                match &mut self.tracks[from].train {
                    Some(behind) => behind.gone_to = Some(track),
                    None => self.vacate(from, track),
                }
                if let Some(signal) = self.layout.signal_at(from, Some(track)) {
                    // A train that passes with no area of its own may run on to the next signal.
                    let state = &self.signals[signal];
                    if self.filtering && (state.passed || !state.proceed) {
                        self.give_up_unused(signal);
                        self.protect(signal, &self.area_of(signal));
                    }
                    self.pass(signal);
                }
            }
        }
        if let Arrival::PassesAtStop(from, signal) = arrival {
            self.report_passing(signal, from, line);
        }
        (self.tracks[track].train, self.tracks[track].since) = (Some(train), self.now);
        self.call_for_stop(track, None, line);
    }

    fn report_passing(&mut self, signal: SignalId, from: TrackId, line: u64) {
        let (scheme, to) = (self.scheme, self.layout.signals[signal].ahead);
        let message = format!(
            "A train passes signal {} at stop, from {} to {}",
            scheme.name(signal),
            scheme.name(from),
            scheme.name(to)
        );
        self.report(Code::SignalPassedAtStop, line, message);
    }

    pub fn judge_clearances(&mut self) {
        for index in 0..self.cycle.len() {
            let (Indication::Track(track, false), line) = self.cycle[index] else { continue };
            let Some(train) = self.tracks[track].train else { continue };
            let exits = self
                .layout
                .neighbours(track)
                .filter(|&next| self.layout.tracks[next].is_exit() && self.heads_for(train, track, next));
            let exit = exits.min_by_key(|&exit| self.at_stop(track, exit));
            let why = match train.gone_to.or(exit) {
                _ if train.doubtful => None,
                _ if self.has_tail(track, train) => {
                    Some("while the rear of its train is still on the track behind")
                }
                None => Some("but its train has not moved on"),
                Some(_) => None,
            };
            self.tracks[track].train = None;
            if let Some(why) = why {
                self.tracks[track].lost = Some(train);
                self.report(
                    Code::ClearedOutOfSequence,
                    line,
                    format!("Track {} becomes clear {why}", self.scheme.name(track)),
                );
                continue;
            }
            if let Some(signal) = exit.and_then(|exit| self.at_stop(track, exit)).filter(|_| !train.doubtful)
            {
                self.report_passing(signal, track, line);
            }
            if let Some(next) = train.gone_to.or(exit) {
                self.vacate(track, next);
            }
        }
    }

    /// Gives up a track behind a train, with the rest of the area if the train went another way.
    fn vacate(&mut self, track: TrackId, gone_to: TrackId) {
        self.tracks[track].lost = None;
        let turned_from = |&(signal, _): &(SignalId, _)| {
            let post = &self.layout.signals[signal];
            (self.filtering && post.berth == track && post.ahead != gone_to).then_some(signal)
        };
        self.approach_locked.iter().find_map(turned_from).inspect(|&signal| self.give_up_unused(signal));
        // A train that follows on sight keeps its own area.
        while let Some(at) =
            self.tracks[track].holds.iter().position(|&hold| hold.in_use && !self.is_awaited(hold))
        {
            let hold = self.tracks[track].holds.swap_remove(at);
            let behind = hold
                .passage
                .from
                .filter(|&behind| self.tracks[behind].lost.is_some_and(|lost| lost.gone_to == Some(track)));
            behind.inspect(|&behind| self.vacate(behind, track));
            hold.passage.to.filter(|&next| next != gone_to).inspect(|&next| self.give_up(hold.area, next));
        }
    }
}
