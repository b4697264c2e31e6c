//! The page for a revision: each change in its table, and its routes on the plan.

use askama::Template;

use super::{Revision, said};
use crate::analysis::diff::{Difference, Sway, Topic};
use crate::output::draw::Plan;
use crate::output::report::html::{Record, STYLE, prose};
use crate::railway::scheme::{Column, Passage, Route, Scheme};

/// An entry with its class: `gone`, `new`, or none.
type Marked = (String, &'static str);

#[derive(Template)]
#[template(path = "revision.html", config = "src/output/report/html/askama.toml")]
struct RevisionPage<'a> {
    revision: &'a Revision,
    plan: Plan<'a>,
    /// Each change's effect, words and place, and whether it is a cause.
    changes: Vec<(&'static str, String, String, bool)>,
    headings: Vec<String>,
    rows: Vec<Vec<Vec<Marked>>>,
    /// A point, a route and the triggers.
    releases: Vec<(&'a str, &'a str, Vec<Marked>)>,
    record: Record,
}

fn marked(was: Vec<String>, is: Vec<String>) -> Vec<Marked> {
    let gone: Vec<_> =
        was.iter().filter(|entry| !is.contains(entry)).map(|entry| (entry.clone(), "gone")).collect();
    let kept = is.into_iter().map(|entry| if was.contains(&entry) { (entry, "") } else { (entry, "new") });
    kept.chain(gone).collect()
}

fn row<'s>(scheme: &'s Scheme, name: &str) -> Option<&'s Route> {
    scheme.routes.iter().find(|route| route.name == name)
}

impl Revision {
    /// Where a change is on the new plan: its route, or the tracks of what it names.
    fn passages(&self, difference: &Difference) -> Vec<Passage> {
        let (scheme, layout) = (self.new.scheme(), &self.new.scheme().layout);
        if let Some(name) = &difference.clause.route {
            return row(scheme, name).map_or(Vec::new(), |route| layout.reach(route).passages);
        }
        let is_named = |name: &str| {
            difference.clause.item == name || difference.clause.item.split(' ').any(|word| word == name)
        };
        let tracks = layout.tracks.iter_enumerated().filter(|(_, track)| {
            is_named(&track.name)
                || track.points.iter().any(|&point| is_named(scheme.name(point)))
                || track.signals.iter().any(|&signal| is_named(scheme.name(signal)))
        });
        tracks
            .flat_map(|(track, about)| {
                about.ways.iter().map(move |way| Passage { track, from: way.ends[0], to: way.ends[1] })
            })
            .collect()
    }

    /// One self-contained page, with the changes in the tables and on the plan.
    pub fn html(&self) -> String {
        let (old, new) = (self.old.scheme(), self.new.scheme());
        let mut plan = Plan::of(new);
        for (sway, class) in
            [(Sway::Other, "altered"), (Sway::Tightens, "tightened"), (Sway::Relaxes, "relaxed")]
        {
            plan.highlight(
                class,
                self.differences.iter().filter(|own| own.sway() == sway).flat_map(|own| self.passages(own)),
            );
        }
        let columns: Vec<_> = Column::all()
            .filter(|column| [old, new].iter().any(|own| own.columns_shown().contains(column)))
            .collect();
        let mut names: Vec<&str> =
            self.differences.iter().filter_map(|own| own.clause.route.as_deref()).collect();
        names.dedup();
        let cells = |name: &&str| {
            let entries = |scheme, column: Option<Column>| {
                row(scheme, name).map_or(Vec::new(), |route| {
                    column.map_or(vec![route.name.clone()], |column| route.entries(column, scheme))
                })
            };
            let all = std::iter::once(None).chain(columns.iter().copied().map(Some));
            all.map(|column| marked(entries(old, column), entries(new, column))).collect()
        };
        let releases = self.differences.iter().filter(|own| own.clause.topic == Topic::Release).map(|own| {
            let [was, is] = [&own.old, &own.new].map(|statement| statement.iter().map(said).collect());
            (own.clause.item.as_str(), own.clause.route.as_deref().unwrap_or(""), marked(was, is))
        });
        let changes = self.differences.iter().enumerate().map(|(index, own)| {
            let place = self.location(own).map(|place| place.to_string()).unwrap_or_default();
            (
                own.effect(),
                own.line(),
                place,
                self.causes.as_ref().is_some_and(|causes| causes.0.contains(&index)),
            )
        });
        let mut record = Record::of(old, Some(&self.old.lint.assumptions.rules));
        record.add(Record::of(new, Some(&self.new.lint.assumptions.rules)));
        let page = RevisionPage {
            revision: self,
            plan,
            changes: changes.collect(),
            headings: std::iter::once("Route".into())
                .chain(columns.iter().map(|column| column.title()))
                .collect(),
            rows: names.iter().map(cells).collect(),
            releases: releases.collect(),
            record,
        };
        page.to_string()
    }
}
