//! The validated railway. Every input format ends here, and every analysis starts here.

mod area;
mod aspects;
mod assumptions;
mod columns;
mod condition;
mod coverage;
mod detection;
mod edit;
mod entry;
mod event;
mod flank_protection;
mod flank_walk;
mod flanks;
mod holding;
mod intent;
mod layout;
mod levers;
pub(crate) mod limits;
mod paths;
mod practice;
mod principles;
mod rivals;
mod sections;
mod set;
mod sharing;
mod tables;
mod thing;
mod track_locks;
mod triggers;
mod working;

use std::sync::Arc;

use index_vec::{IndexVec, define_index_type};

pub(crate) use crate::railway::rules::syntax::Aspect;
pub(crate) use area::{Area, Cell, Post, Radio, Role};
pub(crate) use aspects::{AspectOrder, Rank};
pub use assumptions::{Assume, Length, Points, Trains};
pub(crate) use assumptions::{Assumptions, Strain};
pub use columns::Column;
pub(crate) use columns::{ByColumn, COLUMNS, Holds};
pub(crate) use condition::{Condition, Observation};
pub(crate) use coverage::Allowance;
pub(crate) use detection::Reliance;
pub(crate) use edit::{Change, Edit};
pub(crate) use entry::{Entry, Held, Item};
pub use event::Cause;
pub(crate) use event::{Event, HazardKind};
pub(crate) use flank_protection::{Exposure, FlankFault};
pub(crate) use flank_walk::{Bar, Barring};
pub(crate) use holding::Until;
pub(crate) use intent::{arrives, first_phase, intended_path, lasts, phase};
pub(crate) use layout::{Crossing, FoulPair, Layout, Leg, Lie, Passage, Point, Side, Signal, Track, Way};
pub(crate) use levers::GovernedLine;
pub(crate) use paths::{End, Path};
pub(crate) use practice::{Overrun, Practice, SignalKind};
pub(crate) use principles::{Demand, GIVEN_PRINCIPLE, Principle};
pub(crate) use rivals::{Clash, add_conflicts, clashes};
pub(crate) use sections::{Bracket, Section};
pub(crate) use set::IdSet;
pub(crate) use sharing::Sharing;
pub(crate) use tables::{ApproachLocking, AspectRule, Class, Closure, Destination, Lock, Route, StopLock};
pub(crate) use thing::Thing;
pub(crate) use track_locks::TrackLock;
pub(crate) use triggers::{Need, Requirement, Trigger, Triggers, seconds};
pub(crate) use working::{Course, LockingCondition, MetPoint, Worked};

use crate::base::source::yaml::Node;
use crate::base::source::{Caution, Diagnostic, Error, Problem, Severity, SourceId, Sources, Span};

define_index_type! { pub(crate) struct TrackId = u32; }
define_index_type! { pub(crate) struct PointId = u32; }
define_index_type! {
    /// Points that move as one. An uncoupled point is a group by itself.
    pub(crate) struct GroupId = u32;
}
define_index_type! { pub(crate) struct SignalId = u32; }
define_index_type! { pub(crate) struct RouteId = u32; }
define_index_type! { pub(crate) struct CrossingId = u32; }

/// The newest scheme format.
pub(crate) const FORMAT: u8 = 3;

/// Where the engineer would like a track to be drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub column: f64,
    pub row: f64,
}

/// A scheme plan: track layout, control table and release tables.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub(crate) path: String,
    pub(crate) name: String,
    pub(crate) layout: Arc<Layout>,
    pub(crate) routes: IndexVec<RouteId, Route>,
    pub(crate) format: u8,
    pub(crate) track_locking: bool,
    /// `route_locking: sectional`.
    pub(crate) sectional: bool,
    pub(crate) locking_conditions: Vec<LockingCondition>,
    /// In a copy with only some rows, the groups of points that the others set.
    pub(crate) set_by_other_rows: Vec<GroupId>,
    pub(crate) area: Option<Arc<Area>>,
    pub(crate) assume: Assume,
    pub(crate) allowances: Vec<Allowance>,
    pub(crate) principles: Vec<Principle>,
    /// Empty for the default.
    pub(crate) aspect_order: Vec<String>,
    pub(crate) positions: Vec<(TrackId, Position)>,
    /// Left unread until `braking` asks for it, because the other commands ignore it.
    pub(crate) braking: Option<Arc<Node>>,
    pub(crate) sources: Arc<Sources>,
    /// What the reader guessed, derived or left out.
    pub(crate) notes: Vec<Diagnostic>,
    pub(crate) cautions: Vec<Caution>,
    /// What an import worked out. It is right by construction, and so is not being checked.
    pub(crate) derived: Vec<&'static str>,
    /// The scheme file, unless this is an import.
    pub(crate) file: Option<SourceId>,
    /// The control table's place, or the top of the file when there is none.
    pub(crate) table_span: Span,
}

