//! Triggers and conditions, and the words that would make another cell one.

use super::Declared;
use crate::base::source::limits::{CONDITION_BYTES, NAME_BYTES};
use crate::base::source::{Diagnostic, Problems, Span, quoted};
use crate::meaning::read::cells;
use crate::meaning::read::draft::{Name, NeedDraft, TriggerDraft, Wanted};
use crate::railway::scheme::{Layout, Need, Trigger, Triggers};

/// A day, in seconds.
const LONGEST_TIME: f64 = 86_400.0;

/// Words that make a cell say more than "all of these".
const CONDITIONS: [&str; 14] = [
    "or", "if", "unless", "when", "after", "for", "until", "not", "timer", "delay", "sec", "seconds", "|",
    "/",
];

fn inexpressible(word: &str, span: Span, format: u8) -> Diagnostic {
    let (has, help) = match format {
        1 => ("it has no alternatives and no timers", "write `format: 2`, which has conditions and timers"),
        _ => (
            "not in this cell",
            "write a condition as `(L or P2 normal)` in `clear`, and a timer as `T occupied for 60 s`",
        ),
    };
    Diagnostic::error(span, format!("the model cannot express the condition {}: {has}", quoted(word)))
        .help(help.to_owned())
}

fn is_condition(word: &str) -> bool {
    let word = word.trim_matches(['(', ')', '[', ']', '+']).to_lowercase();
    let unit = word.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    CONDITIONS.contains(&word.as_str())
        || unit.len() < word.len() && ["s", "sec", "secs", "min"].contains(&unit)
}

pub(super) fn expressible<'a>(
    words: impl IntoIterator<Item = &'a Name>,
    known: impl Fn(&str) -> bool,
    format: u8,
    problems: &mut Problems,
) -> bool {
    let condition = words.into_iter().find(|word| !known(&word.text) && is_condition(&word.text));
    condition.inspect(|word| problems.add(inexpressible(&word.text, word.span, format))).is_none()
}

/// What was too long to be taken apart has been left whole, and is too long to be a name.
fn is_too_long(text: &Name, problems: &mut Problems) -> bool {
    if text.text.len() > CONDITION_BYTES {
        let limit = CONDITION_BYTES / 1024;
        problems
            .error(text.span, format!("this cell of conditions or triggers is over the limit of {limit} kB"));
    } else if text.text.len() > NAME_BYTES {
        problems.error(text.span, format!("this is over the limit of {NAME_BYTES} bytes for a name"));
    }
    text.text.len() > NAME_BYTES
}

pub(super) fn triggers<'a>(
    drafts: impl IntoIterator<Item = &'a TriggerDraft>,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Triggers {
    let mut cell = Triggers::default();
    for draft in drafts {
        cell.span.get_or_insert(draft.span);
        cell.any.extend(trigger(draft, layout, declared, problems));
    }
    cell
}

fn trigger(
    draft: &TriggerDraft,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Option<Trigger> {
    if is_too_long(&draft.track, problems) {
        return None;
    }
    let text = &draft.track.text;
    if !declared.tracks.knows(text) {
        let mut words = text.split_whitespace().filter(|word| !declared.tracks.knows(word));
        if let Some(word) = words.find(|word| is_condition(word) || word.eq_ignore_ascii_case("and")) {
            problems.add(inexpressible(word, draft.span, declared.format));
            return None;
        }
    }
    let track = declared.tracks.find(&draft.track, problems)?;
    if (draft.cleared || draft.time.is_some()) && layout.tracks[track].is_exit() {
        let (name, what) = (&layout.tracks[track].name, if draft.cleared { "`cleared`" } else { "timed" });
        let message = format!("{name} is an exit, which a train never occupies, so it is never {what}");
        problems.add(Diagnostic::error(draft.span, message).help(format!("use `{name} occupied`")));
    }
    Some(match draft.time {
        Some(time) => Trigger::Timed(track, milliseconds(time, draft.span, problems)),
        None if draft.cleared => Trigger::Cleared(track),
        None => Trigger::Occupied(track),
    })
}

pub(super) fn milliseconds(seconds: f64, span: Span, problems: &mut Problems) -> u32 {
    if !(0.001..=LONGEST_TIME).contains(&seconds) {
        problems.error(span, "a time must be more than nothing, and at most a day");
    }
    (seconds * 1000.0).round() as u32
}

pub(super) fn need(
    (name, wanted): &NeedDraft,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Option<Need> {
    if is_too_long(name, problems) {
        return None;
    }
    let lies = |name: &Name, lie, problems: &mut Problems| {
        Some(Need::Lies(*declared.ends(name, layout, problems).first()?, lie))
    };
    let Some(wanted) = *wanted else {
        let setting =
            cells::setting(name).filter(|lock| declared.knows_point(&lock.point.text) && !lock.flank);
        return match setting {
            Some(lock) if declared.tracks.knows(&name.text) => {
                let help =
                    format!("write `{} clear` or `{} {}`", name.text, lock.point.text, lock.lie.word());
                problems.add(
                    Diagnostic::error(
                        name.span,
                        format!("{} could be a track or a point", quoted(&name.text)),
                    )
                    .help(help),
                );
                None
            }
            Some(lock) => lies(&lock.point, lock.lie, problems),
            None => declared.tracks.find(name, problems).map(Need::Clear),
        };
    };
    match wanted {
        Wanted::Clear => declared.tracks.find(name, problems).map(Need::Clear),
        Wanted::Occupied => declared.tracks.find(name, problems).map(Need::Occupied),
        Wanted::Lies(lie) => lies(name, lie, problems),
        Wanted::Red => declared.signals.find(name, problems).map(Need::Red),
        Wanted::Set => declared.routes.find(name, problems).map(Need::Set),
        Wanted::Free => declared.routes.find(name, problems).map(Need::Free),
    }
}
