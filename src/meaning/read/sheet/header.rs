//! Which rows of a table are its headings, and what they say of each column together.

use std::ops::Range;

use super::glossary;
use super::grid::{Cell, Grid, Row};
use super::headings::{Field, Gist, Headings, Subject, Table};
use super::remarks::is_title;
use super::vocabulary::Vocabulary;
use crate::base::source::{Diagnostic, Problems, quoted};
use crate::meaning::read::draft::Name;
use crate::railway::scheme::{Column, Holds};

const MOST_HEADING_ROWS: usize = 4;
const MOST_TITLE_ROWS: usize = 1000;
pub(super) const SIGNAL: Field = Field::Column(Column::Signal);

pub(super) struct Heading {
    /// From the top row down.
    parts: Vec<String>,
    /// All the parts together, at the place of the lowest.
    pub name: Name,
    /// The same merged heading stands over the column before.
    pub repeats: bool,
    pub field: Option<Field>,
    /// In a table with a column for each point, track or route: the one that this is for.
    pub item: Option<Name>,
}

pub(super) struct Header {
    pub rows: Range<usize>,
    pub columns: Vec<Heading>,
}

impl Header {
    pub fn find(grid: &Grid, headings: &Headings, words: &Vocabulary) -> Option<Self> {
        let field = |cell: &Cell| headings.field(cell.text()).filter(|&field| field != Field::Ignored);
        let is_anchor = |row: &Row| {
            let fields: Vec<_> = row.written().filter_map(|(_, cell)| field(cell)).collect();
            match headings.table {
                Table::Control => {
                    fields.contains(&Field::Route) && fields.len() > 2
                        || fields.contains(&SIGNAL) && fields.len() > 1
                }
                Table::Release => fields.contains(&Field::Point) && fields.contains(&Field::Route),
            }
        };
        let anchor = grid.rows.iter().take(MOST_TITLE_ROWS).position(is_anchor)?;
        // The columns that say whose row it is.
        let keys = grid.rows[anchor]
            .written()
            .filter(|(_, cell)| matches!(field(cell), Some(Field::Route | Field::Point | SIGNAL)));
        let keys: Vec<usize> = keys.map(|(column, _)| column).collect();
        let is_upper = |row: &Row| {
            let mut written = row.written().map(|(_, cell)| cell).filter(|cell| !is_title(cell));
            let mut over_keys =
                keys.iter().map(|&key| &row.cells[key]).filter(|cell| !cell.text().is_empty());
            let is_route = keys.iter().any(|&key| words.signals.knows(row.cells[key].text()));
            match over_keys.next() {
                _ if is_route => false,
                None => written.next().is_some(),
                Some(lead) if field(lead).is_some() => written.count() > 1,
                Some(lead) => {
                    written.any(|cell| cell.name != lead.name && Gist::of(cell.text()).is_telling())
                }
            }
        };
        let is_lower = |row: &Row| {
            let own = keys.iter().map(|&key| &row.cells[key]);
            let is_heading = |cell: &Cell| {
                !words.is_data(cell.text())
                    && (field(cell).is_some()
                        || Gist::of(cell.text()).has("no")
                        || headings.format > 2 && glossary::is_lower_heading(cell.text()))
            };
            let is_data = |cell: &Cell| cell.is_deleted() || cell.is_written() && !is_heading(cell);
            // A list of names belongs to a row that has lost its route.
            !own.clone().any(is_data)
                && row.written().all(|(_, cell)| !words.is_data(cell.text()) || words.is_name(cell.text()))
        };
        let mut rows = anchor..anchor + 1;
        while rows.len() < MOST_HEADING_ROWS && grid.rows.get(rows.end).is_some_and(is_lower) {
            rows.end += 1;
        }
        while rows.len() < MOST_HEADING_ROWS
            && rows.start > 0
            && !grid.rows[rows.start].after_gap
            && is_upper(&grid.rows[rows.start - 1])
        {
            rows.start -= 1;
        }
        let mut header = Self { columns: stack(&grid.rows[rows.clone()], headings), rows };
        header.interpret(headings, words);
        if headings.table == Table::Control {
            header.compare_neighbours(headings);
        }
        Some(header)
    }

