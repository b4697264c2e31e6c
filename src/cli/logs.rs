//! `simulate` and `monitor`, which stream.

use std::io::Read;
use std::path::Path;

use ixlcheck::{Files, Monitor, MonitorOptions, RunEnd, Simulation};

use super::args::{self, PlainFormat};
use super::terminal::shown;
use super::{Ending, Exit, Failure, Session};

impl Session {
    pub(super) fn simulate(
        &mut self,
        path: &Path,
        seed: u64,
        events: u64,
        assume: &args::AssumeFlags,
    ) -> Ending {
        let scheme = self.load(path)?;
        let mut simulation = Simulation::new(&scheme, &self.assume(assume)?, seed)?;
        let (mut log, mut run, mut end) = (String::new(), 0, None);
        while run < events && end.is_none() && !self.terminal.closed {
            end = simulation.step(&mut log);
            run += u64::from(end != Some(RunEnd::Jam));
            if log.len() > 1 << 16 {
                self.terminal.print(std::mem::take(&mut log))?;
            }
        }
        self.terminal.print(if events == 0 { Simulation::HEADER } else { &log })?;
        match &end {
            Some(RunEnd::Accident(what)) => {
                self.terminal.tell(&format!("stopped after {run} events, at an accident: {what}\n"))
            }
            Some(_) => self
                .terminal
                .tell(&format!("stopped after {run} events, at a jam: no train can move any more\n")),
            None => {}
        }
        Ok(Exit::found_if(matches!(end, Some(RunEnd::Accident(_)))))
    }

    pub(super) fn monitor(&mut self, args: &args::MonitorFlags) -> Ending {
        // The tables say only which aspects are on sight or are replaced late, so faults in them do not matter.
        let scheme = match ixlcheck::Scheme::load(&args.scheme, &self.disk) {
            Ok(scheme) => self.with_notes(scheme),
            Err(_) => self.load_layout(&args.scheme)?,
        };
        let (name, input): (String, Box<dyn Read>) = if args.log == Path::new("-") {
            ("standard input".into(), Box::new(std::io::stdin().lock()))
        } else {
            let unreadable = |error| Failure::Other(format!("cannot read {}: {error}", shown(&args.log)));
            (shown(&args.log), self.disk.open(&args.log).map_err(unreadable)?)
        };
        let mut options = MonitorOptions::default();
        (options.approach_time, options.reaction_time) = (args.approach_time, args.reaction_time);
        let mut monitor = Monitor::new(&scheme, &options, &name, input);
        let mut found = false;
        while !self.terminal.closed
            && let Some(alarm) = monitor.next().transpose()?
        {
            found = true;
            self.terminal.print(if args.format == PlainFormat::Json {
                alarm.json()
            } else {
                alarm.text(self.terminal.colour)
            })?;
        }
        self.terminal.tell(&monitor.summary());
        Ok(Exit::found_if(found))
    }
}
