//! Excel 97 to 2003, as [MS-XLS] lays it out. calamine gives no formatting for these, so struck-out text would count.

mod records;

use std::io::{Cursor, Read};

use rustc_hash::FxHashMap;

use super::colour::Colour;
use super::contents::{Content, Font, Sheet, Spoilt, Tally};
use super::number_format::{NumberFormat, Section};
use super::workbook::{check_sheets, damaged};
use crate::base::source::limits::UNPACKED_BYTES;
use records::{BinaryRecord, RichText, records};

const FORMULA: u16 = 0x06;
const EOF: u16 = 0x0a;
const NOTE: u16 = 0x1c;
const FILE_PASS: u16 = 0x2f;
const FONT: u16 = 0x31;
const COL_INFO: u16 = 0x7d;
const BOUND_SHEET: u16 = 0x85;
const PALETTE: u16 = 0x92;
const MUL_RK: u16 = 0xbd;
const R_STRING: u16 = 0xd6;
const XF: u16 = 0xe0;
const MERGE_CELLS: u16 = 0xe5;
const SST: u16 = 0xfc;
const LABEL_SST: u16 = 0xfd;
const CF: u16 = 0x1b1;
const RECALC_ID: u16 = 0x1c1;
const NUMBER: u16 = 0x203;
const LABEL: u16 = 0x204;
const BOOL_ERR: u16 = 0x205;
const STRING: u16 = 0x207;
const ROW: u16 = 0x208;
const RK: u16 = 0x27e;
const FORMAT: u16 = 0x41e;
const BOF: u16 = 0x809;
const BIFF8: u16 = 0x600;

const SAVE_AGAIN: &str =
    "this Excel file has a password, or is older than Excel 97; save it as XLSX without a password";

#[derive(Clone, Copy, Default)]
struct CellFormat {
    font: u16,
    number_format: u16,
    /// The number of its colour.
    fill: Option<u16>,
}

#[derive(Default)]
struct BinaryBook {
    /// Each with the number of its colour.
    fonts: Vec<(Font, u16)>,
    formats: Vec<CellFormat>,
    number_formats: FxHashMap<u16, String>,
    palette: Vec<u32>,
    /// A spreadsheet saved it. A library that cannot calculate stores empty text for each formula.
    is_calculated: bool,
    strings: Vec<RichText>,
    /// Each worksheet, with where its records begin.
    sheets: Vec<(usize, Sheet)>,
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    let mut stream = Vec::new();
    let workbook = file.open_stream("Workbook").map_err(|_| SAVE_AGAIN)?;
    workbook.take(UNPACKED_BYTES as u64).read_to_end(&mut stream).map_err(damaged)?;
    let (mut book, mut tally) = (BinaryBook::default(), Tally::default());
    for mut record in records(&stream).take_while(|record| record.kind != EOF) {
        if record.kind == FILE_PASS || record.kind == BOF && record.word() != Some(BIFF8) {
            return Err(SAVE_AGAIN.into());
        }
        book.add(&mut record).ok_or_else(cut_short)?;
        check_sheets(book.sheets.len())?;
    }
    let read = |(start, mut sheet): (usize, Sheet)| {
        book.fill(&mut sheet, stream.get(start..).ok_or_else(cut_short)?, &mut tally).map(|()| sheet)
    };
    book.sheets.clone().into_iter().map(read).collect()
}

fn cut_short() -> String {
    damaged("a record is cut short")
}

/// A number packed into 30 bits, and two flags.
fn unpacked(rk: u32) -> f64 {
    let number =
        if rk & 2 != 0 { f64::from(rk.cast_signed() >> 2) } else { f64::from_bits(u64::from(rk & !3) << 32) };
    if rk & 1 != 0 { number / 100.0 } else { number }
}

