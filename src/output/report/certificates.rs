//! What came of checking a certificate.

use super::wording::assumed;
use crate::analysis::certificate::{Basis, Certified, Defect};
use crate::analysis::principles::PrincipleVerdict;
use crate::base::source::{count, printable};
use crate::railway::scheme::{Event, Scheme};

impl Certified {
    pub(crate) fn text(&self, scheme: &Scheme) -> String {
        let principles = self.principles.iter().map(|principle| {
            let how = if principle.is_proved_afresh {
                "is not in the certificate, and was proved afresh"
            } else {
                "holds: an invariant excludes it"
            };
            format!("\n`{}` {how}.", principle.text)
        });
        let own_rules = self.assumptions.rules.own().map(|(text, _)| {
            let lines: String = text.lines().map(|line| format!("\n    {}", printable(line))).collect();
            format!("\nThe driving rules are the certificate's own:{lines}")
        });
        format!(
            "{}\n\
             So no train can collide or derail, assuming {}.\n\
             A train can run {} of {} to the end.{}",
            match &self.basis {
                Basis::Invariant { steps } => format!(
                    "The invariant holds at the start, is preserved by all {}, and excludes every hazard.",
                    count(*steps, "step")
                ),
                Basis::ProvedAfresh(defect) => format!(
                    "The certificate does not fit this release's model: {}.\n\
                     The scheme was proved afresh instead. Save a new certificate with `--certificate`.",
                    defect.text(scheme)
                ),
            },
            assumed(&self.assumptions),
            self.usable_routes,
            count(scheme.routes.len(), "route"),
            principles.collect::<String>() + &own_rules.unwrap_or_default(),
        )
    }
}

impl Defect {
    pub(crate) fn text(&self, scheme: &Scheme) -> String {
        let event = |event: &Event| event.parts(scheme).join(".");
        match self {
            Self::Unreadable(why) => why.clone(),
            Self::Narrower(flag, made) => format!("it does not cover `{flag}`; it assumes {}", assumed(made)),
            Self::OtherScheme => {
                "it is for another scheme, or the layout or tables have changed since".into()
            }
            Self::TooBig => "the scheme's model is too big to check".into(),
            Self::FalseAtStart => "its invariant does not hold at the start".into(),
            Self::NotPreserved(by) => format!("its invariant is not preserved by {}", event(by)),
            Self::LeavesHazard(of) => format!("its invariant does not exclude the hazard of {}", event(of)),
            Self::OlderFormat(format) => {
                format!(
                    "its invariant is in format {format}, of which only the checksum, scheme and assumptions are checked"
                )
            }
            Self::UnknownFact(name) => {
                format!("its invariant speaks of `{}`, which cannot be", printable(name))
            }
            Self::Unsafe(defect) => {
                format!("{}, and a fresh check finds the scheme unsafe", defect.text(scheme))
            }
            Self::Principle(text, PrincipleVerdict::Fails) => {
                format!("it does not show `{text}`, and a fresh check finds that this fails")
            }
            Self::Principle(text, _) => {
                format!("it does not show `{text}`, and a fresh check leaves that undecided")
            }
            Self::NothingMoves => {
                "no train can move under its assumptions, so it shows nothing of the tables".into()
            }
        }
    }
}
