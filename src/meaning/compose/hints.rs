//! Which pairs of facts the prover is to keep, and in what order. No choice here can make a proof wrong.
//!
//! A *stage* of a route is a signal that shows for it, or a train that carries its tag. Stages are numbered route by route.
//! A *common* fact, such as a clear track or a lie, belongs to no route. A lock that is free is paired only with the stages
//! of its own route, and one that is held with nothing.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use rustc_hash::FxHashMap;

use super::Composed;
use super::variables::Meaning;
use crate::base::engine::model::{Fact, VarId};
use crate::base::engine::prove::{HeadStart, Hints, Invariant, WIDTH, Window, hull};
use crate::railway::scheme::{Lie, Need, Route, RouteId, Scheme, TrackId};

/// How many pairs are kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pairing {
    /// Locks are paired with everything.
    pub all_locks: bool,
    /// So are facts that lie far apart.
    pub all_distances: bool,
}

/// The wide facts, before they are put in order.
struct Sorted {
    common: IndexVec<VarId, Vec<Fact>>,
    stages: IndexVec<RouteId, Vec<Fact>>,
}

#[derive(Default)]
struct Columns {
    facts: Vec<Fact>,
    is_common: Vec<bool>,
}

impl Columns {
    fn add_common(&mut self, facts: &[Fact]) {
        self.facts.extend(facts);
        self.is_common.resize(self.facts.len(), true);
    }

    fn add_stages(&mut self, facts: &[Fact]) {
        self.facts.extend(facts);
        self.is_common.resize(self.facts.len(), false);
    }
}

impl Composed {
    pub fn hints(&self, scheme: &Scheme, pairing: Pairing) -> Hints {
        let sorted = self.sorted(scheme, pairing);
        let mut columns = self.along_the_plan(scheme, &sorted);
        let mut neighbourhoods = Vec::new();
        if !pairing.all_distances && columns.facts.len() > 4 * WIDTH {
            neighbourhoods = self.neighbourhoods(scheme, &columns.facts);
        }
        // In one big station nearly everything is near everything, and it is faster to settle the common facts first.
        if neighbourhoods.is_empty() || neighbourhoods.iter().any(|near| 2 * near.len() > columns.facts.len())
        {
            neighbourhoods.clear();
            columns = self.common_first(scheme, &sorted);
        }
        let windows = self.windows(scheme, &columns.facts, pairing);
        let supports = self.supports(scheme, pairing);
        Hints { columns: columns.facts, is_common: columns.is_common, neighbourhoods, windows, supports }
    }

