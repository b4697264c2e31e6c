//! A revision as Rust values.

use super::Revision;
use crate::analysis::diff::Sway;
use crate::base::source::Location;
use crate::output::report::Report;

/// One difference in meaning between two schemes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SchemeChange {
    /// None for a change outside the tables.
    pub route: Option<String>,
    /// The name of the column, or the key of the scheme file.
    pub key: &'static str,
    /// The track, point, signal or route that it is about.
    pub item: String,
    /// Whether it was added, removed or changed.
    pub kind: ChangeKind,
    /// Whether the interlocking then allows more or less.
    pub effect: Sway,
    /// The change, in words.
    pub text: String,
    /// In the new scheme, unless only the old one has a place for it.
    pub location: Option<Location>,
    /// Whether it is one of the changes that together make the old scheme unsafe, or break a principle that held.
    pub is_cause: bool,
}

/// What became of an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// Only the new scheme has it.
    Added,
    /// Only the old scheme has it.
    Removed,
    /// Both have it, differently.
    Changed,
}

impl std::fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Changed => "changed",
        })
    }
}

impl Revision {
    /// The check of the old scheme.
    pub fn old_report(&self) -> &Report {
        &self.old
    }

    /// Those outside the tables first, and then route by route.
    pub fn changes(&self) -> Vec<SchemeChange> {
        let mut changes = Vec::new();
        for (index, difference) in self.differences.iter().enumerate() {
            let (item, kind) = difference.what();
            changes.push(SchemeChange {
                route: difference.clause.route.clone(),
                key: difference.key(),
                item: item.to_owned(),
                kind,
                effect: difference.sway(),
                text: difference.text(),
                location: self.location(difference),
                is_cause: self.causes.as_ref().is_some_and(|(causes, _)| causes.contains(&index)),
            });
        }
        changes
    }

    /// The routes to test again.
    pub fn retest(&self) -> Vec<&str> {
        self.retest.iter().map(|&id| self.new.scheme().name(id)).collect()
    }
}
