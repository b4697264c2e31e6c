//! What format 3 adds to a random layout and to its tables.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::railway::scheme::{
    ApproachLocking, AspectRule, Bracket, Change, Edit, Lie, LockingCondition, Need, PointId, RouteId,
    Scheme, SignalId, TrackId, Trigger, Triggers,
};

/// It may break the rules of the format, and is then thrown away.
pub(super) fn add_to_layout(scheme: &mut Value, random: &mut Rng) {
    let names = |list: &Value| Vec::from_iter(list.as_array().into_iter().flatten().cloned());
    let edges = [names(&scheme["entries"]), names(&scheme["exits"])].concat();
    let mut inner: Vec<Value> =
        names(&scheme["lines"]).iter().flat_map(names).filter(|track| !edges.contains(track)).collect();
    inner.dedup();
    let points: Vec<String> = scheme["points"].as_object().unwrap().keys().cloned().collect();
    let overruns = ["any", "arriving", "arriving", "none"];
    scheme["format"] = json!(3);
    for signal in scheme["signals"].as_object_mut().unwrap().values_mut() {
        match random.u8(..16) {
            0..=2 => signal["type"] = json!("shunt"),
            3 | 4 => signal["type"] = json!("automatic"),
            5 => signal["type"] = json!("stop"),
            6 | 7 => signal["overrun"] = json!(random.choice(overruns)),
            _ => {}
        }
    }
    for point in scheme["points"].as_object_mut().unwrap().values_mut() {
        match random.u8(..12) {
            0 => point["worked"] = json!("hand"),
            1 => point["worked"] = json!("spring"),
            2 => point["worked"] = json!("secured"),
            3..=5 => point["trailable"] = json!(true),
            _ => {}
        }
    }
    if random.u8(..3) == 0 {
        let count = random.usize(..3);
        scheme["levers"] = json!({"D": {"locked_by": random.choose_multiple(inner.iter(), count)}});
    }
    if random.u8(..4) == 0 {
        let mut pair = json!({"between": random.choose_multiple(inner.iter(), 2)});
        if let Some(point) = random.choice(&points).filter(|_| random.bool()) {
            pair[Lie::BOTH[random.usize(..2)].word()] = json!(point);
        }
        scheme["fouls"] = json!([pair]);
    }
    if random.u8(..3) == 0 {
        scheme["on_sight"] = json!(random.choice(["none", "shunt", "call-on"]));
    }
    if random.u8(..3) == 0 {
        scheme["overrun"] = json!(random.choice(overruns));
    }
    if random.u8(..3) == 0 {
        scheme["overlaps"] = json!("shared");
    }
}

/// Changes one entry that only format 3 has, for better or worse.
pub(super) fn vary(scheme: &mut Scheme, random: &mut Rng) -> Option<()> {
    let (layout, controlled) = (scheme.layout.clone(), Vec::from_iter(scheme.set_routes()));
    let (id, other): (RouteId, RouteId) = (*random.choice(&controlled)?, *random.choice(&controlled)?);
    let (near, signal): (Vec<TrackId>, SignalId) =
        (layout.touched(&scheme.routes[id]), scheme.routes[other].signal);
    let point = random.choice(0..layout.points.len()).map(PointId::new);
    let need = |random: &mut Rng| match random.u8(..7) {
        0 | 1 => Some(Need::Clear(*random.choice(&near)?)),
        2 => Some(Need::Occupied(*random.choice(&near)?)),
        3 => {
            Some(Need::Lies(PointId::new(random.choice(0..layout.points.len())?), random.choice(Lie::BOTH)?))
        }
        4 => Some(Need::Red(signal)),
        5 => Some(Need::Set(other)),
        _ => Some(Need::Free(other)),
    };
    let condition =
        |random: &mut Rng| (0..random.usize(1..3)).map(|_| need(random)).collect::<Option<Vec<_>>>();
    let route = &mut scheme.routes[id];
    match random.u8(..12) {
        0..=2 => {
            let kinds = [Trigger::Occupied, Trigger::Cleared];
            let release = random.bool().then_some(kinds[random.usize(..2)](*random.choice(&near)?));
            route.conflicts.retain(|&listed| listed != other);
            Some(Edit { route: id, change: Change::Stop(signal, release) })
                .filter(|edit| edit.can_be_written(scheme))?
                .apply(scheme);
        }
        3..=6 if route.brackets.is_empty() => {
            let first = random.choice(0..route.sections.len())?;
            let tracks = route.sections[first..].iter().copied().take(random.usize(1..=2)).collect();
            route.brackets.push(Bracket { tracks, milliseconds: random.bool().then_some(30_000) });
            route.sections_given = true;
        }
        7 => {
            let tracks = route.approach_tracks(&layout).iter().copied().filter(|_| random.bool());
            route.approach = ApproachLocking::Tracks(tracks.collect());
            route.approach_conditions.push(condition(random)?);
        }
        8 | 9 => {
            let (point, needs) = (point?, condition(random)?);
            let tracks = scheme.locking_tracks(point).to_vec();
            std::sync::Arc::make_mut(&mut scheme.layout).points[point].locked_by = Some(tracks);
            scheme.locking_conditions.push(LockingCondition { point, needs });
        }
        10 => {
            route.approach_time = Some(120_000);
            route.approach_release =
                Triggers::one(Trigger::Timed(layout.signals[route.signal].berth, 20_000), route.span);
            route.aspects = vec![AspectRule { shown: "yellow".into(), when: vec!["red".into()] }];
            route.detects = route
                .locks
                .iter()
                .filter(|lock| !layout.points[lock.point].is_lever())
                .map(|lock| (lock.point, lock.lie))
                .collect();
        }
        _ => {
            let automatic = random.choice(Vec::from_iter(scheme.automatic_routes()))?;
            scheme.routes[automatic].requires.push(condition(random)?);
        }
    }
    Some(())
}
