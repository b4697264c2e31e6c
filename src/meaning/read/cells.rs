//! Reads the text of a table cell by `grammar/cells.pest`.
//!
//! Lists and plain triggers are split without it: they are nearly all of a big table, and a grammar took a quarter of its reading.

use pest::Parser;
use pest::iterators::Pair;

use super::draft::{LockDraft, Name, NeedDraft, TriggerDraft, Wanted};
use super::widths::{WIDE_SEPARATORS, ordinary};
use crate::base::source::limits::{CELL_BYTES, CONDITION_BYTES, NAME_BYTES, NAMES};
use crate::base::source::{Problems, printable};
use crate::railway::scheme::{AspectRule, Lie};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/cells.pest"]
struct Grammar;

fn parts(rule: Rule, text: &str) -> impl Iterator<Item = Pair<'_, Rule>> {
    Grammar::parse(rule, text).into_iter().flatten().flat_map(Pair::into_inner)
}

fn name(cell: &Name, pair: &Pair<Rule>) -> Name {
    Name::new(pair.as_str(), cell.span.part(pair.as_span().start()..pair.as_span().end()))
}

/// `part` is a slice of the cell's text.
fn piece(cell: &Name, part: &str) -> Name {
    let start = part.as_ptr().addr() - cell.text.as_ptr().addr();
    Name::new(part, cell.span.part(start..start + part.len()))
}

/// Splits list cells, and keeps count so that a huge table is refused before it fills the memory.
#[derive(Default)]
pub(super) struct Splitter {
    names: usize,
    has_wide_separators: bool,
}

impl Splitter {
    pub fn for_format(format: u8) -> Self {
        Self { names: 0, has_wide_separators: format > 2 }
    }
    pub fn words(&mut self, cell: &Name, problems: &mut Problems) -> Vec<Name> {
        if self.names > NAMES {
            return Vec::new();
        }
        if cell.text.len() > CELL_BYTES {
            problems.error(cell.span, format!("this cell is over the limit of {} kB", CELL_BYTES / 1024));
            return Vec::new();
        }
        let is_wide = |c: char| self.has_wide_separators && WIDE_SEPARATORS.contains(&c);
        let words = cell.text.split(|c: char| c.is_whitespace() || c == ',' || c == ';' || is_wide(c));
        let words: Vec<_> = words.filter(|word| !word.is_empty()).map(|word| piece(cell, word)).collect();
        self.names += words.len();
        if self.names > NAMES {
            problems.error(cell.span, format!("the tables are over the limit of {NAMES} names"));
        }
        words
    }
}

/// `AD`, `AD occupied` or `AC cleared`. A track's name may hold spaces.
pub(super) fn trigger(cell: &Name) -> TriggerDraft {
    let text = cell.text.trim();
    let (track, cleared) = match text.rsplit_once(char::is_whitespace) {
        Some((track, word)) if word.eq_ignore_ascii_case("cleared") => (track.trim_end(), true),
        Some((track, word)) if word.eq_ignore_ascii_case("occupied") => (track.trim_end(), false),
        _ => (text, false),
    };
    let track = if track.is_empty() { cell.clone() } else { piece(cell, track) };
    TriggerDraft { track, cleared, time: None, span: cell.span }
}

/// The parts of a cell that a rule gives. A cell that is too long for that stays whole, and names nothing.
fn pieces(rule: Rule, cell: &Name) -> Vec<Name> {
    if cell.text.len() > CONDITION_BYTES {
        return vec![cell.clone()];
    }
    parts(rule, &cell.text).filter(|pair| pair.as_rule() != Rule::EOI).map(|pair| name(cell, &pair)).collect()
}

fn seconds<'a>(parts: impl Iterator<Item = Pair<'a, Rule>>) -> Option<f64> {
    parts.fold(None, |time, part| match part.as_rule() {
        Rule::amount => part.as_str().parse().ok(),
        Rule::minutes => time.map(|minutes| minutes * 60.0),
        _ => time,
    })
}

/// A cell that holds only a time, in seconds.
pub(super) fn duration(text: &str) -> Option<f64> {
    seconds(parts(Rule::duration, text))
}

/// The tracks in one bracket of `sections`, and its time in seconds.
pub(super) fn section(inside: &Name) -> (Name, Option<f64>) {
    let tracks =
        parts(Rule::section, &inside.text).next().map_or(inside.clone(), |tracks| name(inside, &tracks));
    (tracks, seconds(parts(Rule::section, &inside.text)))
}

