//! A SWTbahn folder: `config.bahn` for the layout, `interlocking_table.yml` for the routes.

mod config;

use std::path::Path;

use super::{note_no_routes, note_read};
use crate::read::Reader;
use crate::read::draft::{Draft, LockDraft, Name, ReleaseDraft, RouteDraft, TriggerDraft};
use crate::read::validate::validate;
use crate::read::yaml::{self, Node, Shapes};
use crate::scheme::{Column, Lie, Scheme};
use crate::source::{Span, quoted};
use config::Config;

const CONFIG: &str = "config.bahn";
const TABLE: &str = "interlocking_table.yml";

/// The folder, if the path is one of its two files.
pub(in crate::read) fn folder_of(path: &Path) -> Option<&Path> {
    path.parent().filter(|_| path.ends_with(CONFIG) || path.ends_with(TABLE))
}

pub(in crate::read) fn read(folder: &Path, reader: &mut Reader) -> Option<Scheme> {
    let Some(source) = reader.text(&folder.join(CONFIG), None) else {
        reader.problems.note(format!("a folder is read as a SWTbahn railway, with `{CONFIG}` and `{TABLE}`"));
        return None;
    };
    let mut config = Config::parse(reader.sources.text(source), source, &mut reader.problems)?;
    let mut draft = config.layout(Span::new(source, 0..1), &mut reader.problems);
    draft.name.clone_from(&config.name);
    let table = folder.join(TABLE);
    if !reader.files.open(&table).is_err_and(|error| error.kind() == std::io::ErrorKind::NotFound) {
        let source = reader.text(&table, None)?;
        let root = yaml::parse(reader.sources.text(source), source, &mut reader.problems)?;
        let mut shapes = Shapes::new(&mut reader.problems);
        let [routes] = shapes.fields(&root, ["interlocking-table"]);
        for route in shapes.items(routes, "a list of routes") {
            add_route(route, &config, &mut draft, &mut shapes);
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
        problems.note("derived, and so not being checked: the release tables; each lock is released on the route's last segment");
    }
    (problems.errors() == 0).then(|| validate(draft, problems))
}

fn ids(node: Option<&Node>, shapes: &mut Shapes) -> Vec<Name> {
    let items = shapes.items(node, "a list of `id: NAME`");
    let id = |item: &Node| {
        let [id] = shapes.fields(item, ["id"]);
        shapes.required_name(id, "id", item.span)
    };
    items.iter().filter_map(id).collect()
}

fn add_route(node: &Node, config: &Config, draft: &mut Draft, shapes: &mut Shapes) {
    let keys = [
        "id",
        "source",
        "destination",
        "path",
        "points",
        "conflicts",
        "orientation",
        "sections",
        "length",
        "signals",
    ];
    let [id, source, destination, path, points, conflicts, ..] = shapes.fields(node, keys);
    let Some(name) = shapes.required_name(id, "id", node.span) else { return };
    let mut route = RouteDraft::new(name);
    route.signal = shapes.name(source);
    route.to = shapes
        .name(destination)
        .map(|to| config.at_ends.get(&to.text).map_or(to.clone(), |end| Name::new(&end.text, to.span)));
    let is_signal = |name: &Name| draft.signals.iter().any(|signal| signal.name.text == name.text);
    (route.via, route.clear) = ids(path, shapes).into_iter().partition(is_signal);
    route.conflicts = ids(conflicts, shapes);
    for (column, cell) in [
        (Column::Clear, path),
        (Column::Normal, points),
        (Column::Reverse, points),
        (Column::Conflicts, conflicts),
    ] {
        cell.inspect(|cell| route.cells.place(column, cell.span));
    }
    for point in shapes.items(points, "a list of points") {
        let [id, position] = shapes.fields(point, ["id", "position"]);
        let (id, position) = (
            shapes.required_name(id, "id", point.span),
            shapes.required_name(position, "position", point.span),
        );
        let (Some(point), Some(position)) = (id, position) else { continue };
        let Some(lie) = Lie::BOTH.into_iter().find(|lie| lie.word().eq_ignore_ascii_case(&position.text))
        else {
            shapes.problems.error(
                position.span,
                format!("unknown position {}: expected `normal` or `reverse`", quoted(&position.text)),
            );
            continue;
        };
        if let Some(last) =
            route.clear.last().filter(|_| route.locks.iter().all(|lock| lock.point.text != point.text))
        {
            let trigger = TriggerDraft { track: last.clone(), cleared: false, span: last.span };
            draft.releases.push(ReleaseDraft { point: point.clone(), route: route.name.clone(), trigger });
        }
        route.locks.push(LockDraft { point, lie, flank: false });
    }
    draft.routes.push(route);
}
