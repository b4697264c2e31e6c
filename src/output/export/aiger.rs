//! Binary AIGER: the inputs pick a step by number, and there is a latch for each value but 0.

use rustc_hash::FxHashMap;

use crate::base::engine::model::{Fact, Guard, Model};

/// Twice a variable's index, plus one if it is negated. 0 is false.
type Literal = usize;
const TRUE: Literal = 1;

struct Circuit {
    /// Inputs and latches.
    sources: usize,
    gates: Vec<(Literal, Literal)>,
    made: FxHashMap<(Literal, Literal), Literal>,
}

impl Circuit {
    fn and(&mut self, a: Literal, b: Literal) -> Literal {
        match (a.max(b), a.min(b)) {
            (_, 0) => 0,
            (other, TRUE) => other,
            pair => *self.made.entry(pair).or_insert_with(|| {
                self.gates.push(pair);
                2 * (self.sources + self.gates.len())
            }),
        }
    }

    fn all(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        literals.into_iter().fold(TRUE, |so_far, next| self.and(so_far, next))
    }

    fn any(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        self.all(literals.into_iter().map(|literal| literal ^ 1)) ^ 1
    }
}

pub(crate) fn write(model: &Model, title: &str) -> Vec<u8> {
    let numbering = model.numbering();
    let inputs = model.steps.len().max(2).next_power_of_two().ilog2() as usize;
    let latches = numbering.count() - model.sizes.len();
    let mut circuit = Circuit { sources: inputs + latches, gates: Vec::new(), made: FxHashMap::default() };
    let latch = |fact: Fact| 2 * (inputs + numbering.of(fact) - fact.var.index());
    let mut holds = Vec::new();
    for (var, &size) in model.sizes.iter_enumerated() {
        holds.push(circuit.any((1..size).map(|value| latch(var.is(value)))) ^ 1);
        holds.extend((1..size).map(|value| latch(var.is(value))));
    }
    let guard = |circuit: &mut Circuit, guard: &Guard| {
        let mut parts: Vec<_> = guard.all.iter().map(|&fact| holds[numbering.of(fact)]).collect();
        parts.extend(
            guard
                .choices
                .iter()
                .map(|choice| circuit.any(choice.facts(model).map(|fact| holds[numbering.of(fact)]))),
        );
        circuit.all(parts)
    };
    let mut set_by = vec![Vec::new(); numbering.count()];
    for (index, step) in model.steps.iter().enumerate() {
        let picked = circuit.all((0..inputs).map(|bit| 2 * (bit + 1) + (!index >> bit & 1)));
        let enabled = guard(&mut circuit, &step.guard);
        let taken = circuit.and(picked, enabled);
        step.effects.iter().for_each(|&effect| set_by[numbering.of(effect)].push(taken));
    }
    let mut next = Vec::new();
    for var in model.sizes.indices() {
        let written = circuit.any(set_by[numbering.range(var)].concat());
        for fact in numbering.range(var).skip(1) {
            let kept = circuit.and(holds[fact], written ^ 1);
            next.push(circuit.any(set_by[fact].iter().copied().chain([kept])));
        }
    }
    let hazards: Vec<_> = model.hazards.iter().map(|hazard| guard(&mut circuit, &hazard.guard)).collect();
    let bad = circuit.any(hazards);

    let gates = circuit.gates.len();
    let mut out = format!("aig {} {inputs} {latches} 1 {gates}\n", circuit.sources + gates).into_bytes();
    next.iter().chain([&bad]).for_each(|literal| out.extend(format!("{literal}\n").bytes()));
    for (index, &(greater, lesser)) in circuit.gates.iter().enumerate() {
        for mut delta in [2 * (circuit.sources + index + 1) - greater, greater - lesser] {
            while delta >= 0x80 {
                out.push(delta as u8 | 0x80);
                delta >>= 7;
            }
            out.push(delta as u8);
        }
    }
    out.extend(format!("o0 hazard\nc\n{title}\n").bytes());
    out
}
