//! PlanPro 1.9 and 1.10, in which DB plans its interlockings. `docs/planpro.md` has the mapping.

mod container;
mod crossings;
mod diamonds;
mod flanks;
mod fouling;
mod keys;
mod layout;
mod line;
mod objects;
mod overlaps;
mod pieces;
mod replacement;
mod routes;
mod signals;
mod topology;
mod trace;
mod vocabulary;

pub(in crate::meaning::read) use container::PlanFile;
pub(in crate::meaning::read) use objects::State;

use super::note_read;
use super::routes::ImportedRows;
use crate::base::source::limits::{NODES, PLAN_BYTES_FOR_A_NODE};
use crate::base::source::{Problems, SourceId, Span, quoted};
use crate::meaning::read::xml;
use crate::railway::scheme::Scheme;
use layout::Station;
use objects::Objects;
use pieces::Pieces;
use topology::Topology;

const ROOT: &str = "PlanPro_Schnittstelle";
const VERSIONS: [&str; 2] = ["1.9.", "1.10."];

pub(super) fn is_plan(text: &str) -> bool {
    text[..text.floor_char_boundary(4096)].contains(ROOT)
}

pub(in crate::meaning::read) fn read(
    text: &str,
    source: SourceId,
    state: State,
    problems: &mut Problems,
) -> Option<Scheme> {
    let most_nodes = NODES.max(text.len() / PLAN_BYTES_FOR_A_NODE);
    let document = xml::parse(text, most_nodes)
        .map_err(|(at, why)| problems.error(Span::new(source, at..at + 1), why))
        .ok()?;
    let root = document.root_element();
    let top = Span::new(source, root.range().start..root.range().start + 1);
    let version = root.tag_name().namespace().and_then(|address| address.rsplit('/').next()).unwrap_or("");
    if root.tag_name().name() != ROOT {
        problems
            .error(top, format!("this is no PlanPro plan: its root is {}", quoted(root.tag_name().name())));
        return None;
    }
    if !VERSIONS.iter().any(|known| version.starts_with(known)) {
        problems.error(
            top,
            format!("this plan is in PlanPro {}, and only 1.9 and 1.10 are read", quoted(version)),
        );
        return None;
    }
    let objects = Objects::of(root, source, state, version.starts_with(VERSIONS[0]), problems);
    let counted = [
        "TOP_Kante",
        "FMA_Anlage",
        "W_Kr_Gsp_Element",
        "Signal",
        "Fstr_Zug_Rangier",
        "Fstr_DWeg",
        "Fla_Schutz",
    ];
    let nouns = [
        "edge",
        "detection section",
        "point or derailer machine",
        "signal",
        "route",
        "overlap",
        "flank case",
    ];
    let counts: Vec<_> = counted.iter().map(|kind| objects.all(kind).count()).zip(nouns).collect();
    if counts[0].0 == 0 {
        problems.error(
            top,
            format!(
                "the plan's {} has no `TOP_Kante`, so there is no track to verify",
                quoted(state.element())
            ),
        );
        return None;
    }
    note_read(&format!("PlanPro {version}"), &counts, problems);
    vocabulary::report_leftovers(&objects, problems);
    keys::report_other_locks(&objects, problems);
    let topology = Topology::read(&objects, problems)?;
    let pieces = Pieces::cut(&objects, &topology, problems)?;
    let (station, mut plan) = Station::lay_out(&objects, &topology, &pieces, top, problems)?;
    let foulings = fouling::read(&station, &mut plan, problems);
    diamonds::report_unmodelled(&station, problems);
    crossings::place(&station, &mut plan.draft, problems);
    line::add_levers(&station, &mut plan.draft);
    let mut rows = ImportedRows::new(plan, problems)?;
    layout::add_turnbacks(&mut rows);
    routes::read(&station, &foulings, &mut rows, problems);
    line::add_arrivals(&station, &mut rows, problems);
    rows.finish(true, problems)
}
