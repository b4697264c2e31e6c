//! Several changes to a scheme file, each to the text that the last one left.

use similar::{DiffTag, TextDiff};

use super::Replacement;
use super::list::words;
use super::yaml::{Document, entry, is_alias, pairs};
use crate::base::source::yaml::{Node, Value};
use crate::base::source::{SourceId, Span};
use crate::output::write::yaml::scalar;
use crate::railway::scheme::Scheme;

/// A key that is new to the file goes after the last of those before it here.
const ORDER: [&str; 17] = [
    "format",
    "name",
    "assume",
    "track_locking",
    "route_locking",
    "lines",
    "entries",
    "exits",
    "starts",
    "turnbacks",
    "points",
    "ways",
    "level_crossings",
    "signals",
    "control_table",
    "release_tables",
    "positions",
];

/// A step from a mapping or a list to one of its values.
#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    Key(&'a str),
    Nth(usize),
}

/// Each method gives none where the file is written in a way that is not safe to change.
pub(super) struct Editor {
    source: SourceId,
    pub text: String,
}

fn node_at<'n>(root: &'n Node, path: &[Step]) -> Option<&'n Node> {
    path.iter().try_fold(root, |node, step| match (step, &node.value) {
        (Step::Key(key), _) => entry(node, key).map(|own| &own.1),
        (Step::Nth(index), Value::List(items)) => items.get(*index),
        _ => None,
    })
}

/// A change to an anchor would change each of its aliases too.
fn has_an_alias(node: &Node) -> bool {
    match &node.value {
        Value::Text { .. } => false,
        Value::List(items) => {
            let is_in_order = items.is_sorted_by(|one, next| one.span.start < next.span.start);
            !is_in_order || items.iter().any(|item| item.span.start < node.span.start || has_an_alias(item))
        }
        Value::Map(entries) => entries.iter().any(|own| is_alias(own) || has_an_alias(&own.1)),
    }
}

/// Why a change cannot be made.
pub(crate) struct Undrawn(pub String);

/// For what the editor cannot do.
pub(super) fn awkward() -> Undrawn {
    Undrawn(
        "the file is written in a way that is not safe to change there; make this change in the file".into(),
    )
}

pub(super) fn editor_of(scheme: &Scheme) -> Result<Editor, Undrawn> {
    let source = scheme.file.ok_or(Undrawn("an imported railway is read-only".into()))?;
    let editor = Editor::new(source, scheme.sources.text(source));
    if has_an_alias(&editor.document().ok_or_else(awkward)?.root) {
        return Err(Undrawn(
            "the file has YAML aliases, so one change could be many; make it in the file".into(),
        ));
    }
    Ok(editor)
}

impl Editor {
    pub fn new(source: SourceId, text: &str) -> Self {
        Self { source, text: text.to_owned() }
    }

