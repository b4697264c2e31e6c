//! Reads the text of a table cell by `grammar/cells.pest`.

use pest::Parser;
use pest::iterators::Pair;

use super::draft::{LockDraft, Name, TriggerDraft};
use super::limits::{CELL_BYTES, NAME_BYTES, NAMES};
use crate::scheme::Lie;
use crate::source::Problems;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/cells.pest"]
struct Grammar;

fn parts(rule: Rule, text: &str) -> impl Iterator<Item = Pair<'_, Rule>> {
    Grammar::parse(rule, text).into_iter().flatten().flat_map(Pair::into_inner)
}

fn name(cell: &Name, pair: &Pair<Rule>) -> Name {
    Name::new(pair.as_str(), cell.span.part(pair.as_span().start()..pair.as_span().end()))
}

/// Splits list cells, and keeps count so that a huge table is refused before it fills the memory.
#[derive(Default)]
pub(super) struct Splitter {
    names: usize,
}

impl Splitter {
    pub fn words(&mut self, cell: &Name, problems: &mut Problems) -> Vec<Name> {
        if self.names > NAMES {
            return Vec::new();
        }
        if cell.text.len() > CELL_BYTES {
            problems.error(cell.span, format!("this cell is over the limit of {} kB", CELL_BYTES / 1024));
            return Vec::new();
        }
        let words = parts(Rule::list, &cell.text).filter(|pair| pair.as_rule() == Rule::word);
        let words: Vec<_> = words.map(|word| name(cell, &word)).collect();
        self.names += words.len();
        if self.names > NAMES {
            problems.error(cell.span, format!("the tables are over the limit of {NAMES} names"));
        }
        words
    }
}

pub(super) fn trigger(cell: &Name) -> TriggerDraft {
    let mut trigger = TriggerDraft { track: cell.clone(), cleared: false, span: cell.span };
    // Anything longer names no track, and is reported as such.
    if cell.text.len() <= 2 * NAME_BYTES {
        for part in parts(Rule::trigger, &cell.text) {
            match part.as_rule() {
                Rule::track => trigger.track = name(cell, &part),
                Rule::cleared => trigger.cleared = true,
                _ => {}
            }
        }
    }
    trigger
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
