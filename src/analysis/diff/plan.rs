//! The clauses of all that is not a row: the layout, the moving-block area, `braking`, `principles` and `allow`.

use serde_json::{Value, json};

use super::outline::{Outliner, Shape};
use crate::base::source::yaml::{self, Node};
use crate::railway::scheme::{
    Allowance, Area, Crossing, Demand, FoulPair, Layout, Leg, Lie, Observation, Point, PointId, Post,
    Practice, Principle, Radio, Signal, SignalKind, Track, TrackId, Way, Worked,
};

impl Outliner<'_> {
    pub fn layout(&mut self, layout: &Layout) {
        let Layout {
            tracks,
            points,
            groups,
            signals,
            foul_joints,
            foul_pairs,
            crossings,
            practice,
            // Each joint is a clause of its tracks, however the lines group them.
            lines: _,
            joints: _,
            // Shorthand for the ends.
            group_names: _,
        } = layout;
        for (id, track) in tracks.iter_enumerated() {
            self.track(id, track);
        }
        for joint in foul_joints {
            let names = joint.map(|track| self.scheme.name(track).to_owned());
            self.group("foul_joints", names.into(), tracks[joint[0]].span);
        }
        for FoulPair { tracks: pair, lies } in foul_pairs {
            let value = self.between(*pair, lies);
            let mut words = self.sorted(*pair);
            words.extend(
                lies.iter().map(|&(point, lie)| format!("{} {}", self.scheme.name(point), lie.word())),
            );
            words[2..].sort_unstable();
            self.plan("fouls", Shape::Member, &words.join(" "), value, tracks[pair[0]].span);
        }
        self.practice(practice);
        for (id, point) in points.iter_enumerated() {
            self.point(id, point);
        }
        for group in groups.iter().filter(|group| group.len() > 1) {
            self.group("coupled", self.sorted(group.iter().copied()), points[group[0]].span);
        }
        for signal in signals {
            self.signal(signal);
        }
        for Crossing { name, tracks: covered } in crossings {
            let value = json!(self.sorted(covered.iter().copied()));
            self.plan("level_crossings", Shape::Named, name, value, tracks[covered[0]].span);
        }
    }

    fn practice(&mut self, practice: &Practice) {
        let (Practice { on_sight, overrun, shares_overlaps }, usual) = (practice, Practice::default());
        let span = self.scheme.table_span;
        if *on_sight != usual.on_sight {
            self.plan(
                "on_sight",
                Shape::Whole,
                "on_sight",
                json!(on_sight.first().map_or("none", |class| class.word())),
                span,
            );
        }
        if *overrun != usual.overrun {
            self.plan("overrun", Shape::Whole, "overrun", json!(overrun.word()), span);
        }
        if *shares_overlaps {
            self.plan("overlaps", Shape::Whole, "overlaps", json!("shared"), span);
        }
    }

    fn between(&self, tracks: impl IntoIterator<Item = TrackId>, lies: &[(PointId, Lie)]) -> Value {
        let lying =
            |wanted: Lie| self.sorted(lies.iter().filter(|(_, lie)| *lie == wanted).map(|&(point, _)| point));
        json!({"between": self.sorted(tracks), "normal": lying(Lie::Normal), "reverse": lying(Lie::Reverse)})
    }

    fn track(&mut self, id: TrackId, track: &Track) {
        // Points and signals have clauses of their own, which name their tracks. Courses follow from the ways.
        let Track { name, span, entry, exit, start, turnback, ways, points: _, signals: _, courses: _ } =
            track;
        for next in self.scheme.layout.neighbours(id) {
            self.group("lines", self.sorted([id, next]), *span);
        }
        for (key, role) in [("entries", entry), ("exits", exit), ("starts", start), ("turnbacks", turnback)] {
            if let Some(span) = role {
                self.plan(key, Shape::Member, name, json!(name), *span);
            }
        }
        let mut written = Vec::new();
        for Way { ends, lies, declared } in ways {
            if *declared {
                written.push(self.between(ends.iter().copied().flatten(), lies));
            }
        }
        written.sort_by_cached_key(Value::to_string);
        if !written.is_empty() {
            self.plan("ways", Shape::Named, name, written.into(), *span);
        }
    }

    fn point(&mut self, id: PointId, point: &Point) {
        // `coupled` has the group, and the scheme has all of `locked_by`.
        let Point { name, span, track, legs, worked, is_trailable, locked_by: _, group: _ } = point;
        let mut value = track.map_or(json!({}), |track| json!({"track": self.scheme.name(track)}));
        for (key, leg) in ["toe", "normal", "reverse"].into_iter().zip(legs.iter().flatten()) {
            value[key] = json!(match *leg {
                Leg::Track(track) => self.scheme.name(track),
                Leg::Point(other) => self.scheme.name(other),
                Leg::Trap => "trap",
            });
        }
        if let Some(mut entries) = self.scheme.locked_by_entries(id) {
            entries.sort_unstable();
            value["locked_by"] = json!(entries);
        }
        if *worked != Worked::Power {
            value["worked"] = json!(worked.word());
        }
        if *is_trailable {
            value["trailable"] = json!("true");
        }
        self.plan(if point.is_lever() { "levers" } else { "points" }, Shape::Named, name, value, *span);
    }

    fn signal(&mut self, signal: &Signal) {
        // Whether it is run past follows from its kind and the rows' `to`.
        let Signal { name, span, berth, ahead, kind, overrun, also, is_run_past: _ } = signal;
        let mut value = json!({"from": self.scheme.name(*berth), "to": self.scheme.name(*ahead)});
        if *kind != SignalKind::Main {
            value["type"] = json!(kind.word());
        }
        if let Some(overrun) = overrun {
            value["overrun"] = json!(overrun.word());
        }
        if !also.is_empty() {
            let mut names = also.clone();
            names.sort_unstable();
            value["also"] = json!(names);
        }
        self.plan("signals", Shape::Named, name, value, *span);
    }

    pub fn area(&mut self, area: &Area) {
        let Area { span, centre, tracks, cells, follows_front, posts, radio } = area;
        let Radio { report, update, delay, margin } = radio;
        let mut keys = vec![
            ("tracks", json!(self.sorted(tracks.outside(&[])))),
            ("cells", json!(cells)),
            ("follows", json!(if follows_front.is_some() { "front" } else { "rear" })),
            ("report", json!(report)),
            ("update", json!(update)),
            ("delay", json!(delay)),
            ("margin", json!(margin)),
        ];
        if let Some(centre) = centre {
            keys.push(("centre", json!(centre)));
        }
        for (key, value) in keys {
            self.plan("moving_block", Shape::Named, key, value, *span);
        }
        for (&signal, post) in posts {
            // The role follows from the area's tracks.
            let Post { span, routes, announce, approach, takeover, role: _ } = post;
            let mut value = json!({});
            for (key, tracks) in [("announce", announce), ("approach", approach)] {
                if !tracks.is_empty() {
                    value[key] = json!(self.sorted(tracks.iter().copied()));
                }
            }
            if let Some(routes) = routes {
                value["routes"] = json!(self.sorted(routes.iter().copied()));
            }
            if *takeover {
                value["forget"] = json!("takeover");
            }
            if value != json!({}) {
                self.plan("moving_block", Shape::Post, self.scheme.name(signal), value, *span);
            }
        }
    }

    /// A clause for each figure, named by the keys that lead to it. It knows no key, and so can miss none.
    pub fn braking(&mut self, keys: &str, node: &Node) {
        if let yaml::Value::Map(entries) = &node.value {
            for (key, inner) in entries {
                self.braking(format!("{keys} {}", key.text).trim_start(), inner);
            }
            return;
        }
        let mut words = words(node);
        // Tracks come in no order, and coefficients do.
        if words.iter().all(|word| word.parse::<f64>().is_err()) {
            words.sort_unstable();
        }
        self.plan("braking", Shape::Aside, keys, json!(words.join(" ")), node.span);
    }

    pub fn principle(&mut self, principle: &Principle) {
        // A reason is a comment.
        let Principle { demand, span, reason: _ } = principle;
        let mut demand = demand.clone();
        if let Demand::Never(condition) | Demand::Possible(condition) = &mut demand {
            let text = |seen: &Observation| seen.text(self.scheme);
            condition.requires.iter_mut().for_each(|any_of| any_of.sort_by_cached_key(text));
            condition.requires.sort_by_cached_key(|any_of| any_of.iter().map(text).collect::<Vec<_>>());
        }
        let item = format!("`{}`", demand.text(self.scheme));
        self.plan("principles", Shape::Aside, &item, Value::Null, span.unwrap_or(self.scheme.table_span));
    }

    pub fn allowance(&mut self, allowance: &Allowance) {
        let Allowance { rule, span, route, item, reason } = allowance;
        let route = route.map(|route| self.scheme.name(route));
        let names: Vec<&str> = [Some(rule.as_str()), route, item.as_deref()].into_iter().flatten().collect();
        self.plan(
            "allow",
            Shape::Aside,
            &names.join(" "),
            json!(reason),
            span.unwrap_or(self.scheme.table_span),
        );
    }
}

/// Each number is written in one way, so that `120` and `120.0` are the same.
fn words(node: &Node) -> Vec<String> {
    match &node.value {
        yaml::Value::Text { text, .. } => {
            let written = text.split([' ', ',', ';']).filter(|word| !word.is_empty());
            written
                .map(|word| word.parse::<f64>().map_or(word.to_owned(), |number| number.to_string()))
                .collect()
        }
        yaml::Value::List(items) => items.iter().flat_map(words).collect(),
        yaml::Value::Map(entries) => {
            entries.iter().map(|(key, inner)| format!("{}: {}", key.text, words(inner).join(" "))).collect()
        }
    }
}
