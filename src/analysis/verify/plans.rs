//! Which stages a question goes through, in what order, and how much work each may take.
//!
//! A million units of work are about a millisecond, so a number here reads as milliseconds on an ordinary machine.

use super::Detail;
use super::stages::backward::Backward;
use super::stages::derivation::Derivation;
use super::stages::direct::DirectRun;
use super::stages::focus::Focus;
use super::stages::near_rows::NearRows;
use super::stages::pairs::{ExpectedPairs, Pairs};
use super::stages::route_wise::{ArgumentAlone, RouteWise};
use super::stages::search::{BriefSearch, WholeSearch};
use super::stages::slices::{Slices, SlicesOfALongLine};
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

const LEAN_PAIRS: Pairs = Pairs(Detail::Lean);
const TAGGED_PAIRS: Pairs = Pairs(Detail::Tagged);
const EVERY_PAIR: Pairs = Pairs(Detail::Full);

/// The main verdict. Only the user's own limits end it.
pub(crate) const VERDICT: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[
        fully(&DirectRun),
        fully(&RouteWise),
        // Enough for a station of some three hundred routes. A bigger one is more quickly searched near its breaches.
        within(200, &LEAN_PAIRS),
        fully(&NearRows(Breadth::Wide)),
        fully(&LEAN_PAIRS),
        fully(&ArgumentAlone),
        within(60_000, &ExpectedPairs(Detail::Full)),
        // It goes before the others because its trace, when it is quick, is the shortest.
        within(100, &BriefSearch),
        within(50, &Backward),
        // A small scheme gets the better proof at once.
        within(50, &EVERY_PAIR),
        // In a big station, a few rows are more quickly searched than all.
        within(150, &Derivation(Breadth::Wide)),
        within(1_000, &TAGGED_PAIRS),
        within(3_000, &SlicesOfALongLine),
        within(1_000, &Backward),
        within(3_000, &EVERY_PAIR),
        within(3_000, &Derivation(Breadth::Wide)),
        within(8_000, &Backward),
        within(1_000, &Focus),
        fully(&Slices(Breadth::Wide)),
        // Beyond a minute, the searches are the better hope.
        within(60_000, &EVERY_PAIR),
        fully(&Focus),
        fully(&WholeSearch),
    ],
};

const PROOF_ALONE: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[fully(&RouteWise), fully(&LEAN_PAIRS), fully(&ArgumentAlone), within(60_000, &EVERY_PAIR)],
};

const SEARCH_ALONE: Plan = Plan { work: Work::UNLIMITED, turns: &[fully(&WholeSearch)] };

/// One of many questions whose answers are all wanted, as for `why`. Any trace will do.
pub(crate) const SIDE_QUESTION: Plan = Plan {
    // One stubborn question must not hold up the rest.
    work: Work::millions(20_000),
    turns: &[
        fully(&RouteWise),
        within(30, &LEAN_PAIRS),
        within(150, &Backward),
        // A few rows show most accidents, for a tenth of what a big model costs.
        fully(&NearRows(Breadth::Nearest)),
        within(200, &LEAN_PAIRS),
        fully(&NearRows(Breadth::Wide)),
        fully(&LEAN_PAIRS),
        within(100, &Derivation(Breadth::Nearest)),
        within(1_000, &TAGGED_PAIRS),
        within(1_000, &EVERY_PAIR),
        within(3_000, &Backward),
        within(1_000, &Derivation(Breadth::Wide)),
        within(300, &BriefSearch),
        within(3_000, &Slices(Breadth::Wide)),
        fully(&EVERY_PAIR),
        fully(&Focus),
        // A search that has not ended by then seldom does.
        within(2_000, &WholeSearch),
    ],
};

