//! Checks a route-wise certificate: each route's path, against every other route at every stage.
//!
//! This is what such a certificate asks to be trusted. It uses nothing of the prover, and no sets of routes.

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;

use crate::railway::scheme::{
    Assumptions, GroupId, Layout, Lie, Need, Passage, PointId, Route, RouteId, Scheme, Side, SignalId,
    TrackId, Trigger, Until,
};

/// A track that a movement keeps to itself while its front has made fewer than `until` moves.
#[derive(Clone, Copy)]
struct Claim {
    track: TrackId,
    until: usize,
    /// The signal past which a train would overrun onto it.
    past: Option<SignalId>,
}

#[derive(Default)]
struct Run {
    passages: Vec<Passage>,
    /// The tracks that its train comes to stand on, which an exit is not.
    length: usize,
    /// Each point to be run over, and the move that does so.
    lies: Vec<(PointId, Lie, usize)>,
    claims: Vec<Claim>,
    overrun: Option<TrackId>,
    /// Where its train can roam after turning. One past a signal can only be overrun onto.
    area: Vec<(TrackId, Option<SignalId>)>,
    sides: Vec<Side>,
}

/// Whether a lock has to last for the front, for the rear of a long train, or until the train has stood.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lasting {
    Front,
    Rear,
    Stood,
}

struct Checker<'a> {
    scheme: &'a Scheme,
    layout: &'a Layout,
    assumptions: &'a Assumptions,
    runs: IndexVec<RouteId, Run>,
    claimants: IndexVec<TrackId, Vec<(RouteId, Option<SignalId>)>>,
    blind: IndexVec<TrackId, Vec<RouteId>>,
    setters: IndexVec<GroupId, Vec<(RouteId, Lie)>>,
}

fn must(holds: bool) -> Option<()> {
    holds.then_some(())
}

/// The error is the route that fails, or none for trains that enter or start.
pub(crate) fn check(
    scheme: &Scheme,
    assumptions: &Assumptions,
    paths: &IndexVec<RouteId, Vec<TrackId>>,
) -> Result<(), Option<RouteId>> {
    let layout = &*scheme.layout;
    must(
        assumptions.rules.conduct() == crate::railway::rules::Conduct::Stop
            || assumptions.may_overrun_one_track(),
    )
    .ok_or(None)?;
    let (claimants, setters) =
        (index_vec![Vec::new(); layout.tracks.len()], index_vec![Vec::new(); layout.groups.len()]);
    let blind = index_vec![Vec::new(); layout.tracks.len()];
    let mut checker =
        Checker { scheme, layout, assumptions, runs: IndexVec::new(), claimants, blind, setters };
    for (id, route) in scheme.routes.iter_enumerated() {
        let run = checker.run(route, &paths[id]).ok_or(Some(id))?;
        for claim in &run.claims {
            checker.claimants[claim.track].push((id, claim.past));
            if !checker.proves(route, claim.track) {
                checker.blind[claim.track].push(id);
            }
        }
        route.locks.iter().for_each(|lock| checker.setters[layout.group(lock.point)].push((id, lock.lie)));
        checker.runs.push(run);
    }
    checker.arrivals().ok_or(None)?;
    let failed =
        (0..paths.len()).into_par_iter().map(RouteId::new).find_first(|&id| checker.movement(id).is_none());
    failed.map_or(Ok(()), |id| Err(Some(id)))
}

