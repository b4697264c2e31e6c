//! Driving rules: CSP text, its syntax tree, and the automaton that the composer uses.

pub(crate) mod automaton;
mod parse;
pub(crate) mod syntax;

use std::path::Path;
use std::sync::{Arc, LazyLock};

use crate::base::source::{Error, Files, Input, Reader, SourceId, Sources};
use automaton::Automaton;
use syntax::Script;

/// Limits, well above real use. `docs/limits.md` lists them.
const RULES_BYTES: usize = 64 * 1024;
const RULES_NESTING: usize = 64;
const DRIVER_STATES: usize = 256;

/// What drivers are known to do at a red signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conduct {
    Stop,
    MayOverrunOneTrack,
    PayNoHeed,
    /// Nothing is taken for granted about a user's own rules.
    Unknown,
}

struct BuiltIn {
    name: &'static str,
    text: &'static str,
    conduct: Conduct,
}

const BUILT_IN: [BuiltIn; 3] = [
    BuiltIn { name: "standard", text: include_str!("standard.csp"), conduct: Conduct::Stop },
    BuiltIn { name: "overrun", text: include_str!("overrun.csp"), conduct: Conduct::MayOverrunOneTrack },
    BuiltIn { name: "none", text: include_str!("none.csp"), conduct: Conduct::PayNoHeed },
];

static COMPILED: [LazyLock<Rules>; 3] =
    [LazyLock::new(|| built_in(0)), LazyLock::new(|| built_in(1)), LazyLock::new(|| built_in(2))];

fn built_in(index: usize) -> Rules {
    let BuiltIn { name, text, .. } = BUILT_IN[index];
    Rules::from_text(name, text, None).expect("the built-in rules are tested")
}

/// How drivers behave.
#[derive(Clone, Debug)]
pub struct Rules(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    name: String,
    /// The text and its file, unless the rules are built in.
    own: Option<(String, Input)>,
    /// The rules' own text, for findings about it.
    sources: Sources,
    script: Script,
    automaton: Automaton,
}

impl Rules {
    /// The built-in rules `standard`, `overrun` or `none`, or else the file of that name.
    pub fn load(name: &str, files: &dyn Files) -> Result<Self, Error> {
        let mut reader = Reader::new(files);
        Self::read(name, Path::new(""), None, &mut reader).ok_or_else(|| reader.into_error())
    }

    pub(crate) fn read(
        name: &str,
        folder: &Path,
        named_at: Option<crate::base::source::Span>,
        reader: &mut Reader,
    ) -> Option<Self> {
        if let Some(rules) = Self::built_in(name) {
            return Some(rules);
        }
        let path = folder.join(name);
        let Some(source) = reader.text(&path, named_at) else {
            reader.problems.note("the built-in driving rules are `standard`, `overrun` and `none`");
            return None;
        };
        let input = reader.sources.inputs.iter().find(|input| Path::new(&input.path) == path).cloned();
        Self::compile(name, source, input, reader)
    }

    /// `standard`, `overrun` or `none`.
    pub fn built_in(name: &str) -> Option<Self> {
        let index = BUILT_IN.iter().position(|known| known.name.eq_ignore_ascii_case(name))?;
        Some(COMPILED[index].clone())
    }

    pub(crate) fn standard() -> Self {
        COMPILED[0].clone()
    }

    pub(crate) fn overrun() -> Self {
        COMPILED[1].clone()
    }

    pub(crate) fn from_text(name: &str, text: &str, input: Option<Input>) -> Result<Self, Error> {
        let mut reader = Reader::without_files();
        let source = reader.sources.add(name, text.to_owned(), None);
        Self::compile(name, source, input, &mut reader).ok_or_else(|| reader.into_error())
    }

    fn compile(name: &str, source: SourceId, input: Option<Input>, reader: &mut Reader) -> Option<Self> {
        let text = reader.sources.text(source);
        let mut script = parse::parse(text, source, &mut reader.problems)?;
        let automaton = Automaton::compile(&script)
            .map_err(|message| reader.problems.error(script.definitions[0].span, message))
            .ok()?;
        let own = input.map(|input| (text.to_owned(), input));
        let mut sources = Sources::default();
        let copy = sources.add(own.as_ref().map_or(name, |(_, input)| &input.path), text.to_owned(), None);
        script.definitions.iter_mut().for_each(|definition| definition.span.source = copy);
        Some(Self(Arc::new(Compiled { name: name.to_owned(), own, sources, script, automaton })))
    }

    pub(crate) fn name(&self) -> &str {
        &self.0.name
    }

    /// The text and the file of a user's own rules.
    pub(crate) fn own(&self) -> Option<&(String, Input)> {
        self.0.own.as_ref()
    }

    pub(crate) fn conduct(&self) -> Conduct {
        let built_in = BUILT_IN.iter().find(|rules| self.own().is_none() && rules.name == self.name());
        built_in.map_or(Conduct::Unknown, |rules| rules.conduct)
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.0.sources
    }

    /// Whether every run under the other rules is one under these.
    pub(crate) fn covers(&self, other: &Self) -> bool {
        self.text() == other.text()
            || self.conduct() == Conduct::MayOverrunOneTrack && other.conduct() == Conduct::Stop
    }

    fn text(&self) -> &str {
        self.sources().text(self.script().definitions[0].span.source)
    }

    pub(crate) fn script(&self) -> &Script {
        &self.0.script
    }

    pub(crate) fn automaton(&self) -> &Automaton {
        &self.0.automaton
    }
}
