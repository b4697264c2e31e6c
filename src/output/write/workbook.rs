//! Tables of text as an XLSX workbook that is ready to print.

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

/// Excel's limit, in UTF-16 units, less room for a number that makes it unique.
const NAME_LENGTH: usize = 25;
const LINE_POINTS: usize = 15;
const TALLEST_ROW: usize = 409;

/// How many lines a cell wraps to. Column widths are in digits, which are wider than the mean letter.
fn lines(text: &str, width: usize) -> usize {
    let place = |(lines, used): (usize, usize), word: &str| match word.width() {
        length if used + length <= width => (lines, used + length + 1),
        length => (lines + length.div_ceil(width) - usize::from(used == 0), length % width + 1),
    };
    text.split(' ').fold((1, 0), place).0
}

/// A name that Excel takes, and that no earlier sheet has.
fn sheet_name(wanted: &str, taken: &mut Vec<String>) -> String {
    let mut length = 0;
    let letters = wanted.chars().map(|c| if "[]:*?/\\'".contains(c) { '_' } else { c });
    let stem: String = letters
        .take_while(|c| {
            length += c.len_utf16();
            length <= NAME_LENGTH
        })
        .collect();
    let is_free =
        |name: &String| !name.eq_ignore_ascii_case("history") && !taken.contains(&name.to_lowercase());
    let name = std::iter::once(stem.clone())
        .chain((2..).map(|number| format!("{stem} {number}")))
        .find(is_free)
        .unwrap_or(stem);
    taken.push(name.to_lowercase());
    name
}

pub(crate) struct Sheet<'a> {
    pub name: String,
    /// The first holds the headings.
    pub rows: Vec<Vec<String>>,
    pub shape: Shape<'a>,
}

pub(crate) enum Shape<'a> {
    /// Wrapped text, in columns of these widths.
    Table(&'a [u8]),
    /// One mark in each cell, with names down the side and across the top.
    Matrix,
}

fn bordered() -> Format {
    Format::new().set_num_format("@").set_border(FormatBorder::Thin)
}

fn as_heading(format: Format) -> Format {
    format.set_bold().set_background_color(0xEEEEEE)
}

fn write_table(sheet: &mut Worksheet, rows: &[Vec<String>], widths: &[u8]) -> Result<(), XlsxError> {
    let plain = bordered().set_text_wrap().set_align(FormatAlign::Top);
    let heading = as_heading(plain.clone());
    sheet.set_print_fit_to_pages(1, 0).set_freeze_panes(1, 0)?;
    for (column, &width) in (0..).zip(widths) {
        sheet.set_column_width(column, width)?;
    }
    for (row, cells) in (0..).zip(rows) {
        // LibreOffice does not fit a row to wrapped text when it opens the file.
        let lines = cells.iter().zip(widths).map(|(text, &width)| lines(text, width.into())).max();
        sheet.set_row_height(row, (LINE_POINTS * lines.unwrap_or(1) + 4).min(TALLEST_ROW) as f64)?;
        for (column, text) in (0..).zip(cells) {
            sheet.write_string_with_format(row, column, text, if row == 0 { &heading } else { &plain })?;
        }
    }
    Ok(())
}

fn write_matrix(sheet: &mut Worksheet, rows: &[Vec<String>]) -> Result<(), XlsxError> {
    const POINTS_FOR_A_LETTER: usize = 7;
    let longest = rows.iter().map(|cells| cells[0].width()).max().unwrap_or(0).min(50) + 2;
    let (side, top) =
        (as_heading(bordered()), as_heading(bordered()).set_rotation(90).set_align(FormatAlign::Center));
    sheet.set_freeze_panes(1, 1)?.set_repeat_columns(0, 0)?.set_column_width(0, longest as f64)?;
    sheet.set_row_height(0, (POINTS_FOR_A_LETTER * longest) as f64)?;
    for (row, cells) in (0..).zip(rows) {
        for (column, text) in (0..=u16::MAX).zip(cells) {
            if column == 0 {
                sheet.write_string_with_format(row, column, text, &side)?;
            } else if row == 0 {
                // A format for each of a million marks would take far longer.
                sheet
                    .set_column_width(column, 3)?
                    .set_column_format(column, &bordered().set_align(FormatAlign::Center))?;
                sheet.write_string_with_format(row, column, text, &top)?;
            } else {
                sheet.write_string(row, column, text)?;
            }
        }
    }
    Ok(())
}

/// Every cell is stored as text.
pub(crate) fn workbook(title: &str, footer: &str, sheets: &[Sheet]) -> Result<Vec<u8>, XlsxError> {
    let (mut book, mut taken) = (Workbook::new(), Vec::new());
    // In a page's header `&` starts a code.
    let header =
        format!("&L{}&R&A, page &P of &N", title.chars().take(100).collect::<String>().replace('&', "&&"));
    for Sheet { name, rows, shape } in sheets {
        let sheet = book.add_worksheet().set_name(sheet_name(name, &mut taken))?;
        sheet.set_landscape().set_header(&header).set_footer(format!("&L{footer}")).set_repeat_rows(0, 0)?;
        match shape {
            Shape::Table(widths) => write_table(sheet, rows, widths)?,
            Shape::Matrix => write_matrix(sheet, rows)?,
        }
    }
    book.save_to_buffer()
}
