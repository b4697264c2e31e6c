//! Decides on a command. Nothing changes until it is permitted.

use index_vec::{IndexVec, index_vec};

use super::FilterOptions;
use super::unsignalled::Unsignalled;
use crate::analysis::monitor::alarm::Code;
use crate::analysis::monitor::areas::Obstacle;
use crate::analysis::monitor::log::time::Nanos;
use crate::analysis::monitor::railway::{Hold, Railway};
use crate::railway::scheme::{Class, Layout, Lie, Passage, PointId, SignalId, TrackId};

type Denial = (Code, String);

/// A track beyond an end signal. It is protected while the area holds that signal's berth.
#[derive(Clone, Copy)]
struct Overlap {
    hold: Hold,
    berth: TrackId,
}

pub(super) struct Controller {
    overlap_tracks: usize,
    overlap_time: Nanos,
    overlaps: IndexVec<TrackId, Vec<Overlap>>,
    unsignalled: Unsignalled,
}

impl Controller {
    pub fn new(layout: &Layout, options: &FilterOptions) -> Self {
        Self {
            overlap_tracks: options.overlap.min(layout.tracks.len()),
            overlap_time: options.overlap_time.as_nanos() as Nanos,
            overlaps: index_vec![Vec::new(); layout.tracks.len()],
            unsignalled: Unsignalled::of(layout),
        }
    }

    pub fn move_point(&self, railway: &mut Railway, point: PointId, lie: Lie) -> Result<(), Denial> {
        let (scheme, layout) = (railway.scheme, railway.layout);
        if lie == Lie::Reverse && layout.is_fixed(layout.group(point)) {
            let (name, worked) = (scheme.name(point), layout.points[point].worked.word());
            return Err((
                Code::PointIsFixed,
                format!("Point {name} may not go reverse, as it is a {worked} point"),
            ));
        }
        let rests = |railway: &Railway, end: PointId| {
            let state = railway.points[end];
            state.detected && state.lie == lie && state.commanded.is_none()
        };
        let runs = self.unsignalled.runs(railway);
        for &end in layout.coupled(point).iter().filter(|&&end| !rests(railway, end)) {
            let Some(track) = layout.points[end].track else { continue };
            let (code, why) = match self.claims(railway, track, &runs).next() {
                _ if railway.occupied(track) => {
                    (Code::PointUnderTrain, format!("under a train on {}", scheme.name(track)))
                }
                Some((_, claim)) => {
                    (Code::PointInArea, format!("on {}, {}", scheme.name(track), claim.place(scheme)))
                }
                None => continue,
            };
            let (name, subject) = (scheme.name(point), railway.subject(point, end));
            return Err((code, format!("Point {name} may not go {} while {subject} is {why}", lie.word())));
        }
        for &end in layout.coupled(point) {
            railway.points[end].commanded = (!rests(railway, end)).then_some(lie);
        }
        Ok(())
    }

    pub fn clear_signal(
        &mut self,
        railway: &mut Railway,
        signal: SignalId,
        class: Class,
    ) -> Result<(), Denial> {
        let (area, on_sight) = (railway.area_for(signal, class), railway.is_on_sight(class));
        let end =
            area.last().filter(|last| !on_sight && railway.layout.signal_at(last.track, last.to).is_some());
        let beyond = end.and_then(|last| Some(railway.way_ahead(last.track, last.to?)));
        let overlap: Vec<Passage> = (beyond.into_iter().flatten().take(self.overlap_tracks))
            .take_while(|passage| area.iter().all(|own| own.track != passage.track))
            .collect();
        let state = &railway.signals[signal];
        let request = Request {
            controller: self,
            railway,
            own: (!state.passed).then_some(state.area),
            runs: self.unsignalled.runs(railway),
        };
        // A long train can be foul of its own rear.
        let own_rear = |at| {
            let mut fouled = railway.layout.fouled(at).map(|(other, _)| other);
            fouled
                .find(|&other| area.iter().any(|&rear| rear.track == other && railway.layout.fouls(at, rear)))
                .map(Obstacle::Foul)
        };
        let in_area = || {
            area.iter().find_map(|&at| {
                Some((at, request.obstacle(at, on_sight, false).or_else(|| own_rear(at))?, ""))
            })
        };
        let own_way = || railway.crosses_itself(&area).map(|(at, obstacle)| (at, obstacle, ""));
        let in_overlap = || {
            overlap.iter().find_map(|&at| Some((at, request.obstacle(at, false, true)?, " with its overlap")))
        };
        let on_return = || {
            let (at, obstacle) = Unsignalled::on_the_way_back(railway, &area)?;
            Some((at, obstacle, " for a train that could turn and run back"))
        };
        if let Some((at, obstacle, part)) = in_area().or_else(own_way).or_else(in_overlap).or_else(on_return)
        {
            let (code, what) = obstacle.told(railway.scheme, at);
            return Err((code, format!("Signal {} may not clear{part} {what}", railway.scheme.name(signal))));
        }
        may_turn(railway, signal)?;

        railway.give_up_unused(signal);
        railway.protect(signal, &area);
        let state = &mut railway.signals[signal];
        (state.permitted, state.class) = (!state.proceed, class);
        let hold = |passage| Hold { signal, area: railway.signals[signal].area, passage, in_use: false };
        for (&passage, berth) in overlap.iter().zip(end.map(|last| last.track).into_iter().cycle()) {
            let mut overlaps = std::mem::take(&mut self.overlaps[passage.track]);
            overlaps.retain(|other| other.hold.area != hold(passage).area && self.stands(railway, other));
            overlaps.push(Overlap { hold: hold(passage), berth });
            self.overlaps[passage.track] = overlaps;
        }
        Ok(())
    }

