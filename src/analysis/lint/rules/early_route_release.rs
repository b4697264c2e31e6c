use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Trigger};

rule! {
    /// A route lock is released while a conflicting route could still meet the train.
    ///
    /// The other row lists this route in `conflicts`, but that holds only as long as the route lock does.
    ///
    /// Example: 3A has `release: WP`, and 4A can then be set into the same platform from the other end.
    ///
    /// Fix: release the route later, or leave `release` out to hold it to the last track.
    "early-route-release", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let mut last = None;
    for clash in
        cx.clashes.iter().filter(|clash| clash.listed && last.replace(clash.first) != Some(clash.first))
    {
        let Some(end) = cx.paths[clash.first].as_ref().and_then(|path| path.tracks().next_back()) else {
            continue;
        };
        let (first, second, track) =
            (cx.scheme.name(clash.first), cx.scheme.name(clash.second), cx.scheme.name(clash.track));
        let message = format!(
            "route {first} gives up its route lock before the train reaches {track}, which {second} also uses"
        );
        let edit = Edit { route: clash.first, change: Change::ReleaseRoute(Trigger::Occupied(end)) };
        out.push(Finding::mended_by(edit, cx.scheme, message));
    }
}
