//! `simulate` and `monitor`, which stream.

use std::io::Read;
use std::path::Path;

use ixlcheck::{Files, Filter, FilterOptions, Monitor, Notice, RunEnd, Simulation};

use super::args::{self, PlainFormat};
use super::terminal::shown;
use super::{Ending, Exit, Failure, Session};

impl Session {
    pub(super) fn simulate(&mut self, args: &args::SimulateFlags) -> Ending {
        let (scheme, events) = (self.load(&args.scheme)?, args.events);
        let mut simulation = Simulation::new(&scheme, &self.assume(&args.assume)?, args.seed)?;
        if args.commands {
            simulation = simulation.with_commands();
        }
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
        let mut options = FilterOptions::default();
        (options.monitor.approach_time, options.monitor.reaction_time) =
            (args.approach_time, args.reaction_time);
        (options.overlap, options.overlap_time) = (args.overlap, args.overlap_time);
        if args.filter {
            return self.filter(Filter::new(&scheme, &options, &name, input), args.format);
        }
        let mut monitor = Monitor::new(&scheme, &options.monitor, &name, input);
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

    fn filter(&mut self, mut filter: Filter, format: PlainFormat) -> Ending {
        let (mut unsent, mut found) = (String::new(), false);
        let end = loop {
            // A write for each answer would cost more than the answer, so those that are ready go together.
            if filter.would_wait() {
                self.terminal.print(std::mem::take(&mut unsent))?;
            }
            match (!self.terminal.closed).then(|| filter.next()).flatten() {
                Some(Ok(notice)) => {
                    found |= !matches!(&notice, Notice::Answer(answer) if answer.is_permit());
                    unsent += &match format {
                        PlainFormat::Json => notice.json(),
                        PlainFormat::Text => notice.text(self.terminal.colour),
                    };
                }
                end => break end.transpose(),
            }
        };
        self.terminal.print(unsent)?;
        end?;
        self.terminal.tell(&filter.summary());
        Ok(Exit::found_if(found))
    }
}
