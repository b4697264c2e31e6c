//! JSON objects that know which of their fields have been read. Values stay raw, which keeps their places.

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Import;
use crate::base::source::{Span, quoted};
use crate::meaning::read::draft::Name;

pub(super) type Raw<'a> = &'a RawValue;

/// Fields that any object may have, and that have no bearing on where trains may go.
const HARMLESS: [&str; 5] = ["extensions", "geo", "sch", "name", "obj_type"];

pub(super) struct Object<'a> {
    /// What it is, such as "route".
    kind: &'static str,
    span: Span,
    /// Those not yet taken.
    fields: Vec<(Name, Raw<'a>)>,
}

/// An object's entries in order, repeats included: a map would keep only the last of them.
pub(super) struct Entries<'a>(pub Vec<(Raw<'a>, Raw<'a>)>);

impl<'de: 'a, 'a> Deserialize<'de> for Entries<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de: 'a, 'a> Visitor<'de> for Entries<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

impl<'a> Object<'a> {
    /// A field, by its name or an older one. Null is as good as missing.
    pub fn take(&mut self, names: &[&str]) -> Option<Raw<'a>> {
        let at = self.fields.iter().position(|(key, _)| names.contains(&key.text.as_str()))?;
        Some(self.fields.remove(at).1).filter(|value| value.get() != "null")
    }
}

impl<'a> Import<'a> {
    pub(super) fn span(&self, raw: Raw) -> Span {
        let start = raw.get().as_ptr() as usize - self.text.as_ptr() as usize;
        Span::new(self.source, start..start + raw.get().len())
    }

    pub(super) fn name(&mut self, raw: Raw) -> Name {
        if raw.get().starts_with(['[', '{']) {
            self.problems.error(self.span(raw), "expected one value, not a list or an object");
        }
        let text: String = serde_json::from_str(raw.get()).unwrap_or_else(|_| raw.get().to_owned());
        Name::new(text.trim(), self.span(raw))
    }

    pub(super) fn entries(&mut self, raw: Option<Raw<'a>>, what: &str) -> Option<Vec<(Name, Raw<'a>)>> {
        let Some(raw) = raw else { return Some(Vec::new()) };
        let Ok(Entries(entries)) = serde_json::from_str(raw.get()) else {
            self.problems.error(self.span(raw), format!("expected an object for {what}"));
            return None;
        };
        let entries: Vec<_> = entries.into_iter().map(|(key, value)| (self.name(key), value)).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        for (key, _) in entries.iter().filter(|(key, _)| !seen.insert(&key.text)) {
            self.problems.error(key.span, format!("duplicate key {}", quoted(&key.text)));
        }
        Some(entries)
    }

    pub(super) fn list(&mut self, raw: Option<Raw<'a>>, what: &str) -> Vec<Raw<'a>> {
        let Some(raw) = raw else { return Vec::new() };
        let wrong = |_| {
            self.problems.error(self.span(raw), format!("expected a list, with an entry for each {what}"))
        };
        serde_json::from_str(raw.get()).map_err(wrong).unwrap_or_default()
    }

    pub(super) fn required(&mut self, object: &mut Object<'a>, names: &[&str]) -> Option<Raw<'a>> {
        let value = object.take(names);
        if value.is_none() {
            self.problems.error(object.span, format!("this {} has no `{}`", object.kind, names[0]));
        }
        value
    }

    pub(super) fn field(&mut self, object: &mut Object<'a>, name: &str) -> Option<Name> {
        self.required(object, &[name]).map(|raw| self.name(raw))
    }

    /// Has an object read, and then reports each filled field that was not taken and is not `harmless`.
    pub(super) fn object<T>(
        &mut self,
        raw: Raw<'a>,
        kind: &'static str,
        harmless: &[&str],
        read: impl FnOnce(&mut Self, &mut Object<'a>) -> Option<T>,
    ) -> Option<T> {
        let mut object =
            Object { kind, span: self.span(raw), fields: self.entries(Some(raw), &format!("this {kind}"))? };
        let errors = self.problems.errors();
        let result = read(self, &mut object);
        for (key, value) in
            object.fields.iter().filter(|_| self.problems.errors() == errors).collect::<Vec<_>>()
        {
            let is_filled = value.get() != "null" && value.get().contains(char::is_alphanumeric);
            if is_filled && !HARMLESS.iter().chain(harmless).any(|known| *known == key.text) {
                self.problems.unread(
                    &key.text,
                    key.span,
                    format!("the field {} of this {kind} is not read", quoted(&key.text)),
                );
            }
        }
        result
    }

    /// As [`object`](Self::object), for each of a list.
    pub(super) fn each<T>(
        &mut self,
        list: Option<Raw<'a>>,
        kind: &'static str,
        harmless: &[&str],
        mut read: impl FnMut(&mut Self, &mut Object<'a>) -> Option<T>,
    ) -> Vec<T> {
        self.list(list, kind)
            .into_iter()
            .filter_map(|raw| self.object(raw, kind, harmless, &mut read))
            .collect()
    }

    /// Whether it is the second of two words.
    pub(super) fn either(&mut self, object: &mut Object<'a>, field: &str, words: [&str; 2]) -> Option<bool> {
        let name = self.field(object, field)?;
        let found = words.iter().position(|word| word.eq_ignore_ascii_case(&name.text));
        if found.is_none() {
            self.problems.error(
                name.span,
                format!("expected `{}` or `{}`, not {}", words[0], words[1], quoted(&name.text)),
            );
        }
        found.map(|index| index == 1)
    }

    pub(super) fn forward(&mut self, object: &mut Object<'a>, field: &str) -> Option<bool> {
        self.either(object, field, ["STOP_TO_START", "START_TO_STOP"])
    }
}
