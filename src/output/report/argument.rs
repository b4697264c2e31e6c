//! Each route's argument in a few sentences, for the record.

use rayon::prelude::*;

use crate::analysis::verify::routewise::{Breach, Duty};
use crate::base::source::{count, list};
use crate::railway::scheme::{Item, Lock, RouteId, Scheme, Sharing, Trigger, Until};

/// How a route keeps a rival out, in the order in which the ways are looked for.
const WAYS: [&str; 6] = [
    "by its signal",
    "by a point that it locks the other way",
    "by track that it locks for its own direction",
    "by its route lock",
    "by its train, on a track that they need clear",
    "by no entry of their own",
];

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

/// `breaches` is none where the route-wise argument does not apply.
pub(super) fn arguments(scheme: &Scheme, breaches: Option<&[Breach]>) -> Vec<(String, String)> {
    let sharing = Sharing::of(scheme);
    let argument = |id: RouteId| {
        let sentences =
            [holding(scheme, &sharing, id), rivals(scheme, &sharing, id), conclusion(scheme, id, breaches)];
        (scheme.name(id).to_owned(), sentences.join(" "))
    };
    (0..scheme.routes.len()).into_par_iter().map(RouteId::new).map(argument).collect()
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

fn rivals(scheme: &Scheme, sharing: &Sharing, id: RouteId) -> String {
    let (rivals, mut by_way) = (sharing.rivals(id), WAYS.map(|_| Vec::new()));
    for &other in &rivals {
        let way = match sharing.barring(other, id).next().map(|entry| entry.item) {
            _ if scheme.routes[other].signal == scheme.routes[id].signal => 0,
            Some(Item::Lock(_)) => 1,
            Some(Item::Section(_) | Item::Overlap(_)) => 2,
            Some(Item::Stop(_)) => 0,
            Some(_) => 3,
            None if sharing.seeing(other, id).is_empty() => 5,
            None => 4,
        };
        by_way[way].push(other);
    }
    let named = |routes: &Vec<RouteId>| {
        if routes.len() > 4 { count(routes.len(), "route") } else { scheme.names(routes.iter().copied()) }
    };
    let ways = by_way
        .iter()
        .zip(WAYS)
        .filter(|(routes, _)| !routes.is_empty())
        .map(|(routes, way)| format!("{} {way}", named(routes)));
    match rivals.is_empty() {
        true => "No other route shares its track.".into(),
        false => {
            format!("Routes that share its track are kept out: {}.", ways.collect::<Vec<_>>().join("; "))
        }
    }
}

fn conclusion(scheme: &Scheme, id: RouteId, breaches: Option<&[Breach]>) -> String {
    let Some(breaches) = breaches else { return "The route-wise argument does not apply here.".into() };
    let own = breaches.iter().filter(|breach| breach.route == Some(id));
    match list(own.map(|breach| format!("{} (at {})", breach.duty.text(), scheme.name(breach.track)))) {
        none if none.is_empty() => "It does every duty of the route-wise argument.".into(),
        duties => format!("Its row alone does not show that {duties}: for that, see the verdict."),
    }
}
