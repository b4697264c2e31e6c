//! Each route's argument in a few sentences, for the record.

use std::collections::BTreeMap;

use super::Verdict;
use crate::analysis::verify::routewise::{Breach, Duty};
use crate::base::source::{count, list};
use crate::railway::scheme::{Column, Entry, Item, Lock, RouteId, Scheme, Sharing, Trigger, Until};

/// Rivals that are named in the record, before they are only counted.
const MOST_NAMED: usize = 4;

/// What is known of the whole scheme.
#[derive(Default)]
pub(super) struct Standing {
    /// None while it is being checked.
    pub verdict: Option<Verdict>,
    /// None where the route-wise argument does not apply.
    pub breaches: Option<Vec<Breach>>,
    pub in_an_accident: Vec<RouteId>,
}

pub(super) struct Argument {
    pub holding: String,
    /// The refusals in a sentence.
    pub rivals: String,
    pub conclusion: String,
    pub refusals: Vec<Refusal>,
}

/// The rivals that one thing keeps out while the route is set.
pub(super) struct Refusal {
    pub why: String,
    pub column: Option<Column>,
    pub rivals: Vec<RouteId>,
}

/// How a route keeps a rival out, in the order in which the ways are looked for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Means {
    Signal,
    Point,
    Track,
    RouteLock,
    Train,
    Nothing,
}

impl Means {
    fn text(self) -> &'static str {
        match self {
            Self::Signal => "by its signal",
            Self::Point => "by a point that it locks the other way",
            Self::Track => "by track that it locks for its own direction",
            Self::RouteLock => "by its route lock",
            Self::Train => "by its train, on a track that they need clear",
            Self::Nothing => "by no entry of their own",
        }
    }
}

impl Duty {
    fn text(self) -> &'static str {
        match self {
            Self::OnePath => "its points leave one path",
            Self::Clear => "its tracks are clear",
            Self::Signal => "its signal is put back only by its train",
            Self::RivalAhead => "rivals are kept from the track ahead",
            Self::KeyAhead => "points ahead cannot be keyed",
            Self::PointUnder => "no point moves under its train",
            Self::Crossing => "its crossings stay closed",
            Self::Roaming => "its train is safe after turning",
            Self::Overrun => "an overrun is safe",
        }
    }
}

impl Argument {
    pub fn of(scheme: &Scheme, sharing: &Sharing, id: RouteId, standing: &Standing) -> Self {
        let kept_out = kept_out(scheme, sharing, id);
        Self {
            holding: holding(scheme, sharing, id),
            rivals: in_brief(scheme, &kept_out),
            conclusion: conclusion(scheme, id, standing),
            refusals: kept_out.into_iter().map(|(bar, rivals)| refusal(scheme, id, bar, rivals)).collect(),
        }
    }
}

