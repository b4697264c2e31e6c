//! The control and release tables as the page shows them, with the blamed cells marked.

use crate::analysis::blame::faults::Fault;
use crate::railway::scheme::{Change, PointId, RouteId, Scheme};

pub(super) struct ShownCell {
    pub text: String,
    pub fixes: Vec<String>,
}

pub(super) struct Tables {
    pub headings: Vec<String>,
    pub control: Vec<Vec<ShownCell>>,
    /// Per point: each route that locks it, by index, with its release entry.
    pub release: Vec<(String, Vec<(usize, ShownCell)>)>,
}

impl Tables {
    pub fn of(scheme: &Scheme, faults: &[Fault]) -> Self {
        let cell = |text| ShownCell { text, fixes: Vec::new() };
        let mut control: Vec<Vec<_>> = scheme
            .routes
            .iter()
            .map(|route| scheme.control_row(route).into_iter().map(cell).collect())
            .collect();
        let mut release: Vec<_> =
            scheme.layout.points.iter().map(|point| (point.name.clone(), Vec::new())).collect();
        for (index, route) in scheme.routes.iter().enumerate() {
            for lock in &route.locks {
                let trigger = lock.trigger().map_or("never".into(), |trigger| trigger.text(scheme));
                release[lock.point.index()].1.push((index, cell(format!("{}: {trigger}", route.name))));
            }
        }
        for (fault, best) in faults.iter().filter_map(|fault| Some((fault, fault.blame.suspects.first()?))) {
            for edit in &best.edits {
                let entry = |point: PointId, route: RouteId| {
                    release[point.index()].1.iter().position(|entry| entry.0 == route.index())
                };
                let blamed = match edit.change {
                    Change::ReleasePoint(point, _) if let Some(at) = entry(point, edit.route) => {
                        &mut release[point.index()].1[at].1
                    }
                    _ => &mut control[edit.route.index()][1 + edit.column(&fault.scheme) as usize],
                };
                blamed.fixes.push(best.proposal(&fault.scheme));
            }
        }
        release.retain(|(_, entries)| !entries.is_empty());
        Self { headings: scheme.control_headings(), control, release }
    }
}
