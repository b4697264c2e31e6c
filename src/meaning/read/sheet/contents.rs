//! A sheet as its file holds it: text, and the formatting that changes what the text means.

use std::ops::{Range, RangeInclusive};

use compact_str::CompactString;

use super::colour::{Colour, Legend, Marking};
use super::number_format::Section;
use crate::base::source::count;
use crate::base::source::limits::{CELL_BYTES, FILE_BYTES, NODES};

const LAST_ROW: u32 = 1 << 20;

pub(super) fn too_many_cells() -> String {
    format!("the sheet is over the limit of {}", count(NODES, "cell"))
}

/// Why a cell's text cannot be trusted to be what was typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spoilt {
    Date,
    Uncalculated,
    ErrorValue,
}

impl Spoilt {
    pub fn explanation(self) -> (&'static str, &'static str) {
        match self {
            Self::Date => (
                "the spreadsheet has turned this cell into a date or a time",
                "format the column as text, and type it again",
            ),
            Self::Uncalculated => {
                ("this formula has no stored value", "open the file in a spreadsheet, and save it again")
            }
            Self::ErrorValue => ("this cell holds an error value", "mend its formula"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Font {
    pub struck: bool,
    /// Superscript, which marks a footnote.
    pub raised: bool,
    pub colour: Colour,
}

#[derive(Clone, Default)]
pub(super) struct Content {
    text: String,
    struck: String,
    spoilt: Option<Spoilt>,
    runs: Vec<(String, Font)>,
    /// The cell's background.
    pub fill: Option<Colour>,
    /// Its number format keeps it from being seen.
    pub is_hidden: bool,
}

impl Content {
    pub fn new(text: &str, font: Font) -> Self {
        let mut content = Self::default();
        content.push(text, Font { raised: false, ..font });
        content
    }

    /// As a section of a number format shows it. What that hides still counts.
    pub fn shown_by(self, format: &Section) -> Self {
        let Some(&(_, font)) = self.runs.first().filter(|_| self.spoilt.is_none()) else { return self };
        if !format.shows_value {
            return Self { is_hidden: true, ..self };
        }
        let mut shown = Self { fill: self.fill, ..Self::default() };
        let literal = |text: &String| (text.clone(), Font { raised: false, ..font });
        for (run, font) in
            [literal(&format.before)].into_iter().chain(self.runs).chain([literal(&format.after)])
        {
            shown.push(&run, Font { colour: format.colour.unwrap_or(font.colour), ..font });
        }
        shown
    }

    /// The colours of the words that are not struck out.
    fn inks(&self) -> impl Iterator<Item = Colour> + '_ {
        let words = self.runs.iter().filter(|(run, font)| !font.struck && !run.chars().all(is_separator));
        words.map(|(_, font)| font.colour)
    }

    pub fn spoilt(why: Spoilt, shown: &str, font: Font) -> Self {
        Self { spoilt: Some(why).filter(|_| !font.struck), ..Self::new(shown, font) }
    }

    /// Adds a run of text in one font.
    pub fn push(&mut self, run: &str, font: Font) {
        self.runs.push((run.to_owned(), font));
        if font.struck {
            self.struck += run;
            // What stood on its two sides must not grow together.
            self.text.extend(run.contains([' ', ',', ';', '\n']).then_some(' '));
        } else if font.raised && !run.trim().is_empty() {
            self.text += &format!(" (note {}) ", run.trim().trim_matches(['(', ')']));
        } else {
            self.text += run;
        }
    }

    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty() && self.struck.trim().is_empty()
    }
}

fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, ',' | ';')
}

#[derive(Clone)]
pub(super) struct Written {
    pub row: u32,
    pub column: u32,
    pub text: CompactString,
    pub struck: Option<Box<str>>,
    pub spoilt: Option<Spoilt>,
    pub is_hidden: bool,
    /// Some of its text was in a colour that means removed, and is gone.
    pub is_removed: bool,
    /// Only for a cell with some colour.
    painted: Option<Box<Content>>,
}

impl Written {
    pub fn inks(&self) -> Vec<Colour> {
        self.painted.as_ref().map_or(vec![Colour::Black], |content| content.inks().collect())
    }