    /// The invariant of an earlier model of nearly the same scheme, if its columns seem to mean the same.
    pub fn head_start<'a>(
        &self,
        hints: &Hints,
        earlier: &Self,
        invariant: &'a Invariant,
    ) -> Option<HeadStart<'a>> {
        let is_alike = |(&new, &old): (&Fact, &Fact)| {
            new.value == old.value && self.variables.routes_in(new).eq(earlier.variables.routes_in(old))
        };
        if !hints.columns.iter().zip(invariant.shape.columns()).all(is_alike) {
            return None;
        }
        let mut places = FxHashMap::default();
        for (place, window) in invariant.shape.windows().iter().enumerate() {
            places.insert(&earlier.variables.meanings[window.fact.var], place);
        }
        let place = |window: &Window| places.get(&self.variables.meanings[window.fact.var]).copied();
        Some(HeadStart { invariant, windows: hints.windows.iter().map(place).collect() })
    }

    /// A lock or an aspect that the goal asks about is paired with everything.
    fn is_asked(&self, var: VarId) -> bool {
        self.variables.asked.iter().any(|&need| match need {
            Need::Set(route) | Need::Free(route) => self.variables.route_lock[route] == Some(var),
            Need::Red(signal) => self.variables.signal[signal].contains(&var),
            _ => false,
        })
    }

    fn sorted(&self, scheme: &Scheme, pairing: Pairing) -> Sorted {
        let mut sorted = Sorted {
            common: index_vec![Vec::new(); self.model.sizes.len()],
            stages: index_vec![Vec::new(); scheme.routes.len()],
        };
        for fact in self.model.facts() {
            let route = match self.variables.meanings.get(fact.var) {
                Some(Meaning::Begun) => continue,
                Some(
                    Meaning::Signal { .. }
                    | Meaning::Locks { .. }
                    | Meaning::Section { .. }
                    | Meaning::Unauthorised(_),
                ) if fact.value == 0 => {
                    continue;
                }
                Some(Meaning::Locks { .. } | Meaning::Section { .. })
                    if !pairing.all_locks && !self.is_asked(fact.var) =>
                {
                    continue;
                }
                Some(Meaning::Locks { route, .. } | Meaning::Section { route, .. }) => Some(*route),
                _ => self.variables.routes_in(fact).next(),
            };
            match route {
                Some(route) => sorted.stages[route].push(fact),
                None => sorted.common[fact.var].push(fact),
            }
        }
        sorted
    }

    /// The routes that start from a signal's variable, or by an automatic signal from a track's.
    fn starting(&self, scheme: &Scheme, var: VarId) -> Vec<RouteId> {
        match self.variables.meanings.get(var) {
            Some(Meaning::Signal { signal, routes }) if scheme.routes[routes[0]].signal == *signal => {
                routes.clone()
            }
            Some(Meaning::Track { track, .. }) => {
                let berth = |id: RouteId| scheme.layout.signals[scheme.routes[id].signal].berth;
                scheme.automatic_routes().filter(|&id| berth(id) == *track).collect()
            }
            _ => Vec::new(),
        }
    }

    fn along_the_plan(&self, scheme: &Scheme, sorted: &Sorted) -> Columns {
        let mut columns = Columns::default();
        for (var, facts) in sorted.common.iter_enumerated() {
            columns.add_common(facts);
            self.starting(scheme, var).iter().for_each(|&route| columns.add_stages(&sorted.stages[route]));
        }
        columns
    }

    fn common_first(&self, scheme: &Scheme, sorted: &Sorted) -> Columns {
        let mut columns = Columns::default();
        sorted.common.iter().for_each(|facts| columns.add_common(facts));
        for var in self.model.sizes.indices() {
            self.starting(scheme, var).iter().for_each(|&route| columns.add_stages(&sorted.stages[route]));
        }
        columns
    }

    /// For each route, all that can be on the tracks that it touches. For each track, all that can be next to it.
    fn neighbourhoods(&self, scheme: &Scheme, columns: &[Fact]) -> Vec<Range<usize>> {
        let layout = &scheme.layout;
        let mut of_var: IndexVec<VarId, Range<usize>> = index_vec![0..0; self.model.sizes.len()];
        for (column, fact) in columns.iter().enumerate() {
            of_var[fact.var] = hull(of_var[fact.var].clone(), column..column + 1);
        }
        let of_track =
            |track| self.vars_of(scheme, track).into_iter().map(|var| of_var[var].clone()).fold(0..0, hull);
        let of_track: IndexVec<TrackId, Range<usize>> = layout.tracks.indices().map(of_track).collect();
        let around =
            |tracks: Vec<TrackId>| tracks.into_iter().map(|track| of_track[track].clone()).fold(0..0, hull);
        let beside = layout.tracks.indices().map(|track| layout.neighbours(track).chain([track]).collect());
        let of_route = |route: &Route| {
            let needed = route
                .needs()
                .filter_map(|need| if let Need::Lies(point, _) = need { Some(point) } else { None });
            // A lever is on no track, and may lie far along the columns.
            let points = route.locks.iter().map(|lock| lock.point).chain(needed);
            let lies =
                points.map(|point| of_var[self.variables.lies(layout.group(point), Lie::Normal).var].clone());
            lies.fold(around(layout.touched(route)), hull)
        };
        scheme.routes.iter().map(of_route).chain(beside.map(around)).collect()
    }

    /// The variables of a track, and of what stands on it.
    fn vars_of(&self, scheme: &Scheme, track: TrackId) -> Vec<VarId> {
        let (layout, vars, about) = (&scheme.layout, &self.variables, &scheme.layout.tracks[track]);
        let mut found = vec![vars.track[track]];
        found.extend(vars.rear[track]);
        found.extend(about.points.iter().map(|&point| vars.lies(layout.group(point), Lie::Normal).var));
        found.extend(layout.crossings_on(track).map(|crossing| vars.closed[crossing]));
        for signal in &about.signals {
            found.extend(&vars.signal[*signal]);
            found.extend(vars.area.granted.get(signal).into_iter().chain(vars.area.open.get(signal)));
        }
        for cell in vars.cells_of(scheme, track) {
            found.extend([cell.occupant, cell.given].into_iter().chain(cell.rear));
        }
        found
    }

    fn windows(&self, scheme: &Scheme, columns: &[Fact], pairing: Pairing) -> Vec<Window> {
        let mut stages: IndexVec<RouteId, Range<usize>> = index_vec![0..0; scheme.routes.len()];
        for (column, &fact) in columns.iter().enumerate() {
            for route in self.variables.routes_in(fact) {
                stages[route] = hull(stages[route].clone(), column..column + 1);
            }
        }
        let mut windows = Vec::new();
        for (var, meaning) in self.variables.meanings.iter_enumerated() {
            let window = match meaning {
                Meaning::Begun => 0..columns.len(),
                Meaning::Signal { .. } | Meaning::Locks { .. } | Meaning::Section { .. }
                    if pairing.all_locks || self.is_asked(var) =>
                {
                    0..columns.len()
                }
                Meaning::Signal { routes, .. } => {
                    routes.iter().map(|&route| stages[route].clone()).fold(0..0, hull)
                }
                Meaning::Locks { route, .. } | Meaning::Section { route, .. } => stages[*route].clone(),
                Meaning::Unauthorised(track) => {
                    let there = columns
                        .iter()
                        .enumerate()
                        .filter(|(_, fact)| fact.var == self.variables.track[*track]);
                    there.map(|(column, _)| column..column + 1).fold(0..0, hull)
                }
                _ => continue,
            };
            if !window.is_empty() {
                windows.push(Window { fact: var.is(0), columns: window });
            }
        }
        windows
    }
}
