//! The control table turned about: for each point, track and signal, the routes that have to do with it.

use rustc_hash::FxHashMap;

use super::links::Links;
use super::table::{Cell, Row, Table};
use crate::railway::scheme::{Column, End, Lie, Need, Scheme, Sharing, Thing};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Sets(Lie),
    SetsAsFlank(Lie),
    Asks,
    Detects,
    RunsOver,
    Proves,
    Locks,
    Overlap,
    Approach,
    Starts,
    Passes,
    Ends,
    HoldsAtStop,
    Closes,
}

impl Use {
    fn heading(self) -> &'static str {
        match self {
            Self::Sets(Lie::Normal) => "Set and locked normal by",
            Self::Sets(Lie::Reverse) => "Set and locked reverse by",
            Self::SetsAsFlank(Lie::Normal) => "Normal for the flank of",
            Self::SetsAsFlank(Lie::Reverse) => "Reverse for the flank of",
            Self::Asks => "In a condition of",
            Self::Detects => "Detected by",
            Self::RunsOver => "Run over by",
            Self::Proves => "Proved clear by",
            Self::Locks => "Locked as a section by",
            Self::Overlap => "In the overlap of",
            Self::Approach => "Approach-locks",
            Self::Starts => "Routes from it",
            Self::Passes => "Routes that clear it on their way",
            Self::Ends => "Routes to it",
            Self::HoldsAtStop => "Held at stop by",
            Self::Closes => "Closed by",
        }
    }
}

pub(super) struct Uses<'a> {
    scheme: &'a Scheme,
    links: &'a Links<'a>,
    /// Links to the routes, between spaces.
    routes: FxHashMap<(Thing, Use), String>,
}

impl<'a> Uses<'a> {
    pub fn of(scheme: &'a Scheme, links: &'a Links<'a>, sharing: &Sharing) -> Self {
        let mut routes = FxHashMap::<(Thing, Use), String>::default();
        for (id, route) in scheme.routes.iter_enumerated() {
            let link = links.link(Thing::Route(id)) + " ";
            let mut add = |thing, how| {
                let listed = routes.entry((thing, how)).or_default();
                if !listed.ends_with(&link) {
                    listed.push_str(&link);
                }
            };
            for lock in &route.locks {
                add(
                    Thing::Point(lock.point),
                    if lock.flank { Use::SetsAsFlank(lock.lie) } else { Use::Sets(lock.lie) },
                );
            }
            for need in route.needs() {
                match need {
                    Need::Clear(track) | Need::Occupied(track) => add(Thing::Track(track), Use::Asks),
                    Need::Lies(point, _) => add(Thing::Point(point), Use::Asks),
                    Need::Red(signal) => add(Thing::Signal(signal), Use::Asks),
                    Need::Set(_) | Need::Free(_) => {}
                }
            }
            if let Some(path) = &sharing.paths[id] {
                path.occupied().for_each(|track| add(Thing::Track(track), Use::RunsOver));
                if let End::Signal(end) = path.end {
                    add(Thing::Signal(end), Use::Ends);
                }
            }
            add(Thing::Signal(route.signal), Use::Starts);
            route.via.iter().for_each(|&signal| add(Thing::Signal(signal), Use::Passes));
            route.stops.iter().for_each(|stop| add(Thing::Signal(stop.signal), Use::HoldsAtStop));
            route.detects.iter().for_each(|&(point, _)| add(Thing::Point(point), Use::Detects));
            route.clear.iter().for_each(|&track| add(Thing::Track(track), Use::Proves));
            route.sections.iter().for_each(|&track| add(Thing::Track(track), Use::Locks));
            route.overlap.iter().for_each(|&track| add(Thing::Track(track), Use::Overlap));
            route
                .approach_tracks(&scheme.layout)
                .iter()
                .for_each(|&track| add(Thing::Track(track), Use::Approach));
            route.crossings.iter().for_each(|own| add(Thing::Crossing(own.crossing), Use::Closes));
        }
        Self { scheme, links, routes }
    }

    fn table(&self, corner: &'static str, kind: &str, uses: &[Use]) -> Table {
        let mut table = Table::new(corner);
        table.add_column("", "Place");
        table.add_column("", "Held still by");
        uses.iter().for_each(|how| table.add_column("", how.heading()));
        for thing in self.scheme.things().filter(|thing| thing.kind() == kind) {
            let listed = uses.iter().map(|&how| self.routes.get(&(thing, how)).cloned().unwrap_or_default());
            let cells = [self.place(thing), self.holding(thing)].into_iter().chain(listed).map(Cell::new);
            table.rows.push(Row::of(self.links, thing, cells.collect()));
        }
        table.without_empty_columns()
    }

    fn place(&self, thing: Thing) -> String {
        let (layout, track) = (&self.scheme.layout, |&id| self.links.link(Thing::Track(id)));
        match thing {
            Thing::Point(point) => layout.points[point].track.iter().map(track).collect(),
            Thing::Signal(signal) => {
                format!(
                    "{} to {}",
                    track(&layout.signals[signal].berth),
                    track(&layout.signals[signal].ahead)
                )
            }
            Thing::Crossing(crossing) => {
                layout.crossings[crossing].tracks.iter().map(track).collect::<Vec<_>>().join(" ")
            }
            Thing::Track(_) | Thing::Route(_) => String::new(),
        }
    }

    fn holding(&self, thing: Thing) -> String {
        let Thing::Point(point) = thing else { return String::new() };
        let (scheme, mut holders) = (self.scheme, Vec::new());
        // Coupled points move together, so what holds one holds all.
        for &end in scheme.layout.coupled(point) {
            let tracks =
                || scheme.locking_tracks(end).iter().map(|&track| scheme.name(track).to_owned()).collect();
            for entry in scheme.locked_by_entries(end).unwrap_or_else(tracks) {
                if !holders.contains(&entry) {
                    holders.push(entry);
                }
            }
        }
        holders.iter().map(|entry| self.links.entry(entry, Column::Clear)).collect::<Vec<_>>().join(" ")
    }

    pub fn points(&self) -> Table {
        let [normal, reverse] = Lie::BOTH;
        let set =
            [Use::Sets(normal), Use::Sets(reverse), Use::SetsAsFlank(normal), Use::SetsAsFlank(reverse)];
        self.table("Point", "point", &[&set[..], &[Use::Asks, Use::Detects]].concat())
    }

    pub fn tracks(&self) -> Table {
        self.table(
            "Track",
            "track",
            &[Use::RunsOver, Use::Proves, Use::Locks, Use::Overlap, Use::Approach, Use::Asks],
        )
    }

    pub fn signals(&self) -> Table {
        self.table("Signal", "signal", &[Use::Starts, Use::Passes, Use::Ends, Use::HoldsAtStop, Use::Asks])
    }

    pub fn crossings(&self) -> Table {
        self.table("Crossing", "crossing", &[Use::Closes])
    }
}
