//! The columns of a control table. Every reader and writer of tables goes by this one list.

use super::Lie;

/// A column of the control table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is the column of that name in docs/scheme-format.md")]
pub enum Column {
    Signal,
    Via,
    To,
    Normal,
    Reverse,
    Clear,
    Conflicts,
    Release,
    Class,
    Requires,
    Sections,
    Overlap,
    OverlapRelease,
    Approach,
    Replacement,
    Crossings,
    Calls,
    Stop,
    ApproachTime,
    ApproachRelease,
    Detects,
    Aspects,
}

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holds {
    Signal,
    Signals,
    /// A signal, or else a track.
    Destination,
    /// Points that are set and locked so.
    Locks(Lie),
    Tracks,
    Routes,
    Trigger,
    Class,
    Conditions,
    /// Tracks in an order that matters, or `none`.
    Sections,
    /// Tracks, `none` or `timed`.
    Approach,
    Crossings,
    /// Points, each with or without a lie.
    Points,
    Time,
    /// Points, each with its lie.
    Settings,
    Aspects,
}

impl Holds {
    pub const fn is_list(self) -> bool {
        !matches!(self, Self::Signal | Self::Destination | Self::Trigger | Self::Class | Self::Time)
    }

    /// What stands between its entries.
    pub fn separator(self) -> &'static str {
        match self {
            Self::Trigger => " or ",
            Self::Conditions | Self::Aspects => "; ",
            _ => " ",
        }
    }
}

pub(crate) struct About {
    pub column: Column,
    /// Its key in a scheme file, and its word in `columns` and in JSON.
    pub name: &'static str,
    pub about: &'static str,
    pub holds: Holds,
    /// The first scheme format that has it.
    pub format: u8,
    /// What may head it in a sheet, as a reader of headings boils them down. The order of words is free.
    /// From format 2 on, a word with `?` may be left out.
    pub headings: &'static [&'static str],
}

