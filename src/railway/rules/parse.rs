//! From CSP text to a checked syntax tree.

use index_vec::IndexVec;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;
use petgraph::graph::{DiGraph, NodeIndex};

use super::syntax::Aspect;
use super::syntax::{Action, Condition, Definition, Operand, Place, Process, ProcessId, Script};
use super::{RULES_BYTES, RULES_NESTING};
use crate::base::source::{Diagnostic, Problems, SourceId, Span, list, quoted};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/rules.pest"]
struct RulesGrammar;

const CHANNELS: [&str; 5] = ["enter", "nextSignal", "move", "turn", "stay"];
const MOST_INPUTS: usize = 8;

pub(super) fn parse(text: &str, source: SourceId, problems: &mut Problems) -> Option<Script> {
    let errors = problems.errors();
    let tree = within_limits(text, source)
        .and_then(|()| RulesGrammar::parse(Rule::script, text).map_err(|error| syntax_error(&error, source)))
        .map_err(|diagnostic| problems.add(diagnostic))
        .ok()?;
    let items: Vec<_> = tree.flat_map(Pair::into_inner).collect();
    let named =
        |rule| items.iter().filter(move |item| item.as_rule() == rule).map(|item| children(item.clone()));
    let heads: Vec<_> = named(Rule::definition).collect();
    let names = heads.iter().map(|parts| parts[0].as_str()).collect();
    let mut builder =
        ScriptBuilder { source, problems, names, processes: IndexVec::new(), bound: Vec::new() };
    for channel in named(Rule::declaration).flatten().filter(|part| part.as_rule() == Rule::name) {
        builder.known_channel(&channel);
    }
    let mut definitions: Vec<Definition> = Vec::new();
    for parts in heads {
        let (name, span) = (parts[0].as_str().to_owned(), builder.span(&parts[0]));
        if name == "STOP" || definitions.iter().any(|earlier| earlier.name == name) {
            builder.problems.error(span, format!("process {} is defined twice", quoted(&name)));
        }
        definitions.push(Definition { name, span, body: builder.process(parts[1].clone()) });
    }
    let script = Script { processes: builder.processes, definitions };
    if script.definitions.is_empty() {
        problems.error(Span::new(source, 0..0), "these driving rules define no process");
    }
    find_unguarded_recursion(&script, problems);
    (problems.errors() == errors).then_some(script)
}

/// The parser recurses on brackets and on `if`, so both are counted first.
fn within_limits(text: &str, source: SourceId) -> Result<(), Diagnostic> {
    let refuse = |at: usize, message: String| Err(Diagnostic::error(Span::new(source, at..at + 1), message));
    if text.len() > RULES_BYTES {
        return refuse(0, format!("driving rules are limited to {} kB", RULES_BYTES / 1024));
    }
    let (mut depth, mut rest) = (0_usize, text);
    // Whether a bracket or an `if` is still open is not known without parsing, so only `)` closes one.
    while let Some(first) = rest.chars().next() {
        let skip = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').unwrap_or(rest.len());
        let length = match first {
            '-' if rest.starts_with("--") => skip("\n"),
            '{' if rest.starts_with("{-") => 2 + rest[2..].find("-}").map_or(rest.len() - 2, |at| at + 2),
            '=' | '!' if rest[1..].starts_with('=') => 2,
            _ => word.max(first.len_utf8()),
        };
        match &rest[..length] {
            "(" | "if" => depth += 1,
            ")" => depth = depth.saturating_sub(1),
            "=" => depth = 0,
            _ => {}
        }
        if depth > RULES_NESTING {
            let message = format!("brackets and `if` are limited to a nesting of {RULES_NESTING}");
            return refuse(text.len() - rest.len(), message);
        }
        rest = &rest[length..];
    }
    Ok(())
}

