//! The scheme that is open: its latest reading, the check of that, and the news of both for the page.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use ixlcheck::{Cancellation, Options, Workbench};
use serde_json::{Value, json};
use tokio::sync::watch;

use super::history::History;
use super::inputs::{Inputs, Recorder};

/// A check that takes longer than this lets the plan be shown first, with no verdict.
const PATIENCE: Duration = Duration::from_millis(800);

#[derive(Clone, Default)]
pub struct News {
    pub serial: u64,
    /// That of the files which the view is of. None while others are being read, when the view is stale.
    revision: Option<String>,
    can_undo: bool,
    can_redo: bool,
    view_number: u64,
    /// JSON.
    view: Option<Arc<str>>,
}

impl News {
    /// Without the view, if the page has it.
    pub fn json(&self, view_seen: Option<u64>) -> String {
        let view = self.view.as_deref().filter(|_| view_seen != Some(self.view_number)).unwrap_or("null");
        let Self { serial, revision, can_undo, can_redo, view_number, .. } = self;
        let revision = json!(revision);
        format!(
            r#"{{"serial":{serial},"revision":{revision},"can_undo":{can_undo},"can_redo":{can_redo},"view_number":{view_number},"view":{view}}}"#
        )
    }
}

pub enum Command<'a> {
    Undo,
    Redo,
    /// For the library.
    Ask(&'a str),
}

impl<'a> Command<'a> {
    pub fn of(body: &'a str) -> Self {
        match serde_json::from_str::<Value>(body).ok().as_ref().and_then(|request| request["ask"].as_str()) {
            Some("undo") => Self::Undo,
            Some("redo") => Self::Redo,
            _ => Self::Ask(body),
        }
    }
}

pub enum Refusal {
    /// The request was made of files that have changed since.
    Changed,
    Other(String),
}

#[derive(Default)]
struct Reading {
    workbench: Option<Workbench>,
    inputs: Inputs,
    /// Stops all work on this reading, once there is a newer one.
    cancellation: Cancellation,
    history: History,
}

pub struct Station {
    path: PathBuf,
    options: Options,
    reading: Mutex<Reading>,
    news: watch::Sender<News>,
}

impl Station {
    pub fn new(path: PathBuf, options: Options) -> Self {
        Self { path, options, reading: Mutex::default(), news: watch::Sender::new(News::default()) }
    }

    pub fn news(&self) -> watch::Receiver<News> {
        self.news.subscribe()
    }

    fn reading(&self) -> MutexGuard<'_, Reading> {
        self.reading.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn options_for(&self, reading: &Reading) -> Options {
        let mut options = self.options.clone();
        options.cancellation = reading.cancellation.clone();
        options
    }

    pub fn inputs(&self) -> Inputs {
        self.reading().inputs.clone()
    }

    /// Reads the files again, unless they hold what they did.
    pub fn refresh(self: &Arc<Self>) {
        let mut reading = self.reading();
        if reading.workbench.is_none() || !reading.inputs.are_unchanged() {
            let earlier = reading.workbench.take();
            self.read(&mut reading, earlier);
        }
    }

    fn read(self: &Arc<Self>, reading: &mut Reading, earlier: Option<Workbench>) {
        std::mem::take(&mut reading.cancellation).cancel();
        self.news.send_modify(|news| (news.serial, news.revision) = (news.serial + 1, None));
        let (files, options) = (Recorder::default(), self.options_for(reading));
        let workbench = Workbench::open(&self.path, &files, &options, earlier.as_ref());
        (reading.workbench, reading.inputs) = (Some(workbench.clone()), files.finish());
        let station = Arc::clone(self);
        std::thread::spawn(move || station.check_and_show(workbench, &options));
    }

    fn check_and_show(&self, workbench: Workbench, options: &Options) {
        if !workbench.needs_a_check() {
            return self.show(workbench, options);
        }
        std::thread::scope(|scope| {
            let (sender, checked) = mpsc::channel();
            let unchecked = &workbench;
            scope.spawn(move || sender.send(unchecked.checked(options)).is_ok());
            let in_time = checked.recv_timeout(PATIENCE).ok();
            if in_time.is_none() {
                self.show(workbench.clone(), options);
            }
            if let Some(checked) = in_time.or_else(|| checked.recv().ok()) {
                self.show(checked, options);
            }
        });
    }

    /// Unless its files have been saved since.
    fn show(&self, workbench: Workbench, options: &Options) {
        if options.cancellation.is_cancelled() {
            return;
        }
        let view = workbench.view();
        let mut reading = self.reading();
        let is_current = reading.inputs.are_current();
        if options.cancellation.is_cancelled() {
            return;
        }
        if !is_current {
            // So that the next look reads them, even if they have been put back by then.
            reading.inputs.forget();
            return;
        }
        reading.workbench = Some(workbench);
        self.news.send_modify(|news| {
            *news = News {
                serial: news.serial + 1,
                revision: Some(reading.inputs.revision()),
                can_undo: reading.history.can_undo(),
                can_redo: reading.history.can_redo(),
                view_number: news.view_number + 1,
                view: Some(view.into()),
            }
        });
    }

    fn reading_of(&self, revision: &str) -> Result<MutexGuard<'_, Reading>, Refusal> {
        let mut reading = self.reading();
        let is_current = reading.inputs.are_current();
        if is_current && reading.inputs.revision() == revision { Ok(reading) } else { Err(Refusal::Changed) }
    }

    /// The answer is JSON.
    pub fn obey(self: &Arc<Self>, revision: &str, command: Command) -> Result<String, Refusal> {
        let mut reading = self.reading_of(revision)?;
        let mut answer = "{}".to_owned();
        match command {
            Command::Undo => reading.history.undo().map_err(Refusal::Other)?,
            Command::Redo => reading.history.redo().map_err(Refusal::Other)?,
            Command::Ask(request) => {
                let (workbench, options) =
                    (reading.workbench.clone().ok_or(Refusal::Changed)?, self.options_for(&reading));
                // An answer may take long, and a save must be able to cancel it.
                drop(reading);
                let reply = workbench.answer(request, &Recorder::default(), &options);
                reading = self.reading_of(revision)?;
                let reply = reply.map_err(|error| Refusal::Other(error.to_string()))?;
                answer = reply.json().to_owned();
                if reply.files().is_empty() {
                    return Ok(answer);
                }
                let Reading { history, inputs, .. } = &mut *reading;
                history.write(&reply.files(), || inputs.are_unchanged()).map_err(Refusal::Other)?;
            }
        }
        self.read(&mut reading, None);
        Ok(answer)
    }
}
