//! OSRD RailJSON. It holds switch positions and release detectors, but no clear lists and no conflicts.

mod layout;
mod object;
mod routes;

use compact_str::CompactString;

use super::network::{Network, RailId};
use super::routes::ImportedRows;
use super::{note_left_out, note_read, zones};
use crate::base::source::limits::SEPARATOR_MARKS;
use crate::base::source::{Problems, SourceId, Span, count, quoted};
use crate::meaning::read::draft::Name;
use crate::meaning::read::validate::Names;
use crate::railway::scheme::{Lie, Points, Scheme};
use object::{Object, Raw};

/// Parts of the file that have no bearing on where trains may go.
const HARMLESS: [&str; 5] =
    ["operational_points", "speed_sections", "electrifications", "catenaries", "neutral_sections"];

type Lies = Vec<(Name, Lie)>;

struct Import<'a> {
    text: &'a str,
    source: SourceId,
    problems: &'a mut Problems,
    network: Network,
    rails: Names<RailId>,
    switches: Names<usize>,
    /// Per switch, each position's name and lies.
    positions: Vec<Vec<(CompactString, Lies)>>,
    detectors: Names<()>,
    buffers: Names<()>,
}

pub(in crate::meaning::read) fn read(
    text: &str,
    source: SourceId,
    problems: &mut Problems,
) -> Option<Scheme> {
    let top = Span::new(source, 0..1);
    if let Some(at) = memchr::memchr_iter(b',', text.as_bytes()).nth(SEPARATOR_MARKS) {
        problems.error(
            Span::new(source, at..at + 1),
            format!("the file is over the limit of {}", count(SEPARATOR_MARKS, "value")),
        );
        return None;
    }
    let parsed = serde_json::from_str::<Raw>(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = (line + error.column().saturating_sub(1)).min(text.len());
        problems.error(Span::new(source, at..at + 1), format!("this is not well-formed JSON: {error}"));
    });
    let mut import = Import {
        text,
        source,
        problems,
        network: Network::default(),
        rails: Names::new("track section"),
        switches: Names::new("switch"),
        positions: Vec::new(),
        detectors: Names::new("detector"),
        buffers: Names::new("buffer stop"),
    };
    let (routes, layout_is_sound) =
        import.object(parsed.ok()?, "infrastructure", &HARMLESS, |import, file| import.file(file, top))?;
    if !layout_is_sound {
        return None;
    }
    import.network.merge_coincident_detectors();
    let mut rows = ImportedRows::new(zones::plan(&import.network, top, import.problems)?, import.problems)?;
    // OSRD has no keys, and sets the switches of a zone only while no train has it.
    (rows.plan.draft.assume.points, rows.plan.draft.track_locking) = (Some(Points::Routed), true);
    for route in &routes {
        let errors = import.problems.errors();
        if import.add_row(route, &mut rows).is_none() && import.problems.errors() == errors {
            import.problems.error(
                route.name.span,
                format!("route {} lies on no detected track", quoted(&route.name.text)),
            );
        }
    }
    if !rows.plan.draft.routes.is_empty() {
        import.problems.derive("clear", "every clear list, which is the zones along the route");
    }
    rows.finish(false, import.problems)
}

impl<'a> Import<'a> {
    /// The routes, and whether the layout was read without an error.
    fn file(&mut self, file: &mut Object<'a>, top: Span) -> Option<(Vec<routes::GivenRoute>, bool)> {
        let Some(sections) = file.take(&["track_sections"]).filter(|list| list.get().contains('{')) else {
            self.problems.error(top, "this JSON has no `track_sections`, so it is not a RailJSON infrastructure, and it is no scheme");
            return None;
        };
        self.layout(sections, file)?;
        let layout_is_sound = self.problems.errors() == 0;
        let routes = self.each(file.take(&["routes"]), "route", &[], Self::route);
        let entries: rustc_hash::FxHashSet<_> =
            routes.iter().filter(|route| route.entry.1).map(|route| &route.entry.0.text).collect();
        self.network
            .terminals
            .iter_mut()
            .for_each(|end| end.starts_routes = entries.contains(&end.spot.name.text));
        let version = file.take(&["version"]).map(|version| self.name(version).text).unwrap_or_default();
        let counts = [
            (self.network.rails.len(), "track section"),
            (self.network.junctions.len(), "switch"),
            (self.network.detectors.len(), "detector"),
            (self.network.signals.len(), "signal"),
            (routes.len(), "route"),
        ];
        note_read(format!("RailJSON {version}").trim(), &counts, self.problems);
        note_left_out(
            "as the model has no use for them",
            ["geometry", "speeds", "electrification", "aspects", "delays"],
            self.problems,
        );
        Some((routes, layout_is_sound))
    }
}
