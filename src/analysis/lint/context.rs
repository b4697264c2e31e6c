//! What several rules need to know, worked out once.

use index_vec::IndexVec;
use rayon::prelude::*;

use super::{Finding, principles};
use crate::analysis::verify::Runs;
use crate::railway::scheme::{
    Assumptions, Clash, Demand, GovernedLine, Layout, Path, PointId, Route, RouteId, Scheme, Trigger, Until,
    clashes, intended_path, lasts, phase,
};

pub(crate) struct Context<'a> {
    pub scheme: &'a Scheme,
    pub layout: &'a Layout,
    pub assumptions: &'a Assumptions,
    pub runs: &'a Runs,
    pub paths: IndexVec<RouteId, Option<Path>>,
    pub clashes: Vec<Clash>,
    pub governed_lines: Vec<GovernedLine>,
    pub against_principles: Vec<Finding>,
    pub allowances_used: Vec<bool>,
}

impl<'a> Context<'a> {
    pub fn new(scheme: &'a Scheme, assumptions: &'a Assumptions, runs: &'a Runs) -> Self {
        let layout = &*scheme.layout;
        let paths = IndexVec::from_vec(
            scheme.routes.raw.par_iter().map(|route| intended_path(layout, route)).collect(),
        );
        let mut clashes = clashes(scheme, &paths);
        clashes.retain(|clash| {
            !scheme.routes[clash.first].can_never_be_set(layout)
                && !scheme.routes[clash.second].can_never_be_set(layout)
        });
        let judged = Demand::NAMED.into_iter().filter(|demand| scheme.judges(demand));
        let against_principles =
            judged.flat_map(|demand| principles::faults(scheme, assumptions, &demand)).collect();
        Self {
            against_principles,
            scheme,
            layout,
            assumptions,
            runs,
            governed_lines: scheme.governed_lines(&paths),
            paths,
            clashes,
            allowances_used: vec![false; scheme.allowances.len()],
        }
    }

    /// As [`rows`](Self::rows), but none of an automatic signal.
    pub fn routes(&self) -> impl Iterator<Item = (RouteId, &'a Route, &Path)> {
        self.rows().filter(|(_, route, _)| !self.layout.is_automatic(route))
    }

    /// Each row that has a path, with the path that it seems to mean.
    pub fn rows(&self) -> impl Iterator<Item = (RouteId, &'a Route, &Path)> {
        self.scheme
            .routes
            .iter_enumerated()
            .filter_map(|(id, route)| Some((id, route, self.paths[id].as_ref()?)))
    }

    /// As [`routes`](Self::routes), but none in format 1, so that no gate on such a scheme starts to fail.
    pub fn routes_in_format_2(&self) -> impl Iterator<Item = (RouteId, &'a Route, &Path)> {
        self.routes().filter(|_| self.scheme.format > 1)
    }

    /// Whether a lock can go while a point on the path may still move under or ahead of the train.
    pub fn is_early(&self, route: &Route, path: &Path, point: PointId, until: Until) -> bool {
        let Some(index) = self.layout.points[point].track.and_then(|track| path.position(track)) else {
            return false;
        };
        let by_front = |trigger: Trigger| {
            !matches!(trigger, Trigger::Cleared(_)) && phase(self.layout, route, path, trigger).is_some()
        };
        let goes = lasts(self.layout, route, path, until);
        match until {
            _ if self.scheme.is_track_locked(point) => goes < index + 1,
            Until::Fired(triggers) if self.assumptions.long() && triggers.iter().any(by_front) => true,
            _ => goes < index + 2,
        }
    }

    /// Of two routes that clash and use sections, one that has no section where they meet.
    pub fn lacks_section(&self, clash: &Clash) -> Option<RouteId> {
        let pair = [clash.first, clash.second];
        let sections = |id: RouteId| &self.scheme.routes[id].sections;
        let by_sections = !clash.listed && pair.iter().any(|&id| !sections(id).is_empty());
        let differs = |id: &RouteId| {
            self.paths[*id].as_ref().is_some_and(|path| !path.occupied().eq(sections(*id).iter().copied()))
        };
        let lacking = pair.into_iter().find(|&id| !sections(id).contains(&clash.track));
        lacking.or(Some(clash.first).filter(differs)).filter(|_| by_sections)
    }
}
