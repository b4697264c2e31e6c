//! The largest set of routes that requests alone can set.
//!
//! With no train and no cancellation, routes bar one another in pairs: both ways, or only in one order. So this
//! is a largest independent set, found by Russian-doll search: the routes are put in order along the plan, and the
//! answer for each tail of that order bounds the search of the next. The interpreter then has the last word on a set.

use bitvec::vec::BitVec;
use rayon::prelude::*;

use super::Bounds;
use crate::base::engine::{Budget, Limit};
use crate::meaning::interpreter::{Interpreter, State};
use crate::railway::scheme::{Event, Lock, Need, Route, RouteId, Scheme, TrackLock};

/// Up to this many more routes wanted, it pays to bound the candidates by groups that exclude each other.
const FEW: usize = 24;

type Set = Vec<u64>;

fn members(set: &Set) -> impl Iterator<Item = usize> + '_ {
    set.iter().enumerate().flat_map(|(index, &word)| {
        let rests = std::iter::successors(Some(word), |&left| Some(left & left.wrapping_sub(1)));
        rests.take_while(|&left| left != 0).map(move |left| index * 64 + left.trailing_zeros() as usize)
    })
}

fn take_first(set: &mut Set) -> Option<usize> {
    let first = members(set).next()?;
    set[first / 64] ^= 1 << (first % 64);
    Some(first)
}

/// Whether a need fails once a route is set, on a railway with no trains.
fn spoils(scheme: &Scheme, id: RouteId, need: Need) -> bool {
    matches!(need, Need::Occupied(_)) || scheme.is_denied_by(id, need)
}

/// Whether a route is sure to be refused after another, for its conflicts or its conditions.
fn bars(scheme: &Scheme, first: RouteId, then: RouteId) -> bool {
    let route = &scheme.routes[then];
    route.conflicts.contains(&first)
        || route.requires.iter().any(|needs| needs.iter().all(|&need| spoils(scheme, first, need)))
}

/// Whether two routes need the same signal, or a point or a track in different ways.
fn clash(scheme: &Scheme, [(one, ours), (other, theirs)]: [(&Route, &Vec<TrackLock>); 2]) -> bool {
    one.signals().any(|signal| other.signals().any(|own| own == signal) || other.stop(signal).is_some())
        || other.signals().any(|signal| one.stop(signal).is_some())
        || one.locks.iter().any(|lock| other.sets(&scheme.layout, lock.point) == Some(lock.lie.other()))
        || ours.iter().any(|wanted| theirs.iter().any(|&held| wanted.opposes(held)))
}

struct Dolls<'a> {
    interpreter: Interpreter<'a>,
    budget: &'a Budget,
    routes: Vec<RouteId>,
    /// Per route, those that cannot be set with it in either order, and those that have to be set before it.
    rivals: Vec<Set>,
    earlier: Vec<Vec<usize>>,
    /// The most that can be set of each tail of the routes, as far as pairs and their order tell.
    most: Vec<usize>,
    chosen: Vec<usize>,
    tries: usize,
}

/// With a set of the least size, in an order that is granted.
pub(crate) fn most_routes(interpreter: Interpreter, budget: &Budget) -> (Bounds, Vec<RouteId>) {
    let mut dolls = Dolls::new(interpreter, budget);
    let mut state = interpreter.initial();
    let mut best = dolls.routes.clone();
    best.retain(|&id| interpreter.step(&mut state, Event::Request(id)));
    let (mut largest, count) = (Vec::new(), dolls.routes.len());
    for first in (0..count).rev() {
        let (wanted, candidates) =
            (dolls.most[first + 1], dolls.without_rivals(dolls.tail(first + 1), first));
        dolls.chosen = vec![first];
        match dolls.extend(candidates, wanted, false) {
            Ok(Some(found)) => largest = found,
            Ok(None) => {}
            Err(_) => {
                let found = dolls
                    .order(interpreter.initial(), largest)
                    .ok()
                    .flatten()
                    .filter(|found| found.len() > best.len());
                best = found.unwrap_or(best);
                return (Bounds { least: best.len(), most: dolls.groups(dolls.tail(0), usize::MAX) }, best);
            }
        }
        dolls.most[first] = largest.len();
    }
    let (mut most, mut found) = (largest.len(), dolls.order(interpreter.initial(), largest));
    // Only conditions with alternatives, or that want another route set, can make the pairs too hopeful.
    while found == Ok(None) && most > best.len() {
        dolls.chosen.clear();
        found = dolls.extend(dolls.tail(0), most, true);
        most -= usize::from(found == Ok(None));
    }
    best = found.ok().flatten().unwrap_or(best);
    (Bounds { least: best.len(), most }, best)
}

