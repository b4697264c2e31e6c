//! Accounts for each cell that is no entry of a table: unread columns, notes and titles.

use super::contents::Spoilt;
use super::grid::{Cell, Grid, Row};
use super::header::Header;
use super::headings::{Field, Gist, is_timing, newer_field, words};
use super::vocabulary::Vocabulary;
use crate::base::source::{Diagnostic, Problems, list, quoted};
use crate::meaning::read::cells::note_label;
use crate::railway::scheme::FORMAT;

/// What a title block says. Such text is the only kind that is passed over without a warning.
const TITLE_WORDS: [&str; 24] = [
    "table",
    "tables",
    "drawing",
    "drg",
    "rev",
    "revision",
    "issue",
    "version",
    "date",
    "dated",
    "sheet",
    "page",
    "project",
    "produced",
    "prepared",
    "designed",
    "drawn",
    "checked",
    "approved",
    "signed",
    "author",
    "exported",
    "printed",
    "generated",
];

pub(super) fn is_title(cell: &Cell) -> bool {
    let is_date =
        cell.text().len() > 7 && cell.text().chars().all(|c| c.is_ascii_digit() || "-./: ".contains(c));
    cell.spoilt == Some(Spoilt::Date)
        || is_date
        || words(cell.text()).iter().any(|word| TITLE_WORDS.contains(&word.as_str()))
}

/// Reports each filled column that has no meaning, or that the scheme ignores.
pub(super) fn unread_columns(header: &Header, rows: &[&Row], words: &Vocabulary, problems: &mut Problems) {
    let unread = header
        .columns
        .iter()
        .enumerate()
        .filter(|(_, own)| own.field.is_none_or(|field| field == Field::Ignored));
    for (index, heading) in unread {
        let cells = rows.iter().map(|row| &row.cells[index]).inspect(|cell| _ = cell.take());
        let filled: Vec<&Cell> =
            cells.filter(|cell| cell.is_written() && !words.tracks.is_nothing(cell.text())).collect();
        let (Some(first), title) = (filled.first(), &heading.name) else { continue };
        let data = filled.iter().find(|cell| words.is_data(cell.text()));
        if heading.field.is_some() {
            problems.ignored(&title.text, title.span);
        } else if let Some(cell) = data.filter(|_| title.text.is_empty()) {
            let message = format!("{} stands in a column with no heading", quoted(cell.text()));
            let help = "a cell that holds the separator needs quotation marks".to_owned();
            problems.add(Diagnostic::error(cell.name.span, message).help(help));
        } else if title.text.is_empty() {
            problems.unread(
                "a column with no heading",
                first.name.span,
                "this column has no heading, and is not read",
            );
        } else if !is_timing(&title.text)
            && let Some(format) =
                (words.format + 1..=FORMAT).find(|&format| newer_field(&title.text, format).is_some())
        {
            let message = format!(
                "column {} is not read; write `format: {format}` to have it verified",
                quoted(&title.text)
            );
            problems.unread(&title.text, title.span, message);
        } else if is_timing(&title.text) {
            let (title, timer) = (quoted(&title.text), quoted(first.text()));
            let message = format!("column {title} holds a timer, {timer}, which the model cannot express");
            let newer = if words.format < 2 { "`format: 2` has timed releases; " } else { "" };
            let help = format!("{newer}to verify the table without it, list the heading under `ignore`");
            problems.add(Diagnostic::error(first.name.span, message).help(help));
        } else {
            let message = format!(
                "column {} is not read; map it under `columns`, or list it under `ignore`",
                quoted(&title.text)
            );
            problems.unread(&title.text, title.span, message);
        }
    }
}

/// Reports every cell that nothing has taken. `first_heading` is the row at which the table begins.
pub(super) fn account_for(
    grid: &Grid,
    first_heading: usize,
    vocabulary: &Vocabulary,
    problems: &mut Problems,
) {
    let mut titles = Vec::new();
    for (index, row) in grid.rows.iter().enumerate() {
        let left: Vec<_> = row.written().filter(|(_, cell)| cell.is_left()).collect();
        let Some(&(_, first)) = left.first() else { continue };
        let names_something = left.iter().any(|(_, cell)| vocabulary.is_mentioned(cell.text()));
        let label = note_label(first.text());
        let is_note = label.is_some()
            || words(first.text())
                .first()
                .is_some_and(|word| ["note", "notes", "nb"].contains(&word.as_str()));
        let passed_over = if index < first_heading {
            let over_headings = index + 1 == first_heading && !grid.rows[first_heading].after_gap;
            // Beside the title, and straight over a column, text may be part of that column's heading.
            let may_head = |&(column, cell): &(usize, &Cell)| {
                column > 0 && (over_headings || Gist::of(cell.text()).is_telling())
            };
            left.iter().any(|(_, cell)| is_title(cell)) || !names_something && !left.iter().any(may_head)
        } else {
            let opening = words(first.text()).into_iter().next().unwrap_or_default();
            !names_something
                && (TITLE_WORDS.contains(&opening.as_str())
                    || left.iter().all(|(_, cell)| cell.spoilt == Some(Spoilt::Date)))
        };
        let texts = left.iter().map(|(_, cell)| cell.take().text.as_str());
        if passed_over && !is_note {
            titles.extend(texts.map(quoted));
        } else {
            let text = texts.collect::<Vec<_>>().join(" ");
            let what = label.unwrap_or_else(|| text[..text.floor_char_boundary(60)].trim_end().to_owned());
            problems.unread(
                &what,
                first.name.span,
                format!("{} is taken for a note, and is not read", quoted(&text)),
            );
        }
    }
    if !titles.is_empty() {
        problems.note(format!("{}: taken for titles: {}", grid.title, list(titles)));
    }
}
