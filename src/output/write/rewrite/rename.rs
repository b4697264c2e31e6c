//! Gives a thing a new name, in the scheme file and in its CSV tables.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::csv::fields;
use super::editor::{Undrawn, editor_of};
use super::yaml::{Document, entry, pairs};
use super::{Replacement, Rewritten};
use crate::base::source::yaml::{Node, Value};
use crate::base::source::{FORMULA_STARTS, Files, Original, SourceId, Span, is_unprintable, quoted};
use crate::output::write::yaml::scalar;
use crate::railway::scheme::{Column, Scheme, Thing};

/// What these keys hold is free text, a figure, or the name of a file.
const NO_NAMES: [&str; 7] = ["format", "name", "reason", "assume", "layout", "file", "sheet"];
const BRAKING_BY_TRACK: [&str; 4] = ["speeds", "lengths", "gradients", "stops"];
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
        // A name of several words stands alone wherever it is written, so another can take its place.
        let may_have_spaces = name.contains(' ') && new.trim() == new;
        let is_refused = |c: char| (parts_names(c) || is_unprintable(c)) && !(c == ' ' && may_have_spaces);
        if is_unfit || new.contains(is_refused) {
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
    fn in_text(&self, text: &str) -> String {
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
                for (key, value) in entries {
                    match key.text.as_str() {
                        "braking" => self.in_braking(document, value, changes),
                        "positions" => self.in_keys(document, value, changes),
                        other if NO_NAMES.contains(&other) => {}
                        _ => self.in_node(document, value, changes),
                    }
                }
                self.in_keys(document, node, changes);
            }
        }
    }

    fn in_keys(&self, document: &Document, map: &Node, changes: &mut Vec<Replacement>) {
        for (key, _) in pairs(map).iter().filter(|(key, _)| key.text == self.old) {
            self.in_scalar(document, &key.text, key.span, changes);
        }
    }

    /// It names only tracks, and a figure there may look like a name.
    fn in_braking(&self, document: &Document, braking: &Node, changes: &mut Vec<Replacement>) {
        if !matches!(self.thing, Thing::Track(_)) {
            return;
        }
        for (_, by_track) in BRAKING_BY_TRACK.iter().filter_map(|key| entry(braking, key)) {
            self.in_keys(document, by_track, changes);
            for (_, towards) in pairs(by_track).iter().filter_map(|(_, value)| entry(value, "towards")) {
                self.in_node(document, towards, changes);
            }
        }
    }

    pub fn in_the_scheme_file(&self, scheme: &Scheme) -> Result<Vec<Replacement>, Undrawn> {
        let (editor, mut changes) = (editor_of(scheme)?, Vec::new());
        if let Some(document) = editor.document() {
            self.in_node(&document, &document.root, &mut changes);
        }
        changes.sort();
        Ok(changes)
    }

    /// None if the file has changed since it was read.
    pub fn in_a_csv_file(
        &self,
        scheme: &Scheme,
        source: SourceId,
        files: &dyn Files,
    ) -> Option<RenamedSheet> {
        let (original, path) = (Original::open(&scheme.sources, source, files)?, scheme.sources.path(source));
        let cells =
            scheme.routes.iter().flat_map(|route| Column::all().filter_map(|column| route.cells[column]));
        let places = cells.map(|cell| scheme.sources.locate(cell)).filter(|place| place.file == path);
        let read: FxHashSet<[usize; 2]> = places.map(|place| [place.line - 1, place.column - 1]).collect();
        let mut renamed = Vec::new();
        for (row, ranges) in
            fields(&original.text, scheme.sources.separator(source)?.into()).into_iter().enumerate()
        {
            for (column, range) in ranges.into_iter().enumerate() {
                let written = &original.text[range.clone()];
                let bare = written.trim().trim_matches('"');
                let text = written.replacen(bare, &self.in_text(bare), 1);
                if text != written {
                    renamed.push(RenamedField {
                        range,
                        text,
                        may_be_a_remark: !read.contains(&[row, column]),
                    });
                }
            }
        }
        Some(RenamedSheet { path: path.into(), original, fields: renamed })
    }
}

pub(crate) struct RenamedField {
    range: Range<usize>,
    text: String,
    pub may_be_a_remark: bool,
}

/// A CSV file, with its fields that have the old name as a word.
pub(crate) struct RenamedSheet {
    path: String,
    original: Original,
    pub fields: Vec<RenamedField>,
}

impl RenamedSheet {
    /// None if nothing changes, or its encoding cannot hold the new name.
    pub fn rewritten(&self) -> Option<Rewritten> {
        let (before, mut after) = (self.original.text.clone(), self.original.text.clone());
        for field in self.fields.iter().rev() {
            after.replace_range(field.range.clone(), &field.text);
        }
        let bytes = self.original.encoded(&after).filter(|_| after != before)?;
        Some(Rewritten { path: self.path.clone(), before, after, bytes })
    }
}
