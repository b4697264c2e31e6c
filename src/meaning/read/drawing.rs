//! `layout`: a scheme takes its track from a file that is imported.

use std::ops::ControlFlow;
use std::path::Path;

use super::draft::{
    Between, Draft, LockDraft, Name, PointDraft, RouteDraft, SignalDraft, WayDraft, needs_format,
};
use super::import::FileKind;
use super::validate::validate;
use super::{Opened, open_path};
use crate::base::source::{Problems, Reader, Span, Spanned};
use crate::railway::scheme::{
    Column, Leg, Lie, Named, PointId, Scheme, Worked, add_conflicts, intended_path,
};

pub(super) struct Renaming {
    pub old: Name,
    pub new: Name,
}

pub(super) struct Drawing {
    pub file: Name,
    pub renamings: Vec<Renaming>,
}

struct Copier<'a> {
    drawing: &'a Drawing,
    imported: &'a Scheme,
}

impl Drawing {
    fn import(&self, path: &Path, reader: &mut Reader) -> Option<Scheme> {
        let source = match open_path(path, Some(self.file.span), reader)? {
            Opened::Railway(scheme) => return Some(*scheme),
            Opened::Text(source) => source,
        };
        if let FileKind::Scheme = FileKind::of(reader.sources.text(source)) {
            reader
                .problems
                .error(self.file.span, "`layout` needs railML, PlanPro, RailJSON or a SWTbahn folder");
            return None;
        }
        super::parse(path, source, super::Part::Layout, reader)
    }

    /// What the scheme itself says of the track is added to the drawing's.
    pub fn add_to(&self, draft: &mut Draft, folder: &Path, reader: &mut Reader) -> Option<()> {
        reader.problems.tables_are_unused = true;
        let imported = self.import(&folder.join(&*self.file.text), reader);
        reader.problems.tables_are_unused = false;
        let imported = imported.filter(|_| reader.problems.errors() == 0)?;
        if imported.format > draft.format {
            reader.problems.add(needs_format(imported.format, self.file.span, "this `layout`"));
            return None;
        }
        let layout = &imported.layout;
        let names: Vec<&str> = (layout.tracks.iter().map(|own| &own.name))
            .chain(layout.points.iter().map(|own| &own.name))
            .chain(layout.signals.iter().flat_map(|own| own.also.iter().chain([&own.name])))
            .chain(layout.crossings.iter().map(|own| &own.name))
            .chain(layout.group_names.iter().map(|(_, name)| name))
            .map(String::as_str)
            .collect();
        for Renaming { old, .. } in self.renamings.iter().filter(|own| !names.contains(&&*own.old.text)) {
            reader.problems.unknown(old.span, "name in the layout", &old.text, names.iter().copied());
        }
        let copier = Copier { drawing: self, imported: &imported };
        copier.copy_tracks(draft);
        copier.copy_points(draft);
        copier.copy_signals(draft);
        // Two tracks that are given one name would become one track.
        let mut tracks = rustc_hash::FxHashSet::default();
        for name in
            layout.tracks.indices().map(|id| copier.name(id)).filter(|name| !tracks.insert(name.text.clone()))
        {
            reader.problems.error(
                name.span,
                format!("`rename` gives two tracks the name {}", crate::base::source::quoted(&name.text)),
            );
        }
        Some(())
    }
}

