//! Release tables in a sheet: as rows of point, route and trigger, side by side, or as a matrix.

use std::collections::BTreeMap;

use super::control::name_unread_column;
use super::grid::{Cell, Grid, Row};
use super::headings::{Field, Headings};
use super::vocabulary::Vocabulary;
use crate::read::cells;
use crate::read::draft::{Name, ReleaseDraft};
use crate::source::{Diagnostic, Problems, quoted};

/// The columns of one table.
struct Block {
    /// In rows, the point stands in a column and holds until the next is named.
    point_column: Option<usize>,
    point: Option<Name>,
    route: usize,
    cleared: bool,
}

struct Reading<'a> {
    headings: &'a Headings,
    words: &'a Vocabulary,
    /// By the column of the trigger.
    blocks: BTreeMap<usize, Block>,
    /// The heading row of a table in rows.
    header: Option<&'a Row>,
}

fn is_trigger(field: Option<Field>) -> bool {
    matches!(field, Some(Field::Trigger | Field::Cleared))
}

impl<'a> Reading<'a> {
    /// Takes in the headings of a row, and returns which of its cells they were.
    fn take_headings(&mut self, row: &'a Row) -> Vec<bool> {
        let heading = |cell: &Cell| {
            self.headings.field(cell.text()).filter(|_| cell.is_written() && !self.words.is_data(cell.text()))
        };
        let fields: Vec<_> = row.cells.iter().map(heading).collect();
        let nearest = |to: usize, wanted: Field| {
            let columns = (0..fields.len()).filter(|&column| fields[column] == Some(wanted));
            columns.min_by_key(|&column| (column > to, column.abs_diff(to)))
        };
        let mut taken: Vec<bool> = fields.iter().map(Option::is_some).collect();
        for (column, cell) in row.cells.iter().enumerate().filter(|(_, cell)| cell.is_written()) {
            let cleared = fields[column] == Some(Field::Cleared);
            if is_trigger(fields[column]) {
                if let (Some(point), Some(route)) =
                    (nearest(column, Field::Point), nearest(column, Field::Route))
                {
                    self.blocks
                        .insert(column, Block { point_column: Some(point), point: None, route, cleared });
                    self.header = Some(row);
                    taken.fill(true);
                }
                self.blocks.entry(column).and_modify(|block| block.cleared = cleared);
            }
            // "Release table for P101" names its point last.
            let last_word = cell.text().rsplit(' ').next().unwrap_or("").trim_end_matches(':');
            let point = [cell.text(), last_word].into_iter().find(|text| self.words.points.knows(text));
            let before_trigger =
                fields.get(column + 1).copied().is_some_and(is_trigger) && fields[column].is_none();
            let alone = row.cells.get(column + 1).is_some_and(|next| !next.is_written());
            let Some(point) = point.or(before_trigger.then(|| cell.text())).filter(|_| self.header.is_none())
            else {
                continue;
            };
            let (route, trigger) = match nearest(column, Field::Route).filter(|&route| route < column) {
                Some(route) if !before_trigger => (route, column),
                _ if before_trigger || alone && !self.words.routes.knows(cell.text()) => (column, column + 1),
                _ => continue,
            };
            let point = Some(Name::new(point, cell.name.span));
            self.blocks.insert(trigger, Block { point_column: None, point, route, cleared: false });
            taken[column] = true;
        }
        taken
    }
}

pub(super) fn fit(grid: &Grid, headings: &Headings, words: &Vocabulary) -> usize {
    let mut problems = Problems::default();
    let entries = read(grid, headings, words, &mut problems);
    let known = entries.iter().filter(|entry| {
        words.points.knows(&entry.point.text) && words.tracks.knows(&entry.trigger.track.text)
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
    let mut reading = Reading { headings, words, blocks: BTreeMap::new(), header: None };
    let (mut entries, mut skipped, mut data) = (Vec::new(), Vec::new(), Vec::new());
    let mut below_gap = false;
    for row in &grid.rows {
        let mut taken = reading.take_headings(row);
        below_gap = (below_gap || row.after_gap) && !taken.contains(&true);
        let (headings_taken, mut has_data) = (taken.clone(), false);
        for (&column, block) in reading
            .blocks
            .iter_mut()
            .filter(|(column, block)| !headings_taken[**column] && !headings_taken[block.route])
        {
            let (route, trigger) = (&row.cells[block.route], &row.cells[column]);
            let point =
                block.point_column.map(|column| &row.cells[column]).filter(|cell| !cell.text().is_empty());
            let names_point = point.is_some_and(|cell| words.points.knows(cell.text()));
            let filled = !route.text().is_empty() && !trigger.text().is_empty() && !trigger.from_left;
            let known = words.routes.knows(route.text())
                || words.tracks.knows(&cells::trigger(&trigger.name).track.text);
            if !(known || names_point || filled && !below_gap) {
                continue;
            }
            has_data = true;
            [Some(column), Some(block.route), block.point_column]
                .into_iter()
                .flatten()
                .for_each(|column| taken[column] = true);
            block.point = point.map(|cell| cell.name.clone()).or(block.point.take());
            let Some(mut release) = words.trigger(&trigger.name, problems) else { continue };
            release.cleared |= block.cleared && release.track.span == release.span;
            match (&block.point, words.routes.one(&route.name, problems)) {
                (Some(point), Some(route)) => entries.push(ReleaseDraft {
                    point: words.points.spell(point, problems),
                    route,
                    trigger: release,
                }),
                _ => problems.error(trigger.name.span, "this trigger needs both a point and a route"),
            }
        }
        below_gap &= !has_data;
        if has_data && reading.header.is_some() {
            data.push(row);
            continue;
        }
        for (cell, _) in row.cells.iter().zip(taken).filter(|(cell, taken)| cell.is_written() && !taken) {
            if words.is_data(cell.text()) && !reading.blocks.is_empty() {
                problems
                    .error(cell.name.span, format!("{} belongs to no release table", quoted(cell.text())));
            }
            skipped.push(cell);
        }
    }
    if reading.blocks.is_empty() {
        let help =
            "head it `Point`, `Route` and `Trigger`, or put each point's name over its routes and triggers";
        problems.add(
            Diagnostic::error(grid.top, "no row has the headings of a release table").help(help.to_owned()),
        );
        return entries;
    }
    if let Some(header) = reading.header {
        headings.check_given(header.cells.iter().map(Cell::text), problems);
        for (index, heading) in
            header.cells.iter().enumerate().filter(|(_, cell)| headings.field(cell.text()).is_none())
        {
            name_unread_column(heading, data.iter().map(|row| &row.cells[index]), words, problems);
        }
    }
    grid.note_skipped(&skipped, problems);
    entries
}
