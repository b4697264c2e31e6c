//! A control table in a sheet.

use super::grid::{Cell, Grid, Row};
use super::header::{Header, Heading, SIGNAL};
use super::headings::{Field, Gist, Headings};
use super::points::PointsCell;
use super::remarks::{account_for, unread_columns};
use super::vocabulary::{Vocabulary, Words};
use crate::base::source::{Diagnostic, Problems, count, quoted};
use crate::meaning::read::cells::{self, Splitter};
use crate::meaning::read::draft::{Keyword, LockDraft, Name, RouteDraft};
use crate::meaning::read::notation::{Reading, segments};
use crate::meaning::read::widths::with_ordinary_brackets;
use crate::railway::scheme::limits::ELEMENTS;
use crate::railway::scheme::{Column, Holds, Lie};

const ASPECTS: Field = Field::Column(Column::Aspects);
/// What says yes and no in the column of one track or route.
const TICKS: [&str; 13] = ["x", "×", "✓", "✔", "√", "●", "•", "■", "y", "yes", "1", "true", "clear"];
const NO_TICKS: [&str; 3] = ["0", "no", "false"];

pub(super) fn fit(grid: &Grid, headings: &Headings, words: &Vocabulary) -> usize {
    let header = Header::find(grid, headings, words)
        .filter(|header| header.columns.iter().any(|own| own.field == Some(SIGNAL)));
    header.map_or(0, |header| header.columns.iter().filter(|own| own.field.is_some()).count())
}

/// The names of the routes, which have to be known before any cell that may name one is read.
pub(super) fn route_names(grid: &Grid, headings: &Headings, words: &Vocabulary) -> Vec<Name> {
    let Some(header) = Header::find(grid, headings, words) else { return Vec::new() };
    let names = rows(grid, &header, words).into_iter().filter_map(|row| header.cell(row, Field::Route));
    names.map(|cell| cells::without_marks(&cell.name, is_part_of_a_route_name).0).collect()
}

/// A route may well be called `3A(1)` or `Route #1`.
fn is_part_of_a_route_name(mark: &cells::Mark) -> bool {
    mark.name.text.is_ascii() && !mark.name.text.to_lowercase().contains("note")
}

/// The rows that hold entries.
fn rows<'g>(grid: &'g Grid, header: &Header, words: &Vocabulary) -> Vec<&'g Row> {
    let (mut rows, mut below_gap) = (header.body(grid), false);
    rows.retain(|row| {
        let is_entry = !is_remark(header, row, below_gap || row.after_gap, words);
        below_gap = (below_gap || row.after_gap) && !is_entry;
        is_entry
    });
    rows
}

/// Whether a row is a title or a note. Anything that might be a mistyped route is not.
fn is_remark(header: &Header, row: &Row, below_gap: bool, words: &Vocabulary) -> bool {
    let written = || header.cells(row).filter(|&(field, cell)| field != Field::Ignored && cell.is_written());
    if written().any(|(field, cell)| field != Field::Route && words.is_data(cell.text()))
        || header.cells(row).any(|(field, cell)| field == Field::Route && cell.is_deleted())
        || written().any(|(field, cell)| field == SIGNAL && cell.spoilt.is_some())
    {
        return false;
    }
    let prose = |cell: &Cell| {
        cell.text().contains(' ') || cell.text().ends_with([':', '.']) || cell.text().starts_with('#')
    };
    let spans = header.cells(row).any(|(_, cell)| cell.from_left);
    let first_column = row.cells[0].is_written() && (prose(&row.cells[0]) || spans);
    let continues = header.cell(row, Field::Route).is_none_or(|cell| cell.from_above);
    let alone = row.written().count() == 1;
    // Straight under a route, prose in a column of names may be a condition of that route.
    below_gap && (alone || written().any(|(_, cell)| prose(cell)))
        || first_column && alone && (!continues || spans)
        || first_column && alone && row.cells[0].text().to_lowercase().starts_with("note")
}

