//! Changes to single cells of a CSV file. The csv crate gives no places of fields, and would quote them anew.

use std::ops::Range;

use super::list::{ListChange, words};
use crate::base::source::{CELL_GAP, Span, guarded};
use crate::railway::scheme::{Column, Holds, Lie, Route, Scheme};

pub(crate) struct SheetPatch {
    /// A place in its cell.
    pub span: Span,
    /// None in a workbook, which is never written.
    separator: Option<char>,
    scheme_format: u8,
    row: usize,
    change: SheetChange,
}

enum SheetChange {
    Cell(usize, ListChange),
    /// In a column that gives each point with its lie: this point goes in, or else is turned.
    Setting(usize, String, Lie),
    /// A release entry under this row, which has its trigger in this column and is of this point and route.
    Release {
        column: usize,
        like: [String; 2],
        new: [String; 3],
    },
}

impl SheetPatch {
    fn at(scheme: &Scheme, span: Span, change: impl FnOnce(usize) -> SheetChange) -> Option<Self> {
        let (place, separator) =
            (scheme.sources.locate(span), scheme.sources.separator(span.source).map(char::from));
        place.cell.as_ref()?;
        Some(Self {
            span,
            separator,
            scheme_format: scheme.format,
            row: place.line - 1,
            change: change(place.column - 1),
        })
    }

    /// None outside a sheet.
    pub(super) fn cell(scheme: &Scheme, span: Span, change: ListChange) -> Option<Self> {
        Self::at(scheme, span, |column| SheetChange::Cell(column, change))
    }
}

pub(super) fn cell(
    scheme: &Scheme,
    route: &Route,
    column: Column,
    change: ListChange,
) -> Option<Vec<SheetPatch>> {
    let cell = route.cells[column]?;
    let (Holds::Locks(lie), ListChange::Names { removed, added, was_empty }) = (column.holds(), &change)
    else {
        return Some(vec![SheetPatch::cell(scheme, cell, change)?]);
    };
    // A row may go on over several lines, so a point that is there is changed at its own place.
    let place = |name: &str| {
        route
            .locks
            .iter()
            .find(|lock| scheme.name(lock.point) == name.trim_end_matches('*'))
            .map(|lock| lock.span)
    };
    if route.cells[Column::Normal] == route.cells[Column::Reverse] {
        let setting = |name: &String| {
            SheetPatch::at(scheme, place(name).unwrap_or(cell), |at| {
                SheetChange::Setting(at, name.clone(), lie)
            })
        };
        return added.iter().map(setting).collect();
    }
    let names = |removed: &[String], added: &[String]| ListChange::Names {
        removed: removed.into(),
        added: added.into(),
        was_empty: *was_empty,
    };
    let going = removed.chunks(1).map(|name| SheetPatch::cell(scheme, place(&name[0])?, names(name, &[])));
    going.chain((!added.is_empty()).then(|| SheetPatch::cell(scheme, cell, names(&[], added)))).collect()
}

/// A point, a route and a trigger, under the last entry of a table that has a row for each.
pub(super) fn release_row(scheme: &Scheme, new: [&str; 3]) -> Option<SheetPatch> {
    let tables = scheme.release_tables();
    let entries = tables.iter().flat_map(|(point, table)| {
        table.iter().filter_map(move |(route, own)| Some((own.span?, *point, *route)))
    });
    let (span, point, route) = entries.max_by_key(|entry| (entry.0.source, entry.0.start))?;
    let like = [point, scheme.name(route)].map(String::from);
    SheetPatch::at(scheme, span, |column| SheetChange::Release { column, like, new: new.map(String::from) })
}

/// The fields of each row, with their quotation marks.
pub(super) fn fields(text: &str, separator: char) -> Vec<Vec<Range<usize>>> {
    let (mut rows, mut row) = (Vec::new(), Vec::new());
    let (mut start, mut quoted, mut closed_at) =
        (text.len() - text.trim_start_matches('\u{feff}').len(), false, None);
    for (at, c) in text.char_indices() {
        match c {
            '"' if quoted => (quoted, closed_at) = (false, Some(at + 1)),
            '"' => quoted = closed_at == Some(at) || text[start..at].trim().is_empty(),
            _ if quoted => {}
            '\n' if text[..at].ends_with('\r') => start = at + 1,
            '\n' | '\r' => {
                row.push(std::mem::replace(&mut start, at + 1)..at);
                rows.push(std::mem::take(&mut row));
            }
            c if c == separator => row.push(std::mem::replace(&mut start, at + 1)..at),
            _ => {}
        }
    }
    row.push(start..text.len());
    rows.push(row);
    rows
}

