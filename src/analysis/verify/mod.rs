//! Puts the engines to work on a railway, and turns what they find back into events.

mod accident;
mod extract;
pub(crate) mod margins;
pub(crate) mod passage;
pub(crate) mod routewise;
mod runs;
mod slice;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

pub(crate) use accident::Accident;
pub(crate) use runs::{Runs, Usability};

use crate::base::engine::focus::{Cap, focus};
use crate::base::engine::model::{Label, Model};
use crate::base::engine::prove::{Invariant, fixpoint};
use crate::base::engine::search::{Searched, search};
use crate::base::engine::{Budget, Limit};
use crate::meaning::compose::{Composed, Danger, Tags, compose};
use crate::railway::scheme::{Assumptions, Scheme, TrackId};
use routewise::Argument;

/// How to look for the verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Prove; failing that, search a slice; failing that, search everything.
    #[default]
    Auto,
    /// The plain exhaustive breadth-first search.
    Search,
    /// The route-wise proof, and then the pairwise invariant. It never answers unsafe.
    Prove,
}

/// Below this many facts, keeping every pair costs no more than choosing some.
const ALWAYS_DENSE: usize = 2048;
/// Above this many, keeping every pair takes minutes.
const NEVER_DENSE: usize = 40_000;
/// Bytes of states that a search for the shortest trace may store: a fraction of a second's work.
const QUICK_SEARCH_BYTES: usize = 24 << 20;
const QUICK_SEARCH_STEPS: usize = 8192;
/// States that a search may store for a side question: a second or two of work.
const SIDE_STATES: usize = 8_000_000;

/// Up to this many routes, the pairwise invariant of the whole scheme takes a fraction of a second.
const FEW_ROUTES: usize = 200;
/// From this many, it may take minutes, and is not tried for a side question.
const MANY_ROUTES: usize = 400;

pub(crate) struct Proof {
    pub composed: Composed,
    pub invariant: Invariant,
    /// The hazards that the invariant does not exclude.
    pub open: Vec<Label>,
}

impl Proof {
    fn bytes(&self) -> usize {
        self.composed.bytes + self.invariant.bytes()
    }
}

pub(crate) enum Evidence {
    RouteWise(Argument),
    Pairs(Box<Proof>),
}

pub(crate) enum Answer {
    Proved(Evidence),
    /// By a search of the parts that each hazard rests on.
    Focused,
    Searched {
        states: usize,
        transitions: usize,
    },
    Unsafe(Accident),
    Undecided(Doubt),
}

impl Answer {
    pub fn is_safe(&self) -> bool {
        matches!(self, Self::Proved(_) | Self::Focused | Self::Searched { .. })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Doubt {
    pub reason: Reason,
    /// What the prover could not exclude, if it ran to its end.
    pub open: Vec<Danger>,
    /// States and depth that the search reached, if it ran.
    pub searched: Option<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Limit(Limit),
    ProofTooWeak,
    /// The interpreter refused an engine's trace: a fault in this program.
    Disagreement,
}

impl Answer {
    /// Once the interpreter has refused any trace of a job, only an accident that it has replayed still stands.
    pub fn unless_disputed(self, budget: &Budget) -> Self {
        if budget.is_abandoned() && !matches!(self, Self::Unsafe(_)) {
            return undecided(Reason::Disagreement);
        }
        self
    }
}

fn undecided(reason: Reason) -> Answer {
    Answer::Undecided(Doubt { reason, open: Vec::new(), searched: None })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// For side questions: stop where the answer would no longer be quick.
    Quick,
    Full,
}

/// A scheme under some assumptions.
pub(crate) struct Question<'a> {
    pub scheme: &'a Scheme,
    pub assumptions: &'a Assumptions,
    pub budget: &'a Budget,
    /// Tracks whose hazards have been reported already. With any, "safe" means only "nothing else".
    pub set_aside: &'a [TrackId],
    runs: OnceLock<Runs>,
    /// A question with the same rows, whose runs will do to find the routes that lead to a signal.
    pilot: Option<&'a Question<'a>>,
}

/// The model that proofs and certificates are about. Pairs cannot count beyond one train.
pub(crate) fn proof_model(
    scheme: &Scheme,
    assumptions: &Assumptions,
    budget: &Budget,
) -> Result<Composed, Limit> {
    let mut composed = compose(scheme, assumptions, Tags::Carried, budget)?;
    if assumptions.trains.limit() == Some(1) {
        composed.model = composed.model.capped(1);
    }
    Ok(composed)
}

impl<'a> Question<'a> {
    pub fn new(scheme: &'a Scheme, assumptions: &'a Assumptions, budget: &'a Budget) -> Self {
        Self { scheme, assumptions, budget, set_aside: &[], runs: OnceLock::new(), pilot: None }
    }

