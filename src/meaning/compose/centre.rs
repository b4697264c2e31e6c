//! The steps of a moving-block area: the centre's, and those of the trains that run under it.

use super::cells::Run;
use super::moves::Departure;
use super::trains::Frontier;
use super::variables::Flags;
use super::{Composer, Danger, Tags};
use crate::base::engine::Limit;
use crate::base::engine::model::{Choice, Fact, Guard};
use crate::railway::scheme::{Area, Cell, Event, HazardKind, Role, SignalId, TrackId, Trigger};

impl Composer<'_> {
    pub(super) fn add_centre(&mut self, frontier: &mut Frontier) -> Result<(), Limit> {
        let (scheme, layout) = (self.scheme, &self.scheme.layout);
        let Some(area) = &scheme.area else { return Ok(()) };
        for (signal, post) in scheme.posts() {
            let beyond = Cell::first(layout.signals[signal].berth, layout.signals[signal].ahead);
            if post.role == Role::WayIn {
                let choices = vec![Choice::NotZero(self.out.variables.track[beyond.from])];
                self.add_giving(Event::Admit(signal), beyond, Guard { all: Vec::new(), choices }, &[])?;
            } else {
                self.add_grants(area, signal, beyond)?;
            }
        }
        for (cell, _) in
            area.tracks().flat_map(|track| self.out.variables.cells_of(scheme, track)).collect::<Vec<_>>()
        {
            for run in self.out.variables.runs(layout, cell) {
                if let Some(next) = self.next_cell(run) {
                    [run.given(), run.front()]
                        .into_iter()
                        .try_for_each(|behind| self.add_extension(behind, next))?;
                    self.add_front(run, next, frontier)?;
                    self.add_rear(run, next);
                }
                self.within_budget()?;
            }
        }
        Ok(())
    }

    fn next_cell(&self, Run { cell, to, .. }: Run) -> Option<Cell> {
        match cell.nth < self.scheme.cells(cell.track) {
            true => Some(Cell { nth: cell.nth + 1, ..cell }),
            false => to.map(|to| Cell::first(cell.track, to)),
        }
    }

    fn signal_before(&self, cell: Cell) -> Option<SignalId> {
        self.scheme.layout.signal_at(cell.from, Some(cell.track)).filter(|_| cell.nth == 1)
    }

    /// Whether the centre counts a cell as free under the body of a train.
    fn forgets(&self, run: Run) -> bool {
        let post = self.next_cell(run).and_then(|next| self.scheme.post(self.signal_before(next)?));
        self.scheme.area.as_ref().is_some_and(|area| area.follows_front.is_some())
            || post.is_some_and(|post| post.takeover)
    }

    /// Gives a cell if it is free.
    fn add_giving(
        &mut self,
        event: Event,
        cell: Cell,
        mut guard: Guard,
        effects: &[Fact],
    ) -> Result<(), Limit> {
        let (layout, vars) = (&self.scheme.layout, &self.out.variables);
        let (danger, occupant) = (
            Danger { event, track: cell.track, harm: HazardKind::Authority },
            vars.area.cells[&cell].occupant,
        );
        let mut alike = vars.cells_of(self.scheme, cell.track);
        alike.retain(|(_, other)| other.occupant == occupant);
        guard.all.extend(alike.iter().map(|(_, other)| other.given.is(0)));
        let with = |more: &[Fact]| [&guard.all[..], more].concat();
        let (runs, others): (_, Vec<_>) = (
            vars.runs(layout, cell),
            alike.iter().flat_map(|(other, _)| vars.runs(layout, *other)).collect(),
        );
        for forgotten in others.into_iter().filter(|&run| self.forgets(run)).collect::<Vec<_>>() {
            self.hazard(danger, with(&[forgotten.body()]), guard.choices.clone());
        }
        let signal = self.signal_before(cell).filter(|_| !matches!(event, Event::Admit(_)));
        for passing in self.passings(signal, danger, &with(&[occupant.is(0)])) {
            for case in self.cases(cell.track, cell.from)? {
                let lies = case.lies.iter().map(|&(group, lie)| self.out.variables.lies(group, lie));
                let all = passing.iter().copied().chain(lies).collect();
                match runs.iter().find(|run| Some(run.to) == case.leads) {
                    Some(run) => {
                        self.step(event, all, guard.choices.clone(), [effects, &[run.given()]].concat(), 0)
                    }
                    None => self.hazard(danger, all, guard.choices.clone()),
                }
            }
        }
        Ok(())
    }

    /// A guard for each route for which a signal, if there is one, may show proceed. At red it is a hazard.
    fn passings(&mut self, signal: Option<SignalId>, danger: Danger, guard: &[Fact]) -> Vec<Vec<Fact>> {
        let Some(signal) = signal else { return vec![guard.to_vec()] };
        self.hazard(
            danger,
            guard.iter().copied().chain(self.out.variables.red(signal)).collect(),
            Vec::new(),
        );
        self.out.variables.routes_shown(signal).map(|(_, shown)| [guard, &[shown]].concat()).collect()
    }

    fn add_extension(&mut self, behind: Fact, cell: Cell) -> Result<(), Limit> {
        let (event, signal, vars) = (Event::Extend(cell), self.signal_before(cell), &self.out.variables.area);
        let tied = signal.filter(|&signal| self.scheme.post(signal).is_some_and(|post| !post.is_untied()));
        let granted = tied.map(|signal| vars.granted[&signal]);
        let (mut all, mut effects) = (vec![behind], Vec::from_iter(granted.map(|granted| granted.is(0))));
        all.extend(granted.map(|granted| granted.is(1)));
        if self.scheme.in_area(cell.track) {
            return self.add_giving(event, cell, Guard { all, choices: Vec::new() }, &effects);
        }
        let Some(&open) = signal.and_then(|signal| vars.open.get(&signal)) else { return Ok(()) };
        all.push(open.is(0));
        effects.push(open.is(1));
        for guard in
            self.passings(signal, Danger { event, track: cell.track, harm: HazardKind::Authority }, &all)
        {
            self.step(event, guard, Vec::new(), effects.clone(), 0);
        }
        Ok(())
    }

    /// The runs that a cell is next after.
    fn runs_before(&self, cell: Cell) -> Vec<Run> {
        let (layout, vars) = (&self.scheme.layout, &self.out.variables);
        if cell.nth > 1 {
            return vars.runs(layout, Cell { nth: cell.nth - 1, ..cell });
        }
        let last = |from| Cell { from, track: cell.from, nth: self.scheme.cells(cell.from) };
        let runs = layout.neighbours(cell.from).flat_map(|from| vars.runs(layout, last(from)));
        runs.filter(|run| run.to == Some(cell.track)).collect()
    }

    /// One step for each place of a front that may ask, each authority from there, and each route.
    fn add_grants(&mut self, area: &Area, signal: SignalId, beyond: Cell) -> Result<(), Limit> {
        let (scheme, vars, post) = (self.scheme, &self.out.variables, &area.posts[&signal]);
        let shown =
            |id| *vars.shows.get(&(signal, id)).unwrap_or(&vars.shows[&(scheme.routes[id].signal, id)]);
        let routes: Vec<Fact> = scheme.tied_routes(signal).into_iter().map(shown).collect();
        let (granted, announced) =
            (vars.area.granted[&signal], area.passages_from(&scheme.layout, &post.announce));
        let mut open = vec![(beyond, vec![granted.is(0), vars.crossed(&scheme.layout, signal).is(0)])];
        while let Some((cell, authority)) = open.pop() {
            for run in self.runs_before(cell) {
                let may_ask = run.cell.track == beyond.from || post.announce.contains(&run.cell.track);
                for &route in routes.iter().filter(|_| may_ask) {
                    let guard = [&authority[..], &[run.front(), route]].concat();
                    self.step(Event::Grant(signal), guard, Vec::new(), vec![granted.is(1)], 0);
                }
                let is_new = authority.iter().all(|fact| fact.var != run.given().var);
                if is_new && (may_ask || announced.contains(&run.passage())) {
                    open.push((run.cell, [&authority[..], &[run.given()]].concat()));
                }
            }
            self.within_budget()?;
        }
        Ok(())
    }

    /// What a front does in moving into a cell that is given for it.
    fn taking(run: Run) -> [Fact; 2] {
        [run.given().var.is(0), run.front()]
    }

    /// The ways in which a rear leaves a track's last cell, each a guard and effects: only if it is alone does the track clear.
    fn leavings(&self, run: Run) -> Vec<(Guard, Vec<Fact>)> {
        let (vars, track, own) = (&self.out.variables, run.cell.track, run.front().var);
        let others = (1..run.cell.nth).map(|nth| vars.area.cells[&Cell { nth, ..run.cell }].occupant);
        let alone = Guard { all: others.clone().map(|other| other.is(0)).collect(), choices: Vec::new() };
        let cleared =
            [own.is(0), vars.track[track].is(0)].into_iter().chain(vars.dropped(Trigger::Cleared(track)));
        let shared = others
            .map(|other| (Guard { all: Vec::new(), choices: vec![Choice::NotZero(other)] }, vec![own.is(0)]));
        shared.chain([(alone, cleared.collect())]).collect()
    }

    fn add_front(&mut self, run: Run, next: Cell, frontier: &mut Frontier) -> Result<(), Limit> {
        let (layout, long) = (&self.scheme.layout, self.assumptions.long());
        let onward = self.out.variables.runs(layout, next);
        if next.nth > 1 {
            let left = if long { run.body() } else { run.front().var.is(0) };
            let effects = [&Self::taking(onward[0])[..], &[left]].concat();
            self.step(Event::Advance(next), vec![run.front(), onward[0].given()], Vec::new(), effects, 0);
            return Ok(());
        }
        let signal = self.signal_before(next);
        for (mut guard, mut effects) in
            if long { vec![(Guard::default(), vec![run.body()])] } else { self.leavings(run) }
        {
            guard.all.push(run.front());
            effects.extend(self.passing(next.from, next.track));
            if self.scheme.in_area(next.track) {
                self.add_move_under_authority(next.from, next.track, &guard, &effects);
                continue;
            }
            let vars = &self.out.variables;
            let Some((signal, &open)) =
                signal.and_then(|signal| Some((signal, vars.area.open.get(&signal)?)))
            else {
                continue;
            };
            guard.all.push(open.is(1));
            effects.push(open.is(0));
            let tags: Vec<(_, Vec<Fact>)> = match self.tags {
                Tags::Carried => vars
                    .routes_shown(signal)
                    .map(|(route, shown)| (Some(route), vec![shown]))
                    .chain([(None, vars.red(signal).collect())])
                    .collect(),
                Tags::LeftOut => vec![(None, Vec::new())],
            };
            for (tag, shown) in tags {
                let guard =
                    Guard { all: [guard.all.clone(), shown].concat(), choices: guard.choices.clone() };
                let departure = Departure {
                    from: next.from,
                    guard,
                    effects: effects.clone(),
                    driver: None,
                    tag,
                    flags: Flags::default(),
                };
                self.add_arriving(departure, next.track, frontier)?;
            }
        }
        Ok(())
    }

    /// A front moves onto a track of the area, by whichever way its first cell is given.
    pub(super) fn add_move_under_authority(
        &mut self,
        from: TrackId,
        track: TrackId,
        guard: &Guard,
        effects: &[Fact],
    ) {
        for run in self.out.variables.runs(&self.scheme.layout, Cell::first(from, track)) {
            let effects = [effects, &Self::taking(run), &[self.out.variables.track[track].is(1)]].concat();
            self.step(
                Event::Move(from, track),
                [&guard.all[..], &[run.given()]].concat(),
                guard.choices.clone(),
                effects,
                0,
            );
        }
    }

    fn add_rear(&mut self, run: Run, next: Cell) {
        let vars = &self.out.variables;
        let Some(rear) = vars.area.cells[&run.cell].rear else { return };
        let here = vec![run.body(), rear.is(1)];
        if next.nth > 1 {
            let effects = [run.body().var.is(0), rear.is(0)]
                .into_iter()
                .chain(vars.area.cells[&next].rear.map(|rear| rear.is(1)));
            return self.step(Event::Follow(next), here, Vec::new(), effects.collect(), 0);
        }
        let track = run.cell.track;
        let leaves = self.scheme.layout.tracks[next.track].is_exit();
        let onward = vars.rear_on(track, next.track).filter(|_| !leaves).map(|rear| rear.is(1));
        for (guard, mut effects) in self.leavings(run) {
            effects.extend(onward.into_iter().chain([rear.is(0)]));
            self.step(
                Event::Clear(track),
                [here.clone(), guard.all].concat(),
                guard.choices,
                effects,
                -i8::from(leaves),
            );
        }
    }
}
