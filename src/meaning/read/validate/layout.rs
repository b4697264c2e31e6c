//! Checks tracks, points and signals against each other.

use petgraph::graph::NodeIndex;

use super::names::kept;
use super::{Declared, practice, ways};
use crate::base::source::{Diagnostic, Problems, Span, list, quoted};
use crate::meaning::read::draft::{Draft, Name};
use crate::railway::scheme::limits::{POINTS_PER_TRACK, WAYS_PER_TRACK};
use crate::railway::scheme::{Crossing, GroupId, Layout, Point, Signal, Track, TrackId};

pub(super) fn build(draft: &Draft, declared: &mut Declared, problems: &mut Problems) -> Layout {
    let mut layout = Layout { practice: draft.practice.clone(), ..Layout::default() };
    add_tracks(draft, &mut layout, declared, problems);
    add_points(draft, &mut layout, declared, problems);
    couple(draft, &mut layout, declared, problems);
    ways::add(draft, &mut layout, declared, problems);
    layout.find_courses();
    practice::check_points(draft, &layout, declared, problems);
    add_signals(draft, &mut layout, declared, problems);
    if draft.format > 2 {
        practice::find_signals_to_run_past(draft, &mut layout, declared);
    }
    add_roles(draft, &mut layout, declared, problems);
    add_foul_joints(draft, &mut layout, declared, problems);
    practice::add_foul_pairs(draft, &mut layout, declared, problems);
    add_crossings(draft, &mut layout, declared, problems);
    layout
}

fn add_tracks(draft: &Draft, layout: &mut Layout, declared: &mut Declared, problems: &mut Problems) {
    let mut joints = rustc_hash::FxHashSet::default();
    let mut degree: Vec<usize> = Vec::new();
    for names in &draft.lines {
        let mut line: Vec<TrackId> = Vec::new();
        for name in names {
            let fresh = layout.tracks.next_idx();
            let known = declared.tracks.get(&name.text);
            let Some(track) =
                known.or_else(|| declared.tracks.declare(name, Some(fresh), problems).then_some(fresh))
            else {
                continue;
            };
            if track == fresh {
                layout.joints.add_node(());
                degree.push(0);
                layout.tracks.push(Track {
                    name: kept(name),
                    span: name.span,
                    entry: None,
                    exit: None,
                    start: None,
                    turnback: None,
                    points: Vec::new(),
                    ways: Vec::new(),
                    courses: Vec::new(),
                    signals: Vec::new(),
                });
            }
            match line.last() {
                Some(&previous) if previous == track => {
                    problems.error(
                        name.span,
                        format!("track {} cannot be its own neighbour", quoted(&name.text)),
                    );
                }
                Some(&previous) if joints.insert((previous.min(track), previous.max(track))) => {
                    let ends = [previous.index(), track.index()];
                    if ends.iter().any(|&end| degree[end] == WAYS_PER_TRACK) {
                        problems.error(name.span, format!("a track is limited to {WAYS_PER_TRACK} joints"));
                    } else {
                        ends.iter().for_each(|&end| degree[end] += 1);
                        layout.joints.add_edge(NodeIndex::new(ends[0]), NodeIndex::new(ends[1]), ());
                    }
                }
                _ => {}
            }
            line.push(track);
        }
        layout.lines.push(line);
    }
}

