//! What derived tables need, so as to keep the named principles.

use index_vec::IndexVec;

use crate::railway::scheme::{
    Allowance, Change, Class, Demand, Exposure, FORMAT, Length, Path, Principle, RouteId, Scheme,
};

/// Whether some flank that is still open could be barred in the format that has `stop`.
pub(super) fn needs_a_signal_held(scheme: &Scheme) -> bool {
    let newest = Scheme { format: FORMAT, ..scheme.clone() };
    let mut faults = newest.routes.iter().flat_map(|route| newest.flank_faults(route, Length::Long));
    faults.any(|fault| matches!(fault.change, Some(Change::Stop(..))))
}

/// The scheme then lists the principle. A flank that the layout gives no means of barring is allowed, and noted.
pub(super) fn protect_flanks(scheme: &mut Scheme, notes: &mut Vec<String>) {
    let mut open_to = Vec::new();
    for id in scheme.routes.indices() {
        scheme.protect_flanks(id, Length::Long, |_, _| false);
        for fault in scheme.flank_faults(&scheme.routes[id], Length::Long) {
            if let Exposure::Open(edge) = fault.exposure
                && !fault.is_allowed(scheme, id)
            {
                scheme.allowances.push(Allowance {
                    rule: "flank-open".to_owned(),
                    span: None,
                    route: Some(id),
                    item: Some(scheme.name(edge).to_owned()),
                    reason: "The layout has no point or signal that could bar it".to_owned(),
                });
                open_to.push(edge);
            }
        }
    }
    open_to.sort_unstable();
    open_to.dedup();
    if !open_to.is_empty() {
        notes.push(format!(
            "no point or signal can bar a vehicle that comes from {}, so those flanks are left open under `allow`",
            scheme.names(open_to)
        ));
    }
    if !scheme.lists(&Demand::FlankProtection) {
        scheme.principles.push(Principle {
            demand: Demand::FlankProtection,
            reason: None,
            span: Some(scheme.table_span),
        });
    }
}

pub(super) fn add_aspects(scheme: &mut Scheme, paths: &IndexVec<RouteId, Option<Path>>) {
    for (id, path) in paths.iter_enumerated() {
        if let Some(path) = path.as_ref().filter(|_| scheme.routes[id].class == Class::Main) {
            scheme.routes[id].aspects = scheme.full_aspects(path.end);
        }
    }
}

pub(super) fn add_detection(scheme: &mut Scheme) {
    for id in scheme.set_routes().collect::<Vec<_>>() {
        let ends = scheme.layout.ends_to_detect(&scheme.routes[id]);
        scheme.routes[id].detects = ends.into_iter().map(|end| (end.point, end.lie)).collect();
    }
}
