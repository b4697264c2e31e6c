//! Routes, with their switch positions and release detectors.

use super::{Import, Lies, file};
use crate::read::draft::Name;
use crate::read::import::routes::Rows;
use crate::scheme::Destination;
use crate::source::{Diagnostic, list, quoted};

impl Import<'_> {
    fn lies(&mut self, route: &file::Route) -> Option<Lies> {
        let (errors, mut lies) = (self.problems.errors(), Vec::new());
        for (switch, position) in route.switches_directions.iter().flat_map(|entries| &entries.0) {
            let (switch, position) = (self.name(switch), self.name(position));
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

    /// The waypoint's name, and whether it is a buffer stop.
    fn waypoint(&mut self, waypoint: &file::Waypoint) -> Option<(Name, bool)> {
        let (name, is_buffer) =
            (self.name(waypoint.id), self.either(waypoint.kind, ["Detector", "BufferStop"])?);
        (if is_buffer { &self.buffers } else { &self.detectors })
            .find(&name, self.problems)
            .map(|()| (name, is_buffer))
    }

    pub(super) fn route(&mut self, route: &file::Route, rows: &mut Rows) -> Option<()> {
        let (name, layout) = (self.name(route.id), std::sync::Arc::clone(&rows.scheme.layout));
        let (entry, exit) = (self.waypoint(&route.entry_point), self.waypoint(&route.exit_point));
        let (forward, lies) = (self.forward(route.entry_point_direction), self.lies(route));
        let mut releases: Vec<Name> =
            route.release_detectors.iter().flatten().map(|raw| self.name(raw)).collect();
        releases.retain(|detector| self.detectors.find(detector, self.problems).is_some());
        let ((entry, from_buffer), (exit, to_buffer), forward, lies) = (entry?, exit?, forward?, lies?);

        let signal_at = |(before, after)| layout.signal_at(before, Some(after));
        let signal = if from_buffer {
            rows.signal(&entry)
        } else {
            signal_at(rows.joints(&entry)?[usize::from(forward)])
        };
        let goals: Vec<_> = match to_buffer {
            true => rows.end(&exit).into_iter().collect(),
            false => rows.joints(&exit)?.into_iter().filter_map(signal_at).map(Destination::Signal).collect(),
        };
        Rows::require_signals(&name, [(signal.is_some(), &entry), (!goals.is_empty(), &exit)], self.problems);
        let signal = signal.filter(|_| !goals.is_empty())?;
        let path = rows.path(&name, signal, &goals, &lies, self.problems)?;

        let mut passed = Vec::new();
        for detector in &releases {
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
        let mut row = rows.row(&name, signal, &path);
        for (point, lie) in lies {
            let index = rows
                .point(&point)
                .and_then(|point| path.position(layout.points[point].track))
                .unwrap_or(usize::MAX);
            let (index, at) = passed
                .iter()
                .copied()
                .filter(|release| release.0 >= index)
                .min()
                .unwrap_or((usize::MAX, name.span));
            rows.lock(&mut row, &path, (point, lie), Rows::left(&path, index), at);
        }
        rows.plan.draft.routes.push(row);
        Some(())
    }
}