fn add_points(draft: &Draft, layout: &mut Layout, declared: &mut Declared, problems: &mut Problems) {
    for point in &draft.points {
        let mut track = point.track.as_ref().and_then(|track| declared.tracks.find(track, problems));
        if track.take_if(|track| layout.tracks[*track].points.len() == POINTS_PER_TRACK).is_some() {
            problems.error(point.name.span, format!("a track is limited to {POINTS_PER_TRACK} points"));
        }
        let is_none =
            |names: &[Name]| matches!(names, [word] if word.text == "none" && !declared.tracks.knows("none"));
        let locked_by = point
            .locked_by
            .as_ref()
            .map(|names| if is_none(names) { Vec::new() } else { declared.tracks.find_all(names, problems) });
        let id = (track.is_some() || point.is_lever).then(|| layout.points.next_idx());
        if declared.points.declare(&point.name, id, problems) && id.is_some() {
            let id = layout.points.push(Point {
                name: kept(&point.name),
                span: point.name.span,
                track,
                group: GroupId::new(0),
                legs: None,
                locked_by,
                worked: point.worked.map(|worked| worked.value).unwrap_or_default(),
                is_trailable: point.trailable.is_some(),
            });
            if let Some(track) = track {
                layout.tracks[track].points.push(id);
            }
        }
    }
}

fn couple(draft: &Draft, layout: &mut Layout, declared: &mut Declared, problems: &mut Problems) {
    let mut grouped = bitvec::bitvec![0; layout.points.len()];
    let mut named = draft.group_names.iter().peekable();
    for (index, names) in draft.coupled.iter().enumerate() {
        let mut group = Vec::new();
        for name in names {
            match declared.points.find(name, problems) {
                Some(point) if grouped.replace(point.index(), true) => {
                    let message =
                        format!("point {} is in two coupled groups, or twice in one", quoted(&name.text));
                    problems.error(name.span, message);
                }
                point => group.extend(point),
            }
        }
        if let Some((name, _)) = named.next_if(|(_, own)| *own == index) {
            let id = (!group.is_empty()).then(|| layout.groups.next_idx());
            if names.is_empty() {
                problems.error(name.span, format!("the coupled group {} has no points", quoted(&name.text)));
            } else if declared.points.get(&name.text).is_some_and(|point| !group.contains(&point)) {
                problems
                    .error(name.span, format!("{} is also a point outside this group", quoted(&name.text)));
            }
            if declared.groups.declare(name, id, problems) {
                layout.group_names.extend(id.map(|id| (id, kept(name))));
            }
        }
        if !group.is_empty() {
            layout.groups.push(group);
        }
    }
    layout.groups.extend(grouped.iter_zeros().map(|point| vec![point.into()]));
    for (group, points) in layout.groups.iter_enumerated() {
        points.iter().for_each(|&point| layout.points[point].group = group);
    }
}

/// The neighbour of that name. `what` is the thing that claims to be at their joint.
pub(super) fn neighbour(
    layout: &Layout,
    declared: &Declared,
    (track, name): (TrackId, &Name),
    what: &str,
    problems: &mut Problems,
) -> Option<TrackId> {
    let other = declared.tracks.find(name, problems)?;
    if layout.neighbours(track).any(|neighbour| neighbour == other) {
        return Some(other);
    }
    let (own, others) =
        (&layout.tracks[track].name, layout.neighbours(track).map(|n| &layout.tracks[n].name));
    let message =
        format!("{what} is at no joint: {own} and {} are not neighbours", layout.tracks[other].name);
    problems.add(Diagnostic::error(name.span, message).help(format!("{own} meets {}", list(others))));
    None
}

fn add_signals(draft: &Draft, layout: &mut Layout, declared: &mut Declared, problems: &mut Problems) {
    for signal in &draft.signals {
        let name = kept(&signal.name);
        let joint = signal.joint.as_ref().and_then(|[from, to]| {
            let Some(berth) = declared.tracks.find(from, problems) else {
                declared.tracks.find(to, problems);
                return None;
            };
            let ahead = neighbour(layout, declared, (berth, to), &format!("signal {name}"), problems)?;
            let Some(other) = layout.signal_at(berth, Some(ahead)) else { return Some((berth, ahead)) };
            let other = &layout.signals[other].name;
            problems.error(
                signal.name.span,
                format!("signals {other} and {name} stand at one joint and face the same way"),
            );
            None
        });
        let id = joint.map(|_| layout.signals.next_idx());
        let is_new = declared.signals.declare(&signal.name, id, problems);
        let also = signal
            .also
            .iter()
            .filter(|also| declared.signals.declare(also, id.filter(|_| is_new), problems))
            .map(kept)
            .collect();
        if let (true, Some((berth, ahead))) = (is_new, joint) {
            let id = layout.signals.push(Signal {
                name,
                span: signal.name.span,
                berth,
                ahead,
                kind: signal.kind,
                is_run_past: false,
                overrun: signal.overrun,
                also,
            });
            layout.tracks[berth].signals.push(id);
        }
    }
}

