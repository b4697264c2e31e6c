//! What a tester can do to an interlocking that has no trains: shunt any track, and work the panel.

use super::{Interpreter, Outcome, State, Train};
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
    Open(CrossingId),
}

impl Interpreter<'_> {
    /// Whether it is granted. Sections then go by themselves, as far as they can.
    pub fn act(&self, state: &mut State, action: Action) -> bool {
        let event = match action {
            Action::Occupy(track) => return self.settled(state, |state| self.shunt(state, track)),
            Action::Vacate(track) => return self.settled(state, |state| self.unshunt(state, track)),
            Action::Wait(track) => Event::Time(track),
            Action::Key(point, lie) => Event::Key(self.scheme.layout.coupled(point)[0], lie),
            Action::Request(route) => Event::Request(route),
            Action::Cancel(route) => Event::Release(route),
            Action::Open(crossing) => Event::Open(crossing),
        };
        // With no train there, a point that moves in an occupied track has only moved.
        self.settled(state, |state| self.apply(state, event) != Outcome::Refused)
    }

    fn settled(&self, state: &mut State, action: impl FnOnce(&mut State) -> bool) -> bool {
        let granted = action(state);
        for unlock in self.tidyings(state).into_iter().filter(|event| matches!(event, Event::Unlock(..))) {
            self.apply(state, unlock);
        }
        granted
    }

    fn shunt(&self, state: &mut State, track: TrackId) -> bool {
        if state.occupied(track) {
            return false;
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
        true
    }

    fn unshunt(&self, state: &mut State, track: TrackId) -> bool {
        let shunt = state.trains.iter().position(|train| train.on[0].track == track);
        shunt.map(|index| self.leave_rear_track(state, index)).is_some()
    }
}
