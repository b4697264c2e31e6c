//! The control and release tables as the page shows them, with the blamed cells marked.

use super::links::Links;
use super::table::{Cell, Row, Table};
use crate::railway::scheme::{Change, Column, Edit, Route, RouteId, Scheme, Thing, Triggers};

/// A fix, to be shown in each cell that it changes.
pub(super) struct ShownFix<'a> {
    /// The scheme that it applies to, which has the earlier faults mended.
    pub scheme: &'a Scheme,
    pub edits: &'a [Edit],
    pub proposal: String,
}

fn cell(scheme: &Scheme, links: &Links, route: &Route, column: Column) -> Cell {
    let entries = scheme.entries_shown(route, column);
    let linked: Vec<String> = entries.iter().map(|entry| links.entry(entry, column)).collect();
    Cell::new(linked.join(column.holds().separator()))
}

fn has_release_entry(scheme: &Scheme, edit: &Edit) -> bool {
    let route = &scheme.routes[edit.route];
    matches!(edit.change, Change::ReleasePoint(point, _)
        if route.lock(point).is_some_and(|lock| release_text(scheme, route, &lock.release).is_some()))
}

pub(super) fn control(scheme: &Scheme, links: &Links, fixes: &[ShownFix]) -> Table {
    let columns: Vec<Column> = Column::all().collect();
    let is_written =
        |&column: &Column| scheme.routes.iter().any(|route| !route.entries(column, scheme).is_empty());
    let written: Vec<Column> = Column::all().filter(is_written).collect();
    let mut table = Table::new("Route");
    columns.iter().for_each(|column| table.add_column(column.name(), column.title()));
    for (id, route) in scheme.routes.iter_enumerated() {
        let shown = |&column: &Column| {
            if written.contains(&column) { cell(scheme, links, route, column) } else { Cell::default() }
        };
        table.rows.push(Row::of(links, Thing::Route(id), columns.iter().map(shown).collect()));
    }
    for fix in fixes {
        for edit in fix.edits.iter().filter(|edit| !has_release_entry(scheme, edit)) {
            let blamed = &mut table.rows[edit.route.index()].cells[edit.column(fix.scheme) as usize];
            blamed.fixes.push(links.prose(&fix.proposal));
        }
    }
    table.without_empty_columns()
}

/// None where the lock goes with a section or the overlap.
fn release_text(scheme: &Scheme, route: &Route, triggers: &Triggers) -> Option<String> {
    if !triggers.is_empty() {
        return Some(triggers.text(scheme));
    }
    (route.sections.is_empty() && route.overlap.is_empty()).then(|| "never".into())
}

pub(super) struct ReleaseEntry {
    pub address: String,
    pub cell: Cell,
}

pub(super) struct ReleaseRow {
    /// A link to the point, crossing or signal.
    pub held: String,
    pub entries: Vec<ReleaseEntry>,
}

pub(super) fn release(scheme: &Scheme, links: &Links, fixes: &[ShownFix]) -> Vec<ReleaseRow> {
    let layout = &scheme.layout;
    let things = (layout.points.indices().map(Thing::Point))
        .chain(layout.crossings.indices().map(Thing::Crossing))
        .chain(layout.signals.indices().map(Thing::Signal));
    let mut rows = Vec::new();
    for (thing, (_, table)) in things.zip(scheme.release_tables()) {
        let entry = |(id, triggers): (RouteId, &Triggers)| {
            let text = release_text(scheme, &scheme.routes[id], triggers)?;
            let mut cell = Cell::new(format!(
                "{}: {}",
                links.link(Thing::Route(id)),
                links.entry(&text, Column::Release)
            ));
            let is_blamed = |edit: &Edit| {
                edit.route == id
                    && matches!(edit.change, Change::ReleasePoint(point, _) if Thing::Point(point) == thing)
            };
            cell.fixes.extend(
                fixes
                    .iter()
                    .filter(|fix| fix.edits.iter().any(is_blamed))
                    .map(|fix| links.prose(&fix.proposal)),
            );
            Some(ReleaseEntry { address: links.cell_address(id, Column::Release, Some(thing)), cell })
        };
        let entries: Vec<_> = table.into_iter().filter_map(entry).collect();
        if !entries.is_empty() {
            rows.push(ReleaseRow { held: links.link(thing), entries });
        }
    }
    rows
}
