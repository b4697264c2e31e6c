//! What the monitor found.

use super::{json, styled};
use crate::analysis::monitor::{Alarm, Monitor};
use crate::base::source::{count, list, printable};

impl Alarm {
    /// One line of text.
    pub fn text(&self, colour: bool) -> String {
        let heading = styled(&format!("error[{}]", self.code()), "31", colour);
        format!("{heading} line {}, time {}: {}.\n", self.line(), printable(&self.time), self.message)
    }

    /// One JSON object, on one line.
    pub fn json(&self) -> String {
        let (code, message) = (self.code(), &self.message);
        json::line(
            &serde_json::json!({"code": code, "severity": "error", "line": self.line(), "time": self.time, "message": message}),
        )
    }
}

impl Monitor<'_> {
    /// What has been read so far, and what was passed over.
    pub fn summary(&self) -> String {
        let titles = list(self.splitter.titles.iter().map(|(_, text)| text));
        let skipped =
            [("taken for titles", titles), ("ignored columns", list(&self.splitter.ignored_columns))];
        let notes = skipped
            .iter()
            .filter(|(_, items)| !items.is_empty())
            .map(|(what, items)| format!("note: {what}: {items}\n"));
        format!(
            "{}{}: {}, {}.\n",
            notes.collect::<String>(),
            self.name,
            count(self.records, "record"),
            count(self.findings, "finding")
        )
    }
}