impl Copier<'_> {
    fn renamed(&self, text: &str, span: Span) -> Name {
        let renaming = self.drawing.renamings.iter().find(|own| own.old.text == text);
        renaming.map_or(Name::new(text, span), |own| own.new.clone())
    }

    fn name(&self, id: impl Named) -> Name {
        self.renamed(self.imported.name(id), self.drawing.file.span)
    }

    fn lies(&self, lies: &[(PointId, Lie)]) -> Vec<(Name, Lie)> {
        lies.iter().map(|&(point, lie)| (self.name(point), lie)).collect()
    }

    fn copy_tracks(&self, draft: &mut Draft) {
        let layout = &self.imported.layout;
        draft
            .lines
            .extend(layout.lines.iter().map(|line| line.iter().map(|&track| self.name(track)).collect()));
        for (id, track) in layout.tracks.iter_enumerated() {
            let name = self.name(id);
            let roles = [
                (track.entry, &mut draft.entries),
                (track.exit, &mut draft.exits),
                (track.start, &mut draft.starts),
                (track.turnback, &mut draft.turnbacks),
            ];
            for (role, listed) in roles {
                if role.is_some() && listed.iter().all(|own| own.text != name.text) {
                    listed.push(name.clone());
                }
            }
            for way in track.ways.iter().filter(|way| way.declared) {
                if let [Some(one), Some(other)] = way.ends {
                    draft.ways.push(WayDraft {
                        track: name.clone(),
                        between: [self.name(one), self.name(other)],
                        lies: self.lies(&way.lies),
                    });
                }
            }
        }
        draft.foul_joints.extend(layout.foul_joints.iter().map(|joint| joint.map(|track| self.name(track))));
        for pair in &layout.foul_pairs {
            draft.foul_pairs.push(Between {
                between: pair.tracks.map(|track| self.name(track)),
                lies: self.lies(&pair.lies),
            });
        }
        for (id, crossing) in layout.crossings.iter_enumerated() {
            draft
                .crossings
                .push((self.name(id), crossing.tracks.iter().map(|&track| self.name(track)).collect()));
        }
    }

    fn copy_points(&self, draft: &mut Draft) {
        let layout = &self.imported.layout;
        for point in &layout.points {
            let leg = |leg| match leg {
                Leg::Track(track) => self.name(track),
                Leg::Point(next) => self.name(next),
                Leg::Trap => Name::new("trap", point.span),
            };
            draft.points.push(PointDraft {
                locked_by: point
                    .locked_by
                    .as_ref()
                    .map(|tracks| tracks.iter().map(|&track| self.name(track)).collect()),
                worked: (point.worked != Worked::Power)
                    .then_some(Spanned { value: point.worked, span: point.span }),
                trailable: point.is_trailable.then_some(point.span),
                is_lever: point.track.is_none(),
                ..PointDraft::new(
                    self.renamed(&point.name, point.span),
                    point.track.map(|track| self.name(track)),
                    point.legs.map(|legs| legs.map(leg)),
                )
            });
        }
        for (id, group) in layout.groups.iter_enumerated().filter(|(_, group)| group.len() > 1) {
            let named = layout.group_names.iter().filter(|(own, _)| *own == id);
            draft.group_names.extend(
                named.map(|(_, name)| (self.renamed(name, self.drawing.file.span), draft.coupled.len())),
            );
            draft.coupled.push(group.iter().map(|&point| self.name(point)).collect());
        }
    }

    fn copy_signals(&self, draft: &mut Draft) {
        let layout = &self.imported.layout;
        for (id, signal) in layout.signals.iter_enumerated() {
            let (name, joint) =
                (self.renamed(&signal.name, signal.span), [self.name(signal.berth), self.name(signal.ahead)]);
            let also = signal.also.iter().map(|own| self.renamed(own, signal.span)).collect();
            draft.signals.push(SignalDraft {
                kind: signal.kind,
                overrun: signal.overrun,
                also,
                ..SignalDraft::new(name.clone(), Some(joint))
            });
            if !signal.is_virtual() {
                continue;
            }
            let mut ways = Vec::new();
            layout.each_path(
                id,
                |_| false,
                |_, _| 0,
                |path, _| {
                    ways.push(path.clone());
                    if ways.len() > 1 { ControlFlow::Break(()) } else { ControlFlow::Continue(0) }
                },
            );
            // Where there are points to set, the rows are the tables' to give.
            if let [path] = &ways[..]
                && path.lies.is_empty()
            {
                let mut row = RouteDraft::new(name.clone());
                row.names[Column::Signal].push(name);
                row.names[Column::Clear].extend(path.occupied().map(|track| self.name(track)));
                let crossed = layout.crossings.indices().filter(|&own| {
                    path.occupied().any(|track| layout.crossings[own].tracks.contains(&track))
                });
                row.names[Column::Crossings].extend(crossed.map(|own| self.name(own)));
                // An import that has tables knows what comes from there, and which way the line's block has to lie.
                if let Some(own) = self.imported.routes.iter().find(|route| route.signal == id) {
                    let levers = own.locks.iter().filter(|lock| layout.points[lock.point].is_lever());
                    row.locks.extend(levers.map(|lock| LockDraft {
                        point: self.name(lock.point),
                        lie: lock.lie,
                        flank: false,
                    }));
                    if own.class.is_subsidiary() {
                        row.names[Column::Class].push(Name::new(own.class.word(), self.drawing.file.span));
                    }
                }
                draft.arrivals.push(row);
            }
        }
    }
}

/// No office's table has rows for the signals that an import adds, so they are derived, with their conflicts.
pub(super) fn validate_with_arrivals(mut draft: Draft, problems: &mut Problems) -> Scheme {
    let mut arrivals = std::mem::take(&mut draft.arrivals);
    let has_a_row = |signal: &Name| {
        draft.routes.iter().flat_map(|row| &row.names[Column::Signal]).any(|own| own.text == signal.text)
    };
    arrivals.retain(|row| !draft.routes.is_empty() && !has_a_row(&row.name));
    let derived: Vec<Name> = arrivals.iter().map(|row| row.name.clone()).collect();
    draft.routes.extend(arrivals);
    let mut scheme = validate(draft, problems);
    if !derived.is_empty() && problems.errors() == 0 {
        let paths = scheme.routes.iter().map(|route| intended_path(&scheme.layout, route)).collect();
        add_conflicts(&mut scheme, &paths, |route| derived.iter().any(|name| name.text == route.name));
        problems.derive(
            "routes from virtual signals",
            "the routes by which trains come onto the layout, and their conflicts",
        );
    }
    scheme
}