/// In the order of [`Column`], which is the order in which tables are written.
#[rustfmt::skip]
pub(crate) const COLUMNS: [About; 22] = [
    About { column: Column::Signal, name: "signal", holds: Holds::Signal, format: 1,
            about: "The signal that the route clears.", headings: &[
        "signal", "route signal", "entry", "entry signal", "route entry", "route entry signal",
    ] },
    About { column: Column::Via, name: "via", holds: Holds::Signals, format: 1,
            about: "Further signals that it clears.", headings: &[
        "via", "via signal", "route via", "intermediate signal",
    ] },
    About { column: Column::To, name: "to", holds: Holds::Destination, format: 1,
            about: "The signal or track at which it ends.", headings: &[
        "exit", "exit signal", "route exit", "route exit signal",
    ] },
    About { column: Column::Normal, name: "normal", holds: Holds::Locks(Lie::Normal), format: 1,
            about: "Points and levers that it locks normal. A star marks a flank point.", headings: &[
        "normal", "point normal", "overlap point normal", "route point normal",
    ] },
    About { column: Column::Reverse, name: "reverse", holds: Holds::Locks(Lie::Reverse), format: 1,
            about: "Points and levers that it locks reverse.", headings: &[
        "reverse", "point reverse", "overlap point reverse", "route point reverse",
    ] },
    About { column: Column::Clear, name: "clear", holds: Holds::Tracks, format: 1,
            about: "Tracks that must be unoccupied, and conditions in brackets.", headings: &[
        "clear", "track", "track clear", "route track", "route track clear", "flank track clear", "foul track clear",
        "overlap", "overlap track", "overlap clear", "overlap track clear",
    ] },
    About { column: Column::Conflicts, name: "conflicts", holds: Holds::Routes, format: 1,
            about: "Routes, or the signals of routes, that must not be set.", headings: &[
        "conflict", "conflict route", "route normal", "conflict route normal",
    ] },
    About { column: Column::Release, name: "release", holds: Holds::Trigger, format: 1,
            about: "What releases the route lock.", headings: &[
        "release", "route release", "release track", "route release track",
    ] },
    About { column: Column::Class, name: "class", holds: Holds::Class, format: 2,
            about: "`main`, `shunt` or `call-on`.", headings: &[
        "class route?", "route type", "route category",
    ] },
    About { column: Column::Requires, name: "requires", holds: Holds::Conditions, format: 2,
            about: "Further conditions.", headings: &[
        "condition other? special? additional? further?", "control other", "control special",
    ] },
    About { column: Column::Sections, name: "sections", holds: Holds::Sections, format: 2,
            about: "Tracks that it locks, in the order of their release.", headings: &[
        "section", "section locked route?", "section locking route?", "route locking sectional? track?",
        "sectional locking track?", "sub route locked?", "subroute locked?", "track locked route?",
    ] },
    About { column: Column::Overlap, name: "overlap", holds: Holds::Tracks, format: 2,
            about: "Tracks past its end that it proves clear and locks.", headings: &[
        "overlap track? section? clear? proved? locked?",
    ] },
    About { column: Column::OverlapRelease, name: "overlap_release", holds: Holds::Trigger, format: 2,
            about: "What releases the overlap.", headings: &[
        "overlap release track? section? occupied? locking? timed?",
    ] },
    About { column: Column::Approach, name: "approach", holds: Holds::Approach, format: 2,
            about: "What must be clear, or hold, for a cancellation.", headings: &[
        "approach track? section?", "approach locking track? section? occupied? applied?",
        "approach locked track? section? occupied? route?", "approach lock track? section? occupied?",
    ] },
    About { column: Column::Replacement, name: "replacement", holds: Holds::Trigger, format: 2,
            about: "What puts the signal back to red.", headings: &[
        "replacement signal? track? occupied? delayed?", "replaced signal? track? occupied?",
    ] },
    About { column: Column::Crossings, name: "crossings", holds: Holds::Crossings, format: 2,
            about: "Level crossings that it closes and locks.", headings: &[
        "crossing level? locked? closed?", "lc locked? closed?", "lx locked? closed?",
    ] },
    About { column: Column::Calls, name: "calls", holds: Holds::Points, format: 2,
            about: "Points that it moves if they are free.", headings: &[
        "call point? normal? reverse?", "called point? only? normal? reverse?",
    ] },
    About { column: Column::Stop, name: "stop", holds: Holds::Signals, format: 3,
            about: "Signals that it needs red, and holds so.", headings: &[
        "stop", "signal stop held? locked? proved? flank?", "signal danger held? locked? proved? flank?",
        "signal red held? locked? proved? flank?", "flank signal protection?",
    ] },
    About { column: Column::ApproachTime, name: "approach_time", holds: Holds::Time, format: 3,
            about: "How long it is held after a cancellation.", headings: &[
        "approach time locking? lock? locked?", "approach locking release time possibilities?",
    ] },
    About { column: Column::ApproachRelease, name: "approach_release", holds: Holds::Trigger, format: 3,
            about: "What must happen before the signal clears.", headings: &[
        "approach release track? occupied?", "approach control track? occupied?", "track occupied aspect? clearance?",
    ] },
    About { column: Column::Detects, name: "detects", holds: Holds::Settings, format: 3,
            about: "Point ends that the signal proves, each with its lie.", headings: &[
        "detects", "detected point? end? normal? reverse?", "detection point? end? normal? reverse?",
    ] },
    About { column: Column::Aspects, name: "aspects", holds: Holds::Aspects, format: 3,
            about: "What the signal shows, for each aspect of the next.", headings: &[
        "aspect signal? shown? displayed? sequence? clearance?",
    ] },
];

impl Column {
    /// Every column, in the order in which tables are written.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        COLUMNS.iter().map(|about| about.column)
    }

    pub(crate) fn about(self) -> &'static About {
        &COLUMNS[self as usize]
    }

    /// Its key in a scheme file.
    pub fn name(self) -> &'static str {
        self.about().name
    }

    pub(crate) fn holds(self) -> Holds {
        self.about().holds
    }

    /// Whether it only restricts, or is outside the model.
    pub(crate) fn is_beside_the_verdict(self) -> bool {
        matches!(self, Self::ApproachTime | Self::ApproachRelease | Self::Detects | Self::Aspects)
    }

    /// Its heading where a table is written out.
    pub(crate) fn title(self) -> String {
        crate::base::source::capitalised(&self.name().replace('_', " "))
    }
}

impl From<Lie> for Column {
    fn from(lie: Lie) -> Self {
        match lie {
            Lie::Normal => Self::Normal,
            Lie::Reverse => Self::Reverse,
        }
    }
}

/// Something for each column.
#[derive(Clone, Debug, Default)]
pub(crate) struct ByColumn<T>([T; COLUMNS.len()]);

impl<T> ByColumn<T> {
    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut()
    }
}

impl<T> std::ops::Index<Column> for ByColumn<T> {
    type Output = T;

    fn index(&self, column: Column) -> &T {
        &self.0[column as usize]
    }
}

impl<T> std::ops::IndexMut<Column> for ByColumn<T> {
    fn index_mut(&mut self, column: Column) -> &mut T {
        &mut self.0[column as usize]
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_column_finds_its_own_row_of_the_list() {
        assert!(super::Column::all().enumerate().all(|(index, column)| column as usize == index));
    }
}