impl<'a> Dolls<'a> {
    fn new(interpreter: Interpreter<'a>, budget: &'a Budget) -> Self {
        let (scheme, layout) = (interpreter.scheme, &interpreter.scheme.layout);
        let starting = scheme.routes_by_signal();
        let signals = layout.tracks_by_distance().into_iter().flat_map(|track| &layout.tracks[track].signals);
        let mut routes: Vec<RouteId> = signals.flat_map(|&signal| &starting[signal]).copied().collect();
        let is_hopeless = |id: RouteId, need: &Need| {
            matches!(need, Need::Occupied(_) | Need::Lies(..)) && spoils(scheme, id, *need)
        };
        routes.retain(|&id| {
            !layout.is_automatic(&scheme.routes[id])
                && !scheme.routes[id]
                    .requires
                    .iter()
                    .any(|needs| needs.iter().all(|need| is_hopeless(id, need)))
        });
        let locks: Vec<_> = routes.iter().map(|&id| layout.track_locks(&scheme.routes[id])).collect();
        let of = |own: usize| {
            let (mut rivals, mut earlier) = (vec![0; routes.len().div_ceil(64)], Vec::new());
            for other in (0..routes.len()).filter(|&other| other != own) {
                let pair = [own, other].map(|index| (&scheme.routes[routes[index]], &locks[index]));
                let comes_earlier = bars(scheme, routes[own], routes[other]);
                if comes_earlier && bars(scheme, routes[other], routes[own]) || clash(scheme, pair) {
                    rivals[other / 64] |= 1 << (other % 64);
                } else if comes_earlier {
                    earlier.push(other);
                }
            }
            (rivals, earlier)
        };
        let (rivals, earlier) = (0..routes.len()).into_par_iter().map(of).unzip();
        Self {
            interpreter,
            budget,
            rivals,
            earlier,
            most: vec![0; routes.len() + 1],
            routes,
            chosen: Vec::new(),
            tries: 0,
        }
    }

    fn tail(&self, first: usize) -> Set {
        let mut set = vec![0; self.routes.len().div_ceil(64)];
        (first..self.routes.len()).for_each(|index| set[index / 64] |= 1 << (index % 64));
        set
    }

    fn without_rivals(&self, mut set: Set, route: usize) -> Set {
        set.iter_mut().zip(&self.rivals[route]).for_each(|(word, rivals)| *word &= !rivals);
        set
    }

    /// Into how many groups of mutual rivals some routes can be put, counting no further than `enough`.
    fn groups(&self, mut left: Set, enough: usize) -> usize {
        let (mut groups, mut open) = (0, left.clone());
        while groups < enough && left.iter().any(|&word| word != 0) {
            open.copy_from_slice(&left);
            while let Some(route) = take_first(&mut open) {
                left[route / 64] ^= 1 << (route % 64);
                open.iter_mut().zip(&self.rivals[route]).for_each(|(word, rivals)| *word &= rivals);
            }
            groups += 1;
        }
        groups
    }

    /// Whether the route chosen last would have to be set before itself.
    fn closes_a_ring(&self, last: usize) -> bool {
        let (mut open, mut seen) = (self.earlier[last].clone(), BitVec::<usize>::new());
        seen.resize(if open.is_empty() { 0 } else { self.routes.len() }, false);
        while let Some(route) = open.pop() {
            if route == last {
                return true;
            }
            if !seen.replace(route, true) && self.chosen.contains(&route) {
                open.extend(&self.earlier[route]);
            }
        }
        false
    }

    fn spend(&mut self) -> Result<(), Limit> {
        self.tries += 1;
        if self.tries > self.budget.states {
            return Err(Limit::Effort);
        }
        if self.tries.is_multiple_of(256) { self.budget.check(0) } else { Ok(()) }
    }

