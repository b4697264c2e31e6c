//! Stands between an interlocking and the track, and answers each command.

mod controller;
#[cfg(test)]
mod tests;
mod unsignalled;

use std::io::Read;
use std::time::Duration;

use super::alarm::{Alarm, Code};
use super::log::records::{Indication, Record};
use super::{Monitor, MonitorOptions};
use crate::base::source::Error;
use crate::railway::scheme::Scheme;
use controller::Controller;

/// What a filter protects, beyond what a monitor watches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FilterOptions {
    /// The times that findings and approach locking go by.
    pub monitor: MonitorOptions,
    /// How many tracks beyond a move's end signal are protected too. By default none.
    pub overlap: usize,
    /// How long a train has to be at the end signal before those tracks are given up. By default 120 s.
    pub overlap_time: Duration,
}

impl Default for FilterOptions {
    fn default() -> Self {
        Self { monitor: MonitorOptions::default(), overlap: 0, overlap_time: Duration::from_secs(120) }
    }
}

/// A filter's decision on one command.
#[derive(Clone, Debug)]
pub struct Answer {
    line: u64,
    denial: Option<(Code, String)>,
}

impl Answer {
    /// The command's line in the log, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Whether the command may go to the track.
    pub fn is_permit(&self) -> bool {
        self.denial.is_none()
    }

    /// The stable name of the rule that denies it.
    pub fn code(&self) -> Option<&'static str> {
        self.denial.as_ref().map(|(code, _)| code.word())
    }

    /// Why it is denied.
    pub fn message(&self) -> Option<&str> {
        self.denial.as_ref().map(|(_, message)| message.as_str())
    }
}

/// What a filter has to say.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Notice {
    /// A command is permitted or denied.
    Answer(Answer),
    /// Something unsafe has happened, as a [`Monitor`] reports it.
    Alarm(Alarm),
}

/// Yields an answer as soon as each command is read, and the findings between. It stops at the first bad record.
pub struct Filter<'a> {
    pub(crate) monitor: Monitor<'a>,
    controller: Controller,
    answer: Option<Answer>,
    pub(crate) commands: usize,
    pub(crate) denials: usize,
}

impl<'a> Filter<'a> {
    /// Filters a log of CSV or JSON Lines. `name` labels it in messages.
    pub fn new(scheme: &'a Scheme, options: &FilterOptions, name: &'a str, log: impl Read + 'a) -> Self {
        let mut monitor = Monitor::new(scheme, &options.monitor, name, log);
        monitor.railway.filtering = true;
        let controller = Controller::new(&scheme.layout, options);
        Self { monitor, controller, answer: None, commands: 0, denials: 0 }
    }

    /// Reads what has already arrived, and says whether `next` would then have to wait for more.
    /// That is the moment to flush the answers so far.
    pub fn would_wait(&mut self) -> bool {
        while self.is_silent() && self.monitor.lines.has_arrived() {
            self.read();
        }
        self.is_silent()
    }

    fn is_silent(&self) -> bool {
        self.answer.is_none() && self.monitor.railway.alarms.is_empty() && self.monitor.end.is_none()
    }

    fn read(&mut self) {
        let Some(record) = self.monitor.read() else { return };
        let (railway, line) = (&mut self.monitor.railway, self.monitor.lines.number);
        // An answer cannot wait for the rest of its cycle, so a command ends the one that it is in.
        let denial = match record {
            Record::Change(Indication::Commanded(point, lie), _) => {
                railway.judge_cycle();
                self.controller.move_point(railway, point, lie).err()
            }
            Record::CommandProceed(signal, class) => {
                railway.judge_cycle();
                self.controller.clear_signal(railway, signal, class).err()
            }
            Record::Change(change, meaning) => return railway.take(change, meaning, line),
        };
        self.commands += 1;
        self.denials += usize::from(denial.is_some());
        self.answer = Some(Answer { line, denial });
    }
}

impl Iterator for Filter<'_> {
    type Item = Result<Notice, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.is_silent() {
            self.read();
        }
        let alarm = self.monitor.next_alarm().map(Notice::Alarm);
        let notice = alarm.or_else(|| self.answer.take().map(Notice::Answer));
        notice.map(Ok).or_else(|| self.monitor.end.as_mut()?.take().map(Err))
    }
}