    pub fn fill(&self) -> Option<Colour> {
        self.painted.as_ref()?.fill
    }

    /// Deletes the text whose colour means removed. Where the text's own colour says nothing, the background's does.
    pub fn remove_marked(&mut self, legend: &Legend) {
        let Some(content) = &self.painted else { return };
        let mut left = Content::default();
        for (run, font) in &content.runs {
            let marking = legend.of(font.colour).or(content.fill.and_then(|fill| legend.of(fill)));
            let is_removed = marking == Some(Marking::Removed);
            self.is_removed |= is_removed && !font.struck && !run.chars().all(is_separator);
            left.push(run, Font { struck: font.struck || is_removed, ..*font });
        }
        if self.is_removed {
            self.text = tidy(&left.text);
            self.spoilt = self.spoilt.filter(|_| !self.text.is_empty());
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Sheet {
    pub name: Option<String>,
    /// Only for a CSV file.
    pub separator: Option<u8>,
    pub cells: Vec<Written>,
    pub merges: Vec<(RangeInclusive<u32>, RangeInclusive<u32>)>,
    pub hidden: bool,
    pub hidden_rows: Vec<Range<u32>>,
    pub hidden_columns: Vec<Range<u32>>,
    /// Row, column and text.
    pub comments: Vec<(u32, u32, String)>,
    /// A conditional format may strike text out, colour it or hide it, which only a spreadsheet can work out.
    pub strikes_by_rule: bool,
    /// It has some conditional format, if only one that shades cells.
    pub has_rules: bool,
}

/// Counts cells and their text over a whole file, since a few bytes of it can stand for many.
#[derive(Default)]
pub(super) struct Tally {
    cells: usize,
    bytes: usize,
}

impl Tally {
    pub fn add(&mut self, bytes: usize) -> Result<(), String> {
        (self.cells, self.bytes) = (self.cells + 1, self.bytes + bytes);
        if self.bytes > FILE_BYTES {
            return Err(format!("the sheet is over the limit of {} MB of text", FILE_BYTES >> 20));
        }
        if self.cells > NODES { Err(too_many_cells()) } else { Ok(()) }
    }
}

fn tidy(text: &str) -> CompactString {
    let text = text.replace(['\u{200b}', '\u{feff}', '\u{ad}'], "").replace("_x000D_", " ");
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    // Two ways of keeping text from being read as a formula or a number.
    let guarded =
        text.strip_prefix('\'').filter(|rest| rest.starts_with(crate::base::source::FORMULA_STARTS));
    guarded.or_else(|| text.strip_prefix("=\"")?.strip_suffix('"')).unwrap_or(&text).into()
}

impl Sheet {
    pub fn named(name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..Self::default() }
    }

    pub fn put(&mut self, row: u32, column: u32, content: &Content, tally: &mut Tally) -> Result<(), String> {
        if content.is_blank() {
            return Ok(());
        }
        if row >= LAST_ROW {
            return Err(format!("the sheet is over the limit of {}", count(LAST_ROW as usize, "row")));
        }
        let bytes = content.text.len() + content.struck.len();
        if bytes > CELL_BYTES {
            return Err(format!("a cell in row {} is over the limit of {} kB", row + 1, CELL_BYTES / 1024));
        }
        tally.add(bytes)?;
        let text = tidy(&content.text);
        let struck = Some(tidy(&content.struck))
            .filter(|struck| !struck.is_empty())
            .map(|struck| struck.as_str().into());
        // An error value stays one when the sheet is saved as CSV.
        let errors = ["#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"];
        let spoilt = content.spoilt.or(errors.contains(&text.as_str()).then_some(Spoilt::ErrorValue));
        let is_painted = content.fill.is_some() || content.inks().any(|ink| ink != Colour::Black);
        let painted = is_painted.then(|| Box::new(content.clone()));
        self.cells.push(Written {
            row,
            column,
            text,
            struck,
            spoilt,
            is_hidden: content.is_hidden,
            is_removed: false,
            painted,
        });
        Ok(())
    }
}
