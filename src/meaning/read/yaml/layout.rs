//! The layout's part of a scheme file.

use super::tables::{tracks, tracks_and_conditions};
use super::{Shapes, keys};
use crate::base::source::yaml::{Node, Value};
use crate::base::source::{Spanned, quoted};
use crate::meaning::read::draft::{Between, Draft, Name, PointDraft, SignalDraft, WayDraft, needs_format};
use crate::railway::scheme::{Class, Lie, Overrun, SignalKind, Worked};

pub(super) fn lists(node: Option<&Node>, what: &str, shapes: &mut Shapes) -> Vec<Vec<Name>> {
    let mut lists = Vec::new();
    for item in shapes.items(node, what) {
        let names = shapes.names(item);
        // `[A, B]` for `[[A, B]]` would otherwise join or couple nothing, and say nothing.
        if names.len() == 1 && matches!(item.value, Value::Text { .. }) {
            shapes.problems.error(item.span, format!("expected {what}, such as `[[A, B]]`"));
        }
        lists.push(names);
    }
    lists
}

pub(super) fn read_coupled(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    let Some(Node { value: Value::Map(groups), span }) = node else {
        draft.coupled = lists(node, "a list of groups, each a list of points", shapes);
        return;
    };
    if draft.format < 2 {
        shapes.problems.add(needs_format(2, *span, "a name for coupled points"));
    }
    for (name, points) in groups {
        draft.group_names.push((name.clone(), draft.coupled.len()));
        draft.coupled.push(shapes.names(points));
    }
}

pub(super) fn read_foul_joints(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for joint in shapes.items(node, "a list of joints, such as `[[J, L]]`") {
        match shapes.names(joint).try_into() {
            Ok(tracks) => draft.foul_joints.push(tracks),
            Err(_) => shapes.problems.error(joint.span, "a foul joint needs two tracks, such as `[[J, L]]`"),
        }
    }
}

pub(super) fn read_points(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for (name, point) in shapes.entries(node, "points by name") {
        let [track, toe, normal, reverse, locked_by, worked, trailable] = shapes.values(point, &keys::POINT);
        let track = shapes.required_name(track, "track", name.span);
        let legs = toe.or(normal).or(reverse).and_then(|_| {
            let legs = [(toe, "toe"), (normal, "normal"), (reverse, "reverse")];
            let [toe, normal, reverse] = legs.map(|(leg, key)| shapes.required_name(leg, key, name.span));
            Some([toe?, normal?, reverse?])
        });
        let mut point = PointDraft::new(name.clone(), track, legs);
        read_locked_by(locked_by, &mut point, draft, shapes);
        point.worked = worked.and_then(|node| {
            Some(Spanned { value: shapes.one_of(worked, &Worked::ALL, Worked::word)?, span: node.span })
        });
        point.trailable = trailable.filter(|_| shapes.flag(trailable)).map(|node| node.span);
        draft.points.push(point);
    }
}

fn read_locked_by(node: Option<&Node>, point: &mut PointDraft, draft: &Draft, shapes: &mut Shapes) {
    let Some(cell) = node else { return };
    let has_brackets =
        |node: &Node| matches!(&node.value, Value::Text { text, .. } if text.contains(['(', '（']));
    let items = if let Value::List(items) = &cell.value { &items[..] } else { std::slice::from_ref(cell) };
    if draft.format > 2 && items.iter().any(has_brackets) {
        let found = tracks_and_conditions(cell, &tracks(&draft.lines), shapes);
        (point.locked_by, point.conditions) = (Some(found.tracks), found.conditions);
    } else {
        point.locked_by = Some(shapes.names(cell));
    }
}

pub(super) fn read_levers(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for (name, lever) in shapes.entries(node, "levers by name, such as `{D: {locked_by: L1 L2}}`") {
        let [locked_by] = shapes.values(lever, &keys::LEVER);
        let mut lever = PointDraft { is_lever: true, ..PointDraft::new(name.clone(), None, None) };
        read_locked_by(locked_by, &mut lever, draft, shapes);
        draft.points.push(lever);
    }
}

pub(super) fn read_on_sight(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    if node.is_none() {
        return;
    }
    let (words, classes) = (shapes.names(node), &mut draft.practice.on_sight);
    classes.clear();
    if !matches!(&words[..], [word] if word.text.eq_ignore_ascii_case("none")) {
        classes.extend(
            words
                .iter()
                .filter_map(|word| shapes.word_among(word, &[Class::Shunt, Class::CallOn], Class::word)),
        );
    }
    classes.sort_unstable();
    classes.dedup();
}

/// `what` is the thing that needs the two tracks.
fn between(node: &Node, what: &str, shapes: &mut Shapes) -> Option<Between> {
    let [between, normal, reverse] = shapes.values(node, &keys::WAY);
    let mut lies: Vec<(Name, Lie)> = Vec::new();
    for (cell, lie) in [(normal, Lie::Normal), (reverse, Lie::Reverse)] {
        lies.extend(shapes.names(cell).into_iter().map(|point| (point, lie)));
    }
    let tracks = shapes.names(between).try_into().ok();
    if tracks.is_none() {
        shapes
            .problems
            .error(between.unwrap_or(node).span, format!("{what} needs `between` with two tracks"));
    }
    Some(Between { between: tracks?, lies })
}

pub(super) fn read_fouls(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for pair in shapes.items(node, "a list of pairs, each `{between: [J, M]}`") {
        draft.foul_pairs.extend(between(pair, "each of `fouls`", shapes));
    }
}

pub(super) fn read_ways(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for (track, ways) in shapes.entries(node, "lists of ways by track") {
        let ways = shapes.items(ways, "a list of ways, each `{between: [A, B]}`");
        if ways.is_empty() {
            shapes.problems.error(track.span, format!("no way is listed for {}", quoted(&track.text)));
        }
        for Between { between, lies } in ways.iter().filter_map(|way| between(way, "a way", shapes)) {
            draft.ways.push(WayDraft { track: track.clone(), between, lies });
        }
    }
}

pub(super) fn read_signals(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for (name, signal) in shapes.entries(node, "signals by name") {
        let [from, to, written, also, overrun] = shapes.values(signal, &keys::SIGNAL);
        let kind = shapes.one_of(written, &SignalKind::ALL, SignalKind::word).unwrap_or_default();
        if let Some(node) =
            written.filter(|_| draft.format < 3 && matches!(kind, SignalKind::Automatic | SignalKind::Stop))
        {
            shapes.problems.add(needs_format(3, node.span, &format!("the type `{}`", kind.word())));
        }
        let (also, overrun) = (shapes.names(also), shapes.one_of(overrun, &Overrun::ALL, Overrun::word));
        let (from, to) =
            (shapes.required_name(from, "from", name.span), shapes.required_name(to, "to", name.span));
        let joint = from.zip(to).map(<[Name; 2]>::from);
        draft.signals.push(SignalDraft { name: name.clone(), joint, kind, overrun, also });
    }
}
