//! What blame found, in words.

use crate::analysis::blame::faults::Fault;
use crate::analysis::blame::{Advice, AreaChange, Effect, PlanChange, PlanFault, Suspect};
use crate::railway::scheme::{Change, Edit, Need, Scheme, Trigger};

impl Edit {
    pub fn text(self, scheme: &Scheme) -> String {
        let (route, item) = (scheme.name(self.route), self.item(scheme));
        let released = |trigger: Option<Trigger>| {
            trigger.map(|trigger| format!(", released on `{}`", trigger.text(scheme))).unwrap_or_default()
        };
        let (row, column) = (&scheme.routes[self.route], self.column(scheme));
        match self.change {
            Change::Overlap(_) | Change::Approach(_) => {
                format!("add {item} to the `{}` of {route}", column.name())
            }
            Change::Close(crossing, Some(trigger)) if row.closure(crossing).is_some() => {
                format!("release {route}'s lock on {item} on `{}`", trigger.text(scheme))
            }
            Change::Stop(signal, Some(trigger)) if row.stop(signal).is_some() => {
                format!("release {route}'s lock on {item} on `{}`", trigger.text(scheme))
            }
            Change::Stop(_, release) => format!("add {item} to the `stop` of {route}{}", released(release)),
            Change::Close(_, release) => {
                format!("add {item} to the `crossings` of {route}{}", released(release))
            }
            Change::Require(need, _) => {
                let new = self.applied(scheme).entries(column, scheme).pop().unwrap_or_default();
                match row.requires.iter().find(|needs| needs.contains(&need)) {
                    Some(old) => format!(
                        "change the condition `{}` of {route} to `{new}`",
                        Need::any_text(old, scheme)
                    ),
                    None => format!("add `{new}` to the `requires` of {route}"),
                }
            }
            Change::Class(_)
            | Change::Sections(_)
            | Change::Untime(_)
            | Change::ReleaseOverlap(_)
            | Change::Replace(_) => {
                format!(
                    "make the `{}` of {route} `{}`",
                    column.name(),
                    self.applied(scheme).entries(column, scheme).join(" ")
                )
            }
            Change::TurnPoint(point) if scheme.layout.coupled(point).len() > 1 => {
                let (lie, ends) =
                    (self.lie_now(scheme, point), scheme.names(scheme.layout.coupled(point).iter().copied()));
                format!("set {ends} `{}`, and not `{}`, in {route}", lie.other().word(), lie.word())
            }
            Change::Clear(_) => format!("add {item} to the `clear` of {route}"),
            Change::Detect(point, lie) if row.detects.iter().any(|detected| detected.0 == point) => {
                format!("have {route} detect {item} {} only", lie.word())
            }
            Change::Detect(_, lie) => format!("add {item}{} to the `detects` of {route}", lie.letter()),
            Change::StepAspects => format!(
                "make the `aspects` of {route} `{}`",
                self.applied(scheme).entries(column, scheme).join("; ")
            ),
            Change::TakeOut(_) => format!("take {item} out of the `{}` of {route}", column.name()),
            Change::Conflict(_) => format!("add {item} to the `conflicts` of {route}"),
            Change::AddPoint { lie, flank, release, .. } => {
                let mark = if flank { "*" } else { "" };
                format!("add {item}{mark} to the `{}` of {route}{}", lie.word(), released(release))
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

pub(super) fn edits_text(edits: &[Edit], scheme: &Scheme) -> String {
    edits.iter().map(|edit| edit.text(scheme)).collect::<Vec<_>>().join(", and ")
}

impl Suspect {
    pub fn fix(&self, scheme: &Scheme) -> String {
        edits_text(&self.edits, scheme)
    }

    /// The fix, and what came of trying it.
    pub fn proposal(&self, scheme: &Scheme) -> String {
        let outcome = match self.effect {
            Effect::Safe => "this makes the scheme safe",
            Effect::OthersRemain => "this only removes this accident, and others remain",
            Effect::NotProved => "this removes this accident, but the scheme is not then proved safe",
        };
        format!("{}. Tried: {outcome}.", self.fix(scheme))
    }
}

impl Fault {
    pub fn advice(&self) -> Vec<String> {
        let plan = self.blame.plan.iter().map(|plan| plan.text(&self.scheme));
        plan.chain(self.blame.advice.iter().map(|advice| advice.text(&self.scheme))).collect()
    }
}

impl PlanChange {
    pub fn text(self, scheme: &Scheme) -> String {
        match self {
            Self::SwapLegs(point) => {
                format!("swap the `normal` and `reverse` legs of {}", scheme.name(point))
            }
            Self::TurnSignal(signal) => format!("swap the `from` and `to` of signal {}", scheme.name(signal)),
            Self::Area(change) => {
                let owner = change.signal().map(|signal| format!(" for {}", scheme.name(signal)));
                let (key, value) = (change.key(), change.value(scheme).join(" "));
                format!("write `{key}: {value}`{} in `moving_block`", owner.unwrap_or_default())
            }
        }
    }

    /// What is wrong as it stands.
    pub fn complaint(self, scheme: &Scheme) -> String {
        let (Self::Area(change), centre) = (self, scheme.centre()) else {
            return "the plan disagrees with several rows".into();
        };
        let signal = scheme.names(change.signal());
        match change {
            AreaChange::FollowRears => {
                format!("{centre} frees a cell when the front leaves it, and so loses sight of the rear")
            }
            AreaChange::ForgetRear(_) => format!(
                "{centre} forgets a train when its front passes {signal}, with its rear still in the area"
            ),
            AreaChange::LockApproach(_) => {
                format!("a route from {signal} can be cancelled after a train has been granted it")
            }
            AreaChange::Tie(_) => format!("{centre} does not go by the routes that clear {signal}"),
        }
    }
}

impl PlanFault {
    fn text(&self, scheme: &Scheme) -> String {
        let outcome = if self.makes_safe {
            "this makes the scheme safe"
        } else {
            "this removes this accident, but the scheme is not then proved safe"
        };
        if matches!(self.change, PlanChange::Area(_)) {
            let (complaint, fix) = (self.change.complaint(scheme), self.change.text(scheme));
            return format!("The fault lies in `moving_block`: {complaint}. Fix: {fix}. Tried: {outcome}.");
        }
        format!(
            "The fault lies in the plan, and not in the rows: {} all agree with it if you {}. Tried: {outcome}.",
            scheme.names(self.rows.iter().copied()),
            self.change.text(scheme)
        )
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
            Self::NoOverlapPossible(signal) => format!(
                "No table can protect an overrun at {}: the train came to face it by starting, turning or entering, so it has no route and no overlap.",
                scheme.name(signal)
            ),
            Self::NotLockedByOwnTrack(point) => format!(
                "The `locked_by` of {} does not name its own track, {}.",
                scheme.name(point),
                scheme.names(scheme.layout.points[point].track)
            ),
            Self::RestsOn(strain) => format!(
                "The accident rests on the assumption of {}: with `{}` the scheme is safe.",
                strain.what(),
                strain.opposite_flag()
            ),
        }
    }
}
