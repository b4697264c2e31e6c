//! `protocol`, with its own flags.

use std::num::{NonZeroU32, NonZeroU64};
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use ixlcheck::{Harm, Journeys, ProtocolOptions, Variant};

use super::args::{Deny, Limits, PlainFormat};
use super::check::exit_of;
use super::{Ending, Exit, Session};

/// Takes one of some values by its word.
fn one_of<T: Copy + Send + Sync + 'static>(
    all: Vec<T>,
    word: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let words = PossibleValuesParser::new(all.iter().map(|&own| word(own)));
    words.try_map(move |text| all.iter().copied().find(|&own| word(own) == text).ok_or("unknown"))
}

#[derive(Args)]
#[command(group(ArgGroup::new("searching").multiple(true).args(["only", "lose", "duplicate"]).conflicts_with_all(["lane_probability", "simulating"])))]
#[command(group(ArgGroup::new("simulating").multiple(true).args(["simulate", "seed", "delay", "horizon"]).requires("simulate").conflicts_with("lane_probability")))]
pub struct ProtocolFlags {
    /// A protocol file, with routes or a scheme and each train's journey
    file: PathBuf,
    /// Undo one repair of the protocol, or take out one idea [repaired]
    #[arg(long, value_parser = one_of(Variant::all().collect(), Variant::word), conflicts_with = "lane_probability")]
    variant: Option<Variant>,
    /// How to print the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    /// Write a page with a message sequence chart, the probability against depth, or the spread of waits
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Exit 1 on a warning, such as may-never-finish
    #[arg(long, value_name = "WHAT")]
    deny: Option<Deny>,
    /// Look for this hazard alone
    #[arg(long, help_heading = "Search", value_parser = one_of(vec![Harm::Saf1, Harm::Saf2, Harm::Saf3, Harm::Deadlock], Harm::word))]
    only: Option<Harm>,
    /// Let so many messages be lost [0]
    #[arg(long, help_heading = "Search", value_name = "N")]
    lose: Option<u8>,
    /// Let so many messages be duplicated [0]
    #[arg(long, help_heading = "Search", value_name = "N")]
    duplicate: Option<u8>,
    /// Give the exact chance that the first train agrees a slot below this
    #[arg(long, help_heading = "Lane probability", value_name = "DEPTH")]
    lane_probability: Option<NonZeroU32>,
    /// Make so many timed runs
    #[arg(long, help_heading = "Simulation", value_name = "RUNS")]
    simulate: Option<NonZeroU64>,
    /// The same seed gives the same runs [0]
    #[arg(long, help_heading = "Simulation", value_name = "N")]
    seed: Option<u64>,
    /// The least and the most that a message takes [1 3]
    #[arg(long, help_heading = "Simulation", num_args = 2, value_names = ["LOW", "HIGH"], action = clap::ArgAction::Set)]
    delay: Vec<f64>,
    /// Give a run up at this time [10000]
    #[arg(long, help_heading = "Simulation", value_name = "TIME")]
    horizon: Option<f64>,
    #[command(flatten)]
    limits: Limits,
}

impl Session {
    pub(super) fn protocol(&mut self, args: &ProtocolFlags) -> Ending {
        let journeys = Journeys::load(&args.file, &self.disk)?;
        self.terminal.tell(&journeys.notes(self.terminal.error_colour));
        let (page, mut options) = (self.disk.claim_if(args.report.as_deref())?, ProtocolOptions::default());
        (options.variant, options.only, options.curve) =
            (args.variant.unwrap_or_default(), args.only, page.is_some());
        (options.lose, options.duplicate) = (args.lose.unwrap_or(0), args.duplicate.unwrap_or(0));
        (options.seed, options.horizon) =
            (args.seed.unwrap_or(options.seed), args.horizon.unwrap_or(options.horizon));
        if let [low, high] = args.delay[..] {
            options.delay = (low, high);
        }
        let report = self.terminal.with_progress(&Self::within(&args.limits), |limits| {
            options.limits = limits;
            match (args.lane_probability, args.simulate) {
                (Some(depth), _) => journeys.lane_probability(depth, &options),
                (_, Some(runs)) => journeys.simulate(runs, &options),
                _ => journeys.search(&options),
            }
        })?;
        self.present(args.format, |colour| report.text(colour), || report.json())?;
        page.map_or(Ok(()), |page| page.write(report.html()))?;
        Ok(exit_of(report.verdict()).max(Exit::found_if(args.deny.is_some() && report.warnings() > 0)))
    }
}