fn add_roles(draft: &Draft, layout: &mut Layout, declared: &Declared, problems: &mut Problems) {
    type Role = fn(&mut Track) -> &mut Option<Span>;
    let roles: [(&str, &[Name], Role); 4] = [
        ("entry", &draft.entries, |track| &mut track.entry),
        ("exit", &draft.exits, |track| &mut track.exit),
        ("start", &draft.starts, |track| &mut track.start),
        ("turnback", &draft.turnbacks, |track| &mut track.turnback),
    ];
    let berths: rustc_hash::FxHashSet<_> =
        draft.signals.iter().flat_map(|s| &s.joint).map(|j| &j[0].text).collect();
    for (role, names, slot) in roles {
        for name in names {
            let Some(id) = declared.tracks.find(name, problems) else { continue };
            let neighbours = layout.neighbours(id).count();
            let track = &mut layout.tracks[id];
            *slot(track) = Some(name.span);
            let fault = match role {
                "entry" | "exit" if neighbours > 1 => {
                    format!("has {neighbours} neighbours, but must be at the edge of the plan with one")
                }
                _ if !track.is_plain() => "is not a plain track: it has points or ways".into(),
                "start" if !berths.contains(&name.text) => "has no signal at either end".into(),
                _ => continue,
            };
            problems.error(name.span, format!("{role} {} {fault}", track.name));
        }
    }
    if draft.entries.is_empty() && draft.starts.is_empty() {
        problems.error(draft.top, "the scheme has no entry and no start, so no train can appear");
    }
}

fn add_foul_joints(draft: &Draft, layout: &mut Layout, declared: &Declared, problems: &mut Problems) {
    for [first, second] in &draft.foul_joints {
        let Some(junction) = declared.tracks.find(first, problems) else { continue };
        let Some(leg) = neighbour(layout, declared, (junction, second), "this foul joint", problems) else {
            continue;
        };
        let (own, other) = (&layout.tracks[junction], &layout.tracks[leg]);
        if own.is_plain() {
            problems.error(
                first.span,
                format!("the first track of a foul joint needs points or ways, and {} has none", own.name),
            );
        } else if other.is_entry() || other.is_exit() {
            problems
                .error(second.span, format!("{} is an entry or an exit, so it cannot be foul", other.name));
        }
        layout.foul_joints.push([junction, leg]);
    }
    layout.foul_joints.sort_unstable();
    layout.foul_joints.dedup();
}

fn add_crossings(draft: &Draft, layout: &mut Layout, declared: &mut Declared, problems: &mut Problems) {
    for (name, over) in &draft.crossings {
        let tracks = declared.tracks.find_all(over, problems);
        let edge = tracks
            .iter()
            .map(|&track| &layout.tracks[track])
            .find(|track| track.entry.or(track.exit).or(track.start).is_some());
        let fault = match edge {
            Some(track) => format!("lies over {}, which is an entry, an exit or a start", track.name),
            None if over.is_empty() => "lies over no track".into(),
            None if declared.knows_point(&name.text) => {
                "has a point's name, so a release table could be for either".into()
            }
            None => String::new(),
        };
        if !fault.is_empty() {
            problems.error(name.span, format!("level crossing {} {fault}", quoted(&name.text)));
        }
        if declared.crossings.declare(name, Some(layout.crossings.next_idx()), problems) {
            layout.crossings.push(Crossing { name: kept(name), tracks });
        }
    }
}
