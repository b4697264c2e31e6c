//! The page for a revision: each change in its table, and numbered on the plan.

use askama::Template;

use super::{Revision, said};
use crate::analysis::diff::{Difference, Sway, Topic};
use crate::output::draw::Plan;
use crate::output::report::argument::Standing;
use crate::output::report::html::desk::{Desk, Heading, Judged, Medium, Pane};
use crate::output::report::html::links::Links;
use crate::output::report::html::table::{Cell, Row, Table};
use crate::output::report::html::{Record, RecordPane, escaped};
use crate::railway::scheme::{Column, Passage, Route, RouteId, Scheme, Thing, TrackId};

/// A place with more changes than this shows the first of their numbers.
const MOST_ON_A_BADGE: usize = 4;

struct ShownChange {
    effect: &'static str,
    /// HTML.
    text: String,
    place: String,
    address: Option<String>,
    is_cause: bool,
}

/// All of it is HTML.
struct ChangedRelease {
    point: String,
    route: String,
    triggers: String,
}

#[derive(Template)]
#[template(path = "revision.html", config = "src/output/report/html/askama.toml")]
struct Changes {
    /// HTML, as are the cause and the routes to test again.
    headline: String,
    cause: Option<String>,
    changes: Vec<ShownChange>,
    rows: Table,
    releases: Vec<ChangedRelease>,
    retest: String,
}

/// The entries as they are, with the new ones marked, and then those that have gone.
fn marked(was: &[String], is: &[String], as_html: impl Fn(&str) -> String) -> String {
    let kept = is
        .iter()
        .map(|own| if was.contains(own) { as_html(own) } else { format!("<ins>{}</ins>", as_html(own)) });
    let gone = was.iter().filter(|own| !is.contains(own)).map(|own| format!("<del>{}</del>", as_html(own)));
    kept.chain(gone).collect::<Vec<_>>().join(" ")
}

fn row<'s>(scheme: &'s Scheme, name: &str) -> Option<&'s Route> {
    scheme.routes.iter().find(|route| route.name == name)
}

fn all_over(scheme: &Scheme, track: TrackId) -> impl Iterator<Item = Passage> {
    scheme.layout.tracks[track].ways.iter().map(move |way| Passage {
        track,
        from: way.ends[0],
        to: way.ends[1],
    })
}

impl Revision {
    fn is_cause(&self, index: usize) -> bool {
        self.causes.as_ref().is_some_and(|causes| causes.0.contains(&index))
    }

    fn route_of(&self, difference: &Difference) -> Option<RouteId> {
        let name = difference.clause.route.as_ref()?;
        self.new.scheme().routes.position(|route| route.name == *name)
    }

    /// The track, point or signal that a change names, or else the signal of its route.
    fn thing_changed(&self, difference: &Difference, links: &Links) -> Option<Thing> {
        let (clause, old) = (&difference.clause, self.old.scheme());
        let likeliest = match clause.topic {
            Topic::Lock | Topic::Release | Topic::Plan("points" | "levers", _) => "point",
            Topic::Cell(Column::Signal | Column::Via | Column::To | Column::Stop)
            | Topic::Plan("signals", _) => "signal",
            _ => "track",
        };
        let words = std::iter::once(clause.item.as_str()).chain(clause.item.split(' '));
        let mut named =
            words.filter(|_| clause.topic != Topic::Row).filter_map(|word| links.find(word, likeliest));
        let signal = || match self.route_of(difference) {
            Some(id) => Some(Thing::Signal(self.new.scheme().routes[id].signal)),
            None => links.find(old.name(row(old, clause.route.as_ref()?)?.signal), "signal"),
        };
        named.find(|thing| !matches!(thing, Thing::Route(_))).or_else(signal)
    }

    /// The way that a route which has gone took, as far as its tracks are still there.
    fn former_path(&self, name: &str) -> Vec<Passage> {
        let (old, new) = (self.old.scheme(), self.new.scheme());
        let now = |track: TrackId| new.track_named(old.name(track));
        let passages = row(old, name).map_or(Vec::new(), |route| old.layout.reach(route).passages);
        let moved = |own: Passage| {
            Some(Passage { track: now(own.track)?, from: own.from.and_then(now), to: own.to.and_then(now) })
        };
        passages.into_iter().filter_map(moved).collect()
    }

    fn passages(&self, difference: &Difference, links: &Links) -> Vec<Passage> {
        let scheme = self.new.scheme();
        let track = match self.thing_changed(difference, links) {
            Some(Thing::Track(track)) => Some(track),
            Some(Thing::Point(point)) => scheme.layout.points[point].track,
            _ => None,
        };
        match (track, self.route_of(difference)) {
            (Some(track), _) => all_over(scheme, track).collect(),
            (None, Some(id)) => scheme.layout.reach(&scheme.routes[id]).passages,
            (None, None) => Vec::new(),
        }
    }