impl BinaryBook {
    fn add(&mut self, record: &mut BinaryRecord) -> Option<()> {
        match record.kind {
            FONT => {
                let [_, flags, colour, _, script] = record.words()?;
                // There is no font 4.
                let copies = if self.fonts.len() == 3 { 2 } else { 1 };
                self.fonts.extend(std::iter::repeat_n(
                    (Font { struck: flags & 8 != 0, raised: script == 1, ..Font::default() }, colour),
                    copies,
                ));
            }
            XF => {
                let [font, number_format, _, _, _, _, _, _, pattern, colours] = record.words()?;
                let fill = (pattern >> 10 != 0).then_some(colours & 0x7f);
                self.formats.push(CellFormat { font, number_format, fill });
            }
            FORMAT => {
                self.number_formats
                    .insert(record.word()?, String::from_utf16_lossy(&record.counted_string()?.units));
            }
            PALETTE => {
                for _ in 0..record.word()? {
                    self.palette.push(u32::from_be_bytes(record.bytes()?) >> 8);
                }
            }
            RECALC_ID => self.is_calculated = true,
            SST => {
                let (_, count) = (record.long()?, record.long()?);
                for _ in 0..count.min(crate::base::source::limits::NODES as u32) {
                    self.strings.push(record.counted_string()?);
                }
            }
            BOUND_SHEET => {
                let (start, [state, kind, length]) = (record.long()?, record.bytes()?);
                let name = String::from_utf16_lossy(&record.string(length.into())?.units);
                self.sheets.extend(
                    (kind == 0)
                        .then(|| (start as usize, Sheet { hidden: state & 3 != 0, ..Sheet::named(&name) })),
                );
            }
            _ => {}
        }
        Some(())
    }

    fn font(&self, index: u16) -> Font {
        let Some(&(font, colour)) = self.fonts.get(usize::from(index)) else { return Font::default() };
        Font { colour: Colour::indexed(colour.into(), &self.palette).unwrap_or_default(), ..font }
    }

    fn format(&self, index: u16) -> CellFormat {
        self.formats.get(usize::from(index)).copied().unwrap_or_default()
    }

    fn cell_font(&self, format: u16) -> Font {
        Font { raised: false, ..self.font(self.format(format).font) }
    }

    fn number_format(&self, format: u16) -> NumberFormat {
        let code = match self.format(format).number_format {
            id if let Some(code) = self.number_formats.get(&id) => code,
            14..=22 | 27..=36 | 45..=47 | 50..=58 => "d",
            _ => "",
        };
        NumberFormat::parse(code, &self.palette)
    }

    fn shown(&self, mut content: Content, section: &Section, format: u16) -> Content {
        content.fill = self.format(format).fill.and_then(|fill| Colour::indexed(fill.into(), &self.palette));
        content.shown_by(section)
    }

    fn text(&self, text: &RichText, format: u16) -> Content {
        let (mut content, mut font, mut from) = (Content::default(), self.cell_font(format), 0);
        for &(to, next) in text.runs.iter().chain([&(text.units.len(), 0)]) {
            let to = to.clamp(from, text.units.len());
            content.push(&String::from_utf16_lossy(&text.units[from..to]), font);
            (font, from) = (self.font(next), to);
        }
        self.shown(content, &self.number_format(format).for_text(), format)
    }

    fn number(&self, number: f64, format: u16) -> Content {
        let (section, font) = (self.number_format(format).for_number(number), self.cell_font(format));
        if section.is_date {
            return Content::spoilt(Spoilt::Date, "a date or time", font);
        }
        self.shown(Content::new(&number.to_string(), font), &section, format)
    }

    fn truth(&self, value: u8, is_error: bool, format: u16) -> Content {
        let font = self.cell_font(format);
        if is_error {
            Content::spoilt(Spoilt::ErrorValue, "error", font)
        } else {
            Content::new(&(value != 0).to_string(), font)
        }
    }

