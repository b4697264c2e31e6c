//! The protocol's page: a message sequence chart, the chance of a lane, or the spread of waits.

use askama::Template;
use unicode_width::UnicodeWidthStr;

use super::{ProtocolReport, ProtocolResult};
use crate::analysis::protocol::Mishap;
use crate::analysis::protocol::timed::Tally;
use crate::meaning::protocol::{Message, Protocol};
use crate::output::report::chart::Axes;
use crate::output::report::html::{Record, STYLE, prose};
use crate::railway::protocol::{Happening, ResourceId, TrainId};

const COLUMN: f64 = 120.0;
/// A line of a sentence, and the gap after its last.
const LINE: f64 = 18.0;
const GAP: f64 = 8.0;
/// So many letters fit on a line of the list, however the words break.
const LETTERS: usize = 40;
const BARS: u64 = 60;
const BOTTOM: f64 = 300.0;

/// A message from the step that sends it to the one that takes it.
struct Arrow {
    class: &'static str,
    from: (f64, f64),
    to: (f64, f64),
    label: String,
    to_resource: bool,
}

struct Sequence {
    /// Each with its x, and whether it is a train.
    lifelines: Vec<(String, f64, bool)>,
    arrows: Vec<Arrow>,
    /// Each step's place and its word.
    steps: Vec<(f64, f64, &'static str)>,
    size: (f64, f64),
    /// Of each step's row.
    heights: Vec<f64>,
    /// The y of the line that ends the run.
    ending: f64,
}

struct Plot {
    title: &'static str,
    axes: Axes,
    line: String,
    bars: Vec<String>,
}

#[derive(Template)]
#[template(path = "protocol.html", config = "src/output/report/html/askama.toml")]
struct ProtocolPage<'a> {
    report: &'a ProtocolReport,
    sequence: Option<Sequence>,
    steps: Vec<String>,
    ending: Vec<String>,
    plot: Option<Plot>,
    record: Record,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Party {
    Train(TrainId),
    Resource(ResourceId),
}

fn ends(message: Message) -> [Party; 2] {
    let [train, resource] = [Party::Train(message.train), Party::Resource(message.resource)];
    if message.kind.is_for_resource() { [train, resource] } else { [resource, train] }
}

/// Half of the trains stand on either side of the resources, which keeps arrows short.
fn parties(protocol: Protocol, mishap: &Mishap) -> Vec<Party> {
    let mut used: Vec<_> =
        mishap.moves.iter().flat_map(|step| &step.sent).map(|message| message.resource).collect();
    let mut seen = rustc_hash::FxHashSet::default();
    used.retain(|&resource| seen.insert(resource));
    let mut parties: Vec<_> = protocol.journeys.trains.indices().map(Party::Train).collect();
    let half = parties.len().div_ceil(2);
    parties.splice(half..half, used.into_iter().map(Party::Resource));
    parties
}

fn height_of(sentence: &str) -> f64 {
    GAP + LINE * sentence.width().div_ceil(LETTERS).max(1) as f64
}

fn sequence(protocol: Protocol, mishap: &Mishap) -> Sequence {
    let heights: Vec<f64> = mishap.moves.iter().map(|step| height_of(&protocol.tell(step))).collect();
    let parties = parties(protocol, mishap);
    let x = |party: Party| 100.0 + COLUMN * parties.iter().position(|&own| own == party).unwrap_or(0) as f64;
    let (mut on_the_way, mut arrows, mut steps) =
        (Vec::<(Message, (f64, f64))>::new(), Vec::new(), Vec::new());
    let y = |row: usize| (LINE + GAP) / 2.0 + heights[..row].iter().sum::<f64>();
    let midway = |message: Message| ends(message).map(x).iter().sum::<f64>() / 2.0;
    for (row, step) in mishap.moves.iter().enumerate() {
        let (at, word) = match step.happening {
            Happening::Train(own, train) => (x(Party::Train(train)), own.word()),
            Happening::Receive(_, _, resource) => (x(Party::Resource(resource)), ""),
            Happening::Lose(..) => (midway(step.taken[0]), "lost"),
            Happening::Duplicate(..) => (midway(step.sent[0]), "copied"),
        };
        let gone = step.taken.iter().map(|own| (own, if step.is_fault() { "lost" } else { "taken" }));
        for (message, class) in gone.chain(step.discarded.iter().map(|own| (own, "untaken"))) {
            let sent =
                on_the_way.iter().position(|own| own.0 == *message).map(|index| on_the_way.remove(index));
            arrows.extend(sent.map(|(_, from)| Arrow {
                class,
                from,
                to: (at, y(row)),
                label: message.label(),
                to_resource: message.kind.is_for_resource(),
            }));
        }
        on_the_way.extend(step.sent.iter().map(|&message| (message, (at, y(row)))));
        steps.push((at, y(row), word));
    }
    let last = y(mishap.moves.len());
    arrows.extend(on_the_way.into_iter().map(|(message, from)| Arrow {
        class: "untaken",
        from,
        to: (x(ends(message)[1]), last),
        label: message.label(),
        to_resource: message.kind.is_for_resource(),
    }));
    let lifeline = |&party: &Party| match party {
        Party::Train(train) => (protocol.train(train).to_owned(), x(party), true),
        Party::Resource(resource) => (protocol.resource(resource).to_owned(), x(party), false),
    };
    Sequence {
        lifelines: parties.iter().map(lifeline).collect(),
        arrows,
        steps,
        size: (70.0 + COLUMN * parties.len() as f64, last + 28.0),
        ending: last + 4.0,
        heights,
    }
}

impl Arrow {
    /// Near the resource, whose step is alone on its row: above a message to it, and below one from it.
    fn label_at(&self) -> (f64, f64) {
        let near = (COLUMN * 0.42 / (self.to.0 - self.from.0).abs().max(1.0)).min(0.5);
        let (share, lift) = if self.to_resource { (1.0 - near, 3.0) } else { (near, -11.0) };
        (
            self.from.0 + (self.to.0 - self.from.0) * share,
            self.from.1 + (self.to.1 - self.from.1) * share - lift,
        )
    }
}

fn spread(tally: &Tally) -> Option<Plot> {
    let together = tally.waits.last_key_value()?.0 / BARS + 1;
    let mut shares = std::collections::BTreeMap::<u64, f64>::new();
    tally.waits.iter().for_each(|(bin, &waits)| {
        *shares.entry(bin / together).or_default() += 100.0 * waits as f64 / tally.reservations as f64
    });
    let (width, highest) = (tally.bin * together as f64, shares.values().copied().fold(0.0, f64::max));
    let axes = Axes {
        across: ("wait, from start to use", tally.longest_wait + width),
        up: ("per cent of reservations", highest * 1.1),
        bottom: BOTTOM,
    };
    let bars = shares
        .iter()
        .map(|(&bar, &share)| axes.area([bar as f64 * width, (bar + 1) as f64 * width], [0.0, share]))
        .collect();
    Some(Plot { title: "The spread of waits", axes, line: String::new(), bars })
}

impl ProtocolReport {
    /// One self-contained page, with a chart of what was found.
    pub fn html(&self) -> String {
        let (protocol, mishap) = (self.protocol(), self.mishap());
        let plot = match &self.result {
            ProtocolResult::Timed(_, tally) => spread(tally),
            ProtocolResult::Lanes(curve) => {
                let axes = Axes {
                    across: ("depth", curve[curve.len() - 1].0.into()),
                    up: ("probability", 1.0),
                    bottom: BOTTOM,
                };
                let line = axes.points(
                    [(0.0, 0.0)]
                        .into_iter()
                        .chain(curve.iter().map(|&(depth, chance)| (depth.into(), chance))),
                );
                Some(Plot { title: "The chance of a lane below each depth", axes, line, bars: Vec::new() })
            }
            _ => None,
        };
        let page = ProtocolPage {
            report: self,
            sequence: mishap
                .filter(|mishap| !mishap.moves.is_empty())
                .map(|mishap| sequence(protocol, mishap)),
            steps: mishap.iter().flat_map(|mishap| &mishap.moves).map(|step| protocol.tell(step)).collect(),
            ending: mishap.map(|mishap| protocol.ending(mishap)).unwrap_or_default(),
            plot,
            record: Record::of_files(self.journeys.sources.inputs.iter(), &self.journeys.notes),
        };
        page.to_string()
    }
}
