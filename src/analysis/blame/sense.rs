//! Edits that stop an accident, and that no engineer would make.

use crate::railway::scheme::{Change, Edit, Passage, Path, Scheme, Trigger, Until, intended_path, phase};

/// Whether an engineer could take the edit: it weakens no overlap, trap or lock, whatever it does for this accident.
pub(super) fn makes_sense(scheme: &Scheme, edit: Edit) -> bool {
    let (layout, route) = (&*scheme.layout, &scheme.routes[edit.route]);
    if scheme.file.is_none() && layout.signals[route.signal].is_virtual() {
        // The import made the row, so there is none to edit.
        return false;
    }
    if !edit.can_be_written(scheme) {
        return false;
    }
    let Some(path) = intended_path(layout, route) else { return true };
    let fires = |trigger| phase(layout, route, &path, trigger).unwrap_or(0);
    let keeps_overlap = |point, trigger: Trigger| {
        !route.has_in_overlap(layout, &path, point)
            || layout.coupled(point).iter().any(|&end| path.runs_over(end))
            || fires(trigger) > path.passages.len()
    };
    let opens_trap = |point, lie| {
        layout.flanks(&path).iter().any(|flank| {
            flank.is_trap && layout.group(flank.point) == layout.group(point) && flank.lie != lie
        })
    };
    let leads_astray = |track| {
        path.position(track).is_none() && layout.reach(route).passages.iter().any(|at| at.track == track)
    };
    match edit.change {
        Change::Clear(track) => {
            !route.proves(track) && !scheme.is_left_to_centre(track) && !leads_astray(track)
        }
        Change::AddPoint { point, lie, release, .. } => {
            !opens_trap(point, lie)
                && !bars_own_train(scheme, edit, &path)
                && release.is_none_or(|trigger| keeps_overlap(point, trigger))
        }
        Change::TurnPoint(point) => {
            let on_path = layout.coupled(point).iter().any(|&end| path.runs_over(end));
            on_path
                || !opens_trap(point, edit.lie_now(scheme, point).other())
                    && !bars_own_train(scheme, edit, &path)
        }
        Change::ReleasePoint(point, trigger) => {
            let with_overlap = route
                .lock(point)
                .is_some_and(|lock| matches!(route.point_held(layout, lock), Until::Overlap));
            keeps_overlap(point, trigger) && (!with_overlap || path.runs_over(point))
        }
        _ => true,
    }
}

/// Whether an edit sets a point against the route's own train, on its path or in its overlap.
fn bars_own_train(scheme: &Scheme, edit: Edit, path: &Path) -> bool {
    let (layout, before, after) = (&*scheme.layout, &scheme.routes[edit.route], edit.applied(scheme));
    let is_barred = |at: Passage| layout.allows(before, at) && !layout.allows(&after, at);
    if path.passages.iter().copied().any(is_barred) {
        return true;
    }
    // A facing point in the overlap may lie either way, so long as one way is left.
    let overlap = layout.overlap_run(before, path);
    path.passages.last().into_iter().chain(&overlap).any(|&last| {
        let open = |next: &Passage| before.proves(next.track) && layout.allows(before, *next);
        let ways: Vec<Passage> = layout.onward(last).filter(open).collect();
        !ways.is_empty() && ways.into_iter().all(is_barred)
    })
}