fn syntax_error(error: &pest::error::Error<Rule>, source: SourceId) -> Diagnostic {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let mut expected = Vec::new();
    if let ErrorVariant::ParsingError { positives, .. } = &error.variant {
        for rule in positives {
            let words = match rule {
                Rule::choice => "`[]`, `|~|` or `->`",
                Rule::input | Rule::output => "`->`",
                Rule::relation | Rule::and_word | Rule::or_word => "`&`, `==`, `and` or `or`",
                Rule::then_word => "`then`",
                Rule::else_word => "`else`",
                Rule::script | Rule::definition | Rule::EOI | Rule::channel_word => "`Name = process`",
                Rule::condition | Rule::conjunction | Rule::literal | Rule::not_word => "a condition",
                Rule::name => "a name",
                _ => "a process",
            };
            if !expected.contains(&words) {
                expected.push(words);
            }
        }
    }
    let help = (!expected.is_empty()).then(|| format!("expected {}", expected.join(", or ")));
    Diagnostic::error(Span::new(source, at..at + 1), "these driving rules cannot be read from here")
        .help(help)
}

fn children(pair: Pair<'_, Rule>) -> Vec<Pair<'_, Rule>> {
    pair.into_inner().collect()
}

struct ScriptBuilder<'a> {
    source: SourceId,
    problems: &'a mut Problems,
    names: Vec<&'a str>,
    processes: IndexVec<ProcessId, Process>,
    bound: Vec<&'a str>,
}

impl<'a> ScriptBuilder<'a> {
    fn span(&self, pair: &Pair<Rule>) -> Span {
        Span::new(self.source, pair.as_span().start()..pair.as_span().end())
    }

    fn known_channel(&mut self, name: &Pair<Rule>) {
        if !CHANNELS.contains(&name.as_str()) {
            self.problems.unknown(self.span(name), "channel", name.as_str(), CHANNELS);
        }
    }

    fn process(&mut self, pair: Pair<'a, Rule>) -> ProcessId {
        let terms = pair.into_inner().filter(|part| part.as_rule() == Rule::term);
        let terms: Vec<_> = terms.map(|term| self.term(term)).collect();
        if let [only] = terms[..] { only } else { self.processes.push(Process::Choice(terms)) }
    }

