//! The layout that the report, the page of a revision and the workbench share: the plan above, and panes of tables below.

use askama::Template;
use rayon::prelude::*;

use super::frames::PlayedRun;
use super::links::Links;
use super::route_marks::RouteMarks;
use super::scene::Scene;
use super::table::{Cell, Row, Table};
use super::tables::{self, ReleaseRow, ShownFix};
use super::uses::Uses;
use super::{STYLE, scripts};
use crate::output::draw::{KeyEntry, Plan};
use crate::output::report::argument::{Argument, Standing};
use crate::railway::scheme::{RouteId, Scheme, Sharing, Thing};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::output::report) enum Medium {
    Both,
    Screen,
    Paper,
}

pub(in crate::output::report) struct Pane {
    pub id: &'static str,
    pub tab: String,
    pub title: &'static str,
    pub html: String,
    pub medium: Medium,
}

pub(in crate::output::report) struct Heading {
    /// `safe`, `unsafe`, or any other word for neither.
    pub class: String,
    pub name: String,
    pub verdict: String,
    /// HTML.
    pub text: String,
}

#[derive(Template)]
#[template(path = "desk.html", config = "src/output/report/html/askama.toml")]
pub(in crate::output::report) struct Desk<'a> {
    pub heading: Heading,
    plan: &'a Plan,
    key: Vec<KeyEntry>,
    has_area: bool,
    /// The names of the runs that can be played.
    run_labels: Vec<String>,
    pub panes: Vec<Pane>,
    scene: String,
    /// The workbench has scripts of its own, and prints no record.
    pub stands_alone: bool,
}

#[derive(Template)]
#[template(path = "release.html", config = "src/output/report/html/askama.toml")]
struct ReleaseTables {
    rows: Vec<ReleaseRow>,
}

#[derive(Template)]
#[template(path = "sheets.html", config = "src/output/report/html/askama.toml")]
struct Sheets<'a> {
    plan: &'a Plan,
    key: Vec<KeyEntry>,
}

/// What a verdict adds to the tables.
#[derive(Default)]
pub(in crate::output::report) struct Judged<'a> {
    pub(super) fixes: Vec<ShownFix<'a>>,
    pub(super) runs: Vec<PlayedRun>,
    pub(super) run_labels: Vec<String>,
    pub standing: Standing,
}

impl Pane {
    pub fn new(id: &'static str, tab: impl Into<String>, title: &'static str, html: impl ToString) -> Self {
        Self { id, tab: tab.into(), title, html: html.to_string(), medium: Medium::Both }
    }

    pub fn sheets(plan: &Plan) -> Self {
        Self {
            medium: Medium::Paper,
            ..Self::new("sheets", "", "The plan", Sheets { plan, key: plan.key() })
        }
    }
}

fn argument_table(links: &Links, arguments: &[Argument]) -> Table {
    let mut table = Table::new("Route");
    table.has_ids = false;
    table.add_column("argument", "Argument");
    for (index, argument) in arguments.iter().enumerate() {
        let [holding, rivals, conclusion] =
            [&argument.holding, &argument.rivals, &argument.conclusion].map(|text| links.prose(text));
        let html = format!(r#"{holding} <span class="in-brief">{rivals}</span> {conclusion}"#);
        table.rows.push(Row::of(links, Thing::Route(RouteId::new(index)), vec![Cell::new(html)]));
    }
    table
}

impl<'a> Desk<'a> {
    /// With a pane for each of the scheme's tables.
    pub fn of(scheme: &Scheme, plan: &'a Plan, links: &Links, heading: Heading, judged: Judged) -> Self {
        let sharing = Sharing::of(scheme);
        let of_route = |id: RouteId| {
            let argument = Argument::of(scheme, &sharing, id, &judged.standing);
            let marks = RouteMarks::of(scheme, plan, &sharing, id, &argument.refusals);
            (argument, marks)
        };
        let (arguments, marks): (Vec<_>, Vec<_>) =
            (0..scheme.routes.len()).into_par_iter().map(RouteId::new).map(of_route).unzip();
        let (uses, mut panes) = (Uses::of(scheme, links, &sharing), Vec::new());
        let mut add = |id, tab, title, table: Table, medium| {
            if !table.rows.is_empty() {
                panes.push(Pane { medium, ..Pane::new(id, tab, title, table) });
            }
        };
        add("routes", "Routes", "Control table", tables::control(scheme, links, &judged.fixes), Medium::Both);
        add("points", "Points", "Points control table", uses.points(), Medium::Both);
        add(
            "tracks",
            "Tracks",
            "Tracks, and the routes that prove and lock them",
            uses.tracks(),
            Medium::Both,
        );
        add("signals", "Signals", "Signals", uses.signals(), Medium::Screen);
        add("crossings", "Crossings", "Level crossings", uses.crossings(), Medium::Screen);
        add(
            "arguments",
            "Arguments",
            "Each route's argument",
            argument_table(links, &arguments),
            Medium::Both,
        );
        let rows = tables::release(scheme, links, &judged.fixes);
        if !rows.is_empty() {
            panes.insert(1, Pane::new("releases", "Releases", "Release tables", ReleaseTables { rows }));
        }
        Self {
            heading,
            plan,
            key: plan.key(),
            has_area: scheme.area.is_some(),
            run_labels: judged.run_labels,
            panes,
            scene: Scene::of(scheme, plan, links, marks, judged.runs).json(),
            stands_alone: true,
        }
    }
}