    fn interpret(&mut self, headings: &Headings, words: &Vocabulary) {
        let mut uses = rustc_hash::FxHashMap::<String, usize>::default();
        let parts = self.columns.iter().filter(|heading| !heading.repeats).flat_map(|heading| &heading.parts);
        parts.for_each(|part| *uses.entry(part.clone()).or_default() += 1);
        let names = |heading: &Heading| {
            heading.parts.last().is_some_and(|last| words.tracks.knows(last) || words.points.knows(last))
        };
        let is_matrix = self
            .columns
            .iter()
            .filter(|heading| names(heading) && headings.field(&heading.name.text).is_none())
            .count()
            > 1;
        for heading in &mut self.columns {
            // One part of a heading names a column only if no other has it, but it may pass over several.
            let by_part = heading.parts.iter().filter_map(|part| {
                headings.given(part).filter(|&field| field == Field::Ignored || uses.get(part) == Some(&1))
            });
            heading.field =
                headings.given(&heading.name.text).or(by_part.min_by_key(|&field| field != Field::Ignored));
            let plain = headings.field(&heading.name.text).filter(|_| !heading.parts.is_empty());
            if heading.field.is_none() {
                let item =
                    item(heading, headings, words).filter(|_| plain.is_none() || is_matrix && names(heading));
                (heading.field, heading.item) =
                    item.map_or((plain, None), |(field, item)| (Some(field), Some(item)));
            }
        }
    }

    /// Some headings mean one thing alone, and another beside a second.
    fn compare_neighbours(&mut self, headings: &Headings) {
        let gists: Vec<Gist> = self.columns.iter().map(|heading| Gist::of(&heading.name.text)).collect();
        let any = |test: &dyn Fn(&Heading, &Gist) -> bool| {
            self.columns.iter().zip(&gists).any(|(own, gist)| test(own, gist))
        };
        let is_release =
            |own: &Heading| matches!(own.field, Some(Field::Column(Column::Release) | Field::Cleared));
        let plain_route = any(&|own, gist| own.field == Some(Field::Route) && gist.has("route"));
        let locked_apart =
            any(&|_, gist| gist.subject() == Some(Subject::Points) && gist.has("locked") && !gist.has("set"));
        let plain_clear = any(&|own, gist| {
            own.field == Some(Field::Column(Column::Clear)) && gist.has("clear") && !gist.has("overlap")
        });
        let release_in_parts = any(&|own, _| own.field == Some(Field::Cleared))
            && self
                .columns
                .iter()
                .zip(&gists)
                .filter(|(own, gist)| {
                    !own.repeats && gist.has("release") && own.field.is_none_or(|field| field.format() == 1)
                })
                .count()
                > 1;
        for (own, gist) in self
            .columns
            .iter_mut()
            .zip(&gists)
            .filter(|(own, _)| own.parts.iter().all(|part| headings.given(part).is_none()))
        {
            let means_something_else = headings.given(&own.name.text).is_none()
                // A running number may stand beside the route's name.
                && (plain_route && own.field == Some(Field::Route) && !gist.has("route")
                    || locked_apart && gist.subject() == Some(Subject::Points) && gist.has("set") && !gist.has("locked")
                    || plain_clear && *gist == Gist::of("track") && own.field == Some(Field::Column(Column::Clear))
                    || release_in_parts && is_release(own));
            if means_something_else {
                own.field = None;
            }
        }
    }

    /// Each way in which the scheme may name one of the headings.
    pub fn names(&self) -> Vec<String> {
        self.columns
            .iter()
            .flat_map(|heading| heading.parts.iter().cloned().chain([heading.name.text.to_string()]))
            .collect()
    }

    pub fn cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = (Field, &'r Cell)> {
        self.columns.iter().zip(&row.cells).filter_map(|(heading, cell)| Some((heading.field?, cell)))
    }

    pub fn cell<'r>(&self, row: &'r Row, field: Field) -> Option<&'r Cell> {
        self.cells(row).find(|&(own, cell)| own == field && !cell.text().is_empty()).map(|(_, cell)| cell)
    }

    /// Takes the headings, and any repeat of them further down. Returns the other rows below them.
    pub fn body<'g>(&self, grid: &'g Grid) -> Vec<&'g Row> {
        let own = &grid.rows[self.rows.clone()];
        let repeats = |row: &Row| {
            own.iter().any(|heading| heading.cells.iter().zip(&row.cells).all(|(a, b)| a.text() == b.text()))
        };
        let (headings, body): (Vec<&Row>, _) =
            grid.rows[self.rows.start..].iter().partition(|row| repeats(row));
        headings.iter().flat_map(|row| &row.cells).for_each(|cell| _ = cell.take());
        body
    }

    pub fn is_complete(&self, problems: &mut Problems) -> bool {
        let errors = problems.errors();
        let single = Column::all().filter(|column| !column.holds().is_list());
        for (field, word) in [(Field::Route, "route"), (Field::AspectsAhead, "aspects_ahead")]
            .into_iter()
            .chain(single.map(|column| (Field::Column(column), column.name())))
        {
            let own: Vec<_> =
                self.columns.iter().filter(|own| own.field == Some(field) && !own.repeats).collect();
            let (span, message) = match own[..] {
                [] if matches!(field, Field::Route | SIGNAL) => {
                    (self.columns[0].name.span, format!("no column is headed `{word}`"))
                }
                [first, second, ..] => {
                    let [first_text, second_text] = [first, second].map(|own| quoted(&own.name.text));
                    (
                        second.name.span,
                        format!("both {first_text} and {second_text} could be the `{word}` column"),
                    )
                }
                _ => continue,
            };
            let help =
                format!("say which with `columns: {{{word}: HEADING}}`, and pass over others with `ignore`");
            problems.add(Diagnostic::error(span, message).help(help));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        for own in self
            .columns
            .iter()
            .filter(|own| own.item.is_some() && !own.repeats && !seen.insert(&own.name.text))
        {
            let message = format!(
                "two columns are headed {}, and they may mean different things",
                quoted(&own.name.text)
            );
            problems.error(own.name.span, message);
        }
        problems.errors() == errors
    }
}

