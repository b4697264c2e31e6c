//! XLSX, and the checks on an archive that come before any workbook is read.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};

use super::grid::{Sheet, Tally};
use super::ods;
use crate::read::limits::{NODES, UNPACKED_BYTES};

const OLD_EXCEL: &[u8] = b"\xd0\xcf\x11\xe0";
const MOST_MEMBERS: usize = 2000;
/// Put in place of a date or an error value, which then matches no name and is reported where it stands.
pub(super) const DATE: &str = "#DATE(format-the-column-as-text)";

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(OLD_EXCEL)
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("this is not a readable XLSX or ODS workbook ({error})")
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    if bytes.starts_with(OLD_EXCEL) {
        return Err(
            "this is an old or password-protected Excel file; save it as XLSX without a password".into()
        );
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MOST_MEMBERS {
        return Err(format!("the archive is over the limit of {MOST_MEMBERS} members"));
    }
    // The sizes that an archive declares can lie, so each member is unpacked and measured.
    let (mut room, mut tags, mut member, mut content) = (UNPACKED_BYTES, 0, Vec::new(), None);
    for index in 0..archive.len() {
        member.clear();
        archive
            .by_index(index)
            .map_err(damaged)?
            .take(room as u64 + 1)
            .read_to_end(&mut member)
            .map_err(damaged)?;
        room = room
            .checked_sub(member.len())
            .ok_or(format!("the archive unpacks to over the limit of {} MB", UNPACKED_BYTES >> 20))?;
        tags += memchr::memchr_iter(b'<', &member).count();
        if tags > 2 * NODES {
            return Err(super::grid::too_many_cells());
        }
        if archive.index_for_name("content.xml") == Some(index) {
            content = Some(std::mem::take(&mut member));
        }
    }
    drop(member);
    match content {
        Some(content) => ods::read(str::from_utf8(&content).map_err(damaged)?),
        None => xlsx(bytes),
    }
}

fn xlsx(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_worksheet = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names: Vec<String> =
        workbook.sheets_metadata().iter().filter(is_worksheet).map(|sheet| sheet.name.clone()).collect();
    if names.len() > MOST_MEMBERS / 10 {
        return Err(format!("the workbook is over the limit of {} sheets", MOST_MEMBERS / 10));
    }
    let (mut sheets, mut tally) = (Vec::new(), Tally::default());
    for name in names {
        let mut sheet = Sheet::named(&name);
        let merges = workbook.merge_cells_by_sheet_name(&name).map_err(damaged)?;
        sheet.merges =
            merges.iter().map(|merge| (merge.start.0..=merge.end.0, merge.start.1..=merge.end.1)).collect();
        // Cell by cell, since a range would hold every empty cell up to the furthest.
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
            let text = match &cell.value {
                DataRef::Empty if cell.formula.is_some() => "#FORMULA(never-calculated)".into(),
                DataRef::Empty => continue,
                DataRef::String(text) => text.clone(),
                DataRef::SharedString(text) => (*text).to_owned(),
                DataRef::Int(number) => number.to_string(),
                DataRef::Float(number) => number.to_string(),
                DataRef::Bool(value) => value.to_string(),
                DataRef::Error(error) => error.to_string(),
                _ => DATE.into(),
            };
            sheet.put(cell.pos.0, cell.pos.1, &text, &mut tally)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}
