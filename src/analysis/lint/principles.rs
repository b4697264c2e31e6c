//! The principles that are judged from the tables alone. Each fault is a finding, so that `allow` can accept it.

use rayon::prelude::*;

use super::{Finding, Findings, RULES};
use crate::railway::scheme::{
    Assumptions, Bar, Change, Column, Demand, Edit, End, Exposure, FlankFault, Reliance, RouteId, Scheme,
};

impl FlankFault {
    fn code(&self) -> &'static str {
        match self.exposure {
            Exposure::Open(_) => "flank-open",
            Exposure::Space(_) => "flank-space",
            Exposure::ReleasedEarly(_) => "flank-released-early",
        }
    }

    fn item<'a>(&self, scheme: &'a Scheme) -> &'a str {
        match self.exposure {
            Exposure::Open(track) | Exposure::Space(track) => scheme.name(track),
            Exposure::ReleasedEarly(Bar::Point(point, _)) => scheme.name(point),
            Exposure::ReleasedEarly(Bar::Signal(signal)) => scheme.name(signal),
        }
    }

    pub fn is_allowed(&self, scheme: &Scheme, route: RouteId) -> bool {
        scheme.allowances.iter().any(|own| own.covers(self.code(), Some(route), Some(self.item(scheme))))
    }

    fn finding(&self, scheme: &Scheme, id: RouteId) -> Finding {
        let (route, guarded, item) = (&scheme.routes[id], scheme.name(self.guarded), self.item(scheme));
        let name = &route.name;
        let message = match self.exposure {
            Exposure::Open(_) => {
                format!("nothing bars a vehicle from {item} from the flank of route {name} at {guarded}")
            }
            Exposure::Space(_) => format!(
                "route {name} does not prove {item} clear, and a vehicle there could reach its flank at {guarded}"
            ),
            Exposure::ReleasedEarly(_) => format!(
                "route {name} can let {item} go before its train has left {guarded}, which that protects"
            ),
        };
        let fix = self.change.map(|change| Edit { route: id, change });
        let span = fix.map_or(route.span, |edit| edit.span(scheme));
        Finding { code: self.code(), fix, ..Finding::new(span, message).on(id).about(item) }
    }
}

fn of_flanks(scheme: &Scheme, assumptions: &Assumptions) -> Vec<Finding> {
    let of_row = |id: RouteId| {
        let faults = scheme.flank_faults(&scheme.routes[id], assumptions.length);
        faults.into_iter().map(move |fault| fault.finding(scheme, id))
    };
    (0..scheme.routes.len()).into_par_iter().map(RouteId::new).flat_map_iter(of_row).collect()
}

fn of_detection(scheme: &Scheme) -> Vec<Finding> {
    let mut findings = Vec::new();
    for id in scheme.set_routes() {
        let route = &scheme.routes[id];
        for end in scheme.layout.ends_to_detect(route) {
            let fault = if route.detects.contains(&(end.point, end.lie.other())) {
                format!("detects it {}", end.lie.other().word())
            } else if route.detects.contains(&(end.point, end.lie)) {
                continue;
            } else {
                "does not detect it".to_owned()
            };
            let verb = if end.reliance == Reliance::RunsOver { "runs over" } else { "locks" };
            let (point, lie) = (scheme.name(end.point), end.lie.word());
            let message = format!("route {} {verb} {point} {lie}, and {fault}", route.name);
            let edit = Edit { route: id, change: Change::Detect(end.point, end.lie) };
            findings
                .push(Finding { code: "point-not-detected", ..Finding::mended_by(edit, scheme, message) });
        }
    }
    findings
}

fn of_aspects(scheme: &Scheme) -> Vec<Finding> {
    let (order, mut findings) = (scheme.aspects(), Vec::new());
    for leap in scheme.leaps() {
        let (route, next) = (&scheme.routes[leap.route], scheme.name(leap.end.destination()));
        let ahead = match leap.end {
            End::Signal(_) => format!("while {next} shows {}", order.names[leap.next]),
            _ => format!("up to the end of the line at {next}"),
        };
        let message = format!("route {} shows {} {ahead}", route.name, order.names[leap.shown]);
        let fix = Some(Edit { route: leap.route, change: Change::StepAspects });
        let finding = Finding::new(route.cell(Column::Aspects), message).on(leap.route).about(next);
        findings.push(Finding { code: "aspect-too-high", fix, ..finding });
    }
    findings
}

/// Each has its code already. A principle about runs has none.
pub(super) fn faults(scheme: &Scheme, assumptions: &Assumptions, demand: &Demand) -> Vec<Finding> {
    match demand {
        Demand::FlankProtection => of_flanks(scheme, assumptions),
        Demand::Detection => of_detection(scheme),
        Demand::Aspects => of_aspects(scheme),
        Demand::Never(_) | Demand::Possible(_) | Demand::NoDeadlock => Vec::new(),
    }
}

/// What [`lint`](super::lint) finds for one principle, without the other rules' work.
pub(crate) fn against(scheme: &Scheme, assumptions: &Assumptions, demand: &Demand) -> Findings {
    let (found, mut findings) = (faults(scheme, assumptions, demand), Findings::default());
    let mut used = vec![false; scheme.allowances.len()];
    for rule in RULES {
        let own = found.iter().filter(|finding| finding.code == rule.name);
        own.for_each(|finding| findings.add(rule, finding.clone(), scheme, &mut used));
    }
    findings.open.sort_by_key(|finding| finding.route);
    findings
}
