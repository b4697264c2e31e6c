//! The line that a direction lever governs, and which way a row runs on it.

use index_vec::IndexVec;

use super::{End, Layout, Lie, Need, Passage, Path, PointId, Route, RouteId, Scheme, SignalKind, TrackId};

pub(crate) struct GovernedLine {
    pub lever: PointId,
    pub tracks: Vec<TrackId>,
    /// Each passage by which trains leave the line, with the lie that the rows which run that way need.
    directions: Vec<(Passage, Lie)>,
}

impl Route {
    /// The lie that it locks a lever in, or needs it in whatever else is so.
    pub fn direction(&self, layout: &Layout, lever: PointId) -> Option<Lie> {
        let needed = |need| match need {
            Need::Lies(own, lie) if own == lever => Some(lie),
            _ => None,
        };
        self.sets(layout, lever).or_else(|| self.sure_needs(layout).find_map(needed))
    }

    pub fn names_lever(&self, lever: PointId) -> bool {
        self.lock(lever).is_some()
            || self.needs().any(|need| matches!(need, Need::Lies(own, _) if own == lever))
    }
}

impl Scheme {
    /// A lever governs the tracks that lock it, and those of the automatic signals that need it.
    pub(crate) fn governed_lines(&self, paths: &IndexVec<RouteId, Option<Path>>) -> Vec<GovernedLine> {
        let (layout, mut lines) = (&*self.layout, Vec::new());
        for (lever, about) in layout.points.iter_enumerated().filter(|(_, point)| point.is_lever()) {
            let mut tracks = about.locked_by.clone().unwrap_or_default();
            for id in self.automatic_routes().filter(|&id| self.routes[id].names_lever(lever)) {
                tracks.extend(paths[id].iter().flat_map(Path::occupied));
            }
            let mut line = GovernedLine { lever, tracks, directions: Vec::new() };
            for (route, path) in self.routes.iter().zip(paths) {
                if let (Some(path), Some(lie)) = (path, route.direction(layout, lever)) {
                    line.learn(layout, path, lie);
                }
            }
            lines.push(line);
        }
        lines
    }
}

impl GovernedLine {
    /// Where a path comes onto the line: by itself, or past the automatic signal at which it ends.
    pub fn joined_at(&self, layout: &Layout, path: &Path) -> Option<Passage> {
        let runs_on =
            matches!(path.end, End::Signal(signal) if layout.signals[signal].kind == SignalKind::Automatic);
        let beyond =
            path.passages.last().filter(|_| runs_on).into_iter().flat_map(|&last| layout.onward(last));
        path.passages.iter().copied().chain(beyond).find(|at| self.tracks.contains(&at.track))
    }

    /// The last passage on the line, for a train that runs on from a path.
    fn far_end(&self, layout: &Layout, path: &Path) -> Option<Passage> {
        let next = |&at: &Passage| layout.onward(at).find(|next| self.tracks.contains(&next.track));
        std::iter::successors(self.joined_at(layout, path), next).take(self.tracks.len()).last()
    }

    pub fn learn(&mut self, layout: &Layout, path: &Path, lie: Lie) {
        self.directions.extend(self.far_end(layout, path).map(|end| (end, lie)));
    }

    /// The lie that a path needs, going by the other rows. None if it is not on the line, or they do not tell.
    pub fn lie_for(&self, layout: &Layout, path: &Path) -> Option<Lie> {
        let end = self.far_end(layout, path)?;
        let same_way =
            self.directions.iter().find(|(other, _)| other.track == end.track && other.to == end.to);
        match same_way {
            Some(&(_, lie)) => Some(lie),
            None => self.directions.first().map(|(_, lie)| lie.other()),
        }
    }
}
