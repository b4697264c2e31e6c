//! The variables of a moving-block area.
//!
//! A cell has no variable for "taken": it is taken while a train is on it that the centre has not forgotten,
//! and which parts of a train are forgotten follows from the scheme.

use rustc_hash::FxHashMap;

use super::variables::{Meaning, Variables};
use crate::base::engine::model::{Fact, VarId};
use crate::railway::scheme::{Cell, Layout, Passage, Role, Scheme, Side, SignalId, TrackId};

#[derive(Clone, Copy)]
pub(super) struct CellVars {
    /// 0 for unoccupied, then a front and a body for each passage.
    pub occupant: VarId,
    pub rear: Option<VarId>,
    /// 0 unless it is given for this direction, then one value for each way on.
    pub given: VarId,
    /// How many of the track's passages come before those of this direction.
    offset: u32,
}

#[derive(Default)]
pub(super) struct AreaVars {
    pub cells: FxHashMap<Cell, CellVars>,
    pub granted: FxHashMap<SignalId, VarId>,
    pub open: FxHashMap<SignalId, VarId>,
}

/// A cell, with one of the ways through its track from that side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Run {
    pub cell: Cell,
    pub to: Side,
    vars: (VarId, VarId, u32),
    way: u32,
}

impl Run {
    pub fn passage(self) -> Passage {
        Passage { track: self.cell.track, from: Some(self.cell.from), to: self.to }
    }

    pub fn given(self) -> Fact {
        self.vars.1.is(1 + self.way)
    }

    pub fn front(self) -> Fact {
        self.vars.0.is(1 + 2 * (self.vars.2 + self.way))
    }

    pub fn body(self) -> Fact {
        self.vars.0.is(2 + 2 * (self.vars.2 + self.way))
    }
}

fn ways_on(layout: &Layout, track: TrackId, from: TrackId) -> Vec<Side> {
    let mut ways: Vec<_> = layout.ways_from(track, Some(from)).map(|(to, _)| to).collect();
    ways.sort_unstable();
    ways.dedup();
    ways
}

impl Variables {
    pub(super) fn add_cells(&mut self, scheme: &Scheme, track: TrackId, long: bool) {
        let (layout, count) = (&scheme.layout, scheme.cells(track));
        let sides: Vec<_> =
            layout.neighbours(track).map(|from| (from, ways_on(layout, track, from).len() as u32)).collect();
        for place in 1..=count {
            let occupant = self.push(Meaning::Cell(track, sides.iter().map(|side| side.1).sum()));
            let (rear, mut offset) = (long.then(|| self.push(Meaning::Radio(2))), 0);
            for (index, &(from, ways)) in sides.iter().enumerate() {
                let (nth, given) =
                    (if index == 0 { place } else { count + 1 - place }, self.push(Meaning::Radio(1 + ways)));
                self.area.cells.insert(Cell { from, track, nth }, CellVars { occupant, rear, given, offset });
                offset += ways;
            }
        }
        for &signal in &layout.tracks[track].signals {
            let granted = self.push(Meaning::Radio(2));
            self.area.granted.insert(signal, granted);
            if scheme.post(signal).is_some_and(|post| post.role == Role::WayOut) {
                let open = self.push(Meaning::Radio(2));
                self.area.open.insert(signal, open);
            }
        }
    }

    pub(super) fn runs(&self, layout: &Layout, cell: Cell) -> Vec<Run> {
        let Some(own) = self.area.cells.get(&cell) else { return Vec::new() };
        let run = |(to, way)| Run { cell, to, vars: (own.occupant, own.given, own.offset), way };
        ways_on(layout, cell.track, cell.from).into_iter().zip(0..).map(run).collect()
    }

    /// Every cell of a track, once for each direction. None outside the area.
    pub(super) fn cells_of(&self, scheme: &Scheme, track: TrackId) -> Vec<(Cell, CellVars)> {
        let sides = scheme.layout.neighbours(track).filter(|_| scheme.in_area(track));
        let cells =
            sides.flat_map(|from| (1..=scheme.cells(track)).map(move |nth| Cell { from, track, nth }));
        cells.map(|cell| (cell, self.area.cells[&cell])).collect()
    }

    /// The variable that is not 0 while an authority passes a signal of the area.
    pub(super) fn crossed(&self, layout: &Layout, signal: SignalId) -> VarId {
        let beyond = Cell::first(layout.signals[signal].berth, layout.signals[signal].ahead);
        self.area.open.get(&signal).copied().unwrap_or_else(|| self.area.cells[&beyond].given)
    }

    /// The variable that says that a long train's rear has just come onto a track.
    pub(super) fn rear_on(&self, from: TrackId, track: TrackId) -> Option<VarId> {
        self.area.cells.get(&Cell::first(from, track)).map_or(self.rear[track], |cell| cell.rear)
    }
}
