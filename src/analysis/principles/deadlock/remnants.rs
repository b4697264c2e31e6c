//! Where a train has to be while a route still holds a lock that only a train releases.
//!
//! The request makes the lock together with the route's aspect. From there the aspect, and then the train that puts it
//! back, is followed until it releases the lock. So while the lock is held, one of the facts on that way holds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::places::Places;
use crate::analysis::verify::Proof;
use crate::base::engine::model::{Fact, Step, VarId};
use crate::meaning::compose::Remnant;

pub(super) struct Follower<'a> {
    proof: &'a Proof,
    places: &'a Places<'a>,
    /// The steps that need a fact and end it.
    enders: FxHashMap<Fact, Vec<&'a Step>>,
    /// The steps that set a variable, whatever it was.
    blind_writers: FxHashMap<VarId, Vec<&'a Step>>,
}

impl<'a> Follower<'a> {
    pub fn new(proof: &'a Proof, places: &'a Places<'a>) -> Self {
        let mut follower =
            Self { proof, places, enders: FxHashMap::default(), blind_writers: FxHashMap::default() };
        for &step in &places.steps {
            for &effect in &step.effects {
                match step.guard.all.binary_search_by_key(&effect.var, |need| need.var) {
                    Ok(index) => follower.enders.entry(step.guard.all[index]).or_default().push(step),
                    Err(_) => follower.blind_writers.entry(effect.var).or_default().push(step),
                }
            }
        }
        follower
    }

    /// The steps that may end a fact.
    fn ending(&self, fact: Fact) -> impl Iterator<Item = &'a Step> + '_ {
        let (model, checked) = (&self.proof.composed.model, &self.proof.checked);
        let blind = self.blind_writers.get(&fact.var).into_iter().flatten();
        let blind = blind.filter(move |step| checked.fits(model, fact, &model.steps[step.label].needs));
        self.enders
            .get(&fact)
            .into_iter()
            .flatten()
            .chain(blind)
            .copied()
            .filter(move |step| !step.sets(fact))
    }

    /// The facts of which one holds while the remnant does. None if it can outlast them all.
    pub fn keepers(&self, &Remnant { held, shown }: &Remnant) -> Option<Vec<Fact>> {
        let released = held.var.is(0);
        if self.ending(released).any(|step| !step.sets(shown)) {
            return None;
        }
        let (mut keepers, mut seen, mut next) = (vec![shown], FxHashSet::from_iter([shown]), 0);
        while let Some(&keeper) = keepers.get(next) {
            next += 1;
            for step in self.ending(keeper).filter(|step| !step.sets(released)) {
                let is_train = |fact: &&Fact| self.proof.composed.variables.train(**fact).is_some();
                let will_release = |part: &&Fact| self.ending(**part).all(|step| step.sets(released));
                let parts = step.effects.iter().filter(is_train);
                let front = parts.clone().find(|part| self.places.is_front(**part));
                // A track is cleared by the part that is left on it, and not by the front.
                let &successor = parts.clone().find(will_release).or(front)?;
                if seen.insert(successor) {
                    keepers.push(successor);
                }
            }
        }
        Some(keepers)
    }
}
