//! The situations in which an entry might be seen at work.

use crate::meaning::interpreter::{Action, Interpreter, State};
use crate::railway::scheme::{
    Entry, Held, Item, Lie, Need, PointId, RouteId, Sharing, SignalId, TrackId, Trigger, Until,
};

/// Routes to try against one lock. Those that the least else bars come first.
const RIVALS: usize = 8;

/// Some granted actions from the start, and where they lead.
#[derive(Clone)]
pub(super) struct Scene {
    pub steps: Vec<Action>,
    pub state: State,
}

/// One route on test.
pub(super) struct Stage<'a> {
    pub interpreter: Interpreter<'a>,
    sharing: &'a Sharing<'a>,
    pub id: RouteId,
    /// The route set, and then each step of a train over it. Empty if it cannot be set.
    pub run: Vec<Scene>,
}

impl<'a> Stage<'a> {
    pub fn new(interpreter: Interpreter<'a>, sharing: &'a Sharing<'a>, id: RouteId) -> Self {
        let mut stage = Self { interpreter, sharing, id, run: Vec::new() };
        stage.run = stage.run_of(id);
        stage
    }

    fn start(&self) -> Scene {
        Scene { steps: Vec::new(), state: self.interpreter.initial() }
    }

    /// Does those of the actions that are granted.
    fn with(&self, mut scene: Scene, actions: impl IntoIterator<Item = Action>) -> Scene {
        for action in actions {
            scene.steps.extend(self.interpreter.act(&mut scene.state, action).then_some(action));
        }
        scene
    }

    /// What would make a need true, or false.
    fn towards(&self, need: Need, wanted: bool) -> Option<Action> {
        let routes = &self.interpreter.scheme.routes;
        match (need, wanted) {
            (Need::Occupied(track), true) | (Need::Clear(track), false) => Some(Action::Occupy(track)),
            (Need::Occupied(track), false) | (Need::Clear(track), true) => Some(Action::Vacate(track)),
            (Need::Lies(point, lie), _) => Some(Action::Key(point, if wanted { lie } else { lie.other() })),
            (Need::Set(other), true) | (Need::Free(other), false) => Some(Action::Request(other)),
            (Need::Red(signal), false) => {
                routes.position(|route| route.signal == signal).map(Action::Request)
            }
            _ => None,
        }
    }

    /// Meets a route's conditions, but for one.
    fn prepared(&self, mut scene: Scene, id: RouteId, except: Option<usize>) -> Scene {
        let route = &self.interpreter.scheme.routes[id];
        for (_, needs) in route.requires.iter().enumerate().filter(|own| Some(own.0) != except) {
            for &need in needs {
                if !needs.iter().any(|&need| self.interpreter.is_met(&scene.state, route, need)) {
                    scene = self.with(scene, self.towards(need, true));
                }
            }
        }
        scene
    }

    pub fn ready(&self) -> Scene {
        self.prepared(self.start(), self.id, None)
    }

    fn set(&self, scene: Scene, id: RouteId) -> Option<Scene> {
        let set = self.with(self.prepared(scene, id, None), [self.clearing(id)]);
        (set.steps.last() == Some(&self.clearing(id))).then_some(set)
    }

    /// What shows whether a row's signal will clear.
    pub fn clearing(&self, id: RouteId) -> Action {
        let scheme = self.interpreter.scheme;
        if scheme.layout.is_automatic(&scheme.routes[id]) { Action::Watch(id) } else { Action::Request(id) }
    }

    /// Requests for the routes that clear a signal.
    fn requests_from(&self, signal: SignalId) -> Vec<Action> {
        self.requests(|other| self.interpreter.scheme.routes[other].signals().any(|own| own == signal))
    }

    /// What would make a condition false. A point is keyed before its track is occupied.
    fn denying(&self, needs: &[Need]) -> Vec<Action> {
        let mut actions: Vec<_> = needs.iter().filter_map(|&need| self.towards(need, false)).collect();
        actions.sort_by_key(|action| matches!(action, Action::Occupy(_)));
        actions
    }