    pub fn setting_aside(self, set_aside: &'a [TrackId]) -> Self {
        Self { set_aside, ..self }
    }

    pub fn piloted_by(self, pilot: &'a Question<'a>) -> Self {
        Self { pilot: Some(pilot), ..self }
    }

    pub fn runs(&self) -> &Runs {
        self.runs.get_or_init(|| Runs::drive(self.scheme, self.assumptions))
    }

    pub fn answer(&self, engine: Engine) -> Answer {
        match engine {
            Engine::Auto => self.decide(Effort::Full),
            Engine::Search => self.search(|_| usize::MAX),
            Engine::Prove
                if let Some(argument) = self.argue().filter(|argument| argument.breaches.is_empty()) =>
            {
                Answer::Proved(Evidence::RouteWise(argument))
            }
            Engine::Prove => match self.prove().map(|proof| self.strengthen(proof)) {
                Ok(proof) if proof.open.is_empty() => Answer::Proved(Evidence::Pairs(Box::new(proof))),
                Ok(proof) => with_open(undecided(Reason::ProofTooWeak), open_dangers(&proof)),
                Err(limit) => undecided(Reason::Limit(limit)),
            },
        }
    }

    pub fn argue(&self) -> Option<Argument> {
        routewise::argue(self.scheme, self.assumptions, self.budget)
    }

    pub fn is_big(&self) -> bool {
        self.scheme.routes.len() >= MANY_ROUTES
    }

    pub fn decide(&self, effort: Effort) -> Answer {
        match self.argue() {
            Some(argument) if argument.breaches.is_empty() => Answer::Proved(Evidence::RouteWise(argument)),
            Some(argument)
                if self.scheme.routes.len() > FEW_ROUTES
                    && let Some(accident) = extract::find(self, &argument.breaches, effort) =>
            {
                Answer::Unsafe(accident)
            }
            _ if effort == Effort::Quick && self.is_big() => undecided(Reason::Limit(Limit::Effort)),
            _ => self.by_pairs(effort),
        }
    }

    /// For one of many questions, where any trace will do. The rows near a breach are tried whatever the scheme's size.
    pub fn settle(&self) -> Answer {
        let Some(argument) = self.argue() else { return self.decide(Effort::Full) };
        if argument.breaches.is_empty() {
            return Answer::Proved(Evidence::RouteWise(argument));
        }
        let near = |effort| extract::find(self, &argument.breaches, effort);
        match near(Effort::Quick)
            .or_else(|| (self.scheme.routes.len() > FEW_ROUTES).then(|| near(Effort::Full))?)
        {
            Some(accident) => Answer::Unsafe(accident),
            None if self.is_big() => undecided(Reason::Limit(Limit::Effort)),
            None => self.by_pairs(Effort::Full),
        }
    }

    fn by_pairs(&self, effort: Effort) -> Answer {
        let proof = match self.prove() {
            Ok(proof) if proof.open.is_empty() => return Answer::Proved(Evidence::Pairs(Box::new(proof))),
            Ok(proof) => proof,
            Err(Limit::Memory) if effort == Effort::Full => return self.search(|_| usize::MAX),
            Err(limit) => return undecided(Reason::Limit(limit)),
        };
        // The whole search goes before the slices because its trace, when it is quick, is the shortest.
        let bytes = if effort == Effort::Full { QUICK_SEARCH_BYTES } else { QUICK_SEARCH_BYTES / 16 };
        let mut answer = undecided(Reason::Limit(Limit::Effort));
        if proof.composed.model.steps.len() <= QUICK_SEARCH_STEPS {
            answer = self.search_briefly(bytes);
        }
        if !matches!(answer, Answer::Undecided(_)) {
            return answer;
        }
        if self.scheme.area.is_none()
            && let Some(accident) = slice::find(self, &proof, effort)
        {
            return accident;
        }
        if effort == Effort::Quick {
            return with_open(answer, open_dangers(&proof));
        }
        match self.strengthen(proof) {
            proof if proof.open.is_empty() => Answer::Proved(Evidence::Pairs(Box::new(proof))),
            proof => self.by_focus(&proof).unwrap_or_else(|| {
                let open = open_dangers(&proof);
                drop(proof);
                with_open(self.search(|_| usize::MAX), open)
            }),
        }
    }

