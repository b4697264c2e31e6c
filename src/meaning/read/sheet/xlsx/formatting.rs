//! Struck-out and raised text, hidden rows and columns, and comments, from the parts of an XLSX file.

use std::rc::Rc;

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::parts::{Part, is_true, number, relations, value, walk};
use super::styles::{Rule, Styles};
use crate::meaning::read::sheet::contents::{Font, Sheet};
use crate::meaning::read::sheet::workbook::{Members, damaged};

/// Text in runs. One with no font of its own has the cell's.
type TextRuns = Vec<(String, Option<Font>)>;

#[derive(Default)]
pub(super) struct Look {
    /// Its place among the styles of cells.
    pub style: usize,
    pub runs: Option<Rc<TextRuns>>,
    /// A formula whose stored value is text of no length.
    pub is_empty_text: bool,
}

fn is_hidden(tag: &BytesStart, size: &str) -> bool {
    value(tag, "hidden").is_some_and(|hidden| is_true(&hidden))
        || value(tag, size).is_some_and(|size| size.parse() == Ok(0.0))
}

/// The row and column of `E4`.
fn position(reference: &str) -> Option<(u32, u32)> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| c.is_ascii_digit())?);
    let column = letters
        .chars()
        .try_fold(0_u32, |so_far, letter| so_far.checked_mul(26)?.checked_add(letter.to_digit(36)? - 9))?;
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

/// Gathers the runs of one string.
#[derive(Default)]
struct Gatherer {
    runs: TextRuns,
    in_text: bool,
    /// A reading aid over Japanese text, which is no part of it.
    in_phonetic: bool,
}

impl Gatherer {
    fn take(&mut self, part: &Part, styles: &Styles) {
        match (part, self.runs.last_mut()) {
            (Part::Open("r", _), _) => self.runs.push(Default::default()),
            (Part::Open("rPr", _), Some((_, font))) => *font = Some(Font::default()),
            (Part::Open("t", _) | Part::Close("t"), _) => self.in_text = matches!(part, Part::Open(..)),
            (Part::Open("rPh", _) | Part::Close("rPh"), _) => {
                self.in_phonetic = matches!(part, Part::Open(..))
            }
            (Part::Open(name, tag), Some((_, Some(font)))) => styles.change_font(font, name, tag),
            (Part::Text(text), Some((run, _))) if self.in_text && !self.in_phonetic => *run += text,
            (Part::Text(text), None) if self.in_text && !self.in_phonetic => {
                self.runs.push((text.to_string(), None))
            }
            _ => {}
        }
    }

    /// None for text that is all in the cell's font.
    fn finish(&mut self) -> Option<Rc<TextRuns>> {
        Some(std::mem::take(&mut self.runs))
            .filter(|runs| runs.iter().any(|run| run.1.is_some()))
            .map(Rc::new)
    }
}

pub(super) struct Formatting<'a> {
    members: &'a Members,
    /// Each sheet's part, by the sheet's name.
    parts: FxHashMap<String, String>,
    pub styles: Styles,
    shared: Vec<Option<Rc<TextRuns>>>,
}

impl<'a> Formatting<'a> {
    pub fn read(members: &'a Members) -> Result<Self, String> {
        let target = |relations: &[[String; 3]], kind: &str, usual: &str| {
            relations.iter().find(|own| own[1] == kind).map_or(usual.to_owned(), |own| own[2].clone())
        };
        let book = target(&relations(members, "")?, "officeDocument", "xl/workbook.xml");
        let related = relations(members, &book)?;
        let styles = members.text(&target(&related, "styles", "xl/styles.xml"))?;
        let styles = Styles::read(styles, members.text(&target(&related, "theme", "xl/theme/theme1.xml"))?)?;
        let mut this = Self { members, parts: FxHashMap::default(), styles, shared: Vec::new() };
        let by_id: FxHashMap<&str, &String> = related.iter().map(|own| (own[0].as_str(), &own[2])).collect();
        walk(members.text(&book)?, |part| {
            let Part::Open("sheet", tag) = part else { return };
            let part = value(tag, "id").and_then(|id| by_id.get(id.as_str()).map(|&part| part.clone()));
            this.parts.extend(value(tag, "name").zip(part));
        })?;
        let mut string = Gatherer::default();
        walk(members.text(&target(&related, "sharedStrings", "xl/sharedStrings.xml"))?, |part| match part {
            Part::Close("si") => this.shared.push(string.finish()),
            part => string.take(&part, &this.styles),
        })?;
        Ok(this)
    }

