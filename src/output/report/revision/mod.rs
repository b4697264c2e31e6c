//! What changed between two schemes, in words and in JSON.

#[cfg(feature = "html")]
mod page;
mod typed;

use serde_json::{Value, json};

pub use typed::{ChangeKind, SchemeChange};

use super::json::line;
use super::text::hanging;
use super::{Report, styled};
use crate::analysis::diff::{Difference, Statement, Sway, Topic};
use crate::base::source::{Location, count, list, printable};
use crate::railway::scheme::{Column, RouteId};

/// What changed in meaning between two schemes.
pub struct Revision {
    pub(crate) old: Report,
    pub(crate) new: Report,
    pub(crate) differences: Vec<Difference>,
    pub(crate) retest: Vec<RouteId>,
    /// With whether each is sure to be needed.
    pub(crate) causes: Option<(Vec<usize>, bool)>,
    /// The first of the new scheme's principles that held, and now fails. The causes are then its.
    pub(crate) broken: Option<usize>,
}

fn said(statement: &Statement) -> String {
    fn text(value: &Value) -> String {
        match value {
            Value::String(text) => text.clone(),
            Value::Array(items) if items.is_empty() => "none".into(),
            Value::Array(items) => {
                items.iter().map(text).collect::<Vec<_>>().join(if items[0].is_object() { "; " } else { " " })
            }
            Value::Object(keys) => keys
                .iter()
                .map(|(key, value)| format!("{key}: {}", text(value)))
                .collect::<Vec<_>>()
                .join(", "),
            other => other.to_string(),
        }
    }
    text(&statement.value)
}

impl Difference {
    fn key(&self) -> &'static str {
        match (self.column(), self.clause.topic) {
            (Some(column), _) => column.name(),
            (_, Topic::Plan(key, _)) => key,
            (_, Topic::Assumption) => "assume",
            _ => "route",
        }
    }

    fn what(&self) -> (&str, ChangeKind) {
        match (self.lone_section(), &self.old, &self.new) {
            (Some((track, added)), ..) => {
                (track, if added { ChangeKind::Added } else { ChangeKind::Removed })
            }
            (_, None, _) => (&self.clause.item, ChangeKind::Added),
            (_, _, None) => (&self.clause.item, ChangeKind::Removed),
            _ => (&self.clause.item, ChangeKind::Changed),
        }
    }

    fn effect(&self) -> &'static str {
        match self.sway() {
            Sway::Relaxes => "relaxes",
            Sway::Tightens => "tightens",
            Sway::Other => "other",
        }
    }

    fn text(&self) -> String {
        let ((item, change), key) = (self.what(), self.key());
        let [was, is] =
            [&self.old, &self.new].map(|own| own.as_ref().filter(|own| !own.value.is_null()).map(said));
        let subject = match self.clause.topic {
            Topic::Row => return format!("route {item} is {change}"),
            Topic::Release => format!("the release of {item}"),
            Topic::Lock if change == ChangeKind::Changed => item.to_owned(),
            Topic::Cell(_)
                if self.clause.route.as_deref() == Some(item) && was.as_ref().or(is.as_ref()).is_some() =>
            {
                format!("`{key}`")
            }
            Topic::Plan(..) | Topic::Assumption if change == ChangeKind::Changed => {
                format!("{item} in `{key}`")
            }
            Topic::Plan("braking", _) => format!("{item} in `{key}`"),
            Topic::Plan(..) if key == item => return format!("`{key}` is {change}"),
            _ => {
                return format!(
                    "{item} is {change} {} `{key}`",
                    if change == ChangeKind::Added { "to" } else { "from" }
                );
            }
        };
        match (was, is) {
            (Some(was), Some(is)) => format!("{subject} is now `{is}`, and was `{was}`"),
            (was, is) => format!("{subject}, `{}`, is {change}", was.or(is).unwrap_or_default()),
        }
    }

    fn line(&self) -> String {
        let route = self.clause.route.as_ref().filter(|_| self.clause.topic != Topic::Row);
        route.map_or_else(|| self.text(), |route| format!("{route}: {}", self.text()))
    }
}

