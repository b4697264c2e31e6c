//! Works out control and release tables from the layout alone.

mod protection;

use std::ops::ControlFlow;

use index_vec::IndexVec;

use crate::check::{Options, check};
use crate::lint::clashes::clashes;
use crate::read::limits::ELEMENTS;
use crate::report::{Report, Verdict};
use crate::scheme::{End, Lie, Lock, Path, PointId, Route, RouteId, Scheme, SignalId, Trigger};
use crate::source::{Diagnostic, Error, Severity, Spanned, count};

/// What to put in derived tables, and how to verify them.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct DeriveOptions {
    /// How many tracks beyond its end signal a route also proves clear.
    pub overlap: usize,
    /// Set and lock the points that turn other trains away. The scheme then has `track_locking`.
    pub flank_protection: bool,
    /// How to verify the result. Its assumptions are written into the scheme.
    pub check: Options,
}

/// Derived tables, with their verification.
pub struct Derivation {
    report: Report,
}

impl Derivation {
    /// The scheme with its new tables, if they are verified safe. Its notes list the routes left out.
    pub fn scheme(&self) -> Option<&Scheme> {
        (self.report.verdict() == Verdict::Safe).then_some(&self.report.lint.scheme)
    }

    /// The verification, which shows the accident if the layout allows one.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

/// Replaces a scheme's tables, if it has any, with one route for each path from each signal.
pub fn derive(layout: &Scheme, options: &DeriveOptions) -> Result<Derivation, Error> {
    let mut scheme = Scheme { routes: IndexVec::new(), ..layout.clone() };
    let mut notes = Vec::new();
    if !layout.routes.is_empty() {
        notes.push(format!("the {} that the scheme had are replaced", count(layout.routes.len(), "route")));
    }
    scheme.allowances.retain(|allowance| {
        let route = allowance.route.map(|route| layout.name(route));
        notes.extend(
            route.map(|route| format!("left out: the allowance of `{}` for route {route}", allowance.rule)),
        );
        route.is_none()
    });
    if options.flank_protection && !std::mem::replace(&mut scheme.track_locking, true) {
        notes.push("`track_locking` is set, because flank protection moves points on tracks that a route does not prove clear".into());
    }
    let (given, own) = (&options.check.assume, &mut scheme.assume);
    (own.trains, own.length, own.points) =
        (given.trains.or(own.trains), given.length.or(own.length), given.points.or(own.points));
    own.rules = given.rules.clone().or(own.rules.take());

    let mut paths = IndexVec::new();
    for signal in layout.layout.signals.indices() {
        for (number, path) in (1..).zip(paths_from(layout, signal, ELEMENTS - paths.len(), &mut notes)?) {
            let mut route = row(layout, format!("{}_{number}", layout.name(signal)), signal, &path);
            protection::add_overlap(&layout.layout, &mut route, &path, options.overlap);
            if options.flank_protection {
                protection::add_flanks(&layout.layout, &mut route, &path);
            }
            protection::add_partners(&layout.layout, &mut route);
            scheme.routes.push(route);
            paths.push(Some(path));
        }
    }
    if scheme.routes.is_empty() {
        let message = "no route can be derived: no signal leads to another signal, an exit or a buffer stop";
        return Err(layout.error(Diagnostic::error(layout.table_span, message)));
    }
    let passes_by = |path: &Path| {
        path.tracks()
            .flat_map(|track| &layout.layout.tracks[track].points)
            .any(|&point| !path.runs_over(point))
    };
    if paths.iter().flatten().any(passes_by) && !std::mem::replace(&mut scheme.track_locking, true) {
        notes.push(
            "`track_locking` is set, because a route runs through a track without using all its points"
                .into(),
        );
    }
    add_conflicts(&mut scheme, &paths, |_| true);
    scheme.notes.extend(
        notes
            .into_iter()
            .map(|note| Diagnostic { severity: Severity::Note, ..Diagnostic::error(None, note) }),
    );
    Ok(Derivation { report: check(&scheme, &options.check)? })
}

fn paths_from(
    scheme: &Scheme,
    signal: SignalId,
    room: usize,
    notes: &mut Vec<String>,
) -> Result<Vec<Path>, Error> {
    let (layout, mut paths) = (&scheme.layout, Vec::new());
    let visit = |path: &Path, _| {
        let crosses_itself =
            path.tracks().enumerate().any(|(index, track)| path.position(track) != Some(index));
        let why = match path.end {
            End::Buffer(track) if layout.tracks[track].is_entry() => {
                Some("an entry that is no exit, which no table can protect")
            }
            _ => crosses_itself.then_some("on which a long train would meet its own rear"),
        };
        match why {
            Some(why) => {
                let (from, to) = (scheme.name(signal), scheme.name(path.end.destination()));
                notes.push(format!(
                    "left out: the route from {from} over {} to {to}, {why}",
                    scheme.names(path.tracks())
                ));
            }
            None => paths.push(path.clone()),
        }
        if paths.len() > room { ControlFlow::Break(()) } else { ControlFlow::Continue(usize::MAX) }
    };
    if !layout.each_path(signal, |_| false, |_, _| 0, visit) || paths.len() > room {
        let message = format!(
            "there are too many paths from signal {} to derive a route for each",
            scheme.name(signal)
        );
        return Err(scheme.error(Diagnostic::error(layout.signals[signal].span, message)));
    }
    Ok(paths)
}

/// The row that proves a path clear, and locks each point until the train has left it.
fn row(scheme: &Scheme, name: String, signal: SignalId, path: &Path) -> Route {
    let span = scheme.layout.signals[signal].span;
    let lock = |&(point, lie): &(PointId, Lie)| {
        let release = Some(Spanned { value: Trigger::Cleared(scheme.layout.points[point].track), span });
        Lock { point, lie, flank: false, span, release }
    };
    Route {
        locks: path.lies.iter().map(lock).collect(),
        clear: path.occupied().collect(),
        to: Some(Spanned { value: path.end.destination(), span }),
        ..Route::new(name, span, signal)
    }
}

/// Lists, on both rows, each pair that nothing else keeps apart and that has a `wanted` route. Returns how many.
pub(crate) fn add_conflicts(
    scheme: &mut Scheme,
    paths: &IndexVec<RouteId, Option<Path>>,
    wanted: impl Fn(&Route) -> bool,
) -> usize {
    let mut clashes = clashes(scheme, paths);
    clashes.retain(|clash| wanted(&scheme.routes[clash.first]) || wanted(&scheme.routes[clash.second]));
    let pairs =
        clashes.into_iter().flat_map(|clash| [(clash.first, clash.second), (clash.second, clash.first)]);
    let pairs: std::collections::BTreeSet<_> = pairs.collect();
    for &(route, other) in &pairs {
        let conflicts = &mut scheme.routes[route].conflicts;
        conflicts.extend((!conflicts.contains(&other)).then_some(other));
    }
    pairs.len() / 2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{corridor, random_layout, shipped};
    use crate::{Assume, Length, Points};

    fn strictest(overlap: usize, flank_protection: bool) -> DeriveOptions {
        let mut options = DeriveOptions { overlap, flank_protection, ..DeriveOptions::default() };
        options.check.assume =
            Assume { length: Some(Length::Long), points: Some(Points::Keyed), ..Assume::default() };
        options
    }

    #[test]
    fn derived_tables_are_proved_safe_with_every_route_usable_and_no_finding() {
        for layout in shipped().into_iter().chain([corridor(2, 4)]) {
            for options in [strictest(0, false), strictest(1, false), strictest(0, true), strictest(2, true)]
            {
                let report = derive(&layout, &options).unwrap().report;
                assert!(report.certificate().is_some(), "{}", report.text(false));
                assert!(report.lint.findings.open.is_empty(), "{}", report.text(false));
            }
        }
    }

    #[test]
    fn a_corridor_has_the_routes_that_its_paths_give() {
        assert_eq!(
            [corridor(1, 2), corridor(1, 6), corridor(4, 6)].map(|scheme| scheme.routes.len()),
            [24, 64, 244]
        );
    }

    #[test]
    fn a_random_layout_gets_safe_tables_unless_it_lacks_a_signal() {
        let (mut random, mut safe) = (fastrand::Rng::with_seed(4), 0);
        for derived in (0..400).filter_map(|_| derive(&random_layout(&mut random), &strictest(0, false)).ok())
        {
            let layout = &derived.report.lint.scheme.layout;
            let unguarded = |(track, about): (_, &crate::scheme::Track)| {
                let sets_off = about.is_entry() || about.is_turnback();
                sets_off && layout.neighbours(track).any(|next| layout.signal_at(track, Some(next)).is_none())
            };
            if !layout.tracks.iter_enumerated().any(unguarded) {
                let report = &derived.report;
                assert!(derived.scheme().is_some(), "{}{}", report.lint.scheme.to_yaml(), report.text(false));
                safe += 1;
            }
        }
        assert!(safe > 200, "{safe}");
    }
}
