//! What blame found, in words.

use crate::analysis::blame::faults::Fault;
use crate::analysis::blame::{Advice, Effect, Suspect};
use crate::railway::scheme::{Change, Edit, Scheme};

impl Edit {
    pub fn text(self, scheme: &Scheme) -> String {
        let (route, item) = (scheme.name(self.route), self.item(scheme));
        match self.change {
            Change::Clear(_) => format!("add {item} to the `clear` of {route}"),
            Change::Conflict(_) => format!("add {item} to the `conflicts` of {route}"),
            Change::AddPoint { lie, flank, release, .. } => {
                let mark = if flank { "*" } else { "" };
                format!(
                    "add {item}{mark} to the `{}` of {route}, released on `{}`",
                    lie.word(),
                    release.text(scheme)
                )
            }
            Change::TurnPoint(point) => {
                let lie = self.lie_now(scheme, point);
                format!("move {item} from `{}` to `{}` in {route}", lie.word(), lie.other().word())
            }
            Change::ReleasePoint(_, trigger) => {
                format!("release {route}'s lock on {item} on `{}`", trigger.text(scheme))
            }
            Change::ReleaseRoute(trigger) => {
                format!("release {route}'s route lock on `{}`", trigger.text(scheme))
            }
        }
    }
}

impl Suspect {
    pub fn fix(&self, scheme: &Scheme) -> String {
        self.edits.iter().map(|edit| edit.text(scheme)).collect::<Vec<_>>().join(", and ")
    }

    /// The fix, and what came of trying it.
    pub fn proposal(&self, scheme: &Scheme) -> String {
        let outcome = match self.effect {
            Effect::Safe => "this makes the scheme safe",
            Effect::Partial { certain: true, .. } => "this only removes this accident, and others remain",
            Effect::Partial { certain: false, .. } => {
                "this removes this accident, but the scheme is not then proved safe"
            }
        };
        format!("{}. Tried: {outcome}.", self.fix(scheme))
    }
}

impl Fault {
    pub fn advice(&self) -> Vec<String> {
        self.blame.advice.iter().map(|advice| advice.text(&self.scheme)).collect()
    }
}

impl Advice {
    fn text(self, scheme: &Scheme) -> String {
        match self {
            Self::SignalMissing(origin) => format!(
                "The fault lies in the layout: a signal is missing. A train runs from {} to the accident without passing one.",
                scheme.name(origin)
            ),
            Self::EntryIsNoExit(track) => format!(
                "The fault lies in the layout: {} is an entry but no exit, so no table can keep it clear.",
                scheme.name(track)
            ),
            Self::PassedAtRed { signal, safe_if_obeyed } => format!(
                "The accident rests on an assumption: the driving rules let a train pass {} at red.{}",
                scheme.name(signal),
                if safe_if_obeyed { " With `--rules standard` the scheme is safe." } else { "" }
            ),
            Self::NoTrackLocking { safe_with_it } => format!(
                "The scheme has no track locking. If the interlocking has it, `track_locking: true` {}.",
                if safe_with_it {
                    "makes the scheme safe"
                } else {
                    "removes this accident, but the scheme is not then proved safe"
                }
            ),
            Self::RestsOn(strain) => format!(
                "The accident rests on the assumption of {}: with `{}` the scheme is safe.",
                strain.what(),
                strain.flag(false)
            ),
        }
    }
}
