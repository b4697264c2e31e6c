//! Routes, with their switch positions and release detectors.

use super::object::Object;
use super::{Import, Lies};
use crate::base::source::{Diagnostic, list, quoted};
use crate::meaning::read::draft::Name;
use crate::meaning::read::import::routes::ImportedRows;
use crate::railway::scheme::Destination;

/// A name, and whether it is a buffer stop's and not a detector's.
type Waypoint = (Name, bool);

pub(super) struct GivenRoute {
    pub name: Name,
    pub entry: Waypoint,
    exit: Waypoint,
    forward: bool,
    lies: Lies,
    releases: Vec<Name>,
}

impl<'a> Import<'a> {
    fn lies(&mut self, route: &mut Object<'a>) -> Option<Lies> {
        let (errors, mut lies) = (self.problems.errors(), Vec::new());
        let listed = route.take(&["switches_directions", "track_nodes_directions"]);
        for (switch, position) in self.entries(listed, "the positions of this route's switches")? {
            let position = self.name(position);
            let Some(positions) =
                self.switches.find(&switch, self.problems).map(|index| &self.positions[index])
            else {
                continue;
            };
            match positions.iter().find(|(name, _)| name.eq_ignore_ascii_case(&position.text)) {
                Some((_, own)) => {
                    lies.extend(own.iter().map(|(point, lie)| (Name::new(&point.text, position.span), *lie)))
                }
                None => {
                    let message = format!(
                        "unknown position {} of switch {}",
                        quoted(&position.text),
                        quoted(&switch.text)
                    );
                    let help = format!("it has {}", list(positions.iter().map(|(name, _)| quoted(name))));
                    self.problems.add(Diagnostic::error(position.span, message).help(help));
                }
            }
        }
        (self.problems.errors() == errors).then_some(lies)
    }

    fn waypoint(&mut self, route: &mut Object<'a>, field: &str) -> Option<Waypoint> {
        let waypoint = self.required(route, &[field])?;
        self.object(waypoint, "waypoint", &[], |this, waypoint| {
            let (name, is_buffer) =
                this.field(waypoint, "id").zip(this.either(waypoint, "type", ["Detector", "BufferStop"]))?;
            (if is_buffer { &this.buffers } else { &this.detectors })
                .find(&name, this.problems)
                .map(|()| (name, is_buffer))
        })
    }

    pub(super) fn route(&mut self, route: &mut Object<'a>) -> Option<GivenRoute> {
        let (name, entry, exit) = (
            self.field(route, "id"),
            self.waypoint(route, "entry_point"),
            self.waypoint(route, "exit_point"),
        );
        let (forward, lies) = (self.forward(route, "entry_point_direction"), self.lies(route));
        let releases = self.list(route.take(&["release_detectors"]), "release detector");
        let mut releases: Vec<Name> = releases.into_iter().map(|raw| self.name(raw)).collect();
        releases.retain(|detector| self.detectors.find(detector, self.problems).is_some());
        Some(GivenRoute { name: name?, entry: entry?, exit: exit?, forward: forward?, lies: lies?, releases })
    }

    pub(super) fn add_row(&mut self, route: &GivenRoute, rows: &mut ImportedRows) -> Option<()> {
        let GivenRoute {
            name,
            entry: (entry, from_buffer),
            exit: (exit, to_buffer),
            forward,
            lies,
            releases,
        } = route;
        let layout = std::sync::Arc::clone(&rows.scheme.layout);
        let signal_at = |(before, after)| layout.signal_at(before, Some(after));
        if *from_buffer
            && rows.plan.entrances.get(&entry.text).is_some_and(|entrance| entrance.forward != *forward)
        {
            let message = format!(
                "the `entry_point_direction` of route {} points into its own buffer stop, {}",
                quoted(&name.text),
                quoted(&entry.text)
            );
            self.problems.error(name.span, message);
        }
        let signal = if *from_buffer {
            rows.signal(entry)
        } else {
            signal_at(rows.joints(entry)?[usize::from(*forward)])
        };
        let goals: Vec<_> = match to_buffer {
            true => rows.end(exit).into_iter().collect(),
            false => rows.joints(exit)?.into_iter().filter_map(signal_at).map(Destination::Signal).collect(),
        };
        ImportedRows::require_signals(
            name,
            [(signal.is_some(), entry), (!goals.is_empty(), exit)],
            self.problems,
        );
        let signal = signal.filter(|_| !goals.is_empty())?;
        let path = rows.path(name, signal, &goals, lies, self.problems)?;

        let mut passed = Vec::new();
        for detector in releases {
            let joints = rows.joints(detector)?;
            let index = path.passages.iter().position(|at| {
                joints.iter().any(|&(before, after)| (at.track, at.to) == (before, Some(after)))
            });
            passed.extend(index.map(|index| (index, detector.span)));
            if index.is_none() && detector.text != entry.text {
                let message = format!(
                    "release detector {} is off the route {}",
                    quoted(&detector.text),
                    quoted(&name.text)
                );
                self.problems.error(detector.span, message);
            }
        }
        let mut row = rows.row(name, signal, &path);
        rows.add_sections(&mut row, path.occupied());
        for (point, lie) in lies.iter().cloned() {
            let index = rows
                .point(&point)
                .and_then(|point| path.position(layout.points[point].track?))
                .unwrap_or(usize::MAX);
            let (index, at) = passed
                .iter()
                .copied()
                .filter(|release| release.0 >= index)
                .min()
                .unwrap_or((usize::MAX, name.span));
            rows.lock(&mut row, &path, (point, lie), &[ImportedRows::left(&path, index)], at);
        }
        rows.plan.draft.routes.push(row);
        Some(())
    }
}
