//! Where trains can run with no signal to stop them: from an entry, or back from a turnback, that has none.

use std::collections::BTreeSet;

use super::controller::in_motion;
use crate::analysis::monitor::areas::Obstacle;
use crate::analysis::monitor::railway::{Hold, Railway};
use crate::railway::scheme::{Layout, Passage, TrackId};

/// Empty on a fully signalled layout.
pub(super) struct Unsignalled {
    /// The passages on which such a run begins.
    origins: Vec<Passage>,
    /// Every passage of such a run, however the points lie, with the track that it begins on.
    reach: Vec<(Passage, TrackId)>,
}

fn runs_on(layout: &Layout, passage: Passage) -> bool {
    layout.end_of(passage).is_none()
}

/// The passage of a train that has turned after this one, if it may turn there and then meets no signal.
fn turned(layout: &Layout, arrival: Passage) -> Option<Passage> {
    let back = Passage { track: arrival.track, from: arrival.to, to: arrival.from };
    let may_turn = layout.tracks[arrival.track].is_turnback() && !runs_on(layout, arrival);
    (may_turn && runs_on(layout, back)).then_some(back)
}

impl Unsignalled {
    pub fn of(layout: &Layout) -> Self {
        let mut origins = Vec::new();
        for (track, about) in layout.tracks.iter_enumerated() {
            let to = layout.opposite(track, None);
            if about.is_entry() && to.is_some() && layout.signal_at(track, to).is_none() {
                origins.push(Passage { track, from: None, to });
            }
            let ends = about.ways.iter().flat_map(|way| [way.ends, [way.ends[1], way.ends[0]]]);
            origins.extend(ends.filter_map(|[from, to]| turned(layout, Passage { track, from, to })));
        }
        let (mut reach, mut seen) = (Vec::new(), BTreeSet::new());
        let mut open: Vec<_> = origins.iter().map(|&origin| (origin, origin.track)).collect();
        while let Some((passage, origin)) = open.pop() {
            for next in layout.onward(passage).filter(|&next| runs_on(layout, next) && seen.insert(next)) {
                reach.push((next, origin));
                open.push((next, origin));
            }
        }
        Self { origins, reach }
    }

    /// The passages that such trains can make as things stand, each with the track that its run begins on.
    pub fn runs(&self, railway: &Railway) -> Vec<(Passage, TrackId)> {
        let may_begin = |origin: &&Passage| {
            let state = &railway.tracks[origin.track];
            let trains = state.train.or(state.lost).is_some();
            railway.layout.tracks[origin.track].is_entry() || trains || !state.holds.is_empty()
        };
        let under_way = self.reach.iter().copied().filter(|(at, _)| {
            let state = &railway.tracks[at.track];
            state
                .train
                .or(state.lost)
                .is_some_and(|train| train.gone_to.is_none() && train.from.is_none_or(|from| from == at.from))
        });
        let under_way = under_way.filter_map(|(at, origin)| {
            Some((railway.way_ahead(at.from?, at.track).next().filter(|&set| set == at)?, origin))
        });
        let begun = self.origins.iter().filter(may_begin).map(|&origin| (origin, origin.track));
        let mut fronts: Vec<_> = begun.chain(under_way).collect();
        let (mut runs, mut done) = (Vec::new(), 0);
        while let Some(&(front, origin)) = fronts.get(done) {
            done += 1;
            let run = front.to.map_or(Vec::new(), |to| railway.area_from(front.track, to, false));
            let again = run.last().and_then(|&last| turned(railway.layout, last));
            if let Some(again) = again.filter(|&again| fronts.iter().all(|other| other.0 != again)) {
                fronts.push((again, origin));
            }
            runs.extend(run.into_iter().map(|passage| (passage, origin)));
        }
        runs
    }

    /// What a train would meet behind its signal if it turned at the end of an area and ran back unsignalled.
    pub fn on_the_way_back(railway: &Railway, area: &[Passage]) -> Option<(Passage, Obstacle)> {
        let back = turned(railway.layout, *area.last()?)?;
        let run = railway.area_from(back.track, back.to?, false);
        let round = run.iter().find(|at| at.track == back.track).map(|&at| (at, Obstacle::OwnWay));
        if let Some(crossing) = round.or_else(|| railway.crosses_itself(&run)) {
            return Some(crossing);
        }
        // The first train behind the signal is the one that the area is for.
        let mut trains = 0;
        run.into_iter().skip(area.len() - 1).find_map(|at| {
            let state = &railway.tracks[at.track];
            let towards_signal = |from| from == at.to;
            let front = state.train.filter(|train| train.gone_to.is_none());
            trains += usize::from(front.is_some());
            let other_train = trains > 1
                || state.train.is_some_and(|train| train.from.is_some_and(|from| !towards_signal(from)));
            // Behind that train, only the area that it is in can be its own. Another may follow on sight.
            let is_own = |hold: &Hold| state.train.is_some() && hold.in_use && state.holds.len() == 1;
            let other_area = state
                .holds
                .iter()
                .find(|hold| !towards_signal(hold.passage.from) || trains > 0 && !is_own(hold));
            let obstacle = (in_motion(railway, at.track).or_else(|| railway.point_in_the_way(at)))
                .or(railway.layout.is_trap(at).then_some(Obstacle::Trap))
                .or(other_train.then_some(Obstacle::Train))
                .or(other_area.map(|&hold| Obstacle::Area(hold)))
                .or(railway.layout.tracks[at.track].is_entry().then_some(Obstacle::Entry));
            Some((at, obstacle?))
        })
    }
}
