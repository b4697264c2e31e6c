//! railML's topology and what stands along it.

use compact_str::CompactString;
use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Reading, interlocking};
use crate::read::draft::Name;
use crate::read::import::network::{Network, Rail, RailId, Spot, Terminal};
use crate::read::import::note_left_out;
use crate::read::validate::Names;
use crate::read::xml::Element;
use crate::scheme::Lie;
use crate::source::quoted;

/// Metres.
const SIGNAL_SLACK: f64 = 10.0;
/// For a net element that has only intrinsic coordinates: long enough for the slack not to matter.
const UNKNOWN_LENGTH: f64 = 1e6;

#[derive(Clone, Copy)]
pub(super) enum Switch {
    /// With the lie of its left branch.
    Turnout(Lie),
    /// A slip or a three-way switch, whose positions are taken from each route's path.
    Complex,
}

pub(super) struct Infrastructure {
    pub network: Network,
    pub switches: Names<Switch>,
    /// The points of complex switches.
    pub derived_points: FxHashSet<CompactString>,
    /// From an interlocking signal or switch to the one in the infrastructure.
    aliases: FxHashMap<CompactString, CompactString>,
}

impl Infrastructure {
    pub fn real(&self, name: &Name) -> Name {
        Name::new(self.aliases.get(&name.text).unwrap_or(&name.text), name.span)
    }
}

pub(super) struct Builder<'r, 'a, 'p> {
    pub reading: &'r mut Reading<'a, 'p>,
    /// Elements of coarser levels are known, but have no id.
    pub rails: Names<RailId>,
    pub out: Infrastructure,
}

pub(super) fn read(reading: &mut Reading) -> Infrastructure {
    let mut aliases = FxHashMap::default();
    for (node, id) in [reading.identified("signalIL"), reading.identified("switchIL")].concat() {
        aliases.extend(reading.reference(node, "refersTo").map(|real| (id.text, real.text)));
    }
    let network = Network { signal_slack: SIGNAL_SLACK, ..Network::default() };
    let out = Infrastructure {
        network,
        switches: Names::new("switch"),
        derived_points: FxHashSet::default(),
        aliases,
    };
    let mut builder = Builder { reading, rails: Names::new("net element"), out };
    builder.add_rails();
    builder.add_junctions();
    builder.add_detection();
    builder.add_signals();
    builder.out
}

fn number(node: Node, attribute: &str) -> Option<f64> {
    node.value(attribute)?.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0)
}

impl<'a> Builder<'_, 'a, '_> {
    fn add_rails(&mut self) {
        let root = self.reading.root;
        let levels = |micro: bool| {
            root.all("level").filter(move |level| level.says("descriptionLevel", "micro") == micro)
        };
        let members = |micro| {
            levels(micro)
                .flat_map(|level| level.elements("networkResource"))
                .filter_map(|member| member.value("ref"))
        };
        let (micro, coarse): (FxHashSet<_>, FxHashSet<_>) =
            (members(true).collect(), members(false).collect());
        let mut furthest = FxHashMap::<&str, f64>::default();
        for (rail, at) in
            root.all("spotLocation").filter_map(|spot| spot.value("netElementRef").zip(number(spot, "pos")))
        {
            furthest.entry(rail).and_modify(|most| *most = most.max(at)).or_insert(at);
        }
        for (node, name) in self.reading.identified("netElement") {
            let id = name.text.as_str();
            let is_group = node.all("elementPart").next().is_some()
                || coarse.contains(id) && !micro.contains(id) && !micro.is_empty();
            let length = number(node, "length").or(furthest.get(id).copied()).unwrap_or(UNKNOWN_LENGTH);
            let rail = (!is_group).then(|| self.out.network.rails.push(Rail { name: name.clone(), length }));
            self.rails.declare(&name, rail, self.reading.problems);
        }
    }

    /// Where a thing stands on the finest level, with the location that says so.
    fn spot(&mut self, node: Node<'a, 'a>, name: &Name) -> Option<(Spot, Node<'a, 'a>)> {
        let errors = self.reading.problems.errors();
        for location in node.elements("spotLocation") {
            let element = self.reading.attribute(location, "netElementRef")?;
            let Some(rail) = self.rails.find(&element, self.reading.problems) else { continue };
            let length = self.out.network.rails[rail].length;
            let at =
                number(location, "pos").or(number(location, "intrinsicCoord").map(|share| share * length));
            if let Some(at) = at.filter(|&at| at <= length + 1.0) {
                return Some((Spot { name: name.clone(), rail, at }, location));
            }
        }
        if self.reading.problems.errors() == errors {
            let message = format!(
                "{} needs a `spotLocation` with a `pos` or `intrinsicCoord` within its net element",
                quoted(&name.text)
            );
            self.reading.problems.error(name.span, message);
        }
        None
    }

