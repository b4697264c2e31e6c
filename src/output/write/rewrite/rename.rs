//! Gives a thing a new name, in the scheme file and in its CSV tables.

use std::sync::Arc;

use super::Replacement;
use super::editor::{Undrawn, editor_of};
use super::yaml::Document;
use crate::base::source::yaml::{Node, Value};
use crate::base::source::{FORMULA_STARTS, Span, is_unprintable, quoted};
use crate::output::write::yaml::scalar;
use crate::railway::scheme::{Scheme, Thing};

/// What these keys hold is free text, a figure, or the name of a file.
const NO_NAMES: [&str; 7] = ["format", "name", "reason", "assume", "layout", "file", "sheet"];
const MOST_LETTERS: usize = 100;

pub(crate) struct Renaming<'a> {
    pub thing: Thing,
    pub old: &'a str,
    pub new: &'a str,
}

fn parts_names(c: char) -> bool {
    c.is_whitespace() || ",;()*\"".contains(c)
}

impl<'a> Renaming<'a> {
    pub fn new(scheme: &'a Scheme, kind: &str, name: &str, new: &'a str) -> Result<Self, Undrawn> {
        let thing = scheme
            .thing_named(kind, name)
            .ok_or_else(|| Undrawn(format!("there is no {kind} {}", quoted(name))))?;
        let is_unfit =
            new.is_empty() || new.chars().count() > MOST_LETTERS || new.starts_with(FORMULA_STARTS);
        if is_unfit || new.contains(|c| parts_names(c) || is_unprintable(c)) {
            return Err(Undrawn("a name is one word, with no comma, semicolon, bracket, star or quotation mark, and is no formula".into()));
        }
        if scheme.things().any(|own| own != thing && scheme.name(own) == new) {
            return Err(Undrawn(format!("something else is called {} already", quoted(new))));
        }
        Ok(Self { thing, old: scheme.name(thing), new })
    }

    /// The scheme that the files should then be read as.
    pub fn expected(&self, scheme: &Scheme) -> Scheme {
        let mut renamed = scheme.clone();
        let layout = Arc::make_mut(&mut renamed.layout);
        let name = match self.thing {
            Thing::Track(id) => &mut layout.tracks[id].name,
            Thing::Point(id) => &mut layout.points[id].name,
            Thing::Signal(id) => &mut layout.signals[id].name,
            Thing::Crossing(id) => &mut layout.crossings[id].name,
            Thing::Route(id) => &mut renamed.routes[id].name,
        };
        self.new.clone_into(name);
        for item in
            renamed.allowances.iter_mut().filter_map(|own| own.item.as_mut()).filter(|item| *item == self.old)
        {
            self.new.clone_into(item);
        }
        renamed
    }

    /// A point may have its lie right after its name.
    pub fn in_text(&self, text: &str) -> String {
        let lies: &[&str] =
            if matches!(self.thing, Thing::Point(_)) { &["", "N", "R", "+", "-"] } else { &[""] };
        let renamed = |piece: &str| {
            let word = piece.trim_end_matches(parts_names);
            match word.strip_prefix(self.old) {
                Some(rest) if lies.contains(&rest) => format!("{}{}", self.new, &piece[self.old.len()..]),
                _ => piece.to_owned(),
            }
        };
        if text == self.old {
            self.new.to_owned()
        } else {
            text.split_inclusive(parts_names).map(renamed).collect()
        }
    }

    fn in_scalar(&self, document: &Document, text: &str, span: Span, changes: &mut Vec<Replacement>) {
        let renamed = self.in_text(text);
        if renamed != text {
            changes.push((document.with_quotes(span), scalar(&renamed)));
        }
    }

    fn in_node(&self, document: &Document, node: &Node, changes: &mut Vec<Replacement>) {
        match &node.value {
            Value::Text { text, .. } => self.in_scalar(document, text, node.span, changes),
            Value::List(items) => items.iter().for_each(|item| self.in_node(document, item, changes)),
            Value::Map(entries) => {
                for (key, value) in entries.iter().filter(|(key, _)| !NO_NAMES.contains(&key.text.as_str())) {
                    if key.text == self.old {
                        self.in_scalar(document, &key.text, key.span, changes);
                    }
                    self.in_node(document, value, changes);
                }
            }
        }
    }

    pub fn in_the_scheme_file(&self, scheme: &Scheme) -> Result<Vec<Replacement>, Undrawn> {
        let (editor, mut changes) = (editor_of(scheme)?, Vec::new());
        if let Some(document) = editor.document() {
            self.in_node(&document, &document.root, &mut changes);
        }
        Ok(changes)
    }
}
