//! The clauses of a row of the control table, and of its release entries.

use serde_json::{Value, json};

use super::outline::{Outliner, Topic};
use crate::railway::scheme::{
    ApproachLocking, Closure, Column, Holds, Lock, Need, Path, Route, StopLock, Trigger, Triggers,
    intended_path, phase,
};

/// Stands beside the berth for approach locking by time.
pub(super) const TIMED: &str = "(timed)";

/// The value of an automatic signal's row, which has no approach locking.
pub(super) const AUTOMATIC: &str = "automatic";

impl Outliner<'_> {
    pub fn row(&mut self, route: &Route) {
        let Route {
            name,
            span,
            locks,
            crossings,
            release,
            overlap_release,
            replacement,
            stops,
            approach_release,
            // A derived row has no clauses.
            is_derived: _,
            // `cell` has these, by their columns.
            signal: _,
            also: _,
            via: _,
            to: _,
            clear: _,
            conflicts: _,
            class: _,
            requires: _,
            sections: _,
            sections_given: _,
            overlap: _,
            approach: _,
            calls: _,
            brackets: _,
            approach_conditions: _,
            approach_time: _,
            detects: _,
            aspects: _,
            cells: _,
        } = route;
        let (scheme, layout) = (self.scheme, &*self.scheme.layout);
        let path = intended_path(layout, route);
        self.say(
            Some(route),
            Topic::Row,
            name,
            if layout.is_automatic(route) { json!(AUTOMATIC) } else { Value::Null },
            *span,
        );
        // The interlocking treats a flank point, and one that coupling brings, as it does any other.
        for Lock { point, lie, span, release, flank: _, implied: _ } in locks {
            self.say(Some(route), Topic::Lock, scheme.name(*point), json!(lie.word()), *span);
            self.triggers(route, path.as_ref(), Topic::Release, scheme.name(*point), release);
        }
        for Closure { crossing, release } in crossings {
            self.triggers(route, path.as_ref(), Topic::Release, scheme.name(*crossing), release);
        }
        for StopLock { signal, release } in stops {
            self.triggers(route, path.as_ref(), Topic::Release, scheme.name(*signal), release);
        }
        let at_the_end = Triggers {
            any: layout.last_tracks(route).into_iter().map(Trigger::Occupied).collect(),
            span: None,
        };
        let cells = [
            (Column::Release, if release.is_empty() { &at_the_end } else { release }),
            (Column::OverlapRelease, overlap_release),
            (Column::Replacement, replacement),
            (Column::ApproachRelease, approach_release),
        ];
        for (column, cell) in cells {
            self.triggers(route, path.as_ref(), Topic::Cell(column), name, cell);
        }
        for column in Column::all() {
            self.cell(route, column);
        }
    }

    fn cell(&mut self, route: &Route, column: Column) {
        let (scheme, topic, span) = (self.scheme, Topic::Cell(column), route.cell(column));
        let mut items = Vec::new();
        match column.holds() {
            Holds::Locks(_) | Holds::Trigger => {}
            Holds::Approach if scheme.layout.is_automatic(route) => {}
            Holds::Signal | Holds::Destination | Holds::Class | Holds::Time => {
                if let Some(value) = route.entries(column, scheme).pop() {
                    self.say(Some(route), topic, &route.name, json!(value), span);
                }
            }
            Holds::Sections => {
                let tracks: Vec<_> =
                    route.whole_sections().map(|section| section.text(route, scheme)).collect();
                self.say(Some(route), topic, &route.name, json!(tracks), span).derived =
                    !route.sections_given;
            }
            Holds::Approach => {
                items = self.sorted(route.approach_tracks(&scheme.layout).iter().copied());
                for mut needs in route.approach_conditions.iter().cloned() {
                    needs.sort_by_key(|need| need.subject(scheme));
                    items.push(Need::bracketed(&needs, scheme));
                }
                if route.approach == ApproachLocking::Timed {
                    items.push(TIMED.to_owned());
                }
            }
            Holds::Conditions => {
                for mut needs in route.requires.iter().cloned() {
                    needs.sort_by_key(|need| need.subject(scheme));
                    items.push(Need::any_text(&needs, scheme));
                }
            }
            Holds::Signals
            | Holds::Tracks
            | Holds::Routes
            | Holds::Crossings
            | Holds::Points
            | Holds::Settings
            | Holds::Aspects => {
                items = route.entries(column, scheme);
            }
        }
        for item in items {
            self.say(Some(route), topic, &item, Value::Null, span);
        }
    }

    fn triggers(&mut self, route: &Route, path: Option<&Path>, topic: Topic, item: &str, cell: &Triggers) {
        let (scheme, span) = (self.scheme, cell.span.unwrap_or(route.span));
        let mut texts: Vec<_> = cell.iter().map(|trigger| trigger.text(scheme)).collect();
        texts.sort_unstable();
        let fires = |trigger| path.map(|path| phase(&scheme.layout, route, path, trigger).unwrap_or(0));
        if !cell.is_empty() {
            let said = self.say(Some(route), topic, item, json!(texts.join(" or ")), span);
            (said.lasts, said.derived) = (cell.iter().filter_map(fires).min(), cell.span.is_none());
        }
    }
}
