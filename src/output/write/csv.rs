//! Tables as CSV.

use crate::base::source::guarded;
use crate::railway::scheme::{Column, Route, Scheme};

pub(crate) fn csv(rows: impl Iterator<Item = impl AsRef<[String]>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer
            .write_record(row.as_ref().iter().map(|cell| guarded(cell).into_owned()))
            .expect("writing to memory");
    }
    let text = String::from_utf8_lossy(&writer.into_inner().expect("writing to memory")).into_owned();
    // Without the mark, Excel reads a CSV file in the local code page.
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

impl Scheme {
    /// The control table as CSV. No cell will be taken for a formula.
    pub fn control_table_csv(&self) -> String {
        // Derived rows come last, and the reader derives them again.
        let written = self.routes.iter().filter(|route| !route.is_derived).count();
        csv(self.control_table(&self.columns_shown()).take(1 + written))
    }

    /// The release tables as CSV rows of point, route and trigger. No cell will be taken for a formula.
    pub fn release_tables_csv(&self) -> String {
        let rows = self.release_tables().into_iter().flat_map(|(name, table)| {
            let entries = table.into_iter().filter(|entry| !entry.1.is_empty());
            entries.map(move |(route, triggers)| [name.into(), self.name(route).into(), triggers.text(self)])
        });
        csv(std::iter::once(["Point", "Route", "Trigger"].map(String::from)).chain(rows))
    }

    /// The columns of format 1, and the later ones that some row uses.
    pub(crate) fn columns_shown(&self) -> Vec<Column> {
        let used = |column| self.routes.iter().any(|route| !route.entries(column, self).is_empty());
        Column::all().filter(|&column| column.about().format == 1 || used(column)).collect()
    }

    pub(crate) fn entries_shown(&self, route: &Route, column: Column) -> Vec<String> {
        let entries = route.entries(column, self);
        // A blank would say that there is no approach locking.
        if entries.is_empty() && column == Column::Approach && !self.layout.is_automatic(route) {
            return vec![self.name(self.layout.signals[route.signal].berth).into()];
        }
        entries
    }

    /// The headings, then each row's cells, as text.
    pub(crate) fn control_table(&self, columns: &[Column]) -> impl Iterator<Item = Vec<String>> {
        let headings = std::iter::once("Route".into()).chain(columns.iter().map(|column| column.title()));
        let row = |route: &Route| {
            let cell = |&column: &Column| self.entries_shown(route, column).join(column.holds().separator());
            std::iter::once(route.name.clone()).chain(columns.iter().map(cell)).collect()
        };
        std::iter::once(headings.collect()).chain(self.routes.iter().map(row))
    }
}
