//! Takes values of the expected shape out of a YAML tree, and reports any other shape.

use super::keys::Key;
use super::{Node, Value};
use crate::base::source::{Problems, Span, quoted};
use crate::meaning::read::cells::Splitter;
use crate::meaning::read::draft::{Name, needs_format};

pub(crate) struct Shapes<'a> {
    pub problems: &'a mut Problems,
    /// Spellings of YAML's null that this file uses as names.
    declared_nulls: Vec<&'static str>,
    pub(super) splitter: Splitter,
    pub(super) format: u8,
}

const NULLS: [&str; 4] = ["~", "null", "Null", "NULL"];

/// Whether the word is a key, or a track in `lines`: a name, then, and not YAML's null.
fn declares(node: &Node, word: &str, in_lines: bool) -> bool {
    match &node.value {
        Value::Text { text, .. } => in_lines && text == word,
        Value::List(items) => items.iter().any(|item| declares(item, word, in_lines)),
        Value::Map(entries) => {
            entries.iter().any(|(key, value)| key.text == word || declares(value, word, key.text == "lines"))
        }
    }
}

impl<'a> Shapes<'a> {
    pub fn new(problems: &'a mut Problems) -> Self {
        Self { problems, declared_nulls: Vec::new(), splitter: Splitter::default(), format: 1 }
    }

    /// For a file in which a spelling of null is a name if it is a key, or a track in `lines`.
    pub fn for_names_in(root: &Node, problems: &'a mut Problems) -> Self {
        Self {
            declared_nulls: NULLS.into_iter().filter(|null| declares(root, null, false)).collect(),
            ..Self::new(problems)
        }
    }

    pub fn is_null(&self, node: &Node) -> bool {
        let Value::Text { text, plain } = &node.value else { return false };
        let text = text.as_str();
        text.trim().is_empty() || *plain && NULLS.contains(&text) && !self.declared_nulls.contains(&text)
    }

