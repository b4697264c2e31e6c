//! Test sheets, for a person at the real interlocking.

use std::time::Duration;

use serde_json::{Value, json};

use super::json::{line, merge};
use super::text::hanging;
use super::written_tests::{WrittenTest, written_tests};
use crate::analysis::test_sheets::{Mask, Masked, Probe, Shown, Test};
use crate::base::source::{count, list, printable};
use crate::meaning::interpreter::Action;
use crate::output::write::csv::csv;

use crate::railway::scheme::{Entry, Item, RouteId, Scheme, Trigger, seconds};

/// Each with its width in a workbook.
const HEADINGS: [(&str, u8); 9] = [
    ("Test", 6),
    ("Route", 11),
    ("Entry", 22),
    ("Set up", 44),
    ("Action", 20),
    ("Must be seen", 44),
    ("Result", 10),
    ("Tester", 12),
    ("Date", 11),
];
const START: &str = "Each test starts with every track clear, every signal red, every point normal, every crossing open and no route set.";

const START_IN_FORMAT_3: &str = "Each test starts with every track clear, every controlled signal red, every point and lever normal, every crossing open and no route set.";

/// Tests for the real interlocking, each of which is known to catch the loss of its entry.
pub struct TestSheets {
    pub(crate) scheme: Scheme,
    pub(crate) tests: Vec<Test>,
    pub(crate) masked: Vec<Masked>,
    pub(crate) is_unsafe: bool,
}

impl TestSheets {
    /// Whether the tables were found to be unsafe. An interlocking that passes the tests is then unsafe too.
    pub fn is_unsafe(&self) -> bool {
        self.is_unsafe
    }

