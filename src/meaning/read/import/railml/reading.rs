//! The document, with a record of each element and attribute that has been read.

use std::cell::RefCell;

use roxmltree::Node;
use rustc_hash::FxHashSet;

use crate::base::source::{Problems, SourceId, Span, quoted};
use crate::meaning::read::draft::Name;
use crate::meaning::read::xml::Element;

pub(super) struct Reading<'a, 'p> {
    pub root: Node<'a, 'a>,
    source: SourceId,
    pub problems: &'p mut Problems,
    /// Where each element and attribute that has been read starts.
    taken: RefCell<FxHashSet<usize>>,
}

impl<'a, 'p> Reading<'a, 'p> {
    pub fn new(root: Node<'a, 'a>, source: SourceId, problems: &'p mut Problems) -> Self {
        Self { root, source, problems, taken: RefCell::default() }
    }

    /// An element's opening name.
    pub fn span(&self, node: Node) -> Span {
        let start = node.range().start;
        Span::new(self.source, start..start + 1 + node.tag_name().name().len())
    }

    pub fn take(&self, node: Node) {
        self.taken.borrow_mut().insert(node.range().start);
    }

    /// Only for an element that is no part of the railway that is verified, or that has been reported.
    pub fn take_whole(&self, node: Node) {
        let parts = node
            .descendants()
            .flat_map(|part| part.attributes().map(|own| own.range().start).chain([part.range().start]));
        self.taken.borrow_mut().extend(parts);
    }

    pub fn is_taken(&self, start: usize) -> bool {
        self.taken.borrow().contains(&start)
    }

    /// Reports an element that is understood, and that the model has nothing for.
    pub fn leave_out(&mut self, node: Node, why: &str) {
        self.take_whole(node);
        let kind = node.tag_name().name();
        self.problems.unread(kind, self.span(node), format!("{} is not read: {why}", quoted(kind)));
    }

    pub fn optional(&self, node: Node<'a, 'a>, attribute: &str) -> Option<Name> {
        let field = node.field(attribute)?;
        self.taken.borrow_mut().extend([node.range().start, field.range().start]);
        Some(Name::new(field.value().trim(), Span::new(self.source, field.range_value())))
    }

    /// Which of some words an attribute is. Any other is left unread.
    pub fn one_of(
        &self,
        node: Node<'a, 'a>,
        attribute: &str,
        words: &[&'static str],
    ) -> Option<&'static str> {
        let word = words.iter().find(|word| node.says(attribute, word))?;
        self.optional(node, attribute).map(|_| *word)
    }

    pub fn flag(&self, node: Node<'a, 'a>, attribute: &str) -> Option<bool> {
        self.one_of(node, attribute, &["true", "1", "false", "0"]).map(|word| matches!(word, "true" | "1"))
    }

    /// Whether an element says `isNegated`. A word that is no boolean is an error, since it could mean either.
    pub fn is_negated(&mut self, node: Node<'a, 'a>) -> bool {
        let flag = self.flag(node, "isNegated");
        if flag.is_none()
            && let Some(word) = self.optional(node, "isNegated")
        {
            self.problems.error(word.span, "expected `true` or `false`");
        }
        flag == Some(true)
    }

    /// In milliseconds.
    pub fn duration(&self, node: Node<'a, 'a>, attribute: &str) -> Option<u32> {
        let time = milliseconds(node.value(attribute)?)?;
        self.optional(node, attribute);
        Some(time)
    }

    pub fn number(&self, node: Node<'a, 'a>, attribute: &str) -> Option<f64> {
        let number = node.value(attribute)?.parse().ok().filter(|number: &f64| number.is_finite())?;
        self.optional(node, attribute).map(|_| number)
    }

    pub fn attribute(&mut self, node: Node<'a, 'a>, attribute: &str) -> Option<Name> {
        let name = self.optional(node, attribute);
        if name.is_none() {
            self.problems
                .error(self.span(node), format!("{} has no `{attribute}`", quoted(node.tag_name().name())));
        }
        name
    }

    /// The `ref` of each child of a name.
    pub fn references(&mut self, node: Node<'a, 'a>, child: &'static str) -> Vec<Name> {
        node.elements(child).filter_map(|child| self.attribute(child, "ref")).collect()
    }

    /// The one child of a name.
    pub fn child(&mut self, node: Node<'a, 'a>, child: &'static str) -> Option<Node<'a, 'a>> {
        let (mut children, kind) = (node.elements(child), quoted(node.tag_name().name()));
        let first = children.next();
        match (first, children.next()) {
            (None, _) => self.problems.error(self.span(node), format!("{kind} has no `{child}`")),
            (_, Some(second)) => {
                self.problems.error(self.span(second), format!("{kind} has more than one `{child}`"))
            }
            _ => {}
        }
        first.inspect(|&first| self.take(first))
    }

    pub fn reference(&mut self, node: Node<'a, 'a>, child: &'static str) -> Option<Name> {
        let child = self.child(node, child)?;
        self.attribute(child, "ref")
    }

    /// Elements of a name, each with its id.
    pub fn identified(&mut self, name: &'static str) -> Vec<(Node<'a, 'a>, Name)> {
        self.root.all(name).filter_map(|node| Some((node, self.attribute(node, "id")?))).collect()
    }
}

/// A duration of up to a day, such as `PT1M30S` or `P0DT0H1M0S`.
pub(super) fn milliseconds(duration: &str) -> Option<u32> {
    const DAY: f64 = 86_400_000.0;
    if !duration.starts_with('P') {
        return None;
    }
    let span: jiff::Span = duration.parse().ok()?;
    let time = span.total((jiff::Unit::Millisecond, jiff::SpanRelativeTo::days_are_24_hours())).ok()?;
    (0.0..=DAY).contains(&time).then_some(time.ceil() as u32)
}