    fn stands(&self, railway: &Railway, overlap: &Overlap) -> bool {
        let berth = &railway.tracks[overlap.berth];
        let stood = berth.train.is_some() && railway.now - berth.since >= self.overlap_time;
        let turned = |hold: &Hold| berth.train.is_some_and(|train| train.gone_to == hold.passage.from);
        berth
            .holds
            .iter()
            .any(|hold| hold.area == overlap.hold.area && !(hold.in_use && (stood || turned(hold))))
    }

    /// Every way in which a track is protected, each with the passage that is expected there if that is known.
    fn claims<'s>(
        &'s self,
        railway: &'s Railway,
        track: TrackId,
        runs: &'s [(Passage, TrackId)],
    ) -> impl Iterator<Item = (Option<Passage>, Obstacle)> + 's {
        let state = &railway.tracks[track];
        let areas = state.holds.iter().map(|&hold| (Some(hold.passage), Obstacle::Area(hold)));
        let overlaps = self.overlaps[track].iter().filter(|overlap| self.stands(railway, overlap));
        let runs = runs.iter().filter(move |run| run.0.track == track);
        (state.lost.map(|_| (None, Obstacle::LostTrain)).into_iter().chain(areas))
            .chain(overlaps.map(|overlap| (Some(overlap.hold.passage), Obstacle::Overlap(overlap.hold))))
            .chain(runs.map(|&(passage, origin)| (Some(passage), Obstacle::Unsignalled(passage, origin))))
    }
}

/// To clear the signal behind a train is to tell it to turn.
fn may_turn(railway: &Railway, signal: SignalId) -> Result<(), Denial> {
    let (scheme, post) = (railway.scheme, &railway.layout.signals[signal]);
    let train = railway.tracks[post.berth].train;
    let faces_away =
        train.is_some_and(|train| train.from == Some(Some(post.ahead)) && train.gone_to.is_none());
    if faces_away && !railway.layout.tracks[post.berth].is_turnback() {
        let (name, berth) = (scheme.name(signal), scheme.name(post.berth));
        let why = format!(
            "Signal {name} may not clear, as the train on {berth} faces away and {berth} is no turnback"
        );
        return Err((Code::ClearWithoutTurnback, why));
    }
    Ok(())
}

/// A signal command that is being weighed.
struct Request<'a> {
    controller: &'a Controller,
    railway: &'a Railway<'a>,
    /// The signal's own area, which is no obstacle while no train is in it.
    own: Option<u64>,
    runs: Vec<(Passage, TrackId)>,
}

impl Request<'_> {
    fn claims(&self, track: TrackId) -> impl Iterator<Item = (Option<Passage>, Obstacle)> {
        self.controller.claims(self.railway, track, &self.runs).filter(|(_, claim)| {
            !matches!(claim, Obstacle::Area(hold) | Obstacle::Overlap(hold) if Some(hold.area) == self.own)
        })
    }

    fn obstacle(&self, at: Passage, on_sight: bool, in_overlap: bool) -> Option<Obstacle> {
        let railway = self.railway;
        let seen = railway.obstacle(at, on_sight).filter(|obstacle| match obstacle {
            // Claims are weighed below, and a trap is there to catch an overrun.
            Obstacle::Area(_) => false,
            Obstacle::Trap => !in_overlap,
            _ => true,
        });
        let claimed = || {
            let mut claims = self.claims(at.track);
            let blocks = |&(passage, claim): &(Option<Passage>, Obstacle)| {
                let same_way = passage.is_some_and(|passage| passage.from == at.from);
                // An overlap is for the same train as the area that goes on from it.
                !(same_way && (on_sight || in_overlap || matches!(claim, Obstacle::Overlap(_))))
            };
            let stands_here = on_sight && railway.occupied(at.track);
            claims.find(|claim| blocks(claim) && !stands_here).map(|(_, claim)| claim)
        };
        in_motion(railway, at.track).or(seen).or_else(claimed).or_else(|| self.foul(at))
    }

    fn foul(&self, at: Passage) -> Option<Obstacle> {
        let (railway, layout) = (self.railway, self.railway.layout);
        let fouled = layout.fouled(at).map(|(other, _)| other).find(|&other| {
            let mut expected = self.claims(other).map(|(passage, _)| passage);
            let unplaced = railway.occupied(other) && railway.tracks[other].holds.is_empty();
            unplaced || expected.any(|passage| passage.is_none_or(|passage| layout.fouls(at, passage)))
        });
        fouled.or_else(|| self.foul_by_pair(at)).map(Obstacle::Foul)
    }

    /// A point keeps a pair apart only if it lies in one of the two tracks, where it is then held.
    fn foul_by_pair(&self, at: Passage) -> Option<TrackId> {
        let railway = self.railway;
        railway.layout.foul_pairs.iter().find_map(|pair| {
            let other = pair.other_than(at.track)?;
            let keeps_apart = |&(point, lie): &(PointId, Lie)| {
                railway.points[point].lie != lie
                    && railway.commanded(point).is_none()
                    && railway.layout.homes(point).any(|home| pair.tracks.contains(&home))
            };
            let is_taken = railway.occupied(other) || self.claims(other).next().is_some();
            (is_taken && !pair.lies.iter().any(keeps_apart)).then_some(other)
        })
    }
}

/// Any point of a track counts, even one that the move does not run over.
pub(super) fn in_motion(railway: &Railway, track: TrackId) -> Option<Obstacle> {
    railway.layout.tracks[track].points.iter().find_map(|&point| match railway.points[point] {
        state if !state.detected => Some(Obstacle::Undetected(point)),
        state => state.commanded.map(|lie| Obstacle::Commanded(point, lie)),
    })
}
