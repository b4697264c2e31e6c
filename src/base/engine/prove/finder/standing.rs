//! What is known of a possible step's choices. They only ever get more possible.

use crate::base::engine::model::Fact;
use crate::base::engine::prove::rows::Slot;

/// A fact of one of a step's choices.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub choice: usize,
    pub fact: Fact,
    pub slot: Slot,
    /// It fits the step's guard.
    pub is_live: bool,
}

#[derive(Clone)]
pub(super) struct Standing {
    pub members: Vec<Member>,
    /// For each choice, its live members.
    pub live: Vec<Vec<Fact>>,
    pub live_slots: Vec<Vec<Slot>>,
}

impl Standing {
    pub fn new(members: Vec<Member>) -> Self {
        let choices = members.last().map_or(0, |last| last.choice + 1);
        let (mut live, mut live_slots) = (vec![Vec::new(); choices], vec![Vec::new(); choices]);
        for member in members.iter().filter(|member| member.is_live) {
            live[member.choice].push(member.fact);
            live_slots[member.choice].push(member.slot);
        }
        Self { members, live, live_slots }
    }

    pub fn has_dead(&self) -> bool {
        self.members.iter().any(|member| !member.is_live)
    }

    /// What either of two visits has found.
    pub fn merged(mut self, other: &Self) -> Self {
        for (member, theirs) in self.members.iter_mut().zip(&other.members) {
            member.is_live |= theirs.is_live;
        }
        Self::new(self.members)
    }
}
