//! What a verdict takes for granted about trains, signallers and drivers.

use std::num::NonZeroU32;
use std::str::FromStr;

use super::Scheme;
use crate::railway::rules::{Conduct, Rules};

/// The most trains on the plan at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trains {
    /// No more than this many.
    AtMost(NonZeroU32),
    /// Any number.
    Unlimited,
}

/// How long a train is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Length {
    /// A train is on one track.
    Short,
    /// A train stretches over any number of tracks.
    Long,
}

/// What can move a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Points {
    /// Only route requests.
    Routed,
    /// The signaller may also throw any free point.
    Keyed,
}

impl Trains {
    pub(crate) fn limit(self) -> Option<usize> {
        match self {
            Self::AtMost(most) => Some(most.get() as usize),
            Self::Unlimited => None,
        }
    }
}

impl FromStr for Trains {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.eq_ignore_ascii_case("unlimited") {
            return Ok(Self::Unlimited);
        }
        text.parse().map(Self::AtMost).map_err(|_| "expected a number from 1 up, or `unlimited`".into())
    }
}

impl std::fmt::Display for Trains {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::AtMost(most) => most.fmt(f),
            Self::Unlimited => f.write_str("unlimited"),
        }
    }
}

macro_rules! two_words {
    ($type:ty: $first:ident = $first_word:literal, $second:ident = $second_word:literal) => {
        impl FromStr for $type {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                match text.to_ascii_lowercase().as_str() {
                    $first_word => Ok(Self::$first),
                    $second_word => Ok(Self::$second),
                    _ => Err(format!("expected `{}` or `{}`", $first_word, $second_word)),
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(match self {
                    Self::$first => $first_word,
                    Self::$second => $second_word,
                })
            }
        }
    };
}

two_words!(Length: Short = "short", Long = "long");
two_words!(Points: Routed = "routed", Keyed = "keyed");

/// Assumptions to make. One that is left out comes from the scheme, or else is that of a real railway.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assume {
    /// By default, any number.
    pub trains: Option<Trains>,
    /// By default, long.
    pub length: Option<Length>,
    /// By default, keyed.
    pub points: Option<Points>,
    /// By default, `standard`.
    pub rules: Option<Rules>,
}

#[derive(Clone, Debug)]
pub(crate) struct Assumptions {
    pub trains: Trains,
    pub length: Length,
    pub points: Points,
    pub rules: Rules,
}

/// An assumption that asks more of the tables than its opposite does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strain {
    LongTrains,
    KeyedPoints,
    Overruns,
}

impl Strain {
    pub const ALL: [Self; 3] = [Self::LongTrains, Self::KeyedPoints, Self::Overruns];
}

impl Assumptions {
    /// Any rules but the standard ones count as overruns.
    pub fn has(&self, strain: Strain) -> bool {
        match strain {
            Strain::LongTrains => self.long(),
            Strain::KeyedPoints => self.keyed(),
            Strain::Overruns => self.rules.conduct() != Conduct::Stop,
        }
    }

    pub fn with(&self, strain: Strain) -> Self {
        match strain {
            Strain::LongTrains => Self { length: Length::Long, ..self.clone() },
            Strain::KeyedPoints => Self { points: Points::Keyed, ..self.clone() },
            Strain::Overruns => Self { rules: Rules::overrun(), ..self.clone() },
        }
    }

    pub fn without(&self, strain: Strain) -> Self {
        match strain {
            Strain::LongTrains => Self { length: Length::Short, ..self.clone() },
            Strain::KeyedPoints => Self { points: Points::Routed, ..self.clone() },
            Strain::Overruns => Self { rules: Rules::standard(), ..self.clone() },
        }
    }

    pub fn of(scheme: &Scheme, given: &Assume) -> Self {
        let own = &scheme.assume;
        Self {
            trains: given.trains.or(own.trains).unwrap_or(Trains::Unlimited),
            length: given.length.or(own.length).unwrap_or(Length::Long),
            points: given.points.or(own.points).unwrap_or(Points::Keyed),
            rules: given.rules.clone().or_else(|| own.rules.clone()).unwrap_or_else(Rules::standard),
        }
    }

    /// The first of the given assumptions that allows a run which these do not, as a flag.
    pub fn uncovered(&self, given: &Assume) -> Option<String> {
        let most = |trains: Trains| trains.limit().unwrap_or(usize::MAX);
        let trains = given.trains.filter(|&trains| most(trains) > most(self.trains));
        let length = given.length.filter(|&length| length != self.length && !self.long());
        let points = given.points.filter(|&points| points != self.points && !self.keyed());
        let rules = given.rules.as_ref().filter(|rules| !self.rules.covers(rules));
        (trains.map(|trains| format!("--trains {trains}")))
            .or(length.map(|length| format!("--length {length}")))
            .or(points.map(|points| format!("--points {points}")))
            .or(rules.map(|rules| format!("--rules {}", crate::base::source::printable(rules.name()))))
    }

    pub fn long(&self) -> bool {
        self.length == Length::Long
    }

    pub fn may_overrun_one_track(&self) -> bool {
        self.rules.conduct() == Conduct::MayOverrunOneTrack
    }

    pub fn keyed(&self) -> bool {
        self.points == Points::Keyed
    }
}
