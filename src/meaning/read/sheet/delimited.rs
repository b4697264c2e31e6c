//! CSV and TSV.

use super::contents::{Content, Font, Sheet, Tally};
use crate::base::source::count;
use crate::base::source::limits::SEPARATOR_MARKS;

pub(crate) const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const TRIAL_BYTES: usize = 64 * 1024;

/// Excel's `sep=;` line.
pub(crate) fn declared_separator(first_line: &str) -> Option<u8> {
    let rest = first_line.trim_matches(['"', ' ']).strip_prefix("sep=")?;
    rest.bytes().next().filter(|_| rest.len() == 1 && rest.is_ascii())
}

/// Cells hold commas and semicolons too, so the separator is the one under which the headings read best.
pub(super) fn read(text: &str, fit: impl Fn(&Sheet) -> usize) -> Result<Sheet, String> {
    let first = text.lines().next().unwrap_or("");
    if let Some(separator) = declared_separator(first) {
        return parse(&text[first.len()..], separator);
    }
    let sample = &text[..text.floor_char_boundary(TRIAL_BYTES)];
    let score = |&separator: &u8| records(sample, separator).map_or(0, |(sheet, _)| fit(&sheet));
    parse(text, SEPARATORS.into_iter().rev().max_by_key(score).unwrap_or(b','))
}

fn parse(text: &str, separator: u8) -> Result<Sheet, String> {
    if memchr::memchr_iter(separator, text.as_bytes()).nth(SEPARATOR_MARKS).is_some() {
        return Err(format!("the file is over the limit of {}", count(SEPARATOR_MARKS, "separator")));
    }
    match records(text, separator)? {
        (sheet, None) => Ok(Sheet { separator: Some(separator), ..sheet }),
        (_, Some(row)) => {
            Err(format!("a quotation mark in row {row} is never closed, which would swallow the rows below"))
        }
    }
}

/// With the row of a quotation that runs on to the end of the text.
fn records(text: &str, separator: u8) -> Result<(Sheet, Option<u32>), String> {
    let text = without_spaces_before_quotes(text, separator);
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let (mut sheet, mut tally, mut record) = (Sheet::default(), Tally::default(), csv::StringRecord::new());
    let (mut row, mut unclosed) = (0, None);
    loop {
        let start = reader.position().byte() as usize;
        if !reader.read_record(&mut record).map_err(|error| error.to_string())? {
            return Ok((sheet, unclosed));
        }
        let raw = &text[start..reader.position().byte() as usize];
        // The reader passes over empty lines, but they are rows to a spreadsheet.
        row += raw.bytes().take_while(|&byte| byte == b'\n').count() as u32;
        for (column, cell) in (0..).zip(&record) {
            sheet.put(row, column, &Content::new(cell, Font::default()), &mut tally)?;
        }
        row += 1;
        let spans_lines = record.iter().next_back().is_some_and(|cell| cell.contains('\n'));
        unclosed = (spans_lines && raw.matches('"').count() % 2 == 1).then_some(row);
    }
}

/// People type `a, "b, c"`, where the csv crate would take the quotation marks for text.
pub(crate) fn without_spaces_before_quotes(text: &str, separator: u8) -> String {
    let (mut out, mut quoted) = (String::with_capacity(text.len()), false);
    for piece in text.split_inclusive('"') {
        let before = piece.strip_suffix('"').unwrap_or(piece).trim_end_matches([' ', '\u{a0}']);
        let starts_cell =
            before.ends_with([char::from(separator), '\n']) || before.is_empty() && out.is_empty();
        let opens = !quoted && piece.ends_with('"') && (starts_cell || piece == "\"");
        if opens {
            out.extend([before, "\""])
        } else {
            out.push_str(piece)
        }
        quoted = opens;
    }
    out
}