/// A field's text, and whether it is in quotation marks.
fn content(field: &str) -> (String, bool) {
    match field.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inside) => (inside.replace("\"\"", "\""), true),
        None => (field.trim().to_owned(), false),
    }
}

/// A point with its lie, put in or turned, as the cell's other words write theirs.
fn with_setting(cell: &str, name: &str, lie: Lie, scheme_format: u8) -> Option<String> {
    let (point, letter) = (name.trim_end_matches('*'), if lie == Lie::Normal { 'N' } else { 'R' });
    let suffix = |word: &Range<usize>| {
        let rest = cell[word.clone()].strip_prefix(point)?;
        let letters = rest.trim_matches(|c: char| !c.is_alphanumeric());
        let is_lie = ["n", "r", "normal", "reverse"].contains(&letters.to_lowercase().as_str());
        let start = word.end - rest.len() + rest.find(letters)?;
        is_lie.then_some(start..start + letters.len())
    };
    if let Some(old) = words(cell).iter().find_map(suffix) {
        let new = if old.len() == 1 { letter.to_string() } else { lie.word().into() };
        return Some(format!("{}{new}{}", &cell[..old.start], &cell[old.end..]));
    }
    // In another notation the letter would be misread, or would leave the point in the cell twice.
    let has_letter = |word: &Range<usize>| {
        cell[word.clone()].trim_end_matches([')', '*']).to_lowercase().ends_with(['n', 'r', 'l', 'e'])
    };
    if scheme_format > 2 && !words(cell).iter().any(has_letter) {
        return None;
    }
    let lie = if cell.contains('(') { format!("({letter})") } else { letter.into() };
    let added = vec![format!("{point}{lie}{}", &name[point.len()..])];
    ListChange::Names { removed: Vec::new(), added, was_empty: false }.applied(cell)
}

impl SheetPatch {
    fn field(&self, text: &str, quoted: bool) -> String {
        let text = guarded(text);
        match quoted
            || text.contains(['"', '\n', '\r'])
            || self.separator.is_some_and(|own| text.contains(own))
        {
            true => format!("\"{}\"", text.replace('"', "\"\"")),
            false => text.into_owned(),
        }
    }

    /// The point, route and trigger of a new row of a release table.
    pub fn new_row(&self) -> Option<String> {
        match &self.change {
            SheetChange::Release { new, .. } => Some(new.join(CELL_GAP)),
            _ => None,
        }
    }

    /// None for a new row.
    pub fn new_text(&self, old: &str) -> Option<String> {
        match &self.change {
            SheetChange::Cell(_, change) => change.applied(old),
            SheetChange::Setting(_, name, lie) => with_setting(old, name, *lie, self.scheme_format),
            SheetChange::Release { .. } => None,
        }
    }

    pub(super) fn apply(&self, text: &mut String, line_end: &str) -> Option<()> {
        let rows = fields(text, self.separator?);
        let (row, separator) = (rows.get(self.row)?, self.separator?.to_string());
        let end = row.last()?.end;
        let (column, new) = match &self.change {
            SheetChange::Cell(column, _) | SheetChange::Setting(column, ..) => {
                (*column, self.new_text(&old(text, row, *column).0)?)
            }
            SheetChange::Release { column, like, new } => {
                let find = |row: &Vec<Range<usize>>, name: &str| {
                    row.iter().position(|field| content(&text[field.clone()]).0 == name)
                };
                // The point may be named only on the first of its rows.
                let point = rows[..=self.row].iter().rev().find_map(|row| find(row, &like[0]))?;
                let (columns, mut cells) =
                    ([point, find(row, &like[1])?, *column], vec![String::new(); row.len()]);
                for (&column, new) in columns.iter().zip(new) {
                    let cell = cells.get_mut(column).filter(|cell| cell.is_empty())?;
                    *cell = self.field(new, false);
                }
                text.insert_str(end, &format!("{line_end}{}", cells.join(&separator)));
                return Some(());
            }
        };
        let new = self.field(&new, old(text, row, column).1);
        match row.get(column).cloned() {
            Some(field) => {
                let start = field.end - text[field.clone()].trim_start().len();
                text.replace_range(start..start + text[field].trim().len(), &new);
            }
            None => text.insert_str(end, &(separator.repeat(column + 1 - row.len()) + &new)),
        }
        Some(())
    }
}

/// A row may stop short of a blank cell.
fn old(text: &str, row: &[Range<usize>], column: usize) -> (String, bool) {
    row.get(column).map(|field| content(&text[field.clone()])).unwrap_or_default()
}
