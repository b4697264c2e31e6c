//! Checks an interlocking's event log against the layout alone. Of the tables it takes only what a signal's
//! aspect means: a move on sight, or one that does not replace the signal at once.

mod alarm;
mod areas;
mod arrivals;
mod aspects;
mod filter;
mod log;
mod points;
mod railway;
mod signals;
mod tracks;

use std::io::Read;
use std::time::Duration;

pub use alarm::Alarm;
pub use filter::{Answer, Filter, FilterOptions, Notice};

use crate::base::source::{Error, quoted};
use crate::railway::scheme::Scheme;
use log::lines::Lines;
use log::records::{LoggedNames, Record, RecordSplitter};
use log::time::{self, Clock};
use railway::Railway;

/// The times that a monitor allows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MonitorOptions {
    /// How long an area stays protected after its signal is put back in front of a train. By default 120 s.
    pub approach_time: Duration,
    /// How long a signal may stay at proceed after its area is occupied or loses detection, or stay more than
    /// one step above the next signal. By default 2 s.
    pub reaction_time: Duration,
}

impl Default for MonitorOptions {
    fn default() -> Self {
        Self { approach_time: Duration::from_secs(120), reaction_time: Duration::from_secs(2) }
    }
}

/// Yields each finding as soon as its cycle has ended, and stops at the first bad record.
pub struct Monitor<'a> {
    pub(crate) name: &'a str,
    lines: Lines<'a>,
    pub(crate) splitter: RecordSplitter,
    names: LoggedNames<'a>,
    railway: Railway<'a>,
    clock: Option<Clock>,
    pub(crate) records: usize,
    pub(crate) findings: usize,
    /// How the log ended, once it has. An error is yielded after the findings before it.
    end: Option<Option<Error>>,
}

impl<'a> Monitor<'a> {
    /// Watches a log of CSV or JSON Lines. `name` labels it in messages.
    pub fn new(scheme: &'a Scheme, options: &MonitorOptions, name: &'a str, log: impl Read + 'a) -> Self {
        Self {
            name,
            lines: Lines::new(log),
            splitter: RecordSplitter::default(),
            names: LoggedNames::of(scheme),
            railway: Railway::new(scheme, options),
            clock: None,
            records: 0,
            findings: 0,
            end: scheme.require_fixed_block("`monitor`").err().map(Some),
        }
    }

    /// Reads one line, and gives its record if it has one. At the end or at a bad line it sets `end`.
    fn read(&mut self) -> Option<Record> {
        self.read_line().unwrap_or_else(|(line, why)| {
            self.end = Some(Some(Error::plain(format!("{}, line {line}: {why}", self.name))));
            None
        })
    }

    fn next_alarm(&mut self) -> Option<Alarm> {
        self.railway.alarms.pop_front().inspect(|_| self.findings += 1)
    }

    fn read_line(&mut self) -> Result<Option<Record>, (u64, String)> {
        let number = self.lines.number + 1;
        let Some(line) = self.lines.next().map_err(|error| (number, error.to_string()))? else {
            self.railway.judge_cycle();
            self.end = Some(None);
            return self.splitter.unfinished().map_or(Ok(None), Err);
        };
        let line = self.names.decode(line);
        let Some(fields) = self.splitter.split(&line, number)? else { return Ok(None) };
        let stamp = &*fields[0];
        if self.clock.is_none() || stamp != self.railway.stamp {
            let unreadable =
                || (number, format!("the time {} is neither seconds nor an ISO 8601 stamp", quoted(stamp)));
            let (now, clock) = time::parse(stamp).ok_or_else(unreadable)?;
            let (first, comparable) = (self.clock.is_none(), *self.clock.get_or_insert(clock) == clock);
            if first || now != self.railway.now || !comparable {
                self.railway.judge_cycle();
            }
            if !comparable || !first && now < self.railway.now {
                let why = if comparable {
                    "time runs backwards"
                } else {
                    "seconds, zoned stamps and local stamps cannot be mixed"
                };
                return Err((
                    number,
                    format!("{why}: {} comes after {}", quoted(stamp), quoted(&self.railway.stamp)),
                ));
            }
            self.railway.begin_cycle(now, stamp);
        }
        let record = self.names.record(&fields).map_err(|why| (number, why))?;
        self.records += 1;
        Ok(Some(record))
    }
}

impl Iterator for Monitor<'_> {
    type Item = Result<Alarm, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(alarm) = self.next_alarm() {
                return Some(Ok(alarm));
            }
            if let Some(end) = &mut self.end {
                return end.take().map(Err);
            }
            // A signal is judged by what it shows, whatever it was told.
            if let Some(Record::Change(change, meaning)) = self.read() {
                self.railway.take(change, meaning, self.lines.number);
            }
        }
    }
}
