//! Faults in the keys of `moving_block`.

use std::sync::Arc;

use super::{PlanChange, PlanFault};
use crate::analysis::verify::{Accident, Question};
use crate::base::source::Span;
use crate::meaning::interpreter::Interpreter;
use crate::railway::scheme::{Area, Role, Scheme, SignalId, TrackId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum AreaChange {
    FollowRears,
    ForgetRear(SignalId),
    /// Its `approach` takes in every track from which a train may have asked to pass.
    LockApproach(SignalId),
    /// Its `routes` become those that clear it.
    Tie(SignalId),
}

impl AreaChange {
    pub fn key(self) -> &'static str {
        match self {
            Self::FollowRears => "follows",
            Self::ForgetRear(_) => "forget",
            Self::LockApproach(_) => "approach",
            Self::Tie(_) => "routes",
        }
    }

    pub fn signal(self) -> Option<SignalId> {
        match self {
            Self::FollowRears => None,
            Self::ForgetRear(signal) | Self::LockApproach(signal) | Self::Tie(signal) => Some(signal),
        }
    }

    pub fn span(self, area: &Area) -> Span {
        self.signal().map_or(area.follows_front.unwrap_or(area.span), |signal| area.posts[&signal].span)
    }

    /// The key's new value, name by name.
    pub fn value(self, scheme: &Scheme) -> Vec<String> {
        let Some(new) = self.applied(scheme) else { return Vec::new() };
        match self {
            Self::FollowRears | Self::ForgetRear(_) => vec!["rear".into()],
            Self::LockApproach(signal) => new
                .post(signal)
                .iter()
                .flat_map(|post| &post.approach)
                .map(|&track| new.name(track).into())
                .collect(),
            Self::Tie(signal) => new.tied_routes(signal).into_iter().map(|id| new.name(id).into()).collect(),
        }
    }

    /// None if it would change nothing, or leave a signal with no route.
    pub fn applied(self, scheme: &Scheme) -> Option<Scheme> {
        let old = scheme.area.as_deref()?;
        let mut area = old.clone();
        match (self, self.signal().and_then(|signal| area.posts.get_mut(&signal))) {
            (Self::ForgetRear(_), Some(post)) => std::mem::take(&mut post.takeover).then_some(())?,
            (Self::LockApproach(signal), Some(post)) => {
                let lacking = |track: &TrackId| !post.approach.contains(track);
                let more: Vec<_> =
                    old.announced_over(&scheme.layout, signal).into_iter().filter(lacking).collect();
                post.approach.extend(Some(more).filter(|more| !more.is_empty())?);
            }
            (Self::Tie(_), Some(post)) => _ = post.routes.take()?,
            _ => _ = area.follows_front.take()?,
        }
        let new = Scheme { area: Some(Arc::new(area)), ..scheme.clone() };
        let is_idle = |signal| {
            new.tied_routes(signal).is_empty() || new.tied_routes(signal) == scheme.tied_routes(signal)
        };
        (!matches!(self, Self::Tie(signal) if is_idle(signal))).then_some(new)
    }
}

/// A change of one key that removes the accident: one that makes the scheme safe, if there is one.
pub(super) fn fault(question: &Question, accident: &Accident) -> Option<PlanFault> {
    let (scheme, mut partial) = (question.scheme, None);
    let of_posts = scheme.posts().flat_map(|(signal, post)| {
        let approach = (post.role != Role::WayIn).then_some(AreaChange::LockApproach(signal));
        [AreaChange::ForgetRear(signal), AreaChange::Tie(signal)].into_iter().chain(approach)
    });
    for change in [AreaChange::FollowRears].into_iter().chain(of_posts) {
        let Some(mended) = change.applied(scheme) else { continue };
        if Interpreter::new(&mended, question.assumptions).replay(&accident.events).is_some() {
            continue;
        }
        let makes_safe = Question::new(&mended, question.assumptions, question.budget).is_proved();
        let fault = PlanFault { change: PlanChange::Area(change), rows: Vec::new(), makes_safe };
        if makes_safe {
            return Some(fault);
        }
        partial.get_or_insert(fault);
    }
    partial
}