    pub fn document(&self) -> Option<Document<'_>> {
        Document::parse(&self.text, self.source)
    }

    fn change(&mut self, how: impl FnOnce(&Document) -> Option<Replacement>) -> Option<()> {
        let (span, text) = how(&self.document()?)?;
        self.text.get(span.range())?;
        self.text.replace_range(span.range(), &text);
        Some(())
    }

    /// The lines that differ, so that all others keep their bytes.
    pub fn replacements(&self, original: &str) -> Vec<Replacement> {
        let diff = TextDiff::from_lines(original, &self.text);
        let starts = |text: &str| {
            let after_breaks = text.match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(after_breaks).chain([text.len()]).collect::<Vec<usize>>()
        };
        let (old, new) = (starts(original), starts(&self.text));
        let changed = diff.ops().iter().filter(|op| op.tag() != DiffTag::Equal).map(|op| {
            let (was, is) = (op.old_range(), op.new_range());
            (
                Span::new(self.source, old[was.start]..old[was.end]),
                self.text[new[is.start]..new[is.end]].to_owned(),
            )
        });
        changed.collect()
    }

    pub fn count(&self, path: &[Step]) -> usize {
        let count = |document: Document| match &node_at(&document.root, path)?.value {
            Value::List(items) => Some(items.len()),
            _ => None,
        };
        self.document().and_then(count).unwrap_or(0)
    }

    /// Those of a YAML list, or of text with separators.
    pub fn names(&self, path: &[Step]) -> Vec<String> {
        let text_of = |node: &Node| {
            if let Value::Text { text, .. } = &node.value { text.to_string() } else { String::new() }
        };
        let names = |document: Document| match &node_at(&document.root, path)?.value {
            Value::List(items) => Some(items.iter().map(text_of).collect()),
            Value::Text { text, .. } => {
                Some(words(text).into_iter().map(|word| text[word].to_owned()).collect())
            }
            Value::Map(_) => None,
        };
        self.document().and_then(names).unwrap_or_default()
    }

    pub fn insert_name(&mut self, path: &[Step], index: usize, name: &str) -> Option<()> {
        self.change(|document| {
            let node = node_at(&document.root, path)?;
            match &node.value {
                Value::List(items) => document.insert_item(node, items, index, &scalar(name)),
                Value::Text { text, .. } => {
                    let (all, mut text) = (words(text), text.to_string());
                    match all.get(index) {
                        Some(word) => text.insert_str(word.start, &format!("{name} ")),
                        None => text.insert_str(all.last()?.end, &format!(" {name}")),
                    }
                    Some((document.with_quotes(node.span), scalar(&text)))
                }
                Value::Map(_) => None,
            }
        })
    }

    /// With no new name, it is taken out.
    pub fn change_name(&mut self, path: &[Step], old: &str, new: Option<&str>) -> Option<()> {
        let index = self.names(path).iter().position(|name| name == old)?;
        self.change(|document| {
            let node = node_at(&document.root, path)?;
            match (&node.value, new) {
                (Value::List(items), Some(new)) => {
                    Some((document.with_quotes(items[index].span), scalar(new)))
                }
                (Value::List(items), None) => document.remove_item(node, items, index),
                (Value::Text { text, .. }, _) => {
                    let mut text = text.to_string();
                    text.replace_range(words(&text).swap_remove(index), new.unwrap_or(""));
                    Some((document.with_quotes(node.span), scalar(text.trim())))
                }
                (Value::Map(_), _) => None,
            }
        })
    }

    /// `block` is its value, which may begin with a line break, and `flow` the same on one line.
    fn add_section(&mut self, key: &str, block: &str, flow: &str) -> Option<()> {
        self.remove_entry(&[], key)?;
        self.change(|document| {
            let root = &document.root;
            let earlier = &ORDER[..ORDER.iter().position(|own| *own == key)?];
            let after = pairs(root).iter().rfind(|own| earlier.contains(&own.0.text.as_str()));
            let entry =
                if document.is_flow(root) { format!("{key}: {flow}") } else { format!("{key}:{block}") };
            Some(document.insert(root, after, &entry))
        })
    }

    /// Whether a key of the file is left out, or holds nothing.
    fn is_blank(&self, key: &str) -> Option<bool> {
        let document = self.document()?;
        let Some(own) = entry(&document.root, key) else { return Some(true) };
        Some(["", "[]", "{}", "~", "null"].contains(&document.written(own)?))
    }

    pub fn add_name(&mut self, key: &str, name: &str) -> Option<()> {
        if self.is_blank(key)? {
            return self.set(key, &format!("[{}]", scalar(name)));
        }
        self.insert_name(&[Step::Key(key)], usize::MAX, name)
    }

    pub fn add_item(&mut self, key: &str, item: &str) -> Option<()> {
        if self.is_blank(key)? {
            return self.add_section(key, &format!("\n  - {item}"), &format!("[{item}]"));
        }
        self.change(|document| {
            let list = document.at(&[key])?;
            let Value::List(items) = &list.value else { return None };
            document.insert_item(list, items, items.len(), item)
        })
    }

    pub fn remove_item(&mut self, key: &str, index: usize) -> Option<()> {
        self.change(|document| {
            let list = document.at(&[key])?;
            let Value::List(items) = &list.value else { return None };
            document.remove_item(list, items, index)
        })
    }

    /// Adds or changes an entry of the mapping under a key of the file.
    pub fn set_entry(&mut self, key: &str, name: &str, value: &str) -> Option<()> {
        let new = format!("{}: {value}", scalar(name));
        if self.is_blank(key)? {
            return self.add_section(key, &format!("\n  {new}"), &format!("{{{new}}}"));
        }
        self.change(|document| match entry(document.at(&[key])?, name) {
            Some(own) => document.replace(own, value),
            None => document.add(&[key], &new),
        })
    }

    /// Its comments stay. It is no fault if it is not there.
    pub fn remove_entry(&mut self, path: &[Step], key: &str) -> Option<()> {
        if self
            .document()
            .is_some_and(|own| node_at(&own.root, path).and_then(|map| entry(map, key)).is_none())
        {
            return Some(());
        }
        self.change(|document| {
            let map = node_at(&document.root, path)?;
            document.remove_but_for_comments(map, entry(map, key)?)
        })
    }

    /// A key of the file, with a value of one line.
    pub fn set(&mut self, key: &str, value: &str) -> Option<()> {
        let replaced = self.change(|document| document.replace(entry(&document.root, key)?, value));
        replaced.or_else(|| self.add_section(key, &format!(" {value}"), value))
    }

    /// A key of the file, with entries that are each written on one line.
    pub fn set_entries(&mut self, key: &str, entries: &[String]) -> Option<()> {
        if entries.is_empty() {
            return self.remove_entry(&[], key);
        }
        let block: String = entries.iter().map(|entry| format!("\n  {entry}")).collect();
        self.add_section(key, &block, &format!("{{{}}}", entries.join(", ")))
    }

    /// Changes a value that is one name.
    pub fn replace(&mut self, path: &[Step], name: &str) -> Option<()> {
        self.change(|document| {
            Some((document.with_quotes(node_at(&document.root, path)?.span), scalar(name)))
        })
    }
}
