//! What each movement claims: its path, what is foul of it, where its train may roam, and where it may overrun.

use super::{Breach, Duty, Setting};
use crate::railway::scheme::{End, Need, Passage, Path, Route, RouteId, SignalId, TrackId, Trigger};

/// Where a train can go without a route.
#[derive(Default)]
pub(super) struct Area {
    pub tracks: Vec<TrackId>,
    /// The tracks that it can overrun onto, each with the signal.
    pub beyond: Vec<(TrackId, SignalId)>,
}

impl Area {
    pub fn all(&self) -> impl Iterator<Item = TrackId> + '_ {
        self.tracks.iter().copied().chain(self.beyond.iter().map(|beyond| beyond.0))
    }
}

pub(super) struct Claims {
    pub path: Path,
    /// For each passage, the tracks on which a train would be foul of it.
    pub foul: Vec<Vec<TrackId>>,
    pub area: Area,
    pub overrun: Option<Overrun>,
    /// What it claims and does not prove clear. A train there has to refuse it.
    pub unproved: Vec<TrackId>,
}

pub(super) struct Overrun {
    pub signal: SignalId,
    /// None where every lie gives a way.
    pub way: Option<Passage>,
    pub track: TrackId,
    pub foul: Vec<TrackId>,
}

impl Claims {
    /// All but the track past the end signal.
    pub fn tracks(&self) -> impl Iterator<Item = TrackId> + '_ {
        let foul = self.foul.iter().flatten().chain(self.overrun.iter().flat_map(|overrun| &overrun.foul));
        self.path.occupied().chain(foul.copied()).chain(self.area.all())
    }
}

