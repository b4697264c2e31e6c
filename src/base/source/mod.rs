//! The user's files as text, and places in them.

mod caution;
mod decode;
mod diagnostic;
mod files;
pub(crate) mod limits;
mod original;
mod problem;
mod render;
mod text;
pub(crate) mod yaml;

use std::sync::OnceLock;

use compact_str::CompactString;
use sha2::{Digest, Sha256};

pub(crate) use caution::{Caution, Concern};
pub(crate) use decode::{CODE_PAGES, decode, utf16_without_mark};
pub(crate) use diagnostic::{Diagnostic, Problems};
pub use diagnostic::{Error, Severity};
pub use files::Files;
pub(crate) use files::Reader;
pub(crate) use original::Original;
pub use problem::Problem;
pub(crate) use text::{
    FORMULA_STARTS, capitalised, count, did_you_mean, digits, guarded, is_unprintable, list, printable,
    quoted,
};

index_vec::define_index_type! { pub(crate) struct SourceId = u32; }

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Offsets fit 32 bits because the size of a file is limited.
    pub fn new(source: SourceId, range: std::ops::Range<usize>) -> Self {
        Self { source, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// A part of this span, or all of it when the part does not fit.
    pub fn part(self, range: std::ops::Range<usize>) -> Self {
        let start = self.start as usize;
        let fits = range.end <= self.range().len();
        if fits { Self::new(self.source, start + range.start..start + range.end) } else { self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spanned<T> {
    pub value: T,
    pub span: Span,
}

/// A word of a file, at its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    pub text: CompactString,
    pub span: Span,
}

impl Name {
    pub fn new(text: impl AsRef<str>, span: Span) -> Self {
        Self { text: text.as_ref().into(), span }
    }
}

/// Between the cells of a row, as it is written out.
pub(crate) const CELL_GAP: &str = " | ";

/// How a spreadsheet, written out as one line per row, maps back to its cells.
#[derive(Debug, Default)]
pub(crate) struct SheetMap {
    /// None for a CSV file, which has no sheets.
    pub name: Option<String>,
    /// Only for a CSV file.
    pub separator: Option<u8>,
    /// Where each cell's text starts, and the cell's column.
    pub cells: Vec<(u32, u32)>,
}

#[derive(Debug)]
struct Source {
    path: String,
    text: String,
    sheet: Option<SheetMap>,
    line_starts: OnceLock<Vec<u32>>,
}

/// A file that was read, for the record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Input {
    pub path: String,
    pub sha256: String,
}

/// A place as a person would look for it.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The path, as it was given.
    pub file: String,
    /// The line or row, counted from 1.
    pub line: usize,
    /// The character or column, counted from 1.
    pub column: usize,
    /// The sheet, in a workbook.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The cell of a spreadsheet, such as `D7`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<String>,
}

impl std::fmt::Display for Location {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let file = printable(&self.file);
        match (&self.sheet, &self.cell) {
            (Some(sheet), Some(cell)) => write!(f, "{file}, sheet {}, cell {cell}", printable(sheet)),
            (None, Some(cell)) => write!(f, "{file}:{}, cell {cell}", self.line),
            _ => write!(f, "{file}:{}:{}", self.line, self.column),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Sources {
    texts: index_vec::IndexVec<SourceId, Source>,
    pub inputs: Vec<Input>,
    /// How each text file was read, by its path.
    encodings: Vec<(String, &'static encoding_rs::Encoding)>,
}

impl Sources {
    pub fn add(&mut self, path: &str, text: String, sheet: Option<SheetMap>) -> SourceId {
        self.texts.push(Source { path: path.to_owned(), text, sheet, line_starts: OnceLock::new() })
    }

    /// The id that the next source will get.
    pub fn next_id(&self) -> SourceId {
        self.texts.next_idx()
    }

    pub fn record(&mut self, path: &str, bytes: &[u8]) {
        if self.inputs.iter().all(|input| input.path != path) {
            self.inputs.push(Input { path: path.to_owned(), sha256: sha256(bytes) });
        }
    }

    pub fn text(&self, id: SourceId) -> &str {
        &self.texts[id].text
    }

    pub fn path(&self, id: SourceId) -> &str {
        &self.texts[id].path
    }

    /// None unless the source is a CSV file.
    pub fn separator(&self, id: SourceId) -> Option<u8> {
        self.texts[id].sheet.as_ref()?.separator
    }

    pub fn csv_files(&self) -> Vec<SourceId> {
        let mut files: Vec<SourceId> =
            self.texts.indices().filter(|&id| self.separator(id).is_some()).collect();
        files.sort_by_key(|&id| self.path(id));
        files.dedup_by_key(|id| self.path(*id));
        files
    }

    /// All the text of the cell that a place in a sheet is in.
    pub fn cell_text(&self, span: Span) -> &str {
        let source = &self.texts[span.source];
        let cells = source.sheet.as_ref().map_or(&[][..], |sheet| &sheet.cells);
        let next = cells.partition_point(|&(at, _)| at <= span.start);
        let Some(&(start, _)) = cells[..next].last() else { return "" };
        let end = cells.get(next).map_or(source.text.len(), |&(at, _)| at as usize);
        let rest = source.text[start as usize..end].lines().next().unwrap_or("");
        rest.strip_suffix(CELL_GAP).unwrap_or(rest).trim()
    }

    /// The index of the line that holds the span's start, and where that line starts.
    fn line(&self, span: Span) -> (usize, usize) {
        let source = &self.texts[span.source];
        let starts = source.line_starts.get_or_init(|| {
            let after_breaks = memchr::memchr_iter(b'\n', source.text.as_bytes()).map(|at| at as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        });
        let line = starts.partition_point(|&start| start <= span.start) - 1;
        (line, starts[line] as usize)
    }

    pub fn locate(&self, span: Span) -> Location {
        let source = &self.texts[span.source];
        let (line, start) = self.line(span);
        let before = &source.text[start..source.text.floor_char_boundary(span.start as usize)];
        let column = source.sheet.as_ref().map(|sheet| {
            let cells = sheet.cells.partition_point(|&(at, _)| at <= span.start);
            sheet.cells[..cells].last().filter(|&&(at, _)| at as usize >= start).map_or(0, |cell| cell.1)
        });
        Location {
            file: source.path.clone(),
            line: line + 1,
            column: column.map_or_else(|| before.chars().count(), |column| column as usize) + 1,
            sheet: source.sheet.as_ref().and_then(|sheet| sheet.name.clone()),
            cell: column.map(|column| format!("{}{}", column_letters(column), line + 1)),
        }
    }
}

pub(crate) fn column_letters(column: u32) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    if column < 26 { letter.to_string() } else { format!("{}{letter}", column_letters(column / 26 - 1)) }
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
