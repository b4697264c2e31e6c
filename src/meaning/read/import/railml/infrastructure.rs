//! railML's topology and what stands along it.

use compact_str::CompactString;
use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Reading, interlocking};
use crate::base::source::quoted;
use crate::meaning::read::draft::Name;
use crate::meaning::read::import::network::{LineEnd, Network, RailEnd, RailId};
use crate::meaning::read::import::{leave_out_idle, note_left_out};
use crate::meaning::read::validate::Names;
use crate::meaning::read::xml::Element;
use crate::railway::scheme::Lie;

/// Metres.
const SIGNAL_SLACK: f64 = 10.0;
/// The functions of a signal.
const WARNINGS: [&str; 2] = ["distant", "repeater"];
const STOPS: [&str; 14] = [
    "lineInterface",
    "trackEnd",
    "main",
    "entry",
    "exit",
    "home",
    "intermediate",
    "intermediateStop",
    "block",
    "blockInterface",
    "junction",
    "group",
    "shunting",
    "barrage",
];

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
    /// The net elements that each turnout's left and right branches lead onto.
    pub branches: FxHashMap<CompactString, [RailId; 2]>,
}

impl Infrastructure {
    pub fn real(&self, name: &Name) -> Name {
        Name::new(self.aliases.get(&name.text).unwrap_or(&name.text), name.span)
    }
}

pub(super) struct NetworkBuilder<'r, 'a, 'p> {
    pub reading: &'r mut Reading<'a, 'p>,
    /// Elements of coarser levels are known, but have no id.
    pub rails: Names<RailId>,
    pub elements: index_vec::IndexVec<RailId, Node<'a, 'a>>,
    /// An end of each relation that trains can run over.
    pub relation_ends: Names<RailEnd>,
    pub out: Infrastructure,
}

pub(super) fn read(reading: &mut Reading) -> Infrastructure {
    let mut aliases = FxHashMap::default();
    for (node, id) in [reading.identified("signalIL"), reading.identified("switchIL")].concat() {
        aliases.extend(reading.reference(node, "refersTo").map(|real| (id.text, real.text)));
    }
    for node in reading.root.all("derailerIL").chain(reading.root.all("levelCrossingIL")) {
        let names = node.value("id").zip(node.elements("refersTo").find_map(|real| real.value("ref")));
        aliases.extend(names.map(|(id, real)| (id.into(), real.into())));
    }
    let network = Network { signal_slack: SIGNAL_SLACK, ..Network::default() };
    let out = Infrastructure {
        network,
        switches: Names::new("switch"),
        derived_points: FxHashSet::default(),
        aliases,
        branches: FxHashMap::default(),
    };
    let mut builder = NetworkBuilder {
        reading,
        rails: Names::new("net element"),
        elements: Default::default(),
        relation_ends: Names::new("net relation"),
        out,
    };
    builder.add_rails();
    builder.add_junctions();
    builder.check_branches();
    builder.add_detection();
    builder.add_signals();
    builder.add_fittings();
    builder.check_switch_places();
    builder.add_diamonds();
    builder.out.network.merge_coincident_detectors();
    builder.out
}

impl<'a> NetworkBuilder<'_, 'a, '_> {
    /// What the routes name as their entries, or as their exits.
    fn route_ends(&self, end: &'static str) -> FxHashSet<CompactString> {
        let ends = interlocking::routes(self.reading.root)
            .flat_map(|route| route.elements(end))
            .flat_map(|end| end.elements("refersTo"));
        ends.filter_map(|end| self.reading.optional(end, "ref"))
            .map(|name| self.out.real(&name).text)
            .collect()
    }

    fn add_fittings(&mut self) {
        let root = self.reading.root;
        let is_placed = |node: &Node| node.elements("spotLocation").next().is_some();
        for node in root.all("derailerIS").chain(root.all("levelCrossingIS")).filter(is_placed) {
            let Some(name) = self.reading.optional(node, "id") else { continue };
            if let Some((spot, location)) = self.spot(node, &name) {
                self.out.network.fittings.push((spot, !location.says("applicationDirection", "reverse")));
            }
        }
    }

