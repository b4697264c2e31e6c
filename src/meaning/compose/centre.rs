//! The steps of a moving-block area: the centre's, and those of the trains that run under it.

use super::cells::CellWay;
use super::moves::{Departure, Entrance};
use super::trains::Frontier;
use super::variables::Flags;
use super::{Composer, Danger, Tags};
use crate::base::engine::Limit;
use crate::base::engine::model::compact::{Changes, Needs};
use crate::base::engine::model::{Choice, Fact};
use crate::railway::scheme::{Area, Cell, Event, HazardKind, Role, SignalId, TrackId, Trigger};

/// One way in which a part of a train can leave a cell.
struct Leaving {
    needs: Needs,
    changes: Changes,
}

impl Composer<'_> {
    pub(super) fn add_centre(&mut self, frontier: &mut Frontier) -> Result<(), Limit> {
        let (scheme, layout) = (self.scheme, &self.scheme.layout);
        let Some(area) = &scheme.area else { return Ok(()) };
        for (signal, post) in scheme.posts() {
            let beyond = Cell::first(layout.signals[signal].berth, layout.signals[signal].ahead);
            if post.role == Role::WayIn {
                let needs = Needs::default().with_choice(self.out.variables.occupied(beyond.from));
                self.add_giving(Event::Admit(signal), beyond, needs, &Changes::default(), frontier)?;
            } else {
                self.add_grants(area, signal, beyond)?;
            }
        }
        for track in area.tracks() {
            for vars in self.out.variables.cells_of(scheme, track) {
                for way in self.out.variables.ways_over(layout, vars.cell) {
                    if let Some(next) = self.next_cell(way) {
                        self.add_extension(way.given, next, frontier)?;
                        self.add_extension(way.front, next, frontier)?;
                        self.add_front(way, next, frontier)?;
                        self.add_rear(way, next);
                    }
                    self.within_budget()?;
                }
            }
        }
        Ok(())
    }

    fn next_cell(&self, CellWay { cell, to, .. }: CellWay) -> Option<Cell> {
        if cell.nth < self.scheme.cells(cell.track) {
            Some(Cell { nth: cell.nth + 1, ..cell })
        } else {
            Some(Cell::first(cell.track, to?))
        }
    }

    fn signal_before(&self, cell: Cell) -> Option<SignalId> {
        if cell.nth == 1 { self.scheme.layout.signal_at(cell.from, Some(cell.track)) } else { None }
    }

    /// Whether the centre counts a cell as free under the body of a train.
    fn forgets(&self, way: CellWay) -> bool {
        let post = self.next_cell(way).and_then(|next| self.scheme.post(self.signal_before(next)?));
        self.scheme.area.as_ref().is_some_and(|area| area.follows_front.is_some())
            || post.is_some_and(|post| post.takeover)
    }

    /// Gives a cell if it is free.
    fn add_giving(
        &mut self,
        event: Event,
        cell: Cell,
        mut needs: Needs,
        changes: &Changes,
        frontier: &mut Frontier,
    ) -> Result<(), Limit> {
        let (layout, vars) = (&self.scheme.layout, &self.out.variables);
        let danger = Danger { event, track: cell.track, harm: HazardKind::Authority };
        let occupant = vars.area.cells[&cell].occupant;
        // The same piece of track is one cell for each direction.
        let mut same_place = vars.cells_of(self.scheme, cell.track);
        same_place.retain(|other| other.occupant == occupant);
        needs.facts.extend(same_place.iter().map(|other| other.given.is(0)));
        for other in same_place {
            for way in self.out.variables.ways_over(layout, other.cell) {
                if self.forgets(way) {
                    self.hazard(danger, needs.with([way.body]));
                }
            }
        }

        needs.facts.push(occupant.is(0));
        let passings = match self.signal_before(cell) {
            Some(signal) if !matches!(event, Event::Admit(_)) => self.passings(signal, danger, &needs)?,
            _ => vec![needs],
        };
        let ways = self.out.variables.ways_over(layout, cell);
        for passing in passings {
            let entrance = Entrance { track: cell.track, from: cell.from, is_overrun: false };
            for setting in self.settings(entrance, frontier)?.iter() {
                let needs = passing.with(setting.lies.iter().copied());
                match ways.iter().find(|way| Some(way.passage()) == setting.passage) {
                    Some(way) => self.step(event, needs, changes.with([way.given])),
                    None => self.hazard(danger, needs),
                }
            }
        }
        Ok(())
    }

    /// A guard for each route for which the signal may show proceed. At red it is a hazard.
    fn passings(&mut self, signal: SignalId, danger: Danger, needs: &Needs) -> Result<Vec<Needs>, Limit> {
        self.hazard(danger, needs.with_zero(self.lists.aspects[signal]));
        Ok(self
            .guards()
            .proceeds(signal)?
            .into_iter()
            .map(|proceed| needs.with(proceed.needs.facts))
            .collect())
    }

    /// `behind` is an authority or a front in the cell before.
    fn add_extension(&mut self, behind: Fact, cell: Cell, frontier: &mut Frontier) -> Result<(), Limit> {
        let (event, signal, vars) = (Event::Extend(cell), self.signal_before(cell), &self.out.variables.area);
        let (mut needs, mut changes) = (Needs::of([behind]), Changes::default());
        if let Some(signal) = signal
            && self.scheme.post(signal).is_some_and(|post| !post.is_untied())
        {
            needs.facts.push(vars.granted[&signal].is(1));
            changes.facts.push(vars.granted[&signal].is(0));
        }
        if self.scheme.in_area(cell.track) {
            return self.add_giving(event, cell, needs, &changes, frontier);
        }
        if let Some(signal) = signal
            && let Some(&open) = vars.open.get(&signal)
        {
            let danger = Danger { event, track: cell.track, harm: HazardKind::Authority };
            for passing in self.passings(signal, danger, &needs.with([open.is(0)]))? {
                self.step(event, passing, changes.with([open.is(1)]));
            }
        }
        Ok(())
    }

    /// The ways that a cell is next after.
    fn ways_before(&self, cell: Cell) -> Vec<CellWay> {
        let (layout, vars) = (&self.scheme.layout, &self.out.variables);
        if cell.nth > 1 {
            return vars.ways_over(layout, Cell { nth: cell.nth - 1, ..cell });
        }
        let last = |from| Cell { from, track: cell.from, nth: self.scheme.cells(cell.from) };
        let ways = layout.neighbours(cell.from).flat_map(|from| vars.ways_over(layout, last(from)));
        ways.filter(|way| way.to == Some(cell.track)).collect()
    }

    /// One step for each place of a front that may ask, each authority from there, and each route.
    fn add_grants(&mut self, area: &Area, signal: SignalId, beyond: Cell) -> Result<(), Limit> {
        let (scheme, vars, post) = (self.scheme, &self.out.variables, &area.posts[&signal]);
        let shown =
            |id| *vars.shows.get(&(signal, id)).unwrap_or(&vars.shows[&(scheme.routes[id].signal, id)]);
        let aspects: Vec<Fact> = scheme.tied_routes(signal).into_iter().map(shown).collect();
        let granted = vars.area.granted[&signal];
        let announced = area.passages_from(&scheme.layout, &post.announce);
        // Backwards from the signal: a cell, and the authority from there on.
        let mut open = vec![(beyond, Needs::of([granted.is(0), vars.crossed(&scheme.layout, signal).is(0)]))];
        while let Some((cell, authority)) = open.pop() {
            for way in self.ways_before(cell) {
                let may_ask = way.cell.track == beyond.from || post.announce.contains(&way.cell.track);
                if may_ask {
                    for &shown in &aspects {
                        self.step(
                            Event::Grant(signal),
                            authority.with([way.front, shown]),
                            Changes::of([granted.is(1)]),
                        );
                    }
                }
                let is_new = authority.facts.iter().all(|fact| fact.var != way.given.var);
                if is_new && (may_ask || announced.contains(&way.passage())) {
                    open.push((way.cell, authority.with([way.given])));
                }
            }
            self.within_budget()?;
        }
        Ok(())
    }

    /// The ways in which a rear leaves a track's last cell. Only if it is alone does the track clear.
    fn leavings(&self, way: CellWay) -> Vec<Leaving> {
        let (vars, track) = (&self.out.variables, way.cell.track);
        let others: Vec<_> =
            (1..way.cell.nth).map(|nth| vars.area.cells[&Cell { nth, ..way.cell }].occupant).collect();
        let mut leavings = Vec::new();
        for &other in &others {
            let needs = Needs::default().with_choice(Choice::NotZero(other));
            leavings.push(Leaving { needs, changes: Changes::of([way.unoccupied()]) });
        }
        let mut changes = Changes::of([way.unoccupied(), vars.clear(track)]);
        changes.zeroed.extend(self.lists.released_by(Trigger::Cleared(track)));
        leavings.push(Leaving { needs: Needs::of(others.iter().map(|other| other.is(0))), changes });
        leavings
    }

    fn add_front(&mut self, way: CellWay, next: Cell, frontier: &mut Frontier) -> Result<(), Limit> {
        let long = self.assumptions.long();
        if next.nth > 1 {
            let onward = self.out.variables.ways_over(&self.scheme.layout, next)[0];
            let left = if long { way.body } else { way.unoccupied() };
            let changes = Changes::of([onward.given.var.is(0), onward.front, left]);
            self.step(Event::Advance(next), Needs::of([way.front, onward.given]), changes);
            return Ok(());
        }
        let stretching = Leaving { needs: Needs::default(), changes: Changes::of([way.body]) };
        for mut leaving in if long { vec![stretching] } else { self.leavings(way) } {
            leaving.needs.facts.push(way.front);
            leaving.changes.add(&self.passing(next.from, next.track));
            if self.scheme.in_area(next.track) {
                self.add_move_under_authority(next.from, next.track, &leaving.needs, &leaving.changes);
            } else {
                self.add_move_out(leaving, next, frontier)?;
            }
        }
        Ok(())
    }

    /// A front leaves the area by a way out that is open to it.
    fn add_move_out(&mut self, leaving: Leaving, next: Cell, frontier: &mut Frontier) -> Result<(), Limit> {
        let Some(signal) = self.signal_before(next) else { return Ok(()) };
        let Some(&open) = self.out.variables.area.open.get(&signal) else { return Ok(()) };
        let needs = leaving.needs.with([open.is(1)]);
        let departure = |needs, tag| Departure {
            from: next.from,
            needs,
            changes: leaving.changes.with([open.is(0)]),
            driver: None,
            tag,
            flags: Flags { runs_past: self.scheme.layout.has_signals_to_run_past(), ..Flags::default() },
        };
        if self.tags == Tags::LeftOut {
            return self.add_arriving(departure(needs, None), next.track, frontier);
        }
        for proceed in self.guards().proceeds(signal)? {
            self.add_arriving(
                departure(needs.with(proceed.needs.facts), Some(proceed.route)),
                next.track,
                frontier,
            )?;
        }
        self.add_arriving(departure(needs.with_zero(self.lists.aspects[signal]), None), next.track, frontier)
    }

    /// A front moves onto a track of the area, by whichever way its first cell is given.
    pub(super) fn add_move_under_authority(
        &mut self,
        from: TrackId,
        track: TrackId,
        needs: &Needs,
        changes: &Changes,
    ) {
        for way in self.out.variables.ways_over(&self.scheme.layout, Cell::first(from, track)) {
            let changes =
                changes.with([way.given.var.is(0), way.front, self.out.variables.track[track].is(1)]);
            self.step(Event::Move(from, track), needs.with([way.given]), changes);
        }
    }

    fn add_rear(&mut self, way: CellWay, next: Cell) {
        let (vars, track) = (&self.out.variables, way.cell.track);
        let Some(rear) = vars.area.cells[&way.cell].rear else { return };
        let here = [way.body, rear.is(1)];
        if next.nth > 1 {
            let mut changes = Changes::of([way.unoccupied(), rear.is(0)]);
            changes.facts.extend(vars.area.cells[&next].rear.map(|rear| rear.is(1)));
            return self.step(Event::Follow(next), Needs::of(here), changes);
        }
        let leaves_plan = self.scheme.layout.tracks[next.track].is_exit();
        let onward = if leaves_plan { None } else { vars.rear_on(track, next.track) };
        for Leaving { needs, mut changes } in self.leavings(way) {
            changes.facts.push(rear.is(0));
            changes.facts.extend(onward.map(|rear| rear.is(1)));
            self.counted_step(
                Event::Clear(track),
                needs.with(here),
                changes,
                if leaves_plan { -1 } else { 0 },
            );
        }
    }
}
