//! The route-wise argument: the argument that a signalling engineer makes, one route at a time.
//!
//! It gives people their reasons, and says where to look for an accident. A *movement* is a set route, or the
//! train that took it. It claims the tracks that still lie ahead of it. If every route does its duties, then
//! claims stay disjoint and unoccupied, and their points lie right. `docs/proof.md` gives the argument.

mod claims;
mod duties;
mod holds;
#[cfg(test)]
mod tests;

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;

use crate::base::engine::Budget;
use crate::railway::rules::Conduct;
use crate::railway::scheme::{
    Assumptions, GroupId, IdSet, Layout, Need, Passage, RouteId, Scheme, Side, SignalId, TrackId, TrackLock,
};
use claims::{Area, Claims};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Duty {
    /// Its points leave one path, and its `via` signals stand on that.
    OnePath,
    /// It proves clear all that it claims, or is refused by any train that can be there.
    Clear,
    /// Its signal goes back only as the train passes.
    Signal,
    /// A route that wants a track or a point ahead is refused.
    RivalAhead,
    /// A point ahead cannot be keyed.
    KeyAhead,
    PointUnder,
    Crossing,
    Roaming,
    Overrun,
}

/// A duty that is not done. That alone does not make a scheme unsafe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Breach {
    pub duty: Duty,
    /// None for a train that has had no route.
    pub route: Option<RouteId>,
    pub track: TrackId,
    pub rival: Option<RouteId>,
}

pub(crate) struct Argument {
    /// With none, the scheme is safe.
    pub breaches: Vec<Breach>,
}

struct Setting<'a> {
    scheme: &'a Scheme,
    layout: &'a Layout,
    long: bool,
    overruns: bool,
    /// The groups of points that can move without a request.
    loose: IdSet<GroupId>,
}

type Routes = IdSet<RouteId>;

/// For each thing, the routes that have to do with it. A duty is then a few operations on sets.
struct Index {
    /// Not counting the track past the route's end signal.
    claiming: IndexVec<TrackId, Routes>,
    /// The routes that may overrun onto each track, by their end signal.
    overrunning: IndexVec<TrackId, Vec<(SignalId, RouteId)>>,
    proving: IndexVec<TrackId, Routes>,
    /// The routes that claim each track without proving it clear.
    unproving: IndexVec<TrackId, Vec<RouteId>>,
    /// The routes that start from each track.
    berthed: IndexVec<TrackId, Vec<RouteId>>,
    setting: IndexVec<GroupId, [Routes; 2]>,
    track_locks: IndexVec<TrackId, Vec<(Side, Routes)>>,
    locks_of: IndexVec<RouteId, Vec<TrackLock>>,
    /// The routes that a route's own route lock refuses.
    listing: IndexVec<RouteId, Vec<RouteId>>,
    starting: IndexVec<SignalId, Routes>,
    needing_red: IndexVec<SignalId, Routes>,
}

/// None where the argument does not apply: to moving block, to what only format 3 can say, under other driving rules, or past the budget.
pub(crate) fn argue(scheme: &Scheme, assumptions: &Assumptions, budget: &Budget) -> Option<Argument> {
    let (layout, overruns) = (&*scheme.layout, assumptions.may_overrun_one_track());
    if scheme.area.is_some()
        || scheme.needs_format_3()
        || !overruns && assumptions.rules.conduct() != Conduct::Stop
    {
        return None;
    }
    let sets = 4 * layout.tracks.len() + 2 * (layout.groups.len() + layout.signals.len());
    budget.check(sets * (scheme.routes.len() / 8 + 32)).ok()?;
    let loose = scheme.loose_groups(assumptions);
    let setting = Setting { scheme, layout, long: assumptions.long(), overruns, loose };
    let ids = || (0..scheme.routes.len()).into_par_iter().map(RouteId::new);
    let claim = |id| {
        let mut breaches = Vec::new();
        (setting.claims(id, &mut breaches), breaches)
    };
    let (claims, own): (Vec<_>, Vec<_>) = ids().map(claim).unzip();
    let (claims, mut breaches) = (IndexVec::from_vec(claims), own.concat());
    let index = setting.index(&claims);
    breaches.extend(setting.arrivals(&index));
    breaches.par_extend(ids().flat_map_iter(|id| {
        claims[id].as_ref().map_or(Vec::new(), |own| setting.duties(id, own, &claims, &index))
    }));
    let mut seen = rustc_hash::FxHashSet::default();
    breaches.retain(|breach| seen.insert((breach.duty, breach.route, breach.track)));
    Some(Argument { breaches })
}