    /// The chosen routes with so many more of the candidates. If `granted`, only a set that can be ordered will do.
    fn extend(
        &mut self,
        mut candidates: Set,
        wanted: usize,
        granted: bool,
    ) -> Result<Option<Vec<RouteId>>, Limit> {
        self.spend()?;
        if wanted == 0 {
            let chosen = self.chosen.iter().map(|&index| self.routes[index]).collect();
            return if granted { self.order(self.interpreter.initial(), chosen) } else { Ok(Some(chosen)) };
        }
        if wanted <= FEW && self.groups(candidates.clone(), wanted) < wanted {
            return Ok(None);
        }
        while let Some(route) = take_first(&mut candidates).filter(|&route| self.most[route] >= wanted) {
            self.chosen.push(route);
            if !self.closes_a_ring(route)
                && let Some(found) =
                    self.extend(self.without_rivals(candidates.clone(), route), wanted - 1, granted)?
            {
                return Ok(Some(found));
            }
            self.chosen.pop();
        }
        Ok(None)
    }

    /// An order in which the interpreter grants them all. One that harms no other goes first, with no second try.
    fn order(&mut self, mut state: State, mut left: Vec<RouteId>) -> Result<Option<Vec<RouteId>>, Limit> {
        let (interpreter, scheme, mut order) = (self.interpreter, self.interpreter.scheme, Vec::new());
        let is_conditional =
            |lock: &Lock| scheme.conditions_to_move(scheme.layout.group(lock.point)).next().is_some();
        let harms = |id: RouteId, other: RouteId| {
            let is_spoilt = |need| !matches!(need, Need::Occupied(_)) && spoils(scheme, id, need);
            other != id
                && (scheme.routes[other].conflicts.contains(&id)
                    || scheme.routes[other].needs().any(is_spoilt)
                    || scheme.routes[other].locks.iter().any(is_conditional))
        };
        while let Some(index) = (0..left.len()).find(|&index| {
            !left.iter().any(|&other| harms(left[index], other))
                && interpreter.step(&mut state, Event::Request(left[index]))
        }) {
            order.push(left.remove(index));
        }
        for (index, &id) in left.iter().enumerate() {
            let (mut state, rest) = (state.clone(), [&left[..index], &left[index + 1..]].concat());
            if rest.iter().any(|&other| bars(scheme, id, other))
                || !interpreter.step(&mut state, Event::Request(id))
            {
                continue;
            }
            self.spend()?;
            if let Some(later) = self.order(state, rest)? {
                return Ok(Some([order, vec![id], later].concat()));
            }
        }
        Ok(left.is_empty().then_some(order))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{any_scheme, defaults};

    /// Every state that requests can reach.
    fn by_search(interpreter: Interpreter) -> usize {
        let (mut level, mut most) = (rustc_hash::FxHashSet::from_iter([interpreter.initial()]), 0);
        loop {
            let requests = level
                .iter()
                .flat_map(|state| interpreter.scheme.routes.indices().map(move |id| (state.clone(), id)));
            level = requests
                .filter_map(|(mut state, id)| {
                    interpreter.step(&mut state, Event::Request(id)).then_some(state)
                })
                .collect();
            if level.is_empty() {
                return most;
            }
            most += 1;
        }
    }

    #[test]
    fn the_most_routes_are_those_that_a_search_of_requests_finds() {
        let mut sizes = std::collections::BTreeSet::new();
        for (seed, mut scheme) in (0..500).map(|seed| (seed, any_scheme(seed))) {
            let (mut random, count) = (fastrand::Rng::with_seed(seed), scheme.routes.len());
            for _ in 0..seed % 6 {
                let [id, other, third] = [(); 3].map(|()| RouteId::new(random.usize(..count)));
                let needs = [
                    Need::Set(other),
                    Need::Free(other),
                    Need::Red(scheme.routes[third].signal),
                    Need::Free(third),
                ];
                scheme.routes[id].requires.push(random.choose_multiple(needs, 1 + seed as usize % 2));
            }
            let assumptions = defaults(&scheme);
            let interpreter = Interpreter::new(&scheme, &assumptions);
            let ((bounds, routes), mut state) =
                (most_routes(interpreter, &Budget::new(1 << 30)), interpreter.initial());
            assert_eq!(bounds.exact(), Some(by_search(interpreter)), "{}", scheme.to_yaml());
            assert!(
                routes.len() == bounds.least
                    && routes.iter().all(|&id| interpreter.step(&mut state, Event::Request(id)))
            );
            sizes.insert(routes.len());
        }
        assert!(sizes.len() > 4, "{sizes:?}");
    }
}
