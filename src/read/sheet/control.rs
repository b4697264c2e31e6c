//! A control table in a sheet.

use super::grid::{Cell, Grid, Row};
use super::header::Header;
use super::headings::{Field, Headings, is_timing};
use super::vocabulary::{Vocabulary, Words};
use crate::read::cells::{self, Splitter};
use crate::read::draft::{LockDraft, Name, RouteDraft};
use crate::read::limits::ELEMENTS;
use crate::scheme::{Column, Lie};
use crate::source::{Diagnostic, Problems, count, quoted};

pub(super) fn fit(grid: &Grid, headings: &Headings) -> usize {
    let header = Header::find(grid, headings)
        .filter(|header| header.columns.iter().any(|column| column.1 == Some(Field::Signal)));
    header.map_or(0, |header| header.columns.iter().filter(|column| column.1.is_some()).count())
}

pub(super) fn read(
    grid: &Grid,
    headings: &Headings,
    words: &mut Vocabulary,
    problems: &mut Problems,
) -> Option<Vec<RouteDraft>> {
    let Some(header) = Header::find(grid, headings) else {
        let help = "it needs `Route` and `Signal`; map other headings with `columns: {route: HEADING, signal: HEADING}`";
        problems.add(
            Diagnostic::error(grid.top, "no row has the headings of a control table").help(help.to_owned()),
        );
        return None;
    };
    headings.check_given(header.columns.iter().map(|(cell, _)| cell.text()), problems);
    header.is_complete(problems).then_some(())?;
    let mut named = grid.rows[header.rows.end..]
        .iter()
        .filter_map(|row| header.cell(row, Field::Route).filter(|cell| cell.is_written()));
    if let Some(cell) = named.nth(ELEMENTS) {
        problems
            .error(cell.name.span, format!("the table is over the limit of {}", count(ELEMENTS, "route")));
        return None;
    }
    let mut skipped: Vec<&Cell> = Vec::new();
    for row in &grid.rows[..header.rows.start] {
        if let Some(signal) = header.cell(row, Field::Signal).filter(|cell| words.signals.knows(cell.text()))
        {
            problems.error(signal.name.span, "this looks like a route, but it stands above the headings");
        }
        skipped.extend(&row.cells);
    }
    let (mut rows, mut below_gap) = (Vec::new(), false);
    for row in &grid.rows[header.rows.end..] {
        below_gap |= row.after_gap;
        let repeats = |heading: &Row| heading.cells.iter().zip(&row.cells).all(|(a, b)| a.text() == b.text());
        if header.is_remark(row, below_gap, words) {
            skipped.extend(&row.cells);
        } else if !grid.rows[header.rows.clone()].iter().any(repeats) {
            below_gap = false;
            rows.push(row);
        }
    }
    skipped.retain(|cell| cell.is_written());
    grid.note_skipped(&skipped, problems);
    words.routes = Words::of(rows.iter().filter_map(|row| header.cell(row, Field::Route)).map(Cell::text));
    for (index, &(heading, _)) in header.columns.iter().enumerate().filter(|(_, column)| column.1.is_none()) {
        name_unread_column(heading, rows.iter().map(|row| &row.cells[index]), words, problems);
    }
    let mut table = Table { words, splitter: Splitter::default(), problems, routes: Vec::new() };
    rows.into_iter().for_each(|row| table.add(&header, row));
    Some(table.routes)
}

pub(super) fn name_unread_column<'a>(
    heading: &Cell,
    cells: impl Iterator<Item = &'a Cell>,
    words: &Vocabulary,
    problems: &mut Problems,
) {
    let filled: Vec<&Cell> =
        cells.filter(|cell| cell.is_written() && !words.tracks.is_nothing(cell.text())).collect();
    let title = quoted(heading.text());
    match (filled.first(), filled.iter().find(|cell| words.is_data(cell.text()))) {
        (_, Some(cell)) if heading.text().is_empty() => {
            let message = format!("{} stands in a column with no heading", quoted(cell.text()));
            problems.add(
                Diagnostic::error(cell.name.span, message)
                    .help("a cell that holds the separator needs quotation marks".to_owned()),
            );
        }
        (Some(cell), _) if heading.text().is_empty() => {
            problems.warn(cell.name.span, "this column has no heading, and is ignored")
        }
        (Some(cell), _) if is_timing(heading.text()) => {
            let message = format!(
                "column {title} holds a timer, {}, which the model cannot express",
                quoted(cell.text())
            );
            problems.add(
                Diagnostic::error(cell.name.span, message)
                    .help("to verify the table without it, list the heading under `ignore`".to_owned()),
            );
        }
        _ if heading.text().is_empty() => {}
        _ => problems.warn(
            heading.name.span,
            format!("column {title} is ignored; map it under `columns`, or list it under `ignore`"),
        ),
    }
}

