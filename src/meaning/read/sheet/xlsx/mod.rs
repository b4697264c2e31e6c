//! XLSX. calamine gives the values, and `formatting` what it leaves out.

mod formatting;
mod parts;
mod styles;

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::contents::{Content, Sheet, Spoilt, Tally};
use super::workbook::{Members, check_sheets, damaged};
use formatting::Formatting;

pub(super) fn read(bytes: &[u8], members: &Members) -> Result<Vec<Sheet>, String> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut listed = workbook.sheets_metadata().to_vec();
    listed.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    check_sheets(listed.len())?;
    let (formatting, mut sheets, mut tally) = (Formatting::read(members)?, Vec::new(), Tally::default());
    let plain = styles::CellStyle::default();
    for about in listed {
        let mut sheet = Sheet { hidden: about.visible != SheetVisible::Visible, ..Sheet::named(&about.name) };
        let looks = formatting.of_sheet(&about.name, &mut sheet)?;
        let merges = workbook.merge_cells_by_sheet_name(&about.name).map_err(damaged)?;
        sheet.merges =
            merges.iter().map(|merge| (merge.start.0..=merge.end.0, merge.start.1..=merge.end.1)).collect();
        // Cell by cell, since a range would hold every empty cell up to the furthest.
        let mut cells = workbook.worksheet_cells_reader(&about.name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
            let look = looks.get(&cell.pos);
            let style = formatting.styles.cells.get(look.map_or(0, |look| look.style)).unwrap_or(&plain);
            let font = style.font;
            let mut content = match &cell.value {
                _ if let Some(runs) = look.and_then(|look| look.runs.as_ref()) => {
                    let mut content = Content::default();
                    runs.iter().for_each(|(text, own)| content.push(text, own.unwrap_or(font)));
                    content
                }
                DataRef::Empty if cell.formula.is_some() && !look.is_some_and(|look| look.is_empty_text) => {
                    Content::spoilt(Spoilt::Uncalculated, "=…", font)
                }
                DataRef::Empty => continue,
                DataRef::String(text) => Content::new(text, font),
                DataRef::SharedString(text) => Content::new(text, font),
                DataRef::Int(number) => Content::new(&number.to_string(), font),
                DataRef::Float(number) => Content::new(&number.to_string(), font),
                DataRef::Bool(value) => Content::new(&value.to_string(), font),
                DataRef::Error(error) => Content::spoilt(Spoilt::ErrorValue, &error.to_string(), font),
                DataRef::DateTime(date) if date.is_datetime() => {
                    let (year, month, day, ..) = date.to_ymd_hms_milli();
                    Content::spoilt(Spoilt::Date, &format!("{year}-{month:02}-{day:02}"), font)
                }
                _ => Content::spoilt(Spoilt::Date, "a date or time", font),
            };
            content.fill = style.fill;
            let section = match cell.value {
                DataRef::Int(number) => style.number_format.for_number(number as f64),
                DataRef::Float(number) => style.number_format.for_number(number),
                _ => style.number_format.for_text(),
            };
            sheet.put(cell.pos.0, cell.pos.1, &content.shown_by(&section), &mut tally)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}
