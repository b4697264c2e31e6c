//! Which variables can bear on each other. This only guides the prover: no choice here is unsound.

use index_vec::{IndexVec, index_vec};

use super::Composed;
use crate::base::engine::model::VarId;
use crate::railway::scheme::{Need, Scheme, TrackId};

impl Composed {
    /// One set of variables for each track: those of every route that touches it.
    pub fn neighbourhoods(&self, scheme: &Scheme) -> Vec<Vec<VarId>> {
        let (layout, vars) = (&scheme.layout, &self.variables);
        let of_track = |track: TrackId, out: &mut Vec<VarId>| {
            let about = &layout.tracks[track];
            out.extend([vars.track[track]].into_iter().chain(vars.rear[track]));
            out.extend(
                about
                    .points
                    .iter()
                    .map(|&point| vars.lies(layout.group(point), crate::railway::scheme::Lie::Normal).var),
            );
            out.extend(layout.crossings_on(track).map(|crossing| vars.closed[crossing]));
            out.extend(about.signals.iter().flat_map(|&signal| &vars.signal[signal]));
            let cells = vars.cells_of(scheme, track).into_iter();
            out.extend(cells.flat_map(|cell| [cell.occupant, cell.given].into_iter().chain(cell.rear)));
            out.extend(
                about
                    .signals
                    .iter()
                    .flat_map(|id| [vars.area.granted.get(id), vars.area.open.get(id)])
                    .flatten(),
            );
        };
        let mut sets: IndexVec<TrackId, Vec<VarId>> =
            index_vec![vars.begun.into_iter().collect(); layout.tracks.len()];
        for (track, set) in sets.iter_mut_enumerated() {
            layout.neighbours(track).chain([track]).for_each(|near| of_track(near, set));
        }
        for (id, route) in scheme.routes.iter_enumerated() {
            let touched = layout.touched(route);
            let mut scope: Vec<VarId> = vars.locks_of(scheme, id).collect();
            let named = route.conflicts.iter().copied().chain(route.needs().filter_map(Need::route));
            scope.extend(named.filter_map(|other| vars.route_lock[other]));
            scope.extend(route.conflicts.iter().filter_map(|&other| vars.wake[other]).map(|wake| wake.lock));
            touched.iter().for_each(|&track| of_track(track, &mut scope));
            touched.iter().for_each(|&track| sets[track].extend(&scope));
        }
        for set in &mut sets {
            set.sort_unstable();
            set.dedup();
        }
        sets.raw
    }
}