/// Each column's headings, from the top down.
fn stack(rows: &[Row], headings: &Headings) -> Vec<Heading> {
    let mut columns: Vec<Heading> = Vec::new();
    // Per row, the last heading written, which reaches further in a CSV file than its own cell.
    let mut reaching: Vec<Option<&Cell>> = vec![None; rows.len()];
    for column in 0..rows[0].cells.len() {
        let cells: Vec<&Cell> = rows.iter().map(|row| &row.cells[column]).collect();
        let (mut parts, mut span, mut fresh) = (Vec::new(), cells[cells.len() - 1].name.span, false);
        for (level, &cell) in cells.iter().enumerate() {
            let below = cells[level + 1..].iter().filter(|cell| cell.is_written()).map(|cell| cell.text());
            let below = below.collect::<Vec<_>>().join(" ");
            fresh |= cell.is_written();
            let over = match reaching[level].take() {
                _ if cell.from_above => None,
                _ if cell.from_left => Some(cell),
                _ if cell.is_written() => Some(*reaching[level].insert(cell)),
                Some(left)
                    if !fresh
                        && !cell.struck
                        && !below.is_empty()
                        && reaches(left.text(), &below, headings) =>
                {
                    Some(*reaching[level].insert(left))
                }
                _ => None,
            };
            if let Some(over) = over.filter(|over| !over.text().is_empty()) {
                parts.push(over.text().to_owned());
                span = over.name.span;
            }
        }
        // What is left of a heading that is struck out is not to be trusted.
        if cells.iter().any(|cell| cell.is_deleted()) {
            parts.push("(struck out)".into());
        }
        let repeats =
            cells.iter().any(|cell| cell.from_left) && columns.last().is_some_and(|last| last.parts == parts);
        columns.push(Heading {
            name: Name::new(parts.join(" "), span),
            parts,
            repeats,
            field: None,
            item: None,
        });
    }
    columns
}

/// Whether an upper heading also stands over a lower one further right. In doubt it does, and the column is unread.
fn reaches(upper: &str, lower: &str, headings: &Headings) -> bool {
    let (above, below) = (Gist::of(upper), Gist::of(lower));
    let is_plain = match headings.field(upper) {
        Some(Field::Column(column)) => column.holds() != Holds::Trigger,
        Some(Field::Trigger | Field::Cleared | Field::Time(_)) => false,
        Some(Field::Ignored) | None => above.subject() == Some(Subject::Points) && !above.has("release"),
        Some(_) => true,
    };
    let stands_alone =
        headings.field(lower).is_some() && headings.field(&format!("{upper} {lower}")).is_none();
    let another_subject = below.subject().is_some_and(|own| Some(own) != above.subject());
    // "Overlap" stands over "Tracks" and "Release", but not over every column after it.
    if headings.field(upper).is_some_and(|field| field.format() > 1) {
        return !stands_alone
            || headings.field(lower).is_some_and(|field| field.format() == 1)
                && below.subject() != Some(Subject::Routes);
    }
    !(is_plain && (another_subject || stands_alone && below.subject().is_none()))
}

/// The column of one point, track or route: its name, under nothing or under the heading of a list.
fn item(heading: &Heading, headings: &Headings, words: &Vocabulary) -> Option<(Field, Name)> {
    let (group, name) = match heading.parts.split_last().filter(|_| headings.table == Table::Control)? {
        (only, []) if !words.is_data(only) => {
            only.rsplit_once(' ').map(|(group, name)| (group.to_owned(), name))?
        }
        (last, above) => (above.join(" "), last.as_str()),
    };
    let field = match (words.points.knows(name), words.tracks.knows(name)) {
        _ if !group.is_empty() => headings.field(&group)?,
        (true, false) => Field::Points,
        (false, true) => Field::Column(Column::Clear),
        _ => return None,
    };
    let fits = match field {
        Field::Points | Field::Flank => words.points.knows(name),
        Field::Column(column) => match column.holds() {
            Holds::Locks(_) => words.points.knows(name),
            Holds::Tracks | Holds::Approach => words.tracks.knows(name),
            Holds::Routes => words.routes.knows(name),
            _ => false,
        },
        _ => false,
    };
    fits.then(|| (field, Name::new(name, heading.name.span)))
}