impl Setting<'_> {
    fn index(&self, claims: &IndexVec<RouteId, Option<Claims>>) -> Index {
        let (layout, none) = (self.layout, Routes::new(claims.len()));
        let mut index = Index {
            claiming: index_vec![none.clone(); layout.tracks.len()],
            overrunning: index_vec![Vec::new(); layout.tracks.len()],
            proving: index_vec![none.clone(); layout.tracks.len()],
            unproving: index_vec![Vec::new(); layout.tracks.len()],
            berthed: index_vec![Vec::new(); layout.tracks.len()],
            setting: index_vec![[none.clone(), none.clone()]; layout.groups.len()],
            track_locks: index_vec![Vec::new(); layout.tracks.len()],
            locks_of: IndexVec::from_vec(
                self.scheme.routes.raw.par_iter().map(|route| layout.track_locks(route)).collect(),
            ),
            listing: index_vec![Vec::new(); claims.len()],
            starting: index_vec![none.clone(); layout.signals.len()],
            needing_red: index_vec![none.clone(); layout.signals.len()],
        };
        for (id, route) in self.scheme.routes.iter_enumerated() {
            if let Some(claims) = &claims[id] {
                claims.tracks().for_each(|track| index.claiming[track].insert(id));
                claims.unproved.iter().for_each(|&track| index.unproving[track].push(id));
                index.berthed[layout.signals[route.signal].berth].push(id);
                claims
                    .overrun
                    .iter()
                    .for_each(|overrun| index.overrunning[overrun.track].push((overrun.signal, id)));
            }
            route.proved().for_each(|track| index.proving[track].insert(id));
            route
                .locks
                .iter()
                .for_each(|lock| index.setting[layout.group(lock.point)][lock.lie as usize].insert(id));
            route.conflicts.iter().for_each(|&other| index.listing[other].push(id));
            route.signals().for_each(|signal| index.needing_red[signal].insert(id));
            index.starting[route.signal].insert(id);
            for need in route.sure_needs(layout) {
                match need {
                    Need::Clear(track) => index.proving[track].insert(id),
                    Need::Red(signal) => index.needing_red[signal].insert(id),
                    Need::Free(other) => index.listing[other].push(id),
                    _ => {}
                }
            }
            // A route on sight may be excused from agreeing on a track that it does not prove clear.
            for &TrackLock { track, side, .. } in &index.locks_of[id] {
                if self.layout.is_on_sight(route) && !route.proves(track) {
                    continue;
                }
                let by_side = &mut index.track_locks[track];
                let at = by_side.iter().position(|(known, _)| *known == side).unwrap_or_else(|| {
                    by_side.push((side, none.clone()));
                    by_side.len() - 1
                });
                by_side[at].1.insert(id);
            }
        }
        index
    }

    /// Trains that enter or start have areas of their own, which no two share.
    fn arrivals(&self, index: &Index) -> Vec<Breach> {
        let (layout, mut breaches) = (self.layout, Vec::new());
        let mut owners: IndexVec<TrackId, Option<TrackId>> = index_vec![None; layout.tracks.len()];
        for (track, about) in layout.tracks.iter_enumerated() {
            let entering =
                about.entry.map(|_| Passage { track, from: None, to: layout.opposite(track, None) });
            let facing = about
                .signals
                .iter()
                .filter(|_| about.start.is_some())
                .map(|&signal| Some(layout.signals[signal].ahead));
            for first in
                facing.map(|to| Passage { track, from: layout.opposite(track, to), to }).chain(entering)
            {
                let mut breach =
                    |track, rival| breaches.push(Breach { duty: Duty::Roaming, route: None, track, rival });
                let area = self.roam(first, |track| breach(track, None));
                area.all()
                    .filter(|&own| *owners[own].get_or_insert(track) != track)
                    .for_each(|shared| breach(shared, None));
                if let Some((track, rival)) = index.intruder(&area) {
                    breach(track, Some(rival));
                }
                breaches.extend(area.all().flat_map(|track| index.blind_to(track, None)));
            }
        }
        breaches
    }
}

impl Index {
    /// Adds the routes that claim a track, but for those that would only overrun onto it past this signal.
    fn add_claimants(&self, track: TrackId, sparing: Option<SignalId>, to: &mut Routes) {
        to.add(&self.claiming[track]);
        for &(signal, route) in &self.overrunning[track] {
            if Some(signal) != sparing {
                to.insert(route);
            }
        }
    }

    /// A breach for each route that claims a track and would not see a train on it.
    fn blind_to(&self, track: TrackId, rival: Option<RouteId>) -> impl Iterator<Item = Breach> + '_ {
        self.unproving[track].iter().map(move |&id| Breach {
            duty: Duty::Clear,
            route: Some(id),
            track,
            rival,
        })
    }

    /// A route that claims part of an area, and can be set with a train elsewhere in it.
    fn intruder(&self, area: &Area) -> Option<(TrackId, RouteId)> {
        // A route from the signal itself is the train's own way out.
        let parts = area
            .tracks
            .iter()
            .map(|&track| (track, None))
            .chain(area.beyond.iter().map(|&(track, signal)| (track, Some(signal))));
        parts.into_iter().find_map(|(track, signal)| {
            let mut claimants = Routes::new(self.listing.len());
            self.add_claimants(track, None, &mut claimants);
            let refused = |&own: &TrackId| {
                [&self.proving[own], signal.map_or(&self.proving[own], |signal| &self.starting[signal])]
            };
            Some((track, area.tracks.iter().find_map(|own| claimants.first_outside(&refused(own)))?))
        })
    }
}
