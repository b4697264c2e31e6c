//! The report as one page that needs no network.

use askama::Template;

use super::desk::{Desk, Heading, Judged, Pane};
use super::findings::Findings;
use super::links::Links;
use super::runs::{PrincipleRow, RunView};
use super::table::{Cell, Row, Table};
use super::{Record, RecordPane, escaped, prose};
use crate::analysis::principles::PrincipleVerdict;
use crate::analysis::verify::routewise;
use crate::base::engine::Budget;
use crate::output::draw::Plan;
use crate::output::report::argument::Standing;
use crate::output::report::wording::{not_covered, properties};
use crate::output::report::{Report, Verdict};
use crate::railway::scheme::Thing;

#[derive(Template)]
#[template(path = "outcome.html", config = "src/output/report/html/askama.toml")]
struct Outcome {
    /// HTML.
    headline: String,
    runs: Vec<RunView>,
    /// How many of the runs are accidents.
    faults: usize,
    principles: Vec<PrincipleRow>,
    all_faults: Option<String>,
    overruns: Option<Table>,
    facts: Vec<(&'static str, String)>,
}

impl Report {
    /// One self-contained page: the track plan, the accident, the tables and the record for a safety case.
    pub fn html(&self) -> String {
        let plan = Plan::of(self.scheme());
        let mut desk = self.desk(&plan, &Links::of(self.scheme()));
        desk.panes.insert(2, Pane::sheets(&plan));
        desk.to_string()
    }

    /// What follows "safe" if a principle does not hold.
    fn caveat(&self) -> &'static str {
        match self.principles_verdict() {
            PrincipleVerdict::Holds => "",
            PrincipleVerdict::Fails => ", but a principle fails",
            PrincipleVerdict::Undecided => ", but a principle is undecided",
        }
    }

    fn overrun_table(&self, links: &Links) -> Option<Table> {
        let mut table = Table::new("Signal");
        table.has_ids = false;
        table.add_column("", "Overrun");
        table.add_column("", "Why");
        for row in &self.overruns {
            let cells =
                vec![Cell::new(escaped(row.word())), Cell::new(links.prose(row.reason(self.scheme())))];
            table.rows.push(Row::of(links, Thing::Signal(row.signal), cells));
        }
        (!table.rows.is_empty()).then_some(table)
    }

    fn standing(&self) -> Standing {
        let argument = routewise::argue(self.scheme(), &self.lint.assumptions, &Budget::new(self.memory));
        Standing {
            verdict: Some(self.verdict()),
            breaches: argument.map(|argument| argument.breaches),
            in_an_accident: self.faults.iter().flat_map(|fault| fault.accident.routes()).collect(),
        }
    }

    pub(in crate::output::report) fn desk<'a>(&self, plan: &'a Plan, links: &Links) -> Desk<'a> {
        let (scheme, verdict, caveat) = (self.scheme(), self.verdict(), self.caveat());
        let (views, played): (Vec<_>, Vec<_>) =
            self.runs(plan, links).into_iter().map(|run| (run.view, run.played)).unzip();
        let headline = format!("{} Tables: {}.", links.prose(self.headline()), self.lint.tally());
        let heading = Heading {
            class: if caveat.is_empty() { verdict.to_string() } else { "unkept".into() },
            name: scheme.name.clone(),
            verdict: format!("{}{caveat}", verdict.to_string().to_uppercase()),
            text: headline.clone(),
        };
        let judged = Judged {
            fixes: self.shown_fixes(),
            runs: played,
            run_labels: views.iter().map(|view| view.label.clone()).collect(),
            standing: self.standing(),
        };
        let mut facts = self.facts();
        if verdict != Verdict::Safe {
            facts.insert(0, ("Asked", properties(scheme)));
        }
        facts.push(("Engine", self.engine_word().to_owned()));
        facts.push(("Left out", not_covered(scheme)));
        let outcome = Outcome {
            headline,
            runs: views,
            faults: self.faults.len(),
            principles: self.principle_rows(links),
            all_faults: self.tally(),
            overruns: self.overrun_table(links),
            facts,
        };
        let findings = Findings::of(self, links);
        let record = RecordPane {
            record: Record::of(scheme, Some(&self.lint.assumptions.rules)),
            signed_for: Some(format!("{}, found {verdict}{caveat}", scheme.name)),
        };
        let mut desk = Desk::of(scheme, plan, links, heading, judged);
        desk.panes.insert(0, Pane::new("outcome", "Verdict", "", outcome));
        desk.panes.insert(
            1,
            Pane::new("findings", format!("Findings ({})", findings.count()), "Table findings", findings),
        );
        desk.panes.push(Pane::new("record", "Record", "", record));
        desk
    }
}
