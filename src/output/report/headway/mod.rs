//! Headways as text and JSON.

#[cfg(feature = "html")]
mod diagram;

use serde_json::{Value, json};

use super::json::line;
use super::text::labelled;
use crate::analysis::braking::headway::{Claimant, Headway, System};
use crate::base::source::{Diagnostic, Span, printable};

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

struct Finding<'a> {
    code: &'static str,
    item: &'a str,
    message: String,
    span: Span,
}

impl System {
    fn headway(&self) -> f64 {
        self.critical.map_or(0.0, |claim| claim.time())
    }

    fn trains_per_hour(&self) -> Option<f64> {
        self.critical.map(|claim| tenths(3600.0 / claim.time()))
    }
}

impl Headway {
    /// Whether there is no finding.
    pub fn passed(&self) -> bool {
        self.findings().is_empty()
    }

    /// Each with its name, and whether a late announcement hinders trains under it.
    fn systems(&self) -> impl Iterator<Item = (&'static str, &System, bool)> {
        let moving = self.moving.iter().map(|system| ("Moving block", system, !self.late.is_empty()));
        [("Fixed block", &self.fixed, false)].into_iter().chain(moving)
    }

    fn running_time(&self) -> f64 {
        tenths(self.run.pass(self.line.length()) - self.run.pass(0.0))
    }

    fn critical(&self, system: &System) -> Option<&str> {
        system.critical.map(|claim| match claim.by {
            Claimant::Block(route) => self.scheme.name(route),
            Claimant::Position(track) => self.scheme.name(track),
        })
    }

    fn is_too_close(&self, system: &System) -> bool {
        self.interval.is_some_and(|interval| interval < tenths(system.headway()))
    }

    fn findings(&self) -> Vec<Finding<'_>> {
        let (scheme, Some(area)) = (&self.scheme, &self.scheme.area) else { return Vec::new() };
        let late = self.late.iter().map(|late| {
            let (item, notice) = (scheme.name(late.signal), tenths(late.notice.abs()));
            let when = if late.notice < 0.0 { format!("{notice} s before") } else { format!("only {notice} s after") };
            let message = format!(
                "{} needs to pass {item} {when} it may ask, and the answer takes {} s: announce it from further back",
                self.train, tenths(late.lag)
            );
            Finding { code: "late-announcement", item, message, span: area.posts[&late.signal].span }
        });
        let gap =
            self.moving.as_ref().and_then(|system| system.least_gap).map(tenths).filter(|&gap| gap < 0.0);
        let touch = gap.map(|gap| {
            let message = format!(
                "a second train may run {} m into the one that stands at {}",
                -gap,
                scheme.names(self.hold)
            );
            Finding { code: "trains-touch", item: "moving_block", message, span: area.span }
        });
        late.chain(touch).collect()
    }

    fn summary(&self, system: &System, is_late: bool) -> String {
        let (Some(claim), Some(name), Some(rate)) =
            (system.critical, self.critical(system), system.trains_per_hour())
        else {
            return "No route of this line has a block, so nothing keeps trains apart.".into();
        };
        let place = match claim.by {
            Claimant::Block(_) => format!("The block of route {name} is critical."),
            Claimant::Position(_) => format!(
                "The critical place is {:.0} m along, needed while the front is on {name}.",
                claim.over[0]
            ),
        };
        let interval = self.interval.map(|interval| {
            let how = if self.is_too_close(system) || is_late { "are hindered" } else { "run unchecked" };
            format!(" Trains {interval} s apart {how}.")
        });
        let late = if is_late { " A late announcement checks every train." } else { "" };
        let gap = system.least_gap.map(tenths).map(|gap| {
            let (how, signal) = (if gap < 0.0 { "into" } else { "short of" }, self.scheme.names(self.hold));
            format!(" With a train held at {signal}, the next stands {} m {how} its rear.", gap.abs())
        });
        format!(
            "{:.1} s, or {rate:.1} trains an hour. {place}{}{late}{}",
            system.headway(),
            interval.unwrap_or_default(),
            gap.unwrap_or_default()
        )
    }

    fn run_text(&self) -> String {
        let (first, last) = (&self.line.pieces[0], &self.line.pieces[self.line.pieces.len() - 1]);
        format!(
            "{} runs the {:.0} m from {} to {} in {:.1} s.",
            self.train,
            self.line.length(),
            self.scheme.names(first.signal),
            self.scheme.name(last.track),
            self.running_time()
        )
    }

    /// The headway under each system, and then each finding at its place in the file.
    pub fn text(&self, colour: bool) -> String {
        let scheme = &self.scheme;
        let mut facts = vec![
            ("Scheme", format!("{} ({})", scheme.name, printable(&scheme.path))),
            ("Run", self.run_text()),
        ];
        facts.extend(self.systems().map(|(name, system, is_late)| (name, self.summary(system, is_late))));
        let findings = self.findings().into_iter().map(|found| {
            let diagnostic = Diagnostic::error(found.span, found.message);
            format!("\n{}", scheme.sources.render_as(&format!("error[{}]", found.code), &diagnostic, colour))
        });
        labelled(&facts) + &findings.collect::<String>()
    }

    /// One JSON object, on one line. Times are in seconds, and distances in metres.
    pub fn json(&self) -> String {
        let mut object =
            json!({"scheme": self.scheme.path, "train": self.train, "running_time": self.running_time()});
        for (key, (_, system, is_late)) in ["fixed_block", "moving_block"].into_iter().zip(self.systems()) {
            object[key] = json!({
                "headway": tenths(system.headway()),
                "trains_per_hour": system.trains_per_hour(),
                "critical": self.critical(system),
                "hindered": self.is_too_close(system) || self.hold.is_some() || is_late,
            });
            system.least_gap.inspect(|&gap| object[key]["least_gap"] = json!(tenths(gap)));
        }
        let findings = self.findings().into_iter().map(|found| {
            let location = self.scheme.sources.locate(found.span);
            json!({"code": found.code, "severity": "error", "item": found.item, "message": found.message, "location": location})
        });
        object["findings"] = findings.collect::<Value>();
        line(&object)
    }
}
