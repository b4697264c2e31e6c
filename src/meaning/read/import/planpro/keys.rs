//! Points and derailers that are worked by hand. A route can rely on one only through the key of its lock.

use super::layout::Station;
use super::objects::{Object, Objects};
use super::topology::lie_of;
use crate::base::source::{Concern, Problems};
use crate::meaning::read::draft::RouteDraft;
use crate::railway::scheme::Lie;

const LOCKED_ELEMENT: [&str; 2] = ["ID_W_Kr_Element", "ID_Gsp_Element"];

/// Follows keys from lock to lock.
struct Chain<'a, 'r> {
    objects: &'r Objects<'a>,
    /// Those that the route holds.
    key_locks: &'r [Object<'a>],
    followed: Vec<Object<'a>>,
}

/// The lie in which a lock gives up its key.
fn locked_lie(lock: Object) -> Option<Lie> {
    match lock.text("Gsp_Lage") {
        Some("aufgelegt") => Some(Lie::Normal),
        Some("abgelegt") => Some(Lie::Reverse),
        _ => lock.text("W_Lage").and_then(lie_of),
    }
}

impl<'a> Chain<'a, '_> {
    fn holds(&mut self, element: Object<'a>, lie: Lie) -> bool {
        let locks = LOCKED_ELEMENT.map(|field| self.objects.referring("Schloss", field, element)).concat();
        let objects = self.objects;
        let key_of = |lock| objects.get(lock, "ID_Schluessel");
        // A key that also comes out in the other lie says nothing of this one.
        let tells_the_lie =
            |lock| locks.iter().all(|&other| key_of(other) != key_of(lock) || locked_lie(other) == Some(lie));
        locks.iter().any(|&lock| {
            locked_lie(lock) == Some(lie) && tells_the_lie(lock) && self.keeps_the_key_from(lock)
        })
    }

    fn keeps_the_key_from(&mut self, lock: Object<'a>) -> bool {
        let Some(key) = self.objects.get(lock, "ID_Schluessel") else { return false };
        if self.followed.contains(&key) {
            return false;
        }
        self.followed.push(key);
        let mut others = self.objects.referring("Schloss", "ID_Schluessel", key);
        others.retain(|&other| other != lock);
        // Nothing proves that a technician has a key, so it must have nowhere else to be.
        if let [only] = others[..]
            && only.is_true("Technisch_Berechtigter")
        {
            return only.is_true("Schluessel_In_Grdst_Eingeschl")
                && !lock.is_true("Schluessel_In_Grdst_Eingeschl");
        }
        others.into_iter().any(|other| self.traps_its_key(other))
    }

    fn traps_its_key(&mut self, lock: Object<'a>) -> bool {
        let objects = self.objects;

        if let Some(key_lock) = objects.get(lock, "ID_Schluesselsperre") {
            return self.key_locks.contains(&key_lock);
        }
        if let Some(combination) = objects.get(lock, "ID_Schlosskombination") {
            // Its other keys are trapped while the main key is out.
            let locks = objects.referring("Schloss", "ID_Schlosskombination", combination);
            return !lock.is_true("Hauptschloss")
                && locks.into_iter().any(|own| own.is_true("Hauptschloss") && self.keeps_the_key_from(own));
        }
        // A lock on another point keeps its key while that point lies the other way.
        let element = LOCKED_ELEMENT.into_iter().find_map(|field| objects.get(lock, field));
        element.zip(locked_lie(lock)).is_some_and(|(element, lie)| self.holds(element, lie.other()))
    }
}

/// Takes out of a row the hand-worked machines that none of its key locks holds as it needs them.
pub(super) fn drop_unheld<'a>(
    station: &Station<'a>,
    route: Object<'a>,
    key_locks: &[Object<'a>],
    row: &mut RouteDraft,
    problems: &mut Problems,
) {
    let holds = |element, lie| {
        Chain { objects: station.objects, key_locks, followed: Vec::new() }.holds(element, lie)
    };
    for element in station.worked_by_hand() {
        let Some(name) = station.machine(element, element.span()) else { continue };
        let before = row.locks.len();
        row.locks.retain(|lock| {
            lock.point.text != name.text || holds(element, lock.lie) && !holds(element, lock.lie.other())
        });
        if row.locks.len() < before {
            let complaint = format!(
                "is worked by hand, and has no `Schloss` for the lie that {} needs whose key that route holds",
                route.described()
            );
            element.report(Concern::PlanShortfall, "Schloss", &complaint, problems);
        }
    }
}

pub(super) fn report_other_locks(objects: &Objects, problems: &mut Problems) {
    for lock in objects.all("Schloss") {
        for kind in ["Schloss_BUE", "Schloss_Sonderanlage"] {
            if lock.field(kind).is_some() {
                problems.unread(
                    kind,
                    lock.span(),
                    format!("the `{kind}` of {} is not read", lock.described()),
                );
            }
        }
    }
}
