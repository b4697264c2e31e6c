//! What a plan can hold, as text and JSON.

use serde_json::{Value, json};

use super::json::line;
use super::text::labelled;
use super::{Report, Verdict};
use crate::analysis::capacity::Bounds;
use crate::base::source::{count, printable};
use crate::railway::scheme::{RouteId, Scheme};

/// The most routes and the most trains that a plan can hold at once.
pub struct Capacity {
    pub(crate) scheme: Scheme,
    pub(crate) most_routes: Bounds,
    pub(crate) routes: Vec<RouteId>,
    /// None if only the routes were asked for.
    pub(crate) report: Option<Report>,
    /// Only with a safe verdict.
    pub(crate) most_trains: Option<Bounds>,
}

impl Bounds {
    fn text(self, noun: &str) -> String {
        match self.exact() {
            Some(most) => format!("At most {} at once", count(most, noun)),
            None => format!(
                "A limit was reached, so these are only bounds: the most is from {} to {}",
                self.least,
                count(self.most, noun)
            ),
        }
    }

    fn put(bounds: Option<Self>, key: &str, object: &mut Value) {
        object[key] = json!(bounds.and_then(Self::exact));
        if let Some(Self { least, most }) = bounds.filter(|bounds| bounds.exact().is_none()) {
            object[format!("{key}_bounds")] = json!({"at_least": least, "at_most": most});
        }
    }
}

impl Capacity {
    /// None if a limit was reached first.
    pub fn most_routes(&self) -> Option<usize> {
        self.most_routes.exact()
    }

    /// None unless it was asked for, the scheme is safe and no limit was reached.
    pub fn most_trains(&self) -> Option<usize> {
        self.most_trains?.exact()
    }

    /// That of the check, unless only the routes were asked for.
    pub fn verdict(&self) -> Option<Verdict> {
        self.report.as_ref().map(Report::verdict)
    }

    /// Both figures, and the whole check if the scheme is not safe.
    pub fn text(&self, colour: bool) -> String {
        let scheme = &self.scheme;
        let order: Vec<_> = self.routes.iter().map(|&id| scheme.name(id)).collect();
        let routes = format!(
            "{}. These can be set, in this order: {}.",
            self.most_routes.text("route"),
            order.join(" ")
        );
        let mut facts =
            vec![("Scheme", format!("{} ({})", scheme.name, printable(&scheme.path))), ("Routes", routes)];
        let Some(report) = &self.report else { return labelled(&facts) };
        let Some(trains) = self.most_trains else {
            facts.push(("Trains", "Not counted, since the scheme is not shown to be safe.".into()));
            return format!("{}\n{}", labelled(&facts), report.text(colour));
        };
        facts.push(("Trains", format!("{}, counting those on entries.", trains.text("train"))));
        facts.extend(report.facts().into_iter().filter(|fact| fact.0 == "Assumed"));
        format!("{}\n{}", report.verdict_line(colour), labelled(&facts))
    }

    /// One JSON object, on one line.
    pub fn json(&self) -> String {
        let routes: Value = self.routes.iter().map(|&id| self.scheme.name(id)).collect();
        let mut object = json!({"scheme": self.scheme.path, "routes": routes});
        Bounds::put(Some(self.most_routes), "most_routes", &mut object);
        if let Some(check) = self.report.as_ref().map(Report::json_value) {
            Bounds::put(self.most_trains, "most_trains", &mut object);
            for key in ["verdict", "text", "limit", "hazard", "trace", "suspects"] {
                check.get(key).inspect(|&value| object[key] = value.clone());
            }
        }
        line(&object)
    }
}
