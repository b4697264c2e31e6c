//! What a column's heading means. It means nothing unless every word of it is known.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::{TableFile, glossary};
use crate::base::source::Problems;
use crate::meaning::read::draft::{Name, needs_format};
use crate::railway::scheme::{COLUMNS, Column};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Table {
    Control,
    Release,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Route,
    Column(Column),
    /// Points that carry their own lie.
    Points,
    Flank,
    /// The seconds of the trigger in a column on its left.
    Time(Column),
    /// The aspects of the next signal for which the aspect on the same line is shown.
    AspectsAhead,
    Point,
    Trigger,
    /// A trigger that means `cleared` unless it says otherwise.
    Cleared,
    /// The scheme says to pass over it.
    Ignored,
}

impl Field {
    /// The first scheme format that has it.
    pub fn format(self) -> u8 {
        match self {
            Self::Column(column) | Self::Time(column) => column.about().format,
            Self::AspectsAhead => Column::Aspects.about().format,
            _ => 1,
        }
    }
}

type Synonyms = &'static [(Field, &'static str, &'static [&'static str])];

const ROUTE: &[&str] = &["route", "name", "id"];

/// What a control table has beside the scheme's own columns: each field, its word in `columns`, and its headings.
#[rustfmt::skip]
const CONTROL: Synonyms = &[
    (Field::Route, "route", ROUTE),
    (Field::Points, "points", &["point", "point normal reverse", "overlap point", "route point"]),
    (Field::Flank, "flank", &["flank", "flank point", "flank protection", "flank protection point"]),
    (Field::Time(Column::OverlapRelease), "overlap_time", &["overlap time release? track? occupied? timed?"]),
    (Field::Time(Column::ApproachRelease), "approach_release_time", &["track time aspect? clearance? occupied?"]),
    (Field::AspectsAhead, "aspects_ahead", &[
        "aspect ahead signal? exit? shown? sequence?", "aspect next signal? shown? sequence?", "aspect exit signal? shown? sequence?",
    ]),
    (Field::Cleared, "cleared", &[
        "release clear", "route release clear", "release track clear", "route release track clear",
    ]),
];

#[rustfmt::skip]
const RELEASE: Synonyms = &[
    (Field::Point, "point", &["point", "point locked"]),
    (Field::Route, "route", &["route", "name", "id", "locking route", "locked route"]),
    (Field::Trigger, "trigger", &[
        "trigger", "release", "when", "track", "release track", "occupied", "track occupied", "release occupied",
        "release track occupied",
    ]),
    (Field::Cleared, "cleared", &["clear", "track clear", "release clear", "release track clear"]),
];

/// Words that add nothing to the others.
const FILLER: [&str; 34] = [
    "no",
    "nos",
    "nr",
    "number",
    "numbers",
    "name",
    "id",
    "ref",
    "required",
    "requires",
    "require",
    "requirements",
    "must",
    "be",
    "and",
    "s",
    "circuit",
    "circuits",
    "the",
    "of",
    "is",
    "are",
    "in",
    "with",
    "position",
    "positions",
    "lie",
    "conditions",
    "condition",
    "by",
    "on",
    "at",
    "when",
    "trigger",
];

pub(super) fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in heading.chars().take(200) {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    // A sign such as `≠` is a word, and one that no heading has.
    let is_punctuation = |c: char| c.is_whitespace() || ",;:.()[]/\\&+-–—_'\"’#*|".contains(c);
    spaced.to_lowercase().split(is_punctuation).filter(|word| !word.is_empty()).map(String::from).collect()
}

fn plainest(word: &str) -> &str {
    match word {
        "points" | "pts" | "switch" | "switches" | "turnout" | "turnouts" => "point",
        "tracks" | "tc" | "tcs" | "tvd" | "section" | "sections" => "track",
        "sig" => "signal",
        "from" | "entrance" | "start" | "source" => "entry",
        "end" | "destination" => "exit",
        "n" => "normal",
        "r" | "reversed" => "reverse",
        "free" | "vacant" | "unoccupied" | "cleared" => "clear",
        "released" | "releases" => "release",
        "conflicts" | "conflicting" | "opposing" | "incompatible" => "conflict",
        "setting" | "settings" => "set",
        "proven" => "proved",
        "routes" | "signals" | "overlaps" => &word[..word.len() - 1],
        word => word,
    }
}

