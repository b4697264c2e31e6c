//! Finds the declared name that a cell means, after a spreadsheet and a typist have had it.

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::source::limits::NAME_BYTES;
use crate::base::source::{Problems, Span, list, quoted};
use crate::meaning::read::cells::{self, Mark, Splitter};
use crate::meaning::read::draft::{Draft, Name, NeedDraft, TriggerDraft, Wanted};
use crate::meaning::read::widths::ordinary;

const NOTHING: [&str; 9] = ["", "-", "--", "–", "—", "n/a", "na", "none", "nil"];

#[derive(Default)]
pub(crate) struct Words {
    exact: FxHashSet<CompactString>,
    /// By lower case and ordinary width, or by numeric value for a name that a spreadsheet would take for a number.
    loose: FxHashMap<String, Vec<CompactString>>,
    /// The most words in one name.
    longest: usize,
}

fn loose(text: &str) -> String {
    let text = &*ordinary(text);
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

    /// The declared names that text could stand for, letter case, width and number formats aside.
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
        let knows = |word: &Name| self.knows(&name_in(word).text);
        let (mut names, mut rest) = (Vec::new(), &words[..]);
        while let Some(first) = rest.first() {
            // Two more than a name's own words, for a lie and a flank mark.
            let mut longer = (2..=rest.len().min(self.longest + 2)).rev();
            let length = longer.find(|&length| knows(&joined(cell, &rest[..length]))).unwrap_or(1);
            let word = if length == 1 { first.clone() } else { joined(cell, &rest[..length]) };
            if knows(&word) {
                names.push(word);
            } else if !["and", "&", "+", "/"].contains(&word.text.as_str()) {
                names.extend(self.unstuck(&word, &knows, problems).unwrap_or(vec![word]));
            }
            rest = &rest[length..];
        }
        // Beside a name, "n/a" may be said of that name.
        if names.iter().all(|word| self.is_nothing(&word.text)) { Vec::new() } else { names }
    }

    /// The names in `AB/AC`, `AB.AC`, `101A/B` or `AB*`, if that is all that the word holds.
    fn unstuck(
        &self,
        word: &Name,
        knows: &impl Fn(&Name) -> bool,
        problems: &mut Problems,
    ) -> Option<Vec<Name>> {
        // A spreadsheet makes `101.1` of `101.10`.
        if word.text.len() > NAME_BYTES
            || word.text.trim_end_matches('.').contains('.') && word.text.parse::<f64>().is_ok()
        {
            return None;
        }
        let (mut names, mut at) = (Vec::<Name>::new(), 0);
        let bare = word.text.trim_end_matches('.');
        while at < bare.len() {
            let ends =
                bare[at..].match_indices(['/', '.', '+', '&']).map(|(end, _)| at + end).chain([bare.len()]);
            let part = |end: usize| Name::new(&bare[at..end], word.span.part(at..end));
            let other_end = |part: Name| {
                let stem =
                    names.last()?.text.strip_suffix(char::is_alphabetic).filter(|_| part.text.len() == 1)?;
                Some(Name::new(format!("{stem}{}", part.text), part.span)).filter(knows)
            };
            let starred =
                |part: Name| Some(Name::new(part.text.trim_end_matches('*'), part.span)).filter(knows);
            let mut readings = ends.filter_map(|end| {
                Some((
                    end,
                    Some(part(end))
                        .filter(knows)
                        .or_else(|| other_end(part(end)))
                        .or_else(|| starred(part(end)))?,
                ))
            });
            let (end, name) = readings.next().filter(|_| readings.next().is_none())?;
            if bare[..end].ends_with('*') && !name.text.ends_with('*') {
                problems.unread("note *", name.span, "`*` refers to a note, which is not read");
            }
            names.push(name);
            at = end + 1;
        }
        Some(names).filter(|names| !names.is_empty())
    }

    pub(super) fn many(&self, cell: &Name, splitter: &mut Splitter, problems: &mut Problems) -> Vec<Name> {
        self.split(cell, Name::clone, splitter, problems)
            .iter()
            .map(|word| self.spell(word, problems))
            .collect()
    }

    /// As [`many`](Self::many), but a range gives its two ends, which are added to `ranges` too.
    pub(super) fn many_with_ranges(
        &self,
        cell: &Name,
        ranges: &mut Vec<[Name; 2]>,
        splitter: &mut Splitter,
        problems: &mut Problems,
    ) -> Vec<Name> {
        let words = self.split(cell, Name::clone, splitter, problems);
        let (mut names, mut rest) = (Vec::new(), &words[..]);
        while let Some(first) = rest.first() {
            // `AB-AD` is one word, and `AB - AD` three.
            let lengths = (1..=rest.len().min(3))
                .filter(|&length| rest[..length].iter().any(|word| !self.knows(&word.text)));
            match lengths
                .into_iter()
                .find_map(|length| Some((length, self.range(&joined(cell, &rest[..length]))?)))
            {
                Some((length, ends)) => {
                    let ends = ends.map(|end| self.spell(&end, problems));
                    names.extend(ends.clone());
                    ranges.push(ends);
                    rest = &rest[length..];
                }
                None => {
                    names.push(self.spell(first, problems));
                    rest = &rest[1..];
                }
            }
        }
        names
    }

    /// The two ends, if there is exactly one way to read the text as a range.
    fn range(&self, text: &Name) -> Option<[Name; 2]> {
        let part =
            |range: std::ops::Range<usize>| Name::new(&text.text[range.clone()], text.span.part(range));
        let mut readings = text.text.char_indices().take(NAME_BYTES).filter_map(|(at, _)| {
            let last = self.knows(&text.text[..at]).then(|| cells::dash(&text.text[at..]))?? + at;
            self.knows(&text.text[last..]).then(|| [part(0..at), part(last..text.text.len())])
        });
        readings.next().filter(|_| readings.next().is_none())
    }
}