    /// Fills in what is hidden in a sheet, and returns the look of each cell that is not plain.
    pub fn of_sheet(&self, name: &str, sheet: &mut Sheet) -> Result<FxHashMap<(u32, u32), Look>, String> {
        let part = self.parts.get(name).ok_or_else(|| damaged("a sheet has no part"))?;
        let (mut looks, mut look, mut string) = (FxHashMap::default(), Look::default(), Gatherer::default());
        // A row or a cell that does not give its place follows the one before.
        let (mut row, mut column, mut kind, mut in_value) = (0_u32, 0_u32, String::new(), false);
        let mut rule: Option<Rule> = None;
        walk(self.members.text(part)?, |part| match part {
            Part::Open("col", tag) if is_hidden(tag, "width") => {
                sheet.hidden_columns.extend(
                    number(tag, "min")
                        .zip(number(tag, "max"))
                        .map(|(first, last)| first.saturating_sub(1)..last),
                );
            }
            Part::Open("row", tag) => {
                (row, column) = (number(tag, "r").map_or(row, |number| number.saturating_sub(1)), 0);
                sheet.hidden_rows.extend(is_hidden(tag, "ht").then_some(row..row.saturating_add(1)));
            }
            Part::Close("row") => row = row.saturating_add(1),
            Part::Open("c", tag) => {
                (row, column) =
                    value(tag, "r").and_then(|reference| position(&reference)).unwrap_or((row, column));
                look.style = number(tag, "s").unwrap_or(0) as usize;
                kind = value(tag, "t").unwrap_or_default();
            }
            Part::Open("v", _) => (in_value, look.is_empty_text) = (true, kind == "str"),
            Part::Close("v") => in_value = false,
            Part::Text(text) if in_value => {
                let shared = text
                    .trim()
                    .parse()
                    .ok()
                    .filter(|_| kind == "s")
                    .and_then(|index: usize| self.shared.get(index));
                (look.runs, look.is_empty_text) = (shared.cloned().flatten(), false);
            }
            Part::Close("is") => look.runs = string.finish(),
            Part::Close("c") => {
                let look = Some(std::mem::take(&mut look))
                    .filter(|look| look.style != 0 || look.runs.is_some() || look.is_empty_text);
                looks.extend(look.map(|look| ((row, column), look)));
                column = column.saturating_add(1);
            }
            Part::Open("cfRule", tag) => {
                let style = number(tag, "dxfId").and_then(|id| self.styles.rules.get(id as usize));
                sheet.strikes_by_rule |= style == Some(&true);
                sheet.has_rules = true;
            }
            // A rule of the `x14` kind has its style within it.
            Part::Open("dxf", _) => rule = Some(Rule::default()),
            Part::Close("dxf") => sheet.strikes_by_rule |= rule.take().is_some_and(|rule| rule.marks_text),
            part if let Some(rule) = &mut rule => rule.take(&part, &self.styles),
            part => string.take(&part, &self.styles),
        })?;
        for [_, _, comments] in relations(self.members, part)?.iter().filter(|own| own[1] == "comments") {
            walk(self.members.text(comments)?, |part| match part {
                Part::Open("comment", tag) => {
                    (row, column) =
                        value(tag, "ref").and_then(|reference| position(&reference)).unwrap_or_default();
                    string.runs.clear();
                }
                Part::Close("comment") => {
                    sheet.comments.push((row, column, string.runs.drain(..).map(|run| run.0).collect()))
                }
                part => string.take(&part, &self.styles),
            })?;
        }
        Ok(looks)
    }
}