/// The same where all routes are main ones. An accident then takes few rows, and a search of those is cheaper than one backwards.
const SIDE_QUESTION_OF_MAIN_ROUTES: Plan = Plan {
    work: SIDE_QUESTION.work,
    turns: &[
        fully(&RouteWise),
        fully(&NearRows(Breadth::Nearest)),
        within(200, &LEAN_PAIRS),
        fully(&NearRows(Breadth::Wide)),
        fully(&LEAN_PAIRS),
        fully(&Derivation(Breadth::Nearest)),
        within(1_000, &EVERY_PAIR),
        fully(&Derivation(Breadth::Wide)),
        within(300, &BriefSearch),
        within(3_000, &Slices(Breadth::Wide)),
        within(3_000, &Backward),
        fully(&EVERY_PAIR),
        fully(&Focus),
        within(2_000, &WholeSearch),
    ],
};

/// For a scheme without one of its entries.
pub(crate) fn without_an_entry(scheme: &Scheme) -> &'static Plan {
    if scheme.routes.iter().any(|route| route.class.is_subsidiary()) {
        &SIDE_QUESTION
    } else {
        &SIDE_QUESTION_OF_MAIN_ROUTES
    }
}

/// A question that nobody has asked, such as a margin. It must not make the verdict seem slow.
pub(crate) const GLANCE: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[
        fully(&RouteWise),
        // It costs about what the verdict's own proof did.
        fully(&ExpectedPairs(Detail::Lean)),
        within(1_000, &ExpectedPairs(Detail::Full)),
        within(20, &LEAN_PAIRS),
        within(100, &NearRows(Breadth::Nearest)),
        within(200, &LEAN_PAIRS),
        // Enough for the states of a small junction.
        within(20, &BriefSearch),
        within(30, &Backward),
        within(100, &Derivation(Breadth::Nearest)),
        within(30, &EVERY_PAIR),
        within(50, &Slices(Breadth::Nearest)),
    ],
};

/// Whether an edit makes a scheme safe. Blame tries dozens, and needs no trace.
const TRIAL: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[
        fully(&RouteWise),
        fully(&ExpectedPairs(Detail::Lean)),
        within(1_000, &ExpectedPairs(Detail::Full)),
        within(500, &LEAN_PAIRS),
        within(30, &EVERY_PAIR),
        // It only tells "unsafe" from "not proved" in a small scheme.
        within(25, &BriefSearch),
    ],
};

/// The same for a moving-block area, which pairs alone seldom settle.
pub(crate) fn trial(scheme: &Scheme) -> &'static Plan {
    if scheme.area.is_some() { &SIDE_QUESTION } else { &TRIAL }
}

/// A copy of a scheme with only a few of its rows, for any trace.
pub(super) const FEW_ROWS: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[
        fully(&LEAN_PAIRS),
        within(15, &Backward),
        fully(&Slices(Breadth::Nearest)),
        within(20, &BriefSearch),
    ],
};

/// The same for a short trace. A search of the whole copy gives one, but takes ten times as long as a slice.
pub(super) const FEW_ROWS_SHORT_TRACE: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[
        fully(&LEAN_PAIRS),
        within(20, &BriefSearch),
        within(30, &Backward),
        within(200, &Slices(Breadth::Nearest)),
        within(100, &Focus),
    ],
};

/// A condition that is expected to come about. A random run shows most of those at once.
pub(crate) const LIKELY_CONDITION: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[
        within(80, &RandomRuns),
        fully(&LEAN_PAIRS),
        within(100, &Backward),
        fully(&Focus),
        within(16_000, &WholeSearch),
    ],
};

/// A condition of a principle, in a scheme that has been edited. Blame and `why` ask many of these.
pub(crate) const SIDE_CONDITION: Plan = Plan {
    work: Work::UNLIMITED,
    turns: &[
        fully(&DirectRun),
        fully(&LEAN_PAIRS),
        within(30, &BriefSearch),
        within(500, &Backward),
        within(1_000, &EVERY_PAIR),
        within(500, &Focus),
    ],
};

/// How to look for the verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Prove; failing that, search from what the proof leaves open; failing that, search everything.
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