    fn term(&mut self, pair: Pair<'a, Rule>) -> ProcessId {
        let depth = self.bound.len();
        let mut heads = Vec::new();
        let mut body = self.processes.push(Process::Stop);
        let stop = body;
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::prefix => heads.push(Ok(self.action(part))),
                Rule::guard => heads.push(Err(self.condition(children(part).remove(0)))),
                Rule::process => body = self.process(part),
                Rule::conditional => {
                    let parts = children(part);
                    let condition = self.condition(parts[1].clone());
                    let (then, otherwise) = (self.process(parts[3].clone()), self.process(parts[5].clone()));
                    body = self.processes.push(Process::If(condition, then, otherwise));
                }
                _ if part.as_str() == "STOP" => {}
                _ => match self.names.iter().position(|&name| name == part.as_str()) {
                    Some(definition) => body = self.processes.push(Process::Call(definition)),
                    None => {
                        let known = self.names.iter().copied().chain(["STOP"]);
                        self.problems.unknown(self.span(&part), "process", part.as_str(), known);
                    }
                },
            }
        }
        self.bound.truncate(depth);
        heads.into_iter().rfold(body, |rest, head| {
            self.processes.push(match head {
                Ok(action) => Process::Prefix(action, rest),
                Err(guard) => Process::If(guard, rest, stop),
            })
        })
    }

    fn action(&mut self, pair: Pair<'a, Rule>) -> Action {
        let parts = children(pair);
        let (channel, value) = (&parts[0], parts.get(1));
        self.known_channel(channel);
        let action = match channel.as_str() {
            "nextSignal" => return self.reading(channel, value),
            "enter" => Action::Enter,
            "move" => Action::Move,
            "turn" => Action::Turn,
            "stay" => Action::Stay,
            _ => {
                // Bind the name all the same, so that its uses are not reported as well.
                self.reading(channel, value.filter(|value| value.as_rule() == Rule::input));
                return Action::Stay;
            }
        };
        if let Some(value) = value {
            self.problems.error(self.span(value), format!("channel `{}` carries no value", channel.as_str()));
        }
        action
    }

    fn reading(&mut self, channel: &Pair<'a, Rule>, value: Option<&Pair<'a, Rule>>) -> Action {
        let name = value.map(|value| children(value.clone()).remove(0));
        match (value.map(Pair::as_rule), &name) {
            (Some(Rule::output), Some(name)) => return Action::Read(self.operand(name)),
            (_, Some(name)) if matches!(name.as_str(), "red" | "green") => {
                return Action::Read(self.operand(name));
            }
            _ => self.bound.push(name.map_or("", |name| name.as_str())),
        }
        if self.bound.len() == MOST_INPUTS + 1 {
            let message = format!("one process may nest at most {MOST_INPUTS} inputs");
            self.problems.error(self.span(channel), message);
        }
        Action::ReadAny
    }

    fn operand(&mut self, name: &Pair<Rule>) -> Operand {
        match (name.as_str(), self.bound.iter().rposition(|&bound| bound == name.as_str())) {
            ("green", _) => Operand::Aspect(Aspect::Green),
            ("red", _) => Operand::Aspect(Aspect::Red),
            (_, Some(depth)) => Operand::Bound(depth),
            (text, None) => {
                let known = self.bound.iter().copied().chain(["red", "green"]);
                self.problems.unknown(self.span(name), "aspect", text, known);
                Operand::Aspect(Aspect::Red)
            }
        }
    }

    fn condition(&mut self, pair: Pair<'a, Rule>) -> Condition {
        let (rule, span, text) = (pair.as_rule(), self.span(&pair), pair.as_str());
        let mut parts = children(pair);
        let negated = |condition, times: usize| match times % 2 {
            0 => condition,
            _ => Condition::Not(Box::new(condition)),
        };
        match rule {
            Rule::condition | Rule::conjunction => {
                let parts = parts.into_iter().step_by(2).map(|part| self.condition(part)).collect();
                if rule == Rule::condition { Condition::Any(parts) } else { Condition::All(parts) }
            }
            Rule::literal => {
                let nots = parts.len() - 1;
                negated(self.condition(parts.remove(nots)), nots)
            }
            Rule::comparison => {
                let same = Condition::Same(self.operand(&parts[0]), self.operand(&parts[2]));
                negated(same, usize::from(parts[1].as_str() == "!="))
            }
            _ if text == "true" || text == "false" => {
                negated(Condition::Always, usize::from(text == "false"))
            }
            _ => match Place::ALL.iter().find(|(name, _)| *name == text) {
                Some(&(_, place)) => Condition::Is(place),
                None => {
                    self.problems.unknown(span, "condition", text, Place::ALL.map(|(name, _)| name));
                    Condition::Always
                }
            },
        }
    }
}

fn find_unguarded_recursion(script: &Script, problems: &mut Problems) {
    let mut calls = DiGraph::<(), ()>::new();
    script.definitions.iter().for_each(|_| _ = calls.add_node(()));
    for (caller, definition) in script.definitions.iter().enumerate() {
        let mut open = vec![definition.body];
        while let Some(process) = open.pop() {
            match &script.processes[process] {
                Process::Stop | Process::Prefix(..) => {}
                Process::Call(called) => {
                    _ = calls.add_edge(NodeIndex::new(caller), NodeIndex::new(*called), ())
                }
                Process::Choice(options) => open.extend(options),
                Process::If(_, then, otherwise) => open.extend([*then, *otherwise]),
            }
        }
    }
    for mut cycle in petgraph::algo::kosaraju_scc(&calls) {
        cycle.sort();
        if cycle.len() > 1 || calls.contains_edge(cycle[0], cycle[0]) {
            let names = list(cycle.iter().map(|node| quoted(&script.definitions[node.index()].name)));
            let message = format!("unguarded recursion: {names} can recur with no event in between");
            let help = "put an event before the call, such as `stay ->`".to_owned();
            problems.add(Diagnostic::error(script.definitions[cycle[0].index()].span, message).help(help));
        }
    }
}
