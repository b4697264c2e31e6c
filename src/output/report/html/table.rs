//! The one kind of table on the page: a row for each thing, whose name and headings stay in view.

use askama::Template;

use super::links::Links;
use crate::railway::scheme::Thing;

/// All of it is HTML.
#[derive(Default)]
pub(in crate::output::report) struct Cell {
    pub html: String,
    pub fixes: Vec<String>,
}

pub(in crate::output::report) struct Row {
    pub address: String,
    /// HTML.
    pub name: String,
    pub cells: Vec<Cell>,
}

struct Heading {
    /// Its word in an address.
    key: &'static str,
    title: String,
}

#[derive(Template)]
#[template(path = "table.html", config = "src/output/report/html/askama.toml")]
pub(in crate::output::report) struct Table {
    corner: &'static str,
    headings: Vec<Heading>,
    pub rows: Vec<Row>,
    /// An id may be on one element only, so a second table of the same things has none.
    pub has_ids: bool,
}

impl Cell {
    pub fn new(html: String) -> Self {
        Self { html, fixes: Vec::new() }
    }
}

impl Row {
    pub fn of(links: &Links, thing: Thing, cells: Vec<Cell>) -> Self {
        Self { address: links.address(thing), name: links.link(thing), cells }
    }
}

impl Table {
    pub fn new(corner: &'static str) -> Self {
        Self { corner, headings: Vec::new(), rows: Vec::new(), has_ids: true }
    }

    pub fn add_column(&mut self, key: &'static str, title: impl Into<String>) {
        self.headings.push(Heading { key, title: title.into() });
    }

    pub fn without_empty_columns(mut self) -> Self {
        for index in (0..self.headings.len()).rev() {
            if self
                .rows
                .iter()
                .all(|row| row.cells[index].html.is_empty() && row.cells[index].fixes.is_empty())
            {
                self.headings.remove(index);
                self.rows.iter_mut().for_each(|row| _ = row.cells.remove(index));
            }
        }
        self
    }
}
