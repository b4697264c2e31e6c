//! Small changes to a YAML file, in the style of the place where each goes.

use super::Replacement;
use super::list::ListChange;
use crate::base::source::yaml::{Node, Value, parse};
use crate::base::source::{Name, Problems, SourceId, Sources, Span};
use crate::output::write::yaml::scalar;

type Pair = (Name, Node);

pub(super) struct Document<'a> {
    source: SourceId,
    text: &'a str,
    pub root: Node,
}

pub(super) fn pairs(map: &Node) -> &[Pair] {
    if let Value::Map(entries) = &map.value { entries } else { &[] }
}

pub(super) fn entry<'n>(map: &'n Node, key: &str) -> Option<&'n Pair> {
    pairs(map).iter().find(|entry| entry.0.text == key)
}

impl<'a> Document<'a> {
    pub fn of(sources: &'a Sources, source: SourceId) -> Option<Self> {
        Self::parse(sources.text(source), source)
    }

    pub fn parse(text: &'a str, source: SourceId) -> Option<Self> {
        Some(Self { source, text, root: parse(text, source, &mut Problems::default())? })
    }

    /// None if it is not there, or an alias stands on the way.
    pub fn at(&self, keys: &[&str]) -> Option<&Node> {
        keys.iter()
            .try_fold(&self.root, |node, key| entry(node, key).filter(|own| !is_alias(own)).map(|own| &own.1))
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.source, start..end)
    }

    pub fn with_quotes(&self, span: Span) -> Span {
        let (before, after) = (&self.text[..span.range().start], &self.text[span.range().end..]);
        let quoted = ['"', '\''].iter().any(|&mark| before.ends_with(mark) && after.starts_with(mark));
        Span { start: span.start - u32::from(quoted), end: span.end + u32::from(quoted), ..span }
    }

    pub fn is_flow(&self, node: &Node) -> bool {
        self.text[node.span.range().start..].starts_with(['{', '['])
    }

    fn end(&self, node: &Node) -> usize {
        match &node.value {
            Value::List(items) if let Some(last) = items.last().filter(|_| !self.is_flow(node)) => {
                self.end(last)
            }
            Value::Map(entries) if let Some(last) = entries.last().filter(|_| !self.is_flow(node)) => {
                self.value(last).range().end
            }
            _ => self.with_quotes(node.span).range().end,
        }
    }

    /// Where an entry's value is. One that is left out lies just past the colon.
    fn value(&self, (key, node): &Pair) -> Span {
        let colon = key.span.range().end + self.text[key.span.range().end..].find(':').map_or(0, |at| at + 1);
        let start = self.with_quotes(node.span).range().start;
        match &node.value {
            Value::Text { text, plain: true } if text.is_empty() => self.span(colon, colon),
            _ if start < colon => {
                let alias = self.text[colon..].trim_start();
                let start = self.text.len() - alias.len();
                self.span(start, start + alias.find([' ', '\n', ',', '}']).unwrap_or(alias.len()))
            }
            _ => self.span(start, self.end(node)),
        }
    }

    pub fn written(&self, entry: &Pair) -> Option<&'a str> {
        self.text.get(self.value(entry).range())
    }

    pub fn replace(&self, entry: &Pair, value: &str) -> Option<Replacement> {
        let (span, is_block) = (self.value(entry), !self.is_flow(&entry.1));
        // A list of several lines may hold comments.
        let is_text = matches!(entry.1.value, Value::Text { .. });
        (is_text || is_alias(entry) || !is_block && !self.may_hold_a_comment(span))
            .then(|| (span, if span.range().is_empty() { format!(" {value}") } else { value.into() }))
    }

    fn may_hold_a_comment(&self, span: Span) -> bool {
        let text = &self.text[span.range()];
        text.contains('\n') && text.contains('#')
    }

    /// Changes a cell in place.
    pub fn edit(&self, entry: &Pair, change: &ListChange) -> Option<Replacement> {
        let (node, span) = (&entry.1, self.value(entry));
        match (&node.value, change) {
            _ if is_alias(entry) || span.range().is_empty() => None,
            (Value::Text { .. }, ListChange::Names { was_empty: true, .. } | ListChange::Whole(_)) => None,
            (Value::Text { plain, .. }, _) => {
                let written = &self.text[span.range()];
                let quotes = usize::from(written.len() > 1 && written.starts_with(['"', '\'']));
                let (old, is_safe) = (&written[quotes..written.len() - quotes], |c: char| {
                    c.is_alphanumeric() || " _-.*>+/;".contains(c)
                });
                let new = change.applied(old)?;
                let is_plain = new.chars().all(|c| is_safe(c) || old.contains(c))
                    && (!plain || new.starts_with(char::is_alphanumeric));
                is_plain.then(|| (self.span(span.range().start + quotes, span.range().end - quotes), new))
            }
            (Value::List(items), ListChange::Names { removed, added, .. }) => {
                match (&removed[..], &added[..]) {
                    ([], [_, ..]) => Some(self.append(node, items.last()?, added)),
                    ([gone], []) => {
                        let item = items
                            .iter()
                            .find(|item| matches!(&item.value, Value::Text { text, .. } if text == gone))?;
                        self.cut(self.with_quotes(item.span), self.is_flow(node))
                    }
                    _ => None,
                }
            }
            (Value::List(items), ListChange::Append(text)) => {
                Some(self.append(node, items.last()?, std::slice::from_ref(text)))
            }
            _ => None,
        }
    }

    fn append(&self, list: &Node, last: &Node, names: &[String]) -> Replacement {
        let (start, end) = (self.with_quotes(last.span).range().start, self.end(last));
        let (at, lead) = match self.is_flow(list) {
            true => (end, ", ".to_owned()),
            false => (self.line_end(end), format!("\n{}", &self.text[self.line_start(start)..start])),
        };
        (self.span(at, at), names.iter().map(|name| format!("{lead}{}", scalar(name))).collect())
    }

    /// Before an item of a list, or else after the last.
    pub fn insert_item(&self, list: &Node, items: &[Node], index: usize, new: &str) -> Option<Replacement> {
        let beside = items.get(index).or(items.last())?;
        let (start, end) = (self.with_quotes(beside.span).range().start, self.end(beside));
        let lead = &self.text[self.line_start(start)..start];
        let (at, text) = match (self.is_flow(list), index < items.len()) {
            (true, true) => (start, format!("{new}, ")),
            (true, false) => (end, format!(", {new}")),
            (false, _) if lead.trim() != "-" => return None,
            (false, true) => (self.line_start(start), format!("{lead}{new}\n")),
            (false, false) => (self.line_end(end), format!("\n{lead}{new}")),
        };
        Some((self.span(at, at), text))
    }

    pub fn remove_item(&self, list: &Node, items: &[Node], index: usize) -> Option<Replacement> {
        let item = items.get(index)?;
        self.cut(self.span(self.with_quotes(item.span).range().start, self.end(item)), self.is_flow(list))
    }

    /// Where each word of a value is.
    fn scalars(&self, node: &Node, spans: &mut Vec<Span>) {
        match &node.value {
            Value::Text { .. } => spans.push(node.span),
            Value::List(items) => items.iter().for_each(|item| self.scalars(item, spans)),
            Value::Map(entries) => {
                for (key, value) in entries {
                    spans.push(key.span);
                    self.scalars(value, spans);
                }
            }
        }
    }

    /// Takes out an entry, and leaves each comment that was on its lines on a line of its own.
    pub fn remove_but_for_comments(&self, map: &Node, entry: &Pair) -> Option<Replacement> {
        let (key, end) = (self.with_quotes(entry.0.span).range().start, self.value(entry).range().end);
        if self.is_flow(map) {
            let is_alone = pairs(map).len() == 1;
            return if is_alone && !self.may_hold_a_comment(self.span(key, end)) {
                Some((self.span(key, end), String::new()))
            } else {
                self.remove(map, entry)
            };
        }
        let (start, end, mut words) = (self.line_start(key), self.line_end(end), vec![entry.0.span]);
        self.scalars(&entry.1, &mut words);
        let (mut comments, mut done) = (String::new(), start);
        for (offset, _) in self.text[start..end].match_indices('#') {
            let at = start + offset;
            if at >= done && !words.iter().any(|word| word.range().contains(&at)) {
                done = self.line_end(at);
                comments += &format!("{}{}\n", &self.text[start..key], &self.text[at..done]);
            }
        }
        let is_first_on_its_line = self.text[start..key].trim().is_empty();
        is_first_on_its_line.then(|| (self.span(start, self.text.len().min(end + 1)), comments))
    }

    fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |at| at + 1)
    }

    fn line_end(&self, at: usize) -> usize {
        self.text[at..].find('\n').map_or(self.text.len(), |length| at + length)
    }

    /// Takes out a member with its comma, or with its lines. None if that would take a comment.
    fn cut(&self, member: Span, is_flow: bool) -> Option<Replacement> {
        let (start, end) = (member.range().start, member.range().end);
        let (before, after) =
            (self.text[..start].trim_end_matches(' '), self.text[end..].trim_start_matches(' '));
        let range = match (is_flow, before.strip_suffix(','), after.strip_prefix(',')) {
            _ if self.may_hold_a_comment(member) => return None,
            (true, Some(before), _) => (before.len(), end),
            (true, None, Some(after)) => (start, self.text.len() - after.trim_start_matches(' ').len()),
            (false, ..)
                if self.text[end..self.line_end(end)].trim().is_empty()
                    && !self.text[member.range()].contains('#') =>
            {
                (self.line_start(start).checked_sub(1)?, self.line_end(end))
            }
            _ => return None,
        };
        Some((self.span(range.0, range.1), String::new()))
    }

    pub fn remove(&self, map: &Node, entry: &Pair) -> Option<Replacement> {
        self.cut(Span { end: self.value(entry).end, ..self.with_quotes(entry.0.span) }, self.is_flow(map))
    }

    /// A new entry of a mapping, after one of its own or else the last.
    pub fn insert(&self, map: &Node, after: Option<&Pair>, entry: &str) -> Replacement {
        let Some(after) = after.or(pairs(map).last()) else {
            let inside = map.span.range().start + 1;
            return (self.span(inside, inside), entry.into());
        };
        let (key, end) = (self.with_quotes(after.0.span).range().start, self.value(after).range().end);
        if self.is_flow(map) {
            return (self.span(end, end), format!(", {entry}"));
        }
        let (at, indent) = (self.line_end(end), self.text[self.line_start(key)..key].chars().count());
        (self.span(at, at), format!("\n{:indent$}{entry}", ""))
    }

    /// A new entry of the mapping under some keys, with whichever of those are not there yet.
    pub fn add(&self, keys: &[&str], new: &str) -> Option<Replacement> {
        let Some((last, outer)) = keys.split_last() else { return Some(self.insert(&self.root, None, new)) };
        match self.at(outer).and_then(|map| entry(map, last)) {
            Some(own) if is_alias(own) => None,
            Some((_, map @ Node { value: Value::Map(_), .. })) => Some(self.insert(map, None, new)),
            Some(own) if ["", "[]", "~", "null"].contains(&self.written(own)?) => {
                self.replace(own, &format!("{{{new}}}"))
            }
            Some(_) => None,
            None => self.add(outer, &format!("{}: {{{new}}}", scalar(last))),
        }
    }
}

/// An alias has the place of its anchor, which comes earlier.
pub(super) fn is_alias((key, node): &Pair) -> bool {
    node.span.start < key.span.start && !matches!(&node.value, Value::Text { text, .. } if text.is_empty())
}
