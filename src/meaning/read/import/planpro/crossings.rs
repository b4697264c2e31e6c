//! Level crossings inside the border, and the signals that cover them.

use super::layout::Station;
use super::objects::Object;
use super::pieces::Standing;
use super::topology::{Extent, TOLERANCE};
use super::trace::Trace;
use crate::base::source::{Concern, Problems};
use crate::meaning::read::draft::{Draft, Name};

const DANGER_ZONE: &str = "BUE_Gleisbezogener_Gefahrraum";

/// A metre wider, so that one of no length still lies on a track.
fn extents_of(station: &Station, zone: Object) -> Vec<Extent> {
    let wider = |own: Extent| Extent { low: own.low - TOLERANCE, high: own.high + TOLERANCE, ..own };
    station.topology.area(zone).into_iter().map(wider).collect()
}

pub(super) fn place(station: &Station, draft: &mut Draft, problems: &mut Problems) {
    let (objects, pieces) = (station.objects, station.pieces);
    for crossing in objects.all("BUE_Anlage") {
        let (zones, mut tracks) =
            (objects.referring(DANGER_ZONE, "ID_BUE_Anlage", crossing), Vec::<Name>::new());
        for extent in zones.iter().flat_map(|&zone| extents_of(station, zone)) {
            let crossed = pieces.on(extent.edge).filter(|&id| {
                pieces.all[id].standing == Standing::Inside && pieces.all[id].extent.share_of(&[extent]) > 0.0
            });
            for track in crossed.filter_map(|id| station.track(id)) {
                if tracks.iter().all(|own| own.text != track.text) {
                    tracks.push(Name::new(&track.text, crossing.span()));
                }
            }
        }
        if zones.is_empty() || zones.iter().any(|&zone| extents_of(station, zone).is_empty()) {
            problems.unread(
                "BUE_Anlage",
                crossing.span(),
                format!(
                    "{} lacks the area of a `{DANGER_ZONE}`, and is not read there",
                    crossing.described()
                ),
            );
        }
        if !tracks.is_empty() {
            draft.crossings.push((crossing.name(), tracks));
        }
    }
    if !draft.crossings.is_empty() {
        problems.derive("crossings", "that each route closes the level crossings on its tracks; the plan is checked only for a covering signal on each train route");
    }
}

/// Reports a train route over a crossing that none of its signals covers.
pub(super) fn check_cover(
    station: &Station,
    route: Object,
    signals: &[Name],
    trace: &Trace,
    problems: &mut Problems,
) {
    let (objects, extents) = (station.objects, trace.extents());
    for zone in objects
        .all(DANGER_ZONE)
        .filter(|&zone| extents_of(station, zone).iter().any(|own| own.share_of(&extents) > 0.0))
    {
        let Some(crossing) = objects.get(zone, "ID_BUE_Anlage") else { continue };
        // The barriers close the whole road, for whichever track they are asked.
        let zones = objects.referring(DANGER_ZONE, "ID_BUE_Anlage", crossing).into_iter();
        let switchings = zones.flat_map(|own| {
            objects.referring("BUE_Einschaltung_Zuordnung", "ID_BUE_Gleisbez_Gefahrraum", own)
        });
        let switchings = switchings.filter_map(|own| objects.get(own, "ID_BUE_Einschaltung"));
        let covers = switchings
            .flat_map(|own| objects.referring("BUE_Deckendes_Signal_Zuordnung", "ID_BUE_Einschaltung", own));
        let covering: Vec<&Name> =
            covers.filter_map(|own| station.post(objects.get(own, "ID_Signal")?)).collect();
        if !covering.iter().any(|post| signals.iter().any(|own| own.text == post.text)) {
            route.report(
                Concern::PlanShortfall,
                zone.guid(),
                &format!("runs over {}, which none of its signals covers", crossing.described()),
                problems,
            );
        }
    }
}
