//! The routes whose rows, paths or reasons a revision touches.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::Shape;
use super::{Difference, Topic};
use crate::railway::scheme::{Column, IdSet, Item, RouteId, Scheme, Sharing};

/// Routes of the new scheme, in its order.
pub(crate) fn retest(old: &Scheme, new: &Scheme, differences: &[Difference]) -> Vec<RouteId> {
    let ids: FxHashMap<&str, RouteId> =
        new.routes.iter_enumerated().map(|(id, route)| (route.name.as_str(), id)).collect();
    let mut touched = IdSet::new(new.routes.len());
    for scheme in [old, new].into_iter().filter(|_| !differences.is_empty()) {
        let names = in_scheme(scheme, differences).into_iter().map(|id| scheme.name(id));
        names.filter_map(|name| ids.get(name)).for_each(|&id| touched.insert(id));
    }
    touched.outside(&[]).collect()
}

/// The track that a figure of `braking` is about, such as AB in `lengths AB`. None for one that holds everywhere.
fn track_of_figure<'a>(scheme: &'a Scheme, keys: &str) -> Option<&'a str> {
    let (first, rest) = keys.split_once(' ')?;
    let track = match first {
        "trains" => return None,
        "gradients" => rest.rsplit_once(' ')?.0,
        _ => rest,
    };
    scheme.layout.tracks.iter().map(|known| known.name.as_str()).find(|&name| name == track)
}

fn in_scheme(scheme: &Scheme, differences: &[Difference]) -> Vec<RouteId> {
    let (layout, sharing, mut touched) = (&*scheme.layout, Sharing::of(scheme), Vec::new());
    let mut in_plan = FxHashSet::default();
    for difference in differences {
        let (item, topic) = (difference.clause.item.as_str(), difference.clause.topic);
        let Some(name) = &difference.clause.route else {
            match topic {
                Topic::Plan("track_locking" | "route_locking", _) => {
                    return scheme.routes.indices().collect();
                }
                Topic::Plan("allow", _) => {}
                Topic::Plan("braking", _) => match track_of_figure(scheme, item) {
                    Some(track) => _ = in_plan.insert(track),
                    None => return scheme.routes.indices().collect(),
                },
                Topic::Plan("moving_block", Shape::Post) => {
                    in_plan.insert(item);
                    for (signal, _) in scheme.posts().filter(|&(signal, _)| scheme.name(signal) == item) {
                        touched.extend(scheme.tied_routes(signal));
                    }
                }
                Topic::Plan("moving_block", _) => {
                    in_plan.extend(
                        scheme.area.iter().flat_map(|area| area.tracks()).map(|track| scheme.name(track)),
                    );
                    touched.extend(scheme.posts().flat_map(|(signal, _)| scheme.tied_routes(signal)));
                }
                Topic::Plan(..) => {
                    let members = [&difference.old, &difference.new]
                        .into_iter()
                        .flatten()
                        .filter_map(|said| said.value.as_array());
                    in_plan.extend(members.flatten().filter_map(|member| member.as_str()).chain([item]));
                }
                _ => {}
            }
            continue;
        };
        let Some(id) = scheme.routes.position(|route| route.name == *name) else { continue };
        // Another row's entry has its reason here if it is refused by the lock that changed.
        let leans = |&other: &RouteId| match topic {
            Topic::Row | Topic::Cell(Column::Signal | Column::Via) => true,
            Topic::Cell(Column::Conflicts) => scheme.name(other) == item,
            _ => sharing.barring(other, id).any(|entry| match entry.item {
                Item::Lock(point) => {
                    matches!(topic, Topic::Lock | Topic::Release)
                        && layout.coupled(point).iter().any(|&end| scheme.name(end) == item)
                }
                Item::Conflict(_) | Item::Condition(_) => topic == Topic::Cell(Column::Release),
                _ => {
                    matches!(topic, Topic::Cell(Column::Sections | Column::Overlap | Column::OverlapRelease))
                }
            }),
        };
        touched.extend(sharing.rivals(id).into_iter().filter(leans).chain([id]));
    }
    let is_touched = |&id: &RouteId| {
        layout.touched(&scheme.routes[id]).into_iter().any(|track| {
            let (about, crossings) =
                (&layout.tracks[track], layout.crossings_on(track).map(|own| scheme.name(own)));
            let points = about.points.iter().map(|&point| scheme.name(point));
            let signals = about.signals.iter().map(|&signal| scheme.name(signal));
            points
                .chain(signals)
                .chain(crossings)
                .chain([about.name.as_str()])
                .any(|name| in_plan.contains(name))
        })
    };
    touched.extend(scheme.routes.indices().filter(|_| !in_plan.is_empty()).filter(is_touched));
    touched
}