    fn by_slices(&self) -> Option<Answer> {
        match self.prove().ok()? {
            proof if proof.open.is_empty() => Some(Answer::Proved(Evidence::Pairs(Box::new(proof)))),
            proof => slice::find(self, &proof, Effort::Quick),
        }
    }

    fn by_focus(&self, proof: &Proof) -> Option<Answer> {
        let (composed, counts) = (&proof.composed, |fact| proof.composed.variables.is_front(fact));
        let cap = self.assumptions.trains.limit().map(|most| Cap { most, counts: &counts });
        let found = focus(&composed.model, &proof.invariant, cap, &self.budget.less(proof.bytes())).ok()?;
        Some(found.map_or(Answer::Focused, |trace| accident::of_trace(self, composed, &trace, false)))
    }

    pub fn prove(&self) -> Result<Proof, Limit> {
        let composed = self.without_set_aside(proof_model(self.scheme, self.assumptions, self.budget)?);
        let near =
            (composed.model.numbering().count() > ALWAYS_DENSE).then(|| composed.neighbourhoods(self.scheme));
        let invariant = fixpoint(&composed.model, near.as_deref(), &self.budget.less(composed.bytes))?;
        let open = invariant.open(&composed.model).map(|hazard| hazard.label).collect();
        Ok(Proof { composed, invariant, open })
    }

    /// For a side question about an area, which pairs alone seldom settle.
    pub fn decide_briefly(&self) -> Answer {
        let budget = self.budget.with_states(self.budget.states.min(SIDE_STATES));
        Question::new(self.scheme, self.assumptions, &budget)
            .setting_aside(self.set_aside)
            .decide(Effort::Full)
    }

    pub fn is_proved(&self) -> bool {
        if self.scheme.area.is_some() {
            return self.decide_briefly().is_safe();
        }
        self.argue().is_some_and(|argument| argument.breaches.is_empty())
            || !self.is_big() && self.prove().is_ok_and(|proof| proof.open.is_empty())
    }

    /// Tries again with every pair, for the rare table whose safety rests on something far away.
    fn strengthen(&self, mut proof: Proof) -> Proof {
        let (model, facts) = (&proof.composed.model, proof.invariant.numbering.count());
        let worthwhile = !proof.open.is_empty() && (ALWAYS_DENSE + 1..=NEVER_DENSE).contains(&facts);
        if let Some(Ok(invariant)) =
            worthwhile.then(|| fixpoint(model, None, &self.budget.less(proof.bytes())))
        {
            proof.open = invariant.open(model).map(|hazard| hazard.label).collect();
            proof.invariant = invariant;
        }
        proof
    }

    fn without_set_aside(&self, mut composed: Composed) -> Composed {
        composed
            .model
            .hazards
            .retain(|hazard| !self.set_aside.contains(&composed.dangers[hazard.label].track));
        composed
    }

    /// Searches until the states stored take about so many bytes.
    pub fn search_briefly(&self, bytes: usize) -> Answer {
        self.search(|model| {
            bytes / (8 + model.sizes.iter().map(|size| size.ilog2() as usize + 1).sum::<usize>() / 8)
        })
    }

    fn search(&self, most_states: impl Fn(&Model) -> usize) -> Answer {
        let composed = match compose(self.scheme, self.assumptions, Tags::LeftOut, self.budget) {
            Ok(composed) => self.without_set_aside(composed),
            Err(limit) => return undecided(Reason::Limit(limit)),
        };
        let model = composed.limited(self.scheme, self.assumptions);
        match search(
            &model,
            &self.budget.less(2 * composed.bytes).with_states(most_states(&model).min(self.budget.states)),
        ) {
            Searched::Safe { states, transitions } => Answer::Searched { states, transitions },
            Searched::Unsafe(trace) => accident::of_trace(self, &composed, &trace, true),
            Searched::Stopped { limit, states, depth } => Answer::Undecided(Doubt {
                reason: Reason::Limit(limit),
                open: Vec::new(),
                searched: Some((states, depth)),
            }),
        }
    }
}

fn open_dangers(proof: &Proof) -> Vec<Danger> {
    let mut open: Vec<_> = proof.open.iter().map(|&label| proof.composed.dangers[label]).collect();
    open.sort_by_key(|danger| (danger.track, danger.harm));
    open.dedup_by_key(|danger| (danger.track, danger.harm));
    open
}

fn with_open(answer: Answer, open: Vec<Danger>) -> Answer {
    match answer {
        Answer::Undecided(doubt) => Answer::Undecided(Doubt { open, ..doubt }),
        answer => answer,
    }
}
