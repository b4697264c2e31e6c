//! What a sheet leaves to its reader, and only the layout can settle: ranges of tracks, and blank signals.

use super::Declared;
use crate::base::source::{Diagnostic, Problems, list, quoted};
use crate::meaning::read::draft::{Name, RouteDraft};
use crate::railway::scheme::{Column, Layout, Passage, Route, TrackId};

/// Passages tried in looking for one range. A route's own points leave a handful.
const MOST_TRIES: usize = 20_000;

/// A list of tracks with its ranges written out.
pub(super) fn with_ranges(
    row: &RouteDraft,
    column: Column,
    route: &Route,
    layout: &Layout,
    declared: &Declared,
    problems: &mut Problems,
) -> Vec<Name> {
    let (listed, mut names) = (&row.names[column], Vec::new());
    let ranges: rustc_hash::FxHashSet<&[Name]> = row.ranges.iter().map(|range| &range[..]).collect();
    let mut written_out = None;
    for (index, name) in listed.iter().enumerate() {
        if written_out == Some(index) {
            continue;
        }
        names.push(name.clone());
        let Some(range) = listed.get(index..index + 2).filter(|pair| ranges.contains(pair)) else { continue };
        let [Some(first), Some(last)] = [0, 1].map(|end| declared.tracks.get(&range[end].text)) else {
            continue;
        };
        if problems.is_full() {
            break;
        }
        // With a wrong point the range is still plain, and the point is then verified as written.
        let mut runs = runs(layout, route, [first, last], |passage| layout.allows(route, passage));
        if runs.as_ref().is_some_and(Vec::is_empty) {
            runs = self::runs(layout, route, [first, last], |_| true);
        }
        let text = quoted(&format!("{}-{}", range[0].text, range[1].text));
        let why = match runs.as_deref() {
            Some([run]) => {
                let all = || run.iter().map(|&track| &layout.tracks[track].name);
                problems.note(format!("route {}: {text} is read as {}", route.name, list(all())));
                let rest = run.iter().filter(|&&track| track != first);
                names.extend(rest.map(|&track| Name::new(&layout.tracks[track].name, name.span)));
                written_out = Some(index + 1);
                continue;
            }
            Some([]) => "does not lie along",
            _ => "could be more than one way along",
        };
        let message = format!("the range {text} {why} the path of route {}", route.name);
        problems.add(Diagnostic::error(name.span, message).help("list the tracks one by one".to_owned()));
    }
    names
}

/// The different runs between two tracks on the route or in its overlap, up to two. None if there are too many to try.
fn runs(
    layout: &Layout,
    route: &Route,
    ends: [TrackId; 2],
    allowed: impl Fn(Passage) -> bool,
) -> Option<Vec<Vec<TrackId>>> {
    let signal = &layout.signals[route.signal];
    let berth = Passage { track: signal.berth, from: None, to: Some(signal.ahead) };
    let (mut open, mut path, mut runs) = (vec![(berth, 0, 0)], Vec::new(), Vec::new());
    for _ in 0..MOST_TRIES {
        let Some((passage, depth, signals)) = open.pop().filter(|_| runs.len() < 2) else {
            return Some(runs);
        };
        path.truncate(depth);
        if path.contains(&passage.track) {
            continue;
        }
        path.push(passage.track);
        if let [Some(first), Some(last)] = ends.map(|end| path.iter().position(|&track| track == end)) {
            let run = path[first.min(last)..].to_vec();
            runs.extend(Some(run).filter(|run| !runs.contains(run)));
            continue;
        }
        // The route's own signal, then its end signal. No overlap runs past a third.
        let passed = layout.signal_at(passage.track, passage.to).filter(|signal| !route.via.contains(signal));
        let signals = signals + usize::from(passed.is_some());
        let onward = layout.onward(passage).filter(|&next| signals < 3 && allowed(next));
        open.extend(onward.map(|next| (next, depth + 1, signals)));
    }
    None
}

/// A blank signal may be a merged cell that was saved as CSV, or one that was forgotten.
pub(super) fn check_signal_from_above(
    row: &RouteDraft,
    route: &Route,
    layout: &Layout,
    problems: &mut Problems,
) {
    if !row.signal_from_above {
        return;
    }
    let signal = &layout.signals[route.signal];
    // Where two signals lead onto one track, the row's points must agree with this one.
    if route.clear.contains(&signal.ahead) && !layout.reach(route).ends.is_empty() {
        problems.note(format!(
            "route {} has a blank signal, which is read as {}, from the row above",
            route.name, signal.name
        ));
    } else {
        let help = format!("it does not start at {}, the signal of the row above", signal.name);
        problems.add(
            Diagnostic::error(row.name.span, format!("route {} has no `signal`", quoted(&route.name)))
                .help(help),
        );
    }
}
