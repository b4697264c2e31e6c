//! What a tester can do to an interlocking that has no trains: shunt any track, and work the panel.

use super::{Interpreter, Obstacle, Outcome, Reasons, State, Train};
use crate::railway::scheme::{CrossingId, Event, Lie, Passage, PointId, RouteId, TrackId, Trigger};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Occupy(TrackId),
    Vacate(TrackId),
    /// Until the timers of an occupied track run out.
    Wait(TrackId),
    Key(PointId, Lie),
    Request(RouteId),
    Cancel(RouteId),
    /// Look at the signal of an automatic row. It counts as granted if that shows proceed.
    Watch(RouteId),
    Open(CrossingId),
}

impl Interpreter<'_> {
    /// Whether it is granted. Sections then go by themselves, as far as they can.
    pub fn act(&self, state: &mut State, action: Action) -> bool {
        self.attempt(state, action).is_ok()
    }

    /// As [`act`](Self::act), with the reasons for a refusal.
    pub fn attempt(&self, state: &mut State, action: Action) -> Result<(), Reasons> {
        let ruling = match action {
            Action::Occupy(track) => self.shunt(state, track),
            Action::Vacate(track) => self.unshunt(state, track),
            Action::Wait(track) => match self.work(state, Event::Time(track)) {
                Err(_) if self.scheme.tracks_in_timed_sections().contains(track) => Ok(()),
                ruling => ruling,
            },
            Action::Key(point, lie) => {
                self.work(state, Event::Key(self.scheme.layout.coupled(point)[0], lie))
            }
            Action::Request(route) => self.work(state, Event::Request(route)),
            Action::Watch(route) => self.against_proceed(state, route).none(),
            Action::Cancel(route) => self.work(state, Event::Release(route)),
            Action::Open(crossing) => self.work(state, Event::Open(crossing)),
        };
        self.work_automatic_signals(state);
        for event in self.tidyings(state) {
            let Event::Unlock(route, first) = event else { continue };
            let tracks = self.section_with(route, first).tracks;
            let has_waited = matches!(action, Action::Wait(track) if tracks.contains(&track));
            // A timed section goes from under a train only once its time is up.
            if has_waited || tracks.iter().all(|&track| !state.occupied(track)) {
                self.apply(state, event);
            }
        }
        ruling
    }

    /// With no train there, a point that moves in an occupied track has only moved.
    fn work(&self, state: &mut State, event: Event) -> Result<(), Reasons> {
        match self.apply(state, event) {
            Outcome::Refused(reasons) => Err(reasons),
            Outcome::Done | Outcome::Hazard(_) => Ok(()),
        }
    }

    fn shunt(&self, state: &mut State, track: TrackId) -> Result<(), Reasons> {
        if state.occupied(track) {
            return Err(Obstacle::NothingToDo.into());
        }
        for signal in self
            .scheme
            .layout
            .neighbours(track)
            .filter_map(|from| self.scheme.layout.signal_at(from, Some(track)))
        {
            self.put_back(state, signal);
        }
        state.trains.push(Train::new(Passage { track, from: None, to: None }, None, 0));
        self.fire(state, Trigger::Occupied(track));
        Ok(())
    }

    fn unshunt(&self, state: &mut State, track: TrackId) -> Result<(), Reasons> {
        let shunt = state.trains.iter().position(|train| train.on[0].track == track);
        self.leave_rear_track(state, shunt.ok_or(Obstacle::NothingToDo)?);
        Ok(())
    }
}
