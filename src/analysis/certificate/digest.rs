//! A digest of all in a scheme that bears on safety, whatever its order, comments and file format.
//!
//! Saved certificates hold it, so what goes in is fixed.

use crate::railway::scheme::{Column, Holds, Leg, Lie, PointId, Practice, Scheme, Side, TrackId, Triggers};

fn sorted(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<String> = items.into_iter().collect();
    items.sort_unstable();
    format!("[{}]", items.join(","))
}

fn text(name: &str) -> String {
    format!("{}:{name}", name.len())
}

pub(crate) fn of(scheme: &Scheme) -> String {
    let layout = &scheme.layout;
    let side = |side: Side| text(side.map_or("", |track| scheme.name(track)));
    let lie = |point: PointId, lie: Lie| format!("{} {}", text(scheme.name(point)), lie.word());
    let trigger = |cell: &Triggers| text(&cell.text(scheme));
    let tracks = layout.tracks.iter().map(|track| {
        let roles = [track.entry, track.exit, track.start, track.turnback]
            .map(|role| if role.is_some() { "y" } else { "n" });
        let ways = track
            .ways
            .iter()
            .map(|way| sorted(way.ends.map(side)) + &sorted(way.lies.iter().map(|need| lie(need.0, need.1))));
        let points = track.points.iter().map(|&point| text(scheme.name(point)));
        format!("{} {} {} {}", text(&track.name), roles.concat(), sorted(points), sorted(ways))
    });
    let groups =
        layout.groups.iter().map(|group| group.iter().map(|&point| text(scheme.name(point))).collect());
    let signals = layout
        .signals
        .iter()
        .map(|signal| text(&signal.name) + &side(Some(signal.berth)) + &side(Some(signal.ahead)));
    let routes = scheme.routes.iter().map(|route| {
        let cell = |column: Column| {
            let entries = route.entries(column, scheme);
            Some(match column.holds() {
                _ if column.about().format > scheme.format || column.is_beside_the_verdict() => return None,
                Holds::Sections => route.sections.iter().map(|&track| side(Some(track))).collect(),
                Holds::Crossings => sorted(
                    route
                        .crossings
                        .iter()
                        .map(|own| text(scheme.name(own.crossing)) + &trigger(&own.release)),
                ),
                Holds::Destination | Holds::Locks(Lie::Reverse) => return None,
                Holds::Locks(Lie::Normal) => {
                    sorted(route.locks.iter().map(|lock| lie(lock.point, lock.lie) + &trigger(&lock.release)))
                }
                holds if holds.is_list() => sorted(entries.iter().map(|entry| text(entry))),
                _ => text(&entries.join(column.holds().separator())),
            })
        };
        [text(&route.name)].into_iter().chain(Column::all().filter_map(cell)).collect::<Vec<_>>().join(" ")
    });
    let whole =
        [sorted(tracks), sorted(groups), sorted(signals), scheme.track_locking.to_string(), sorted(routes)];
    let tracks = |tracks: &[TrackId]| sorted(tracks.iter().map(|&track| side(Some(track))));
    let format_2 = [
        sorted(
            layout
                .points
                .iter_enumerated()
                .map(|(id, point)| text(&point.name) + &tracks(scheme.locking_tracks(id))),
        ),
        sorted(layout.foul_joints.iter().map(|joint| joint.map(|track| side(Some(track))).concat())),
        sorted(layout.crossings.iter().map(|crossing| text(&crossing.name) + &tracks(&crossing.tracks))),
    ];
    let mut parts: Vec<_> =
        whole.into_iter().chain(format_2.into_iter().filter(|_| scheme.format > 1)).collect();
    if scheme.format > 2 {
        parts.extend(format_3(scheme));
    }
    crate::base::source::sha256(parts.join("\n").as_bytes())
}

/// What format 3 says beyond the entries of its columns.
fn format_3(scheme: &Scheme) -> [String; 5] {
    let layout = &scheme.layout;
    let Practice { on_sight, overrun: _, shares_overlaps } = &layout.practice;
    let practice =
        format!("{} {shares_overlaps}", sorted(on_sight.iter().map(|class| class.word().to_owned())));
    let signals = layout.signals.iter_enumerated().map(|(id, signal)| {
        format!(
            "{} {} {} {}",
            text(&signal.name),
            signal.kind.word(),
            signal.is_run_past,
            layout.overrun_at(id).word()
        )
    });
    let points = layout.points.iter_enumerated().map(|(id, point)| {
        let legs = point.legs.iter().flatten().map(|leg| match *leg {
            Leg::Track(track) => format!("track {}", text(scheme.name(track))),
            Leg::Point(other) => format!("point {}", text(scheme.name(other))),
            Leg::Trap => "trap".to_owned(),
        });
        let locked_by = sorted(scheme.locked_by_entries(id).into_iter().flatten().map(|entry| text(&entry)));
        format!(
            "{} {} {} {} {locked_by}",
            text(&point.name),
            point.worked.word(),
            point.is_trailable,
            legs.collect::<String>()
        )
    });
    let fouls = layout.foul_pairs.iter().map(|pair| {
        let lies =
            pair.lies.iter().map(|&(point, lie)| format!("{} {}", text(scheme.name(point)), lie.word()));
        sorted(pair.tracks.map(|track| text(scheme.name(track)))) + &sorted(lies)
    });
    let rows = scheme.routes.iter().map(|route| {
        let sections =
            route.whole_sections().map(|section| format!("{} {},", section.places.len(), section.is_timed()));
        let stops =
            route.stops.iter().map(|stop| text(scheme.name(stop.signal)) + &text(&stop.release.text(scheme)));
        format!("{} {} {}", text(&route.name), sections.collect::<String>(), sorted(stops))
    });
    [practice, sorted(signals), sorted(points), sorted(fouls), sorted(rows)]
}
