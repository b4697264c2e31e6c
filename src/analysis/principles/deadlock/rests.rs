//! Which pairs of trains at rest can get home, one journey at a time.
//!
//! From any state, the trains can run on until each is at a place of rest, and the interlocking can then give up all that
//! it can. Such a *rest* leads home if its trains are home, or if each of its states allows a journey to a rest that does.

use index_vec::IndexVec;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::cases::{Case, Laws};
use super::journeys::{Journey, Planner};
use super::places::{PlaceId, Places};
use crate::analysis::verify::Proof;
use crate::base::engine::model::{Bad, Fact, Guard, Label, Model};
use crate::base::engine::{Budget, Limit, Work};
use crate::railway::scheme::Scheme;

/// For one rest. Real tables need some dozens.
const MOST_SPLITS: usize = 5000;
const WORK_FOR_A_TERM: u64 = 60;
const WORK_FOR_A_SPLIT: u64 = 20_000;

/// The places of at most two trains, in order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Rest([Option<PlaceId>; 2]);

impl Rest {
    fn of(one: Option<PlaceId>, other: Option<PlaceId>) -> Self {
        Self([one.min(other), one.max(other)])
    }
}

/// The needs of a journey that are not yet sure.
type Wanting<'a> = Vec<&'a [Fact]>;

/// What came of looking for a state that allows none of some journeys.
enum Cover {
    Whole,
    /// What holds in such a state.
    Gap(Vec<Fact>),
    TooManySplits,
}

/// Splits a case until each part is sure to allow a journey.
#[derive(Default)]
struct Splitter {
    splits: usize,
    /// The facts that have been taken to be false, to get to the part in hand.
    denied: Vec<Fact>,
}

/// None if the case rules the journey out.
fn wanting<'a>(case: &Case, needs: impl Iterator<Item = &'a [Fact]>) -> Option<Wanting<'a>> {
    let mut left = Vec::new();
    for any_of in needs {
        if !any_of.iter().any(|&fact| case.allows(fact)) {
            return None;
        }
        if !case.is_sure_of(any_of) {
            left.push(any_of);
        }
    }
    Some(left)
}

impl Splitter {
    fn cover(&mut self, mut case: Case, journeys: &[Wanting]) -> Cover {
        let journeys: Vec<Wanting> =
            journeys.iter().filter_map(|needs| wanting(&case, needs.iter().copied())).collect();
        let Some(nearest) = journeys.iter().min_by_key(|needs| needs.len()) else {
            return self.witness(case);
        };
        // Where all its needs hold, this journey will do. Each of them in turn may be the first that fails.
        for &any_of in nearest {
            self.splits += 1;
            if self.splits > MOST_SPLITS {
                return Cover::TooManySplits;
            }
            if let Ok(part) = case.without(any_of) {
                let depth = self.denied.len();
                self.denied.extend(any_of);
                match self.cover(part, &journeys) {
                    Cover::Whole => self.denied.truncate(depth),
                    other => return other,
                }
            }
            if case.narrow_to(any_of).is_err() {
                break;
            }
        }
        Cover::Whole
    }

    /// One state of a case that allows no journey, with as little held as may be. The case may turn out to have none.
    fn witness(&mut self, case: Case) -> Cover {
        let mut open = vec![case];
        while let Some(mut case) = open.pop() {
            let Some(values) = case.unsettled() else {
                let zeros = self.denied.iter().map(|fact| fact.var.is(0)).filter(|&zero| case.allows(zero));
                return Cover::Gap(case.facts().into_iter().chain(zeros).collect());
            };
            self.splits += 1;
            if self.splits > MOST_SPLITS {
                return Cover::TooManySplits;
            }
            open.extend(case.without(&values[..1]).ok());
            if case.narrow_to(&values[..1]).is_ok() {
                open.push(case);
            }
        }
        Cover::Whole
    }
}

struct Rests<'a> {
    places: &'a Places<'a>,
    laws: &'a Laws<'a>,
    journeys: IndexVec<PlaceId, Vec<Journey>>,
    leading_home: FxHashSet<Rest>,
}

/// A rest that is not yet known to lead home.
struct Open {
    rest: Rest,
    /// How many journeys it was last tried with.
    tried: Option<usize>,
}

