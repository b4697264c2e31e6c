//! Full-width letters, digits and brackets, and half-width kana, read as their ordinary forms.

use std::borrow::Cow;

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::draft::{Draft, Name};

/// The commas and the semicolon of Chinese and Japanese text.
pub(super) const WIDE_SEPARATORS: [char; 4] = ['、', '，', '；', '､'];

/// Only Unicode's block of widths is touched. Its other foldings would make `A2` of `A²`, where that marks a note.
pub(super) fn ordinary(text: &str) -> Cow<'_, str> {
    let has_width = |c: &char| ('\u{ff01}'..='\u{ff9f}').contains(c);
    if text.is_ascii() || !text.chars().any(|c| has_width(&c)) {
        return Cow::Borrowed(text);
    }
    let mut folded = String::new();
    for c in text.chars() {
        if has_width(&c) { folded.extend([c].into_iter().nfkc()) } else { folded.push(c) }
    }
    // A half-width kana has its voicing mark as a character apart.
    Cow::Owned(folded.nfc().collect())
}

/// A cell with ordinary brackets around its words. Spaces keep every word at its place.
pub(super) fn with_ordinary_brackets(cell: &Name, is_name: impl Fn(&str) -> bool) -> Name {
    let is_separator = |c: char| c.is_whitespace() || ",;".contains(c) || WIDE_SEPARATORS.contains(&c);
    let mut text = String::new();
    for word in cell.text.split_inclusive(is_separator) {
        if word.is_ascii() || is_name(word.trim_end_matches(is_separator)) {
            text += word;
        } else {
            text += &word.replace('（', "  (").replace('）', ")  ");
        }
    }
    Name::new(text, cell.span)
}

/// Knows the width in which each name was declared.
pub(super) struct Respeller {
    exact: FxHashSet<CompactString>,
    by_form: FxHashMap<String, Vec<CompactString>>,
}

impl Respeller {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let exact: FxHashSet<CompactString> = names.map(CompactString::from).collect();
        let mut by_form = FxHashMap::<String, Vec<CompactString>>::default();
        for name in &exact {
            by_form.entry(ordinary(name).into_owned()).or_default().push(name.clone());
        }
        Self { exact, by_form }
    }

    pub fn respell(&self, name: &mut Name) {
        if !self.exact.contains(&name.text)
            && let Some([only]) = self.by_form.get(&*ordinary(&name.text)).map(Vec::as_slice)
        {
            name.text.clone_from(only);
        }
    }
}

/// Gives each name in the tables the width in which it was declared, where exactly one declared name fits.
pub(super) fn respell(draft: &mut Draft) {
    let routes = draft.routes.iter().map(|route| route.name.text.as_str());
    let declared = Respeller::new(draft.names().chain(routes));
    for row in &mut draft.routes {
        row.names_mut().for_each(|name| declared.respell(name));
    }
    for entry in &mut draft.releases {
        let tracks = entry.triggers.iter_mut().map(|trigger| &mut trigger.track);
        tracks.chain([&mut entry.point, &mut entry.route]).for_each(|name| declared.respell(name));
    }
}
