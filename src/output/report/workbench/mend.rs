//! A repair as the browser shows it: the diff, and for a workbook each cell with its new text.

use serde::Serialize;

use crate::analysis::blame::mend::{Remedy, remedied};
use crate::base::source::Location;
use crate::output::report::Repair;
use crate::output::report::html::links::Links;
use crate::output::report::repair::sheet_patches;

#[derive(Serialize)]
pub(crate) struct RepairView {
    /// HTML.
    outcome: Vec<String>,
    edits: Vec<ShownEdit>,
    pub diff: String,
    cells: Vec<NewCell>,
    can_apply: bool,
}

#[derive(Serialize)]
struct ShownEdit {
    /// HTML.
    text: String,
    place: String,
    address: Option<String>,
    by_hand: bool,
}

#[derive(Serialize)]
struct NewCell {
    place: Location,
    old: String,
    new: String,
}

impl Repair {
    /// What the edits that have to be made by hand come to.
    fn new_cells(&self) -> Vec<NewCell> {
        let (all, mut cells) = (Vec::from_iter(self.remedies.iter().map(|own| own.0)), Vec::<NewCell>::new());
        for (index, &(remedy, is_written)) in self.remedies.iter().enumerate() {
            if is_written {
                continue;
            }
            let scheme = remedied(&self.scheme, &all[..index]);
            for patch in sheet_patches(&scheme, remedy) {
                let mut place = scheme.sources.locate(patch.span);
                if let Some(new) = patch.new_row() {
                    place.cell = Some(format!("a new row below {}", place.line));
                    cells.push(NewCell { place, old: String::new(), new });
                    continue;
                }
                match cells.iter_mut().find(|cell| cell.place == place) {
                    Some(cell) => cell.new = patch.new_text(&cell.new).unwrap_or(cell.new.clone()),
                    None => {
                        let old = scheme.sources.cell_text(patch.span).to_owned();
                        cells.extend(patch.new_text(&old).map(|new| NewCell { place, old, new }));
                    }
                }
            }
        }
        cells
    }

    pub(crate) fn view(&self) -> RepairView {
        let (scheme, links) = (&self.scheme, Links::of(&self.scheme));
        let edits = self.edits().into_iter().map(|(place, text, remedy, is_written)| ShownEdit {
            text: links.prose(text),
            place: place.to_string(),
            address: match remedy {
                Remedy::Row(edit) => {
                    Some(links.entry_address(edit.route, edit.column(scheme), &edit.item(scheme)))
                }
                Remedy::Plan(_) => None,
            },
            by_hand: !is_written,
        });
        RepairView {
            outcome: self.outcome().lines().map(|line| links.prose(line)).collect(),
            edits: edits.collect(),
            diff: self.diff(),
            cells: self.new_cells(),
            can_apply: self.files().is_some_and(|files| !files.is_empty()),
        }
    }
}