impl Revision {
    /// The check of the new scheme.
    pub fn report(&self) -> &Report {
        &self.new
    }

    /// In the new scheme, unless only the old one has a place for it.
    fn location(&self, difference: &Difference) -> Option<Location> {
        let (old, new) = (self.old.scheme(), self.new.scheme());
        let row = new.routes.iter().find(|route| Some(&route.name) == difference.clause.route.as_ref());
        let cell = row.map(|route| route.cell(difference.column().unwrap_or(Column::Signal)));
        let span = difference.new.as_ref().map(|is| is.span).or(cell);
        span.map(|span| new.sources.locate(span))
            .or_else(|| Some(old.sources.locate(difference.old.as_ref()?.span)))
    }

    fn tally(&self) -> String {
        let relaxing = self.differences.iter().filter(|own| own.sway() == Sway::Relaxes).count();
        match self.differences.len() {
            0 => "No change in meaning.".into(),
            all => format!(
                "{}, of which {relaxing} {}.",
                count(all, "change"),
                if relaxing == 1 { "relaxes" } else { "relax" }
            ),
        }
    }

    fn cause(&self) -> Option<String> {
        let (causes, sure) = self.causes.as_ref()?;
        let numbers = list(causes.iter().map(|index| (index + 1).to_string()));
        let effect = match self.broken {
            Some(index) => {
                format!("`{}` fail", self.new.principles[index].principle.demand.text(self.new.scheme()))
            }
            None => "the old scheme unsafe".to_owned(),
        };
        Some(match (causes.len(), sure) {
            (1, _) => {
                format!("Change {numbers} alone makes {effect}: {}.", self.differences[causes[0]].line())
            }
            (_, true) => {
                format!("Changes {numbers} together make {effect}, and none of them can be left out.")
            }
            (_, false) => {
                format!("Changes {numbers} together make {effect}. A limit was reached, so fewer may do.")
            }
        })
    }

    /// The changes, the routes to test again, both verdicts and the cause of an accident.
    pub fn text(&self, colour: bool) -> String {
        let (mut out, width) = (format!("{}\n", self.tally()), self.differences.len().to_string().len());
        for (number, difference) in (1..).zip(&self.differences) {
            let style = ["31", "32", "0"][difference.sway() as usize];
            let effect = styled(&format!("{:8}", difference.effect()), style, colour);
            let place = self.location(difference).map(|place| format!(" ({place})")).unwrap_or_default();
            out += &format!("  {number:>width$}. {effect}  {}{place}\n", printable(&difference.line()));
        }
        out.push('\n');
        if !self.retest.is_empty() {
            out += &hanging("Test again: ", &self.retest().join(", "));
        }
        out += &format!("Old: {}New: {}", self.old.summary(colour), self.new.summary(colour));
        out += &self.new.principles_in_brief();
        out + &self.cause().map(|cause| hanging("Cause: ", &cause)).unwrap_or_default()
    }

    /// One JSON object, on one line.
    pub fn json(&self) -> String {
        let changes = self.differences.iter().map(|difference| {
            let ((item, change), mut object) = (difference.what(), json!({}));
            difference.clause.route.iter().for_each(|route| object["route"] = json!(route));
            let own = json!({
                "column": difference.key(),
                "item": item,
                "change": change.to_string(),
                "effect": difference.effect(),
                "text": difference.text(),
                "location": self.location(difference),
            });
            super::json::merge(&mut object, own);
            object
        });
        line(&json!({
            "changes": changes.collect::<Value>(),
            "retest": self.retest(),
            "old": self.old.verdict().to_string(),
            "new": self.new.verdict().to_string(),
            "old_principles": self.old.principles_json(),
            "causes": self.causes.as_ref().map_or(&[][..], |causes| &causes.0),
            "check": self.new.json_value(),
        }))
    }
}
