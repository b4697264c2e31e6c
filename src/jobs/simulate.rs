//! `simulate`: a random run, written as an event log.

use crate::analysis::simulate::RandomRun;
use crate::base::source::Error;
use crate::output::report::headline;
use crate::output::write::log::{HEADER, opening, record};
use crate::railway::scheme::{Assume, Assumptions, Scheme};

/// Why a run cannot go on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunEnd {
    /// No train can move any more.
    Jam,
    /// The last event was this accident.
    Accident(String),
}

/// A random run that steers clear of jams, and favours the routes that have been run least.
pub struct Simulation<'a> {
    run: RandomRun<'a>,
    time: u64,
    commands: bool,
}

impl<'a> Simulation<'a> {
    /// The first line of every log.
    pub const HEADER: &'static str = HEADER;

    /// The same scheme, assumptions and seed give the same run. It needs routes, and no moving-block area.
    pub fn new(scheme: &'a Scheme, assume: &Assume, seed: u64) -> Result<Self, Error> {
        scheme.require_routes()?;
        scheme.require_fixed_block("`simulate`")?;
        Ok(Self {
            run: RandomRun::new(scheme, Assumptions::of(scheme, assume), seed),
            time: 0,
            commands: false,
        })
    }

    /// Logs the command to each signal too, for a [`Filter`](crate::Filter). The run is the same.
    pub fn with_commands(self) -> Self {
        Self { commands: true, ..self }
    }

    /// Runs one event and appends its records, after the header the first time. Stop at a [`RunEnd`].
    pub fn step(&mut self, log: &mut String) -> Option<RunEnd> {
        if self.time == 0 {
            *log += &opening(self.run.scheme, &self.run.state, self.commands);
        }
        self.time += 1;
        let before = self.run.state.clone();
        let Some((event, hazard)) = self.run.step() else { return Some(RunEnd::Jam) };
        record(self.run.scheme, self.time, event, (&before, &self.run.state), self.commands, log);
        Some(RunEnd::Accident(headline(self.run.scheme, hazard?)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{corridor, random_scheme, shipped, shipped_in_format_2, shipped_in_format_3};
    use crate::{Length, Monitor, MonitorOptions, Options, Verdict, check};

    fn findings(scheme: &Scheme, log: &str) -> Vec<String> {
        let monitor = Monitor::new(scheme, &MonitorOptions::default(), "log", log.as_bytes());
        monitor.map(|alarm| alarm.unwrap().text(false)).collect()
    }

    #[test]
    fn long_runs_of_safe_schemes_never_jam_use_every_route_and_give_no_finding() {
        for scheme in shipped()
            .into_iter()
            .chain(shipped_in_format_2())
            .chain(shipped_in_format_3())
            .chain([corridor(2, 4)])
        {
            for length in [None, Some(Length::Short)] {
                let mut simulation =
                    Simulation::new(&scheme, &Assume { length, ..Assume::default() }, 7).unwrap();
                let mut log = String::new();
                assert!((0..12_000).all(|_| simulation.step(&mut log).is_none()), "{}", scheme.name);
                let mut uses = simulation.run.uses.iter().zip(&scheme.routes);
                assert!(
                    uses.all(|(&uses, route)| uses > 0 || route.class.is_subsidiary()),
                    "{}",
                    scheme.name
                );
                assert_eq!(findings(&scheme, &log), [""; 0], "{}", scheme.name);
            }
        }
    }

    #[test]
    fn the_log_of_an_accident_in_a_signalled_layout_gives_a_finding() {
        let mut accidents = 0;
        for scheme in (0..400).map(random_scheme) {
            let report = check(&scheme, &Options::default()).unwrap();
            // The monitor's rules speak of signals, so they cannot see a train that never passed one.
            let signalled =
                report.faults.iter().all(|fault| !fault.advice().concat().contains("in the layout"));
            if report.verdict() == Verdict::Unsafe && signalled {
                let log = report.log().unwrap();
                assert!(
                    !findings(&scheme, &log).is_empty(),
                    "{}{}{log}",
                    scheme.to_yaml(),
                    report.text(false)
                );
                accidents += 1;
            }
        }
        assert!(accidents > 30, "{accidents}");
    }
}
