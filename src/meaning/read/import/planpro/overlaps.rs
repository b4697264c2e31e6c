//! A train route's overlap: its proved tracks, its locked points and its timer.

use super::layout::Station;
use super::objects::Object;
use super::routes::{add_lock, add_name};
use super::signals;
use super::topology::TOLERANCE;
use super::trace::Trace;
use crate::base::source::{Concern, Name, Problems};
use crate::meaning::read::draft::{RouteDraft, TriggerDraft};
use crate::railway::scheme::Column;

/// `end` is the route's end signal, and `last` its last track.
pub(super) fn add<'a>(
    station: &Station<'a>,
    overlap: Object<'a>,
    end: Object<'a>,
    last: &Name,
    row: &mut RouteDraft,
    problems: &mut Problems,
) {
    let (objects, at) = (station.objects, overlap.span());
    let of_signal = format!("of signal {}", end.name().text);
    let mut report = |concern, topic: &str, complaint: String| {
        overlap.report(concern, topic, &format!("{of_signal} {complaint}"), problems)
    };
    let Some((way, start)) =
        objects.get(overlap, "ID_Fstr_Fahrweg").zip(signals::place_of(end, objects, station.topology))
    else {
        return report(Concern::PlanError, "area", "has no `Fstr_Fahrweg`".to_owned());
    };
    let area = station.topology.area(way);
    let trace = Trace::of(station.topology, start, &area, &[]);
    if objects.get(way, "ID_Start") != Some(end) || !trace.has_all_of(&area) {
        report(
            Concern::PlanError,
            "area",
            "has an area that does not lead on from the signal in one piece".to_owned(),
        );
    }
    let mut along = station.tracks_along(&trace);
    along.retain(|own| own.track.text != last.text);
    let mut is_proved = vec![false; along.len()];
    for section in overlap.each("ID_FMA_Anlage_Freimeldung").filter_map(|reference| objects.target(reference))
    {
        let tracks = station.detected_by(section);
        let Some(furthest) = along.iter().rposition(|own| tracks.contains(&own.track.text)) else {
            let named = objects.section(section).unwrap_or(section);
            report(
                Concern::PlanError,
                named.guid(),
                format!("proves {} clear, which is not on it", named.described()),
            );
            continue;
        };
        // Version 1.9 names only the last section.
        for (index, own) in along.iter().enumerate().take(furthest + 1) {
            is_proved[index] |=
                objects.is_version_1_9 && station.is_detected(own.track) || tracks.contains(&own.track.text);
        }
    }
    for (own, _) in along.iter().zip(&is_proved).filter(|(_, is_proved)| **is_proved) {
        add_name(row, Column::Overlap, Name::new(&own.track.text, at));
    }
    let proved: f64 = along
        .iter()
        .zip(&is_proved)
        .take_while(|(_, is_proved)| **is_proved)
        .map(|(own, _)| own.length)
        .sum();
    if let Some(wanted) = overlap.number("Laenge_Soll").filter(|&wanted| proved + TOLERANCE < wanted) {
        report(
            Concern::PlanShortfall,
            "Laenge_Soll",
            format!("is proved clear for {:.0} m, and its `Laenge_Soll` is {wanted} m", proved + 0.0),
        );
    }
    for entry in objects
        .referring("Fstr_DWeg_W_Kr", "ID_Fstr_DWeg", overlap)
        .into_iter()
        .filter(|own| own.is_true("Element_Verschluss"))
    {
        let element = objects.get(entry, "ID_W_Kr_Gsp_Element");
        // A point at the very end of the overlap has no lie to take.
        let passing =
            trace.passings.iter().find(|own| station.topology.turnouts[own.turnout].element == element);
        if let Some((point, passing)) =
            element.and_then(|own| station.machine(own, entry.span())).zip(passing)
        {
            add_lock(row, point, passing.lie, false);
        }
    }
    let timed =
        objects.get(overlap, "ID_FMA_Anlage_Zielgleis").map_or(&[][..], |own| station.detected_by(own));
    let track = timed.iter().find(|&own| *own == last.text).or(timed.first());
    if let Some((track, seconds)) = track.zip(overlap.number("Aufloesung_Verzoegerung"))
        && !row.names[Column::Overlap].is_empty()
    {
        let time = Some(seconds).filter(|&seconds| seconds > 0.0);
        row.triggers.push((
            Column::OverlapRelease,
            TriggerDraft { track: Name::new(track, at), cleared: false, time, span: at },
        ));
        row.place(Column::OverlapRelease, at);
    }
}

/// A home signal's distance to its danger point is a `Fstr_DWeg` too. Only its length can be checked.
pub(super) fn check_those_of_no_route(station: &Station, problems: &mut Problems) {
    let (objects, topology) = (station.objects, station.topology);
    for overlap in objects.all("Fstr_DWeg") {
        if !objects.referring("Fstr_Zug_Rangier", "ID_Fstr_DWeg", overlap).is_empty() {
            continue;
        }
        let way = objects.get(overlap, "ID_Fstr_Fahrweg");
        let home = way.and_then(|way| objects.get(way, "ID_Start")).filter(|&start| signals::is_home(start));
        let place = home.and_then(|home| signals::place_of(home, objects, topology));
        let (Some(way), Some(home), Some(place)) = (way, home, place) else {
            let message = format!("{} belongs to no route, and is not read", overlap.described());
            problems.unread("Fstr_DWeg of no route", overlap.span(), message);
            continue;
        };
        let trace = Trace::of(topology, place, &topology.area(way), &[]);
        let length: f64 = trace.extents().iter().map(|own| own.length()).sum();
        if let Some(wanted) = overlap.number("Laenge_Soll").filter(|&wanted| length + TOLERANCE < wanted) {
            let complaint = format!(
                "of signal {} reaches {length:.0} m to its danger point, and its `Laenge_Soll` is {wanted} m",
                home.name().text
            );
            overlap.report(Concern::PlanShortfall, "Laenge_Soll", &complaint, problems);
        }
    }
}
