//! Derailers, coupled switches, fouling and level crossings. Each is left unread where the layout does not bear it out.

use roxmltree::Node;

use super::Reading;
use super::infrastructure::Infrastructure;
use crate::meaning::read::draft::{Draft, Name, PointDraft};
use crate::meaning::read::import::zones::Zoned;
use crate::meaning::read::xml::Element;

pub(super) fn read(reading: &mut Reading, infrastructure: &Infrastructure, plan: &mut Zoned) {
    let root = reading.root;
    for node in root.all("derailerIS") {
        if add_derailer(node, plan).is_none() {
            reading.leave_out(node, "it needs a direction, and a section that is plain or has one switch");
        }
    }
    for node in root.all("switchIL").chain(root.all("derailerIL")) {
        let real = |text: &str| infrastructure.real(&Name::new(text, plan.draft.top));
        let own = real(node.value("id").unwrap_or(""));
        if node.is("derailerIL") && point(&plan.draft, &own).is_some() {
            reading.take(node);
            reading.references(node, "refersTo");
        } else if node.is("derailerIL") {
            reading.leave_out(node, "it refers to no derailer that is in the layout");
        }
        let related: Vec<_> = node
            .elements("relatedMovableElement")
            .map(|part| (part, real(part.value("ref").unwrap_or(""))))
            .collect();
        for (part, other) in related {
            match couple(&mut plan.draft, &own, &other) {
                Some(()) => _ = reading.optional(part, "ref"),
                None => reading.leave_out(part, "the two are not the ends of one crossover"),
            }
        }
        for part in node.elements("hasFoulingTrainDetectors") {
            match foul_joint(plan, &own, part.value("ref").unwrap_or("")) {
                Some(joint) => plan.draft.foul_joints.push(joint),
                None => {
                    reading.leave_out(part, "it is no joint between the switch's section and an inner one")
                }
            }
            reading.optional(part, "ref");
        }
    }
    for node in root.all("levelCrossingIS") {
        let name = Name::new(node.value("id").unwrap_or(""), reading.span(node));
        match plan.fittings.get(&name.text).filter(|(track, _)| !is_edge(&plan.draft, track)) {
            Some((track, _)) => plan.draft.crossings.push((name.clone(), vec![track.clone()])),
            None => {
                reading.leave_out(node, "it lies in no inner section");
                continue;
            }
        }
        let is_own =
            |control: &Node| control.elements("refersTo").any(|real| real.value("ref") == Some(&name.text));
        for control in root.all("levelCrossingIL").filter(is_own) {
            reading.take(control);
            reading.references(control, "refersTo");
        }
    }
    if !plan.draft.crossings.is_empty() {
        reading.problems.derive(
            "crossings",
            "that each route closes the level crossings on it, which railML does not say",
        );
    }
    if !plan.draft.crossings.is_empty() || !plan.draft.foul_joints.is_empty() {
        plan.draft.use_format(2);
    }
}

fn point(draft: &Draft, name: &Name) -> Option<usize> {
    draft.points.iter().position(|point| point.name.text == name.text)
}

fn is_edge(draft: &Draft, track: &Name) -> bool {
    [&draft.entries, &draft.exits, &draft.starts, &draft.turnbacks]
        .into_iter()
        .flatten()
        .any(|own| own.text == track.text)
}

/// A point whose toe is where the trains to be derailed come from.
fn add_derailer(node: Node, plan: &mut Zoned) -> Option<()> {
    let directed = |at: Node| ["normal", "reverse"].iter().any(|word| at.says("applicationDirection", word));
    let (track, [behind, ahead]) =
        plan.fittings.get(node.value("id").filter(|_| node.elements("spotLocation").all(directed))?)?.clone();
    let (draft, name) = (&mut plan.draft, Name::new(node.value("id")?, track.span));
    if is_edge(draft, &track)
        || draft.ways.iter().any(|way| way.track.text == track.text)
        || draft.lines.iter().flatten().any(|own| own.text == "trap")
    {
        return None;
    }
    let mut others = draft
        .points
        .iter_mut()
        .filter(|point| point.track.as_ref().is_some_and(|own| own.text == track.text));
    let [toe, onward] = match (behind, ahead, others.next(), others.next()) {
        (Some(behind), Some(ahead), None, _) => [behind, ahead],
        (behind, ahead, Some(switch), None) if behind.is_some() != ahead.is_some() => {
            let outer = behind.as_ref().or(ahead.as_ref())?;
            *switch.legs.as_mut()?.iter_mut().find(|leg| leg.text == outer.text)? = name.clone();
            [behind, ahead].map(|side| side.unwrap_or(switch.name.clone()))
        }
        _ => return None,
    };
    let legs = Some([toe, Name::new("trap", track.span), onward]);
    draft.points.push(PointDraft::new(name, Some(track), legs));
    draft.use_format(2);
    Some(())
}

/// Two points move as one if one lie joins them. A derailer's lies are named to suit its switch.
fn couple(draft: &mut Draft, own: &Name, other: &Name) -> Option<()> {
    let is_in = |group: &Vec<Name>, name: &Name| group.iter().any(|end| end.text == name.text);
    if let Some(group) = draft.coupled.iter().find(|group| is_in(group, own) || is_in(group, other)) {
        return (is_in(group, own) && is_in(group, other)).then_some(());
    }
    let ends = [point(draft, own)?, point(draft, other)?];
    let towards = |from: usize, to: usize| {
        let target = &draft.points[to];
        let leads = |leg: &Name| {
            leg.text == target.name.text || target.track.as_ref().is_some_and(|track| track.text == leg.text)
        };
        draft.points[from].legs.as_ref()?[1..].iter().position(leads)
    };
    if towards(ends[0], ends[1])? != towards(ends[1], ends[0])? {
        let derailer = ends
            .into_iter()
            .find(|&end| draft.points[end].legs.iter().flatten().any(|leg| leg.text == "trap"))?;
        draft.points[derailer].legs.as_mut()?.swap(1, 2);
    }
    draft.coupled.push(ends.map(|end| draft.points[end].name.clone()).into());
    Some(())
}

fn foul_joint(plan: &Zoned, switch: &Name, detector: &str) -> Option<[Name; 2]> {
    let home = plan.draft.points[point(&plan.draft, switch)?].track.as_ref()?;
    let joint = plan.detectors.get(detector)?.iter().find(|joint| joint[0].text == home.text)?;
    (!is_edge(&plan.draft, &joint[1]) && !plan.virtual_tracks.contains(&joint[1].text)).then(|| joint.clone())
}
