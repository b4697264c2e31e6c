//! Joints that are too near a fouling mark, and the `GZ_Freimeldung` that makes up for them.

use super::layout::{Station, joint_name};
use super::objects::Object;
use super::pieces::{CutKind, PieceEnd, PieceId, Standing};
use super::topology::{Passing, Turnout, side_of};
use crate::base::source::{Concern, Name, Problems, quoted};
use crate::meaning::read::draft::{NeedDraft, Wanted};
use crate::meaning::read::import::zones::Zoned;
use crate::railway::scheme::Lie;

/// Metres by which a vehicle may overhang its last axle. It is an assumption: no plan gives it.
const OVERHANG: f64 = 6.0;
/// Pieces that are looked through from one leg.
const MOST_PIECES: usize = 64;

/// What a route proves while it runs over a machine's other leg.
pub(super) struct Fouling<'a> {
    pub element: Object<'a>,
    /// The leg that a vehicle may stand foul on.
    pub leg: Lie,
    pub tracks: Vec<Name>,
    /// The lie of the next point that makes the proof needless.
    pub unless: Option<NeedDraft>,
}

/// The ends by which a vehicle leaves the track, going out along a leg.
fn joints_along(station: &Station, turnout: &Turnout, leg: Lie) -> Vec<PieceEnd> {
    let (pieces, mut joints) = (station.pieces, Vec::new());
    let mut open = vec![pieces.at_end(turnout.legs[leg as usize]).other()];
    for _ in 0..MOST_PIECES {
        let Some(end) = open.pop() else { break };
        if pieces.cut_at(end).is_some_and(|cut| cut.kind == CutKind::Detector) {
            joints.push(end);
        } else {
            open.extend(pieces.onward(end).iter().map(|next| next.onto.other()));
        }
    }
    joints
}

fn beyond(station: &Station, joint: PieceEnd) -> Option<PieceId> {
    Some(station.pieces.onward(joint).first()?.onto.piece)
}

/// The metres from the mark out to a joint, if it has a place on the joint's edge. The two machines of a slip share their marks.
fn past_the_mark<'a>(station: &Station<'a>, element: Object<'a>, joint: PieceEnd) -> Option<f64> {
    let (objects, extent) = (station.objects, station.pieces.all[joint.piece].extent);
    let machines = objects
        .get(element, "ID_W_Kr_Anlage")
        .map_or(vec![element], |unit| objects.referring("W_Kr_Gsp_Element", "ID_W_Kr_Anlage", unit));
    let field = if objects.is_version_1_9 { "ID_Signal" } else { "ID_Grenzzeichen" };
    let marks = machines
        .into_iter()
        .filter_map(|own| objects.get(own, "ID_Grenzzeichen").or_else(|| objects.get(own, field)));
    let places =
        marks.flat_map(|mark| station.topology.places(mark)).filter(|place| place.edge == extent.edge);
    places
        .map(|place| if joint.far { extent.high - place.at } else { place.at - extent.low })
        .min_by(|a, b| a.abs().total_cmp(&b.abs()))
}

/// The machine whose lie says whether a vehicle past a joint can be on the way to it. For a slip it is the far one.
fn next_machine<'a>(station: &Station<'a>, mut end: PieceEnd) -> Option<Object<'a>> {
    for _ in 0..MOST_PIECES {
        let onward = station.pieces.onward(end);
        let next = onward.first()?;
        if let Some(Passing { turnout, is_facing, .. }) = next.over {
            let element = station.topology.turnouts[turnout].element?;
            if !is_facing {
                return Some(element);
            }
            station.objects.get(element, "ID_W_Kr_Anlage")?.text("W_Kr_Art").filter(|&kind| kind == "DKW")?;
        }
        end = next.onto.other();
    }
    None
}

