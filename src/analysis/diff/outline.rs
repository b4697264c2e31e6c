//! A scheme as a set of clauses that go by names, so that two schemes can be compared and mixed.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::base::source::Span;
use crate::railway::scheme::{
    ApproachLocking, Area, Assumptions, Column, Holds, Leg, Lie, Named, Need, Path, Route, Scheme, Trigger,
    Triggers, intended_path, phase,
};

/// How the clauses of one key make up its value in a scheme file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shape {
    Member,
    Named,
    /// Named, under `signals`.
    Post,
    Whole,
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

struct Outliner<'a> {
    scheme: &'a Scheme,
    outline: Outline,
}

pub(super) fn outline(scheme: &Scheme, assumptions: &Assumptions) -> Outline {
    let mut outliner = Outliner { scheme, outline: Outline::new() };
    outliner.tracks();
    outliner.equipment();
    scheme.area.iter().for_each(|area| outliner.area(area));
    let own =
        assumptions.rules.own().map(|(_, input)| format!(" {}", &input.sha256[..8])).unwrap_or_default();
    let assumed = [
        ("trains", assumptions.trains.to_string()),
        ("length", assumptions.length.to_string()),
        ("points", assumptions.points.to_string()),
        ("rules", format!("{}{own}", assumptions.rules.name())),
    ];
    for (item, value) in assumed {
        outliner.say(None, Topic::Assumption, item, json!(value), scheme.table_span);
    }
    scheme.routes.iter().for_each(|route| outliner.row(route));
    outliner.outline
}

