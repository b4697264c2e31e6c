//! The layout in a SWTbahn `config.bahn`.

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::config::Config;
use crate::base::source::{Problems, Span, quoted};
use crate::meaning::read::draft::{Draft, Name, PointDraft, SignalDraft, WayDraft};
use crate::meaning::read::import::note_left_out;
use crate::meaning::read::import::zones::lines;
use crate::meaning::read::validate::Names;
use crate::railway::scheme::Lie;

/// The signals that face the end of a line, with the segment there.
pub(super) type AtEnds = FxHashMap<CompactString, Name>;

impl Config {
    pub fn layout(&self, top: Span, problems: &mut Problems) -> (Draft, AtEnds) {
        let (mut draft, mut at_ends, mut segments) =
            (Draft::new(top), AtEnds::default(), Names::new("segment"));
        self.segments.iter().for_each(|segment| _ = segments.declare(segment, Some(()), problems));
        let used = self.blocks.iter().flat_map(|(_, own)| own).chain(self.junctions.iter().map(|own| &own.1));
        used.for_each(|segment| _ = segments.find(segment, problems));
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
        for (signal, end, segment) in
            signals.into_iter().filter(|(signal, ..)| !self.lights.contains(&signal.text))
        {
            match beyond.get(&end.text) {
                Some(next) => draft
                    .signals
                    .push(SignalDraft::new(signal.clone(), Some([segment.clone(), next.clone()]))),
                None => _ = at_ends.insert(signal.text.clone(), segment.clone()),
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
        self.note(&joints, &at_ends, problems);
        (draft, at_ends)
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
            draft.points.extend(is_point.then(|| PointDraft::new(name.clone(), Some(segment.clone()), legs)));
        }
    }

    fn note(&self, joints: &[[Name; 2]], at_ends: &AtEnds, problems: &mut Problems) {
        let joined: rustc_hash::FxHashSet<_> = joints.iter().flatten().map(|segment| &segment.text).collect();
        let spare =
            self.segments.iter().map(|segment| &segment.text).filter(|segment| !joined.contains(segment));
        note_left_out("as they are in no block, point or crossing", spare, problems);
        let mut at_ends: Vec<_> = at_ends.keys().collect();
        at_ends.sort();
        note_left_out("as they face a buffer stop", at_ends, problems);
        note_left_out(
            "as trains may run both ways in the model, the one-way limit of",
            self.one_way.iter().map(|block| &block.text),
            problems,
        );
        note_left_out(
            "as the model has no use for them",
            [
                "boards",
                "lengths",
                "peripherals",
                "trains",
                "distant signals",
                "signals that `layout` does not place",
            ],
            problems,
        );
    }
}
