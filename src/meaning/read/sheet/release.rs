//! Release tables in a sheet: as rows of point, route and trigger, side by side, or as a matrix.

use std::collections::BTreeMap;

use super::grid::{Cell, Grid, Row};
use super::header::Header;
use super::headings::{Field, Headings};
use super::remarks::{account_for, unread_columns};
use super::vocabulary::Vocabulary;
use crate::base::source::{Diagnostic, Problems, quoted};
use crate::meaning::read::cells;
use crate::meaning::read::draft::{Name, ReleaseDraft};

/// The columns of one table.
struct Block {
    /// In rows, the point stands in a column and holds until the next is named.
    point_column: Option<usize>,
    point: Option<Name>,
    route: usize,
    cleared: bool,
}

struct ReleaseReading<'a> {
    headings: &'a Headings,
    words: &'a Vocabulary,
    problems: &'a mut Problems,
    /// By the column of the trigger.
    blocks: BTreeMap<usize, Block>,
    entries: Vec<ReleaseDraft>,
}

fn is_trigger(field: Option<Field>) -> bool {
    matches!(field, Some(Field::Trigger | Field::Cleared))
}

/// The column of a field that is nearest on the left, or else on the right.
fn nearest(fields: &[Option<Field>], to: usize, wanted: Field) -> Option<usize> {
    let columns = (0..fields.len()).filter(|&column| fields[column] == Some(wanted));
    columns.min_by_key(|&column| (column > to, column.abs_diff(to)))
}

impl ReleaseReading<'_> {
    fn take_header(&mut self, header: &Header) {
        let fields: Vec<_> = header.columns.iter().map(|own| own.field.filter(|_| !own.repeats)).collect();
        for column in (0..fields.len()).filter(|&column| is_trigger(fields[column])) {
            let Some(route) = nearest(&fields, column, Field::Route) else { continue };
            let (point_column, cleared) =
                (nearest(&fields, column, Field::Point), fields[column] == Some(Field::Cleared));
            self.blocks.insert(column, Block { point_column, point: None, route, cleared });
        }
    }

    /// Takes the headings of tables that stand side by side. True if the row has any.
    fn take_headings(&mut self, row: &Row) -> bool {
        let heading = |cell: &Cell| {
            self.headings.field(cell.text()).filter(|&field| {
                field != Field::Ignored && cell.is_written() && !self.words.is_data(cell.text())
            })
        };
        let fields: Vec<_> = row.cells.iter().map(heading).collect();
        for (column, cell) in row.written() {
            fields[column].inspect(|_| _ = cell.take());
            if is_trigger(fields[column]) {
                self.blocks
                    .entry(column)
                    .and_modify(|block| block.cleared = fields[column] == Some(Field::Cleared));
            }
            // "Release table for P101" names its point last.
            let (title, last_word) = cell
                .text()
                .trim_end_matches(':')
                .rsplit_once(' ')
                .unwrap_or(("", cell.text().trim_end_matches(':')));
            let is_title = |word: &String| {
                ["release", "releases", "table", "for", "of", "point", "points"].contains(&word.as_str())
            };
            let titled = Some(last_word).filter(|_| super::headings::words(title).iter().all(is_title));
            let point = [Some(cell.text()), titled]
                .into_iter()
                .flatten()
                .find(|text| self.words.lockable.knows(text));
            let before_trigger =
                fields.get(column + 1).copied().is_some_and(is_trigger) && fields[column].is_none();
            let alone = row.cells.get(column + 1).is_some_and(|next| !next.is_written());
            let Some(point) = point.or(before_trigger.then(|| cell.text())) else { continue };
            let (route, trigger) = match nearest(&fields, column, Field::Route)
                .filter(|&route| route < column)
            {
                Some(route) if !before_trigger => (route, column),
                _ if before_trigger || alone && !self.words.routes.knows(cell.text()) => (column, column + 1),
                _ => continue,
            };
            let point = Some(Name::new(point, cell.take().span));
            self.blocks.insert(trigger, Block { point_column: None, point, route, cleared: false });
        }
        // Under a heading that is unknown or struck out, the table above does not go on.
        for (column, block) in &mut self.blocks {
            let is_headed = row.cells[block.route].is_written() && !row.cells[block.route].is_left()
                || is_trigger(fields[*column]);
            if is_headed && (row.cells[*column].is_left() || row.cells[block.route].is_deleted()) {
                block.point = None;
            }
        }
        row.written().any(|(_, cell)| !cell.is_left())
    }

    /// True if the row has any.
    fn take_entries(&mut self, row: &Row, below_gap: bool) -> bool {
        let (words, problems, mut any) = (self.words, &mut *self.problems, false);
        let is_heading = |cell: &Cell| cell.is_written() && !cell.is_left();
        let open: Vec<_> = self
            .blocks
            .iter_mut()
            .filter(|(column, block)| {
                !is_heading(&row.cells[**column]) && !is_heading(&row.cells[block.route])
            })
            .collect();
        for (&column, block) in open {
            let (route, trigger) = (&row.cells[block.route], &row.cells[column]);
            let point = block
                .point_column
                .map(|column| &row.cells[column])
                .filter(|cell| !cell.text().is_empty() || cell.struck);
            let names_point = point.is_some_and(|cell| cell.struck || words.lockable.knows(cell.text()));
            let filled = !route.text().is_empty() && !trigger.text().is_empty() && !trigger.from_left;
            let known = words.routes.knows(route.text())
                || words.tracks.knows(&cells::trigger(&trigger.name).track.text);
            if !(known || names_point || filled && !below_gap) {
                continue;
            }
            any = true;
            let mut read = |cell: &Cell| cell.read(problems).map(|name| words.unmarked(name, problems));
            if let Some(point) = point {
                block.point = read(point).filter(|name| !name.text.is_empty());
            }
            let (Some(route), Some(trigger)) = (read(route), read(trigger)) else { continue };
            let triggers = words.triggers(&trigger, block.cleared, problems);
            if triggers.is_empty() {
                continue;
            }
            match (&block.point, words.routes.one(&route, problems)) {
                (Some(point), Some(route)) => self.entries.push(ReleaseDraft {
                    point: words.lockable.spell(point, problems),
                    route,
                    triggers,
                }),
                _ => problems.error(trigger.span, "this trigger needs both a point and a route"),
            }
        }
        any
    }
}