/// A heading boiled down to the set of its words: "Track circuits (required clear)" is "clear track".
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Gist(Vec<String>);

/// What a heading is about, where it says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    Points,
    Tracks,
    Signals,
    Routes,
}

impl Gist {
    pub fn of(heading: &str) -> Self {
        let all = words(heading).join(" ").replace("not occupied", "clear");
        let all: Vec<&str> = all.split(' ').filter(|word| !word.is_empty()).collect();
        // "No" is a number after a word, and a denial before one.
        let denies =
            |index: usize| all[index] == "no" && all.get(index + 1).is_some_and(|next| *next != "of");
        let kept =
            (0..all.len()).filter(|&index| all.len() == 1 || denies(index) || !FILLER.contains(&all[index]));
        let mut gist = Self(kept.map(|index| plainest(all[index]).to_owned()).collect());
        if gist.remove("to") && !gist.has_any(&["point", "track", "normal", "reverse", "clear"]) {
            gist.0.push("exit".into());
        }
        gist.0.sort();
        gist.0.dedup();
        gist
    }

    pub fn has(&self, word: &str) -> bool {
        self.0.iter().any(|own| own == word)
    }

    pub fn has_any(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.has(word))
    }

    fn remove(&mut self, word: &str) -> bool {
        self.0.extract_if(.., |own| own == word).count() > 0
    }

    pub fn subject(&self) -> Option<Subject> {
        let subjects: [(_, &[&str]); 4] = [
            (Subject::Tracks, &["track", "clear"]),
            (Subject::Signals, &["signal"]),
            (Subject::Routes, &["route", "conflict"]),
            (Subject::Points, &["point", "normal", "reverse", "flank"]),
        ];
        let points = self.has("point").then_some(Subject::Points);
        points.or_else(|| subjects.iter().find(|(_, words)| self.has_any(words)).map(|(subject, _)| *subject))
    }

    /// Whether it has a word that headings have, or one that changes a heading's meaning.
    pub fn is_telling(&self) -> bool {
        self.subject().is_some()
            || self.has_any(&[
                "set", "locked", "locking", "detected", "occupied", "release", "approach", "overlap",
            ])
    }

    /// Without the verbs that leave a control table's column what it is. None if they make it another.
    fn without_verbs(mut self) -> Option<Self> {
        match self.subject() {
            Some(Subject::Points) => {
                let [set, locked, called, detected, proved] =
                    ["set", "locked", "called", "detected", "proved"].map(|verb| self.remove(verb));
                // A point that is only called, or only detected, is not held for the train.
                if (called || detected || proved) && !set && !locked {
                    return None;
                }
            }
            Some(Subject::Tracks) if self.has("clear") => {
                _ = ["proved", "detected"].map(|verb| self.remove(verb))
            }
            Some(Subject::Tracks) => _ = self.remove("proved"),
            _ => {}
        }
        if self.has("release") && !self.has("clear") {
            self.remove("occupied");
        }
        Some(self)
    }
}

type Known = FxHashMap<Gist, Field>;

