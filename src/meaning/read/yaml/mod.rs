//! The scheme file.

mod area;
mod shape;
mod tables;

use std::path::Path;

pub(crate) use shape::Shapes;

use super::draft::{AllowanceDraft, Draft, Name, PointDraft, SignalDraft, WayDraft, needs_format_2};
use super::{Part, Reader, sheet};
use crate::base::source::yaml::{Node, Value, parse};
use crate::base::source::{SourceId, Span, quoted};
use crate::railway::rules::Rules;
use crate::railway::scheme::{FORMAT, Lie, Position};
use tables::{read_releases, read_routes, table_files};

pub(super) fn read(source: SourceId, folder: &Path, part: Part, reader: &mut Reader) -> Option<Draft> {
    let root = parse(reader.sources.text(source), source, &mut reader.problems)?;
    let mut shapes = Shapes::for_names_in(&root, &mut reader.problems);
    let Value::Map(keys) = &root.value else {
        shapes.problems.error(root.span, "this is not a scheme: expected keys such as `format` and `lines`");
        return None;
    };
    let entry = |wanted: &str| keys.iter().find(|(key, _)| key.text == wanted);
    let mut draft = Draft::new(keys.first().map_or(root.span, |(key, _)| key.span));
    draft.format = check_format(entry("format").map(|(_, value)| value), draft.top, &mut shapes)?;
    shapes.format = draft.format;
    shapes.new_keys(&root, ["foul_joints", "level_crossings", "route_locking", "moving_block"]);
    #[rustfmt::skip]
    let [
        _, name, lines, entries, exits, starts, turnbacks, points, coupled, ways, signals, track_locking,
        control_table, release_tables, assume, allow, positions, braking, foul_joints, level_crossings,
        route_locking, _,
    ] = shapes.fields(&root, KEYS);
    draft.name = shapes.name(name).map(|name| name.text.into()).unwrap_or_default();
    let lines = shapes.required(lines, "lines", draft.top);
    draft.lines = lists(lines, "a list of lines, each a list of tracks", &mut shapes);
    draft.entries = shapes.names(entries);
    draft.exits = shapes.names(exits);
    draft.starts = shapes.names(starts);
    draft.turnbacks = shapes.names(turnbacks);
    read_coupled(coupled, &mut draft, &mut shapes);
    read_foul_joints(foul_joints, &mut draft, &mut shapes);
    for (name, tracks) in shapes.entries(level_crossings, "the tracks of each crossing, by its name") {
        draft.crossings.push((name.clone(), shapes.names(tracks)));
    }
    draft.sectional = one_of(route_locking, ["sectional"], &mut shapes).is_some();
    draft.track_locking = shapes.flag(track_locking);
    draft.braking = braking.cloned();
    draft.area = entry("moving_block").map(|entry| area::read(entry, part, &mut shapes));
    draft.table_span = entry("control_table").map_or(draft.top, |(key, _)| key.span);
    read_points(points, &mut draft, &mut shapes);
    read_ways(ways, &mut draft, &mut shapes);
    read_signals(signals, &mut draft, &mut shapes);
    read_allowances(allow, &mut draft, &mut shapes);
    read_positions(positions, &mut draft, &mut shapes);
    if part == Part::Layout {
        draft.allowances.retain(|allowance| allowance.route.is_none());
    }

    let (control_table, release_tables) =
        if part == Part::Whole { (control_table, release_tables) } else { (None, None) };
    let control_file = table_files(control_table, &mut shapes);
    let release_file = table_files(release_tables, &mut shapes);
    read_routes(control_table.filter(|_| control_file.is_none()), &mut draft, &mut shapes);
    read_releases(release_tables.filter(|_| release_file.is_none()), &mut draft, &mut shapes);
    let [trains, length, points, rules] = shapes.fields(assume, ["trains", "length", "points", "rules"]);
    draft.assume.trains = shapes.parsed(trains);
    draft.assume.length = shapes.parsed(length);
    draft.assume.points = shapes.parsed(points);
    if let Some(name) = shapes.name(rules) {
        draft.assume.rules = Rules::read(&name.text, folder, Some(name.span), reader);
    }
    sheet::read(control_file, release_file, folder, &mut draft, reader);
    Some(draft)
}

/// None if nothing else in the file should be judged.
fn check_format(format: Option<&Node>, top: Span, shapes: &mut Shapes) -> Option<u8> {
    let Some(format) = shapes.required_name(format, "format", top) else { return Some(FORMAT) };
    match format.text.trim().parse::<f64>() {
        Ok(number) if let Some(known) = (1..=FORMAT).find(|&known| number == f64::from(known)) => {
            return Some(known);
        }
        Ok(number) if number > f64::from(FORMAT) => {
            let message = format!(
                "this scheme is in format {}, which is newer than this ixlcheck reads (format {FORMAT}); upgrade ixlcheck",
                quoted(&format.text)
            );
            shapes.problems.error(format.span, message);
            return None;
        }
        _ => shapes.problems.error(format.span, "expected `format: 1` or `format: 2`"),
    }
    Some(FORMAT)
}

