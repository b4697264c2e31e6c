//! What several rules need to know, worked out once.

use index_vec::IndexVec;

use crate::analysis::verify::Runs;
use crate::railway::scheme::{
    Assumptions, Clash, Layout, Path, PointId, Route, RouteId, Scheme, Trigger, clashes, intended_path, phase,
};

pub(crate) struct Context<'a> {
    pub scheme: &'a Scheme,
    pub layout: &'a Layout,
    pub assumptions: &'a Assumptions,
    pub runs: &'a Runs,
    pub paths: IndexVec<RouteId, Option<Path>>,
    pub clashes: Vec<Clash>,
    pub allowances_used: Vec<bool>,
}

impl<'a> Context<'a> {
    pub fn new(scheme: &'a Scheme, assumptions: &'a Assumptions, runs: &'a Runs) -> Self {
        let layout = &*scheme.layout;
        let paths = scheme.routes.iter().map(|route| intended_path(layout, route)).collect();
        let clashes = clashes(scheme, &paths);
        Self {
            scheme,
            layout,
            assumptions,
            runs,
            paths,
            clashes,
            allowances_used: vec![false; scheme.allowances.len()],
        }
    }

    /// Each route that has a path, with the path that its row seems to mean.
    pub fn routes(&self) -> impl Iterator<Item = (RouteId, &'a Route, &Path)> {
        self.scheme
            .routes
            .iter_enumerated()
            .filter_map(|(id, route)| Some((id, route, self.paths[id].as_ref()?)))
    }

    /// Whether a trigger can fire while a point on the path may still move under or ahead of the train.
    pub fn is_early(&self, route: &Route, path: &Path, point: PointId, trigger: Trigger) -> bool {
        let fires = phase(self.layout, route, path, trigger);
        let (Some(fires), Some(index)) = (fires, path.position(self.layout.points[point].track)) else {
            return false;
        };
        match trigger {
            _ if self.scheme.track_locking => fires < index + 1,
            Trigger::Occupied(_) if self.assumptions.long() => true,
            _ => fires < index + 2,
        }
    }
}