pub(super) fn read(
    grid: &Grid,
    headings: &Headings,
    reading: Reading,
    words: &Vocabulary,
    problems: &mut Problems,
) -> Option<Vec<RouteDraft>> {
    let Some(header) = Header::find(grid, headings, words) else {
        let help = "it needs `Route` and `Signal`; map other headings with `columns: {route: HEADING, signal: HEADING}`";
        problems.add(
            Diagnostic::error(grid.top, "no row has the headings of a control table").help(help.to_owned()),
        );
        return None;
    };
    headings.check_given(&header.names(), problems);
    if !header.is_complete(problems) {
        return None;
    }
    let rows = rows(grid, &header, words);
    let mut named =
        rows.iter().filter_map(|row| header.cell(row, Field::Route).filter(|cell| cell.is_written()));
    if let Some(cell) = named.nth(ELEMENTS) {
        problems
            .error(cell.name.span, format!("the table is over the limit of {}", count(ELEMENTS, "route")));
        return None;
    }
    let above = grid.rows[..header.rows.start].iter().filter_map(|row| header.cell(row, SIGNAL));
    for signal in above.filter(|cell| words.signals.knows(cell.text())) {
        problems.error(signal.take().span, "this looks like a route, but it stands above the headings");
    }
    unread_columns(&header, &rows, words, problems);
    let mut table = ControlReading {
        words,
        reading,
        splitter: Splitter::for_format(words.format),
        problems,
        routes: Vec::new(),
        deleted: false,
    };
    rows.into_iter().for_each(|row| table.add(&header, row));
    table.carry_signals_down();
    account_for(grid, header.rows.start, words, table.problems);
    Some(table.routes)
}

struct ControlReading<'a> {
    words: &'a Vocabulary,
    reading: Reading,
    splitter: Splitter,
    problems: &'a mut Problems,
    routes: Vec<RouteDraft>,
    /// The last name of a route was struck out.
    deleted: bool,
}