impl Checker<'_> {
    fn proves(&self, route: &Route, track: TrackId) -> bool {
        route.proves(track) || route.sure_needs(self.layout).any(|need| need == Need::Clear(track))
    }

    fn set_way(&self, route: &Route, track: TrackId, from: TrackId) -> Option<(Passage, &[(PointId, Lie)])> {
        let is_set = |lies: &[(PointId, Lie)]| {
            lies.iter().all(|&(point, lie)| route.sets(self.layout, point) == Some(lie))
        };
        let (to, lies) = self.layout.ways_from(track, Some(from)).find(|way| is_set(way.1))?;
        Some((Passage { track, from: Some(from), to }, lies))
    }

    fn overrun(&self, at: Passage) -> Option<(TrackId, SignalId)> {
        let tracks = &self.layout.tracks;
        let overruns = self.assumptions.may_overrun_one_track() && !tracks[at.track].is_entry();
        at.to
            .filter(|&track| overruns && !tracks[track].is_exit())
            .zip(self.layout.signal_at(at.track, at.to))
    }

    fn is_still(&self, track: TrackId) -> bool {
        self.layout.tracks[track].points.iter().all(|&point| self.scheme.is_track_locked(point))
    }

    fn always_has_way(&self, track: TrackId, from: TrackId) -> bool {
        let ways: Vec<_> = self.layout.ways_from(track, Some(from)).map(|way| way.1).collect();
        let at_foul_joint = self.layout.foul_joints.iter().flatten().any(|&own| own == track);
        !at_foul_joint
            && (matches!(ways[..], [[]]) || matches!(ways[..], [[a], [b]] if *a == (b.0, b.1.other())))
    }

    fn area(&self, first: Passage) -> Option<Vec<(TrackId, Option<SignalId>)>> {
        let (layout, mut area, mut at) = (self.layout, Vec::new(), first);
        let (mut turns, mut since_turn) = (0, Vec::new());
        let has_road = |track| layout.crossings_on(track).next().is_some();
        while turns < 3 {
            let about = &layout.tracks[at.track];
            must(
                about.is_plain()
                    && !has_road(at.track)
                    && !layout.foul_joints.iter().flatten().any(|&own| own == at.track),
            )?;
            must(
                !since_turn.contains(&at.track)
                    && (at.track == first.track
                        || !about.is_entry() && !layout.tracks[first.track].is_entry()),
            )?;
            since_turn.push(at.track);
            area.push((at.track, None));
            if let Some((track, signal)) = self.overrun(at) {
                must(
                    self.always_has_way(track, at.track)
                        && self.is_still(track)
                        && !has_road(track)
                        && !layout.tracks[track].is_entry(),
                )?;
                area.push((track, Some(signal)));
            }
            match at.to.filter(|_| layout.signal_at(at.track, at.to).is_none()) {
                Some(track) if layout.tracks[track].is_exit() => break,
                Some(track) => {
                    at = Passage { track, from: Some(at.track), to: layout.opposite(track, Some(at.track)) }
                }
                None if about.is_turnback() => {
                    (at, turns, since_turn) =
                        (Passage { from: at.to, to: at.from, ..at }, turns + 1, Vec::new())
                }
                None => break,
            }
        }
        must(area.iter().all(|part| part.1.is_none() || !area.contains(&(part.0, None)))).map(|()| area)
    }

    /// Confirms a route's path, and works out what it claims.
    fn run(&self, route: &Route, path: &[TrackId]) -> Option<Run> {
        let (layout, post) = (self.layout, &self.layout.signals[route.signal]);
        let mut run = Run { sides: layout.sides(route), ..Run::default() };
        let (mut at, mut vias) = (Passage { track: post.berth, from: None, to: Some(post.ahead) }, 0);
        let is_own = |track| track == post.berth || path.contains(&track);
        for (until, &track) in (1..).zip(path) {
            must(at.to == Some(track) && track != post.berth && !path[until..].contains(&track))?;
            let (next, lies) = self.set_way(route, track, at.track)?;
            let via = layout.signal_at(track, next.to).map(|signal| route.via.contains(&signal));
            must(
                !layout.is_trap(next) && (until == path.len()) == (next.to.is_none() || via == Some(false)),
            )?;
            (at, vias) = (next, vias + usize::from(via == Some(true)));
            run.passages.push(at);
            run.lies.extend(lies.iter().map(|&(point, lie)| (point, lie, until)));
            for (foul, _) in
                layout.fouled(at).filter(|foul| at.from != Some(foul.0) && path.get(until) != Some(&foul.0))
            {
                must(!is_own(foul))?;
                run.claims.push(Claim { track: foul, until, past: None });
            }
            if !layout.tracks[track].is_exit() {
                run.claims.push(Claim { track, until, past: None });
                run.length = until;
            }
        }
        must(
            !path.is_empty()
                && vias == route.via.len()
                && route.replacement.iter().all(|trigger| trigger == Trigger::Occupied(post.ahead)),
        )?;
        must(route.approach_tracks(layout).contains(&post.berth) || route.proves(post.berth))?;
        if let Some((track, signal)) = self.overrun(at) {
            let (way, until) = (self.set_way(route, track, at.track), path.len() + 1);
            must(
                (way.is_some() || self.always_has_way(track, at.track))
                    && self.is_still(track)
                    && !is_own(track),
            )?;
            must(self.scheme.track_locking || layout.crossings_on(track).next().is_none())?;
            run.lies.extend(way.iter().flat_map(|way| way.1).map(|&(point, lie)| (point, lie, until)));
            for (foul, _) in way.iter().flat_map(|way| layout.fouled(way.0)).filter(|foul| foul.0 != at.track)
            {
                must(!is_own(foul))?;
                run.claims.push(Claim { track: foul, until, past: None });
            }
            run.claims.push(Claim { track, until, past: Some(signal) });
            run.overrun = Some(track);
        }
        if run.length == path.len() && layout.tracks[at.track].is_turnback() {
            run.area = self.area(Passage { from: at.to, to: at.from, ..at })?;
            run.claims.extend(run.area.iter().map(|part| Claim {
                track: part.0,
                until: path.len(),
                past: None,
            }));
        }
        must(run.claims.iter().all(|claim| !layout.tracks[claim.track].is_entry())).map(|()| run)
    }

    /// The routes that claim a track without proving it clear.
    fn blind_to(&self, track: TrackId) -> impl Iterator<Item = RouteId> + '_ {
        self.blind[track].iter().copied()
    }

    /// Whether each of two routes runs over the other's berth and proves it clear.
    fn are_facing(&self, one: RouteId, other: RouteId) -> bool {
        [(one, other), (other, one)].into_iter().all(|(own, theirs)| {
            let (run, berth) =
                (&self.runs[own], self.layout.signals[self.scheme.routes[theirs].signal].berth);
            run.passages[..run.length].iter().any(|at| at.track == berth)
                && self.proves(&self.scheme.routes[own], berth)
        })
    }

    /// No route can take part of an area while a train is anywhere in it.
    fn is_kept(&self, area: &[(TrackId, Option<SignalId>)]) -> bool {
        area.iter().all(|&(track, past)| {
            let mut rivals = self.claimants[track].iter().map(|rival| &self.scheme.routes[rival.0]);
            self.blind_to(track).next().is_none()
                && rivals.all(|rival| {
                    Some(rival.signal) == past
                        || area.iter().all(|own| own.1.is_some() || self.proves(rival, own.0))
                })
        })
    }

    fn arrivals(&self) -> Option<()> {
        let (layout, mut owners) = (self.layout, rustc_hash::FxHashMap::default());
        for (track, about) in layout.tracks.iter_enumerated() {
            let starts = about
                .signals
                .iter()
                .filter(|_| about.start.is_some())
                .map(|&signal| Some(layout.signals[signal].ahead));
            for to in starts.chain(about.entry.map(|_| layout.opposite(track, None))) {
                let area = self.area(Passage { track, from: layout.opposite(track, to), to })?;
                must(
                    self.is_kept(&area)
                        && area.iter().all(|part| *owners.entry(part.0).or_insert(track) == track),
                )?;
            }
        }
        Some(())
    }

    /// Whether none of some triggers can have fired after so many moves.
    fn is_unfired(
        &self,
        run: &Run,
        mut triggers: impl Iterator<Item = Trigger>,
        moves: usize,
        span: Lasting,
    ) -> bool {
        triggers.all(|trigger| {
            // The track past the end signal is open to other trains once the overlap has gone.
            let mut tracks = run.passages.iter().map(|at| at.track);
            let Some(reached) = tracks.position(|track| track == trigger.track()).map(|index| index + 1)
            else {
                return false;
            };
            match trigger {
                Trigger::Occupied(_) => span != Lasting::Rear && moves < reached,
                _ if self.layout.tracks[trigger.track()].is_exit() => false,
                Trigger::Cleared(_) => moves <= reached,
                Trigger::Timed(..) => {
                    span != Lasting::Rear
                        && (moves < reached
                            || span == Lasting::Stood && moves == reached && reached == run.length)
                }
            }
        })
    }

    fn is_held(&self, id: RouteId, until: Until, moves: usize, span: Lasting) -> bool {
        let (route, run) = (&self.scheme.routes[id], &self.runs[id]);
        match until {
            Until::Fired(triggers) => self.is_unfired(run, triggers.iter(), moves, span),
            Until::Overlap => {
                let last = run.passages.last().map(|last| Trigger::Cleared(last.track));
                self.is_unfired(run, route.overlap_release.iter().chain(last), moves, span)
            }
            // The train has only been on sections, in their order, and none later than this one.
            Until::Section(index) => {
                let mut sections = route.sections[..=index].iter();
                moves <= run.length
                    && run.passages[..moves].iter().all(|at| sections.any(|&own| own == at.track))
            }
        }
    }

    /// For one stage of a movement: which rivals are refused, and which groups of points cannot move.
    fn stage(
        &self,
        id: RouteId,
        moves: usize,
        span: Lasting,
    ) -> (impl Fn(RouteId) -> bool, impl Fn(GroupId) -> bool) {
        let (layout, route, run) = (self.layout, &self.scheme.routes[id], &self.runs[id]);
        let under = moves.checked_sub(1).map(|index| run.passages[index].track);
        let held = |until| self.is_held(id, until, moves, span);
        let points = route.locks.iter().filter(|lock| held(route.point_held(layout, lock)));
        let points: Vec<_> = points.map(|lock| (layout.group(lock.point), lock.lie)).collect();
        let groups: Vec<_> = points.iter().map(|point| point.0).collect();
        let untils =
            (0..route.sections.len()).map(Until::Section).chain(route.overlap.iter().map(|_| Until::Overlap));
        let tracks = route.sections.iter().chain(&route.overlap).zip(&run.sides).zip(untils);
        let tracks: Vec<_> = tracks.filter(|lock| held(lock.1)).map(|lock| lock.0).collect();
        let default = run
            .passages
            .last()
            .filter(|_| route.release.is_empty())
            .map(|last| Trigger::Occupied(last.track));
        let route_lock = self.is_unfired(run, route.release.iter().chain(default), moves, span);
        let is_ahead = |signal: &SignalId| {
            run.passages[moves..].iter().any(|at| at.track == layout.signals[*signal].ahead)
        };
        let green: Vec<_> =
            route.signals().filter(|signal| span != Lasting::Rear && is_ahead(signal)).collect();
        let refuses = move |other: RouteId| {
            let rival = &self.scheme.routes[other];
            let needs = |need| rival.sure_needs(layout).any(|own| own == need);
            let mut theirs = rival.sections.iter().chain(&rival.overlap).zip(&self.runs[other].sides);
            under.is_some_and(|track| self.proves(rival, track))
                || green
                    .iter()
                    .any(|&signal| rival.signals().any(|own| own == signal) || needs(Need::Red(signal)))
                || rival
                    .locks
                    .iter()
                    .any(|lock| points.contains(&(layout.group(lock.point), lock.lie.other())))
                || route_lock && (rival.conflicts.contains(&id) || needs(Need::Free(id)))
                || theirs.any(|(track, side)| {
                    (!rival.class.on_sight() || rival.proves(*track))
                        && tracks.iter().any(|own| own.0 == track && (own.1 != side || side.is_none()))
                })
        };
        let by_train =
            move |&end: &PointId| under.is_some_and(|track| self.scheme.locking_tracks(end).contains(&track));
        (refuses, move |group| groups.contains(&group) || layout.groups[group].iter().any(by_train))
    }

    fn movement(&self, id: RouteId) -> Option<()> {
        let (layout, route, run) = (self.layout, &self.scheme.routes[id], &self.runs[id]);
        let (last, end_signal) = (run.passages.len(), run.claims.iter().find_map(|claim| claim.past));
        let is_called = |group| {
            self.scheme.format > 1
                && self
                    .scheme
                    .routes
                    .iter()
                    .flat_map(|own| &own.calls)
                    .any(|call| layout.group(call.0) == group)
        };
        let stays = |group: GroupId, lie: Option<Lie>, refuses: &dyn Fn(RouteId) -> bool| {
            !self.assumptions.keyed()
                && !is_called(group)
                && self.setters[group].iter().all(|rival| Some(rival.1) == lie || refuses(rival.0))
        };
        let is_closed = |track, moves, span| {
            layout.crossings_on(track).all(|crossing| {
                route
                    .closure(crossing)
                    .is_some_and(|own| self.is_held(id, route.crossing_held(layout, own), moves, span))
            })
        };
        // The path, and then the overrun: a claim for the move past the end signal is over once the train has stood.
        for (span, wanted, stages) in [
            (Lasting::Front, 1..=last, 0..last),
            (Lasting::Stood, last + 1..=last + 1, 0..run.overrun.map_or(0, |_| last + 1)),
        ] {
            let claims = || run.claims.iter().filter(|claim| wanted.contains(&claim.until));
            // Each rival has to be refused up to the last move for which it wants the same track.
            let mut rivals = rustc_hash::FxHashMap::<RouteId, usize>::default();
            for claim in claims() {
                for &(rival, past) in &self.claimants[claim.track] {
                    let takes_over =
                        span == Lasting::Stood && Some(self.scheme.routes[rival].signal) == end_signal;
                    let is_taken_over = past == Some(route.signal) && claim.until == 1;
                    if !takes_over && !is_taken_over {
                        rivals
                            .entry(rival)
                            .and_modify(|until| *until = claim.until.max(*until))
                            .or_insert(claim.until);
                    }
                }
            }
            for moves in stages {
                let (refuses, is_locked) = self.stage(id, moves, span);
                let faces = |rival| moves == 0 && span == Lasting::Front && self.are_facing(id, rival);
                must(rivals.iter().all(|(&rival, &until)| until <= moves || refuses(rival) || faces(rival)))?;
                let mut ahead = run.lies.iter().filter(|lie| wanted.contains(&lie.2) && lie.2 > moves);
                must(ahead.all(|&(point, lie, _)| {
                    is_locked(layout.group(point)) || stays(layout.group(point), Some(lie), &refuses)
                }))?;
                let next = if span == Lasting::Front { Some(run.passages[moves].track) } else { run.overrun };
                must(next.is_none_or(|track| is_closed(track, moves, span)))?;
            }
        }
        let span = if self.assumptions.long() { Lasting::Rear } else { Lasting::Front };
        for (moves, at) in (1..).zip(&run.passages[..run.length]) {
            let (refuses, is_locked) = self.stage(id, moves, span);
            let lie = |group| {
                run.lies.iter().find(|lie| lie.2 == moves && layout.group(lie.0) == group).map(|lie| lie.1)
            };
            let mut groups = layout.tracks[at.track].points.iter().map(|&point| layout.group(point));
            must(groups.all(|group| is_locked(group) || stays(group, lie(group), &refuses)))?;
            must(self.scheme.track_locking || is_closed(at.track, moves, span))?;
            must(self.blind_to(at.track).all(&refuses))?;
        }
        must(self.is_kept(&run.area) && run.overrun.is_none_or(|track| self.blind_to(track).next().is_none()))
    }
}
