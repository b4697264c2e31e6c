//! How points are worked: what moves them, what holds them, and where those that never move lead.

use super::{
    Assumptions, GroupId, IdSet, Layout, Leg, Lie, Need, Path, Point, PointId, Requirement, Scheme, TrackId,
    Way,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Worked {
    #[default]
    Power,
    Hand,
    Spring,
    Secured,
}

impl Worked {
    pub const ALL: [Self; 4] = [Self::Power, Self::Hand, Self::Spring, Self::Secured];

    pub fn word(self) -> &'static str {
        match self {
            Self::Power => "power",
            Self::Hand => "hand",
            Self::Spring => "spring",
            Self::Secured => "secured",
        }
    }

    pub fn never_moves(self) -> bool {
        matches!(self, Self::Spring | Self::Secured)
    }
}

/// A condition in the `locked_by` of a point or a lever.
#[derive(Clone, Debug)]
pub(crate) struct LockingCondition {
    pub point: PointId,
    pub needs: Requirement,
}

/// A way in one direction.
#[derive(Clone, Debug)]
pub(crate) struct Course {
    pub from: Option<TrackId>,
    pub to: Option<TrackId>,
    /// Of the points that can move, in the way's own order. None if one that cannot is against it.
    pub lies: Option<Vec<(PointId, Lie)>>,
    /// The same for an unauthorised train, which runs through a trailable point.
    pub overrun_lies: Option<Vec<(PointId, Lie)>>,
}

/// A point on a way, as a vehicle meets it.
#[derive(Clone, Copy)]
pub(crate) struct MetPoint {
    pub point: PointId,
    /// That of the way.
    pub lie: Lie,
    pub is_facing: bool,
}

impl Point {
    pub fn is_lever(&self) -> bool {
        self.track.is_none()
    }

    pub(super) fn is_ordinary(&self) -> bool {
        !self.is_lever() && self.worked == Worked::Power && !self.is_trailable
    }
}

impl Layout {
    /// Works out each track's courses from its ways.
    pub fn find_courses(&mut self) {
        for track in self.tracks.indices() {
            let ways = &self.tracks[track].ways;
            let courses = ways.iter().flat_map(|way| [self.course(way, true), self.course(way, false)]);
            self.tracks[track].courses = courses.collect();
        }
    }

    fn course(&self, way: &Way, is_forward: bool) -> Course {
        let [from, to] = if is_forward { way.ends } else { [way.ends[1], way.ends[0]] };
        let trailed = self.trailed(way, is_forward);
        let lies = |is_overrun: bool| {
            let mut lies = Vec::new();
            for &(id, lie) in &way.lies {
                let point = &self.points[id];
                let yields = point.worked == Worked::Spring || is_overrun && point.is_trailable;
                if yields && trailed.contains(&id) {
                    continue;
                }
                if !point.worked.never_moves() {
                    lies.push((id, lie));
                } else if lie == Lie::Reverse {
                    return None;
                }
            }
            Some(lies)
        };
        Course { from, to, lies: lies(false), overrun_lies: lies(true) }
    }

    /// The points of a way that a train meets from a leg.
    fn trailed(&self, way: &Way, is_forward: bool) -> Vec<PointId> {
        let mut points: Vec<PointId> = way.lies.iter().map(|&(point, _)| point).collect();
        if !is_forward {
            points.reverse();
        }
        let mut came_by = way.ends[usize::from(!is_forward)].map_or(Leg::Trap, Leg::Track);
        let mut trailed = Vec::new();
        for point in points {
            if self.points[point].legs.is_some_and(|[_, branches @ ..]| branches.contains(&came_by)) {
                trailed.push(point);
            }
            // A way that is written out gives its points in no order.
            if !way.declared {
                came_by = Leg::Point(point);
            }
        }
        trailed
    }

    /// A way's points in running order, with those that never move.
    pub fn points_met(&self, track: TrackId, way: &Way, is_forward: bool) -> Vec<MetPoint> {
        let (trailed, from) = (self.trailed(way, is_forward), way.ends[usize::from(!is_forward)]);
        let meet = |&(point, lie): &(PointId, Lie)| {
            let parts_here =
                |other: &Way| other.ends.contains(&from) && other.lies.contains(&(point, lie.other()));
            let is_facing = if way.declared {
                self.tracks[track].ways.iter().any(parts_here)
            } else {
                !trailed.contains(&point)
            };
            MetPoint { point, lie, is_facing }
        };
        let mut points: Vec<MetPoint> = way.lies.iter().map(meet).collect();
        if !is_forward {
            points.reverse();
        }
        points
    }

