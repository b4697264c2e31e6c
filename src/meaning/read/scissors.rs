//! A scissors crossover over two sections, whose two tracks meet twice.
//!
//! A scheme has one joint between two tracks, so the second diagonal gets a virtual track. A train can cross
//! that in an instant, so every run of the real railway is still a run of the model.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Name};
use crate::base::source::{Diagnostic, Problems};
use crate::railway::scheme::Column;

/// A point's index in the draft, and which of its legs.
type LegAt = (usize, usize);

pub(super) fn separate(draft: &mut Draft, problems: &mut Problems) {
    let mut taken: FxHashSet<_> = draft.lines.iter().flatten().map(|track| track.text.clone()).collect();
    let homes: FxHashMap<_, _> = draft
        .points
        .iter()
        .filter_map(|point| Some((&point.name.text, &point.track.as_ref()?.text)))
        .collect();
    let mut between = BTreeMap::<_, Vec<LegAt>>::new();
    for (index, point) in draft.points.iter().enumerate() {
        let (Some(home), Some(legs)) = (&point.track, &point.legs) else { continue };
        for (leg, name) in legs.iter().enumerate() {
            let other = taken.get(&name.text).or(homes.get(&name.text).copied());
            if let Some(other) = other.filter(|other| **other != home.text) {
                between.entry((home.text.clone(), other.clone())).or_default().push((index, leg));
            }
        }
    }
    for ((near, far), legs) in between.iter().filter(|((near, far), _)| near < far) {
        let back = between.get(&(far.clone(), near.clone())).map_or(&[][..], Vec::as_slice);
        let (&[a, b], &[c, d]) = (&legs[..], back) else { continue };
        let span = draft.points[b.0].name.span;
        let diagonal = match diagonal(draft, [a, b, c, d]) {
            Some(diagonal) => diagonal,
            None => {
                let message =
                    format!("tracks {near} and {far} meet twice, and it is not clear which legs join");
                let help =
                    "couple the two ends of each crossover, or have each leg name the point that it joins";
                problems.add(Diagnostic::error(span, message).help(help.to_owned()));
                [b, d]
            }
        };
        let mut text = format!("V.{}", draft.points[b.0].name.text);
        while !taken.insert(text.as_str().into()) {
            text.push('_');
        }
        let [near, link, far] = [near.as_str(), &text, far].map(|text| Name::new(text, span));
        for (at, beyond) in [(a, &far), (b, &far), (c, &near), (d, &near)] {
            let beyond = if diagonal.contains(&at) { &link } else { beyond };
            draft.points[at.0].legs.iter_mut().for_each(|legs| legs[at.1].text = beyond.text.clone());
        }
        for row in &mut draft.routes {
            // A train on the diagonal is detected on both sections.
            let is_end = |track: &Name| [&near.text, &far.text].contains(&&track.text);
            for column in [Column::Clear, Column::Overlap] {
                if row.names[column].iter().any(is_end) {
                    row.names[column].push(link.clone());
                }
            }
            let sections = &mut row.names[Column::Sections];
            if let Some(at) = sections.windows(2).position(|pair| pair.iter().all(is_end)) {
                sections.insert(at + 1, link.clone());
            }
        }
        problems.note(format!(
            "{} and {} meet twice, so the diagonal from {} has the virtual track {text}, which is proved clear with either",
            near.text, far.text, draft.points[b.0].name.text
        ));

        draft.lines.push(vec![near, link, far]);
    }
}

/// Which of the far legs joins the second near one.
fn diagonal(draft: &Draft, [a, b, c, d]: [LegAt; 4]) -> Option<[LegAt; 2]> {
    let name = |at: LegAt| &draft.points[at.0].name.text;
    let names = |at: LegAt, other: LegAt| {
        draft.points[at.0].legs.as_ref().is_some_and(|legs| legs[at.1].text == *name(other))
    };
    let named = |x: LegAt, y: LegAt| names(x, y) || names(y, x);
    let coupled = |x: LegAt, y: LegAt| {
        draft
            .coupled
            .iter()
            .any(|group| [x, y].iter().all(|&at| group.iter().any(|point| point.text == *name(at))))
    };
    [&named as &dyn Fn(LegAt, LegAt) -> bool, &coupled].into_iter().find_map(|joins| {
        match (joins(a, c) || joins(b, d), joins(a, d) || joins(b, c)) {
            (true, false) => Some([b, d]),
            (false, true) => Some([b, c]),
            _ => None,
        }
    })
}
