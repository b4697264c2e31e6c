//! The scheme file, format 1.

mod shape;

use std::path::Path;

pub(crate) use shape::Shapes;

use super::draft::{
    AllowanceDraft, Draft, Name, PointDraft, ReleaseDraft, RouteDraft, SignalDraft, WayDraft,
};
use super::sheet::{self, TableFile};
use super::{Part, Reader, cells};
use crate::base::source::yaml::{Node, Value, parse};
use crate::base::source::{SourceId, Span, quoted};
use crate::railway::rules::Rules;
use crate::railway::scheme::{COLUMNS, Column, Holds, Lie, Position};

const FORMAT: u8 = 1;

pub(super) fn read(source: SourceId, folder: &Path, part: Part, reader: &mut Reader) -> Option<Draft> {
    let root = parse(reader.sources.text(source), source, &mut reader.problems)?;
    let mut shapes = Shapes::new(&mut reader.problems);
    let Value::Map(keys) = &root.value else {
        shapes.problems.error(root.span, "this is not a scheme: expected keys such as `format` and `lines`");
        return None;
    };
    let entry = |wanted: &str| keys.iter().find(|(key, _)| key.text == wanted);
    let mut draft = Draft::new(keys.first().map_or(root.span, |(key, _)| key.span));
    check_format(entry("format").map(|(_, value)| value), draft.top, &mut shapes)?;
    shapes.declared_nulls = shape::NULLS.into_iter().filter(|null| declares(&root, null, false)).collect();
    #[rustfmt::skip]
    let [
        _, name, lines, entries, exits, starts, turnbacks, points, coupled, ways, signals, track_locking,
        control_table, release_tables, assume, allow, positions, braking,
    ] = shapes.fields(&root, [
        "format", "name", "lines", "entries", "exits", "starts", "turnbacks", "points", "coupled", "ways",
        "signals", "track_locking", "control_table", "release_tables", "assume", "allow", "positions", "braking",
    ]);
    draft.name = shapes.name(name).map(|name| name.text.into()).unwrap_or_default();
    let lines = shapes.required(lines, "lines", draft.top);
    draft.lines = lists(lines, "a list of lines, each a list of tracks", &mut shapes);
    draft.entries = shapes.names(entries);
    draft.exits = shapes.names(exits);
    draft.starts = shapes.names(starts);
    draft.turnbacks = shapes.names(turnbacks);
    draft.coupled = lists(coupled, "a list of groups, each a list of points", &mut shapes);
    draft.track_locking = shapes.flag(track_locking);
    draft.braking = braking.cloned();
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
fn check_format(format: Option<&Node>, top: Span, shapes: &mut Shapes) -> Option<()> {
    let Some(format) = shapes.required_name(format, "format", top) else { return Some(()) };
    match format.text.trim().parse::<f64>() {
        Ok(number) if number == f64::from(FORMAT) => {}
        Ok(number) if number > f64::from(FORMAT) => {
            let message = format!(
                "this scheme is in format {}, which is newer than this ixlcheck reads (format {FORMAT}); upgrade ixlcheck",
                quoted(&format.text)
            );
            shapes.problems.error(format.span, message);
            return None;
        }
        _ => shapes.problems.error(format.span, format!("expected `format: {FORMAT}`")),
    }
    Some(())
}

/// Whether the word is a key, or a track in `lines`: a name, then, and not YAML's null.
fn declares(node: &Node, word: &str, in_lines: bool) -> bool {
    match &node.value {
        Value::Text { text, .. } => in_lines && text == word,
        Value::List(items) => items.iter().any(|item| declares(item, word, in_lines)),
        Value::Map(entries) => {
            entries.iter().any(|(key, value)| key.text == word || declares(value, word, key.text == "lines"))
        }
    }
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

fn read_points(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for (name, point) in shapes.entries(node, "points by name") {
        let [track, toe, normal, reverse] = shapes.fields(point, ["track", "toe", "normal", "reverse"]);
        let track = shapes.required_name(track, "track", name.span);
        let legs = toe.or(normal).or(reverse).and_then(|_| {
            let legs = [(toe, "toe"), (normal, "normal"), (reverse, "reverse")];
            let [toe, normal, reverse] = legs.map(|(leg, key)| shapes.required_name(leg, key, name.span));
            Some([toe?, normal?, reverse?])
        });
        draft.points.push(PointDraft { name: name.clone(), track, legs });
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
        let [from, to] = shapes.fields(signal, ["from", "to"]);
        let (from, to) =
            (shapes.required_name(from, "from", name.span), shapes.required_name(to, "to", name.span));
        draft.signals.push(SignalDraft { name: name.clone(), joint: from.zip(to).map(<[Name; 2]>::from) });
    }
}

fn read_routes(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for (name, row) in shapes.entries(node, "rows by route name, or the name of a spreadsheet") {
        let mut route = RouteDraft::new(name.clone());
        for (column, cell) in
            Column::all().zip(shapes.fields(row, COLUMNS.each_ref().map(|about| about.name)))
        {
            let Some(cell) = cell.filter(|_| column.about().format <= FORMAT) else { continue };
            route.place(column, cell.span);
            let names =
                if column.holds().is_list() { shapes.names(cell) } else { Vec::from_iter(shapes.name(cell)) };
            match column.holds() {
                Holds::Locks(lie) => route.locks.extend(names.into_iter().map(|word| cells::lock(word, lie))),
                Holds::Trigger => {
                    route.triggers.extend(names.iter().map(|cell| (column, cells::trigger(cell))))
                }
                _ => route.names[column] = names,
            }
        }
        draft.routes.push(route);
    }
}

fn read_releases(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    for (point, table) in shapes.entries(node, "a table for each point, or the name of a spreadsheet") {
        let table = shapes.entries(table, "triggers by route name");
        if table.is_empty() && draft.points.iter().all(|known| known.name.text != point.text) {
            let known = draft.points.iter().map(|known| known.name.text.as_str());
            shapes.problems.unknown(point.span, "point", &point.text, known);
        }
        for (route, trigger) in table {
            if let Some(cell) = shapes.name(trigger) {
                let trigger = cells::trigger(&cell);
                draft.releases.push(ReleaseDraft { point: point.clone(), route: route.clone(), trigger });
            }
        }
    }
}

/// None for a table that is written in the scheme. A route or point may be called `file`, but its value is then no text.
fn table_files(node: Option<&Node>, shapes: &mut Shapes) -> Option<Vec<TableFile>> {
    let node = node?;
    let names_file =
        |(key, value): &(Name, Node)| key.text == "file" && matches!(value.value, Value::Text { .. });
    match &node.value {
        Value::Text { .. } => Some(Vec::from_iter(shapes.name(node).map(TableFile::named))),
        Value::List(items) if !items.is_empty() => {
            let mut files = Vec::new();
            for item in items {
                match table_files(Some(item), shapes) {
                    Some(more) => files.extend(more),
                    None => shapes.problems.error(item.span, "expected the name of a spreadsheet"),
                }
            }
            Some(files)
        }
        Value::Map(entries) if entries.iter().any(names_file) => {
            let [file, sheet, columns, ignore] = shapes.fields(node, ["file", "sheet", "columns", "ignore"]);
            let mut table = TableFile::named(shapes.required_name(file, "file", node.span)?);
            let columns = shapes.entries(columns, "headings by column, such as `{clear: Tracks}`");
            let mut one_or_more = |node: &Node| match &node.value {
                Value::List(_) => shapes.names(node),
                _ => shapes.name(node).into_iter().collect(),
            };
            table.ignore = ignore.map(&mut one_or_more).unwrap_or_default();
            for (key, value) in columns {
                table.columns.extend(one_or_more(value).into_iter().map(|other| (key.clone(), other)));
            }
            let sheets = sheet.map(one_or_more).unwrap_or_default();
            if sheets.is_empty() {
                return Some(vec![table]);
            }
            Some(sheets.into_iter().map(|sheet| TableFile { sheet: Some(sheet), ..table.clone() }).collect())
        }
        _ => None,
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