fn entry_of<'a>(
    station: &Station<'a>,
    element: Object<'a>,
    leg: Lie,
    entry: Object<'a>,
    joints: &[PieceEnd],
    problems: &mut Problems,
) -> Option<Fouling<'a>> {
    let (objects, at) = (station.objects, entry.field("ID_Element").unwrap_or(entry).span());
    let named = objects.get(entry, "ID_Element")?;
    let tracks: Vec<Name> = if named.kind() == "W_Kr_Gsp_Element" {
        let own = station.topology.turnouts.iter().filter(|turnout| turnout.element == Some(named));
        own.filter_map(|turnout| station.track(station.pieces.at_end(turnout.toe).piece))
            .map(|track| Name::new(&track.text, at))
            .collect()
    } else {
        station.detected_by(named).iter().map(|track| Name::new(track, at)).collect()
    };
    let is_named = |joint: &&PieceEnd| {
        beyond(station, **joint)
            .and_then(|piece| station.track(piece))
            .is_some_and(|next| tracks.iter().any(|own| own.text == next.text))
    };
    let Some(&joint) = joints.iter().find(is_named) else {
        let named = objects.section(named).unwrap_or(named);
        let complaint = format!(
            "has a `GZ_Freimeldung` for its {} leg that names {}, which is not the section on that leg",
            side_of(leg),
            named.described()
        );
        element.report(Concern::PlanError, entry.kind(), &complaint, problems);
        return None;
    };
    let while_lying = match entry.text("Element_Lage") {
        Some("WeicheL") => Some(Lie::Normal),
        Some("WeicheR") => Some(Lie::Reverse),
        _ => None,
    };
    let machine = next_machine(station, joint).and_then(|own| station.machine(own, at));
    let unless = machine.zip(while_lying).map(|(point, lie)| (point, Some(Wanted::Lies(lie.other()))));
    Some(Fouling { element, leg, tracks, unless })
}

pub(super) fn read<'a>(station: &Station<'a>, plan: &mut Zoned, problems: &mut Problems) -> Vec<Fouling<'a>> {
    let mut foulings: Vec<Fouling> = Vec::new();
    for turnout in &station.topology.turnouts {
        let Some(element) = turnout.element.filter(|&own| station.machine(own, own.span()).is_some()) else {
            continue;
        };
        if element.field("ID_Grenzzeichen").or(element.field("ID_Signal")).is_none() {
            problems.unread(
                "fouling mark",
                element.span(),
                format!(
                    "{} has no fouling mark, so its detectors are taken to stand clear",
                    element.described()
                ),
            );
        }
        for (leg, field) in [(Lie::Normal, "GZ_Freimeldung_L"), (Lie::Reverse, "GZ_Freimeldung_R")] {
            let (joints, entry) = (joints_along(station, turnout, leg), element.field(field));
            foulings
                .extend(entry.and_then(|entry| entry_of(station, element, leg, entry, &joints, problems)));
            for &joint in &joints {
                let Some(metres) = past_the_mark(station, element, joint).filter(|&metres| metres < OVERHANG)
                else {
                    continue;
                };
                let Some(before) = station.pieces.before_cut(joint) else { continue };
                let is_inside = beyond(station, joint)
                    .is_some_and(|piece| station.pieces.all[piece].standing != Standing::Outside);
                let Some(tracks) = plan.detectors.get(joint_name(before).as_str()).filter(|_| is_inside)
                else {
                    continue;
                };
                let tracks = tracks[usize::from(joint.far)].clone();
                if entry.is_none() {
                    let place = if metres < 0.0 {
                        format!("{:.0} m inside", -metres)
                    } else {
                        format!("only {metres:.0} m outside")
                    };
                    let complaint = format!(
                        "has no `{field}`, and the detector towards {} stands {place} its fouling mark",
                        quoted(&tracks[1].text)
                    );
                    element.report(Concern::PlanShortfall, field, &complaint, problems);
                }
                if !plan
                    .draft
                    .foul_joints
                    .iter()
                    .any(|own| own[0].text == tracks[0].text && own[1].text == tracks[1].text)
                {
                    plan.draft.foul_joints.push(tracks);
                }
            }
        }
    }
    foulings
}
