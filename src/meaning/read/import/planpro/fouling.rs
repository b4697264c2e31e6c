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
/// By lie.
const ENTRIES: [&str; 2] = ["GZ_Freimeldung_L", "GZ_Freimeldung_R"];
/// Metres from a point.
const FURTHEST_MARK: f64 = 300.0;
/// Pieces that are looked through from one leg.
const MOST_PIECES: usize = 64;

/// What a route proves while it runs over a machine's other leg.
pub(super) struct Fouling<'a> {
    entry: Object<'a>,
    pub element: Object<'a>,
    /// The leg that a vehicle may stand foul on.
    pub leg: Lie,
    pub tracks: Vec<Name>,
    /// The lie of the next point that makes the proof needless.
    pub unless: Option<NeedDraft>,
}

/// The outer end of a piece on a leg.
#[derive(Clone, Copy)]
struct Reached {
    end: PieceEnd,
    /// From the point.
    metres: f64,
    is_past_a_detector: bool,
}

fn has_cut(station: &Station, end: PieceEnd, is_wanted: impl Fn(CutKind) -> bool) -> bool {
    station.pieces.cut_at(end).is_some_and(|cut| is_wanted(cut.kind))
}

/// Out along a leg, to the first detectors and as far as a mark can be.
fn walk(station: &Station, turnout: &Turnout, leg: Lie) -> Vec<Reached> {
    let pieces = station.pieces;
    let across = |onto: PieceEnd, metres: f64, is_past_a_detector| Reached {
        end: onto.other(),
        metres: metres + pieces.all[onto.piece].extent.length(),
        is_past_a_detector,
    };
    let (mut reached, mut next) = (vec![across(pieces.at_end(turnout.legs[leg as usize]), 0.0, false)], 0);
    while let Some(&own) = reached.get(next).filter(|_| next < MOST_PIECES) {
        next += 1;
        let is_past = own.is_past_a_detector || has_cut(station, own.end, |kind| kind == CutKind::Detector);
        if !is_past || own.metres < FURTHEST_MARK {
            reached.extend(pieces.onward(own.end).iter().map(|step| across(step.onto, own.metres, is_past)));
        }
    }
    reached
}

fn beyond(station: &Station, joint: PieceEnd) -> Option<PieceId> {
    Some(station.pieces.onward(joint).first()?.onto.piece)
}

/// The metres from the point to its mark, if that has a place on the leg. The two machines of a slip share their marks.
fn mark_on<'a>(station: &Station<'a>, element: Object<'a>, leg: &[Reached]) -> Option<f64> {
    let objects = station.objects;
    let machines = unit_of(station, element);
    let field = if objects.is_version_1_9 { "ID_Signal" } else { "ID_Grenzzeichen" };
    let places: Vec<_> = machines
        .into_iter()
        .filter_map(|own| objects.get(own, field))
        .flat_map(|mark| station.topology.places(mark))
        .collect();
    leg.iter().find_map(|own| {
        let extent = station.pieces.all[own.end.piece].extent;
        let place = places
            .iter()
            .find(|place| place.edge == extent.edge && (extent.low..=extent.high).contains(&place.at))?;
        Some(own.metres - if own.end.far { extent.high - place.at } else { place.at - extent.low })
    })
}

/// A vehicle that a derailer stops inside the mark is in the way all the same.
fn check_derailers<'a>(
    station: &Station<'a>,
    element: Object<'a>,
    leg: &[Reached],
    mark: f64,
    problems: &mut Problems,
) {
    let objects = station.objects;
    let cases = objects.referring("Fla_Schutz", "ID_Anforderer_Element", element);
    for own in leg.iter().filter(|own| {
        own.metres < mark && has_cut(station, own.end, |kind| matches!(kind, CutKind::Derailer(_)))
    }) {
        let derailer =
            station.pieces.cut_at(own.end).and_then(|cut| objects.get(cut.object, "ID_W_Kr_Gsp_Element"));
        let protects = |derailer: &Object| {
            cases.iter().any(|&case| objects.get(case, "ID_Fla_W_Gsp_Element") == Some(*derailer))
        };
        if let Some(derailer) = derailer.filter(protects) {
            derailer.report(
                Concern::PlanShortfall,
                element.guid(),
                &format!(
                    "stands {:.0} m inside the fouling mark of {}, which it protects",
                    mark - own.metres,
                    element.name().text
                ),
                problems,
            );
        }
    }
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

/// The machines of a point or a slip.
fn unit_of<'a>(station: &Station<'a>, element: Object<'a>) -> Vec<Object<'a>> {
    let objects = station.objects;
    objects
        .get(element, "ID_W_Kr_Anlage")
        .map_or(vec![element], |unit| objects.referring("W_Kr_Gsp_Element", "ID_W_Kr_Anlage", unit))
}

/// Those that may be meant for a leg. Plans differ on which arm of a slip is its left, so there the section tells.
fn entries_for<'a>(station: &Station<'a>, element: Object<'a>, leg: Lie) -> Vec<Object<'a>> {
    match &unit_of(station, element)[..] {
        [] | [_] => element.field(ENTRIES[leg as usize]).into_iter().collect(),
        machines => machines.iter().flat_map(|own| ENTRIES.map(|field| own.field(field))).flatten().collect(),
    }
}

/// None unless the entry names the section past one of the joints.
fn fouling_of<'a>(
    station: &Station<'a>,
    element: Object<'a>,
    leg: Lie,
    entry: Object<'a>,
    joints: &[PieceEnd],
) -> Option<Fouling<'a>> {
    let (named, at) = (station.objects.get(entry, "ID_Element")?, entry.field("ID_Element")?.span());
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
    let &joint = joints.iter().find(is_named)?;
    let while_lying = match entry.text("Element_Lage") {
        Some("WeicheL") => Some(Lie::Normal),
        Some("WeicheR") => Some(Lie::Reverse),
        _ => None,
    };
    let machine = next_machine(station, joint).and_then(|own| station.machine(own, at));
    let unless = machine.zip(while_lying).map(|(point, lie)| (point, Some(Wanted::Lies(lie.other()))));
    Some(Fouling { entry, element, leg, tracks, unless })
}