    fn run_of(&self, id: RouteId) -> Vec<Scene> {
        let (layout, route) = (&self.interpreter.scheme.layout, &self.interpreter.scheme.routes[id]);
        let mut run = Vec::from_iter(self.set(self.start(), id));
        let (mut behind, mut actions) = (layout.signals[route.signal].berth, Vec::new());
        let wait = |track| {
            let has_timer = route.triggers().any(|own| own.untimed() == Trigger::Timed(track, 0));
            let ends_timed_section =
                route.whole_sections().any(|own| own.is_timed() && own.tracks(route).last() == Some(&track));
            (has_timer || ends_timed_section).then_some(Action::Wait(track))
        };
        actions.push(Action::Occupy(behind));
        for track in self.sharing.paths[id].iter().flat_map(|path| path.tracks()) {
            actions.extend([Action::Occupy(track), Action::Vacate(std::mem::replace(&mut behind, track))]);
            actions.extend(wait(track));
        }
        // A trigger past the end signal needs the train to go on.
        let beyond = self.sharing.paths[id].iter().filter_map(|path| path.passages.last()?.to);
        for track in beyond.filter(|&track| route.triggers().any(|own| own.track() == track)) {
            actions.extend([Action::Occupy(track), Action::Vacate(std::mem::replace(&mut behind, track))]);
        }
        for action in actions.into_iter().chain([Action::Vacate(behind)]) {
            let Some(last) = run.last() else { break };
            let next = self.with(last.clone(), [action]);
            if next.steps.len() > last.steps.len() {
                run.push(next);
            }
        }
        run
    }

    /// The scene with each of its occupied tracks clear again.
    fn vacated(&self, scene: &Scene) -> Scene {
        self.with(scene.clone(), scene.state.trains.iter().map(|train| Action::Vacate(train.on[0].track)))
    }

    /// Another route set, and then more and more of its locks let go, short of its route lock.
    fn stripped(&self, other: RouteId) -> Vec<Scene> {
        let route = &self.interpreter.scheme.routes[other];
        let mut scenes = Vec::from_iter(self.set(self.start(), other));
        let path = self.sharing.paths[other].iter().flat_map(|path| path.tracks());
        let mut tracks: Vec<TrackId> = path.collect();
        tracks.extend(
            route.triggers().map(Trigger::track).filter(|&track| !self.sharing.runs_over(other, track)),
        );
        for track in tracks {
            let Some(last) = scenes.last() else { break };
            let next =
                self.with(last.clone(), [Action::Occupy(track), Action::Wait(track), Action::Vacate(track)]);
            if next.state.route_locks.contains(&other) {
                scenes.push(next);
            }
        }
        scenes
    }

    pub fn against(&self, point: PointId) -> Action {
        let lie = self.interpreter.scheme.routes[self.id].sets(&self.interpreter.scheme.layout, point);
        Action::Key(point, lie.map_or(Lie::Reverse, Lie::other))
    }

    /// Requests for the routes that this route's entry may be all that bars.
    fn requests(&self, wanted: impl Fn(RouteId) -> bool) -> Vec<Action> {
        let mut others: Vec<_> =
            self.interpreter.scheme.set_routes().filter(|&other| wanted(other)).collect();
        others.sort_by_cached_key(|&other| self.sharing.barring(other, self.id).count());
        others.into_iter().take(RIVALS).map(Action::Request).collect()
    }

    /// What a lock on some tracks refuses: other routes, and the points and crossings that go with it.
    fn against_tracks(&self, tracks: &[TrackId], goes_with: impl Fn(Until) -> bool) -> Vec<Action> {
        let (layout, route) = (&self.interpreter.scheme.layout, &self.interpreter.scheme.routes[self.id]);
        let is_barred = |other| {
            let mut barring = self.sharing.barring(other, self.id);
            barring.any(|own| matches!(own.item, Item::Section(track) | Item::Overlap(track) if tracks.contains(&track)))
        };
        let points = route.locks.iter().filter(|lock| goes_with(route.point_held(layout, lock)));
        let crossings = route.crossings.iter().filter(|own| goes_with(route.crossing_held(layout, own)));
        let equipment = points
            .map(|lock| self.against(lock.point))
            .chain(crossings.map(|own| Action::Open(own.crossing)));
        let stops = route.stops.iter().filter(|stop| goes_with(route.stop_held(layout, stop)));
        equipment
            .chain(self.requests(is_barred))
            .chain(stops.flat_map(|stop| self.requests_from(stop.signal)))
            .collect()
    }

    /// What any of the route's locks refuses, but for other routes from its own signal.
    pub fn against_locks(&self) -> Vec<Action> {
        let routes = &self.interpreter.scheme.routes;
        let route = &routes[self.id];
        let mut actions: Vec<_> = route.locks.iter().map(|lock| self.against(lock.point)).collect();
        actions.extend(route.crossings.iter().map(|closure| Action::Open(closure.crossing)));
        actions.extend(self.requests(|other| {
            routes[other].signal != route.signal && self.sharing.barring(other, self.id).next().is_some()
        }));
        actions.extend(route.stops.iter().flat_map(|stop| self.requests_from(stop.signal)));
        actions
    }