impl Setting<'_> {
    pub(super) fn proves(&self, route: &Route, track: TrackId) -> bool {
        route.proves(track) || route.sure_needs(self.layout).any(|need| need == Need::Clear(track))
    }

    /// The one way on that a route's points leave, if it sets every point of that way.
    fn only_way(&self, route: &Route, at: Passage) -> Option<Passage> {
        let (track, from) = (at.to?, Some(at.track));
        let mut ways = self.layout.ways_from(track, from);
        let (to, _) = ways
            .find(|(_, lies)| lies.iter().all(|&(point, lie)| route.sets(self.layout, point) == Some(lie)))?;
        Some(Passage { track, from, to })
    }

    fn path(&self, route: &Route) -> Result<Path, TrackId> {
        let signal = &self.layout.signals[route.signal];
        let mut at = Passage { track: signal.berth, from: None, to: Some(signal.ahead) };
        let mut path = Path { passages: Vec::new(), lies: Vec::new(), end: End::Exit(signal.ahead) };
        loop {
            let next = at.to.unwrap_or(at.track);
            at = self
                .only_way(route, at)
                .filter(|_| path.position(next).is_none() && next != signal.berth)
                .ok_or(next)?;
            path.passages.push(at);
            match self.layout.end_of(at) {
                Some(End::Signal(via)) if route.via.contains(&via) => {}
                Some(End::Trap(track)) => return Err(track),
                Some(end) => return Ok(Path { end, ..path }),
                None => {}
            }
        }
    }

    /// Whether a train can come onto a track and stay there, however its points lie.
    fn takes_any_train(&self, track: TrackId, from: TrackId) -> bool {
        let ways: Vec<_> = self.layout.ways_from(track, Some(from)).map(|(_, lies)| lies).collect();
        matches!(ways[..], [[]]) || matches!(ways[..], [[a], [b]] if a.0 == b.0 && a.1 != b.1)
    }

    fn is_track_locked(&self, track: TrackId) -> bool {
        self.layout.tracks[track].points.iter().all(|&point| self.scheme.is_track_locked(point))
    }

    /// The signal ahead, with the track past it, if a train could overrun onto that.
    fn overrun_from(&self, at: Passage) -> Option<(TrackId, SignalId)> {
        let tracks = &self.layout.tracks;
        let track = at
            .to
            .filter(|&track| self.overruns && !tracks[at.track].is_entry() && !tracks[track].is_exit())?;
        Some((track, self.layout.signal_at(at.track, at.to)?))
    }

    /// The passage after turning, if a train can turn here.
    pub(super) fn turned(&self, at: Passage) -> Option<Passage> {
        let stands = at.to.is_none() || self.layout.signal_at(at.track, at.to).is_some();
        (stands && self.layout.tracks[at.track].is_turnback()).then_some(Passage {
            track: at.track,
            from: at.to,
            to: at.from,
        })
    }

    /// Follows a train that has no route, turning as it may. Reports each track that is no place for it.
    pub(super) fn roam(&self, first: Passage, mut breach: impl FnMut(TrackId)) -> Area {
        let (layout, mut area) = (self.layout, Area::default());
        let is_open = |track: TrackId| {
            layout.crossings_on(track).next().is_some()
                || layout.foul_joints.iter().any(|joint| joint.contains(&track))
        };
        let (mut next, mut seen, mut run) = (Some(first), Vec::new(), Vec::new());
        while let Some(at) = next.filter(|at| !seen.contains(at)) {
            seen.push(at);
            run.push(at.track);
            let about = &layout.tracks[at.track];
            // Another train can appear on an entry as soon as it is clear.
            let meets_arrival =
                at.track != first.track && (about.is_entry() || layout.tracks[first.track].is_entry());
            if !about.is_plain() || is_open(at.track) || meets_arrival {
                breach(at.track);
            }
            area.tracks.extend((!area.tracks.contains(&at.track)).then_some(at.track));
            if let Some((track, signal)) = self.overrun_from(at) {
                if !self.takes_any_train(track, at.track)
                    || !self.is_track_locked(track)
                    || is_open(track)
                    || layout.tracks[track].is_entry()
                {
                    breach(track);
                }
                area.beyond.push((track, signal));
            }
            next = match at.to.filter(|_| layout.signal_at(at.track, at.to).is_none()) {
                Some(exit) if layout.tracks[exit].is_exit() => None,
                // On a ring with no signal, a long train meets its own rear.
                Some(track) if run.contains(&track) => {
                    breach(track);
                    None
                }
                Some(_) => layout.onward(at).next(),
                None => self.turned(at).inspect(|_| run.clear()),
            };
        }
        area.beyond
            .iter()
            .filter(|beyond| area.tracks.contains(&beyond.0))
            .for_each(|beyond| breach(beyond.0));
        area
    }

    /// None if the route has no one path.
    pub(super) fn claims(&self, id: RouteId, breaches: &mut Vec<Breach>) -> Option<Claims> {
        let (layout, route) = (self.layout, &self.scheme.routes[id]);
        // A new column has to be listed here, either with the duty that reads it or with why none needs to.
        let Route {
            signal: _,
            via: _,
            locks: _,
            clear: _,
            conflicts: _,
            release: _,
            class: _,
            requires: _,
            sections: _,
            overlap: _,
            overlap_release: _,
            approach: _,
            replacement: _,
            crossings: _,
            calls: _,
            // The argument is not made for a scheme that has any of these.
            brackets: _,
            approach_conditions: _,
            stops: _,
            is_derived: _,
            // These change nothing that the interlocking does.
            approach_time: _,
            approach_release: _,
            detects: _,
            aspects: _,
            name: _,
            span: _,
            also: _,
            to: _,
            sections_given: _,
            cells: _,
        } = route;
        let mut breach = |duty, track| breaches.push(Breach { duty, route: Some(id), track, rival: None });
        let path = self.path(route).map_err(|track| breach(Duty::OnePath, track)).ok()?;
        let (berth, last) = (layout.signals[route.signal].berth, path.passages[path.passages.len() - 1]);
        let stands_on_path =
            |via: &SignalId| path.passages.iter().any(|at| layout.signal_at(at.track, at.to) == Some(*via));
        route
            .via
            .iter()
            .filter(|via| !stands_on_path(via))
            .for_each(|&via| breach(Duty::OnePath, layout.signals[via].ahead));
        let is_held_for_driver = route.approach_tracks(layout).contains(&berth) || route.proves(berth);
        if !is_held_for_driver
            || route.replacement.iter().any(|trigger| trigger != Trigger::Occupied(path.passages[0].track))
        {
            breach(Duty::Signal, berth);
        }

        // A train is not foul of itself on the two sides of a joint that it runs over.
        let foul_of = |at: Passage, beyond: bool| -> Vec<_> {
            let fouled = layout.fouled(at).map(|(track, _)| track);
            fouled.filter(|&track| at.from != Some(track) && (at.to != Some(track) || beyond)).collect()
        };
        let overrun = self.overrun_from(last).map(|(track, signal)| {
            let way = self.only_way(route, last);
            let is_safe_place = way.is_some()
                || self.takes_any_train(track, last.track)
                    && layout.foul_joints.iter().all(|joint| !joint.contains(&track));
            let may_open = !self.scheme.track_locking && layout.crossings_on(track).next().is_some();
            if !is_safe_place
                || !self.is_track_locked(track)
                || may_open
                || track == berth
                || path.position(track).is_some()
            {
                breach(Duty::Overrun, track);
            }
            Overrun { signal, way, track, foul: way.map_or(Vec::new(), |way| foul_of(way, true)) }
        });
        let foul: Vec<_> = path.passages.iter().map(|&at| foul_of(at, at == last)).collect();
        let beside = foul.iter().flatten().chain(overrun.iter().flat_map(|overrun| &overrun.foul));
        beside
            .filter(|&&track| track == berth || path.position(track).is_some())
            .for_each(|&track| breach(Duty::OnePath, track));
        let turned = self.turned(last).filter(|_| !matches!(path.end, End::Exit(_)));
        let area =
            turned.map(|turned| self.roam(turned, |track| breach(Duty::Roaming, track))).unwrap_or_default();
        let mut claims = Claims { path, foul, area, overrun, unproved: Vec::new() };
        let mut unproved = Vec::new();
        for track in claims.tracks().chain(claims.overrun.as_ref().map(|overrun| overrun.track)) {
            if layout.tracks[track].is_entry() {
                breach(Duty::Clear, track);
            } else if !self.proves(route, track) {
                unproved.push(track);
            }
        }
        claims.unproved = unproved;
        Some(claims)
    }
}