    /// What the routes name as their entries, or as their exits.
    fn route_ends(&self, end: &'static str) -> FxHashSet<CompactString> {
        let ends = interlocking::routes(self.reading.root)
            .flat_map(|route| route.elements(end))
            .flat_map(|end| end.elements("refersTo"));
        ends.filter_map(|end| self.reading.optional(end, "ref"))
            .map(|name| self.out.real(&name).text)
            .collect()
    }

    fn add_detection(&mut self) {
        let (mut bounds, entries) = (Names::new("detector or buffer stop"), self.route_ends("routeEntry"));
        let open_ends =
            self.reading.identified("border").into_iter().filter(|(node, _)| node.says("isOpenEnd", "true"));
        for (node, name) in open_ends.chain(self.reading.identified("bufferStop")).collect::<Vec<_>>() {
            bounds.declare(&name, Some(()), self.reading.problems);
            let (open, starts_routes) = (node.is("border"), entries.contains(&name.text));
            self.spot(node, &name).into_iter().for_each(|(spot, _)| {
                self.out.network.terminals.push(Terminal { spot, open, starts_routes })
            });
        }
        let detectors = self.reading.identified("trainDetectionElement");
        detectors.iter().for_each(|(_, name)| _ = bounds.declare(name, Some(()), self.reading.problems));
        for (node, name) in self.reading.identified("tvdSection") {
            let mut own = self.reading.references(node, "hasDemarcatingTraindetector");
            own.extend(self.reading.references(node, "hasDemarcatingBufferstop"));
            own.retain(|bound| bounds.find(bound, self.reading.problems).is_some());
            self.out.network.sections.push((name, own));
        }
        let bounding: FxHashSet<_> = self
            .out
            .network
            .sections
            .iter()
            .flat_map(|(_, own)| own)
            .map(|bound| bound.text.clone())
            .collect();
        let (used, spare): (Vec<_>, Vec<_>) =
            detectors.into_iter().partition(|(_, name)| bounding.is_empty() || bounding.contains(&name.text));
        for (node, name) in used {
            self.spot(node, &name).into_iter().for_each(|(spot, _)| self.out.network.detectors.push(spot));
        }
        note_left_out(
            "as they bound no TVD section",
            spare.iter().map(|(_, name)| &name.text),
            self.reading.problems,
        );
    }

    /// With routes, the signals that they start and end at. Without, those that can stop a train.
    fn add_signals(&mut self) {
        let root = self.reading.root;
        let ends: FxHashSet<_> =
            self.route_ends("routeEntry").into_iter().chain(self.route_ends("routeExit")).collect();
        let warns = |node: &Node| node.says("function", "distant") || node.says("function", "repeater");
        let named = root.all("distantAspect").flat_map(|aspect| aspect.elements("refersToSignal"));
        let distant =
            named.chain(root.all("signalIL").filter(warns).flat_map(|signal| signal.elements("refersTo")));
        let distant: FxHashSet<_> = distant
            .filter_map(|node| self.reading.optional(node, "ref"))
            .map(|name| self.out.real(&name).text)
            .collect();
        let mut spare = Vec::new();
        for (node, name) in self.reading.identified("signalIS") {
            let controlled = node.all("isTrainMovementSignal").next().is_some()
                || self.out.aliases.values().any(|real| *real == name.text);
            if !ends.contains(&name.text) && (!ends.is_empty() || !controlled || distant.contains(&name.text))
            {
                spare.push(name.text);
                continue;
            }
            let Some((spot, location)) = self.spot(node, &name) else { continue };
            match ["reverse", "normal"].iter().position(|word| location.says("applicationDirection", word)) {
                Some(direction) => self.out.network.signals.push((spot, direction == 1)),
                None => self.reading.problems.error(
                    name.span,
                    format!("signal {} must face `normal` or `reverse`", quoted(&name.text)),
                ),
            }
        }
        note_left_out("as no route starts or ends at them", spare, self.reading.problems);
    }
}
