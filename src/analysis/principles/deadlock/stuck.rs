//! Shows that, after some run, no train that is away can ever get home.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::is_arrival;
use crate::base::engine::Budget;
use crate::base::engine::model::compact::Compact;
use crate::base::engine::model::{Bad, Fact, Model, Step, VarId};
use crate::base::engine::prove::{Hints, prove};
use crate::base::engine::search::{Searched, search};
use crate::meaning::compose::Composed;
use crate::railway::scheme::{Event, Scheme};

/// In a larger model, pairing every fact with every other takes many seconds.
const MOST_STEPS: usize = 4_000;

fn state_after(composed: &Composed, flat: &Model, events: &[Event]) -> Option<IndexVec<VarId, u32>> {
    let mut by_event = FxHashMap::<Event, Vec<&Step>>::default();
    flat.steps.iter().for_each(|step| by_event.entry(composed.events[step.label]).or_default().push(step));
    let mut values = flat.initial();
    for event in events {
        let step = by_event.get(event)?.iter().find(|step| step.guard.holds(&values))?;
        step.apply(&mut values);
    }
    Some(values)
}

/// False if that was not shown. The model starts where the run ends, lets no train appear, and has a hazard for each homecoming.
pub(super) fn is_stuck(
    scheme: &Scheme,
    composed: &Composed,
    flat: &Model,
    events: &[Event],
    budget: &Budget,
) -> bool {
    let (layout, fronts) = (&scheme.layout, composed.variables.fronts(scheme));
    let Some(state) = state_after(composed, flat, events) else { return false };
    if !fronts.iter().any(|front| state[front.fact.var] == front.fact.value && !layout.is_home(front.passage))
    {
        return false;
    }
    let at_home: FxHashSet<Fact> =
        fronts.iter().filter(|front| layout.is_home(front.passage)).map(|front| front.fact).collect();
    let mut model = Model { sizes: flat.sizes.clone(), ..Model::default() };
    for step in flat.steps.iter().filter(|step| !is_arrival(composed.events[step.label])) {
        let comes_home = match composed.events[step.label] {
            Event::Move(_, track) => {
                layout.tracks[track].is_exit() || step.effects.iter().any(|made| at_home.contains(made))
            }
            _ => false,
        };
        if comes_home {
            model.hazards.push(Bad { label: step.label, guard: step.guard.clone() });
        } else {
            model.steps.push(step.clone());
        }
    }
    let model = model.starting_at(&state).pruned().without_unread();
    if model.hazards.is_empty() {
        return true;
    }
    if model.steps.len() > MOST_STEPS {
        return false;
    }
    let compact = Compact::from(&model);
    let proved = prove(&compact, Hints::every_pair(&compact), None, budget);
    matches!(proved, Ok(Some(checked)) if checked.open().is_empty())
        || matches!(search(&model, budget), Searched::Safe { .. })
}
