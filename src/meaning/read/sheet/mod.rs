//! Control and release tables in CSV, TSV, XLSX, XLS and ODS files, as people save them.

mod colour;
mod contents;
mod control;
mod delimited;
mod glossary;
mod grid;
mod header;
mod headings;
mod marks;
mod number_format;
#[cfg(feature = "sheets")]
mod ods;
mod points;
mod release;
mod remarks;
mod vocabulary;
#[cfg(feature = "sheets")]
mod workbook;
#[cfg(feature = "sheets")]
mod xls;
#[cfg(feature = "sheets")]
mod xlsx;

use std::path::{Path, PathBuf};

pub(super) use colour::{Colour, Legend, Marking};
pub(crate) use delimited::{SEPARATORS, declared_separator, without_spaces_before_quotes};
pub(crate) use vocabulary::Words;

use super::Reader;
use super::draft::{Draft, Name, RouteDraft};
use super::notation::{Notation, Reading};
use crate::base::source::{Concern, Diagnostic, Problems, Span, list, quoted};
use contents::Sheet;
use grid::Grid;
use headings::{Field, Headings, Table};
use vocabulary::Vocabulary;
#[cfg(feature = "sheets")]
use workbook::read as read_workbook;

/// A table that a scheme keeps in another file.
#[derive(Clone)]
pub(super) struct TableFile {
    pub file: Name,
    pub sheet: Option<Name>,
    /// Our word for a column and the file's heading, either way round.
    pub columns: Vec<(Name, Name)>,
    pub ignore: Vec<Name>,
    pub colours: Legend,
    pub notation: Option<Notation>,
}

impl TableFile {
    /// `tables.csv`, or `tables.xlsx#Control` for a sheet.
    pub fn named(file: Name) -> Self {
        let is_workbook = |path: &str| {
            [".xlsx", ".xlsm", ".xls", ".ods"].iter().any(|end| path.to_lowercase().ends_with(end))
        };
        let (file, sheet) = match file.text.split_once('#').filter(|(path, _)| is_workbook(path)) {
            Some((path, sheet)) => (Name::new(path, file.span), Some(Name::new(sheet, file.span))),
            None => (file, None),
        };
        Self {
            file,
            sheet,
            columns: Vec::new(),
            ignore: Vec::new(),
            colours: Legend::default(),
            notation: None,
        }
    }
}

pub(super) fn read(
    control: Option<Vec<TableFile>>,
    release: Option<Vec<TableFile>>,
    folder: &Path,
    draft: &mut Draft,
    reader: &mut Reader,
) {
    if control.is_none() && release.is_none() {
        return;
    }
    let mut shelf =
        Shelf { folder, reader, words: Vocabulary::of(draft), books: Vec::new(), headings: Vec::new() };
    if let Some(files) = control {
        let Some(routes) = shelf.control_table(&files) else {
            // Without the routes, every release entry would be reported too.
            draft.releases.clear();
            draft.allowances.clear();
            return;
        };
        draft.routes = routes;
        for entry in &mut draft.releases {
            entry.route = shelf.words.routes.spell(&entry.route, &mut shelf.reader.problems);
        }
    }
    for file in release.iter().flatten() {
        if let Some((grid, headings)) = shelf.open(file, Table::Release) {
            draft.releases.extend(release::read(&grid, &headings, &shelf.words, &mut shelf.reader.problems));
            marks::warn_of_colours(&grid, &file.colours, &mut shelf.reader.problems);
            shelf.headings.push(headings);
        }
    }
    shelf.close();
}

/// A file that has been opened, with whether each of its sheets has been read.
struct Book {
    path: PathBuf,
    named_at: Span,
    sheets: Vec<(Sheet, bool)>,
}

/// The files that a scheme's tables are in.
struct Shelf<'a, 'r> {
    folder: &'a Path,
    reader: &'a mut Reader<'r>,
    words: Vocabulary,
    books: Vec<Book>,
    /// Those of the tables read so far.
    headings: Vec<Headings>,
}

impl Shelf<'_, '_> {
    fn control_table(&mut self, files: &[TableFile]) -> Option<Vec<RouteDraft>> {
        let parts: Vec<_> = files.iter().map(|file| self.open(file, Table::Control)).collect();
        let parts: Vec<_> = parts.into_iter().collect::<Option<_>>()?;
        let names: Vec<_> = parts
            .iter()
            .flat_map(|(grid, headings)| control::route_names(grid, headings, &self.words))
            .collect();
        self.words.know_routes(&names);
        let problems = &mut self.reader.problems;
        let routes: Vec<_> = parts
            .iter()
            .zip(files)
            .map(|((grid, headings), file)| {
                let reading = Reading::new(file.notation, self.words.format, self.words.all().into_iter());
                control::read(grid, headings, reading, &self.words, problems)
            })
            .collect();
        for ((grid, _), file) in parts.iter().zip(files) {
            marks::warn_of_colours(grid, &file.colours, problems);
        }
        self.headings.extend(parts.into_iter().map(|(_, headings)| headings));
        Some(routes.into_iter().collect::<Option<Vec<_>>>()?.concat())
    }

