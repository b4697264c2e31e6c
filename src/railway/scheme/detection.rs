//! The point ends that a row relies on, and so has to detect.

use super::{Layout, Lie, PointId, Route, Worked};

/// Why a row relies on a point end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reliance {
    RunsOver,
    Locks,
}

pub(crate) struct NeededEnd {
    pub point: PointId,
    pub lie: Lie,
    pub reliance: Reliance,
}

impl Layout {
    /// Each end once. A spring point that is trailed needs no lie.
    pub fn ends_to_detect(&self, route: &Route) -> Vec<NeededEnd> {
        let mut ends: Vec<NeededEnd> = Vec::new();
        let mut add = |point, lie, reliance| {
            if ends.iter().all(|end| end.point != point) {
                ends.push(NeededEnd { point, lie, reliance });
            }
        };
        for path in self.paths_of(route) {
            for met in self.points_on(&path) {
                if met.is_facing || self.points[met.point].worked != Worked::Spring {
                    add(met.point, met.lie, Reliance::RunsOver);
                }
            }
        }
        for lock in route.locks.iter().filter(|lock| !self.points[lock.point].is_lever()) {
            for &end in self.coupled(lock.point).iter().filter(|&&end| !self.points[end].is_lever()) {
                add(end, lock.lie, Reliance::Locks);
            }
        }
        ends
    }
}
