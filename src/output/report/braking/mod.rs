//! Braking results as text and JSON. Every figure is rounded towards the unsafe side.

#[cfg(feature = "html")]
mod chart;
mod locking;
mod typed;

pub use typed::{StoppingDistance, Within};

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::analysis::braking::{Braking, Case, KM_PER_HOUR, Stop};
use crate::base::source::{Diagnostic, Span, count, printable};
use crate::output::report::json::{line, merge};
use crate::railway::scheme::Column;

/// The tiny allowance keeps a figure such as 300 from being rounded away by floating point.
fn up(value: f64, per_unit: f64) -> f64 {
    (value * per_unit - 1e-6).ceil() / per_unit + 0.0
}

fn down(value: f64, per_unit: f64) -> f64 {
    -up(-value, per_unit) + 0.0
}

pub(super) struct Shortfall {
    pub code: &'static str,
    pub message: String,
    help: String,
    span: Span,
    fields: Value,
}

impl Stop {
    fn json(&self) -> Value {
        let speed = (self.speed / KM_PER_HOUR * 1e6).round() / 1e6;
        json!({"speed": speed, "needed": up(self.needed, 100.0), "available": down(self.available, 100.0), "margin": down(self.margin(), 100.0)})
    }

    fn figures(&self) -> [String; 4] {
        let metres = [up(self.needed, 10.0), down(self.available, 10.0), down(self.margin(), 10.0)]
            .map(|metres| format!("{metres:.1} m"));
        let [needed, available, margin] = metres;
        [format!("{} km/h", (self.speed / KM_PER_HOUR * 10.0).round() / 10.0), needed, available, margin]
    }
}

pub(super) const HEADINGS: [&str; 8] =
    ["Route", "Train", "Within", "From", "Needed", "Available", "Margin", "Result"];

impl Braking {
    /// Whether every train stops within every route and overlap that was judged.
    pub fn passed(&self) -> bool {
        self.findings().next().is_none()
    }

    fn findings(&self) -> impl Iterator<Item = Shortfall> {
        let locking = self
            .locking
            .iter()
            .filter(|locking| locking.is_short())
            .map(|locking| self.locking_shortfall(locking));
        self.cases.iter().flat_map(|case| self.shortfalls(case)).chain(locking)
    }

    pub(super) fn shortfalls(&self, case: &Case) -> Vec<Shortfall> {
        let (scheme, route) = (&self.scheme, &self.scheme.routes[case.route]);
        let (name, train, end) = (&route.name, &case.train, scheme.name(case.end.destination()));
        let mut found = Vec::new();
        let mut add = |code, stop: &Stop, span, message: String, help: String, more: Value| {
            let mut fields = json!({"code": code, "severity": "error", "route": name, "train": train});
            [
                stop.json(),
                more,
                json!({"message": format!("{message}: {help}"), "location": scheme.sources.locate(span)}),
            ]
            .into_iter()
            .for_each(|more| merge(&mut fields, more));
            found.push(Shortfall { code, message, help, span, fields });
        };
        if let Some(warning) = case.warning.as_ref().filter(|warning| warning.stop.is_short()) {
            let [speed, needed, available, _] = warning.stop.figures();
            let from = warning.from.map(|signal| scheme.name(signal));
            let message = match from {
                Some(from) => format!(
                    "from {speed}, {train} needs {needed} to stop, and has {available} from the first caution, at {from}, to the red at {end}"
                ),
                None => format!(
                    "route {name} shows its highest aspect up to the red at {end}, so {train} has no warning"
                ),
            };
            let help = "give the first caution one signal earlier".to_owned();
            add(
                "short-warning",
                &warning.stop,
                route.cell(Column::Aspects),
                message,
                help,
                json!({"first_caution": from}),
            );
        }
        if let Some(highest) = case.highest_speed.filter(|_| !case.is_warned_earlier()) {
            let ([speed, needed, available, _], highest) =
                (case.stop.figures(), down(highest / KM_PER_HOUR, 10.0));
            let message = format!(
                "from {speed}, {train} needs {needed} to stop, and route {name} has {available} to {end}"
            );
            let help = format!("the highest safe speed at {} is {highest} km/h", scheme.name(route.signal));
            add("short-route", &case.stop, route.span, message, help, json!({"highest_safe_speed": highest}));
        }
        if let Some(overlap) = case.overlap.as_ref().filter(|overlap| overlap.stop.is_short()) {
            let ([speed, needed, available, _], reaches) =
                (overlap.stop.figures(), scheme.name(overlap.reaches));
            let message = format!(
                "passing {end} at {speed}, {train} needs {needed} to stop and reaches {reaches}, but route {name} holds {available} clear"
            );
            let column = if route.overlap.is_empty() { Column::Clear } else { Column::Overlap };
            let adding = (!overlap.to_add.is_empty()).then(|| {
                format!("add {} to `{}`", scheme.names(overlap.to_add.iter().copied()), column.name())
            });
            let beyond = overlap
                .runs_out
                .then(|| format!("the track on the plan ends at {reaches} before the train stops"));
            let to_add: Vec<_> = overlap.to_add.iter().map(|&track| scheme.name(track)).collect();
            let help = adding.into_iter().chain(beyond).collect::<Vec<_>>().join("; ");
            add(
                "short-overlap",
                &overlap.stop,
                route.cell(column),
                message,
                help,
                json!({"reaches": reaches, "add": to_add}),
            );
        }
        if let Some(broken) = case.broken_invariant {
            let message = format!("the speed controller of {train} breaks an invariant on route {name}");
            add("controller-invariant", &case.stop, route.span, message, broken.to_owned(), json!({}));
        }
        found
    }

