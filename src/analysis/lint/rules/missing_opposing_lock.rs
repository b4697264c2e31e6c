use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit};

rule! {
    /// Two routes meet on a track that one of them does not hold as a section.
    ///
    /// Sections bar an opposing route only where both lock the same track, and only until that section is released.
    ///
    /// Example: 3A and 4A both end on Main, from opposite sides, and 3A has `sections: WP`.
    ///
    /// Fix: list the whole path under `sections`, or list the routes in each other's `conflicts`.
    "missing-opposing-lock", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let mut told = rustc_hash::FxHashSet::default();
    for clash in &cx.clashes {
        let Some(id) = cx.lacks_section(clash).filter(|&id| told.insert(id)) else { continue };
        let other = cx.scheme.name(if id == clash.first { clash.second } else { clash.first });
        let message = format!(
            "route {} holds no section on {} that keeps out {other}",
            cx.scheme.name(id),
            cx.scheme.name(clash.track)
        );
        out.push(Finding::mended_by(
            Edit { route: id, change: Change::Sections(clash.track) },
            cx.scheme,
            message,
        ));
    }
}
