//! railML 3.1 and 3.2.

mod infrastructure;
mod interlocking;
mod junctions;
mod protection;

use roxmltree::Node;

use super::routes::Rows;
use super::{note_left_out, note_read, zones};
use crate::read::draft::Name;
use crate::read::xml::{self, Element};
use crate::scheme::Scheme;
use crate::source::{Problems, SourceId, Span, quoted};

/// Things that bear on safety, and that the model has nothing for.
const NOT_MODELLED: [(&str, &str); 9] = [
    ("derailerIL", "derailers"),
    ("levelCrossingIL", "level crossings"),
    ("movableCrossing", "the positions of movable crossings"),
    ("relatedMovableElement", "couplings between switches"),
    ("hasFoulingTrainDetectors", "fouling detectors"),
    (
        "overlapRelease",
        "overlap timers (an overlap is released as the train reaches the route's last section)",
    ),
    ("routeActivationSection", "activation sections"),
    ("combinedRoute", "combined routes"),
    ("aspectRelation", "aspect sequences"),
];

/// The document, and the means to say where in it something is.
struct Reading<'a, 'p> {
    root: Node<'a, 'a>,
    source: SourceId,
    problems: &'p mut Problems,
}

pub(in crate::read) fn read(text: &str, source: SourceId, problems: &mut Problems) -> Option<Scheme> {
    let document =
        xml::parse(text).map_err(|(at, why)| problems.error(Span::new(source, at..at + 1), why)).ok()?;
    let mut reading = Reading { root: document.root_element(), source, problems };
    let (root, top) = (reading.root, reading.span(reading.root));
    if let Some(why) = unsupported(root) {
        reading.problems.error(top, why);
        return None;
    }
    let infrastructure = infrastructure::read(&mut reading);
    let (network, problems) = (&infrastructure.network, &mut *reading.problems);
    let counts = [
        (network.rails.len(), "net element"),
        (network.junctions.iter().filter(|junction| junction.links.len() > 1).count(), "junction"),
        (network.detectors.len(), "detector"),
        (network.sections.len(), "TVD section"),
        (network.signals.len(), "signal"),
        (interlocking::routes(root).count(), "route"),
    ];
    note_read(format!("railML {}", root.value("version").unwrap_or("3")).as_str(), &counts, problems);
    let present =
        NOT_MODELLED.iter().filter(|(element, _)| root.all(element).next().is_some()).map(|&(_, what)| what);
    note_left_out(
        "as the model has no use for them",
        present.chain(["geometry", "speeds", "delays"]),
        problems,
    );
    (problems.errors() == 0).then_some(())?;
    let mut rows = Rows::new(zones::plan(network, top, problems)?, problems)?;
    rows.plan.draft.name = root.all("title").find_map(|title| title.text()).unwrap_or("").to_owned();
    let conflicts_given = interlocking::read(&mut reading, &infrastructure, &mut rows);
    rows.finish(conflicts_given, reading.problems)
}

fn unsupported(root: Node) -> Option<String> {
    let has = |name| root.all(name).next().is_some();
    let is_old =
        root.value("version").map_or(has("trackTopology"), |version| version.starts_with(['1', '2']));
    Some(if !root.is("railML") && !root.is("infrastructure") {
        format!("this XML is not railML: its root is {}", quoted(root.tag_name().name()))
    } else if has("timetable") && !has("netElement") && !has("trackTopology") {
        "this is a railML timetable, which has no track layout and no routes to verify".into()
    } else if is_old {
        "this is railML 2, which has no interlocking part; export it as railML 3.1 or 3.2".into()
    } else if !has("netElement") {
        "this railML has no net elements, so there is no track layout and there are no routes to verify"
            .into()
    } else {
        return None;
    })
}

impl<'a> Reading<'a, '_> {
    /// An element's opening name.
    fn span(&self, node: Node) -> Span {
        let start = node.range().start;
        Span::new(self.source, start..start + 1 + node.tag_name().name().len())
    }

    fn optional(&self, node: Node<'a, 'a>, attribute: &str) -> Option<Name> {
        node.field(attribute)
            .map(|field| Name::new(field.value().trim(), Span::new(self.source, field.range_value())))
    }

    fn attribute(&mut self, node: Node<'a, 'a>, attribute: &str) -> Option<Name> {
        let name = self.optional(node, attribute);
        if name.is_none() {
            self.problems
                .error(self.span(node), format!("{} has no `{attribute}`", quoted(node.tag_name().name())));
        }
        name
    }

    /// The `ref` of each child of a name.
    fn references(&mut self, node: Node<'a, 'a>, child: &'static str) -> Vec<Name> {
        node.elements(child).filter_map(|child| self.attribute(child, "ref")).collect()
    }

    fn reference(&mut self, node: Node<'a, 'a>, child: &'static str) -> Option<Name> {
        if node.elements(child).next().is_none() {
            self.problems
                .error(self.span(node), format!("{} has no `{child}`", quoted(node.tag_name().name())));
        }
        self.references(node, child).into_iter().next()
    }

    /// Elements of a name, each with its id.
    fn identified(&mut self, name: &'static str) -> Vec<(Node<'a, 'a>, Name)> {
        self.root.all(name).filter_map(|node| Some((node, self.attribute(node, "id")?))).collect()
    }
}
