//! Tests for the real interlocking. Each is run on the interpreter twice: with its entry, and without.

mod masks;
mod scenes;

use rayon::prelude::*;

use crate::base::engine::Budget;
use crate::meaning::interpreter::{Action, Interpreter, State};
use crate::railway::scheme::{
    Assumptions, Class, CrossingId, Entry, Item, Lie, PointId, RouteId, Scheme, Sharing, Strain,
};
pub(crate) use masks::Mask;
use scenes::{Scene, Stage};

/// What the tester is to look at after an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shown {
    /// The signal of a route, and what it shows. None at red.
    Signal(RouteId, Option<(RouteId, Class)>),
    Point(PointId, Lie),
    Closed(CrossingId, bool),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Probe {
    /// Each of these is granted.
    pub steps: Vec<Action>,
    pub action: Action,
    pub granted: bool,
    pub shown: Shown,
}

pub(crate) struct Test {
    pub route: RouteId,
    /// None for the test that the route can be set and run.
    pub entry: Option<Entry>,
    /// Each goes on from the one before.
    pub probes: Vec<Probe>,
}

/// An entry with no test of its own, or a route that cannot be set.
pub(crate) struct Masked {
    pub route: RouteId,
    pub entry: Option<Entry>,
    /// None if its loss changes nothing that a tester can see.
    pub masks: Vec<Mask>,
}

/// The tester may key any point, whatever the signaller may.
pub(crate) fn on_test(assumptions: &Assumptions) -> Assumptions {
    assumptions.with(Strain::KeyedPoints)
}

fn probe(
    interpreter: Interpreter,
    state: &mut State,
    id: RouteId,
    steps: &[Action],
    action: Action,
) -> Probe {
    let (routes, granted) = (&interpreter.scheme.routes, interpreter.act(state, action));
    let aspect = |id: RouteId| {
        let signal = routes[id].signal;
        Shown::Signal(id, state.proceed.get(&signal).map(|&set| (set, routes[set].class)))
    };
    let shown = match action {
        Action::Request(route) | Action::Cancel(route) | Action::Watch(route) => aspect(route),
        Action::Key(point, _) => Shown::Point(point, state.lie(point)),
        Action::Open(crossing) => Shown::Closed(crossing, state.closed.contains(&crossing)),
        Action::Occupy(_) | Action::Vacate(_) | Action::Wait(_) => aspect(id),
    };
    Probe { steps: steps.to_vec(), action, granted, shown }
}

/// The state after some steps from the start, if each is granted.
fn set_up(interpreter: Interpreter, steps: &[Action]) -> Option<State> {
    let mut state = interpreter.initial();
    steps.iter().all(|&step| interpreter.act(&mut state, step)).then_some(state)
}

impl Test {
    pub fn passes(&self, interpreter: Interpreter) -> bool {
        let mut state = interpreter.initial();
        self.probes.iter().all(|wanted| {
            wanted.steps.iter().all(|&step| interpreter.act(&mut state, step))
                && probe(interpreter, &mut state, self.route, &wanted.steps, wanted.action) == *wanted
        })
    }
}

/// None past the budget.
pub(crate) fn write(
    scheme: &Scheme,
    assumptions: &Assumptions,
    routes: &[RouteId],
    budget: &Budget,
) -> Option<(Vec<Test>, Vec<Masked>)> {
    let (assumptions, sharing, done) =
        (on_test(assumptions), Sharing::of(scheme), budget.counting(routes.len()));
    let interpreter = Interpreter::new(scheme, &assumptions);
    let of_route = |copy: &mut Scheme, &id: &RouteId| {
        budget.check(0).ok()?;
        let stage = Stage::new(interpreter, &sharing, id);
        let mut found = vec![stage.route_test()];
        for entry in scheme.entries_of(id) {
            // A trigger that fires as the signal is passed cannot be made earlier, so its loss is to be never released.
            let earliest = matches!(entry.item, Item::Trigger(_, own) if own == scheme.routes[id].passing(&scheme.layout));
            let row = if earliest { entry.deleted(scheme) } else { entry.taken_out(scheme) };
            found.push(copy.with_row(id, row, |without| {
                stage.entry_test(entry, Interpreter::new(without, &assumptions))
            }));
        }
        done();
        Some(found)
    };
    let share = routes.len().div_ceil(4 * rayon::current_num_threads());
    let found: Vec<_> =
        routes.par_iter().with_min_len(share).map_init(|| scheme.clone(), of_route).collect::<Option<_>>()?;
    let (mut tests, mut masked) = (Vec::new(), Vec::new());
    for outcome in found.into_iter().flatten() {
        match outcome {
            Ok(test) => tests.push(test),
            Err(entry) => masked.push(entry),
        }
    }
    Some((tests, masked))
}

