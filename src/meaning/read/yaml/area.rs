//! The `moving_block` key.

use super::Shapes;
use crate::base::source::yaml::Node;
use crate::meaning::read::Part;
use crate::meaning::read::draft::{AreaDraft, Name, PostDraft};
use crate::railway::scheme::{Area, Radio};

pub(super) fn read((key, node): &(Name, Node), part: Part, shapes: &mut Shapes) -> AreaDraft {
    let [tracks, centre, cells, follows, signals, report, update, delay, margin] = shapes.fields(
        node,
        ["tracks", "centre", "cells", "follows", "signals", "report", "update", "delay", "margin"],
    );
    let errors = shapes.problems.errors();
    let tracks = shapes.names(tracks);
    if tracks.is_empty() && shapes.problems.errors() == errors {
        shapes.problems.error(key.span, "`moving_block` needs `tracks`: those of the area");
    }
    let [report, update, delay, margin] = [report, update, delay, margin].map(|node| figure(node, shapes));
    let signals = shapes.entries(signals, "signals of the area by name");
    AreaDraft {
        span: key.span,
        centre: shapes.name(centre),
        tracks,
        cells: cells.and_then(|node| cell_count(node, shapes)).unwrap_or(2),
        follows_front: follows
            .filter(|_| shapes.one_of(follows, &["rear", "front"], |word| word) == Some("front"))
            .map(|node| node.span),
        posts: signals.iter().map(|entry| post(entry, part, shapes)).collect(),
        radio: Radio { report, update, delay, margin },
    }
}

fn figure(node: Option<&Node>, shapes: &mut Shapes) -> f64 {
    let Some((node, number)) = node.zip(shapes.number(node)) else { return 0.0 };
    if !(0.0..=1e6).contains(&number) {
        shapes.problems.error(node.span, "expected a number from 0 to 1,000,000");
    }
    number
}

fn cell_count(node: &Node, shapes: &mut Shapes) -> Option<u8> {
    let number = shapes.number(node)?;
    let count = (2..=Area::MOST_CELLS).find(|&count| f64::from(count) == number);
    if count.is_none() {
        shapes.problems.error(node.span, format!("expected a whole number from 2 to {}", Area::MOST_CELLS));
    }
    count
}

fn post((signal, node): &(Name, Node), part: Part, shapes: &mut Shapes) -> PostDraft {
    let [routes, announce, approach, forget] =
        shapes.fields(node, ["routes", "announce", "approach", "forget"]);
    let place = |key| Shapes::written(node, key).map(|(key, _)| key.span);
    PostDraft {
        signal: signal.clone(),
        routes: routes.filter(|_| part == Part::Whole).map(|routes| shapes.names(routes)),
        announce: place("announce").map(|span| (span, shapes.names(announce))),
        approach: place("approach").map(|span| (span, shapes.names(approach))),
        takeover: place("forget").map(|span| {
            (span, shapes.one_of(forget, &["rear", "takeover"], |word| word) == Some("takeover"))
        }),
    }
}
