//! A sheet as rows of tidied text, each cell with a place that diagnostics can point at.

use std::ops::{Range, RangeInclusive};

use super::colour::Colour;
use super::contents::{Sheet, Spoilt, Tally, too_many_cells};
use crate::base::source::limits::NODES;
use crate::base::source::{
    CELL_GAP, Concern, Diagnostic, Problems, SheetMap, Sources, Span, column_letters, quoted,
};
use crate::meaning::read::draft::Name;

/// Rows that are looked at to tell which sheet or which separator is meant.
const TRIAL_ROWS: u32 = 200;

#[derive(Clone)]
pub(super) struct Cell {
    pub name: Name,
    /// Covered by a merged cell, whose text this repeats: from above, or from the left.
    pub from_above: bool,
    pub from_left: bool,
    /// Some or all of its text was struck out, and is gone.
    pub struck: bool,
    pub spoilt: Option<Spoilt>,
    /// The colours of its text, and of its background.
    pub inks: Vec<Colour>,
    pub fill: Option<Colour>,
    /// Whether it has been read as an entry of a table.
    pub is_entry: std::cell::Cell<bool>,
    /// Whatever no reader has taken is reported at the end.
    taken: std::cell::Cell<bool>,
}

impl Cell {
    pub fn text(&self) -> &str {
        &self.name.text
    }

    /// Whether it has text of its own.
    pub fn is_written(&self) -> bool {
        !self.name.text.is_empty() && !self.from_above && !self.from_left
    }

    /// Blank, but not because nothing was meant.
    pub fn is_deleted(&self) -> bool {
        self.struck && self.name.text.is_empty()
    }

    /// Marks the cell as dealt with: read, or reported.
    pub fn take(&self) -> &Name {
        self.taken.set(true);
        &self.name
    }

    pub fn is_left(&self) -> bool {
        self.is_written() && !self.taken.get()
    }

    /// The text, unless the spreadsheet has spoilt it.
    pub fn read(&self, problems: &mut Problems) -> Option<&Name> {
        let name = self.take();
        self.is_entry.set(true);
        let Some((message, help)) = self.spoilt.map(Spoilt::explanation) else { return Some(name) };
        problems.add(Diagnostic::error(name.span, message).help(help.to_owned()));
        None
    }
}

pub(super) struct Row {
    pub after_gap: bool,
    pub cells: Vec<Cell>,
}

impl Row {
    pub fn written(&self) -> impl Iterator<Item = (usize, &Cell)> + Clone {
        self.cells.iter().enumerate().filter(|(_, cell)| cell.is_written())
    }
}

/// Only the rows and columns that hold something.
pub(super) struct Grid {
    pub rows: Vec<Row>,
    pub top: Span,
    /// The file and the sheet, for notes.
    pub title: String,
    row_numbers: Vec<u32>,
    column_numbers: Vec<u32>,
}

fn within(all: &[u32], range: &RangeInclusive<u32>) -> Range<usize> {
    all.partition_point(|n| n < range.start())..all.partition_point(|n| n <= range.end())
}

impl Grid {
    pub fn trial(sheet: &Sheet) -> Option<Self> {
        let first = sheet.cells.iter().map(|cell| cell.row).min()?;
        let cells = sheet.cells.iter().filter(|cell| cell.row - first < TRIAL_ROWS).cloned().collect();
        let sheet = Sheet { cells, merges: sheet.merges.clone(), ..Sheet::default() };
        Self::new(sheet, "", &mut Sources::default(), &mut Problems::default()).ok()
    }