fn lists(node: Option<&Node>, what: &str, shapes: &mut Shapes) -> Vec<Vec<Name>> {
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

fn one_of<const N: usize>(node: Option<&Node>, words: [&str; N], shapes: &mut Shapes) -> Option<usize> {
    let word = shapes.name(node)?;
    let found = words.iter().position(|known| known.eq_ignore_ascii_case(word.text.trim()));
    if found.is_none() {
        shapes
            .problems
            .error(word.span, format!("expected `{}`, not {}", words.join("` or `"), quoted(&word.text)));
    }
    found
}

fn read_coupled(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    let Some(Node { value: Value::Map(groups), span }) = node else {
        draft.coupled = lists(node, "a list of groups, each a list of points", shapes);
        return;
    };
    if draft.format < 2 {
        shapes.problems.add(needs_format_2(*span, "a name for coupled points"));
    }
    for (name, points) in groups {
        draft.group_names.push((name.clone(), draft.coupled.len()));
        draft.coupled.push(shapes.names(points));
    }
}

fn read_foul_joints(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for joint in shapes.items(node, "a list of joints, such as `[[J, L]]`") {
        match shapes.names(joint).try_into() {
            Ok(tracks) => draft.foul_joints.push(tracks),
            Err(_) => shapes.problems.error(joint.span, "a foul joint needs two tracks, such as `[[J, L]]`"),
        }
    }
}

fn read_points(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for (name, point) in shapes.entries(node, "points by name") {
        shapes.new_keys(point, ["locked_by"]);
        let [track, toe, normal, reverse, locked_by] =
            shapes.fields(point, ["track", "toe", "normal", "reverse", "locked_by"]);
        let locked_by = locked_by.map(|tracks| shapes.names(tracks));
        let track = shapes.required_name(track, "track", name.span);
        let legs = toe.or(normal).or(reverse).and_then(|_| {
            let legs = [(toe, "toe"), (normal, "normal"), (reverse, "reverse")];
            let [toe, normal, reverse] = legs.map(|(leg, key)| shapes.required_name(leg, key, name.span));
            Some([toe?, normal?, reverse?])
        });
        draft.points.push(PointDraft { name: name.clone(), track, legs, locked_by });
    }
}

fn read_ways(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for (track, ways) in shapes.entries(node, "lists of ways by track") {
        let ways = shapes.items(ways, "a list of ways, each `{between: [A, B]}`");
        if ways.is_empty() {
            shapes.problems.error(track.span, format!("no way is listed for {}", quoted(&track.text)));
        }
        for way in ways {
            let [between, normal, reverse] = shapes.fields(way, ["between", "normal", "reverse"]);
            let mut lies = Vec::new();
            for (cell, lie) in [(normal, Lie::Normal), (reverse, Lie::Reverse)] {
                lies.extend(shapes.names(cell).into_iter().map(|point| (point, lie)));
            }
            match shapes.names(between).try_into() {
                Ok(between) => draft.ways.push(WayDraft { track: track.clone(), between, lies }),
                Err(_) => shapes
                    .problems
                    .error(between.unwrap_or(way).span, "a way needs `between` with two tracks"),
            }
        }
    }
}

fn read_signals(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for (name, signal) in shapes.entries(node, "signals by name") {
        shapes.new_keys(signal, ["type", "also"]);
        let [from, to, kind, also] = shapes.fields(signal, ["from", "to", "type", "also"]);
        let (shunt, also) = (one_of(kind, ["main", "shunt"], shapes) == Some(1), shapes.names(also));
        let (from, to) =
            (shapes.required_name(from, "from", name.span), shapes.required_name(to, "to", name.span));
        draft.signals.push(SignalDraft {
            name: name.clone(),
            joint: from.zip(to).map(<[Name; 2]>::from),
            shunt,
            also,
        });
    }
}

fn read_allowances(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for entry in shapes.items(node, "a list of allowed warnings, each `{rule: NAME, reason: TEXT}`") {
        let [rule, route, item, reason] = shapes.fields(entry, ["rule", "route", "item", "reason"]);
        let (route, item) = (shapes.name(route), shapes.name(item));
        let rule = shapes.required_name(rule, "rule", entry.span);
        if let Some((rule, reason)) = rule.zip(shapes.required_name(reason, "reason", entry.span)) {
            draft.allowances.push(AllowanceDraft { rule, route, item, reason: reason.text.trim().into() });
        }
    }
}

fn read_positions(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    const WHAT: &str = "`[column, row]`, each between -10000 and 10000";
    for (track, position) in shapes.entries(node, "positions by track") {
        let Value::List(items) = &position.value else {
            shapes.problems.error(position.span, format!("expected {WHAT}"));
            continue;
        };
        match items.iter().filter_map(|item| shapes.number(item)).collect::<Vec<_>>()[..] {
            [column, row] if column.abs().max(row.abs()) <= 10_000.0 => {
                draft.positions.push((track.clone(), Position { column, row }));
            }
            _ => shapes.problems.error(position.span, format!("expected {WHAT}")),
        }
    }
}

/// The keys of a scheme file.
#[rustfmt::skip]
pub(crate) const KEYS: [&str; 22] = [
    "format", "name", "lines", "entries", "exits", "starts", "turnbacks", "points", "coupled", "ways",
    "signals", "track_locking", "control_table", "release_tables", "assume", "allow", "positions", "braking",
    "foul_joints", "level_crossings", "route_locking", "moving_block",
];
