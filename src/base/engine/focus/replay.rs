//! Tries a view's trace on the whole model, filling in the steps that happen out of view.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::Focus;
use crate::base::engine::Trace;
use crate::base::engine::model::{Bad, Fact, Guard, Label, Step, VarId};

/// Filling in is only a short cut: what it misses comes into view.
const DEPTH: usize = 5;
const WAYS_TRIED: usize = 3;
const TRIES_FOR_A_STEP: usize = 300;

pub(super) type Achievers<'a> = FxHashMap<Fact, Vec<&'a Step>>;

pub(super) fn achievers<'a>(steps: &[&'a Step]) -> Achievers<'a> {
    let mut achievers = Achievers::default();
    for &step in steps {
        let news = step.effects.iter().filter(|effect| !step.guard.all.contains(effect));
        news.for_each(|&effect| achievers.entry(effect).or_default().push(step));
    }
    achievers
}

#[derive(Clone)]
struct Attempt {
    values: IndexVec<VarId, u32>,
    steps: Vec<Label>,
    tally: isize,
}

pub(super) struct Replay<'a> {
    focus: &'a Focus<'a>,
    achievers: &'a Achievers<'a>,
    run: Attempt,
    tries: usize,
}

impl<'a> Replay<'a> {
    /// The real trace, or the variables that stood in its way.
    pub fn run(
        focus: &'a Focus,
        achievers: &'a Achievers,
        (steps, hazard): (Vec<&Step>, &Bad),
    ) -> Result<Trace, Vec<VarId>> {
        let run = Attempt { values: focus.model.initial(), steps: Vec::new(), tally: 0 };
        let mut replay = Self { focus, achievers, run, tries: 0 };
        for step in steps {
            replay.tries = TRIES_FOR_A_STEP;
            replay.enable(&step.guard, DEPTH).map_err(|var| vec![var])?;
            if !replay.take(step) {
                let now = replay.run.values.iter_enumerated().map(|(var, &value)| var.is(value));
                let counted = now
                    .chain(step.effects.iter().copied())
                    .filter(|&fact| focus.cap.is_some_and(|cap| (cap.counts)(fact)));
                return Err(counted.map(|fact| fact.var).collect());
            }
        }
        replay.tries = TRIES_FOR_A_STEP;
        replay.enable(&hazard.guard, DEPTH).map_err(|var| vec![var])?;
        Ok(Trace { steps: replay.run.steps, hazard: hazard.label })
    }

    fn holds(&self, fact: Fact) -> bool {
        self.run.values[fact.var] == fact.value
    }

    /// False if that would pass the cap.
    fn take(&mut self, step: &Step) -> bool {
        let tally = self.run.tally + isize::from(step.tally);
        let fits = self.focus.cap.is_none_or(|cap| tally <= cap.most as isize);
        if fits {
            step.apply(&mut self.run.values);
            self.run.steps.push(step.label);
            self.run.tally = tally;
        }
        fits
    }

    /// Facts of which one would meet the first part of a guard that is not met.
    fn unmet(&self, guard: &Guard) -> Option<Vec<Fact>> {
        let choice = || guard.choices.iter().find(|choice| !choice.holds(|var| self.run.values[var]));
        let fact = guard.all.iter().find(|&&fact| !self.holds(fact));
        fact.map(|&fact| vec![fact]).or_else(|| Some(choice()?.facts(self.focus.model).collect()))
    }

    fn enable(&mut self, guard: &Guard, depth: usize) -> Result<(), VarId> {
        let mut rounds = guard.all.len() + guard.choices.len() + 1;
        while let Some(facts) = self.unmet(guard) {
            rounds -= 1;
            if rounds == 0 || depth == 0 || !facts.iter().any(|&fact| self.achieve(fact, depth - 1)) {
                let vars = || facts.iter().map(|fact| fact.var).chain(guard.vars());
                return Err(vars()
                    .find(|&var| !self.focus.sees(var))
                    .or(vars().next())
                    .expect("an unmet guard reads something"));
            }
        }
        Ok(())
    }

    fn achieve(&mut self, fact: Fact, depth: usize) -> bool {
        let is_unseen = |step: &&Step| {
            step.guard
                .all
                .iter()
                .chain(&step.effects)
                .all(|&own| !self.focus.sees(own.var) || self.holds(own))
        };
        let mut ways: Vec<&Step> =
            self.achievers.get(&fact).into_iter().flatten().copied().filter(is_unseen).collect();
        ways.sort_by_cached_key(|step| step.guard.all.iter().filter(|&&need| !self.holds(need)).count());
        for step in ways.into_iter().take(WAYS_TRIED) {
            let Some(tries) = self.tries.checked_sub(1) else { break };
            let before = self.run.clone();
            self.tries = tries;
            if self.enable(&step.guard, depth).is_ok() && self.take(step) {
                return true;
            }
            self.run = before;
        }
        false
    }
}
