//! The protocol's messages, steps, hazards and variants.

use super::{ResourceId, TrainId};

/// An enum with a word for each of its variants.
macro_rules! words {
    ($(#[$meta:meta])* $visible:vis enum $name:ident { $($(#[$about:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        $visible enum $name { $($(#[$about])* $variant,)* }

        impl $name {
            /// Its name on the command line and in JSON.
            pub fn word(self) -> &'static str {
                match self { $(Self::$variant => $word,)* }
            }
        }
    };
}

words! {
    pub(crate) enum MessageKind {
        Request = "request",
        Write = "write",
        Lock = "lock",
        Unlock = "unlock",
        Release = "release",
        Reply = "reply",
        Offer = "offer",
        Ready = "ready",
        Deny = "deny",
    }
}

impl MessageKind {
    pub fn is_for_resource(self) -> bool {
        self <= Self::Release
    }
}

words! {
    pub(crate) enum TrainStep {
        Start = "start",
        Agree = "agree",
        Renegotiate = "renegotiate",
        Claim = "claim",
        Use = "use",
        BackOff = "back-off",
        Finish = "finish",
    }
}

words! {
    /// A hazard of the reservation protocol. Of two that are as near, the first is reported.
    #[non_exhaustive]
    pub enum Harm {
        /// Two trains hold one resource.
        Saf1 = "saf1",
        /// A train holds a resource that is not locked for it.
        Saf2 = "saf2",
        /// A train's slots differ.
        Saf3 = "saf3",
        /// A dead end for which the protocol is to blame.
        Deadlock = "deadlock",
        /// A dead end for which the journeys are to blame.
        Gridlock = "gridlock",
        /// A state from which the trains cannot all finish.
        Starvation = "starvation",
    }
}

words! {
    /// The protocol with one repair undone, or one idea taken out.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Variant {
        /// The protocol as it is meant.
        #[default]
        Repaired = "repaired",
        /// Every `write` is ignored.
        Printed = "printed",
        /// A `write` that earns no offer is not queued.
        DropWrite = "drop-write",
        /// A train that backs off sends `release`, and not `unlock`.
        DropSlot = "drop-slot",
        /// A train that backs off unlocks those that denied it.
        UnlockDeniers = "unlock-deniers",
        /// A train that backs off discards its offers.
        ClearOffers = "clear-offers",
        /// A train that uses its resources keeps its other offers.
        StaleOffers = "stale-offers",
        /// A train's slots need not agree.
        NoLanes = "no-lanes",
        /// A train that renegotiates sends no number.
        NoJump = "no-jump",
        /// An offer locks the resource.
        OneStage = "one-stage",
    }
}

impl Variant {
    /// Every variant, the default first.
    pub fn all() -> impl Iterator<Item = Self> {
        use Variant::*;
        [
            Repaired,
            Printed,
            DropWrite,
            DropSlot,
            UnlockDeniers,
            ClearOffers,
            StaleOffers,
            NoLanes,
            NoJump,
            OneStage,
        ]
        .into_iter()
    }
}

impl Harm {
    /// Whether a search for only one hazard, if there is one, looks for this.
    pub(crate) fn is_sought(self, only: Option<Self>) -> bool {
        only.is_none_or(|only| only == self || (only, self) == (Self::Deadlock, Self::Gridlock))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Phase {
    Idle,
    Asking,
    Waiting,
    Locking,
    Using,
}

/// A step of a run, without its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Happening {
    Train(TrainStep, TrainId),
    Receive(MessageKind, TrainId, ResourceId),
    Lose(MessageKind, TrainId, ResourceId),
    Duplicate(MessageKind, TrainId, ResourceId),
}