    fn open(&mut self, file: &TableFile, table: Table) -> Option<(Grid, Headings)> {
        let (path, at) = (self.folder.join(file.file.text.as_str()), file.file.span);
        let (reader, words) = (&mut *self.reader, &self.words);
        let headings = Headings::new(table, file, words.format, &mut reader.problems);
        // How much a sheet looks like the table wanted: 0 for not at all.
        let fit = |sheet: &Sheet| match (Grid::trial(sheet), table) {
            (Some(grid), Table::Control) => control::fit(&grid, &headings, words),
            (Some(grid), Table::Release) => release::fit(&grid, &headings, words),
            (None, _) => 0,
        };
        let refuse = |why: String, problems: &mut Problems| {
            problems.add(Diagnostic::error(at, format!("{}: {why}", quoted(&file.file.text))))
        };
        if self.books.iter().all(|book| book.path != path) {
            let bytes = reader.bytes(&path, Some(at))?;
            let sheets = if is_workbook(&bytes) {
                read_workbook(&bytes)
            } else {
                delimited::read(&reader.decode(&path, &bytes, &words.all(), Some(at))?, fit)
                    .map(|sheet| vec![sheet])
            };
            let sheets = sheets.map_err(|why| refuse(why, &mut reader.problems)).ok()?;
            self.books.push(Book {
                path: path.clone(),
                named_at: at,
                sheets: sheets.into_iter().map(|sheet| (sheet, false)).collect(),
            });
        }
        let sheets = &mut self.books.iter_mut().find(|book| book.path == path)?.sheets;
        let grid = choose(sheets, file, fit).and_then(|chosen| {
            sheets[chosen].1 = true;
            let mut sheet = sheets[chosen].0.clone();
            let removal = marks::remove_marked(&mut sheet, &file.colours, words);
            let (name, cells) = (quoted(&file.file.text), list(&removal.cells));
            if removal.looks_like_banding {
                let message = format!(
                    "`colours` takes every other row of {name} as removed, which may only be banding: {cells}"
                );
                reader.problems.caution(Concern::Doubtful, &file.file.text, file.file.span, message);
            } else if !removal.cells.is_empty() {
                reader.problems.note(format!("{name}: text in {cells} is taken as removed, by its colour"));
            }
            Grid::new(sheet, &path.to_string_lossy(), &mut reader.sources, &mut reader.problems)
        });
        let mut grid = grid.map_err(|why| refuse(why, &mut reader.problems)).ok()?;
        grid.repeat_dittos(|text| words.is_name(text));
        Some((grid, headings))
    }

    /// Reports the sheets that no table was read from, and acknowledges what `ignore` names.
    fn close(self) {
        let problems = &mut self.reader.problems;
        for book in &self.books {
            for (sheet, _) in book.sheets.iter().filter(|(sheet, read)| !read && !sheet.cells.is_empty()) {
                let (name, path) = (sheet.name.as_deref().unwrap_or(""), book.path.to_string_lossy());
                if sheet.cells.iter().any(|cell| self.words.is_mentioned(&cell.text)) {
                    let message = format!(
                        "sheet {} of {path} names parts of this railway, and is not read",
                        quoted(name)
                    );
                    problems.unread(name, book.named_at, message);
                } else {
                    problems.note(format!(
                        "{path}: sheet {} names nothing on this railway, and is not read",
                        quoted(name)
                    ));
                }
            }
        }
        for caution in problems.cautions.iter_mut().filter(|caution| caution.concern == Concern::Unread) {
            caution.ignored |=
                self.headings.iter().any(|headings| headings.given(&caution.what) == Some(Field::Ignored));
        }
    }
}

fn choose(
    sheets: &[(Sheet, bool)],
    table: &TableFile,
    fit: impl Fn(&Sheet) -> usize,
) -> Result<usize, String> {
    let names = |chosen: &[usize]| {
        list(chosen.iter().flat_map(|&index| &sheets[index].0.name).map(|name| quoted(name)))
    };
    let mut chosen: Vec<usize> = (0..sheets.len()).collect();
    let all = names(&chosen);
    if let Some(wanted) = &table.sheet {
        let same = |name: &String| name.trim().to_lowercase() == wanted.text.trim().to_lowercase();
        chosen.retain(|&index| sheets[index].0.name.as_ref().is_some_and(same));
        if chosen.is_empty() {
            let has =
                if all.is_empty() { "a text file has no sheets".into() } else { format!("it has {all}") };
            return Err(format!("there is no sheet {}; {has}", quoted(&wanted.text)));
        }
    }
    if chosen.len() > 1 {
        chosen.retain(|&index| fit(&sheets[index].0) > 0);
    }
    match chosen[..] {
        [only] => Ok(only),
        [] => Err(format!("none of the sheets {all} has this table's headings; name one with `sheet`")),
        _ => Err(format!(
            "the sheets {} could each be this table; name one or a list of them with `sheet`",
            names(&chosen)
        )),
    }
}

const OLD_EXCEL: &[u8] = b"\xd0\xcf\x11\xe0";

fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(OLD_EXCEL)
}

#[cfg(not(feature = "sheets"))]
fn read_workbook(_: &[u8]) -> Result<Vec<Sheet>, String> {
    Err("this is a workbook, and ixlcheck was built without its `sheets` feature; save the table as CSV"
        .into())
}
