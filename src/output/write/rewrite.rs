//! An edit as changes to the text of the scheme file.

use super::yaml::scalar;
use crate::base::source::{SourceId, Span};
use crate::railway::scheme::{Column, Edit, PointId, Route, Scheme};

/// Text to put in the place of a span, which may be empty.
pub(crate) type Replacement = (Span, String);

struct Text<'a> {
    scheme: &'a Scheme,
    source: SourceId,
    text: &'a str,
}

impl Edit {
    /// None where the entry is not in the scheme file, or is written in a way that is not safe to change.
    pub fn replacements(self, scheme: &Scheme) -> Option<Vec<Replacement>> {
        let source = scheme.file?;
        let text = Text { scheme, source, text: scheme.sources.text(source) };
        let (old, new) = (&scheme.routes[self.route], self.applied(scheme));
        let mut changes = Vec::new();
        for column in
            Column::all().filter(|&column| old.entries(column, scheme) != new.entries(column, scheme))
        {
            changes.push(text.cell(old, &new, column)?);
        }
        let has_entries = |route: &Route| {
            route
                .crossings
                .iter()
                .map(|own| own.release.any.clone())
                .filter(|any| !any.is_empty())
                .collect::<Vec<_>>()
        };
        // Conditions may be spread over two cells, and a crossing may have no release table to add to.
        if old.requires != new.requires && !old.requires.is_empty() || has_entries(old) != has_entries(&new) {
            return None;
        }
        for lock in new.locks.iter().filter(|lock| !lock.release.is_empty()) {
            let was = old.lock(lock.point).map(|lock| &lock.release);
            if was.is_some_and(|was| was.any == lock.release.any) {
                continue;
            }
            let trigger = scalar(&lock.release.text(scheme));
            changes.push(match was.and_then(|was| was.span) {
                Some(was) => (text.scalar(was)?, trigger),
                None => text.release(lock.point, &format!("{}: {trigger}", scalar(&old.name)))?,
            });
        }
        changes.sort_by_key(|change| change.0);
        Some(changes)
    }
}

impl Text<'_> {
    fn at(&self, offset: usize) -> Span {
        Span::new(self.source, offset..offset)
    }

    /// A value on one line, with its quotation marks, unless an alias may share it.
    fn scalar(&self, span: Span) -> Option<Span> {
        let range = (span.source == self.source).then(|| span.range())?;
        let (before, own, after) =
            (&self.text[..range.start], &self.text[range.clone()], &self.text[range.end..]);
        let quoted = ['"', '\''].iter().any(|&mark| before.ends_with(mark) && after.starts_with(mark));
        let range = range.start - usize::from(quoted)..range.end + usize::from(quoted);
        let follows_key = self.text[..range.start].trim_end_matches(' ').ends_with(':');
        (follows_key && !own.contains('\n')).then(|| Span::new(self.source, range))
    }

    /// A line break and the indent of the line that holds an offset.
    fn new_line(&self, offset: usize) -> String {
        let line = self.text[..offset].rsplit('\n').next().unwrap_or("");
        format!("\n{}", " ".repeat(line.len() - line.trim_start().len()))
    }

    fn cell(&self, old: &Route, new: &Route, column: Column) -> Option<Replacement> {
        let value = self.scheme.cell_yaml(new, column).unwrap_or("[]".into());
        if column == Column::Clear && !old.requires.is_empty() {
            let written = self.text.get(old.cells[column]?.range())?;
            if written.contains('(') {
                return None;
            }
        }
        if let Some(span) = old.cells[column] {
            return Some((self.scalar(span)?, value));
        }
        // A key with no value has no place, and a second one would be an error.
        let end = self.scalar(old.cells[Column::Signal]?)?.range().end;
        let next_row = self
            .scheme
            .routes
            .iter()
            .map(|route| route.span.range().start)
            .filter(|&start| start > end)
            .min();
        let row = &self.text[old.span.range().end..next_row.unwrap_or(self.text.len())];
        if row.contains(&format!("{}:", column.name())) {
            return None;
        }
        self.after(end, &format!("{}: {value}", column.name()))
    }

    /// A new entry of a point's release table, after one that it has.
    fn release(&self, point: PointId, entry: &str) -> Option<Replacement> {
        let last = self.scheme.routes.iter().filter_map(|route| route.lock(point)?.release.span).max();
        self.after(self.scalar(last?)?.range().end, entry)
    }

    /// A new entry of the mapping in which a value ends at an offset.
    fn after(&self, end: usize, entry: &str) -> Option<Replacement> {
        let rest = self.text[end..].split('\n').next().unwrap_or("");
        if rest.trim_start().starts_with([',', '}']) {
            return Some((self.at(end), format!(", {entry}")));
        }
        let closes = self.text[end + rest.len()..].trim_start().starts_with([',', '}']);
        (!closes).then(|| (self.at(end + rest.len()), self.new_line(end) + entry))
    }
}
