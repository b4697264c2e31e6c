//! The workbench: one reading of the files, and the answers to what a page asks of it.

mod edits;
mod requests;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::check::{Options, assumptions, check};
use crate::base::source::{Error, Files, Problem, Severity};
use crate::output::draw::Plan;
use crate::output::report::Report;
use crate::output::report::workbench::{self, ShownProblem, Stage, View};
use crate::railway::scheme::Scheme;

pub use requests::Reply;

struct Drawn {
    scheme: Scheme,
    plan: Arc<Plan>,
}

/// A scheme's files as they were at one moment, for `ixlcheck open`. `docs/workbench.md` describes its JSON.
#[derive(Clone)]
pub struct Workbench {
    path: PathBuf,
    stage: Stage,
    problems: Vec<Problem>,
    /// That of earlier files, if `is_stale`.
    shown: Option<Arc<Drawn>>,
    report: Option<Arc<Report>>,
    is_stale: bool,
}

/// All that a scheme says, but for its figures for braking.
fn meaning(scheme: &Scheme) -> String {
    Scheme { notes: Vec::new(), cautions: Vec::new(), braking: None, ..scheme.clone() }.to_yaml()
}

/// Most saves change only the tables, and a big plan takes as long to lay out as to verify.
fn drawn(scheme: Scheme, earlier: Option<&Workbench>) -> Option<Arc<Drawn>> {
    let layout = |own: &Scheme| meaning(&own.with_routes(Default::default()));
    let plan = match earlier.and_then(|earlier| earlier.shown.as_ref()) {
        Some(shown) if layout(&shown.scheme) == layout(&scheme) => Arc::clone(&shown.plan),
        _ => Arc::new(Plan::of(&scheme)),
    };
    Some(Arc::new(Drawn { plan, scheme }))
}

/// That of a scheme file which is not there yet, or has nothing but comments.
fn blank_text(path: &Path, files: &dyn Files) -> Option<String> {
    if path.extension().is_some_and(|end| !["yaml", "yml"].iter().any(|own| end.eq_ignore_ascii_case(own))) {
        return None;
    }
    let text = match files.open(path) {
        Ok(file) => io::read_to_string(file).ok()?,
        Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
        Err(_) => return None,
    };
    let is_blank =
        text.split(['\n', '\r']).map(str::trim).all(|line| line.is_empty() || line.starts_with('#'));
    is_blank.then_some(text)
}

impl Workbench {
    /// The page that shows a workbench, with its scripts.
    pub fn page() -> String {
        workbench::shell()
    }

    /// Reads the files, and does not check them. If they cannot be read, what `earlier` showed stays, as stale.
    pub fn open(path: &Path, files: &dyn Files, options: &Options, earlier: Option<&Self>) -> Self {
        let earlier = earlier.filter(|earlier| earlier.shown.is_some());
        let new = Self {
            path: path.to_owned(),
            stage: Stage::New,
            problems: Vec::new(),
            shown: None,
            report: None,
            is_stale: false,
        };
        if earlier.is_none() && blank_text(path, files).is_some() {
            return new;
        }
        let error = match Scheme::load(path, files) {
            Ok(scheme) if scheme.require_routes().is_err() => {
                return Self { stage: Stage::NoTables, shown: drawn(scheme, earlier), ..new };
            }
            Ok(scheme) => match assumptions(&scheme, &options.assume) {
                Ok(_) => return Self { stage: Stage::Checking, shown: drawn(scheme, earlier), ..new },
                Err(error) => error,
            },
            Err(error) => error,
        };
        let mut problems = error.problems();
        problems.retain(|problem| problem.severity == Severity::Error);
        match earlier {
            Some(earlier) => Self { stage: Stage::Broken, problems, is_stale: true, ..earlier.clone() },
            None => Self {
                stage: Stage::Broken,
                problems,
                shown: Scheme::load_layout(path, files).ok().and_then(|layout| drawn(layout, None)),
                ..new
            },
        }
    }

    /// Whether it has tables, and no verdict yet.
    pub fn needs_a_check(&self) -> bool {
        self.stage == Stage::Checking
    }

    /// The same with its verdict.
    pub fn checked(&self, options: &Options) -> Self {
        let Some(shown) = self.shown.as_ref().filter(|_| self.needs_a_check()) else { return self.clone() };
        match check(&shown.scheme, options) {
            Ok(report) => Self { stage: Stage::Checked, report: Some(Arc::new(report)), ..self.clone() },
            Err(error) => Self { stage: Stage::Broken, problems: error.problems(), ..self.clone() },
        }
    }

    /// One JSON object with all that the page shows of it.
    pub fn view(&self) -> String {
        let page = self.shown.as_ref().map(|shown| match &self.report {
            Some(report) => workbench::checked_page(report, &shown.plan),
            None => workbench::unchecked_page(&shown.scheme, &shown.plan, self.stage),
        });
        let view = View {
            stage: self.stage,
            problems: self.problems.iter().map(ShownProblem::of).collect(),
            is_read_only: self.shown.as_ref().is_some_and(|shown| shown.scheme.file.is_none()),
            page,
        };
        serde_json::to_string(&view).unwrap_or_default()
    }

    /// What is shown, if that is what the files hold.
    fn current(&self) -> Result<&Drawn, Error> {
        match &self.shown {
            Some(shown) if !self.is_stale => Ok(shown),
            _ if self.stage == Stage::New => Err(Error::plain("there is no track yet: draw a line first")),
            _ => Err(Error::plain("the files cannot be read as they are: mend them first")),
        }
    }
}
