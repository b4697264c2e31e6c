//! A sheet as rows of tidied text, each cell with a place that diagnostics can point at.

use std::ops::RangeInclusive;

use compact_str::CompactString;

use crate::read::draft::Name;
use crate::read::limits::{CELL_BYTES, FILE_BYTES, NODES};
use crate::source::{Problems, SheetMap, Sources, Span, count, list, quoted};

/// Rows that are looked at to tell which sheet or which separator is meant.
const TRIAL_ROWS: usize = 200;
pub(super) const LAST_ROW: u32 = 1 << 20;

pub(super) fn too_many_cells() -> String {
    format!("the sheet is over the limit of {}", count(NODES, "cell"))
}

/// A sheet as its file holds it.
#[derive(Clone, Default)]
pub(super) struct Sheet {
    pub name: Option<String>,
    /// Row, column and text of each cell that has any.
    cells: Vec<(u32, u32, CompactString)>,
    pub merges: Vec<(RangeInclusive<u32>, RangeInclusive<u32>)>,
}

/// Counts cells and their text over a whole file, since a few bytes of it can stand for many.
#[derive(Default)]
pub(super) struct Tally {
    cells: usize,
    bytes: usize,
}

impl Tally {
    pub fn add(&mut self, text: &str) -> Result<(), String> {
        (self.cells, self.bytes) = (self.cells + 1, self.bytes + text.len());
        if self.bytes > FILE_BYTES {
            return Err(format!("the sheet is over the limit of {} MB of text", FILE_BYTES >> 20));
        }
        if self.cells > NODES { Err(too_many_cells()) } else { Ok(()) }
    }
}

fn tidy(text: &str) -> CompactString {
    let text = text.replace(['\u{200b}', '\u{feff}', '\u{ad}'], "").replace("_x000D_", " ");
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    // Two ways of keeping text from being read as a formula or a number.
    let guarded = text.strip_prefix('\'').filter(|rest| rest.starts_with(super::writing::FORMULA_STARTS));
    guarded.or_else(|| text.strip_prefix("=\"")?.strip_suffix('"')).unwrap_or(&text).into()
}

impl Sheet {
    pub fn named(name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..Self::default() }
    }

    pub fn put(&mut self, row: u32, column: u32, text: &str, tally: &mut Tally) -> Result<(), String> {
        if text.trim().is_empty() {
            return Ok(());
        }
        if row >= LAST_ROW {
            return Err(format!("the sheet is over the limit of {}", count(LAST_ROW as usize, "row")));
        }
        if text.len() > CELL_BYTES {
            return Err(format!("a cell in row {} is over the limit of {} kB", row + 1, CELL_BYTES / 1024));
        }
        tally.add(text)?;
        self.cells.push((row, column, tidy(text)));
        Ok(())
    }
}

#[derive(Clone)]
pub(super) struct Cell {
    pub name: Name,
    /// Covered by a merged cell, whose text this repeats: from above, or from the left.
    pub from_above: bool,
    pub from_left: bool,
}

impl Cell {
    pub fn text(&self) -> &str {
        &self.name.text
    }

    /// Whether it has text of its own.
    pub fn is_written(&self) -> bool {
        !self.name.text.is_empty() && !self.from_above && !self.from_left
    }
}

pub(super) struct Row {
    pub after_gap: bool,
    pub cells: Vec<Cell>,
}

/// Only the rows and columns that hold something.
pub(super) struct Grid {
    pub rows: Vec<Row>,
    pub top: Span,
    /// The file and the sheet, for notes.
    pub title: String,
}

impl Grid {
    pub fn trial(sheet: &Sheet) -> Option<Self> {
        let first = sheet.cells.iter().map(|cell| cell.0).min()?;
        let cells =
            sheet.cells.iter().filter(|cell| ((cell.0 - first) as usize) < TRIAL_ROWS).cloned().collect();
        Self::new(Sheet { name: None, cells, merges: sheet.merges.clone() }, "", &mut Sources::default()).ok()
    }

    pub fn new(mut sheet: Sheet, path: &str, sources: &mut Sources) -> Result<Self, String> {
        sheet.cells.sort_by_key(|cell| (cell.0, cell.1));
        let used = |mut numbers: Vec<u32>| {
            numbers.sort_unstable();
            numbers.dedup();
            numbers
        };
        let rows = used(sheet.cells.iter().map(|cell| cell.0).collect());
        let columns = used(sheet.cells.iter().map(|cell| cell.1).collect());
        if rows.len() * columns.len() > NODES {
            return Err(too_many_cells());
        }
        let source = sources.next_id();
        let (mut text, mut map) = (String::new(), SheetMap { name: sheet.name.clone(), cells: Vec::new() });
        let title = sheet.name.as_ref().map_or(path.to_owned(), |name| format!("{path}, sheet {name}"));
        let mut grid = Self { rows: Vec::new(), top: Span::new(source, 0..0), title };
        let (mut written, mut line) = (sheet.cells.into_iter().peekable(), 0);
        for &row in &rows {
            let after_gap = row > line + 1;
            text.extend((std::mem::replace(&mut line, row)..row).map(|_| '\n'));
            let cells = columns.iter().map(|&column| {
                let own = written
                    .next_if(|cell| (cell.0, cell.1) == (row, column))
                    .map(|cell| cell.2)
                    .unwrap_or_default();
                // A file can give one cell twice. A spreadsheet shows the last.
                let own = std::iter::from_fn(|| written.next_if(|cell| (cell.0, cell.1) == (row, column)))
                    .last()
                    .map_or(own, |cell| cell.2);
                map.cells.push((text.len() as u32, column));
                let span = Span::new(source, text.len()..text.len() + own.len());
                text.extend([own.as_str(), " | "]);
                Cell { name: Name { text: own, span }, from_above: false, from_left: false }
            });
            grid.rows.push(Row { after_gap, cells: cells.collect() });
        }
        let mut tally = Tally::default();
        for (down, across) in &sheet.merges {
            let within = |all: &[u32], range: &RangeInclusive<u32>| {
                all.partition_point(|n| n < range.start())..all.partition_point(|n| n <= range.end())
            };
            let (Ok(top), Ok(left)) =
                (rows.binary_search(down.start()), columns.binary_search(across.start()))
            else {
                continue;
            };
            let name = grid.rows[top].cells[left].name.clone();
            for (row, column) in
                within(&rows, down).flat_map(|row| within(&columns, across).map(move |column| (row, column)))
            {
                tally.add(&name.text)?;
                let cell = &mut grid.rows[row].cells[column];
                if cell.text().is_empty() {
                    *cell = Cell { name: name.clone(), from_above: row > top, from_left: column > left };
                }
            }
        }
        sources.add(path, text, Some(map));
        Ok(grid)
    }

    /// Says which text was taken for titles and notes, so that none is dropped in silence.
    pub fn note_skipped(&self, skipped: &[&Cell], problems: &mut Problems) {
        if !skipped.is_empty() {
            let texts = list(skipped.iter().map(|cell| quoted(cell.text())));
            problems.note(format!("{}: taken for titles and notes, and not read: {texts}", self.title));
        }
    }
}
