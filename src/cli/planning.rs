//! `headway`, `capacity` and `conflicts`, with their own flags.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use ixlcheck::HeadwayOptions;

use super::args::{PlainFormat, SheetFormat, Under, seconds};
use super::check::exit_of;
use super::{Ending, Exit, Session};

#[derive(Args)]
pub struct HeadwayFlags {
    /// A scheme file with a `braking` section
    scheme: PathBuf,
    /// The routes of the line in running order, as in "1A 3A 5A"
    #[arg(long, required = true, value_name = "ROUTES")]
    routes: Vec<String>,
    /// The kind of train, if the scheme has several
    #[arg(long, value_name = "NAME")]
    train: Option<String>,
    /// Say whether trains so far apart are hindered
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    interval: Option<Duration>,
    /// Stand a train at this signal, and find how near a second one comes
    #[arg(long, value_name = "SIGNAL")]
    hold: Option<String>,
    /// How to print the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    /// Write a page with the blocking-time diagram
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

#[derive(Args)]
pub struct CapacityFlags {
    /// The scheme file
    scheme: PathBuf,
    /// Count only the routes, which needs no check and no search of states
    #[arg(long)]
    routes_only: bool,
    /// How to print the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    #[command(flatten)]
    under: Under,
}

#[derive(Args)]
pub struct ConflictsFlags {
    /// The scheme file
    scheme: PathBuf,
    /// How to print the matrix [text]
    #[arg(long)]
    format: Option<SheetFormat>,
    /// Write a workbook
    #[arg(long, value_name = "FILE.xlsx")]
    out: Option<PathBuf>,
    #[command(flatten)]
    under: Under,
}

impl Session {
    pub(super) fn conflicts(&mut self, args: &ConflictsFlags) -> Ending {
        super::revisions::require_a_workbook(args.out.as_deref())?;
        let (scheme, options) =
            (self.load(&args.scheme)?, self.options(&args.under.assume, &args.under.limits)?);
        let target = self.disk.claim_if(args.out.as_deref())?;
        let conflicts =
            self.terminal.with_progress(&options, |options| ixlcheck::conflicts(&scheme, &options))?;
        if conflicts.is_unsafe() {
            self.terminal.tell("warning: these tables are unsafe; check the scheme first\n");
        }
        if let Some(target) = &target {
            target.write(conflicts.workbook()?)?;
        }
        self.terminal.print(match args.format {
            None if target.is_some() => conflicts.summary(),
            None | Some(SheetFormat::Text) => conflicts.text(),
            Some(SheetFormat::Csv) => conflicts.csv(),
            Some(SheetFormat::Json) => conflicts.json(),
        })?;
        Ok(if conflicts.is_complete() { Exit::Fine } else { Exit::Undecided })
    }
    pub(super) fn headway(&mut self, args: &HeadwayFlags) -> Ending {
        let scheme = self.load(&args.scheme)?;
        let (page, mut options) = (self.disk.claim_if(args.report.as_deref())?, HeadwayOptions::default());
        (options.train, options.hold) = (args.train.clone(), args.hold.clone());
        options.interval = args.interval.map(|interval| interval.as_secs_f64());
        // A name that holds a separator is given by a flag of its own.
        let names = args.routes.iter().flat_map(|text| {
            let is_whole = scheme.routes().any(|route| route.name() == text);
            text.split(move |c: char| !is_whole && (c.is_whitespace() || c == ',' || c == ';'))
        });
        let headway =
            ixlcheck::headway(&scheme, &Vec::from_iter(names.filter(|name| !name.is_empty())), &options)?;
        self.present(args.format, |colour| headway.text(colour), || headway.json())?;
        page.map_or(Ok(()), |page| page.write(headway.html()))?;
        Ok(Exit::found_if(!headway.passed()))
    }

    pub(super) fn capacity(&mut self, args: &CapacityFlags) -> Ending {
        let (scheme, options) =
            (self.load(&args.scheme)?, self.options(&args.under.assume, &args.under.limits)?);
        let capacity = self
            .terminal
            .with_progress(&options, |options| ixlcheck::capacity(&scheme, args.routes_only, &options))?;
        self.present(args.format, |colour| capacity.text(colour), || capacity.json())?;
        Ok(capacity.verdict().map_or(capacity.most_routes().map_or(Exit::Undecided, |_| Exit::Fine), exit_of))
    }
}