pub(super) fn fit(grid: &Grid, headings: &Headings, words: &Vocabulary) -> usize {
    let mut problems = Problems::default();
    let entries = read(grid, headings, words, &mut problems);
    let known = entries.iter().filter(|entry| {
        words.lockable.knows(&entry.point.text) && words.tracks.knows(&entry.triggers[0].track.text)
    });
    let is_control_table = |row: &Row| {
        row.cells.iter().any(|cell| words.signals.knows(cell.text()) && !words.routes.knows(cell.text()))
    };
    if grid.rows.iter().any(is_control_table) && problems.errors() > 0 {
        0
    } else {
        known.count() + usize::from(problems.errors() == 0)
    }
}

pub(super) fn read(
    grid: &Grid,
    headings: &Headings,
    words: &Vocabulary,
    problems: &mut Problems,
) -> Vec<ReleaseDraft> {
    let mut reading =
        ReleaseReading { headings, words, problems, blocks: BTreeMap::new(), entries: Vec::new() };
    let header = Header::find(grid, headings, words);
    header.iter().for_each(|header| reading.take_header(header));
    let rows = header.as_ref().map_or_else(|| grid.rows.iter().collect(), |header| header.body(grid));
    let (mut first_heading, mut below_gap, mut data) =
        (header.as_ref().map(|header| header.rows.start), false, Vec::new());
    for (index, row) in rows.into_iter().enumerate() {
        let is_headed = header.is_none() && reading.take_headings(row);
        first_heading = first_heading.or(is_headed.then_some(index));
        below_gap = (below_gap || row.after_gap) && !is_headed;
        if reading.take_entries(row, below_gap) {
            below_gap = false;
            data.push(row);
            if header.is_some() {
                continue;
            }
        }
        for (_, cell) in row
            .written()
            .filter(|(_, cell)| cell.is_left() && words.is_data(cell.text()) && !reading.blocks.is_empty())
        {
            reading
                .problems
                .error(cell.take().span, format!("{} belongs to no release table", quoted(cell.text())));
        }
    }
    let problems = reading.problems;
    if reading.blocks.is_empty() {
        let help =
            "head it `Point`, `Route` and `Trigger`, or put each point's name over its routes and triggers";
        problems.add(
            Diagnostic::error(grid.top, "no row has the headings of a release table").help(help.to_owned()),
        );
        return Vec::new();
    }
    if let Some(header) = &header {
        headings.check_given(&header.names(), problems);
        unread_columns(header, &data, words, problems);
    }
    account_for(grid, first_heading.unwrap_or(0), words, problems);
    reading.entries
}
