//! Finds the declared name that a cell means, after a spreadsheet and a typist have had it.

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::read::cells::{self, Splitter};
use crate::read::draft::{Draft, Name, TriggerDraft};
use crate::source::{Problems, Span, list, quoted};

const NOTHING: [&str; 9] = ["", "-", "--", "–", "—", "n/a", "na", "none", "nil"];

#[derive(Default)]
pub(crate) struct Words {
    exact: FxHashSet<CompactString>,
    /// By lower case, or by numeric value for a name that a spreadsheet would take for a number.
    loose: FxHashMap<String, Vec<CompactString>>,
    /// The most words in one name.
    longest: usize,
}

fn loose(text: &str) -> String {
    let numeric = text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    let number = text.parse::<f64>().ok().filter(|number| numeric && number.is_finite());
    number.map_or_else(|| text.to_lowercase(), |number| format!("\0{number}"))
}

impl Words {
    pub fn of<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut words = Self::default();
        for name in names.into_iter().filter(|&name| words.exact.insert(name.into())) {
            words.loose.entry(loose(name)).or_default().push(name.into());
            words.longest = words.longest.max(name.split(' ').count().min(8));
        }
        words
    }

    pub fn knows(&self, text: &str) -> bool {
        self.exact.contains(text) || self.loose.contains_key(&loose(text))
    }

    /// The declared names that text could stand for, letter case and number formats aside.
    pub fn like(&self, text: &str) -> &[CompactString] {
        self.loose.get(&loose(text)).map_or(&[], Vec::as_slice)
    }

    pub fn is_nothing(&self, text: &str) -> bool {
        NOTHING.iter().any(|word| word.eq_ignore_ascii_case(text)) && !self.knows(text)
    }

    /// The name as it was declared. One that is unknown is left for the validator to report.
    pub fn spell(&self, name: &Name, problems: &mut Problems) -> Name {
        let meant = self.like(&name.text);
        if meant.is_empty() || meant.contains(&name.text) {
            return name.clone();
        }
        if meant.len() > 1 {
            problems.error(
                name.span,
                format!(
                    "{} could be any of {}",
                    quoted(&name.text),
                    list(meant.iter().map(|name| quoted(name)))
                ),
            );
        }
        Name::new(&meant[0], name.span)
    }

    pub fn one(&self, cell: &Name, problems: &mut Problems) -> Option<Name> {
        (!self.is_nothing(&cell.text)).then(|| self.spell(cell, problems))
    }

    /// A cell's words, with those that make one name put together again. `name_in` finds the name in a word.
    pub(super) fn split(
        &self,
        cell: &Name,
        name_in: impl Fn(&Name) -> Name,
        splitter: &mut Splitter,
        problems: &mut Problems,
    ) -> Vec<Name> {
        if self.is_nothing(&cell.text) {
            return Vec::new();
        }
        if self.knows(&name_in(cell).text) {
            return vec![cell.clone()];
        }
        let words = splitter.words(cell, problems);
        let (mut names, mut rest) = (Vec::new(), &words[..]);
        while let Some(first) = rest.first() {
            let joined = |length: usize| {
                let span = Span { end: rest[length - 1].span.end, ..first.span };
                let within = (span.start - cell.span.start) as usize..(span.end - cell.span.start) as usize;
                Name::new(cell.text.get(within).unwrap_or(&first.text), span)
            };
            // Two more than a name's own words, for a lie and a flank mark.
            let longer = (2..=rest.len().min(self.longest + 2))
                .rev()
                .find(|&length| self.knows(&name_in(&joined(length)).text));
            names.push(joined(longer.unwrap_or(1)));
            rest = &rest[longer.unwrap_or(1)..];
        }
        names.retain(|word| {
            !self.is_nothing(&word.text)
                && (self.knows(&word.text) || !["and", "&"].contains(&word.text.as_str()))
        });
        names
    }

    pub(super) fn many(&self, cell: &Name, splitter: &mut Splitter, problems: &mut Problems) -> Vec<Name> {
        self.split(cell, Name::clone, splitter, problems)
            .iter()
            .map(|word| self.spell(word, problems))
            .collect()
    }
}

pub(super) struct Vocabulary {
    pub tracks: Words,
    pub points: Words,
    pub signals: Words,
    pub routes: Words,
}

impl Vocabulary {
    pub fn of(draft: &Draft) -> Self {
        Self {
            tracks: Words::of(draft.lines.iter().flatten().map(|track| track.text.as_str())),
            points: Words::of(draft.points.iter().map(|point| point.name.text.as_str())),
            signals: Words::of(draft.signals.iter().map(|signal| signal.name.text.as_str())),
            routes: Words::of(draft.routes.iter().map(|route| route.name.text.as_str())),
        }
    }

    pub fn all(&self) -> Vec<&str> {
        let mut all: Vec<_> =
            self.kinds().into_iter().flat_map(|words| &words.exact).map(CompactString::as_str).collect();
        all.sort_unstable();
        all
    }

    fn kinds(&self) -> [&Words; 4] {
        [&self.tracks, &self.points, &self.signals, &self.routes]
    }

    /// Whether text is nothing but declared names, and so is part of a table and no remark.
    pub fn is_data(&self, text: &str) -> bool {
        let known = |word: &str| self.kinds().iter().any(|words| words.knows(word.trim_end_matches('*')));
        let mut words = text.split([' ', ',', ';']).filter(|word| !word.is_empty()).peekable();
        known(text) || words.peek().is_some() && words.all(known)
    }

    pub fn trigger(&self, cell: &Name, problems: &mut Problems) -> Option<TriggerDraft> {
        let mut trigger = cells::trigger(cell);
        trigger.track = self.tracks.one(&trigger.track, problems)?;
        Some(trigger)
    }
}
