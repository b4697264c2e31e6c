//! Tables as CSV that this module reads back.

use crate::scheme::{Lie, Named, Scheme};

/// A spreadsheet takes a cell that starts with one of these for a formula.
pub(super) const FORMULA_STARTS: [char; 5] = ['=', '+', '-', '@', '\''];

/// Text that a spreadsheet will show, and not run.
pub(crate) fn guarded(text: &str) -> std::borrow::Cow<'_, str> {
    if text.starts_with(FORMULA_STARTS) { format!("'{text}").into() } else { text.into() }
}

fn csv<const N: usize>(rows: impl Iterator<Item = [String; N]>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.iter().map(|cell| guarded(cell).into_owned())).expect("writing to memory");
    }
    let text = String::from_utf8_lossy(&writer.into_inner().expect("writing to memory")).into_owned();
    // Without the mark, Excel reads a CSV file in the local code page.
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

impl Scheme {
    /// The control table as CSV. No cell will be taken for a formula.
    pub fn control_table_csv(&self) -> String {
        let headings = ["Route", "Signal", "Via", "To", "Normal", "Reverse", "Clear", "Conflicts", "Release"];
        csv(std::iter::once(headings.map(String::from))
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

    /// A row's cells as text, in the order of the CSV headings.
    pub(crate) fn control_row(&self, route: &crate::scheme::Route) -> [String; 9] {
        fn spaced<I: Named>(scheme: &Scheme, ids: &[I]) -> String {
            ids.iter().map(|&id| scheme.name(id)).collect::<Vec<_>>().join(" ")
        }
        [
            route.name.clone(),
            self.name(route.signal).into(),
            spaced(self, &route.via),
            route.to.map_or("", |to| self.name(to.value)).into(),
            self.points_cell(route, Lie::Normal).join(" "),
            self.points_cell(route, Lie::Reverse).join(" "),
            spaced(self, &route.clear),
            spaced(self, &route.conflicts),
            route.release.map(|release| release.value.text(self)).unwrap_or_default(),
        ]
    }
}
