//! What a route, an overlap or a relation asks of switches and sections.

use roxmltree::Node;

use super::infrastructure::Switch;
use super::interlocking::Interlocking;
use crate::base::source::{Diagnostic, Span, quoted};
use crate::meaning::read::draft::Name;
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{Leg, Lie, TrackId};

impl<'a> Interlocking<'_, 'a, '_> {
    /// What a switch with an `inPosition` is set to. None too for a slip, whose lies come from the path.
    pub(super) fn position(&mut self, setting: Node<'a, 'a>, negated: bool) -> Option<(Name, Lie)> {
        let (name, position) = (
            self.reading.reference(setting, "refersToSwitch"),
            self.reading.attribute(setting, "inPosition"),
        );
        let negated = negated != self.reading.is_negated(setting);
        let (name, position) = (self.infrastructure.real(&name?), position?);
        let switch = self.infrastructure.switches.find(&name, self.reading.problems)?;
        let Some(side) = ["left", "right"].iter().position(|side| side.eq_ignore_ascii_case(&position.text))
        else {
            let message =
                format!("unknown position {} of switch {}", quoted(&position.text), quoted(&name.text));
            self.reading
                .problems
                .add(Diagnostic::error(position.span, message).help("it has `left` and `right`".to_owned()));
            return None;
        };
        let Switch::Turnout(left) = switch else { return None };
        Some((Name::new(&name.text, position.span), if (side == 0) != negated { left } else { left.other() }))
    }

    /// Whether a demand is negated. None, and it is reported, if the interlocking does not enforce it as `held` asks.
    fn enforced(&mut self, demand: Node<'a, 'a>, held: bool) -> Option<bool> {
        let force = self.reading.one_of(demand, "mustOrShould", &["must"]);
        let proving = self.reading.one_of(
            demand,
            "proving",
            if held { &["continuously"] } else { &["continuously", "oneOff"] },
        );
        for (name, known) in [("mustOrShould", force), ("proving", proving)] {
            if let (Some(value), None) = (demand.value(name), known) {
                self.reading.leave_out(
                    demand,
                    &format!("with `{name}` {} the interlocking does not enforce it", quoted(value)),
                );
                return None;
            }
        }
        self.reading.take(demand);
        Some(self.reading.is_negated(demand))
    }

    /// The switches that an overlap or a relation sets and holds.
    pub(super) fn required_lies(&mut self, owner: Node<'a, 'a>) -> Vec<(Name, Lie)> {
        let demands =
            owner.elements("requiresSwitchInPosition").chain(owner.elements("requiredSwitchPosition"));
        let lie = |demand| {
            let (negated, setting) =
                (self.enforced(demand, true)?, self.reading.child(demand, "relatedSwitchAndPosition")?);
            self.position(setting, negated)
        };
        let mut lies: Vec<_> = demands.filter_map(lie).collect();
        lies.extend(
            owner.elements("requiredDerailerPosition").filter_map(|demand| self.derailer_lie(demand)),
        );
        lies.extend(owner.elements("requiredKeyLockState").filter_map(|demand| self.key_lock_lie(demand)));
        lies
    }

    fn key_lock_lie(&mut self, demand: Node<'a, 'a>) -> Option<(Name, Lie)> {
        let (negated, setting) =
            (self.enforced(demand, true)?, self.reading.child(demand, "relatedLockAndState")?);
        let name = self.reading.reference(setting, "refersToKeyLock")?;
        let (state, negated) = (
            self.reading.one_of(setting, "inState", &["locked", "released"]),
            negated != self.reading.is_negated(setting),
        );
        let is_lever =
            self.rows.point(&name).is_some_and(|lever| self.rows.scheme.layout.points[lever].is_lever());
        let Some(state) = state.filter(|_| is_lever) else {
            self.reading.leave_out(demand, "it names no key lock, or no state of one");
            return None;
        };
        Some((name, if (state == "locked") != negated { Lie::Normal } else { Lie::Reverse }))
    }

    fn derailer_lie(&mut self, demand: Node<'a, 'a>) -> Option<(Name, Lie)> {
        let (negated, setting) =
            (self.enforced(demand, true)?, self.reading.child(demand, "relatedDerailerAndPosition")?);
        let name = self.infrastructure.real(&self.reading.reference(setting, "refersToDerailer")?);
        let position =
            self.reading.one_of(setting, "inPosition", &["derailingPosition", "passablePosition"])?;
        let negated = negated != self.reading.is_negated(setting);
        let Some(point) = self.rows.point(&name) else {
            self.reading.leave_out(demand, "its derailer is not in the layout");
            return None;
        };
        let legs = self.rows.scheme.layout.points[point].legs?;
        let derailing = Lie::BOTH[legs[1..].iter().position(|&leg| leg == Leg::Trap)?];
        Some((name, if (position == "derailingPosition") != negated { derailing } else { derailing.other() }))
    }

    /// The sections that a relation proves vacant.
    pub(super) fn required_vacant(&mut self, owner: Node<'a, 'a>) -> Vec<(TrackId, Span)> {
        let mut sections = Vec::new();
        for demand in owner.elements("requiredSectionState") {
            let Some(negated) = self.enforced(demand, false) else { continue };
            let Some(state) = self.reading.child(demand, "relatedSectionAndVacancy") else { continue };
            let negated = negated != self.reading.is_negated(state);
            match self.reading.one_of(state, "inState", &[if negated { "occupied" } else { "vacant" }]) {
                Some(_) => sections.extend(self.sections_of(state, "refersToSection")),
                None => self.reading.leave_out(demand, "it does not prove a section vacant"),
            }
        }
        sections
    }
}
