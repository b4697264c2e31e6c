//! Control and release tables in CSV, TSV, XLSX and ODS files, as people save them.

mod control;
mod delimited;
mod grid;
mod header;
mod headings;
mod ods;
mod release;
mod vocabulary;
mod workbook;
mod writing;

use std::path::Path;

pub(crate) use delimited::{SEPARATORS, declared_separator, without_spaces_before_quotes};
pub(crate) use vocabulary::Words;
pub(crate) use writing::guarded;

use super::Reader;
use super::draft::{Draft, Name};
use crate::source::{Diagnostic, list, quoted};
use grid::{Grid, Sheet};
use headings::{Headings, Table};
use vocabulary::Vocabulary;

/// A table that a scheme keeps in another file.
pub(super) struct TableFile {
    pub file: Name,
    pub sheet: Option<Name>,
    /// Our word for a column and the file's heading, either way round.
    pub columns: Vec<(Name, Name)>,
    pub ignore: Vec<Name>,
}

impl TableFile {
    /// `tables.csv`, or `tables.xlsx#Control` for a sheet.
    pub fn named(file: Name) -> Self {
        let is_workbook =
            |path: &str| [".xlsx", ".xlsm", ".ods"].iter().any(|end| path.to_lowercase().ends_with(end));
        let (file, sheet) = match file.text.split_once('#').filter(|(path, _)| is_workbook(path)) {
            Some((path, sheet)) => (Name::new(path, file.span), Some(Name::new(sheet, file.span))),
            None => (file, None),
        };
        Self { file, sheet, columns: Vec::new(), ignore: Vec::new() }
    }
}

pub(super) fn read(
    control: Option<TableFile>,
    release: Option<TableFile>,
    folder: &Path,
    draft: &mut Draft,
    reader: &mut Reader,
) {
    if control.is_none() && release.is_none() {
        return;
    }
    let mut words = Vocabulary::of(draft);
    if let Some(table) = control {
        let headings = Headings::new(Table::Control, &table, &mut reader.problems);
        let grid = open(&table, folder, &words, reader, |grid| control::fit(grid, &headings));
        let Some(routes) =
            grid.and_then(|grid| control::read(&grid, &headings, &mut words, &mut reader.problems))
        else {
            // Without the routes, every release entry would be reported too.
            draft.releases.clear();
            draft.allowances.clear();
            return;
        };
        draft.routes = routes;
        for entry in &mut draft.releases {
            entry.route = words.routes.spell(&entry.route, &mut reader.problems);
        }
    }
    if let Some(table) = release {
        let headings = Headings::new(Table::Release, &table, &mut reader.problems);
        if let Some(grid) = open(&table, folder, &words, reader, |grid| release::fit(grid, &headings, &words))
        {
            draft.releases = release::read(&grid, &headings, &words, &mut reader.problems);
        }
    }
}

/// `fit` says how much a grid looks like the table wanted: 0 for not at all.
fn open(
    table: &TableFile,
    folder: &Path,
    words: &Vocabulary,
    reader: &mut Reader,
    fit: impl Fn(&Grid) -> usize,
) -> Option<Grid> {
    let (path, at) = (folder.join(table.file.text.as_str()), table.file.span);
    let bytes = reader.bytes(&path, Some(at))?;
    let sheets = if workbook::is_workbook(&bytes) {
        workbook::read(&bytes)
    } else {
        let text = reader.decode(&path, &bytes, &words.all(), Some(at))?;
        delimited::read(&text, |sheet| Grid::trial(sheet).map_or(0, |grid| fit(&grid)))
            .map(|sheet| vec![sheet])
    };
    let chosen = sheets.and_then(|sheets| choose(sheets, table, &fit));
    let grid = chosen.and_then(|sheet| Grid::new(sheet, &path.to_string_lossy(), &mut reader.sources));
    grid.map_err(|why| {
        reader.problems.add(Diagnostic::error(at, format!("{}: {why}", quoted(&table.file.text))))
    })
    .ok()
}

fn choose(mut sheets: Vec<Sheet>, table: &TableFile, fit: impl Fn(&Grid) -> usize) -> Result<Sheet, String> {
    let names = |sheets: &[Sheet]| list(sheets.iter().flat_map(|sheet| &sheet.name).map(|name| quoted(name)));
    let all = names(&sheets);
    if let Some(wanted) = &table.sheet {
        let same = |name: &String| name.trim().to_lowercase() == wanted.text.trim().to_lowercase();
        sheets.retain(|sheet| sheet.name.as_ref().is_some_and(same));
        if sheets.is_empty() {
            let has =
                if all.is_empty() { "a text file has no sheets".into() } else { format!("it has {all}") };
            return Err(format!("there is no sheet {}; {has}", quoted(&wanted.text)));
        }
    }
    if sheets.len() > 1 {
        sheets.retain(|sheet| Grid::trial(sheet).is_some_and(|grid| fit(&grid) > 0));
    }
    match sheets.len() {
        1 => Ok(sheets.remove(0)),
        0 => Err(format!("none of the sheets {all} has this table's headings; name one with `sheet`")),
        _ => Err(format!("the sheets {} could each be this table; name one with `sheet`", names(&sheets))),
    }
}