    fn start(&self) -> &'static str {
        if self.scheme.format > 2 { START_IN_FORMAT_3 } else { START }
    }

    fn action(&self, route: RouteId, action: Action) -> String {
        let scheme = &self.scheme;
        match action {
            Action::Occupy(track) => format!("Occupy {}.", scheme.name(track)),
            Action::Vacate(track) => format!("Clear {}.", scheme.name(track)),
            Action::Wait(track) => {
                let rows = std::iter::once(&scheme.routes[route]).chain(&scheme.routes);
                let mut times = rows.filter_map(|row| {
                    let of_section = row.section_of(track).and_then(|section| section.milliseconds);
                    let timers = row.triggers().filter(|own| own.track() == track).filter_map(Trigger::time);
                    timers.chain(of_section.map(|time| Duration::from_millis(time.into()))).max()
                });
                let time = times
                    .next()
                    .filter(|time| !time.is_zero())
                    .map(|time| format!(" of {} s", time.as_secs_f64()));
                format!("Wait for the timer{} on {}.", time.unwrap_or_default(), scheme.name(track))
            }
            Action::Key(point, lie) => format!("Key {} {}.", scheme.name(point), lie.word()),
            Action::Request(route) => format!("Request {}.", scheme.name(route)),
            Action::Watch(route) => format!("Look at {}.", scheme.routes[route].post(&scheme.layout)),
            Action::Cancel(route) => format!("Cancel {}.", scheme.name(route)),
            Action::Open(crossing) => format!("Open {} to the road.", scheme.name(crossing)),
        }
    }

    fn steps(&self, route: RouteId, probe: &Probe) -> Vec<String> {
        probe
            .steps
            .iter()
            .filter(|step| !matches!(step, Action::Watch(_)))
            .map(|&step| self.action(route, step))
            .collect()
    }

    fn sight(&self, probe: &Probe) -> String {
        let (scheme, stays) = (
            &self.scheme,
            if probe.granted || matches!(probe.action, Action::Watch(_)) { "is" } else { "stays" },
        );
        let post = |route: RouteId| scheme.routes[route].post(&scheme.layout);
        if let (Action::Cancel(route), false) = (probe.action, probe.granted) {
            let time = scheme.routes[route].approach_time.map(|time| format!(" for {}", seconds(time)));
            return format!(
                "{} goes to red, but {} stays locked{}.",
                post(route),
                scheme.name(route),
                time.unwrap_or_default()
            );
        }
        let shown = match probe.shown {
            Shown::Signal(route, None) => format!("{} {stays} red", post(route)),
            Shown::Signal(_, Some((route, class))) => {
                let aspect = if class.is_subsidiary() {
                    format!("a {} aspect", class.word())
                } else {
                    "proceed".into()
                };
                format!(
                    "{} {}shows {aspect} for {}",
                    post(route),
                    if probe.granted { "" } else { "still " },
                    scheme.name(route)
                )
            }
            Shown::Point(point, lie) => format!(
                "{} {} {}",
                scheme.name(point),
                if probe.granted { "moves to" } else { stays },
                lie.word()
            ),
            Shown::Closed(crossing, closed) => {
                format!("{} {stays} {}", scheme.name(crossing), if closed { "closed" } else { "open" })
            }
        };
        match probe.action {
            Action::Occupy(_) | Action::Vacate(_) | Action::Wait(_) | Action::Watch(_) => format!("{shown}."),
            _ => format!("It is {}, and {shown}.", if probe.granted { "granted" } else { "refused" }),
        }
    }

    /// What must be seen, and then how the test goes on, if it does.
    fn expected(&self, test: &Test) -> String {
        let later = test.probes[1..].iter().map(|probe| {
            let actions =
                [self.steps(test.route, probe), vec![self.action(test.route, probe.action)]].concat();
            format!(" Then: {} {}", actions.join(" "), self.sight(probe))
        });
        self.sight(&test.probes[0]) + &later.collect::<String>()
    }

    fn label(&self, entry: Option<Entry>) -> String {
        entry.map_or("set and run".into(), |entry| entry.label(&self.scheme))
    }

    fn masks(&self, masked: &Masked) -> Vec<String> {
        let mask = |mask: &Mask| match *mask {
            Mask::Entry(entry) => entry.mention(&self.scheme),
            Mask::TrackLocking(track) => format!("track locking by {}", self.scheme.name(track)),
            Mask::Signal(signal) => format!("{}'s showing proceed", self.scheme.name(signal)),
        };
        masked.masks.iter().map(mask).collect()
    }

    fn why_masked(&self, masked: &Masked) -> String {
        match (masked.entry, list(self.masks(masked))) {
            (None, masks) if masks.is_empty() => "The route cannot be set and run.".into(),
            (None, masks) => format!("The route cannot be set: it is refused by {masks}."),
            (Some(Entry { item: Item::Call(_), .. }), _) => {
                "It has no test here, since the model does not move a point that is called. Test it on site."
                    .into()
            }
            (_, masks) if masks.is_empty() => {
                "It cannot be tested: nothing that a tester can see was found to depend on it.".into()
            }
            (_, masks) => format!("It cannot be tested alone: it is masked by {masks}."),
        }
    }

    /// For the columns that the model does not have. Each begins as its route's own test does.
    fn written(&self) -> Vec<WrittenTest> {
        let routes = self.tests.iter().filter(|test| test.entry.is_none());
        routes
            .flat_map(|test| {
                written_tests(&self.scheme, test.route, &self.steps(test.route, &test.probes[0]))
            })
            .collect()
    }

    /// The tests and then the masked entries, each with its route.
    fn rows(&self) -> Vec<(RouteId, Vec<String>)> {
        let row = |route: RouteId, number: String, entry, rest: [String; 3]| {
            let mut cells = vec![number, self.scheme.name(route).into(), self.label(entry)];
            cells.extend(rest);
            cells.resize(HEADINGS.len(), String::new());
            (route, cells)
        };
        let tests = (1..).zip(&self.tests).map(|(number, test): (usize, _)| {
            let (id, first) = (test.route, &test.probes[0]);
            row(
                id,
                number.to_string(),
                test.entry,
                [self.steps(id, first).join(" "), self.action(id, first.action), self.expected(test)],
            )
        });
        let masked = self.masked.iter().map(|own| {
            row(
                own.route,
                "none".into(),
                own.entry,
                [String::new(), String::new(), self.why_masked(own).replace('`', "")],
            )
        });
        let written = (self.tests.len() + 1..).zip(self.written()).map(|(number, test)| {
            let entry = format!("{} {}", test.column.name(), test.item);
            let mut cells = vec![
                number.to_string(),
                self.scheme.name(test.route).into(),
                entry,
                test.set_up.join(" "),
                test.action,
                test.expected,
            ];
            cells.resize(HEADINGS.len(), String::new());
            (test.route, cells)
        });
        let mut rows: Vec<_> = tests.chain(written).chain(masked).collect();
        rows.sort_by_key(|row| row.0);
        rows
    }

    /// One line that counts the tests.
    pub fn summary(&self) -> String {
        let (tests, masked) =
            (count(self.tests.len() + self.written().len(), "test"), count(self.masked.len(), "entry"));
        format!("{}: {tests}; {masked} with no test.\n", printable(&self.scheme.path))
    }

    /// Route by route, for a terminal or a printer.
    pub fn text(&self) -> String {
        let (mut out, width) = (hanging("", self.start()), self.tests.len().to_string().len().max(4));
        for route in self.rows().chunk_by(|a, b| a.0 == b.0) {
            let row = &self.scheme.routes[route[0].0];
            out += &format!("\nRoute {}, from {}\n", row.name, row.post(&self.scheme.layout));
            for (_, cells) in route {
                out += &format!("  {:>width$}  {}\n", cells[0], cells[2]);
                out += &hanging(&" ".repeat(width + 6), cells[3..6].join(" ").trim_start());
            }
        }
        format!("{out}\n{}", self.summary())
    }

    fn table(rows: impl IntoIterator<Item = (RouteId, Vec<String>)>) -> Vec<Vec<String>> {
        std::iter::once(HEADINGS.map(|heading| heading.0.to_owned()).into())
            .chain(rows.into_iter().map(|row| row.1))
            .collect()
    }

    /// One table, with empty columns for the result, the tester and the date. No cell will be taken for a formula.
    pub fn csv(&self) -> String {
        csv(Self::table(self.rows()).into_iter())
    }

    /// An XLSX workbook with a sheet for each signal.
    #[cfg(feature = "sheets")]
    pub fn workbook(&self) -> Result<Vec<u8>, crate::base::source::Error> {
        use crate::base::source::Error;
        use crate::output::write::workbook::{Shape, Sheet, workbook};
        let (scheme, mut rows) = (&self.scheme, self.rows());
        rows.sort_by_key(|row| scheme.routes[row.0].signal);
        let by_signal = rows.chunk_by(|a, b| scheme.routes[a.0].signal == scheme.routes[b.0].signal);
        let widths = HEADINGS.map(|heading| heading.1);
        let sheets: Vec<_> = by_signal
            .map(|rows| Sheet {
                name: scheme.name(scheme.routes[rows[0].0].signal).to_owned(),
                rows: Self::table(rows.to_vec()),
                shape: Shape::Table(&widths),
            })
            .collect();
        workbook(&scheme.name, self.start(), &sheets)
            .map_err(|error| Error::plain(format!("cannot make the workbook: {error}")))
    }

    /// One JSON object, on one line.
    pub fn json(&self) -> String {
        let scheme = &self.scheme;
        let about = |route: RouteId, entry: Option<Entry>, more: Value| {
            let mut object = entry
                .map_or(json!({"route": scheme.name(route), "column": null, "item": null}), |entry| {
                    entry.json(scheme)
                });
            merge(&mut object, more);
            object
        };
        let tests = (1..).zip(&self.tests).map(|(number, test): (usize, _)| {
            let (id, first) = (test.route, &test.probes[0]);
            let steps = [self.steps(id, first), vec![self.action(id, first.action)]].concat();
            about(id, test.entry, json!({"number": number, "steps": steps, "granted": first.granted, "expect": self.expected(test)}))
        });
        let written = (self.tests.len() + 1..).zip(self.written()).map(|(number, test)| {
            let steps = [test.set_up, vec![test.action]].concat();
            json!({
                "route": scheme.name(test.route),
                "column": test.column.name(),
                "item": test.item,
                "number": number,
                "steps": steps,
                "granted": true,
                "expect": test.expected,
            })
        });
        let tests = tests.chain(written);
        let masked = self.masked.iter().map(|own| {
            let entries = own.masks.iter().filter_map(|mask| {
                if let Mask::Entry(entry) = mask { Some(entry.json(scheme)) } else { None }
            });
            about(
                own.route,
                own.entry,
                json!({"masked_by": entries.collect::<Value>(), "text": self.why_masked(own)}),
            )
        });
        line(
            &json!({"scheme": scheme.path, "name": scheme.name, "start": self.start(), "tests": tests.collect::<Value>(), "masked": masked.collect::<Value>()}),
        )
    }
}