    fn marked_plan(&self, links: &Links) -> Plan {
        let mut plan = Plan::of(self.new.scheme());
        let removed = self.differences.iter().filter(|own| self.route_of(own).is_none());
        plan.highlight(
            "removed",
            removed.filter_map(|own| own.clause.route.as_ref()).flat_map(|name| self.former_path(name)),
        );
        for (sway, class) in
            [(Sway::Other, "altered"), (Sway::Tightens, "tightened"), (Sway::Relaxes, "relaxed")]
        {
            let alike = self.differences.iter().filter(|own| own.sway() == sway);
            plan.highlight(class, alike.flat_map(|own| self.passages(own, links)));
        }
        let places: Vec<_> = self.differences.iter().map(|own| self.thing_changed(own, links)).collect();
        for thing in self.new.scheme().things() {
            for is_cause in [true, false] {
                let here = (0..places.len())
                    .filter(|&index| places[index] == Some(thing) && self.is_cause(index) == is_cause);
                let mut numbers: Vec<String> = here.map(|index| (index + 1).to_string()).collect();
                if numbers.len() > MOST_ON_A_BADGE {
                    numbers.splice(MOST_ON_A_BADGE.., ["…".to_owned()]);
                }
                if let Some(spot) = plan.spot_of(thing).filter(|_| !numbers.is_empty()) {
                    plan.add_badge(numbers.join(","), is_cause, spot);
                }
            }
        }
        plan
    }

    fn address(&self, difference: &Difference, links: &Links) -> Option<String> {
        let (thing, scheme) = (self.thing_changed(difference, links), self.new.scheme());
        let Some(id) = self.route_of(difference) else { return thing.map(|thing| links.address(thing)) };
        let column = match (difference.clause.topic, thing) {
            (Topic::Cell(column), _) => column,
            (Topic::Release, _) => Column::Release,
            (Topic::Lock, Some(Thing::Point(point))) => {
                scheme.routes[id].sets(&scheme.layout, point).map_or(Column::Normal, Column::from)
            }
            _ => return Some(links.address(Thing::Route(id))),
        };
        Some(links.cell_address(id, column, thing))
    }

    fn changed_rows(&self, links: &Links) -> Table {
        let (old, new, mut table) = (self.old.scheme(), self.new.scheme(), Table::new("Route"));
        table.has_ids = false;
        Column::all().for_each(|column| table.add_column(column.name(), column.title()));
        let mut names: Vec<&str> =
            self.differences.iter().filter_map(|own| own.clause.route.as_deref()).collect();
        names.dedup();
        for name in names {
            let [was, is] = [old, new].map(|scheme| row(scheme, name));
            let cell = |column: Column| {
                let before = was.map_or(Vec::new(), |route| route.entries(column, old));
                let after = is.map_or(Vec::new(), |route| route.entries(column, new));
                Cell::new(marked(&before, &after, |entry| links.entry(entry, column)))
            };
            let thing = links.find(name, "route").filter(|_| is.is_some());
            let [before, after] = [was, is].map(|route| Vec::from_iter(route.map(|own| own.name.clone())));
            table.rows.push(Row {
                address: thing.map(|thing| links.address(thing)).unwrap_or_default(),
                name: marked(&before, &after, |name| thing.map_or(escaped(name), |thing| links.link(thing))),
                cells: Column::all().map(cell).collect(),
            });
        }
        table.without_empty_columns()
    }

    fn pane(&self, links: &Links) -> Changes {
        let releases = self.differences.iter().filter(|own| own.clause.topic == Topic::Release).map(|own| {
            let [was, is] = [&own.old, &own.new].map(|statement| Vec::from_iter(statement.iter().map(said)));
            ChangedRelease {
                point: links.entry(&own.clause.item, Column::Normal),
                route: links.entry(own.clause.route.as_deref().unwrap_or(""), Column::Conflicts),
                triggers: marked(&was, &is, |trigger| links.entry(trigger, Column::Release)),
            }
        });
        let changes = self.differences.iter().enumerate().map(|(index, own)| ShownChange {
            effect: own.effect(),
            text: links.prose(own.line()),
            place: self.location(own).map_or("on the plan".into(), |place| place.to_string()),
            address: self.address(own, links),
            is_cause: self.is_cause(index),
        });
        let retest: Vec<String> =
            self.retest().iter().map(|name| links.entry(name, Column::Conflicts)).collect();
        Changes {
            headline: format!(
                "{} The old scheme is {}. In the new one: {}",
                escaped(&self.tally()),
                self.old.verdict(),
                links.prose(self.new.headline())
            ),
            cause: self.cause().map(|cause| links.prose(cause)),
            changes: changes.collect(),
            rows: self.changed_rows(links),
            releases: releases.collect(),
            retest: retest.join(", "),
        }
    }

    /// One self-contained page, with the changes in the tables and on the plan.
    pub fn html(&self) -> String {
        let (scheme, verdict) = (self.new.scheme(), self.new.verdict());
        let links = Links::of(scheme);
        let (plan, changes) = (self.marked_plan(&links), self.pane(&links));
        let heading = Heading {
            class: verdict.to_string(),
            name: scheme.name.clone(),
            verdict: format!("the revision is {}", verdict.to_string().to_uppercase()),
            text: changes.headline.clone(),
        };
        let mut judged = Judged::default();
        judged.standing = Standing { verdict: Some(verdict), ..Standing::default() };
        let mut desk = Desk::of(scheme, &plan, &links, heading, judged);
        desk.panes.iter_mut().for_each(|pane| pane.medium = Medium::Screen);
        let mut record = Record::of(self.old.scheme(), Some(&self.old.lint.assumptions.rules));
        record.add(Record::of(scheme, Some(&self.new.lint.assumptions.rules)));
        desk.panes.insert(0, Pane::new("changes", "Changes", "", changes));
        desk.panes.push(Pane::sheets(&plan));
        desk.panes.push(Pane::new("record", "Record", "", RecordPane { record, signed_for: None }));
        desk.to_string()
    }
}
