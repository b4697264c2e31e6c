//! The variables of a moving-block area.
//!
//! A cell has no variable for "taken": it is taken while a train is on it that the centre has not forgotten,
//! and which parts of a train are forgotten follows from the scheme.

use rustc_hash::FxHashMap;

use super::variables::{Meaning, Variables};
use crate::base::engine::model::{Fact, VarId};
use crate::railway::scheme::{Cell, Layout, Length, Passage, Role, Scheme, Side, SignalId, TrackId};

#[derive(Clone, Copy)]
pub(super) struct CellVars {
    pub cell: Cell,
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
#[derive(Clone, Copy)]
pub(super) struct CellWay {
    pub cell: Cell,
    pub to: Side,
    /// That an authority is given over it.
    pub given: Fact,
    /// That a train's front is on it.
    pub front: Fact,
    /// That another part of a train is.
    pub body: Fact,
}

impl CellWay {
    pub fn passage(self) -> Passage {
        Passage { track: self.cell.track, from: Some(self.cell.from), to: self.to }
    }

    pub fn unoccupied(self) -> Fact {
        self.front.var.is(0)
    }
}

fn ways_on(layout: &Layout, track: TrackId, from: TrackId) -> Vec<Side> {
    let mut ways: Vec<_> = layout.ways_from(track, Some(from)).map(|(to, _)| to).collect();
    ways.sort_unstable();
    ways.dedup();
    ways
}

impl Variables {
    pub(super) fn add_cells(&mut self, scheme: &Scheme, track: TrackId, length: Length) {
        let (layout, count) = (&scheme.layout, scheme.cells(track));
        let ways = |from: TrackId| ways_on(layout, track, from).len() as u32;
        for place in 1..=count {
            let occupant = self.push(Meaning::Cell { passages: layout.neighbours(track).map(ways).sum() });
            let rear = (length == Length::Long).then(|| self.push(Meaning::Radio { values: 2 }));
            let mut offset = 0;
            for (index, from) in layout.neighbours(track).enumerate() {
                let cell = Cell { from, track, nth: if index == 0 { place } else { count + 1 - place } };
                let given = self.push(Meaning::Radio { values: 1 + ways(from) });
                self.area.cells.insert(cell, CellVars { cell, occupant, rear, given, offset });
                offset += ways(from);
            }
        }
        for &signal in &layout.tracks[track].signals {
            let granted = self.push(Meaning::Radio { values: 2 });
            self.area.granted.insert(signal, granted);
            if scheme.post(signal).is_some_and(|post| post.role == Role::WayOut) {
                let open = self.push(Meaning::Radio { values: 2 });
                self.area.open.insert(signal, open);
            }
        }
    }

    /// None outside the area.
    pub(super) fn ways_over(&self, layout: &Layout, cell: Cell) -> Vec<CellWay> {
        let Some(vars) = self.area.cells.get(&cell) else { return Vec::new() };
        let way = |(to, way): (Side, u32)| CellWay {
            cell,
            to,
            given: vars.given.is(1 + way),
            front: vars.occupant.is(1 + 2 * (vars.offset + way)),
            body: vars.occupant.is(2 + 2 * (vars.offset + way)),
        };
        ways_on(layout, cell.track, cell.from).into_iter().zip(0..).map(way).collect()
    }

    /// Every cell of a track, once for each direction. None outside the area.
    pub(super) fn cells_of(&self, scheme: &Scheme, track: TrackId) -> Vec<CellVars> {
        let mut cells = Vec::new();
        if scheme.in_area(track) {
            for from in scheme.layout.neighbours(track) {
                cells
                    .extend((1..=scheme.cells(track)).map(|nth| self.area.cells[&Cell { from, track, nth }]));
            }
        }
        cells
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
