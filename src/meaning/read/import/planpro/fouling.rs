//! Joints that are too near a fouling mark, and the `GZ_Freimeldung` that makes up for them.

use super::diamonds;
use super::layout::{Station, joint_name};
use super::objects::Object;
use super::pieces::{CutKind, PieceEnd, PieceId, Standing};
use super::topology::{Passing, Turnout, side_of};
use super::trace::Trace;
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

/// The moves that a vehicle on an arm may stand foul of.
#[derive(Clone, Copy, PartialEq)]
enum Crossed<'a> {
    /// Those over a machine in one lie.
    Point { element: Object<'a>, lie: Lie },
    /// Those over the diamond at the end of a piece.
    Diamond(PieceId),
}

/// What a route proves while it crosses an arm.
pub(super) struct Fouling<'a> {
    entry: Object<'a>,
    pub element: Object<'a>,
    crossed: Crossed<'a>,
    pub tracks: Vec<Name>,
    /// The lie of the next point that makes the proof needless.
    pub unless: Option<NeedDraft>,
}

impl<'a> Fouling<'a> {
    pub fn applies_to(&self, station: &Station<'a>, trace: &Trace) -> bool {
        match self.crossed {
            Crossed::Point { element, lie } => trace
                .passings
                .iter()
                .any(|own| station.topology.turnouts[own.turnout].element == Some(element) && own.lie == lie),
            Crossed::Diamond(piece) => diamonds::is_run_over(station, piece, trace),
        }
    }
}

/// A leg of a point, or one of the four arms of a diamond.
struct Arm<'a> {
    element: Object<'a>,
    crossed: Crossed<'a>,
    reached: Vec<Reached>,
    /// The metres to its fouling mark.
    mark: Option<f64>,
    /// The field that is for it, and the entries that may be.
    field: &'static str,
    entries: Vec<Object<'a>>,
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
fn walk(station: &Station, start: PieceEnd) -> Vec<Reached> {
    let pieces = station.pieces;
    let across = |onto: PieceEnd, metres: f64, is_past_a_detector| Reached {
        end: onto.other(),
        metres: metres + pieces.all[onto.piece].extent.length(),
        is_past_a_detector,
    };
    let (mut reached, mut next) = (vec![across(start, 0.0, false)], 0);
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
    arm: &Arm<'a>,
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
    let asked = if named.kind() == "W_Kr_Gsp_Element" { Some(named) } else { next_machine(station, joint) };
    let machine = asked.and_then(|own| station.machine(own, at));
    let unless = machine.zip(while_lying).map(|(point, lie)| (point, Some(Wanted::Lies(lie.other()))));
    Some(Fouling { entry, element: arm.element, crossed: arm.crossed, tracks, unless })
}

