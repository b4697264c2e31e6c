//! YAML as a tree of text with places.
//!
//! It is built from the parser's events and not through serde, which stops at the first error and
//! would read `010` as a number.

use compact_str::CompactString;
use granit_parser::{Event, Parser, ScalarStyle};
use rustc_hash::FxHashMap;

use crate::base::source::limits::{ALIASED_NODES, NESTING, NODES};
use crate::base::source::{Diagnostic, Name, Problems, SourceId, Span, count, quoted};

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// A value that is left out is empty text.
    Text {
        text: CompactString,
        plain: bool,
    },
    List(Box<[Node]>),
    Map(Box<[(Name, Node)]>),
}

impl Node {
    /// Its size, as the limit on aliases counts it, and its depth.
    fn extent(&self) -> (usize, usize) {
        let sum = |children: &mut dyn Iterator<Item = (usize, usize)>| {
            children.fold((1, 1), |(size, depth), child| (size + child.0, usize::max(depth, child.1 + 1)))
        };
        match &self.value {
            Value::Text { text, .. } => (1 + text.len() / 32, 0),
            Value::List(items) => sum(&mut items.iter().map(Self::extent)),
            Value::Map(entries) => sum(&mut entries.iter().map(|(key, value)| {
                let (size, depth) = value.extent();
                (size + 1 + key.text.len() / 32, depth)
            })),
        }
    }
}

struct Open {
    is_map: bool,
    anchor: usize,
    span: Span,
    items: Vec<Node>,
}

pub(crate) fn parse(text: &str, source: SourceId, problems: &mut Problems) -> Option<Node> {
    build(text, source, problems).map_err(|diagnostic| problems.add(diagnostic.code("invalid-yaml"))).ok()
}

fn build(text: &str, source: SourceId, problems: &mut Problems) -> Result<Node, Diagnostic> {
    let mut stack: Vec<Open> = Vec::new();
    let mut anchors = FxHashMap::default();
    let (mut nodes, mut copied, mut root) = (0, 0, None);
    let too_deep = |span| Diagnostic::error(span, format!("nesting is over the limit of {NESTING} levels"));
    let too_many_copies = |span| {
        Diagnostic::error(
            span,
            format!("aliases expand to over the limit of {}", count(ALIASED_NODES, "value")),
        )
    };
    refuse_many_values(text, source)?;
    for event in Parser::new_from_str(text) {
        let (event, place) = event.map_err(|error| {
            let at = text.char_indices().nth(error.marker().index()).map_or(text.len(), |(at, _)| at);
            let help = text
                .contains(":\u{a0}")
                .then(|| "a no-break space follows a colon; use a plain one".to_owned());
            Diagnostic::error(
                Span::new(source, at..at + 1),
                format!("this is not valid YAML: {}", error.info()),
            )
            .help(help)
        })?;
        let mut span = Span::new(source, place.byte_range().unwrap_or(0..0));
        if let Some(tag) = event.tag().filter(|tag| !tag.is_yaml_core_schema()) {
            problems.error(span, format!("a scheme has no use for the tag {}", quoted(&tag.original())));
        }
        let (node, anchor) = match event {
            Event::Scalar { value, style, anchor_id, .. } => {
                let plain = matches!(style, ScalarStyle::Plain { .. });
                let written = text.get(span.range()).unwrap_or("");
                let left_out = plain && value == "~" && written != "~";
                if !plain && written.len() == value.len() + 2 {
                    span = span.part(1..1 + value.len());
                }
                let text = if left_out { "" } else { &value }.into();
                (Node { value: Value::Text { text, plain }, span }, anchor_id)
            }
            Event::SequenceStart { anchor_id, .. } | Event::MappingStart { anchor_id, .. } => {
                if stack.len() == NESTING {
                    return Err(too_deep(span));
                }
                let is_map = matches!(event, Event::MappingStart { .. });
                stack.push(Open { is_map, anchor: anchor_id, span, items: Vec::new() });
                continue;
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                let Some(open) = stack.pop() else { continue };
                let value =
                    if open.is_map { pair_up(open.items, problems) } else { Value::List(open.items.into()) };
                (Node { value, span: Span { end: span.end.max(open.span.start), ..open.span } }, open.anchor)
            }
            Event::Alias { anchor_id, .. } => {
                let node: &Node = (anchors.get(&anchor_id))
                    .ok_or_else(|| Diagnostic::error(span, "this alias refers to the value that holds it"))?;
                let (size, depth) = node.extent();
                copied += size;
                if copied > ALIASED_NODES {
                    return Err(too_many_copies(span));
                }
                if stack.len() + depth > NESTING {
                    return Err(too_deep(span));
                }
                (node.clone(), 0)
            }
            _ => continue,
        };
        nodes += 1;
        if nodes > NODES {
            return Err(Diagnostic::error(
                span,
                format!("the file is over the limit of {}", count(NODES, "value")),
            ));
        }
        if anchor != 0 {
            copied += node.extent().0;
            if copied > ALIASED_NODES {
                return Err(too_many_copies(node.span));
            }
            anchors.insert(anchor, node.clone());
        }
        match stack.last_mut() {
            Some(open) => open.items.push(node),
            None if matches!(&node.value, Value::Text { text, .. } if text.is_empty()) => {}
            None if root.is_none() => root = Some(node),
            None => {
                return Err(Diagnostic::error(node.span, "a file holds one YAML document; this is a second"));
            }
        }
    }
    root.ok_or_else(|| Diagnostic::error(Span::new(source, 0..0), "the file is empty"))
}

/// Counting marks is far quicker than parsing, and the parser may hold back a whole bracketed value.
fn refuse_many_values(text: &str, source: SourceId) -> Result<(), Diagnostic> {
    let nth = |mark: &str, most: usize| memchr::memmem::find_iter(text.as_bytes(), mark).nth(most);
    let in_brackets = memchr::memchr3_iter(b',', b'[', b'{', text.as_bytes()).nth(NODES);
    let Some(at) = in_brackets.or_else(|| nth("- ", NODES)).or_else(|| nth(": ", NODES / 2)) else {
        return Ok(());
    };
    let message = format!("the file is over the limit of {}", count(NODES, "value"));
    Err(Diagnostic::error(Span::new(source, at..at + 1), message))
}

fn pair_up(items: Vec<Node>, problems: &mut Problems) -> Value {
    let mut entries = Vec::with_capacity(items.len() / 2);
    let mut seen = rustc_hash::FxHashSet::default();
    let mut items = items.into_iter();
    while let (Some(key), Some(value)) = (items.next(), items.next()) {
        match key.value {
            Value::Text { text, .. } if seen.insert(text.clone()) => {
                entries.push((Name { text, span: key.span }, value))
            }
            Value::Text { text, .. } => problems.error(key.span, format!("duplicate key {}", quoted(&text))),
            _ => problems.error(key.span, "a key must be a name"),
        }
    }
    Value::Map(entries.into())
}
