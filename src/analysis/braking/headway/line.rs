//! Some routes end to end, measured from the first signal.

use crate::analysis::braking::physics::Stretch;
use crate::analysis::braking::section::Section;
use crate::base::source::{Diagnostic, Error};
use crate::railway::scheme::{End, IdSet, Passage, RouteId, Scheme, SignalId, TrackId};

/// A track of the line.
pub(crate) struct Piece {
    pub track: TrackId,
    /// The signal that faces the train as it comes onto the track.
    pub signal: Option<SignalId>,
    /// The route that it is part of.
    pub(super) route: RouteId,
    pub start: f64,
    pub end: f64,
    pub(super) stretch: Stretch,
}

pub(crate) struct Line {
    /// The first signal's berth.
    pub berth: TrackId,
    /// The last is the exit, which has no length.
    pub pieces: Vec<Piece>,
}

/// None unless the route's points leave exactly one.
fn only_path(scheme: &Scheme, id: RouteId) -> Option<(Vec<Passage>, End)> {
    let reach = scheme.layout.reach(&scheme.routes[id]);
    let is_chain = reach
        .passages
        .windows(2)
        .all(|pair| pair[0].to == Some(pair[1].track) && pair[1].from == Some(pair[0].track));
    match reach.ends[..] {
        [(last, end)] if is_chain && reach.passages.last() == Some(&last) => Some((reach.passages, end)),
        _ => None,
    }
}

impl Line {
    pub(super) fn of(scheme: &Scheme, section: &Section, routes: &[RouteId]) -> Result<Self, Error> {
        let layout = &scheme.layout;
        let wrong = |id: RouteId, why: String| {
            scheme
                .error(Diagnostic::error(scheme.routes[id].span, format!("route {} {why}", scheme.name(id))))
        };
        let (Some(&first), Some(&last)) = (routes.first(), routes.last()) else {
            return Err(Error::plain("`--routes` needs the routes of a line, in running order"));
        };
        let mut ended = End::Signal(scheme.routes[first].signal);
        let mut line = Self { berth: layout.signals[scheme.routes[first].signal].berth, pieces: Vec::new() };
        if scheme.in_area(line.berth) {
            return Err(wrong(
                first,
                "starts in the moving-block area, and the line has to start outside it".into(),
            ));
        }
        let mut used = IdSet::new(layout.tracks.len());
        for &id in routes {
            if ended != End::Signal(scheme.routes[id].signal) {
                let (own, before) = (scheme.name(scheme.routes[id].signal), scheme.name(ended.destination()));
                return Err(wrong(id, format!("starts at {own}, but the route before it ends at {before}")));
            }
            let passages;
            (passages, ended) =
                only_path(scheme, id).ok_or_else(|| wrong(id, "does not have exactly one path".into()))?;
            for passage in passages {
                let (track, from) =
                    (passage.track, line.pieces.last().map_or(line.berth, |piece| piece.track));
                let (name, signal) = (scheme.name(track), layout.signal_at(from, Some(track)));
                if used.contains(track) {
                    return Err(wrong(id, format!("takes the line over {name} a second time")));
                }
                if scheme.in_area(from) != scheme.in_area(track) && signal.is_none() {
                    return Err(wrong(
                        id,
                        format!("crosses the edge of the area onto {name}, where no signal faces it"),
                    ));
                }
                used.insert(track);
                let is_exit = ended == End::Exit(track);
                let length = if is_exit { Some(0.0) } else { section.length(track) }.ok_or_else(|| {
                    let message =
                        format!("`lengths` has no length for {name}, which route {} needs", scheme.name(id));
                    scheme.error(Diagnostic::error(section.lengths_span, message))
                })?;
                let (start, stretch) = (line.length(), section.stretch(passage, length));
                let stretch = Stretch { slope: if is_exit { 0.0 } else { stretch.slope }, ..stretch };
                line.pieces.push(Piece { track, signal, route: id, start, end: start + length, stretch });
            }
        }
        match ended {
            End::Exit(_) => Ok(line),
            _ => Err(wrong(
                last,
                format!("ends at {}, and the line has to end at an exit", scheme.name(ended.destination())),
            )),
        }
    }

    pub fn length(&self) -> f64 {
        self.pieces.last().map_or(0.0, |piece| piece.end)
    }

    /// The track under a front. At a joint, that is the one before it.
    pub(super) fn track_at(&self, position: f64) -> TrackId {
        self.pieces
            .iter()
            .rfind(|piece| piece.start + 1e-6 < position)
            .map_or(self.berth, |piece| piece.track)
    }

    /// Each run of the line through the area: where it begins, and the first track after it.
    pub(super) fn areas(&self, scheme: &Scheme) -> Vec<(f64, &Piece)> {
        let runs: Vec<_> =
            self.pieces.chunk_by(|a, b| scheme.in_area(a.track) == scheme.in_area(b.track)).collect();
        runs.windows(2)
            .filter(|pair| scheme.in_area(pair[0][0].track))
            .map(|pair| (pair[0][0].start, &pair[1][0]))
            .collect()
    }
}
