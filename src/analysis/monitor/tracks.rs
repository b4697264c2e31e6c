//! Follows trains from track to track.

use super::alarm::Code;
use super::arrivals::Arrival;
use super::log::records::Indication;
use super::railway::{Presence, Railway};
use crate::railway::scheme::{SignalId, TrackId};

impl Railway<'_> {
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
        // The guess at which train passed at stop may be wrong, so a filter protects the way of each.
        if let Arrival::PassesAtStop(_, guess) = arrival
            && self.filtering
            && !self.awaits_train(guess)
        {
            let others: Vec<SignalId> = self.passable(track).filter(|&other| other != guess).collect();
            others.into_iter().for_each(|signal| self.go_past(signal));
        }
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
                let is_stopped = matches!(arrival, Arrival::PassesAtStop(..));
                if let Some(signal) = self.layout.signal_at(from, Some(track))
                    && (is_stopped
                        || self.signals[signal].proceed
                        || !self.layout.signals[signal].is_run_past)
                {
                    self.go_past(signal);
                }
            }
        }
        if let Arrival::PassesAtStop(from, signal) = arrival {
            self.report_passing(signal, from, line);
        }
        (self.tracks[track].train, self.tracks[track].since) = (Some(train), self.now);
        self.call_for_stop(track, None, line);
    }

    fn go_past(&mut self, signal: SignalId) {
        // A train that passes with no area of its own may run on to the next signal.
        let state = &self.signals[signal];
        if self.filtering && (state.passed || !state.proceed) {
            let area = self.area_of(signal);
            // An area that still stands is kept, and with it its overlap.
            if !self.awaits_train(signal) || !area.iter().map(|at| &at.track).eq(&state.tracks) {
                self.give_up_unused(signal);
                self.protect(signal, &area);
            }
            self.end_approach_locking(signal);
        }
        self.pass(signal);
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
