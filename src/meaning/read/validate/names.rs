//! The declared names of one kind of thing.

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use crate::base::source::limits::NAME_BYTES;
use crate::base::source::{Problems, count, is_unprintable, printable, quoted};
use crate::meaning::read::draft::Name;
use crate::railway::scheme::limits::ELEMENTS;

pub(in crate::meaning::read) struct Names<I> {
    what: &'static str,
    /// None for a thing that was declared but is broken: its uses are not errors of their own.
    ids: FxHashMap<CompactString, Option<I>>,
    in_order: Vec<CompactString>,
    full: bool,
}

impl<I: Copy> Names<I> {
    pub fn new(what: &'static str) -> Self {
        Self { what, ids: FxHashMap::default(), in_order: Vec::new(), full: false }
    }

    /// Of names that have been checked already.
    pub fn of<'a>(what: &'static str, names: impl Iterator<Item = (&'a String, I)>) -> Self {
        let mut known = Self::new(what);
        for (name, id) in names {
            known.ids.insert(name.into(), Some(id));
            known.in_order.push(name.into());
        }
        known
    }

    /// Whether the name is new and there is room for it.
    pub fn declare(&mut self, name: &Name, id: Option<I>, problems: &mut Problems) -> bool {
        let what = self.what;
        if self.ids.len() == ELEMENTS {
            if !std::mem::replace(&mut self.full, true) {
                problems
                    .error(name.span, format!("the scheme is over the limit of {}", count(ELEMENTS, what)));
            }
            return false;
        }
        if self.ids.contains_key(&name.text) {
            problems.error(name.span, format!("duplicate {what} {}", quoted(&name.text)));
            return false;
        }
        if name.text.trim().is_empty() {
            problems.error(name.span, format!("a {what} needs a name"));
        } else if name.text.len() > NAME_BYTES {
            problems.error(name.span, format!("this name is over the limit of {NAME_BYTES} bytes"));
        } else if name.text.chars().any(is_unprintable) {
            problems.error(name.span, format!("the name {} holds a control character", quoted(&name.text)));
        }
        self.ids.insert(name.text.clone(), id);
        self.in_order.push(name.text.clone());
        true
    }

    pub fn get(&self, text: &str) -> Option<I> {
        self.ids.get(text).copied().flatten()
    }

    pub fn knows(&self, text: &str) -> bool {
        self.full || self.ids.contains_key(text)
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.in_order.iter().map(CompactString::as_str)
    }

    pub fn find(&self, name: &Name, problems: &mut Problems) -> Option<I> {
        let found = self.ids.get(&name.text);
        if found.is_none() && !self.full && !problems.is_full() {
            problems.unknown(name.span, self.what, &name.text, self.all());
        }
        found.copied().flatten()
    }

    /// Without repeats, in the order given.
    pub fn find_all(&self, names: &[Name], problems: &mut Problems) -> Vec<I>
    where
        I: Eq + std::hash::Hash,
    {
        let mut seen = rustc_hash::FxHashSet::default();
        names.iter().filter_map(|name| self.find(name, problems)).filter(|&id| seen.insert(id)).collect()
    }
}

/// A declared name as it is kept: safe to print, even while its error is pending.
pub(super) fn kept(name: &Name) -> String {
    printable(&name.text[..name.text.floor_char_boundary(NAME_BYTES)]).into_owned()
}
