//! What only scheme format 3 can say: key locks, clamped switches and shunt signals.

use roxmltree::Node;

use super::Reading;
use super::infrastructure::Infrastructure;
use crate::base::source::{Span, Spanned};
use crate::meaning::read::draft::{Draft, Name, PointDraft, Wanted};
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{Class, Column, Lie, SignalKind, Worked};

/// A key lock is a lever that is normal while it is locked. A switch that it controls moves only once it is released.
pub(super) fn read_key_locks(reading: &mut Reading, infrastructure: &Infrastructure, draft: &mut Draft) {
    for (node, lock) in reading.identified("keyLockIL") {
        draft.format = 3;
        for part in node.elements("takesControlOf") {
            let controlled = reading.optional(part, "ref").map(|name| infrastructure.real(&name));
            match controlled.and_then(|name| point_named(draft, &name)) {
                Some(point) if point.conditions.is_empty() => {
                    work_by_hand(point, lock.span);
                    point.locked_by = Some(Vec::new());
                    point.conditions.push(vec![(lock.clone(), Some(Wanted::Lies(Lie::Reverse)))]);
                }
                // Any one of its keys may be enough.
                Some(point) => point.conditions[0].push((lock.clone(), Some(Wanted::Lies(Lie::Reverse)))),
                None => reading.leave_out(part, "it is no switch or derailer of the layout"),
            }
        }
        draft.points.push(PointDraft { is_lever: true, ..PointDraft::new(lock, None, None) });
    }
    for node in reading.root.all("switchIL").chain(reading.root.all("derailerIL")) {
        if reading.flag(node, "isKeyLocked") != Some(true) {
            continue;
        }
        let name = infrastructure.real(&Name::new(node.value("id").unwrap_or(""), reading.span(node)));
        match point_named(draft, &name) {
            Some(point) => work_by_hand(point, name.span),
            None => reading.leave_out(node, "it is key locked, but routes are taken to set and lock it"),
        }
        draft.format = 3;
    }
}

fn point_named<'d>(draft: &'d mut Draft, name: &Name) -> Option<&'d mut PointDraft> {
    draft.points.iter_mut().find(|point| point.name.text == name.text && !point.is_lever)
}

pub(super) fn work_by_hand(point: &mut PointDraft, span: Span) {
    point.worked = Some(Spanned { value: Worked::Hand, span });
}

/// A post is a shunt signal if each of its signals is for shunting, and so is each of its routes.
pub(super) fn read_shunt_signals(reading: &Reading, infrastructure: &Infrastructure, draft: &mut Draft) {
    let post = |node: &Node| Some(infrastructure.real(&Name::new(node.value("id")?, draft.top)).text);
    let (shunting, others): (Vec<_>, Vec<_>) =
        reading.root.all("signalIL").partition(|node| node.says("function", "shunting"));
    let others: Vec<_> = others.iter().filter_map(post).collect();
    let posts: Vec<_> = shunting.iter().filter_map(post).filter(|post| !others.contains(post)).collect();
    for signal in draft.signals.iter_mut().filter(|signal| posts.contains(&signal.name.text)) {
        let starts_here = |names: &[Name]| names.iter().any(|name| name.text == signal.name.text);
        let mut routes = draft.routes.iter().filter(|route| starts_here(&route.names[Column::Signal]));
        if routes
            .all(|route| route.names[Column::Class].iter().any(|class| class.text == Class::Shunt.word()))
        {
            signal.kind = SignalKind::Shunt;
            draft.format = 3;
        }
    }
}
