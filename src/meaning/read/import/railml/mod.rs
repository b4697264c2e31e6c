//! railML 3.1 and 3.2.

mod approach;
mod conditions;
mod control;
mod diamonds;
mod equipment;
mod infrastructure;
mod interlocking;
mod junctions;
mod leftovers;
mod overlaps;
mod places;
mod practice;
mod protection;
mod reading;
mod turnbacks;
mod vocabulary;

use roxmltree::Node;

use super::routes::ImportedRows;
use super::{note_left_out, note_read, zones};
use crate::base::source::{Problems, SourceId, quoted};
use crate::meaning::read::xml::Element;
use crate::railway::scheme::Scheme;
use reading::Reading;

pub(super) fn read<'a>(root: Node<'a, 'a>, source: SourceId, problems: &mut Problems) -> Option<Scheme> {
    let mut reading = Reading::new(root, source, problems);
    let top = reading.span(root);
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
    note_left_out("as the model has no use for them", ["geometry", "speeds", "aspects"], problems);
    if problems.errors() > 0 {
        return None;
    }
    let mut plan = zones::plan(network, top, problems)?;
    equipment::read(&mut reading, &infrastructure, &mut plan);
    practice::read_key_locks(&mut reading, &infrastructure, &mut plan.draft);
    let mut rows = ImportedRows::new(plan, reading.problems)?;
    rows.plan.draft.name = root.all("title").find_map(|title| title.text()).unwrap_or("").to_owned();
    turnbacks::read(&mut reading, &mut rows);
    let conflicts_given = interlocking::read(&mut reading, &infrastructure, &mut rows);
    control::read(&mut reading, &infrastructure, &mut rows.plan.draft);
    practice::read_shunt_signals(&reading, &infrastructure, &mut rows.plan.draft);
    reading.report_leftovers(root);
    rows.finish(conflicts_given, reading.problems)
}

fn unsupported(root: Node) -> Option<String> {
    let has = |name| root.all(name).next().is_some();
    Some(if !root.is("railML") && !root.is("infrastructure") {
        format!("this XML is not railML: its root is {}", quoted(root.tag_name().name()))
    } else if has("timetable") && !has("netElement") && !has("trackTopology") {
        "this is a railML timetable, which has no track layout and no routes to verify".into()
    } else if root.value("version").is_some_and(|version| version.starts_with(['1', '2'])) {
        "this railML 2 has no tracks, so there is no layout".into()
    } else if !has("netElement") {
        "this railML has no net elements, so there is no track layout and there are no routes to verify"
            .into()
    } else {
        return None;
    })
}