    fn fill(&self, sheet: &mut Sheet, stream: &[u8], tally: &mut Tally) -> Result<(), String> {
        let (mut depth, mut formula) = (0_usize, None);
        for mut record in records(stream) {
            match record.kind {
                BOF => depth += 1,
                EOF if depth <= 1 => return Ok(()),
                EOF => depth -= 1,
                // A chart within the sheet has records of its own.
                _ if depth > 1 => {}
                _ => {
                    for ([row, column], content) in
                        self.cells(&mut record, sheet, &mut formula).ok_or_else(cut_short)?
                    {
                        sheet.put(row.into(), column.into(), &content, tally)?;
                    }
                }
            }
        }
        Err(cut_short())
    }

    /// The cells of a record. `formula` is the cell whose text comes in a later one.
    fn cells(
        &self,
        record: &mut BinaryRecord,
        sheet: &mut Sheet,
        formula: &mut Option<[u16; 3]>,
    ) -> Option<Vec<([u16; 2], Content)>> {
        let [row, column, format] = match record.kind {
            STRING => {
                let [row, column, format] = formula.take().unwrap_or_default();
                sheet.cells.pop_if(|cell| (cell.row, cell.column) == (row.into(), column.into()));
                [row, column, format]
            }
            LABEL_SST | LABEL | R_STRING | NUMBER | RK | MUL_RK | BOOL_ERR | FORMULA => record.words()?,
            _ => return describe(record, sheet).map(|()| Vec::new()),
        };
        let content = match record.kind {
            LABEL_SST => self.text(self.strings.get(record.long()? as usize)?, format),
            LABEL | STRING => self.text(&record.counted_string()?, format),
            R_STRING => {
                let mut text = record.counted_string()?;
                for _ in 0..record.word()? {
                    text.runs.push((record.word()?.into(), record.word()?));
                }
                self.text(&text, format)
            }
            NUMBER => self.number(f64::from_le_bytes(record.bytes()?), format),
            BOOL_ERR => self.truth(record.byte()?, record.byte()? != 0, format),
            FORMULA => match record.bytes::<8>()? {
                [kind @ (1 | 2), _, value, .., 0xff, 0xff] => self.truth(value, kind == 2, format),
                [3, .., 0xff, 0xff] if self.is_calculated => Content::default(),
                [.., 0xff, 0xff] => {
                    // Its text, if it has any, comes in a later record and takes this cell's place.
                    *formula = Some([row, column, format]);
                    Content::spoilt(Spoilt::Uncalculated, "=…", self.cell_font(format))
                }
                bytes => self.number(f64::from_le_bytes(bytes), format),
            },
            _ => self.number(unpacked(record.long()?), format),
        };
        let mut cells = vec![([row, column], content)];
        for next in (1..=record.left() / 6).filter(|_| record.kind == MUL_RK).collect::<Vec<_>>() {
            let format = record.word()?;
            cells.push((
                [row, column.checked_add(next.try_into().ok()?)?],
                self.number(unpacked(record.long()?), format),
            ));
        }
        Some(cells)
    }
}

/// Takes in a record that is about the sheet, and holds no cell.
fn describe(record: &mut BinaryRecord, sheet: &mut Sheet) -> Option<()> {
    match record.kind {
        ROW => {
            let [row, _, _, height, _, _, flags] = record.words()?.map(u32::from);
            sheet.hidden_rows.extend((flags & 0x20 != 0 || height == 0).then_some(row..row + 1));
        }
        COL_INFO => {
            let [first, last, width, _, flags] = record.words()?.map(u32::from);
            sheet.hidden_columns.extend((flags & 1 != 0 || width == 0).then_some(first..last + 1));
        }
        MERGE_CELLS => {
            for _ in 0..record.word()? {
                let [top, bottom, left, right] = record.words()?.map(u32::from);
                sheet.merges.push((top..=bottom, left..=right));
            }
        }
        NOTE => sheet.comments.push((record.word()?.into(), record.word()?.into(), String::new())),
        // A conditional format that changes the number format or the font may well hide or strike out.
        CF => {
            sheet.strikes_by_rule |= record.bytes::<6>().and(record.long())? & (1 << 25 | 1 << 26) != 0;
            sheet.has_rules = true;
        }
        _ => {}
    }
    Some(())
}
