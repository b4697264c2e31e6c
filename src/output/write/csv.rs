//! Tables as CSV.

use crate::base::source::guarded;
use crate::railway::scheme::{Column, Route, Scheme};

fn csv(rows: impl Iterator<Item = impl AsRef<[String]>>) -> String {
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
        csv(std::iter::once(self.control_headings())
            .chain(self.routes.iter().map(|route| self.control_row(route))))
    }

    /// The release tables as CSV rows of point, route and trigger. No cell will be taken for a formula.
    pub fn release_tables_csv(&self) -> String {
        let rows = self.release_tables().into_iter_enumerated().flat_map(|(point, table)| {
            table.into_iter().map(move |(route, trigger)| {
                [self.name(point).into(), self.name(route).into(), trigger.text(self)]
            })
        });
        csv(std::iter::once(["Point", "Route", "Trigger"].map(String::from)).chain(rows))
    }

    /// The headings of the control table, as it is written out.
    pub(crate) fn control_headings(&self) -> Vec<String> {
        std::iter::once("Route".into()).chain(Column::all().map(Column::title)).collect()
    }

    /// A row's cells as text, under those headings.
    pub(crate) fn control_row(&self, route: &Route) -> Vec<String> {
        let cells = Column::all().map(|column| route.entries(column, self).join(" "));
        std::iter::once(route.name.clone()).chain(cells).collect()
    }
}