    /// Warns of all in the sheet that is not what it seems.
    pub fn new(
        mut sheet: Sheet,
        path: &str,
        sources: &mut Sources,
        problems: &mut Problems,
    ) -> Result<Self, String> {
        // A file can give one cell twice. A spreadsheet shows the last.
        sheet.cells.reverse();
        sheet.cells.sort_by_key(|cell| (cell.row, cell.column));
        sheet.cells.dedup_by_key(|cell| (cell.row, cell.column));
        let used = |mut numbers: Vec<u32>| {
            numbers.sort_unstable();
            numbers.dedup();
            numbers
        };
        let rows = used(sheet.cells.iter().map(|cell| cell.row).collect());
        let columns = used(sheet.cells.iter().map(|cell| cell.column).collect());
        if rows.len() * columns.len() > NODES {
            return Err(too_many_cells());
        }
        let source = sources.next_id();
        let (mut text, mut map) = (
            String::new(),
            SheetMap { name: sheet.name.clone(), separator: sheet.separator, cells: Vec::new() },
        );
        let (mut written, mut line, mut grid) =
            (std::mem::take(&mut sheet.cells).into_iter().peekable(), 0, Vec::new());
        for &row in &rows {
            let after_gap = row > line + 1;
            text.extend((std::mem::replace(&mut line, row)..row).map(|_| '\n'));
            let cells = columns.iter().map(|&column| {
                let own = written.next_if(|cell| (cell.row, cell.column) == (row, column));
                let (inks, fill) = own.as_ref().map(|own| (own.inks(), own.fill())).unwrap_or_default();
                let (own, struck, spoilt, is_hidden, is_removed) = own
                    .map(|own| (own.text, own.struck, own.spoilt, own.is_hidden, own.is_removed))
                    .unwrap_or_default();
                map.cells.push((text.len() as u32, column));
                let span = Span::new(source, text.len()..text.len() + own.len());
                text.extend([own.as_str(), CELL_GAP]);
                if let Some(struck) = &struck {
                    let message = format!("{} is struck out, and is taken as deleted", quoted(struck));
                    problems.caution(Concern::StruckOut, &place(&sheet, row, column), span, message);
                }
                if is_hidden && !own.is_empty() {
                    let message =
                        format!("{} is hidden by its number format, and counts all the same", quoted(&own));
                    problems.caution(Concern::Hidden, &place(&sheet, row, column), span, message);
                }
                let (name, struck) = (Name { text: own, span }, struck.is_some() || is_removed);
                let (is_entry, taken) = Default::default();
                Cell {
                    name,
                    from_above: false,
                    from_left: false,
                    struck,
                    spoilt,
                    inks,
                    fill,
                    is_entry,
                    taken,
                }
            });
            grid.push(Row { after_gap, cells: cells.collect() });
        }
        let title = sheet.name.as_ref().map_or(path.to_owned(), |name| format!("{path}, sheet {name}"));
        let top = Span::new(source, 0..0);
        let mut grid = Self { rows: grid, top, title, row_numbers: rows, column_numbers: columns };
        sources.add(path, text, Some(map));
        grid.merge(&sheet, problems)?;
        grid.warn_of_the_unseen(&sheet, problems);
        Ok(grid)
    }

