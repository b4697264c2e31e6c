//! The layout in a SWTbahn `config.bahn`.

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use crate::read::draft::{Draft, Name, PointDraft, SignalDraft, WayDraft};
use crate::read::import::note_left_out;
use crate::read::import::zones::lines;
use crate::read::limits::NODES;
use crate::read::validate::Names;
use crate::scheme::Lie;
use crate::source::{Problems, SourceId, Span, quoted};

const SECTIONS: [&str; 11] = [
    "boards",
    "segments",
    "signals",
    "points",
    "peripherals",
    "blocks",
    "platforms",
    "crossings",
    "reversers",
    "layout",
    "trains",
];
/// Words that open a list within a section.
const LISTS: [&str; 5] = ["features", "signals", "trains", "calibration", "peripherals"];

#[derive(Default)]
pub(super) struct Config {
    /// Each with its segments, from its `down` end to its `up` end.
    pub blocks: Vec<(Name, Vec<Name>)>,
    /// Points and crossings, each with its segment, and whether it is a point.
    junctions: Vec<(Name, Name, bool)>,
    connections: Vec<[Name; 2]>,
    segments: Vec<Name>,
    reversed_at_first: Vec<Name>,
    /// Signals that face the end of a line, with the segment there.
    pub at_ends: FxHashMap<CompactString, Name>,
    pub name: String,
}

fn words(text: &str, source: SourceId) -> Vec<Name> {
    let code = text.lines().map(|line| line.split('#').next().unwrap_or(""));
    let word = |word: &str| {
        let start = word.as_ptr() as usize - text.as_ptr() as usize;
        Name::new(word, Span::new(source, start..start + word.len()))
    };
    let parts = code.flat_map(str::split_whitespace).flat_map(|word| match word.find("--") {
        Some(at) => [&word[..at], &word[at..at + 2], &word[at + 2..]],
        None => [word, "", ""],
    });
    parts.filter(|part| !part.is_empty()).map(word).take(NODES + 1).collect()
}

impl Config {
    pub fn parse(text: &str, source: SourceId, problems: &mut Problems) -> Option<Self> {
        let (words, mut config) = (words(text, source), Self::default());
        let (mut depth, mut section, mut body) = (0, "", Vec::new());
        for (index, word) in words.iter().enumerate() {
            match (depth, word.text.as_str()) {
                _ if index == NODES => {
                    problems.error(word.span, format!("the file is over the limit of {NODES} words"))
                }
                (0, "module") if index == 0 => {}
                (0, name) if index == 1 && words[0].text == "module" => {
                    (config.name, depth) = (name.to_owned(), 1)
                }
                (1, name) if SECTIONS.contains(&name) => (section, depth) = (name, 2),
                (1.., "end") => {
                    depth -= 1;
                    if depth == 1 {
                        config.section(section, &std::mem::take(&mut body), problems);
                    }
                }
                (0 | 1, name) => {
                    problems.unknown(word.span, "section", name, SECTIONS.into_iter().chain(["module"]));
                    return None;
                }
                (_, name) if LISTS.contains(&name) => depth += 1,
                (2, _) => body.push(word),
                _ => {}
            }
        }
        if depth > 0 || words.is_empty() {
            let at = words.last().map_or(Span::new(source, 0..0), |word| word.span);
            problems.error(at, "the file stops before the `end` of its module");
        }
        (problems.errors() == 0).then_some(config)
    }

