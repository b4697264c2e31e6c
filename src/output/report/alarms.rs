//! What the monitor found, and what the filter answered.

use super::{json, styled};
use crate::analysis::monitor::{Alarm, Answer, Filter, Monitor, Notice};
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
        self.summary_with("")
    }

    fn summary_with(&self, commands: &str) -> String {
        let titles = list(self.splitter.titles.iter().map(|(_, text)| text));
        let skipped =
            [("taken for titles", titles), ("ignored columns", list(&self.splitter.ignored_columns))];
        let notes = skipped
            .iter()
            .filter(|(_, items)| !items.is_empty())
            .map(|(what, items)| format!("note: {what}: {items}\n"));
        format!(
            "{}{}: {}, {commands}{}.\n",
            notes.collect::<String>(),
            self.name,
            count(self.records, "record"),
            count(self.findings, "finding")
        )
    }
}

impl Answer {
    /// One line of text.
    pub fn text(&self, colour: bool) -> String {
        match self.code().zip(self.message()) {
            Some((code, why)) => {
                format!("{} line {}: {why}.\n", styled(&format!("deny[{code}]"), "31", colour), self.line())
            }
            None => format!("permit line {}\n", self.line()),
        }
    }

    /// One JSON object, on one line. A permit has no `code` or `message`.
    pub fn json(&self) -> String {
        match self.code().zip(self.message()) {
            Some((code, why)) => json::line(
                &serde_json::json!({"line": self.line(), "decision": "deny", "code": code, "message": why}),
            ),
            None => format!("{{\"line\":{},\"decision\":\"permit\"}}\n", self.line()),
        }
    }
}

impl Notice {
    /// One line of text.
    pub fn text(&self, colour: bool) -> String {
        match self {
            Self::Answer(answer) => answer.text(colour),
            Self::Alarm(alarm) => alarm.text(colour),
        }
    }

    /// One JSON object, on one line. Only an answer has a `decision`.
    pub fn json(&self) -> String {
        match self {
            Self::Answer(answer) => answer.json(),
            Self::Alarm(alarm) => alarm.json(),
        }
    }
}

impl Filter<'_> {
    /// What has been read and answered so far, and what was passed over.
    pub fn summary(&self) -> String {
        let (commands, denials) = (count(self.commands, "command"), count(self.denials, "denial"));
        self.monitor.summary_with(&format!("{commands}, {denials}, "))
    }
}