fn report_wrong_entries<'a>(station: &Station<'a>, foulings: &[Fouling<'a>], problems: &mut Problems) {
    let objects = station.objects;
    for element in objects.all("W_Kr_Gsp_Element").filter(|&own| station.machine(own, own.span()).is_some()) {
        for (leg, field) in Lie::BOTH.into_iter().zip(ENTRIES) {
            let Some(entry) =
                element.field(field).filter(|&entry| foulings.iter().all(|own| own.entry != entry))
            else {
                continue;
            };
            let named = objects
                .get(entry, "ID_Element")
                .map_or("nothing".to_owned(), |own| objects.section(own).unwrap_or(own).described());
            let complaint = format!(
                "has a `GZ_Freimeldung` for its {} leg that names {named}, which is not the section on that leg",
                side_of(leg)
            );
            element.report(Concern::PlanError, field, &complaint, problems);
        }
    }
}

pub(super) fn read<'a>(station: &Station<'a>, plan: &mut Zoned, problems: &mut Problems) -> Vec<Fouling<'a>> {
    let mut foulings: Vec<Fouling> = Vec::new();
    for turnout in &station.topology.turnouts {
        let Some(element) = turnout.element.filter(|&own| station.machine(own, own.span()).is_some()) else {
            continue;
        };
        let legs = Lie::BOTH.map(|leg| walk(station, turnout, leg));
        let marks = legs.each_ref().map(|leg| mark_on(station, element, leg));
        for (leg, field) in Lie::BOTH.into_iter().zip(ENTRIES) {
            let is_first_detector = |own: &&Reached| {
                !own.is_past_a_detector && has_cut(station, own.end, |kind| kind == CutKind::Detector)
            };
            let detectors: Vec<&Reached> = legs[leg as usize].iter().filter(is_first_detector).collect();
            let (joints, before): (Vec<PieceEnd>, _) =
                (detectors.iter().map(|own| own.end).collect(), foulings.len());
            let entries = entries_for(station, element, leg).into_iter();
            foulings.extend(entries.filter_map(|entry| fouling_of(station, element, leg, entry, &joints)));
            let has_an_entry = foulings.len() > before || element.field(field).is_some();
            // A mark stands between the legs, as far out on one as on the other.
            let Some(mark) = marks[leg as usize].or(marks[leg.other() as usize]) else {
                problems.unread(
                    "fouling mark",
                    element.span(),
                    format!(
                        "{} has no fouling mark on its legs, so its detectors are taken to stand clear",
                        element.described()
                    ),
                );
                continue;
            };
            check_derailers(station, element, &legs[leg as usize], mark, problems);
            for detector in detectors.into_iter().filter(|own| own.metres < mark + OVERHANG) {
                let (joint, metres) = (detector.end, detector.metres - mark);
                let Some(before) = station.pieces.before_cut(joint) else { continue };
                let is_inside = beyond(station, joint)
                    .is_some_and(|piece| station.pieces.all[piece].standing != Standing::Outside);
                let Some(tracks) = plan.detectors.get(joint_name(before).as_str()).filter(|_| is_inside)
                else {
                    continue;
                };
                let tracks = tracks[usize::from(joint.far)].clone();
                if !has_an_entry {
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
    report_wrong_entries(station, &foulings, problems);
    foulings
}