impl ControlReading<'_> {
    fn add(&mut self, header: &Header, row: &Row) {
        let has_signal = header.cell(row, SIGNAL).is_some_and(Cell::is_written);
        let name = header.cell(row, Field::Route).filter(|cell| !cell.from_above);
        let name = name.map(|cell| cell.read(self.problems).unwrap_or(&cell.name));
        let name = name.map(|name| self.words.unmarked_by(name, is_part_of_a_route_name, self.problems));
        // A ditto mark repeats the very name above.
        let repeats = |name: &Name| {
            self.routes
                .last()
                .is_some_and(|last| last.name == *name || !has_signal && last.name.text == name.text)
        };
        let name = name.filter(|name| self.deleted || !repeats(name));
        self.deleted = name.is_none()
            && (self.deleted
                || header.cells(row).any(|(field, cell)| field == Field::Route && cell.is_deleted()));
        let starts = name.is_some();
        self.routes.extend(name.map(RouteDraft::new));
        // An aspect may be merged over the lines of the aspects ahead, and they over the lines of several aspects.
        let has_own_line = |field| header.cell(row, field).is_some_and(|cell| !cell.from_above);
        let is_new = |heading: &Heading, cell: &Cell| {
            starts || !cell.from_above || heading.field == Some(ASPECTS) && has_own_line(Field::AspectsAhead)
        };
        for (heading, cell) in
            header.columns.iter().zip(&row.cells).filter(|(heading, cell)| is_new(heading, cell))
        {
            let Some(field) = heading.field.filter(|field| !matches!(field, Field::Route | Field::Ignored))
            else {
                continue;
            };
            // A wide column is merged on every row.
            if cell.from_left && heading.repeats {
                continue;
            }
            let Some(text) = cell.read(self.problems) else { continue };
            if self.deleted || self.routes.is_empty() {
                let why = if self.deleted {
                    "this row's route is struck out, but this cell is not"
                } else {
                    "this row has no route name, and no route above it to continue"
                };
                if !self.words.tracks.is_nothing(&text.text) {
                    self.problems.error(text.span, why);
                }
                continue;
            }
            let mut text = self.words.unmarked(text, self.problems);
            if field == ASPECTS
                && let Some(ahead) = self.aspects_ahead(header, row)
                && !self.words.tracks.is_nothing(&text.text)
            {
                text = Name::new(format!("{} when {ahead}", text.text), text.span);
            }
            if field == Field::AspectsAhead {
                self.require_an_aspect(header, row, &text);
                continue;
            }
            self.fill(heading, field, &text);
            if let Some(route) = self.routes.last_mut().filter(|_| starts && field == SIGNAL) {
                route.signal_from_above = cell.text().is_empty() && !cell.struck;
            }
        }
    }

    /// As a rule of `aspects` has them after its `when`. None where the line gives none.
    fn aspects_ahead(&mut self, header: &Header, row: &Row) -> Option<String> {
        let cell = header.cell(row, Field::AspectsAhead)?.read(self.problems)?;
        let text = self.words.unmarked(cell, self.problems).text;
        if self.words.tracks.is_nothing(&text) || text.eq_ignore_ascii_case("any") {
            return None;
        }
        let aspects = text.split([',', ';', '/', '\n']).map(str::trim).filter(|aspect| !aspect.is_empty());
        Some(aspects.collect::<Vec<_>>().join(" or "))
    }

    fn require_an_aspect(&mut self, header: &Header, row: &Row, ahead: &Name) {
        let is_nothing = |text: &str| text.is_empty() || self.words.tracks.is_nothing(text);
        if !is_nothing(&ahead.text) && header.cell(row, ASPECTS).is_none_or(|cell| is_nothing(cell.text())) {
            self.problems.error(ahead.span, "this line has aspects ahead, but no aspect of its own");
        }
    }

    /// A signal that is merged over its routes is blank on all but the first, once the sheet is saved as CSV.
    fn carry_signals_down(&mut self) {
        let mut above = Vec::new();
        for route in &mut self.routes {
            route.signal_from_above &= route.names[Column::Signal].is_empty() && !above.is_empty();
            if route.signal_from_above {
                route.names[Column::Signal].clone_from(&above);
            }
            above.clone_from(&route.names[Column::Signal]);
        }
    }

    /// In the column of one point, track or route: what the cell says, written as in a column of lists.
    fn marked(&mut self, item: &Name, field: Field, cell: &Name) -> Name {
        let says = |words: &[&str]| words.contains(&cell.text.to_lowercase().as_str());
        let needs_lie = matches!(field, Field::Points | Field::Flank);
        let with_lie = Name::new(format!("{} {}", item.text, cell.text), cell.span);
        if Words::default().is_nothing(&cell.text) || says(&NO_TICKS) {
            return Name::new("", cell.span);
        } else if needs_lie && cells::setting(&with_lie).is_some_and(|lock| lock.point.text == item.text) {
            return with_lie;
        } else if !needs_lie && (says(&TICKS) || cell.text == item.text) {
            return Name::new(&item.text, cell.span);
        }
        let wanted = if needs_lie { "`N` or `R`" } else { "`X`" };
        self.problems.error(
            cell.span,
            format!("expected {wanted} or nothing under {}, not {}", quoted(&item.text), quoted(&cell.text)),
        );
        Name::new("", cell.span)
    }

    fn fill(&mut self, heading: &Heading, field: Field, cell: &Name) {
        let cell = &heading.item.as_ref().map_or(cell.clone(), |item| self.marked(item, field, cell));
        let (words, splitter, problems) = (self.words, &mut self.splitter, &mut *self.problems);
        let Some(route) = self.routes.last_mut() else { return };
        let mut points = PointsCell { words, reading: self.reading, splitter, problems };
        let says = |word: &str| words.format > 2 && Gist::of(&heading.name.text).has(word);
        let column = match field {
            Field::Column(column) => column,
            Field::Cleared => Column::Release,
            Field::Time(column) => match cells::duration(&cell.text) {
                Some(time) => return add_time(route, column, time, cell, problems),
                None => column,
            },
            _ => {
                if field == Field::Points {
                    Lie::BOTH.into_iter().for_each(|lie| route.place(lie.into(), cell.span));
                }
                let locks = points
                    .locks(cell, None)
                    .into_iter()
                    .map(|lock| LockDraft { flank: lock.flank || field == Field::Flank, ..lock });
                return add_locks(route, locks.collect(), says("detected"), cell);
            }
        };
        if let Holds::Locks(lie) = column.holds() {
            route.place(column, cell.span);
            return add_locks(route, points.locks(cell, Some(lie)), says("detected"), cell);
        }
        if column == Column::Detects {
            let lie = Lie::BOTH.into_iter().find(|lie| says(lie.word()) && !says(lie.other().word()));
            route.place(column, cell.span);
            return route.detects.extend(points.locks(cell, lie));
        }
        let is_track = |text: &str| words.tracks.knows(text);
        route.place(column, cell.span);
        let had_triggers = route.triggers.iter().any(|trigger| trigger.0 == column);
        let (triggers_before, names) = (route.triggers.len(), &mut route.names[column]);
        match column.holds() {
            Holds::Signal => names.extend(words.signals.one(cell, problems)),
            Holds::Destination => {
                let kind = if words.signals.knows(&cell.text) { &words.signals } else { &words.tracks };
                names.extend(kind.one(cell, problems));
            }
            Holds::Signals => names.extend(words.signals.many(cell, splitter, problems)),
            Holds::Routes => names.extend(words.rivals.many(cell, splitter, problems)),
            Holds::Crossings => names.extend(words.crossings.many(cell, splitter, problems)),
            Holds::Aspects if words.tracks.is_nothing(&cell.text) => {}
            Holds::Aspects => names.extend(cells::aspect_rules(cell)),
            Holds::Class | Holds::Time => names.extend(Words::default().one(cell, problems)),
            Holds::Points => {
                let point_in = |word: &Name| {
                    cells::setting(word)
                        .map(|lock| lock.point)
                        .filter(|_| !words.points.knows(&word.text))
                        .unwrap_or(word.clone())
                };
                names.extend(
                    words
                        .points
                        .split(cell, point_in, splitter, problems)
                        .iter()
                        .map(|word| words.points.spell(word, problems)),
                );
            }
            Holds::Conditions if words.tracks.is_nothing(&cell.text) => {}
            Holds::Conditions => {
                let conditions = cells::conditions(cell, |text| words.is_name(text));
                route.conditions.extend(conditions.into_iter().map(|needs| words.condition(needs, problems)));
            }
            // A dash denies what `route_locking` would supply for a blank.
            Holds::Sections if !cell.text.is_empty() && words.tracks.is_nothing(&cell.text) => {
                route.keywords.push((column, Keyword::None))
            }
            Holds::Sections if words.format > 2 => {
                for segment in segments(cell, is_track) {
                    let (inside, time) = if segment.is_bracketed {
                        cells::section(&segment.text)
                    } else {
                        (segment.text.clone(), None)
                    };
                    let tracks =
                        words.tracks.many_with_ranges(&inside, &mut route.ranges, splitter, problems);
                    if segment.is_starred {
                        problems.unread(
                            "note *",
                            segment.text.span,
                            "`*` refers to a note, which is not read",
                        );
                    }
                    if segment.is_bracketed {
                        route.add_bracket(tracks, time, segment.text.span);
                    } else {
                        route.names[column].extend(tracks);
                    }
                }
            }
            Holds::Tracks | Holds::Sections | Holds::Approach => {
                let may_have_conditions = column == Column::Clear && words.format > 1
                    || column == Column::Approach && words.format > 2;
                let (tracks, conditions) = match words.format {
                    _ if !may_have_conditions || is_track(&cell.text) => (cell.clone(), Vec::new()),
                    2 => cells::without_conditions(cell),
                    _ => cells::without_conditions(&with_ordinary_brackets(cell, is_track)),
                };
                route
                    .conditions_of(column)
                    .extend(conditions.into_iter().map(|needs| words.condition(needs, problems)));
                if column == Column::Approach && is_timed(&tracks.text) && !is_track(tracks.text.trim()) {
                    route.keywords.push((column, Keyword::Timed));
                } else {
                    route.names[column].extend(words.tracks.many_with_ranges(
                        &tracks,
                        &mut route.ranges,
                        splitter,
                        problems,
                    ));
                }
            }
            // These are read above.
            Holds::Locks(_) | Holds::Settings => {}
            Holds::Trigger => {
                route.triggers.extend(
                    words
                        .triggers(cell, field == Field::Cleared, problems)
                        .into_iter()
                        .map(|trigger| (column, trigger)),
                );
            }
        }
        if !column.holds().is_list() {
            let names = &mut route.names[column];
            names.dedup_by(|a, b| a.text == b.text);
            if (names.len() > 1 || had_triggers && route.triggers.len() > triggers_before)
                && !cell.text.is_empty()
            {
                let message = format!(
                    "this row continues route {}, which already has a value here",
                    quoted(&route.name.text)
                );
                problems.error(cell.span, message);
            }
        }
    }
}

