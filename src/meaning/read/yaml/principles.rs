//! One entry of `principles`.

use super::tables::texts;
use super::{Shapes, keys};
use crate::base::source::yaml::{Node, Value};
use crate::meaning::read::draft::{Name, PrincipleDraft};

/// `no-deadlock`, or `never: S3 proceed; Bay occupied`.
pub(in crate::meaning::read) fn from_text(text: &Name) -> PrincipleDraft {
    let Some((kind, conditions)) = text.text.split_once(':') else {
        return PrincipleDraft { kind: text.clone(), conditions: Vec::new(), reason: None };
    };
    PrincipleDraft {
        kind: Name::new(kind, text.span.part(0..kind.len())),
        conditions: vec![Name::new(conditions, text.span.part(kind.len() + 1..text.text.len()))],
        reason: None,
    }
}

pub(in crate::meaning::read) fn read(item: &Node, shapes: &mut Shapes) -> Option<PrincipleDraft> {
    if !matches!(item.value, Value::Map(_)) {
        return Some(from_text(&shapes.name(item)?));
    }
    let [never, possible, reason] = shapes.values(item, &keys::PRINCIPLE);
    let written: Vec<_> = ["never", "possible"].iter().filter_map(|key| Shapes::written(item, key)).collect();
    let [(kind, _)] = written[..] else {
        shapes.problems.error(item.span, "this principle needs either `never` or `possible`");
        return None;
    };
    let conditions = never.or(possible).map_or(Vec::new(), |cell| texts(cell, shapes));
    Some(PrincipleDraft { kind: kind.clone(), conditions, reason: shapes.name(reason) })
}