impl Outliner<'_> {
    fn say(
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

    fn plan(&mut self, key: &'static str, shape: Shape, item: &str, value: Value, span: Span) {
        self.say(None, Topic::Plan(key, shape), item, value, span);
    }

    fn sorted<I: Named>(&self, ids: impl IntoIterator<Item = I>) -> Vec<String> {
        let mut names: Vec<_> = ids.into_iter().map(|id| self.scheme.name(id).to_owned()).collect();
        names.sort_unstable();
        names
    }

    fn group(&mut self, key: &'static str, names: Vec<String>, span: Span) {
        self.plan(key, Shape::Member, &names.join(" "), json!(names), span);
    }

    fn tracks(&mut self) {
        let layout = &*self.scheme.layout;
        for (id, track) in layout.tracks.iter_enumerated() {
            layout.neighbours(id).for_each(|next| self.group("lines", self.sorted([id, next]), track.span));
            let roles = [
                ("entries", track.entry),
                ("exits", track.exit),
                ("starts", track.start),
                ("turnbacks", track.turnback),
            ];
            for (key, span) in roles.into_iter().filter_map(|(key, span)| Some((key, span?))) {
                self.plan(key, Shape::Member, &track.name, json!(track.name), span);
            }
            let ways = track.ways.iter().filter(|way| way.declared).map(|way| {
                let lying = |lie| self.sorted(way.lies.iter().filter(|need| need.1 == lie).map(|need| need.0));
                json!({"between": self.sorted(way.ends.into_iter().flatten()), "normal": lying(Lie::Normal), "reverse": lying(Lie::Reverse)})
            });
            let mut ways: Vec<_> = ways.collect();
            ways.sort_by_cached_key(Value::to_string);
            if !ways.is_empty() {
                self.plan("ways", Shape::Named, &track.name, ways.into(), track.span);
            }
        }
        for joint in &layout.foul_joints {
            self.group(
                "foul_joints",
                joint.map(|track| self.scheme.name(track).to_owned()).into(),
                layout.tracks[joint[0]].span,
            );
        }
    }

    fn equipment(&mut self) {
        let (scheme, layout) = (self.scheme, &*self.scheme.layout);
        for point in &layout.points {
            let mut value = json!({"track": scheme.name(point.track)});
            for (key, leg) in ["toe", "normal", "reverse"].into_iter().zip(point.legs.into_iter().flatten()) {
                value[key] = json!(match leg {
                    Leg::Track(track) => scheme.name(track),
                    Leg::Point(other) => scheme.name(other),
                    Leg::Trap => "trap",
                });
            }
            if let Some(tracks) = &point.locked_by {
                value["locked_by"] = json!(self.sorted(tracks.iter().copied()));
            }
            self.plan("points", Shape::Named, &point.name, value, point.span);
        }
        for group in layout.groups.iter().filter(|group| group.len() > 1) {
            self.group("coupled", self.sorted(group.iter().copied()), layout.points[group[0]].span);
        }
        for signal in &layout.signals {
            let value = json!({"from": scheme.name(signal.berth), "to": scheme.name(signal.ahead)});
            self.plan("signals", Shape::Named, &signal.name, value, signal.span);
        }
        for crossing in &layout.crossings {
            let tracks = json!(self.sorted(crossing.tracks.iter().copied()));
            self.plan(
                "level_crossings",
                Shape::Named,
                &crossing.name,
                tracks,
                layout.tracks[crossing.tracks[0]].span,
            );
        }
        let settings = [
            ("track_locking", scheme.track_locking, "true"),
            ("route_locking", scheme.sectional, "sectional"),
        ];
        for (key, _, value) in settings.into_iter().filter(|setting| setting.1) {
            self.plan(key, Shape::Whole, key, json!(value), scheme.table_span);
        }
    }

    fn area(&mut self, area: &Area) {
        let follows = if area.follows_front.is_some() { "front" } else { "rear" };
        let keys = [
            ("tracks", json!(self.sorted(area.tracks()))),
            ("cells", json!(area.cells)),
            ("follows", json!(follows)),
        ];
        for (key, value) in
            keys.into_iter().chain(area.radio.figures().map(|(key, figure)| (key, json!(figure))))
        {
            self.plan("moving_block", Shape::Named, key, value, area.span);
        }
        for (&signal, post) in &area.posts {
            let lists = [("announce", &post.announce), ("approach", &post.approach)]
                .into_iter()
                .filter(|list| !list.1.is_empty());
            let keys = (lists.map(|(key, tracks)| (key, json!(self.sorted(tracks.iter().copied())))))
                .chain(
                    post.routes.iter().map(|routes| ("routes", json!(self.sorted(routes.iter().copied())))),
                )
                .chain(post.takeover.then(|| ("forget", json!("takeover"))));
            let value: Value = keys.collect();
            if value != json!({}) {
                self.plan("moving_block", Shape::Post, self.scheme.name(signal), value, post.span);
            }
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

    fn row(&mut self, route: &Route) {
        let (scheme, layout, own) = (self.scheme, &*self.scheme.layout, Some(route));
        let path = intended_path(layout, route);
        self.say(own, Topic::Row, &route.name, Value::Null, route.span);
        for lock in &route.locks {
            self.say(own, Topic::Lock, scheme.name(lock.point), json!(lock.lie.word()), lock.span);
            self.triggers(route, path.as_ref(), Topic::Release, scheme.name(lock.point), &lock.release);
        }
        for closure in &route.crossings {
            self.triggers(
                route,
                path.as_ref(),
                Topic::Release,
                scheme.name(closure.crossing),
                &closure.release,
            );
        }
        let at_the_end = Triggers {
            any: layout.last_tracks(route).into_iter().map(Trigger::Occupied).collect(),
            span: None,
        };
        let release = if route.release.is_empty() { &at_the_end } else { &route.release };
        let cells = [
            (Column::Release, release),
            (Column::OverlapRelease, &route.overlap_release),
            (Column::Replacement, &route.replacement),
        ];
        cells.into_iter().for_each(|(column, cell)| {
            self.triggers(route, path.as_ref(), Topic::Cell(column), &route.name, cell)
        });
        for column in Column::all() {
            let (topic, span) = (Topic::Cell(column), route.cell(column));
            let items = match column.holds() {
                Holds::Locks(_) | Holds::Trigger => continue,
                Holds::Signal | Holds::Destination | Holds::Class => {
                    let written = route.entries(column, scheme).pop();
                    let value = if column == Column::Signal {
                        Some(scheme.name(route.signal).to_owned())
                    } else {
                        written
                    };
                    value.inspect(|value| _ = self.say(own, topic, &route.name, json!(value), span));
                    continue;
                }
                Holds::Sections => {
                    let tracks: Vec<_> = route.sections.iter().map(|&track| scheme.name(track)).collect();
                    self.say(own, topic, &route.name, json!(tracks), span).derived = !route.sections_given;
                    continue;
                }
                Holds::Approach => {
                    let timed = (route.approach == ApproachLocking::Timed).then(|| TIMED.to_owned());
                    self.sorted(route.approach_tracks(layout).iter().copied())
                        .into_iter()
                        .chain(timed)
                        .collect()
                }
                Holds::Conditions => Vec::from_iter(route.requires.iter().map(|needs| {
                    let mut needs = needs.clone();
                    needs.sort_by_key(|need| need.subject(scheme));
                    Need::any_text(&needs, scheme)
                })),
                _ => route.entries(column, scheme),
            };
            items.iter().for_each(|item| _ = self.say(own, topic, item, Value::Null, span));
        }
    }
}

/// Stands beside the berth for approach locking by time.
const TIMED: &str = "(timed)";

fn push(list: &mut Value, item: Value) {
    match list.as_array_mut() {
        Some(items) => items.push(item),
        None => *list = json!([item]),
    }
}

/// The text of a scheme file that says these clauses. What names a row or a lock that is not there is left out.
pub(super) fn document(outline: &Outline, format: u8) -> String {
    let has = |route: &str, topic, item: &str| {
        outline.contains_key(&Clause { route: Some(route.into()), topic, item: item.into() })
    };
    let mut file = json!({"format": format});
    for (Clause { route, topic, item }, said) in outline {
        let value = said.value.clone();
        let Some(route) = route else {
            match *topic {
                Topic::Plan(key, Shape::Member) => push(&mut file[key], value),
                Topic::Plan(key, Shape::Named) => file[key][item] = value,
                Topic::Plan(key, Shape::Post) => file[key]["signals"][item] = value,
                Topic::Plan(key, Shape::Whole) => file[key] = value,
                _ => {}
            }
            continue;
        };
        if !has(route, Topic::Row, route) || said.derived {
            continue;
        }
        let row = &mut file["control_table"][route];
        match *topic {
            Topic::Row if format > 1 => row["approach"] = json!([]),
            Topic::Lock => push(&mut row[value.as_str().unwrap_or_default()], json!(item)),
            Topic::Cell(Column::Approach) if format < 2 || item == TIMED => {}
            Topic::Cell(Column::Conflicts) if !has(item, Topic::Row, item) => {}
            Topic::Cell(Column::To) => {}
            Topic::Cell(column) if value.is_null() => push(&mut row[column.name()], json!(item)),
            Topic::Cell(column) => row[column.name()] = value,
            Topic::Release
                if has(route, Topic::Lock, item) || has(route, Topic::Cell(Column::Crossings), item) =>
            {
                file["release_tables"][item][route] = value
            }
            _ => {}
        }
    }
    file.to_string()
}