impl Rests<'_> {
    /// The journeys of either train that end in a rest which passes a test.
    fn journeys(&self, Rest([one, other]): Rest, is_wanted: impl Fn(Rest) -> bool) -> Vec<&Journey> {
        let mut journeys = Vec::new();
        for [moving, staying] in [[one, other], [other, one]] {
            let own = moving.into_iter().flat_map(|place| &self.journeys[place]);
            let red = staying.map_or(&[][..], |place| &self.places.all[place].aspects);
            let leaves_it_at_rest =
                |journey: &&Journey| !journey.cleared.iter().any(|aspect| red.contains(aspect));
            journeys.extend(
                own.filter(leaves_it_at_rest).filter(|journey| is_wanted(Rest::of(journey.end, staying))),
            );
        }
        journeys
    }

    fn homeward(&self, rest: Rest) -> Vec<&Journey> {
        self.journeys(rest, |next| self.leading_home.contains(&next))
    }

    fn cover(&self, rest: Rest, journeys: &[&Journey]) -> (Cover, Work) {
        let places: Vec<_> = rest.0.iter().flatten().map(|&place| &self.places.all[place]).collect();
        let (mut splitter, work) = (Splitter::default(), Work::of(self.laws.size(), WORK_FOR_A_TERM));
        let Ok(case) = self.laws.case(&places) else { return (Cover::Whole, work) };
        let wanted =
            journeys.iter().filter_map(|journey| wanting(&case, journey.needs.iter().map(Vec::as_slice)));
        let wanted: Vec<Wanting> = wanted.collect();
        let cover = splitter.cover(case, &wanted);
        (cover, work + Work::of(splitter.splits, WORK_FOR_A_SPLIT))
    }

    /// Tries each rest that has more journeys home than it had. Returns whether any was found to lead home.
    fn sweep(&mut self, open: &mut Vec<Open>, tries_hopeless: bool, budget: &Budget) -> Result<bool, Limit> {
        let attempt = |own: &mut Open| {
            let journeys = self.homeward(own.rest);
            if own.tried == Some(journeys.len())
                || journeys.is_empty() && !tries_hopeless
                || budget.check(0).is_err()
            {
                return None;
            }
            own.tried = Some(journeys.len());
            Some((own.rest, self.cover(own.rest, &journeys)))
        };
        let results: Vec<_> = open.par_iter_mut().filter_map(attempt).collect();
        for (rest, (cover, work)) in results {
            budget.spend(work);
            self.leading_home.extend(matches!(cover, Cover::Whole).then_some(rest));
        }
        let before = open.len();
        open.retain(|own| !self.leading_home.contains(&own.rest));
        budget.check(0).map(|()| open.len() < before)
    }

    /// A state for each rest that allows none of its journeys.
    fn gaps<'s>(
        &'s self,
        open: &[Open],
        journeys: impl Fn(Rest) -> Vec<&'s Journey> + Sync,
    ) -> Vec<Vec<Fact>> {
        let gap = |own: &Open| match self.cover(own.rest, &journeys(own.rest)).0 {
            Cover::Gap(facts) => Some(facts),
            Cover::Whole | Cover::TooManySplits => None,
        };
        open.par_iter().filter_map(gap).collect()
    }
}

fn every_rest(places: &Places, is_alone: bool) -> Vec<Rest> {
    let mut rests = vec![Rest::of(None, None)];
    for (id, place) in places.all.iter_enumerated() {
        rests.push(Rest::of(Some(id), None));
        let earlier = places.all.iter_enumerated().take(if is_alone { 0 } else { id.index() });
        let elsewhere = earlier.filter(|(_, other)| other.passage.track != place.passage.track);
        rests.extend(elsewhere.map(|(other, _)| Rest::of(Some(id), Some(other))));
    }
    rests
}

/// States that may be deadlocks, in the order of their labels. With none, every rest leads home.
///
/// The result is none if the argument has a gap, and no such state to show for it.
pub(super) fn doubtful(
    scheme: &Scheme,
    proof: &Proof,
    flat: &Model,
    is_alone: bool,
    budget: &Budget,
) -> Result<Option<Vec<Bad>>, Limit> {
    let Some(places) = Places::of(scheme, proof, flat) else { return Ok(None) };
    let (laws, planner) = (Laws::of(scheme, proof, &places), Planner::new(scheme, proof, flat, &places));
    budget.check(places.all.len().pow(2) * size_of::<Open>() + proof.bytes())?;
    let journeys: Vec<_> =
        (0..places.all.len()).into_par_iter().map(|place| planner.from(PlaceId::new(place))).collect();
    let is_home = |rest: &Rest| rest.0.iter().flatten().all(|&place| places.all[place].is_home);
    let (home, away): (Vec<Rest>, Vec<Rest>) = every_rest(&places, is_alone).into_iter().partition(is_home);
    let mut rests = Rests {
        places: &places,
        laws: &laws,
        journeys: journeys.into(),
        leading_home: home.into_iter().collect(),
    };
    let mut open: Vec<Open> = away.into_iter().map(|rest| Open { rest, tried: None }).collect();
    // A rest with no journey home yet is worth trying only at the end: it may have no state at all.
    while rests.sweep(&mut open, false, budget)? || rests.sweep(&mut open, true, budget)? {}
    if open.is_empty() {
        return Ok(Some(Vec::new()));
    }
    // A state in which no train can move at all is the likeliest to be a deadlock.
    let mut gaps = rests.gaps(&open, |rest| rests.journeys(rest, |_| true));
    if gaps.is_empty() {
        gaps = rests.gaps(&open, |rest| rests.homeward(rest));
    }
    let goal = |(index, all): (usize, Vec<Fact>)| Bad {
        label: Label::new(index),
        guard: Guard { all, choices: Vec::new() },
    };
    Ok((!gaps.is_empty()).then(|| gaps.into_iter().enumerate().map(goal).collect()))
}
