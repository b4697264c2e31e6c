//! Places where a train sets off with no signal in front of it.

use super::Context;
use crate::base::source::Span;
use crate::railway::scheme::{Passage, TrackId};

pub(super) struct Origin {
    pub track: TrackId,
    pub role: &'static str,
    pub span: Span,
    /// The first track with points or ways, if the train gets there before a signal.
    pub junction: Option<TrackId>,
}

impl Context<'_> {
    /// A start always faces a signal, so a train leaves one unsignalled only by turning there.
    pub(super) fn unsignalled_origins(&self) -> impl Iterator<Item = Origin> + '_ {
        let layout = self.layout;
        layout.tracks.iter_enumerated().flat_map(move |(track, about)| {
            layout.neighbours(track).filter_map(move |next| {
                let from = layout.opposite(track, Some(next));
                let can_turn = from.is_none() || layout.signal_at(track, from).is_some();
                let turnback = about.turnback.filter(|_| can_turn).map(|span| ("turnback", span));
                let (role, span) = about.entry.map(|span| ("entry", span)).or(turnback)?;
                let first = Passage { track, from, to: Some(next) };
                let unsignalled = |passage: &Passage| layout.signal_at(passage.track, passage.to).is_none();
                let run = std::iter::successors(Some(first), |&passage| layout.onward(passage).next());
                let mut ahead =
                    run.take(layout.tracks.len()).take_while(unsignalled).filter_map(|passage| passage.to);
                let junction = ahead.find(|&track| !layout.tracks[track].is_plain());
                unsignalled(&first).then_some(Origin { track, role, span, junction })
            })
        })
    }
}
