use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Path};

rule! {
    /// Other main routes have an overlap, and this one has none.
    ///
    /// It is likely to have been left out. A route to an exit or a buffer stop needs none, and nor does one from
    /// an import's virtual signal.
    ///
    /// Example: 1A has `overlap: J`, and 11A, which ends at the next signal before J, has none.
    ///
    /// Fix: give it an overlap, or allow the warning.
    "missing-overlap", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let beyond = |path: &Path| path.passages.last()?.to.filter(|&track| !cx.layout.tracks[track].is_exit());
    let like = || {
        cx.routes_in_format_2()
            .filter(|(_, route, _)| {
                !route.class.is_subsidiary() && !cx.layout.signals[route.signal].is_virtual()
            })
            .filter_map(|(id, route, path)| Some((id, route, beyond(path)?)))
    };
    let Some((_, example, _)) = like().find(|&(_, route, track)| route.proves(track)) else { return };
    for (id, route, track) in
        like().filter(|&(_, route, track)| !route.proves(track) && route.overlap.is_empty())
    {
        let message = format!("route {} has no overlap, though {} has one", route.name, example.name);
        out.push(Finding::mended_by(Edit { route: id, change: Change::Overlap(track) }, cx.scheme, message));
    }
}
