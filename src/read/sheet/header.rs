//! Which rows of a control table are its headings, and which are only remarks.

use super::grid::{Cell, Grid, Row};
use super::headings::{Field, Headings};
use super::vocabulary::Vocabulary;
use crate::source::{Diagnostic, Problems, quoted};

pub(super) struct Header<'a> {
    pub rows: std::ops::Range<usize>,
    pub columns: Vec<(&'a Cell, Option<Field>)>,
}

impl<'a> Header<'a> {
    pub(super) fn find(grid: &'a Grid, headings: &Headings) -> Option<Self> {
        let fields = |row: &Row| row.cells.iter().map(|cell| headings.field(cell.text())).collect::<Vec<_>>();
        let is_header = |row: &Row| {
            let written = row.cells.iter().filter(|cell| cell.is_written());
            let fields: Vec<_> = written.filter_map(|cell| headings.field(cell.text())).collect();
            fields.contains(&Field::Route) && fields.len() > 2
                || fields.contains(&Field::Signal) && fields.len() > 1
        };
        let top = grid.rows.iter().take(1000).position(is_header)?;
        let upper = &grid.rows[top];
        let mut header =
            Self { rows: top..top + 1, columns: upper.cells.iter().zip(fields(upper)).collect() };
        // "Points" may stand over "Normal" and "Reverse".
        let has_lies =
            |row: &&Row| [Field::Normal, Field::Reverse].iter().all(|&lie| fields(row).contains(&Some(lie)));
        if let Some(lower) = grid.rows.get(top + 1).filter(has_lies) {
            header.rows.end += 1;
            for (column, cell) in
                header.columns.iter_mut().zip(&lower.cells).filter(|(_, cell)| cell.is_written())
            {
                let together = headings.field(&format!("{} {}", column.0.text(), cell.text()));
                *column = (cell, together.or(headings.field(cell.text())));
            }
        }
        // A running number may stand beside the route's name.
        let plainly_route = |cell: &Cell| cell.text().to_lowercase().contains("route");
        if header.columns.iter().any(|&(cell, field)| field == Some(Field::Route) && plainly_route(cell)) {
            let others = header
                .columns
                .iter_mut()
                .filter(|(cell, field)| *field == Some(Field::Route) && !plainly_route(cell));
            others.for_each(|column| column.1 = None);
        }
        Some(header)
    }

    pub fn cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = (Field, &'r Cell)> {
        self.columns.iter().zip(&row.cells).filter_map(|(column, cell)| Some((column.1?, cell)))
    }

    pub fn cell<'r>(&self, row: &'r Row, field: Field) -> Option<&'r Cell> {
        self.cells(row).find(|&(own, cell)| own == field && !cell.text().is_empty()).map(|(_, cell)| cell)
    }

    pub fn is_complete(&self, problems: &mut Problems) -> bool {
        let errors = problems.errors();
        for (field, word) in [
            (Field::Route, "route"),
            (Field::Signal, "signal"),
            (Field::To, "to"),
            (Field::Release, "release"),
        ] {
            let own: Vec<_> =
                self.columns.iter().filter(|(cell, own)| *own == Some(field) && !cell.from_left).collect();
            let help =
                format!("say which with `columns: {{{word}: HEADING}}`, and pass over others with `ignore`");
            match own[..] {
                [] if matches!(field, Field::Route | Field::Signal) => {
                    problems.add(
                        Diagnostic::error(
                            self.columns[0].0.name.span,
                            format!("no column is headed `{word}`"),
                        )
                        .help(help),
                    );
                }
                [first, second, ..] => {
                    let message = format!(
                        "both {} and {} could be the `{word}` column",
                        quoted(first.0.text()),
                        quoted(second.0.text())
                    );
                    problems.add(Diagnostic::error(second.0.name.span, message).help(help));
                }
                _ => {}
            }
        }
        problems.errors() == errors
    }

    /// Whether a row is a title or a note. Anything that might be a mistyped route is not.
    pub fn is_remark(&self, row: &Row, below_gap: bool, words: &Vocabulary) -> bool {
        let written =
            || self.cells(row).filter(|&(field, cell)| field != Field::Ignored && cell.is_written());
        if written().any(|(field, cell)| field != Field::Route && words.is_data(cell.text())) {
            return false;
        }
        let prose = |cell: &Cell| {
            cell.text().contains(' ') || cell.text().ends_with([':', '.']) || cell.text().starts_with('#')
        };
        let spans = self.cells(row).any(|(_, cell)| cell.from_left);
        let first_column = row.cells[0].is_written() && (prose(&row.cells[0]) || spans);
        let continues = self.cell(row, Field::Route).is_none_or(|cell| cell.from_above);
        let alone = written().count() <= 1 && row.cells.iter().filter(|cell| cell.is_written()).count() == 1;
        // Straight under a route, prose in a column of names may be a condition of that route.
        below_gap && (alone || written().any(|(_, cell)| prose(cell)))
            || first_column && alone && (!continues || spans)
            || first_column && alone && row.cells[0].text().to_lowercase().starts_with("note")
    }
}