/// Approach locking that applies as soon as the signal clears.
fn is_timed(text: &str) -> bool {
    let phrase = super::headings::words(text).join(" ");
    ["timed", "time", "when cleared", "when signal cleared", "when signal clears", "when signal off"]
        .contains(&phrase.as_str())
}

/// A time belongs to the one trigger on its left.
fn add_time(route: &mut RouteDraft, column: Column, time: f64, cell: &Name, problems: &mut Problems) {
    let is_alone = route.triggers.iter().filter(|own| own.0 == column).count() == 1;
    match route.triggers.last_mut() {
        Some((own, trigger)) if *own == column && is_alone && !trigger.cleared && trigger.time.is_none() => {
            trigger.time = Some(time);
        }
        _ if column == Column::OverlapRelease => {
            problems.error(cell.span, "this time needs one track in the overlap's release, on its left");
        }
        _ => problems.error(cell.span, "this time needs one track that is to be occupied, on its left"),
    }
}

/// A heading with both "set" and "detected" fills both columns.
fn add_locks(route: &mut RouteDraft, locks: Vec<LockDraft>, is_detected: bool, cell: &Name) {
    if is_detected {
        route.place(Column::Detects, cell.span);
        route.detects.extend(locks.iter().cloned());
    }
    route.locks.extend(locks);
}
