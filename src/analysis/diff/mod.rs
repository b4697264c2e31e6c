//! What changed in meaning between two schemes, what has to be tested again, and which changes cause an accident.

mod causes;
mod document;
mod outline;
mod plan;
mod retest;
mod rows;

use std::collections::BTreeSet;

use serde_json::Value;

pub(crate) use causes::{causes, principle_causes};
pub(crate) use outline::{Clause, Statement, Topic};
pub(crate) use retest::retest;

use crate::railway::scheme::{Assumptions, Column, Scheme};
use outline::{Outline, outline};

/// What a change does to the interlocking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sway {
    /// It allows more.
    Relaxes,
    /// It allows less.
    Tightens,
    /// Neither, or both.
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Difference {
    pub clause: Clause,
    pub old: Option<Statement>,
    pub new: Option<Statement>,
    /// What comes and goes with it: a row's cells, or a lock's release.
    with: Vec<Clause>,
}

pub(crate) struct Comparison {
    old: Outline,
    new: Outline,
    format: u8,
    pub differences: Vec<Difference>,
}

pub(crate) fn compare(old: (&Scheme, &Assumptions), new: (&Scheme, &Assumptions)) -> Comparison {
    let format = old.0.format.max(new.0.format);
    let order: rustc_hash::FxHashMap<_, _> =
        old.0.routes.iter().chain(&new.0.routes).map(|route| &route.name).zip(1..).collect();
    let (old, new) = rayon::join(|| outline(old.0, old.1), || outline(new.0, new.1));
    let differs = |clause: &&Clause| match (old.get(clause), new.get(clause)) {
        (Some(was), Some(is)) => was.value != is.value && !(was.derived && is.derived),
        // A destination that is only left out says nothing new.
        _ => clause.topic != Topic::Cell(Column::To),
    };
    let changed: BTreeSet<&Clause> = old.keys().chain(new.keys()).filter(differs).collect();
    let mut differences: Vec<Difference> = Vec::new();
    for clause in changed {
        // The order of clauses puts a row before its cells, and a lock before its release.
        let mut of_row =
            differences.iter_mut().rev().take_while(|earlier| earlier.clause.route == clause.route);
        let owner = of_row.find(|earlier| match earlier.clause.topic {
            Topic::Row => true,
            Topic::Lock | Topic::Cell(Column::Crossings | Column::Stop) => {
                clause.topic == Topic::Release
                    && clause.item == earlier.clause.item
                    && earlier.old.is_some() != earlier.new.is_some()
            }
            _ => false,
        });
        match owner {
            Some(owner) => owner.with.push(clause.clone()),
            None => {
                let (was, is) = (old.get(clause).cloned(), new.get(clause).cloned());
                differences.push(Difference { clause: clause.clone(), old: was, new: is, with: Vec::new() });
            }
        }
    }
    differences.sort_by_key(|difference| difference.clause.route.as_ref().map_or(0, |route| order[route]));
    Comparison { old, new, format, differences }
}

impl Difference {
    /// The column of the control table, for a change to a cell or to a release table.
    pub fn column(&self) -> Option<Column> {
        match self.clause.topic {
            Topic::Lock => {
                let lie = &self.new.as_ref().or(self.old.as_ref())?.value;
                Some(if lie == Column::Normal.name() { Column::Normal } else { Column::Reverse })
            }
            Topic::Cell(column) => Some(column),
            Topic::Release => Some(Column::Release),
            Topic::Plan(..) | Topic::Assumption | Topic::Row => None,
        }
    }

    /// The one section that was added or else removed, if that is all that happened to the cell.
    pub fn lone_section(&self) -> Option<(&str, bool)> {
        let (was, is) = (self.old.as_ref()?.value.as_array()?, self.new.as_ref()?.value.as_array()?);
        let (added, (fewer, more)) =
            (is.len() > was.len(), if is.len() > was.len() { (was, is) } else { (is, was) });
        let lone = more.iter().find(|track| !fewer.contains(track))?;
        let is_all =
            self.column() == Some(Column::Sections) && more.iter().filter(|track| *track != lone).eq(fewer);
        Some((lone.as_str().filter(|_| is_all)?, added))
    }

    pub fn sway(&self) -> Sway {
        let tighter = |tighter: bool| if tighter { Sway::Tightens } else { Sway::Relaxes };
        let (added, lasts) = (
            self.old.is_none(),
            [&self.old, &self.new].map(|said| said.as_ref().and_then(|said| said.lasts)),
        );
        let values = [&self.old, &self.new].map(|said| said.as_ref().map(|said| &said.value));
        match (self.clause.topic, lasts) {
            (Topic::Cell(Column::ApproachRelease), [Some(_), Some(_)]) => Sway::Other,
            (Topic::Cell(Column::Replacement), [Some(was), Some(is)]) if was != is => tighter(is < was),
            (_, [Some(was), Some(is)]) if was != is => tighter(is > was),
            (Topic::Cell(Column::Sections), _) => {
                let timed = |said: &Option<Statement>| {
                    let sections = said.iter().filter_map(|said| said.value.as_array()).flatten();
                    sections
                        .filter_map(Value::as_str)
                        .filter(|section| section.starts_with('(') && section.contains(" for "))
                        .count()
                };
                match self.lone_section() {
                    Some((_, added)) => tighter(added),
                    None if timed(&self.old) != timed(&self.new) => {
                        tighter(timed(&self.new) < timed(&self.old))
                    }
                    None => Sway::Other,
                }
            }
            _ if values.iter().all(Option::is_some) => Sway::Other,
            (Topic::Plan("track_locking" | "route_locking", _), _) | (Topic::Lock, _) => tighter(added),

            (Topic::Plan("overlaps", _), _) => tighter(!added),
            (Topic::Cell(Column::ApproachTime | Column::ApproachRelease), _) => tighter(added),
            (Topic::Cell(Column::Via | Column::Class | Column::Aspects) | Topic::Plan(..), _) => Sway::Other,
            (Topic::Row | Topic::Release | Topic::Cell(Column::Calls), _) => tighter(!added),
            (_, _) if values.iter().flatten().any(|value| **value != Value::Null) => tighter(!added),
            _ => tighter(added),
        }
    }
}