impl Stage<'_> {
    fn tried(&self, scene: &Scene, action: Action) -> Probe {
        probe(self.interpreter, &mut scene.state.clone(), self.id, &scene.steps, action)
    }

    fn route_test(&self) -> Result<Test, Masked> {
        let (ready, request) = (self.ready(), self.clearing(self.id));
        let setting = self.tried(&ready, request);
        if self.run.len() < 2 {
            let masks = masks::refusing(self.interpreter, &ready.state, request);
            return Err(Masked { route: self.id, entry: None, masks });
        }
        // The tester looks at the signal as it goes back, and again when the train is through.
        let (mut looked, mut probes) = (self.run[0].steps.len(), vec![setting]);
        for (before, after) in self.run.iter().zip(&self.run[1..]) {
            let Some((&action, steps)) = after.steps[looked..].split_last() else { continue };
            let seen = Probe { steps: steps.to_vec(), ..self.tried(before, action) };
            let is_last = self.run.last().is_some_and(|end| end.steps.len() == after.steps.len());
            if is_last || probes.last().is_some_and(|last| last.shown != seen.shown) {
                probes.push(seen);
                looked = after.steps.len();
            }
        }
        probes.splice(1..1, self.keying_coupled());
        let test = Test { route: self.id, entry: None, probes };
        Some(test).filter(|test| test.passes(self.interpreter)).ok_or(Masked {
            route: self.id,
            entry: None,
            masks: Vec::new(),
        })
    }

    /// Where a row names both ends of coupled points, neither has a test of its own. The route's test tries them.
    fn keying_coupled(&self) -> impl Iterator<Item = Probe> + '_ {
        let scheme = self.interpreter.scheme;
        let first_ends = scheme.entries_of(self.id).into_iter().filter_map(move |entry| {
            let Item::Lock(point) = entry.item else { return None };
            let other = masks::other_ends(scheme, entry).into_iter().min()?;
            (Mask::Entry(entry) < other).then_some(point)
        });
        let keyed = first_ends.map(|point| self.tried(&self.run[0], self.against(point)));
        keyed.filter(|probe| !probe.granted).map(|probe| Probe { steps: Vec::new(), ..probe })
    }

    fn entry_test(&self, entry: Entry, without: Interpreter) -> Result<Test, Masked> {
        let mut fewest: Option<Vec<Mask>> = None;
        for (scene, action) in self.scenes(entry) {
            let (wanted, Some(mut state)) = (self.tried(&scene, action), set_up(without, &scene.steps))
            else {
                continue;
            };
            let masks = masks::refusing(without, &state, action);
            if probe(without, &mut state, self.id, &scene.steps, action) != wanted {
                let going = match action {
                    Action::Cancel(_) => self.still_locked(&scene, without, &state),
                    _ => self.letting_go(entry, &wanted),
                };
                let test = Test {
                    route: self.id,
                    entry: Some(entry),
                    probes: [wanted].into_iter().chain(going).collect(),
                };
                if test.passes(self.interpreter) && !test.passes(without) {
                    return Ok(test);
                }
            } else if masks != masks::refusing(self.interpreter, &scene.state, action)
                && fewest.as_ref().is_none_or(|fewest| masks.len() < fewest.len())
            {
                fewest = Some(masks);
            }
        }
        let mut masks = masks::other_ends(self.interpreter.scheme, entry);
        if masks.is_empty() {
            masks.extend(fewest.into_iter().flatten().map(|mask| mask.as_written(entry)));
        }
        Err(Masked { route: self.id, entry: Some(entry), masks })
    }

    /// A real signal goes to red even when its cancellation is refused. What shows the refusal is a lock that holds.
    fn still_locked(&self, scene: &Scene, without: Interpreter, cancelled: &State) -> Option<Probe> {
        let is_freed = |&action: &Action| without.act(&mut cancelled.clone(), action);
        let mut tries =
            self.against_locks().into_iter().filter(is_freed).map(|action| self.tried(scene, action));
        let refused = tries.find(|probe| !probe.granted)?;
        Some(Probe { steps: Vec::new(), ..refused })
    }

    /// A trigger has to hold its lock long enough, and then to let it go.
    fn letting_go(&self, entry: Entry, held: &Probe) -> Option<Probe> {
        let is_due = matches!(entry.item, Item::Trigger(..)) && !held.granted;
        let later = self.run.iter().filter(|scene| is_due && scene.steps.starts_with(&held.steps));
        let freed = later.map(|scene| self.tried(scene, held.action)).find(|probe| probe.granted)?;
        Some(Probe { steps: freed.steps[held.steps.len()..].to_vec(), ..freed })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{any_scheme, defaults, shipped, shipped_in_format_2, shipped_in_format_3};

    #[test]
    fn each_route_of_the_examples_can_be_set_and_run() {
        for scheme in shipped().into_iter().chain(shipped_in_format_2()).chain(shipped_in_format_3()) {
            let routes = Vec::from_iter(scheme.routes.indices());
            let (tests, _) = write(&scheme, &defaults(&scheme), &routes, &Budget::new(1 << 30)).unwrap();
            let run = tests.iter().filter(|test| test.entry.is_none()).map(|test| test.route);
            assert_eq!(Vec::from_iter(run), routes, "{}", scheme.name);
        }
    }

    #[test]
    fn each_entry_has_a_test_that_fails_only_without_it_or_is_listed_as_masked() {
        let (mut tested, mut masked_by_entries) = (0, 0);
        for scheme in shipped().into_iter().chain(shipped_in_format_2()).chain((0..150).map(any_scheme)) {
            let (assumptions, routes) =
                (on_test(&defaults(&scheme)), Vec::from_iter(scheme.routes.indices()));
            let (tests, masked) = write(&scheme, &assumptions, &routes, &Budget::new(1 << 30)).unwrap();
            let entries: usize = routes.iter().map(|&id| 1 + scheme.entries_of(id).len()).sum();
            assert_eq!(tests.len() + masked.len(), entries);
            for test in &tests {
                assert!(test.passes(Interpreter::new(&scheme, &assumptions)));
                let Some(entry) = test.entry else { continue };
                let passes_with = |row| {
                    scheme.clone().with_row(entry.route, row, |other| {
                        test.passes(Interpreter::new(other, &assumptions))
                    })
                };
                assert!(
                    !passes_with(entry.taken_out(&scheme)) || !passes_with(entry.deleted(&scheme)),
                    "{entry:?}"
                );
                tested += 1;
            }
            masked_by_entries += masked.iter().filter(|own| !own.masks.is_empty()).count();
        }
        assert!(tested > 1000 && masked_by_entries > 20, "{tested} {masked_by_entries}");
    }
}
