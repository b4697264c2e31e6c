//! Routes, which give their signals and their switches' positions.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::File;
use super::tracks::{Track, branch_lie};
use crate::base::source::{Name, quoted};
use crate::meaning::read::draft::LockDraft;
use crate::meaning::read::import::routes::ImportedRows;
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{Destination, Lie};

fn lie_of(switch: Node, position: &str) -> Option<Lie> {
    let branch = switch.elements("connection").next()?.value("course");
    match position {
        "normal" => Some(Lie::Normal),
        "reverse" => Some(Lie::Reverse),
        _ if branch == switch.value("trackContinueCourse") => None,
        _ if branch == Some(position) => Some(branch_lie(switch)),
        _ if switch.value("trackContinueCourse") == Some(position) => Some(branch_lie(switch).other()),
        "straight" if branch.is_some() && switch.value("trackContinueCourse").is_none() => {
            Some(branch_lie(switch).other())
        }
        _ => None,
    }
}

pub(super) fn read(file: &mut File, track: &Track, rows: &mut ImportedRows) {
    let by_id: FxHashMap<&str, Node> =
        file.root.descendants().filter_map(|node| Some((node.value("id")?, node))).collect();
    for route in file.root.all("route") {
        let name = file.name(route);
        let [entry, exit] = ["entryRef", "exitRef"]
            .map(|attribute| by_id.get(route.value(attribute)?).map(|&node| file.name(node)));
        let goal = exit.and_then(|exit| rows.end(&exit).or(rows.signal(&exit).map(Destination::Signal)));
        let Some((signal, goal)) = entry.and_then(|entry| rows.signal(&entry)).zip(goal) else {
            let message = format!(
                "route {} does not run from a signal to a signal or the end of a line, and is left out",
                quoted(&name.text)
            );
            file.problems.unread(&name.text, name.span, message);
            continue;
        };
        let (mut lies, mut slips) = (Vec::new(), Vec::new());
        for setting in route.elements("switchAndPosition") {
            match setting.value("switchRef").and_then(|id| by_id.get(id)) {
                Some(&slip) if slip.is("crossing") => slips.push(file.span(slip)),
                Some(&switch)
                    if let Some(lie) =
                        setting.value("switchPosition").and_then(|position| lie_of(switch, position)) =>
                {
                    lies.push((Name::new(file.name(switch).text, file.span(setting)), lie))
                }
                _ => file.error(route, "sets something that is no switch, or to a position that it has not"),
            }
        }
        let Some(path) = rows.path(&name, signal, &[goal], &lies, file.problems) else { continue };
        // No route lists a derailer, and one word cannot give both of a slip's lies.
        for &(point, lie) in &path.lies {
            let own = rows.named(point, name.span);
            let is_listed_slip = rows
                .plan
                .draft
                .points
                .iter()
                .any(|point| point.name.text == own.text && slips.contains(&point.name.span));
            if is_listed_slip || track.derailers.iter().any(|derailer| derailer.text == own.text) {
                lies.push((own, lie));
            }
        }
        let mut row = rows.row(&name, signal, &path);
        for (point, lie) in lies {
            row.locks.push(LockDraft {
                flank: !rows.point(&point).is_some_and(|id| path.runs_over(id)),
                point,
                lie,
            });
        }
        rows.plan.draft.routes.push(row);
    }
    if !rows.plan.draft.routes.is_empty() {
        file.problems.derive(
            "fouling",
            "that every detector stands clear of the fouling marks, which the file does not give",
        );
        file.problems.derive("clear", "the tracks that each route proves and holds, the crossings that it closes, and the lies of its slips and derailers");
    }
}
