//! The control and release tables as the page shows them, with the blamed cells marked.

use crate::railway::scheme::{Change, Edit, PointId, RouteId, Scheme, Triggers};

pub(super) struct ShownCell {
    pub text: String,
    pub fixes: Vec<String>,
}

/// A fix, to be shown in each cell that it changes.
pub(super) struct ShownFix<'a> {
    /// The scheme that it applies to, which has the earlier faults mended.
    pub scheme: &'a Scheme,
    pub edits: &'a [Edit],
    pub proposal: String,
}

pub(super) struct Tables {
    pub headings: Vec<String>,
    pub control: Vec<Vec<ShownCell>>,
    /// Per point: each route that locks it, by index, with its release entry.
    pub release: Vec<(String, Vec<(usize, ShownCell)>)>,
}

impl Tables {
    pub fn of(scheme: &Scheme, fixes: &[ShownFix]) -> Self {
        let cell = |text| ShownCell { text, fixes: Vec::new() };
        let edits = fixes.iter().flat_map(|fix| fix.edits.iter().map(|edit| edit.column(fix.scheme)));
        let mut columns: Vec<_> = scheme.columns_shown().into_iter().chain(edits).collect();
        columns.sort_unstable();
        columns.dedup();
        let mut rows = scheme.control_table(&columns);
        let headings = rows.next().unwrap_or_default();
        let mut control: Vec<Vec<_>> = rows.map(|row| row.into_iter().map(cell).collect()).collect();
        let entry = |(id, triggers): (RouteId, &Triggers)| {
            let route = &scheme.routes[id];
            let text = match triggers.is_empty() {
                false => triggers.text(scheme),
                true if route.sections.is_empty() && route.overlap.is_empty() => "never".into(),
                true => return None,
            };
            Some((id.index(), cell(format!("{}: {text}", route.name))))
        };
        let mut release: Vec<(String, Vec<_>)> = scheme
            .release_tables()
            .into_iter()
            .map(|(name, table)| (name.into(), table.into_iter().filter_map(entry).collect()))
            .collect();
        for fix in fixes {
            for edit in fix.edits {
                let entry = |point: PointId, route: RouteId| {
                    release[point.index()].1.iter().position(|entry| entry.0 == route.index())
                };
                let blamed = match edit.change {
                    Change::ReleasePoint(point, _) if let Some(at) = entry(point, edit.route) => {
                        &mut release[point.index()].1[at].1
                    }
                    _ => {
                        &mut control[edit.route.index()]
                            [1 + columns.partition_point(|&own| own < edit.column(fix.scheme))]
                    }
                };
                blamed.fixes.push(fix.proposal.clone());
            }
        }
        release.retain(|(_, entries)| !entries.is_empty());
        Self { headings, control, release }
    }
}