fn fields(table: Table) -> impl Iterator<Item = (Field, &'static str, &'static [&'static str])> {
    let columns = COLUMNS.iter().map(|about| (Field::Column(about.column), about.name, about.headings));
    let own = if table == Table::Control { CONTROL } else { RELEASE };
    own.iter().copied().chain(columns.filter(move |_| table == Table::Control))
}

static KNOWN: LazyLock<[Known; 2]> = LazyLock::new(|| {
    [Table::Control, Table::Release].map(|table| {
        fields(table)
            .filter(|(field, ..)| field.format() == 1)
            .flat_map(|(field, _, headings)| headings.iter().map(move |text| (Gist::of(text), field)))
            .collect()
    })
});

/// The field that a heading names, of those from format 2 up to a format. There a section is not just any track.
pub(super) fn newer_field(heading: &str, format: u8) -> Option<Field> {
    if format > 2
        && let Some(word) = glossary::column_of(heading)
    {
        return fields(Table::Control).find(|(_, own, _)| *own == word).map(|(field, ..)| field);
    }
    let all = words(heading).join(" ").replace("track section", "track").replace("not occupied", "clear");
    let plain = |word| match word {
        "section" | "sections" => Some("section"),
        "condition" | "conditions" | "requires" | "requirements" => Some("condition"),
        "crossings" | "aspects" | "ends" | "calls" | "controls" | "subroutes" => word.strip_suffix('s'),
        "time" | "timer" | "timing" | "seconds" | "secs" | "sec" | "for" | "after" => Some("time"),
        "end" if all.contains("point") => Some(word),
        "no" if !all.ends_with(" no") => Some(word),
        _ if FILLER.contains(&word) => None,
        _ => Some(plainest(word)),
    };
    let own: Vec<&str> = all.split(' ').filter_map(plain).collect();
    let fits = |pattern: &&str| {
        let allowed = |word: &&str| {
            *word == "condition" || pattern.split(' ').any(|own| own.trim_end_matches('?') == *word)
        };
        own.iter().all(allowed) && pattern.split(' ').all(|word| word.ends_with('?') || own.contains(&word))
    };
    let mut newer = fields(Table::Control).filter(|(field, ..)| (2..=format).contains(&field.format()));
    newer.find(|(_, _, patterns)| patterns.iter().any(fits)).map(|(field, ..)| field)
}

/// Whether a column that is not understood holds something that the model cannot express.
pub(super) fn is_timing(heading: &str) -> bool {
    let timing = ["timer", "timers", "time", "timed", "timing", "timeout", "delay", "seconds", "secs", "sec"];
    words(heading).iter().any(|word| timing.contains(&word.as_str()))
}

pub(super) struct Headings {
    pub table: Table,
    pub format: u8,
    /// The scheme's own: a heading's words, its field, and where the scheme says so.
    given: Vec<(Vec<String>, Field, Name)>,
}

impl Headings {
    pub fn new(table: Table, file: &TableFile, format: u8, problems: &mut Problems) -> Self {
        let field =
            |name: &Name| fields(table).find(|(_, word, _)| *word == name.text).map(|(field, ..)| field);
        let mut given: Vec<_> =
            file.ignore.iter().map(|name| (words(&name.text), Field::Ignored, name.clone())).collect();
        for (key, value) in &file.columns {
            match field(key).map(|field| (field, value)).or(field(value).map(|field| (field, key))) {
                Some((field, _)) if field.format() > format => {
                    problems.add(needs_format(field.format(), key.span, "this column"))
                }
                Some((field, heading)) => given.push((words(&heading.text), field, heading.clone())),
                None => {
                    problems.unknown(key.span, "column", &key.text, fields(table).map(|(_, word, _)| word))
                }
            }
        }
        Self { table, format, given }
    }

    /// What the scheme says of a heading.
    pub fn given(&self, heading: &str) -> Option<Field> {
        let own = if self.given.is_empty() { return None } else { words(heading) };
        let same = |given: &[String], name: &Name| *given == own && (!own.is_empty() || name.text == heading);
        self.given.iter().find(|(given, _, name)| same(given, name)).map(|&(_, field, _)| field)
    }

    pub fn field(&self, heading: &str) -> Option<Field> {
        let newer = || {
            (self.format > 1 && self.table == Table::Control).then(|| newer_field(heading, self.format))?
        };
        self.given(heading).or_else(newer).or_else(|| {
            let gist = Gist::of(heading);
            let gist = if self.table == Table::Control { gist.without_verbs()? } else { gist };
            KNOWN[self.table as usize].get(&gist).copied()
        })
    }

    /// Reports each heading that the scheme maps and the sheet does not have.
    pub fn check_given(&self, present: &[String], problems: &mut Problems) {
        for (given, _, name) in self.given.iter().filter(|(_, field, _)| *field != Field::Ignored) {
            if !present.iter().any(|heading| words(heading) == *given) {
                problems.unknown(name.span, "heading", &name.text, present.iter().map(String::as_str));
            }
        }
    }
}
