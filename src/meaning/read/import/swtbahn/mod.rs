//! A SWTbahn folder: `config.bahn` for the layout, `interlocking_table.yml` for the routes.

mod config;
mod layout;

use std::path::Path;

use compact_str::CompactString;

use super::{note_no_routes, note_read};
use crate::base::source::yaml::{self, Node};
use crate::base::source::{Concern, Problems, Span, quoted};
use crate::meaning::read::draft::{Draft, LockDraft, Name, ReleaseDraft, RouteDraft, TriggerDraft};
use crate::meaning::read::validate::validate;
use crate::meaning::read::yaml::Shapes;
use crate::meaning::read::{Reader, scissors};
use crate::railway::scheme::{Column, Length, Lie, Points, Scheme};
use config::Config;

const CONFIG: &str = "config.bahn";
const TABLE: &str = "interlocking_table.yml";

/// The folder, if the path is one of its two files.
pub(in crate::meaning::read) fn folder_of(path: &Path) -> Option<&Path> {
    path.parent().filter(|_| path.ends_with(CONFIG) || path.ends_with(TABLE))
}

pub(in crate::meaning::read) fn read(folder: &Path, reader: &mut Reader) -> Option<Scheme> {
    let Some(source) = reader.text(&folder.join(CONFIG), None) else {
        reader.problems.note(format!("a folder is read as a SWTbahn railway, with `{CONFIG}` and `{TABLE}`"));
        return None;
    };
    let config = config::parse(reader.sources.text(source), source, &mut reader.problems)?;
    let (mut draft, at_ends) = config.layout(Span::new(source, 0..1), &mut reader.problems);
    draft.name.clone_from(&config.name);
    // Its server moves points only for routes, and holds them only until a train reaches the end of its route.
    (draft.assume.length, draft.assume.points) = (Some(Length::Short), Some(Points::Routed));
    let placed = draft.signals.iter().map(|signal| signal.name.text.clone()).collect();
    let signals = Signals { placed, at_ends, config: &config };
    let table = folder.join(TABLE);
    if !reader.files.open(&table).is_err_and(|error| error.kind() == std::io::ErrorKind::NotFound) {
        let source = reader.text(&table, None)?;
        let root = yaml::parse(reader.sources.text(source), source, &mut reader.problems)?;
        let mut shapes = Shapes::new(&mut reader.problems);
        let [routes] = shapes.fields(&root, ["interlocking-table"]);
        for route in shapes.items(routes, "a list of routes") {
            add_route(route, &signals, &mut draft, &mut shapes);
        }
    }
    let problems = &mut reader.problems;
    let counts = [
        (config.blocks.len(), "block"),
        (draft.points.len(), "point"),
        (draft.signals.len(), "signal"),
        (draft.routes.len(), "route"),
    ];
    note_read("SWTbahn", &counts, problems);
    problems.note("derived: one start in each signalled block, and a turnback at a block's end if a signal guards the other end");
    if draft.routes.is_empty() {
        note_no_routes(problems);
    } else {
        problems.derive("release", "the release tables; each lock is released on the route's last segment");
    }
    scissors::separate(&mut draft, problems);
    (problems.errors() == 0).then(|| validate(draft, problems))
}

struct Signals<'a> {
    /// Those of the scheme.
    placed: rustc_hash::FxHashSet<CompactString>,
    at_ends: layout::AtEnds,
    config: &'a Config,
}

/// The server clears each signal of a route's `signals` but its destination, wherever they stand.
fn cleared(
    mut listed: Vec<Name>,
    route: &RouteDraft,
    destination: Option<&Name>,
    span: Span,
    problems: &mut Problems,
) -> Vec<Name> {
    listed.pop_if(|last| destination.is_some_and(|destination| destination.text == last.text));
    let mut passed = route.names[Column::Signal].iter().chain(&route.names[Column::Via]);
    if let Some(lacking) = passed.find(|own| listed.iter().all(|signal| signal.text != own.text)) {
        let message =
            format!("route {} passes {}, which its `signals` does not clear", route.name.text, lacking.text);
        problems.caution(Concern::Doubtful, &lacking.text, span, message);
    }
    listed
}

