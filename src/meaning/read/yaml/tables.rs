//! The tables of a scheme file, or the spreadsheets that it names for them.

use rustc_hash::FxHashSet;

use super::points::Points;
use super::{Shapes, keys};
use crate::base::source::yaml::{Node, Value};
use crate::base::source::{Diagnostic, list, quoted};
use crate::meaning::read::cells;
use crate::meaning::read::draft::{Draft, Keyword, Name, NeedDraft, ReleaseDraft, RouteDraft};
use crate::meaning::read::notation::{Notation, segments};
use crate::meaning::read::sheet::{Colour, Legend, Marking, TableFile};
use crate::meaning::read::widths::with_ordinary_brackets;
use crate::railway::scheme::{Column, Holds, Lie};

pub(super) type Tracks<'a> = FxHashSet<&'a str>;

pub(super) fn tracks(lines: &[Vec<Name>]) -> Tracks<'_> {
    lines.iter().flatten().map(|track| track.text.as_str()).collect()
}

pub(super) fn read_routes(
    node: Option<&Node>,
    notation: Option<Notation>,
    draft: &mut Draft,
    shapes: &mut Shapes,
) {
    let (tracks, mut routes) = (tracks(&draft.lines), Vec::new());
    let points = Points::new(draft, notation);
    for (name, row) in shapes.entries(node, "rows by route name, or the name of a spreadsheet") {
        let mut route = RouteDraft::new(name.clone());
        let [cells @ .., settings] = shapes.values(row, &keys::ROW);
        if let Some(cell) = settings {
            route.locks = points.locks(cell, shapes);
        }
        for (column, cell) in Column::all().zip(cells) {
            match cell {
                Some(cell) if column == Column::Detects => {
                    route.place(column, cell.span);
                    route.detects = points.detected(cell, shapes);
                }
                Some(cell) => read_cell(column, cell, &mut route, &tracks, shapes),
                // Here a blank says that there is none.
                None if column == Column::Approach => {
                    Shapes::written(row, column.name()).inspect(|(key, _)| route.place(column, key.span));
                }
                None => {}
            }
        }
        if let Some(cell) = settings {
            Lie::BOTH.into_iter().for_each(|lie| route.place(lie.into(), cell.span));
        }
        routes.push(route);
    }
    draft.routes = routes;
}

/// The names in a piece of a cell. Those that hold spaces have to stand between commas.
pub(super) fn words(text: &Name, is_name: impl Fn(&str) -> bool, shapes: &mut Shapes) -> Vec<Name> {
    if is_name(&text.text) {
        return vec![text.clone()];
    }
    let pieces = text.text.split(',').map(str::trim);
    if pieces.clone().any(|piece| piece.contains(' ')) && pieces.clone().all(is_name) {
        return pieces.map(|piece| Name::new(piece, text.span)).collect();
    }
    shapes.splitter.words(text, shapes.problems)
}

pub(super) struct TracksAndConditions {
    pub tracks: Vec<Name>,
    pub conditions: Vec<Vec<NeedDraft>>,
}

/// A cell of tracks that may have conditions in brackets among them.
pub(super) fn tracks_and_conditions(
    cell: &Node,
    tracks: &Tracks,
    shapes: &mut Shapes,
) -> TracksAndConditions {
    let mut found = TracksAndConditions { tracks: Vec::new(), conditions: Vec::new() };
    let is_track = |text: &str| tracks.contains(text);
    for text in texts(cell, shapes) {
        let plain = if shapes.format > 2 && !text.text.is_ascii() {
            &with_ordinary_brackets(&text, is_track)
        } else {
            &text
        };
        let (rest, conditions) = cells::without_conditions(plain);
        if matches!(cell.value, Value::List(_)) && (conditions.is_empty() || is_track(&text.text)) {
            found.tracks.push(text);
        } else {
            found.tracks.extend(shapes.splitter.words(&rest, shapes.problems));
            found.conditions.extend(conditions);
        }
    }
    found
}

/// Format 3's, which may have brackets.
fn read_sections(cell: &Node, route: &mut RouteDraft, tracks: &Tracks, shapes: &mut Shapes) {
    let is_track = |text: &str| tracks.contains(text);
    for segment in texts(cell, shapes).iter().flat_map(|text| segments(text, is_track)) {
        if segment.is_starred {
            shapes.problems.error(segment.text.span, "a star has no meaning after a section");
        }
        if segment.is_bracketed {
            let (inside, time) = cells::section(&segment.text);
            route.add_bracket(words(&inside, is_track, shapes), time, segment.text.span);
        } else {
            route.names[Column::Sections].extend(words(&segment.text, is_track, shapes));
        }
    }
}

/// The texts of a cell that may be a YAML list.
pub(super) fn texts(cell: &Node, shapes: &mut Shapes) -> Vec<Name> {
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
            let found = tracks_and_conditions(cell, tracks, shapes);
            route.names[column] = found.tracks;
            route.conditions.extend(found.conditions);
        }
        Holds::Sections | Holds::Approach => {
            if format < 3 {
                route.names[column] = shapes.names(cell);
            } else if column == Column::Sections {
                read_sections(cell, route, tracks, shapes);
            } else {
                let found = tracks_and_conditions(cell, tracks, shapes);
                (route.names[column], route.approach_conditions) = (found.tracks, found.conditions);
            }
            let says =
                |word: &Name, keyword: &str| word.text.eq_ignore_ascii_case(keyword) && !is_track(&word.text);
            let keyword = match &route.names[column][..] {
                [] => Keyword::None,
                [word] if says(word, "none") => Keyword::None,
                [word] if says(word, "timed") && column == Column::Approach => Keyword::Timed,
                _ => return,
            };
            route.names[column].clear();
            route.keywords.push((column, keyword));
        }
        Holds::Aspects => {
            route.names[column].extend(texts(cell, shapes).iter().flat_map(cells::aspect_rules))
        }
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
            let [file, sheet, columns, ignore, colours, notation] = shapes.values(node, &keys::TABLE_FILE);
            let mut table = TableFile::named(shapes.required_name(file, "file", node.span)?);
            table.notation = shapes.one_of(notation, &Notation::ALL, Notation::word);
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
