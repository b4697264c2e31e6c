//! The `never` principles of a certificate, and those of the scheme that it lacks.

use super::reading::Saved;
use super::{Defect, Passed, passed};
use crate::analysis::principles::{Effort, Judge, PrincipleVerdict};
use crate::analysis::verify::{Engine, Question, excludes};
use crate::base::engine::{Budget, DEFAULT_MEMORY};
use crate::meaning::compose::Goal;
use crate::meaning::read;
use crate::railway::scheme::{Demand, Principle, Scheme};

pub(crate) struct CertifiedPrinciple {
    pub text: String,
    /// No invariant of the certificate shows it, and a new proof does.
    pub is_proved_afresh: bool,
}

fn is_shown(
    scheme: &Scheme,
    saved: &Saved,
    main: Option<&Passed>,
    principle: &Principle,
    own_body: &str,
) -> bool {
    let (Some(condition), budget) = (principle.demand.condition(), Budget::new(DEFAULT_MEMORY)) else {
        return false;
    };
    if main.is_some_and(|main| excludes(&main.composed, &main.checked, condition, scheme, &budget)) {
        return true;
    }
    let goal = Goal::Conditions(std::slice::from_ref(condition));
    passed(scheme, &saved.assumptions, goal, own_body).is_ok_and(|own| own.checked.open().is_empty())
}

/// For a scheme that is known to be safe. `main` is the certificate's first invariant, if that has passed.
pub(super) fn judge(
    scheme: &Scheme,
    saved: &Saved,
    main: Option<&Passed>,
) -> Result<Vec<CertifiedPrinciple>, Defect> {
    let mut claims: Vec<(Principle, &str)> = Vec::new();
    for own in &saved.principles {
        let principle =
            read::principle("", &own.text, scheme).ok().filter(|own| matches!(own.demand, Demand::Never(_)));
        let unreadable = || Defect::Unreadable("one of its principles cannot be read".into());
        claims.push((principle.ok_or_else(unreadable)?, &own.body));
    }
    for listed in scheme.principles.iter().filter(|own| matches!(own.demand, Demand::Never(_))) {
        if claims.iter().all(|(claimed, _)| claimed.demand != listed.demand) {
            claims.push((listed.clone(), ""));
        }
    }
    let (budget, mut certified) = (Budget::new(DEFAULT_MEMORY), Vec::new());
    let question = Question::new(scheme, &saved.assumptions, &budget);
    let afresh = Judge { question: &question, proof: None, effort: Effort::Full(Engine::Auto) };
    for (principle, own_body) in claims {
        let (text, is_proved_afresh) =
            (principle.demand.text(scheme), !is_shown(scheme, saved, main, &principle, own_body));
        let verdict =
            if is_proved_afresh { afresh.judge(&principle).verdict } else { PrincipleVerdict::Holds };
        if verdict != PrincipleVerdict::Holds {
            return Err(Defect::Principle(text, verdict));
        }
        certified.push(CertifiedPrinciple { text, is_proved_afresh });
    }
    Ok(certified)
}
