//! What a signal shows, as guards. An automatic signal has no variable: it follows from its row.

use super::conditions::{Alternatives, Guards};
use crate::base::engine::Limit;
use crate::base::engine::model::Choice;
use crate::base::engine::model::compact::Needs;
use crate::railway::scheme::{Need, RouteId, SignalId, SignalKind};

/// One way in which a signal can show proceed.
pub(super) struct Proceed {
    pub route: RouteId,
    pub needs: Needs,
}

impl Guards<'_> {
    fn automatic_row(&self, signal: SignalId) -> Option<RouteId> {
        if self.scheme.layout.signals[signal].kind != SignalKind::Automatic {
            return None;
        }
        self.scheme.routes.position(|route| route.signal == signal)
    }

    pub(super) fn proceeds(&self, signal: SignalId) -> Result<Vec<Proceed>, Limit> {
        let (vars, mut proceeds) = (&self.out.variables, Vec::new());
        for &var in &vars.signal[signal] {
            for (&route, value) in vars.routes_of(var).iter().zip(1..) {
                proceeds.push(Proceed { route, needs: Needs::of([var.is(value)]) });
            }
        }
        if let Some(route) = self.automatic_row(signal) {
            let row = &self.scheme.routes[route];
            let clear = Needs::of(row.proved().map(|track| vars.clear(track)));
            let conditions = row.requires.iter().map(|needs| self.any_of(needs)).collect();
            proceeds.extend(
                self.multiplied(clear, conditions)?.into_iter().map(|needs| Proceed { route, needs }),
            );
        }
        Ok(proceeds)
    }

    /// The ways in which a signal can be red.
    pub(super) fn reds(&self, signal: SignalId) -> Result<Alternatives, Limit> {
        let Some(route) = self.automatic_row(signal) else {
            return Ok(vec![Needs::default().with_zero(self.lists.aspects[signal])]);
        };
        let row = &self.scheme.routes[route];
        let mut reds: Alternatives = row.proved().map(|track| self.need(Need::Occupied(track))).collect();
        for needs in &row.requires {
            let failures = needs.iter().map(|&need| self.failures(need)).collect();
            reds.extend(self.multiplied(Needs::default(), failures)?);
        }
        Ok(reds)
    }

    /// The ways in which a need is not met.
    fn failures(&self, need: Need) -> Alternatives {
        let opposite = match need {
            Need::Clear(track) => Need::Occupied(track),
            Need::Occupied(track) => Need::Clear(track),
            Need::Lies(point, lie) => Need::Lies(point, lie.other()),
            Need::Set(route) => Need::Free(route),
            Need::Free(route) => Need::Set(route),
            Need::Red(signal) => {
                let aspects = self.out.variables.signal[signal].iter();
                return aspects.map(|&var| Needs::default().with_choice(Choice::NotZero(var))).collect();
            }
        };
        vec![self.need(opposite)]
    }
}
