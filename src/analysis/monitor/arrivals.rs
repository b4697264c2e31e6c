//! Which train has come onto a track that becomes occupied.

use std::cmp::Ordering;
use std::mem::discriminant;

use super::log::records::Indication;
use super::railway::{Presence, Railway};
use crate::railway::scheme::{Passage, PointId, SignalId, TrackId};

/// How a track's becoming occupied is explained, the most innocent way first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Arrival {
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
                .ways_to(track, Some(next))
                .filter(|(back, _)| train.from.is_none_or(|from| from == *back))
        };
        let is_set = |lies: &[_]| {
            lies.iter().all(|&(point, lie): &(PointId, _)| {
                self.points[point].lie == lie || !self.points[point].detected
            })
        };
        let turns = self.layout.tracks[track].is_turnback()
            && train.from == Some(Some(next))
            && !self.has_tail(track, train);
        train.gone_to.is_none() && (turns || towards().any(|(_, lies)| is_set(lies)))
    }

    /// Whether the same train is still on the track behind.
    pub fn has_tail(&self, track: TrackId, train: Presence) -> bool {
        let behind = train.from.flatten().filter(|&behind| !self.clears_in_cycle(behind));
        behind.and_then(|behind| self.tracks[behind].train).is_some_and(|tail| tail.gone_to == Some(track))
    }

    /// The signal between two tracks, if it is at stop and does not clear in this cycle.
    pub fn at_stop(&self, from: TrackId, to: TrackId) -> Option<SignalId> {
        // The area of a main move goes on past a shunt signal.
        let runs_past = self.tracks[from].holds.iter().any(|hold| {
            hold.in_use
                && hold.passage.to == Some(to)
                && self.signals[hold.signal].class.runs_past_shunt_signals()
        });
        let signal = self.layout.signal_heeded(from, Some(to), runs_past)?;
        (!self.signals[signal].proceed && !self.in_cycle(Indication::Signal(signal, true))).then_some(signal)
    }

    fn arrivals(&self, track: TrackId) -> impl Iterator<Item = Arrival> {
        let (about, state) = (&self.layout.tracks[track], &self.tracks[track]);
        let from_neighbours =
            self.layout.neighbours(track).filter(|_| !about.is_exit()).filter_map(move |from| {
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
                    // A new train is likelier than one that would have to set back onto an entry.
                    None if about.is_entry() && train.from.is_none_or(|side| side == Some(track)) => {
                        Arrival::Enters
                    }
                    None => Arrival::Moves(from),
                })
            });
        let own = [
            (self.may_start && about.start.is_some() && !about.is_entry()).then_some(Arrival::Starts),
            about.entry.map(|_| Arrival::Enters),
            state.lost.map(|_| Arrival::Found(track)),
        ];
        from_neighbours.chain(own.into_iter().flatten())
    }

    /// The signals at stop that a train can have passed onto a track.
    pub fn passable(&self, track: TrackId) -> impl Iterator<Item = SignalId> {
        self.arrivals(track).filter_map(|arrival| match arrival {
            Arrival::PassesAtStop(_, signal) => Some(signal),
            _ => None,
        })
    }

    /// What speaks against an explanation, the weightiest first.
    fn doubts(&self, track: TrackId, arrival: Arrival) -> [bool; 3] {
        let (Arrival::Expected(from)
        | Arrival::Moves(from)
        | Arrival::Found(from)
        | Arrival::PassesAtStop(from, _)) = arrival
        else {
            return [true; 3];
        };
        let awaited =
            self.layout.signal_at(from, Some(track)).is_some_and(|signal| self.awaits_train(signal));
        let against = self.point_in_the_way(Passage { track, from: Some(from), to: None }).is_some();
        [!awaited, !self.clears_in_cycle(from), against]
    }

    /// The most innocent explanation, and among those alike the likeliest.
    pub fn arrival(&self, track: TrackId) -> Arrival {
        // A filter lets no other train into the area of a signal that was put back.
        let rank = |arrival| match arrival {
            Arrival::PassesAtStop(from, signal) if self.filtering && self.awaits_train(signal) => {
                Arrival::Expected(from)
            }
            _ => arrival,
        };
        let order = |&one: &Arrival, &other: &Arrival| {
            let ranks = (rank(one), rank(other));
            let likelier = match discriminant(&ranks.0) == discriminant(&ranks.1) {
                true => self.doubts(track, one).cmp(&self.doubts(track, other)),
                false => Ordering::Equal,
            };
            likelier.then(ranks.0.cmp(&ranks.1))
        };
        self.arrivals(track).min_by(order).unwrap_or(Arrival::Unexplained)
    }
}
