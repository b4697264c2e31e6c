//! Guesses at what must hold beside a fact, where no pair can say it. The prover drops any that is false.

use super::trains::Placed;
use super::{Composed, Pairing};
use crate::base::engine::model::Fact;
use crate::base::engine::prove::Support;
use crate::railway::scheme::{Lock, Passage, RouteId, Scheme, TrackId};

impl Composed {
    pub(super) fn supports(&self, scheme: &Scheme, pairing: Pairing) -> Vec<Support> {
        let (layout, mut supports, mut unproved) = (&scheme.layout, Vec::new(), Vec::new());
        for (id, route) in scheme.routes.iter_enumerated() {
            let outlasts_its_track = |lock: &Lock| {
                lock.release.iter().any(|at| Some(at.track()) != layout.points[lock.point].track)
            };
            let releases_late = route.locks.iter().any(outlasts_its_track);
            let mut path = layout.reach(route).passages;
            path.retain(|passage| !layout.tracks[passage.track].is_exit());
            self.support_via_signals(scheme, id, &path, &mut supports);
            if releases_late {
                self.support_bodies(id, &path, &mut supports);
            }
            if pairing.all_locks || !layout.is_on_sight(route) {
                unproved
                    .extend(path.iter().map(|passage| passage.track).filter(|&track| !route.proves(track)));
            }
        }
        unproved.sort_unstable();
        unproved.dedup();
        supports.extend(unproved.into_iter().filter_map(|track| self.support_of_rear(track)));
        supports
    }

    /// A rear is part of some train. That matters where locks alone keep a route off a track, each for its own train.
    fn support_of_rear(&self, track: TrackId) -> Option<Support> {
        let members = self.variables.occupants(track).iter().map(|placed| placed.fact).collect();
        Some(Support { fact: self.variables.rear[track]?.is(1), members })
    }

    fn fronts(&self, route: RouteId, track: TrackId) -> Vec<Fact> {
        let is_its_front = |placed: &Placed| {
            placed.occupant.driver.is_some() && self.variables.routes_in(placed.fact).any(|tag| tag == route)
        };
        self.variables.occupants(track).into_iter().filter(is_its_front).map(|placed| placed.fact).collect()
    }

    /// While a `via` signal shows for a route, so does its first signal, or its front is between the two.
    fn support_via_signals(
        &self,
        scheme: &Scheme,
        id: RouteId,
        path: &[Passage],
        supports: &mut Vec<Support>,
    ) {
        let (route, vars) = (&scheme.routes[id], &self.variables);
        for &via in &route.via {
            let berth = scheme.layout.signals[via].berth;
            let Some(last) = path.iter().rposition(|passage| passage.track == berth) else { continue };
            let mut members = vec![vars.shows[&(route.signal, id)]];
            members.extend(path[..=last].iter().flat_map(|passage| self.fronts(id, passage.track)));
            supports.push(Support { fact: vars.shows[&(via, id)], members });
        }
    }

    /// Ahead of a body is its front, or else the route's last track is occupied.
    fn support_bodies(&self, id: RouteId, path: &[Passage], supports: &mut Vec<Support>) {
        let Some((last, before)) = path.split_last() else { return };
        let mut members: Vec<Fact> =
            self.variables.occupants(last.track).iter().map(|placed| placed.fact).collect();
        for passage in before.iter().rev() {
            for Placed { occupant, fact } in self.variables.occupants(passage.track) {
                if occupant.driver.is_none() && occupant.tag == Some(id) && occupant.passage == *passage {
                    supports.push(Support { fact, members: members.clone() });
                }
            }
            members.extend(self.fronts(id, passage.track));
        }
    }
}
