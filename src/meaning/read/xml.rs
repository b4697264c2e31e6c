//! XML, read by local names so that namespace prefixes do not matter.

use roxmltree::{Document, Node, ParsingOptions};

use crate::base::source::count;
use crate::base::source::limits::{NAMESPACE_WORK, NESTING};

/// An error comes with its offset in the text.
pub(super) fn parse(text: &str, most_nodes: usize) -> Result<Document<'_>, (usize, String)> {
    // The parser reserves room for every tag and attribute before it starts.
    if let Some(at) = memchr::memchr2_iter(b'<', b'=', text.as_bytes()).nth(most_nodes) {
        return Err((
            at,
            format!("the XML is over the limit of {} and attributes", count(most_nodes, "tag")),
        ));
    }
    refuse_many_namespaces(text)?;
    let options = ParsingOptions { allow_dtd: false, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
        let at =
            line + text[line..].chars().take(error.pos().col as usize - 1).map(char::len_utf8).sum::<usize>();
        match error {
            roxmltree::Error::DtdDetected => (
                text.find("<!DOCTYPE").unwrap_or(0),
                "XML with a DOCTYPE is refused: entities are never expanded or fetched".into(),
            ),
            error => (at, format!("this is not well-formed XML: {error}")),
        }
    })?;
    match document.descendants().find(|node| node.ancestors().nth(NESTING).is_some()) {
        Some(deep) => Err((deep.range().start, format!("nesting is over the limit of {NESTING} levels"))),
        None => Ok(document),
    }
}

/// The parser compares the namespaces in scope with each other, at every element that declares one.
fn refuse_many_namespaces(text: &str) -> Result<(), (usize, String)> {
    let mut prefixes = rustc_hash::FxHashSet::default();
    for (declarations, (at, _)) in text.match_indices("xmlns").enumerate() {
        prefixes.insert(text[at..text.floor_char_boundary(at + 64)].split('=').next());
        if declarations * prefixes.len().pow(2) > NAMESPACE_WORK {
            return Err((at, "the XML is over the limit on namespace declarations".into()));
        }
    }
    Ok(())
}

pub(super) trait Element<'a, 'input: 'a>: Copy {
    fn node(self) -> Node<'a, 'input>;

    fn is(self, name: &str) -> bool {
        self.node().tag_name().name().eq_ignore_ascii_case(name)
    }

    fn field(self, name: &str) -> Option<roxmltree::Attribute<'a, 'input>> {
        self.node().attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name))
    }

    fn value(self, name: &str) -> Option<&'a str> {
        self.field(name).map(|attribute| attribute.value().trim())
    }

    fn says(self, name: &str, word: &str) -> bool {
        self.value(name).is_some_and(|value| value.eq_ignore_ascii_case(word))
    }

    /// Children of a name.
    fn elements(self, name: &'static str) -> impl Iterator<Item = Node<'a, 'input>> {
        self.node().children().filter(move |node| node.is(name))
    }

    /// Descendants of a name.
    fn all(self, name: &'static str) -> impl Iterator<Item = Node<'a, 'input>> {
        self.node().descendants().filter(move |node| node.is(name))
    }
}

impl<'a, 'input: 'a> Element<'a, 'input> for Node<'a, 'input> {
    fn node(self) -> Self {
        self
    }
}
