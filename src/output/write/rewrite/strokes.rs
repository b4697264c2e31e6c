//! What can be drawn on the plan, as the page asks for it.

use serde::Deserialize;

/// `right` is a side of the picture.
#[derive(Debug, Deserialize)]
#[serde(tag = "tool", rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum Stroke {
    Line {},
    Extend {
        track: String,
    },
    Join {
        track: String,
        other: String,
    },
    Split {
        track: String,
    },
    Turnout {
        track: String,
        right: bool,
    },
    /// From its left end to its right.
    Crossover {
        track: String,
        other: String,
    },
    Loop {
        track: String,
    },
    Diamond {
        track: String,
    },
    Slip {
        track: String,
    },
    Trap {
        track: String,
        right: bool,
    },
    Signal {
        track: String,
        right: bool,
    },
    Crossing {
        track: String,
    },
    /// Gives a role, or takes it away.
    Mark {
        track: String,
        role: Role,
    },
    Swap {
        point: String,
    },
    /// Rows count downwards.
    Move {
        track: String,
        rows: i8,
    },
    Remove {
        kind: String,
        name: String,
    },
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Role {
    Entry,
    Exit,
    Start,
    Turnback,
}

impl Role {
    pub(super) const ALL: [Self; 4] = [Self::Entry, Self::Exit, Self::Start, Self::Turnback];

    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Entry => "entries",
            Self::Exit => "exits",
            Self::Start => "starts",
            Self::Turnback => "turnbacks",
        }
    }
}
