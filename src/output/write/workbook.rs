//! Tables of text as an XLSX workbook that is ready to print.

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, XlsxError};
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

/// Each sheet is a name and its rows, of which the first holds the headings. Every cell is stored as text.
pub(crate) fn workbook(
    title: &str,
    footer: &str,
    widths: &[u8],
    sheets: &[(String, Vec<Vec<String>>)],
) -> Result<Vec<u8>, XlsxError> {
    let plain = Format::new()
        .set_num_format("@")
        .set_text_wrap()
        .set_align(FormatAlign::Top)
        .set_border(FormatBorder::Thin);
    let (heading, mut book, mut taken) =
        (plain.clone().set_bold().set_background_color(0xEEEEEE), Workbook::new(), Vec::new());
    // In a page's header `&` starts a code.
    let header =
        format!("&L{}&R&A, page &P of &N", title.chars().take(100).collect::<String>().replace('&', "&&"));
    for (name, rows) in sheets {
        let sheet = book.add_worksheet().set_name(sheet_name(name, &mut taken))?;
        sheet
            .set_landscape()
            .set_print_fit_to_pages(1, 0)
            .set_header(&header)
            .set_footer(format!("&L{footer}"))
            .set_repeat_rows(0, 0)?
            .set_freeze_panes(1, 0)?;
        for (column, &width) in (0..).zip(widths) {
            sheet.set_column_width(column, width)?;
        }
        for (row, cells) in (0..).zip(rows) {
            // LibreOffice does not fit a row to wrapped text when it opens the file.
            let lines = cells.iter().zip(widths).map(|(text, &width)| lines(text, width.into())).max();
            sheet.set_row_height(row, (LINE_POINTS * lines.unwrap_or(1) + 4).min(TALLEST_ROW) as f64)?;
            for (column, text) in (0..).zip(cells) {
                sheet.write_string_with_format(
                    row,
                    column,
                    text,
                    if row == 0 { &heading } else { &plain },
                )?;
            }
        }
    }
    book.save_to_buffer()
}
