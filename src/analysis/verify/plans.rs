//! Which stages a question goes through, in what order, and how much work each may take.
//!
//! A million units of work are about a millisecond, so a number here reads as milliseconds on an ordinary machine.

use super::stages::focus::Focus;
use super::stages::near_rows::NearRows;
use super::stages::pairs::{EveryPair, Pairs};
use super::stages::route_wise::RouteWise;
use super::stages::search::{BriefSearch, WholeSearch};
use super::stages::slices::Slices;
use super::stages::walk::RandomRuns;
use super::stages::{Breadth, Stage};
use crate::base::engine::Work;
use crate::railway::scheme::Scheme;

pub(crate) struct Plan {
    /// For all the stages together.
    pub(super) work: Work,
    pub(super) turns: &'static [Turn],
}

pub(super) struct Turn {
    pub stage: &'static dyn Stage,
    pub work: Work,
}

const fn within(millions: u64, stage: &'static dyn Stage) -> Turn {
    Turn { stage, work: Work::millions(millions) }
}

const fn fully(stage: &'static dyn Stage) -> Turn {
    Turn { stage, work: Work::UNLIMITED }
}

/// The main verdict. Only the user's own limits end it.
pub(crate) const VERDICT: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[
        fully(&RouteWise),
        // Enough for a station of some two hundred routes. A bigger one is more quickly searched near its breaches.
        within(200, &Pairs),
        fully(&NearRows(Breadth::Wide)),
        fully(&Pairs),
        // It goes before the slices because its trace, when it is quick, is the shortest.
        within(300, &BriefSearch),
        fully(&Slices(Breadth::Wide)),
        // Beyond a minute, the searches are the better hope.
        within(60_000, &EveryPair),
        fully(&Focus),
        fully(&WholeSearch),
    ],
};

const PROOF_ALONE: Plan =
    Plan { work: Work::UNLIMITED, turns: &[fully(&RouteWise), fully(&Pairs), within(60_000, &EveryPair)] };

const SEARCH_ALONE: Plan = Plan { work: Work::UNLIMITED, turns: &[fully(&WholeSearch)] };

/// One of many questions whose answers are all wanted, as for `why`. Any trace will do.
pub(crate) const SIDE_QUESTION: Plan = Plan {
    // One stubborn question must not hold up the rest.
    work: Work::millions(20_000),
    turns: &[
        fully(&RouteWise),
        // A few rows show most accidents, for a tenth of what the whole model costs.
        fully(&NearRows(Breadth::Nearest)),
        within(200, &Pairs),
        fully(&NearRows(Breadth::Wide)),
        fully(&Pairs),
        within(300, &BriefSearch),
        fully(&Slices(Breadth::Wide)),
        fully(&EveryPair),
        fully(&Focus),
        // A search that has not ended by then seldom does.
        within(2_000, &WholeSearch),
    ],
};

/// A question that nobody has asked, such as a margin. It must not make the verdict seem slow.
pub(crate) const GLANCE: Plan = Plan {
    work: Work::millions(250),
    turns: &[
        fully(&RouteWise),
        within(100, &Pairs),
        fully(&NearRows(Breadth::Nearest)),
        // Enough for the states of a small junction.
        within(20, &BriefSearch),
        fully(&Slices(Breadth::Nearest)),
    ],
};

/// Whether an edit makes a scheme safe. Blame tries dozens, and needs no trace.
const TRIAL: Plan = Plan {
    work: Work::UNLIMITED,
    // The search only tells "unsafe" from "not proved" in a small scheme.
    turns: &[fully(&RouteWise), within(500, &Pairs), within(25, &BriefSearch)],
};

/// The same for a moving-block area, which pairs alone seldom settle.
pub(crate) fn trial(scheme: &Scheme) -> &'static Plan {
    if scheme.area.is_some() { &SIDE_QUESTION } else { &TRIAL }
}

/// A copy of a scheme with only a few of its rows, for any trace.
pub(super) const FEW_ROWS: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[fully(&Pairs), fully(&Slices(Breadth::Nearest)), within(20, &BriefSearch)],
};

/// The same for a short trace. A search of the whole copy gives one, but takes ten times as long as a slice.
pub(super) const FEW_ROWS_SHORT_TRACE: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[fully(&Pairs), within(20, &BriefSearch), fully(&Slices(Breadth::Nearest))],
};

/// A condition that is expected to come about. A random run shows most of those at once.
pub(crate) const LIKELY_CONDITION: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[within(80, &RandomRuns), fully(&Pairs), fully(&Focus), within(16_000, &WholeSearch)],
};

/// How to look for the verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Prove; failing that, search a slice; failing that, search everything.
    #[default]
    Auto,
    /// The plain exhaustive breadth-first search.
    Search,
    /// The proof alone. It never answers unsafe.
    Prove,
}

impl Engine {
    pub(crate) fn plan(self) -> &'static Plan {
        match self {
            Self::Auto => &VERDICT,
            Self::Search => &SEARCH_ALONE,
            Self::Prove => &PROOF_ALONE,
        }
    }
}
