//! Follows a route's flanks outwards, along every way by which a vehicle could come, until each is barred.

use rustc_hash::FxHashMap;

use super::{Layout, Lie, MetPoint, Path, PointId, Route, Side, SignalId, SignalKind, TrackId};

/// A joint over which a vehicle could come at a route.
#[derive(Clone, Copy)]
pub(crate) struct FlankJoint {
    /// The track of the path that is at risk.
    pub guarded: TrackId,
    /// The guarded track, or one that is foul of it.
    track: TrackId,
    outside: TrackId,
}

/// Equipment that can keep a vehicle away, while a route holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bar {
    /// With the lie that turns the vehicle away.
    Point(PointId, Lie),
    Signal(SignalId),
}

/// Which of the signals that face a vehicle count as bars.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Barring {
    HeldSignals,
    AnySignal,
}

/// What lies along some flanks. Each list is in order of distance from the route.
#[derive(Default)]
pub(crate) struct FlankSurvey {
    /// Those that the route holds.
    pub bars: Vec<Bar>,
    /// The tracks between the route and a bar.
    pub space: Vec<TrackId>,
    /// The entries and exits that are reached unbarred.
    pub open_to: Vec<TrackId>,
    /// What could bar a way that is open, or that has space which is not proved clear.
    pub unused_bars: Vec<Bar>,
    /// Points that lie so as to let a vehicle by.
    pub passed_points: Vec<PointId>,
    pub signals_facing_away: Vec<SignalId>,
    /// Every track that a vehicle could come over.
    pub tracks: Vec<TrackId>,
}

/// A vehicle on a track, heading for the route.
struct Place {
    track: TrackId,
    towards: TrackId,
    /// The places that it can go on to.
    nearer: Vec<usize>,
    /// Nothing on the track, or at its joint, stops every vehicle there.
    is_passed: bool,
    has_bar: bool,
    is_open: bool,
    unused_bars: Vec<Bar>,
}

struct Walk<'a> {
    layout: &'a Layout,
    route: &'a Route,
    path: &'a Path,
    barring: Barring,
    places: Vec<Place>,
    numbers: FxHashMap<[TrackId; 2], usize>,
    survey: FlankSurvey,
}

impl Layout {
    /// The other tracks of the `fouls` pairs with no lies that a track of a path is in.
    pub fn always_foul_of(&self, route: &Route, path: &Path, own: TrackId) -> Vec<TrackId> {
        let others = self.foul_pairs.iter().filter(|pair| pair.lies.is_empty());
        let others = others.filter_map(|pair| pair.other_than(own));
        others.filter(|&other| !self.is_own_track(route, path, other)).collect()
    }

    fn is_own_track(&self, route: &Route, path: &Path, track: TrackId) -> bool {
        track == self.signals[route.signal].berth || path.occupied().any(|own| own == track)
    }

    /// Every joint that the path does not use. A survey finds that some lead nowhere near it.
    pub fn flank_joints(&self, route: &Route, path: &Path) -> Vec<FlankJoint> {
        let mut joints = Vec::new();
        for passage in path.passages.iter().filter(|at| !self.tracks[at.track].is_exit()) {
            let guarded = passage.track;
            for outside in self.neighbours(guarded).filter(|&side| !passage.uses(side)) {
                joints.push(FlankJoint { guarded, track: guarded, outside });
            }
            for track in self.always_foul_of(route, path, guarded) {
                joints.extend(self.neighbours(track).map(|outside| FlankJoint { guarded, track, outside }));
            }
        }
        joints
    }

    pub fn survey(&self, route: &Route, path: &Path, joints: &[FlankJoint], barring: Barring) -> FlankSurvey {
        let (places, numbers, survey) = Default::default();
        let mut walk = Walk { layout: self, route, path, barring, places, numbers, survey };
        let run_over: Vec<PointId> = self.points_on(path).iter().map(|met| met.point).collect();
        for &joint in joints {
            walk.begin(joint, &run_over);
        }
        let mut next = 0;
        while next < walk.places.len() {
            walk.visit(next);
            next += 1;
        }
        walk.finish()
    }
}

fn add_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

