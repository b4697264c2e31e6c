//! Something that may come about on the railway, for the question whether it can.

use super::{Event, Requirement};

/// A state in which each requirement is met, and the event, if there is one, is granted and does no harm.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Condition {
    pub requires: Vec<Requirement>,
    pub event: Option<Event>,
}