    fn merge(&mut self, sheet: &Sheet, problems: &mut Problems) -> Result<(), String> {
        let mut tally = Tally::default();
        for (down, across) in &sheet.merges {
            let (rows, columns) = (within(&self.row_numbers, down), within(&self.column_numbers, across));
            let corner = (*down.start(), *across.start());
            let shown = self.at(corner.0, corner.1).cloned();
            for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
                tally.add(shown.as_ref().map_or(0, |shown| shown.text().len()))?;
                let (cell, own) =
                    (&mut self.rows[row].cells[column], (self.row_numbers[row], self.column_numbers[column]));
                if own == corner {
                    continue;
                }
                if cell.is_written() && shown.as_ref().is_none_or(|shown| shown.text() != cell.text()) {
                    let message =
                        format!("{} is hidden under a merged cell, and is not read", quoted(cell.text()));
                    problems.unread(&place(sheet, own.0, own.1), cell.name.span, message);
                }
                let blank = Cell { name: Name::new("", cell.name.span), spoilt: None, ..cell.clone() };
                *cell = Cell {
                    from_above: own.0 > corner.0,
                    from_left: own.1 > corner.1,
                    ..shown.clone().unwrap_or(blank)
                };
            }
        }
        Ok(())
    }

    /// A cell's place within its sheet, such as `E4`.
    pub fn reference(&self, row: usize, column: usize) -> String {
        format!("{}{}", column_letters(self.column_numbers[column]), self.row_numbers[row] + 1)
    }

    fn at(&self, row: u32, column: u32) -> Option<&Cell> {
        let (row, column) =
            (self.row_numbers.binary_search(&row).ok()?, self.column_numbers.binary_search(&column).ok()?);
        Some(&self.rows[row].cells[column])
    }

    fn warn_of_the_unseen(&self, sheet: &Sheet, problems: &mut Problems) {
        let mut hidden = |what: String, cell: Option<&Cell>| {
            let Some(cell) = cell else { return };
            let message = format!("{what} is hidden, and counts all the same");
            problems.caution(Concern::Hidden, &what, cell.name.span, message);
        };
        let of_sheet = sheet.name.as_deref().unwrap_or("");
        let first = self.rows.iter().flat_map(Row::written).next().map(|(_, cell)| cell);
        hidden(format!("sheet {of_sheet}"), first.filter(|_| sheet.hidden));
        let among = |all: &[u32], ranges: &[Range<u32>]| {
            let mut marked = bitvec::bitvec![0; all.len()];
            for range in ranges.iter().filter(|range| !range.is_empty()) {
                marked[within(all, &(range.start..=range.end - 1))].fill(true);
            }
            marked
        };
        for row in among(&self.row_numbers, &sheet.hidden_rows).iter_ones() {
            let cell = self.rows[row].written().next().map(|(_, cell)| cell);
            hidden(format!("row {} of {of_sheet}", self.row_numbers[row] + 1), cell);
        }
        for column in among(&self.column_numbers, &sheet.hidden_columns).iter_ones() {
            let cell = self.rows.iter().map(|row| &row.cells[column]).find(|cell| cell.is_written());
            hidden(format!("column {} of {of_sheet}", column_letters(self.column_numbers[column])), cell);
        }
        for (row, column, text) in &sheet.comments {
            let (what, cell) =
                (format!("comment on {}", place(sheet, *row, *column)), self.at(*row, *column));
            let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
            let text = if text.is_empty() { text } else { format!(": {}", quoted(&text)) };
            problems.unread(
                &what,
                cell.map_or(self.top, |cell| cell.name.span),
                format!("the {what} is not read{text}"),
            );
        }
        if sheet.strikes_by_rule {
            let message = "a conditional format may strike text out, colour it or hide it, and is not read: all text counts";
            problems.unread("conditional formats", self.top, message);
        }
    }

    /// Puts in the place of each ditto mark what stands above it.
    pub fn repeat_dittos(&mut self, is_name: impl Fn(&str) -> bool) {
        const MARKS: [&str; 15] = [
            "\"",
            "''",
            "'",
            "〃",
            "”",
            "“",
            "„",
            "″",
            ",,",
            "do",
            "ditto",
            "idem",
            "as above",
            "same as above",
            "same",
        ];
        for row in 1..self.rows.len() {
            let (earlier, own) = self.rows.split_at_mut(row);
            for (cell, above) in own[0].cells.iter_mut().zip(&earlier[row - 1].cells) {
                let mark = cell.text().trim_matches(['-', '–', '—', '.', ' ']);
                let is_ditto =
                    MARKS.iter().any(|known| known.eq_ignore_ascii_case(mark)) && !is_name(cell.text());
                // Under a blank the mark stays, and is refused as the unknown name that it is.
                if is_ditto && !above.text().is_empty() {
                    // The mark's own colours say whether this row's entry is new or removed.
                    let (inks, fill) = ([&above.inks[..], &cell.inks].concat(), cell.fill.or(above.fill));
                    *cell = Cell {
                        from_above: cell.from_above,
                        from_left: cell.from_left,
                        inks,
                        fill,
                        ..above.clone()
                    };
                }
            }
        }
    }
}

/// As a spreadsheet would write it: `Control!E4`.
fn place(sheet: &Sheet, row: u32, column: u32) -> String {
    format!("{}!{}{}", sheet.name.as_deref().unwrap_or(""), column_letters(column), row.saturating_add(1))
}
