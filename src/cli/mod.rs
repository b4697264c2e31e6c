//! Arguments in, exit code out. All reading, writing and printing is here.

mod args;
mod check;
mod disk;
mod interrupt;
mod logs;
mod machine;
mod open;
mod planning;
mod protocol;
mod revisions;
mod terminal;
mod tools;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};
use disk::Disk;
use terminal::Terminal;

/// In the order in which one outranks another, when there are several schemes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Fine,
    Undecided,
    Found,
    BadInput,
}

impl Exit {
    fn found_if(found: bool) -> Self {
        if found { Self::Found } else { Self::Fine }
    }
}

enum Failure {
    Input(ixlcheck::Error),
    Other(String),
}

impl From<ixlcheck::Error> for Failure {
    fn from(error: ixlcheck::Error) -> Self {
        Self::Input(error)
    }
}

type Ending = Result<Exit, Failure>;

impl args::PrincipleFlags {
    fn added_to(&self, mut scheme: ixlcheck::Scheme) -> Result<ixlcheck::Scheme, Failure> {
        self.texts.iter().try_for_each(|text| scheme.add_principle(text))?;
        Ok(scheme)
    }
}

/// What a command works with.
struct Session {
    disk: Disk,
    terminal: Terminal,
}

impl Session {
    fn load(&mut self, path: &std::path::Path) -> Result<ixlcheck::Scheme, Failure> {
        Ok(self.with_notes(ixlcheck::Scheme::load(path, &self.disk)?))
    }

    fn load_with(
        &mut self,
        path: &std::path::Path,
        principles: &args::PrincipleFlags,
    ) -> Result<ixlcheck::Scheme, Failure> {
        principles.added_to(self.load(path)?)
    }

    fn load_layout(&mut self, path: &std::path::Path) -> Result<ixlcheck::Scheme, Failure> {
        Ok(self.with_notes(ixlcheck::Scheme::load_layout(path, &self.disk)?))
    }

    fn with_notes(&self, scheme: ixlcheck::Scheme) -> ixlcheck::Scheme {
        self.terminal.tell(&scheme.notes(self.terminal.error_colour));
        scheme
    }

    fn assume(&self, flags: &args::AssumeFlags) -> Result<ixlcheck::Assume, Failure> {
        let mut assume = ixlcheck::Assume::default();
        (assume.trains, assume.length, assume.points) = (flags.trains, flags.length, flags.points);
        assume.rules =
            flags.rules.as_deref().map(|name| ixlcheck::Rules::load(name, &self.disk)).transpose()?;
        Ok(assume)
    }

    fn options(
        &self,
        assume: &args::AssumeFlags,
        limits: &args::Limits,
    ) -> Result<ixlcheck::Options, Failure> {
        let mut options = Self::within(limits);
        options.assume = self.assume(assume)?;
        Ok(options)
    }

    fn within(limits: &args::Limits) -> ixlcheck::Options {
        let mut options = ixlcheck::Options::default();
        (options.threads, options.timeout) = (limits.threads, limits.timeout);
        options.max_memory = machine::memory_budget(limits.max_memory);
        options
    }

    /// Prints a result as it was asked for. `text` is told whether to use colour.
    fn present(
        &mut self,
        format: args::PlainFormat,
        text: impl FnOnce(bool) -> String,
        json: impl FnOnce() -> String,
    ) -> Result<(), Failure> {
        self.terminal.print(if format == args::PlainFormat::Json {
            json()
        } else {
            text(self.terminal.colour)
        })
    }

    /// Reports a failure, so that the next scheme can be tried.
    fn settle(&mut self, outcome: Ending) -> Exit {
        outcome.unwrap_or_else(|failure| {
            self.terminal.tell(&match failure {
                Failure::Input(error) => error.render(self.terminal.error_colour),
                Failure::Other(message) => format!("error: {message}\n"),
            });
            Exit::BadInput
        })
    }
}

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let mut session = Session { disk: Disk::default(), terminal: Terminal::new() };
    let outcome = match cli.command.unwrap_or(Command::Check(cli.check)) {
        Command::Check(args) => session.check(&args),
        Command::Open(args) => session.open(&args),
        Command::Lint { schemes, assume, findings } => session.lint(&schemes, &assume, &findings),
        Command::Explain { name } => session.explain(name.as_deref()),
        Command::Diff { old, new, format, report, principles, under } => {
            session.diff([&old, &new], format, report.as_deref(), &principles, &under)
        }
        Command::Fix { scheme, write, format, principles, under } => {
            session.fix(&scheme, write, format, &principles, &under)
        }
        Command::Why { scheme, routes, trace, format, principles, under } => {
            session.why(&scheme, &routes, trace, format, &principles, &under)
        }
        Command::Tests { scheme, routes, format, out, under } => {
            session.tests(&scheme, &routes, format, out.as_deref(), &under)
        }
        Command::Derive(args) => session.derive(&args),
        Command::Import { path, scheme_format } => session.import(&path, scheme_format.is_some()),
        Command::Schema => session.schema(),
        Command::Export { language, scheme, assume } => session.export(language, &scheme, &assume),
        Command::Certify { scheme, certificate, principles, assume } => {
            session.certify(&scheme, &certificate, &principles, &assume)
        }
        Command::Draw { scheme, output } => session.draw(&scheme, output.as_deref()),
        Command::Simulate(args) => session.simulate(&args),
        Command::Monitor(args) => session.monitor(&args),
        Command::Braking { scheme, format, report } => session.braking(&scheme, format, report.as_deref()),
        Command::Headway(args) => session.headway(&args),
        Command::Capacity(args) => session.capacity(&args),
        Command::Conflicts(args) => session.conflicts(&args),
        Command::Protocol(args) => session.protocol(&args),
        Command::Completions { shell } => session.completions(shell),
    };
    ExitCode::from(match session.settle(outcome) {
        Exit::Fine => 0,
        Exit::Found => 1,
        Exit::BadInput => 2,
        Exit::Undecided => 3,
    })
}
