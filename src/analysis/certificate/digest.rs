//! A digest of all in a scheme that bears on safety, whatever its order, comments and file format.
//!
//! Saved certificates hold it, so what goes in is fixed.

use crate::railway::scheme::{Column, Holds, Lie, PointId, Scheme, Side, TrackId, Triggers};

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
                _ if column.about().format > scheme.format => return None,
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
    let parts: Vec<_> = whole.into_iter().chain(format_2.into_iter().filter(|_| scheme.format > 1)).collect();
    crate::base::source::sha256(parts.join("\n").as_bytes())
}
