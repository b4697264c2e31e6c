//! What an entry guards, going by where it lies, once the scheme has proved safe without it.

use super::Cover;
use crate::railway::scheme::{Entry, Held, Item, Need, Path, PointId, RouteId, Scheme, Sharing, TrackId};

pub(super) struct Purposes<'a> {
    pub scheme: &'a Scheme,
    pub sharing: &'a Sharing<'a>,
}

impl Purposes<'_> {
    /// None if it guards nothing.
    pub fn cover(&self, entry: Entry) -> Option<Cover> {
        let (layout, id, route) = (&*self.scheme.layout, entry.route, &self.scheme.routes[entry.route]);
        let path = self.sharing.paths[id].as_ref()?;
        let on_path =
            |crossing| path.tracks().any(|track| layout.crossings_on(track).any(|own| own == crossing));
        match entry.item {
            Item::Clear(track) | Item::Overlap(track) => self.of_track(entry, path, track),
            Item::Condition(index) => route.requires[index].iter().find_map(|&need| match need {
                Need::Clear(track) => self.of_track(entry, path, track),
                Need::Free(other) => self.of_conflict(entry, other),
                Need::Lies(point, _) => self.of_point(entry, path, point),
                _ => None,
            }),
            Item::Conflict(other) => self.of_conflict(entry, other),
            Item::Trigger(_, trigger) if trigger == route.passing(layout) => None,
            Item::Trigger(Held::Point(point), _)
                if self.scheme.is_track_locked(point) && layout.lies_in(point, path.passages[0].track) =>
            {
                Some(Cover::TrackLocking)
            }
            Item::Lock(point) | Item::Trigger(Held::Point(point), _) => self.of_point(entry, path, point),
            Item::Trigger(Held::Route, _) => {
                let listing = |&other: &RouteId| self.scheme.routes[other].conflicts.contains(&id);
                let rivals: Vec<_> = self.sharing.rivals(id).into_iter().filter(listing).collect();
                let others = rivals
                    .iter()
                    .flat_map(|&other| self.instead(other, id, |item| item == Item::Conflict(id)));
                (!rivals.is_empty()).then(|| distinct(others))
            }
            Item::Section(track) => path.position(track).map(|_| {
                let opposing = self.sharing.users[track].iter().copied().filter(|&other| {
                    self.sharing.barring(other, id).any(|own| own.item == Item::Section(track))
                });
                distinct(opposing.flat_map(|other| self.instead(other, id, |item| item == entry.item)))
            }),
            Item::Trigger(Held::Overlap, _) => Some(Cover::Overlap),
            Item::Crossing(crossing) | Item::Trigger(Held::Crossing(crossing), _) => {
                let beyond =
                    layout.crossings[crossing].tracks.iter().any(|track| route.overlap.contains(track));
                match on_path(crossing) {
                    true if self.scheme.track_locking => Some(Cover::TrackLocking),
                    true => Some(Cover::Entries(Vec::new())),
                    false => beyond.then_some(Cover::Overlap),
                }
            }
            Item::Stop(signal) | Item::Trigger(Held::Stop(signal), _) => {
                let mut rivals = self.sharing.rivals(id);
                rivals.retain(|&other| self.scheme.routes[other].signals().any(|own| own == signal));
                let others = rivals
                    .iter()
                    .flat_map(|&other| self.instead(id, other, |item| item == Item::Stop(signal)));
                Some(if rivals.is_empty() { Cover::Flank } else { distinct(others) })
            }
            Item::Approach(_) | Item::TimedApproach | Item::ApproachCondition(_) => Some(Cover::Sighting),
            Item::Class | Item::Call(_) | Item::Detected(_) | Item::Trigger(Held::Aspect, _) => None,
        }
    }

    /// What else in a row refuses it against another route.
    fn instead(&self, id: RouteId, other: RouteId, is_gone: impl Fn(Item) -> bool) -> Vec<Entry> {
        let mut entries: Vec<_> = self.sharing.barring(id, other).filter(|own| !is_gone(own.item)).collect();
        if entries.is_empty() {
            entries = self.sharing.seeing(id, other);
            entries.retain(|own| !is_gone(own.item));
        }
        entries
    }

    fn against(&self, entry: Entry, rivals: impl IntoIterator<Item = RouteId>) -> Cover {
        distinct(
            rivals.into_iter().flat_map(|other| self.instead(entry.route, other, |item| item == entry.item)),
        )
    }

    fn of_track(&self, entry: Entry, path: &Path, track: TrackId) -> Option<Cover> {
        let (layout, id, route) = (&*self.scheme.layout, entry.route, &self.scheme.routes[entry.route]);
        let users = self.sharing.users[track].iter().copied();
        if layout.tracks[track].is_exit() {
            return None;
        } else if route.clear.contains(&track) && route.overlap.contains(&track) {
            let item =
                if entry.item == Item::Clear(track) { Item::Overlap(track) } else { Item::Clear(track) };
            return Some(Cover::Entries(vec![Entry { route: id, item }]));
        } else if self.sharing.claimed(id).any(|own| own == track) {
            return Some(self.against(entry, users));
        } else if self.is_beyond(id, track) {
            return Some(Cover::Overlap);
        }
        let rivals: Vec<_> = self
            .sharing
            .rivals(id)
            .into_iter()
            .filter(|&other| self.sharing.runs_over(other, track))
            .collect();
        let beside = path
            .passages
            .iter()
            .any(|at| !at.uses(track) && layout.neighbours(at.track).any(|side| side == track));
        let approaching = rivals.iter().any(|&other| {
            let theirs = self.sharing.paths[other].iter().flat_map(Path::tracks);
            theirs.skip_while(|&own| own != track).any(|later| self.sharing.runs_over(id, later))
        });
        if beside { Some(Cover::Flank) } else { approaching.then(|| self.against(entry, rivals)) }
    }

    fn is_beyond(&self, id: RouteId, track: TrackId) -> bool {
        let (layout, route) = (&*self.scheme.layout, &self.scheme.routes[id]);
        self.sharing.paths[id].as_ref().is_some_and(|path| {
            path.passages.last().is_some_and(|last| last.to == Some(track)) && route.proves(track)
                || layout.overlap_run(route, path).iter().any(|at| at.track == track)
        })
    }

    fn of_conflict(&self, entry: Entry, other: RouteId) -> Option<Cover> {
        let id = entry.route;
        let reaches =
            |one: RouteId, far: RouteId| self.sharing.claimed(far).any(|track| self.is_beyond(one, track));
        let follows = |one: RouteId, next: RouteId| {
            let last = self.sharing.paths[one].as_ref().and_then(|path| path.passages.last());
            last.and_then(|at| self.scheme.layout.signal_at(at.track, at.to))
                == Some(self.scheme.routes[next].signal)
        };
        if self.sharing.claimed(id).any(|track| self.sharing.runs_over(other, track)) {
            return Some(self.against(entry, [other]));
        }
        [(id, other), (other, id)]
            .into_iter()
            .any(|(one, far)| reaches(one, far) && !follows(one, far))
            .then_some(Cover::Overlap)
    }

    fn of_point(&self, entry: Entry, path: &Path, point: PointId) -> Option<Cover> {
        let (layout, id, route) = (&*self.scheme.layout, entry.route, &self.scheme.routes[entry.route]);
        let (ends, point) = (layout.coupled(point), route.listed_as(layout, point));
        let opposed =
            |&other: &RouteId| self.sharing.barring(id, other).any(|own| own.item == Item::Lock(point));
        let rivals = || self.sharing.rivals(id).into_iter().filter(opposed);
        let otherwise =
            || distinct(rivals().flat_map(|other| self.instead(id, other, |item| item == Item::Lock(point))));
        let cover = if layout.points[point].is_lever()
            || layout.homes(point).any(|home| path.position(home).is_some())
        {
            otherwise()
        } else if route.has_in_overlap(layout, path, point) {
            Cover::Overlap
        } else if layout.flanks(path).iter().any(|flank| ends.contains(&flank.point)) {
            Cover::Flank
        } else {
            rivals().next().map(|_| otherwise())?
        };
        let partners = route.locks.iter().filter(|lock| {
            route.listed_as(layout, lock.point) != point && !lock.implied && ends.contains(&lock.point)
        });
        let partners: Vec<_> =
            partners.map(|lock| Entry { route: id, item: Item::Lock(lock.point) }).collect();
        Some(if partners.is_empty() { cover } else { Cover::Entries(partners) })
    }

    /// The routes that share no track with the entry's own, and that only this entry keeps from it.
    pub fn kept_apart(&self, entry: Entry) -> Vec<RouteId> {
        let (id, rivals) = (entry.route, self.sharing.rivals(entry.route));
        let is_parted = |other: RouteId| {
            let mut barring = self.sharing.barring(id, other).peekable();
            match entry.item {
                Item::Clear(track) => self.sharing.runs_over(other, track) && barring.next().is_none(),
                _ => barring.peek().is_some() && barring.all(|own| own == entry),
            }
        };
        self.scheme
            .routes
            .indices()
            .filter(|other| *other != id && rivals.binary_search(other).is_err() && is_parted(*other))
            .collect()
    }
}

fn distinct(entries: impl Iterator<Item = Entry>) -> Cover {
    let mut entries: Vec<_> = entries.collect();
    entries.sort_unstable();
    entries.dedup();
    Cover::Entries(entries)
}
