//! What the workbench sends to the browser. `docs/workbench.md` describes each message.

mod mend;
pub(crate) mod panel;
mod refusals;

use askama::Template;
use serde::Serialize;

use super::Report;
use super::html::desk::{Desk, Heading, Judged};
use super::html::links::Links;
use super::html::scripts::{self, Module, modules};
use super::html::{STYLE, escaped};
use crate::base::source::Problem;
use crate::output::draw::Plan;
use crate::railway::scheme::Scheme;

const MODULES: &[Module] = modules!("workbench":
    "drawing.js", "live.js", "mend.js", "panel.js", "server.js", "tools.js", "workbench.js",
);

#[derive(Template)]
#[template(path = "workbench.html", config = "src/output/report/html/askama.toml")]
struct Shell {
    style: &'static str,
    scripts: String,
}

/// The page that the rest is put into.
pub(crate) fn shell() -> String {
    Shell {
        style: include_str!("workbench.css"),
        scripts: scripts::elements(MODULES, "workbench/workbench.js"),
    }
    .to_string()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stage {
    /// There is no file yet.
    New,
    NoTables,
    Checking,
    Checked,
    /// The files cannot be read, so any page is of earlier ones, or of their layout alone.
    Broken,
}

#[derive(Serialize)]
pub(crate) struct ShownProblem {
    place: Option<String>,
    /// HTML, as is the help.
    message: String,
    help: Option<String>,
}

impl ShownProblem {
    pub fn of(problem: &Problem) -> Self {
        Self {
            place: problem.range.as_ref().map(|range| range.start.to_string()),
            message: super::html::prose(&problem.message),
            help: problem.help.as_ref().map(super::html::prose),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct View {
    pub stage: Stage,
    pub problems: Vec<ShownProblem>,
    pub is_read_only: bool,
    pub page: Option<String>,
}

pub(crate) fn checked_page(report: &Report, plan: &Plan) -> String {
    let mut desk = report.desk(plan, &Links::of(report.scheme()));
    desk.stands_alone = false;
    desk.to_string()
}

/// The plan and the tables, with no verdict.
pub(crate) fn unchecked_page(scheme: &Scheme, plan: &Plan, stage: Stage) -> String {
    let (verdict, text) = match stage {
        Stage::Checking => ("being checked", "There is no verdict yet."),
        Stage::Broken => ("no verdict", "The files cannot be read as they are."),
        _ => ("no tables yet", "Derive them, or name a workbook, under Draw."),
    };
    let heading = Heading {
        class: "none".into(),
        name: scheme.name.clone(),
        verdict: verdict.into(),
        text: escaped(text),
    };
    let mut desk = Desk::of(scheme, plan, &Links::of(scheme), heading, Judged::default());
    desk.stands_alone = false;
    desk.to_string()
}
