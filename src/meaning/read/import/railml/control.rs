//! What the signal boxes do not fully control. No route can lock such a switch, or prove such a section clear.

use std::collections::BTreeMap;

use compact_str::CompactString;
use rustc_hash::FxHashSet;

use super::Reading;
use super::infrastructure::Infrastructure;
use super::practice::work_by_hand;
use crate::base::source::{Concern, Span, quoted};
use crate::meaning::read::draft::{Draft, Name, Wanted};
use crate::meaning::read::xml::Element;
use crate::railway::scheme::Column;

/// What some signal box can do with an asset.
#[derive(Clone, Copy)]
struct Control {
    steers: bool,
    is_notified: bool,
    /// It is a section that is seen, or a signal that is worked.
    needs_no_more: bool,
    span: Span,
}

pub(super) fn read(reading: &mut Reading, infrastructure: &Infrastructure, draft: &mut Draft) {
    for (asset, control) in controls(reading, infrastructure) {
        // A slip's points are numbered after it.
        let is_own = |point: &Name| {
            point.text == asset
                || infrastructure.derived_points.contains(&point.text)
                    && point.text.rsplit_once('.').is_some_and(|(slip, _)| slip == asset)
        };
        let is_signal = draft.signals.iter().any(|signal| signal.name.text == asset);
        let is_crossing = draft.crossings.iter().any(|(name, _)| name.text == asset);
        let is_section = infrastructure.network.sections.iter().any(|(name, _)| name.text == asset);
        let name = quoted(&asset);
        let is_full = control.steers && control.is_notified;
        if draft.points.iter().any(|point| is_own(&point.name) && !point.is_lever) && !is_full {
            unlock(draft, is_own, control);
            let lacking = if control.is_notified { "work" } else { "detect" };
            let message = format!("no signal box can {lacking} switch {name}, so no route locks it");
            reading.problems.caution(Concern::Doubtful, &asset, control.span, message);
        } else if is_section && !control.is_notified {
            unprove(draft, &asset);
            let message = format!("no signal box sees section {name}, so no route proves it clear");
            reading.problems.caution(Concern::Doubtful, &asset, control.span, message);
        } else if (is_signal || is_crossing) && !control.steers {
            let message = format!("no signal box works {name}, but it is verified as if its routes did");
            reading.problems.unread("controlsTrackAsset@extentOfControl", control.span, message);
        } else if !(is_full || is_section || is_signal || is_crossing || control.needs_no_more) {
            let message =
                format!("no signal box has full control of {name}, but it is verified as if one did");
            reading.problems.unread(&asset, control.span, message);
        }
    }
}

/// By the name in the layout. An asset that no box lists is taken to be fully controlled.
fn controls(reading: &mut Reading, infrastructure: &Infrastructure) -> BTreeMap<CompactString, Control> {
    let mut controls = BTreeMap::new();
    let ids = |kind| FxHashSet::from_iter(reading.root.all(kind).filter_map(|node| node.value("id")));
    let (sections, signals) = (ids("tvdSection"), ids("signalIL"));
    for node in reading.root.all("controlsTrackAsset") {
        let extents = ["fullControl", "steeringOnly", "notificationOnly", "none"];
        let extent = reading.one_of(node, "extentOfControl", &extents).unwrap_or("fullControl");
        reading.take(node);
        for asset in reading.references(node, "connectedTrackAsset") {
            let none =
                Control { steers: false, is_notified: false, needs_no_more: false, span: reading.span(node) };
            let control = controls.entry(infrastructure.real(&asset).text).or_insert(none);
            control.steers |= matches!(extent, "fullControl" | "steeringOnly");
            control.is_notified |= matches!(extent, "fullControl" | "notificationOnly");
            control.needs_no_more = control.is_notified && sections.contains(asset.text.as_str())
                || control.steers && signals.contains(asset.text.as_str());
        }
    }
    controls
}

/// A route that can see the switch still needs it to lie right. Nothing then keeps it so.
fn unlock(draft: &mut Draft, is_own: impl Fn(&Name) -> bool, control: Control) {
    draft.use_format(if control.steers { 2 } else { 3 });
    draft.releases.retain(|release| !is_own(&release.point));
    draft.coupled.retain(|ends| !ends.iter().any(&is_own));
    for point in draft.points.iter_mut().filter(|point| is_own(&point.name) && !control.steers) {
        work_by_hand(point, control.span);
    }
    for route in &mut draft.routes {
        for lock in route.locks.extract_if(.., |lock| is_own(&lock.point)) {
            if control.is_notified {
                route.conditions.push(vec![(lock.point.clone(), Some(Wanted::Lies(lock.lie)))]);
            }
            if control.steers {
                route.names[Column::Calls].push(lock.point);
            }
        }
    }
}

fn unprove(draft: &mut Draft, section: &str) {
    for route in &mut draft.routes {
        for column in [Column::Clear, Column::Overlap] {
            route.names[column].retain(|track| track.text != section);
        }
    }
    let mut has_points = false;
    for point in draft
        .points
        .iter_mut()
        .filter(|point| point.track.as_ref().is_some_and(|track| track.text == section))
    {
        point.locked_by = Some(Vec::new());
        has_points = true;
    }
    if has_points {
        draft.use_format(2);
    }
}
