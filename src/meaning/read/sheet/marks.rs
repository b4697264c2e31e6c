//! Entries that stand out by their colour.

use std::collections::{BTreeMap, BTreeSet};

use super::colour::{Colour, Legend, Marking};
use super::contents::Sheet;
use super::grid::{Cell, Grid};
use super::vocabulary::Vocabulary;
use crate::base::source::{Concern, Problems, column_letters, count, list};

/// So many like cells in a column, or rows in turn, are a design and no mark.
const FEWEST_IN_A_DESIGN: usize = 4;

/// What a legend took out of a sheet.
#[derive(Default)]
pub(super) struct Removal {
    pub cells: Vec<String>,
    /// They lie on every other row and have a background, as the cells of a banded table do.
    pub looks_like_banding: bool,
}

/// Deletes what the legend says is removed.
///
/// Titles and headings are coloured for other reasons, so it starts at the first row of several cells that names a part
/// of the railway.
pub(super) fn remove_marked(sheet: &mut Sheet, legend: &Legend, words: &Vocabulary) -> Removal {
    if legend.0.iter().all(|&(_, marking)| marking != Marking::Removed) {
        return Removal::default();
    }
    sheet.strikes_by_rule |= sheet.has_rules;
    let mut widths = BTreeMap::<u32, usize>::new();
    for cell in sheet.cells.iter().filter(|cell| !cell.text.is_empty()) {
        *widths.entry(cell.row).or_default() += 1;
    }
    let naming = sheet.cells.iter().filter(|cell| words.is_mentioned(&cell.text) && widths[&cell.row] > 1);
    let first = naming.map(|cell| cell.row).min();
    let (mut removal, mut shaded_rows) = (Removal::default(), BTreeSet::new());
    for cell in sheet.cells.iter_mut().filter(|cell| Some(cell.row) >= first) {
        cell.remove_marked(legend);
        if cell.is_removed {
            removal.cells.push(format!("{}{}", column_letters(cell.column), cell.row.saturating_add(1)));
            if cell.fill().is_some_and(|fill| legend.of(fill) == Some(Marking::Removed)) {
                shaded_rows.insert(cell.row);
            }
        }
    }
    let rows = Vec::from_iter(shaded_rows);
    removal.looks_like_banding = rows.len() >= 3 && rows.windows(2).all(|pair| pair[1] - pair[0] == 2);
    removal
}

#[derive(Clone, Copy)]
struct Entry<'a> {
    row: usize,
    column: usize,
    cell: &'a Cell,
}

impl Entry<'_> {
    /// Paper, and its shading, mark nothing.
    fn background(self) -> Option<Colour> {
        self.cell.fill.filter(|fill| !matches!(fill, Colour::White | Colour::Grey))
    }
}

/// Warns of each colour that sets some entries apart from the others, unless the legend explains it.
pub(super) fn warn_of_colours(grid: &Grid, legend: &Legend, problems: &mut Problems) {
    let mut entries = Vec::new();
    for (row, cells) in grid.rows.iter().enumerate() {
        let read = cells.written().filter(|(_, cell)| cell.is_entry.get());
        entries.extend(read.map(|(column, cell)| Entry { row, column, cell }));
    }
    let mut marked = BTreeMap::<Colour, Vec<Entry>>::new();
    let inks: BTreeSet<Colour> = entries.iter().flat_map(|entry| &entry.cell.inks).copied().collect();
    for &ink in inks.iter().filter(|&&ink| inks.len() > 1 && ink != Colour::Black) {
        marked.insert(ink, entries.iter().copied().filter(|entry| entry.cell.inks.contains(&ink)).collect());
    }
    for entry in shaded_apart(&entries) {
        marked.entry(entry.cell.fill.unwrap_or_default()).or_default().push(entry);
    }
    for (colour, entries) in marked.into_iter().filter(|(colour, _)| legend.of(*colour).is_none()) {
        let mut places: Vec<_> = entries.iter().map(|entry| (entry.row, entry.column)).collect();
        places.sort_unstable();
        places.dedup();
        let (word, cells) =
            (colour.word(), list(places.iter().map(|&(row, column)| grid.reference(row, column))));
        let mut message =
            format!("{word} marks {}, counted like any other: {cells}", count(places.len(), "cell"));
        // Black is the colour of plain text too, so no legend can name it.
        if colour != Colour::Black {
            message += &format!(
                ". If {word} means removed, write `colours: {{{word}: removed}}` beside `file`; otherwise `added` or `unchanged`"
            );
        }
        problems.caution(
            Concern::Doubtful,
            &format!("{word} in {}", grid.title),
            entries[0].cell.name.span,
            message,
        );
    }
}

/// Those with a background that is neither their whole column's nor a band on every other row.
fn shaded_apart<'a>(entries: &[Entry<'a>]) -> Vec<Entry<'a>> {
    let mut columns = BTreeMap::<usize, Vec<Entry>>::new();
    entries.iter().for_each(|&entry| columns.entry(entry.column).or_default().push(entry));
    let is_even = |some: &[Entry]| some.iter().all(|entry| entry.background() == some[0].background());
    if is_even(entries) {
        return Vec::new();
    }
    let rows: Vec<&[Entry]> = entries.chunk_by(|one, other| one.row == other.row).collect();
    let is_banded = rows.len() >= FEWEST_IN_A_DESIGN
        && rows.iter().all(|row| is_even(row))
        && rows.windows(3).all(|three| three[0][0].background() == three[2][0].background());
    columns.retain(|_, column| !is_banded && (column.len() < FEWEST_IN_A_DESIGN || !is_even(column)));
    columns.into_values().flatten().filter(|entry| entry.background().is_some()).collect()
}
