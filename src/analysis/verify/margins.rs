//! Whether a safe scheme would stay safe under each stricter assumption.

use rayon::prelude::*;

use super::{Answer, Question, plans};
use crate::meaning::interpreter::Hazard;
use crate::railway::scheme::Strain;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Yes,
    No(Hazard),
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct Margin {
    pub strain: Strain,
    pub holds: Standing,
}

pub(crate) fn margins(question: &Question) -> Vec<Margin> {
    let (scheme, assumed) = (question.scheme, question.assumptions);
    let mut strains = Strain::ALL.to_vec();
    // Drivers in a moving-block area have no signals to overrun.
    strains.retain(|&strain| !assumed.has(strain) && (strain != Strain::Overruns || scheme.area.is_none()));
    let margin = |strain| {
        let stricter = assumed.with(strain);
        let holds = match Question::new(scheme, &stricter, question.budget)
            .piloted_by(question)
            .ask(&plans::GLANCE)
        {
            Answer::Unsafe(accident) => Standing::No(accident.hazard),
            answer if answer.is_safe() => Standing::Yes,
            _ => Standing::Unknown,
        };
        Margin { strain, holds }
    };
    strains.into_par_iter().map(margin).collect()
}
