//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use ixlcheck::{Length, Points, Trains};

const EXAMPLES: &str = "\
Examples:
  ixlcheck station.yaml                        # verify a scheme
  ixlcheck open station.yaml                   # draw it, work it, and see each save checked
  ixlcheck faulty.yaml --all --report r.html   # show every fault on the plan; exits 1
  ixlcheck station.yaml --rules overrun        # let drivers overrun a red signal
  ixlcheck schemes/*.yaml --deny warnings      # a gate for CI: any warning exits 1
  ixlcheck diff station.yaml revised.yaml      # review a revision
  ixlcheck derive layout.yaml > derived.yaml   # work the tables out from a layout
  ixlcheck monitor station.yaml events.csv     # check an interlocking's log

Exit: 0 safe or nothing found, 1 unsafe, a principle fails or an error found, 2 bad input, 3 undecided.";

/// Verifies railway interlocking tables: proves that no train can collide or derail, or shows the
/// accident and names the wrong entry.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub check: Check,
}

#[derive(Subcommand)]
pub enum Command {
    /// Verify schemes (the default)
    #[command(after_help = EXAMPLES)]
    Check(Check),
    /// Open the workbench in a browser: a live verdict, a signaller's panel, and a plan to draw on
    #[command(after_help = "Example:\n  ixlcheck open station.yaml")]
    Open(Open),
    /// Validate the tables without a search
    #[command(after_help = "Example:\n  ixlcheck lint station.yaml --deny warnings")]
    Lint {
        /// Scheme files
        #[arg(required = true, value_name = "SCHEME")]
        schemes: Vec<PathBuf>,
        #[command(flatten)]
        assume: AssumeFlags,
        #[command(flatten)]
        findings: FindingsFlags,
    },
    /// Say what a lint rule finds or a principle asks, why it matters and how to mend it
    #[command(after_help = "Example:\n  ixlcheck explain early-release")]
    Explain {
        /// The rule or principle; without it, all of them
        name: Option<String>,
    },
    /// Say what changed in meaning between two schemes, and which change made the new one unsafe
    #[command(after_help = "Example:\n  ixlcheck diff station.yaml revised.yaml --report changes.html")]
    Diff {
        /// The scheme as it was
        old: PathBuf,
        /// The scheme as it is; the exit is that of checking this
        new: PathBuf,
        /// How to print the result
        #[arg(long, default_value = "text")]
        format: PlainFormat,
        /// Write a page with the changes in the tables and on the plan
        #[arg(long, value_name = "FILE.html")]
        report: Option<PathBuf>,
        #[command(flatten)]
        principles: PrincipleFlags,
        #[command(flatten)]
        under: Under,
    },
    /// Print the edits that make a scheme safe and keep its principles, as a unified diff
    #[command(after_help = "Examples:\n  ixlcheck fix faulty.yaml\n  ixlcheck fix faulty.yaml --write")]
    Fix {
        /// The scheme file
        scheme: PathBuf,
        /// Make the edits, all or none; a workbook is never rewritten
        #[arg(long)]
        write: bool,
        /// How to print the result
        #[arg(long, default_value = "text")]
        format: PlainFormat,
        #[command(flatten)]
        principles: PrincipleFlags,
        #[command(flatten)]
        under: Under,
    },
    /// Say what each entry of a safe scheme is for
    #[command(after_help = "Examples:\n  ixlcheck why station.yaml\n  ixlcheck why station.yaml 3A --trace")]
    Why {
        /// The scheme file
        scheme: PathBuf,
        /// Only these routes
        #[arg(value_name = "ROUTE")]
        routes: Vec<String>,
        /// Show the accident that each vital entry prevents
        #[arg(long)]
        trace: bool,
        /// How to print the result
        #[arg(long, default_value = "text")]
        format: PlainFormat,
        #[command(flatten)]
        principles: PrincipleFlags,
        #[command(flatten)]
        under: Under,
    },
    /// Write test sheets for the real interlocking
    #[command(
        after_help = "Examples:\n  ixlcheck tests station.yaml 3A\n  ixlcheck tests station.yaml --out sheets.xlsx"
    )]
    Tests {
        /// The scheme file
        scheme: PathBuf,
        /// Only these routes
        #[arg(value_name = "ROUTE")]
        routes: Vec<String>,
        /// How to print the tests [text]
        #[arg(long)]
        format: Option<SheetFormat>,
        /// Write a workbook with a sheet for each signal
        #[arg(long, value_name = "FILE.xlsx")]
        out: Option<PathBuf>,
        #[command(flatten)]
        under: Under,
    },
    /// Print the scheme with tables worked out from its layout, and verified
    #[command(after_help = "Examples:\n  ixlcheck derive layout.yaml --overlap --flank > derived.yaml\n  \
        ixlcheck derive layout.yaml --csv tables > derived.yaml")]
    Derive(Derive),
    /// Print a railML, RailJSON or SWTbahn railway as a scheme, or an older scheme in format 3
    #[command(
        after_help = "Examples:\n  ixlcheck import infra.json > scheme.yaml\n  ixlcheck import --scheme-format 3 station.yaml > migrated.yaml"
    )]
    Import {
        /// A railML 3 or RailJSON file, a SWTbahn folder, or a scheme
        path: PathBuf,
        /// Write this scheme format, with the same verdicts
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(3..=3))]
        scheme_format: Option<u8>,
    },
    /// Print a JSON Schema of scheme files, for an editor
    #[command(after_help = "Example:\n  ixlcheck schema > scheme.schema.json")]
    Schema,
    /// Print the model for SPIN or ABC, for a second opinion
    #[command(
        after_help = "Example:\n  ixlcheck export aiger halt.yaml > halt.aig\n  berkeley-abc -c 'read halt.aig; pdr'"
    )]
    Export {
        /// The language
        language: Language,
        /// The scheme file
        scheme: PathBuf,
        #[command(flatten)]
        assume: AssumeFlags,
    },
    /// Check a certificate written by --certificate
    #[command(
        after_help = "Example:\n  ixlcheck station.yaml --certificate station.cert\n  ixlcheck certify station.yaml station.cert"
    )]
    Certify {
        /// The scheme file
        scheme: PathBuf,
        /// The certificate, which holds its own assumptions
        certificate: PathBuf,
        #[command(flatten)]
        principles: PrincipleFlags,
        #[command(flatten, next_help_heading = "Assumptions that the certificate must cover")]
        assume: AssumeFlags,
    },
    /// Print the track plan as SVG
    #[command(after_help = "Example:\n  ixlcheck draw station.yaml > station.svg")]
    Draw {
        /// The scheme file; it needs no tables
        scheme: PathBuf,
        /// Write to this file instead
        #[arg(short, long, value_name = "FILE.svg")]
        output: Option<PathBuf>,
    },
    /// Print a seeded random run as an event log
    #[command(after_help = "Example:\n  ixlcheck simulate station.yaml --seed 7 --events 5000 > run.csv")]
    Simulate(SimulateFlags),
    /// Check an interlocking's event log against the layout, or filter its commands
    #[command(
        after_help = "Examples:\n  ixlcheck monitor station.yaml events.csv\n  ixlcheck simulate station.yaml --commands | ixlcheck monitor station.yaml - --filter --format json"
    )]
    Monitor(MonitorFlags),
    /// Check that trains can stop within their routes and overlaps
    #[command(after_help = "Example:\n  ixlcheck braking measured.yaml --report curves.html")]
    Braking {
        /// A scheme file with a `braking` section
        scheme: PathBuf,
        /// How to print the result
        #[arg(long, default_value = "text")]
        format: PlainFormat,
        /// Write a page with speed against distance for each route
        #[arg(long, value_name = "FILE.html")]
        report: Option<PathBuf>,
    },
    /// Find how closely like trains can follow one another, under fixed and under moving block
    #[command(
        after_help = "Example:\n  ixlcheck headway tunnel.yaml --routes \"1A 3A 5A\" --report headway.html"
    )]
    Headway(super::planning::HeadwayFlags),
    /// Find the most routes that can be set at once, and the most trains that the plan can hold
    #[command(
        after_help = "Examples:\n  ixlcheck capacity station.yaml\n  ixlcheck capacity station.yaml --routes-only"
    )]
    Capacity(super::planning::CapacityFlags),
    /// Print which routes can be at proceed together, and which are kept apart for nothing
    #[command(
        after_help = "Examples:\n  ixlcheck conflicts station.yaml\n  ixlcheck conflicts station.yaml --out matrix.xlsx"
    )]
    Conflicts(super::planning::ConflictsFlags),
    /// Verify signalling in which trains reserve track by messages
    #[command(after_help = "Examples:\n  ixlcheck protocol journeys.yaml\n  \
        ixlcheck protocol journeys.yaml --lane-probability 12 --report lanes.html\n  \
        ixlcheck protocol journeys.yaml --simulate 1000 --delay 1 3")]
    Protocol(super::protocol::ProtocolFlags),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  ixlcheck completions bash > ixlcheck.bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Check {
    /// Scheme files, railML or RailJSON files, or SWTbahn folders
    #[arg(required = true, value_name = "SCHEME")]
    pub schemes: Vec<PathBuf>,
    /// How to look for the verdict
    #[arg(long, default_value = "auto")]
    pub engine: Engine,
    /// Go on past the first fault, and report each independent one
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub findings: FindingsFlags,
    /// Write a page with the track plan, the accident and the record for a safety case
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Write the proof, for `certify`
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    /// Write the counterexample as an event log, for `monitor`
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    #[command(flatten)]
    pub assume: AssumeFlags,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Under {
    #[command(flatten)]
    pub assume: AssumeFlags,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Open {
    /// Anything that `check` takes. A file that does not exist is a new scheme
    pub scheme: PathBuf,
    /// Only print the address
    #[arg(long)]
    pub no_browser: bool,
    /// The port on 127.0.0.1 [any that is free]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    #[command(flatten)]
    pub under: Under,
}

#[derive(Args)]
pub struct Derive {
    /// A scheme file; it needs no tables
    pub scheme: PathBuf,
    /// Hold so many tracks past each route's end signal until a timer runs out; this writes format 2 [default without a number: 1]
    #[arg(long, alias = "overlaps", value_name = "TRACKS", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    pub overlap: Option<usize>,
    /// Write this scheme format at least; 2 has sections and approach locking in place of release tables, and 3 has main routes run past shunt signals
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=3))]
    pub scheme_format: u8,
    /// Keep the principle `flank-protection`; the scheme then has `track_locking`, and format 3 if a signal has to be held
    #[arg(long, alias = "flank-protection")]
    pub flank: bool,
    /// Fill in each main route's aspects; this writes format 3
    #[arg(long)]
    pub aspects: bool,
    /// Write the tables to control_table.csv and release_tables.csv in this folder, and print a scheme that names them
    #[arg(long, value_name = "FOLDER")]
    pub csv: Option<PathBuf>,
    /// What to print: the scheme, or only its control table as CSV
    #[arg(long, default_value = "yaml", conflicts_with = "csv")]
    pub format: TableFormat,
    #[command(flatten)]
    pub assume: AssumeFlags,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct SimulateFlags {
    /// The scheme file
    pub scheme: PathBuf,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// How many events of the model to run
    #[arg(long, value_name = "N", default_value_t = 1000)]
    pub events: u64,
    /// Log the command to each signal too, for `monitor --filter`
    #[arg(long)]
    pub commands: bool,
    #[command(flatten)]
    pub assume: AssumeFlags,
}

#[derive(Args)]
pub struct MonitorFlags {
    /// The scheme file; its tables are not read
    pub scheme: PathBuf,
    /// CSV or JSON Lines with time,kind,name,state; - for standard input
    pub log: PathBuf,
    /// How long an area stays protected after its signal is put back in front of a train
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = seconds)]
    pub approach_time: Duration,
    /// How long a signal may stay at proceed after its area is occupied or loses point detection
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    pub reaction_time: Duration,
    /// Answer each command with permit or deny, as soon as it is read
    #[arg(long)]
    pub filter: bool,
    /// Protect this many tracks beyond a move's end signal too
    #[arg(long, value_name = "N", default_value_t = 0, requires = "filter")]
    pub overlap: usize,
    /// How long a train has to be at the end signal before its overlap is given up
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = seconds, requires = "filter")]
    pub overlap_time: Duration,
    /// How to print each finding and answer
    #[arg(long, default_value = "text")]
    pub format: PlainFormat,
}

#[derive(Args)]
#[command(next_help_heading = "Assumptions (by default the scheme's `assume`, or else as shown)")]
pub struct AssumeFlags {
    /// The most trains on the plan at once [unlimited]
    #[arg(long, value_name = "N|unlimited")]
    pub trains: Option<Trains>,
    /// short: a train is on one track. long: on any number [long]
    #[arg(long, value_name = "short|long")]
    pub length: Option<Length>,
    /// routed: only routes move points. keyed: the signaller may too [keyed]
    #[arg(long, value_name = "routed|keyed")]
    pub points: Option<Points>,
    /// How drivers behave [standard]
    #[arg(long, value_name = "standard|overrun|none|FILE")]
    pub rules: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Threads for the search [one for each core]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub threads: Option<NonZeroUsize>,
    /// Stop checking beyond this, such as 500M or 4G [half of what is free]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,
    /// Stop checking after this long, for each scheme
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Args)]
#[command(next_help_heading = None::<&str>)]
pub struct FindingsFlags {
    /// How to print the result
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Exit 1 on any table finding
    #[arg(long, value_name = "WHAT")]
    pub deny: Option<Deny>,
    /// Accept a rule's warnings, about one thing or about all, as in `unread-input=Remarks`
    #[arg(long, value_name = "RULE[=WHAT]")]
    pub allow: Vec<String>,
    #[command(flatten)]
    pub principles: PrincipleFlags,
}

#[derive(Args)]
#[command(next_help_heading = None::<&str>)]
pub struct PrincipleFlags {
    /// Add a principle for this run, as in `no-deadlock` or 'never: 3A proceed; 4A proceed'
    #[arg(long = "principle", value_name = "TEXT")]
    pub texts: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// Prove, then search a slice, then search everything
    Auto,
    /// The plain exhaustive breadth-first search
    Search,
    /// The proofs alone: route by route, then by pairs of facts
    Prove,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum PlainFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SheetFormat {
    Text,
    Csv,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TableFormat {
    Yaml,
    Csv,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Language {
    Promela,
    Aiger,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Deny {
    Warnings,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds".into())
}

fn threads(text: &str) -> Result<NonZeroUsize, String> {
    text.parse()
        .ok()
        .filter(|threads: &NonZeroUsize| threads.get() <= 1024)
        .ok_or("expected a number from 1 to 1024".into())
}

fn size(text: &str) -> Result<usize, String> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == unit);
    let bytes = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(number, power)| number * 1024_f64.powi(power as i32));
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as usize)
        .ok_or("expected a size, such as 500M or 4G".into())
}
