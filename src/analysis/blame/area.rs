//! Faults in the keys of `moving_block`.

use std::sync::Arc;

use super::{PlanChange, PlanFault, is_safe};
use crate::analysis::verify::{Accident, Question};
use crate::base::source::Span;
use crate::meaning::interpreter::Interpreter;
use crate::railway::scheme::{Area, Role, Scheme, SignalId};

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
        let has_changed = match self {
            Self::FollowRears => area.follows_front.take().is_some(),
            Self::ForgetRear(signal) => std::mem::take(&mut area.posts.get_mut(&signal)?.takeover),
            Self::LockApproach(signal) => {
                let approach = &mut area.posts.get_mut(&signal)?.approach;
                let mut lacking = old.announced_over(&scheme.layout, signal);
                lacking.retain(|track| !approach.contains(track));
                approach.extend(&lacking);
                !lacking.is_empty()
            }
            Self::Tie(signal) => area.posts.get_mut(&signal)?.routes.take().is_some(),
        };
        let new = Scheme { area: Some(Arc::new(area)), ..scheme.clone() };
        if let Self::Tie(signal) = self {
            let tied = new.tied_routes(signal);
            if tied.is_empty() || tied == scheme.tied_routes(signal) {
                return None;
            }
        }
        has_changed.then_some(new)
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
        let makes_safe = is_safe(question, &mended, question.assumptions);
        let fault = PlanFault { change: PlanChange::Area(change), rows: Vec::new(), makes_safe };
        if makes_safe {
            return Some(fault);
        }
        partial.get_or_insert(fault);
    }
    partial
}
