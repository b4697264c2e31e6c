//! The few entries that keep a condition from coming about.

use crate::analysis::verify::{Question, direct};
use crate::railway::scheme::{Change, Condition, Edit, Entry, Item, Scheme};

/// More would be no explanation.
const MOST_ENTRIES: usize = 8;
/// A refusal gives all its reasons at once, so each round gets past one event.
const MOST_ROUNDS: usize = 4;

/// In an order in which none changes the place of a later one in its cell.
pub(crate) fn taking_out(entries: &[Entry]) -> Vec<Edit> {
    let mut entries = entries.to_vec();
    entries.sort_unstable_by(|one, other| other.cmp(one));
    entries.iter().map(|entry| Edit { route: entry.route, change: Change::TakeOut(entry.item) }).collect()
}

/// An entry of a scheme that lacks some conditions, as the whole scheme numbers it.
fn as_written(entry: Entry, without: &Scheme, scheme: &Scheme) -> Entry {
    let Item::Condition(index) = entry.item else { return entry };
    let needs = &without.routes[entry.route].requires[index];
    let written = scheme.routes[entry.route].requires.iter().position(|own| own == needs);
    Entry { item: Item::Condition(written.unwrap_or(index)), ..entry }
}

/// Entries without which the obvious run meets the condition, none of which can stay. Empty if no few will do.
pub(crate) fn in_the_way(question: &Question, condition: &Condition) -> Vec<Entry> {
    let refusing = |gone: &[Entry]| {
        let without = question.scheme.edited(&taking_out(gone));
        let trial =
            Question::new(&without, question.assumptions, question.budget).piloted_by(question.pilot());
        let refusals = direct::run_to(&trial, condition).err()?;
        let fewest = refusals.entries.into_iter().min_by_key(Vec::len).unwrap_or_default();
        Some(fewest.into_iter().map(|entry| as_written(entry, &without, question.scheme)).collect::<Vec<_>>())
    };
    let mut gone = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let Some(more) = refusing(&gone) else { break };
        gone.extend(more.into_iter().filter(|entry| !gone.contains(entry)).collect::<Vec<_>>());
    }
    if refusing(&gone).is_some() {
        return Vec::new();
    }
    for index in (0..gone.len()).rev() {
        let rest = [&gone[..index], &gone[index + 1..]].concat();
        if refusing(&rest).is_none() {
            gone = rest;
        }
    }
    if gone.len() > MOST_ENTRIES { Vec::new() } else { gone }
}
