//! Automatic signals, which follow the state and hold nothing.

use super::{Interpreter, Obstacle, Reasons, State};
use crate::railway::scheme::{Item, RouteId};

impl Interpreter<'_> {
    /// Each shows proceed exactly while its row's tracks are unoccupied and its conditions hold.
    pub(super) fn work_automatic_signals(&self, state: &mut State) {
        for id in self.scheme.automatic_routes() {
            let signal = self.scheme.routes[id].signal;
            if self.against_proceed(state, id).none().is_ok() {
                state.proceed.insert(signal, id);
            } else {
                state.proceed.remove(&signal);
            }
        }
    }

    /// What would put a real signal back to red: a train on the row's tracks, or a condition that does not hold.
    pub fn against_proceed(&self, state: &State, id: RouteId) -> Reasons {
        let mut reasons = Reasons::default();
        self.trains_on_proved_tracks(state, id, &mut reasons);
        for (index, needs) in self.scheme.routes[id].requires.iter().enumerate() {
            if !needs.iter().any(|&need| state.meets(need)) {
                reasons.add_for(id, Item::Condition(index), Obstacle::Unmet);
            }
        }
        reasons
    }
}
