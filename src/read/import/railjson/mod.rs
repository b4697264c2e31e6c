//! OSRD RailJSON. It holds switch positions and release detectors, but no clear lists and no conflicts.

mod file;
mod layout;
mod routes;

use compact_str::CompactString;

use super::network::{Network, RailId};
use super::routes::Rows;
use super::{note_left_out, note_read, zones};
use crate::read::draft::Name;
use crate::read::limits::SEPARATOR_MARKS;
use crate::read::validate::Names;
use crate::scheme::{Lie, Scheme};
use crate::source::{Problems, SourceId, Span, count, quoted};
use file::{Entries, File, Raw};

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

pub(in crate::read) fn read(text: &str, source: SourceId, problems: &mut Problems) -> Option<Scheme> {
    let top = Span::new(source, 0..1);
    if let Some(at) = memchr::memchr_iter(b',', text.as_bytes()).nth(SEPARATOR_MARKS) {
        problems.error(
            Span::new(source, at..at + 1),
            format!("the file is over the limit of {}", count(SEPARATOR_MARKS, "value")),
        );
        return None;
    }
    let parsed = serde_json::from_str::<File>(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = (line + error.column().saturating_sub(1)).min(text.len());
        problems.error(Span::new(source, at..at + 1), format!("this is not valid RailJSON: {error}"));
    });
    let file = parsed.ok()?;
    if file.track_sections.iter().flatten().next().is_none() {
        problems.error(
            top,
            "this JSON has no `track_sections`, so it is not a RailJSON infrastructure, and it is no scheme",
        );
        return None;
    }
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
    import.layout(&file);
    import.describe(&file);
    (import.problems.errors() == 0).then_some(())?;
    let mut rows = Rows::new(zones::plan(&import.network, top, import.problems)?, import.problems)?;
    for route in file.routes.iter().flatten() {
        let errors = import.problems.errors();
        if import.route(route, &mut rows).is_none() && import.problems.errors() == errors {
            let name = import.name(route.id);
            import
                .problems
                .error(name.span, format!("route {} lies on no detected track", quoted(&name.text)));
        }
    }
    if !rows.plan.draft.routes.is_empty() {
        import
            .problems
            .note("derived, and so not being checked: every clear list, which is the zones along the route");
    }
    rows.finish(false, import.problems)
}

impl Import<'_> {
    fn name(&self, raw: Raw) -> Name {
        let start = raw.get().as_ptr() as usize - self.text.as_ptr() as usize;
        let text: String = serde_json::from_str(raw.get()).unwrap_or_else(|_| raw.get().to_owned());
        Name::new(text.trim(), Span::new(self.source, start..start + raw.get().len()))
    }

    /// Whether it is the second of two words.
    fn either(&mut self, raw: Raw, words: [&str; 2]) -> Option<bool> {
        let name = self.name(raw);
        let found = words.iter().position(|word| word.eq_ignore_ascii_case(&name.text));
        if found.is_none() {
            self.problems.error(
                name.span,
                format!("expected `{}` or `{}`, not {}", words[0], words[1], quoted(&name.text)),
            );
        }
        found.map(|index| index == 1)
    }

    fn forward(&mut self, raw: Raw) -> Option<bool> {
        self.either(raw, ["STOP_TO_START", "START_TO_STOP"])
    }

    fn describe(&mut self, file: &File) {
        let (network, version) =
            (&self.network, file.version.map(|version| self.name(version).text).unwrap_or_default());
        let counts = [
            (network.rails.len(), "track section"),
            (network.junctions.len(), "switch"),
            (network.detectors.len(), "detector"),
            (network.signals.len(), "signal"),
            (file.routes.as_ref().map_or(0, Vec::len), "route"),
        ];
        note_read(format!("RailJSON {version}").trim(), &counts, self.problems);
        let read = [
            "version",
            "track_sections",
            "switches",
            "extended_switch_types",
            "detectors",
            "buffer_stops",
            "signals",
            "routes",
        ];
        let keys =
            serde_json::from_str::<Entries<Raw>>(self.text).map(|entries| entries.0).unwrap_or_default();
        let filled = keys
            .iter()
            .filter(|(_, value)| value.get().contains(|c: char| c.is_alphanumeric()))
            .map(|(key, _)| self.name(key).text);
        let unread: Vec<_> =
            filled.filter(|key| !read.contains(&key.as_str()) && !key.contains("track_node")).collect();
        let always =
            ["geometry", "gradients", "signalling systems", "switch delays"].map(CompactString::from);
        note_left_out("as the model has no use for them", unread.into_iter().chain(always), self.problems);
    }
}
