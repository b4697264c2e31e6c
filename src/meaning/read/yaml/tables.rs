//! The tables of a scheme file, or the spreadsheets that it names for them.

use rustc_hash::FxHashSet;

use super::Shapes;
use crate::base::source::yaml::{Node, Value};
use crate::base::source::{Diagnostic, list, quoted};
use crate::meaning::read::cells;
use crate::meaning::read::draft::{Draft, Keyword, Name, ReleaseDraft, RouteDraft};
use crate::meaning::read::sheet::{Colour, Legend, Marking, TableFile};
use crate::railway::scheme::{COLUMNS, Column, Holds};

type Tracks<'a> = FxHashSet<&'a str>;

fn tracks(lines: &[Vec<Name>]) -> Tracks<'_> {
    lines.iter().flatten().map(|track| track.text.as_str()).collect()
}

pub(super) fn read_routes(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    let tracks = tracks(&draft.lines);
    for (name, row) in shapes.entries(node, "rows by route name, or the name of a spreadsheet") {
        let mut route = RouteDraft::new(name.clone());
        shapes.new_keys(row, COLUMNS.iter().filter(|about| about.format > 1).map(|about| about.name));
        for (column, cell) in
            Column::all().zip(shapes.fields(row, COLUMNS.each_ref().map(|about| about.name)))
        {
            match cell.filter(|_| column.about().format <= shapes.format) {
                Some(cell) => read_cell(column, cell, &mut route, &tracks, shapes),
                // Here a blank says that there is none.
                None if column == Column::Approach => {
                    Shapes::written(row, column.name()).inspect(|(key, _)| route.place(column, key.span));
                }
                None => {}
            }
        }
        draft.routes.push(route);
    }
}

/// The texts of a cell that may be a YAML list.
fn texts(cell: &Node, shapes: &mut Shapes) -> Vec<Name> {
    match &cell.value {
        Value::List(items) => items.iter().filter_map(|item| shapes.name(item)).collect(),
        _ => Vec::from_iter(shapes.name(cell)),
    }
}

fn read_cell(column: Column, cell: &Node, route: &mut RouteDraft, tracks: &Tracks, shapes: &mut Shapes) {
    route.place(column, cell.span);
    let (format, is_track) = (shapes.format, |text: &str| tracks.contains(text));
    match column.holds() {
        Holds::Locks(lie) => {
            route.locks.extend(shapes.names(cell).into_iter().map(|word| cells::lock(word, lie)))
        }
        Holds::Trigger => {
            let triggers = shapes
                .name(cell)
                .into_iter()
                .flat_map(|text| cells::triggers(&text, format, false, is_track));
            route.triggers.extend(triggers.map(|trigger| (column, trigger)));
        }
        Holds::Conditions => {
            route
                .conditions
                .extend(texts(cell, shapes).iter().flat_map(|text| cells::conditions(text, is_track)));
        }
        Holds::Tracks if column == Column::Clear && format > 1 => {
            for text in texts(cell, shapes) {
                let (rest, conditions) = cells::without_conditions(&text);
                if matches!(cell.value, Value::List(_)) && (conditions.is_empty() || is_track(&text.text)) {
                    route.names[column].push(text);
                } else {
                    route.names[column].extend(shapes.splitter.words(&rest, shapes.problems));
                    route.conditions.extend(conditions);
                }
            }
        }
        Holds::Sections | Holds::Approach => match &shapes.names(cell)[..] {
            [] => route.keywords.push((column, Keyword::None)),
            [word] if word.text.eq_ignore_ascii_case("none") && !is_track(&word.text) => {
                route.keywords.push((column, Keyword::None))
            }
            [word]
                if word.text.eq_ignore_ascii_case("timed")
                    && !is_track(&word.text)
                    && column == Column::Approach =>
            {
                route.keywords.push((column, Keyword::Timed));
            }
            names => route.names[column] = names.to_vec(),
        },
        holds if holds.is_list() => route.names[column] = shapes.names(cell),
        _ => route.names[column].extend(shapes.name(cell)),
    }
}

pub(super) fn read_releases(node: Option<&Node>, draft: &mut Draft, shapes: &mut Shapes) {
    let tracks = tracks(&draft.lines);
    for (point, table) in shapes.entries(node, "a table for each point, or the name of a spreadsheet") {
        let table = shapes.entries(table, "triggers by route name");
        if table.is_empty() && draft.lockable().all(|known| known != point.text) {
            shapes.problems.unknown(point.span, "point", &point.text, draft.lockable());
        }
        for (route, trigger) in table {
            if let Some(cell) = shapes.name(trigger) {
                let triggers = cells::triggers(&cell, shapes.format, false, |text| tracks.contains(text));
                draft.releases.push(ReleaseDraft { point: point.clone(), route: route.clone(), triggers });
            }
        }
    }
}

/// None for a table that is written in the scheme. A route or point may be called `file`, but its value is then no text.
pub(super) fn table_files(node: Option<&Node>, shapes: &mut Shapes) -> Option<Vec<TableFile>> {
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
            let [file, sheet, columns, ignore, colours] =
                shapes.fields(node, ["file", "sheet", "columns", "ignore", "colours"]);
            let mut table = TableFile::named(shapes.required_name(file, "file", node.span)?);
            table.colours = legend(colours, shapes);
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

fn legend(node: Option<&Node>, shapes: &mut Shapes) -> Legend {
    let mut legend = Legend::default();
    for (colour, meaning) in shapes.entries(node, "a meaning for each colour, such as `{green: removed}`") {
        let colour = known_word(colour, "colour", &Colour::WORDS, shapes);
        let marking =
            shapes.name(meaning).and_then(|word| known_word(&word, "meaning", &Marking::WORDS, shapes));
        legend.0.extend(colour.zip(marking));
    }
    legend
}

fn known_word<T: Copy>(word: &Name, what: &str, known: &[(&str, T)], shapes: &mut Shapes) -> Option<T> {
    let found = known.iter().find(|(name, _)| name.eq_ignore_ascii_case(&word.text));
    if found.is_none() {
        let choices = list(known.iter().map(|(name, _)| quoted(name)));
        let message = format!("unknown {what} {}", quoted(&word.text));
        shapes.problems.add(Diagnostic::error(word.span, message).help(format!("there are {choices}")));
    }
    found.map(|&(_, value)| value)
}
