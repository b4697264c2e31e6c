//! The steps by which a route gives up its sections.

use super::Composer;
use super::trains::Frontier;
use crate::base::engine::Limit;
use crate::base::engine::model::compact::{Changes, Needs};
use crate::railway::scheme::{Event, RouteId, Section, TrackId};

/// One of the steps for an event, as it is being made.
#[derive(Clone)]
struct Case {
    needs: Needs,
    changes: Changes,
}

const BYTES_FOR_A_CASE: usize = 400;

impl Composer<'_> {
    /// Each section waits for the one before it, and the first for the signal.
    fn unlocking(&self, id: RouteId, section: &Section) -> Case {
        let vars = &self.out.variables;
        let before = match section.places.start.checked_sub(1) {
            Some(place) => vars.sections[id][place],
            None => vars.shows[&(self.scheme.routes[id].signal, id)].var,
        };
        let lock = vars.sections[id][section.places.start];
        Case { needs: Needs::of([lock.is(1), before.is(0)]), changes: Changes::of([lock.is(0)]) }
    }

    pub(super) fn add_unlocks(&mut self, id: RouteId) {
        let route = &self.scheme.routes[id];
        for section in route.whole_sections().filter(|section| !section.is_timed()) {
            let (Case { needs, changes }, tracks) = (self.unlocking(id, &section), section.tracks(route));
            let needs = needs.with(tracks.iter().map(|&track| self.out.variables.clear(track)));
            self.step(Event::Unlock(id, tracks[0]), needs, changes);
        }
    }

    /// They come once all that can be on each track is known, since a train there has then stood.
    pub(super) fn add_timed_unlocks(&mut self, frontier: &Frontier) -> Result<(), Limit> {
        for (id, route) in
            self.scheme.routes.iter_enumerated().filter(|(_, route)| !route.brackets.is_empty())
        {
            for section in route.whole_sections().filter(Section::is_timed) {
                let mut cases = vec![self.unlocking(id, &section)];
                for &track in section.tracks(route) {
                    cases = self.split_by_occupant(cases, track, frontier)?;
                }
                for Case { needs, changes } in cases {
                    self.step(Event::Unlock(id, section.tracks(route)[0]), needs, changes);
                }
                self.within_budget()?;
            }
        }
        Ok(())
    }

    fn split_by_occupant(
        &self,
        cases: Vec<Case>,
        track: TrackId,
        frontier: &Frontier,
    ) -> Result<Vec<Case>, Limit> {
        let (vars, mut split) = (&self.out.variables, Vec::new());
        let occupants = vars.occupants(track);
        if occupants.iter().all(|placed| self.having_stood(placed.occupant, frontier) == placed.occupant) {
            return Ok(cases);
        }
        self.budget.check(cases.len().saturating_mul(occupants.len()).saturating_mul(BYTES_FOR_A_CASE))?;
        for Case { needs, changes } in cases {
            for placed in &occupants {
                let after = vars.fact_of(self.having_stood(placed.occupant, frontier));
                let after = after.expect("each occupant of a timed section has been placed as having stood");
                let changes = changes.with(Some(after).filter(|&after| after != placed.fact));
                split.push(Case { needs: needs.with([placed.fact]), changes });
            }
            split.push(Case { needs: needs.with([vars.clear(track)]), changes });
        }
        Ok(split)
    }
}
