//! What a column's heading means.

use super::TableFile;
use crate::read::draft::Name;
use crate::source::Problems;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Table {
    Control,
    Release,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Route,
    Signal,
    Via,
    To,
    Normal,
    Reverse,
    /// Points that carry their own lie.
    Points,
    Flank,
    Clear,
    Conflicts,
    Release,
    Point,
    Trigger,
    /// A trigger that means `cleared` unless it says otherwise.
    Cleared,
    /// The scheme says to pass over it.
    Ignored,
}

type Synonyms = &'static [(Field, &'static str, &'static [&'static str])];

const ROUTE: &[&str] = &["route", "name", "id", "locking route"];

/// Each field, its word in `columns`, and its headings as [`gist`] leaves them.
#[rustfmt::skip]
const CONTROL: Synonyms = &[
    (Field::Route, "route", ROUTE),
    (Field::Signal, "signal", &[
        "signal", "sig", "entry signal", "entrance signal", "start signal", "from signal", "source signal",
        "from", "entry", "entrance", "start", "source",
    ]),
    (Field::Via, "via", &["via", "via signal", "intermediate signal"]),
    (Field::To, "to", &["to", "exit", "exit signal", "end", "end signal", "to signal", "destination", "destination signal"]),
    (Field::Normal, "normal", &["normal", "n", "point normal", "normal point", "point n"]),
    (Field::Reverse, "reverse", &["reverse", "r", "point reverse", "reverse point", "point r"]),
    (Field::Points, "points", &["point", "point position", "point setting", "point lie", "point n r", "overlap point"]),
    (Field::Flank, "flank", &["flank", "flank point", "flank protection"]),
    (Field::Clear, "clear", &[
        "clear", "track", "track clear", "clear track", "track free", "track unoccupied", "track vacant",
        "unoccupied", "overlap", "overlap track", "overlap clear", "overlap track clear",
    ]),
    (Field::Conflicts, "conflicts", &[
        "conflict", "conflicting", "conflicting route", "conflict with", "route conflict", "opposing",
        "opposing route", "incompatible route", "route normal",
    ]),
    (Field::Release, "release", &["release", "route release", "release trigger", "release by", "release on", "release track"]),
];

#[rustfmt::skip]
const RELEASE: Synonyms = &[
    (Field::Point, "point", &["point"]),
    (Field::Route, "route", ROUTE),
    (Field::Trigger, "trigger", &[
        "trigger", "release", "release trigger", "release by", "release on", "release at", "release when",
        "release track", "release condition", "when", "track", "occupied", "track occupied", "when occupied",
        "occupied track",
    ]),
    (Field::Cleared, "cleared", &["cleared", "track cleared", "when cleared", "cleared track"]),
];

fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in heading.chars().take(200) {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    spaced
        .to_lowercase()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// A heading without its case, punctuation, plurals and filler: "Track circuits (required clear)" is "track clear".
fn gist(heading: &str) -> String {
    const FILLER: [&str; 17] = [
        "no", "nr", "number", "name", "id", "ref", "required", "must", "be", "set", "locked", "proved",
        "detected", "and", "s", "circuit", "circuits",
    ];
    let words = words(heading);
    let mut kept: Vec<&str> = (words.iter().map(String::as_str).enumerate())
        .filter(|&(index, word)| words.len() == 1 || !FILLER.contains(&word) && (word != "to" || index == 0))
        .map(|(_, word)| match word {
            "points" | "switch" | "switches" | "turnout" | "turnouts" => "point",
            "tracks" | "section" | "sections" | "tc" | "tcs" | "tvd" => "track",
            "released" | "releases" => "release",
            "reversed" => "reverse",
            "routes" | "signals" | "conflicts" | "positions" | "settings" | "overlaps" => {
                &word[..word.len() - 1]
            }
            word => word,
        })
        .collect();
    kept.dedup();
    kept.join(" ")
}

/// Whether a column that is not understood holds something that the model cannot express.
pub(super) fn is_timing(heading: &str) -> bool {
    let timing = ["timer", "timers", "time", "timed", "timing", "timeout", "delay", "seconds", "secs", "sec"];
    words(heading).iter().any(|word| timing.contains(&word.as_str()))
}

pub(super) struct Headings {
    known: Synonyms,
    /// The scheme's own: a heading's words, its field, and where the scheme says so.
    given: Vec<(Vec<String>, Field, Name)>,
}

impl Headings {
    pub fn new(table: Table, file: &TableFile, problems: &mut Problems) -> Self {
        let known = if table == Table::Control { CONTROL } else { RELEASE };
        let field =
            |name: &Name| known.iter().find(|(_, word, _)| *word == name.text).map(|&(field, ..)| field);
        let mut given: Vec<_> =
            file.ignore.iter().map(|name| (words(&name.text), Field::Ignored, name.clone())).collect();
        for (key, value) in &file.columns {
            match field(key).map(|field| (field, value)).or(field(value).map(|field| (field, key))) {
                Some((field, heading)) => given.push((words(&heading.text), field, heading.clone())),
                None => {
                    problems.unknown(key.span, "column", &key.text, known.iter().map(|&(_, word, _)| word))
                }
            }
        }
        Self { known, given }
    }

    pub fn field(&self, heading: &str) -> Option<Field> {
        let own = words(heading);
        if let Some(&(_, field, _)) = self.given.iter().find(|(given, ..)| *given == own) {
            return Some(field);
        }
        let gist = gist(heading);
        self.known.iter().find(|(.., headings)| headings.contains(&gist.as_str())).map(|&(field, ..)| field)
    }

    /// Reports each heading that the scheme maps and the sheet does not have.
    pub fn check_given<'a>(&self, present: impl Iterator<Item = &'a str> + Clone, problems: &mut Problems) {
        for (given, _, name) in self.given.iter().filter(|(_, field, _)| *field != Field::Ignored) {
            if !present.clone().any(|heading| words(heading) == *given) {
                problems.unknown(name.span, "heading", &name.text, present.clone());
            }
        }
    }
}
