//! Where a row falls short of flank protection, and what would mend it.

use super::flank_walk::FlankSurvey;
use super::{
    Bar, Barring, Change, Class, Edit, Layout, Length, Need, Path, Route, RouteId, Scheme, TrackId, Trigger,
    Until, lasts,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exposure {
    /// A vehicle can come from this entry or exit.
    Open(TrackId),
    /// This track is not proved clear.
    Space(TrackId),
    ReleasedEarly(Bar),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FlankFault {
    /// The track of the path that is at risk.
    pub guarded: TrackId,
    pub exposure: Exposure,
    /// A step towards mending it. None if the layout, or the scheme's format, has nothing that would.
    pub change: Option<Change>,
}

impl Route {
    /// Whether it is set only while a track is unoccupied.
    pub fn is_sure_of_clear(&self, layout: &Layout, track: TrackId) -> bool {
        self.proves(track) || self.sure_needs(layout).any(|need| need == Need::Clear(track))
    }
}

struct Protection<'a> {
    scheme: &'a Scheme,
    route: &'a Route,
    path: &'a Path,
    length: Length,
}

impl Protection<'_> {
    /// Whether a lock lasts until the train has left a track of the path.
    fn outlasts(&self, until: Until, guarded: TrackId) -> bool {
        let (layout, route, path) = (&*self.scheme.layout, self.route, self.path);
        let triggers = match until {
            Until::Fired(triggers) => &triggers.any[..],
            Until::Overlap => &route.overlap_release.any[..],
            Until::Section(_) => &[],
        };
        // Another train may fire a trigger that is off the path, and a long one's front says nothing of its rear.
        let is_unsure = |&trigger: &Trigger| {
            path.position(trigger.track()).is_none()
                || self.length == Length::Long && !matches!(trigger, Trigger::Cleared(_))
        };
        let left = path.passages.iter().rposition(|at| at.track == guarded).map_or(0, |index| index + 2);
        !triggers.iter().any(is_unsure) && lasts(layout, route, path, until) >= left
    }

    /// A lock on any of some coupled ends holds them all.
    fn holds(&self, bar: Bar, guarded: TrackId) -> bool {
        let (layout, route) = (&*self.scheme.layout, self.route);
        match bar {
            Bar::Point(point, _) => route.locks.iter().any(|lock| {
                layout.group(lock.point) == layout.group(point)
                    && self.outlasts(route.point_held(layout, lock), guarded)
            }),
            Bar::Signal(signal) => {
                route.stop(signal).is_some_and(|stop| self.outlasts(route.stop_held(layout, stop), guarded))
            }
        }
    }

    /// `held` are the bars of all the route's flanks, none of which is given up for another.
    fn taking(&self, bar: Bar, guarded: TrackId, held: &[Bar]) -> Option<Change> {
        let (layout, route) = (&*self.scheme.layout, self.route);
        let release = route.sections.is_empty().then_some(Trigger::Cleared(guarded));
        let (point, lie) = match bar {
            Bar::Signal(signal) => return (self.scheme.format > 2).then_some(Change::Stop(signal, release)),
            Bar::Point(point, lie) => (point, lie),
        };
        if route.sets(layout, point).is_none() {
            return Some(Change::AddPoint { point, lie, flank: true, release });
        }
        let is_needed = |&end| {
            self.path.runs_over(end)
                || held.contains(&Bar::Point(end, lie.other()))
                || route.has_in_overlap(layout, self.path, end)
        };
        let listed =
            route.locks.iter().find(|lock| !lock.implied && layout.coupled(point).contains(&lock.point))?;
        (!layout.coupled(point).iter().any(is_needed)).then_some(Change::TurnPoint(listed.point))
    }

    fn holding_longer(&self, bar: Bar, guarded: TrackId) -> Change {
        let (layout, route) = (&*self.scheme.layout, self.route);
        let mut until = Trigger::Cleared(guarded);
        let point = match bar {
            Bar::Signal(signal) => return Change::Stop(signal, Some(until)),
            Bar::Point(point, _) => point,
        };
        // It may also have to outlast the train on another end, or in the overlap.
        let needs_it = |track: &TrackId| layout.homes(point).any(|home| home == *track);
        let mut later = self.path.occupied().skip_while(|&track| track != guarded);
        let last = if route.has_in_overlap(layout, self.path, point) {
            self.path.occupied().next_back()
        } else {
            later.by_ref().filter(needs_it).last()
        };
        if let Some(last) = last {
            until = Trigger::Cleared(last);
        }
        let listed =
            route.locks.iter().find(|lock| !lock.implied && layout.coupled(point).contains(&lock.point));
        Change::ReleasePoint(listed.map_or(point, |lock| lock.point), until)
    }

    fn add_faults(&self, faults: &mut Vec<FlankFault>) {
        let (layout, route, path) = (&*self.scheme.layout, self.route, self.path);
        let mut add = |guarded, exposure, change| {
            if faults.iter().all(|known| known.exposure != exposure) {
                faults.push(FlankFault { guarded, exposure, change });
            }
        };
        let joints = layout.flank_joints(route, path);
        let surveys: Vec<FlankSurvey> =
            joints.chunks(1).map(|joint| layout.survey(route, path, joint, Barring::HeldSignals)).collect();
        let held: Vec<Bar> = surveys.iter().flat_map(|survey| &survey.bars).copied().collect();
        for (joint, survey) in joints.iter().zip(&surveys) {
            let guarded = joint.guarded;
            let nearer_bar = survey.unused_bars.iter().find_map(|&bar| self.taking(bar, guarded, &held));
            // One entry or exit shows that the flank is open, unless that one may be allowed.
            let shown =
                if self.scheme.allowances.iter().any(|own| own.item.is_some()) { usize::MAX } else { 1 };
            for &edge in survey.open_to.iter().take(shown) {
                add(guarded, Exposure::Open(edge), nearer_bar);
            }
            let foul = layout.always_foul_of(route, path, guarded);
            for track in foul.iter().chain(&survey.space).copied() {
                if !route.is_sure_of_clear(layout, track) {
                    let change = nearer_bar.filter(|_| !foul.contains(&track));
                    add(guarded, Exposure::Space(track), change.or(Some(Change::Clear(track))));
                }
            }
        }
        // From the end, so that a bar of several flanks is held for the last.
        for (joint, survey) in joints.iter().zip(&surveys).rev() {
            for &bar in survey.bars.iter().filter(|&&bar| !self.holds(bar, joint.guarded)) {
                add(
                    joint.guarded,
                    Exposure::ReleasedEarly(bar),
                    Some(self.holding_longer(bar, joint.guarded)),
                );
            }
        }
    }
}

impl Scheme {
    /// None unless it is a `main` route.
    pub(crate) fn flank_faults(&self, route: &Route, length: Length) -> Vec<FlankFault> {
        let mut faults = Vec::new();
        if route.class == Class::Main && !self.layout.is_automatic(route) {
            for path in self.layout.paths_of(route) {
                Protection { scheme: self, route, path: &path, length }.add_faults(&mut faults);
            }
        }
        faults
    }

    /// Mends a row's flanks as far as they can be, but for the faults that are accepted. Returns the edits.
    pub(crate) fn protect_flanks(
        &mut self,
        id: RouteId,
        length: Length,
        is_accepted: impl Fn(&Self, &FlankFault) -> bool,
    ) -> Vec<Edit> {
        let mut edits = Vec::new();
        loop {
            let faults = self.flank_faults(&self.routes[id], length);
            let open = faults.iter().filter(|fault| !is_accepted(self, fault));
            let mut next = open.filter_map(|fault| fault.change).map(|change| Edit { route: id, change });
            let Some(edit) = next.find(|edit| !edits.contains(edit)) else { return edits };
            edit.apply(self);
            edits.push(edit);
        }
    }
}
