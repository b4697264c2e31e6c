//! The scheme file.

mod area;
pub(crate) mod keys;
mod layout;
mod points;
pub(super) mod principles;
mod shape;
mod tables;

use std::path::Path;

pub(crate) use shape::Shapes;

use super::draft::{AllowanceDraft, Draft};
use super::drawing::{Drawing, Renaming};
use super::notation::Notation;
use super::{Part, Reader, sheet};
use crate::base::source::yaml::{Node, Value, parse};
use crate::base::source::{SourceId, Span, quoted};
use crate::railway::rules::Rules;
use crate::railway::scheme::{FORMAT, Overrun, Position};
use layout::{
    lists, read_coupled, read_foul_joints, read_fouls, read_levers, read_on_sight, read_points, read_signals,
    read_ways,
};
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
    shapes.set_format(draft.format);
    #[rustfmt::skip]
    let [
        _, name, lines, entries, exits, starts, turnbacks, points, coupled, ways, signals, track_locking,
        control_table, release_tables, assume, allow, principles, positions, braking, foul_joints, level_crossings,
        route_locking, _, levers, fouls, on_sight, overrun, overlaps, aspect_order, notation, layout, rename,
    ] = shapes.values(&root, &keys::SCHEME);
    draft.name = shapes.name(name).map(|name| name.text.into()).unwrap_or_default();
    let lines = if layout.is_some() { lines } else { shapes.required(lines, "lines", draft.top) };
    let drawing = read_drawing(layout, rename, &mut shapes);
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
    draft.sectional = shapes.one_of(route_locking, &["sectional"], |word| word).is_some();
    draft.practice.overrun = shapes.one_of(overrun, &Overrun::ALL, Overrun::word).unwrap_or_default();
    draft.practice.shares_overlaps =
        shapes.one_of(overlaps, &["exclusive", "shared"], |word| word) == Some("shared");
    read_on_sight(on_sight, &mut draft, &mut shapes);
    draft.track_locking = shapes.flag(track_locking);
    draft.braking = braking.cloned();
    draft.area = entry("moving_block").map(|entry| area::read(entry, part, &mut shapes));
    draft.table_span = entry("control_table").map_or(draft.top, |(key, _)| key.span);
    read_points(points, &mut draft, &mut shapes);
    read_levers(levers, &mut draft, &mut shapes);
    read_fouls(fouls, &mut draft, &mut shapes);
    read_ways(ways, &mut draft, &mut shapes);
    read_signals(signals, &mut draft, &mut shapes);
    read_allowances(allow, &mut draft, &mut shapes);
    read_positions(positions, &mut draft, &mut shapes);
    draft.aspect_order = shapes.names(aspect_order);
    let principles = shapes.items(principles, "a list of principles, such as `[no-deadlock]`");
    draft.principles = principles.iter().filter_map(|item| principles::read(item, &mut shapes)).collect();
    if part == Part::Layout {
        draft.allowances.retain(|allowance| allowance.route.is_none());
        // Conditions may name routes.
        draft.principles.retain(|principle| principle.conditions.is_empty());
        draft.is_layout_alone = true;
    }

    let (control_table, release_tables) =
        if part == Part::Whole { (control_table, release_tables) } else { (None, None) };
    let control_file = table_files(control_table, &mut shapes);
    let release_file = table_files(release_tables, &mut shapes);
    let notation = shapes.one_of(notation, &Notation::ALL, Notation::word);
    read_routes(control_table.filter(|_| control_file.is_none()), notation, &mut draft, &mut shapes);
    read_releases(release_tables.filter(|_| release_file.is_none()), &mut draft, &mut shapes);
    let [trains, length, points, rules] = shapes.values(assume, &keys::ASSUME);
    draft.assume.trains = shapes.parsed(trains);
    draft.assume.length = shapes.parsed(length);
    draft.assume.points = shapes.parsed(points);
    if let Some(name) = shapes.name(rules) {
        draft.assume.rules = Rules::read(&name.text, folder, Some(name.span), reader);
    }
    if let Some(drawing) = &drawing {
        drawing.add_to(&mut draft, folder, reader)?;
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
        _ => shapes.problems.error(format.span, "expected `format: 3`, or an older 1 or 2"),
    }
    Some(FORMAT)
}

fn read_allowances(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for entry in shapes.items(node, "a list of allowed warnings, each `{rule: NAME, reason: TEXT}`") {
        let [rule, route, item, reason] = shapes.values(entry, &keys::ALLOWANCE);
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

fn read_drawing(file: Option<&Node>, rename: Option<&Node>, shapes: &mut Shapes) -> Option<Drawing> {
    let entries = shapes.entries(rename, "new names, by the old ones");
    let renamings = entries
        .iter()
        .filter_map(|(old, new)| Some(Renaming { old: old.clone(), new: shapes.name(new)? }))
        .collect();
    if let Some(rename) = rename.filter(|_| file.is_none()) {
        shapes.problems.error(rename.span, "`rename` applies to a `layout`, and there is none");
    }
    Some(Drawing { file: shapes.name(file)?, renamings })
}