/// The server takes every word but `reverse`, in lower case, for normal.
fn lie(position: &Name, problems: &mut Problems) -> Option<Lie> {
    let Some(meant) = Lie::BOTH.into_iter().find(|lie| lie.word().eq_ignore_ascii_case(&position.text))
    else {
        problems.error(
            position.span,
            format!("unknown position {}: expected `normal` or `reverse`", quoted(&position.text)),
        );
        return None;
    };
    if meant == Lie::Reverse && position.text != meant.word() {
        let message = format!(
            "{} is read as normal, as SWTbahn's server reads it; write `reverse`",
            quoted(&position.text)
        );
        problems.caution(Concern::Doubtful, &position.text, position.span, message);
        return Some(Lie::Normal);
    }
    Some(meant)
}

fn ids(node: Option<&Node>, shapes: &mut Shapes) -> Vec<Name> {
    let items = shapes.items(node, "a list of `id: NAME`");
    let id = |item: &Node| {
        let [id] = shapes.fields(item, ["id"]);
        shapes.required_name(id, "id", item.span)
    };
    items.iter().filter_map(id).collect()
}

fn add_route(node: &Node, signals: &Signals, draft: &mut Draft, shapes: &mut Shapes) {
    // The last three only sum up the path.
    let keys = [
        "id",
        "source",
        "destination",
        "path",
        "points",
        "conflicts",
        "signals",
        "orientation",
        "sections",
        "length",
    ];
    let [id, source, destination, path, points, conflicts, listed, ..] = shapes.fields(node, keys);
    let Some(name) = shapes.required_name(id, "id", node.span) else { return };
    let (mut route, destination) = (RouteDraft::new(name), shapes.name(destination));
    route.names[Column::Signal].extend(shapes.name(source));
    let end = |to: &Name| Name::new(&signals.at_ends.get(&to.text).unwrap_or(to).text, to.span);
    route.names[Column::To].extend(destination.as_ref().map(end));
    let mut stopping = |node| {
        let mut names = ids(node, shapes);
        names.retain(|name| !signals.config.lights.contains(&name.text));
        names
    };
    (route.names[Column::Via], route.names[Column::Clear]) =
        stopping(path).into_iter().partition(|name| signals.placed.contains(&name.text));
    if let Some(listed) = listed {
        let mut cleared =
            cleared(stopping(Some(listed)), &route, destination.as_ref(), listed.span, shapes.problems);
        cleared.retain(|signal| !signals.at_ends.contains_key(&signal.text));
        route.names[Column::Via] = cleared;
    }
    route.names[Column::Conflicts] = ids(conflicts, shapes);
    for (column, cell) in [
        (Column::Clear, path),
        (Column::Normal, points),
        (Column::Reverse, points),
        (Column::Conflicts, conflicts),
    ] {
        cell.inspect(|cell| route.place(column, cell.span));
    }
    for point in shapes.items(points, "a list of points") {
        let [id, position] = shapes.fields(point, ["id", "position"]);
        let (id, position) = (
            shapes.required_name(id, "id", point.span),
            shapes.required_name(position, "position", point.span),
        );
        let (Some(point), Some(position)) = (id, position) else { continue };
        let Some(lie) = lie(&position, shapes.problems) else { continue };
        if let Some(earlier) = route.locks.iter_mut().find(|lock| lock.point.text == point.text) {
            if std::mem::replace(&mut earlier.lie, lie) != lie {
                let message = format!(
                    "route {} sets {} both ways, and the server leaves it {}",
                    route.name.text,
                    point.text,
                    lie.word()
                );
                shapes.problems.caution(Concern::Doubtful, &point.text, position.span, message);
            }
            continue;
        }
        if let Some(last) = route.names[Column::Clear].last() {
            let trigger = TriggerDraft { time: None, track: last.clone(), cleared: false, span: last.span };
            draft.releases.push(ReleaseDraft {
                point: point.clone(),
                route: route.name.clone(),
                triggers: vec![trigger],
            });
        }
        route.locks.push(LockDraft { point, lie, flank: false });
    }
    draft.routes.push(route);
}