struct Table<'a> {
    words: &'a Vocabulary,
    splitter: Splitter,
    problems: &'a mut Problems,
    routes: Vec<RouteDraft>,
}

impl Table<'_> {
    fn add(&mut self, header: &Header, row: &Row) {
        let has_signal = header.cell(row, Field::Signal).is_some_and(Cell::is_written);
        let repeated =
            |cell: &Cell| !has_signal && self.routes.last().is_some_and(|last| last.name.text == cell.text());
        let name = header.cell(row, Field::Route).filter(|cell| !cell.from_above && !repeated(cell));
        match name {
            Some(cell) if cell.text().starts_with('#') && cell.text().ends_with([')', '!', '?', 'A']) => {
                self.problems.error(
                    cell.name.span,
                    format!("the spreadsheet has turned this route's name into {}", quoted(cell.text())),
                );
            }
            _ => {}
        }
        self.routes.extend(name.map(|cell| RouteDraft::new(cell.name.clone())));
        for (field, cell) in header.cells(row).filter(|(_, cell)| name.is_some() || !cell.from_above) {
            // "N/A" may be merged over several columns, and a wide column is merged on every row.
            let repeats =
                cell.from_left && header.cells(row).any(|(own, first)| own == field && !first.from_left);
            if !repeats && !matches!(field, Field::Route | Field::Ignored) {
                self.fill(field, &cell.name);
            }
        }
    }

    fn fill(&mut self, field: Field, cell: &Name) {
        let (words, splitter, problems) = (self.words, &mut self.splitter, &mut *self.problems);
        let Some(route) = self.routes.last_mut() else {
            if !cell.text.is_empty() {
                problems.error(cell.span, "this row has no route name, and no route above it to continue");
            }
            return;
        };
        let column = match field {
            Field::Normal | Field::Points => Some(Column::Normal),
            Field::Reverse => Some(Column::Reverse),
            Field::Clear => Some(Column::Clear),
            Field::Conflicts => Some(Column::Conflicts),
            Field::Release => Some(Column::Release),
            _ => None,
        };
        column
            .into_iter()
            .chain((field == Field::Points).then_some(Column::Reverse))
            .for_each(|column| route.cells.place(column, cell.span));
        let second = match field {
            Field::Signal => {
                set_once(&mut route.signal, words.signals.one(cell, problems), |a, b| a.text == b.text)
            }
            Field::To => {
                let kind = if words.signals.knows(&cell.text) { &words.signals } else { &words.tracks };
                set_once(&mut route.to, kind.one(cell, problems), |a, b| a.text == b.text)
            }
            Field::Release => set_once(&mut route.release, words.trigger(cell, problems), |_, _| false),
            _ => false,
        };
        if second {
            problems.error(
                cell.span,
                format!(
                    "this row continues route {}, which already has a value here",
                    quoted(&route.name.text)
                ),
            );
        }
        match field {
            Field::Via => route.via.extend(words.signals.many(cell, splitter, problems)),
            Field::Clear => route.clear.extend(words.tracks.many(cell, splitter, problems)),
            Field::Conflicts => route.conflicts.extend(words.routes.many(cell, splitter, problems)),
            Field::Normal | Field::Reverse | Field::Points | Field::Flank => {
                route.locks.extend(locks(field, cell, &words.points, splitter, problems));
            }
            _ => {}
        }
    }
}

/// True if the slot already held something else.
fn set_once<T>(slot: &mut Option<T>, value: Option<T>, same: impl Fn(&T, &T) -> bool) -> bool {
    value.is_some_and(|value| match slot {
        Some(first) => !same(first, &value),
        None => slot.replace(value).is_some(),
    })
}

fn locks(
    field: Field,
    cell: &Name,
    points: &Words,
    splitter: &mut Splitter,
    problems: &mut Problems,
) -> Vec<LockDraft> {
    let parse = |word: &Name| match field {
        Field::Normal => Some(cells::lock(word.clone(), Lie::Normal)),
        Field::Reverse => Some(cells::lock(word.clone(), Lie::Reverse)),
        _ => cells::setting(word).filter(|lock| points.knows(&lock.point.text)),
    };
    let point_in = |word: &Name| parse(word).map_or(Name::new("", word.span), |lock| lock.point);
    let mut locks = Vec::new();
    for word in points.split(cell, point_in, splitter, problems) {
        let lock = parse(&word).unwrap_or_else(|| {
            if points.knows(word.text.trim_end_matches('*')) {
                problems.error(
                    word.span,
                    format!(
                        "{} needs a lie in this column, such as `P101N` or `P101(R)`",
                        quoted(&word.text)
                    ),
                );
            }
            cells::lock(word, Lie::Normal)
        });
        locks.push(LockDraft {
            point: points.spell(&lock.point, problems),
            flank: lock.flank || field == Field::Flank,
            ..lock
        });
    }
    locks
}
