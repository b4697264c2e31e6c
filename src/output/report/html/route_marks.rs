//! What is drawn for a picked route, and the rivals that are listed beside it.

use serde::Serialize;

use crate::output::draw::Plan;
use crate::output::report::argument::Refusal;
use crate::railway::scheme::{
    End, Layout, Lie, Lock, Need, Passage, Route, RouteId, Scheme, Sharing, Thing, TrackId,
};

/// The numbers are those of the plan's segments, unless a field names things of another kind.
#[derive(Serialize)]
pub(super) struct RouteMarks {
    signal: usize,
    /// The kind and number of the signal or track at which it ends.
    end: Option<Place>,
    cleared_signals: Vec<usize>,
    path: Vec<usize>,
    /// Those by which its train leaves each track.
    arrows: Vec<usize>,
    cuts: Vec<usize>,
    overlap: Vec<usize>,
    approach: Vec<usize>,
    foul: Vec<usize>,
    /// Any other track that it needs clear.
    proved: Vec<usize>,
    points: Vec<usize>,
    reversed_points: Vec<usize>,
    flank_points: Vec<usize>,
    held_signals: Vec<usize>,
    crossings: Vec<usize>,
    rivals: Vec<Rivals>,
}

#[derive(Serialize)]
struct Place {
    kind: &'static str,
    index: usize,
}

#[derive(Serialize)]
struct Rivals {
    /// HTML.
    why: String,
    /// The column of their own rows that refuses them, if one does.
    column: Option<&'static str>,
    /// The first and the last number of each run of routes. A terminus has a million pairs.
    runs: Vec<[usize; 2]>,
}

fn runs_of(routes: &[RouteId]) -> Vec<[usize; 2]> {
    let runs = routes.chunk_by(|one, next| *one + 1 == *next);
    runs.map(|run| [run[0].index(), run[run.len() - 1].index()]).collect()
}

/// On from the end of a path, as far as the route's own points leave a way within its overlap.
pub(super) fn overlap_passages(layout: &Layout, route: &Route, path: &[Passage]) -> Vec<Passage> {
    let (mut found, mut open) = (Vec::new(), Vec::from_iter(path.last().copied()));
    while let Some(last) = open.pop() {
        for next in layout.onward(last) {
            if route.overlap.contains(&next.track) && layout.allows(route, next) && !found.contains(&next) {
                found.push(next);
                open.push(next);
            }
        }
    }
    found
}

impl RouteMarks {
    pub fn of(scheme: &Scheme, plan: &Plan, sharing: &Sharing, id: RouteId, refusals: &[Refusal]) -> Self {
        let (layout, route) = (&*scheme.layout, &scheme.routes[id]);
        // What its points leave open, even where that is not what its row intends.
        let path = layout.reach(route).passages;
        let overlap = overlap_passages(layout, route, &path);
        let along =
            |passages: &[Passage]| passages.iter().flat_map(|&own| plan.segments_of(own)).collect::<Vec<_>>();
        let whole = |tracks: &[TrackId]| {
            tracks.iter().flat_map(|&own| plan.segments_of_track(own)).copied().collect::<Vec<_>>()
        };
        let is_among = |passages: &[Passage], track: TrackId| passages.iter().any(|own| own.track == track);
        let stray_overlap: Vec<_> =
            route.overlap.iter().copied().filter(|&own| !is_among(&overlap, own)).collect();
        let foul: Vec<_> = sharing.claimed(id).filter(|&own| !is_among(&path, own)).collect();
        let asked =
            route.needs().filter_map(|need| if let Need::Clear(track) = need { Some(track) } else { None });
        let mut proved: Vec<_> = route.clear.iter().copied().chain(asked).collect();
        proved.retain(|own| !is_among(&path, *own) && !foul.contains(own) && !route.overlap.contains(own));
        let crosses = |tracks: [TrackId; 2]| {
            let mut joints = path.iter().chain(&overlap).filter_map(|own| Some([own.from?, own.track]));
            joints.any(|[from, onto]| tracks == [from, onto] || tracks == [onto, from])
        };
        let end = sharing.paths[id].as_ref().map(|own| match own.end {
            End::Signal(signal) => Thing::Signal(signal),
            _ => Thing::Track(own.passages[own.passages.len() - 1].track),
        });
        let points = |is_wanted: &dyn Fn(&Lock) -> bool| {
            let locks = route.locks.iter().filter(|lock| is_wanted(lock));
            locks.flat_map(|lock| layout.coupled(lock.point)).map(|point| point.index()).collect()
        };
        let rivals = refusals.iter().map(|own| Rivals {
            why: super::prose(&own.why),
            column: own.column.map(|column| column.name()),
            runs: runs_of(&own.rivals),
        });
        Self {
            signal: route.signal.index(),
            end: end.map(|thing| Place { kind: thing.kind(), index: thing.index() }),
            cleared_signals: route.signals().map(|signal| signal.index()).collect(),
            arrows: path.iter().filter_map(|&own| plan.leaving_segment(own)).collect(),
            cuts: (0..plan.cuts.len()).filter(|&index| crosses(plan.cuts[index].tracks)).collect(),
            overlap: [along(&overlap), whole(&stray_overlap)].concat(),
            path: along(&path),
            approach: whole(route.approach_tracks(layout)),
            foul: whole(&foul),
            proved: whole(&proved),
            points: points(&|_| true),
            reversed_points: points(&|lock| lock.lie == Lie::Reverse),
            flank_points: route
                .locks
                .iter()
                .filter(|lock| lock.flank)
                .map(|lock| lock.point.index())
                .collect(),
            held_signals: route.stops.iter().map(|stop| stop.signal.index()).collect(),
            crossings: route.crossings.iter().map(|own| own.crossing.index()).collect(),
            rivals: rivals.collect(),
        }
    }
}
