//! A scheme as a set of clauses that go by names, so that two schemes can be compared and mixed.
//!
//! Here, in `plan` and in `rows`, each structure is taken apart with no `..`. A new field then does not compile until
//! it has a clause, or a reason for having none.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::base::source::Span;
use crate::railway::scheme::{Assumptions, Column, Named, Route, Scheme};

/// How the clauses of one key make up its value in a scheme file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shape {
    Member,
    Named,
    /// Named, under `signals`.
    Post,
    Whole,
    /// It has no bearing on the verdict, and is left out of mixtures.
    Aside,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    /// A key of the scheme file.
    Plan(&'static str, Shape),
    Assumption,
    Row,
    /// A point, in whichever column.
    Lock,
    Cell(Column),
    /// An entry of a release table.
    Release,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Clause {
    pub route: Option<String>,
    pub topic: Topic,
    pub item: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// As a scheme file would have it. Null where the clause only lists its item.
    pub value: Value,
    pub span: Span,
    /// It is not written, and follows from the rest of the row.
    pub derived: bool,
    /// For triggers, the moves that a train makes before the first fires. 0 if another train might fire one.
    pub lasts: Option<usize>,
}

pub(super) type Outline = BTreeMap<Clause, Statement>;

pub(super) struct Outliner<'a> {
    pub scheme: &'a Scheme,
    outline: Outline,
}

pub(super) fn outline(scheme: &Scheme, assumptions: &Assumptions) -> Outline {
    let Scheme {
        layout,
        routes,
        track_locking,
        sectional,
        area,
        allowances,
        principles,
        aspect_order,
        braking,
        table_span,
        // The assumptions in force have taken this in.
        assume: _,
        format,
        // Each point's clause has its own.
        locking_conditions: _,
        // Only a copy with some of the rows has any.
        set_by_other_rows: _,
        // A title and a drawing have no meaning.
        name: _,
        positions: _,
        // These tell how it was read, and not what it says.
        path: _,
        sources: _,
        notes: _,
        cautions: _,
        derived: _,
        file: _,
    } = scheme;
    let mut outliner = Outliner { scheme, outline: Outline::new() };
    outliner.layout(layout);
    if *track_locking {
        outliner.plan("track_locking", Shape::Whole, "track_locking", json!("true"), *table_span);
    }
    if *sectional {
        outliner.plan("route_locking", Shape::Whole, "route_locking", json!("sectional"), *table_span);
    }
    // All else that a format implies has been filled into the rows.
    if layout.has_signals_to_run_past() || *format > 2 && !scheme.unworked_groups().is_empty() {
        outliner.plan("format", Shape::Whole, "format", json!("3"), *table_span);
    }
    if let Some(area) = area {
        outliner.area(area);
    }
    if let Some(braking) = braking {
        outliner.braking("", braking);
    }
    for allowance in allowances {
        outliner.allowance(allowance);
    }
    for principle in principles {
        outliner.principle(principle);
    }
    if !aspect_order.is_empty() {
        outliner.plan("aspect_order", Shape::Whole, "aspect_order", json!(aspect_order), *table_span);
    }
    outliner.assumptions(assumptions);
    for route in routes.iter().filter(|route| !route.is_derived) {
        outliner.row(route);
    }
    outliner.outline
}

impl Outliner<'_> {
    pub fn say(
        &mut self,
        route: Option<&Route>,
        topic: Topic,
        item: &str,
        value: Value,
        span: Span,
    ) -> &mut Statement {
        let clause = Clause { route: route.map(|route| route.name.clone()), topic, item: item.to_owned() };
        self.outline.entry(clause).or_insert(Statement { value, span, derived: false, lasts: None })
    }

    pub fn plan(&mut self, key: &'static str, shape: Shape, item: &str, value: Value, span: Span) {
        self.say(None, Topic::Plan(key, shape), item, value, span);
    }

    pub fn sorted<I: Named>(&self, ids: impl IntoIterator<Item = I>) -> Vec<String> {
        let mut names: Vec<_> = ids.into_iter().map(|id| self.scheme.name(id).to_owned()).collect();
        names.sort_unstable();
        names
    }

    fn assumptions(&mut self, assumptions: &Assumptions) {
        let Assumptions { trains, length, points, rules } = assumptions;
        let checksum = rules.own().map(|(_, input)| format!(" {}", &input.sha256[..8])).unwrap_or_default();
        let assumed = [
            ("trains", trains.to_string()),
            ("length", length.to_string()),
            ("points", points.to_string()),
            ("rules", format!("{}{checksum}", rules.name())),
        ];
        for (item, value) in assumed {
            self.say(None, Topic::Assumption, item, json!(value), self.scheme.table_span);
        }
    }

    pub fn group(&mut self, key: &'static str, names: Vec<String>, span: Span) {
        self.plan(key, Shape::Member, &names.join(" "), json!(names), span);
    }
}