    pub(super) fn rows(&self, case: &Case) -> Vec<[String; 8]> {
        let stops = [
            (!case.is_warned_earlier()).then_some(("route", &case.stop)),
            case.warning.as_ref().map(|warning| ("warning", &warning.stop)),
            case.overlap.as_ref().map(|overlap| ("overlap", &overlap.stop)),
        ];
        let row = |(within, stop): (&str, &Stop)| {
            let ([speed, needed, available, margin], result) =
                (stop.figures(), if stop.is_short() { "SHORT" } else { "ok" });
            [
                self.scheme.name(case.route).into(),
                case.train.clone(),
                within.into(),
                speed,
                needed,
                available,
                margin,
                result.into(),
            ]
        };
        stops.into_iter().flatten().map(row).collect()
    }

    pub(super) fn conclusion(&self) -> Vec<String> {
        let findings = self.findings().count();
        let mut sentences = vec![match (findings, self.cases.is_empty()) {
            (0, true) => "No route was judged.".to_owned(),
            (0, _) => "Every train stops within the distance there is.".to_owned(),
            _ => format!("{}.", count(findings, "error")),
        }];
        if !self.cases.is_empty() && self.cases.iter().all(|case| case.broken_invariant.is_none()) {
            sentences.push(format!(
                "The speed controller kept its invariants in {}.",
                count(self.cases.len(), "simulated run")
            ));
        }
        if !self.not_judged.is_empty() {
            sentences.push(format!(
                "Not judged, as they end at an exit: {}.",
                self.scheme.names(self.not_judged.iter().copied())
            ));
        }
        sentences
    }

    /// A table of every distance, then each finding at its place in the file.
    pub fn text(&self, colour: bool) -> String {
        let rows: Vec<_> = std::iter::once(HEADINGS.map(String::from))
            .chain(self.cases.iter().flat_map(|case| self.rows(case)))
            .chain(self.locking.iter().map(|locking| self.locking_row(locking)))
            .collect();
        let widths: [usize; 8] =
            std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
        let mut out = String::new();
        for row in &rows {
            let cells = row.iter().zip(widths).enumerate().map(|(column, (cell, width))| {
                let padding = " ".repeat(width - cell.width());
                if (3..7).contains(&column) { padding + cell } else { format!("{cell}{padding}") }
            });
            out.extend([cells.collect::<Vec<_>>().join("  ").trim_end(), "\n"]);
        }
        out.push('\n');
        for found in self.findings() {
            let diagnostic = Diagnostic::error(found.span, found.message).help(found.help);
            out += &self.scheme.sources.render_as(&format!("error[{}]", found.code), &diagnostic, colour);
        }
        out + &format!("{}: {}\n", printable(&self.scheme.path), self.conclusion().join("\n"))
    }

    /// One JSON object, on one line. Distances are in metres, and speeds in km/h.
    pub fn json(&self) -> String {
        let scheme = &self.scheme;
        let routes = self.cases.iter().map(|case| {
            let mut object = json!({"route": scheme.name(case.route), "train": case.train});
            merge(&mut object, case.stop.json());
            if let Some(warning) = &case.warning {
                object["warning"] = warning.stop.json();
            }
            object["overlap"] = case.overlap.as_ref().map_or(Value::Null, |overlap| overlap.stop.json());
            object
        });
        line(&json!({
            "scheme": scheme.path,
            "routes": routes.collect::<Value>(),
            "not_judged": self.not_judged.iter().map(|&route| scheme.name(route)).collect::<Value>(),
            "locking": self.locking.iter().map(|locking| self.locking_json(locking)).collect::<Value>(),
        "findings": self.findings().map(|found| found.fields).collect::<Value>(),
        }))
    }
}
