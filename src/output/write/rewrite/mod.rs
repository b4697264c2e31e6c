//! A changed row as changes to the text of the user's own files, with all else left as it is.

mod csv;
#[cfg(feature = "html")]
mod drawing;
#[cfg(feature = "html")]
mod editor;
#[cfg(feature = "html")]
pub(crate) mod layout;
mod list;
#[cfg(feature = "html")]
mod rename;
#[cfg(feature = "html")]
mod strokes;
#[cfg(feature = "html")]
mod tables;
mod yaml;

use std::collections::BTreeMap;

use super::yaml::scalar;
use crate::analysis::blame::{AreaChange, PlanChange};
use crate::base::source::{Files, Original, SourceId, Span};
use crate::railway::scheme::{Column, Holds, Need, Route, RouteId, Scheme, Triggers};
pub(crate) use csv::SheetPatch;
use list::ListChange;
use yaml::Document;

/// Text to put in the place of a span, which may be empty.
pub(crate) type Replacement = (Span, String);

#[derive(Default)]
pub(crate) struct Patches {
    /// To the scheme file.
    pub text: Vec<Replacement>,
    pub sheets: Vec<SheetPatch>,
}

/// A file with patches applied.
pub(crate) struct Rewritten {
    pub path: String,
    pub before: String,
    pub after: String,
    pub bytes: Vec<u8>,
}

pub(crate) struct Rewriter<'a> {
    scheme: &'a Scheme,
    document: Document<'a>,
}

impl<'a> Rewriter<'a> {
    /// None for an import.
    pub fn new(scheme: &'a Scheme) -> Option<Self> {
        Some(Self { scheme, document: Document::of(&scheme.sources, scheme.file?)? })
    }

    /// None where an entry is written in a way that is not safe to change.
    pub fn row(&self, id: RouteId, new: &Route) -> Option<Patches> {
        let (scheme, old, mut patches) = (self.scheme, &self.scheme.routes[id], Patches::default());
        for column in
            Column::all().filter(|&column| old.entries(column, scheme) != new.entries(column, scheme))
        {
            let (column, change) = self.change(old, new, column);
            match Some(old.span.source) == scheme.file {
                true => patches.text.push(self.cell(old, new, column, &change)?),
                false => patches.sheets.extend(csv::cell(scheme, old, column, change)?),
            }
        }
        let points = new.locks.iter().map(|lock| {
            (scheme.name(lock.point), old.lock(lock.point).map(|was| &was.release), &lock.release)
        });
        let crossings = new.crossings.iter().map(|own| {
            (scheme.name(own.crossing), old.closure(own.crossing).map(|was| &was.release), &own.release)
        });
        let stops = new
            .stops
            .iter()
            .map(|own| (scheme.name(own.signal), old.stop(own.signal).map(|was| &was.release), &own.release));
        for (name, was, is) in points.chain(crossings).chain(stops) {
            if !is.is_empty() && was.is_none_or(|was| was.any != is.any) {
                self.release(name, old, was.and_then(|was| was.span), is, &mut patches)?;
            }
        }
        patches.text.sort();
        patches.text.dedup();
        Some(patches)
    }

    /// With the column that it is written in, since a condition may stand among the tracks.
    fn change(&self, old: &Route, new: &Route, column: Column) -> (Column, ListChange) {
        let (was, is) = (old.entries(column, self.scheme), new.entries(column, self.scheme));
        let lacking = |some: &[String], others: &[String]| {
            some.iter().filter(|own| !others.contains(own)).cloned().collect()
        };
        let (removed, added): (Vec<String>, Vec<String>) = (lacking(&was, &is), lacking(&is, &was));
        let whole = is.join(column.holds().separator());
        let change = match column.holds() {
            Holds::Conditions
                if old.cells[column].is_none()
                    && old.requires.iter().any(|needs| !new.requires.contains(needs)) =>
            {
                let gone = old.requires.iter().find(|needs| !new.requires.contains(needs)).map(Vec::as_slice);
                let subject = gone.and_then(<[Need]>::first).map_or("", |need| need.subject(self.scheme).0);
                return (Column::Clear, ListChange::Bracket { about: subject.into(), new: added.join("; ") });
            }
            Holds::Conditions if removed.is_empty() => ListChange::Append(added.join("; ")),
            Holds::Conditions | Holds::Sections => ListChange::Whole(whole),
            Holds::Approach
                if old.approach_tracks(&self.scheme.layout).len() != was.len()
                    || !removed.is_empty()
                    || !old.approach_conditions.is_empty() =>
            {
                ListChange::Whole(whole)
            }
            holds if holds.is_list() => {
                ListChange::Names { removed, added, was_empty: was.is_empty() && old.requires.is_empty() }
            }
            _ => ListChange::Whole(whole),
        };
        (column, change)
    }