/// Some words of a cell, with what stands between them.
fn joined(cell: &Name, words: &[Name]) -> Name {
    let span = Span { end: words[words.len() - 1].span.end, ..words[0].span };
    let within = (span.start - cell.span.start) as usize..(span.end - cell.span.start) as usize;
    Name::new(cell.text.get(within).filter(|_| words.len() > 1).unwrap_or(&words[0].text), span)
}

pub(super) struct Vocabulary {
    pub tracks: Words,
    pub points: Words,
    pub signals: Words,
    pub routes: Words,
    pub crossings: Words,
    /// What may head a release table.
    pub lockable: Words,
    /// What `conflicts` may name: routes, and from format 2 on signals.
    pub rivals: Words,
    pub format: u8,
}

impl Vocabulary {
    pub fn of(draft: &Draft) -> Self {
        Self {
            tracks: Words::of(draft.lines.iter().flatten().map(|track| track.text.as_str())),
            points: Words::of(draft.points_and_crossings()),
            lockable: Words::of(draft.lockable()),
            signals: Words::of(draft.signal_names()),
            crossings: Words::of(draft.crossings.iter().map(|crossing| crossing.0.text.as_str())),
            rivals: Words::default(),
            format: draft.format,
            routes: Words::of(draft.routes.iter().map(|route| route.name.text.as_str())),
        }
    }

    pub fn know_routes(&mut self, names: &[Name]) {
        let routes = || names.iter().map(|name| name.text.as_str());
        self.routes = Words::of(routes());
        let posts = self
            .signals
            .exact
            .iter()
            .map(CompactString::as_str)
            .filter(|post| self.format > 1 && !self.routes.knows(post));
        self.rivals = Words::of(routes().chain(posts));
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
        let known = |word: &str| self.is_name(word.trim_end_matches('*'));
        let mut words = text.split([' ', ',', ';', '、']).filter(|word| !word.is_empty()).peekable();
        known(text) || words.peek().is_some() && words.all(known)
    }

    pub fn is_name(&self, text: &str) -> bool {
        self.kinds().iter().any(|words| words.knows(text))
    }

    /// Whether prose has a declared name among its words, spelt as it is declared.
    pub fn is_mentioned(&self, text: &str) -> bool {
        let mut words =
            text.split([' ', ',', ';', ':', '/', '(', ')']).map(|word| word.trim_end_matches(['.', '*']));
        words.any(|word| self.kinds().iter().any(|words| words.exact.contains(word)))
    }

    /// A cell without its footnote marks, whose notes are reported as unread.
    pub fn unmarked(&self, cell: &Name, problems: &mut Problems) -> Name {
        if self.is_name(&cell.text) {
            return cell.clone();
        }
        // `(101)` and `#101` may be a point that is listed with some reservation.
        let may_be_name =
            |mark: &Mark| self.is_name(mark.label) && !mark.name.text.to_lowercase().contains("note");
        self.unmarked_by(cell, |mark| self.is_name(mark.with_word) || may_be_name(mark), problems)
    }

    pub fn unmarked_by(&self, cell: &Name, stays: impl Fn(&Mark) -> bool, problems: &mut Problems) -> Name {
        let (name, marks) = cells::without_marks(cell, stays);
        for mark in marks {
            let message = format!("{} refers to a note, which is not read", quoted(&mark.name.text));
            problems.unread(&format!("note {}", mark.label), mark.name.span, message);
        }
        name
    }

    /// `cleared` is what a bare track means in this column.
    pub fn triggers(&self, cell: &Name, cleared: bool, problems: &mut Problems) -> Vec<TriggerDraft> {
        let mut triggers = cells::triggers(cell, self.format, cleared, |text| self.tracks.knows(text));
        if matches!(&triggers[..], [only] if self.tracks.is_nothing(&only.track.text)) {
            triggers.clear();
        }
        triggers.iter_mut().for_each(|trigger| trigger.track = self.tracks.spell(&trigger.track, problems));
        triggers
    }

    /// A condition with its names as they were declared.
    pub fn condition(&self, needs: Vec<NeedDraft>, problems: &mut Problems) -> Vec<NeedDraft> {
        let spell = |(name, wanted): NeedDraft| {
            let setting = cells::setting(&name)
                .filter(|lock| wanted.is_none() && !lock.flank && self.points.knows(&lock.point.text));
            let kind = match (wanted, setting) {
                (_, Some(lock)) if !self.tracks.knows(&name.text) => {
                    return (self.points.spell(&lock.point, problems), Some(Wanted::Lies(lock.lie)));
                }
                (None | Some(Wanted::Clear | Wanted::Occupied), _) => &self.tracks,
                (Some(Wanted::Lies(_)), _) => &self.points,
                (Some(Wanted::Red), _) => &self.signals,
                (Some(Wanted::Set | Wanted::Free), _) => &self.routes,
            };
            (kind.spell(&name, problems), wanted)
        };
        needs.into_iter().map(spell).collect()
    }
}
