use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit};

rule! {
    /// A point in the overlap is not set and locked.
    ///
    /// A train that overruns may find it set against itself.
    ///
    /// Example: 1A has `overlap: J`, and trails through point 21 in J without listing it.
    ///
    /// Fix: list the point. With no release entry, it goes with the overlap.
    "overlap-point-not-set", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes() {
        let Some(&last) = path.passages.last() else { continue };
        let Some(track) = last.to.filter(|track| route.overlap.contains(track)) else { continue };
        let ways: Vec<_> = cx.layout.ways_from(track, Some(last.track)).collect();
        let [(_, lies)] = ways[..] else { continue };
        let trails = |point| {
            cx.layout
                .ways_open(track, Some(last.track), true)
                .all(|(_, lies)| lies.iter().all(|need| need.0 != point))
        };
        for &(point, lie) in lies {
            let change = match route.sets(cx.layout, point) {
                None if trails(point) => continue,
                None => Change::AddPoint { point, lie, flank: false, release: None },
                Some(set)
                    if set == lie || cx.layout.coupled(point).iter().any(|&end| path.runs_over(end)) =>
                {
                    continue;
                }
                Some(_) => Change::TurnPoint(point),
            };
            let message =
                format!("the overlap of route {} needs {} {}", route.name, cx.scheme.name(point), lie.word());
            out.push(Finding::mended_by(Edit { route: id, change }, cx.scheme, message));
        }
    }
}