    /// The same for a whole path.
    pub fn points_on(&self, path: &Path) -> Vec<MetPoint> {
        let mut points = Vec::new();
        for at in &path.passages {
            let is_taken = |way: &&Way| {
                let is_forward = way.ends == [at.from, at.to];
                (is_forward || way.ends == [at.to, at.from])
                    && self.course(way, is_forward).lies.is_some_and(|lies| self.agree(&lies, &path.lies))
            };
            if let Some(way) = self.tracks[at.track].ways.iter().find(is_taken) {
                points.extend(self.points_met(at.track, way, way.ends[0] == at.from));
            }
        }
        points
    }

    pub fn is_fixed(&self, group: GroupId) -> bool {
        self.points[self.groups[group][0]].worked.never_moves()
    }

    /// The tracks that a point and those coupled with it lie in. A lever has none.
    pub fn homes(&self, point: PointId) -> impl Iterator<Item = TrackId> + '_ {
        self.coupled(point).iter().filter_map(|&end| self.points[end].track)
    }

    /// Whether a point lies in a track.
    pub fn lies_in(&self, point: PointId, track: TrackId) -> bool {
        self.points[point].track == Some(track)
    }
}

impl Scheme {
    /// The tracks whose occupation stops a point from moving.
    pub(crate) fn locking_tracks(&self, point: PointId) -> &[TrackId] {
        let point = &self.layout.points[point];
        match &point.locked_by {
            Some(tracks) => tracks,
            None if self.track_locking && point.worked != Worked::Hand => point.track.as_slice(),
            None => &[],
        }
    }

    /// The conditions that have to hold for a group of points to move.
    pub(crate) fn conditions_to_move(&self, group: GroupId) -> impl Iterator<Item = &Requirement> {
        let own = self.locking_conditions.iter().filter(move |own| self.layout.group(own.point) == group);
        own.map(|own| &own.needs)
    }

    /// A point's `locked_by`, entry by entry, as it is written.
    pub(crate) fn locked_by_entries(&self, point: PointId) -> Option<Vec<String>> {
        let tracks =
            self.layout.points[point].locked_by.as_ref()?.iter().map(|&track| self.name(track).to_owned());
        let conditions = self.locking_conditions.iter().filter(|own| own.point == point);
        Some(tracks.chain(conditions.map(|own| Need::bracketed(&own.needs, self))).collect())
    }

    /// Whether a point cannot move under a train. A lever never does.
    pub(crate) fn is_track_locked(&self, point: PointId) -> bool {
        let Some(own) = self.layout.points[point].track else { return true };
        self.layout.points[point].worked.never_moves()
            || self.layout.coupled(point).iter().any(|&end| self.locking_tracks(end).contains(&own))
    }

    /// The groups of power points that no row sets.
    pub(crate) fn unworked_groups(&self) -> Vec<GroupId> {
        let layout = &self.layout;
        let locked = self.routes.iter().flat_map(|route| &route.locks).map(|lock| layout.group(lock.point));
        let set = IdSet::of(layout.groups.len(), locked.chain(self.set_by_other_rows.iter().copied()));
        let is_power =
            |&end: &PointId| layout.points[end].worked == Worked::Power && !layout.points[end].is_lever();
        layout
            .groups
            .indices()
            .filter(|&id| !set.contains(id) && layout.groups[id].iter().all(is_power))
            .collect()
    }

    /// The groups of points that may move whenever they are free.
    pub(crate) fn loose_groups(&self, assumptions: &Assumptions) -> IdSet<GroupId> {
        let layout = &self.layout;
        let mut loose: Vec<GroupId> = Vec::new();
        if assumptions.keyed() {
            loose.extend(layout.groups.indices());
        }
        loose.extend(self.routes.iter().flat_map(|route| &route.calls).map(|call| layout.group(call.0)));
        if self.format > 2 {
            let by_hand =
                layout.points.iter().filter(|point| point.is_lever() || point.worked == Worked::Hand);
            loose.extend(by_hand.map(|point| point.group));
            loose.extend(self.unworked_groups());
        }
        IdSet::of(layout.groups.len(), loose.into_iter().filter(|&group| !layout.is_fixed(group)))
    }

    /// Every alternative of every condition, in the rows and on the points.
    pub(crate) fn all_needs(&self) -> impl Iterator<Item = Need> + '_ {
        let of_rows =
            self.routes.iter().flat_map(|route| route.requires.iter().chain(&route.approach_conditions));
        of_rows.chain(self.locking_conditions.iter().map(|own| &own.needs)).flatten().copied()
    }
}