    /// Each of the actions at each step of the run, latest first, and then with the train gone from there.
    fn along_the_run(&self, actions: Vec<Action>) -> impl Iterator<Item = (Scene, Action)> + '_ {
        let scenes = self.run.iter().rev().cloned().chain(self.run.iter().map(|scene| self.vacated(scene)));
        scenes.flat_map(move |scene| {
            actions.clone().into_iter().map(move |action| match action {
                Action::Request(other) => (self.prepared(scene.clone(), other, None), action),
                _ => (scene.clone(), action),
            })
        })
    }

    /// Each is a scene and the action to try in it, the plainest first.
    pub fn scenes(&self, entry: Entry) -> impl Iterator<Item = (Scene, Action)> + '_ {
        let (scheme, id, request) = (self.interpreter.scheme, self.id, self.clearing(self.id));
        let (layout, route, set) = (&scheme.layout, &scheme.routes[id], || self.run.first().cloned());
        let occupied = |track| {
            // Its points are laid first, or track locking would refuse the request too.
            let held = route.locks.iter().filter(|lock| {
                layout.coupled(lock.point).iter().any(|&end| scheme.locking_tracks(end).contains(&track))
            });
            self.with(
                self.ready(),
                held.map(|lock| Action::Key(lock.point, lock.lie)).chain([Action::Occupy(track)]),
            )
        };
        let approached =
            |track| set().map(|set| (self.with(set, [Action::Occupy(track)]), Action::Cancel(id)));
        let with_overlap = || self.against_tracks(&route.overlap, |until| matches!(until, Until::Overlap));
        let (plain, along): (Vec<_>, Vec<_>) = match entry.item {
            Item::Clear(track) => (vec![(occupied(track), request)], Vec::new()),
            Item::Overlap(track) => (vec![(occupied(track), request)], with_overlap()),
            Item::Lock(point) => {
                let set = self.set(self.with(self.start(), [self.against(point)]), id);
                (Vec::from_iter(set.zip(Some(self.against(point)))), vec![self.against(point)])
            }
            Item::Conflict(other) => {
                let scenes = self.stripped(other).into_iter().chain(self.run_of(other));
                (scenes.map(|scene| (self.prepared(scene, id, None), request)).collect(), Vec::new())
            }
            Item::Class => (vec![(self.ready(), request)], Vec::new()),
            Item::Condition(index) => {
                let actions = self.denying(&route.requires[index]);
                (
                    vec![(self.prepared(self.with(self.start(), actions), id, Some(index)), request)],
                    Vec::new(),
                )
            }
            Item::Section(track) => {
                (Vec::new(), self.against_tracks(&[track], |until| matches!(until, Until::Section(_))))
            }
            Item::Approach(track) => (Vec::from_iter(approached(track)), Vec::new()),
            Item::TimedApproach => {
                (Vec::from_iter(approached(layout.signals[route.signal].berth)), Vec::new())
            }
            Item::ApproachCondition(index) => {
                let actions = self.denying(&route.approach_conditions[index]);
                // The points of the condition may have to be laid before the route locks them.
                let laid = self.with(
                    self.start(),
                    actions.iter().copied().filter(|action| matches!(action, Action::Key(..))),
                );
                (
                    Vec::from_iter(
                        self.set(laid, id).map(|set| (self.with(set, actions), Action::Cancel(id))),
                    ),
                    Vec::new(),
                )
            }
            Item::Stop(signal) => {
                let cleared = self
                    .requests_from(signal)
                    .into_iter()
                    .map(|other| (self.with(self.ready(), [other]), request));
                (cleared.collect(), self.requests_from(signal))
            }
            Item::Trigger(Held::Stop(signal), _) => (Vec::new(), self.requests_from(signal)),
            Item::Crossing(crossing) => (Vec::from_iter(set().zip(Some(Action::Open(crossing)))), Vec::new()),
            Item::Call(_) | Item::Detected(_) => (Vec::new(), Vec::new()),
            Item::Trigger(Held::Point(point), _) => (Vec::new(), vec![self.against(point)]),
            Item::Trigger(Held::Crossing(crossing), _) => (Vec::new(), vec![Action::Open(crossing)]),
            Item::Trigger(Held::Overlap, _) => (Vec::new(), with_overlap()),
            Item::Trigger(Held::Route, _) => {
                let names_it = |other: RouteId| {
                    let row = &scheme.routes[other];
                    row.conflicts.contains(&id) || row.needs().any(|need| need.route() == Some(id))
                };
                (Vec::new(), self.requests(names_it))
            }
            Item::Trigger(Held::Aspect, _) => {
                let steps =
                    self.run.windows(2).filter_map(|pair| Some((pair[0].clone(), *pair[1].steps.last()?)));
                (steps.collect(), Vec::new())
            }
        };
        plain.into_iter().chain((!along.is_empty()).then(|| self.along_the_run(along)).into_iter().flatten())
    }
}