fn report_wrong_entries<'a>(
    station: &Station<'a>,
    arms: &[Arm<'a>],
    foulings: &[Fouling<'a>],
    problems: &mut Problems,
) {
    let objects = station.objects;
    for element in objects.all("W_Kr_Gsp_Element").filter(|&own| arms.iter().any(|arm| arm.element == own)) {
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

fn legs_of<'a>(station: &Station<'a>, turnout: &Turnout<'a>) -> Vec<Arm<'a>> {
    let Some(element) = turnout.element.filter(|&own| station.machine(own, own.span()).is_some()) else {
        return Vec::new();
    };
    let legs = turnout.legs.map(|leg| walk(station, station.pieces.at_end(leg)));
    let marks = legs.each_ref().map(|leg| mark_on(station, element, leg));
    let arm = |(leg, reached): (Lie, Vec<Reached>)| Arm {
        element,
        crossed: Crossed::Point { element, lie: leg.other() },
        reached,
        // A mark stands between the legs, as far out on one as on the other.
        mark: marks[leg as usize].or(marks[leg.other() as usize]),
        field: ENTRIES[leg as usize],
        entries: entries_for(station, element, leg),
    };
    Lie::BOTH.into_iter().zip(legs).map(arm).collect()
}

/// Nothing says which arm is left of which half, so the marks and the entries of both count for all four.
fn arms_of<'a>(station: &Station<'a>, diamond: &[PieceId]) -> Vec<Arm<'a>> {
    let (halves, mut arms) = (diamonds::elements_at(station, diamond[0]), Vec::new());
    if halves.is_empty() || diamond.iter().any(|&piece| station.track(piece).is_none()) {
        return arms;
    }
    let entries: Vec<_> =
        halves.iter().flat_map(|half| ENTRIES.map(|field| half.field(field))).flatten().collect();
    for (&piece, &other) in diamond.iter().zip(diamond.iter().rev()) {
        for (side, start) in
            [PieceEnd { piece, far: true }, PieceEnd { piece: piece + 1, far: false }].into_iter().enumerate()
        {
            let reached = walk(station, start);
            arms.push(Arm {
                element: halves[side % halves.len()],
                crossed: Crossed::Diamond(other),
                mark: halves.iter().find_map(|&half| mark_on(station, half, &reached)),
                reached,
                field: "GZ_Freimeldung",
                entries: entries.clone(),
            });
        }
    }
    let furthest = arms.iter().filter_map(|arm| arm.mark).max_by(f64::total_cmp);
    arms.iter_mut().for_each(|arm| arm.mark = arm.mark.or(furthest));
    arms
}

fn read_arm<'a>(
    station: &Station<'a>,
    arm: &Arm<'a>,
    plan: &mut Zoned,
    problems: &mut Problems,
) -> Vec<Fouling<'a>> {
    let Arm { element, field, .. } = *arm;
    let is_first_detector = |own: &&Reached| {
        !own.is_past_a_detector && has_cut(station, own.end, |kind| kind == CutKind::Detector)
    };
    let detectors: Vec<&Reached> = arm.reached.iter().filter(is_first_detector).collect();
    let joints: Vec<PieceEnd> = detectors.iter().map(|own| own.end).collect();
    let foulings: Vec<_> =
        arm.entries.iter().filter_map(|&entry| fouling_of(station, arm, entry, &joints)).collect();
    let has_an_entry = !foulings.is_empty() || element.field(field).is_some();
    let Some(mark) = arm.mark else {
        let message = format!(
            "{} has no fouling mark on its legs, so its detectors are taken to stand clear",
            element.described()
        );
        problems.unread("fouling mark", element.span(), message);
        return foulings;
    };
    check_derailers(station, element, &arm.reached, mark, problems);
    for detector in detectors.into_iter().filter(|own| own.metres < mark + OVERHANG) {
        let (joint, metres) = (detector.end, detector.metres - mark);
        let Some(before) = station.pieces.before_cut(joint) else { continue };
        let is_inside = beyond(station, joint)
            .is_some_and(|piece| station.pieces.all[piece].standing != Standing::Outside);
        let Some(tracks) = plan.detectors.get(joint_name(before).as_str()).filter(|_| is_inside) else {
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
        let is_the_same = |own: &[Name; 2]| own[0].text == tracks[0].text && own[1].text == tracks[1].text;
        if !plan.draft.foul_joints.iter().any(is_the_same) {
            plan.draft.foul_joints.push(tracks);
        }
    }
    foulings
}

pub(super) fn read<'a>(station: &Station<'a>, plan: &mut Zoned, problems: &mut Problems) -> Vec<Fouling<'a>> {
    let mut arms: Vec<Arm> =
        station.topology.turnouts.iter().flat_map(|turnout| legs_of(station, turnout)).collect();
    arms.extend(station.pieces.diamonds().iter().flat_map(|diamond| arms_of(station, diamond)));
    let foulings: Vec<Fouling> = arms.iter().flat_map(|arm| read_arm(station, arm, plan, problems)).collect();
    report_wrong_entries(station, &arms, &foulings, problems);
    foulings
}
