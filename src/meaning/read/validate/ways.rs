//! Works out the ways through each track, from its neighbours, its points' legs and `ways`.

use index_vec::{IndexVec, index_vec};

use super::Declared;
use super::layout::neighbour;
use crate::base::source::{Diagnostic, Problems, Span, list, quoted};
use crate::meaning::read::draft::{Draft, Name, WayDraft, needs_format};
use crate::railway::scheme::limits::WAYS_PER_TRACK;
use crate::railway::scheme::{IdSet, Layout, Leg, Lie, PointId, TrackId, Way};

pub(super) fn add(draft: &Draft, layout: &mut Layout, declared: &Declared, problems: &mut Problems) {
    // A track with one fault in its description is not also reported for what follows from it.
    let mut broken = IdSet::new(layout.tracks.len());
    let mut places: IndexVec<TrackId, Vec<Span>> = index_vec![Vec::new(); layout.tracks.len()];
    let mut leg_places = index_vec![None; layout.points.len()];
    for point in &draft.points {
        let (Some(id), Some(names)) = (declared.points.get(&point.name.text), &point.legs) else { continue };
        let [toe, normal, reverse] = names.each_ref().map(|name| leg(layout, declared, id, name, problems));
        layout.points[id].legs =
            toe.zip(normal).zip(reverse).map(|((toe, normal), reverse)| [toe, normal, reverse]);
        leg_places[id] = Some(names.each_ref().map(|name| name.span));
        if layout.points[id].legs.is_none() {
            layout.points[id].track.inspect(|&track| broken.insert(track));
        }
    }
    for way in &draft.ways {
        let Some(track) = declared.tracks.find(&way.track, problems) else { continue };
        match declared_way(layout, declared, track, way, problems) {
            Some(found) => {
                layout.tracks[track].ways.push(found);
                places[track].push(way.between[0].span);
            }
            None => broken.insert(track),
        }
    }
    let lost_point = declared.points.all().any(|point| declared.points.get(point).is_none());
    for track in layout.tracks.indices().filter(|&track| !broken.contains(track)) {
        if layout.tracks[track].is_plain() {
            add_plain(layout, track, lost_point, problems);
        } else if legs_meet(layout, track, &leg_places, problems) {
            let from_legs = follow_legs(layout, track);
            layout.tracks[track].ways.extend(from_legs);
            check(layout, track, &places[track], problems);
        }
    }
}

fn leg(
    layout: &Layout,
    declared: &Declared,
    id: PointId,
    name: &Name,
    problems: &mut Problems,
) -> Option<Leg> {
    if name.text == "trap" && !declared.tracks.knows("trap") && !declared.points.knows("trap") {
        if declared.format < 2 {
            problems.add(needs_format(2, name.span, "a leg `trap`"));
        }
        return Some(Leg::Trap);
    }
    let (point, home) = (&layout.points[id], layout.points[id].track?);
    let is_neighbour = layout.neighbours(home).any(|track| Some(track) == declared.tracks.get(&name.text));
    match declared.points.get(&name.text).filter(|_| !is_neighbour) {
        Some(other) if other != id && layout.points[other].track == point.track => Some(Leg::Point(other)),
        Some(_) if !declared.tracks.knows(&name.text) => {
            let track = &layout.tracks[home].name;
            problems
                .error(name.span, format!("{} is not another point in track {track}", quoted(&name.text)));
            None
        }
        _ => neighbour(layout, declared, (home, name), &format!("this leg of {}", point.name), problems)
            .map(Leg::Track),
    }
}

fn declared_way(
    layout: &Layout,
    declared: &Declared,
    track: TrackId,
    way: &WayDraft,
    problems: &mut Problems,
) -> Option<Way> {
    let errors = problems.errors();
    let ends =
        way.between.each_ref().map(|end| neighbour(layout, declared, (track, end), "this way", problems));
    if ends[0].is_some() && ends[0] == ends[1] {
        problems.error(way.between[1].span, "a way needs two different tracks");
    }
    let mut lies = Vec::new();
    for (name, lie) in &way.lies {
        let point = declared.points.find(name, problems)?;
        let (point_name, home) = (&layout.points[point].name, layout.points[point].track);
        if home != Some(track) {
            let what = home.map_or("a lever".to_owned(), |home| {
                format!("a point of track {}", layout.tracks[home].name)
            });
            problems.error(
                name.span,
                format!("a way through {} names {point_name}, {what}", layout.tracks[track].name),
            );
        } else if !layout.agree(&lies, &[(point, *lie)]) {
            problems.error(name.span, format!("this way needs {point_name} both normal and reverse"));
        } else if !lies.contains(&(point, *lie)) {
            lies.push((point, *lie));
        }
    }
    (problems.errors() == errors && ends.iter().all(Option::is_some)).then_some(Way {
        ends,
        lies,
        declared: true,
    })
}