/// As [`duration`], in any width, and within any brackets.
pub(super) fn time(text: &str) -> Option<f64> {
    duration(ordinary(text).trim_matches(['(', ')', ' ']))
}

/// The rules of an `aspects` cell.
pub(super) fn aspect_rules(cell: &Name) -> Vec<Name> {
    pieces(Rule::conditions, cell)
}

pub(super) fn aspect_rule(text: &str) -> Option<AspectRule> {
    let aspects = parts(Rule::aspect_rule, if text.len() <= CONDITION_BYTES { text } else { "" });
    let mut aspects = aspects
        .filter(|part| part.as_rule() == Rule::aspect)
        .map(|part| printable(part.as_str()).into_owned());
    Some(AspectRule { shown: aspects.next()?, when: aspects.collect() })
}

/// A cell of triggers. Format 1 has one, with no time. `cleared` is what a bare track means.
pub(super) fn triggers(
    cell: &Name,
    format: u8,
    cleared: bool,
    is_track: impl Fn(&str) -> bool,
) -> Vec<TriggerDraft> {
    let mut plain = trigger(cell);
    plain.cleared |= cleared && plain.track.text == cell.text;
    if format < 2 || is_track(&plain.track.text) {
        return vec![plain];
    }
    let one = |text: Name| {
        let mut trigger = TriggerDraft { track: text.clone(), cleared, time: None, span: cell.span };
        if !is_track(&text.text) && text.text.len() <= 2 * NAME_BYTES {
            trigger.time = seconds(parts(Rule::timed_trigger, &text.text));
            for part in parts(Rule::timed_trigger, &text.text) {
                match part.as_rule() {
                    Rule::timed_track => trigger.track = name(&text, &part),
                    Rule::is_cleared => trigger.cleared = true,
                    Rule::is_occupied | Rule::amount => trigger.cleared = false,
                    _ => {}
                }
            }
        }
        trigger
    };
    let all: Vec<_> = pieces(Rule::alternatives, cell).into_iter().map(one).collect();
    if all.is_empty() { vec![plain] } else { all }
}

fn condition(text: &Name) -> Vec<NeedDraft> {
    let need = |text: Name| {
        let mut parts = parts(Rule::need, if text.text.len() <= 2 * NAME_BYTES { &text.text } else { "" });
        let (Some(subject), Some(state)) = (parts.next(), parts.next()) else { return (text.clone(), None) };
        let wanted = match state.as_rule() {
            Rule::is_cleared => Wanted::Clear,
            Rule::is_occupied => Wanted::Occupied,
            Rule::normal => Wanted::Lies(Lie::Normal),
            Rule::reverse => Wanted::Lies(Lie::Reverse),
            Rule::red => Wanted::Red,
            Rule::set => Wanted::Set,
            _ => Wanted::Free,
        };
        (name(&text, &subject), Some(wanted))
    };
    let needs: Vec<_> = pieces(Rule::alternatives, text).into_iter().map(need).collect();
    if needs.is_empty() { vec![(text.clone(), None)] } else { needs }
}

/// A cell with spaces in place of its conditions in brackets, and those conditions.
pub(super) fn without_conditions(cell: &Name) -> (Name, Vec<Vec<NeedDraft>>) {
    let has_brackets = cell.text.split_whitespace().any(|word| word.starts_with('('));
    if has_brackets && cell.text.len() > CONDITION_BYTES {
        return (Name::new("", cell.span), vec![condition(cell)]);
    }
    let (mut text, mut conditions) = (cell.text.to_string(), Vec::new());
    let searched =
        if cell.text.contains('(') && cell.text.len() <= CONDITION_BYTES { &cell.text } else { "" };
    for inner in parts(Rule::brackets, searched).filter(|pair| pair.as_rule() == Rule::bracket) {
        let range = inner.as_span().start() - 1..inner.as_span().end() + 1;
        text.replace_range(range.clone(), &" ".repeat(range.len()));
        conditions.push(condition(&name(cell, &inner)));
    }
    (Name::new(text, cell.span), conditions)
}