    fn add_detection(&mut self) {
        let (mut bounds, entries) = (Names::new("detector or buffer stop"), self.route_ends("routeEntry"));
        let (open_ends, inland): (Vec<_>, Vec<_>) = self
            .reading
            .identified("border")
            .into_iter()
            .partition(|(node, _)| self.reading.flag(*node, "isOpenEnd") == Some(true));
        inland.iter().for_each(|(border, _)| self.reading.take_whole(*border));
        for (node, name) in open_ends.into_iter().chain(self.reading.identified("bufferStop")) {
            bounds.declare(&name, Some(()), self.reading.problems);
            let (open, starts_routes) = (node.is("border"), entries.contains(&name.text));
            self.spot(node, &name)
                .into_iter()
                .for_each(|(spot, _)| self.out.network.terminals.push(LineEnd { spot, open, starts_routes }));
        }
        let detectors = self.reading.identified("trainDetectionElement");
        detectors.iter().for_each(|(_, name)| _ = bounds.declare(name, Some(()), self.reading.problems));
        for (node, name) in self.reading.identified("tvdSection") {
            let mut own = self.reading.references(node, "hasDemarcatingTraindetector");
            own.extend(self.reading.references(node, "hasDemarcatingBufferstop"));
            own.retain(|bound| bounds.find(bound, self.reading.problems).is_some());
            if self.reading.flag(node, "isBerthingTrack") == Some(true) {
                self.out.network.berthing.push(name.clone());
            }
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
        let is_joint = |(node, name): &(Node, Name)| {
            let is_mark = node.says("type", "clearancePoint") || node.says("type", "virtualClearancePoint");
            bounding.contains(&name.text) || bounding.is_empty() && !is_mark
        };
        let (used, spare): (Vec<_>, Vec<_>) = detectors.into_iter().partition(is_joint);
        spare.iter().for_each(|(node, _)| self.reading.take_whole(*node));
        for (node, name) in used {
            self.spot(node, &name).into_iter().for_each(|(spot, _)| self.out.network.detectors.push(spot));
        }
        note_left_out(
            "as they bound no TVD section",
            spare.iter().map(|(_, name)| &name.text),
            self.reading.problems,
        );
    }

    /// It is left out whatever is wrong with it, so nothing is an error.
    fn add_idle_signal(&mut self, node: Node<'a, 'a>, name: &Name) {
        let problems = std::mem::take(self.reading.problems);
        let place = self.spots(node, name).into_iter().next();
        *self.reading.problems = problems;
        let facing = |location: Node| {
            ["reverse", "normal"].iter().position(|word| location.says("applicationDirection", word))
        };
        match place.and_then(|(spot, location)| Some((spot, facing(location)? == 1))) {
            Some(signal) => self.out.network.idle_signals.push(signal),
            None => leave_out_idle(name, self.reading.problems),
        }
    }

    /// With routes, the signals that they start and end at. Without, those that can stop a train.
    fn add_signals(&mut self) {
        let root = self.reading.root;
        let ends: FxHashSet<_> =
            self.route_ends("routeEntry").into_iter().chain(self.route_ends("routeExit")).collect();
        let aspects = root.all("distantAspect").flat_map(|aspect| aspect.elements("refersToSignal"));
        let real = |node: Node| {
            node.value("ref").map(|name| self.out.aliases.get(name).map_or(name, |real| real).into())
        };
        let warning: FxHashSet<CompactString> = aspects.filter_map(real).collect();
        // Whether each signal of the interlocking can stop a train. One post may carry several.
        let mut stopping = FxHashMap::<CompactString, bool>::default();
        for signal in root.all("signalIL") {
            let function = self.reading.one_of(signal, "function", &[&WARNINGS[..], &STOPS].concat());
            let Some(real) = signal.elements("refersTo").find_map(real) else { continue };
            *stopping.entry(real).or_default() |= function.is_none_or(|function| STOPS.contains(&function));
        }
        let mut spare = Vec::new();
        for (node, name) in self.reading.identified("signalIS") {
            let kinds = node.elements("isTrainMovementSignal").inspect(|kind| self.reading.take(*kind));
            let kinds: Vec<bool> =
                kinds.map(|kind| !WARNINGS.iter().any(|warning| kind.says("type", warning))).collect();
            let (of_post, of_interlocking) =
                ((!kinds.is_empty()).then(|| kinds.contains(&true)), stopping.get(&name.text).copied());
            let only_warns = of_post == Some(false) || of_interlocking == Some(false);
            if only_warns && ends.contains(&name.text) {
                let message = format!(
                    "a route starts or ends at {}, a distant or repeater signal, which stops no train",
                    quoted(&name.text)
                );
                self.reading.problems.error(name.span, message);
            }
            let stops = of_post.or(of_interlocking).is_some() && !only_warns && !warning.contains(&name.text);
            if !(ends.contains(&name.text) || stops && ends.is_empty()) {
                if stops {
                    self.add_idle_signal(node, &name);
                } else {
                    spare.push(name.text);
                }
                self.reading.take_whole(node);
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
        note_left_out("as they stop no train", spare, self.reading.problems);
    }
}