fn add_plain(layout: &mut Layout, id: TrackId, lost_point: bool, problems: &mut Problems) {
    let mut neighbours: Vec<_> = layout.neighbours(id).collect();
    neighbours.reverse();
    let track = &layout.tracks[id];
    match neighbours[..] {
        [] => problems.error(track.span, format!("track {} has no neighbour", track.name)),
        [first] | [first, _] => {
            let way =
                Way { ends: [Some(first), neighbours.get(1).copied()], lies: Vec::new(), declared: false };
            layout.tracks[id].ways.push(way);
        }
        _ if lost_point => {}
        _ => {
            let names = list(neighbours.iter().map(|&other| &layout.tracks[other].name));
            let message =
                format!("track {} meets {names}, but has no points or ways to join them", track.name);
            let help = "give it a point under `points`, or list the ways through it under `ways`".to_owned();
            problems.add(Diagnostic::error(track.span, message).help(help));
        }
    }
}

/// Whether each joint has one leg at most, and points that name each other do so once each.
fn legs_meet(
    layout: &Layout,
    track: TrackId,
    places: &IndexVec<PointId, Option<[Span; 3]>>,
    problems: &mut Problems,
) -> bool {
    let errors = problems.errors();
    let mut taken = Vec::new();
    for &id in &layout.tracks[track].points {
        let (Some(legs), Some(places)) = (layout.points[id].legs, places[id]) else { continue };
        let name = &layout.points[id].name;
        for (leg, span) in legs.into_iter().zip(places) {
            match leg {
                Leg::Track(other) if taken.contains(&other) => {
                    problems.error(
                        span,
                        format!("two legs lead to the one joint with {}", layout.tracks[other].name),
                    );
                }
                Leg::Track(other) => taken.push(other),
                Leg::Trap => {}
                Leg::Point(other) => {
                    let back =
                        layout.points[other].legs.iter().flatten().filter(|&&leg| leg == Leg::Point(id));
                    if back.count() != 1 {
                        let other = &layout.points[other].name;
                        problems.error(
                            span,
                            format!("{name} names {other}, so exactly one leg of {other} must name {name}"),
                        );
                    }
                }
            }
        }
    }
    problems.errors() == errors
}

fn follow_legs(layout: &Layout, track: TrackId) -> Vec<Way> {
    let mut open = Vec::new();
    for &point in layout.tracks[track].points.iter().rev() {
        for &leg in layout.points[point].legs.iter().flatten() {
            if let Leg::Track(side) = leg {
                open.push((side, point, leg, Vec::new()));
            }
        }
    }
    let mut ways = Vec::new();
    // Points in series multiply the ways; `check` reports a track that has too many.
    for _ in 0..WAYS_PER_TRACK * 256 {
        let Some((origin, point, came_by, lies)) = open.pop() else { return ways };
        let Some([toe, normal, reverse]) = layout.points[point].legs else { continue };
        for (lie, branch) in [(Lie::Normal, normal), (Lie::Reverse, reverse)] {
            let onward = if came_by == toe { branch } else { toe };
            if came_by != toe && came_by != branch || lies.iter().any(|&(passed, _)| passed == point) {
                continue;
            }
            let lies = [lies.as_slice(), &[(point, lie)]].concat();
            match onward {
                Leg::Point(next) => open.push((origin, next, Leg::Point(point), lies)),
                Leg::Track(side) if origin < side => {
                    ways.push(Way { ends: [Some(origin), Some(side)], lies, declared: false });
                }
                Leg::Track(_) => {}
                Leg::Trap => ways.push(Way { ends: [Some(origin), None], lies, declared: false }),
            }
        }
    }
    ways.resize(WAYS_PER_TRACK + 1, Way { ends: [None; 2], lies: Vec::new(), declared: false });
    ways
}

fn check(layout: &mut Layout, id: TrackId, places: &[Span], problems: &mut Problems) {
    let track = &layout.tracks[id];
    let name = &track.name;
    if track.ways.len() > WAYS_PER_TRACK {
        return problems
            .error(track.span, format!("track {name} is over the limit of {WAYS_PER_TRACK} ways"));
    }
    let stray =
        layout.neighbours(id).filter(|&other| track.ways.iter().all(|way| !way.ends.contains(&Some(other))));
    let stray = list(stray.map(|other| &layout.tracks[other].name));
    if !stray.is_empty() {
        problems.error(
            track.span,
            format!("track {name} meets {stray}, which its points and ways do not account for"),
        );
    }
    // Coupling can ask opposite lies of one way, which is then never set.
    let ways: Vec<Way> =
        track.ways.iter().filter(|way| layout.agree(&way.lies, &way.lies)).cloned().collect();
    for (index, way) in ways.iter().enumerate() {
        let clash = ways[..index].iter().find_map(|earlier| {
            let side = earlier.ends.into_iter().flatten().find(|&side| way.ends.contains(&Some(side)))?;
            layout.agree(&earlier.lies, &way.lies).then_some(side)
        });
        if let Some(side) = clash {
            let side = &layout.tracks[side].name;
            let span = places.get(index).or(places.last()).copied().unwrap_or(track.span);
            return problems.error(span, format!("the same lie sets two ways through {name} from {side}"));
        }
    }
    layout.tracks[id].ways = ways;
}