impl Scheme {
    /// What the reader guessed, derived or left out, ready to print. Empty if there was nothing.
    pub fn notes(&self, colour: bool) -> String {
        self.remarks().map(|note| self.sources.render(&note, colour)).collect()
    }

    /// As [`notes`](Self::notes), without the warnings that [`lint`](crate::lint) gives as findings.
    pub fn notes_without_findings(&self, colour: bool) -> String {
        self.notes.iter().map(|note| self.sources.render(note, colour)).collect()
    }

    /// What [`notes`](Self::notes) says, as values.
    pub fn problems(&self) -> Vec<Problem> {
        self.remarks().map(|remark| self.sources.problem(&remark)).collect()
    }

    pub(crate) fn remarks(&self) -> impl Iterator<Item = Diagnostic> {
        let warnings = self.cautions.iter().filter(|caution| !caution.ignored);
        self.notes.iter().cloned().chain(warnings.map(Caution::diagnostic))
    }

    /// Notes that have no place in any file.
    pub(crate) fn add_notes(&mut self, notes: Vec<String>) {
        let note = |text| Diagnostic { severity: Severity::Note, ..Diagnostic::error(None, text) };
        self.notes.extend(notes.into_iter().map(note));
    }

    pub(crate) fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::new(diagnostic, &self.sources)
    }

    /// A scheme with no routes would be safe only because nothing moves.
    pub(crate) fn require_routes(&self) -> Result<(), Error> {
        let needs_rows = self
            .layout
            .signals
            .iter()
            .any(|signal| matches!(signal.kind, SignalKind::Main | SignalKind::Shunt));
        if self.routes.iter().any(|route| !route.is_derived || !needs_rows) {
            return Ok(());
        }
        let message = "there are no routes: the control table is missing or empty";
        let help = "`ixlcheck derive` works the tables out from the layout".to_owned();
        Err(self.error(Diagnostic::error(self.table_span, message).help(help)))
    }

    /// The same plan with other rows, and so with no allowed warning, and no principle or condition that names a route.
    pub(crate) fn with_routes(&self, routes: IndexVec<RouteId, Route>) -> Self {
        let names_no_route = |own: &&LockingCondition| own.needs.iter().all(|need| need.route().is_none());
        Self {
            locking_conditions: self.locking_conditions.iter().filter(names_no_route).cloned().collect(),
            set_by_other_rows: Vec::new(),
            routes,
            allowances: Vec::new(),
            principles: self.principles.iter().filter(|own| !own.demand.names_a_route()).cloned().collect(),
            aspect_order: self.aspect_order.clone(),
            path: self.path.clone(),
            name: self.name.clone(),
            layout: self.layout.clone(),
            area: self.area.clone(),
            assume: self.assume.clone(),
            positions: self.positions.clone(),
            braking: self.braking.clone(),
            sources: self.sources.clone(),
            notes: self.notes.clone(),
            cautions: self.cautions.clone(),
            derived: self.derived.clone(),
            ..*self
        }
    }

    /// For each signal, the routes that start at it.
    pub(crate) fn routes_by_signal(&self) -> IndexVec<SignalId, Vec<RouteId>> {
        let mut routes = index_vec::index_vec![Vec::new(); self.layout.signals.len()];
        for (id, route) in self.routes.iter_enumerated() {
            routes[route.signal].push(id);
        }
        routes
    }

    /// The routes whose route lock some row asks about.
    pub(crate) fn named_in_conflicts(&self) -> IdSet<RouteId> {
        let listed = self.routes.iter().flat_map(|route| &route.conflicts).copied();
        let named = listed.chain(self.all_needs().filter_map(Need::route));
        IdSet::of(self.routes.len(), named)
    }

    pub(crate) fn name(&self, id: impl Named) -> &str {
        id.name_in(self)
    }

    /// "A, B and C".
    pub(crate) fn names<I: Named>(&self, ids: impl IntoIterator<Item = I>) -> String {
        crate::base::source::list(ids.into_iter().map(|id| self.name(id)))
    }
}

pub(crate) trait Named: Copy {
    fn name_in(self, scheme: &Scheme) -> &str;
}

macro_rules! named {
    ($($id:ty => $($field:ident).+;)*) => {$(
        impl Named for $id {
            fn name_in(self, scheme: &Scheme) -> &str {
                &scheme.$($field).+[self].name
            }
        }
    )*};
}

named! {
    TrackId => layout.tracks;
    PointId => layout.points;
    SignalId => layout.signals;
    RouteId => routes;
    CrossingId => layout.crossings;
}

impl Named for Destination {
    fn name_in(self, scheme: &Scheme) -> &str {
        match self {
            Self::Signal(signal) => scheme.name(signal),
            Self::Track(track) => scheme.name(track),
        }
    }
}