    fn section(&mut self, section: &str, words: &[&Name], problems: &mut Problems) {
        let text = |index: usize| words.get(index).map_or("", |word| word.text.as_str());
        let around = |keyword: &'static str| {
            (1..words.len().saturating_sub(1)).filter(move |&index| text(index) == keyword)
        };
        match section {
            "segments" => {
                self.segments.extend(around("length").filter(|&at| at >= 2).map(|at| words[at - 2].clone()))
            }
            "crossings" => self
                .junctions
                .extend(around("segment").map(|at| (words[at - 1].clone(), words[at + 1].clone(), false))),
            "points" => {
                for at in around("segment").filter(|&at| at >= 2) {
                    self.junctions.push((words[at - 2].clone(), words[at + 1].clone(), true));
                    if (text(at + 6), text(at + 7)) == ("initial", "reverse") {
                        self.reversed_at_first.push(words[at - 2].clone());
                    }
                }
            }
            "layout" => {
                for triple in words.chunks(3) {
                    match triple {
                        [a, dashes, b] if dashes.text == "--" => {
                            self.connections.push([(*a).clone(), (*b).clone()])
                        }
                        _ => {
                            return problems.error(
                                triple[0].span,
                                "expected a connection, such as `block1.up -- point1.stem`",
                            );
                        }
                    }
                }
            }
            "blocks" | "platforms" => self.blocks(words, problems),
            _ => {}
        }
    }

    fn blocks(&mut self, words: &[&Name], problems: &mut Problems) {
        let segments: rustc_hash::FxHashSet<&str> =
            self.segments.iter().map(|segment| segment.text.as_str()).collect();
        let mut previous = "";
        for &word in words {
            let is_segment = matches!(previous, "overlap" | "main") || segments.contains(word.text.as_str());
            match (word.text.as_str(), self.blocks.last_mut()) {
                ("overlap" | "main" | "limit", _) => {}
                ("reversed", _) => problems.error(
                    word.span,
                    "a `reversed` block is not supported; list its segments from `down` to `up`",
                ),
                _ if previous == "limit" => {}
                (_, Some((_, own))) if is_segment => own.push(word.clone()),
                _ => self.blocks.push((word.clone(), Vec::new())),
            }
            previous = &word.text;
        }
        for (name, _) in self.blocks.extract_if(.., |(_, own)| own.is_empty()) {
            problems.error(
                name.span,
                format!("{} is neither a declared segment nor a block with segments", quoted(&name.text)),
            );
        }
    }

    pub fn layout(&mut self, top: Span, problems: &mut Problems) -> Draft {
        let mut draft = Draft::new(top);
        // Each port's segment, and the point that it belongs to.
        let (mut ports, mut known) = (Vec::new(), Names::new("port"));
        let mut port = |owner: &Name, end: &str, segment: &Name| {
            known.declare(
                &Name::new(format!("{}.{end}", owner.text), owner.span),
                Some(ports.len()),
                problems,
            );
            ports.push((segment.clone(), owner.clone()));
        };
        for (block, segments) in &self.blocks {
            port(block, "down", &segments[0]);
            port(block, "up", &segments[segments.len() - 1]);
        }
        for (junction, segment, _) in &self.junctions {
            ["stem", "straight", "side", "down1", "down2", "up1", "up2"]
                .into_iter()
                .for_each(|end| port(junction, end, segment));
        }
        let mut joints: Vec<[Name; 2]> = self
            .blocks
            .iter()
            .flat_map(|(_, own)| own.windows(2))
            .map(|pair| [pair[0].clone(), pair[1].clone()])
            .collect();
        let (mut beyond, mut signals) = (FxHashMap::<CompactString, Name>::default(), Vec::new());
        for [a, b] in &self.connections {
            if let Some((signal, end)) =
                [(a, b), (b, a)].into_iter().find(|(signal, _)| !signal.text.contains('.'))
            {
                signals.extend(known.find(end, problems).map(|port| (signal, end, &ports[port].0)));
            } else if let (Some(first), Some(second)) = (known.find(a, problems), known.find(b, problems)) {
                let (first, second) = (&ports[first], &ports[second]);
                let same_segment = first.0.text == second.0.text;
                joints.extend((!same_segment).then(|| [first.0.clone(), second.0.clone()]));
                for (own, other) in [(a, second), (b, first)] {
                    let name = Name::new(if same_segment { &other.1.text } else { &other.0.text }, own.span);
                    if beyond
                        .insert(own.text.clone(), name.clone())
                        .is_some_and(|earlier| earlier.text != name.text)
                    {
                        problems.error(own.span, format!("{} is connected twice", quoted(&own.text)));
                    }
                }
            }
        }
        self.add_junctions(&beyond, &mut draft, problems);
        let mut guarded = rustc_hash::FxHashSet::default();
        for (signal, end, segment) in signals {
            match beyond.get(&end.text) {
                Some(next) => draft
                    .signals
                    .push(SignalDraft { name: signal.clone(), joint: Some([segment.clone(), next.clone()]) }),
                None => _ = self.at_ends.insert(signal.text.clone(), segment.clone()),
            }
            guarded.extend(beyond.contains_key(&end.text).then(|| end.text.to_string()));
        }
        for (block, segments) in &self.blocks {
            let guards = |end: &str| guarded.contains(&format!("{}.{end}", block.text));
            let (down, up) = (&segments[0], &segments[segments.len() - 1]);
            draft.starts.extend(
                [(down, "down"), (up, "up")]
                    .into_iter()
                    .find(|(_, end)| guards(end))
                    .map(|(at, _)| at.clone()),
            );
            draft.turnbacks.extend(
                [(down, "up"), (up, "down")]
                    .into_iter()
                    .filter(|(_, other)| guards(other))
                    .map(|(at, _)| at.clone()),
            );
        }
        draft.lines = lines::chain(&joints, &draft);
        self.note(&joints, problems);
        draft
    }

    fn add_junctions(
        &self,
        beyond: &FxHashMap<CompactString, Name>,
        draft: &mut Draft,
        problems: &mut Problems,
    ) {
        for (name, segment, is_point) in &self.junctions {
            let leads = |end: &str| beyond.get(format!("{}.{end}", name.text).as_str()).cloned();
            let legs = || Some([leads("stem")?, leads("straight")?, leads("side")?]);
            let corners = || Some([leads("down1")?, leads("down2")?, leads("up1")?, leads("up2")?]);
            let legs = legs().filter(|_| *is_point);
            match corners() {
                Some([down1, down2, up1, up2]) if legs.is_none() => {
                    let ways = [
                        ([&down1, &up2], Lie::Normal),
                        ([&down2, &up1], Lie::Normal),
                        ([&down1, &up1], Lie::Reverse),
                        ([&down2, &up2], Lie::Reverse),
                    ];
                    for (ends, lie) in ways.into_iter().filter(|(_, lie)| *is_point || *lie == Lie::Normal) {
                        let lies = is_point.then(|| (name.clone(), lie)).into_iter().collect();
                        draft.ways.push(WayDraft {
                            track: segment.clone(),
                            between: ends.map(Name::clone),
                            lies,
                        });
                    }
                }
                _ if legs.is_none() => problems.error(
                    name.span,
                    format!("not every end of {} is connected under `layout`", quoted(&name.text)),
                ),
                _ => {}
            }
            draft.points.extend(is_point.then(|| PointDraft {
                name: name.clone(),
                track: Some(segment.clone()),
                legs,
            }));
        }
    }

    fn note(&self, joints: &[[Name; 2]], problems: &mut Problems) {
        let joined: rustc_hash::FxHashSet<_> = joints.iter().flatten().map(|segment| &segment.text).collect();
        let spare =
            self.segments.iter().map(|segment| &segment.text).filter(|segment| !joined.contains(segment));
        note_left_out("as they are in no block, point or crossing", spare, problems);
        let mut at_ends: Vec<_> = self.at_ends.keys().collect();
        at_ends.sort();
        note_left_out("as they face a buffer stop", at_ends, problems);
        note_left_out(
            "as every point begins normal, the initial lie of",
            self.reversed_at_first.iter().map(|point| &point.text),
            problems,
        );
        note_left_out(
            "as the model has no use for them",
            ["boards", "lengths", "peripherals", "trains", "signals that `layout` does not place"],
            problems,
        );
    }
}