impl Walk<'_> {
    fn place(&mut self, track: TrackId, towards: TrackId) -> usize {
        let number = *self.numbers.entry([track, towards]).or_insert(self.places.len());
        if number == self.places.len() {
            let (nearer, unused_bars) = Default::default();
            let (is_passed, has_bar, is_open) = Default::default();
            self.places.push(Place { track, towards, nearer, is_passed, has_bar, is_open, unused_bars });
        }
        number
    }

    /// Within the guarded track, only what comes before the route's own points can bar a vehicle.
    fn begin(&mut self, FlankJoint { guarded, track, outside }: FlankJoint, run_over: &[PointId]) {
        if track != guarded {
            self.place(outside, track);
            return;
        }
        for way in self.layout.tracks[track].ways.iter().filter(|way| way.ends.contains(&Some(outside))) {
            let mut points = self.layout.points_met(track, way, way.ends[0] == Some(outside));
            if way.declared {
                // Its points come in no order, and any two such ways may cross.
                points.retain(|met| !run_over.contains(&met.point));
            } else if let Some(first) = points.iter().position(|met| run_over.contains(&met.point)) {
                points.truncate(first);
            } else {
                continue;
            }
            if let Some(unused) = self.pass_points(&points) {
                let number = self.place(outside, track);
                self.places[number].unused_bars.extend(unused);
            }
        }
    }

    /// None if one of a way's points turns the vehicle away. Otherwise those that could, the nearest first.
    fn pass_points(&mut self, points: &[MetPoint]) -> Option<Vec<Bar>> {
        let mut unused = Vec::new();
        for met in points.iter().rev() {
            let (away, is_fixed) = (met.lie.other(), self.layout.points[met.point].worked.never_moves());
            let lie = if is_fixed { Some(Lie::Normal) } else { self.route.sets(self.layout, met.point) };
            if met.is_facing && lie == Some(away) {
                if !is_fixed {
                    add_new(&mut self.survey.bars, Bar::Point(met.point, away));
                }
                return None;
            }
            if lie == Some(met.lie) {
                add_new(&mut self.survey.passed_points, met.point);
            }
            if met.is_facing && !is_fixed {
                unused.push(Bar::Point(met.point, away));
            }
        }
        Some(unused)
    }

    /// Whether a signal at the joint stops the vehicle.
    fn is_stopped(&mut self, number: usize) -> bool {
        let Place { track, towards, .. } = self.places[number];
        self.survey.signals_facing_away.extend(self.layout.signal_at(towards, Some(track)));
        let Some(signal) = self.layout.signal_at(track, Some(towards)) else { return false };
        let kind = self.layout.signals[signal].kind;
        if kind == SignalKind::Stop {
            return true;
        }
        if self.route.stop(signal).is_some() || self.barring == Barring::AnySignal {
            add_new(&mut self.survey.bars, Bar::Signal(signal));
            return true;
        }
        if kind != SignalKind::Automatic && self.route.signals().all(|own| own != signal) {
            self.places[number].unused_bars.push(Bar::Signal(signal));
        }
        false
    }

    fn visit(&mut self, number: usize) {
        let (layout, Place { track, towards, .. }) = (self.layout, &self.places[number]);
        let (track, towards, about) = (*track, *towards, &layout.tracks[*track]);
        if layout.is_own_track(self.route, self.path, track) || self.is_stopped(number) {
            self.places[number].has_bar = true;
            return;
        }
        if about.is_entry() || about.is_exit() {
            self.places[number].is_open = true;
            return;
        }
        for way in about.ways.iter().filter(|way| way.ends.contains(&Some(towards))) {
            let is_forward = way.ends[1] == Some(towards);
            let from: Side = way.ends[usize::from(!is_forward)];
            let Some(unused) = self.pass_points(&layout.points_met(track, way, is_forward)) else {
                self.places[number].has_bar = true;
                continue;
            };
            self.places[number].unused_bars.extend(unused);
            match from {
                Some(from) => {
                    let further = self.place(from, track);
                    self.places[further].nearer.push(number);
                    self.places[number].is_passed = true;
                }
                // A buffer stop. No vehicle comes out of a trap.
                None => {
                    self.places[number].has_bar = true;
                    self.places[number].is_passed |= about.is_plain();
                }
            }
        }
    }

    /// For each place, whether it or one further out passes a test.
    fn leading_to(&self, test: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut marks = vec![false; self.places.len()];
        let mut open: Vec<usize> = (0..self.places.len()).filter(|&number| test(number)).collect();
        while let Some(number) = open.pop() {
            if !std::mem::replace(&mut marks[number], true) {
                open.extend(&self.places[number].nearer);
            }
        }
        marks
    }

    fn finish(mut self) -> FlankSurvey {
        let to_a_bar = self.leading_to(|number| self.places[number].has_bar);
        let to_the_edge = self.leading_to(|number| self.places[number].is_open);
        // A ring leads to neither, and a vehicle may stand on it.
        let is_space =
            |number: usize| self.places[number].is_passed && (to_a_bar[number] || !to_the_edge[number]);
        let to_a_fault = self.leading_to(|number| {
            let place = &self.places[number];
            place.is_open || is_space(number) && !self.route.is_sure_of_clear(self.layout, place.track)
        });
        for (number, place) in self.places.iter().enumerate() {
            if place.is_passed {
                self.survey.tracks.push(place.track);
            }
            if is_space(number) {
                add_new(&mut self.survey.space, place.track);
            }
            if place.is_open {
                add_new(&mut self.survey.open_to, place.track);
            }
            if to_a_fault[number] {
                self.survey.unused_bars.extend(&place.unused_bars);
            }
        }
        self.survey
    }
}
