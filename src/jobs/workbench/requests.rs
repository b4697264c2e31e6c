//! What a page may ask, and the answers that change no file.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Workbench;
use crate::analysis::blame::faults::Fault;
use crate::analysis::lint::lint;
use crate::analysis::panel::{Action, Panel};
use crate::analysis::verify::Question;
use crate::base::source::{Error, Files};
use crate::jobs::check::{Options, assumptions};
use crate::jobs::fix::fix;
use crate::meaning::interpreter::{Interpreter, Reasons};
use crate::output::report::workbench::panel::{BlameView, PanelView};
use crate::output::write::log;
use crate::output::write::rewrite::Rewritten;
use crate::output::write::rewrite::layout::Stroke;
use crate::railway::scheme::{Assumptions, Event, Scheme};

/// Each answer replays the whole run.
const MOST_EVENTS: usize = 10_000;

/// Events, each as its channel and its arguments.
type Run = Vec<Vec<String>>;

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "kebab-case", deny_unknown_fields)]
enum Request {
    Panel {
        run: Run,
        action: Option<Vec<String>>,
    },
    Blame {
        run: Run,
    },
    Log {
        run: Run,
    },
    Report {},
    Fix {},
    /// `diff` is the one that was shown.
    Apply {
        diff: String,
    },
    Draw {
        stroke: Stroke,
    },
    Rename {
        kind: String,
        name: String,
        to: String,
    },
    Derive {},
    NameTables {
        control: String,
        release: Option<String>,
    },
}

/// The answer to a request, with the files that are to be written before it is sent.
pub struct Reply {
    json: String,
    files: Vec<Rewritten>,
}

impl Reply {
    fn of(answer: &impl Serialize) -> Self {
        Self { json: serde_json::to_string(answer).unwrap_or_default(), files: Vec::new() }
    }

    fn writing(files: Vec<Rewritten>) -> Self {
        let paths: Vec<&str> = files.iter().map(|file| file.path.as_str()).collect();
        Self { json: json!({"written": paths}).to_string(), files }
    }

    /// One JSON object.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// Each path with its new bytes. They are only ever the scheme and its CSV tables.
    pub fn files(&self) -> Vec<(&str, &[u8])> {
        self.files.iter().map(|file| (file.path.as_str(), &file.bytes[..])).collect()
    }
}

/// A run that was made on other tables goes as far as these allow.
fn panel<'a>(scheme: &'a Scheme, assumptions: &'a Assumptions, run: &Run) -> Result<Panel<'a>, Error> {
    if run.len() > MOST_EVENTS {
        return Err(Error::plain(format!("a run is over the limit of {MOST_EVENTS} events")));
    }
    let events = run.iter().map_while(|words| Event::from_words(scheme, words));
    Ok(Panel::after(Interpreter::new(scheme, assumptions), events))
}

impl Workbench {
    /// Answers a request, which is one JSON object. It writes nothing itself.
    pub fn answer(&self, request: &str, files: &dyn Files, options: &Options) -> Result<Reply, Error> {
        let request = serde_json::from_str(request)
            .map_err(|error| Error::plain(format!("this is no request: {error}")))?;
        Ok(match request {
            Request::Panel { run, action } => Reply::of(&self.work(&run, action, options)?),
            Request::Blame { run } => Reply::of(&self.blame(&run, options)?),
            Request::Log { run } => {
                let scheme = &self.current()?.scheme;
                scheme.require_fixed_block("an event log")?;
                let assumptions = assumptions(scheme, &options.assume)?;
                let events = panel(scheme, &assumptions, &run)?.events;
                Reply::of(&json!({"text": log::of_events(scheme, &assumptions, &events)}))
            }
            Request::Report {} => match &self.report {
                Some(report) if !self.is_stale => Reply::of(&json!({"text": report.html()})),
                _ => return Err(Error::plain("the files have no verdict yet")),
            },
            Request::Fix {} => Reply::of(&fix(&self.current()?.scheme, files, options)?.view()),
            Request::Apply { diff } => {
                let repair = fix(&self.current()?.scheme, files, options)?;
                if repair.view().diff != diff || repair.files().is_none() {
                    return Err(Error::plain(
                        "that is not the fix for the files as they are, so nothing was written",
                    ));
                }
                Reply::writing(repair.files)
            }
            Request::Draw { stroke } => Reply::writing(self.draw(&stroke, files)?),
            Request::Rename { kind, name, to } => Reply::writing(self.rename(&kind, &name, &to, files)?),
            Request::Derive {} => Reply::writing(self.derive(files, options)?),
            Request::NameTables { control, release } => {
                Reply::writing(self.name_tables(&control, release.as_deref(), files)?)
            }
        })
    }

    fn work(&self, run: &Run, action: Option<Vec<String>>, options: &Options) -> Result<PanelView, Error> {
        let shown = self.current()?;
        let assumptions = assumptions(&shown.scheme, &options.assume)?;
        let before = panel(&shown.scheme, &assumptions, run)?;
        let Some(words) = action.filter(|_| before.hazard.is_none()) else {
            return Ok(PanelView::of(&before, &shown.plan, Reasons::default()));
        };
        let action = Action::from_words(&shown.scheme, &words)
            .ok_or_else(|| Error::plain("the scheme has no such action"))?;
        Ok(match before.with(action) {
            Ok(after) => PanelView::of(&after, &shown.plan, Reasons::default()),
            Err(reasons) => PanelView::of(&before, &shown.plan, reasons),
        })
    }

    fn blame(&self, run: &Run, options: &Options) -> Result<BlameView, Error> {
        let scheme = &self.current()?.scheme;
        let (assumptions, budget) = (assumptions(scheme, &options.assume)?, options.budget());
        let accident = panel(scheme, &assumptions, run)?
            .accident()
            .ok_or_else(|| Error::plain("the run has no accident"))?;
        Ok(options.on_threads(|| {
            let question = Question::new(scheme, &assumptions, &budget);
            BlameView::of(&Fault::of(&question, accident, &lint(scheme, &assumptions, question.runs())))
        }))
    }
}
