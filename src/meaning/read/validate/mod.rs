//! From a draft to a scheme. It carries on past each error, so its result counts only if there was none.

mod area;
mod conditions;
mod layout;
mod names;
mod practice;
pub(super) mod principles;
mod shorthand;
mod tables;
mod ways;

use std::sync::Arc;

use super::draft::{Draft, Name};
use crate::base::source::{Problems, printable};
use crate::railway::scheme::{
    Allowance, CrossingId, GroupId, Layout, PointId, RouteId, Scheme, SignalId, TrackId,
};
pub(super) use names::Names;

struct Declared {
    format: u8,
    groups: Names<GroupId>,
    crossings: Names<CrossingId>,
    tracks: Names<TrackId>,
    points: Names<PointId>,
    signals: Names<SignalId>,
    routes: Names<RouteId>,
}

impl Declared {
    fn knows_point(&self, text: &str) -> bool {
        self.points.knows(text) || self.groups.knows(text)
    }

    /// The point of that name, or each end of the group.
    fn ends(&self, name: &Name, layout: &Layout, problems: &mut Problems) -> Vec<PointId> {
        match self.groups.get(&name.text) {
            Some(group) => layout.groups[group].clone(),
            None if self.groups.knows(&name.text) => Vec::new(),
            None => Vec::from_iter(self.points.find(name, problems)),
        }
    }
}

pub(super) fn validate(draft: Draft, problems: &mut Problems) -> Scheme {
    let mut declared = Declared {
        format: draft.format,
        groups: Names::new("coupled group"),
        crossings: Names::new("level crossing"),
        tracks: Names::new("track"),
        points: Names::new("point"),
        signals: Names::new("signal"),
        routes: Names::new("route"),
    };
    let layout = layout::build(&draft, &mut declared, problems);
    let mut routes = tables::build(&draft, &layout, &mut declared, problems);
    let locking_conditions = practice::locking_conditions(&draft, &layout, &declared, problems);
    if draft.format > 2 && problems.errors() == 0 && !draft.is_layout_alone {
        practice::add_automatic_rows(&layout, &mut routes, problems);
        practice::check_signals(&layout, &routes, &locking_conditions, problems);
    }
    let area = draft.area.as_ref().map(|area| area::build(area, (&layout, &routes), &declared, problems));
    let allowances = allowances(&draft, &declared, problems);
    let positions = draft.positions.iter();
    let positions =
        positions.filter_map(|(track, at)| Some((declared.tracks.find(track, problems)?, *at))).collect();
    let aspect_order = principles::aspect_order(&draft, problems);
    let mut scheme = Scheme {
        principles: Vec::new(),
        aspect_order,
        path: String::new(),
        name: draft.name,
        layout: Arc::new(layout),
        routes,
        format: draft.format,
        sectional: draft.sectional,
        track_locking: draft.track_locking,
        locking_conditions,
        set_by_other_rows: Vec::new(),
        area: area.map(Arc::new),
        assume: draft.assume,
        allowances,
        positions,
        braking: draft.braking.map(Arc::new),
        sources: Arc::default(),
        notes: Vec::new(),
        cautions: Vec::new(),
        derived: Vec::new(),
        file: None,
        table_span: draft.table_span,
    };
    // They are read against a sound scheme.
    if problems.errors() == 0 {
        principles::check_aspects(&scheme, problems);
        let read = draft.principles.iter().filter_map(|own| principles::principle(own, &scheme, problems));
        scheme.principles = read.collect();
    }
    scheme
}

fn allowances(draft: &Draft, declared: &Declared, problems: &mut Problems) -> Vec<Allowance> {
    let allowances = draft.allowances.iter().map(|allowance| {
        let name = &allowance.rule;
        Allowance {
            rule: name.text.to_string(),
            span: Some(name.span),
            route: allowance.route.as_ref().and_then(|route| declared.routes.find(route, problems)),
            item: allowance.item.as_ref().map(|item| printable(&item.text).into_owned()),
            reason: printable(&allowance.reason.replace('\n', " ")).into_owned(),
        }
    });
    allowances.collect()
}
