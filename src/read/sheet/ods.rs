//! OpenDocument spreadsheets. calamine gives no merged cells for these, and expands every repeat.

use roxmltree::Node;

use super::grid::{Sheet, Tally};
use super::workbook::DATE;
use crate::read::xml::{self, Element};

fn number(node: Node, attribute: &str) -> u32 {
    node.value(attribute).and_then(|text| text.parse().ok()).unwrap_or(1).max(1)
}

/// The text as it is shown, without any comment on the cell.
fn text(cell: Node) -> String {
    if matches!(cell.value("value-type"), Some("date" | "time")) {
        return DATE.into();
    }
    let parts = cell.elements("p").flat_map(|paragraph| paragraph.descendants()).map(|node| {
        match node.tag_name().name() {
            _ if node.is_text() => node.text().unwrap_or(""),
            "p" | "s" | "tab" | "line-break" => " ",
            _ => "",
        }
    });
    Some(parts.collect::<String>())
        .filter(|text| !text.is_empty())
        .or(cell.value("value").map(String::from))
        .unwrap_or_default()
}

pub(super) fn read(content: &str) -> Result<Vec<Sheet>, String> {
    let document = xml::parse(content).map_err(|(_, why)| why)?;
    let (mut sheets, mut tally) = (Vec::new(), Tally::default());
    for table in document.root().all("spreadsheet").flat_map(|book| book.elements("table")) {
        let mut sheet = Sheet::named(table.value("name").unwrap_or(""));
        let mut next_row = 0_u32;
        for row in table.all("table-row") {
            let rows = next_row..next_row.saturating_add(number(row, "number-rows-repeated"));
            let mut next_column = 0_u32;
            for cell in row.children().filter(|cell| cell.is("table-cell") || cell.is("covered-table-cell")) {
                let columns =
                    next_column..next_column.saturating_add(number(cell, "number-columns-repeated"));
                next_column = columns.end;
                let text = text(cell);
                if text.trim().is_empty() || cell.is("covered-table-cell") {
                    continue;
                }
                let (down, across) =
                    (number(cell, "number-rows-spanned") - 1, number(cell, "number-columns-spanned") - 1);
                for (row, column) in
                    rows.clone().flat_map(|row| columns.clone().map(move |column| (row, column)))
                {
                    sheet.put(row, column, &text, &mut tally)?;
                    if down > 0 || across > 0 {
                        sheet
                            .merges
                            .push((row..=row.saturating_add(down), column..=column.saturating_add(across)));
                    }
                }
            }
            next_row = rows.end;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}