fn holding(scheme: &Scheme, sharing: &Sharing, id: RouteId) -> String {
    let (layout, route) = (&*scheme.layout, &scheme.routes[id]);
    let Some(path) = &sharing.paths[id] else {
        return format!("It leads nowhere from {}.", route.post(layout));
    };
    let over = path.occupied().map(|track| scheme.name(track)).collect::<Vec<_>>().join(", ");
    let over = if over.is_empty() { over } else { format!(" over {over}") };
    let mut text =
        format!("It runs from {}{over} to {}", route.post(layout), scheme.name(path.end.destination()));
    let unproved = scheme.names(path.occupied().filter(|&track| !route.proves(track)));
    let beyond = scheme.names(route.proved().filter(|&track| path.position(track).is_none()));
    text += &match (path.occupied().next(), unproved.as_str(), beyond.as_str()) {
        (None, _, "") => ".".into(),
        (None, _, beyond) => format!(", and proves {beyond} clear."),
        (_, "", "") => ", and proves that clear.".into(),
        (_, "", beyond) => format!(", and proves that clear, with {beyond}."),
        (_, unproved, _) => format!(", and does not prove {unproved} clear."),
    };
    let until = |lock: &Lock| match route.point_held(layout, lock) {
        Until::Fired(triggers) if triggers.is_empty() => "until it is cancelled".into(),
        Until::Fired(triggers) if matches!(triggers.any[..], [Trigger::Cleared(track)] if layout.lies_in(lock.point, track)) => {
            "until the train has passed over".into()
        }
        Until::Fired(triggers) => format!("until {}", triggers.text(scheme)),
        Until::Overlap => "with its overlap".into(),
        Until::Section(_) => "with its sections".to_owned(),
    };
    let mut locks: Vec<_> = route
        .locks
        .iter()
        .map(|lock| (until(lock), format!("{} {}", scheme.name(lock.point), lock.lie.word())))
        .collect();
    locks.sort_by(|a, b| a.0.cmp(&b.0));
    let alike = locks
        .chunk_by(|a, b| a.0 == b.0)
        .map(|alike| format!("{} {}", list(alike.iter().map(|lock| &lock.1)), alike[0].0));
    let crossings = route.crossings.iter().map(|own| format!("{} closed", scheme.name(own.crossing)));
    let stops = route.stops.iter().map(|stop| format!("{} at stop", scheme.name(stop.signal)));
    let held = alike.chain(crossings).chain(stops).collect::<Vec<_>>().join("; ");
    if held.is_empty() { text } else { format!("{text} It locks {held}.") }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bar {
    means: Means,
    /// The entry of the rival's own row.
    item: Option<Item>,
    /// A condition has no name of its own, so it is told for this rival alone.
    of_rival: Option<RouteId>,
}

fn kept_out(scheme: &Scheme, sharing: &Sharing, id: RouteId) -> BTreeMap<Bar, Vec<RouteId>> {
    let mut by_bar = BTreeMap::<Bar, Vec<RouteId>>::new();
    for other in sharing.rivals(id) {
        let shares_its_signal = scheme.routes[other].signal == scheme.routes[id].signal;
        let barring = if shares_its_signal { None } else { sharing.barring(other, id).next() };
        let entry = if shares_its_signal {
            None
        } else {
            barring.or_else(|| sharing.seeing(other, id).first().copied())
        };
        let item = entry.map(|entry| entry.item);
        let means = match item {
            None if shares_its_signal => Means::Signal,
            None => Means::Nothing,
            Some(Item::Stop(_)) => Means::Signal,
            Some(Item::Lock(_)) => Means::Point,
            Some(Item::Section(_) | Item::Overlap(_)) => Means::Track,
            Some(Item::Clear(_)) => Means::Train,
            Some(_) => Means::RouteLock,
        };
        let of_rival = matches!(item, Some(Item::Condition(_))).then_some(other);
        by_bar.entry(Bar { means, item, of_rival }).or_default().push(other);
    }
    by_bar
}

fn refusal(scheme: &Scheme, id: RouteId, bar: Bar, rivals: Vec<RouteId>) -> Refusal {
    let entry = bar.item.map(|item| Entry { route: rivals[0], item });
    let why = match (entry, bar.means) {
        (Some(entry), Means::Train) => format!("`{}`, while its train is there", entry.label(scheme)),
        (Some(entry), _) => format!("`{}`", entry.label(scheme)),
        (None, Means::Signal) => {
            format!("{} shows proceed for one route at a time", scheme.name(scheme.routes[id].signal))
        }
        (None, _) => "Not refused by any entry of theirs".to_owned(),
    };
    Refusal { why, column: entry.map(|entry| entry.column(scheme)), rivals }
}

fn in_brief(scheme: &Scheme, kept_out: &BTreeMap<Bar, Vec<RouteId>>) -> String {
    let mut by_means = BTreeMap::<Means, Vec<RouteId>>::new();
    kept_out.iter().for_each(|(bar, rivals)| by_means.entry(bar.means).or_default().extend(rivals));
    if by_means.is_empty() {
        return "No other route shares its track.".into();
    }
    let told = by_means.into_iter().map(|(means, routes)| {
        let named =
            if routes.len() > MOST_NAMED { count(routes.len(), "route") } else { scheme.names(routes) };
        format!("{named} {}", means.text())
    });
    format!("Routes that share its track are kept out: {}.", told.collect::<Vec<_>>().join("; "))
}

fn conclusion(scheme: &Scheme, id: RouteId, standing: &Standing) -> String {
    if standing.in_an_accident.contains(&id) {
        return "It is set on the way to an accident.".into();
    }
    let own = standing.breaches.iter().flatten().filter(|breach| breach.route == Some(id));
    let duties = list(own.map(|breach| {
        let rival = breach.rival.map(|rival| format!(", against {}", scheme.name(rival))).unwrap_or_default();
        format!("{} (at {}{rival})", breach.duty.text(), scheme.name(breach.track))
    }));
    match standing.verdict {
        None => String::new(),
        Some(_) if standing.breaches.is_some() && duties.is_empty() => {
            "It does every duty of the route-wise argument.".into()
        }
        Some(Verdict::Safe) if duties.is_empty() => {
            "With the other rows, that is proved to keep its train safe.".into()
        }
        Some(Verdict::Safe) => {
            format!("It takes other rows too to show that {duties}, and together they are proved to.")
        }
        Some(_) if duties.is_empty() => {
            "Its train is not proved safe, since the scheme as a whole is not.".into()
        }
        Some(_) => format!("It is not shown that {duties}."),
    }
}