/// A `requires` cell. Each condition may stand in brackets.
pub(super) fn conditions(cell: &Name, is_name: impl Fn(&str) -> bool) -> Vec<Vec<NeedDraft>> {
    let read = |text: Name| {
        let plain = condition(&text);
        let (rest, mut bracketed) = without_conditions(&text);
        if bracketed.is_empty() || plain.iter().all(|need| is_name(&need.0.text)) {
            return vec![plain];
        }
        bracketed.extend((!rest.text.trim().is_empty()).then(|| condition(&rest)));
        bracketed
    };
    pieces(Rule::conditions, cell).into_iter().flat_map(read).collect()
}

/// The name in `S3 proceed`.
pub(super) fn proceeding(text: &Name) -> Option<Name> {
    let mut parts = parts(Rule::proceeding, if text.text.len() <= 2 * NAME_BYTES { &text.text } else { "" });
    Some(name(text, &parts.next()?))
}

/// A word of a `normal` or `reverse` cell.
pub(super) fn lock(word: Name, lie: Lie) -> LockDraft {
    match word.text.strip_suffix('*') {
        Some(point) => LockDraft { point: Name::new(point.trim_end(), word.span), lie, flank: true },
        None => LockDraft { point: word, lie, flank: false },
    }
}

/// A word of a single points column, which carries its own lie.
pub(super) fn setting(word: &Name) -> Option<LockDraft> {
    let mut parts =
        parts(Rule::setting, Some(word.text.as_str()).filter(|text| text.len() <= 2 * NAME_BYTES)?);
    let mut lock = LockDraft { point: name(word, &parts.next()?), lie: Lie::Normal, flank: false };
    for part in parts {
        lock.flank |= part.as_rule() == Rule::flank;
        if part.as_rule() == Rule::reverse {
            lock.lie = Lie::Reverse;
        }
    }
    Some(lock)
}

/// A mark that refers to a note.
pub(super) struct Mark<'a> {
    pub name: Name,
    /// The note's number or sign.
    pub label: &'a str,
    /// The mark with the word that it is stuck to.
    pub with_word: &'a str,
}

fn marks(text: &str) -> impl Iterator<Item = (std::ops::Range<usize>, &str)> {
    let may_have = text.len() <= CELL_BYTES
        && (text.contains(['#', '$', '(', '['])
            || !text.is_ascii()
            || text.to_ascii_lowercase().contains("note"));
    let marks =
        parts(Rule::marked, if may_have { text } else { "" }).filter(|pair| pair.as_rule() == Rule::mark);
    marks.filter_map(|mark| {
        Some((mark.as_span().start()..mark.as_span().end(), mark.into_inner().next()?.as_str()))
    })
}

/// A cell without its marks, and those marks. `stays` says of each whether it is part of a name instead.
pub(super) fn without_marks<'a>(cell: &'a Name, stays: impl Fn(&Mark) -> bool) -> (Name, Vec<Mark<'a>>) {
    let (mut text, mut removed) = (cell.text.to_string(), Vec::new());
    for (range, label) in marks(&cell.text) {
        let before = &cell.text[..range.start];
        let near = &before[before.floor_char_boundary(before.len().saturating_sub(NAME_BYTES))..];
        let word = near.rsplit([' ', ',', ';']).next().unwrap_or("");
        let with_word = &cell.text[range.start - word.len()..range.end];
        let mark = Mark {
            name: Name::new(&cell.text[range.clone()], cell.span.part(range.clone())),
            label,
            with_word,
        };
        if !stays(&mark) {
            // Spaces keep every other word at its place.
            text.replace_range(range.clone(), &" ".repeat(range.len()));
            removed.push(mark);
        }
    }
    let start = text.len() - text.trim_start().len();
    (Name::new(text.trim(), cell.span.part(start..start + text.trim().len())), removed)
}

/// "note 1", for text that begins with a mark.
pub(super) fn note_label(text: &str) -> Option<String> {
    let stars = &text[..text.len() - text.trim_start_matches('*').len()];
    let mark = marks(text).next().filter(|(range, _)| range.start == 0).map(|(_, label)| label);
    mark.or(Some(stars).filter(|stars| !stars.is_empty())).map(|label| format!("note {label}"))
}

/// The length of the sign of a range at the start of some text.
pub(super) fn dash(text: &str) -> Option<usize> {
    Some(Grammar::parse(Rule::dash, text).ok()?.next()?.as_span().end())
}
