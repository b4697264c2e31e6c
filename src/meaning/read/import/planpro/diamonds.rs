//! A diamond's flank cases. The topology does not say which of its legs is the left one, so each case goes with the
//! arm on which its protection stands.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::layout::Station;
use super::objects::Object;
use super::pieces::{PieceEnd, PieceId};
use super::topology::lie_of;
use super::trace::{SLACK, Trace};
use crate::base::source::{Concern, Problems};

/// A line that leads away from the middle of a diamond.
struct Arm<'a> {
    is_run_over: bool,
    /// The signals and machines along it, from the nearest.
    things: Vec<Met<'a>>,
}

struct Met<'a> {
    object: Object<'a>,
    pieces_away: usize,
}

/// The two halves of the diamond at which a piece ends.
pub(super) fn elements_at<'a>(station: &Station<'a>, piece: PieceId) -> Vec<Object<'a>> {
    let extent = station.pieces.all[piece].extent;
    let is_there = |component: &Object| {
        let places = station.topology.places(*component);
        component.field("Kreuzung").is_some()
            && places.iter().any(|place| place.edge == extent.edge && (place.at - extent.high).abs() <= SLACK)
    };
    let components = station.objects.all("W_Kr_Gsp_Komponente").filter(is_there);
    components.filter_map(|component| station.objects.get(component, "ID_W_Kr_Gsp_Element")).collect()
}

fn things_beyond<'a>(station: &Station<'a>, start: PieceEnd) -> Vec<Met<'a>> {
    let (mut things, mut seen) = (Vec::new(), FxHashSet::default());
    let mut open = VecDeque::from([(start, 0)]);
    while let Some((end, pieces_away)) = open.pop_front() {
        let mut meet = |object| things.push(Met { object, pieces_away });
        if let Some(cut) = station.pieces.cut_at(end) {
            cut.posts.iter().for_each(|post| meet(post.signal));
        }
        if let Some(before) = station.pieces.before_cut(end) {
            elements_at(station, before).into_iter().for_each(&mut meet);
        }
        let derailer = station.pieces.cut_at(end).map(|cut| cut.object);
        derailer
            .and_then(|own| station.objects.get(own, "ID_W_Kr_Gsp_Element"))
            .into_iter()
            .for_each(&mut meet);
        for next in station.pieces.onward(end) {
            next.over
                .and_then(|own| station.topology.turnouts[own.turnout].element)
                .into_iter()
                .for_each(&mut meet);
            if seen.insert(next.onto.piece) {
                open.push_back((next.onto.other(), pieces_away + 1));
            }
        }
    }
    things
}

/// The signal or machine that protects, or that the request is passed on to.
fn protector<'a>(station: &Station<'a>, case: Object<'a>) -> Option<Object<'a>> {
    let objects = station.objects;
    let next = objects.get(case, "ID_Fla_Weitergabe_L").or(objects.get(case, "ID_Fla_Weitergabe_R"));
    let passed_to = next.and_then(|next| objects.get(next, "ID_Anforderer_Element"));
    objects.get(case, "ID_Fla_W_Gsp_Element").or(objects.get(case, "ID_Fla_Signal")).or(passed_to)
}

fn nearest_arm<'a, 'r>(arms: &'r [Arm<'a>], object: Object<'a>) -> Option<&'r Arm<'a>> {
    let distance = |arm: &Arm<'a>| Some(arm.things.iter().find(|met| met.object == object)?.pieces_away);
    arms.iter().filter(|arm| distance(arm).is_some()).min_by_key(|arm| distance(arm))
}

/// Whether a trace goes over the diamond at which a piece ends, along that piece's line.
pub(super) fn is_run_over(station: &Station, piece: PieceId, trace: &Trace) -> bool {
    let own = station.pieces.all[piece].extent;
    trace.extents().iter().any(|run| run.edge == own.edge && run.low < own.high && own.high < run.high)
}

/// Reports the crossings that the layout has no place for.
pub(super) fn report_unmodelled(station: &Station, problems: &mut Problems) {
    let objects = station.objects;
    let kind_of = |element| objects.get(element, "ID_W_Kr_Anlage").and_then(|unit| unit.text("W_Kr_Art"));
    for diamond in station.pieces.diamonds().iter().filter(|diamond| station.track(diamond[0]).is_some()) {
        for element in elements_at(station, diamond[0]) {
            let components = objects.referring("W_Kr_Gsp_Komponente", "ID_W_Kr_Gsp_Element", element);
            let has_a_motor = components
                .iter()
                .any(|own| own.number("Elektrischer_Antrieb_Anzahl").is_some_and(|count| count > 0.0));
            if has_a_motor || kind_of(element) == Some("Flachkreuzung") {
                let message =
                    format!("{} has blades that move, and is read as a fixed diamond", element.described());
                problems.unread("movable diamond", element.span(), message);
            }
        }
    }
    for element in objects.all("W_Kr_Gsp_Element") {
        if kind_of(element) == Some("EKW") && station.machine(element, element.span()).is_some() {
            let message = format!(
                "{} is half of a single slip, whose crossing is in no topology: flanks are judged only at its points",
                element.described()
            );
            problems.unread("crossing of a single slip", element.span(), message);
        }
    }
}

/// The cases that protect the line which a train route crosses.
pub(super) fn asked_by<'a>(station: &Station<'a>, trace: &Trace, problems: &mut Problems) -> Vec<Object<'a>> {
    let (is_run_over, mut asked) = (|piece| is_run_over(station, piece, trace), Vec::new());
    for diamond in station.pieces.diamonds() {
        if !diamond.iter().any(|&piece| is_run_over(piece)) {
            continue;
        }
        let mut arms = Vec::new();
        for &piece in &diamond {
            for start in [PieceEnd { piece, far: false }, PieceEnd { piece: piece + 1, far: true }] {
                arms.push(Arm { is_run_over: is_run_over(piece), things: things_beyond(station, start) });
            }
        }
        for element in elements_at(station, diamond[0]) {
            let mut cases = station.objects.referring("Fla_Schutz", "ID_Anforderer_Element", element);
            cases.retain(|case| case.text("Fahrt_Ueber").and_then(lie_of).is_some());
            let count = cases.len();
            cases.retain(|&case| {
                let arm = protector(station, case).and_then(|own| nearest_arm(&arms, own));
                arm.is_none_or(|arm| !arm.is_run_over)
            });
            if cases.is_empty() {
                let complaint = "has no `Fla_Schutz` on a line that trains cross there";
                element.report(Concern::PlanShortfall, "Fla_Schutz", complaint, problems);
            }
            if count > 0 {
                problems.derive(
                    "legs of diamonds",
                    "which leg of a diamond each of its flank cases is for, from where its protection stands",
                );
            }
            // A case that is on no arm may be for the other line, so nothing rests on it.
            cases.retain(|&case| {
                protector(station, case).is_some_and(|own| nearest_arm(&arms, own).is_some())
            });
            asked.extend(cases);
        }
    }
    asked
}
