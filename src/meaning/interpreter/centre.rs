//! The radio centre of a moving-block area, and the trains under it.

use std::collections::BTreeSet;

use super::{Hazard, Interpreter, Obstacle, Reasons, Ruling, State, Train};
use crate::railway::scheme::{
    Aspect, Cause, Cell, Event, Passage, PointId, Role, RouteId, SignalId, TrackId,
};

/// A cell whichever way it is run over: its track, and its number from that track's first end.
type Place = (TrackId, u8);

/// What the centre knows. A cell that is neither given nor taken is free.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Centre {
    pub given: BTreeSet<Cell>,
    taken: BTreeSet<Place>,
    pub granted: BTreeSet<SignalId>,
    pub open: BTreeSet<SignalId>,
}

impl Interpreter<'_> {
    fn place(&self, cell: Cell) -> Place {
        let (ends, cells) = (
            self.scheme.layout.tracks[cell.track].ways.first().map(|way| way.ends),
            self.scheme.cells(cell.track),
        );
        (
            cell.track,
            if ends.is_some_and(|ends| ends[0] == Some(cell.from)) { cell.nth } else { cells + 1 - cell.nth },
        )
    }

    /// The cells of the area that a train is on, from its rear to its front.
    pub fn cells_under(&self, train: &Train) -> Vec<Cell> {
        let mut cells = Vec::new();
        for (index, &Passage { track, from, .. }) in train.on.iter().enumerate() {
            let Some(from) = from.filter(|_| self.scheme.in_area(track)) else { continue };
            let first = if index == 0 { train.rear_cell } else { 1 };
            let has_front = index + 1 == train.on.len() && train.front().is_some();
            let last = if has_front { train.front_cell } else { self.scheme.cells(track) };
            cells.extend((first..=last).map(|nth| Cell { from, track, nth }));
        }
        cells
    }

    /// The cell after one, as the points lie. It may be outside the area.
    fn next(&self, state: &State, cell: Cell) -> Option<Cell> {
        if cell.nth < self.scheme.cells(cell.track) {
            return Some(Cell { nth: cell.nth + 1, ..cell });
        }
        Some(Cell::first(cell.track, self.way_set(state, cell.track, Some(cell.from))?.to?))
    }

    /// The cell next after a train's front, wherever that is.
    fn ahead_of(&self, train: &Train) -> Option<Cell> {
        let Passage { track, from, to } = train.front()?;
        match train.front_cell < self.scheme.cells(track) {
            true => Some(Cell { from: from?, track, nth: train.front_cell + 1 }),
            false => Some(Cell::first(track, to?)),
        }
    }

    /// A train's authority, and the cell in which it would go on.
    pub fn authority(&self, state: &State, train: &Train) -> (Vec<Cell>, Option<Cell>) {
        let (mut cells, mut next) = (Vec::new(), self.ahead_of(train));
        while let Some(cell) = next.filter(|cell| state.centre.given.contains(cell) && !cells.contains(cell))
        {
            cells.push(cell);
            next = self.next(state, cell);
        }
        (cells, next)
    }

    /// The number of the train whose authority holds a cell or ends before it, or 0 if there is none.
    pub fn holder(&self, state: &State, cell: Cell) -> usize {
        let holds = |train: &&Train| {
            let (cells, next) = self.authority(state, train);
            cells.contains(&cell) || next == Some(cell)
        };
        state.trains.iter().find(holds).map_or(0, |train| train.number)
    }

    pub fn beyond(&self, signal: SignalId) -> Cell {
        Cell::first(self.scheme.layout.signals[signal].berth, self.scheme.layout.signals[signal].ahead)
    }

    fn is_crossed(&self, state: &State, signal: SignalId) -> bool {
        state.centre.open.contains(&signal) || state.centre.given.contains(&self.beyond(signal))
    }

    fn is_free_cell(&self, state: &State, cell: Cell) -> bool {
        let (centre, place) = (&state.centre, self.place(cell));
        !centre.taken.contains(&place) && centre.given.iter().all(|&other| self.place(other) != place)
    }

    fn unsafe_authority(&self, state: &State, cause: Cause, cell: Cell) -> Hazard {
        let signal = self.scheme.layout.signal_at(cell.from, Some(cell.track));
        Hazard { signal, ..Hazard::new(cause, cell.track, self.holder(state, cell)) }
    }

    fn give(&self, state: &mut State, cell: Cell) -> Option<Hazard> {
        let is_on_it = |train: &&Train| {
            self.cells_under(train).into_iter().any(|under| self.place(under) == self.place(cell))
        };
        let hazard = if let Some(other) = state.trains.iter().find(is_on_it) {
            Some(Hazard { other: Some(other.number), ..self.unsafe_authority(state, Cause::IntoTrain, cell) })
        } else if self.way_set(state, cell.track, Some(cell.from)).is_none() {
            let point = self.point_against(state, cell.track, Some(cell.from));
            Some(Hazard { point, ..self.unsafe_authority(state, Cause::AgainstPoint, cell) })
        } else {
            None
        };
        state.centre.given.insert(cell);
        hazard
    }

    pub(super) fn admit(&self, state: &mut State, signal: SignalId) -> Ruling {
        let (cell, mut reasons) = (self.beyond(signal), Reasons::default());
        self.scheme.post(signal).filter(|post| post.role == Role::WayIn).ok_or(Obstacle::NoSuchEvent)?;
        if !state.occupied(cell.from) {
            reasons.add(Obstacle::NoTrain);
        }
        if !self.is_free_cell(state, cell) {
            reasons.add(Obstacle::CellInUse(cell));
        }
        reasons.none()?;
        Ok(self.give(state, cell))
    }

    /// Every event of the centre, or within a track of its area, that might happen now.
    pub fn radio_options(&self, state: &State) -> Vec<Event> {
        let at_posts =
            self.scheme.posts().flat_map(|(signal, _)| [Event::Admit(signal), Event::Grant(signal)]);
        let ahead =
            self.frontier(state).into_iter().flat_map(|cell| [Event::Extend(cell), Event::Advance(cell)]);
        let rears = state.trains.iter().filter_map(|train| self.cells_under(train).get(1).copied());
        at_posts.chain(ahead).chain(rears.map(Event::Follow)).collect()
    }

    /// Every cell that is next after a given cell or a front in the area.
    fn frontier(&self, state: &State) -> BTreeSet<Cell> {
        let inside = |train: &&Train| train.front().is_some_and(|front| self.scheme.in_area(front.track));
        let after_fronts = state.trains.iter().filter(inside).filter_map(|train| self.ahead_of(train));
        state.centre.given.iter().filter_map(|&cell| self.next(state, cell)).chain(after_fronts).collect()
    }

    pub(super) fn extend(&self, state: &mut State, cell: Cell) -> Ruling {
        let signal =
            if cell.nth == 1 { self.scheme.layout.signal_at(cell.from, Some(cell.track)) } else { None };
        let (inside, mut reasons) = (self.scheme.in_area(cell.track), Reasons::default());
        if !self.frontier(state).contains(&cell) {
            return Err(Obstacle::NoAuthority(cell).into());
        }
        let has_room = if inside {
            self.is_free_cell(state, cell)
        } else {
            !state.centre.open.contains(&signal.ok_or(Obstacle::NoSuchEvent)?)
        };
        if !has_room {
            reasons.add(Obstacle::CellInUse(cell));
        }
        if let Some(signal) = signal
            && !state.centre.granted.contains(&signal)
            && !self.scheme.post(signal).is_some_and(|post| post.is_untied())
        {
            reasons.add(Obstacle::NotGranted(signal));
        }
        reasons.none()?;

        let at_red = signal.is_some_and(|signal| state.aspect(signal) == Aspect::Red);
        let past_signal = at_red.then(|| self.unsafe_authority(state, Cause::PastSignal, cell));
        let in_cell = if inside { self.give(state, cell) } else { None };
        if let Some(signal) = signal {
            state.centre.granted.remove(&signal);
            if !inside {
                state.centre.open.insert(signal);
            }
        }
        Ok(past_signal.or(in_cell))
    }

    /// The route on whose word the centre may grant a signal now.
    pub fn vouching_route(&self, state: &State, signal: SignalId) -> Option<RouteId> {
        self.scheme.tied_routes(signal).into_iter().find(|id| {
            let route = &self.scheme.routes[*id];
            let read = if route.signals().any(|own| own == signal) { signal } else { route.signal };
            state.proceed.get(&read) == Some(id)
        })
    }

    pub(super) fn grant(&self, state: &mut State, signal: SignalId) -> Ruling {
        let post =
            self.scheme.post(signal).filter(|post| post.role != Role::WayIn).ok_or(Obstacle::NoSuchEvent)?;
        let (beyond, mut reasons) = (self.beyond(signal), Reasons::default());
        let asks = |train: &Train| {
            train
                .front()
                .is_some_and(|front| front.track == beyond.from || post.announce.contains(&front.track))
                && self.authority(state, train).1 == Some(beyond)
        };
        if self.is_crossed(state, signal) || state.centre.granted.contains(&signal) {
            reasons.add(Obstacle::NothingToDo);
        }
        if !state.trains.iter().any(asks) {
            reasons.add(Obstacle::NoTrain);
        }
        if self.vouching_route(state, signal).is_none() {
            reasons.add(Obstacle::NotVouchedFor(signal));
        }
        reasons.none()?;
        state.centre.granted.insert(signal);
        Ok(None)
    }

    /// A route into the area waits for the centre to admit its train.
    pub(super) fn missing_admissions(&self, state: &State, id: RouteId, reasons: &mut Reasons) {
        for (signal, _) in self.scheme.posts().filter(|(_, post)| post.role == Role::WayIn) {
            if !self.is_crossed(state, signal) && self.scheme.tied_routes(signal).contains(&id) {
                reasons.add(Obstacle::NoAuthority(self.beyond(signal)));
            }
        }
    }

    /// The hazard of cancelling a route.
    pub(super) fn withdrawal(&self, state: &State, id: RouteId) -> Option<Hazard> {
        let passed = self.scheme.posts().find(|&(signal, post)| {
            post.role != Role::WayIn
                && state.proceed.get(&signal) == Some(&id)
                && self.is_crossed(state, signal)
        });
        passed.map(|(signal, _)| self.unsafe_authority(state, Cause::Withdrawn, self.beyond(signal)))
    }

    /// The hazard of moving a point.
    pub(super) fn movement_in_authority(&self, state: &State, point: PointId) -> Option<Hazard> {
        let cell = state
            .centre
            .given
            .iter()
            .find(|cell| Some(cell.track) == self.scheme.layout.points[point].track)?;
        Some(Hazard { point: Some(point), ..self.unsafe_authority(state, Cause::PointMoved, *cell) })
    }

    /// The index of the train whose front is next before a cell.
    pub fn front_before(&self, state: &State, cell: Cell) -> Option<usize> {
        state.trains.iter().position(|train| self.ahead_of(train) == Some(cell))
    }

    /// The index of the train whose rear is in a cell of a track, once its front has left that cell.
    pub fn rear_in(&self, state: &State, track: TrackId, nth: u8, from: Option<TrackId>) -> Option<usize> {
        state.trains.iter().position(|train| {
            let has_left = train.on.len() > 1 || train.front().is_none() || train.front_cell > nth;
            let rear = train.on[0];
            rear.track == track
                && train.rear_cell == nth
                && has_left
                && from.is_none_or(|_| rear.from == from)
        })
    }

    /// Brings the centre's map up to date for a front that is about to move into a cell, which may be outside the area.
    pub(super) fn note_front(&self, state: &mut State, index: usize, cell: Cell) {
        let Some(area) = &self.scheme.area else { return };
        let train = &state.trains[index];
        let left =
            self.cells_under(train).pop().filter(|_| self.scheme.in_area(train.on[train.on.len() - 1].track));
        let signal = self.scheme.layout.signal_at(cell.from, Some(cell.track)).filter(|_| cell.nth == 1);
        let taken_over = signal.and_then(|signal| area.post(signal)).is_some_and(|post| post.takeover);
        if let Some(left) = left.filter(|_| area.follows_front.is_some() || taken_over) {
            state.centre.taken.remove(&self.place(left));
        }
        state.centre.open.retain(|&own| Some(own) != signal);
        if state.centre.given.remove(&cell) {
            state.centre.taken.insert(self.place(cell));
        }
    }

    /// The same for a rear that is about to leave its cell.
    pub(super) fn note_rear(&self, state: &mut State, index: usize) {
        let (rear, nth) = (state.trains[index].on[0], state.trains[index].rear_cell);
        if let Some(from) = rear.from.filter(|_| self.scheme.in_area(rear.track)) {
            state.centre.taken.remove(&self.place(Cell { from, track: rear.track, nth }));
        }
    }

    pub(super) fn advance(&self, state: &mut State, cell: Cell) -> Ruling {
        if cell.nth < 2 {
            return Err(Obstacle::NoSuchEvent.into());
        }
        let index = self.front_before(state, cell).ok_or(Obstacle::NoTrain)?;
        if !state.centre.given.contains(&cell) {
            return Err(Obstacle::NoAuthority(cell).into());
        }
        self.note_front(state, index, cell);
        state.trains[index].front_cell = cell.nth;
        if self.assumptions.long() { Ok(None) } else { self.follow(state, cell) }
    }

    pub(super) fn follow(&self, state: &mut State, cell: Cell) -> Ruling {
        if !(2..=self.scheme.cells(cell.track)).contains(&cell.nth) {
            return Err(Obstacle::NoSuchEvent.into());
        }
        let index =
            self.rear_in(state, cell.track, cell.nth - 1, Some(cell.from)).ok_or(Obstacle::NoTrain)?;
        self.note_rear(state, index);
        state.trains[index].rear_cell = cell.nth;
        Ok(None)
    }
}
