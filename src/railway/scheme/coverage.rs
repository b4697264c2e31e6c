//! What a verdict rests on: what was read, what had to be derived, and what was left out.

use super::{Column, Holds, RouteId, Scheme, SignalId, SignalKind};
use crate::base::source::{Caution, Concern, Span};

const UNREAD_INPUT: &str = "unread-input";

/// A warning that the engineer has accepted, and why.
#[derive(Clone, Debug)]
pub(crate) struct Allowance {
    pub rule: String,
    /// None if it is not in the scheme file.
    pub span: Option<Span>,
    pub route: Option<RouteId>,
    pub item: Option<String>,
    pub reason: String,
}

impl Allowance {
    pub fn covers(&self, rule: &str, route: Option<RouteId>, item: Option<&str>) -> bool {
        // A heading's letter case never matters, and a name's does.
        let same = |own: &str| {
            item.is_some_and(|item| {
                item == own || rule == UNREAD_INPUT && item.to_lowercase() == own.to_lowercase()
            })
        };
        self.rule == rule
            && (self.route.is_none() || self.route == route)
            && self.item.as_deref().is_none_or(same)
    }
}

impl Scheme {
    /// The columns whose entries came from the user's files, and so are put to the test.
    pub(crate) fn columns_read(&self) -> Vec<&'static str> {
        let filled = |column: Column| {
            self.routes.iter().filter(|route| !route.is_derived).any(|route| {
                !route.entries(column, self).is_empty()
                    || column == Column::Release && route.locks.iter().any(|lock| !lock.release.is_empty())
                    || column == Column::Sections && !route.sections.is_empty()
            })
        };
        // The signal and the destination only say which route a row is.
        let controls =
            Column::all().filter(|column| !matches!(column.holds(), Holds::Signal | Holds::Destination));
        let read =
            controls.filter(|&column| !column.is_beside_the_verdict() && filled(column)).map(Column::name);
        read.filter(|name| !self.derived.contains(name)).collect()
    }

    /// Each route that a shunt signal cuts short, so that the rest of its row is not put to the test.
    pub(crate) fn cut_routes(&self) -> Vec<(RouteId, SignalId)> {
        let mut cut = Vec::new();
        if self.layout.signals.iter().any(|signal| signal.kind == SignalKind::Shunt) {
            for (id, route) in self.routes.iter_enumerated() {
                cut.extend(self.layout.cut_at(route).into_iter().map(|signal| (id, signal)));
            }
        }
        cut
    }

    /// Each thing that was left out, with whether the engineer has acknowledged that.
    pub(crate) fn unread(&self) -> impl Iterator<Item = (&Caution, bool)> {
        self.cautions.iter().filter(|caution| caution.concern == Concern::Unread).map(|caution| {
            let covers = |allowance: &Allowance| allowance.covers(UNREAD_INPUT, None, Some(&caution.what));
            (caution, caution.ignored || self.allowances.iter().any(covers))
        })
    }
}