    fn cell(&self, old: &Route, new: &Route, column: Column, change: &ListChange) -> Option<Replacement> {
        let (document, whole) = (&self.document, self.scheme.cell_yaml(new, column));
        let row = document.at(&["control_table", &old.name])?;
        let Some(entry) = yaml::entry(row, column.name()) else {
            let value = if let ListChange::Append(text) = change { scalar(text) } else { whole? };
            let kept = Column::all().filter(|&own| own < column && !new.entries(own, self.scheme).is_empty());
            let after = kept.filter_map(|own| yaml::entry(row, own.name())).last();
            return Some(document.insert(row, after, &format!("{}: {value}", column.name())));
        };
        // Conditions in brackets would be lost with the cell, or with its text.
        let has_brackets = column == Column::Clear && document.written(entry)?.contains('(');
        match whole {
            None if !has_brackets => document.remove(row, entry).or_else(|| document.replace(entry, "[]")),
            whole => document
                .edit(entry, change)
                .or_else(|| document.replace(entry, &whole.filter(|_| !has_brackets)?)),
        }
    }

    fn release(
        &self,
        name: &str,
        route: &Route,
        was: Option<Span>,
        is: &Triggers,
        patches: &mut Patches,
    ) -> Option<()> {
        let (scheme, document, text) = (self.scheme, &self.document, is.text(self.scheme));
        let entry = format!("{}: {}", scalar(&route.name), scalar(&text));
        let in_sheet = scheme
            .release_tables()
            .into_iter()
            .flat_map(|table| table.1)
            .any(|(_, own)| own.span.is_some_and(|span| Some(span.source) != scheme.file));
        match was {
            Some(span) if Some(span.source) == scheme.file => {
                patches.text.push((document.with_quotes(span), scalar(&text)))
            }
            Some(span) => patches.sheets.push(SheetPatch::cell(scheme, span, ListChange::Whole(text))?),
            None if in_sheet => patches.sheets.push(csv::release_row(scheme, [name, &route.name, &text])?),
            None => patches.text.push(document.add(&["release_tables", name], &entry)?),
        }
        Some(())
    }

    fn area(&self, change: AreaChange) -> Option<Replacement> {
        let (document, value) = (&self.document, super::yaml::cell(change.value(self.scheme))?);
        let post = change.signal().into_iter().flat_map(|signal| ["signals", self.scheme.name(signal)]);
        let keys: Vec<_> = ["moving_block"].into_iter().chain(post).collect();
        match document.at(&keys).and_then(|map| yaml::entry(map, change.key())) {
            Some(entry) => document.replace(entry, &value),
            None => document.add(&keys, &format!("{}: {value}", change.key())),
        }
    }

    pub fn plan(&self, change: PlanChange) -> Option<Patches> {
        let (key, name, swapped) = match change {
            PlanChange::SwapLegs(point) => ("points", self.scheme.name(point), ["normal", "reverse"]),
            PlanChange::TurnSignal(signal) => ("signals", self.scheme.name(signal), ["from", "to"]),
            PlanChange::Area(change) => {
                return Some(Patches { text: vec![self.area(change)?], sheets: Vec::new() });
            }
        };
        let (document, thing) = (&self.document, self.document.at(&[key, name])?);
        let [Some(one), Some(other)] = swapped.map(|key| yaml::entry(thing, key)) else { return None };
        let mut text = vec![
            document.replace(one, document.written(other)?)?,
            document.replace(other, document.written(one)?)?,
        ];
        text.sort();
        Some(Patches { text, sheets: Vec::new() })
    }
}

impl Patches {
    /// None if a file cannot hold them, or is no longer what was read.
    pub fn applied(&self, scheme: &Scheme, files: &dyn Files) -> Option<Vec<Rewritten>> {
        let sources = self
            .text
            .iter()
            .map(|patch| patch.0.source)
            .chain(self.sheets.iter().map(|patch| patch.span.source));
        let by_path: BTreeMap<&str, SourceId> = sources.map(|id| (scheme.sources.path(id), id)).collect();
        let rewrite = |(path, id): (&str, SourceId)| {
            let original = Original::open(&scheme.sources, id, files)?;
            let mut after = original.text.clone();
            for (span, text) in self.text.iter().rev().filter(|patch| patch.0.source == id) {
                let range = original.offset(span.range().start)..original.offset(span.range().end);
                after.get(range.clone())?;
                after.replace_range(range, &text.replace('\n', original.line_end()));
            }
            for patch in self.sheets.iter().filter(|patch| scheme.sources.path(patch.span.source) == path) {
                patch.apply(&mut after, original.line_end())?;
            }
            Some(Rewritten {
                path: path.into(),
                bytes: original.encoded(&after)?,
                before: original.text,
                after,
            })
        };
        by_path.into_iter().map(rewrite).collect()
    }
}