    pub fn entries<'n>(&mut self, node: impl Into<Option<&'n Node>>, what: &str) -> &'n [(Name, Node)] {
        match node.into() {
            Some(Node { value: Value::Map(entries), .. }) => return entries,
            Some(Node { value: Value::List(items), .. }) if items.is_empty() => {}
            Some(node) if !self.is_null(node) => self.problems.error(node.span, format!("expected {what}")),
            _ => {}
        }
        &[]
    }

    pub fn items<'n>(&mut self, node: impl Into<Option<&'n Node>>, what: &str) -> &'n [Node] {
        match node.into() {
            Some(Node { value: Value::List(items), .. }) => return items,
            Some(node) if !self.is_null(node) => self.problems.error(node.span, format!("expected {what}")),
            _ => {}
        }
        &[]
    }

    /// The values of the known keys, in their order. One that is left out or null is none.
    pub fn fields<'n, const N: usize>(
        &mut self,
        node: impl Into<Option<&'n Node>>,
        keys: [&str; N],
    ) -> [Option<&'n Node>; N] {
        let mut values = [None; N];
        let node = node.into();
        let is_map = matches!(node, Some(Node { value: Value::Map(_), .. }));
        let what =
            if is_map { String::new() } else { format!("keys and values, such as `{}: …`", keys[0]) };
        for (key, value) in self.entries(node, &what) {
            match keys.iter().position(|known| *known == key.text) {
                Some(index) => values[index] = Some(value).filter(|value| !self.is_null(value)),
                None => self.problems.unknown(key.span, "key", &key.text, keys),
            }
        }
        values
    }

    /// A key's value even if it is null, which `fields` would not tell from a key that is left out.
    pub(super) fn written<'n>(node: &'n Node, key: &str) -> Option<&'n (Name, Node)> {
        let Value::Map(entries) = &node.value else { return None };
        entries.iter().find(|(own, _)| own.text == key)
    }

    pub(super) fn set_format(&mut self, format: u8) {
        (self.format, self.splitter) = (format, Splitter::for_format(format));
    }

    /// The values of a mapping's keys, in the order of its table. One that the file's format lacks is reported.
    pub(super) fn values<'n, const N: usize>(
        &mut self,
        node: impl Into<Option<&'n Node>>,
        keys: &[Key; N],
    ) -> [Option<&'n Node>; N] {
        let (node, format) = (node.into(), self.format);
        let mut values = self.fields(node, keys.each_ref().map(|key| key.name));
        for (key, value) in keys.iter().zip(&mut values).filter(|(key, _)| key.format > format) {
            if let Some((written, _)) = node.and_then(|node| Self::written(node, key.name)) {
                self.problems.add(needs_format(key.format, written.span, &quoted(key.name)));
            }
            *value = None;
        }
        values
    }

    /// One of some words, in any letter case.
    pub(super) fn one_of<T: Copy>(
        &mut self,
        node: Option<&Node>,
        known: &[T],
        word: impl Fn(T) -> &'static str,
    ) -> Option<T> {
        let name = self.name(node)?;
        self.word_among(&name, known, word)
    }

    pub(super) fn word_among<T: Copy>(
        &mut self,
        name: &Name,
        known: &[T],
        word: impl Fn(T) -> &'static str,
    ) -> Option<T> {
        let found = known.iter().copied().find(|&own| word(own).eq_ignore_ascii_case(name.text.trim()));
        if found.is_none() {
            let words: Vec<&str> = known.iter().map(|&own| word(own)).collect();
            self.problems
                .error(name.span, format!("expected `{}`, not {}", words.join("` or `"), quoted(&name.text)));
        }
        found
    }

    pub fn name<'n>(&mut self, node: impl Into<Option<&'n Node>>) -> Option<Name> {
        let node = node.into()?;
        match &node.value {
            Value::Text { text, .. } if !text.is_empty() => return Some(Name::new(text, node.span)),
            Value::Text { .. } => {
                self.problems.error(node.span, "expected a name, but there is nothing here")
            }
            _ => self.problems.error(node.span, "expected one name, not a list or a mapping"),
        }
        None
    }

    pub fn required<'n>(&mut self, node: Option<&'n Node>, key: &str, owner: Span) -> Option<&'n Node> {
        if node.is_none() {
            self.problems.error(owner, format!("`{key}` is missing here"));
        }
        node
    }

    pub fn required_name(&mut self, node: Option<&Node>, key: &str, owner: Span) -> Option<Name> {
        let node = self.required(node, key, owner);
        self.name(node)
    }

    /// A list cell: a YAML list, or text with separators.
    pub fn names<'n>(&mut self, node: impl Into<Option<&'n Node>>) -> Vec<Name> {
        match node.into() {
            Some(node @ Node { value: Value::Text { text, .. }, span }) if !self.is_null(node) => {
                self.splitter.words(&Name::new(text, *span), self.problems)
            }
            node => self.items(node, "a list of names").iter().filter_map(|item| self.name(item)).collect(),
        }
    }

    pub fn parsed<'n, T: std::str::FromStr<Err = String>>(
        &mut self,
        node: impl Into<Option<&'n Node>>,
    ) -> Option<T> {
        let name = self.name(node)?;
        let wrong = |why| self.problems.error(name.span, format!("{why}, not {}", quoted(&name.text)));
        name.text.trim().parse().map_err(wrong).ok()
    }

    pub fn number<'n>(&mut self, node: impl Into<Option<&'n Node>>) -> Option<f64> {
        let node = node.into()?;
        let text = if let Value::Text { text, .. } = &node.value { text.trim() } else { "" };
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        if number.is_none() {
            self.problems.error(node.span, "expected a finite number, such as 12.5");
        }
        number
    }

    pub fn flag(&mut self, node: Option<&Node>) -> bool {
        let Some(name) = self.name(node) else { return false };
        let text = name.text.trim().to_ascii_lowercase();
        let is = |words: [&str; 3]| words.contains(&text.as_str());
        if !is(["true", "yes", "on"]) && !is(["false", "no", "off"]) {
            self.problems.error(name.span, format!("expected `true` or `false`, not {}", quoted(&name.text)));
        }
        is(["true", "yes", "on"])
    }
}
