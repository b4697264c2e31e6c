//! The slowest and plainest search, as the reference for the engines' tests.

use rustc_hash::FxHashMap;

use super::{Interpreter, Outcome, State};
use crate::railway::rules::Conduct;
use crate::railway::scheme::{Class, Event, Lie, Overrun, RouteId};

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Explored {
    Safe { states: usize },
    Unsafe { events: usize },
}

/// Every state that runs without an accident lead to.
pub(crate) struct Reachable {
    pub states: Vec<State>,
    /// Those that need no new train.
    pub moves: Vec<Move>,
}

/// From one state to another, by their places in the list.
pub(crate) struct Move {
    pub from: usize,
    pub to: usize,
}

impl Interpreter<'_> {
    /// None if there are more states than `most`.
    pub fn explore(&self, most: usize) -> Option<Explored> {
        Some(match self.reachable(most, &[])? {
            Ok(reachable) => Explored::Safe { states: reachable.states.len() },
            Err(events) => Explored::Unsafe { events },
        })
    }

    /// The error is the length of the shortest accident. The locks of the `watched` routes tell states apart.
    pub fn reachable(&self, most: usize, watched: &[RouteId]) -> Option<Result<Reachable, usize>> {
        let mut always = self.arrivals();
        always.extend(self.scheme.routes.indices().flat_map(|id| [Event::Request(id), Event::Release(id)]));
        always.extend(
            self.scheme.layout.points.indices().flat_map(|id| Lie::BOTH.map(|lie| Event::Key(id, lie))),
        );
        always.extend(self.scheme.layout.tracks.indices().map(Event::Time));
        let (mut states, mut moves) = (vec![self.initial()], Vec::new());
        let mut numbers = FxHashMap::from_iter([(self.initial(), 0)]);
        let (mut level, mut events) = (0..1, 0);
        while !level.is_empty() {
            events += 1;
            for from in level.clone() {
                let state = states[from].clone();
                let of_trains = state.trains.iter().flat_map(|train| self.options(&state, train));
                let mut next = state.clone();
                for event in of_trains
                    .chain(self.tidyings(&state))
                    .chain(self.radio_options(&state))
                    .chain(always.iter().copied())
                {
                    match self.apply(&mut next, event) {
                        Outcome::Refused(_) => {}
                        Outcome::Hazard(_) => return Some(Err(events)),
                        Outcome::Done => {
                            let reached =
                                self.as_counted(std::mem::replace(&mut next, state.clone()), watched);
                            let to = *numbers.entry(reached).or_insert_with_key(|reached| {
                                states.push(reached.clone());
                                states.len() - 1
                            });
                            if !matches!(event, Event::Enter(_) | Event::Start(..)) {
                                moves.push(Move { from, to });
                            }
                        }
                    }
                }
                if states.len() > most {
                    return None;
                }
            }
            level = level.end..states.len();
        }
        Some(Ok(Reachable { states, moves }))
    }

    /// Without what does not tell states apart: the trains' numbers, flags that have no effect, and route locks that no row names.
    fn as_counted(&self, mut state: State, watched: &[RouteId]) -> State {
        state.arrivals = 0;
        let layout = &self.scheme.layout;
        let (minds_overruns, timers) = (layout.minds_overruns(), self.scheme.tracks_with_timers());
        let (timed_sections, minds_standing) = (
            self.scheme.tracks_in_timed_sections(),
            self.scheme.format < 3 || self.assumptions.rules.conduct() != Conduct::Stop,
        );
        let effects = |authority: Option<Class>| {
            [
                authority.is_some_and(|class| layout.practice.on_sight.contains(&class)),
                authority.is_some_and(Class::runs_past_shunt_signals) && layout.has_signals_to_run_past(),
                authority == Some(Class::Main) && layout.has_overrun(Overrun::Arriving),
            ]
        };
        for train in &mut state.trains {
            let running = train.front().is_some();
            train.number = 0;
            let own = effects(train.authority.filter(|_| running));
            let mut alike = [None, Some(Class::Main), Some(Class::Shunt), Some(Class::CallOn)].into_iter();
            train.authority = alike.find(|&other| effects(other) == own).flatten();
            let at_signal = train.front().filter(|front| layout.signal_at(front.track, front.to).is_some());
            let may_stand = at_signal
                .is_some_and(|front| timers.contains(front.track) || timed_sections.contains(front.track));
            train.stood &= minds_standing && at_signal.is_some() && !train.saw_green;
            train.unauthorised &= running && minds_overruns || layout.practice.shares_overlaps;
            train.saw_green &= minds_overruns || may_stand;
        }
        state.trains.sort();
        let named = self.scheme.named_in_conflicts();
        state.route_locks.retain(|&id| named.contains(id) || watched.contains(&id));
        state
    }
}
